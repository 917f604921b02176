"""The search's objective, its two terms and its neighbourhood, step by step."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg

from gridreconf.gui.control.playback import Playback
from gridreconf.gui.plotting import ChartPlot
from gridreconf.reporting.charts import Chart, Series, trace_chart
from gridreconf.search import SearchEvent

_AXIS_WIDTH_PX = 58


class _StepPlot(ChartPlot):
    """The steps lie along x. A line marks the one on show, and a click goes to another."""

    def __init__(self, playback: Playback) -> None:
        super().__init__()
        self._playback = playback
        self._events: list[SearchEvent] | None = None
        self.marker = pg.InfiniteLine(angle=90)
        self.item.addItem(self.marker, ignoreBounds=True)
        self.item.getAxis("left").setWidth(_AXIS_WIDTH_PX)
        self.item.hideAxis("bottom")
        self.view.scene().sigMouseClicked.connect(self._seek)

    def follow(self) -> None:
        """Draw the run up to the step on show."""
        events, known = self._playback.events.copy(), self._events
        self._events = events
        self.marker.setPen(pg.mkPen(self.theme.dead))
        self.marker.setValue(self._playback.position)
        self.show_chart(self.chart if events == known else self._chart(events), self._playback.position)

    def _chart(self, events: list[SearchEvent]) -> Chart:
        raise NotImplementedError

    def _seek(self, click: Any) -> None:
        self._playback.seek(round(self.item.vb.mapSceneToView(click.scenePos()).x()))


class ObjectivePlot(_StepPlot):
    """The steps still to come show faintly."""

    def __init__(self, playback: Playback) -> None:
        super().__init__(playback)
        self.setAccessibleName("Objective, losses and unused DG at each step of the search")
        self._ahead = pg.PlotCurveItem(connect="finite", antialias=True)
        self.item.addItem(self._ahead)

    def redraw(self) -> None:
        super().redraw()
        for objective in self.chart.series[:1]:
            heights = np.log10(objective.y) if self.chart.logarithmic else objective.y
            self._ahead.setData(heights, pen=pg.mkPen(self.theme.border))

    def _chart(self, events: list[SearchEvent]) -> Chart:
        return replace(trace_chart(events), x_label="")


class NeighbourhoodPlot(_StepPlot):
    def __init__(self, playback: Playback) -> None:
        super().__init__(playback)
        self.setAccessibleName("The neighbourhood k that found each step")
        self.setMinimumHeight(0)
        self.setFixedHeight(44)
        self.item.showGrid(y=False)

    def _chart(self, events: list[SearchEvent]) -> Chart:
        largest = max([3, *(event.k for event in events)])
        steps = np.repeat(np.arange(len(events), dtype=float), 2)
        heights = np.array([(0, event.k) for event in events], float).ravel()
        stems = Series("", steps, heights, "muted", "segments", 4 if len(events) < 100 else 1)
        return Chart("", "k", (stems,), y_ticks=((1, "1"), (largest, str(largest))))
