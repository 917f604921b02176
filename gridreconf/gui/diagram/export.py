"""The diagram as SVG, PNG or PDF, with its title and legend.

None of this needs a window or a display, and it may run in a worker thread once an application exists.
"""

import math
import re
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QPointF, QRectF, QSize, QSizeF
from PySide6.QtGui import QImage, QImageWriter, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from gridreconf.formats.atomic import write_atomically
from gridreconf.gui.diagram.bands import band_margins, paint_bands
from gridreconf.gui.diagram.callouts import Callouts
from gridreconf.gui.diagram.camera import Camera
from gridreconf.gui.diagram.canvas import SYMBOLS_FROM, Canvas
from gridreconf.gui.diagram.layers import network_layers, paint_layers
from gridreconf.gui.diagram.lettering import font
from gridreconf.gui.diagram.look import Look
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.sheet import DiagramSheet
from gridreconf.gui.diagram.space import BORDER_PX
from gridreconf.layout.geometry import Geometry
from gridreconf.model import InputError, text
from gridreconf.powerflow import FlowResult
from gridreconf.reporting.figures import in_a_line
from gridreconf.reporting.limits import limits_checked

__all__ = ["Look", "diagram_svg", "ensure_application", "export_diagram", "paint_diagram", "painted_svg"]

_HEADING_PX, _MARGIN_PX, _NARROWEST_PX = 58, 10, 900
# The longest side of the drawing. A network that needs more loses detail, as it does when zoomed out.
_REPORT_SIDE_PX, _IMAGE_SIDE_PX, _VECTOR_SIDE_PX = 2400, 6000, 60_000
# A report's view from afar is about as wide as its page, so that the names can be read.
_OUTLINE_SIDE_PX = 1200
_LONGEST_PDF_SIDE_PT = 14_400
_PLAIN = Look()
# Qt names its own font alone, often "Sans Serif". A browser that lacks it would fall back on a serif.
_FONT_FAMILY = re.compile(rb'(\sfont-family="[^"]+)')


def ensure_application() -> None:
    """Text needs an application. Where there is none, make one that uses no display."""
    if QApplication.instance() is None:
        _offscreen_application()


@cache
def _offscreen_application() -> QApplication:
    return QApplication(["gridreconf", "-platform", windowless_platform(sys.platform)])


def windowless_platform(system: str) -> str:
    """On Windows, Qt's offscreen platform finds no fonts, and its own needs no display."""
    return "windows" if system == "win32" else "offscreen"


def export_diagram(result: FlowResult, geometry: Geometry, path: str | Path, look: Look = _PLAIN) -> None:
    """Write the diagram atomically, in the format that the name's ending gives."""
    path = Path(path)
    writers = {
        ".svg": (_svg, _VECTOR_SIDE_PX),
        ".png": (_png, _IMAGE_SIDE_PX),
        ".pdf": (_pdf, _VECTOR_SIDE_PX),
    }
    if path.suffix.lower() not in writers:
        raise InputError(
            f"{path.name}: a diagram can be saved as SVG, PNG or PDF. End the name in .svg, .png or .pdf."
        )
    write, longest_px = writers[path.suffix.lower()]
    write_atomically(path, write(_Page(result, geometry, look, longest_px)))


def diagram_svg(result: FlowResult, geometry: Geometry, look: Look = _PLAIN) -> str:
    """An SVG document, with the detail that suits one page."""
    return _svg(_Page(result, geometry, look, _REPORT_SIDE_PX)).decode()


def paint_diagram(
    painter: QPainter, target: QRectF, result: FlowResult, geometry: Geometry, look: Look = _PLAIN
) -> None:
    """Paint the diagram as large as fits, in the middle of `target`."""
    _Page(result, geometry, look, _REPORT_SIDE_PX).paint_into(painter, target)


