"""The door to the flow for whoever tries many states: a network under load cases, and its evaluator.

Switch states go in as masks, and plain numbers come out, per unit. Only a compiled search needs `arrays`.
"""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gridreconf.model import Scenario
from gridreconf.powerflow import interpreter
from gridreconf.powerflow.cases import LoadCase
from gridreconf.powerflow.grid import build_grid, loads_kva, measured_factors, network_arrays
from gridreconf.powerflow.kernels import cache, curtailment_cache, entry, records
from gridreconf.powerflow.kernels.curtailment import curtail
from gridreconf.powerflow.kernels.evaluating import evaluate
from gridreconf.powerflow.kernels.records import Cases, Grid, Work
from gridreconf.powerflow.kernels.scoring import solve_and_score
from gridreconf.powerflow.kernels.trees import grow_region
from gridreconf.powerflow.kinds import KINDS, Violation
from gridreconf.powerflow.result import Flags, Floats, Indices, Phasors
from gridreconf.powerflow.typed_records import copy_of, new_records, records_from
from gridreconf.powerflow.units import KVA_BASE

_BUS_LIMITS = ("generation", *(kind.field for kind in KINDS.values() if kind.field))
# A value that has not changed must pass, although a search's flows are less exact than a result's.
_SLACK = 3e-8


class Precision(NamedTuple):
    tolerance_pu: float
    most_sweeps: int


EXACT = Precision(1e-11, 500)
# Enough for a loss that is right to about one part in 10^8. A search's answers are solved again, exactly.
SEARCHING = Precision(3e-8, 100)


class Totals(NamedTuple):
    """`excess` is over the limits at the stated loads, and `shortfall` over those within the margin."""

    excess: float
    shortfall: float
    unserved: float
    loss: float
    unused: float


class Tolerance(NamedTuple):
    """In one case: the limits that are `broken` already, and the island buses that `may_go_dead`."""

    broken: Iterable[Violation]
    may_go_dead: Flags


