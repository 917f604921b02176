"""A scenario as the searches see it: which switches may move, and a radial state to start from."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gridreconf.model import Scenario
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.cases import STATED, load_cases
from gridreconf.powerflow.evaluator import Evaluator, LoadedGrid
from gridreconf.powerflow.faulted import tripped_generation
from gridreconf.powerflow.grid import branch_mask, link_up, loads_kva, network_arrays, reach
from gridreconf.powerflow.kernels import records
from gridreconf.powerflow.kernels.records import Grid
from gridreconf.powerflow.result import Flags, Floats, Indices
from gridreconf.powerflow.topology import DisjointSets
from gridreconf.powerflow.typed_records import copy_of, new_records
from gridreconf.search.ranking import CRITICAL_WEIGHT, EXCESS_TIE, Score, Weights, weights_of

# What leaving a bus without load dead is taken to cost, so that restoration still reaches it. An
# empty bus is not worth operations that are capped.
_TOKEN_LOAD = 1e-8


@dataclass(frozen=True)
class Problem:
    """Masks follow `grid.branches`: the network's own, then the virtual ones of load shedding.

    `opening_cost` is the change in operations when a branch opens: 1 if it is closed at present,
    -1 if it is open, and 0 if it is virtual. `must_supply` leaves out only the buses that an outage has
    cut off. The load cases reach from a share of `rise` above the grid's own load to `fall` below it, and
    `loops` is the number of loops that cannot be opened. A `warm` start is one that the caller chose.
    """

    scenario: Scenario
    loaded: LoadedGrid
    weights: Weights
    present: Flags
    movable: Flags
    opening_cost: NDArray[np.int8]
    start: Flags
    must_supply: Flags
    rise: float = 0.0
    fall: float = 0.0
    loops: int = 0
    warm: bool = False
    most_operations: int | None = None
    estimate_slack: float = 0.0

    @property
    def grid(self) -> Grid:
        return self.loaded.grid

    @cached_property
    def ties(self) -> int:
        """The number of open switches that may close: the same in every radial state."""
        return int(np.count_nonzero(self.movable & ~self.start))

    @cached_property
    def islands(self) -> int:
        return int(np.count_nonzero(self.grid.buses["role"] == records.ISLAND))

    @cached_property
    def ends(self) -> list[tuple[int, int]]:
        """Each branch's from bus and to bus."""
        return list(zip(*(self.grid.branches[end].tolist() for end in ("from_bus", "to_bus")), strict=True))

    @property
    def loads(self) -> Floats:
        """By bus, the active load that counts as unserved when it is dead."""
        found: Floats = self.grid.buses["load"]
        return found

    @property
    def has_ratings(self) -> bool:
        return bool(np.isfinite(self.grid.branches["rating"]).any())

    @property
    def resistances(self) -> Floats:
        found: Floats = self.grid.branches["z"].real
        return found

    @property
    def cap(self) -> int:
        cap = self.most_operations
        return len(self.present) if cap is None else min(cap, len(self.present))

    @property
    def sheds(self) -> bool:
        return len(self.grid.buses) > len(self.scenario.network.buses)

    @property
    def has_controls(self) -> bool:
        """Whether any unit's output answers to the flow, which estimates cannot foresee."""
        return len(self.grid.curtailable) + len(self.grid.regulators) > 0

    @property
    def curtails(self) -> bool:
        return len(self.grid.curtailable) > 0

    def critical_at_stake(self) -> Flags:
        """The buses with critical load that may be left dead."""
        critical = np.array([bus.critical for bus in self.scenario.network.buses])
        critical &= loads_kva(self.scenario).real > 0
        at_stake: Flags = np.pad(critical, (0, int(self.sheds))) & ~self.must_supply
        return at_stake

    def operations(self, closed: Flags) -> int:
        costs, all_open = self._operation_terms
        return int(all_open - costs.dot(closed))

    @cached_property
    def _operation_terms(self) -> tuple[Floats, float]:
        costs = self.opening_cost.astype(float)
        return costs, float(costs @ self.present)

    def configured(self, closed: Flags) -> Scenario:
        """The scenario with these switch states. Failed branches keep the state that it gives them."""
        lines = self.scenario.network.branches
        moved = np.flatnonzero(closed[: len(lines)] != self.present[: len(lines)]).tolist()
        return self.scenario.replace(open=self.scenario.open ^ {lines[at].id for at in moved})

    def evaluator(self, closed: Flags) -> Evaluator:
        return Evaluator(self.loaded, closed, self.loops)

    def score(self, evaluator: Evaluator) -> Score:
        """Solve the evaluator's state."""
        excess, shortfall, unserved, loss, unused = evaluator.totals()
        excess = excess if excess > EXCESS_TIE else 0.0
        shortfall = shortfall if shortfall > EXCESS_TIE else 0.0
        return Score(excess, shortfall, unserved, loss, unused, self.operations(evaluator.closed))

    def dead(self, closed: Flags) -> Flags:
        evaluator = self.evaluator(closed)
        evaluator.totals()
        return evaluator.dead()

    def cuts_supply(self, evaluator: Evaluator) -> bool:
        """Whether the state just solved leaves a bus dead that must not be."""
        return self.sheds and bool((evaluator.dead() & self.must_supply).any())

    def forest(self, preferred: Iterable[int]) -> Flags:
        """A radial state: the branches that must stay closed, then those given, while they form no loop."""
        roots, ends = self.grid.roots.tolist(), self.ends
        closed: Flags = self.present & ~self.movable
        sets = DisjointSets(len(self.grid.buses))
        for root in roots:
            sets.join(roots[0], root)
        for at in np.flatnonzero(closed).tolist():
            sets.join(*ends[at])
        closed[[at for at in preferred if sets.join(*ends[at])]] = True
        return closed

    def at_island_units(self) -> Flags:
        """The branches that end on an island unit's bus."""
        island, lines = self.grid.buses["role"] == records.ISLAND, self.grid.branches
        touching: Flags = island[lines["from_bus"]] | island[lines["to_bus"]]
        return touching


