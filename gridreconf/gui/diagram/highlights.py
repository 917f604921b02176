"""What is painted over the diagram and changes with the pointer: hover, selection and hints."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QFontMetricsF

from gridreconf.gui.diagram.callouts import Callouts
from gridreconf.gui.diagram.canvas import Canvas
from gridreconf.gui.diagram.connectors import paint_link
from gridreconf.gui.diagram.lettering import font, text_width
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.selection import Element
from gridreconf.powerflow.result import Floats

_HINT_WIDTH_PX = 320


def locate(picture: Picture, element: Element | None) -> tuple[str, int] | None:
    """('bus' or 'branch', index), a unit giving its bus; None if the picture has no such element."""
    if element is None:
        return None
    sheet, units = picture.sheet, picture.scenario.generators
    if element.kind == "unit":
        known = 0 <= element.position < len(units)
        return locate(picture, Element.bus(units[element.position].bus)) if known else None
    index, drawn = (
        (sheet.network.bus_index, sheet.bus_drawn)
        if element.kind == "bus"
        else (sheet.network.branch_index, sheet.branch_drawn)
    )
    return (element.kind, index[element.id]) if element.id in index and drawn[index[element.id]] else None


def centre_of(picture: Picture | None, element: Element | None) -> Floats | None:
    if picture is None or (found := locate(picture, element)) is None:
        return None
    return np.asarray((picture.sheet.buses if found[0] == "bus" else picture.sheet.switches)[found[1]])


class Highlight:
    """An element with its path to the source, or for an open switch the loop that it would close.

    It has two `places` if it is a pair of connectors.
    """

    def __init__(self, picture: Picture, element: Element | None) -> None:
        self.picture, self.element = picture, element
        self.branches: list[int] = []
        self.places = np.empty((0, 2))
        self._segments = np.empty((0, 4))
        if found := locate(picture, element):
            kind, index = found
            sheet = picture.sheet
            self.branches = picture.leading_to(kind, index) + [index] * (kind == "branch")
            self.places = (
                sheet.buses[[index]] if kind == "bus" else sheet.switches[sheet.switch_branch == index]
            )
            unbanded = np.zeros_like(picture.closed)
            unbanded[self.branches] = ~(picture.in_loop | picture.overloaded)[self.branches]
            bar = sheet.bars[(sheet.bar_bus == index) & (kind == "bus")]
            self._segments = np.vstack([sheet.segments_of(unbanded), bar])

    def paint(self, canvas: Canvas, callouts: Callouts, *, selected: bool) -> None:
        if self.element is None or not len(self.places):
            return
        accent, size = canvas.theme.accent, max(canvas.size, 0.7)
        canvas.glow(self._segments, accent, 0.36 if selected else 0.22, 10 * size)
        if len(self.places) == 2:
            paint_link(canvas, self.picture, self.branches[-1])
        canvas.ink(accent, (2.2 if selected else 1.4) * size)
        if self.element.kind == "unit":
            boxes = [callouts.box(self.element.position).adjusted(-3, -3, 3, 3)]
        else:
            half = (7.5 if self.element.kind == "bus" else 9.5) * size
            boxes = [
                QRectF(-half, -half, 2 * half, 2 * half).translated(at) for at in canvas.points(self.places)
            ]
        for box in boxes:
            canvas.painter.drawRoundedRect(box, 3 * size, 3 * size)


def paint_instruction(canvas: Canvas, words: str, room: QRectF) -> None:
    """What to do next, along the top edge and so out of the pointer's way."""
    face = font(12, bold=True)
    box = QRectF(0, 0, min(text_width(words, face) + 24, room.width()), 24)
    box.moveTopLeft(QPointF(round(room.center().x() - box.width() / 2), room.top() + 3))
    canvas.ink(None, fill=canvas.theme.accent)
    canvas.painter.drawRoundedRect(box, 12, 12)
    canvas.text(box, words, face, canvas.theme.on_accent)


def paint_hint(canvas: Canvas, words: str, beside: QPointF, room: QRectF, *, ok: bool = True) -> None:
    """A few words by the pointer, kept inside `room`."""
    theme, face, wrapped = canvas.theme, font(12).qt(), Qt.TextFlag.TextWordWrap
    limit = QRectF(0, 0, min(_HINT_WIDTH_PX, room.width() - 24), room.height())
    box = QRectF(beside, QFontMetricsF(face).boundingRect(limit, wrapped, words).size() + QSizeF(18, 12))
    box.moveLeft(round(max(min(beside.x() + 18, room.right() - box.width() - 4), room.left() + 4)))
    above = beside.y() - box.height() - 22
    box.moveTop(round(above if above > room.top() else beside.y() + 30))
    canvas.ink(theme.accent if ok else theme.warning, 1.5, theme.panel if ok else theme.warning_soft)
    canvas.painter.drawRoundedRect(box, 5, 5)
    canvas.painter.setFont(face)
    canvas.ink(theme.text)
    canvas.painter.drawText(box.adjusted(9, 6, -8, 0), wrapped, words)
