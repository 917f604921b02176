"""The two studies that give a choice of configurations: the trade-off, and the number of operations."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from gridreconf.gui.document import Document
from gridreconf.gui.export import Export
from gridreconf.gui.studies.panel import Panel
from gridreconf.gui.studies.points import PlotPoint, PointPlot
from gridreconf.gui.table import Column, Listing
from gridreconf.gui.tasks import Job
from gridreconf.gui.widgets import button
from gridreconf.model import Scenario, text
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.reporting import figures
from gridreconf.reporting.verdict import standing
from gridreconf.search.ranking import rank_key
from gridreconf.studies.operations import operations_curve
from gridreconf.studies.tradeoff import tradeoff

_EXPORTED = (figures.LOSSES, figures.UNUSED_DG, figures.NOT_SUPPLIED, figures.HEADROOM)


class _ChoicePanel(Panel[Scenario, Sequence[FlowResult]]):
    """Clicking a point shows its configuration, which can then be taken as the proposal."""

    def __init__(self, document: Document, start: str, plot: PointPlot) -> None:
        super().__init__(document)
        self.plot = plot
        self._picked: int | None = None
        self.start = button(start, self.run, "run", primary=True)
        self.take = button("Take as proposal", self._propose, "apply", "Make the picked point the proposal")
        plot.chosen.connect(self._pick)
        self.assemble([self.start], [self.take], plot)

    def points(self, results: Sequence[FlowResult]) -> list[PlotPoint]:
        raise NotImplementedError

    def marked(self, results: Sequence[FlowResult]) -> int | None:
        raise NotImplementedError

    def present(self, value: Sequence[FlowResult]) -> None:
        self._picked = None
        self.plot.show_points(self.points(value))

    def exported(self, value: Sequence[FlowResult]) -> Export:
        in_order = self.document.network.in_order
        columns = (
            Column("Operations", np.array([self.operations(each) for each in value]), 0),
            *(
                Column(figure.heading, np.array([figure.value(each) for each in value]), 3)
                for figure in _EXPORTED
            ),
            Column("Within limits", ["yes" if each.feasible else "no" for each in value]),
            Column("Open switches", [", ".join(in_order(each.open)) for each in value]),
        )
        return Listing(columns).export("the points")

    def update_controls(self) -> None:
        results = self.current
        picked = self._picked if results else None
        self.start.setVisible(not self.task.running)
        self.start.setEnabled(self.inputs() is not None)
        self.take.setEnabled(picked is not None)
        self.plot.set_marks(picked, self.marked(results) if results else None, results is None)
        if results and picked is not None:
            self.status.say(
                self._figures(results[picked]), "" if standing(results[picked]).level == "good" else "warning"
            )
        elif results:
            found = ("Stopped early, with " if self.stopped else "") + text.counted(
                len(results), "configuration"
            )
            self.status.say(f"{found}. Click one to see it.", "muted")
        elif results is not None:
            remedy = "Let it run to the end." if self.stopped else "Relax a limit or a lock."
            self.status.say(f"No configuration within limits was found. {remedy}", "warning")

    def operations(self, result: FlowResult) -> int:
        return len(result.open ^ self.document.scenario.all_open)

    def _figures(self, result: FlowResult) -> str:
        operations = text.counted(self.operations(result), "operation")
        limits = standing(result).text if result.feasible else "Not feasible."
        return f"{operations}, {figures.in_a_line(result)}. {limits}"

    def _pick(self, at: int) -> None:
        if results := self.current:
            self._picked = at
            scenario = self.document.scenario.replace(open=results[at].scenario.open)
            self.show_state(partial(power_flow, scenario), f"Picked point\n{self._figures(results[at])}")
            self.refresh()

    def _propose(self) -> None:
        """A proposal never breaks the cap of its own scenario, so a point beyond the cap raises it."""
        if not (results := self.current) or self._picked is None:
            return
        document, result = self.document, results[self._picked]
        cap, needed = document.scenario.max_operations, self.operations(result)
        with document.one_step("Choose a proposal"):
            if cap is not None and needed > cap:
                document.edit("Raise the cap", max_operations=needed)
                document.informed.emit(f"The cap on operations is raised from {cap:,} to {needed:,}.")
            document.propose(result)


class TradeoffPanel(_ChoicePanel):
    working = "Gathering the configurations that trade losses against unused DG…"

    def __init__(self, document: Document) -> None:
        super().__init__(
            document, "Find the front", PointPlot("Losses, kW", "Unused DG, kW", "Present weights")
        )

    def inputs(self) -> Scenario | None:
        """Without a price the weights do not matter, nor, without a cap, do the switches that can move."""
        scenario = self.document.scenario
        if not scenario.generators:
            return None
        if scenario.operation_cost:
            return scenario
        capped = scenario.max_operations is not None
        held = {key for key in scenario.open if capped or not scenario.can_operate(key)}
        return scenario.replace(loss_weight=1.0, dg_weight=1.0, open=held)

    def work(self, inputs: Scenario) -> Job:
        scenario, options = self.document.scenario, self.document.study.options
        return lambda stop, progress: [
            point.assess() for point in tradeoff(scenario, options, stop=stop, progress=progress)
        ]

    def advice(self) -> str:
        if not self.document.scenario.generators:
            return "Drag a DG unit onto a bus first: an island unit is what sets losses against unused DG."
        return "Press “Find the front” for the configurations that trade losses against unused DG."

    def points(self, results: Sequence[FlowResult]) -> list[PlotPoint]:
        return [PlotPoint(each.loss_kw, each.unused_dg_kw, each.holds_margin) for each in results]

    def marked(self, results: Sequence[FlowResult]) -> int:
        return results.index(min(results, key=rank_key(self.document.scenario)))


class OperationsPanel(_ChoicePanel):
    working = "Searching for the best result at each number of operations…"

    def __init__(self, document: Document) -> None:
        super().__init__(
            document, "Plot the results", PointPlot("Switch operations", "Objective", "Present cap")
        )

    def inputs(self) -> Scenario:
        """The curve spans every cap, so it does not depend on the present one."""
        return self.document.scenario.replace(max_operations=None)

    def work(self, inputs: Scenario) -> Job:
        options = self.document.study.options
        return lambda stop, progress: [
            point.result.assess()
            for point in operations_curve(inputs, options, stop=stop, progress=progress)
            if point.result.converged
        ]

    def advice(self) -> str:
        return "Press “Plot the results” to see how much of the gain a few operations give."

    def _measure(self, results: Sequence[FlowResult]) -> tuple[str, list[float]]:
        """Restoring load raises the losses, so a restoration is measured by what stays without supply."""
        scenario, unserved_kw = self.document.scenario, [each.unserved_kw for each in results]
        if len({text.kw(each) for each in unserved_kw}) > 1:
            return "Not supplied, kW", unserved_kw
        losses_alone = not scenario.generators and scenario.loss_weight == 1
        return "Losses, kW" if losses_alone else "Objective", [each.objective for each in results]

    def points(self, results: Sequence[FlowResult]) -> list[PlotPoint]:
        measured = zip(results, self._measure(results)[1], strict=True)
        return [PlotPoint(self.operations(each), value, each.holds_margin) for each, value in measured]

    def present(self, value: Sequence[FlowResult]) -> None:
        self.plot.set_labels("Switch operations", self._measure(value)[0])
        spacing = 2 * (1 + max(map(self.operations, value), default=0) // 40)
        self.plot.item.getAxis("bottom").setTickSpacing(levels=[(spacing, 0)])
        super().present(value)

    def marked(self, results: Sequence[FlowResult]) -> int | None:
        cap = self.document.scenario.max_operations
        allowed = [at for at, each in enumerate(results) if cap is not None and self.operations(each) <= cap]
        return max(allowed, default=None)
