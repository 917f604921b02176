"""A checked order of operations from the present state to another.

Think of each running island unit as one more closed switch, between its bus and a common source.
Starting a unit then closes a loop just as a tie does, and every transfer is an exchange: close one
switch that has to close, and open one on its loop that has to open. Such a pair always exists, so
no switch is operated twice and no load is interrupted. What is left to choose is the order.
"""

import dataclasses
import threading

from gridreconf.model import Proposal, Scenario, SwitchingLimits, text
from gridreconf.model.switchgear import Switch
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.cases import dead_buses
from gridreconf.powerflow.faulted import interrupted_buses, with_units_held
from gridreconf.studies.conditions import Conditions
from gridreconf.studies.work import Progress, report_progress
from gridreconf.switching.moves import Route
from gridreconf.switching.ordering import best_order
from gridreconf.switching.returning import repaired, state_before, way_back_state
from gridreconf.switching.states import Checks, State, island_sources
from gridreconf.switching.steps import DISCLAIMER, Plan, Step
from gridreconf.switching.wording import clearing_steps, plan_notes, synchronising_note, written_step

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
    isolated: bool = False,
) -> Plan:
    """Order and check the operations, after the trip, the isolation and the reclosing that any faults need.

    Failed branches and isolating switches stay open whatever the target says. `units_off` are the
    target's, where they are not the scenario's. With `isolated` the faults were dealt with earlier, and
    the order begins from the scenario's own flow.

    Raises InputError if the target moves a branch that is locked or has no switch, and Cancelled
    if stopped.
    """
    target = scenario.switched(target_open, units_off=scenario.units_off if units_off is None else units_off)
    goal = power_flow(target)
    if not scenario.faults:
        start = power_flow(scenario)
        checks = _checks(Conditions.strict(scenario), start)
        return _written(Route(start, goal, checks), [], limits, stop, progress)
    conditions = Conditions.no_worse_than(scenario.before_faults())
    if isolated:
        start = power_flow(scenario)
        return _written(Route(start, goal, _checks(conditions, start)), [], limits, stop, progress)
    before = conditions.earlier[0]
    start = power_flow(with_units_held(scenario, before))
    tripped = _to_reclose(start)
    off = frozenset(each.branch if isinstance(each, Switch) else each for each in tripped)
    outage = State(start.open, island_sources(start), tripped=off).flow(start.scenario) if off else start
    checks = _checks(conditions, start, interrupted_buses(start.scenario), dead_buses(outage))
    route = Route(start, goal, checks, tripped=tripped)
    return _written(route, clearing_steps(route, before), limits, stop, progress)


def _to_reclose(isolated: FlowResult) -> list[Switch | int]:
    """The devices and the units that trip, and that the isolation does not keep off."""
    scenario = isolated.scenario
    switches = [each for each in scenario.positions.trip.switches if each.branch not in scenario.held_open]
    units = [
        at for at in island_sources(isolated) if scenario.generators[at].bus in scenario.positions.trip.units
    ]
    return [*switches, *units]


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
    target, start = way_back_state(restored), power_flow(repaired(restored, restored.faults))
    was = state_before(restored)
    conditions = Conditions.no_worse_than(start.scenario.switched(was.open, units_off=was.units_off))
    goal = power_flow(start.scenario.switched(target.open, units_off=target.units_off))
    opened_for_faults = restored.isolation.switches | (restored.open - was.open)
    route = Route(start, goal, _checks(conditions, start), opened_for_faults)
    plan = _written(route, [], limits, stop, progress)
    in_order, notes = target.network.in_order, []
    if kept := target.open ^ was.open:
        notes.append(
            f"Left as restored, for load that was dead before the fault: {text.listed(in_order(kept))}."
        )
    if earlier := (target.open ^ target.network.normally_open) - kept:
        notes.append(f"Off normal before the fault, and left so: {text.listed(in_order(earlier))}.")
    for key in in_order(restored.isolation.switches & target.open):
        if start.scenario.positions.ends_open(key) != was.positions.ends_open(key):
            notes.append(f"Branch {key} stays open at both ends. Before the fault it was open at one only.")
    return dataclasses.replace(plan, notes=(*filter(None, [plan.preface]), *notes, *plan.afterword))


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
        steps += [written_step(route, position, stage, limits) for stage in stages]
        position = stages[-1].after
        route.forget()
        report_progress(_SEARCH_SHARE + (1 - _SEARCH_SHARE) * done / len(moves), stop, progress)
    tolerates = any(each.tolerated.violations for each in (*route.checks.required, *route.checks.preferred))
    preface = synchronising_note(steps)
    notes = (*filter(None, [preface]), *plan_notes(route))
    return Plan(scenario, route.goal.state.open, limits, tuple(steps), notes, tolerates, preface)