@dataclass(frozen=True, eq=False)
class LoadedGrid:
    """A scenario's grid with the arrays of its load cases. It is never changed, so threads may share it."""

    grid: Grid
    cases: Cases

    @classmethod
    def of(
        cls, scenario: Scenario, cases: Sequence[LoadCase], tolerances: Sequence[Tolerance] = ()
    ) -> "LoadedGrid":
        """The first case is the stated one, whose loss and unused DG count. It is solved last."""
        grid = build_grid(scenario)
        if len(cases) == 1 and not tolerances:
            return cls(grid, _STATED_ONLY)
        keys = [(id(case.later), case.tripped, case.load_pct if tolerances else 0) for case in cases]
        rows = {key: row for row, key in enumerate(dict.fromkeys(keys))}
        unscaled = {key: case._replace(load_pct=0.0) for key, case in zip(keys, cases, strict=True)}
        instants = [case.applied(scenario) for case in unscaled.values()]
        each = new_records(records.CaseRecord, len(cases))
        each["row"], each["scale"] = [rows[key] for key in keys], [1 + case.load_pct / 100 for case in cases]
        each["required"] = [not case.load_pct for case in cases]
        each["preferred"] = ~each["required"]
        each["weight"][0], each["own"][0] = 1.0, True
        arrays = _case_arrays(grid, instants, tolerances)
        if tolerances:
            grid = _relaxed(grid, scenario, tolerances[0].broken)
        return cls(grid, arrays._replace(each=each[::-1].copy()))

    def on_grid(self, grid: Grid) -> "LoadedGrid":
        """The same cases on a changed grid. Any buses that it adds have no load."""
        if self.cases is _STATED_ONLY:
            return LoadedGrid(grid, self.cases)
        loads = new_records(records.LoadRecord, len(grid.buses))
        loads["column"], loads[: len(self.cases.loads)] = -1, self.cases.loads
        return LoadedGrid(grid, self.cases._replace(loads=loads))

    def all_or_nothing(self) -> "LoadedGrid":
        """The margin is required too, and an evaluation ends at the first case that breaks a limit."""
        each = copy_of(self.cases.each)
        each["required"] = True
        return replace(self, cases=self.cases._replace(each=each, ends_at_excess=True))

    def demands(self, positions: Sequence[int] | Indices | slice = slice(None)) -> Phasors:
        """Load less connected generation, by case and bus. Cases are in the order given."""
        cases, each = self.cases, self.cases.each[::-1][positions]
        if not len(cases.factors):
            return np.array([self.grid.buses["demand"]])
        scale, given = each["scale"][:, None], cases.buses[each["row"]]
        found: Phasors = scale * cases.factors[each["row"]][:, cases.loads["profile"]] * cases.loads["load"]
        found[:, cases.loads["column"] >= 0] = scale * given["load"] + given["injection"]
        return found

    @property
    def islands(self) -> list[int]:
        """The buses of the island units, the strongest first."""
        roots = self.grid.roots
        found: list[int] = roots[self.grid.buses["role"][roots] == records.ISLAND].tolist()
        return found

    def island_power(self, positions: Indices) -> Floats:
        """What their units have available, by case."""
        rows, columns = self.cases.each["row"][::-1][positions], self.cases.loads["column"][self.islands]
        power: Floats = self.cases.buses["output_max"][rows][:, columns]
        return power

    def outline(self, positions: Indices) -> Floats:
        """A few powers for each case, in which alike cases are near: each profile's load, and each unit's."""
        cases, rows = self.cases, self.cases.each["row"][::-1][positions]
        sizes = np.bincount(cases.loads["profile"], abs(cases.loads["load"]), cases.factors.shape[1])
        # A unit acts on one feeder, and a profile is spread over all, so the unit counts for more.
        feeders = np.sqrt(1 + max(0, len(self.grid.branches) - len(self.grid.buses)))
        units = cases.buses["output_max"][rows] + cases.buses["generation"][rows]
        return np.hstack(((cases.factors[rows] * sizes)[:, sizes > 0], units * feeders))

    def weighted(self, weights: Mapping[int, float], islands: Sequence[int]) -> "LoadedGrid":
        """Only the cases at those positions. Their loss and unused DG count by weights that add up to 1.

        Just the units at the `islands` run. The grid's own case then counts for nothing, but its currents
        stand for those of all the others in a search's estimates.
        """
        cases, shares = self.cases, np.array(list(weights.values()))
        each = cases.each[::-1][list(weights)]
        rows, buses = each["row"].tolist(), copy_of(self.grid.buses)
        demands = self.demands(list(weights))
        buses["demand"] = shares @ demands if islands or shares.max() == 1 else _equivalent(demands, shares)
        buses["role"][buses["role"] == records.ISLAND] = records.PLAIN
        buses["role"][list(islands)] = records.ISLAND
        rows.append(rows[shares.argmax()])
        given = cases.buses[rows]
        for name in _BUS_LIMITS:
            given[name][-1] = buses[name][cases.loads["column"] >= 0] = shares @ given[name][:-1]
        each["row"], each["weight"], each["own"] = np.arange(len(each)), shares, False
        own = records_from(records.CaseRecord, [(len(each), 1.0, 0.0, False, False, True, 0, 0, 0)])
        if shares.max() == 1:
            own["weight"], own["required"], each = 1.0, True, np.delete(each, shares.argmax())
        curtailable, regulators = cases.curtailable[rows], cases.regulators[rows]
        roots = np.array([*self.grid.roots[buses["role"][self.grid.roots] == records.SUBSTATION], *islands])
        grid = self.grid._replace(
            buses=buses, roots=roots, curtailable=curtailable[-1], regulators=regulators[-1]
        )
        return LoadedGrid(
            grid,
            cases._replace(
                each=np.concatenate((each, own), dtype=own.dtype),  # type: ignore[arg-type]
                factors=cases.factors[rows],
                buses=given,
                ratings=cases.ratings[rows],
                curtailable=curtailable,
                regulators=regulators,
            ),
        )


