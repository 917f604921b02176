"""The configurations found so far, each with its cost in every period, and the best schedules of them."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gridreconf.days.kernels.recursion import UNREACHED, cheapest_schedules
from gridreconf.days.posing import DayProblem
from gridreconf.powerflow.evaluator import Evaluator, Precision
from gridreconf.powerflow.result import Flags, Floats, Indices
from gridreconf.search.ranking import additive_rank

# The recursion's time grows with the square of the pool, and far faster under a cap. A full pool is halved.
_CAPACITY, _CAPACITY_UNDER_A_CAP = 1600, 300
# Counting operations exactly takes a value for each period, count and configuration; past this many,
# a cap is met by raising the price instead.
_MOST_VALUES = 1_000_000
_BISECTIONS = 12
_THRIFTIER = 3  # schedules with fewer operations that are kept under a cap, as detours
# Of the objective: the least price, so that no switch moves for a gain that is only rounding.
_LEAST_PRICE = 1e-7
_PRECISION = Precision(1e-7, 60)
_HOPELESS = 1e12  # in place of a figure that is not a number


class Configurations(NamedTuple):
    """Configurations, a row each, with weighted energy, excess over limits and shortfall by period."""

    closed: Flags
    energy: Floats
    excess: Floats
    shortfall: Floats


class Costing:
    """One thread's means to cost configurations, period by period."""

    def __init__(self, day: DayProblem) -> None:
        self._day, problem = day, day.problem
        self._evaluator = Evaluator(problem.loaded, problem.start, problem.loops, _PRECISION)

    def running(self, state: Flags) -> list[int]:
        """The buses of the units that feed an island in that state."""
        if not self._day.islands:
            return []
        self._evaluator.by_case(state[None], 0, self._day.cases[0, :1])
        above = self._evaluator.trees()[0]
        return [bus for bus in self._day.islands if above[bus] < 0]

    def costed(self, states: Sequence[Flags] | Flags, span: slice = slice(None)) -> Configurations:
        """The configurations in those periods, but for any with loops or dead buses unlike the start's."""
        day, closed = self._day, np.array(states, bool).reshape(len(states), len(self._evaluator.closed))
        cases, weights = day.cases[span], day.problem.weights
        figures = self._evaluator.by_case(closed, day.dead, cases.ravel())
        sound = figures[:, 0, 2] != -1
        loss, unused, excess = (
            np.fmin(figures[sound], _HOPELESS).reshape(-1, *cases.shape, 3).transpose(3, 2, 0, 1)
        )
        energy = day.hours[span] * (weights.loss * loss[0] + weights.dg * unused[0])
        return Configurations(
            closed[sound], energy, excess[day.required].sum(0), excess[~day.required].sum(0)
        )


class Itinerary(NamedTuple):
    """A schedule: the entry of each period. `value` ranks it, limits first."""

    entries: Indices
    value: float
    operations: int


