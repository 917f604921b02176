"""A checked order of operations from the present state to another.

Think of each running island unit as one more closed switch, between its bus and a common source.
Starting a unit then closes a loop just as a tie does, and every transfer is an exchange: close one
switch that has to close, and open one on its loop that has to open. Such a pair always exists, so
no switch is operated twice and no load is interrupted. What is left to choose is the order.
"""

import dataclasses
import threading

from gridreconf.model import Proposal, Scenario, SwitchingLimits, text
from gridreconf.powerflow import power_flow
from gridreconf.studies.plan.isolating import (
    isolation_order,
    repaired_state,
    units_stopped,
    way_back_state,
    with_faults,
)
from gridreconf.studies.plan.moves import Route
from gridreconf.studies.plan.ordering import best_order
from gridreconf.studies.plan.steps import DISCLAIMER, Plan, Step
from gridreconf.studies.plan.wording import isolating_step, plan_notes, written_step
from gridreconf.studies.tolerated import Tolerated
from gridreconf.studies.work import Progress, report_progress

__all__ = ["DISCLAIMER", "Plan", "Step", "plan_for", "switching_plan", "way_back"]

_DEFAULTS = SwitchingLimits()
_SEARCH_SHARE = 0.8


def switching_plan(
    scenario: Scenario,
    target_open: frozenset[str],
    limits: SwitchingLimits = _DEFAULTS,
    *,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
    units_off: frozenset[str] | None = None,
) -> Plan:
    """Order and check the operations, after those that isolate the scenario's faults.

    Failed branches and isolating switches stay open whatever the target says. `units_off` are the
    target's, where they are not the scenario's.

    Raises InputError if the target moves a branch that is locked or has no switch, and Cancelled
    if stopped.
    """
    target = scenario.replace(
        open=target_open, units_off=scenario.units_off if units_off is None else units_off
    )
    if not scenario.faults:
        return _written(Route(scenario, target, Tolerated()), [], limits, stop, progress)
    before = power_flow(scenario.replace(faults=frozenset()))
    route = Route(with_faults(before, scenario.faults), target, Tolerated(before))
    isolating = [isolating_step(route, key) for key in isolation_order(scenario, before)]
    return _written(route, isolating, limits, stop, progress)


def plan_for(
    proposal: Proposal,
    limits: SwitchingLimits = _DEFAULTS,
    *,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> Plan:
    """The order that carries out a proposal."""
    basis, units_off = proposal.basis, proposal.units_off
    return switching_plan(basis, proposal.open, limits, stop=stop, progress=progress, units_off=units_off)


def way_back(
    proposal: Proposal,
    limits: SwitchingLimits = _DEFAULTS,
    *,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> Plan:
    """The order from a restoration to the state before its faults, once they are repaired."""
    restored = proposal.scenario
    target, isolation = way_back_state(proposal.basis, restored), restored.isolation
    repaired = target.replace(open=restored.open | isolation.switches, units_off=units_stopped(restored))
    route = Route(repaired, target, Tolerated(power_flow(target)), isolation.switches)
    plan = _written(route, [], limits, stop, progress)
    if kept := target.network.in_order(target.open ^ repaired_state(proposal.basis).open):
        note = f"Left as restored, for load that was dead before the fault: {text.listed(kept)}."
        return dataclasses.replace(plan, notes=(note, *plan.notes))
    return plan


def _written(
    route: Route,
    steps: list[Step],
    limits: SwitchingLimits,
    stop: threading.Event | None,
    progress: Progress | None,
) -> Plan:
    """The plan that follows the best order along the route, after the steps given."""
    scenario = route.scenario
    moves = best_order(route, limits, lambda done: report_progress(_SEARCH_SHARE * done, stop, progress))
    position = route.start
    for done, move in enumerate(moves, 1):
        stages = route.carry_out(position, move)
        steps += [written_step(scenario, position, stage, limits) for stage in stages]
        position = stages[-1].after
        route.forget()
        report_progress(_SEARCH_SHARE + (1 - _SEARCH_SHARE) * done / len(moves), stop, progress)
    tolerates = bool(route.tolerated.violations)
    return Plan(scenario, route.goal.state.open, limits, tuple(steps), plan_notes(route), tolerates)
