"""A switching order, written down. Each function raises Cancelled if it is stopped."""

import threading
from collections.abc import Iterable, Sequence

from gridreconf.model import Proposal, Scenario, SwitchingLimits
from gridreconf.powerflow import power_flow
from gridreconf.reporting.order.notes import lock_note, plan_notes, synchronising_note, way_back_notes
from gridreconf.reporting.order.steps import DISCLAIMER, Plan, Step
from gridreconf.reporting.order.wording import clearing_steps, written_step
from gridreconf.studies.work import Progress
from gridreconf.switching import in_order, route_back, route_to
from gridreconf.switching.moves import Route

__all__ = ["DISCLAIMER", "Plan", "Step", "plan_for", "switching_plan", "way_back"]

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
    warnings: Sequence[str] = (),
) -> Plan:
    """The order along `route_to` a target, after any trip and isolation. `warnings` open its preface."""
    route = route_to(
        scenario, target_open, scenario.units_off if units_off is None else units_off, isolated=isolated
    )
    steps: list[Step] = []
    if scenario.faults and not isolated:
        steps += clearing_steps(route, power_flow(scenario.before_faults()))
    steps += (written_step(route, *each, limits) for each in in_order(route, limits, stop, progress))
    return _plan(route, limits, steps, warnings, ())


def plan_for(
    proposal: Proposal,
    limits: SwitchingLimits = DEFAULT_LIMITS,
    *,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> Plan:
    """The order that carries out a proposal."""
    basis, units_off = proposal.basis, proposal.units_off
    return switching_plan(basis, proposal.open, limits, stop=stop, progress=progress, units_off=units_off)


def way_back(
    proposal: Proposal,
    limits: SwitchingLimits = DEFAULT_LIMITS,
    *,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> Plan:
    """The order from a restoration to the state before its faults, once they are repaired."""
    route = route_back(proposal.scenario)
    steps = [written_step(route, *each, limits) for each in in_order(route, limits, stop, progress)]
    return _plan(route, limits, steps, [lock_note(route)], way_back_notes(proposal.scenario, route))


def _plan(
    route: Route, limits: SwitchingLimits, steps: list[Step], warnings: Sequence[str], notes: Iterable[str]
) -> Plan:
    tolerates = any(each.tolerated.violations for each in (*route.checks.required, *route.checks.preferred))
    preface = " ".join(filter(None, (*warnings, synchronising_note(steps))))
    notes = (*filter(None, [preface]), *notes, *plan_notes(route))
    return Plan(route.scenario, route.goal.state.open, limits, tuple(steps), notes, tolerates, preface)
