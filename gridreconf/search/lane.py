"""One lane of the fast search, seen from Python: setting it up, advancing it, reading its log."""

import hashlib
import math
import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridreconf.powerflow.result import Flags
from gridreconf.powerflow.typed_records import RecordArray, new_records
from gridreconf.search import tuning
from gridreconf.search.kernels import records
from gridreconf.search.kernels.entry import advance
from gridreconf.search.kernels.records import BEST, SHARED, Lane, Log
from gridreconf.search.problem import Problem
from gridreconf.search.ranking import Score
from gridreconf.search.schedule import ShakeSchedule

# The log's room for new bests, and for the switches that each moves on average. A full log ends a slice.
_LOG_BESTS, _MOVED_FOR_EACH = 256, 16


class NewBest(NamedTuple):
    """`moved` leads from the lane's previous best; `at` is the work spent by then."""

    at: int
    k: int
    score: Score
    moved: list[int]


class SearchLane:
    """It solves `start` at once, and searches from there once it has a schedule to follow."""

    def __init__(self, problem: Problem, start: Flags, seed: int, number: int, front_bands: int) -> None:
        self._evaluator, self._number = problem.evaluator(start), number
        buses, branches = len(problem.must_supply), len(start)
        self._lane = lane = Lane(
            run=new_records(records.Run, 1),
            tree=new_records(records.TreeNode, buses),
            incumbent_tree=new_records(records.TreeNode, buses),
            terms=_terms(problem),
            figures=new_records(records.BusFigures, buses),
            switches=new_records(records.Switch, branches),
            candidates=new_records(records.Candidate, buses + 1),
            closed=np.zeros((records.LISTED + 1, branches), bool),
            scores=new_records(records.ScoreRecord, records.SINCE_RESTART + 1),
            lists=np.zeros((records.QUEUE + 1, max(buses, branches)), np.int32),
            shakes=new_records(tuning.Shake, 0),
        )
        self._log = Log(
            bests=new_records(records.BestRecord, _LOG_BESTS),
            moved=np.zeros(4 * branches + _MOVED_FOR_EACH * _LOG_BESTS, np.int32),
            front_loss=np.full(front_bands, math.inf),
            front_closed=np.zeros((front_bands, branches), bool),
            shapes=np.zeros(2**tuning.REMEMBERED_SHAPES_LOG2 if problem.islands else 0, np.uint64),
            quench=new_records(records.Move, tuning.QUENCH_SWEEPS * problem.ties),
        )
        lane.switches["movable"], lane.switches["opening_cost"] = problem.movable, problem.opening_cost
        lane.closed[: records.LISTED] = start
        self._run = run = lane.run[0]
        run["rules"] = _rules(problem, front_bands)
        digest = hashlib.blake2b(f"{seed} {number}".encode(), digest_size=8).digest()
        run["random"], run["k"] = int.from_bytes(digest, "little"), 1
        run["walk"]["operations"] = problem.operations(start)
        self.advance(1)

    def follow(self, schedule: ShakeSchedule) -> None:
        self._lane = self._lane._replace(shakes=schedule.shakes(self._number))
        self._run["scales"], self._run["row"], self._run["fruitless"] = schedule.scales(), 0, 0

    def skip_descent(self) -> None:
        """Begin with a shake."""
        self._lane.closed[records.LISTED], self._run["waiting"] = False, 0

    def share(self, closed: Flags, score: Score) -> None:
        """Tell it the best of all lanes."""
        self._lane.closed[SHARED], self._lane.scores[SHARED] = closed, tuple(score)

    def advance(self, work_units: int) -> None:
        advance(*self._evaluator.arrays, self._lane, self._log, self.spent + work_units)

    @property
    def spent(self) -> int:
        return int(self._run["spent"])

    @property
    def shakes(self) -> int:
        return int(self._run["shakes"])

    @property
    def flows(self) -> int:
        return int(self._run["flows"])

    @property
    def best(self) -> Score:
        return Score(*self._lane.scores.item(BEST))

    @property
    def met_limits(self) -> bool:
        """Whether a limit has ruled out a state that would have been the best, or is still broken."""
        still_broken = self.shakes > tuning.SHAKES_TO_MEET_LIMITS and not self.best.holds
        return bool(self._run["met_limit"] or still_broken)

    def front(self) -> list[Flags]:
        """The switch states of each band that has less loss than all bands with less unused DG."""
        loss = self._log.front_loss
        return list(self._log.front_closed[loss < np.concatenate(([math.inf], loss))[:-1]])

    def new_bests(self) -> Iterator[NewBest]:
        """Those of the last `advance`."""
        begin, moved = 0, self._log.moved[: self._run["logged"]].tolist()
        for score, k, at, end in self._log.bests[: self._run["bests"]].tolist():
            yield NewBest(at, k, Score(*score), moved[begin:end])
            begin = end


def _terms(problem: Problem) -> RecordArray[records.BusTerms]:
    buses = problem.grid.buses
    terms = new_records(records.BusTerms, len(buses))
    if problem.sheds:
        terms["must_supply"] = problem.must_supply
    if problem.islands:
        keys = np.frombuffer(random.Random(0).randbytes(4 * len(buses)), np.uint32)
        terms["key"] = keys * (buses["demand"] != 0)
        largest = np.where(buses["apparent_max"] > 0, buses["apparent_max"], math.inf)
        terms["ceiling"] = np.minimum(buses["output_max"], largest) / (1 + problem.rise)
        terms["floor"] = buses["output_min"] / max(1 - problem.fall, 1e-6)
    return terms


def _rules(problem: Problem, front_bands: int) -> tuple[float, ...]:
    """The fields of `records.Rules`."""
    span, price, weights = 1.0, 0.0, problem.weights
    if front_bands:
        span = max(
            float(problem.grid.buses["output_max"].sum() + problem.grid.buses["generation"].sum()), 1e-9
        )
        price = weights.operation / weights.loss if weights.loss else 0.0
    priced_roots = problem.sheds or problem.islands > 0
    return (
        *problem.weights,
        problem.cap,
        problem.rise,
        problem.estimate_slack,
        problem.islands,
        priced_roots,
        span,
        price,
    )
