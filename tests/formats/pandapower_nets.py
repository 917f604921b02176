"""Networks made in pandapower, and its results, as an independent reference."""

import copy
import random
import warnings
from functools import cache

import pandapower as pp
import pytest

from gridreconf.powerflow import power_flow


def solved_loss_kw(net):
    with warnings.catch_warnings(action="ignore"):
        pp.runpp(net, numba=False, tolerance_mva=1e-7, max_iteration=30)
    return 1000 * (net.res_line.pl_mw.sum() + net.res_trafo.pl_mw.sum())


def assert_same_flow(scenario, net):
    """For a scenario whose bus ids are the net's indices."""
    flow = power_flow(scenario)
    assert flow.loss_kw == pytest.approx(solved_loss_kw(net), abs=0.002)
    for bus, voltage in zip(scenario.network.buses, flow.voltage_pu, strict=True):
        assert abs(voltage) == pytest.approx(net.res_bus.vm_pu[int(bus.id)], abs=1e-6, nan_ok=True)
    return flow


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
