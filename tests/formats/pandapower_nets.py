"""Networks made in pandapower, and its results, as an independent reference."""

import copy
import random
import warnings
from functools import cache

import pandapower as pp
import pandas as pd
import pytest
from pandapower.io_utils import to_dict_of_dfs

from gridreconf.powerflow import power_flow


def solved_loss_kw(net, **options):
    with warnings.catch_warnings(action="ignore"):
        pp.runpp(net, numba=False, tolerance_mva=1e-7, max_iteration=30, **options)
    return 1000 * sum(net[f"res_{table}"].pl_mw.sum() for table in ("line", "trafo", "trafo3w", "impedance"))


def assert_same_flow(scenario, net, **options):
    """For a scenario whose bus ids are the net's indices, but for those inside an element."""
    flow = power_flow(scenario)
    assert flow.loss_kw == pytest.approx(solved_loss_kw(net, **options), abs=0.002)
    for bus, voltage in zip(scenario.network.buses, flow.voltage_pu, strict=True):
        if ":" not in bus.id:
            assert abs(voltage) == pytest.approx(net.res_bus.vm_pu[int(bus.id)], abs=1e-6, nan_ok=True)
    return flow


def to_excel(net, path):
    """As pandapower's to_excel, but with the workbook library that the project has."""
    with pd.ExcelWriter(path, engine="openpyxl") as writer:
        for name, table in to_dict_of_dfs(net, include_std_types=False, include_empty_tables=False).items():
            table.to_excel(writer, sheet_name=name)


def write_samples(folder, suffix):
    """Files with every kind of element and some saved options, for the fuzzer to damage."""
    for net in (varied_net(0), three_winding_net(3)):
        pp.create_xward(net, 3, 0.2, 0.1, 0.1, 0.05, 0, 8, 1.03)
        pp.create_switch(net, net.line.from_bus[0], 0, "l", in_ka=0.2)
        pp.set_user_pf_options(net, enforce_q_lims=True, trafo3w_losses="mv")
        net.bus.loc[net.line.to_bus[2], "in_service"] = False
        path = folder / f"{len(net.bus)} buses{suffix}"
        (to_excel if suffix == ".xlsx" else pp.to_json)(net, path)
        yield path


def three_winding_net(seed):
    """A three-winding transformer with a tap anywhere, an impedance, and units that hold voltages."""
    rng, net = random.Random(seed), small_net()
    middle, low, far, beyond = pp.create_buses(net, 4, [20, 10, 10, rng.choice([10, 6])])
    vk = [rng.uniform(9, 12) for _ in range(3)]
    vkr = (
        [0.266, 0.033, 0.04] if seed % 2 else [0.3, 0.3, 0.35]
    )  # The first gives one leg a negative resistance.
    pp.create_transformer3w_from_parameters(
        net, 0, middle, low, 112, 20.5, 10, 40, 15, 25, *vk, *vkr, 30, 0.4, 30, 150,
        tap_side=["hv", "mv", "lv"][seed % 3], tap_at_star_point=seed % 4 > 1, tap_changer_type="Ratio",
        tap_neutral=0, tap_pos=rng.choice([-3, 2]), tap_step_percent=1.25,
        tap_step_degree=rng.choice([0, 20]),
    )  # fmt: skip
    pp.create_line(net, low, far, 2, "NA2XS2Y 1x95 RM/25 12/20 kV")
    pp.create_impedance(
        net, far, beyond, 0.01, 0.04, 5, gf_pu=0.001, gt_pu=0.001, bf_pu=0.02, bt_pu=rng.choice([0.02, 0])
    )
    pp.create_loads(net, [middle, beyond], [6, 1.5], 0.8)
    pp.create_gen(net, far, rng.choice([0.6, 0, -0.2]), 1.0, scaling=0.8, min_q_mvar=-0.3, max_q_mvar=0.3)
    pp.create_gen(net, 3, 0.4, 1.045)
    return net


