"""Ctrl+F: go to a bus or switch by its id or name."""

import heapq

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget

from gridreconf.gui.diagram import DiagramView
from gridreconf.gui.document import Document
from gridreconf.gui.readouts.facts import title
from gridreconf.gui.selection import Element
from gridreconf.gui.widgets import column, label
from gridreconf.model import Network

_MOST_MATCHES = 50
_KINDS = {"bus": "bus", "switch": "branch", "branch": "branch", "line": "branch"}


def matches(network: Network, typed: str) -> list[Element]:
    """Exact matches first, then those that start alike. 'bus 12' and 'switch 12' narrow it to one kind."""
    wanted = typed.casefold().strip()
    first, _, rest = wanted.partition(" ")
    only = _KINDS.get(first) if rest else None
    found: list[tuple[tuple[int, ...], str, str]] = []
    for kind, items in (("bus", network.buses), ("branch", network.branches)):
        part = rest.strip() if kind == only else wanted
        for item in items if part else ():
            key, name = item.id.casefold(), item.name.casefold()
            if part in key or part in name:
                found.append(
                    ((part not in (key, name), not key.startswith(part), len(key), len(found)), kind, item.id)
                )
    return [
        (Element.bus if kind == "bus" else Element.branch)(key)
        for _, kind, key in heapq.nsmallest(_MOST_MATCHES, found)
    ]


class FindDialog(QDialog):
    def __init__(self, document: Document, view: DiagramView) -> None:
        super().__init__(view.window())
        self._document, self._view = document, view
        self._found: list[Element] = []
        self.setWindowTitle("Find a bus or switch")
        self.field = QLineEdit(placeholderText="An id or a name, such as “51” or “switch 153”")
        self.field.setAccessibleName("Id or name")
        self.field.setMinimumWidth(320)
        self.listing = QListWidget()
        self.listing.setAccessibleName("Matches")
        self.hint = label("Enter goes to the marked one.", "muted")
        self.setLayout(column(self.field, self.listing, self.hint, margin=10))
        self.field.textChanged.connect(self._search)
        self.field.returnPressed.connect(self._go)
        self.listing.itemClicked.connect(self._go)
        self.listing.itemActivated.connect(self._go)
        self.finished.connect(self.deleteLater)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        steps: dict[int, int] = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}
        if event.key() in steps and self._found:
            self.listing.setCurrentRow((self.listing.currentRow() + steps[event.key()]) % len(self._found))
        else:
            super().keyPressEvent(event)

    def _search(self, typed: str) -> None:
        self._found = matches(self._document.network, typed)
        self.listing.clear()
        self.listing.addItems([title(self._document.scenario, each) for each in self._found])
        self.listing.setCurrentRow(0)
        self.hint.setText(
            "Enter goes to the marked one." if self._found or not typed else "Nothing has that id or name."
        )

    def _go(self) -> None:
        if self._found:
            element = self._found[self.listing.currentRow()]
            self._document.selection.select(element)
            self._view.centre_on(element)
            self._view.setFocus()
            self.accept()
