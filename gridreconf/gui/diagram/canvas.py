"""A QPainter that draws many things a call, culled to what is in sight and snapped to whole pixels.

Coordinates are pixels: diagram units times the scale. Panning only translates the painter.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QPolygonF

from gridreconf.gui.diagram.colouring import mixed
from gridreconf.gui.diagram.lettering import Face, elided, text_width
from gridreconf.gui.diagram.shapes import (
    boxes_around,
    directions,
    lengths,
    merged,
    overlapping,
    pieces,
    squares_of,
)
from gridreconf.gui.theme import Theme
from gridreconf.powerflow.result import Flags, Floats, Indices

# From these scales up, buses and closed switches are drawn; then bus ids; then every switch's id.
SYMBOLS_FROM, LABELS_FROM, ALL_LABELS_FROM = 0.32, 0.45, 1.7
_MARGIN_PX = 40.0
_OUTWARD = np.array([-1, -1, 1, 1])
_FEW_LINES = 150
_DASH_PX, _DASH_PERIOD_PX = 4, 7


def symbol_size(scale: float) -> float:
    """Symbols and text shrink and grow more slowly than the drawing, and stop growing."""
    return float(min(scale ** (0.7 if scale < 1 else 0.6), 1.9))


def groups(keys: Indices) -> Iterator[tuple[int, Flags]]:
    for key in sorted(set(keys.tolist())) if len(keys) < _FEW_LINES else np.unique(keys).tolist():
        yield key, keys == key


class Canvas:
    """`sight` is the part to paint. `density` is device pixels to the pixel."""

    def __init__(
        self, painter: QPainter, theme: Theme, sight: QRectF, scale: float = 1.0, density: float = 1.0
    ) -> None:
        self.painter, self.theme, self.scale, self.density = painter, theme, scale, density
        self.size = symbol_size(scale)
        self.sight = sight.adjusted(-_MARGIN_PX, -_MARGIN_PX, _MARGIN_PX, _MARGIN_PX)
        self._box = np.array(sight.getCoords(), np.float64) / scale
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def sees(self, shapes: Floats, reach_px: float = _MARGIN_PX) -> Flags:
        """Which points or boxes, in diagram units, are in sight of something drawn so far around them."""
        return overlapping(shapes, self._box + _OUTWARD * (reach_px / self.scale))

    def pixels(self, coordinates: Floats) -> Floats:
        return np.floor(coordinates * (self.scale * self.density) + 0.5) / self.density

    def points(self, points: Floats, apart_px: float = 0.0) -> list[QPointF]:
        """Those in sight, as pixels; with `apart_px`, only one in each square of that side."""
        if not len(points):
            return []
        if apart_px:
            points = points[np.unique(squares_of(points, apart_px / self.scale), return_index=True)[1]]
        return [QPointF(x, y) for x, y in self.pixels(points[self.sees(points)]).tolist()]

    def whole(self, length: float, multiple: int = 1) -> float:
        """The nearest length that is a multiple of so many device pixels."""
        return max(1, round(length * self.density / multiple)) * multiple / self.density

    def ink(self, outline: str | None, width: float = 1.0, fill: str | None = None) -> None:
        pen = QPen(Qt.PenStyle.NoPen) if outline is None else QPen(QColor(outline), width)
        pen.setJoinStyle(Qt.PenJoinStyle.MiterJoin)
        self.painter.setPen(pen)
        self.painter.setBrush(QBrush() if fill is None else QBrush(QColor(fill)))

    def lines(self, segments: Floats, colour: str, width: float, *, dashed: bool = False) -> None:
        """Draw segments given in diagram units."""
        if not len(segments):
            return
        ends = self.pixels(segments[self.sees(boxes_around(segments), width + 2)])
        if not len(ends):
            return
        wide, tall = ends[:, 0] != ends[:, 2], ends[:, 1] != ends[:, 3]
        width = self.whole(width)
        ends = ends[wide | tall] + round(width * self.density) % 2 / (2 * self.density)
        pen = QPen(QColor(colour), width)
        if dashed:
            pen.setCapStyle(Qt.PenCapStyle.FlatCap)
            ends = self._dashes(ends)
        elif width > 3 and (wide & tall).any():
            pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        elif len(ends) > _FEW_LINES:
            ends = merged(ends)
        self.painter.setPen(pen)
        if len(ends):
            self.painter.drawLines(list(map(QLineF, *ends.T.tolist())))

    def _dashes(self, ends: Floats) -> Floats:
        """The dashes in sight. Qt's own would shift with the clip, and show seams after a pan."""
        start, heading, length = ends[:, :2], directions(ends), lengths(ends)
        middle = ((np.array([self.sight.center().x(), self.sight.center().y()]) - start) * heading).sum(
            axis=1
        )
        reach = (self.sight.width() + self.sight.height()) / 2
        first, last = (np.clip(middle + way * reach, 0, length) / _DASH_PERIOD_PX for way in (-1, 1))
        owner, number = pieces((np.ceil(last) - np.floor(first)).astype(np.int64))
        begin = (np.floor(first)[owner] + number) * _DASH_PERIOD_PX
        end = np.minimum(begin + _DASH_PX, length[owner])
        return np.hstack([start[owner] + heading[owner] * along[:, None] for along in (begin, end)])

    def glow(self, segments: Floats, colour: str, strength: float, width: float) -> None:
        """A tinted band that seems to lie beneath what is already painted. For the screen only."""
        modes, paper = QPainter.CompositionMode, self.theme.canvas
        is_dark = QColor(paper).lightness() < 128
        self.painter.setCompositionMode(
            modes.CompositionMode_Lighten if is_dark else modes.CompositionMode_Darken
        )
        self.lines(segments, mixed(paper, colour, strength), self.whole(width, 2))
        self.painter.setCompositionMode(modes.CompositionMode_SourceOver)

    def squares(self, centres: Sequence[QPointF], side: float, colour: str) -> None:
        if centres:
            self.ink(None, fill=colour)
            square = QRectF(-side / 2, -side / 2, side, side)
            self.painter.drawRects([square.translated(centre) for centre in centres])

    def polygons(self, centres: Sequence[QPointF], shape: QPolygonF) -> None:
        for centre in centres:
            self.painter.drawPolygon(shape.translated(centre))

    def circles(self, centres: Sequence[QPointF], radius: float) -> None:
        for centre in centres:
            self.painter.drawEllipse(centre, radius, radius)

    def text(self, box: QRectF, words: str, face: Face, colour: str, *, centred: bool = True) -> None:
        """One line, cut to the width of its box."""
        words = elided(words, face, box.width() + 1)
        left = box.center().x() - text_width(words, face) / 2 if centred else box.left()
        self.texts(np.array([[left, box.center().y() + 0.36 * face.pixels]]), [words], face, colour)

    def texts(self, baselines: Floats, lines: Sequence[str], face: Face, colour: str) -> None:
        self.painter.setFont(face.qt())
        self.painter.setPen(QColor(colour))
        starts = (np.floor(baselines * self.density + 0.5) / self.density).tolist()
        for (x, y), words in zip(starts, lines, strict=True):
            self.painter.drawText(QPointF(x, y), words)
