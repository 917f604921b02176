"""Voltage along each feeder and each feeder's load, before and after."""

import pyqtgraph as pg

from gridreconf.gui.document import Document
from gridreconf.gui.plotting import ChartPlot, Plot
from gridreconf.gui.readouts.comparison import before_and_after
from gridreconf.gui.theme import feeder_colours, theme_changed
from gridreconf.gui.widgets import Follower, column, label, row
from gridreconf.powerflow import FlowResult
from gridreconf.reporting.charts import voltage_band, voltage_chart
from gridreconf.reporting.feeders import feeders_of

_TICK_ROOM_PX = 34


class VoltagePanel(Follower):
    def __init__(self, document: Document) -> None:
        self.profile, self.loads = ChartPlot(), Plot("Feeder or island", "Load (kW)")
        super().__init__(
            document.shown_changed, document.selection.changed, theme_changed(), self.loads.resized
        )
        self._document = document
        self._band_of: tuple[object, ...] = ()
        self.band = 0.0, 0.0
        self.profile.setAccessibleName("Voltage along each feeder")
        self.chosen = pg.ScatterPlotItem(size=11, brush=None)
        self.chosen.setZValue(1)
        self.profile.item.addItem(self.chosen)
        self.bars = [pg.BarGraphItem(x=[], height=[], width=0.4, pen=None) for _ in ("before", "after")]
        for bars in self.bars:
            self.loads.item.addItem(bars)
        self.key = label("", "muted", wrap=True)
        plots = row(self.profile, self.loads)
        plots.setStretch(0, 3)
        plots.setStretch(1, 2)
        box = column(self.key, plots, margin=4, spacing=2)
        box.setStretch(1, 1)
        self.setLayout(box)

    def refresh(self) -> None:
        before, after = before_and_after(self._document)
        if before and after and before.scenario == after.scenario:
            before = None
        if after and not after.converged:
            self.key.setText("The power flow does not converge, so there are no voltages to show.")
        else:
            states = "Grey: before. Colour: after" if before else "Colour: the present state"
            self.key.setText(f"{states}, by feeder. Dashed: the limits.")
        scenario, colours = (after or self._document).scenario, feeder_colours(after) if after else {}
        if (key := (scenario.network, scenario.v_min_pu, scenario.v_max_pu)) != self._band_of:
            self._band_of, self.band = key, voltage_band(scenario)
        self._mark_selection(after)
        self.profile.show_chart(voltage_chart(before, after, self.band, colours))
        self._draw_loads(before, after, colours)

    def _mark_selection(self, result: FlowResult | None) -> None:
        element = self._document.selection.current
        self.chosen.clear()
        if result and result.converged and element and element.kind == "bus":
            at = result.scenario.network.bus_index[element.id]
            if result.topology.energised[at]:
                depth, pen = (
                    len(result.topology.path_to_source(at)),
                    pg.mkPen(self.profile.theme.text, width=2),
                )
                self.chosen.setData([depth], [abs(result.voltage_pu[at])], pen=pen)

    def _draw_loads(
        self, before: FlowResult | None, after: FlowResult | None, colours: dict[int, str]
    ) -> None:
        plot, (old, new) = self.loads, (feeders_of(each) if each else {} for each in (before, after))
        places = {head: at for at, head in enumerate(sorted(old | new))}
        shift, width = (0.2, 0.38) if old else (0.0, 0.7)
        for bars, feeders, offset in zip(self.bars, (old, new), (-shift, shift), strict=True):
            bars.setVisible(bool(feeders))
            if feeders:
                x, height = (
                    [places[head] + offset for head in feeders],
                    [each.load_kw for each in feeders.values()],
                )
                brushes = [colours[head] if feeders is new else plot.theme.dead for head in feeders]
                bars.setOpts(x=x, height=height, width=width, brushes=brushes, pen=pg.mkPen(None))
        heights = [0.0, *(each.load_kw for each in (*old.values(), *new.values()))]
        plot.item.setXRange(-0.6, len(places) - 0.4, padding=0.02)
        plot.item.setYRange(min(heights), max(heights) or 1, padding=0.02)
        ticks = [(at, self._document.network.buses[head].id[:8]) for head, at in places.items()]
        room_px = max([_TICK_ROOM_PX, *(self.fontMetrics().horizontalAdvance(name) + 6 for _, name in ticks)])
        plot.item.getAxis("bottom").setTicks([ticks[:: len(ticks) * room_px // max(1, plot.width()) + 1], []])
        plot.settle()
