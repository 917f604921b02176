"""What a state has to keep to: in each load case every limit, or else the value that it had before."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gridreconf.model import Scenario
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.cases import STATED, LoadCase, generating_buses, load_cases
from gridreconf.powerflow.kinds import Violation, unsupplied
from gridreconf.powerflow.result import Flags
from gridreconf.studies.tolerated import Tolerated


class Condition(NamedTuple):
    """A load case, and the limits that need only get no worse in it.

    `intermittent` marks the buses that had supply at the stated load and none in this case: an island's,
    once its unit has no power. They may lose it again.
    """

    case: LoadCase
    tolerated: Tolerated
    intermittent: Flags

    def flow(self, stated: FlowResult, parallel_kva: Mapping[int, complex] | None = None) -> FlowResult:
        """The flow of the same switches in this case."""
        if self.case == STATED:
            return stated
        return power_flow(self.case.applied(stated.scenario), parallel_kva)

    def broken_by(self, stated: FlowResult) -> list[Violation]:
        flow = self.flow(stated)
        if not flow.converged:
            return [self.case.qualified(flow.violations[0])]
        broken = [*self.tolerated.exceeded(flow), *self._supply_lost(stated, flow)]
        return [self.case.qualified(each) for each in broken]

    def _supply_lost(self, stated: FlowResult, flow: FlowResult) -> Iterator[Violation]:
        lost = stated.topology.energised & ~flow.topology.energised & ~self.intermittent
        if lost.any():
            buses = [flow.scenario.network.buses[at].id for at in np.flatnonzero(lost).tolist()]
            load_kw = float(np.maximum(flow.load_kva.real[lost], 0).sum())
            yield unsupplied(flow.scenario.network, buses, load_kw, "unit_spent")


@dataclasses.dataclass(frozen=True, eq=False)
class Conditions:
    """The stated case comes first. `earlier` has the flows that set what is tolerated, if anything is."""

    each: tuple[Condition, ...]
    earlier: tuple[FlowResult, ...] = ()

    @classmethod
    def strict(cls, scenario: Scenario) -> "Conditions":
        """Every limit, with the scenario's margin."""
        nowhere = np.zeros(len(scenario.network.buses), bool)
        return cls(tuple(Condition(case, Tolerated(), nowhere) for case in load_cases(scenario)))

    @classmethod
    def no_worse_than(cls, scenario: Scenario, later: Sequence[Scenario] = ()) -> "Conditions":
        """Every limit that the scenario keeps, with its margin and at the loads of the `later` periods.

        An island unit that does not run now does not start by itself in those.
        """
        cases, stated = load_cases(scenario, later), power_flow(scenario)
        islands = {unit.bus for unit in scenario.generators if unit.mode == "island"}
        idle = islands - {each.unit.bus for each in stated.generators if each.state == "islanded"}
        held = scenario.replace(units_off=scenario.units_off | idle) if later else scenario
        flows = [stated, *(power_flow(case.applied(held)) for case in cases[1:])]
        live = stated.topology.energised
        each = (
            Condition(case, Tolerated(flow), live & ~flow.topology.energised)
            for case, flow in zip(cases, flows, strict=True)
        )
        return cls(tuple(each), tuple(flows))

    @property
    def tolerated(self) -> Tolerated:
        """What is tolerated at the stated load."""
        return self.each[0].tolerated

    def tripping(self, scenario: Scenario, *interrupted: frozenset[str]) -> "Conditions":
        """These, and the same without the generation at each set of buses that has lost supply."""
        untripped = [each for each in self.each if not each.case.tripped]
        periods = (each.case.later or scenario for each in untripped if not each.case.load_pct)
        generating = frozenset[str]().union(*map(generating_buses, periods))
        known = {each.case.tripped for each in self.each}
        new = [
            buses for buses in dict.fromkeys(each & generating for each in interrupted) if buses not in known
        ]
        more = (each._replace(case=each.case._replace(tripped=buses)) for buses in new for each in untripped)
        return Conditions((*self.each, *more), self.earlier)

    def tolerating(self, stated: FlowResult) -> "Conditions":
        """Looser conditions, which that state meets as it is."""
        looser = (each._replace(tolerated=each.tolerated.with_flow(each.flow(stated))) for each in self.each)
        return Conditions(tuple(looser), self.earlier)

    def broken_by(self, stated: FlowResult) -> list[Violation]:
        """What a state breaks, in the first case in which it breaks anything."""
        for each in self.each:
            if broken := each.broken_by(stated):
                return broken
        return []
