"""A dynamic programme over a pool of configurations, which searches on stretches of the day keep filling.

Work is counted in rounds, not seconds, and the threads meet after each, so that a run without a time
limit depends on its seed alone.
"""

import dataclasses
import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from gridreconf.days.kernels import cache
from gridreconf.days.pool import Configurations, Costing, Itinerary, Pool
from gridreconf.days.posing import DayProblem, pose
from gridreconf.days.stretches import THREADS, StretchSearch
from gridreconf.days.survey import survey
from gridreconf.model import Branch, Bus, Network, Profiles, Scenario, SearchOptions
from gridreconf.model.options import Effort
from gridreconf.powerflow import power_flow
from gridreconf.search import fast
from gridreconf.search.monitor import Monitor
from gridreconf.studies.work import Progress

_SEARCHES_IN_A_ROUND = 3  # by each thread
# Rounds without a gain after which the search ends. Islands make the objective rugged, and need more.
_FIXED_PATIENCE, _SCHEDULE_PATIENCE, _FOR_ISLANDS = 6, 20, 2
_MOST_PATIENCES = 2  # in all, however often it gains
_EFFORT = {"quick": 0.3, "normal": 1.0, "thorough": 5.0}
# A time limit is there to be used, but not without end on a problem that was solved long ago.
_PATIENCE_UNDER_A_TIME_LIMIT = 15
_SURVEY_LAG = 0.35  # Of the time: a survey that is this far behind gives way to the search.
_GAIN = 2e-6  # Of the objective: less does not renew the patience.
_WHOLE_DAY_SHARE = 0.6  # of the time for a single configuration; short searches then polish it
_PERIODS_SHARE = 0.25  # of the time, at most, for single periods
_FIXED_SHARE = 0.25  # of the time, for a single configuration where a schedule is to follow


