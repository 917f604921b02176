"""A QPainter that draws many things a call, culled to what is in sight and snapped to whole pixels.

Coordinates are pixels: diagram units times the scale. Panning only translates the painter.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPen

from gridreconf.gui.diagram.sheet import boxes_around, overlapping
from gridreconf.gui.theme import Theme
from gridreconf.powerflow.result import Flags, Floats, Indices

# From these scales up, buses and closed switches are drawn; then bus ids; then every switch's id.
SYMBOLS_FROM, LABELS_FROM, ALL_LABELS_FROM = 0.25, 0.45, 1.7
_MARGIN_PX = 40.0

CENTRED = Qt.AlignmentFlag.AlignCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


def symbol_size(scale: float) -> float:
    """Symbols and text shrink and grow more slowly than the drawing, and stop growing."""
    return float(min(scale ** (0.7 if scale < 1 else 0.6), 1.9))


def font(pixels: float, *, bold: bool = False, italic: bool = False) -> QFont:
    chosen = QFont()
    chosen.setPixelSize(max(1, round(pixels)))
    chosen.setBold(bold)
    chosen.setItalic(italic)
    return chosen


def text_width(words: str, face: QFont) -> float:
    return QFontMetricsF(face).horizontalAdvance(words)


def elided(words: str, face: QFont, width: float) -> str:
    """One line that fits the width."""
    return QFontMetricsF(face).elidedText(" ".join(words.split()), Qt.TextElideMode.ElideRight, width)


def groups(keys: Indices) -> Iterator[tuple[int, Flags]]:
    for key in np.unique(keys).tolist():
        yield key, keys == key


class Canvas:
    """`sight` is the part to paint. `density` is device pixels to the pixel."""

    def __init__(
        self, painter: QPainter, theme: Theme, sight: QRectF, scale: float = 1.0, density: float = 1.0
    ) -> None:
        self.painter, self.theme, self.scale, self.density = painter, theme, scale, density
        self.size = symbol_size(scale)
        self.sight = sight.adjusted(-_MARGIN_PX, -_MARGIN_PX, _MARGIN_PX, _MARGIN_PX)
        self._box = np.array(self.sight.getCoords(), np.float64) / scale
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)

    def sees(self, shapes: Floats) -> Flags:
        """Which points or boxes, in diagram units, are in sight."""
        return overlapping(shapes if shapes.shape[1] == 4 else np.tile(shapes, 2), self._box)

    def pixels(self, coordinates: Floats) -> Floats:
        return np.floor(coordinates * (self.scale * self.density) + 0.5) / self.density

    def points(self, points: Floats, apart_px: float = 0.0) -> list[QPointF]:
        """Those in sight, as pixels; with `apart_px`, only one in each square of that side."""
        if apart_px and len(points) > 1:
            cells = np.floor(points * (self.scale / apart_px))
            points = points[np.unique(cells[:, 0] * 2**26 + cells[:, 1], return_index=True)[1]]
        return [QPointF(x, y) for x, y in self.pixels(points[self.sees(points)]).tolist()]

    def whole(self, length: float, multiple: int = 1) -> float:
        """The nearest length that is a multiple of so many device pixels."""
        return max(1, round(length * self.density / multiple)) * multiple / self.density

    def ink(self, outline: str | None, width: float = 1.0, fill: str | None = None) -> None:
        pen = QPen(Qt.PenStyle.NoPen) if outline is None else QPen(QColor(outline), width)
        pen.setJoinStyle(Qt.PenJoinStyle.MiterJoin)
        self.painter.setPen(pen)
        self.painter.setBrush(QBrush() if fill is None else QBrush(QColor(fill)))

    def lines(
        self, segments: Floats, colour: str, width: float, *, dashed: bool = False, rounded: bool = False
    ) -> None:
        """Draw segments given in diagram units."""
        ends = self.pixels(segments[self.sees(boxes_around(segments))])
        if not rounded:
            ends = ends[(ends[:, 0] != ends[:, 2]) | (ends[:, 1] != ends[:, 3])]
        if not len(ends):
            return
        width = self.whole(width)
        ends += round(width * self.density) % 2 / (2 * self.density)
        pen = QPen(QColor(colour), width)
        if rounded:
            ends[:, 2] += 0.01
            pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        if dashed:
            pen.setCapStyle(Qt.PenCapStyle.FlatCap)
            pen.setDashPattern([4 / width, 3 / width])
        self.painter.setPen(pen)
        self.painter.drawLines(list(map(QLineF, *ends.T.tolist())))

    def band(self, segments: Floats, colour: str, width: float) -> None:
        """Like `lines`, but one stroke, so that it is even where it is translucent."""
        path = QPainterPath()
        for x1, y1, x2, y2 in self.pixels(segments[self.sees(boxes_around(segments))]).tolist():
            if path.isEmpty() or path.currentPosition() != QPointF(x1, y1):
                path.moveTo(x1, y1)
            path.lineTo(x2, y2)
        pen = QPen(QColor(colour), self.whole(width, 2))
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        self.painter.strokePath(path, pen)

    def squares(self, centres: Sequence[QPointF], side: float, colour: str) -> None:
        if centres:
            self.ink(None, fill=colour)
            square = QRectF(-side / 2, -side / 2, side, side)
            self.painter.drawRects([square.translated(centre) for centre in centres])

    def circles(self, centres: Sequence[QPointF], radius: float) -> None:
        for centre in centres:
            self.painter.drawEllipse(centre, radius, radius)

    def text(
        self, box: QRectF, words: str, face: QFont, colour: str, align: Qt.AlignmentFlag = CENTRED
    ) -> None:
        self.painter.setFont(face)
        self.painter.setPen(QColor(colour))
        self.painter.drawText(box, align | Qt.TextFlag.TextDontClip | Qt.TextFlag.TextSingleLine, words)