class Pool:
    """The first `size` rows of `closed` and `excess` are its entries, of which the very first is the start.

    `shadow_price` is what one more operation would be worth where the cap binds, and otherwise 0.
    `exchanges` are the pairs of switches in which two entries alone have differed.
    """

    def __init__(self, day: DayProblem, first: Configurations) -> None:
        problem, self._periods = day.problem, len(day.hours)
        self._present, self.cap, price = problem.present, problem.most_operations, problem.weights.operation
        capacity, branches = _CAPACITY if self.cap is None else _CAPACITY_UNDER_A_CAP, len(problem.start)
        self.size, self.shadow_price = 0, 0.0
        self.closed = np.zeros((capacity, branches), bool)
        self.excess = np.zeros((capacity, self._periods))
        self._cost = np.zeros((capacity, self._periods))
        self._from_present = np.zeros(capacity, np.int64)
        self._bits = np.zeros((capacity, 8 * math.ceil(branches / 64)), np.uint8)
        self._apart = np.zeros((capacity, capacity), np.int32)
        self._known: set[bytes] = set()
        self._passing: tuple[Floats, Indices, Indices] | None = None
        self._thriftier: list[Itinerary] = []
        self.exchanges: Indices = np.zeros((0, 2), np.int64)
        most_energy = day.hours @ (day.loads + abs(problem.loaded.outline(day.cases[:, 0])).sum(1))
        # More than any schedule's energy and operations can cost, so that limits always come first.
        self._breach = 1e-9 + most_energy + price * 4 * branches
        self._price = max(price, _LEAST_PRICE * min(first.energy[0].sum(), most_energy), 1e-15)
        self.add([first])

    def unknown(self, states: Iterable[Flags]) -> list[Flags]:
        """Those that are not in the pool, each once."""
        distinct = {state.tobytes(): state for state in states}
        return [state for key, state in distinct.items() if key not in self._known]

    def add(self, found: list[Configurations]) -> bool:
        """Take in what is new, and say if any was. Making room renumbers the entries of any itinerary."""
        if not found:
            return False
        closed, energy, stated, margin = (np.concatenate(column) for column in zip(*found, strict=True))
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
        self._cost[new] = additive_rank(stated, margin, energy[rows], self._breach)
        self._index(new)
        return bool(rows)

    def _index(self, new: slice) -> None:
        self.size, packed = new.stop, np.packbits(self.closed[new], axis=1)
        self._known.update(state.tobytes() for state in self.closed[new])
        self._from_present[new] = np.count_nonzero(self.closed[new] != self._present, axis=1)
        self._bits[new, : packed.shape[1]] = packed
        words = self._bits[: self.size].view(np.uint64)
        for row in range(new.start, new.stop):
            self._apart[row, : self.size] = np.bitwise_count(words ^ words[row]).sum(1)
        self._apart[: self.size, new] = self._apart[new, : self.size].T
        one, other = np.nonzero(self._apart[new, : self.size] == 2)
        pairs = np.nonzero(self.closed[new][one] != self.closed[other])[1].reshape(-1, 2)
        self.exchanges = np.unique(np.vstack((self.exchanges, pairs)), axis=0)

    def _prune(self) -> None:
        """Keep the entries of the best answers, then those through which good schedules pass."""
        needed = [0, *self.best_fixed().entries[:1], *self.best_schedule().entries]
        merit = self._schedules_through()[0].min(0)
        merit[[*needed, self._from_present[: self.size].argmin()]] = -math.inf
        kept = np.sort(np.argsort(merit, kind="stable")[: max(self.size // 2, np.isinf(merit).sum())])
        for rows in (self.closed, self.excess, self._cost):
            rows[: len(kept)] = rows[kept]
        self._known, self._passing, self._thriftier = set(), None, []
        self._index(slice(0, len(kept)))

    def _itinerary(self, entries: Indices) -> Itinerary:
        operations = int(self._from_present[entries[0]] + self._apart[entries[:-1], entries[1:]].sum())
        cost = self._cost[entries, np.arange(len(entries))].sum()
        return Itinerary(entries, float(cost + self._price * operations), operations)

    def best_fixed(self) -> Itinerary:
        """The best single configuration."""
        operations = self._from_present[: self.size]
        values = self._cost[: self.size].sum(1) + self._price * operations
        allowed = operations <= max(math.inf if self.cap is None else self.cap, operations.min())
        return self._itinerary(np.full(self._periods, np.argmin(np.where(allowed, values, math.inf))))

    def best_schedule(self) -> Itinerary:
        """The best sequence of the pool's configurations, within the cap."""
        self.shadow_price, self._thriftier = 0.0, []
        self._passing = through, _, _ = self._schedules_through()
        found = self._passing_through(0, int(through[0].argmin()))
        if self.cap is None or found.operations <= self.cap:
            return found
        best = self._within_cap(found, self.cap)
        self._passing = self._schedules_through()  # At the shadow price, they have about as many operations.
        return best

    def _within_cap(self, free: Itinerary, cap: int) -> Itinerary:
        """The best schedule within a cap that the best `free` one passes. It sets the shadow price."""
        best = self.best_fixed()
        if best.operations > cap or cap == 0:
            return best
        if self.size * self._periods * (cap + 1) <= _MOST_VALUES:
            best, *self._thriftier = self._cheapest(self._price, cap)
            self.shadow_price = min(
                self._breach, max(0.0, best.value - free.value) / (free.operations - best.operations)
            )
            return best
        self.shadow_price = self.price_within_cap()
        fitting = [each for each in self._cheapest(self.shadow_price) if each.operations <= cap]
        return min([best, *fitting], key=lambda each: each.value)

    def price_within_cap(self) -> float:
        """The least price of an operation at which the pool's best schedule keeps to the cap by itself."""
        low, high = float(self._price), float(self._breach)
        if self.cap is None or self._cheapest(low)[0].operations <= self.cap:
            return low
        for _ in range(_BISECTIONS):
            middle = math.sqrt(low * high)
            low, high = (low, middle) if self._cheapest(middle)[0].operations <= self.cap else (middle, high)
        return high

    def detour(self, period: int, rank: int) -> Itinerary | None:
        """The best schedule through that period's runner-up of that rank, as of the last `best_schedule`.

        Where the cap binds, an odd rank gives one with fewer operations, which a search can spend elsewhere.
        """
        if self._thriftier and rank % 2:
            return self._thriftier[rank // 2 % len(self._thriftier)]
        if self._passing is None or rank >= len(values := self._passing[0][period]):
            return None
        entry = int(np.argsort(values, kind="stable")[rank])
        return self._passing_through(period, entry) if values[entry] < UNREACHED / 2 else None

    def _passing_through(self, period: int, entry: int) -> Itinerary:
        assert self._passing is not None
        _, before, after = self._passing
        entries = [entry] * len(before)
        for at in range(period, 0, -1):
            entries[at - 1] = before[at, entries[at]]
        for at in range(period, len(entries) - 1):
            entries[at + 1] = after[at, entries[at]]
        return self._itinerary(np.array(entries))

    def _schedules_through(self) -> tuple[Floats, Indices, Indices]:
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
        cheapest_schedules(cost.copy(), self._apart, price, value, origin)
        return value, origin

    def _cheapest(self, price: float, cap: int = 0) -> list[Itinerary]:
        """The best schedule; and with a cap, the best for each of a few smaller numbers of operations."""
        value, origin = self._values(self._cost[: self.size].T, self._from_present[: self.size], price, cap)
        least = value[-1].min(1)
        fewer = [level for level in range(int(least.argmin()), -1, -1) if least[level] < UNREACHED / 2]
        found = []
        for level in fewer[: 1 + _THRIFTIER]:
            entries = [int(value[-1, level].argmin())]
            for period in range(len(value) - 1, 0, -1):
                entries.append(int(origin[period, level, entries[-1]]))
                level -= (cap > 0) * int(self._apart[entries[-1], entries[-2]])
            found.append(self._itinerary(np.array(entries[::-1])))
        return found