def small_net():
    return copy.deepcopy(_small_net())


@cache
def _small_net():
    """grid 0 ─T─ 1 ─ 2 ─ 3, and 1 ─ 4, with a tie from 3 to 4 that is open at bus 4."""
    net = pp.create_empty_network()
    pp.create_buses(net, 5, [110, 20, 20, 20, 20], geodata=[(i, 2 * i) for i in range(5)])
    pp.create_ext_grid(net, 0, vm_pu=1.02)
    pp.create_transformer(net, 0, 1, "25 MVA 110/20 kV", tap_pos=-2)
    pp.create_lines(net, [1, 2, 1, 3], [2, 3, 4, 4], 3.0, "NA2XS2Y 1x95 RM/25 12/20 kV")
    pp.create_switches(net, [1, 2, 1, 4], [0, 1, 2, 3], "l", closed=[True, True, True, False])
    pp.create_loads(net, [2, 3, 4], 1.2, 0.4, scaling=0.8)
    return net


def varied_net(seed):
    """Every kind of element that is read, with random values, and indices that have gaps."""
    rng = random.Random(seed)
    net = pp.create_empty_network(f_hz=rng.choice([50, 60]), sn_mva=rng.choice([1, 10]))
    grid = pp.create_bus(net, 110, index=40)
    pp.create_ext_grid(net, grid, vm_pu=rng.uniform(0.99, 1.04), va_degree=rng.uniform(-10, 10))
    buses = list(pp.create_buses(net, 9, 20, index=range(3, 30, 3)))
    kind = ["Ratio", "Ideal", "Symmetrical", None][seed % 4]
    pp.create_transformer_from_parameters(
        net, grid, buses[0], 16, 115, 21, 0.5, 11, 25, rng.uniform(0.1, 0.6), 150, index=7,
        tap_side=rng.choice(["hv", "lv"]), tap_neutral=1, tap_pos=rng.choice([-2, 3]), tap_min=-9, tap_max=9,
        tap_step_percent=1.5, tap_step_degree=0 if kind == "Ideal" else rng.choice([0, 30, 90]),
        tap_changer_type=kind, parallel=rng.choice([1, 2]), df=0.9,
    )  # fmt: skip
    pp.create_switch(net, buses[0], buses[1], "b")

    def line(one, other, **more):
        values = rng.uniform(1, 4), rng.uniform(0.1, 0.4), 0.12, 280, 0.3
        more |= {"parallel": rng.choice([1, 2]), "df": 0.8, "g_us_per_km": 0.5}
        return pp.create_line_from_parameters(net, one, other, *values, **more)

    for index, bus in enumerate(buses[2:], 2):
        pp.create_switch(net, bus, line(rng.choice(buses[:index]), bus), "l")
        pp.create_load(net, bus, rng.uniform(0.3, 1.5), 0.3, scaling=rng.uniform(0.5, 1.2))
    for end in (0, 1):
        ends = rng.sample(buses[2:], 2)
        pp.create_switch(net, ends[end], line(*ends), "l", closed=False)
    line(buses[2], buses[8], in_service=False)
    pp.create_switch(net, buses[3], buses[7], "b", closed=False)
    pp.create_load(net, buses[4], 5, 1, in_service=False)
    pp.create_sgen(net, buses[5], 1.0, rng.uniform(-0.4, 0.4), scaling=rng.choice([0, 0.5, 1.3]))
    pp.create_sgen(net, buses[6], rng.choice([0, -0.2]), 0.3)
    pp.create_storage(net, buses[7], rng.uniform(-0.5, 0.5), 2, q_mvar=0.1, scaling=0.7)
    pp.create_shunt(net, buses[8], -0.3, 0.004, vn_kv=21, step=2, max_step=3)
    pp.create_motor(net, buses[3], 0.2, 0.85, efficiency_percent=93, loading_percent=80)
    pp.create_ward(net, buses[4], 0.1, 0.05, 0.08, 0.02)
    return net
