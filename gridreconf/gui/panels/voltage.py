"""Voltage along each feeder and each feeder's load, before and after."""

from functools import lru_cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from gridreconf.gui.document import Document
from gridreconf.gui.plotting import Plot
from gridreconf.gui.readouts.comparison import before_and_after
from gridreconf.gui.theme import current_theme, feeder_colours
from gridreconf.gui.widgets import Follower, column, label, row
from gridreconf.model import Scenario
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.result import Flags, Floats, Indices

_MOST_SMOOTH_BUSES = 1000
_TICK_ROOM_PX = 34


@lru_cache(maxsize=2)
def depths(result: FlowResult) -> Indices:
    """How many branches lie between each bus and its source, by pointer doubling."""
    parent = result.topology.parent_bus
    depth, above = (parent >= 0).astype(np.int64), np.where(parent >= 0, parent, np.arange(len(parent)))
    while (further := depth[above]).any():
        depth, above = depth + further, above[above]
    return depth


def feeder_loads_kw(result: FlowResult) -> dict[int, float]:
    """By each feeder's first bus, or an island's unit."""
    feeder = result.topology.feeder
    fed = feeder >= 0
    sums = np.bincount(feeder[fed], result.load_kva.real[fed], len(feeder))
    return {head: float(sums[head]) for head in np.unique(feeder[fed]).tolist()}


def _pair(document: Document) -> tuple[FlowResult | None, FlowResult | None]:
    """With nothing to compare, there is no 'before'."""
    before, after = before_and_after(document)
    return None if before and after and before.scenario == after.scenario else before, after


class ProfilePlot(Plot):
    def __init__(self, document: Document) -> None:
        super().__init__("Branches from the source", "V (pu)")
        self.setAccessibleName("Voltage along each feeder")
        self._document = document
        self._limits_of: tuple[object, ...] = ()
        self.limits: list[float] = []
        self._curves: list[pg.PlotCurveItem] = []
        self._lines = [pg.InfiniteLine(angle=0) for _ in range(2)]
        self.chosen = pg.ScatterPlotItem(size=11, brush=None)
        self.chosen.setZValue(1)
        self.item.disableAutoRange()
        for each in (*self._lines, self.chosen):
            self.item.addItem(each)

    def redraw(self) -> None:
        theme, (before, after) = current_theme(), _pair(self._document)
        strokes = [(theme.dead, 1.0, *_segments(before, before.topology.energised))] if before else []
        if after:
            colours = feeder_colours(after)
            width = 1.8 if len(after.voltage_pu) <= _MOST_SMOOTH_BUSES else 1.0
            for colour in dict.fromkeys(colours.values()):
                heads = [head for head, each in colours.items() if each == colour]
                strokes.append((colour, width, *_segments(after, np.isin(after.topology.feeder, heads))))
            strokes.append((theme.text, width, *_segments(after, after.topology.feeder < 0)))
        self._stroke(strokes, smooth=len(self._document.network.buses) <= _MOST_SMOOTH_BUSES)
        self._find_limits(after.scenario if after else self._document.scenario)
        for line, limit in zip(self._lines, self.limits, strict=True):
            line.setValue(limit)
            line.setPen(pg.mkPen(theme.muted, style=Qt.PenStyle.DashLine))
        heights = np.concatenate([self.limits, *(y for *_, y in strokes)])
        self.item.setYRange(np.nanmin(heights), np.nanmax(heights), padding=0.06)
        self.item.setXRange(0, max([1, *(x.max(initial=0) for *_, x, _ in strokes)]), padding=0.02)
        self._mark_selection(after)

    def _stroke(self, strokes: list[tuple[str, float, Floats, Floats]], *, smooth: bool) -> None:
        while len(self._curves) < len(strokes):
            self._curves.append(pg.PlotCurveItem())
            self.item.addItem(self._curves[-1])
        for curve in self._curves[len(strokes) :]:
            curve.setData([], [])
        for curve, (colour, width, x, y) in zip(self._curves, strokes, strict=False):
            curve.setData(x, y, connect="pairs", pen=pg.mkPen(colour, width=width), antialias=smooth)

    def _find_limits(self, scenario: Scenario) -> None:
        """The tightest of the buses' limits."""
        if (key := (scenario.network, scenario.v_min_pu, scenario.v_max_pu)) != self._limits_of:
            buses = [bus for bus in scenario.network.buses if not bus.is_source] or scenario.network.buses
            lows, highs = zip(*map(scenario.limits_pu, buses), strict=True)
            self._limits_of, self.limits = key, [max(lows), min(highs)]

    def _mark_selection(self, result: FlowResult | None) -> None:
        element = self._document.selection.current
        self.chosen.clear()
        if result and result.converged and element and element.kind == "bus":
            at = result.scenario.network.bus_index[element.id]
            if result.topology.energised[at]:
                pen = pg.mkPen(current_theme().text, width=2)
                self.chosen.setData(
                    [len(result.topology.path_to_source(at))], [abs(result.voltage_pu[at])], pen=pen
                )


