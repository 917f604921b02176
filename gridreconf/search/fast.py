"""The fast search: two lanes that advance in step, each on a core of its own if there is one.

Work is counted in units, not seconds, and the lanes meet only between slices of it, so that a run
without a time limit depends on its seed alone.
"""

from concurrent.futures import ThreadPoolExecutor

from gridreconf.model import Branch, Bus, Network, Scenario, SearchOptions
from gridreconf.powerflow import power_flow
from gridreconf.powerflow.result import Flags
from gridreconf.search.kernels import cache
from gridreconf.search.lane import Runner
from gridreconf.search.monitor import Monitor
from gridreconf.search.problem import Problem, pose
from gridreconf.search.ranking import compare
from gridreconf.search.schedule import Schedule

_LANES = 2
_FRONT_BANDS, _FRONT_BYTES = 2048, 20_000_000
# A time limit is there to be used, but not without end on a network that was solved long ago.
_PATIENCE_UNDER_A_TIME_LIMIT = 30
_SHORTEST_SLICE, _SLICE_FOR_EACH_BUS, _LONGEST_SLICE = 500_000, 300, 8_000_000


def search(problem: Problem, options: SearchOptions, monitor: Monitor) -> Flags:
    return Race(problem, options, monitor).run()


def search_and_collect(
    front: list[frozenset[str]], share: float, problem: Problem, options: SearchOptions, monitor: Monitor
) -> Flags:
    """Search with a share of the usual patience, adding the best trade-offs visited to `front`."""
    bands = 0 if problem.sheds else min(_FRONT_BANDS, _FRONT_BYTES // max(1, len(problem.start)))
    race = Race(problem, options, monitor, bands, share)
    closed = race.run()
    front.extend(problem.configured(state).open for runner in race.runners for state in runner.front())
    return closed


class Race:
    def __init__(
        self,
        problem: Problem,
        options: SearchOptions,
        monitor: Monitor,
        front_bands: int = 0,
        share: float = 1.0,
    ) -> None:
        self.problem, self.options, self.monitor, self._share = problem, options, monitor, share
        self.runners = [
            Runner(problem, problem.solved(problem.start), (options.seed, lane), front_bands)
            for lane in range(_LANES)
        ]
        self.best, self.closed = problem.score(self.runners[0].work), problem.start.copy()
        # For each lane, the branches in which its own best differs from the best of all.
        self._apart: list[set[int]] = [set() for _ in self.runners]
        self.spent = self.gained_at = 0

    def run(self) -> Flags:
        monitor = self.monitor
        monitor.report("restart", monitor.differences(self.closed).tolist(), self.best)
        if not (self.problem.movable & ~self.closed).any():
            return self.closed
        self._follow(Schedule(self.problem, self.best.loss, limited=len(self.problem.grid.curtailable) > 0))
        for runner in self.runners[1:]:  # The first lane's descent is the one that people can follow.
            runner.skip_descent()
        shortest = _SHORTEST_SLICE + _SLICE_FOR_EACH_BUS * len(self.problem.grid.buses)
        slice_s = 0.0
        with ThreadPoolExecutor(_LANES - 1, "search") as pool:
            # Leave time for one more slice, and as much again for the final flow.
            while monitor.carry_on(self.best, 2 * slice_s) and not self._out_of_patience():
                began_s = monitor.seconds
                units = min(max(self.spent // 8, shortest), _LONGEST_SLICE)
                others = [pool.submit(runner.advance, units) for runner in self.runners[1:]]
                self.runners[0].advance(units)
                for other in others:
                    other.result()
                self.spent += units
                self._gather()
                self._adapt()
                slice_s = min(monitor.seconds - began_s, 0.1 * monitor.time_limit_s)
        monitor.evaluations += sum(runner.flows for runner in self.runners)
        return self.closed

    def _follow(self, schedule: Schedule) -> None:
        self.schedule = schedule
        for lane, runner in enumerate(self.runners):
            runner.follow(schedule.shakes(lane), **schedule.prices())

    def _adapt(self) -> None:
        """Rescale the schedule as the loss changes, and bring in exact walks once limits get in the way."""
        schedule = self.schedule
        limited = schedule.limited or any(runner.met_limits for runner in self.runners)
        if limited != schedule.limited or not 0.7 * schedule.loss <= self.best.loss <= 1.5 * schedule.loss:
            self._follow(Schedule(self.problem, self.best.loss, limited))

    def _out_of_patience(self) -> bool:
        stall, most = (self._share * work for work in self.schedule.patience(self.options.effort))
        if self.options.time_limit_s is not None:
            return self.spent - self.gained_at > _PATIENCE_UNDER_A_TIME_LIMIT * stall
        return self.spent - self.gained_at > stall or self.spent > most

    def _gather(self) -> None:
        """Report the lanes' new bests that beat all before them, and let each lane know the best."""
        found = [(new, lane) for lane, runner in enumerate(self.runners) for new in runner.new_bests()]
        for new, lane in sorted(found, key=lambda pair: pair[0].at):
            self._apart[lane].symmetric_difference_update(new.moved)
            verdict = compare(new.score, self.best, self.problem.weights)
            if verdict < 0:
                moved = sorted(self._apart[lane])
                for apart in self._apart:
                    apart.symmetric_difference_update(moved)
                self.closed[moved] ^= True
                self.best = new.score
                self.monitor.report("improvement", moved, new.score, new.k)
            if verdict < -1:
                self.gained_at = self.spent
        if found:
            for runner in self.runners:
                runner.offer(self.closed, self.best)


def prepare_kernels() -> None:
    def exercise() -> None:
        buses = (Bus("1", 1.0, source_pu=1.0), Bus("2", 1.0))
        lines = (Branch("1", "1", "2", 1.0, 1.0), Branch("2", "1", "2", 1.0, 1.0, closed=False))
        problem = pose(power_flow(Scenario(Network(buses, lines))))
        Runner(problem, problem.solved(problem.start), (0, 0), 0).advance(0)

    cache.prepare(exercise)
