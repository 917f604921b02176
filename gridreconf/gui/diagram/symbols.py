"""The symbols, shared by the diagram and its legend. Each draws itself at every one of some points."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainterPath, QPolygonF, QTransform

from gridreconf.gui.diagram.canvas import SYMBOLS_FROM, Canvas
from gridreconf.gui.diagram.colouring import mixed
from gridreconf.gui.diagram.devices import SHAPES, SQUARE, Corner
from gridreconf.gui.diagram.lettering import font
from gridreconf.gui.theme import Theme
from gridreconf.powerflow.result import Flags, Floats

Points = Sequence[QPointF]

# The theme's amber is dark enough to read as text; a band beneath a line needs a brighter one.
_BAND_AMBER = "#ffb000"
_BOLT = ((2.5, -7.5), (-4.5, 1.3), (-0.6, 1.3), (-2.5, 7.5), (4.5, -1.6), (0.6, -1.6))
_DIAMOND, _TRIANGLE = ((-1, 0), (0, -1), (1, 0), (0, 1)), ((-7.5, -5), (7.5, -5), (0, 8))
_RING, _SPOTLIGHT = 9.8, 11.5
_STAR, _STAR_WAIST = 9.0, 0.48


class Device(NamedTuple):
    """One of the `SHAPES`, on a line at that angle."""

    shape: int = SQUARE
    degrees: int = 0

    def outline(self, half: float) -> QPolygonF:
        """As large as goes with a square that reaches `half` from its middle."""
        return QTransform().rotate(self.degrees).map(_polygon(SHAPES[self.shape].corners, half))


_PLAIN = Device()


def _polygon(corners: Sequence[Corner], size: float) -> QPolygonF:
    return QPolygonF([QPointF(x, y) * size for x, y in corners])


def loop_band(theme: Theme) -> str:
    return mixed(_BAND_AMBER, theme.canvas, 0.35)


def overload_band(theme: Theme) -> str:
    return mixed(theme.alarm, theme.canvas, 0.35)


def _at_least(canvas: Canvas, smallest: float = 0.6, far_out: float = 0.55) -> float:
    """The size of a symbol that must stay in sight, and may be smaller where there are thousands."""
    return max(canvas.size, smallest if canvas.scale >= SYMBOLS_FROM else far_out)


def switch_radii(canvas: Canvas, ringed: Flags, lit: Flags) -> Floats:
    """How far switches that are open, ringed or in a spotlight reach from their centres."""
    return np.where(lit, _SPOTLIGHT + 1, np.where(ringed, _RING, 7.0)) * _at_least(canvas, 0.72)


def closed_switches(
    canvas: Canvas, points: Points, colour: str, device: Device = _PLAIN, *, large: bool = False
) -> None:
    side = 10.5 * _at_least(canvas, 0.75) if large else 7.2 * canvas.size
    if device.shape == SQUARE:
        canvas.squares(points, canvas.whole(side, 2), colour)
    else:
        canvas.ink(None, fill=colour)
        canvas.polygons(points, device.outline(canvas.whole(side, 2) / 2))


def open_switches(canvas: Canvas, points: Points, colour: str | None = None, device: Device = _PLAIN) -> None:
    """A hollow shape, with a gap in the line on either side."""
    size = _at_least(canvas, 0.75)
    side, wall = canvas.whole(11.5 * size, 2), canvas.whole(2 * size)
    if device.shape != SQUARE:
        outline = device.outline((side - wall) / 2 * 0.9)
        for ink, width in ((canvas.theme.canvas, 2.5 * wall), (colour or canvas.theme.text, 0.9 * wall)):
            canvas.ink(ink, width, canvas.theme.canvas)
            canvas.polygons(points, outline)
        return
    if canvas.scale >= SYMBOLS_FROM:
        canvas.squares(points, side + 2 * canvas.whole(2 * size), canvas.theme.canvas)
    canvas.squares(points, side, colour or canvas.theme.text)
    canvas.squares(points, side - 2 * wall, canvas.theme.canvas)


def star_radius(canvas: Canvas) -> float:
    return _STAR * _at_least(canvas, 0.75)


def critical_buses(canvas: Canvas, points: Points, fill: str) -> None:
    """A star in the bus's place."""
    radius, corners = star_radius(canvas), []
    for at in range(10):
        reach, angle = radius * (_STAR_WAIST if at % 2 else 1.0), at * math.pi / 5
        corners.append(QPointF(math.sin(angle), -math.cos(angle)) * reach)
    canvas.ink(canvas.theme.text, radius / 9, fill)
    canvas.polygons(points, QPolygonF(corners))


