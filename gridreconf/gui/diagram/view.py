"""The diagram widget. It edits nothing: it says, by signals, what the user asks for."""

import html
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QToolTip, QWidget

from gridreconf.gui.diagram.callouts import Callouts
from gridreconf.gui.diagram.canvas import Canvas
from gridreconf.gui.diagram.carry import BusCarry, UnitCarry
from gridreconf.gui.diagram.highlights import Highlight, centre_of, locate
from gridreconf.gui.diagram.picking import Link, next_towards
from gridreconf.gui.diagram.surface import DiagramSurface
from gridreconf.gui.selection import Element, Selection
from gridreconf.powerflow.result import Floats
from gridreconf.reporting.feeders import feeder_name

_KEYS_HELP = "Arrow keys select, Space operates a switch, Enter edits, M moves, plus and minus zoom, 0 fits."


class DiagramView(DiagramSurface):
    """The one-line diagram with hover, selection, and the moving of units and buses.

    `Controls` gives it the mouse and the keys. It is `framed` while it has the focus by way of the Tab key.
    """

    hovered = Signal(object)
    operate_requested = Signal(str)
    edit_requested = Signal(object)
    delete_requested = Signal(object)
    menu_requested = Signal(object, QPoint)
    unit_dropped = Signal(str)
    unit_moved = Signal(int, str)
    drop_refused = Signal(str)
    drag_hovered = Signal(object, object)
    bus_moved = Signal(str, float, float)
    feeder_requested = Signal(str, object)  # A bus on it, and the branch of the stub that led there, if any.
    feeder_list_requested = Signal()
    back_requested = Signal()

    def __init__(self, selection: Selection | None = None, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.selection = selection or Selection(self)
        self.framed = False
        self.hover: Element | None = None
        self.carry: UnitCarry | BusCarry | None = None
        self._describe: Callable[[Element], str] = _plain_name
        self._highlights: dict[bool, Highlight] = {}
        self._tooltip = ""
        # As a unit was picked up. With more or fewer, its position may mean another.
        self._unit_count = 0
        self.selection.changed.connect(self._selected)
        self.setAccessibleName("One-line diagram")
        self.setAccessibleDescription(_KEYS_HELP)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setAcceptDrops(True)

    def set_tooltip_provider(self, describe: Callable[[Element], str]) -> None:
        """`describe` gives plain text, whose first line is shown as a heading."""
        self._describe = describe

    def shows(self, element: Element | None) -> bool:
        return self._picture is not None and locate(self._picture, element) is not None

    def _rebuild(self) -> None:
        super()._rebuild()
        self._highlights.clear()
        carry = self.carry
        held = carry.unit if isinstance(carry, UnitCarry) else None
        lost = held is not None and (
            self.scenario is None or len(self.scenario.generators) != self._unit_count
        )
        if carry and (carry.sheet is not self._sheet or lost):
            self.cancel()
        if not self.shows(self.hover):
            self.set_hover(None)
        self._hide_tooltip()

    def set_hover(self, element: Element | None) -> None:
        if element != self.hover:
            self.hover = element
            self._hide_tooltip()
            self.hovered.emit(element)
            self.update()

    def show_tooltip(self, position: QPoint) -> None:
        element, link = (None, None) if self.carry else (self.element_at(position), self.link_at(position))
        said = [self._describe(element)] if element and link is None else []
        heading, *lines = map(html.escape, "\n".join(said + self._describe_link(link)).split("\n"))
        if heading:
            self._tooltip = f"<p style='white-space:pre'>{'<br>'.join([f'<b>{heading}</b>', *lines])}</p>"
            QToolTip.showText(self.mapToGlobal(position), self._tooltip, self)

    def _describe_link(self, link: Link | None) -> list[str]:
        if link is None or self.result is None:
            return []
        if link.bus is None:
            return ["Click for the table of feeders"]
        head = int(self.result.topology.feeder[self.result.scenario.network.bus_index[link.bus]])
        name = feeder_name(self.result, head) if head >= 0 else ""
        if link.through is None:
            return [name, "Click to show it alone"]
        beyond = f"bus {link.bus}" + (f" ({name})" if name else "")
        return [f"Branch {link.through} goes on to {beyond}", "Click to go there"]

    def follow(self, link: Link) -> None:
        """Go to a connector's other end if that is drawn, and otherwise ask for what the link leads to."""
        if link.bus is None:
            self.feeder_list_requested.emit()
        elif link.through and self.shows(Element.bus(link.bus)):
            self.selection.select(Element.branch(link.through))
            if not self.fitted:
                self.centre_on(Element.bus(link.bus))
        else:
            self.feeder_requested.emit(link.bus, link.through)

    def _hide_tooltip(self) -> None:
        if self._tooltip and QToolTip.text() == self._tooltip:
            QToolTip.hideText()
        self._tooltip = ""

    def _selected(self, element: Element | None) -> None:
        name = f"{_plain_name(element)} is selected. " if element and self.shows(element) else ""
        self.setAccessibleDescription(name + _KEYS_HELP)
        self.update()

    def select_towards(self, heading: Floats) -> None:
        """Select the next bus, switch or unit in a direction; with nothing selected, the most central bus."""
        if self._picture is None:
            return
        sheet, camera, current = self._picture.sheet, self.camera, self.selection.current
        units = list(filter(self.shows, map(Element.unit, range(len(self._picture.scenario.generators)))))
        unit_points = [camera.to_diagram(QPointF(self.position_of(unit))) for unit in units]
        origin = unit_points[units.index(current)] if current in units else centre_of(self._picture, current)
        if origin is None:
            self.selection.select(Element.bus(sheet.bus_ids[self._central_bus()]))
        elif (
            at := next_towards(np.vstack([sheet.buses, sheet.switches, *unit_points]), origin, heading)
        ) is not None:
            branch = at - len(sheet.buses)
            if branch < 0:
                chosen = Element.bus(sheet.bus_ids[at])
            elif branch < len(sheet.switches):
                chosen = Element.branch(sheet.branch_ids[sheet.switch_branch[branch]])
            else:
                chosen = units[branch - len(sheet.switches)]
            self.selection.select(chosen)
            self.reveal(chosen)

    def _central_bus(self) -> int:
        assert self._sheet is not None
        away = np.abs(self._sheet.buses - self.camera.to_diagram(self.body.center())).sum(axis=1)
        return int(np.nanargmin(away))

    def activate(self, element: Element | None) -> None:
        """Ask to operate a branch, or to edit a bus or unit."""
        if element and self.shows(element):
            if element.kind == "branch":
                self.operate_requested.emit(element.id)
            else:
                self.edit_requested.emit(element)

    def begin_placing(self, unit: int | None = None) -> None:
        """Let the user choose a bus, by pointer or keys, for the unit at that position or a new one."""
        if self._picture:
            start = centre_of(self._picture, self.selection.current if unit is None else Element.unit(unit))
            start = self._picture.sheet.buses[self._central_bus()] if start is None else start
            self._unit_count = len(self._picture.scenario.generators)
            home = None if unit is None else self._picture.scenario.generators[unit].bus
            self._begin(UnitCarry(self._picture.sheet, unit, start, home=home))
            self.carry_to(self.camera.to_view(start))

    def begin_drop(self) -> None:
        """A new unit has been dragged in from outside."""
        if self._sheet:
            self._begin(UnitCarry(self._sheet, None, np.zeros(2), ghost=False))

    def begin_moving(self, bus_id: str, gripped_at: QPointF | None = None) -> None:
        """Let the user move a bus, by pointer or keys."""
        if self._sheet and self.shows(Element.bus(bus_id)):
            bus = self._sheet.network.bus_index[bus_id]
            place = self._sheet.buses[bus]
            grip = np.zeros(2) if gripped_at is None else place - self.camera.to_diagram(gripped_at)
            self._begin(BusCarry(self._sheet, bus, place, grip))

    def _begin(self, carry: UnitCarry | BusCarry) -> None:
        self.cancel()
        self.carry = carry
        self.set_hover(None)
        self.setFocus()
        self.setCursor(QCursor(Qt.CursorShape.CrossCursor))
        self.update()

    def carry_to(self, position: QPointF) -> None:
        if carry := self.carry:
            point = self.camera.to_diagram(position)
            self._carry_on(lambda: carry.move_to(point, self.scale))

    def carry_towards(self, heading: Floats) -> None:
        if carry := self.carry:
            self._carry_on(lambda: carry.step(heading, self.scale))
            place = self.camera.to_view(carry.point)
            if not self.body.contains(place):
                self.pan(self.body.center() - place)

    def _carry_on(self, move: Callable[[], None]) -> None:
        carry = self.carry
        target = carry.target if isinstance(carry, UnitCarry) else None
        move()
        if isinstance(carry, UnitCarry) and carry.target != target:
            self.drag_hovered.emit(None if carry.refusal else carry.target, carry.unit)
        self.update()

    def set_drag_preview(self, bus_id: str, text: str, ok: bool = True) -> None:
        """Say what a drop on that bus would do. An answer for a bus that the pointer has left is ignored."""
        if isinstance(self.carry, UnitCarry) and self.carry.target == bus_id:
            self.carry.preview = text, ok
            self.update()

    def cancel(self) -> None:
        """Put down whatever is being moved, changing nothing."""
        carry, self.carry = self.carry, None
        if isinstance(carry, UnitCarry) and carry.target is not None:
            self.drag_hovered.emit(None, carry.unit)
        self.unsetCursor()
        self.update()

    def drop(self) -> None:
        """Ask for whatever is being moved to stay where it is now."""
        carry = self.carry
        self.cancel()
        if isinstance(carry, BusCarry) and carry.moved:
            self.bus_moved.emit(carry.sheet.bus_ids[carry.bus], *carry.point.tolist())
        elif isinstance(carry, UnitCarry):
            if carry.refusal:
                self.drop_refused.emit(carry.refusal)
            elif carry.unit is None:
                self.unit_dropped.emit(carry.target)
            elif carry.home != carry.target:
                self.unit_moved.emit(carry.unit, carry.target)

    def places_pointed_out(self) -> Floats:
        return np.vstack([super().places_pointed_out(), *(each.places for each in self._highlights.values())])

    def paint_over(self, canvas: Canvas, callouts: Callouts) -> None:
        current = self.selection.current
        for selected, element in ((True, current), (False, None if self.hover == current else self.hover)):
            kept = self._highlights.get(selected)
            if kept is None or kept.element != element or kept.picture is not callouts.picture:
                self._highlights[selected] = Highlight(callouts.picture, element)
            self._highlights[selected].paint(canvas, callouts, selected=selected)
        room = self.body.translated(-self.camera.offset)
        if self.carry:
            self.carry.paint(canvas, room)
        if self.framed:
            canvas.ink(canvas.theme.accent, 2)
            canvas.painter.drawRect(room.adjusted(1, 1, -1, -1))


def _plain_name(element: Element) -> str:
    return (
        f"Unit {element.position + 1}"
        if element.kind == "unit"
        else f"{element.kind.capitalize()} {element.id}"
    )
