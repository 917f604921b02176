"""One run, from the present state to a verified answer, by either method."""

from collections.abc import Callable, Iterable

import numpy as np

from gridreconf.model import IslandError, Scenario, SearchOptions, text
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.result import Flags
from gridreconf.search import islands
from gridreconf.search.events import Solution
from gridreconf.search.monitor import Monitor
from gridreconf.search.problem import Problem, pose, started_from, with_shedding
from gridreconf.search.ranking import rank_key

Method = Callable[[Problem, SearchOptions, Monitor], Flags]

# After an outage, the share of a time limit spent on serving everything before load is shed.
_FULL_SERVICE_SHARE = 0.35
_MOST_DEAD_NAMED = 60


def run(
    scenario: Scenario,
    options: SearchOptions,
    monitor: Monitor,
    method: Method,
    start: Iterable[str] | None = None,
) -> Solution:
    for position, unit in enumerate(scenario.generators):
        if scenario.forms_island(unit) and (reason := islands.obstacle(scenario, position)):
            raise IslandError(reason, position)
    before = power_flow(scenario)
    problem = pose(before)
    if start is not None:
        problem = started_from(problem, start)
    problem = _within_cap(problem, before)
    monitor.begin(before)
    notes = []
    if (needed := problem.operations(problem.start)) > problem.cap:
        closed = _partial_repair(problem)
        notes.append(
            f"A radial network that supplies every bus needs {text.counted(needed, 'operation')}, "
            f"and the cap is {problem.cap}. Raise the cap."
        )
    else:
        closed = _search(problem, options, monitor, method, before)
        if not (problem.movable & ~problem.start).any():
            notes.append("There is nothing to reconfigure: no open switch is free to close.")
    after = power_flow(problem.configured(closed))
    if before.feasible and (rank := rank_key(scenario))(before) < rank(after):
        after = before
    if after.topology.dead_sections and scenario.held_open:
        dead = [bus for section in after.topology.dead_sections for bus in section.buses]
        buses = f"{'bus' if len(dead) == 1 else 'buses'} {text.listed(dead, _MOST_DEAD_NAMED)}"
        notes.append(f"{text.kw(after.unserved_kw)} stays without supply, at {buses}.")
    monitor.report_flow("end", after)
    events = tuple(monitor.events)
    return Solution(
        before, after, options, events, monitor.seconds, monitor.evaluations, monitor.stopped, tuple(notes)
    )


def _within_cap(problem: Problem, before: FlowResult) -> Problem:
    """Where the cap cannot pay for the first radial state, leave load dead if an outage excuses that."""
    if problem.operations(problem.start) > problem.cap and problem.scenario.held_open:
        problem = with_shedding(problem, problem.start & problem.present)
    needed = problem.operations(problem.start)
    waiting = [at for at, result in enumerate(before.generators) if result.state == "standby"]
    if needed > problem.cap and waiting:
        raise IslandError(
            f"The unit at bus {problem.scenario.generators[waiting[-1]].bus} can form no island: the islands "
            f"need {text.counted(needed, 'operation')}, and the cap is {problem.cap}. "
            f"Raise the cap, or {islands.OFFER}.",
            waiting[-1],
        )
    return problem


def _partial_repair(problem: Problem) -> Flags:
    """As many of the operations that the start needs as the cap allows, those that restore supply first."""
    needed = np.flatnonzero((problem.start != problem.present) & (problem.opening_cost != 0))
    chosen = needed[np.argsort(problem.present[needed], kind="stable")][: problem.cap]
    closed = problem.present.copy()
    closed[chosen] = problem.start[chosen]
    return closed


def _search(
    problem: Problem, options: SearchOptions, monitor: Monitor, method: Method, before: FlowResult
) -> Flags:
    first = power_flow(problem.configured(problem.start)) if problem.operations(problem.start) else before
    monitor.always_infeasible = not first.radial or any(v.kind == "unsupplied" for v in first.violations)
    if not first.radial and len(first.topology.loops) > len(problem.solved(problem.start).loop_matrix):
        return problem.start
    if not problem.scenario.held_open or problem.sheds:
        return method(problem, options, monitor)
    monitor.give_up_after_s = monitor.time_limit_s * _FULL_SERVICE_SHARE
    closed = method(problem, options, monitor)
    monitor.give_up_after_s = monitor.time_limit_s
    if problem.score(problem.solved(closed)).excess == 0 or monitor.stopped:
        return closed
    return method(with_shedding(problem, closed), options, monitor)
