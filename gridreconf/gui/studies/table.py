"""A read-only table of texts, for the study panels."""

from collections.abc import Collection, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from gridreconf.formats.cells import as_text_cell
from gridreconf.gui.theme import current_theme, icon
from gridreconf.gui.widgets import tooltip

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
_ROWS_WRAPPED_AT_ONCE = 50
_LONGEST_FIGURE = 16


class _Texts(QAbstractTableModel):
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    wordy: Collection[int] = ()
    flagged: Collection[int] = ()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.headings):
            return None
        return self._shown(self.headings[section], section, role)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        if index.row() in self.flagged:
            if role == _Role.BackgroundRole:
                return QColor(current_theme().warning_soft)
            if role == _Role.DecorationRole and index.column() == 0:
                return icon("warning", "warning")
        return self._shown(self.rows[index.row()][index.column()], index.column(), role)

    def _shown(self, text: str, column: int, role: int) -> Any:
        if role == _Role.TextAlignmentRole:
            side = Qt.AlignmentFlag.AlignLeft if column in self.wordy else Qt.AlignmentFlag.AlignRight
            return side | Qt.AlignmentFlag.AlignVCenter
        if role == _Role.ToolTipRole and text:
            return tooltip(text)
        return text if role == _Role.DisplayRole else None


class _Padded(QStyledItemDelegate):
    """Keeps a figure on one line, and apart from the words in the next column."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: _Index) -> None:
        super().initStyleOption(option, index)
        if option.displayAlignment & Qt.AlignmentFlag.AlignRight and len(option.text) <= _LONGEST_FIGURE:
            option.text = f"\N{EN SPACE}{option.text}\N{NO-BREAK SPACE}"
            option.features &= ~QStyleOptionViewItem.ViewItemFeature.WrapText


class TextTable(QTableView):
    """`chosen` gives the row that was clicked or reached by key. Copy takes the whole table."""

    chosen = Signal(int)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.texts = _Texts(self)
        self.setModel(self.texts)
        self.setAccessibleName(name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.setItemDelegate(_Padded(self))
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(self.fontMetrics().height() + 6)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setResizeContentsPrecision(200)
        self.selectionModel().selectionChanged.connect(self._announce)
        self._wrapping = QTimer(self, singleShot=True, interval=0)
        self._wrapping.timeout.connect(self._wrap_rows_in_sight)
        self.horizontalHeader().sectionResized.connect(self._wrap_soon)
        self.verticalScrollBar().valueChanged.connect(self._wrap_soon)
        self.verticalScrollBar().rangeChanged.connect(self._wrap_soon)

    @property
    def chosen_row(self) -> int:
        """-1 if there is none."""
        rows = self.selectionModel().selectedRows()
        return rows[0].row() if rows else -1

    def fill(
        self,
        headings: Sequence[str],
        rows: Sequence[Sequence[str]],
        wordy: Collection[int],
        flagged: Collection[int] = (),
        shared: Collection[int] = (),
    ) -> None:
        """The `wordy` columns are set left, and share the width with `shared`. Empty columns are hidden."""
        self.texts.beginResetModel()
        self.texts.headings, self.texts.rows = headings, rows
        self.texts.wordy, self.texts.flagged = wordy, flagged
        self.texts.endResetModel()
        for column in range(len(headings)):
            self.setColumnHidden(column, not any(row[column] for row in rows))
            stretches = column in wordy or column in shared
            mode = QHeaderView.ResizeMode.Stretch if stretches else QHeaderView.ResizeMode.Interactive
            self.horizontalHeader().setSectionResizeMode(column, mode)
            self.resizeColumnToContents(column)
        self._wrap_soon()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            lines = ("\t".join(map(_for_spreadsheet, row)) for row in (self.texts.headings, *self.texts.rows))
            QApplication.clipboard().setText("\n".join(lines))
        else:
            super().keyPressEvent(event)

    def _wrap_soon(self) -> None:
        self._wrapping.start()

    def _wrap_rows_in_sight(self) -> None:
        """Give wrapped text its height. Doing so for all of a long table would hold up the window."""
        first = max(self.rowAt(0), 0)
        for row in range(first, min(first + _ROWS_WRAPPED_AT_ONCE, len(self.texts.rows))):
            self.setRowHeight(
                row, max(self.sizeHintForRow(row) + 4, self.verticalHeader().defaultSectionSize())
            )

    def _announce(self) -> None:
        if self.chosen_row >= 0:
            self.chosen.emit(self.chosen_row)


def _for_spreadsheet(cell: str) -> str:
    is_number = cell.lstrip("+-").replace(",", "").replace(".", "", 1).isdigit()
    return cell if is_number else as_text_cell(" ".join(cell.split()))
