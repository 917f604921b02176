"""Looking for a better configuration on one stretch of the best schedule so far."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from gridreconf.powerflow.kernels.records import ISLAND
from gridreconf.powerflow.result import Flags, Floats, Indices
from gridreconf.studies.day.pool import Configurations, Pool, Way
from gridreconf.studies.day.posing import DayProblem, profile_loads
from gridreconf.studies.day.sampling import Sampler
from gridreconf.studies.day.worker import UNLIMITED, Annealing, Worker

_SWEEPS_IN_A_FLOW = 5


@dataclass(frozen=True)
class Tuning:
    """Chances are from 0 to 1. A range is drawn from evenly on a log scale."""

    # The periods that stand for a stretch: few while annealing, and more for the descent that follows.
    walk_samples: int = 4
    descent_samples: int = 24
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
    # Where island units can gain, the walks keep to the surroundings of one.
    near_island: float = 0.75
    # The open switches that a walk moves, and its steps for each.
    reach: tuple[float, float] = (4, 24)
    sweeps: tuple[float, float] = (6, 40)
    # First temperatures, in losses for each open switch; round an island, in the energy of an average load.
    heat: tuple[float, float] = (0.03, 1.0)
    island_heat: tuple[float, float] = (0.03, 0.8)
    # The last temperature and the estimates' error, in losses for each open switch.
    last_heat: float = 0.002
    doubt: float = 0.004
    # The price of a unit of excess over limits, in the stretch's whole objective.
    penalty: tuple[float, float] = (0.2, 10.0)
    # A search's work, in buses swept: this much for each open switch, within the range.
    work_for_each_tie: int = 8_000
    work: tuple[int, int] = (50_000, 1_500_000)
    # As much again goes into costing runners-up through the day, up to this many.
    most_runners_up: int = 32
    # What is found is tried on this many of the schedule's other configurations.
    most_transplants: int = 8


TUNING = Tuning()


def _draw(chance: np.random.Generator, span: tuple[float, float]) -> float:
    return float(span[0] * (span[1] / span[0]) ** chance.random())


class StretchSearch:
    """`ties` counts the open switches that may close, and the island units."""

    def __init__(self, problem: DayProblem, pool: Pool) -> None:
        self._problem, self._pool, self._sampler = problem, pool, Sampler(problem)
        self._islands = np.flatnonzero(problem.grid.buses["role"] == ISLAND)
        self.ties = int(np.count_nonzero(problem.movable & ~problem.start)) + len(self._islands)
        self.has_islands, loads = len(self._islands) > 0, problem.loads
        self._bus_load = abs(loads.factors @ profile_loads(loads)) / max(1, int(np.count_nonzero(loads.load)))
        self._work = min(max(TUNING.work_for_each_tie * self.ties, TUNING.work[0]), TUNING.work[1])
        costing = _SWEEPS_IN_A_FLOW * len(loads.load) * len(problem.hours) * len(problem.load_scales)
        self._spares = min(self._work // costing, TUNING.most_runners_up)

    def explore(
        self, worker: Worker, best: Way, fixed: bool, chance: np.random.Generator
    ) -> list[Configurations]:
        """Configurations new to the pool, which is only read."""
        pool, period = self._pool, self._period(best, chance)
        if not fixed and chance.random() < TUNING.detour:
            best = pool.detour(period, int(_draw(chance, TUNING.detour_rank))) or best
        way, states = best.entries, pool.closed
        stretch = range(len(way)) if fixed else self._stretch(way, period, chance)
        inside, origin = _runs(way[stretch.start : stretch.stop]), way[period]
        anchors = [states[way[stretch.start - 1]] if stretch.start else self._problem.present]
        anchors += [states[way[stretch.stop]]] if stretch.stop < len(way) else []
        closing = len(anchors) - 2 * np.sum(anchors, axis=0)
        movable, used = self._problem.movable, best.operations
        if len(inside) > 1 and chance.random() < TUNING.overlay:
            movable = movable & (states[inside] == states[origin]).all(0)
        else:
            origin = chance.integers(pool.size) if chance.random() < TUNING.other_start else origin
            used += _operations(anchors, states[[origin]]) - _operations(anchors, states[inside])
        annealing = self._annealing(stretch, used, chance)
        samples = self._sampler.samples(stretch, TUNING.walk_samples, _worst(pool.excess[origin], stretch))
        found = worker.annealed(states[origin], movable, closing, samples, annealing, chance)
        costed = []
        if len(samples) < len(stretch):  # Descend on more samples, with the period that breaks limits most.
            costed.append(first := worker.costed(found[:1]))
            worst = _worst((first.excess + first.margin_excess).sum(0), stretch)
            samples = self._sampler.samples(stretch, TUNING.descent_samples, worst)
            descent = annealing.descent(int(closing @ (found[0].astype(np.int64) - states[origin])))
            found[0] = worker.annealed(found[0], movable, closing, samples, descent, chance)[0]
        moved = found[0] != states[origin]
        others = states[
            list(dict.fromkeys([*inside, *_nearest_first(way, period)]))[: TUNING.most_transplants]
        ]
        transplants = others[(others[:, moved] == states[origin, moved]).all(1)] ^ moved
        return [*costed, worker.costed(pool.unknown([*found, *transplants]))]

    def _period(self, best: Way, chance: np.random.Generator) -> int:
        """One at random; one that breaks a limit, if there are many."""
        draws: list[int] = chance.integers(len(best.entries), size=4).tolist()
        return next((at for at in draws if self._pool.excess[best.entries[at], at] > 0), draws[0])

    def _stretch(self, way: Indices, period: int, chance: np.random.Generator) -> range:
        """Round a period, of any length, with short ones likelier."""
        length = int((2 * len(way)) ** chance.random() ** TUNING.shortness)
        start = period - int(chance.integers(length))
        ends = [max(0, start), min(len(way), start + length)]
        changes = np.array([0, *(np.flatnonzero(way[1:] != way[:-1]) + 1), len(way)])
        for side, allowed in enumerate((changes[changes <= period], changes[changes > period])):
            if chance.random() < TUNING.at_a_change * (self._problem.price + self._pool.shadow_price > 0):
                ends[side] = int(allowed[abs(allowed - ends[side]).argmin()])
        return range(*ends)

    def _annealing(self, stretch: range, used: int, chance: np.random.Generator) -> Annealing:
        problem, pool, span = self._problem, self._pool, slice(stretch.start, stretch.stop)
        price, room = problem.price, UNLIMITED if pool.cap is None else max(0, pool.cap - used)
        loss = max(float(pool.losses[span].sum()), 1e-12)
        heat = problem.loss_weight * loss / self.ties
        if (
            pool.cap is not None and chance.random() < 0.5
        ):  # A price in place of the cap lets operations compete.
            worth = min(pool.shadow_price, self.ties * heat) or heat
            price, room = price + worth * _draw(chance, (0.05, 2.0)), UNLIMITED
        if chance.random() < TUNING.discount:
            price *= _draw(chance, TUNING.discounts)
        load = problem.dg_weight * float(problem.hours[span] @ self._bus_load[span])
        near, (coolest, hottest) = -1, (max(heat, price) * each for each in TUNING.heat)
        at_stake = self.ties * heat + price
        if self.has_islands:
            at_stake += problem.dg_weight * float(problem.hours[span] @ problem.available[span].max(1))
            if chance.random() < TUNING.near_island:
                near = int(chance.choice(self._islands))
                coolest, hottest = (max(load, heat, price) * each for each in TUNING.island_heat)
        return Annealing(
            price=price,
            room=room,
            penalty=at_stake * _draw(chance, TUNING.penalty),
            walks=UNLIMITED,
            work=self._work,
            reach=round(_draw(chance, TUNING.reach)),
            near=near,
            sweeps=_draw(chance, TUNING.sweeps),
            coolest=coolest,
            hottest=hottest,
            last=TUNING.last_heat * heat,
            runners_up=self._spares,
            doubt=TUNING.doubt * heat,
        )


def _worst(excess: Floats, stretch: range) -> list[int]:
    inside = excess[stretch.start : stretch.stop]
    return [stretch[inside.argmax()]] if inside.any() else []


def _runs(way: Indices) -> list[int]:
    """The entries in turn, without repeats."""
    return [entry for entry, _ in groupby(way.tolist())]


def _nearest_first(way: Indices, period: int) -> list[int]:
    return _runs(way[np.argsort(abs(np.arange(len(way)) - period), kind="stable")])


def _operations(anchors: list[Flags], between: Flags) -> int:
    """From the state before a stretch, through those in it, to the one after it if there is any."""
    return int(np.count_nonzero(np.diff([anchors[0], *between, *anchors[1:]], axis=0)))
