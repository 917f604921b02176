"""One thread's work space: searching a stretch of the day, and costing configurations in every period."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from gridreconf.powerflow.kernels.records import new_work, with_room_for_loops
from gridreconf.powerflow.result import Flags, Indices
from gridreconf.powerflow.typed_records import copy_of, new_records, records_from
from gridreconf.studies.day.kernels import records
from gridreconf.studies.day.kernels.entry import anneal, solve_cases
from gridreconf.studies.day.kernels.records import SampleRecord, Samples, StretchWalk
from gridreconf.studies.day.pool import Configurations
from gridreconf.studies.day.posing import DayProblem

THREADS = 2  # A fixed number, so that a seed gives one answer on every machine.
UNLIMITED = 10**9
# Per unit of voltage. A walk's flows need only rank neighbours; the pool's decide what is within limits.
_WALK_TOLERANCE, _POOL_TOLERANCE = 1e-5, 1e-7
_MOST_SWEEPS = 60
_HOPELESS = 1e12  # in place of a figure that is not a number
_KEYS_REMEMBERED = 65_521
_DESCENT_SWEEPS, _DESCENT_PENALTY = 4, 30.0
_MARGIN_SEVERITY = 0.2  # In a walk, a limit broken only with the margin counts this share.
_RANDOM_NUMBERS = 4093  # A prime, so that their circle keeps step with no loop.


@dataclass(frozen=True)
class Annealing:
    """What `kernels.records.RunRecord` is told, and explains."""

    price: float
    room: int
    penalty: float
    walks: int
    work: int
    reach: int
    near: int
    sweeps: float
    coolest: float
    hottest: float
    last: float
    doubt: float
    runners_up: int

    def descent(self, added_operations: int) -> "Annealing":
        """One cold walk over all open switches, in which limits weigh far more."""
        return dataclasses.replace(
            self,
            room=self.room - added_operations,
            penalty=self.penalty * _DESCENT_PENALTY,
            walks=1,
            runners_up=0,
            reach=UNLIMITED,
            sweeps=_DESCENT_SWEEPS,
            coolest=self.last,
            hottest=self.last,
        )


class Worker:
    def __init__(self, problem: DayProblem) -> None:
        self._problem, grid = problem, problem.grid
        self._grid = grid._replace(buses=copy_of(grid.buses), curtailable=copy_of(grid.curtailable))
        self._work = with_room_for_loops(
            new_work(self._grid, problem.start.copy(), _POOL_TOLERANCE, _MOST_SWEEPS), problem.loops
        )
        self._every_case = self._cases(dict(enumerate(problem.hours.tolist())))
        buses, branches = len(grid.buses), len(grid.branches)
        self._walk = walk = StretchWalk(
            new_records(records.RunRecord, 1),
            self._every_case,
            new_records(records.SwitchRecord, branches),
            new_records(records.PlaceRecord, buses),
            new_records(records.PlaceRecord, buses),
            np.zeros((2, buses, 0), complex),
            np.zeros((2, buses, 0)),
            np.zeros(0, complex),
            new_records(records.CandidateRecord, buses + 2),
            np.zeros(buses, np.int64),
            np.zeros(buses, np.int64),
            np.zeros(buses + branches, np.int64),
            problem.start.copy(),
            np.zeros((0, branches), bool),
            new_records(records.LogRecord, 0),
            np.zeros(_KEYS_REMEMBERED, np.int64),
            np.zeros(_RANDOM_NUMBERS),
        )
        walk.switches["key"] = np.random.default_rng(0).integers(1, 2**62, branches)
        walk.held["branch"] = walk.held["head"] = -1
        walk.held["referral"] = abs(grid.buses["v_set"]) ** -2.0
        walk.run["loss_weight"], walk.run["dg_weight"] = problem.loss_weight, problem.dg_weight

    def _cases(self, hours: Mapping[int, float]) -> Samples:
        rows = [
            (period, scale, 0.0, _MARGIN_SEVERITY) if case else (period, scale, length, 1.0)
            for period, length in hours.items()
            for case, scale in enumerate(self._problem.load_scales)
        ]
        return records_from(SampleRecord, rows)

    def costed(self, states: Sequence[Flags] | Flags, span: slice = slice(None)) -> Configurations:
        """The configurations in those periods, but for any with loops or dead buses unlike the start's."""
        problem, closed = self._problem, np.array(states, bool).reshape(len(states), len(self._work.closed))
        hours, scales = problem.hours[span], len(problem.load_scales)
        cases = self._every_case.reshape(-1, scales)[span].ravel()
        self._work.tally["tolerance"] = _POOL_TOLERANCE
        figures = np.full((len(closed), len(cases), 3), -1.0)
        solve_cases(
            self._grid, self._work, problem.loads, cast(Samples, cases), closed, problem.dead, figures
        )
        sound = figures[:, 0, 2] != -1
        by_case = np.fmin(figures[sound], _HOPELESS).reshape(-1, len(hours), scales, 3)
        loss, unused, excess = by_case.transpose(3, 2, 0, 1)
        energy = hours * (problem.loss_weight * loss[0] + problem.dg_weight * unused[0])
        return Configurations(closed[sound], energy, excess[0], excess[1:].sum(0), hours * loss[0])

    def annealed(
        self,
        start: Flags,
        movable: Flags,
        closing: Indices,
        hours: Mapping[int, float],
        annealing: Annealing,
        chance: np.random.Generator,
    ) -> list[Flags]:
        """The configurations found for those periods, best first.

        `closing` is the operations that each closed switch adds.
        """
        cases, work, buses = self._cases(hours), self._work, len(self._grid.buses)
        walk = self._walk._replace(
            samples=cases,
            current=np.empty((2, buses, len(cases)), complex),
            power=np.empty((2, buses, len(cases))),
            drop=np.empty(len(cases), complex),
            log=np.empty((annealing.runners_up, len(start)), bool),
            log_entries=new_records(records.LogRecord, annealing.runners_up),
        )
        walk.log_entries["cost"] = np.inf
        walk.run["key"] = np.bitwise_xor.reduce(walk.switches["key"][~start])
        for field in dataclasses.fields(annealing):
            walk.run[field.name] = getattr(annealing, field.name)
        walk.run["samples"], walk.run["drawn"] = len(cases), 0
        walk.switches["movable"], walk.switches["closing"] = movable, closing
        work.closed[:], walk.best[:], work.tally["tolerance"] = start, start, _WALK_TOLERANCE
        chance.random(out=walk.random)
        anneal(self._grid, work, self._problem.loads, walk)
        keys = walk.log_entries["key"]
        walk.seen[keys % len(walk.seen)] = keys
        return [walk.best.copy(), *walk.log[walk.log_entries["cost"] < np.inf]]