def _segments(result: FlowResult, chosen: Flags) -> tuple[Floats, Floats]:
    """A line from each chosen bus to the one that feeds it."""
    parent = result.topology.parent_bus
    fed = np.flatnonzero(chosen & (parent >= 0) & result.converged)
    ends = np.column_stack([parent[fed], fed]).ravel()
    return depths(result)[ends].astype(float), np.abs(result.voltage_pu[ends])


class FeederBars(Plot):
    def __init__(self, document: Document) -> None:
        super().__init__("Feeder or island", "Load (kW)")
        self._document = document
        self.before, self.after = (pg.BarGraphItem(x=[], height=[], width=0.4, pen=None) for _ in range(2))
        self.item.addItem(self.before)
        self.item.addItem(self.after)
        self.item.disableAutoRange()
        self.resized.connect(self.redraw)

    def redraw(self) -> None:
        before, after = _pair(self._document)
        old, new = (feeder_loads_kw(each) if each else {} for each in (before, after))
        places = {head: at for at, head in enumerate(sorted(old.keys() | new.keys()))}
        shift, width = (0.2, 0.38) if old else (0.0, 0.7)
        colours = feeder_colours(after) if after else {}
        for bars, loads, offset, brushes in (
            (self.before, old, -shift, [current_theme().dead] * len(old)),
            (self.after, new, shift, [colours[head] for head in new]),
        ):
            bars.setVisible(bool(loads))
            if loads:
                x = [places[head] + offset for head in loads]
                bars.setOpts(
                    x=x, height=list(loads.values()), width=width, brushes=brushes, pen=pg.mkPen(None)
                )
        heights = [0.0, *old.values(), *new.values()]
        self.item.setRange(
            xRange=(-0.6, len(places) - 0.4), yRange=(min(heights), max(heights) or 1), padding=0.02
        )
        buses = self._document.network.buses
        ticks = [(at, buses[head].id[:8]) for head, at in places.items()]
        room_px = max([_TICK_ROOM_PX, *(self.fontMetrics().horizontalAdvance(name) + 6 for _, name in ticks)])
        self.item.getAxis("bottom").setTicks([ticks[:: len(ticks) * room_px // max(1, self.width()) + 1], []])


class VoltagePanel(Follower):
    def __init__(self, document: Document) -> None:
        super().__init__(document.shown_changed, document.selection.changed)
        self._document = document
        self.profile, self.bars = ProfilePlot(document), FeederBars(document)
        self.key = label("", "muted", wrap=True)
        plots = row(self.profile, self.bars)
        plots.setStretch(0, 3)
        plots.setStretch(1, 2)
        box = column(self.key, plots, margin=4, spacing=2)
        box.setStretch(1, 1)
        self.setLayout(box)

    def refresh(self) -> None:
        before, after = _pair(self._document)
        if after and not after.converged:
            key = "The power flow does not converge, so there are no voltages to show."
        else:
            states = "Grey: before. Colour: after" if before else "Colour: the present state"
            key = f"{states}, by feeder. Dashed: the limits."
        self.key.setText(key)
        for plot in (self.profile, self.bars):
            plot.redraw()
            plot.settle()
