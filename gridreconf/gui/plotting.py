"""A pyqtgraph plot in the application's theme. Importing it takes a while, so panels do so late."""

import html
import math
from collections.abc import Iterable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QPainter, QResizeEvent
from PySide6.QtWidgets import QWidget

from gridreconf.gui.theme import Theme, current_theme, theme_changed
from gridreconf.gui.widgets import column
from gridreconf.powerflow.result import Floats
from gridreconf.reporting.charts import SAMPLES, Chart, Series

_DASHES = {"dashed": Qt.PenStyle.DashLine, "dotted": Qt.PenStyle.DotLine}
# Wide, smooth lines are slow to paint, so a chart with more points has thin, plain ones.
_MOST_SMOOTH_POINTS = 4000
_MOST_POINTS_ON_A_WIDE_LINE = 300


class Plot(QWidget):
    """A quiet plot with no mouse zoom or menu. `item` is its PlotItem, and `view` its PlotWidget.

    Override `redraw`, which is called again after every change of theme. A `theme` that is given stays.
    """

    resized = Signal()

    def __init__(self, x_label: str, y_label: str, theme: Theme | None = None) -> None:
        super().__init__()
        self.theme = theme or current_theme()
        self.view = pg.PlotWidget(self, enableMenu=False)
        self.view.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.item = self.view.getPlotItem()
        self.item.setMouseEnabled(False, False)
        self.item.hideButtons()
        self.item.showGrid(y=True, alpha=0.15)
        self.item.setContentsMargins(2, 6, 10, 2)
        self._labels = {"bottom": x_label, "left": y_label}
        self.setAccessibleName(f"{y_label} against {x_label}")
        self.setMinimumHeight(70)
        self.setLayout(column(self.view))
        self._style()
        if theme is None:
            theme_changed().connect(self._restyle)

    def set_labels(self, x_label: str, y_label: str) -> None:
        self._labels = {"bottom": x_label, "left": y_label}
        self._style()

    def redraw(self) -> None:
        """Draw the contents in the colours of `theme`."""

    def settle(self) -> None:
        """Call after redrawing, or pyqtgraph applies new ranges while it paints, and paints twice."""
        self.view.scene().prepareForPaint()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.resized.emit()

    def _restyle(self, theme: Theme) -> None:
        self.theme = theme
        self._style()
        self.redraw()

    def _style(self) -> None:
        theme = self.theme
        self.view.setBackground(theme.panel)
        for side, label in self._labels.items():
            axis = self.item.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=1)
            axis.setPen(theme.dead)
            axis.setTextPen(theme.muted)
            axis.setLabel(html.escape(label) or None, color=theme.muted)
            axis.resizeEvent()  # Centres the new label, which an axis of fixed size would not do.


