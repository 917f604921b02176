"""The painted diagram, kept as a pixmap. A pan scrolls it and paints only the strips about to appear."""

import math
import time

from PySide6.QtCore import QRect, QRectF, QSize, QSizeF
from PySide6.QtGui import QPainter, QPixmap, QRegion

from gridreconf.gui.diagram.callouts import Callouts
from gridreconf.gui.diagram.camera import Camera
from gridreconf.gui.diagram.canvas import Canvas
from gridreconf.gui.diagram.layers import Layer, network_layers, paint_layers
from gridreconf.gui.diagram.picture import Picture

# Most of a strip's cost is the same however narrow it is, so a pan paints this far ahead, for some frames.
_AHEAD_PX = 72


class Backdrop:
    """One picture at one scale and size. It starts blank, and `seconds` is how long painting it has taken."""

    def __init__(self, callouts: Callouts, camera: Camera, size: QSize, density: float) -> None:
        self.callouts, self.camera, self.size, self.density = callouts, camera, size, density
        # The parts of the pixmap that are in view and that are painted, in device pixels.
        self._view = QRect(0, 0, math.ceil(size.width() * density), math.ceil(size.height() * density))
        self._painted = QRect(self._view)
        self.pixmap = QPixmap(self._view.size() + QSize(1, 1) * round(_AHEAD_PX * density))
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
            self._paint(self._view, self._unpainted, started + most_s)
            self.seconds += time.perf_counter() - started

    def _layers(self) -> list[Layer]:
        return [_paper, *network_layers(self.callouts)]

    def pan_to(self, camera: Camera) -> None:
        right = round((camera.x - self.camera.x) * self.density)
        down = round((camera.y - self.camera.y) * self.density)
        self.camera = camera
        self._view.translate(-right, -down)
        if not self._view.intersects(self._painted):
            self._view.moveTo(0, 0)
            self._painted = QRect(self._view)
            self._paint(self._view)
            return
        view, whole = self._view, self.pixmap.rect()
        if view.left() < self._painted.left() or view.right() > self._painted.right():
            self._scroll(whole.right() - view.right() if right > 0 else -view.left(), 0)
            self._paint_up_to(QRect(0, self._painted.top(), whole.width(), self._painted.height()))
        if view.top() < self._painted.top() or view.bottom() > self._painted.bottom():
            self._scroll(0, whole.bottom() - view.bottom() if down > 0 else -view.top())
            self._paint_up_to(QRect(self._painted.left(), 0, self._painted.width(), whole.height()))

    def _scroll(self, right: int, down: int) -> None:
        self.pixmap.scroll(right, down, self.pixmap.rect())
        self._view.translate(right, down)
        self._painted.translate(right, down)

    def _paint_up_to(self, wanted: QRect) -> None:
        self._paint(QRegion(wanted).subtracted(QRegion(self._painted)).boundingRect())
        self._painted = wanted

    def show(self, painter: QPainter, camera: Camera | None = None) -> None:
        """Put the view on the screen. From another `camera` it is stretched, as a quick stand-in."""
        camera = camera or self.camera
        factor = camera.scale / self.camera.scale
        size = QSizeF(self._view.size()) * (factor / self.density)
        painter.drawPixmap(QRectF(camera.offset - self.camera.offset * factor, size), self.pixmap, self._view)

    def _paint(self, part: QRect, layers: list[Layer] | None = None, until: float = math.inf) -> None:
        """`part` is in device pixels. By default all layers are painted."""
        picture, density = self.callouts.picture, self.density
        area = QRectF(QRectF(part).topLeft() / density, QRectF(part).size() / density)
        offset = self.camera.offset + QRectF(self._view).topLeft() / density
        with QPainter(self.pixmap) as painter:
            painter.scale(1 / density, 1 / density)
            painter.setClipRect(part)
            painter.resetTransform()
            painter.translate(offset)
            canvas = Canvas(painter, picture.theme, area.translated(-offset), self.camera.scale, density)
            paint_layers(canvas, picture, layers or self._layers(), until)


def _paper(canvas: Canvas, picture: Picture) -> None:
    canvas.painter.fillRect(canvas.sight.toAlignedRect(), picture.theme.canvas)