def operable(scenario: Scenario) -> Flags:
    held = branch_mask(scenario.network, scenario.fixed | scenario.held_open)
    return network_arrays(scenario.network).switchable & ~held


def pose(before: FlowResult, may_shed: Collection[str] = ()) -> Problem:
    """The problem of supplying every bus that can be reached, from the radial state nearest to this one."""
    scenario, present = before.scenario, before.topology.closed
    loaded, movable = LoadedGrid.of(scenario, [STATED]), operable(scenario)
    grid = loaded.grid
    if before.topology.dead_sections:
        reachable = reach(scenario.network, present | movable, set(grid.roots.tolist()), set())
        movable &= np.isin(grid.branches["from_bus"], list(reachable))
    must_supply = before.topology.energised | (not scenario.held_open)
    must_supply[[scenario.network.bus_index[bus] for bus in may_shed]] = False
    problem = Problem(
        scenario,
        loaded,
        weights_of(scenario),
        present,
        movable,
        opening_cost=present.view(np.int8) * np.int8(2) - np.int8(1),
        start=present,
        must_supply=must_supply,
        most_operations=scenario.max_operations,
    )
    if scenario.margin_pct or scenario.faults:
        problem = with_margin(problem, scenario.margin_pct, _less_load_can_harm(scenario, grid))
    settled = all(result.state != "standby" for result in before.generators)
    if before.radial and settled and not before.topology.dead_sections:
        return problem
    return replace(problem, start=problem.forest(_closing_order(problem, before).tolist()))


def with_margin(problem: Problem, percent: float, either_way: bool) -> Problem:
    """The problem under that margin's load cases, each also without any generation that has tripped."""
    scenario = problem.scenario
    cases = load_cases(scenario, margin_pct=percent, tripped=tripped_generation(scenario))
    loaded = LoadedGrid.of(scenario, [each for each in cases if either_way or each.load_pct >= 0])
    loaded = loaded.on_grid(problem.grid)
    return replace(problem, loaded=loaded, rise=percent / 100, fall=percent / 100 if either_way else 0.0)


def _less_load_can_harm(scenario: Scenario, grid: Grid) -> bool:
    """False where power only flows outwards, so that less load means less current and less voltage drop."""
    buses, roots = grid.buses, grid.buses[grid.roots]
    signed = np.concatenate((buses["demand"], grid.branches["z"]))
    return bool(
        grid.general
        or any(unit.mode == "connected" or unit.min_kw for unit in scenario.generators)
        or min(signed.real.min(), signed.imag.min()) < 0
        or buses["v_max"].min() < np.abs(roots["v_set"]).max()
    )


