"""Ctrl+F: go to a bus, switch or feeder by its id or name."""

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
from gridreconf.model import Network, Scenario
from gridreconf.powerflow import FlowResult
from gridreconf.reporting import lookup
from gridreconf.reporting.feeders import feeder_name
from gridreconf.reporting.names import branch_name, bus_label

_MOST_MATCHES = 50


def matches(network: Network, typed: str) -> list[Element]:
    """By name or by id, the likeliest first. 'bus 12' and 'switch 12' narrow it to one kind."""
    found = lookup.matches(network, typed, _MOST_MATCHES)
    return [(Element.bus if each.kind == "bus" else Element.branch)(each.id) for each in found]


def _row(scenario: Scenario, element: Element) -> str:
    """Its name, and whatever else it may have been found by."""
    network, words = scenario.network, title(scenario, element)
    if not lookup.has_own_names(network):
        return words
    if (
        element.kind == "branch"
        and (line := branch_name(network, element.id)).casefold() not in words.casefold()
    ):
        words += f", on {line}"
    return f"{words}  ·  id {element.id}"


def feeder_matches(result: FlowResult, typed: str) -> dict[str, str]:
    """The names of feeders and islands, with their first buses, for '40', 'F40', 'feeder 4' or 'island'."""
    wanted, feeder, found = " ".join(typed.casefold().split()), result.topology.feeder, {}
    for head in np.unique(feeder[feeder >= 0]).tolist() if wanted else ():
        name, key = feeder_name(result, head), result.scenario.network.buses[head].id
        short = bus_label(result.scenario.network, key).casefold()
        forms = short, f"island {short}" if result.topology.in_island[head] else f"f{short}"
        if name.casefold().startswith(wanted) or wanted in forms:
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
        self.field = QLineEdit(placeholderText="A name or an id: “51”, “switch 153”, “feeder 40”")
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
        elements = [(_row(document.scenario, each), each) for each in matches(document.network, typed)]
        feeders = feeder_matches(document.shown, typed) if document.shown else {}
        # A bus and a switch that are called just that come before the feeder named for that bus.
        exact = lookup.count_exact(document.network, typed)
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
