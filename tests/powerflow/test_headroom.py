"""Headroom, margins and kVA ratings, confirmed by pandapower's Newton flow."""

import math
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gridreconf
from gridreconf import Branch, Bus, Generator, GridreconfError, Network, Scenario, flow
from tests.networks import random_network
from tests.oracles import newton


def limited_scenario(seed):
    """A random state within limits, with voltage limits and ratings that are soon reached."""
    rng = random.Random(seed)
    network = random_network(seed, rng.randint(6, 20), ties=2)
    units = [Generator(network.buses[-1].id, rng.uniform(100, 4000), "connected")] * rng.randint(0, 1)
    free = flow(Scenario(network, units))
    lines = [
        replace(line, rating_a=(amps + 0.1) * rng.uniform(1.02, 2.5) if rng.random() < 0.2 else None)
        for line, amps in zip(network.branches, free.current_a.tolist(), strict=True)
    ]
    return Scenario(
        Network(network.buses, lines),
        units,
        v_min_pu=free.min_voltage_pu - rng.uniform(0.0005, 0.03),
        v_max_pu=free.max_voltage_pu + rng.uniform(0.0005, 0.005),
        margin_pct=rng.choice((5, 20, 50)),
    )


def broken_by_newton(scenario, percent):
    """The ids of the buses and branches beyond their limits, with all loads changed by that much."""
    net = newton(scenario.replace(load_scale=1 + percent / 100))
    network = scenario.network
    phasors = [
        magnitude * complex(math.cos(math.radians(angle)), math.sin(math.radians(angle)))
        for magnitude, angle in zip(net.res_bus.vm_pu, net.res_bus.va_degree, strict=True)
    ]
    voltage = dict(zip(network.bus_index, phasors, strict=False))
    broken = {bus for bus, v in voltage.items() if not scenario.v_min_pu <= abs(v) <= scenario.v_max_pu}
    for line in network.branches:
        volts = abs(voltage[line.from_bus] - voltage[line.to_bus]) * 11_000 / math.sqrt(3)
        if line.closed and volts / math.hypot(line.r_ohm, line.x_ohm) > (line.rating_a or math.inf):
            broken.add(line.id)
    return broken


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_headroom_and_margin_agree_with_newton(seed):
    scenario = limited_scenario(seed)
    result = flow(scenario)
    assert not broken_by_newton(scenario, result.headroom_pct - 0.05)
    if result.headroom_pct < 100:
        assert result.headroom_limit.element in broken_by_newton(scenario, result.headroom_pct + 0.05)
    else:
        assert result.headroom_limit is None
    beyond = broken_by_newton(scenario, scenario.margin_pct) | broken_by_newton(
        scenario, -scenario.margin_pct
    )
    assert {each.element for each in result.margin_violations} == beyond
    assert result.holds_margin == (not beyond)


def test_a_broken_limit_leaves_no_headroom():
    result = flow(gridreconf.load())
    assert (result.headroom_pct, result.headroom_limit, result.holds_margin) == (None, None, False)


def island(**unit):
    buses = Bus("1", 11, source_pu=1.0), Bus("2", 11, 800, 600)
    return Scenario(
        Network(buses, [Branch("1", "1", "2", 1, 1, closed=False)]), [Generator("2", 1000, **unit)]
    )


@pytest.mark.parametrize(
    ("rating_kva", "percent", "kind"), [(None, 25, "unit_above_available"), (1100, 10, "unit_above_kva")]
)
def test_an_island_ends_at_its_kw_or_its_kva(rating_kva, percent, kind):
    result = flow(island(rating_kva=rating_kva))
    assert (result.headroom_pct, result.headroom_limit.kind) == (pytest.approx(percent, abs=0.01), kind)
    assert result.generators[0].power_factor == pytest.approx(0.8)


def test_a_unit_above_its_kva_is_named():
    (broken,) = flow(island(rating_kva=900)).violations
    assert broken.message == "The generator at bus 2 gives 1,000.0 kVA, above its rating of 900.0 kVA."


def test_a_connected_unit_keeps_within_its_kva():
    scenario = island(mode="connected", power_factor=0.8, rating_kva=1000).replace(open=())
    assert flow(scenario).generators[0].output_kva == pytest.approx(1000)


@pytest.mark.parametrize("field", ["margin_pct", "operation_cost"])
@pytest.mark.parametrize("value", [-1, math.nan, math.inf, 1e9, "5"])
def test_an_absurd_margin_or_price_is_refused(field, value):
    with pytest.raises(GridreconfError, match=r"margin|price of an operation"):
        island().replace(**{field: value})
