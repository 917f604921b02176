"""Where should this unit go? A heat map on the diagram, and the best ten buses."""

from gridreconf.gui.diagram import HeatMap
from gridreconf.gui.document import Document
from gridreconf.gui.selection import Element
from gridreconf.gui.studies.panel import Panel
from gridreconf.gui.table import TableView
from gridreconf.gui.tasks import Job
from gridreconf.gui.typed import NumberEdit
from gridreconf.gui.widgets import button, label
from gridreconf.model import InputError, Scenario, text
from gridreconf.model.checks import require_number
from gridreconf.powerflow import power_flow
from gridreconf.reporting.notes import site_verdict, siting_method
from gridreconf.studies.siting import Siting, best_sites

Inputs = tuple[Scenario, float]

_HEADINGS = ("Rank", "Bus", "Loss saved kW", "Objective gain", "Lowest pu", "Highest pu", "Limits")
# The size first offered is this share of the load, to one significant digit.
_SHARE_OF_LOAD = 0.05


class SitingPanel(Panel[Inputs, Siting]):
    working = "Trying the unit at the buses…"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.rating = NumberEdit("The size of the connected unit (kW)")
        self.rating.setFixedWidth(self.fontMetrics().horizontalAdvance("000,000.0"))
        self._suggest_size()
        self.rating.editingFinished.connect(self._resize_unit)
        self.start = button(
            "Where should it go?", self._ask, "siting", "Colour the buses by gain", primary=True
        )
        self.place = button("Place it there", self._place, "generator", "Add the unit at the chosen bus")
        self.table = TableView("Best buses")
        self.table.chosen.connect(self._point_out)
        self.assemble([label("Unit (kW)"), self.rating, self.start], [self.place], self.table)
        document.opened.connect(self._suggest_size)

    def inputs(self) -> Inputs:
        return self.document.scenario, self._rating_kw

    def work(self, inputs: Inputs) -> Job:
        return lambda stop, progress: best_sites(*inputs, stop=stop, progress=progress)

    def advice(self) -> str:
        return "Press “Where should it go?” to colour the buses by the gain from a unit of this size."

    def present(self, value: Siting) -> None:
        rows = [
            (
                str(rank),
                site.bus,
                text.number(site.loss_saved_kw),
                text.number(site.gain) if value.by_objective else "",
                text.number(site.min_voltage_pu, 3),
                text.number(site.max_voltage_pu, 3),
                site_verdict(site),
            )
            for rank, site in enumerate(value.best, 1)
        ]
        flagged = {at for at, site in enumerate(value.best) if site.standing == "breaks a limit"}
        self.table.fill(_HEADINGS, rows, (len(_HEADINGS) - 1,), flagged)
        self.table.selectRow(0)

    def update_controls(self) -> None:
        self.start.setVisible(not self.task.running)
        self.place.setEnabled(self.current is not None and self.table.chosen_row >= 0)
        if siting := self.current:
            self.status.say(siting_method(siting), "muted")

    def _suggest_size(self) -> None:
        load_kw = sum(max(bus.p_kw, 0.0) for bus in self.document.network.buses)
        sources = sum(bus.is_source for bus in self.document.network.buses)
        self._rating_kw = float(f"{_SHARE_OF_LOAD * load_kw / sources:.0e}") or 100.0
        self.rating.set_value(self._rating_kw)

    def _resize_unit(self) -> None:
        """A new size is tried at once if the old one's answer was on show."""
        try:
            rating_kw = self.rating.value()
            require_number(self.rating.accessibleName(), rating_kw, 0, above=True)
            self._rating_kw = rating_kw
        except InputError as error:
            self.document.refused.emit(str(error))
        self.rating.set_value(self._rating_kw)
        following = self.value is not None and self.value.scenario == self.document.scenario
        self.follow()
        if following and self.current is None:
            self.run()

    def _ask(self) -> None:
        if self.current:
            self._show_heat_map()
        else:
            self.run()

    def _show_heat_map(self) -> None:
        siting, result = self.current, self.document.result
        if siting and self.isVisible():
            title, unit = ("Gain in the objective", "") if siting.by_objective else ("Loss saved", "kW")
            estimated = " (estimated, but for the best)" if len(siting.exact) < len(siting.gains) else ""
            heat = HeatMap(siting.gains, title + estimated, unit, tuple(site.bus for site in siting.best))
            caption = (
                f"Where a connected unit of {text.kw(siting.rating_kw)} does most good in the present state"
            )
            self.show_state(lambda: result or power_flow(siting.scenario), caption, heat)

    def _point_out(self, at: int) -> None:
        if siting := self.current:
            self._show_heat_map()
            self.document.selection.select(Element.bus(siting.best[at].bus))
            self.refresh()

    def _place(self) -> None:
        if (siting := self.current) and self.table.chosen_row >= 0:
            unit = siting.unit_at(siting.best[self.table.chosen_row].bus)
            self.document.edit("Place a unit", generators=(*self.document.scenario.generators, unit))
