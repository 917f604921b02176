import json
import re
import sys

import pandapower as pp
import pytest

from gridreconf.formats import ReadOptions, read
from gridreconf.model import InputError
from gridreconf.powerflow import power_flow
from tests.formats.pandapower_nets import assert_same_flow, small_net, solved_loss_kw, varied_net
from tests.formats.studies import SAMPLES


@pytest.fixture
def opened(tmp_path):
    def save_and_read(net, **options):
        pp.to_json(net, tmp_path / "net.json")
        return read(tmp_path / "net.json", ReadOptions(**options))

    return save_and_read


def switchable(reading):
    return [branch.id for branch in reading.study.scenario.network.branches if branch.switchable]


@pytest.mark.parametrize("seed", range(4))
def test_every_kind_of_element_gives_pandapowers_flow(opened, seed):
    net = varied_net(seed)
    flow = assert_same_flow(opened(net).study.scenario, net)
    network = flow.scenario.network
    for index in net.line.index[:7]:
        loading = flow.loading[network.branch_index[f"line:{index}"]]
        assert 100 * loading == pytest.approx(net.res_line.loading_percent[index], rel=1e-4)
    loading = flow.loading[network.branch_index["trafo:7"]]
    assert 100 * loading == pytest.approx(net.res_trafo.loading_percent[7], rel=0.06)


def test_versions_2_and_3_give_the_same_flow_and_coordinates(opened):
    net = small_net()
    old, new = read(SAMPLES / "pandapower2.json").study.scenario, opened(net).study.scenario
    assert power_flow(old).loss_kw == pytest.approx(solved_loss_kw(net), abs=0.001)
    assert old.network.bus("3").position == new.network.bus("3").position == (3, 6)


def test_a_static_generator_is_a_connected_unit_with_its_scaling_as_availability(opened):
    net = small_net()
    pp.create_sgen(net, 3, 0.8, -0.6, scaling=0.25, name="Roof")
    (unit,) = opened(net).study.scenario.generators
    assert (unit.bus, unit.mode, unit.rating_kw, unit.availability, unit.name) == (
        "3",
        "connected",
        800,
        0.25,
        "Roof",
    )
    assert unit.power_factor == pytest.approx(-0.8)


def test_a_line_parts_where_its_switch_is(opened):
    net = small_net()
    scenario = opened(net).study.scenario
    net.switch["closed"] = [True, False, True, True]
    assert_same_flow(scenario.replace(open={"line:1"}), net)


def test_a_transformer_open_at_one_end_keeps_its_iron_loss(opened):
    net = small_net()
    pp.create_switch(net, 4, pp.create_transformer(net, 0, 4, "40 MVA 110/20 kV"), "t", closed=False)
    assert_same_flow(opened(net).study.scenario, net)


def test_a_saved_pi_model_is_followed(opened):
    net = small_net()
    net.trafo["i0_percent"] = 5.0
    pp.set_user_pf_options(net, trafo_model="pi")
    assert_same_flow(opened(net).study.scenario, net)


def test_a_bus_out_of_service_is_an_outage(opened):
    net = small_net()
    net.bus.loc[3, "in_service"] = False
    flow = power_flow(opened(net).study.scenario)
    assert flow.loss_kw == pytest.approx(solved_loss_kw(net), abs=0.001)
    assert (flow.scenario.outages, flow.unserved_kw) == ({"line:1:end", "line:3"}, pytest.approx(960))
    assert flow.feasible


def test_switches_on_the_ties_only_free_every_line(opened):
    net = small_net()
    net.switch = net.switch[~net.switch.closed]
    reading = opened(net)
    assert switchable(reading) == ["line:0", "line:1", "line:2", "line:3"]
    assert "Every line can be switched" in reading.assumptions[0]
    assert switchable(opened(net, switchable="marked")) == ["line:3"]


def test_marked_switches_are_kept_where_they_leave_a_choice(opened):
    net = small_net()
    net.switch = net.switch.drop(index=0)
    assert switchable(opened(net)) == ["line:1", "line:2", "line:3"]
    assert switchable(opened(net, switchable="all", fixed=("line:2",))) == ["line:0", "line:1", "line:3"]


def test_transformers_in_parallel_through_couplers_count_as_radial(opened):
    net = small_net()
    high, low, spur = pp.create_buses(net, 3, [110, 20, 20])
    pp.create_transformer(net, high, low, "25 MVA 110/20 kV", tap_pos=-2)
    pp.create_switches(net, [0, 1, 1], [high, low, spur], "b")
    reading = opened(net, switchable="all")
    assert assert_same_flow(reading.study.scenario, net).radial
    assert [key for key in switchable(reading) if not key.startswith("line")] == ["switch:6"]


def test_what_is_not_modelled_is_refused_together_with_the_faults(opened):
    net = small_net()
    pp.create_dcline(net, 2, 4, 0.1, 1, 0, 1.0, 1.0)
    net.line.loc[1, "r_ohm_per_km"] = -0.1
    net.load.loc[2, "bus"] = 77
    with pytest.raises(InputError) as refusal:
        opened(net)
    expected = ["load 2: bus 77 does not exist"]
    expected += ["line 1: Branch line:1: the resistance", "dcline 0: a DC line"]
    assert len(refusal.value.faults) == 3
    assert all(
        f"net.json, {text}" in fault for text, fault in zip(expected, refusal.value.faults, strict=True)
    )


def test_what_is_approximated_is_asked_about_and_then_warned_of(opened):
    net = small_net()
    net.load.loc[1, "const_z_p_percent"] = 40.0
    pp.create_asymmetric_load(net, 2, p_a_mw=0.1)
    pp.control.DiscreteTapControl(net, 0, 0.99, 1.01)
    net.trafo["tap_dependency_table"] = True
    with pytest.raises(InputError) as refusal:
        opened(net)
    names = re.findall(r"--ignore ([\w-]+)", str(refusal.value))
    assert names == ["load-models", "tap-tables", "controllers"]
    warnings = " ".join(opened(net, columns={"ignore": ",".join(names)}).warnings)
    assert all(name in warnings for name in ("load:1", "asymmetric_load:0", "trafo:0", "controller:0"))
    assert "no effect" not in warnings


def test_a_module_that_the_file_names_is_not_imported(tmp_path, monkeypatch):
    (tmp_path / "named_by_file.py").write_text("")
    monkeypatch.syspath_prepend(tmp_path)
    document = json.loads((SAMPLES / "pandapower2.json").read_text())
    document["_object"]["extra"] = {"_module": "named_by_file", "_class": "Thing", "_object": "{}"}
    (tmp_path / "net.json").write_text(json.dumps(document))
    assert len(read(tmp_path / "net.json").study.scenario.network.buses) == 6
    assert "named_by_file" not in sys.modules
