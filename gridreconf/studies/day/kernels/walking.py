"""Annealing on a few neighbouring open switches. Estimates propose an exchange, and exact flows judge it."""

import math

from gridreconf.powerflow.jit import helper
from gridreconf.powerflow.kernels.records import ISLAND, SUBSTATION, Grid, Work
from gridreconf.studies.day.kernels.flows import begin_trial, keep_trial, try_feeder
from gridreconf.studies.day.kernels.pricing import price_exchanges, tie_ends
from gridreconf.studies.day.kernels.records import DayLoads, StretchWalk

_EXCESS_TIE = 1e-7  # Less is the rounding of a running total.
_COST_TIE = 1e-7  # of the cost, likewise
_LOOKS_FOR_EXCESS = 6  # A walk's centre is drawn up to this often, to find a feeder that breaks a limit.


@helper
def uniform(walk: StretchWalk) -> float:
    walk.run[0].drawn += 1
    return float(walk.random[walk.run[0].drawn % len(walk.random)])


@helper
def gather_focus(grid: Grid, work: Work, walk: StretchWalk) -> int:
    """List the open switches and standing units nearest to a bus, short of substations. Give their number."""
    run, buses, queue = walk.run[0], grid.buses, walk.touched
    centre = run.near
    for _ in range(0 if centre >= 0 else _LOOKS_FOR_EXCESS if run.excess > _EXCESS_TIE else 1):
        centre = int(uniform(walk) * len(buses))
        if walk.held[centre].excess > 0:
            break
    run.stamp += 2  # The lower stamp marks a bus in the queue, and the higher one that has left it.
    queue[0], walk.mark[centre] = centre, run.stamp - 1
    done, queued, count = 0, 1, 0
    while done < queued and count < run.reach:
        bus = queue[done]
        walk.mark[bus], done = run.stamp, done + 1
        if buses[bus].role == ISLAND and walk.held[bus].branch >= 0:
            walk.focus[count], count = len(grid.branches) + bus, count + 1
        for link in range(buses[bus].first_link, buses[bus].end_link):
            other, branch = grid.links[link].bus, grid.links[link].branch
            if walk.mark[other] != run.stamp and walk.switches[branch].movable and not work.closed[branch]:
                walk.focus[count], count = branch, count + 1
            if walk.mark[other] < run.stamp - 1 and (
                buses[other].role != SUBSTATION or run.reach >= len(buses)
            ):
                queue[queued], walk.mark[other] = other, run.stamp - 1
                queued += 1
    return count


@helper
def _choose(walk: StretchWalk, count: int, temperature: float) -> int:
    """A candidate, with odds exp(-energy / temperature); or -1, for staying as is."""
    candidates, lowest = walk.candidates, 0.0
    for at in range(count):
        lowest = min(lowest, candidates[at].energy)
    total = staying = math.exp(lowest / temperature)
    for at in range(count):
        height = (candidates[at].energy - lowest) / temperature
        total += math.exp(-height) if height < 20 else 0.0
        candidates[at].odds = total
    pick = uniform(walk) * total
    for at in range(count if pick >= staying else 0):
        if pick < candidates[at].odds:
            return at
    return -1


@helper
def _set(work: Work, walk: StretchWalk, switch: int, closed: bool) -> int:
    """Move a switch, and give the change in operations. Units start and stop by themselves."""
    if switch >= len(work.closed):
        return 0
    work.closed[switch] = closed
    walk.run[0].key ^= walk.switches[switch].key
    return walk.switches[switch].closing * (1 if closed else -1)


@helper
def note_if_best(work: Work, walk: StretchWalk) -> None:
    run = walk.run[0]
    cost, gain = run.cost + run.price * run.operations, run.best_excess - run.excess
    if gain > _EXCESS_TIE or (gain > -_EXCESS_TIE and cost < run.best_cost - _COST_TIE * abs(run.cost)):
        run.best_cost, run.best_excess = cost, run.excess
        for branch in range(len(work.closed)):
            walk.best[branch] = work.closed[branch]


@helper
def _log_state(work: Work, walk: StretchWalk, cost: float) -> None:
    """Keep the cheapest states that no earlier search has logged: a runner-up here may suit other periods."""
    key, entries, worst = walk.run[0].key, walk.log_entries, 0
    if not len(entries) or walk.seen[key % len(walk.seen)] == key:
        return
    for at in range(len(entries)):
        if entries[at].key == key:
            return
        worst = at if entries[at].cost > entries[worst].cost else worst
    if cost < entries[worst].cost:
        entries[worst].key, entries[worst].cost = key, cost
        for branch in range(len(work.closed)):
            walk.log[worst, branch] = work.closed[branch]


@helper
def step(grid: Grid, work: Work, loads: DayLoads, walk: StretchWalk, slot: int) -> bool:
    """Try one exchange of the open switch at that place in the focus. True if it is made."""
    run, held, tie = walk.run[0], walk.held, walk.focus[slot]
    end, far_end = tie_ends(grid, tie)
    if end == far_end and held[end].branch < 0:  # The unit has taken over an island from a smaller one.
        return False
    cost, excess, curtailed = held[end].cost, held[end].excess, held[end].curtailed
    if held[end].head != held[far_end].head:
        cost, excess = cost + held[far_end].cost, excess + held[far_end].excess
        curtailed += held[far_end].curtailed
    # Estimates see neither limits nor curtailment, so where those are at stake any exchange may gain.
    spread = run.temperature + run.doubt + 0.1 * uniform(walk) * (run.penalty * excess + curtailed)
    count = price_exchanges(grid, loads, walk, tie)
    work.tally[0].swept += (4 + count) * (2 + run.samples) // 3
    chosen = _choose(walk, count, spread)
    if chosen < 0:
        return False
    below = walk.candidates[chosen].bus
    opened = len(work.closed) + below if held[below].branch < 0 else held[below].branch
    operations = _set(work, walk, tie, True) + _set(work, walk, opened, False)
    cost, excess = -cost, -excess
    begin_trial(walk)
    for bus in (end, far_end, below, below if held[below].branch < 0 else held[below].parent):
        more_cost, more_excess = try_feeder(grid, work, loads, walk, bus)
        cost, excess = cost + more_cost, excess + more_excess
    if run.excess + excess < run.best_excess + _EXCESS_TIE:
        _log_state(work, walk, run.cost + cost + run.price * (run.operations + operations))
    # The draw has already paid for the estimate's share of a rise.
    allowed = run.temperature * (max(0.0, walk.candidates[chosen].energy) / spread - math.log(uniform(walk)))
    if cost + run.price * operations + run.penalty * excess > allowed:
        _set(work, walk, tie, False)
        _set(work, walk, opened, True)
        return False
    keep_trial(walk)
    walk.focus[slot] = opened
    run.cost, run.excess, run.operations = run.cost + cost, run.excess + excess, run.operations + operations
    return True


@helper
def return_to_best(grid: Grid, work: Work, loads: DayLoads, walk: StretchWalk) -> None:
    """Hold the best configuration again, solving only the feeders that differ."""
    run, moved = walk.run[0], 0
    for branch in range(len(work.closed)):
        if work.closed[branch] != walk.best[branch]:
            run.operations += _set(work, walk, branch, walk.best[branch])
            walk.focus[moved], moved = branch, moved + 1
    begin_trial(walk)
    for at in range(2 * moved):
        try_feeder(grid, work, loads, walk, tie_ends(grid, walk.focus[at // 2])[at % 2])
    keep_trial(walk)
    run.cost, run.excess = run.best_cost - run.price * run.operations, run.best_excess