def started_from(problem: Problem, opened: Iterable[str]) -> Problem:
    """Begin at the radial state nearest to these open switches, unless the cap on operations forbids it."""
    network = problem.scenario.network
    is_open = branch_mask(network, frozenset(filter(network.branch_index.__contains__, opened)))
    order = np.lexsort((~problem.present, problem.at_island_units(), is_open))
    start = problem.forest(order[problem.movable[order]].tolist())
    return replace(problem, start=start, warm=True) if problem.operations(start) <= problem.cap else problem


def with_islands_formed(problem: Problem, closed: Flags, running: Collection[int]) -> Problem | None:
    """Begin near a radial state whose `running` units are not the problem's. None if no switching can."""
    islands = problem.loaded.islands
    if set(islands) != set(running):
        order = np.lexsort((problem.at_island_units(), ~closed))
        start = problem.forest(order[problem.movable[order]].tolist())
        as_many = start.sum() + len(islands) == closed.sum() + len(running)
        if not as_many or (problem.dead(start) & problem.must_supply).any():
            return None
        closed = start
    return replace(problem, start=closed, warm=True) if problem.operations(closed) <= problem.cap else None


def _closing_order(problem: Problem, before: FlowResult) -> Indices:
    """The movable branches, in the order in which they should stay or become closed.

    Those closed now come first, which makes the operations fewest. Of these the last to be kept,
    and so the first to open, are those at an island unit, then those that carry least.
    """
    order = np.lexsort((-np.nan_to_num(before.current_a), problem.at_island_units(), ~problem.present))
    return order[problem.movable[order]]


def with_shedding(problem: Problem, closed: Flags) -> Problem:
    """Let the search leave dead what an outage has cut off, starting as near to `closed` as is radial.

    A virtual bus gets a virtual switch to each such bus. What hangs from it is dead, so
    that shedding and restoring become exchanges like any other.
    """
    grid, real = problem.grid, len(problem.present)
    lines = grid.branches[problem.movable]
    ends = np.unique(np.concatenate((lines["from_bus"], lines["to_bus"])))
    ends = ends[(grid.buses["role"][ends] == records.PLAIN) & ~problem.must_supply[ends]]
    buses = new_records(records.BusRecord, len(grid.buses) + 1)
    buses[:-1] = grid.buses
    wanted = (grid.buses["demand"] != 0) | (problem.scenario.max_operations is None)
    buses["load"][:-1] = np.maximum(grid.buses["load"], _TOKEN_LOAD * wanted)
    buses["role"][-1], buses["v_set"][-1] = records.SHEDDING, 1
    branches = new_records(records.BranchRecord, real + len(ends))
    branches[:real] = grid.branches
    virtual = branches[real:]
    virtual["from_bus"], virtual["to_bus"] = len(buses) - 1, ends
    virtual["ratio"], virtual["rating"] = 1, np.inf
    roots = np.insert(grid.roots, 0, len(buses) - 1)
    shedding = replace(
        problem,
        loaded=problem.loaded.on_grid(
            grid._replace(buses=buses, links=link_up(buses, branches), branches=branches, roots=roots)
        ),
        present=np.pad(problem.present, (0, len(ends))),
        movable=np.pad(problem.movable, (0, len(ends)), constant_values=True),
        must_supply=np.pad(problem.must_supply, (0, 1)),
        opening_cost=np.pad(problem.opening_cost, (0, len(ends))),
    )
    kept = np.flatnonzero(closed & problem.movable).tolist()
    return replace(shedding, start=shedding.forest([*kept, *range(real, len(branches))]))


def with_critical_first(problem: Problem) -> Problem:
    """Let critical load outweigh all other. The `unserved` of a score is then no longer a power."""
    buses = copy_of(problem.grid.buses)
    buses["load"][problem.critical_at_stake()] *= CRITICAL_WEIGHT
    return replace(problem, loaded=problem.loaded.on_grid(problem.grid._replace(buses=buses)))


def keeping_critical(problem: Problem, closed: Flags) -> Problem:
    """Start at that state, and never shed the critical load that it supplies."""
    supplied = problem.critical_at_stake() & ~problem.dead(closed)
    return replace(problem, start=closed, must_supply=problem.must_supply | supplied)
