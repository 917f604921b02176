"""What a restoration has to keep to: every limit in every load state, or the value before the fault."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridreconf.model import InputError, Scenario
from gridreconf.model.scenario import with_more_load
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.grid import build_grid
from gridreconf.powerflow.kernels.records import ISLAND, KVA_BASE, Grid
from gridreconf.powerflow.result import Violation
from gridreconf.powerflow.typed_records import copy_of
from gridreconf.studies.restoration.kernels.records import LoadCases
from gridreconf.studies.tolerated import Tolerated

# For each kind of limit at a bus: its field, the factor to per unit, and the side on which it gives way.
_BUS_LIMITS = {
    "undervoltage": ("v_min", 1.0, -1),
    "overvoltage": ("v_max", 1.0, 1),
    "unit_below_minimum": ("output_min", 1 / KVA_BASE, -1),
    "unit_above_available": ("output_max", 1 / KVA_BASE, 1),
    "unit_above_kva": ("apparent_max", 1 / KVA_BASE, 1),
}
# A value that has not changed must pass, although the search's flows are less exact than a result's.
_SLACK = 3e-8


class LoadState(NamedTuple):
    """A scenario before the fault, with the limits that it broke. `when` opens a sentence about it."""

    scenario: Scenario
    tolerated: Tolerated
    when: str

    def flow(self, switched: Scenario) -> FlowResult:
        """The flow at this load, with the switches, faults and stopped units of another scenario."""
        return power_flow(_switched_like(self.scenario, switched))


def _switched_like(scenario: Scenario, other: Scenario) -> Scenario:
    names = ("open", "locked", "outages", "faults", "units_off")
    return scenario.replace(**{name: getattr(other, name) for name in names})


@dataclasses.dataclass(frozen=True, eq=False)
class Conditions:
    """The flow `before` any fault, and the load states: the stated one first, then margins and others."""

    before: FlowResult
    states: tuple[LoadState, ...]

    @classmethod
    def of(cls, scenario: Scenario, also: Sequence[Scenario] = ()) -> "Conditions":
        """The conditions for the scenario's faults. Raises InputError if a load state has no flow."""
        stated, margin = scenario.replace(faults=frozenset()), scenario.margin_pct
        if any(_units(each) != _units(stated) or each.network != stated.network for each in also):
            raise InputError("Every further load state must have the scenario's own network and units.")
        loads = [(stated, ""), *((_switched_like(each, stated), "At a later load, ") for each in also)]
        loads += [
            (with_more_load(each, percent), f"{f'{when}with' if when else 'With'} {margin:g}% {way} load, ")
            for each, when in (loads if margin else ())
            for way, percent in (("more", margin), ("less", -margin))
        ]
        flows = [power_flow(each) for each, _ in loads]
        for flow, (_, when) in zip(flows, loads, strict=True):
            if not flow.converged:
                raise InputError(_opened(when or "Even before the fault, ", flow.violations[0]).message)
        pairs = zip(flows, loads, strict=True)
        return cls(flows[0], tuple(LoadState(each, Tolerated(flow), when) for flow, (each, when) in pairs))

    def tolerating(self, switched: Scenario) -> "Conditions":
        """Looser conditions, which that state meets as it is."""
        states = (
            each._replace(tolerated=Tolerated(power_flow(each.scenario), each.flow(switched)))
            for each in self.states
        )
        return Conditions(self.before, tuple(states))

    def broken_by(self, result: FlowResult) -> list[Violation]:
        """What a flow at the stated load breaks, in the first load state in which it breaks anything."""
        for state in self.states:
            flow = state.flow(result.scenario) if state.when else result
            if broken := state.tolerated.exceeded(flow) if flow.converged else [flow.violations[0]]:
                return [_opened(state.when, each) for each in broken]
        return []

    def arrays(self, isolated: Scenario) -> tuple[Grid, LoadCases]:
        """The search's own grid, in which every island unit outside the faulted section can be a source."""
        free = isolated.replace(units_off=frozenset())
        grids = [_relaxed(build_grid(_switched_like(each.scenario, free)), each) for each in self.states]
        first = grids[0]
        for grid in grids[1:]:  # A unit with no power in that state keeps its place, and its limit of 0.
            grid.buses["role"] = first.buses["role"]
        return first._replace(curtailable=copy_of(first.curtailable)), LoadCases(
            _rows([grid.buses for grid in grids]),
            np.array([grid.branches["rating"] for grid in grids]),
            _rows([grid.curtailable for grid in grids]),
        )


def _units(scenario: Scenario) -> list[tuple[str, str, bool]]:
    return [(unit.bus, unit.mode, unit.curtailable) for unit in scenario.generators]


def _opened(when: str, violation: Violation) -> Violation:
    message = violation.message
    return (
        dataclasses.replace(violation, message=when + message[0].lower() + message[1:]) if when else violation
    )


def _rows(records: Sequence[np.ndarray]) -> np.ndarray:
    """Stacked as bytes, which is far quicker than by field."""
    return np.array([each.view(np.uint8) for each in records]).view(records[0].dtype)


def _relaxed(grid: Grid, state: LoadState) -> Grid:
    """The grid, with each limit that was broken moved to the value that it had."""
    network, grid = state.scenario.network, grid._replace(branches=copy_of(grid.branches))
    ratings, columns = (
        grid.branches["rating"],
        {kind: grid.buses[each[0]] for kind, each in _BUS_LIMITS.items()},
    )
    for each in state.tolerated.violations.values():
        if each.kind == "overload":
            ratings[network.branch_index[each.element]] *= each.value / each.limit + _SLACK
        elif each.on == "bus" or grid.buses["role"][network.bus_index[each.element]] == ISLAND:
            _, to_pu, side = _BUS_LIMITS[each.kind]
            columns[each.kind][network.bus_index[each.element]] = each.value * to_pu + side * _SLACK
    return grid