class Evaluator:
    """One thread's work space. `loops` is the number of closed loops that it has room for."""

    def __init__(
        self, loaded: LoadedGrid, closed: Flags, loops: int = 0, precision: Precision = SEARCHING
    ) -> None:
        grid, cases = loaded.grid, loaded.cases
        self._stated = grid.buses
        if cases is not _STATED_ONLY:  # Each case in turn puts its limits into the grid.
            grid = grid._replace(
                buses=copy_of(grid.buses),
                branches=copy_of(grid.branches) if cases.ratings.size else grid.branches,
                curtailable=copy_of(grid.curtailable),
                regulators=copy_of(grid.regulators),
            )
            cases = cases._replace(sums=new_records(records.SumRecord, len(grid.buses) + 1))
        tally = _blank_tally(precision, len(grid.curtailable) > 0, interpreter.running.get())
        self.closed = closed.copy()
        self._work = records.empty_work(grid, self.closed, loops, copy_of(tally))
        self.arrays = grid, self._work, cases._replace(each=copy_of(cases.each))

    @property
    def loops(self) -> int:
        """The number of closed loops in the last state solved. With no room for them, it has no flow."""
        return int(self._work.tally["chords"][0])

    def totals(self) -> Totals:
        """Solve the whole network, with the switches as `closed` has them."""
        return Totals(*entry.evaluate_all(*self.arrays))

    def add_demands(self, added: Phasors) -> None:
        """Put these on top of the stated demands, in place of any that were added before."""
        buses = copy_of(self._stated)
        buses["demand"] += added
        self.arrays = self.arrays[0]._replace(buses=buses), *self.arrays[1:]

    def by_case(self, states: Flags, dead: int, positions: Indices) -> Floats:
        """The loss, unused DG and excess, by state and case. All are -1 unless just `dead` buses are dead."""
        grid, work, cases = self.arrays
        each = cases.each[::-1][positions]
        figures = np.full((len(states), len(each), 3), -1.0)
        entry.evaluate_states(grid, work, cases._replace(each=each), states, dead, figures)
        return figures

    def dead(self) -> Flags:
        """The buses without supply in the last state solved."""
        found: Flags = self._work.nodes["dead"][self._work.place] != 0
        return found

    def trees(self) -> tuple[Indices, Indices, Phasors]:
        """By bus, in the last state solved: the bus and the branch above it, or -1, and the current."""
        nodes, place = self._work.nodes, self._work.place
        parents = nodes["parent"][place]
        above = np.where(parents > 0, nodes["bus"][parents].astype(np.int64), -1)
        return above, nodes["branch"][place], nodes["current"][place]


def prepare_curtailment() -> int:
    """Load or compile its kernel, and give the address."""
    curtailment_cache.prepare(lambda: curtailment_cache.address_of(curtail, _example()))
    return curtailment_cache.address_of(curtail, ())


@functools.cache
def _blank_tally(precision: Precision, curtails: bool, interpreted: bool) -> Any:
    """The first call loads or compiles the linked kernels. The second record is for a curtailed feeder."""
    tally, example = new_records(records.TallyRecord, 2), _example()
    tally["tolerance"], tally["most_sweeps"] = precision
    if interpreted:
        return tally
    tally["curtail"] = prepare_curtailment() if curtails else 0
    tally["grow_region"] = cache.address_of(grow_region, example)
    tally["solve_and_score"] = cache.address_of(solve_and_score, example)
    tally["evaluate"] = cache.address_of(evaluate, (*example, _STATED_ONLY))
    return tally


def _example() -> tuple[Grid, Work]:
    grid = records.empty_grid()
    return grid, records.empty_work(grid, np.zeros(0, bool), 0, new_records(records.TallyRecord, 0))


def _equivalent(demands: Phasors, shares: Floats) -> Phasors:
    """The one set of demands whose losses are nearest to the mean of the cases', in any configuration.

    A branch loses r (P² + Q²), a sum of two squares. The mean over the cases is a sum of many, of which the
    singular value decomposition keeps the two largest. They are turned so as to resemble the mean demands.
    """
    rows = np.vstack((demands.real, demands.imag)) * np.sqrt(np.tile(shares, 2))[:, None]
    _, directions = np.linalg.eigh(rows @ rows.T)
    first, second = directions[:, -1] @ rows, directions[:, -2] @ rows
    mean = shares @ demands
    best: Phasors = max(first + 1j * second, first - 1j * second, key=lambda each: abs(np.vdot(each, mean)))
    return best * complex(np.exp(1j * np.angle(np.vdot(best, mean))))


