import dataclasses
import subprocess
import sys

import openpyxl
import pandapower as pp
import pytest

from gridreconf.formats import export, read
from gridreconf.formats.operated import as_operated
from gridreconf.model import Branch, Bus, Generator, InputError, Network, Scenario
from gridreconf.powerflow import power_flow
from tests.formats.pandapower_nets import solved_loss_kw, varied_net
from tests.formats.studies import SAMPLES, full_scenario


def awkward():
    """A step-up ratio with charging, a series capacitor, a curtailed unit and a unit that stands by."""
    buses = (
        Bus("1", 11.0, source_pu=1.03),
        Bus("2", 33.0, 500.0, 100.0),
        Bus("3", 33.0, 80.0),
        Bus("4", 33.0, 50.0),
    )
    branches = (
        Branch("1", "1", "2", 0.5, 4.0, b_us=300.0, tap=1.02),
        Branch("2", "2", "3", 2.0, -1.0, rating_a=30.0),
        Branch("3", "4", "2", 2.0, 1.0, shift_deg=10.0),
    )
    units = Generator("3", 4000.0, "connected", curtailable=True), Generator("4", 100.0, "island")
    return Scenario(Network(buses, branches), units)


def with_jumpers():
    network = read("baran33").study.scenario.network
    branches = [
        dataclasses.replace(branch, r_ohm=1e-7, x_ohm=1e-8) if index % 3 == 0 else branch
        for index, branch in enumerate(network.branches)
    ]
    return Scenario(Network(network.buses, branches))


SCENARIOS = {
    "almost no impedance": with_jumpers,
    "every field": full_scenario,
    "meshed": lambda: full_scenario().replace(open=frozenset(), outages=frozenset()),
    "awkward": awkward,
    "533 buses": lambda: read("sweden533").study.scenario,
}


@pytest.mark.parametrize("name", SCENARIOS)
def test_pandapower_loads_the_export_and_finds_the_same_losses(name, tmp_path):
    scenario = SCENARIOS[name]()
    export(scenario, tmp_path / "net.json")
    net, flow = pp.from_json(tmp_path / "net.json"), power_flow(scenario)
    assert solved_loss_kw(net) == pytest.approx(flow.loss_kw, abs=0.001)
    assert list(net.res_bus.vm_pu) == pytest.approx(list(abs(flow.voltage_pu)), abs=1e-6, nan_ok=True)
    assert power_flow(read(tmp_path / "net.json").study.scenario).loss_kw == pytest.approx(
        flow.loss_kw, abs=0.001
    )


def test_a_pandapower_network_keeps_its_ids_and_losses_through_an_export(tmp_path):
    original = varied_net(2)
    pp.to_json(original, tmp_path / "in.json")
    assert export(read(tmp_path / "in.json").study.scenario, tmp_path / "out.json") == ()
    net = pp.from_json(tmp_path / "out.json")
    assert solved_loss_kw(net) == pytest.approx(solved_loss_kw(original), abs=0.001)
    assert (list(net.bus.index), list(net.trafo.index)) == (list(original.bus.index), [7])


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_matpower_export_gives_the_same_voltages(name, tmp_path):
    scenario = SCENARIOS[name]()
    export(scenario, tmp_path / "3 feeders.m")
    again, flow = power_flow(read(tmp_path / "3 feeders.m").study.scenario), power_flow(scenario)
    assert list(abs(again.voltage_pu)) == pytest.approx(list(abs(flow.voltage_pu)), abs=1e-6, nan_ok=True)
    assert again.unserved_kw == pytest.approx(flow.unserved_kw)
    if not any(branch.g_us for branch in scenario.network.branches):
        assert again.loss_kw == pytest.approx(flow.loss_kw, abs=0.001)


def test_what_matpower_cannot_hold_is_named(tmp_path):
    warnings = " ".join(export(full_scenario(), tmp_path / "case.m"))
    assert all(
        text in warnings for text in ("bus e feeds an island", "branch T1 and 1", "Branch 5 is open at one")
    )


@pytest.mark.parametrize("target", ["tables", "tables.xlsx"])
@pytest.mark.parametrize("name", ["every field", "awkward"])
def test_our_tables_keep_the_whole_model(name, target, tmp_path):
    scenario = SCENARIOS[name]()
    export(scenario, tmp_path / target)
    reading = read(tmp_path / target)
    again = reading.study.scenario
    assert dataclasses.astuple(again.network) == dataclasses.astuple(as_operated(scenario))
    assert (again.generators, again.open, again.outages) == (
        scenario.generators,
        scenario.open,
        scenario.outages,
    )
    assert reading.assumptions == ()


def test_a_plain_network_has_only_the_plain_columns_and_replaces_earlier_units(tmp_path):
    export(full_scenario(), tmp_path)
    export(
        Scenario(
            Network((Bus("1", 11.0, source_pu=1.0), Bus("2", 11.0, 5.5)), (Branch("1", "1", "2", 1, 2),))
        ),
        tmp_path,
    )
    assert (tmp_path / "buses.csv").read_text() == "bus,kv,p_kw,q_kvar,source\n1,11,0,0,1\n2,11,5.5,0,0\n"
    assert read(tmp_path).study.scenario.generators == ()


def test_names_are_not_formulas_in_a_spreadsheet(tmp_path):
    export(full_scenario(), tmp_path / "tables")
    export(full_scenario(), tmp_path / "book.xlsx")
    assert "\"'=1+1" in (tmp_path / "tables" / "buses.csv").read_text("utf-8")
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "book.xlsx")["buses"] for cell in row]
    assert {cell.data_type for cell in cells if "1+1" in str(cell.value)} == {"s"}


def test_a_name_that_gives_no_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"net\.raw gives no format"):
        export(full_scenario(), tmp_path / "net.raw")


def test_reading_imports_nothing_heavy(tmp_path):
    export(full_scenario(), tmp_path)
    script = (
        "import sys; from gridreconf.formats import read; [read(path) for path in [None, *sys.argv[1:]]]; "
        "print(*sys.modules.keys() & {'pandapower', 'pandas', 'numpy', 'numba', 'openpyxl', 'PySide6'})"
    )
    command = [sys.executable, "-c", script, tmp_path, SAMPLES / "version1.gridreconf"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip() == ""