class ScheduleSearch:
    """Setting `stop` ends it with the best so far."""

    def __init__(self, day: DayProblem, options: SearchOptions, stop: threading.Event | None) -> None:
        problem = day.problem
        self._day, self._options, self._stop = day, options, stop or threading.Event()
        self._costings = [Costing(day) for _ in range(THREADS)]
        same_supply = np.array_equal(power_flow(problem.scenario).topology.energised, day.trees.energised)
        known = [problem.start, problem.present] if same_supply else [problem.start]
        self._pool = Pool(day, self._costings[0].costed(known))
        self._stretches = StretchSearch(day, self._pool)
        self._chances = np.random.default_rng(options.seed).spawn(THREADS)

    def best(self, fixed: bool) -> list[frozenset[str]]:
        """The open switches of each period."""
        entries = self._best(fixed).entries.tolist()
        sets = {at: self._day.problem.configured(self._pool.closed[at]).open for at in set(entries)}
        return [sets[at] for at in entries]

    def _best(self, fixed: bool) -> Itinerary:
        return self._pool.best_fixed() if fixed else self._pool.best_schedule()

    def run(self, schedule: bool, until: float, progress: Progress) -> None:
        """Search for the best single configuration, and then for the best `schedule` if one is wanted."""
        share, now = _FIXED_SHARE if schedule else 1.0, time.perf_counter()
        if schedule:
            self._search_periods(now + _PERIODS_SHARE * (until - now))
            self._survey(until)
        now = time.perf_counter()
        self._search_whole_day(now + _WHOLE_DAY_SHARE * share * (until - now), "quick" if schedule else None)
        fixed_until = now + share * (until - now)
        self._improve(True, fixed_until, lambda done: progress(share * done), last=not schedule)
        if schedule:
            self._improve(False, until, lambda done: progress(share + (1 - share) * done), last=True)

    def _search_whole_day(self, until: float, effort: Effort | None) -> None:
        """The full search for one configuration, with every unit running that has power all day."""
        pool, costing = self._pool, self._costings[0]
        options = dataclasses.replace(self._options, time_limit_s=None, effort=effort or self._options.effort)
        start = int(pool.best_fixed().entries[0])
        if (problem := self._stretches.whole_day(costing, start)) is not None:
            monitor = Monitor(until - time.perf_counter(), stop=self._stop)
            pool.add([costing.costed([fast.search(problem, options, monitor)])])

    def _search_periods(self, until: float) -> None:
        """Each typical period's own best, from that of the one before. A stretch seldom is so short."""
        costing, found = self._costings[0], [self._pool.closed[self._pool.best_fixed().entries[0]]]
        for period in self._stretches.typical_periods():
            if time.perf_counter() < until and not self._stop.is_set():
                found = self._stretches.alone(costing, period, found[0], self._options.seed + period)
                self._pool.add([costing.costed(self._pool.unknown(found))])

    def _survey(self, until: float) -> None:
        """Fill the pool from a survey of all configurations, if they are few enough for the time."""
        began = time.perf_counter()

        def give_up(done: float) -> bool:
            allowed_s = min(1.0, done + _SURVEY_LAG) * (until - began)
            return self._stop.is_set() or time.perf_counter() - began > allowed_s

        costing, price = self._costings[0], self._pool.price_within_cap()
        self._pool.add([costing.costed(survey(self._day, costing, price, give_up))])

    def _improve(self, fixed: bool, until: float, progress: Progress, *, last: bool) -> None:
        """Improve the best single configuration, or the best schedule.

        `until` is on `time.perf_counter`. The `last` search makes use of the time that is left.
        """
        if not (self._day.problem.ties or self._day.islands) or self._pool.cap == 0:
            return
        patience = (_FIXED_PATIENCE if fixed else _SCHEDULE_PATIENCE) * _EFFORT[self._options.effort]
        patience *= _FOR_ISLANDS if self._day.islands else 1
        patience *= _PATIENCE_UNDER_A_TIME_LIMIT if last and until < math.inf else 1
        began, best, rounds, gained_at, upkeep_s = time.perf_counter(), self._best(fixed), 0, 0, 0.0
        done, level = 0.0, best.value
        with ThreadPoolExecutor(THREADS - 1, "day") as threads:
            while done < 1 and not self._stop.is_set() and time.perf_counter() < until - upkeep_s:
                shares = [(thread, best, fixed, until - upkeep_s) for thread in range(THREADS)]
                others = [threads.submit(self._explore, *share) for share in shares[1:]]
                found = self._explore(*shares[0]) + [entry for other in others for entry in other.result()]
                gathered = time.perf_counter()
                if self._pool.add(found):
                    best = self._best(fixed)
                    upkeep_s = 2 * (time.perf_counter() - gathered)
                rounds += 1
                if best.value < level - _GAIN * abs(level):
                    gained_at, level = rounds, best.value
                done = rounds / min(gained_at + patience, _MOST_PATIENCES * patience)
                progress(
                    min(1.0, max(done * rounds / (rounds + gained_at), (gathered - began) / (until - began)))
                )

    def _explore(self, thread: int, best: Itinerary, fixed: bool, until: float) -> list[Configurations]:
        found: list[Configurations] = []
        for _ in range(_SEARCHES_IN_A_ROUND):
            if time.perf_counter() < until and not self._stop.is_set():
                found += self._stretches.explore(self._costings[thread], best, fixed, self._chances[thread])
        return found


def prepare_kernels() -> None:
    """Load the kernels, or compile them on first use."""

    def exercise() -> None:
        buses = (Bus("1", 1.0, source_pu=1.0), Bus("2", 1.0, 1.0))
        lines = (Branch("1", "1", "2", 1.0, 1.0), Branch("2", "1", "2", 1.0, 1.0, closed=False))
        profiles, options = Profiles(("0",), (1.0,), (), ()), SearchOptions(effort="quick")
        problem = pose(Scenario(Network(buses, lines), profiles=profiles), profiles, 1, lambda: True)
        ScheduleSearch(problem, options, None).run(True, math.inf, lambda _: None)

    cache.prepare(exercise)
