"""Keeps the diagram on what the document shows, and lays networks out off the GUI thread."""

import threading
from collections.abc import Callable, Mapping

from PySide6.QtCore import QObject, QTimer, Signal

from gridreconf import layout
from gridreconf.gui import tasks
from gridreconf.gui.diagram import DiagramView
from gridreconf.gui.document import Document
from gridreconf.gui.readouts import facts
from gridreconf.gui.selection import Element
from gridreconf.gui.tasks import Task
from gridreconf.layout import Geometry, Point
from gridreconf.powerflow import FlowResult
from gridreconf.studies.exchange import best_exchange, loop_of

# The pointer is at rest when a tooltip is asked for, so it may take this many brief waits.
_PATIENCE_OF_A_TOOLTIP = 2
_CALM_AFTER_MS = 100


class Drawing(QObject):
    """Moved buses belong to the one-line diagram: the geographic view shows the data's own places.

    A `part` of the network stands in for either, until `part_dropped` says that it no longer does.
    """

    changed = Signal()
    part_dropped = Signal()

    def __init__(self, document: Document, view: DiagramView, parent: QObject) -> None:
        super().__init__(parent)
        self.geographic = False
        self.has_coordinates = False
        self._document, self._view = document, view
        self.part: Geometry | None = None
        self._automatic: Geometry | None = None
        self._moved: Mapping[str, Point] = {}
        self._network = document.network
        self._calming = QTimer(self, singleShot=True, interval=_CALM_AFTER_MS)
        self._calming.timeout.connect(lambda: setattr(view, "unhurried", False))
        self._task = Task(self)
        self._task.succeeded.connect(self._take_geometry)
        self._task.failed.connect(lambda error: document.refused.emit(str(error)))
        self._exchange = ""
        self._exchanging = Task(self)
        self._exchanging.succeeded.connect(lambda sentence: setattr(self, "_exchange", sentence))
        view.set_tooltip_provider(self._describe)
        view.bus_moved.connect(self._move_bus)
        document.opened.connect(self._start_afresh)
        document.changed.connect(self._follow_moves)
        document.shown_changed.connect(self._show)
        document.selection.changed.connect(self._reveal)
        self._start_afresh()

    def set_busy(self, busy: bool) -> None:
        """During a search or its replay, and as its answer goes up, the diagram is painted in pieces."""
        if busy:
            self._calming.stop()
            self._view.unhurried = True
        elif self._view.unhurried and not self._calming.isActive():
            self._calming.start()

    def set_geographic(self, geographic: bool) -> None:
        self.geographic = geographic
        self._drop_part()
        self._lay_out(refit=True)

    def show_part(self, part: Geometry | None) -> None:
        """Fit the view to some feeders alone, or with None to the whole network again."""
        self.part = part
        self._view.set_network(self._network, part or self._document.geometry, refit=True)
        self.changed.emit()

    def _drop_part(self) -> None:
        self.part = None
        self.part_dropped.emit()

    def reset_bus(self, bus_id: str) -> None:
        moved = {key: point for key, point in self._document.study.moved_buses.items() if key != bus_id}
        self._document.edit_study(f"Put bus {bus_id} back", moved_buses=moved)

    def reset_buses(self) -> None:
        self._document.edit_study("Put moved buses back", moved_buses={})

    def _move_bus(self, bus_id: str, x: float, y: float) -> None:
        if self.part:
            self._document.refused.emit("Feeders alone are laid out afresh. Move buses in the whole network.")
        elif self.geographic:
            self._document.refused.emit(
                "The geographic view follows the data. Move buses in the one-line diagram."
            )
        else:
            moved = {**self._document.study.moved_buses, bus_id: (x, y)}
            self._document.edit_study(f"Move bus {bus_id}", merge=True, moved_buses=moved)

    def _start_afresh(self) -> None:
        self._network, self._automatic, self.geographic = self._document.network, None, False
        self.has_coordinates = False
        self._drop_part()
        self._view.set_network(self._network, None, refit=True)
        self._show()
        self._lay_out(refit=True)
        self.changed.emit()

    def _follow_moves(self) -> None:
        if self._document.study.moved_buses != self._moved:
            self._lay_out(refit=False)

    def _lay_out(self, *, refit: bool) -> None:
        network, known, on_map = self._document.network, self._automatic, self.geographic
        moved = self._moved = self._document.study.moved_buses

        def work(stop: threading.Event, _: Callable[[float], None]) -> tuple[Geometry, Geometry, bool, bool]:
            automatic = known or layout.one_line(network, stop=stop)
            placed = any(bus.position for bus in network.buses)
            mapped = layout.geographic(network) if placed and (on_map or known is None) else None
            drawn = mapped if on_map and mapped else automatic
            if moved and drawn is automatic:
                drawn = layout.with_moved_buses(network, automatic, moved)
            return automatic, drawn, mapped is not None, refit

        self._task.start(work)

    def _take_geometry(self, found: tuple[Geometry, Geometry, bool, bool]) -> None:
        self._automatic, drawn, has_coordinates, refit = found
        self._document.set_geometry(drawn)
        self.has_coordinates |= has_coordinates
        self._view.set_network(self._network, self.part or drawn, refit=refit and not self.part)
        self.changed.emit()

    def _show(self) -> None:
        document, view, preview = self._document, self._view, self._document.preview
        if document.network is not self._network:
            self._network = document.network
            view.set_network(self._network, self.part or document.geometry)
        view.set_overlay(preview.overlay if preview else None)
        if document.shown is None:
            view.show_scenario(*document.sketch)
        elif document.shown is not view.result:
            view.show_result(document.shown, preview.animate_ms if preview else 0)

    def _reveal(self, element: Element | None) -> None:
        if element and not self._view.hasFocus():
            self._view.reveal(element)

    def _exchange_if_quick(self, result: FlowResult, branch_id: str) -> str:
        """A tooltip cannot be filled in later, so it goes without an answer that takes long."""
        self._exchange = "select the switch to find it"
        self._exchanging.start(
            lambda stop, _: facts.exchange_sentence(result, best_exchange(result, branch_id, stop))
        )
        self._exchanging.wait(tasks.BRIEF_WAIT_MS * _PATIENCE_OF_A_TOOLTIP)
        self._exchanging.cancel()
        return self._exchange

    def _describe(self, element: Element) -> str:
        result = self._document.shown
        heading = facts.title(result.scenario if result else self._document.scenario, element)
        if result is None:
            return heading
        lines = facts.facts(result, element)
        if element.kind == "branch" and element.id in result.open and loop_of(result, element.id):
            lines.append(("Best exchange", self._exchange_if_quick(result, element.id)))
        return "\n".join(
            [heading, *(f"{name}: {value}" for name, value in lines), *facts.faults(result, element)]
        )
