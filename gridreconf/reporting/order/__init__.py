"""A switching order, written down. Each function raises Cancelled if it is stopped."""

import dataclasses
import threading
from collections.abc import Iterable, Sequence

from gridreconf.model import Proposal, Scenario, SwitchingLimits
from gridreconf.powerflow import power_flow
from gridreconf.reporting.names import job_noun
from gridreconf.reporting.order.notes import (
    lock_note,
    plan_notes,
    release_note,
    synchronising_note,
    way_back_notes,
    work_notes,
)
from gridreconf.reporting.order.steps import DISCLAIMER, Plan, Step
from gridreconf.reporting.order.wording import clearing_steps, written_step
from gridreconf.studies.work import Progress
from gridreconf.switching import in_order, route_back, route_to, route_to_work
from gridreconf.switching.moves import Route

__all__ = ["DISCLAIMER", "Plan", "Step", "plan_for", "reversal", "switching_plan", "way_back", "way_back_of"]

DEFAULT_LIMITS = SwitchingLimits()


def switching_plan(
    scenario: Scenario,
    target_open: frozenset[str],
    limits: SwitchingLimits = DEFAULT_LIMITS,
    *,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
    units_off: frozenset[str] | None = None,
    isolated: bool = False,
    returns: bool = False,
    warnings: Sequence[str] = (),
) -> Plan:
    """The order along `route_to` a target, after any trip and isolation. `warnings` open its preface."""
    units_off = scenario.units_off if units_off is None else units_off
    route = route_to(scenario, target_open, units_off, isolated=isolated, returns=returns)
    steps: list[Step] = []
    if scenario.faults and not (isolated or returns):
        steps += clearing_steps(route, power_flow(scenario.before_faults()))
    steps += (written_step(route, *each, limits) for each in in_order(route, limits, stop, progress))
    return _plan(route, limits, steps, warnings, (), "switching" if returns else job_noun(scenario))


def plan_for(
    proposal: Proposal,
    limits: SwitchingLimits = DEFAULT_LIMITS,
    *,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> Plan:
    """The order that carries out a proposal."""
    basis, units_off = proposal.basis, proposal.units_off
    if proposal.work:
        route = route_to_work(basis, proposal.scenario)
        steps = [written_step(route, *each, limits) for each in in_order(route, limits, stop, progress)]
        plan = _plan(route, limits, steps, (), work_notes(proposal), "work")
        return dataclasses.replace(plan, target=proposal.scenario, target_open=proposal.scenario.all_open)
    return switching_plan(
        basis,
        proposal.open,
        limits,
        stop=stop,
        progress=progress,
        units_off=units_off,
        returns=proposal.returns,
        warnings=[release_note(proposal)],
    )


def way_back(
    proposal: Proposal,
    limits: SwitchingLimits = DEFAULT_LIMITS,
    *,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> Plan:
    """The order from a restoration to the state before its faults, once they are repaired; or from work."""
    restored = proposal.scenario
    route = route_back(restored)
    steps = [written_step(route, *each, limits) for each in in_order(route, limits, stop, progress)]
    plan = _plan(
        route, limits, steps, [lock_note(route)], way_back_notes(restored, route), job_noun(restored)
    )
    return dataclasses.replace(plan, after_job=True)


def reversal(
    start: Scenario, end: Scenario, limits: SwitchingLimits, stop: threading.Event | None = None
) -> Plan:
    """The order from `end` to the switches of `start`. What is isolated stays so."""
    return switching_plan(end, start.open, limits, stop=stop, units_off=start.units_off, returns=True)


def way_back_of(proposal: Proposal, plan: Plan, stop: threading.Event | None = None) -> Plan:
    """What undoes a proposal's order: after the repair or the work if the order isolates, or else at once."""
    if proposal.work or any(step.isolates for step in plan.steps):
        return way_back(proposal, plan.limits, stop=stop)
    return reversal(plan.scenario, plan.target, plan.limits, stop)


def _plan(
    route: Route,
    limits: SwitchingLimits,
    steps: list[Step],
    warnings: Sequence[str],
    notes: Iterable[str],
    job: str,
) -> Plan:
    """Limits that were broken before the `job` are tolerated, if any are."""
    tolerates = any(each.tolerated.violations for each in (*route.checks.required, *route.checks.preferred))
    preface = " ".join(filter(None, (*warnings, synchronising_note(route.network, steps))))
    notes = (*filter(None, [preface]), *notes, *plan_notes(route, job))
    target = route.goal.flow.scenario
    return Plan(route.scenario, target.all_open, limits, tuple(steps), notes, target, tolerates, preface, job)
