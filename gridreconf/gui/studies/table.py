"""A read-only table of texts, for the study panels."""

from collections.abc import Collection, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView

from gridreconf.formats.cells import as_text_cell
from gridreconf.gui.theme import current_theme, icon
from gridreconf.gui.widgets import tooltip

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole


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
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setResizeContentsPrecision(200)
        self.selectionModel().selectionChanged.connect(self._announce)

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

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            lines = ("\t".join(map(_for_spreadsheet, row)) for row in (self.texts.headings, *self.texts.rows))
            QApplication.clipboard().setText("\n".join(lines))
        else:
            super().keyPressEvent(event)

    def _announce(self) -> None:
        if self.chosen_row >= 0:
            self.chosen.emit(self.chosen_row)


def _for_spreadsheet(cell: str) -> str:
    is_number = cell.lstrip("+-").replace(",", "").replace(".", "", 1).isdigit()
    return cell if is_number else as_text_cell(" ".join(cell.split()))
