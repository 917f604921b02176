"""A day's schedule with a fault: its orders carried out one after the other, and each period's verdict."""

import dataclasses

import pytest

import gridreconf
from tests.together.checking import Faulted, at_step
from tests.together.drawing import TIMES, Draw
from tests.together.enumerating import TOLERANCE
from tests.together.flows import Case


def _as_period_begins(drawn, period, running):
    """An island shrinks before its unit's power falls, so such a unit has the power that it had."""
    flows, units = Faulted(drawn).flows, list(drawn.scenario.generators)
    for at in running:
        if period and flows.available_kw(at, period - 1) > flows.available_kw(at, period):
            units[at] = dataclasses.replace(
                units[at], rating_kw=flows.available_kw(at, period - 1), profile=""
            )
    return Faulted(Draw(drawn.scenario.replace(generators=tuple(units)), drawn.faults, (period,)))


def _carried_on(state, faulted):
    later = faulted.before.copy()
    later.open_devices, later.running = state.open_devices, state.running
    return later


def _in_overtaxed_islands(faulted, section):
    """The buses of the islands that their unit cannot carry in some period, as the switches stand."""
    wiring, flows, buses = faulted.wiring, faulted.flows, set()
    opened = faulted.scenario.open | section.held
    for period in range(len(TIMES)):
        case, running = Case(period), wiring.leaders(opened, flows.with_power(period))
        for at, kva in flows.solver(opened, running, case)(flows.connected_kw(case)).island_kva.items():
            if not 0 <= kva.real <= flows.available_kw(at, period):
                buses |= wiring.parts(opened)[wiring.units[at].bus]
    return frozenset(buses)


def _check_period(faulted, state, period, section):
    """The orders have led to the period's state, and it is called feasible only if it is."""
    inside, flows = faulted.inside(section), faulted.flows
    assert state.opened | inside == period.open | inside, f"the orders leave {set(state.opened)} open"
    units = period.flow().generators
    running = {at for at, each in enumerate(units) if each.state == "islanded"}
    if any(each.kind == "unsupplied" for each in period.violations):
        state.running = frozenset(running)  # The sun starts and stops a unit, and the day says so.
    assert state.running == running, f"the orders leave the units {set(state.running)} running"
    assert period.unserved_kw == pytest.approx(flows.unserved_kw(state.live, state.period)[1]), (
        "the load unserved"
    )
    for scale in [1.0] * period.feasible if period.violations else faulted.limits.scales:
        beyond = flows.beyond(state.opened, state.running, Case(state.period, scale))
        assert beyond < TOLERANCE, f"{period.time} passes a limit by {beyond:.5f} at {scale} of its load"


def check_day(drawn):
    scenario, faults, _ = drawn
    day = gridreconf.day(scenario.replace(faults=faults))
    faulted = _as_period_begins(drawn, 0, ())
    section, seen, supplied = faulted.section(scenario.remote_only), faulted.seen, set()
    faulted.before.may_drop, state = _in_overtaxed_islands(faulted, section), faulted.before
    if change := day.change_at(0):
        state = faulted.replay_order(change.plan(), scenario.remote_only)
    else:
        assert not faulted.trips, "no order follows the trip"
    for at, period in enumerate(day.periods):
        if at and (change := day.change_at(at)):
            faulted, plan = _as_period_begins(drawn, at, state.running), change.plan()
            state = _carried_on(state, faulted)
            for step in plan.steps:
                with at_step(plan, step):
                    assert not step.isolates, "isolates again"
                    faulted.carry_out(state, step, plan, scenario.remote_only)
            seen += faulted.seen
            seen["later orders"] += 1
        faulted = _as_period_begins(drawn, at, ())
        state = _carried_on(state, faulted)
        _check_period(faulted, state, period, section)
        supplied.add(state.live)
    assert len(supplied) == 1 or not day.feasible, "supply comes and goes"
    assert day.operations <= scenario.max_operations, "passes the cap"
    return seen
