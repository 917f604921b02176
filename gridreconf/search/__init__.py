"""The search for the best open switches. numba is imported on the first call, not with this package."""

import functools
import threading
from collections.abc import Callable, Iterable

from gridreconf import powerflow
from gridreconf.model import Branch, Bus, Network, Scenario, SearchOptions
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
    from gridreconf.search import driver, fast
    from gridreconf.search.monitor import Monitor

    buses = (Bus("1", 1.0, source_pu=1.0), Bus("2", 1.0, 1.0))
    lines = (Branch("1", "1", "2", 2.0, 1.0), Branch("2", "1", "2", 1.0, 1.0, closed=False))
    driver.run(Scenario(Network(buses, lines)), SearchOptions(effort="quick"), Monitor(None), fast.search)


def solve(
    scenario: Scenario,
    options: SearchOptions = _DEFAULTS,
    *,
    on_event: Callable[[SearchEvent], None] | None = None,
    stop: threading.Event | None = None,
    checkpoint: Callable[[], None] | None = None,
    start: Iterable[str] | None = None,
) -> Solution:
    """Search from the scenario's present state. Raises IslandError for a unit that can form no island.

    Setting `stop` ends the run with the best so far. `checkpoint` is called every few milliseconds
    and may block, which pauses the run and its clock. `start` is a set of open switches to begin at, such
    as an earlier answer's; it is repaired for whatever has changed, and operations still count from the
    present state.
    """
    from gridreconf.search import classic, driver, fast
    from gridreconf.search.monitor import Monitor

    warm_up(options.method)
    monitor = Monitor(options.time_limit_s, on_event, stop, checkpoint)
    method = fast.search if options.method == "fast" else classic.search
    return driver.run(scenario, options, monitor, method, start)


def visited_front(
    scenario: Scenario, options: SearchOptions, *, share: float, stop: threading.Event | None = None
) -> list[frozenset[str]]:
    """The open switches of a fast search's answer, then of the best trade-offs that it passed.

    `share` is the part of its usual patience that the search is given.
    """
    from gridreconf.search import driver, fast
    from gridreconf.search.monitor import Monitor

    warm_up()
    passed: list[frozenset[str]] = []
    method = functools.partial(fast.search, share=min(share, 1.0), front=passed)
    solution = driver.run(scenario, options, Monitor(options.time_limit_s, stop=stop), method)
    return [solution.after.scenario.open, *passed]


def island_obstacle(scenario: Scenario, unit: int) -> str | None:
    """Why the generator at that position can form no island, with the remedy; None if it may."""
    from gridreconf.search.islands import obstacle

    return obstacle(scenario, unit)
