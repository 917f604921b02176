"""The states that a switching order passes through, and their flows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from gridreconf.model import Scenario
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.studies.exchange import ends_of
from gridreconf.studies.tolerated import Tolerated

Action = Literal["close", "open", "start_unit", "adjust_unit", "stop_unit"]
# A branch's id, or an island unit's position among the generators.
Switch = str | int


class State(NamedTuple):
    """The open branches, the island units that run, and the set points of those in parallel."""

    open: frozenset[str]
    running: frozenset[int]
    parallel_kva: tuple[tuple[int, complex], ...] = ()

    def toggled(self, switch: Switch) -> "State":
        if isinstance(switch, str):
            return State(self.open ^ {switch}, self.running)
        return State(self.open, self.running ^ {switch})

    def flow(self, basis: Scenario) -> FlowResult:
        """A flow would give an island to its largest unit, so those that do not run are held off."""
        units = {unit.bus for unit in basis.generators if unit.mode == "island"}
        idle = units - {basis.generators[at].bus for at in self.running}
        return power_flow(basis.replace(open=self.open, units_off=idle), dict(self.parallel_kva))


def island_sources(result: FlowResult) -> frozenset[int]:
    return frozenset(at for at, each in enumerate(result.generators) if each.state == "islanded")


@dataclass(frozen=True, eq=False)
class Position:
    """A state with its flow, and the broken limits that do not count against it."""

    state: State
    flow: FlowResult
    tolerated: Tolerated

    @cached_property
    def excess(self) -> float:
        return self.tolerated.excess(self.flow)

    @cached_property
    def unit_at(self) -> dict[int, int]:
        """For each bus (by index) that is the source of an island, its unit."""
        index = self.flow.scenario.network.bus_index
        return {index[self.flow.generators[at].unit.bus]: at for at in island_sources(self.flow)}

    @cached_property
    def troubled_feeders(self) -> set[int]:
        """The feeders and islands on which a limit is broken."""
        index, buses = self.flow.scenario.network.bus_index, list[int]()
        for each in self.tolerated.exceeded(self.flow):
            buses += self.ends(each.element) if each.on == "branch" else [index[each.element]]
        return set(self.flow.topology.feeder[buses].tolist()) - {-1}

    def ends(self, branch_id: str) -> tuple[int, int]:
        return ends_of(self.flow, branch_id)

    def island_kva(self, unit: int) -> complex:
        """What a unit gives as the source of an island; failing a solution, the island's load."""
        each, flow = self.flow.generators[unit], self.flow
        if flow.converged:
            return complex(each.output_kw, each.output_kvar)
        bus = flow.scenario.network.bus_index[each.unit.bus]
        return complex(flow.load_kva[flow.topology.source == bus].sum())


class Stage(NamedTuple):
    """One operation, with the states on either side of it."""

    action: Action
    switch: Switch
    before: Position
    after: Position
