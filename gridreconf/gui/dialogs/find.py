"""Ctrl+F: go to a bus, switch or feeder by its id or name."""

import heapq
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget

from gridreconf.gui.diagram import DiagramView
from gridreconf.gui.document import Document
from gridreconf.gui.readouts.facts import title
from gridreconf.gui.selection import Element
from gridreconf.gui.widgets import column, label
from gridreconf.model import Branch, Network
from gridreconf.powerflow import FlowResult
from gridreconf.reporting.feeders import feeder_name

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
            if isinstance(item, Branch) and (item.from_switch or item.to_switch):
                names = [name, item.from_switch.casefold(), item.to_switch.casefold()]
                name = part if part in names else "\n".join(names)
            if part in key or part in name:
                found.append(
                    ((part not in (key, name), not key.startswith(part), len(key), len(found)), kind, item.id)
                )
    return [
        (Element.bus if kind == "bus" else Element.branch)(key)
        for _, kind, key in heapq.nsmallest(_MOST_MATCHES, found)
    ]


def feeder_matches(result: FlowResult, typed: str) -> dict[str, str]:
    """The names of feeders and islands, with their first buses, for '40', 'F40', 'feeder 4' or 'island'."""
    wanted, feeder, found = " ".join(typed.casefold().split()), result.topology.feeder, {}
    for head in np.unique(feeder[feeder >= 0]).tolist() if wanted else ():
        name, key = feeder_name(result, head), result.scenario.network.buses[head].id
        if name.casefold().startswith(wanted) or wanted in (key.casefold(), f"f{key.casefold()}"):
            found[name] = key
    return dict(sorted(found.items(), key=lambda pair: len(pair[0])))


class FindDialog(QDialog):
    """`show_feeders` is given the first bus of a feeder that is chosen."""

    def __init__(
        self, document: Document, view: DiagramView, show_feeders: Callable[[list[str]], None]
    ) -> None:
        super().__init__(view.window())
        self._document, self._view, self._show_feeders = document, view, show_feeders
        self._found: list[Element | str] = []
        self.setWindowTitle("Find a bus, switch or feeder")
        self.field = QLineEdit(placeholderText="An id or a name: “51”, “switch 153”, “feeder 40”")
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
        document = self._document
        elements = [(title(document.scenario, each), each) for each in matches(document.network, typed)]
        feeders = feeder_matches(document.shown, typed) if document.shown else {}
        # A bus and a switch of the very id that was typed come before the feeder named for that bus.
        exact = sum(each.id.casefold() == typed.casefold().strip() for _, each in elements)
        rows: list[tuple[str, Element | str]] = [*elements[:exact], *feeders.items(), *elements[exact:]]
        self._found = [found for _, found in rows]
        self.listing.clear()
        self.listing.addItems([words for words, _ in rows])
        self.listing.setCurrentRow(0)
        self.hint.setText(
            "Enter goes to the marked one." if self._found or not typed else "Nothing has that id or name."
        )

    def _go(self) -> None:
        if self._found:
            found = self._found[self.listing.currentRow()]
            if isinstance(found, str):
                self._show_feeders([found])
            else:
                self._document.selection.select(found)
                self._view.centre_on(found)
            self._view.setFocus()
            self.accept()
