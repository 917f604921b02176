"""On a network with few configurations: rough flows of them all, to find those worth exact ones.

An island's load must fit its unit in every period, so good schedules lie far apart, and searches on one
stretch at a time miss the best.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from gridreconf.days.enumeration import every_configuration
from gridreconf.days.kernels.survey import (
    ACTIVE,
    ISLAND_POWER,
    Singles,
    Words,
    cheapest_arrivals,
    rough_costs,
)
from gridreconf.days.pool import Costing
from gridreconf.days.posing import DayProblem
from gridreconf.days.stretches import THREADS
from gridreconf.powerflow.result import Flags, Floats, Indices
from gridreconf.search.ranking import additive_rank

_MOST_BUSES_SOLVED = 250_000_000  # over all configurations and periods: about half a second
_CHUNK = 8192  # configurations between two looks at the clock
# In each period the recursion tries the cheapest configurations, and keeps those with the best ways there.
_TRIED, _KEPT, _LEADERS = 6000, 1500, 32
_HANDED_OVER = 100  # and one more for each period
_ROUGH_SHARE = 0.6  # of the time
_MOST_ENERGY = 1e6  # per-unit hours: more than any day costs


def survey(day: DayProblem, costing: Costing, price: float, give_up: Callable[[float], bool]) -> Flags:
    """The configurations on the best schedules found; none if there are too many.

    `give_up` is told the share that is done, and none are given if it says so.
    """
    problem, (switches, words) = day.problem, every_configuration(day)
    affordable = 0 < len(words) * len(day.hours) * len(problem.must_supply) <= _MOST_BUSES_SOLVED
    if not (affordable and (estimated := _estimated(day, switches, words, give_up))):
        return np.zeros((0, len(problem.start)), bool)
    words, cost = estimated
    bits = np.arange(len(switches), dtype=np.uint64)

    def states(chosen: Indices) -> Flags:
        closed = np.tile(problem.start, (len(chosen), 1))
        closed[:, switches] = (words[chosen, None] >> bits) & np.uint64(1) == 0
        return closed

    def exact_cost(chosen: Indices, period: int) -> Floats:
        found = costing.costed(states(chosen), slice(period, period + 1))
        return additive_rank(found.excess, found.shortfall, found.energy, _MOST_ENERGY).ravel()

    present = np.bitwise_or.reduce((~problem.present[switches]).astype(np.uint64) << bits)
    return states(_most_promising(np.append(words, present), cost, exact_cost, price, give_up))


def _estimated(
    day: DayProblem, switches: Indices, words: Words, give_up: Callable[[float], bool]
) -> tuple[Words, Singles] | None:
    """The configurations that may ever be within limits, and their rough costs, a row for each period."""
    problem, demands = day.problem, day.problem.loaded.demands(day.cases[:, 0]).T
    given = np.array([demands.real, demands.imag, np.zeros(demands.shape)], np.float32, order="C")
    given[ISLAND_POWER, day.islands] = day.island_power.T
    least_excess = given[ACTIVE].min(1) - given[ISLAND_POWER].max(1)
    weights = np.outer((problem.weights.loss, problem.weights.dg), day.hours).astype(np.float32)

    def estimate(first: int) -> tuple[Words, Singles] | None:
        if give_up(_ROUGH_SHARE * first / len(words)):
            return None
        some, (grid, work, _) = words[first : first + _CHUNK], problem.evaluator(problem.start).arrays
        cost = np.zeros((len(some), len(day.hours)), np.float32)
        through = np.zeros((2, len(demands) + 1, len(day.hours)), np.float32)
        rough_costs(grid, work, switches, some, given, least_excess, weights, through, cost)
        possible = ~np.isnan(cost[:, 0])
        return some[possible], cost[possible].T.copy()

    with ThreadPoolExecutor(THREADS, "day") as threads:
        parts = list(threads.map(estimate, range(0, len(words), _CHUNK)))
    done = [part for part in parts if part]
    if len(done) < len(parts) or not any(len(some) for some, _ in done):
        return None
    return np.concatenate([some for some, _ in done]), np.hstack([cost for _, cost in done])


def _arrivals(
    words: Words,
    sources: Indices,
    values: Floats,
    targets: Indices,
    price: float,
    bounds: Floats | float = np.inf,
) -> Floats:
    """The value with which each target is best reached, if under its bound. `values` rise."""
    staying = np.full(len(words), np.inf)
    staying[sources] = values
    arrivals = np.minimum(staying[targets], bounds)
    cheapest_arrivals(words[sources], values, words[targets], price, arrivals)
    return np.where(arrivals < bounds, arrivals, np.inf)


def _most_promising(
    words: Words,
    rough: Singles,
    exact: Callable[[Indices, int], Floats],
    price: float,
    give_up: Callable[[float], bool],
) -> Indices:
    """A beam search through the day, then back through what it kept. The last word is the present."""
    states, values, beams = np.array([len(words) - 1]), np.zeros(1), []
    for period, row in enumerate(rough):
        if give_up(_ROUGH_SHARE + (1 - _ROUGH_SHARE) * period / len(rough)):
            return np.zeros(0, np.int64)
        targets = np.union1d(
            np.argpartition(row, min(_TRIED, len(row) - 1))[:_TRIED], states[states < len(row)]
        )
        # The few best so far already show a value that all who are kept must beat.
        hasty = _arrivals(words, states[:_LEADERS], values[:_LEADERS], targets, price) + row[targets]
        bar = np.sort(hasty)[:_KEPT][-1] * (1 + 1e-6) + 1e-12
        arrivals = _arrivals(words, states, values, targets, price, bar - row[targets])
        kept = np.argsort(arrivals + row[targets], kind="stable")[:_KEPT]
        cost = exact(targets[kept], period)
        beams.append((targets[kept], cost, arrivals[kept] + cost))
        states, values = _best_first(targets[kept], arrivals[kept] + cost)
    merit, values = np.full(len(words), np.inf), np.zeros(len(values))
    for kept, cost, so_far in reversed(beams):
        to_come = _arrivals(words, states, values, kept, price)
        merit[kept] = np.minimum(merit[kept], so_far + to_come)
        states, values = _best_first(kept, to_come + cost)
    found = np.flatnonzero(merit < np.inf)
    return _best_first(found, merit[found])[0][: _HANDED_OVER + len(rough)]


def _best_first(states: Indices, values: Floats) -> tuple[Indices, Floats]:
    order = np.argsort(values, kind="stable")
    return states[order], values[order]