class _Page:
    """The heading, the diagram and its legend, at a pixel to the unit if `longest_px` allows."""

    def __init__(self, result: FlowResult, geometry: Geometry, look: Look, longest_px: float) -> None:
        ensure_application()
        network = result.scenario.network
        self._picture = Picture(DiagramSheet(network, geometry), result.scenario, result, look)
        self._result = result
        self.title = text.one_line(network.name if look.title is None else look.title)
        bounds = self._picture.sheet.bounds
        extent = bounds[2:] - bounds[:2]
        if longest_px == _REPORT_SIDE_PX and longest_px < SYMBOLS_FROM * extent.max():
            longest_px = _OUTLINE_SIDE_PX
        width, height = (
            extent * min(1.0, longest_px / max(extent.max(), 1.0)) + 2 * (BORDER_PX + 2 + _MARGIN_PX)
        ).tolist()
        width = max(math.ceil(width), _NARROWEST_PX)
        self._top = _HEADING_PX if self.title else 0
        self._bands = band_margins(self._picture, QSize(width, _NARROWEST_PX))
        self.size = QSize(width, math.ceil(height + self._top + self._bands.top() + self._bands.bottom()))

    def paint_into(self, painter: QPainter, target: QRectF, density: float = 4.0) -> None:
        whole = QRectF(0, 0, self.size.width(), self.size.height())
        factor = min(target.width() / whole.width(), target.height() / whole.height())
        painter.save()
        painter.translate(target.center() - whole.center() * factor)
        painter.scale(factor, factor)
        painter.fillRect(whole, self._picture.theme.canvas)
        if self.title:
            self._paint_heading(Canvas(painter, self._picture.theme, whole))
        below = whole.adjusted(0, self._top, 0, 0)
        body = below.marginsRemoved(self._bands).adjusted(_MARGIN_PX, _MARGIN_PX, -_MARGIN_PX, -_MARGIN_PX)
        camera = Camera.fitting(self._picture.sheet.bounds, body).snapped(1)
        paint_bands(painter, self._picture, below, self._bands, density, camera.scale)
        painter.translate(camera.offset)
        canvas = Canvas(painter, self._picture.theme, whole.translated(-camera.offset), camera.scale, density)
        paint_layers(
            canvas, self._picture, network_layers(Callouts(self._picture, camera.scale, body.size()))
        )
        painter.restore()

    def _paint_heading(self, canvas: Canvas) -> None:
        width, theme = self.size.width() - 24, canvas.theme
        whose = "" if self._picture.sheet.is_whole else "Whole network: "
        for top, words, face, colour in (
            (10, self.title, font(18, bold=True), theme.text),
            (33, whose + _summary(self._result), font(12), theme.muted),
        ):
            canvas.text(QRectF(12, top, width, 22), words, face, colour, centred=False)


def _summary(result: FlowResult) -> str:
    if not result.converged:
        return "The power flow does not converge."
    parts = [text.capitalised(in_a_line(result, " · ")), text.counted(len(result.open), "open switch")]
    within = f"within {limits_checked(result.scenario)}"
    parts.append(text.counted(len(result.violations), "violation") if result.violations else within)
    return " · ".join(parts)


def _buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    return buffer


def painted_svg(size: QSize, title: str, paint: Callable[[QPainter], None]) -> bytes:
    """Whatever is painted within that size, as an SVG document."""
    buffer, generator = _buffer(), QSvgGenerator()
    generator.setOutputDevice(buffer)
    generator.setResolution(96)
    generator.setSize(size)
    generator.setViewBox(QRectF(QPointF(), size))
    generator.setTitle(title)
    generator.setDescription("Made by gridreconf")
    with QPainter(generator) as painter:
        paint(painter)
    return _FONT_FAMILY.sub(rb"\1, system-ui, sans-serif", bytes(buffer.data().data()))


def _svg(page: _Page) -> bytes:
    box = QRectF(QPointF(), page.size)
    return painted_svg(page.size, page.title or "One-line diagram", partial(page.paint_into, target=box))


def _png(page: _Page) -> bytes:
    density = 2 if max(page.size.width(), page.size.height()) <= _IMAGE_SIDE_PX / 2 else 1
    buffer, image = _buffer(), QImage(page.size * density, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        page.paint_into(painter, QRectF(image.rect()), density)
    QImageWriter(buffer, b"png").write(image)
    return bytes(buffer.data().data())


def _pdf(page: _Page) -> bytes:
    buffer = _buffer()
    writer = QPdfWriter(buffer)
    points = QSizeF(page.size) * min(0.75, _LONGEST_PDF_SIDE_PT / max(page.size.width(), page.size.height()))
    writer.setPageSize(QPageSize(points, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(96)
    writer.setTitle(page.title)
    writer.setCreator("gridreconf")
    with QPainter(writer) as painter:
        page.paint_into(painter, QRectF(0, 0, writer.width(), writer.height()))
    return bytes(buffer.data().data())
