"""The fast search: two lanes that advance in step, each on a core of its own if there is one.

Work is counted in units, not seconds, and the lanes meet only between slices of it, so that a run
without a time limit depends on its seed alone.
"""

import contextlib
import math
from concurrent.futures import ThreadPoolExecutor

from gridreconf.model import SearchOptions
from gridreconf.powerflow.result import Flags
from gridreconf.search import tuning
from gridreconf.search.lane import SearchLane
from gridreconf.search.monitor import Monitor
from gridreconf.search.problem import Problem
from gridreconf.search.ranking import compare
from gridreconf.search.schedule import ShakeSchedule


def search(
    problem: Problem,
    options: SearchOptions,
    monitor: Monitor,
    *,
    front: list[frozenset[str]] | None = None,
) -> Flags:
    """Give the best switch states found, adding the best trade-offs visited to `front`."""
    collects = front is not None and not problem.sheds
    bands = min(tuning.FRONT_BANDS, tuning.FRONT_BYTES // max(1, len(problem.start))) if collects else 0
    race = _Race(problem, options, monitor, bands)
    monitor.report("restart", monitor.differences(problem.start), race.best)
    if problem.ties:
        race.run()
    if front is not None:
        front.extend(problem.configured(state).open for lane in race.lanes for state in lane.front())
    return race.closed


def short_search(problem: Problem, seed: int, work: int) -> list[Flags]:
    """One lane's ever better states, the best first and the start last. With no `work` it only descends."""
    states = [problem.start]
    if problem.ties:
        lane = SearchLane(problem, problem.start, seed, seed % tuning.LANES, 0)
        schedule = None
        while not lane.shakes or lane.spent < work:
            limited = problem.has_controls or lane.met_limits
            if schedule is None or limited != schedule.limited:
                lane.follow(schedule := ShakeSchedule(problem, lane.best.loss, limited, hurried=False))
            lane.advance(max(work // 4, tuning.SMALLEST_SLICE, lane.spent // 4))
            for new in lane.new_bests():
                states.append(states[-1].copy())
                states[-1][new.moved] ^= True
    return states[::-1]


class _Race:
    """`closed` and `best` are the best of all lanes."""

    def __init__(self, problem: Problem, options: SearchOptions, monitor: Monitor, bands: int) -> None:
        self._problem, self._options, self._monitor = problem, options, monitor
        self._bands = bands
        time_for_each_bus_s = (options.time_limit_s or math.inf) / len(problem.loads)
        self._hurried = time_for_each_bus_s < tuning.HURRIED_S_FOR_EACH_BUS and not problem.islands
        self.closed = problem.start.copy()
        self.lanes: list[SearchLane] = []
        # For each lane, the branches in which its own best differs from the best of all.
        self._apart: list[set[int]] = []
        self.best = self._add_lane().best
        self._spent = self._gained_at = 0

    def _add_lane(self) -> SearchLane:
        self.lanes.append(
            SearchLane(self._problem, self.closed, self._options.seed, len(self.lanes), self._bands)
        )
        self._apart.append(set())
        return self.lanes[-1]

    def run(self) -> None:
        """The first lane begins alone, with a descent that people can follow, unless time is very short."""
        problem, monitor, first = self._problem, self._monitor, self.lanes[0]
        self._follow(ShakeSchedule(problem, self.best.loss, problem.has_controls, self._hurried))
        if self._hurried:
            first.skip_descent()
        shortest = tuning.SHORTEST_SLICE + tuning.SLICE_FOR_EACH_BUS * len(problem.loads)
        work_per_s = tuning.WORK_PER_SECOND
        with contextlib.ExitStack() as stack:
            while monitor.carry_on(self.best, in_time=not self._spent) and not self._is_done():
                began_s = monitor.seconds
                affordable = tuning.SLICE_OF_TIME_LEFT * monitor.left_s(self.best) * work_per_s
                if not self._spent:
                    affordable = max(affordable, tuning.LEAST_WORK)
                elif affordable < tuning.SMALLEST_SLICE:
                    break
                if len(self.lanes) < tuning.LANES and min(self._spent, affordable) > tuning.SOLO_WORK:
                    pool = stack.enter_context(ThreadPoolExecutor(tuning.LANES - 1, "search"))
                    self._add_lane().follow(self._schedule)
                    self.lanes[-1].skip_descent()
                units = max(self._spent // tuning.SLICES_IN_WORK_SO_FAR, shortest)
                units = int(min(units, tuning.LONGEST_SLICE, affordable))
                others = [pool.submit(lane.advance, units) for lane in self.lanes[1:]]
                first.advance(units)
                for other in others:
                    other.result()
                self._spent += units
                self._gather()
                self._adapt()
                work_per_s = max(units / max(monitor.seconds - began_s, 1e-9), work_per_s / 2)
        monitor.evaluations += sum(lane.flows for lane in self.lanes)

    def _follow(self, schedule: ShakeSchedule) -> None:
        self._schedule, self._patience = schedule, schedule.patience(self._options.effort)
        for lane in self.lanes:
            lane.follow(schedule)

    def _adapt(self) -> None:
        """Rescale the schedule as the loss changes, and bring in exact walks once limits get in the way."""
        schedule, loss = self._schedule, self.best.loss
        limited = schedule.limited or any(lane.met_limits for lane in self.lanes)
        in_scale = tuning.RESCALE_BELOW * schedule.loss <= loss <= tuning.RESCALE_ABOVE * schedule.loss
        if limited != schedule.limited or not in_scale:
            self._follow(ShakeSchedule(self._problem, loss, limited, self._hurried))

    def _is_done(self) -> bool:
        fruitless = self._spent - self._gained_at
        if self._options.time_limit_s is not None:
            return fruitless > tuning.PATIENCES_UNDER_A_TIME_LIMIT * self._patience
        return fruitless > self._patience or self._spent > tuning.MOST_PATIENCES * self._patience

    def _gather(self) -> None:
        """Report the lanes' new bests that beat all before them, and let each lane know the best."""
        found = [(new, number) for number, lane in enumerate(self.lanes) for new in lane.new_bests()]
        for new, number in sorted(found, key=lambda pair: pair[0].at):
            self._apart[number].symmetric_difference_update(new.moved)
            verdict = compare(new.score, self.best, self._problem.weights)
            if verdict < 0:
                moved = sorted(self._apart[number])
                for apart in self._apart:
                    apart.symmetric_difference_update(moved)
                for branch in moved:
                    self.closed[branch] = not self.closed[branch]
                self.best = new.score
                self._monitor.report("improvement", moved, new.score, new.k)
            if verdict < -1:
                self._gained_at = self._spent
        if found:
            for lane in self.lanes:
                lane.share(self.closed, self.best)
