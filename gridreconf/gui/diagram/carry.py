"""Something on its way to a new place: a unit to a bus, or a bus to a point."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QMimeData, QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QDrag, QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from gridreconf.gui.diagram import symbols
from gridreconf.gui.diagram.canvas import Canvas
from gridreconf.gui.diagram.highlights import paint_hint, paint_instruction
from gridreconf.gui.diagram.picking import bus_near, next_towards
from gridreconf.gui.diagram.sheet import DiagramSheet
from gridreconf.gui.theme import current_theme
from gridreconf.powerflow.result import Floats

UNIT_MIME_TYPE = "application/x-gridreconf-unit"
BUS_STEP = 10.0
_DROP_REACH_PX = 18.0
_SNAP_PX = 5.0


def unit_mime_data() -> QMimeData:
    """What a drag carries to ask for a new unit."""
    data = QMimeData()
    data.setData(UNIT_MIME_TYPE, b"new")
    return data


def start_unit_drag(source: QWidget) -> None:
    """Drag a new unit from a widget. It returns when the drag ends."""
    density, theme = source.devicePixelRatioF(), current_theme()
    pixmap = QPixmap(round(28 * density), round(28 * density))
    pixmap.setDevicePixelRatio(density)
    pixmap.fill(theme.panel)
    with QPainter(pixmap) as painter:
        symbols.generator(Canvas(painter, theme, QRectF()), QPointF(14, 14), 12, theme.accent)
    drag = QDrag(source)
    drag.setMimeData(unit_mime_data())
    drag.setPixmap(pixmap)
    drag.setHotSpot(QPoint(-14, -14))
    drag.exec(Qt.DropAction.CopyAction)


@dataclass(eq=False)
class UnitCarry:
    """The unit at position `unit`, or a new one, over `point` and the bus `target`.

    `ghost` is whether the diagram draws it; a drag from outside brings its own picture. `home` is the
    bus that a placed unit was taken from.
    """

    sheet: DiagramSheet
    unit: int | None
    point: Floats
    ghost: bool = True
    home: str | None = None
    target: str | None = None
    preview: tuple[str, bool] = ("", True)

    def move_to(self, point: Floats, scale: float) -> None:
        target = bus_near(self.sheet, point, scale, _DROP_REACH_PX)
        self.point = point
        if target != self.target:
            self.target, self.preview = target, ("", True)

    def step(self, heading: Floats, scale: float) -> None:
        origin = self.point if self.target is None else self._target_point(self.target)
        if (ahead := next_towards(self.sheet.buses, origin, heading)) is not None:
            self.move_to(self.sheet.buses[ahead], scale)

    def _target_point(self, bus: str) -> Floats:
        return np.asarray(self.sheet.buses[self.sheet.network.bus_index[bus]])

    @property
    def refusal(self) -> str | None:
        if self.target is None:
            return "There is no bus there. Drop the unit on a bus: a dot with a number."
        if self.sheet.network.bus(self.target).is_source:
            return f"Bus {self.target} is a substation. Drop the unit on a bus of a feeder."
        return None

    def paint(self, canvas: Canvas, room: QRectF) -> None:
        theme, pointer = canvas.theme, QPointF(*self.point * canvas.scale)
        paint_instruction(canvas, "Choose a bus for the unit. Escape cancels.", room)
        if self.target is not None:
            words, ok = f"Bus {self.target}\n{self.preview[0]}".strip(), self.preview[1]
            if self.refusal:
                words, ok = self.refusal, False
            colour, size = theme.accent if ok else theme.warning, max(canvas.size, 0.9)
            centre = self._target_point(self.target)
            bar = self.sheet.bars[self.sheet.bar_bus == self.sheet.network.bus_index[self.target]]
            canvas.glow(bar, colour, 0.4, 20 * size)
            spot = [] if len(bar) else canvas.points(centre[None])
            for opacity, outline, fill in ((0.3, None, colour), (1.0, colour, None)):
                canvas.painter.setOpacity(opacity)
                canvas.ink(outline, 2.5, fill)
                canvas.circles(spot, 13 * size)
            paint_hint(canvas, words, pointer, room, ok=ok)
        if self.ghost:
            symbols.generator(canvas, pointer + QPointF(26, 26), 11, theme.accent)


@dataclass(eq=False)
class BusCarry:
    """The bus at index `bus`, held at `point`. `grip` is from the pointer to the bus."""

    sheet: DiagramSheet
    bus: int
    point: Floats
    grip: Floats

    @property
    def _neighbours(self) -> Floats:
        ends = self.sheet.ends[(self.sheet.ends == self.bus).any(axis=1)]
        others = ends.sum(axis=1) - self.bus
        return np.asarray(self.sheet.buses[others[self.sheet.bus_drawn[others]]])

    @property
    def moved(self) -> bool:
        return not np.array_equal(self.point, self.sheet.buses[self.bus])

    def move_to(self, point: Floats, scale: float) -> None:
        """It snaps into line with its neighbours and with where it was."""
        point = point + self.grip
        guides = np.vstack([self.sheet.buses[self.bus], self._neighbours])
        nearest = guides[np.abs(guides - point).argmin(axis=0), [0, 1]]
        self.point = np.where(np.abs(nearest - point) * scale <= _SNAP_PX, nearest, np.rint(point))

    def step(self, heading: Floats, _scale: float) -> None:
        self.point = self.point + heading * BUS_STEP

    def paint(self, canvas: Canvas, room: QRectF) -> None:
        neighbours = self._neighbours
        canvas.lines(
            np.hstack([neighbours, np.tile(self.point, (len(neighbours), 1))]), canvas.theme.accent, 1.5
        )
        place = QPointF(*self.point * canvas.scale)
        symbols.spotlights(canvas, [place], 7)
        paint_instruction(canvas, f"Moving bus {self.sheet.bus_ids[self.bus]}. Escape cancels.", room)
