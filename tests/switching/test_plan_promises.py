"""Plans between random states keep their promises, by networkx's and pandapower's account."""

import dataclasses
import math

import networkx as nx
import pytest

from gridreconf.model import LoadEdit
from gridreconf.reporting.order import switching_plan
from gridreconf.switching import ordering
from tests.oracles import newton
from tests.switching.replaying import GROUND, graph_of, leaders, loops, random_pair, replay, supplied

KINDS = {
    "radial": {},
    "islands": {"units": 3},
    "meshed and dead": {"disorder": 0.2},
    "outages": {"outages": 2, "units": 1},
    "everything": {"disorder": 0.15, "units": 3, "outages": 1, "fixed": True},
}


def check_promises(scenario, target):
    plan, target = switching_plan(scenario, target), target | scenario.outages
    operated = [step.branch for step in plan.steps if step.branch]
    assert sorted(operated) == sorted(scenario.all_open ^ target)
    assert not scenario.outages.intersection(operated)
    first, last = ((opened, leaders(scenario, opened)) for opened in (scenario.all_open, target))
    started_or_stopped = [step.unit for step in plan.steps if step.action in ("start_unit", "stop_unit")]
    assert sorted(started_or_stopped) == sorted(first[1] ^ last[1])
    wanted = supplied(scenario, *last)
    for step, before, after in replay(plan):
        was, now = supplied(scenario, *before), supplied(scenario, *after)
        assert was & wanted <= now, "load was interrupted"
        assert now - was <= wanted, "a section that is to stay dead was made live"
        if loops(scenario, *after) > loops(scenario, *before):
            lasting = loops(scenario, before[0] | target, before[1] & last[1])
            assert loops(scenario, *before) == lasting, "a loop was made while another waits to be broken"
        result = step.result()
        assert result.open == after[0]
        live = {
            bus.id for bus, on in zip(scenario.network.buses, result.topology.energised, strict=True) if on
        }
        assert live == now - {GROUND}
        assert {
            at for at, each in enumerate(result.generators) if each.state in ("islanded", "parallel")
        } == after[1]
        check_synchronising(scenario, step, before[0], was)


def check_synchronising(scenario, step, opened, live):
    if step.action != "close":
        assert step.synchronise == (step.action == "start_unit")
        return
    branch = scenario.network.branch(step.branch)
    both_live = {branch.from_bus, branch.to_bus} <= live
    apart = not nx.has_path(graph_of(scenario, opened), branch.from_bus, branch.to_bus)
    assert step.synchronise == (both_live and apart)
    assert (step.angle_difference_deg is not None) == (both_live and not apart)
    assert (step.loop_current_a is not None) == both_live


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("budget", [30_000, 0], ids=["searched", "as for a large network"])
def test_promises_hold_between_random_states(kind, budget, monkeypatch):
    monkeypatch.setattr(ordering, "_BUDGET_BUSES", budget)
    for seed in range(15):
        check_promises(*random_pair(seed, **KINDS[kind]))


def solved(scenario, opened, result=None):
    """pandapower's flow, with a unit in parallel taken off its bus's load."""
    states = [each.state for each in result.generators] if result else []
    units = [
        unit
        for at, unit in enumerate(scenario.generators)
        if unit.mode == "connected" or states[at] == "islanded"
    ]
    edits = [
        LoadEdit(each.unit.bus, load.real - each.output_kw, load.imag - each.output_kvar)
        for each in (result.generators if result else ())
        if each.state == "parallel" and (load := scenario.load_kva(each.unit.bus)) is not None
    ]
    return newton(scenario.replace(open=opened, generators=tuple(units), load_edits=tuple(edits)))


@pytest.mark.parametrize(("seed", "units"), [(1, 0), (2, 2)])
def test_figures_agree_with_pandapower(seed, units):
    scenario, target = random_pair(seed, units=units, buses=8)
    rated = tuple(dataclasses.replace(branch, rating_a=90.0) for branch in scenario.network.branches)
    scenario = scenario.replace(network=dataclasses.replace(scenario.network, branches=rated))
    network, plan = scenario.network, switching_plan(scenario, target)
    kept = [scenario.generators[at] for at in leaders(scenario, scenario.open)]
    kept += [unit for unit in scenario.generators if unit.mode == "connected"]
    before = newton(scenario.replace(generators=tuple(kept)))
    assert len(plan.steps) >= 4
    for step, _, (opened, _) in replay(plan):
        after = solved(scenario, opened, step.result())
        assert step.min_voltage_pu == pytest.approx(after.res_bus.vm_pu.min(), abs=1e-7)
        assert step.worst_loading == pytest.approx(1000 * after.res_line.i_ka.max() / 90, abs=1e-5)
        assert any("rating" in flag for flag in step.flags) == (after.res_line.i_ka.max() > 0.09)
        if step.action == "open":
            at = network.branch_index[step.branch]
            assert step.broken_current_a == pytest.approx(1000 * before.res_line.i_ka[at], abs=1e-3)
        if step.action == "close":
            branch, at = network.branch(step.branch), network.branch_index[step.branch]
            one, other = (
                before.res_bus.loc[network.bus_index[bus]] for bus in (branch.from_bus, branch.to_bus)
            )
            assert step.voltage_difference_pu == pytest.approx(abs(one.vm_pu - other.vm_pu), abs=1e-7)
            assert step.loop_current_a == pytest.approx(1000 * after.res_line.i_ka[at], abs=1e-3)
            assert step.synchronise or math.isclose(
                step.angle_difference_deg, abs(one.va_degree - other.va_degree), abs_tol=1e-5
            )
        before = after
