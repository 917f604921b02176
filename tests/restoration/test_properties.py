"""On random networks: the options are those of an enumeration, and no step of an order is unsafe."""

import pytest

from tests.restoration.enumerating import best_options, cut, faulted, faulted_buses
from tests.switching.replaying import GROUND, leaders, supplied
from tests.worded import restore

KINDS = {
    "every branch switched": {},
    "few switches": {"switch_share": 0.45, "buses": 18},
    "generation": {"connected": 2, "switch_share": 0.8},
    "standby units": {"standby": 2, "switch_share": 0.7, "buses": 10},
    "two faults and locks": {"faults": 2, "locks": 2, "switch_share": 0.8, "buses": 14},
    "margin": {"margin_pct": 10.0, "switch_share": 0.8},
}


def compare_with_enumeration(seed, kind, most=3):
    scenario, faults = faulted(seed, **KINDS[kind])
    found, expected = (
        restore(scenario.replace(max_operations=most), faults),
        best_options(scenario, faults, most),
    )
    assert found.feasible == bool(expected)
    if expected:
        assert [each.operations for each in found.options] == [operations for operations, _ in expected]
        assert [each.unserved_kw for each in found.options] == pytest.approx([kw for _, kw in expected])
        assert found.proven and all(each.fewest for each in found.options)
    return found


@pytest.mark.parametrize("kind", KINDS)
def test_the_options_are_those_of_an_enumeration(kind):
    found = [compare_with_enumeration(seed, kind) for seed in range(20)]
    assert any(each.best.operations > 1 for each in found)


def walk(plan, opened, running):
    """The open branches and the running units after each step, for a program that knows no trip."""
    for step in plan.steps:
        if step.action in ("trip", "reclose"):
            continue
        if step.branch is not None:
            assert (step.branch in opened) == (step.action == "close")
            opened = opened ^ {step.branch}
        elif step.action != "adjust_unit":
            assert (step.unit in running) == (step.action == "stop_unit")
            running = running ^ {step.unit}
        yield step, opened, running


def check_orders(seed, kind):
    scenario, faults = faulted(seed, **KINDS[kind])
    found, inside, held = restore(scenario, faults), faulted_buses(scenario, faults), cut(scenario, faults)
    healthy = supplied(scenario, scenario.open | held, ())
    for option in found.options:
        plan = found.plan(option)
        steps = list(walk(plan, scenario.open, frozenset(leaders(scenario, scenario.open))))
        isolating = len(found.isolate)
        assert [step.branch for step, _, _ in steps[:isolating]] == list(found.isolate)
        assert plan.operations == option.operations
        for number, (step, opened, running) in enumerate(steps, 1):
            live = supplied(scenario, opened, running)
            assert live >= healthy
            if number > isolating:
                assert step.branch is None or (scenario.can_operate(step.branch) and step.branch not in held)
            if number >= isolating:
                assert not live & inside
                for branch in map(scenario.network.branch, held - opened):
                    assert not live & {branch.from_bus, branch.to_bus}
        assert opened | held == option.open | held
        assert live - {GROUND} == {
            bus.id
            for bus, has in zip(scenario.network.buses, option.after.topology.energised, strict=True)
            if has
        }
        for _, back, still_running in walk(found.way_back(option), opened, running):
            was, live = live, supplied(scenario, back, still_running)
            assert live >= was
        assert (back, still_running) == (scenario.open, frozenset())


@pytest.mark.parametrize("kind", KINDS)
def test_no_step_energises_a_fault_or_drops_a_healthy_bus(kind):
    for seed in range(100, 115):
        check_orders(seed, kind)
