"""Voltage along each feeder and each feeder's load, before and after."""

import numpy as np
import pyqtgraph as pg

from gridreconf.gui.document import Document
from gridreconf.gui.plotting import ChartPlot, Plot
from gridreconf.gui.readouts.comparison import before_and_after
from gridreconf.gui.theme import current_theme, feeder_colours, theme_changed
from gridreconf.gui.widgets import Follower, column, label, row
from gridreconf.powerflow import FlowResult
from gridreconf.studies.charts import voltage_band, voltage_chart

_TICK_ROOM_PX = 34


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


class ProfilePlot(ChartPlot):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setAccessibleName("Voltage along each feeder")
        self._document = document
        self._band_of: tuple[object, ...] = ()
        self.band = 0.0, 0.0
        self.chosen = pg.ScatterPlotItem(size=11, brush=None)
        self.chosen.setZValue(1)
        self.item.addItem(self.chosen)

    def follow(self) -> None:
        """Draw the states on show."""
        before, after = _pair(self._document)
        scenario = after.scenario if after else self._document.scenario
        if (key := (scenario.network, scenario.v_min_pu, scenario.v_max_pu)) != self._band_of:
            self._band_of, self.band = key, voltage_band(scenario)
        self._mark_selection(after)
        self.show_chart(voltage_chart(before, after, self.band, feeder_colours(after) if after else None))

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
        super().__init__(document.shown_changed, document.selection.changed, theme_changed())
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
        self.profile.follow()
        self.bars.redraw()
        self.bars.settle()