class ChartPlot(Plot):
    """Draws a `Chart`, in the window or for a report. Curves are reused, so a replay costs little."""

    def __init__(self, theme: Theme | None = None) -> None:
        super().__init__("", "", theme=theme)
        self.chart = Chart("", "", ())
        self.curves: list[pg.PlotCurveItem] = []
        self.crosses = pg.ScatterPlotItem(symbol="x", size=8, pen=None, useCache=False)
        self.crosses.setZValue(1)
        self.item.addItem(self.crosses)
        self.item.disableAutoRange()
        self._upto = math.inf
        self.resized.connect(self._rescale)

    def show_chart(self, chart: Chart, upto: float = math.inf) -> None:
        """Points beyond `upto` on the x axis are left out, but count for the scales."""
        is_new, self.chart, self._upto = chart is not self.chart, chart, upto
        if is_new:
            self._rescale()
        self.redraw()
        self.settle()

    def print_chart(self, chart: Chart, painter: QPainter, size: QSize) -> None:
        """Draw on another device than the screen, on which the plot never appears."""
        # Qt's SVG renderer gives a frame with no pen a black one.
        self.item.vb.border = None
        self.item.vb.borderRect.hide()
        self.setStyleSheet("font-size: 12px;")
        self.resize(size)
        self.grab()  # Lays the plot out.
        self.show_chart(chart)
        self.grab()  # An axis learns its width by being painted.
        self.item.layout.activate()
        self.settle()
        box = QRectF(0, 0, size.width(), size.height())
        self.view.scene().render(painter, box, box)

    def redraw(self) -> None:
        lines = [each for each in self.chart.series if each.style != "crosses"]
        while len(self.curves) < len(lines):
            self.curves.append(pg.PlotCurveItem())
            self.item.addItem(self.curves[-1])
        for curve in self.curves[len(lines) :]:
            curve.setData([], [])
        smooth = sum(len(line.x) for line in lines) <= _MOST_SMOOTH_POINTS
        for curve, line in zip(self.curves, lines, strict=False):
            (x, y), in_pairs = self._points(line), line.style == "segments"
            wide = smooth and (in_pairs or len(x) < _MOST_POINTS_ON_A_WIDE_LINE)
            style = _DASHES.get(line.style, Qt.PenStyle.SolidLine)
            pen = pg.mkPen(colour_in(self.theme, line.colour), width=line.width if wide else 1, style=style)
            pen.setCapStyle(Qt.PenCapStyle.FlatCap)
            curve.setData(x, y, connect="pairs" if in_pairs else "finite", pen=pen, antialias=smooth)
        self.crosses.clear()
        for each in self.chart.series:
            if each.style == "crosses":
                self.crosses.addPoints(*self._points(each), brush=colour_in(self.theme, each.colour))

    def _points(self, series: Series) -> tuple[Floats, Floats]:
        shown = ~(series.x > self._upto)
        return series.x[shown], np.log10(series.y[shown]) if self.chart.logarithmic else series.y[shown]

    def _rescale(self) -> None:
        chart = self.chart
        left, right = _span([each.x for each in chart.series])
        low, high = _span([np.log10(each.y) if chart.logarithmic else each.y for each in chart.series])
        high = max([high, *(1.25 * place for place, _ in chart.y_ticks)])
        self.item.setXRange(left, max(right, left + 1), padding=0.02)
        self.item.setYRange(low, high, padding=0.08)
        lines = self.height() / self.fontMetrics().height()
        ticks = _logarithmic_ticks(low, high, lines) if chart.logarithmic else list(chart.y_ticks)
        self.item.getAxis("left").setTicks([ticks, []] if ticks else None)
        self.item.getAxis("bottom").setTicks([list(chart.x_ticks), []] if chart.x_ticks else None)
        if self._labels != {"bottom": chart.x_label, "left": chart.y_label}:
            self.set_labels(chart.x_label, chart.y_label)


def key_of(series: Iterable[Series], theme: Theme) -> str:
    """The sample and the name of each series that has a name and a point, as rich text."""
    return " &nbsp; &nbsp; ".join(
        f'<b style="color: {colour_in(theme, each.colour)}">{SAMPLES[each.style]}</b> '
        + html.escape(each.name)
        for each in series
        if each.name and len(each.x)
    )


def colour_in(theme: Theme, colour: str) -> str:
    """A series' colour, as #rrggbb."""
    return getattr(theme, colour, colour)


def _span(values: list[Floats]) -> tuple[float, float]:
    """The least and the greatest known value, moved a little apart if they are one."""
    known = np.concatenate([[], *values])
    known = known[np.isfinite(known)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
    apart = (0.005 * abs(low) or 1.0) * (low == high)
    return low - apart, high + apart


def _logarithmic_ticks(low: float, high: float, lines: float) -> list[tuple[float, str]]:
    """Between two powers of ten, as many as suit an axis that is so many lines of text long."""
    lines_a_decade = lines / (high - low)
    factors = (1, 2, 5) if lines_a_decade > 4.5 else (1, 3) if lines_a_decade > 2.8 else (1,)
    decades = range(math.floor(low), math.ceil(high) + 1)
    values = [factor * 10.0**decade for decade in decades for factor in factors]
    return [(math.log10(value), f"{value:,.10g}") for value in values]
