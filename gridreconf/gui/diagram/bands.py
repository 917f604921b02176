"""The strips above and below the diagram, for its caption and its legend. They cover none of it."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from gridreconf.gui.diagram.canvas import Canvas, elided, font
from gridreconf.gui.diagram.legend import legend_height, paint_legend
from gridreconf.gui.diagram.picture import Picture

_CAPTION_PX = 30


def band_heights(picture: Picture, width: float) -> tuple[int, int]:
    """Of the caption and the legend."""
    return _CAPTION_PX * bool(picture.caption), legend_height(width) * picture.look.display.legend


def between_bands(picture: Picture, whole: QRectF) -> QRectF:
    above, below = band_heights(picture, whole.width())
    return whole.adjusted(0, above, 0, -below)


def paint_bands(painter: QPainter, picture: Picture, whole: QRectF, density: float) -> None:
    theme, body = picture.theme, between_bands(picture, whole)
    canvas = Canvas(painter, theme, whole, density=density)
    if picture.caption:
        band, face = QRectF(whole.topLeft(), body.topRight()), font(13, bold=True)
        painter.fillRect(band, theme.accent_soft)
        canvas.text(band, elided(picture.caption, face, band.width() - 16), face, theme.text)
    if picture.look.display.legend:
        band = QRectF(body.bottomLeft(), whole.bottomRight())
        painter.fillRect(band, theme.canvas)
        painter.fillRect(QRectF(band.left(), band.top(), band.width(), 1), theme.border)
        paint_legend(canvas, picture, band)
