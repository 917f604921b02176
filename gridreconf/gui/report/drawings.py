"""A report's diagrams and charts, drawn by the window's own renderers."""

import threading
from concurrent.futures import Future, wait

from PySide6.QtCore import QBuffer, QCoreApplication, QRectF, QSize, QThread, QTimer
from PySide6.QtGui import QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgRenderer

from gridreconf.gui.diagram import HeatMap, Marks
from gridreconf.gui.diagram.export import Look, diagram_svg, paint_diagram, painted_svg
from gridreconf.gui.plotting import ChartPlot
from gridreconf.gui.theme import LIGHT
from gridreconf.gui.theme.palettes import PRINTED
from gridreconf.reporting.charts import Chart
from gridreconf.reporting.report.blocks import Diagram
from gridreconf.studies.work import report_progress

CHART_SIZE = QSize(1022, 250)
_POLL_S = 0.05


def as_svg(block: Chart | Diagram, stop: threading.Event | None) -> str:
    """An `svg` element, to stand in a web page."""
    if isinstance(block, Chart):
        document = _chart_from_gui_thread(block, stop)
    else:
        document = diagram_svg(block.result, block.geometry, _look(block))
    return document[document.index("<svg") :]


def paint(painter: QPainter, box: QRectF, block: Chart | Diagram, stop: threading.Event | None) -> None:
    """Draw into a box on a page."""
    if isinstance(block, Chart):
        QSvgRenderer(as_svg(block, stop).encode()).render(painter, box)
    else:
        paint_diagram(painter, box, block.result, block.geometry, _look(block))


def as_png(block: Diagram, width_px: int, height_px: int) -> bytes:
    """An image to be shown at that size, with twice the pixels, for print."""
    image, buffer = QImage(2 * width_px, 2 * height_px, QImage.Format.Format_RGB32), QBuffer()
    image.fill("white")
    with QPainter(image) as painter:
        paint(painter, QRectF(image.rect()), block, None)
    QImageWriter(buffer, b"png").write(image)
    return bytes(buffer.data().data())


def _look(block: Diagram) -> Look:
    if block.branch_kw:
        return Look(title="", overlay=HeatMap(block.branch_kw, block.legend, on="branch"))
    marks = Marks(block.tags) if block.tags else None
    return Look(title="", overlay=marks, theme=PRINTED if block.monochrome else LIGHT)


def _chart_from_gui_thread(chart: Chart, stop: threading.Event | None) -> str:
    """A plot is a widget, so a worker asks the GUI thread for it, and stays stoppable while it waits."""
    application, drawn = QCoreApplication.instance(), Future[str]()
    if application is None or QThread.currentThread() is application.thread():
        return _chart_svg(chart)

    def draw() -> None:
        try:
            drawn.set_result(_chart_svg(chart))
        except Exception as error:
            drawn.set_exception(error)

    QTimer.singleShot(0, application, draw)
    while not wait([drawn], _POLL_S).done:
        report_progress(1.0, stop, None)
    return drawn.result()


def _chart_svg(chart: Chart) -> str:
    plot, title = ChartPlot(theme=LIGHT), f"{chart.y_label} against {chart.x_label}"
    document = painted_svg(CHART_SIZE, title, lambda painter: plot.print_chart(chart, painter, CHART_SIZE))
    plot.deleteLater()
    return document.decode()
