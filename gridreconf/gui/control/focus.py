"""Shows chosen feeders alone, and keeps the way back to the whole network."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from gridreconf import layout
from gridreconf.gui.control.drawing import Drawing
from gridreconf.gui.diagram import DiagramView, Marks
from gridreconf.gui.diagram.camera import Camera
from gridreconf.gui.document import Document
from gridreconf.gui.readouts.facts import exists
from gridreconf.gui.selection import Element
from gridreconf.gui.tasks import Task
from gridreconf.gui.widgets import action
from gridreconf.model import Network
from gridreconf.powerflow import FlowResult
from gridreconf.reporting.feeders import MOST_BUSES_LEGIBLE, feeder_names
from gridreconf.studies.feeders import buses_about, feeder_buses, heads_among, touched_switches


@dataclass(frozen=True)
class Place:
    """What the diagram shows: some `buses`, or with none the whole network.

    The buses stay as they were chosen, so that nothing moves when a switch does. `heads` are the
    feeders that they were on. A place that the view `drifted` to is not kept for the way back.
    """

    buses: frozenset[str] = frozenset()
    heads: tuple[str, ...] = ()
    title: str = "Whole network"
    drifted: bool = False
    geometry: layout.Geometry | None = None
    viewpoint: Camera | None = None


class Focus(QObject):
    """`changed` follows every change of the `place`, and comes again once that is drawn."""

    changed = Signal()

    def __init__(self, document: Document, view: DiagramView, drawing: Drawing) -> None:
        super().__init__(view)
        self._document, self._view, self._drawing = document, view, drawing
        self.place = Place()
        self._earlier: list[Place] = []
        self._sought: Element | None = None
        self._followed: object = None
        # Whose steps took the view elsewhere, and in which network.
        self._guide: tuple[object, Network] | None = None
        # The faults last seen, and the open switches of their proposal.
        self._restoring: tuple[frozenset[str], frozenset[str] | None] = frozenset(), None
        self._touched: tuple[FlowResult, FlowResult, frozenset[str]] | None = None
        self._task = Task(self)
        self._task.succeeded.connect(self._arrive)
        self._task.failed.connect(lambda error: document.refused.emit(str(error)))
        self._task.came_to_nothing.connect(self.go_back)
        self.feeder = action(self, "&Show its feeder alone", self._show_selected, "feeder", "Ctrl+K")
        self.touched = action(self, "Show the &touched feeders", self.show_touched, "changes", "Ctrl+T")
        self.back = action(self, "Bac&k", self.go_back, "back", "Alt+Left")
        self.whole = action(self, "W&hole network", lambda: self._go(Place()), "fit", "Ctrl+Home")
        view.feeder_requested.connect(self._follow_link)
        view.back_requested.connect(self.go_back)
        drawing.part_dropped.connect(self._start_afresh)
        document.shown_changed.connect(self._follow_marks)
        document.changed.connect(self._follow_faults)
        document.selection.changed.connect(self._follow_selection)
        drawing.changed.connect(self.changed)
        for signal in (self.changed, document.shown_changed, document.selection.changed):
            signal.connect(self._enable)
        self._enable()

    @property
    def drawing(self) -> bool:
        """Whether the place is still being laid out."""
        return self._task.running

    @property
    def can_go_back(self) -> bool:
        """To some other place than the whole network."""
        return bool(self._earlier and self._earlier[-1].buses)

    def show_feeders(self, bus_ids: Iterable[str], state: FlowResult | None = None) -> None:
        """Show the feeders that those buses are on, by default in the state on show."""
        if state := state or self._document.shown:
            self._go(_place(state, feeder_buses(state, bus_ids)))

    def touched_buses(self) -> frozenset[str]:
        """The buses of the feeders that the proposal touches, or failing one a fault and its restoration."""
        document = self._document
        before, after = document.result, document.current_proposal
        if before and after is None and before.scenario.held_open:
            after = document.shown
        if before is None or after is None:
            return frozenset()
        if self._touched is None or self._touched[:2] != (before, after):
            switches = frozenset[str]().union(*touched_switches(before, after))
            self._touched = before, after, buses_about((before, after), switches)
        return self._touched[2]

    def show_touched(self) -> None:
        buses, state = self.touched_buses(), self._document.result
        if len(buses) == len(self._document.network.buses):
            self._document.informed.emit("Every feeder is touched.")
        if buses and state:
            self._go(_place(state, buses))

    def go_back(self) -> None:
        if self._earlier:
            self._show(self._earlier.pop())

    def _go(self, place: Place, sought: Element | None = None) -> None:
        if len(place.buses) == len(self._document.network.buses):
            place = Place()
        if place.buses == self.place.buses:
            if not place.drifted:
                self._view.fit()
            self._seek(sought)
            return
        if not (self.place.drifted and place.drifted):
            self._earlier.append(
                replace(self.place, viewpoint=None if self.drawing else self._view.viewpoint)
            )
        if not place.buses:
            place, self._earlier = self._earlier[0], []
        self._show(place, sought)

    def _show(self, place: Place, sought: Element | None = None) -> None:
        network, self.place, self._sought = self._document.network, place, sought
        if place.buses and place.geometry is None:
            self._task.start(lambda stop, _: layout.feeders_alone(network, place.buses, stop=stop))
            self.changed.emit()
        else:
            self._task.cancel()
            self._arrive(place.geometry)

    def _arrive(self, geometry: layout.Geometry | None) -> None:
        self.place = replace(self.place, geometry=geometry)
        self.changed.emit()
        self._drawing.show_part(geometry)
        self._view.set_viewpoint(self.place.viewpoint)
        self._seek(self._sought)

    def _seek(self, element: Element | None) -> None:
        if element and self._view.legible:
            self._view.reveal(element)
        elif element:
            self._view.centre_on(element)

    def _start_afresh(self) -> None:
        self._task.cancel()
        self.place, self._earlier, self._touched = Place(), [], None
        self.changed.emit()

    def _about(self, element: Element) -> Place | None:
        """The feeder of a bus or unit, or those at both ends of a branch, now and in the state on show."""
        present, shown = self._document.result, self._document.shown
        if shown is None or not exists(shown.scenario, element):
            return None
        if element.kind == "branch":
            return _place(present or shown, buses_about((present or shown, shown), [element.id]))
        bus = element.id if element.kind == "bus" else shown.scenario.generators[element.position].bus
        return _place(shown, feeder_buses(shown, [bus]))

    def _show_selected(self) -> None:
        if (element := self._document.selection.current) and (place := self._about(element)):
            self._go(place, element)

    def _follow_link(self, bus_id: str, through: str | None) -> None:
        tie = Element.branch(through) if through else None
        if place := self._about(Element.bus(bus_id)):
            self._document.selection.select(tie)
            self._go(place, tie)

    def _follow_selection(self, element: Element | None) -> None:
        """What is chosen in a table or by Find may lie on another feeder."""
        if element and self.place.buses and not self._view.shows(element):
            self._drift_to(element)

    def _follow_marks(self) -> None:
        """Keep the step of an order in sight. Where the whole is too large to read, show its feeders."""
        preview, view, followed = self._document.preview, self._view, self._followed
        marks = self._followed = preview.overlay if preview else None
        if isinstance(marks, Marks) and marks.follow and marks is not followed:
            for switch in map(Element.branch, list(marks.switches)[:1]):
                branch = self._document.network.branch(switch.id)
                both_ends = view.shows(Element.bus(branch.from_bus)) and view.shows(
                    Element.bus(branch.to_bus)
                )
                if both_ends and view.legible and not self.drawing:
                    view.reveal(switch)
                else:
                    self._guide = (preview.owner, self._document.network) if preview else None
                    self._drift_to(switch)
        elif self._guide and not (preview and preview.owner is self._guide[0]):
            # The steps are over. A fault keeps its own feeders in view.
            (_, network), self._guide = self._guide, None
            if (
                self.place.drifted
                and network is self._document.network
                and not self._document.scenario.faults
            ):
                self.go_back()

    def _follow_faults(self) -> None:
        """Bring a new fault's feeder into view, and then the switches of each way to restore it."""
        document, (faults, opened) = self._document, self._restoring
        result, proposed = document.result, document.current_proposal
        if result is None:
            return
        isolated = (proposed or result).scenario.faults  # Planned work is only in its proposal.
        self._restoring = isolated, proposed.open if proposed else None
        new_fault = bool(isolated - faults)
        new_option = bool(isolated and proposed and proposed.open != opened)
        if not (new_fault or new_option):
            return
        wanted = isolated | (result.open ^ (proposed or result).open)
        large = len(document.network.buses) > MOST_BUSES_LEGIBLE
        drawn = all(self._view.shows(Element.branch(key)) for key in wanted)
        if not drawn if self.place.buses else large:
            self._go(replace(_place(result, self.touched_buses()), drifted=not new_fault))
        elif new_fault:
            self._view.fit()

    def _drift_to(self, element: Element) -> None:
        if place := self._about(element):
            self._go(replace(place, drifted=True), element)

    def _enable(self) -> None:
        document = self._document
        self.feeder.setEnabled(document.shown is not None and document.selection.current is not None)
        self.touched.setEnabled(bool(document.current_proposal or document.scenario.held_open))
        self.back.setEnabled(bool(self._earlier))
        self.whole.setEnabled(bool(self.place.buses))


def _place(state: FlowResult, buses: frozenset[str]) -> Place:
    network, heads = state.scenario.network, heads_among(state, buses)
    return Place(buses, tuple(network.buses[head].id for head in heads), feeder_names(state, heads))
