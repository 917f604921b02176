"""The first rows of each table, under a list for each column that says what it holds."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from gridreconf.formats.tables.reader import Findings
from gridreconf.formats.tables.roles import BRANCH_ROLES, ROLES, ROLES_OF
from gridreconf.formats.tables.sheet import as_text, is_number, letter
from gridreconf.formats.tables.table import Table
from gridreconf.gui.importing.fields import SteadyList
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
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.lists: list[QComboBox] = []
        self._shown: object = None
        self._roles: dict[int, str] = {}

    def show_table(self, table: Table, columns: Mapping[str, int], offered: list[str]) -> None:
        offered = list(dict.fromkeys([*offered, *columns]))
        contents = (table.headers, table.rows[:_ROWS_SHOWN], offered)
        if contents != self._shown:
            self._shown = contents
            self._fill(table, offered)
        self._roles = {index: role for role, index in columns.items()}
        for index, roles in enumerate(self.lists):
            roles.setCurrentIndex(roles.findData(self._roles.get(index, "")))
            width = roles.fontMetrics().horizontalAdvance(roles.currentText()) + 48
            self.setColumnWidth(index, max(width, min(240, self.horizontalHeader().sectionSizeHint(index))))

    def _fill(self, table: Table, offered: list[str]) -> None:
        rows, width = table.rows[:_ROWS_SHOWN], min(table.width, _COLUMNS_SHOWN)
        self.setRowCount(0)
        self.setRowCount(len(rows) + 1)
        self.setColumnCount(width)
        self.setHorizontalHeaderLabels([table.header(index) or letter(index) for index in range(width)])
        self.setVerticalHeaderLabels(["", *(str(number) for number, _ in rows)])
        for row, (_, cells) in enumerate(rows, 1):
            for index, cell in enumerate(cells[:width]):
                item = QTableWidgetItem(as_text(cell)[:80])
                side = Qt.AlignmentFlag.AlignRight if is_number(cell) else Qt.AlignmentFlag.AlignLeft
                item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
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


class Columns(QWidget):
    """`chosen` holds the user's corrections, as `ReadOptions.columns` takes them."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.chosen: dict[str, str] = {}
        self.branches, self.buses = ColumnGrid("Branches"), ColumnGrid("Buses")
        self._titles = {self.branches: label("Branches", "heading"), self.buses: label("Buses", "heading")}
        self.setLayout(
            column(self._titles[self.branches], self.branches, self._titles[self.buses], self.buses)
        )
        self.branches.assigned.connect(self._assign)
        self.buses.assigned.connect(self._assign)
        self.show_inferred(Findings())

    def forget(self) -> None:
        self.chosen = {}

    def _assign(self, index: int, former: str, role: str) -> None:
        if former:
            self.chosen[former] = ""
        if role:
            self.chosen[role] = letter(index)
        self.changed.emit()

    def show_inferred(self, found: Findings) -> None:
        branches, buses = found.branches, found.buses
        roles = dict(branches.columns) if branches else {}
        if branches and buses and buses.headers is branches.headers:
            roles, buses = roles | buses.columns, None
        if branches:
            self.branches.show_table(branches, roles, list(BRANCH_ROLES if buses else ROLES_OF["branches"]))
        if buses:
            self.buses.show_table(buses, buses.columns, list(ROLES_OF["buses"]))
        for grid, table in ((self.branches, branches), (self.buses, buses)):
            grid.setVisible(table is not None)
            self._titles[grid].setVisible(table is not None)
            if table:
                shown = f" (the first {_ROWS_SHOWN} of {len(table.rows):,} rows)" * (
                    len(table.rows) > _ROWS_SHOWN
                )
                self._titles[grid].setText(f"{grid.accessibleName()}{shown}")
