"""One lane of the fast search, seen from Python: setting it up, advancing it, reading its log."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridreconf.powerflow.kernels.records import ISLAND, Records, Work
from gridreconf.powerflow.result import Flags
from gridreconf.search.kernels import records
from gridreconf.search.kernels.entry import adopt, advance
from gridreconf.search.kernels.records import BEST, HELD, HOME, OFFER, Lane, Log
from gridreconf.search.problem import Problem
from gridreconf.search.ranking import Score

_LOG_RECORDS = 256


class NewBest(NamedTuple):
    """`moved` leads from the lane's previous best; `at` is the work spent by then."""

    at: int
    k: int
    score: Score
    moved: list[int]


class Runner:
    def __init__(self, problem: Problem, work: Work, seed: tuple[int, int], front_bands: int) -> None:
        """`work` holds the flow of the problem's start, and becomes the lane's own."""
        self.grid, self.work = problem.grid, work
        buses, branches = len(self.grid.buses), len(self.grid.branches)
        switches = np.zeros(branches, records.SWITCH)
        switches["movable"], switches["opening_cost"] = problem.movable, problem.opening_cost
        self.lane = lane = Lane(
            run=np.zeros(1, records.RUN),
            tree=np.zeros(buses, records.TREE),
            held_tree=np.zeros(buses, records.TREE),
            books=np.zeros(buses, records.BOOK),
            switches=switches,
            candidates=np.zeros(buses + 1, records.CANDIDATE),
            masks=np.zeros((5, branches), bool),
            scores=np.zeros(4, records.SCORE),
            lists=np.zeros((5, max(buses, branches)), np.int32),
            shakes=np.zeros(0, records.SHAKE),
        )
        self.log = Log(
            records=np.zeros(_LOG_RECORDS, records.RECORD),
            moved=np.zeros(4 * branches + 16 * _LOG_RECORDS, np.int32),
            front_loss=np.full(front_bands, math.inf),
            front_closed=np.zeros((front_bands, branches), bool),
        )
        lane.masks[[HELD, HOME, BEST, OFFER]] = problem.start
        lane.scores[:] = tuple(problem.score(work))
        self._describe(problem, seed)
        adopt(self.grid, work, lane)

    def _describe(self, problem: Problem, seed: tuple[int, int]) -> None:
        buses, run = self.grid.buses, self.lane.run
        run["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)
        run["loss_weight"], run["dg_weight"], _, run["unused_tie"] = problem.weights
        run["cap"], run["k"], run["tie"] = problem.cap, 1, -1
        run["valued"] = problem.sheds or (buses["role"] == ISLAND).any()
        run["front_span"] = max(float(buses["output_max"].sum() + buses["generation"].sum()), 1e-9)

    def follow(self, shakes: Records, **prices: float) -> None:
        """Set the neighbourhood schedule, and the prices by which its walks are guided."""
        self.lane = self.lane._replace(shakes=shakes)
        self.lane.run["row"] = self.lane.run["fruitless"] = 0
        for name, price in prices.items():
            self.lane.run[name] = price

    def skip_descent(self) -> None:
        """Begin with a shake."""
        self.lane.masks[records.LISTED], self.lane.run["waiting"] = False, 0

    def offer(self, closed: Flags, score: Score) -> None:
        self.lane.masks[OFFER], self.lane.scores[OFFER] = closed, tuple(score)

    def advance(self, work_units: int) -> None:
        advance(self.grid, self.work, self.lane, self.log, self.spent + work_units)

    @property
    def spent(self) -> int:
        return int(self.lane.run["spent"][0])

    @property
    def flows(self) -> int:
        return int(self.lane.run["flows"][0])

    @property
    def met_limits(self) -> bool:
        """Whether a limit has ruled out a state that would have been the best, or is still broken."""
        run = self.lane.run[0]
        return bool(run["blocked"] or (run["shakes"] > 2 and self.lane.scores[BEST]["excess"] > 0))

    def front(self) -> list[Flags]:
        """The switch states of each band that has less loss than all bands with less unused DG."""
        loss = self.log.front_loss
        return list(self.log.front_closed[loss < np.concatenate(([math.inf], loss))[:-1]])

    def new_bests(self) -> Iterator[NewBest]:
        """Those of the last `advance`."""
        begin = 0
        for k, at, end, *score in self.log.records[: self.lane.run["records"][0]].tolist():
            yield NewBest(at, k, Score(*score), self.log.moved[begin:end].tolist())
            begin = end
