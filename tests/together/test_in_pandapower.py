"""Orders carried out on the switch tables of pandapower's own networks, and solved by pandapower.

Set GRIDRECONF_EVERY_FAULT=1 to take every line and transformer in turn, which takes some minutes.
"""

import copy
import os

import numpy as np
import pandapower as pp
import pytest

import gridreconf

# For each file: every so-manyth line, and the faults that need a section, tripped units or a breaker.
SPREADS = {
    "mv_oberrhein_load.json": (50, ["line:52", "trafo:114"]),
    "simbench_1-MV-rural--0-sw.json": (35, ["line:44", "line:94", "trafo:0"]),
}
DEFAULT_LIMITS_PU = 0.93, 1.05
ENDS = {"line": ["from_bus", "to_bus"], "trafo": ["hv_bus", "lv_bus"]}


def element(key):
    table, number = key.split(":")
    return table, int(number)


def rows_on(net, key):
    table, number = element(key)
    return net.switch[(net.switch.et == table[0]) & (net.switch.element == number)]


def row_of(net, switch):
    """A breaker that the file leaves out is added, but only where every substation has one."""
    (table, number), bus, rows = element(switch.branch), int(switch.bus), rows_on(net, switch.branch)
    rows = rows[rows.bus == bus]
    if rows.empty:
        assert switch.device == "breaker" and bus in {*net.trafo.hv_bus, *net.trafo.lv_bus}, switch
        return pp.create_switch(net, bus, number, table[0], name="")
    assert list(rows.name) == [switch.name]
    return rows.index[0]


def operate(net, step, tripped):
    """Each switch changes state, but for one that has `tripped` and is kept open."""
    closing = step.action in ("close", "reclose")
    rows = {row_of(net, each) for each in step.switches}
    assert rows
    for row in rows:
        assert net.switch.closed[row] != closing or (step.isolates and not closing and row in tripped)
        net.switch.loc[row, "closed"] = closing
    return rows


def solve(net, units_off=()):
    net.sgen["in_service"] = ~net.sgen.bus.isin(units_off)
    pp.runpp(net, numba=False, calculate_voltage_angles=True, init="dc")


def live_buses(net):
    return set(net.bus.index[net.res_bus.vm_pu.notna()])


def is_energised(net, key):
    (table, number), rows = element(key), rows_on(net, key)
    joined = set(net[table].loc[number, ENDS[table]]) - set(rows.bus[~rows.closed])
    return bool(joined & live_buses(net))


def open_branches(net):
    return set(net.switch[~net.switch.closed][["et", "element"]].itertuples(index=False))


def excess(net):
    """How far each limit is passed, in pu and as a tenth of the share of a rating."""
    low, high = map(net.bus.get, ("min_vm_pu", "max_vm_pu"), DEFAULT_LIMITS_PU)
    loading = np.concatenate((net.res_line.loading_percent, net.res_trafo.loading_percent))
    passed = np.concatenate((low - net.res_bus.vm_pu, net.res_bus.vm_pu - high, (loading - 100) / 1000))
    return np.fmax(passed, 0)


def check_limits(net, step, units_off, allowed):
    """Leaves the network solved, with those units off."""
    generating = (net.sgen.p_mw * net.sgen.scaling)[net.sgen.bus.isin(units_off)].any()
    for off in ((), units_off) if generating else (units_off,):
        solve(net, off)
        assert step.flags or (excess(net) <= allowed + 2e-5).all(), step.sentence


def still_live(net, step, live):
    assert live <= live_buses(net), f"A bus is dropped: {step.sentence}"
    return live_buses(net)


def go_back(net, intact, found, live):
    """From the end of the order, in which those buses are `live`."""
    dead_kw = 1000 * (net.load.p_mw * net.load.scaling)[~net.load.bus.isin(live)].sum()
    assert dead_kw == pytest.approx(found.best.unserved_kw, abs=0.01)
    for step in found.way_back().steps:
        operate(net, step, ())
        check_limits(net, step, (), excess(intact))
        live = still_live(net, step, live)
    assert open_branches(net) == open_branches(intact) and live == live_buses(intact)


def replay(intact, scenario, fault):
    """The order for the best option, and then the way back. Returns the order."""
    net, allowed, found = (
        copy.deepcopy(intact),
        excess(intact),
        gridreconf.restore(scenario, fault, effort="quick"),
    )
    plan, tripped = found.plan(), set()
    for step in plan.steps:
        if step.action == "trip":
            tripped |= operate(net, step, ())
    solve(net)
    assert not is_energised(net, fault), "the trip leaves the fault live"
    live = live_buses(net)
    units_off = set(net.bus.index) - live
    for step in plan.steps[sum(each.action == "trip" for each in plan.steps) :]:
        operate(net, step, tripped)
        check_limits(net, step, units_off, allowed)
        assert not is_energised(net, fault), step.sentence
        live = still_live(net, step, live)
    go_back(net, intact, found, live)
    return plan


def replay_work(intact, scenario, branch):
    """As `replay`, with nothing tripped: whoever has supply during the work never loses it."""
    net, allowed, found = copy.deepcopy(intact), excess(intact), gridreconf.isolate(scenario, branch)
    plan, supplied = found.plan(), []
    for step in plan.steps:
        operate(net, step, ())
        check_limits(net, step, (), allowed)
        supplied.append(live_buses(net))
    live = live_buses(net)
    assert not is_energised(net, branch), "the work is live"
    assert all(live <= each for each in supplied), "a bus is dropped on the way"
    assert not any(net.switch.closed[row_of(net, each)] for each in found.points), "a point is closed"
    go_back(net, intact, found, live)
    return plan


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("carry_out", [replay, replay_work])
@pytest.mark.parametrize("name", SPREADS)
def test_no_step_energises_the_section_or_breaks_a_limit_unflagged(shared, name, carry_out):
    path = shared / "imports" / "pandapower" / name
    scenario, intact, (stride, chosen) = gridreconf.load(path), pp.from_json(str(path)), SPREADS[name]
    solve(intact)
    faults = [each.id for each in scenario.network.branches if each.kind != "coupler"]
    if not os.environ.get("GRIDRECONF_EVERY_FAULT"):
        faults = [*chosen, *faults[::stride]]
    plans = []
    for fault in faults:
        try:
            plans.append(carry_out(intact, scenario, fault))
        except AssertionError as error:
            error.add_note(f"With {fault} to be isolated.")
            raise
    assert any(plan.operations > 1 and not plan.flagged for plan in plans)