def not_normal(canvas: Canvas, points: Points) -> None:
    size = _at_least(canvas, 0.7)
    canvas.ink(mixed(canvas.theme.text, canvas.theme.canvas, 0.2), 1.1 * size)
    canvas.circles(points, _RING * size)


def spotlights(canvas: Canvas, points: Points, radius: float = _SPOTLIGHT) -> None:
    size = _at_least(canvas, 0.75)
    canvas.ink(canvas.theme.accent, 2 * size, canvas.theme.accent_soft)
    canvas.circles(points, radius * size)


def padlocks(canvas: Canvas, points: Points) -> None:
    size = _at_least(canvas, 0.8)
    for point in points:
        canvas.ink(canvas.theme.text, 1.4 * size, canvas.theme.canvas)
        canvas.painter.drawEllipse(point + QPointF(0, -2 * size), 2.4 * size, 3 * size)
        canvas.ink(None, fill=canvas.theme.text)
        body = QRectF(-4.2 * size, -1.5 * size, 8.4 * size, 6.5 * size).translated(point)
        canvas.painter.drawRoundedRect(body, size, size)


def crosses(canvas: Canvas, points: Points) -> None:
    size = _at_least(canvas, 0.8)
    canvas.ink(None, fill=canvas.theme.canvas)
    canvas.circles(points, 9 * size)
    canvas.ink(canvas.theme.alarm, 2.6 * size)
    _diagonals(canvas, points, 5 * size)


def _diagonals(canvas: Canvas, points: Points, half: float) -> None:
    for point in points:
        for arm in (QPointF(half, half), QPointF(half, -half)):
            canvas.painter.drawLine(QLineF(point - arm, point + arm))


def faults(canvas: Canvas, points: Points) -> None:
    """A bolt of lightning on a disc."""
    size = _at_least(canvas, 0.85, 0.85)
    canvas.ink(canvas.theme.canvas, size, canvas.theme.alarm)
    canvas.circles(points, 10 * size)
    canvas.ink(None, fill=canvas.theme.canvas)
    canvas.polygons(points, _polygon(_BOLT, size))


def work(canvas: Canvas, points: Points) -> None:
    """The sign for earth on a disc: the branch is made dead for a crew."""
    size = _at_least(canvas, 0.85, 0.85)
    for point in points:
        canvas.ink(canvas.theme.canvas, size, canvas.theme.warning)
        canvas.circles([point], 10 * size)
        canvas.ink(canvas.theme.canvas, 1.6 * size)
        for x, y, to_x, to_y in (
            (0, -6.5, 0, -0.5),
            (-6, -0.5, 6, -0.5),
            (-3.8, 2.7, 3.8, 2.7),
            (-1.5, 5.9, 1.5, 5.9),
        ):
            canvas.painter.drawLine(point + QPointF(x, y) * size, point + QPointF(to_x, to_y) * size)


def isolating(canvas: Canvas, points: Points) -> None:
    """A diamond round an open switch: it holds a fault off, and must stay open."""
    size = _at_least(canvas, 0.75)
    canvas.ink(canvas.theme.alarm, 1.8 * size)
    canvas.polygons(points, _polygon(_DIAMOND, 13 * size))


def voltage_alarms(canvas: Canvas, points: Points, *, high: bool, share: float = 1.0) -> None:
    """A triangle that points the way the voltage has gone."""
    size = share * _at_least(canvas, 0.7, 0.5)
    canvas.ink(canvas.theme.canvas, size, canvas.theme.alarm)
    canvas.polygons(points, _polygon(_TRIANGLE, -size if high else size))


def rank_radius(canvas: Canvas) -> float:
    return 8.5 * _at_least(canvas, 0.85, 0.85)


