"""The variable neighbourhood search of Guerra, Unsihuay-Vila and Kagan."""

import itertools
import math
import random
from collections.abc import Iterator

import numpy as np

from gridreconf.model import SearchOptions
from gridreconf.powerflow.result import Flags
from gridreconf.search.events import EventKind
from gridreconf.search.flow_pattern import Trees
from gridreconf.search.monitor import Monitor
from gridreconf.search.problem import Problem
from gridreconf.search.ranking import Score, compare

_MOST_STARTS = 20


def search(problem: Problem, options: SearchOptions, monitor: Monitor) -> Flags:
    return _Classic(problem, options, monitor).run()


def _share(share: float, count: int) -> int:
    return math.ceil(share * count - 1e-9)


class _Classic:
    def __init__(self, problem: Problem, options: SearchOptions, monitor: Monitor) -> None:
        self.problem, self.options, self.monitor = problem, options.classic, monitor
        self.random = random.Random(options.seed)
        self.evaluator = problem.evaluator(problem.start)
        self.stalled = 0
        # Differences within rounding count as none, so a round of gains could lead back to where it began.
        self._adopted: set[int] = set()
        self._adopt(problem.score(self.evaluator))

    def run(self) -> Flags:
        problem, start_score = self.problem, self.score
        scenario = problem.scenario
        restricted = scenario.fixed or scenario.max_operations is not None or scenario.operation_cost
        if restricted or problem.sheds or problem.warm:
            self._repair()
        else:
            self._start_at_random()
        self._report("restart", 0)
        self._vary_neighbourhoods()
        return self.closed if compare(self.score, start_score, problem.weights) < 0 else problem.start

    def _adopt(self, score: Score) -> None:
        """Make the state just solved the current one."""
        self.closed, self.score = self.evaluator.closed.copy(), score
        self._adopted.add(hash(self.closed.tobytes()))
        self.trees = Trees(self.problem, self.evaluator)
        self.ties: list[int] = np.flatnonzero(self.problem.movable & ~self.closed).tolist()
        self.stalled = 0

    def _jump_to(self, closed: Flags) -> None:
        self.evaluator.closed[:] = closed
        self._adopted.clear()
        self._adopt(self.problem.score(self.evaluator))

    def _report(self, kind: EventKind, k: int) -> None:
        self.monitor.report(kind, self.monitor.differences(self.closed), self.score, k)

    def _start_at_random(self) -> None:
        """Draw and repair radial states until one is within limits, or else take the nearest to that."""
        at_unit = self.problem.at_island_units()
        nearest = None
        for _ in range(_MOST_STARTS):
            order = np.flatnonzero(self.problem.movable).tolist()
            self.random.shuffle(order)
            self._jump_to(self.problem.forest(sorted(order, key=lambda branch: at_unit[branch])))
            self._repair()
            if nearest is None or self.score.excess < nearest[0]:
                nearest = self.score.excess, self.closed
            if self.score.excess == 0 or not self._may_go_on():
                break
            if self.monitor.evaluations > 4 * self.options.stall_limit:
                break
        assert nearest is not None
        self._jump_to(nearest[1])

    def _repair(self) -> None:
        """Take single exchanges, among all of a loop's switches, while any brings the limits nearer."""
        fruitless = 0
        while not self.score.holds and fruitless < len(self.ties):
            if fruitless == 0:
                self.random.shuffle(self.ties)
            fruitless = 0 if self._try_closing([self.ties[fruitless]], 1.0) else fruitless + 1

    def _vary_neighbourhoods(self) -> None:
        options, k, fruitless = self.options, 1, 0
        while self.ties and self._may_go_on():
            candidates, closings = (
                (options.single_candidates, options.single_closings)
                if k == 1
                else (options.multiple_candidates, options.multiple_closings)
            )
            if self.problem.sheds:  # The flow pattern says nothing of which load to shed.
                candidates = 1.0 if k == 1 else candidates
            before = self.stalled
            if self._try_closing(self.random.sample(self.ties, k), candidates):
                self._report("improvement", k)
                k, fruitless = 1, 0
                continue
            self.stalled = max(self.stalled, before + 1)  # A closing may offer no neighbour at all.
            fruitless += 1
            if fruitless >= _share(closings, len(self.ties)):
                k, fruitless = k % min(options.k_max, len(self.ties)) + 1, 0

    def _may_go_on(self) -> bool:
        return self.stalled < self.options.stall_limit and self.monitor.carry_on(self.score)

    def _try_closing(self, ties: list[int], share: float) -> bool:
        """Move to the first better neighbour that closes these switches."""
        problem, closed = self.problem, self.evaluator.closed
        for opened in self._openings(ties, share):
            if not self._may_go_on():
                break
            self.stalled += 1
            closed[:] = self.closed
            closed[ties] = True
            closed[opened] = False
            if problem.most_operations is not None and problem.operations(closed) > problem.cap:
                continue
            score = problem.score(self.evaluator)
            self.monitor.evaluations += 1
            better = compare(score, self.score, problem.weights) < 0
            if better and not (
                problem.cuts_supply(self.evaluator) or hash(closed.tobytes()) in self._adopted
            ):
                self._adopt(score)
                return True
        return False

    def _openings(self, ties: list[int], share: float) -> Iterator[list[int]]:
        """The combinations, one from each loop's least loaded switches, that leave the network radial."""
        loops = [self.trees.loop(tie) for tie in ties]
        carried = self.trees.optimal_flow_pattern(loops)
        shortlists = []
        for loop in loops:
            switches = sorted((at for at in loop if self.problem.movable[at]), key=carried.__getitem__)
            shortlist = switches[: _share(share, len(switches))]
            self.random.shuffle(shortlist)
            shortlists.append(shortlist)
        for opened in itertools.product(*shortlists):
            if set(opened) != set(ties) and _breaks_every_loop(opened, loops):
                yield list(opened)


def _breaks_every_loop(opened: tuple[int, ...], loops: list[dict[int, int]]) -> bool:
    """Whether the switches' memberships of the loops are independent, modulo 2."""
    basis: list[int] = []
    for branch in opened:
        members = sum(1 << at for at, loop in enumerate(loops) if branch in loop)
        for other in basis:
            members = min(members, members ^ other)
        if members == 0:
            return False
        basis.append(members)
    return True
