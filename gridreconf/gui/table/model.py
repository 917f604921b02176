"""A Listing as a Qt model. It sorts and filters whole columns itself, which a proxy would do cell by cell."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor

from gridreconf.gui.table.listing import Column, Listing
from gridreconf.gui.theme import current_theme, icon
from gridreconf.gui.widgets import tooltip
from gridreconf.powerflow.result import Indices

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

_ROOT = QModelIndex()
_TO_THE_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_TO_THE_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
# Qt asks for every role of every cell that it paints, and plain integers compare faster than its enums.
_DISPLAY, _ALIGNMENT, _TOOLTIP = int(Role.DisplayRole), int(Role.TextAlignmentRole), int(Role.ToolTipRole)
_FOREGROUND, _BACKGROUND, _ICON = int(Role.ForegroundRole), int(Role.BackgroundRole), int(Role.DecorationRole)
_EDIT = int(Role.EditRole)
_SELECTABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _SELECTABLE | Qt.ItemFlag.ItemIsEditable
_LONG_CHARACTERS = 24


class TableModel(QAbstractTableModel):
    """`rows` are those of the `listing` that pass the filter, in the order in which they are shown."""

    typed = Signal(int, str)  # the listing's row, and the text

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.listing = Listing()
        self.rows: list[int] = []
        self._words: list[str] = []
        self._sorting = -1, False
        self._sorted: tuple[object, bool, Indices] | None = None

    def set_listing(self, listing: Listing) -> None:
        """New figures for the same elements leave the selection and the scrolling as they are."""
        same_shape = len(listing.columns) == len(self.listing.columns) and listing.ids == self.listing.ids
        rows = self._listed(listing)
        if same_shape and listing.ids and rows and rows == self.rows:
            self.listing = listing
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(listing.columns) - 1))
        else:
            self.beginResetModel()
            self.listing, self.rows = listing, rows
            self.endResetModel()

    def set_filter(self, words: str) -> None:
        """Keep the rows whose texts hold every one of the words."""
        self._words = words.casefold().split()
        self.set_listing(self.listing)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = column, order == Qt.SortOrder.DescendingOrder
        self.set_listing(self.listing)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.listing.columns)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        listing = self.listing
        if role == _DISPLAY:
            return listing.columns[index.column()].cell(self.rows[index.row()])
        if role == _TOOLTIP and len(cell := self.data(index)) > _LONG_CHARACTERS:
            return tooltip(cell)
        if role == _EDIT:
            return listing.columns[index.column()].for_spreadsheet(self.rows[index.row()])
        if role == _ALIGNMENT:
            return self._alignment(index.column())
        if role == _FOREGROUND and self.rows[index.row()] in listing.alarming:
            return QColor(current_theme().alarm)
        if role in (_BACKGROUND, _ICON) and listing.flagged and self.rows[index.row()] in listing.flagged:
            if role == _BACKGROUND:
                return QColor(current_theme().warning_soft)
            return icon("warning", "warning") if index.column() == 0 else None
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = index.isValid() and self.listing.columns[index.column()].typed
        return _EDITABLE if editable else _SELECTABLE

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        """The listing stays as it is, until whoever hears of the text gives a new one."""
        if str(value) != self.data(index, Role.EditRole):
            self.typed.emit(self.rows[index.row()], str(value))
        return False

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or not 0 <= section < len(self.listing.columns):
            return None
        if role == _DISPLAY:
            return self.listing.columns[section].title
        return self._alignment(section) if role == _ALIGNMENT else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        return _TO_THE_RIGHT if self.listing.columns[column].set_right else _TO_THE_LEFT

    def _listed(self, listing: Listing) -> list[int]:
        at, descending = self._sorting
        sorts = 0 <= at < len(listing.columns)
        order = self._order(listing.columns[at], descending) if sorts else np.arange(listing.row_count)
        rows: list[int] = order.tolist()
        if self._words:
            texts = [column.values for column in listing.columns if column.digits is None]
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