def rank(canvas: Canvas, point: QPointF, number: int, *, alarmed: bool) -> None:
    """A place in a ranking, on its bus. A red rim stands in for the voltage alarm that it hides."""
    theme, radius = canvas.theme, rank_radius(canvas)
    canvas.ink(theme.alarm if alarmed else theme.canvas, radius / 5, theme.text)
    canvas.circles([point], radius)
    box = QRectF(-20, -radius, 40, 2 * radius).translated(point)
    canvas.text(box, str(number), font(radius * (1.3 if number < 10 else 1.05), bold=True), theme.canvas)


def arrowhead(
    canvas: Canvas, point: QPointF, heading: QPointF, colour: str, reach: float, *, rim: bool = False
) -> None:
    along = heading * reach
    across = QPointF(-along.y(), along.x())
    canvas.ink(canvas.theme.canvas if rim else None, 0.8, colour)
    corners = [point + along, point - along + across, point - along * 0.4, point - along - across]
    canvas.painter.drawPolygon(QPolygonF(corners))


def stub_end(canvas: Canvas, box: QRectF, heading: QPointF, colour: str) -> None:
    """The flag at the end of a stub: a box, drawn out to a point on the side away from its bus."""
    corners = [box.topLeft(), box.topRight(), box.bottomRight(), box.bottomLeft()]
    across = abs(heading.x()) >= abs(heading.y())
    side = (1 if heading.x() > 0 else 3) if across else (2 if heading.y() > 0 else 0)
    middle = (corners[side] + corners[(side + 1) % 4]) / 2
    corners.insert(side + 1, middle + heading * (box.height() * (0.45 if across else 0.3)))
    canvas.ink(colour, 1.05, mixed(colour, canvas.theme.canvas, 0.85))
    canvas.painter.drawPolygon(QPolygonF(corners))


def load(canvas: Canvas, point: QPointF, radius: float, *, negative: bool = False) -> None:
    """Translucent, so that crowded loads add up to a darker patch."""
    canvas.ink(canvas.theme.muted if negative else None, 1.5, None if negative else canvas.theme.muted)
    canvas.painter.setOpacity(0.8 if negative else 0.27)
    canvas.circles([point], radius)
    canvas.painter.setOpacity(1)


def transformer(canvas: Canvas, point: QPointF, heading: QPointF, colour: str) -> None:
    size = _at_least(canvas)
    windings = [point - heading * (3.5 * size), point + heading * (3.5 * size)]
    for outline, fill in ((None, canvas.theme.canvas), (colour, None)):
        canvas.ink(outline, 1.5 * size, fill)
        canvas.circles(windings, 6 * size)


def substations(canvas: Canvas, points: Points) -> None:
    """The external grid: a cross-hatched square."""
    size = _at_least(canvas, 0.5, 0.5)
    half = canvas.whole(7 * size)
    canvas.squares(points, 2 * half + 2 * canvas.whole(size), canvas.theme.text)
    canvas.ink(canvas.theme.canvas, size)
    canvas.polygons(points, _polygon(_DIAMOND, half))
    _diagonals(canvas, points, 0.9 * half)


def generator(canvas: Canvas, point: QPointF, radius: float, colour: str, share: float = 1.0) -> None:
    """A circle with a sine wave. It fills clockwise with the `share` of its rating that it gives."""
    paper, full = canvas.theme.panel, share >= 0.995
    canvas.ink(colour, radius / 6, colour if full else paper)
    canvas.circles([point], radius)
    if share > 0 and not full:
        canvas.ink(None, fill=mixed(colour, paper, 0.55))
        inside = QRectF(-radius, -radius, 2 * radius, 2 * radius).adjusted(0.5, 0.5, -0.5, -0.5)
        canvas.painter.drawPie(inside.translated(point), 90 * 16, round(-360 * 16 * share))
    if radius >= 4:
        wave = QPainterPath(QPointF(-0.58 * radius, 0))
        wave.cubicTo(-0.1 * radius, -1.25 * radius, 0.1 * radius, 1.25 * radius, 0.58 * radius, 0)
        canvas.ink(paper if full else colour, radius / 5.5)
        canvas.painter.drawPath(wave.translated(point))


def island(theme: Theme, colour: str, width: float, outline: float) -> list[tuple[str, float]]:
    """The colour and width of the two bands that, one on the other, outline an island."""
    return [
        (mixed(colour, theme.canvas, 0.3), width + 2 * outline),
        (mixed(colour, theme.canvas, 0.8), width),
    ]
