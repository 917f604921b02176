"""Three windings, impedances, units that hold a voltage, what is out of service, options and workbooks."""

import math

import numpy as np
import openpyxl
import pandapower as pp
import pytest

from gridreconf.formats import read
from gridreconf.model import InputError
from gridreconf.powerflow import power_flow
from gridreconf.search import solve
from tests.formats.pandapower_nets import assert_same_flow, small_net, three_winding_net, to_excel, varied_net


@pytest.fixture
def opened(tmp_path):
    def save_and_read(net):
        pp.to_json(net, tmp_path / "net.json")
        return read(tmp_path / "net.json")

    return save_and_read


@pytest.mark.parametrize("seed", range(6))
def test_three_windings_impedances_and_held_voltages_give_pandapowers_flow(opened, seed):
    net = three_winding_net(seed)
    if seed == 4:
        pp.create_switch(net, 5, 0, "t3", closed=False)
    reading = opened(net)
    flow = assert_same_flow(reading.study.scenario, net, enforce_q_lims=True)
    assert [unit.output_kvar for unit in flow.generators] == pytest.approx(
        list(1000 * net.res_gen.q_mvar), abs=0.1
    )
    assert any("reactive limits of gen:0 are kept" in text for text in reading.assumptions)
    assert not any(branch.switchable for branch in flow.scenario.network.branches if "line" not in branch.id)


def test_a_network_with_a_negative_leg_is_reconfigured(opened):
    net = three_winding_net(1)
    net.trafo3w["shift_mv_degree"] = 150.0
    net.gen["in_service"] = False
    pp.create_switch(net, 3, pp.create_line(net, 5, 3, 0.5, "NA2XS2Y 1x95 RM/25 12/20 kV"), "l", closed=False)
    scenario = opened(net).study.scenario.replace(v_min_pu=0.8, v_max_pu=1.2)
    assert min(branch.r_ohm for branch in scenario.network.branches) < 0
    lines = ("line:0", "line:1", "line:2", "line:3", "line:5")
    flows = [power_flow(scenario.replace(open={one, other})) for one in lines for other in lines]
    assert solve(scenario).after.loss_kw == pytest.approx(min(f.loss_kw for f in flows if f.feasible))


def test_a_tap_at_the_star_point_needs_its_angle_as_in_pandapower(opened):
    net = three_winding_net(2)
    net.trafo3w["tap_step_degree"] = math.nan
    reading = opened(net)
    assert_same_flow(reading.study.scenario, net, enforce_q_lims=True)
    assert "has no tap_step_degree" in reading.warnings[0]


def test_an_extended_ward_holds_its_inner_voltage(opened):
    net = small_net()
    pp.create_xward(net, 3, 0.2, 0.1, 0.1, 0.05, 0, 8, 1.03)
    assert_same_flow(opened(net).study.scenario, net)


def test_nothing_out_of_service_refuses_the_file(opened):
    net = small_net()
    expected = power_flow(opened(net).study.scenario).loss_kw
    retired, cut_off, unfed = pp.create_buses(net, 3, 20, in_service=[False, True, True])
    pp.create_loads(net, [retired, cut_off, unfed, 2], 0.1, in_service=[True, True, True, False])
    pp.create_dcline(net, 2, cut_off, 0.1, 1, 0, 1.0, 1.0, in_service=False)
    pp.create_svc(net, retired, 1, -10, 1.0, 90)
    pp.create_ext_grid(net, unfed, in_service=False)
    pp.create_line(net, 2, 4, 1, "NA2XS2Y 1x95 RM/25 12/20 kV", in_service=False)
    pp.create_transformer3w(net, 0, 1, 2, "63/25/38 MVA 110/20/10 kV", in_service=False)
    net.bus.loc[retired, "vn_kv"] = net.line.loc[4, "length_km"] = net.trafo3w.loc[0, "sn_mv_mva"] = math.nan
    net.load.loc[6, "bus"] = 77
    reading = opened(net)
    flow = power_flow(reading.study.scenario)
    assert (flow.loss_kw, flow.unserved_kw) == pytest.approx((expected, 200))
    assert all(
        f"{name} is out of service and faulty" in " ".join(reading.warnings)
        for name in ("line:4", "trafo3w:0")
    )


@pytest.mark.parametrize(("kind", "bus"), [("l", 1), ("t", 0), ("t", 1)])
def test_a_switchs_rating_limits_its_branch(opened, kind, bus):
    net = small_net()
    switch = pp.create_switch(net, bus, 0, kind, in_ka=0.01)
    flow = assert_same_flow(opened(net).study.scenario, net)
    (overload,) = (item for item in flow.violations if item.kind == "overload")
    assert overload.element == {"l": "line:0", "t": "trafo:0"}[kind]
    assert 100 * overload.value / overload.limit == pytest.approx(
        net.res_switch.loading_percent[switch], rel=0.04
    )


