"""A checked order of operations from the present state to another.

Think of each running island unit as one more closed switch, between its bus and a common source.
Starting a unit then closes a loop just as a tie does, and every transfer is an exchange: close one
switch that has to close, and open one on its loop that has to open. Such a pair always exists, so
no switch is operated twice and no load is interrupted. What is left to choose is the order.
"""

import threading
from collections.abc import Iterator

from gridreconf.model import Scenario, SwitchingLimits
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.cases import dead_buses
from gridreconf.powerflow.faulted import interrupted_buses, with_units_held
from gridreconf.studies.conditions import Conditions
from gridreconf.studies.work import Progress, report_progress
from gridreconf.switching.isolating import dead_until_reclosed, to_reclose, work_points
from gridreconf.switching.moves import Route
from gridreconf.switching.ordering import best_order
from gridreconf.switching.returning import repaired, state_before, way_back_state
from gridreconf.switching.states import Checks, Position, Stage

_SEARCH_SHARE = 0.8


def route_to(
    scenario: Scenario,
    target_open: frozenset[str],
    units_off: frozenset[str],
    *,
    isolated: bool = False,
    returns: bool = False,
) -> Route:
    """The operations to order, with the reclosing that any faults need. `units_off` are the target's.

    Failed branches and isolating switches stay open whatever the target says. With `isolated` the faults were
    dealt with earlier. One that `returns` to an earlier state may break limits as far as that did.
    Raises InputError if the target moves a branch that is locked or has no switch.
    """
    goal = power_flow(scenario.switched(target_open, units_off=units_off))
    faults = scenario.faults
    if returns:
        start = power_flow(scenario)
        return Route(start, goal, _checks(Conditions.no_worse_than(goal.scenario), start))
    conditions = Conditions.no_worse_than(scenario.before_faults()) if faults else Conditions.strict(scenario)
    if isolated or not faults:
        start = power_flow(scenario)
        return Route(start, goal, _checks(conditions, start))
    held = with_units_held(scenario, conditions.earlier[0])
    # A day has held them already, and has left its onsets alone so as to keep one isolation.
    start = power_flow(scenario if held.units_off == scenario.units_off else held)
    checks = _checks(conditions, start, interrupted_buses(start.scenario), dead_until_reclosed(start))
    return Route(start, goal, checks, tripped=to_reclose(start))


def route_to_work(present: Scenario, isolated: Scenario) -> Route:
    """From the present state to that in which its latest work is isolated, with nothing tripped."""
    start, goal = power_flow(present), power_flow(repaired(isolated, isolated.job))
    points = work_points(present.with_work(isolated.job), start)
    checks = _checks(Conditions.no_worse_than(present), start)
    return Route(start, goal, checks, frozenset(points), isolating=points)


def _checks(
    conditions: Conditions,
    start: FlowResult,
    interrupted: frozenset[str] = frozenset(),
    briefly: frozenset[str] = frozenset(),
) -> Checks:
    """Generation is off at the buses that are dead at the start, and at those `interrupted` before it.

    A restoration allows for those. It does not for buses that were dead only `briefly`, until the reclosing,
    so that case is merely preferred, as the margin is.
    """
    dead = dead_buses(start)
    counted = conditions.tripping(start.scenario, dead | interrupted, dead)
    further = counted.tripping(start.scenario, dead | interrupted | briefly).each[len(counted.each) :]
    margins = (each for each in counted.each if each.case.load_pct)
    return Checks(tuple(each for each in counted.each if not each.case.load_pct), (*margins, *further))


def route_back(restored: Scenario) -> Route:
    """From a restoration to the state before its faults or its work, once they are over. Locks give way."""
    target, start = way_back_state(restored), power_flow(repaired(restored, restored.job))
    was = state_before(restored)
    conditions = Conditions.no_worse_than(start.scenario.switched(was.open, units_off=was.units_off))
    goal = power_flow(start.scenario.switched(target.open, units_off=target.units_off))
    opened_for_faults = restored.isolation.switches | (restored.open - was.open)
    return Route(start, goal, _checks(conditions, start), opened_for_faults | restored.locked)


def in_order(
    route: Route, limits: SwitchingLimits, stop: threading.Event | None, progress: Progress | None
) -> Iterator[tuple[Position, Stage]]:
    """Each operation of the best order, after the position that its move set out from. A stop cancels it."""
    moves = best_order(route, limits, lambda done: report_progress(_SEARCH_SHARE * done, stop, progress))
    position = route.start
    for done, move in enumerate(moves, 1):
        stages = route.carry_out(position, move)
        yield from ((position, stage) for stage in stages)
        position = stages[-1].after
        route.forget()
        report_progress(_SEARCH_SHARE + (1 - _SEARCH_SHARE) * done / len(moves), stop, progress)
    for key, points in route.isolating.items():
        if key in route.start.state.open:  # It was open at its other end only.
            yield position, Stage("open", key, position, position, points)
