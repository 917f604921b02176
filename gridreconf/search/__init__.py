"""The search for the best open switches. numba is imported on the first call, not with this package."""

import functools
import gc
import threading
from collections.abc import Callable, Collection, Iterable

from gridreconf import powerflow
from gridreconf.model import Branch, Bus, IslandError, Network, Scenario, SearchOptions
from gridreconf.model.options import Method
from gridreconf.search.events import SearchEvent, Solution

__all__ = ["SearchEvent", "Solution", "island_obstacle", "solve", "visited_front", "warm_up"]

_DEFAULTS = SearchOptions()


def warm_up(method: Method = "fast") -> None:
    """Load the kernels that the method needs, or compile them on first use."""
    powerflow.warm_up()
    if method == "fast":
        from gridreconf.search.kernels import cache

        cache.prepare(_exercise)


def _exercise() -> None:
    """A few short searches of a ring, which also leave the interpreter ready for a hurried one."""
    from gridreconf.search import driver, fast
    from gridreconf.search.monitor import Monitor

    buses = [Bus("0", 1.0, source_pu=1.0), *(Bus(str(at), 1.0, 10.0) for at in range(1, 9))]
    lines = [Branch(str(at), str(at), str((at + 1) % 9), 0.2, 0.2, closed=at < 8) for at in range(9)]
    for seed in range(3):
        scenario = Scenario(Network(tuple(buses), tuple(lines)), v_min_pu=0.95, v_max_pu=1.05)
        driver.run(scenario, SearchOptions(seed=seed, effort="quick"), Monitor(None), fast.search)
        if seed == 0:  # Loading leaves a collection due. Made later, it would cool the processor's caches.
            gc.collect(0)


def solve(
    scenario: Scenario,
    options: SearchOptions = _DEFAULTS,
    *,
    on_event: Callable[[SearchEvent], None] | None = None,
    stop: threading.Event | None = None,
    checkpoint: Callable[[], None] | None = None,
    start: Iterable[str] | None = None,
    may_shed: Collection[str] = (),
) -> Solution:
    """Search from the scenario's present state. Raises IslandError for a unit that can form no island.

    Setting `stop` ends the run with the best so far. `checkpoint` is called every few milliseconds
    and may block, which pauses the run and its clock. `start` is a set of open switches to begin at, such
    as an earlier answer's; it is repaired for whatever has changed, and operations still count from the
    present state. After an outage the buses in `may_shed` may be left dead, although they have supply now.
    """
    from gridreconf.search import driver
    from gridreconf.search.monitor import Monitor

    if options.method == "fast":
        from gridreconf.search.fast import search as method
    else:
        from gridreconf.search.classic import search as method  # type: ignore[assignment]
    warm_up(options.method)
    monitor = Monitor(options.time_limit_s, on_event, stop, checkpoint)
    return driver.run(scenario, options, monitor, method, start, may_shed)


def visited_front(
    scenario: Scenario, options: SearchOptions, *, stop: threading.Event | None = None
) -> list[frozenset[str]]:
    """The open switches of a fast search's answer, then of the best trade-offs that it passed."""
    from gridreconf.search import driver, fast
    from gridreconf.search.monitor import Monitor

    warm_up()
    passed: list[frozenset[str]] = []
    method = functools.partial(fast.search, front=passed)
    solution = driver.run(scenario, options, Monitor(options.time_limit_s, stop=stop), method)
    return [solution.after.scenario.open, *passed]


def island_obstacle(scenario: Scenario, unit: int, may_shed: Collection[str] = ()) -> IslandError | None:
    """Why the generator at that position can form no island, with the remedy; None if it may."""
    from gridreconf.search.islands import obstacle

    return obstacle(scenario, unit, may_shed)
