"""A scenario as the searches see it: which switches may move, and a radial state to start from."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gridreconf.model import Scenario
from gridreconf.powerflow.grid import branch_mask, build_grid, link_up, loads_kva, network_arrays
from gridreconf.powerflow.kernels import records
from gridreconf.powerflow.kernels.entry import flow_all
from gridreconf.powerflow.kernels.records import KVA_BASE, Grid, Work, new_work, with_room_for_loops
from gridreconf.powerflow.result import Flags, FlowResult, Indices, Phasors
from gridreconf.powerflow.topology import DisjointSets
from gridreconf.powerflow.typed_records import copy_of, new_records
from gridreconf.search.ranking import CRITICAL_WEIGHT, EXCESS_TIE, Score, Weights, weights_of

# Enough for a loss that is right to about one part in 10^8. Answers are solved again, in full.
_TOLERANCE_PU = 3e-8
_MOST_SWEEPS = 100
# What leaving a bus without load dead is taken to cost, so that restoration still reaches it. An
# empty bus is not worth operations that are capped.
_TOKEN_LOAD = 1e-8


@dataclass(frozen=True)
class Problem:
    """Masks follow `grid.branches`: the network's own, then the virtual ones of load shedding.

    `opening_cost` is the change in operations when a branch opens: 1 if it is closed at present,
    -1 if it is open, and 0 if it is virtual. `must_supply` leaves out only the buses that an outage has
    cut off. `rise` and `fall` are the margin as shares of the load, and `loops` is the number of loops
    that cannot be opened. A `warm` start is one that the caller chose.
    """

    scenario: Scenario
    grid: Grid
    weights: Weights
    present: Flags
    movable: Flags
    opening_cost: NDArray[np.int8]
    start: Flags
    must_supply: Flags
    rise: float
    fall: float
    loops: int = 0
    warm: bool = False

    @cached_property
    def ties(self) -> int:
        """The number of open switches that may close: the same in every radial state."""
        return int(np.count_nonzero(self.movable & ~self.start))

    @cached_property
    def islands(self) -> int:
        return int(np.count_nonzero(self.grid.buses["role"] == records.ISLAND))

    @cached_property
    def loads(self) -> Phasors:
        """What the margin scales, per unit."""
        return np.pad(loads_kva(self.scenario) / KVA_BASE, (0, int(self.sheds)))

    @property
    def cap(self) -> int:
        cap = self.scenario.max_operations
        return len(self.present) if cap is None else min(cap, len(self.present))

    @property
    def sheds(self) -> bool:
        return len(self.grid.buses) > len(self.scenario.network.buses)

    @property
    def has_controls(self) -> bool:
        """Whether any unit's output answers to the flow, which estimates cannot foresee."""
        return len(self.grid.curtailable) + len(self.grid.regulators) > 0

    def critical_at_stake(self) -> Flags:
        """The buses with critical load that may be left dead."""
        critical = np.array([bus.critical for bus in self.scenario.network.buses] + [False] * self.sheds)
        at_stake: Flags = critical & (self.loads.real > 0) & ~self.must_supply
        return at_stake

    def operations(self, closed: Flags) -> int:
        return int(np.count_nonzero((closed != self.present) & (self.opening_cost != 0)))

    def configured(self, closed: Flags) -> Scenario:
        """The scenario with these switch states. Failed branches keep the state that it gives them."""
        lines = self.scenario.network.branches
        moved = np.flatnonzero(closed[: len(lines)] != self.present[: len(lines)]).tolist()
        return self.scenario.replace(open=self.scenario.open ^ {lines[at].id for at in moved})

    def work_space(self, closed: Flags) -> Work:
        work = new_work(self.grid, closed.copy(), _TOLERANCE_PU, _MOST_SWEEPS)
        return with_room_for_loops(work, self.loops) if self.loops else work

    def solved(self, closed: Flags) -> Work:
        """New work space, holding the flow of these switch states."""
        work = self.work_space(closed)
        flow_all(self.grid, work)
        return work

    @cached_property
    def _ends_of_margin(self) -> list[tuple[Grid, Work]]:
        ends = []
        for change in filter(None, (self.rise, -self.fall)):
            buses = copy_of(self.grid.buses)
            buses["demand"] += change * self.loads
            ends.append((self.grid._replace(buses=buses), self.work_space(self.start)))
        return ends

    def score(self, work: Work) -> Score:
        """The score of the whole flow that the work space holds."""
        tally, shortfall = work.tally[0], 0.0
        for grid, other in self._ends_of_margin:
            other.closed[:] = work.closed
            flow_all(grid, other)
            shortfall += float(other.tally[0]["excess"])
        excess, shortfall = (each * (each > EXCESS_TIE) for each in (float(tally["excess"]), shortfall))
        unserved, loss, unused = (float(tally[name]) for name in ("unserved", "loss", "unused"))
        return Score(excess, shortfall, unserved, loss, unused, self.operations(work.closed))

    def cuts_supply(self, work: Work) -> bool:
        """Whether the whole flow in the work space leaves a bus dead that must not be."""
        return self.sheds and bool(work.nodes["dead"][work.place[self.must_supply]].any())

    def forest(self, preferred: Iterable[int]) -> Flags:
        """A radial state: the branches that must stay closed, then those given, while they form no loop."""
        lines, roots = self.grid.branches, self.grid.roots.tolist()
        starts, ends = lines["from_bus"].tolist(), lines["to_bus"].tolist()
        closed: Flags = self.present & ~self.movable
        sets = DisjointSets(len(self.grid.buses))
        for root in roots:
            sets.join(roots[0], root)
        for at in np.flatnonzero(closed).tolist():
            sets.join(starts[at], ends[at])
        closed[[at for at in preferred if sets.join(starts[at], ends[at])]] = True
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
    grid, movable = build_grid(scenario), operable(scenario)
    if before.topology.dead_sections:
        reachable = reach(grid, present | movable, set(grid.roots.tolist()), set())
        movable &= np.isin(grid.branches["from_bus"], list(reachable))
    rise = scenario.margin_pct / 100
    must_supply = before.topology.energised | (not scenario.held_open)
    must_supply[[scenario.network.bus_index[bus] for bus in may_shed]] = False
    problem = Problem(
        scenario,
        grid,
        weights_of(scenario),
        present,
        movable,
        opening_cost=present.view(np.int8) * np.int8(2) - np.int8(1),
        start=present,
        must_supply=must_supply,
        rise=rise,
        fall=rise if rise and _less_load_can_harm(scenario, grid) else 0.0,
    )
    settled = all(result.state != "standby" for result in before.generators)
    if before.radial and settled and not before.topology.dead_sections:
        return problem
    return replace(problem, start=problem.forest(_keenest_first(problem, before).tolist()))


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


