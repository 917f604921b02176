"""The small map in the corner, which shows where the view is while only a part is in sight."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from gridreconf.gui.diagram.areas import Cells, cells_of, trouble_tints
from gridreconf.gui.diagram.camera import Camera
from gridreconf.gui.diagram.colouring import mixed
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.sheet import DiagramSheet
from gridreconf.powerflow.result import Floats

_LARGEST_PX, _INSET_PX = np.array([190.0, 120.0]), 8
# It takes no more than this share of the view's width or height.
_MOST_OF_VIEW = 0.27
# It appears once the drawing is this many times as wide or as high as the view.
_SHOWN_FROM = 1.3


class Overview:
    """`box` is where it was last painted in the widget, and is empty while it is not needed."""

    def __init__(self) -> None:
        self.box = QRectF()
        self._cells: tuple[DiagramSheet, float, Cells] | None = None
        self._image: tuple[Picture, Cells, QImage] | None = None
        self._scale = 1.0

    def paint(self, painter: QPainter, picture: Picture, camera: Camera, body: QRectF, marks: Floats) -> None:
        """`marks` are places to point out, such as the two ends of a connector."""
        bounds, theme, density = picture.sheet.bounds, picture.theme, painter.device().devicePixelRatioF()
        extent, view = np.maximum(bounds[2:] - bounds[:2], 1), np.array([body.width(), body.height()])
        self.box = QRectF()
        if (extent * camera.scale < _SHOWN_FROM * view).all():
            return
        self._scale = float((np.minimum(_LARGEST_PX, _MOST_OF_VIEW * view) / extent).min())
        image = self._image_of(picture, 1 / (self._scale * density))
        size = QSizeF(image.size()) / density
        corner = body.bottomRight() - QPointF(size.width() + _INSET_PX, size.height() + _INSET_PX)
        self.box = QRectF(QPointF(corner.toPoint()), size)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.drawImage(self.box, image)
        painter.setBrush(QColor(0, 0, 0, 0))
        painter.setPen(QColor(theme.dead))
        painter.drawRect(self.box.adjusted(-1, -1, 0, 0))
        sight = QRectF(
            *(self._to_map(camera.to_diagram(end)) for end in (body.topLeft(), body.bottomRight()))
        )
        painter.setPen(QPen(QColor(theme.text), 2))
        painter.drawRect(sight.intersected(self.box))
        for mark in marks:
            painter.fillRect(QRectF(-3, -3, 6, 6).translated(self._to_map(mark)), theme.accent)

    def to_diagram(self, position: QPointF) -> Floats:
        """The point of the diagram that a position on the map stands for."""
        assert self._cells is not None
        within = position - self.box.topLeft()
        return np.asarray(self._cells[2].corner + np.array([within.x(), within.y()]) / self._scale)

    def _to_map(self, point: Floats) -> QPointF:
        assert self._cells is not None
        return self.box.topLeft() + QPointF(*(point - self._cells[2].corner) * self._scale)

    def _image_of(self, picture: Picture, side: float) -> QImage:
        if self._cells is None or self._cells[:2] != (picture.sheet, side):
            self._cells = picture.sheet, side, cells_of(picture.sheet, side)
        cells, theme = self._cells[2], picture.theme
        if self._image is None or self._image[0] is not picture or self._image[1] is not cells:
            palette = [*(mixed(colour, theme.panel, 0.4) for colour in picture.palette), theme.alarm]
            self._image = picture, cells, cells.image(trouble_tints(picture), palette, theme.panel)
        return self._image[2]
