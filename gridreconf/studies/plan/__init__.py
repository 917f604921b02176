"""A checked order of operations from the present state to another.

Think of each running island unit as one more closed switch, between its bus and a common source.
Starting a unit then closes a loop just as a tie does, and every transfer is an exchange: close one
switch that has to close, and open one on its loop that has to open. Such a pair always exists, so
no switch is operated twice and no load is interrupted. What is left to choose is the order.
"""

import threading

from gridreconf.model import Scenario, SwitchingLimits
from gridreconf.studies.plan.moves import Route
from gridreconf.studies.plan.ordering import best_order
from gridreconf.studies.plan.steps import DISCLAIMER, Plan, Step
from gridreconf.studies.plan.wording import plan_notes, written_step
from gridreconf.studies.work import Progress, report_progress

__all__ = ["DISCLAIMER", "Plan", "Step", "switching_plan"]

_DEFAULTS = SwitchingLimits()
_SEARCH_SHARE = 0.8


def switching_plan(
    scenario: Scenario,
    target_open: frozenset[str],
    limits: SwitchingLimits = _DEFAULTS,
    *,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Order and check the operations. Failed branches stay open whatever the target says.

    Raises InputError if the target moves a branch that is locked or has no switch, and Cancelled
    if stopped.
    """
    route = Route(scenario, target_open)
    moves = best_order(route, limits, lambda done: report_progress(_SEARCH_SHARE * done, stop, progress))
    steps: list[Step] = []
    position = route.start
    for done, move in enumerate(moves, 1):
        stages = route.carry_out(position, move)
        steps += [written_step(scenario, position, stage, limits) for stage in stages]
        position = stages[-1].after
        route.forget()
        report_progress(_SEARCH_SHARE + (1 - _SEARCH_SHARE) * done / len(moves), stop, progress)
    return Plan(scenario, route.goal.state.open, limits, tuple(steps), plan_notes(route))
