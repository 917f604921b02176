"""The painted diagram, kept as a pixmap. A pan scrolls it and paints only the strips that appear."""

import math
import time

from PySide6.QtCore import QRect, QRectF, QSize
from PySide6.QtGui import QPainter, QPixmap

from gridreconf.gui.diagram.callouts import Callouts
from gridreconf.gui.diagram.camera import Camera
from gridreconf.gui.diagram.canvas import Canvas
from gridreconf.gui.diagram.layers import paint_network


class Backdrop:
    """One picture at one scale and size. `seconds` is how long it took to paint in full."""

    def __init__(self, callouts: Callouts, camera: Camera, size: QSize, density: float) -> None:
        self.callouts, self.camera, self.size, self.density = callouts, camera, size, density
        self.pixmap = QPixmap(math.ceil(size.width() * density), math.ceil(size.height() * density))
        self.pixmap.setDevicePixelRatio(density)
        started = time.perf_counter()
        self._paint(self.pixmap.rect())
        self.seconds = time.perf_counter() - started

    def pan_to(self, camera: Camera) -> None:
        right = round((camera.x - self.camera.x) * self.density)
        down = round((camera.y - self.camera.y) * self.density)
        self.camera, whole = camera, self.pixmap.rect()
        if abs(right) >= whole.width() or abs(down) >= whole.height():
            self._paint(whole)
            return
        self.pixmap.scroll(right, down, whole)
        if right:
            self._paint(QRect(0 if right > 0 else whole.width() + right, 0, abs(right), whole.height()))
        if down:
            self._paint(QRect(0, 0 if down > 0 else whole.height() + down, whole.width(), abs(down)))

    def paint_stretched(self, painter: QPainter, camera: Camera) -> None:
        """A quick stand-in for the view from another camera."""
        factor = camera.scale / self.camera.scale
        target = QRectF(
            camera.offset - self.camera.offset * factor, self.pixmap.deviceIndependentSize() * factor
        )
        painter.drawPixmap(target, self.pixmap, QRectF(self.pixmap.rect()))

    def _paint(self, part: QRect) -> None:
        """`part` is in device pixels."""
        picture, density = self.callouts.picture, self.density
        area = QRectF(QRectF(part).topLeft() / density, QRectF(part).size() / density)
        with QPainter(self.pixmap) as painter:
            painter.scale(1 / density, 1 / density)
            painter.setClipRect(part)
            painter.fillRect(part, picture.theme.canvas)
            painter.resetTransform()
            painter.translate(self.camera.offset)
            canvas = Canvas(
                painter, picture.theme, area.translated(-self.camera.offset), self.camera.scale, density
            )
            paint_network(canvas, picture)
            self.callouts.paint(canvas)
