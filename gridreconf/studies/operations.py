"""The best result for each number of operations, and the few that give most of the gain."""

import dataclasses
import threading
from dataclasses import dataclass

from gridreconf import search
from gridreconf.model import IslandError, Scenario, SearchOptions
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.supply import same_load
from gridreconf.search import Solution
from gridreconf.search.ranking import rank_key
from gridreconf.studies.work import Progress

_MOST_CAPS = 20
MOST_OF_THE_GAIN = 0.8
_DEFAULTS = SearchOptions()


@dataclass(frozen=True)
class OperationsPoint:
    operations: int
    result: FlowResult


@dataclass(frozen=True)
class Shortcut(OperationsPoint):
    """`share` is the part of an answer's gain in the objective that these fewer operations give."""

    share: float


def operations_curve(
    scenario: Scenario,
    options: SearchOptions = _DEFAULTS,
    *,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> tuple[OperationsPoint, ...]:
    """Points by rising count, each better than the one before, whatever the scenario's own cap.

    Where few operations cannot meet the limits, the first points are infeasible. With a price, a point
    must pay for its further operations. A time limit is for each point. When stopped, it gives what it has.
    """
    options = dataclasses.replace(options, method="fast")
    free = search.solve(scenario.replace(max_operations=None), options, stop=stop)
    searched, found = free.eased or scenario, [free.after.scenario.open]
    # An exchange takes two operations; only shedding load can make use of one alone.
    step = 1 if scenario.held_open else 2
    caps = _thinned(list(range(free.operations % step, free.operations, step)))
    for done, cap in enumerate(caps, 1):
        if stop and stop.is_set():
            break
        if progress:
            progress(done / (len(caps) + 1))
        if solution := _capped(searched, cap, options, stop, found[-1]):
            found.append(solution.after.scenario.open)
    rank, points, best = rank_key(searched), [], None
    results = [(len(opened ^ scenario.open), power_flow(searched.replace(open=opened))) for opened in found]
    for operations, result in sorted(results, key=lambda each: (each[0], rank(each[1]))):
        if result.converged and result.radial and (best is None or rank(result) < best):
            best = rank(result)
            points.append(
                OperationsPoint(operations, power_flow(scenario.replace(open=result.scenario.open)))
            )
    if progress:
        progress(1.0)
    return tuple(points)


def few_operations(
    solution: Solution, share: float = MOST_OF_THE_GAIN, *, stop: threading.Event | None = None
) -> Shortcut | None:
    """The fewest operations, at most half the solution's, that give that share of its gain.

    The shortcut is within limits, holds the margin and serves the same load. It comes from a bisection
    over quick searches. None if there is no such, or on a stop.
    """
    before, scenario = solution.before, solution.before.scenario
    gain = before.objective - solution.after.objective
    if not (gain > 0 and same_load(before, solution.after)):
        return None
    options, shortcut = SearchOptions(seed=solution.options.seed, effort="quick"), None
    too_few, cap = 0, solution.operations // 2
    while cap > too_few:
        found = _capped(scenario, cap, options, stop, None)
        if stop and stop.is_set():
            return None
        if found and found.after.holds_margin and same_load(before, found.after):
            gained = (before.objective - found.after.objective) / gain
        else:
            gained = 0.0
        if found and gained >= share:
            result = power_flow(scenario.replace(open=found.after.scenario.open))
            shortcut = Shortcut(found.operations, result, gained)
        else:
            too_few = cap
        cap = (too_few + shortcut.operations) // 2 if shortcut else 0
    return shortcut


def _capped(
    scenario: Scenario,
    cap: int,
    options: SearchOptions,
    stop: threading.Event | None,
    start: frozenset[str] | None,
) -> Solution | None:
    """None where the cap is too low for the islands."""
    try:
        return search.solve(scenario.replace(max_operations=cap), options, stop=stop, start=start)
    except IslandError:
        return None


def _thinned(caps: list[int]) -> list[int]:
    """All of the first few, where each operation gains most, then ever wider steps."""
    if len(caps) <= _MOST_CAPS:
        return caps
    ratio = len(caps) ** (1 / _MOST_CAPS)
    return [caps[at] for at in sorted({max(turn, int(ratio**turn) - 1) for turn in range(_MOST_CAPS)})]
