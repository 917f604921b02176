"""A day, period by period. Every figure comes from a fresh flow of its period."""

import dataclasses
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from gridreconf.model import Generator, Scenario, text
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.faulted import with_units_held
from gridreconf.powerflow.kinds import Violation, unsupplied
from gridreconf.search.ranking import weighted_unserved_kw
from gridreconf.studies.tolerated import broken_limits, tripped_violations
from gridreconf.switching.states import island_sources

DayKind = Literal["present", "fixed", "schedule"]


@dataclass(frozen=True, eq=False)
class Period:
    """The network from `time`, for `hours`. `violations` include those that only the margin brings.

    The buses that are `cut_off` from every substation are in an island, or `dead`. The units that feed the
    islands are `running`, by their buses.
    """

    time: str
    hours: float
    scenario: Scenario = dataclasses.field(repr=False)
    load_kw: float
    generation_kw: float
    loss_kw: float
    unused_dg_kw: float
    unserved_kw: float
    min_voltage_pu: float
    feasible: bool
    violations: tuple[Violation, ...]
    cut_off: frozenset[str] = dataclasses.field(default=frozenset(), repr=False)
    dead: frozenset[str] = dataclasses.field(default=frozenset(), repr=False)
    weighted_unserved_kw: float = dataclasses.field(default=0.0, repr=False)
    running: frozenset[str] = dataclasses.field(default=frozenset(), repr=False)

    @classmethod
    def solved(cls, time: str, hours: float, scenario: Scenario) -> "Period":
        flow, index = power_flow(scenario), scenario.network.bus_index
        dead = frozenset(flow.topology.dead_buses)
        running = _running(flow)
        roots = [index[bus] for bus in running]
        islanded = np.flatnonzero(np.isin(flow.topology.source, roots)).tolist()
        return cls(
            time,
            hours,
            scenario,
            float(flow.load_kva.real.sum()),
            sum(each.output_kw for each in flow.generators) if flow.converged else math.nan,
            flow.loss_kw,
            flow.unused_dg_kw,
            flow.unserved_kw,
            flow.min_voltage_pu,
            flow.feasible,
            flow.violations + flow.margin_violations,
            dead.union(scenario.network.buses[at].id for at in islanded),
            dead,
            weighted_unserved_kw(flow),
            running,
        )

    @property
    def open(self) -> frozenset[str]:
        """Open switches and failed branches."""
        return self.scenario.all_open

    def flow(self) -> FlowResult:
        """The whole result. It is solved anew, so that a long schedule stays small."""
        return power_flow(self.scenario)


class Outset(NamedTuple):
    """`falling` has each island's unit whose power falls, and to what. `late` is outside limits already.

    The order ends with the `units_off`.
    """

    scenario: Scenario
    falling: list[tuple[Generator, float]]
    late: bool
    units_off: frozenset[str]


@dataclass(frozen=True, eq=False)
class Change:
    """The switches that move as the period at place `at` begins, from the state `last` to `then`.

    There may be none, where a fault has only to be isolated, or units only to be started and stopped.
    """

    at: int
    time: str
    to_close: tuple[str, ...]
    to_open: tuple[str, ...]
    last: Scenario = dataclasses.field(repr=False)
    then: Scenario = dataclasses.field(repr=False)

    @property
    def operations(self) -> int:
        return len(self.to_close) + len(self.to_open)

    @property
    def isolates(self) -> bool:
        """Whether its order begins with a fault's trip or isolation."""
        return not self.at and _awaits_isolation(self.last)

    @property
    def tags(self) -> dict[str, str]:
        """What to do with each switch, for a diagram."""
        return dict.fromkeys(self.to_close, "Close") | dict.fromkeys(self.to_open, "Open")

    def outset(self) -> Outset:
        """Where its order starts: the switches of the period before, at this period's load.

        An island must shrink before its unit's power falls, so such a unit keeps the power that it had.
        No other starts by itself.
        """
        units, falling = list(self.then.generators), []
        last = power_flow(self.last if self.at else self.last.before_faults())
        for at, each in enumerate(last.generators):
            if each.state == "islanded" and each.unit.available_kw > units[at].available_kw:
                falling.append((each.unit, units[at].available_kw))
                if self.at:
                    units[at] = each.unit
        islands = frozenset(each.bus for each in units if each.mode == "island")
        switching = {name: getattr(self.last, name) for name in ("open", "open_ends", "units_off")}
        before = self.then.replace(generators=tuple(units), **switching)
        idle = islands - _running(last) if self.at else with_units_held(before).units_off
        before = before.replace(units_off=before.units_off | idle)
        late = bool(self.at and last.feasible and broken_limits(power_flow(before)))
        return Outset(before, falling, late, islands - _running(power_flow(self.then)))


