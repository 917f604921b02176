"""The search's objective, its two terms and its neighbourhood, step by step."""

import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from gridreconf.gui.control.playback import Playback
from gridreconf.gui.plotting import Plot
from gridreconf.gui.theme import Theme, current_theme
from gridreconf.powerflow.result import Floats
from gridreconf.search import SearchEvent

# Each series: the event's field, its name, and its line's width and style.
SERIES = (
    ("objective", "Objective", 2.5, Qt.PenStyle.SolidLine),
    ("loss_kw", "Losses", 1.5, Qt.PenStyle.DashLine),
    ("unused_dg_kw", "Unused DG", 1.5, Qt.PenStyle.DotLine),
)
_LOGARITHMIC_FROM = 4.0
# On the logarithmic scale, whatever is this much smaller than the largest value rests on the floor.
_DEPTH = 1e-4
_AXIS_WIDTH_PX = 58
_MOST_MARKED = 300


def series_colours(theme: Theme) -> tuple[str, str, str]:
    return theme.accent, theme.text, theme.good


class _StepPlot(Plot):
    """The steps lie along x. A line marks the one on show, and a click goes to another."""

    def __init__(self, playback: Playback, y_label: str) -> None:
        super().__init__("", y_label)
        self._playback = playback
        self.marker = pg.InfiniteLine(angle=90)
        self.item.addItem(self.marker, ignoreBounds=True)
        self.item.getAxis("left").setWidth(_AXIS_WIDTH_PX)
        self.item.hideAxis("bottom")
        self.item.disableAutoRange()
        self.view.scene().sigMouseClicked.connect(self._seek)

    def redraw(self) -> None:
        self.marker.setPen(pg.mkPen(current_theme().dead))
        self.marker.setValue(self._playback.position)
        self.item.setXRange(0, max(1, self._playback.last), padding=0.02)

    def _seek(self, click: Any) -> None:
        self._playback.seek(round(self.item.vb.mapSceneToView(click.scenePos()).x()))


class ObjectivePlot(_StepPlot):
    """The scale turns logarithmic where the values span more than a small factor."""

    def __init__(self, playback: Playback) -> None:
        super().__init__(playback, "kW")
        self.setAccessibleName("Objective, losses and unused DG at each step of the search")
        self.logarithmic = False
        self.curves = {field: pg.PlotCurveItem(connect="finite", antialias=True) for field, *_ in SERIES}
        self._ahead = pg.PlotCurveItem(connect="finite", antialias=True)
        self.infeasible = pg.ScatterPlotItem(symbol="x", size=8, pen=None)
        self._drawn: object = None
        self._heights: dict[str, Floats] = {}
        for each in (self._ahead, *self.curves.values(), self.infeasible):
            self.item.addItem(each)

    def redraw(self) -> None:
        super().redraw()
        theme, events, upto = current_theme(), self._playback.events.copy(), self._playback.position + 1
        if (events, self.height()) != self._drawn:
            self._drawn = events, self.height()
            self._rescale(events)
        for (field, _, width, style), colour in zip(SERIES, series_colours(theme), strict=True):
            pen = pg.mkPen(colour, width=width if upto < _MOST_MARKED else 1, style=style)
            self.curves[field].setData(self._heights[field][:upto], pen=pen)
        objective = self._heights["objective"]
        self._ahead.setData(objective, pen=pg.mkPen(theme.border))
        broken = [
            at
            for at, height in enumerate(objective[:upto])
            if not events[at].feasible and math.isfinite(height)
        ]
        broken = broken[:: len(broken) // 40 + 1]
        self.infeasible.setData(broken, objective[broken], brush=theme.alarm)

    def _rescale(self, events: list[SearchEvent]) -> None:
        values = {field: np.array([getattr(event, field) for event in events], float) for field, *_ in SERIES}
        if not (values["unused_dg_kw"] > 0).any():
            values["unused_dg_kw"][:] = math.nan
        every = np.concatenate(list(values.values()))
        positive = every[every > 0]
        low, high = (float(positive.min()), float(positive.max())) if len(positive) else (0.0, 1.0)
        self.logarithmic = low > 0 and high > _LOGARITHMIC_FROM * low
        if self.logarithmic:
            low = max(low, high * _DEPTH) / (2 if (every == 0).any() else 1)
            self._heights = {field: np.log10(np.maximum(each, low)) for field, each in values.items()}
            self.item.setYRange(math.log10(low), math.log10(high), padding=0.08)
        else:
            self._heights = values
            self.item.setYRange(0 if (every == 0).any() else low * 0.995, high * 1.005, padding=0.08)
        lines = self.height() / self.fontMetrics().height()
        self.item.getAxis("left").setTicks(
            [_logarithmic_ticks(low, high, lines), []] if self.logarithmic else None
        )
        self.set_labels("", "kW (log)" if self.logarithmic else "kW")


def _logarithmic_ticks(low: float, high: float, lines: float) -> list[tuple[float, str]]:
    """As many as suit an axis that is so many lines of text long."""
    lines_a_decade = lines / math.log10(high / low)
    factors = (1, 2, 5) if lines_a_decade > 4.5 else (1, 3) if lines_a_decade > 2.8 else (1,)
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    values = [factor * 10.0**decade for decade in decades for factor in factors]
    return [(math.log10(value), f"{value:,.10g}") for value in values]


class NeighbourhoodPlot(_StepPlot):
    def __init__(self, playback: Playback) -> None:
        super().__init__(playback, "k")
        self.setAccessibleName("The neighbourhood k that found each step")
        self.setMinimumHeight(0)
        self.setFixedHeight(44)
        self.item.showGrid(y=False)
        self.stems = pg.PlotCurveItem(connect="pairs")
        self.item.addItem(self.stems)

    def redraw(self) -> None:
        super().redraw()
        sizes = np.array([event.k for event in self._playback.events], float)
        largest, shown = max(3, int(sizes.max(initial=0))), sizes[: self._playback.position + 1]
        steps = np.flatnonzero(shown)
        heights = np.column_stack([np.zeros(len(steps)), shown[steps]]).ravel()
        pen = pg.mkPen(current_theme().muted, width=4 if len(sizes) < 100 else 1)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        self.stems.setData(np.repeat(steps, 2), heights, pen=pen, connect="pairs")
        self.item.setYRange(0, largest * 1.35, padding=0)
        self.item.getAxis("left").setTicks([[(1, "1"), (largest, str(largest))], []])
