"""The painted diagram, kept as a pixmap. A pan scrolls it and paints only the strips that appear."""

import math
import time

from PySide6.QtCore import QRect, QRectF, QSize
from PySide6.QtGui import QPainter, QPixmap

from gridreconf.gui.diagram.callouts import Callouts
from gridreconf.gui.diagram.camera import Camera
from gridreconf.gui.diagram.canvas import Canvas
from gridreconf.gui.diagram.layers import Layer, network_layers, paint_layers
from gridreconf.gui.diagram.picture import Picture


class Backdrop:
    """One picture at one scale and size. It starts blank, and `seconds` is how long painting it has taken."""

    def __init__(self, callouts: Callouts, camera: Camera, size: QSize, density: float) -> None:
        self.callouts, self.camera, self.size, self.density = callouts, camera, size, density
        self.pixmap = QPixmap(math.ceil(size.width() * density), math.ceil(size.height() * density))
        self.pixmap.setDevicePixelRatio(density)
        self.seconds = 0.0
        self._unpainted = self._layers()

    @property
    def complete(self) -> bool:
        return not self._unpainted

    def paint_on(self, most_s: float = math.inf) -> None:
        """Paint further layers, until all are done or that time has passed."""
        started = time.perf_counter()
        if self._unpainted:
            self._paint(self.pixmap.rect(), self._unpainted, started + most_s)
            self.seconds += time.perf_counter() - started

    def _layers(self) -> list[Layer]:
        return [_paper, *network_layers(self.callouts)]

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

    def _paint(self, part: QRect, layers: list[Layer] | None = None, until: float = math.inf) -> None:
        """`part` is in device pixels. By default all layers are painted."""
        picture, density = self.callouts.picture, self.density
        area = QRectF(QRectF(part).topLeft() / density, QRectF(part).size() / density)
        with QPainter(self.pixmap) as painter:
            painter.scale(1 / density, 1 / density)
            painter.setClipRect(part)
            painter.resetTransform()
            painter.translate(self.camera.offset)
            canvas = Canvas(
                painter, picture.theme, area.translated(-self.camera.offset), self.camera.scale, density
            )
            paint_layers(canvas, picture, layers or self._layers(), until)


def _paper(canvas: Canvas, picture: Picture) -> None:
    canvas.painter.fillRect(canvas.sight.toAlignedRect(), picture.theme.canvas)