_STATED_ONLY = Cases(
    records_from(records.CaseRecord, [(0, 1.0, 1.0, True, False, True, 0, 0, 0)]),
    new_records(records.LoadRecord, 0),
    np.zeros((0, 0)),
    new_records(records.BusInCase, 0, 0),
    np.zeros((0, 0)),
    new_records(records.CurtailableRecord, 0, 0),
    new_records(records.RegulatorRecord, 0, 0),
    new_records(records.SumRecord, 0),
    False,
)


def _case_arrays(stated: Grid, instants: Sequence[Scenario], tolerances: Sequence[Tolerance]) -> Cases:
    """A row for each instant. A bus has a column of its own if more than its profile changes there."""
    network, count = instants[0].network, len(instants)
    arrays, index = network_arrays(network), network.bus_index
    broken = [list(each.broken) for each in tolerances]
    apart = {unit.bus for instant in instants for unit in instant.generators}
    apart |= {edit.bus for instant in instants for edit in instant.load_edits}
    apart |= {each.element for row in broken for each in row if each.on != "branch"}
    if len({(each.v_min_pu, each.v_max_pu) for each in instants}) > 1:
        apart = set(index)
    own = np.zeros(len(index), bool)
    own[[index[bus] for bus in apart]] = True
    own = np.logical_or.reduce([own, *(each.may_go_dead for each in tolerances)])
    names, profile = arrays.profiles
    loads = new_records(records.LoadRecord, len(index))
    loads["load"], loads["profile"] = arrays.grid.buses["demand"] * measured_factors(instants[0]), profile
    loads["column"] = np.where(own, own.cumsum() - 1, -1)
    rated = any(each.on == "branch" for row in broken for each in row)
    cases = _STATED_ONLY._replace(
        loads=loads,
        factors=np.array([[instant.load_factor(name) for name in names] for instant in instants]),
        buses=new_records(records.BusInCase, count, int(own.sum())),
        ratings=np.zeros((count, len(stated.branches) if rated else 0)),
        curtailable=new_records(records.CurtailableRecord, count, len(stated.curtailable)),
        regulators=new_records(records.RegulatorRecord, count, len(stated.regulators)),
    )
    for row, instant in enumerate(instants if own.any() or rated else ()):
        grid, given = build_grid(instant) if row else stated, cases.buses[row]
        if tolerances:
            grid = _relaxed(grid, instant, broken[row])
            given["may_go_dead"] = tolerances[row].may_go_dead[own]
        given["load"] = loads_kva(instant)[own] / KVA_BASE
        given["injection"] = grid.buses["demand"][own] - given["load"]
        for name in _BUS_LIMITS:
            given[name] = grid.buses[name][own]
        cases.curtailable[row], cases.regulators[row] = grid.curtailable, grid.regulators
        if rated:
            cases.ratings[row] = grid.branches["rating"]
    return cases


def _relaxed(grid: Grid, scenario: Scenario, broken: Iterable[Violation]) -> Grid:
    """The grid, with each limit that was broken moved to the value that it had, if the grid holds it."""
    network, buses, branches = scenario.network, copy_of(grid.buses), copy_of(grid.branches)
    for each in broken:
        if each.kind == "overload":
            branches["rating"][network.branch_index[each.element]] *= each.value / each.limit + _SLACK
        elif each.row.field and (each.on == "bus" or network.bus_index[each.element] in grid.roots):
            to_pu = 1.0 if each.on == "bus" else 1 / KVA_BASE
            slack = _SLACK if each.value > each.limit else -_SLACK
            buses[each.row.field][network.bus_index[each.element]] = each.value * to_pu + slack
    return grid._replace(buses=buses, branches=branches)