def reach(grid: Grid, usable: Flags, starts: set[int], barred: set[int]) -> set[int]:
    """The buses that usable branches lead to from the starts, without passing a barred one."""
    first, end = grid.buses["first_link"].tolist(), grid.buses["end_link"].tolist()
    others, open_way = grid.links["bus"].tolist(), usable[grid.links["branch"]].tolist()
    queue, seen = list(starts), set(starts)
    for bus in queue:
        for link in range(first[bus], end[bus]):
            if open_way[link] and (other := others[link]) not in seen and other not in barred:
                seen.add(other)
                queue.append(other)
    return seen


def _keenest_first(problem: Problem, before: FlowResult) -> Indices:
    """The movable branches, in the order in which they should stay or become closed.

    Those closed now come first, which makes the operations fewest. Of these the last to be kept,
    and so the first to open, are those at an island unit, then those that carry least.
    """
    order = np.lexsort((-np.nan_to_num(before.current_a), problem.at_island_units(), ~problem.present))
    return order[problem.movable[order]]


def with_shedding(problem: Problem, closed: Flags) -> Problem:
    """Let the search leave dead what an outage has cut off, starting as near to `closed` as is radial.

    A virtual bus, the void, gets a virtual switch to each such bus. What hangs from it is dead, so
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
    buses["role"][-1], buses["v_set"][-1] = records.VOID, 1
    branches = new_records(records.BranchRecord, real + len(ends))
    branches[:real] = grid.branches
    virtual = branches[real:]
    virtual["from_bus"], virtual["to_bus"], virtual["ratio"], virtual["rating"] = (
        len(buses) - 1,
        ends,
        1,
        np.inf,
    )
    roots = np.insert(grid.roots, 0, len(buses) - 1)
    shedding = replace(
        problem,
        grid=grid._replace(buses=buses, links=link_up(buses, branches), branches=branches, roots=roots),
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
    return replace(problem, grid=problem.grid._replace(buses=buses))


def keeping_critical(problem: Problem, closed: Flags) -> Problem:
    """Start at that state, and never shed the critical load that it supplies."""
    work = problem.solved(closed)
    supplied = problem.critical_at_stake() & (work.nodes["dead"][work.place] == 0)
    return replace(problem, start=closed, must_supply=problem.must_supply | supplied)
