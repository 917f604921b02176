"""Load cases: the loads and generation, other than the stated, under which a state must keep its limits."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from gridreconf.model import Generator, LoadEdit, Scenario
from gridreconf.model.scenario import with_more_load
from gridreconf.powerflow.kinds import Violation, When
from gridreconf.powerflow.result import Flow

# What a case leaves to the state that it is applied to.
_SWITCHING = ("open", "locked", "outages", "faults", "units_off", "remote_only", "open_ends", "onsets")


class LoadCase(NamedTuple):
    """The loads and units of a `later` period, if any, with every load `load_pct` higher.

    Generation at the `tripped` buses is off: connected units, and negative loads too.
    """

    later: Scenario | None = None
    load_pct: float = 0.0
    tripped: frozenset[str] = frozenset()

    def applied(self, scenario: Scenario) -> Scenario:
        """The scenario's switches, faults and stopped units, under this case."""
        if self.later is not None:
            own = {name: getattr(scenario, name) for name in _SWITCHING}
            same = all(getattr(self.later, name) == value for name, value in own.items())
            scenario = self.later if same else self.later.replace(**own)
        if self.load_pct:
            scenario = with_more_load(scenario, self.load_pct)
        return _without_generation(scenario, self.tripped) if self.tripped else scenario

    def qualified(self, violation: Violation) -> Violation:
        """The violation, as it is met in this case."""
        return violation.met(When(self.later is not None, self.load_pct, bool(self.tripped)))


STATED = LoadCase()


def load_cases(
    scenario: Scenario,
    later: Sequence[Scenario] = (),
    *,
    margin_pct: float | None = None,
    tripped: Sequence[frozenset[str]] = (),
) -> list[LoadCase]:
    """The stated case, and then each combination of tripped generation, a period and the margin.

    The margin is by default the scenario's.
    """
    margin = scenario.margin_pct if margin_pct is None else margin_pct
    return [
        LoadCase(period, percent, buses)
        for buses in (frozenset[str](), *tripped)
        for period in (None, *later)
        for percent in ((0.0, margin, -margin) if margin else (0.0,))
    ]


def generating_buses(scenario: Scenario) -> frozenset[str]:
    """Those with a connected unit, or a negative load."""
    units = (unit.bus for unit in scenario.generators if unit.mode == "connected")
    return frozenset((*units, *_negative_loads(scenario)))


def dead_buses(result: Flow) -> frozenset[str]:
    return frozenset(result.topology.dead_buses)


def _negative_loads(scenario: Scenario) -> list[str]:
    from gridreconf.powerflow.grid import loads_kva  # It loads numba, which the window starts without.

    buses = scenario.network.buses
    return [buses[at].id for at in (loads_kva(scenario).real < 0).nonzero()[0].tolist()]


def _without_generation(scenario: Scenario, buses: frozenset[str]) -> Scenario:
    units = tuple(_tripped(unit) if unit.bus in buses else unit for unit in scenario.generators)
    no_load = (LoadEdit(bus, 0.0, 0.0) for bus in _negative_loads(scenario) if bus in buses)
    return scenario.replace(generators=units, load_edits=(*scenario.load_edits, *no_load))


def _tripped(unit: Generator) -> Generator:
    """A connected unit gives nothing, not even reactive power. It keeps its place among the units."""
    if unit.mode != "connected":
        return unit
    return dataclasses.replace(unit, availability=0.0, min_kw=0.0, min_kvar=0.0, max_kvar=0.0)
