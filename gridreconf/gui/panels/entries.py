"""A short list whose lines can be selected, edited and removed."""

from dataclasses import dataclass

from PySide6.QtCore import QModelIndex, QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QTreeWidget, QTreeWidgetItem

from gridreconf.gui.selection import Element, Selection
from gridreconf.gui.theme import icon
from gridreconf.gui.widgets import tooltip

_MOST_LINES = 4


@dataclass(frozen=True)
class ListItem:
    text: str
    element: Element | None


class Entries(QTreeWidget):
    """Hidden while empty. The cross at the end of a line, or Delete, asks to remove it."""

    remove_requested = Signal(int)
    edit_requested = Signal(object)
    menu_requested = Signal(object, QPoint)

    def __init__(self, name: str, selection: Selection) -> None:
        super().__init__()
        self.entries: list[ListItem] = []
        self._selection = selection
        self.setAccessibleName(name)
        self.setColumnCount(2)
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.header().setStretchLastSection(False)
        self.header().setMinimumSectionSize(22)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().resizeSection(1, 22)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._ask_for_menu)
        self.clicked.connect(self._take_click)
        self.doubleClicked.connect(self._ask_to_edit)
        selection.changed.connect(self._follow_selection)
        self.hide()

    def set_entries(self, entries: list[ListItem]) -> None:
        if entries == self.entries:
            return
        self.entries = entries
        self.clear()
        for entry in entries:
            item = QTreeWidgetItem(self, [entry.text])
            item.setToolTip(0, tooltip(entry.text))
            item.setIcon(1, icon("close", "muted"))
            item.setToolTip(1, "Remove (Delete)")
        self.setVisible(bool(entries))
        self.setFixedHeight(self.sizeHintForRow(0) * min(len(entries), _MOST_LINES) + 2 * self.frameWidth())
        self._follow_selection()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        current = self.currentIndex()
        if current.isValid() and event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.remove_requested.emit(current.row())
        elif current.isValid() and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._ask_to_edit(current.siblingAtColumn(0))
        else:
            super().keyPressEvent(event)
            if self.currentIndex() != current:
                self._take_click(self.currentIndex().siblingAtColumn(0))

    def _take_click(self, index: QModelIndex) -> None:
        if index.column() == 1:
            self.remove_requested.emit(index.row())
        elif index.isValid() and (element := self.entries[index.row()].element):
            self._selection.select(element)

    def _ask_to_edit(self, index: QModelIndex) -> None:
        if index.column() == 0 and (element := self.entries[index.row()].element):
            self.edit_requested.emit(element)

    def _ask_for_menu(self, where: QPoint) -> None:
        index = self.indexAt(where)
        if index.isValid() and (element := self.entries[index.row()].element):
            self.menu_requested.emit(element, self.viewport().mapToGlobal(where))

    def _follow_selection(self) -> None:
        elements, current = [entry.element for entry in self.entries], self._selection.current
        if current is None or current not in elements:
            self.clearSelection()
        elif self.currentIndex().row() < 0 or elements[self.currentIndex().row()] != current:
            self.setCurrentIndex(self.model().index(elements.index(current), 0))
