"""The first rows of each table, under a list for each column that says what it holds."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QHeaderView, QSizePolicy, QTableWidget, QTableWidgetItem, QWidget

from gridreconf.formats.options import with_columns
from gridreconf.formats.tables.reader import TableFindings
from gridreconf.formats.tables.roles import BRANCH_ROLES, LINE_KV, ROLES, ROLES_OF, SKIP, Kind
from gridreconf.formats.tables.sheet import as_text, is_number, letter
from gridreconf.formats.tables.table import Table
from gridreconf.gui.importing.fields import SteadyList
from gridreconf.gui.importing.question import QuestionBar
from gridreconf.gui.theme import current_theme
from gridreconf.gui.widgets import column, label

_ROWS_SHOWN = 40
_COLUMNS_SHOWN = 60


class ColumnGrid(QTableWidget):
    """`assigned` carries a column's index, its former role and its new one; '' is none."""

    assigned = Signal(int, str, str)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.lists: list[QComboBox] = []
        self._shown: object = None
        self._roles: dict[int, str] = {}

    def show_table(self, table: Table, columns: Mapping[str, int], offered: list[str]) -> None:
        offered = list(dict.fromkeys([*offered, *columns]))
        asked = table.questions[0].columns if table.questions else ()
        contents = (table.headers, table.rows[:_ROWS_SHOWN], offered, asked)
        if contents != self._shown:
            self._shown = contents
            self._fill(table, offered, asked)
        self._roles = {index: role for role, index in columns.items()}
        for index, roles in enumerate(self.lists):
            roles.setCurrentIndex(roles.findData(self._roles.get(index, "")))
            width = roles.fontMetrics().horizontalAdvance(roles.currentText()) + 48
            self.setColumnWidth(index, max(width, min(240, self.horizontalHeader().sectionSizeHint(index))))
        if asked:
            self.scrollTo(self.model().index(0, asked[-1]))

    def _fill(self, table: Table, offered: list[str], asked: tuple[int, ...]) -> None:
        rows, width = table.rows[:_ROWS_SHOWN], min(table.width, _COLUMNS_SHOWN)
        self.setRowCount(0)
        self.setRowCount(len(rows) + 1)
        self.setColumnCount(width)
        self.setHorizontalHeaderLabels(
            [f"{letter(index)}  {table.header(index)}".strip() for index in range(width)]
        )
        self.setVerticalHeaderLabels(["", *(str(number) for number, _ in rows)])
        for row, (_, cells) in enumerate(rows, 1):
            for index, cell in enumerate(cells[:width]):
                item = QTableWidgetItem(as_text(cell)[:80])
                side = Qt.AlignmentFlag.AlignRight if is_number(cell) else Qt.AlignmentFlag.AlignLeft
                item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
                if index in asked:
                    item.setBackground(QColor(current_theme().warning_soft))
                self.setItem(row, index, item)
        self.lists = [self._role_list(table, index, offered) for index in range(width)]
        self.resizeRowToContents(0)

    def _role_list(self, table: Table, index: int, offered: list[str]) -> QComboBox:
        roles = SteadyList()
        roles.setAccessibleName(f"What {table.title(index)} holds")
        roles.addItem("Not used", "")
        for role in offered:
            roles.addItem(ROLES[role].title, role)
        roles.setMaxVisibleItems(30)
        roles.view().setMinimumWidth(roles.sizeHint().width())
        roles.activated.connect(partial(self._chosen, index))
        self.setCellWidget(0, index, roles)
        return roles

    def _chosen(self, index: int, _: int) -> None:
        former, self._roles[index] = self._roles.get(index, ""), self.lists[index].currentData()
        self.assigned.emit(index, former, self._roles[index])


class TablePane(QWidget):
    """One table: its title, the reader's question about it, and its rows. `corrected` carries roles."""

    corrected = Signal(object)

    def __init__(self, kind: Kind) -> None:
        super().__init__()
        self._kind = kind
        self._title, self.question, self.grid = label(role="heading"), QuestionBar(), ColumnGrid(kind.title())
        stack = column(self._title, self.question, self.grid)
        stack.setStretch(2, 1)
        self.setLayout(stack)
        self.question.answered.connect(self.corrected)
        self.grid.assigned.connect(self._assign)

    def show_table(self, table: Table, columns: Mapping[str, int], offered: list[str]) -> None:
        more = (
            f" (the first {_ROWS_SHOWN} of {len(table.rows):,} rows)" if len(table.rows) > _ROWS_SHOWN else ""
        )
        self._title.setText(f"{self._kind.title()}: {table.sheet.label}{more}")
        self.grid.show_table(table, columns, offered)
        self.question.ask(table.questions, table.sheet.label)

    def _assign(self, index: int, former: str, role: str) -> None:
        names = {"kv": LINE_KV} if self._kind == "branches" else {}
        roles = {names.get(former, former): ""} if former else {}
        self.corrected.emit(roles | {names.get(role, role) or SKIP[self._kind]: letter(index)})


class Columns(QWidget):
    """`chosen` holds the user's corrections, as `ReadOptions.columns` takes them."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.chosen: dict[str, str] = {}
        self.branches, self.buses = TablePane("branches"), TablePane("buses")
        self.setLayout(column(self.branches, self.buses))
        self.branches.corrected.connect(partial(self._correct, SKIP["branches"]))
        self.buses.corrected.connect(partial(self._correct, SKIP["buses"]))
        self.show_inferred(TableFindings())

    def forget(self) -> None:
        self.chosen = {}

    def _correct(self, skip: str, roles: Mapping[str, str]) -> None:
        if skip in self.chosen:
            self.chosen[skip] = ",".join(
                name for name in self.chosen[skip].split(",") if name not in roles.values()
            )
        self.chosen = with_columns(self.chosen, roles.items())
        for pane in (self.branches, self.buses):
            pane.question.setEnabled(False)
        self.changed.emit()

    def show_inferred(self, found: TableFindings) -> None:
        branches, buses = found.branches, found.buses
        roles = dict(branches.columns) if branches else {}
        if branches and buses and buses.headers is branches.headers:
            roles, buses = roles | buses.columns, None
        if branches:
            self.branches.show_table(
                branches, roles, [*BRANCH_ROLES, "kv"] if buses else [*ROLES_OF["branches"]]
            )
        if buses:
            self.buses.show_table(buses, buses.columns, list(ROLES_OF["buses"]))
        self.branches.setVisible(branches is not None)
        self.buses.setVisible(buses is not None)
