"""Places and paints the notes."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF
from PySide6.QtGui import QFont

from gridreconf.gui.diagram import symbols
from gridreconf.gui.diagram.canvas import LEFT, SYMBOLS_FROM, Canvas, elided, font, symbol_size, text_width
from gridreconf.gui.diagram.colouring import mixed
from gridreconf.gui.diagram.notes import Note, notes_for
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.space import REACH_PX, Space

_WIDEST_PX = 170.0


class Callouts:
    """The notes of one picture at one scale, in pixels.

    A note gets its place when it first comes near the part being painted, and then keeps it.
    """

    def __init__(self, picture: Picture, scale: float) -> None:
        self.picture, self.scale = picture, scale
        self.size = min(max(symbol_size(scale), 0.8), 1.4)
        self._notes = notes_for(picture, scale)
        self._anchors = np.array([note.anchor for note in self._notes]).reshape(-1, 2) * scale
        self._boxes: dict[int, QRectF] = {}
        self._space: Space | None = None

    def paint(self, canvas: Canvas) -> None:
        far = REACH_PX + _WIDEST_PX * self.size
        sight, (x, y) = canvas.sight.adjusted(-far, -far, far, far), self._anchors.T
        near = (x >= sight.left()) & (x <= sight.right()) & (y >= sight.top()) & (y <= sight.bottom())
        placed = [(self._notes[at], self.box(at)) for at in np.flatnonzero(near).tolist()]
        for note, box in placed:
            self.paint_leader(canvas, note, box)
        for note, box in reversed(placed):
            if box.intersects(canvas.sight):
                self.paint_note(canvas, note, box)

    def box(self, at: int) -> QRectF:
        """The place of a note. Units come first, so a unit's position is its note's too."""
        if at not in self._boxes:
            self._boxes[at] = self.place(self._notes[at])
        return self._boxes[at]

    def unit_at(self, point: QPointF) -> int | None:
        hits = (at for at, box in self._boxes.items() if box.adjusted(-2, -2, 2, 2).contains(point))
        return min((at for at in hits if self._notes[at].unit is not None), default=None)

    def place(self, note: Note) -> QRectF:
        anchor, size = QPointF(*note.anchor * self.scale), self._measure(note)
        if note.kind == "symbol" and self.scale < SYMBOLS_FROM:
            return QRectF(anchor + QPointF(2, 2), size)
        if self._space is None:
            self._space = Space(self.picture, self.scale)
        return self._space.take(anchor, size, (4 if note.kind == "name" else 10) * self.size)

    def _font(self, note: Note) -> QFont:
        return font(
            (11.5 if note.kind == "card" else 11) * self.size, bold=True, italic=note.detail == "switch"
        )

    def _measure(self, note: Note) -> QSizeF:
        size = self.size
        if note.kind == "symbol":
            side = round(16 * min(max(symbol_size(self.scale), 0.5), 1.4))
            return QSizeF(side, side)
        width = text_width(note.words, self._font(note))
        if note.kind == "card":
            width = max(width, text_width(note.detail, font(10 * size))) + 34 * size
        elif note.kind == "tag":
            width += 11 * size
        height = {"card": 33, "tag": 17, "name": 12}[note.kind] * size
        return QSizeF(round(min(width + 1, _WIDEST_PX * size)), round(height))

    def paint_leader(self, canvas: Canvas, note: Note, box: QRectF) -> None:
        anchor = QPointF(*canvas.pixels(note.anchor))
        inner = box.adjusted(4, 4, -4, -4)
        x = min(max(anchor.x(), inner.left()), inner.right())
        leader = QLineF(QPointF(x, min(max(anchor.y(), inner.top()), inner.bottom())), anchor)
        if note.kind == "name" and leader.length() < 24 * self.size:
            return
        if note.unit is None:
            leader.setLength(max(leader.length() - 8 * canvas.size, 1.0))
        canvas.ink(note.colour, (1.0 if note.unit is None else 1.6) * self.size)
        canvas.painter.drawLine(leader)

    def paint_note(self, canvas: Canvas, note: Note, box: QRectF) -> None:
        if note.kind == "card":
            self._paint_card(canvas, note, box)
        elif note.kind == "symbol":
            symbols.generator(
                canvas, box.center(), box.width() / 2 - 1, note.colour, running=bool(note.share)
            )
        else:
            face, is_tag = self._font(note), note.kind == "tag"
            if is_tag:
                canvas.ink(None, fill=note.colour)
                canvas.painter.drawRoundedRect(box, 4 * self.size, 4 * self.size)
            colour = canvas.theme.canvas if is_tag else mixed(note.colour, canvas.theme.text, 0.15)
            canvas.text(box, elided(note.words, face, box.width()), face, colour)

    def _paint_card(self, canvas: Canvas, note: Note, box: QRectF) -> None:
        theme, size = canvas.theme, self.size
        canvas.ink(note.colour, 1.0, theme.panel)
        canvas.painter.drawRoundedRect(box.adjusted(0.5, 0.5, -0.5, -0.5), 5 * size, 5 * size)
        centre = QPointF(box.left() + 14.5 * size, box.center().y())
        symbols.generator(canvas, centre, 9.5 * size, note.colour, running=bool(note.share))
        gauged = note.share is not None
        line = QRectF(box.left() + 29 * size, box.top() + (2 if gauged else 4) * size, 0, 13 * size)
        line.setRight(box.right() - 5 * size)
        canvas.text(line, note.words, self._font(note), theme.text, LEFT)
        line.translate(0, 12 * size)
        canvas.text(line, note.detail, font(10 * size), note.alert or theme.muted, LEFT)
        if note.share is not None:
            gauge = QRectF(line.left(), round(box.bottom() - 5.5 * size), line.width(), round(2.6 * size))
            canvas.painter.fillRect(gauge, theme.border)
            gauge.setWidth(gauge.width() * min(max(note.share, 0.0), 1.0))
            canvas.painter.fillRect(gauge, note.colour)
