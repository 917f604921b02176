"""The states that a switching order passes through, and their flows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from gridreconf.model import Scenario
from gridreconf.model.switchgear import Switch
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.kinds import Violation
from gridreconf.studies.conditions import Condition
from gridreconf.studies.exchange import ends_of

Action = Literal["close", "open", "start_unit", "adjust_unit", "stop_unit", "trip", "reclose"]
# What an operation acts on: a branch's id, or an island unit's position among the generators.
Operand = str | int


class State(NamedTuple):
    """The open branches, the island units that run, and the set points of those in parallel.

    The branches and units that a fault has `tripped` are off until they are reclosed, whatever the rest says.
    """

    open: frozenset[str]
    running: frozenset[int]
    parallel_kva: tuple[tuple[int, complex], ...] = ()
    tripped: frozenset[Operand] = frozenset()

    def toggled(self, operand: Operand) -> "State":
        if operand in self.tripped:
            return self._replace(tripped=self.tripped - {operand})
        if isinstance(operand, str):
            return State(self.open ^ {operand}, self.running, (), self.tripped)
        return State(self.open, self.running ^ {operand}, (), self.tripped)

    def flow(self, basis: Scenario) -> FlowResult:
        """A flow would give an island to its largest unit, so those that do not run are held off."""
        from gridreconf.powerflow.grid import has_charging  # It loads numba, which the window starts without.

        units = {unit.bus for unit in basis.generators if unit.mode == "island"}
        idle = units - {basis.generators[at].bus for at in self.running if at not in self.tripped}
        opened = self.open.union(each for each in self.tripped if isinstance(each, str))
        if has_charging(basis.network) and not basis.faults:  # It then matters at which end a line is open.
            return power_flow(basis.switched(opened, units_off=idle), dict(self.parallel_kva))
        return power_flow(basis.replace(open=opened, units_off=idle), dict(self.parallel_kva))


def island_sources(result: FlowResult) -> frozenset[int]:
    return frozenset(at for at, each in enumerate(result.generators) if each.state == "islanded")


class Checks(NamedTuple):
    """The load cases in which a step is `required` to keep the limits, the stated first, and the `preferred`.

    A step is flagged for either, but no order gives up the first for the second.
    """

    required: tuple[Condition, ...]
    preferred: tuple[Condition, ...]


@dataclass(frozen=True, eq=False)
class Position:
    """A state with its flow at the stated load. The flows of other cases are run when they are needed."""

    state: State
    flow: FlowResult
    checks: Checks

    def _flows_in(self, conditions: tuple[Condition, ...]) -> list[FlowResult]:
        return [each.flow(self.flow, dict(self.state.parallel_kva)) for each in conditions]

    @cached_property
    def flows(self) -> list[FlowResult]:
        """One for each required case."""
        return self._flows_in(self.checks.required)

    @cached_property
    def _preferred_flows(self) -> list[FlowResult]:
        return self._flows_in(self.checks.preferred)

    @cached_property
    def duty_flows(self) -> list[FlowResult]:
        """Those at the stated load, with each set of tripped units off, and with all of them back."""
        stated = tuple(each for each in self.checks.preferred if not each.case.load_pct)
        return [*self.flows, *self._flows_in(stated)]

    @cached_property
    def stated_excess(self) -> float:
        """A bound on `excess` that takes no further flow."""
        return self.checks.required[0].tolerated.excess(self.flow)

    @cached_property
    def excess(self) -> float:
        cases = zip(self.checks.required[1:], self.flows[1:], strict=True)
        return max([self.stated_excess, *(each.tolerated.excess(flow) for each, flow in cases)])

    @cached_property
    def shortfall(self) -> float:
        """The excess in the preferred cases."""
        cases = zip(self.checks.preferred, self._preferred_flows, strict=True)
        return max((each.tolerated.excess(flow) for each, flow in cases), default=0.0)

    @cached_property
    def broken(self) -> list[Violation]:
        """Each limit that is broken, from the first case that breaks it."""
        conditions = (*self.checks.required, *self.checks.preferred)
        found: dict[tuple[str, str], Violation] = {}
        for condition, flow in zip(conditions, (*self.flows, *self._preferred_flows), strict=True):
            for each in condition.tolerated.exceeded(flow) if flow.converged else flow.violations[:1]:
                found.setdefault((each.kind, each.element), condition.case.qualified(each))
        return list(found.values())

    @cached_property
    def unit_at(self) -> dict[int, int]:
        """For each bus (by index) that is the source of an island, its unit."""
        index = self.flow.scenario.network.bus_index
        return {index[self.flow.generators[at].unit.bus]: at for at in island_sources(self.flow)}

    @cached_property
    def troubled_feeders(self) -> set[int]:
        """The feeders and islands on which a limit is broken."""
        index, buses = self.flow.scenario.network.bus_index, list[int]()
        for condition, flow in zip(self.checks.required, self.flows, strict=True):
            for each in condition.tolerated.exceeded(flow):
                buses += self.ends(each.element) if each.on == "branch" else [index[each.element]]
        return set(self.flow.topology.feeder[buses].tolist()) - {-1}

    def ends(self, branch_id: str) -> tuple[int, int]:
        return ends_of(self.flow, branch_id)

    def is_dead(self, branch_id: str) -> bool:
        """Whether neither end has supply."""
        return not self.flow.topology.energised[list(self.ends(branch_id))].any()

    def island_kva(self, unit: int) -> complex:
        """What a unit gives as the source of an island; failing a solution, the island's load."""
        each, flow = self.flow.generators[unit], self.flow
        if flow.converged:
            return complex(each.output_kw, each.output_kvar)
        bus = flow.scenario.network.bus_index[each.unit.bus]
        return complex(flow.load_kva[flow.topology.source == bus].sum())


class Stage(NamedTuple):
    """One operation, with the states on either side of it, and the `switches` that it works, in turn."""

    action: Action
    operand: Operand
    before: Position
    after: Position
    switches: tuple[Switch, ...] = ()
