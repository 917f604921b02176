"""A Table as a Qt model. It sorts and filters whole columns itself, which a proxy would do cell by cell."""

import csv
import io
from collections.abc import Iterable
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from gridreconf.formats.cells import as_text_cell
from gridreconf.gui.readouts.tables import Column, Table
from gridreconf.gui.selection import Element
from gridreconf.gui.theme import current_theme
from gridreconf.gui.widgets import tooltip
from gridreconf.model.text import DASH
from gridreconf.powerflow.result import Indices

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

_ROOT = QModelIndex()
_TO_THE_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_TO_THE_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_DISPLAY, _ALIGNMENT, _FOREGROUND, _TOOLTIP = (
    int(Role.DisplayRole),
    int(Role.TextAlignmentRole),
    int(Role.ForegroundRole),
    int(Role.ToolTipRole),
)
_LONG_CHARACTERS = 24


class TableModel(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.table = Table([], [], [])
        self._rows: list[int] = []
        self._words: list[str] = []
        self._sorting = -1, False
        self._sorted: tuple[object, bool, Indices] | None = None

    def set_table(self, table: Table) -> None:
        same_shape = len(table.columns) == len(self.table.columns) and table.ids == self.table.ids
        rows = self._listed(table)
        if same_shape and rows and rows == self._rows:
            self.table = table
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(table.columns) - 1))
        else:
            self.beginResetModel()
            self.table, self._rows = table, rows
            self.endResetModel()

    def set_filter(self, words: str) -> None:
        """Keep the rows whose texts hold every one of the words."""
        self._words = words.casefold().split()
        self.set_table(self.table)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = column, order == Qt.SortOrder.DescendingOrder
        self.set_table(self.table)

    def element(self, row: int) -> Element | None:
        return self.table.element(self._rows[row]) if 0 <= row < len(self._rows) else None

    def row_of(self, element: Element | None) -> int | None:
        ids, kinds = self.table.ids, self.table.kinds
        rows = enumerate(self._rows) if element else ()
        return next(
            (row for row, at in rows if element and ids[at] == element.id and kinds[at] == element.kind), None
        )

    def as_text(self, rows: Iterable[int]) -> str:
        """Tab-separated, under the headings, for a spreadsheet."""
        columns, text = self.table.columns, io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerow(column.title for column in columns)
        writer.writerows([_for_spreadsheet(column, self._rows[row]) for column in columns] for row in rows)
        return text.getvalue()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self._rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.table.columns)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == _DISPLAY:
            return self.table.columns[index.column()].cell(self._rows[index.row()])
        if role == _TOOLTIP and len(cell := self.data(index)) > _LONG_CHARACTERS:
            return tooltip(cell)
        if role == _ALIGNMENT:
            return self._alignment(index.column())
        if role == _FOREGROUND and self.table.ids[self._rows[index.row()]] in self.table.alarming:
            return QColor(current_theme().alarm)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or not 0 <= section < len(self.table.columns):
            return None
        if role == _DISPLAY:
            return self.table.columns[section].title
        return self._alignment(section) if role == _ALIGNMENT else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        return _TO_THE_LEFT if self.table.columns[column].digits is None else _TO_THE_RIGHT

    def _listed(self, table: Table) -> list[int]:
        at, descending = self._sorting
        order = (
            self._order(table.columns[at], descending)
            if 0 <= at < len(table.columns)
            else np.arange(len(table.ids))
        )
        rows: list[int] = order.tolist()
        if self._words:
            texts = [column.values for column in table.columns if column.digits is None]
            lines = [" ".join(cells).casefold() for cells in zip(*texts, strict=True)]
            for word in self._words:
                rows = [row for row in rows if word in lines[row]]
        return rows

    def _order(self, column: Column, descending: bool) -> Indices:
        """Sorting texts is slow and they seldom change, so their last order is kept."""
        if column.digits is not None:
            return column.ordered(descending)
        if self._sorted is None or self._sorted[:2] != (column.values, descending):
            self._sorted = column.values, descending, column.ordered(descending)
        return self._sorted[2]


def _for_spreadsheet(column: Column, row: int) -> str:
    cell = column.cell(row)
    return "" if cell == DASH else as_text_cell(cell) if column.digits is None else cell.replace(",", "")
