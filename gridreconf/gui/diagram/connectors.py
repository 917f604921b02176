"""The ends of stubs: each names what lies beyond it. A pair shows its link when it is pointed at."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from gridreconf.gui.diagram import symbols
from gridreconf.gui.diagram.canvas import LABELS_FROM, Canvas
from gridreconf.gui.diagram.colouring import mixed
from gridreconf.gui.diagram.labels import label_pixels
from gridreconf.gui.diagram.lettering import font, text_width
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.shapes import directions

# A name shrinks to this font size before it is cut short.
_SMALLEST_PX = 7


def paint_stub_ends(canvas: Canvas, picture: Picture) -> None:
    """A flag that points on, with the name in it. Too small for words, it is an arrowhead."""
    stubs, theme = picture.sheet.stubs, canvas.theme
    for at in np.flatnonzero(canvas.sees(stubs.labels)).tolist():
        words, colour = picture.beyond(at)
        left, top, right, bottom = canvas.pixels(stubs.labels[at]).tolist()
        box, heading = QRectF(left, top, right - left, bottom - top), QPointF(*stubs.headings[at])
        if canvas.scale < LABELS_FROM:
            tip = box.center() - QPointF(heading.x() * box.width(), heading.y() * box.height()) / 2
            symbols.arrowhead(canvas, tip + heading * 2, heading, colour, 3.0)
            continue
        face = font(0.95 * label_pixels(canvas.scale))
        if (width := text_width(words, face)) > box.width():
            face = font(max(int(face.pixels * box.width() / width), _SMALLEST_PX))
        spare = max(box.width() - text_width(words, face) - 6, 0) // 2
        box.adjust(spare * (1 - heading.x()), -1.5, -spare * (1 + heading.x()), 1.5)
        symbols.stub_end(canvas, box, heading, colour)
        canvas.text(box, words, face, mixed(colour, theme.text, 0.7))


def paint_link(canvas: Canvas, picture: Picture, branch: int) -> None:
    """A dashed line from one connector of a pair to the other, clear of their switches."""
    sheet, accent = picture.sheet, canvas.theme.accent
    ends = sheet.switches[sheet.switch_branch == branch]
    radius_px, link = 10 * max(canvas.size, 0.7), ends.reshape(1, 4)
    inward = directions(link) * radius_px / canvas.scale
    canvas.lines(link + np.hstack([inward, -inward]), accent, 2, dashed=True)
