"""The strips above and below the diagram, for its caption and its legend. They cover none of it."""

import math

from PySide6.QtCore import QMarginsF, QPointF, QRectF, QSize
from PySide6.QtGui import QPainter, QPixmap

from gridreconf.gui.diagram.canvas import SYMBOLS_FROM, Canvas
from gridreconf.gui.diagram.legend import colour_keys, legend_height, paint_legend, symbol_keys
from gridreconf.gui.diagram.lettering import font
from gridreconf.gui.diagram.picture import Picture

_CAPTION_PX = 30


def band_margins(picture: Picture, view: QSize) -> QMarginsF:
    """The caption takes the top and the legend the bottom."""
    return QMarginsF(
        0, _CAPTION_PX * bool(picture.caption), 0, legend_height(view) * picture.look.display.legend
    )


def paint_bands(
    painter: QPainter, picture: Picture, whole: QRectF, margins: QMarginsF, density: float, scale: float
) -> None:
    theme, body = picture.theme, whole.marginsRemoved(margins)
    canvas = Canvas(painter, theme, whole, density=density)
    if picture.caption:
        band, face = QRectF(whole.topLeft(), body.topRight()), font(13, bold=True)
        painter.fillRect(band, theme.accent_soft)
        canvas.text(band.adjusted(8, 0, -8, 0), picture.caption, face, theme.text)
    if picture.look.display.legend:
        band = QRectF(body.bottomLeft(), whole.bottomRight())
        painter.fillRect(band, theme.canvas)
        painter.fillRect(QRectF(band.left(), band.top(), band.width(), 1), theme.border)
        paint_legend(canvas, picture, band, scale)


class KeptBands:
    """The bands as a pixmap, painted again only when they would say something else."""

    def __init__(self) -> None:
        self._subject: object = None
        self._content: object = None
        self._painted: object = None
        self._pixmap = QPixmap()

    def paint(self, painter: QPainter, picture: Picture, size: QSize, density: float, scale: float) -> None:
        margins = band_margins(picture, size)
        above, below = margins.top(), margins.bottom()
        if not above + below:
            return
        if self._subject != (subject := (picture, scale >= SYMBOLS_FROM)):
            words = [key.words for key in (*colour_keys(picture), *symbol_keys(picture, scale))]
            self._subject, self._content = subject, (picture.look, picture.feeder_colours, words)
        if self._painted != (self._content, size, density):
            self._painted = self._content, size, density
            self._pixmap = QPixmap(math.ceil(size.width() * density), math.ceil((above + below) * density))
            self._pixmap.setDevicePixelRatio(density)
            self._pixmap.fill(picture.theme.canvas)
            with QPainter(self._pixmap) as inner:
                paint_bands(
                    inner, picture, QRectF(0, 0, size.width(), above + below), margins, density, scale
                )
        for top, start, height in ((0, 0, above), (size.height() - below, above, below)):
            if height:
                part = QRectF(0, start * density, self._pixmap.width(), height * density)
                painter.drawPixmap(QPointF(0, top), self._pixmap, part)
