"""Restorations on pandapower's own files, carried out on their own switches and solved by pandapower."""

import copy
import csv
import functools
import json

import numpy as np
import pytest

from gridreconf.formats import read
from gridreconf.restoration.screening import contingency

FILES = ("mv_oberrhein_load.json", "simbench_1-MV-rural--0-sw.json")


@functools.cache
def as_in_file(path):
    import pandapower as pp

    return pp.from_json(str(path))


def operate(net, key, closed):
    kind, number = key.split(":")
    switches = net.switch
    if kind == "switch":
        own = switches.index == int(number)
    else:
        own = (switches.et == kind[0]) & (switches.element == int(number))
    assert own.any(), f"{key} has no switch in the file"
    switches.loc[own, "closed"] = closed


def solved(path, scenario, state):
    """The file's network with a state's operations made. A breaker takes its branch out of service."""
    import pandapower as pp

    net = copy.deepcopy(as_in_file(path))
    for key in state.all_open ^ scenario.all_open | state.isolation.section:
        kind, number = key.split(":")
        breaker = key in state.isolation.switches and not state.network.branch(key).switchable
        if kind != "switch" and (key in state.isolation.section or breaker):
            net[kind].loc[int(number), "in_service"] = False
        else:
            operate(net, key, key not in state.all_open)
    pp.runpp(net, numba=False)
    return net


def confirm(path, scenario, found, outcome, before):
    state = found.restored(outcome)
    net = solved(path, scenario, state)
    voltage, was = net.res_bus.vm_pu, before.res_bus.vm_pu
    dead = voltage[net.load.bus].isna().to_numpy()
    assert 1000 * (net.load.p_mw * net.load.scaling)[dead].sum() == pytest.approx(
        outcome.unserved_kw, abs=0.01
    )
    assert voltage[[int(bus) for bus in state.isolation.buses]].isna().all()
    healthy = solved(path, scenario, scenario.replace(faults={outcome.branch})).res_bus.vm_pu.notna()
    assert voltage[healthy].notna().all()
    low, high = np.array([scenario.limits_pu(scenario.network.bus(str(bus))) for bus in net.bus.index]).T
    assert not ((voltage < np.fmin(low, was) - 1e-5) | (voltage > np.fmax(high, was) + 1e-5)).any()
    for table in ("res_line", "res_trafo"):
        assert not (net[table].loading_percent > np.fmax(before[table].loading_percent, 100) + 0.01).any()


def confirm_file(path, every=False):
    """Gives how many were confirmed: all, or those with the most operations and the first transformer."""
    scenario = read(path).study.scenario
    found, before = contingency(scenario.replace(max_operations=3)), solved(path, scenario, scenario)
    outcomes = sorted((each for each in found.faults if each.feasible), key=lambda each: -each.operations)
    assert outcomes[0].operations
    chosen = outcomes if every else [*outcomes[:2], next(o for o in outcomes if o.branch.startswith("trafo"))]
    for outcome in chosen:
        confirm(path, scenario, found, outcome, before)
    return len(chosen), len(found.faults)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", FILES)
def test_pandapower_confirms_the_restorations(shared, name):
    confirm_file(shared / "imports" / "pandapower" / name)


@pytest.mark.parametrize("name", ["baran33", "mantovani136", "mantovani136_sparse"])
def test_every_fault_gets_the_enumerated_optimum(shared, name):
    case = next(
        each for each in json.loads((shared / "faults/cases.json").read_text()) if each["network"] == name
    )
    scenario = read(shared / "networks" / name).study.scenario
    limits = {"v_min_pu": case["v_min"], "v_max_pu": case["v_max"], "max_operations": case["max_operations"]}
    found = {each.branch: each for each in contingency(scenario.replace(**limits)).faults}
    for row in csv.DictReader((shared / "faults" / f"{name}.csv").read_text().splitlines()):
        outcome, names = found.pop(row["branch"]), ("lost_kw", "unserved_kw", "operations")
        assert [getattr(outcome, each) for each in names] == pytest.approx(
            [float(row[each]) for each in names], abs=0.01
        )
    assert not found
