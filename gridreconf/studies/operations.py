"""The best result for each number of operations."""

import contextlib
import dataclasses
import threading
from collections.abc import Callable
from dataclasses import dataclass

from gridreconf import search
from gridreconf.model import IslandError, Scenario, SearchOptions
from gridreconf.powerflow import FlowResult
from gridreconf.search.ranking import rank_key

_MOST_CAPS = 20
_DEFAULTS = SearchOptions()


@dataclass(frozen=True)
class OperationsPoint:
    operations: int
    result: FlowResult


def operations_curve(
    scenario: Scenario,
    options: SearchOptions = _DEFAULTS,
    *,
    stop: threading.Event | None = None,
    progress: Callable[[float], None] | None = None,
) -> tuple[OperationsPoint, ...]:
    """Points by rising count, each better than the one before, whatever the scenario's own cap.

    Where few operations cannot meet the limits, the first points are infeasible. A time limit is for
    each point. When stopped, it gives what it has.
    """
    options = dataclasses.replace(options, method="fast")
    free = search.solve(scenario.replace(max_operations=None), options, stop=stop)
    found = [free]
    # An exchange takes two operations; only shedding load can make use of one alone.
    step = 1 if scenario.outages else 2
    caps = _thinned(list(range(free.operations % step, free.operations, step)))
    for done, cap in enumerate(caps, 1):
        if stop and stop.is_set():
            break
        if progress:
            progress(done / (len(caps) + 1))
        with contextlib.suppress(IslandError):
            found.append(search.solve(scenario.replace(max_operations=cap), options, stop=stop))
    points: list[OperationsPoint] = []
    rank = rank_key(scenario)
    for solution in sorted(found, key=lambda each: (each.operations, rank(each.after))):
        result = solution.after
        if result.converged and result.radial and (not points or rank(result) < rank(points[-1].result)):
            uncapped = result.scenario.replace(max_operations=scenario.max_operations)
            points.append(
                OperationsPoint(solution.operations, dataclasses.replace(result, scenario=uncapped))
            )
    if progress:
        progress(1.0)
    return tuple(points)


def _thinned(caps: list[int]) -> list[int]:
    """All of the first few, where each operation gains most, then ever wider steps."""
    if len(caps) <= _MOST_CAPS:
        return caps
    ratio = len(caps) ** (1 / _MOST_CAPS)
    return [caps[at] for at in sorted({max(turn, int(ratio**turn) - 1) for turn in range(_MOST_CAPS)})]
