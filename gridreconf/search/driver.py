"""One run, from the present state to a verified answer, by either method.

Where the limits or the margin cannot be had, fallbacks follow in turn: leave load dead that an outage
has cut off; ease voltage limits that were only assumed; and look for the most headroom.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

import numpy as np

from gridreconf.model import IslandError, Scenario, SearchOptions, text
from gridreconf.model.names import generator_names
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.grid import network_arrays
from gridreconf.powerflow.kinds import Violation
from gridreconf.powerflow.result import MOST_HEADROOM_PCT, Flags
from gridreconf.powerflow.solver import MOST_LOOPS
from gridreconf.search import assumed, islands
from gridreconf.search.events import Solution
from gridreconf.search.monitor import Monitor
from gridreconf.search.problem import (
    Problem,
    keeping_critical,
    pose,
    started_from,
    with_critical_first,
    with_margin,
    with_shedding,
)
from gridreconf.search.ranking import rank_key

Method = Callable[[Problem, SearchOptions, Monitor], Flags]

# The share of the time left that is spent on finding a state that holds, where there is a fallback.
_BEFORE_A_FALLBACK = 0.4
# And on raising the headroom, before the objective is lowered again at the headroom reached.
_FOR_HEADROOM = 0.7
# And on the critical load, before the rest is looked at.
_FOR_CRITICAL_LOAD = 0.5
# The time kept for the answer's flow, against that of the first, which finds the caches cold.
_LAST_FLOW = 0.75
_HEADROOM_STEP_PCT = 0.05  # the precision to which headroom is reported


def run(
    scenario: Scenario,
    options: SearchOptions,
    monitor: Monitor,
    method: Method,
    start: Iterable[str] | None = None,
    may_shed: Collection[str] = (),
) -> Solution:
    """Raises IslandError for a unit that can form no island."""
    for position, unit in enumerate(scenario.generators):
        if scenario.forms_island(unit) and (error := islands.obstacle(scenario, position, may_shed)):
            raise error
    search = _Search(scenario, options, monitor, method)
    after = search.answer(start, may_shed)
    monitor.report_flow("end", after)
    counts = monitor.seconds, monitor.evaluations, monitor.stopped
    found = Solution(search.before, after, options, tuple(monitor.events), *counts, search.eased)
    return replace(found, gave_way=search.gave_way, needs_operations=search.needed, has_ties=search.has_ties)


class _Search:
    def __init__(self, scenario: Scenario, options: SearchOptions, monitor: Monitor, method: Method) -> None:
        self._options, self._monitor, self._method = options, monitor, method
        self.needed, self.has_ties = 0, True
        self.gave_way: tuple[Violation, ...] = ()
        self.eased: Scenario | None = None
        network_arrays(scenario.network)
        began_s = monitor.seconds
        self.before = power_flow(scenario)
        monitor.end_s -= _LAST_FLOW * (monitor.seconds - began_s)

    def answer(self, start: Iterable[str] | None, may_shed: Collection[str]) -> FlowResult:
        before, monitor = self.before, self._monitor
        problem = _posed(before, start, may_shed)
        monitor.begin(before)
        if (needed := problem.operations(problem.start)) > problem.cap:
            self.needed = needed
            return power_flow(problem.configured(_partial_repair(problem)))
        self.has_ties = bool(problem.ties)
        first = power_flow(problem.configured(problem.start)) if needed else before
        monitor.always_infeasible = not first.radial or any(v.kind == "unsupplied" for v in first.violations)
        if len(first.topology.loops) > MOST_LOOPS:
            return first
        present = before if before.radial else first
        may_ease = bool(assumed.broken_assumptions(present))
        if first.topology.loops:
            problem = replace(problem, loops=len(first.topology.loops))
        problem, closed = self._serve(problem, may_ease)
        after = power_flow(problem.configured(closed))
        if may_ease and (broken := assumed.broken_assumptions(after)) and not monitor.stopped:
            self.eased, monitor.always_infeasible = assumed.eased(before.scenario, present), True
            monitor.muted = problem.curtails  # Curtailment follows the limits.
            self.gave_way = tuple(broken)
            problem = replace(_posed(power_flow(self.eased), None, may_shed), loops=problem.loops)
            problem, closed = self._serve(problem, False)
            return power_flow(before.scenario.replace(open=problem.configured(closed).open))
        if after.feasible and not after.holds_margin:
            after = self._most_headroom(replace(problem, start=closed), after)
        return min(after, before, key=rank_key(before.scenario)) if before.feasible else after

    def _attempt(self, problem: Problem, share: float) -> Flags:
        """Search, and give up after that share of the time left unless something holds by then."""
        monitor, now_s = self._monitor, self._monitor.seconds
        monitor.give_up_s = now_s + share * (monitor.end_s - now_s)
        return self._method(problem, self._options, monitor)

    def _serve(self, problem: Problem, has_fallback: bool) -> tuple[Problem, Flags]:
        """Supply every bus; failing that, as much as can be of what an outage has cut off."""
        last_share = _BEFORE_A_FALLBACK if has_fallback or problem.rise else 1.0
        if not (problem.sheds or problem.must_supply.all()):
            closed = self._attempt(problem, _BEFORE_A_FALLBACK)
            if self._monitor.stopped or problem.score(problem.evaluator(closed)).holds:
                return problem, closed
            problem = with_shedding(problem, closed)
        if problem.sheds and problem.critical_at_stake().any():
            problem = keeping_critical(problem, self._most_critical_load(problem))
        return problem, self._attempt(problem, last_share)

    def _most_critical_load(self, problem: Problem) -> Flags:
        """A search of its own, since temperatures that suit the weighted load are too high for the rest."""
        monitor = self._monitor
        end_s, muted = monitor.end_s, monitor.muted
        monitor.end_s, monitor.muted = monitor.seconds + _FOR_CRITICAL_LOAD * (end_s - monitor.seconds), True
        closed = self._attempt(with_critical_first(problem), 1.0)
        monitor.end_s, monitor.muted = end_s, muted
        return closed

    def _most_headroom(self, problem: Problem, best: FlowResult) -> FlowResult:
        """Ask again and again for a little more than the best has; then for the least objective with that."""
        monitor, rank = self._monitor, rank_key(problem.scenario)
        problem = replace(problem, warm=True)
        end_s = monitor.end_s
        monitor.end_s = monitor.seconds + _FOR_HEADROOM * (end_s - monitor.seconds)
        for step_pct in (_HEADROOM_STEP_PCT, 0.0):
            monitor.ends_when_it_holds = step_pct > 0
            while not (monitor.stopped or best.holds_margin) and monitor.seconds < monitor.end_s:
                wanted_pct = (best.headroom_pct or 0.0) + step_pct
                if wanted_pct > MOST_HEADROOM_PCT:
                    break
                closed = self._attempt(with_margin(problem, wanted_pct, False), 1.0)
                found = power_flow(problem.configured(closed))
                if rank(found) < rank(best):
                    problem, best = replace(problem, start=closed), found
                if not step_pct or (best.headroom_pct or 0.0) < wanted_pct - step_pct / 2:
                    break
            monitor.end_s = end_s
        return best


def _posed(before: FlowResult, start: Iterable[str] | None, may_shed: Collection[str]) -> Problem:
    """Where the cap cannot pay for the first radial state, leave load dead if an outage excuses that."""
    problem = pose(before, may_shed)
    if start is not None:
        problem = started_from(problem, start)
    if problem.operations(problem.start) > problem.cap and problem.scenario.held_open:
        problem = with_shedding(problem, problem.start & problem.present)
    needed = problem.operations(problem.start)
    waiting = [at for at, result in enumerate(before.generators) if result.state == "standby"]
    if needed > problem.cap and waiting:
        cause = f"the islands need {text.counted(needed, 'operation')}, and the cap is {problem.cap}"
        name = generator_names(problem.scenario.network, problem.scenario.generators)[waiting[-1]]
        raise IslandError(waiting[-1], name, cause, f"Raise the cap, or {islands.OFFER}")
    return problem


def _partial_repair(problem: Problem) -> Flags:
    """As many of the operations that the start needs as the cap allows, those that restore supply first."""
    needed = np.flatnonzero((problem.start != problem.present) & (problem.opening_cost != 0))
    chosen = needed[np.argsort(problem.present[needed], kind="stable")][: problem.cap]
    closed = problem.present.copy()
    closed[chosen] = problem.start[chosen]
    return closed
