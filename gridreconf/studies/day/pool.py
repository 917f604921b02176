"""The configurations found so far, each with its cost in every period, and the best ways through them."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gridreconf.powerflow.result import Flags, Floats, Indices
from gridreconf.studies.day.kernels.ways import UNREACHED, cheapest_ways, count_differences
from gridreconf.studies.day.posing import DayProblem

# The recursion's time grows with the square of the pool, and far faster under a cap. A full pool is halved.
_CAPACITY, _CAPACITY_UNDER_A_CAP = 1600, 300
# Counting operations exactly takes a value for each period, count and configuration; past this many,
# a cap is met by raising the price instead.
_MOST_VALUES = 1_000_000
_BISECTIONS = 12
# Of the objective: the least price, so that no switch moves for a gain that is only rounding.
_LEAST_PRICE = 1e-7
# A period outside its limits counts as this many that only miss the margin.
_LIMITS_OVER_MARGIN = 1e4
_EXCESS_DIGITS = 5


class Configurations(NamedTuple):
    """Configurations, a row each, with weighted energy, excess over limits and lost energy by period."""

    closed: Flags
    energy: Floats
    excess: Floats
    margin_excess: Floats
    loss: Floats


class Way(NamedTuple):
    """A schedule: the entry of each period. `value` ranks it, limits first."""

    entries: Indices
    value: float
    operations: int


class Pool:
    """The first `size` rows of `closed` and `excess` are its entries, of which the very first is the start.

    `shadow_price` is what one more operation would be worth where the cap binds, and otherwise 0.
    """

    def __init__(self, problem: DayProblem, first: Configurations) -> None:
        self._problem, self.cap = problem, problem.scenario.max_operations
        capacity, branches = _CAPACITY if self.cap is None else _CAPACITY_UNDER_A_CAP, len(problem.start)
        self.size, self.shadow_price = 0, 0.0
        self.closed = np.zeros((capacity, branches), bool)
        self.excess = np.zeros((capacity, len(problem.hours)))
        self._cost = np.zeros((capacity, len(problem.hours)))
        self._from_present = np.zeros(capacity, np.int64)
        self._bits = np.zeros((capacity, 8 * math.ceil(branches / 64)), np.uint8)
        self._apart = np.zeros((capacity, capacity), np.int32)
        self._known: set[bytes] = set()
        self._passing: tuple[Floats, Indices, Indices] | None = None
        most_energy = problem.hours @ (abs(problem.loads.factors).max(1) * abs(problem.loads.load).sum())
        most_energy += problem.hours @ problem.available.sum(1)
        # More than any schedule's energy and operations can cost, so that limits always come first.
        self._breach = 1e-9 + most_energy + problem.price * 4 * branches
        self._price = max(problem.price, _LEAST_PRICE * min(first.energy[0].sum(), most_energy), 1e-15)
        self.losses = np.minimum(first.loss[0], most_energy)  # The scale of the search's temperatures.
        self.add([first])

    def unknown(self, states: Iterable[Flags]) -> list[Flags]:
        """Those that are not in the pool, each once."""
        distinct = {state.tobytes(): state for state in states}
        return [state for key, state in distinct.items() if key not in self._known]

    def add(self, found: list[Configurations]) -> bool:
        """Take in what is new, and say if any was. Making room renumbers entries, so earlier ways lapse."""
        if not found:
            return False
        closed, energy, stated, margin, _ = (np.concatenate(column) for column in zip(*found, strict=True))
        rows = [
            row
            for key, row in {each.tobytes(): row for row, each in enumerate(closed)}.items()
            if key not in self._known
        ]
        if self.size + len(rows) > len(self.closed):
            self._prune()
        rows = rows[: len(self.closed) - self.size]
        new = slice(self.size, self.size + len(rows))
        stated, margin = stated[rows], margin[rows]
        self.closed[new], self.excess[new] = closed[rows], stated + margin
        self._cost[new] = energy[rows] + self._breach * (
            _LIMITS_OVER_MARGIN * _breaches(stated) + _breaches(margin * (stated == 0))
        )
        self._index(new)
        return bool(rows)

    def _index(self, new: slice) -> None:
        self.size, packed = new.stop, np.packbits(self.closed[new], axis=1)
        self._known.update(state.tobytes() for state in self.closed[new])
        self._from_present[new] = np.count_nonzero(self.closed[new] != self._problem.present, axis=1)
        self._bits[new, : packed.shape[1]] = packed
        count_differences(self._bits[: self.size].view(np.uint64), new.start, self._apart)

    def _prune(self) -> None:
        """Keep the entries of the best answers, then those through which good schedules pass."""
        needed = [0, *self.best_fixed().entries[:1], *self.best_schedule().entries]
        merit = self._ways_through()[0].min(0)
        merit[[*needed, self._from_present[: self.size].argmin()]] = -math.inf
        kept = np.sort(np.argsort(merit, kind="stable")[: max(self.size // 2, np.isinf(merit).sum())])
        for rows in (self.closed, self.excess, self._cost):
            rows[: len(kept)] = rows[kept]
        self._known, self._passing = set(), None
        self._index(slice(0, len(kept)))

    def _way(self, entries: Indices) -> Way:
        operations = int(self._from_present[entries[0]] + self._apart[entries[:-1], entries[1:]].sum())
        cost = self._cost[entries, np.arange(len(entries))].sum()
        return Way(entries, float(cost + self._price * operations), operations)

    def best_fixed(self) -> Way:
        """The best single configuration."""
        operations = self._from_present[: self.size]
        values = self._cost[: self.size].sum(1) + self._price * operations
        allowed = operations <= max(math.inf if self.cap is None else self.cap, operations.min())
        return self._way(np.full(len(self._problem.hours), np.argmin(np.where(allowed, values, math.inf))))

    def best_schedule(self) -> Way:
        """The best sequence of the pool's configurations, within the cap."""
        self.shadow_price = 0.0
        self._passing = through, _, _ = self._ways_through()
        way = self._passing_through(0, int(through[0].argmin()))
        if self.cap is None or way.operations <= self.cap:
            return way
        self._passing = None
        best, low, high = self.best_fixed(), self._price, self._breach
        if best.operations > self.cap or self.cap == 0:
            return best
        if self.size * len(way.entries) * (self.cap + 1) <= _MOST_VALUES:
            best = self._cheapest(self._price, self.cap)
            self.shadow_price = min(
                high, max(0.0, best.value - way.value) / (way.operations - best.operations)
            )
            return best
        for _ in range(_BISECTIONS):
            self.shadow_price = math.sqrt(low * high)
            if (way := self._cheapest(self.shadow_price)).operations <= self.cap:
                best, high = min(best, way, key=lambda each: each.value), self.shadow_price
            else:
                low = self.shadow_price
        return best

    def detour(self, period: int, rank: int) -> Way | None:
        """The best schedule through that period's runner-up of that rank, as of the last `best_schedule`."""
        if self._passing is None or rank >= len(values := self._passing[0][period]):
            return None
        entry = int(np.argsort(values, kind="stable")[rank])
        return self._passing_through(period, entry) if values[entry] < UNREACHED / 2 else None

    def _passing_through(self, period: int, entry: int) -> Way:
        assert self._passing is not None
        _, before, after = self._passing
        entries = [entry] * len(before)
        for at in range(period, 0, -1):
            entries[at - 1] = before[at, entries[at]]
        for at in range(period, len(entries) - 1):
            entries[at + 1] = after[at, entries[at]]
        return self._way(np.array(entries))

    def _ways_through(self) -> tuple[Floats, Indices, Indices]:
        """For each period and entry, with no cap: the best schedule's value, and its neighbours in that."""
        cost, price = self._cost[: self.size].T, self._price + self.shadow_price
        forward, before = self._values(cost, self._from_present[: self.size], price, 0)
        backward, after = self._values(cost[::-1], np.zeros(self.size, np.int64), price, 0)
        return forward[:, 0] + (backward[::-1, 0] - cost), before[:, 0], after[::-1, 0]

    def _values(self, cost: Floats, first: Indices, price: float, cap: int) -> tuple[Floats, Indices]:
        """For each period, count of operations and last entry: the least value, and the entry before.

        With a `cap` of 0, operations are not counted.
        """
        value = np.full((len(cost), 1 + cap, self.size), UNREACHED)
        origin, level = np.zeros(value.shape, np.int64), first * (cap > 0)
        usable = np.flatnonzero(level <= cap)
        value[0, level[usable], usable] = (cost[0] + price * first)[usable]
        cheapest_ways(cost.copy(), self._apart, price, value, origin, np.empty(self.size + 1, np.int64))
        return value, origin

    def _cheapest(self, price: float, cap: int = 0) -> Way:
        value, origin = self._values(self._cost[: self.size].T, self._from_present[: self.size], price, cap)
        level, entry = divmod(int(value[-1].argmin()), self.size)
        entries = [entry]
        for period in range(len(value) - 1, 0, -1):
            entries.append(int(origin[period, level, entries[-1]]))
            level -= (cap > 0) * int(self._apart[entries[-1], entries[-2]])
        return self._way(np.array(entries[::-1]))


def _breaches(excess: Floats) -> Floats:
    """1 for any excess, and more for a larger one."""
    return np.asarray((excess > 0) + np.round(np.log1p(excess), _EXCESS_DIGITS), float)
