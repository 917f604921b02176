"""Looking for a better configuration on one stretch of the best schedule so far."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from gridreconf.days.pool import Configurations, Costing, Itinerary, Pool
from gridreconf.days.posing import DayProblem
from gridreconf.days.sampling import Sampler
from gridreconf.powerflow.result import Flags, Floats, Indices
from gridreconf.search.fast import short_search
from gridreconf.search.problem import Problem, with_islands_formed

THREADS = 2  # A fixed number, so that a seed gives one answer on every machine.


@dataclass(frozen=True)
class Tuning:
    """Chances are from 0 to 1. A range is drawn from evenly on a log scale."""

    # The periods that stand for a stretch: few for the search, and more for the descent that follows.
    search_samples: int = 4
    descent_samples: int = 24
    buses_in_all_samples: int = 800  # A small network affords more for the search, and needs no descent.
    # A search begins from the best schedule through a runner-up of one period, of a rank in this range.
    detour: float = 0.5
    detour_rank: tuple[float, float] = (1, 20)
    shortness: float = 1.5  # Above 1 it makes short stretches likelier still.
    # An end of the stretch is put where the schedule changes, since that saves operations.
    at_a_change: float = 0.6
    # The stretch's own changes stay, with what is found laid over them; else that replaces them all.
    overlay: float = 0.5
    # The search starts from any of the pool, or at a lower price, to bring in variety.
    other_start: float = 0.1
    discount: float = 0.3
    discounts: tuple[float, float] = (0.2, 1.0)
    # Under a cap, a price takes its place, so that operations compete: this share of what one more is worth.
    price_for_cap: float = 0.5
    cap_prices: tuple[float, float] = (0.05, 2.0)
    # An island unit that stands by is started, or one that runs is stopped.
    start_unit: float = 0.7
    stop_unit: float = 0.1
    # A search's work, in the search's own units: this much for each open switch, within the range.
    work_for_each_tie: int = 150_000
    work: tuple[int, int] = (500_000, 30_000_000)
    more_for_islands: tuple[float, float] = (1, 6)
    # The states that it passed on its way, up to this many, may suit other periods.
    most_runners_up: int = 8
    # What is found is tried on this many of the schedule's other configurations.
    most_carried_over: int = 8
    # So are exchanges that were found elsewhere, as far as the work of one search pays for costing them.
    most_exchanges_tried: int = 32
    work_for_each_bus_costed: int = 30


TUNING = Tuning()


def _draw(chance: np.random.Generator, span: tuple[float, float]) -> float:
    return float(span[0] * (span[1] / span[0]) ** chance.random())


class StretchSearch:
    """It only reads the pool, so that threads may share it."""

    def __init__(self, day: DayProblem, pool: Pool) -> None:
        self._day, self._pool, self._sampler = day, pool, Sampler(day)
        self._work = min(max(TUNING.work_for_each_tie * day.problem.ties, TUNING.work[0]), TUNING.work[1])
        costing = TUNING.work_for_each_bus_costed * len(day.trees.energised) * day.cases.size
        self._samples = max(TUNING.search_samples, TUNING.buses_in_all_samples // len(day.trees.energised))
        self._variations = self._work // costing

    def explore(
        self, costing: Costing, best: Itinerary, fixed: bool, chance: np.random.Generator
    ) -> list[Configurations]:
        """Configurations that are new to the pool."""
        pool, whole, period = self._pool, self._day.problem, self._period(best, chance)
        if not fixed and chance.random() < TUNING.detour:
            best = pool.detour(period, int(_draw(chance, TUNING.detour_rank))) or best
        entries, states = best.entries, pool.closed
        stretch = range(len(entries)) if fixed else self._stretch(entries, period, chance)
        inside, origin = _runs(entries[stretch.start : stretch.stop]), entries[period]
        neighbours = [states[entries[stretch.start - 1]] if stretch.start else whole.present]
        neighbours += [states[entries[stretch.stop]]] if stretch.stop < len(entries) else []
        movable, used = whole.movable, best.operations
        if len(inside) > 1 and chance.random() < TUNING.overlay:
            movable = movable & (states[inside] == states[origin]).all(0)
        else:
            origin = chance.integers(pool.size) if chance.random() < TUNING.other_start else origin
            used += _operations(neighbours, states[[origin]]) - _operations(neighbours, states[inside])
        price, room = self._price(used, chance)
        islands = self._islands(costing.running(states[origin]), stretch, chance)

        def posed(start: Flags, samples: int, excess: Floats) -> Problem | None:
            hours = self._sampler.samples(stretch, samples, _worst(excess, stretch))
            problem = replace(
                self._day.stretch(hours, islands, price),
                present=states[origin],
                movable=movable,
                opening_cost=(2 * np.sum(neighbours, axis=0) - len(neighbours)).astype(np.int8),
                most_operations=room,
            )
            return with_islands_formed(problem, start, costing.running(start))

        if (problem := posed(states[origin], self._samples, pool.excess[origin])) is None:
            return []
        work = self._work * (_draw(chance, TUNING.more_for_islands) if islands else 1)
        found, costed = short_search(problem, int(chance.integers(2**31)), int(work)), []
        if len(stretch) > self._samples + 1:
            costed.append(first := costing.costed(found[:1]))
            if problem := posed(found[0], TUNING.descent_samples, (first.excess + first.shortfall).sum(0)):
                found.insert(0, short_search(problem, 0, 0)[0])
        moved = found[0] != states[origin]
        nearest = list(dict.fromkeys([*inside, *_nearest_first(entries, period)]))
        others = states[nearest[: TUNING.most_carried_over]]
        carried_over = others[(others[:, moved] == states[origin, moved]).all(1)] ^ moved
        new = pool.unknown([*found[: TUNING.most_runners_up], *carried_over])
        return [*costed, costing.costed([*new, *self._varied(others, chance)])]

    def _varied(self, states: Flags, chance: np.random.Generator) -> list[Flags]:
        """New neighbours of those states, by exchanges that tell two of the pool's entries apart."""
        known = self._pool.exchanges
        exchanges = known[chance.permutation(len(known))[: TUNING.most_exchanges_tried]]
        by, which = np.nonzero((states[:, exchanges[:, 0]] != states[:, exchanges[:, 1]]).T)
        varied = states[which]
        varied[np.arange(len(by))[:, None], exchanges[by]] ^= True
        return self._pool.unknown(varied)[: self._variations]

    def typical_periods(self) -> list[int]:
        return sorted(self._sampler.samples(range(len(self._day.hours)), TUNING.descent_samples, ()))

    def alone(self, costing: Costing, period: int, start: Flags, seed: int) -> list[Flags]:
        """The best states for one period, the very best first, with every unit running that has power."""
        day = self._day
        islands = day.powered(range(period, period + 1))
        problem = day.stretch({period: float(day.hours[period])}, islands, 0.0)
        posed = with_islands_formed(problem, start, costing.running(start))
        return short_search(posed, seed, self._work)[: TUNING.most_runners_up] if posed else [start]

    def whole_day(self, costing: Costing, start: int) -> Problem | None:
        """The problem of one configuration for all periods, with every island that has power."""
        day, stretch, state = self._day, range(len(self._day.hours)), self._pool.closed[start]
        hours = self._sampler.samples(
            stretch, TUNING.search_samples, _worst(self._pool.excess[start], stretch)
        )
        problem = day.stretch(hours, day.powered(stretch), day.problem.weights.operation)
        return with_islands_formed(problem, state, costing.running(state))

    def _islands(self, running: list[int], stretch: range, chance: np.random.Generator) -> list[int]:
        """The units that are to run: of those with power throughout, mostly those that do."""
        powered = self._day.powered(stretch)
        odds = [1 - TUNING.stop_unit if bus in running else TUNING.start_unit for bus in powered]
        return [bus for bus, share in zip(powered, odds, strict=True) if chance.random() < share]

    def _price(self, used: int, chance: np.random.Generator) -> tuple[float, int | None]:
        """The price of an operation, and how many more may be made."""
        pool, price = self._pool, self._day.problem.weights.operation
        room = None if pool.cap is None else max(0, pool.cap - used)
        if room is not None and chance.random() < TUNING.price_for_cap:
            price, room = price + pool.shadow_price * _draw(chance, TUNING.cap_prices), None
        if chance.random() < TUNING.discount:
            price *= _draw(chance, TUNING.discounts)
        return price, room

    def _period(self, best: Itinerary, chance: np.random.Generator) -> int:
        """One at random; one that breaks a limit, if there are many."""
        draws: list[int] = chance.integers(len(best.entries), size=4).tolist()
        return next((at for at in draws if self._pool.excess[best.entries[at], at] > 0), draws[0])

    def _stretch(self, entries: Indices, period: int, chance: np.random.Generator) -> range:
        """Round a period, of any length, with short ones likelier."""
        length = int((2 * len(entries)) ** chance.random() ** TUNING.shortness)
        start = period - int(chance.integers(length))
        ends = [max(0, start), min(len(entries), start + length)]
        changes = np.array([0, *(np.flatnonzero(entries[1:] != entries[:-1]) + 1), len(entries)])
        for side, allowed in enumerate((changes[changes <= period], changes[changes > period])):
            if chance.random() < TUNING.at_a_change * (
                self._day.problem.weights.operation + self._pool.shadow_price > 0
            ):
                ends[side] = int(allowed[abs(allowed - ends[side]).argmin()])
        return range(*ends)


def _worst(excess: Floats, stretch: range) -> list[int]:
    inside = excess[stretch.start : stretch.stop]
    return [stretch[inside.argmax()]] if inside.any() else []


def _runs(entries: Indices) -> list[int]:
    """The entries in turn, without repeats."""
    return [entry for entry, _ in groupby(entries.tolist())]


def _nearest_first(entries: Indices, period: int) -> list[int]:
    return _runs(entries[np.argsort(abs(np.arange(len(entries)) - period), kind="stable")])


def _operations(neighbours: list[Flags], between: Flags) -> int:
    """From the state before a stretch, through those in it, to the one after it if there is any."""
    return int(np.count_nonzero(np.diff([neighbours[0], *between, *neighbours[1:]], axis=0)))