@dataclass(frozen=True, eq=False, repr=False)
class Day:
    """The present switches, one configuration or a schedule, through the periods of `scenario.profiles`.

    An energy is NaN if the flow of any period does not converge. Assumed limits that `gave_way` are
    `eased` if the day then holds.
    """

    scenario: Scenario
    kind: DayKind
    periods: tuple[Period, ...]
    search_seconds: float = 0.0
    stopped: bool = False
    gave_way: tuple[Violation, ...] = ()
    eased: bool = False

    def _energy(self, power: str) -> float:
        return math.fsum(period.hours * getattr(period, power) for period in self.periods)

    @property
    def hours(self) -> float:
        return math.fsum(period.hours for period in self.periods)

    @property
    def loss_kwh(self) -> float:
        return self._energy("loss_kw")

    @property
    def unused_dg_kwh(self) -> float:
        return self._energy("unused_dg_kw")

    @property
    def unserved_kwh(self) -> float:
        return self._energy("unserved_kw")

    @property
    def objective(self) -> float:
        """The weighted energies, without the price of operations."""
        return self.scenario.loss_weight * self.loss_kwh + self.scenario.dg_weight * self.unused_dg_kwh

    @property
    def operations(self) -> int:
        """From the present state to the first period, and between periods."""
        return sum(change.operations for change in self.changes)

    @property
    def converged(self) -> bool:
        return math.isfinite(self.loss_kwh)

    @property
    def feasible(self) -> bool:
        """Whether every period is within limits at its stated load."""
        return all(period.feasible for period in self.periods)

    @property
    def holds_margin(self) -> bool:
        """Whether every period is within limits with the margin too."""
        return not any(period.violations for period in self.periods)

    @cached_property
    def changes(self) -> tuple[Change, ...]:
        """Each begins with the lines open at the ends where the orders before it have left them."""
        changes, in_order = [], self.scenario.network.in_order
        left = self.scenario.switched(self.scenario.open)
        for at, period in enumerate(self.periods):
            last = self.periods[at - 1].scenario if at else self.scenario
            if last.all_open != period.open or self._needs_other_steps(at):
                moves = (
                    tuple(in_order(last.all_open - period.open)),
                    tuple(in_order(period.open - last.all_open)),
                )
                last = last.replace(open_ends=left.open_ends) if at else last
                changes.append(Change(at, period.time, *moves, last, period.scenario))
                left = left.switched(period.scenario.open)
        return tuple(changes)

    def _needs_other_steps(self, at: int) -> bool:
        """Whether a fault has to be isolated as that period begins, or a unit to be started or stopped."""
        scenario, period = self.scenario, self.periods[at]
        if at:
            last = self.periods[at - 1]
            return last.running != period.running and last.dead == period.dead
        if not scenario.held_open:
            return False
        if _awaits_isolation(scenario):
            return True
        return _running(power_flow(with_units_held(scenario.at(0)))) != period.running

    def change_at(self, period: int) -> Change | None:
        """The change with which that period begins, if any."""
        return next((change for change in self.changes if change.at == period), None)

    def __repr__(self) -> str:
        standing = "feasible" if self.feasible else "infeasible"
        return (
            f"<Day: loss {self.loss_kwh:.3f} kWh, {text.counted(self.operations, 'operation')}, {standing}>"
        )


def _running(flow: FlowResult) -> frozenset[str]:
    return frozenset(flow.generators[at].unit.bus for at in island_sources(flow))


def _awaits_isolation(scenario: Scenario) -> bool:
    return bool(scenario.isolation.switches - scenario.open) or any(scenario.positions.trip)


def followed(scenario: Scenario, kind: DayKind, open_sets: Sequence[frozenset[str]]) -> Day:
    """The day with these open switches, in which nobody's supply comes and goes after an outage.

    A unit that is cut off all day, and cannot carry its island throughout, is held off. Where supply
    still comes and goes, each period without it has a violation.
    """
    day = steady = as_switched(scenario, kind, open_sets)
    if not scenario.held_open:
        return day
    while failing := _failing_units(steady):
        steady = as_switched(scenario.replace(units_off=steady.scenario.units_off | failing), kind, open_sets)
    if len({period.dead for period in steady.periods}) == 1:
        return Day(scenario, kind, steady.periods)
    never_supplied = frozenset.intersection(*(period.dead for period in day.periods))
    return Day(scenario, kind, tuple(_interrupted(each, each.dead - never_supplied) for each in day.periods))


def _failing_units(day: Day) -> set[str]:
    """The buses of island units that no substation ever reaches, and that are at times dead or overtaxed."""
    alone = {unit.bus for unit in day.scenario.generators if day.scenario.forms_island(unit)}
    alone = alone.intersection(*(period.cut_off for period in day.periods))
    broken = (each for period in day.periods for each in period.violations if not each.when.load_pct)
    overtaxed = {each.element for each in broken if each.on == "unit"}  # Nobody is dropped for a margin.
    return {bus for bus in alone if bus in overtaxed or any(bus in period.dead for period in day.periods)}


def _interrupted(period: Period, buses: frozenset[str]) -> Period:
    if not buses:
        return period
    names, load_kw = sorted(buses), sum(max(0.0, period.scenario.load_kva(bus).real) for bus in buses)
    lost = unsupplied(period.scenario.network, names, load_kw, "intermittent")
    return dataclasses.replace(period, feasible=False, violations=(lost, *period.violations))


def as_switched(scenario: Scenario, kind: DayKind, open_sets: Sequence[frozenset[str]]) -> Day:
    """The day with these open switches in its periods. One set alone stays all day."""
    profiles = scenario.profiles
    assert profiles is not None
    periods = (
        Period.solved(profiles.times[at], profiles.hours[at], scenario.at(at).replace(open=opened))
        for at, opened in zip(range(len(profiles)), itertools.cycle(open_sets))
    )
    first = next(periods)
    if scenario.faults and (tripped := tripped_violations(first.flow())):  # It begins when they have struck.
        first = dataclasses.replace(first, feasible=False, violations=(*tripped, *first.violations))
    return Day(scenario, kind, (first, *periods))
