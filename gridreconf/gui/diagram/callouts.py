"""Places and paints the notes."""

from functools import cached_property

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF

from gridreconf.gui.diagram import symbols
from gridreconf.gui.diagram.canvas import SYMBOLS_FROM, Canvas, symbol_size
from gridreconf.gui.diagram.colouring import mixed
from gridreconf.gui.diagram.labels import label_pixels
from gridreconf.gui.diagram.lettering import Face, font, text_width
from gridreconf.gui.diagram.notes import Note, note_size, notes_for
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.plates import Plates
from gridreconf.gui.diagram.shapes import overlapping
from gridreconf.gui.diagram.space import Space
from gridreconf.powerflow.result import Floats

_WIDEST_PX, _SMALLEST_ID_PX = 170.0, 9.0
# A card whose best place costs more than this is tried upright, with its symbol above its words.
_POOR_PLACE = 40.0
# How far from its anchor a note may go: small ones stay close.
_REACH_PX, _SHORT_REACH_PX = 110.0, 42.0
# From this scale up a note mostly finds room close by, so that is searched first.
_ROOMY_FROM = 1.0


class Callouts:
    """The notes of one picture at one scale, in pixels. A fitted `view` of that size shows them all.

    A note gets its place when it first comes near the part being painted, and then keeps it.
    """

    def __init__(self, picture: Picture, scale: float, view: QSizeF) -> None:
        self.picture, self.scale, self.view = picture, scale, view
        self.size = note_size(scale)
        self._notes = notes_for(picture, scale)
        self._anchors = np.array([note.anchor for note in self._notes]).reshape(-1, 2) * scale
        self._setting = picture.sheet, picture.scenario.generators, scale, view
        self._boxes: dict[int, QRectF] = {}
        self._space: Space | None = None

    def follow(self, earlier: "Callouts") -> None:
        """Leave each unit where it was while that hides nothing, so that it is steady as switches move."""
        if earlier._setting != self._setting or self.scale < SYMBOLS_FROM:
            return
        for at, old in earlier._boxes.items():
            if at < len(self.picture.scenario.generators) and at not in self._boxes:
                size = self._measure(self._notes[at])
                box = QRectF(old.topLeft(), self._upright(size) if old.height() > size.height() else size)
                if abs(box.width() - old.width()) <= 3 and self._room().hides_nothing(box):
                    self._room().take(box)
                    self._boxes[at] = box

    def _room(self) -> Space:
        if self._space is None:
            self._space = Space(self.picture, self.scale, self.view)
        return self._space

    def _upright(self, card: QSizeF) -> QSizeF:
        return card + QSizeF(-round(19 * self.size), round(18 * self.size))

    def _near(self, sight: QRectF) -> list[tuple[Note, QRectF]]:
        far = _REACH_PX + _WIDEST_PX * self.size
        near = overlapping(self._anchors, np.array(sight.adjusted(-far, -far, far, far).getCoords()))
        return [(self._notes[at], self.box(at)) for at in np.flatnonzero(near).tolist()]

    def boxes_near(self, sight: QRectF) -> Floats:
        """The edges of every note that may reach into that part. A round one leaves its corners free."""
        inner = [
            box.adjusted(2, 2, -2, -2) if note.kind == "symbol" else box for note, box in self._near(sight)
        ]
        return np.array([box.getCoords() for box in inner]).reshape(-1, 4)

    @cached_property
    def plates(self) -> Plates | None:
        """From afar, the names of feeders and substations. They keep off the notes."""
        if self.scale >= SYMBOLS_FROM:
            return None
        drawn = np.flatnonzero(np.isfinite(self._anchors[:, 0])).tolist()
        return Plates(self.picture, self.scale, [self.box(at) for at in drawn])

    def feeder_at(self, point: QPointF) -> int | None:
        """The head of the feeder whose name is there."""
        if self.plates:
            return self.plates.feeder_at(point)
        heads = (self._notes[at].head for at, box in self._boxes.items() if box.contains(point))
        return next((head for head in heads if head is not None), None)

    def paint(self, canvas: Canvas) -> None:
        if self.plates:
            self.plates.paint(canvas)
        placed = self._near(canvas.sight)
        for note, box in placed:
            self.paint_leader(canvas, note, box)
        placed.sort(key=lambda pair: pair[0].kind == "symbol")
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
            return QRectF(anchor + QPointF(1, 1), size)
        box = self._find_room(self._room(), note, anchor, size)
        self._room().take(box)
        return box

    def _find_room(self, space: Space, note: Note, anchor: QPointF, size: QSizeF) -> QRectF:
        for offset in self._usual_offsets(note, size):
            box = QRectF(QPointF(), size)
            box.moveCenter(anchor + offset)
            if space.is_free(box):
                return box
        gap = (4 if note.kind in ("name", "id") else 11) * self.size
        reach = _REACH_PX if note.kind in ("card", "tag") else _SHORT_REACH_PX
        # A place costs at least its distance, so a cheap one close by cannot be beaten from further off.
        cost, box = space.best(anchor, size, gap, _SHORT_REACH_PX if self.scale >= _ROOMY_FROM else reach)
        if self.scale >= _ROOMY_FROM and min(cost, reach) > _SHORT_REACH_PX:
            cost, box = space.best(anchor, size, gap, reach)
        if note.kind == "card" and cost > _POOR_PLACE:
            upright_cost, upright_box = space.best(anchor, self._upright(size), gap, reach)
            return upright_box if upright_cost + _POOR_PLACE / 2 < cost else box
        return box

    def _usual_offsets(self, note: Note, size: QSizeF) -> list[QPointF]:
        """From the anchor to the middle of the note, for places that are worth a try before a search."""
        symbol = symbol_size(self.scale)
        if note.side:
            return [QPointF(0, note.side * (size.height() / 2 + 4 * symbol + 1))]
        away = size.width() / 2 + 9 * symbol
        sides = [QPointF(-away, 0), QPointF(0, away), QPointF(away, 0), QPointF(0, -away)]
        return sides if note.kind == "symbol" else []

    def _font(self, note: Note) -> Face:
        if note.kind == "id":
            return font(max(0.93 * label_pixels(self.scale), _SMALLEST_ID_PX), bold=True, italic=True)
        return font(11 * self.size, bold=True)

    def _measure(self, note: Note) -> QSizeF:
        size = self.size
        if note.kind == "symbol":
            side = round(15 * min(max(symbol_size(self.scale), 0.4), 1.25))
            return QSizeF(side, side)
        width = text_width(note.words, self._font(note))
        if note.kind == "card":
            width = max(width, text_width(note.detail, font(10 * size))) + 29 * size
        elif note.kind == "tag":
            width += 11 * size
        height = {"card": 32, "tag": 16}.get(note.kind, 11) * size
        return QSizeF(round(min(width + 1, _WIDEST_PX * size)), round(height))

    def paint_leader(self, canvas: Canvas, note: Note, box: QRectF) -> None:
        anchor = QPointF(*canvas.pixels(note.anchor))
        inner = box.adjusted(4, 4, -4, -4)
        x = min(max(anchor.x(), inner.left()), inner.right())
        leader = QLineF(QPointF(x, min(max(anchor.y(), inner.top()), inner.bottom())), anchor)
        if note.kind in ("name", "id") and leader.length() < 32 * self.size:
            return
        clear = {"card": 7, "symbol": 4}.get(note.kind, 8) * max(canvas.size, 0.5)
        leader.setLength(max(leader.length() - clear, 1.0))
        # Over a pixel wide: Qt draws thinner lines in a way that shifts with the clip.
        canvas.ink(note.colour, (1.25 if note.unit is None else 1.6) * self.size)
        canvas.painter.drawLine(leader)
        if note.kind == "card":
            canvas.circles([anchor], clear)

    def paint_note(self, canvas: Canvas, note: Note, box: QRectF) -> None:
        if note.kind == "card":
            self._paint_card(canvas, note, box)
        elif note.kind == "symbol":
            symbols.generator(canvas, box.center(), box.width() / 2 - 0.5, note.colour, note.share or 0.0)
        else:
            face, is_tag = self._font(note), note.kind == "tag"
            if is_tag:
                canvas.ink(None, fill=note.colour)
                canvas.painter.drawRoundedRect(box, 4 * self.size, 4 * self.size)
            colour = canvas.theme.canvas if is_tag else mixed(note.colour, canvas.theme.text, 0.15)
            canvas.text(box, note.words, face, colour)

    def _paint_card(self, canvas: Canvas, note: Note, box: QRectF) -> None:
        theme, size = canvas.theme, self.size
        canvas.ink(note.colour, 1.0, theme.panel)
        canvas.painter.drawRoundedRect(box.adjusted(0.5, 0.5, -0.5, -0.5), 5 * size, 5 * size)
        upright, gauged = box.height() > 40 * size, note.share is not None
        centre = QPointF(
            box.center().x() if upright else box.left() + 13 * size,
            box.top() + (12 if upright else 16) * size,
        )
        symbols.generator(canvas, centre, 8.5 * size, note.colour, float(bool(note.share)))
        line = QRectF(
            box.left() + (4 if upright else 25) * size,
            box.bottom() - (30 if gauged else 28) * size,
            0,
            13 * size,
        )
        line.setRight(box.right() - 4 * size)
        canvas.text(line, note.words, self._font(note), theme.text, centred=upright)
        line.translate(0, 12 * size)
        canvas.text(line, note.detail, font(10 * size), note.alert or theme.muted, centred=upright)
        if note.share is not None:
            gauge = QRectF(line.left(), round(box.bottom() - 5.5 * size), line.width(), round(2.6 * size))
            canvas.painter.fillRect(gauge, theme.border)
            gauge.setWidth(gauge.width() * min(max(note.share, 0.0), 1.0))
            canvas.painter.fillRect(gauge, note.colour)
