"""Exports, solved by the programs that they are written for."""

import dataclasses
import re
import warnings

import numpy as np
import pandapower as pp
import pytest
from pypower.api import ppoption, runpf

from gridreconf.formats import export, read
from gridreconf.model import Generator
from gridreconf.powerflow import power_flow
from tests.formats.pandapower_nets import small_net, solved_loss_kw, three_winding_net, varied_net
from tests.formats.test_export import SCENARIOS, awkward


def solved_by_pypower(path):
    """The complex voltage of each bus that is not isolated, with PYPOWER's usual options."""
    case = {"version": "2", "baseMVA": 10.0}
    for name, rows in re.findall(r"mpc\.(\w+) = \[(.*?)\];", path.read_text(), re.DOTALL):
        case[name] = np.array([row.split() for row in rows.split(";")[:-1]], dtype=float)
    with warnings.catch_warnings(action="ignore"):
        result, converged = runpf(case, ppoption(VERBOSE=0, OUT_ALL=0))
    assert converged
    bus = result["bus"]
    return np.where(bus[:, 1] == 4, np.nan, bus[:, 7] * np.exp(1j * np.radians(bus[:, 8])))


def imported(net, folder):
    pp.to_json(net, folder / "in.json")
    return read(folder / "in.json").study.scenario


def unlike_voltages():
    net = small_net()
    net.bus.loc[3, "vn_kv"] = 21
    return net


def regulated(_):
    units = [
        Generator("18", 500.0, "connected", voltage_pu=0.97, min_kvar=-1000.0, max_kvar=1000.0),
        Generator("18", 100.0, "connected", power_factor=0.9),
        Generator("32", 400.0, "connected", voltage_pu=1.0, rating_kva=450.0),
        Generator("25", 400.0, "connected", availability=0.0, voltage_pu=0.985),
    ]
    return read("baran33").study.scenario.replace(generators=units)


def freed_from_a_limit(_):
    """The unit at 17 first meets its lower limit, and leaves it once that at 18 has met its upper one."""
    units = [
        Generator("17", 100.0, "connected", voltage_pu=0.95, min_kvar=-500.0, max_kvar=900.0),
        Generator("18", 100.0, "connected", voltage_pu=1.0, min_kvar=-100.0, max_kvar=100.0),
    ]
    return read("baran33").study.scenario.replace(generators=units)


def open_charged_transformer(_):
    network = awkward().network
    spare = dataclasses.replace(
        network.branches[0], id="4", to_bus="4", closed=False, opens_at="to", g_us=9.0
    )
    return awkward().replace(
        network=dataclasses.replace(network, branches=(*network.branches, spare)), open={"4"}
    )


CASES = {
    "150 degrees": lambda folder: imported(varied_net(1), folder),
    "three windings": lambda folder: imported(three_winding_net(3), folder),
    "an open line between unlike voltages": lambda folder: imported(unlike_voltages(), folder),
    "an open transformer with charging": open_charged_transformer,
    "voltage control": regulated,
    "a unit that is freed from its limit": freed_from_a_limit,
}


@pytest.mark.parametrize("name", [*CASES, *SCENARIOS])
def test_pypower_finds_the_same_voltages(name, tmp_path):
    scenario = CASES[name](tmp_path) if name in CASES else SCENARIOS[name]()
    export(scenario, tmp_path / "case.m")
    expected = power_flow(scenario).voltage_pu
    assert solved_by_pypower(tmp_path / "case.m") == pytest.approx(expected, abs=5e-6, nan_ok=True)


@pytest.mark.parametrize("name", CASES)
def test_pandapower_finds_the_same_voltages_and_losses(name, tmp_path):
    flow = power_flow(CASES[name](tmp_path))
    export(flow.scenario, tmp_path / "net.json")
    net = pp.from_json(tmp_path / "net.json")
    assert solved_loss_kw(net) == pytest.approx(
        flow.loss_kw, abs=0.002 + 0.02 * ("charging" in name)
    )  # A shunt's is not counted.
    assert list(net.res_bus.vm_pu) == pytest.approx(list(abs(flow.voltage_pu)), abs=1e-6, nan_ok=True)


@pytest.mark.parametrize("target", ["case.m", "net.json"])
def test_voltage_control_comes_back(target, tmp_path):
    scenario = regulated(tmp_path)
    remarks = export(scenario, tmp_path / target)
    again = read(tmp_path / target).study.scenario
    assert power_flow(again).loss_kw == pytest.approx(power_flow(scenario).loss_kw, abs=0.001)
    assert {unit.bus for unit in again.generators if unit.holds_voltage} == {"18", "25", "32"}
    assert any("32 cannot hold its set voltage" in text for text in remarks)


def test_a_case_that_does_not_converge_starts_from_the_angles_of_no_load(tmp_path):
    export(imported(small_net(), tmp_path).replace(load_scale=90.0), tmp_path / "case.m")
    angles = re.findall(
        r"^\t\d+\t1(?:\t\S+){6}\t(\S+)\t20\t", (tmp_path / "case.m").read_text(), re.MULTILINE
    )
    assert list(map(float, angles)) == pytest.approx([-150] * 4, abs=1)