@pytest.mark.parametrize("bus", [2, 3, 4])
def test_a_line_into_a_bus_out_of_service_keeps_its_loss(opened, bus):
    net = small_net()
    net.line["g_us_per_km"] = 20.0
    net.bus.loc[bus, "in_service"] = False
    assert assert_same_flow(opened(net).study.scenario.replace(v_max_pu=1.1), net).violations == ()


@pytest.mark.parametrize(
    "option",
    [
        {"neglect_open_switch_branches": True},
        {"consider_line_temperature": True},
        {"calculate_voltage_angles": False},
        {"enforce_q_lims": False},
        {"enforce_q_lims": True},
        {"enforce_p_lims": True},
        {"trafo3w_losses": "lv"},
        {"voltage_depend_loads": False},
    ],
    ids=str,
)
def test_saved_options_are_obeyed(opened, option):
    net = three_winding_net(0)
    net.trafo3w["shift_mv_degree"], net.trafo3w["shift_lv_degree"], net.trafo["shift_degree"] = 1.0, 0.0, 0.0
    pp.create_line(net, 5, 4, 4, "NA2XS2Y 1x95 RM/25 12/20 kV")
    net.line["temperature_degree_celsius"], net.line["alpha"] = 70.0, 0.0039
    pp.create_sgen(net, 2, 1.0, 0.5, max_p_mw=0.4, max_q_mvar=0.1)
    net.load["const_z_p_percent"] = 50.0 * ("voltage_depend_loads" in option)
    pp.set_user_pf_options(net, **{"enforce_q_lims": True} | option)
    reading = opened(net)
    assert_same_flow(reading.study.scenario, net)
    assert not [text for text in reading.warnings if "not followed" in text or "not modelled" in text]


def test_other_saved_options_are_named(opened):
    net = small_net()
    pp.set_user_pf_options(net, distributed_slack=True, trafo_loading="power", tdpf=False, max_iteration=40)
    with pytest.raises(
        InputError, match=r"option distributed_slack and trafo_loading is not.*--ignore options"
    ):
        opened(net)


@pytest.mark.parametrize("kind", [None, "Ratio"])
def test_a_second_tap_needs_its_changer_type(opened, kind):
    net = small_net()
    second = {"pos": 3, "neutral": 0, "side": "lv", "step_percent": 1.0, "step_degree": 0.0}
    for name, value in (second | ({"changer_type": kind} if kind else {})).items():
        net.trafo[f"tap2_{name}"] = value
    reading = opened(net)
    assert_same_flow(reading.study.scenario, net)
    assert ("tap2_pos is not applied to trafo:0" in " ".join(reading.warnings)) == (kind is None)


@pytest.mark.parametrize("build", [varied_net, three_winding_net])
def test_a_workbook_is_read_as_the_json_file_is(opened, tmp_path, build):
    net = build(1)
    net.name = "Valley"
    net.line.loc[0, "max_i_ka"] = math.inf
    pp.set_user_pf_options(net, trafo_model="pi", neglect_open_switch_branches=True)
    to_excel(net, tmp_path / "net.xlsx")
    book, expected = read(tmp_path / "net.xlsx").study.scenario, opened(net).study.scenario
    assert power_flow(book).loss_kw == pytest.approx(power_flow(expected).loss_kw)
    assert (book.network.name, book.open, book.outages) == ("Valley", expected.open, expected.outages)
    assert [bus.position for bus in book.network.buses] == [bus.position for bus in expected.network.buses]


def test_a_row_added_to_a_workbook_needs_an_index(tmp_path):
    to_excel(small_net(), tmp_path / "net.xlsx")
    book = openpyxl.load_workbook(tmp_path / "net.xlsx")
    book["load"]["A3"] = None
    book.save(tmp_path / "net.xlsx")
    with pytest.raises(InputError, match="sheet load, row 3: column A is empty"):
        read(tmp_path / "net.xlsx")


def test_options_that_were_saved_as_numpy_truth_values(opened):
    net = small_net()
    net.user_pf_options = {"neglect_open_switch_branches": np.True_, "distributed_slack": np.False_}
    reading = opened(net)
    assert not any("distributed_slack" in text for text in reading.warnings)
    assert {branch.opens_at for branch in reading.study.scenario.network.branches} == {"both"}


def test_a_capability_curve_that_would_be_enforced_is_refused(opened):
    net = small_net()
    pp.create_sgen(net, 2, 0.5, 0.4, reactive_capability_curve=True)
    opened(net)
    net.user_pf_options = {"enforce_q_lims": True}
    with pytest.raises(InputError, match="sgen's capability curve"):
        opened(net)
