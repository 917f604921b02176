"""Random networks with every feature of the model, against pandapower; and the model's corners."""

import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridreconf import Branch, Bus, Generator, Network, Scenario, flow
from tests.networks import random_network
from tests.oracles import newton, newton_loss_kw


def general_scenario(seed, meshed):
    """Substations behind tapped transformers, charging, shunts, negative loads and connected units."""
    rng = random.Random(seed)
    network = random_network(seed, rng.randint(6, 25), rng.randint(1, 5), sources=rng.randint(1, 3))
    buses, branches, shift = [], [], rng.choice((0, 30, 150))
    for bus in network.buses:
        if bus.is_source:
            buses.append(
                Bus(f"hv {bus.id}", 66, source_pu=rng.uniform(1, 1.04), source_deg=rng.uniform(-1, 1))
            )
            for twin in range(rng.choice((1, 2))):
                core = {"tap": rng.uniform(0.98, 1.02), "shift_deg": shift, "g_us": 80.0, "b_us": -120.0}
                ends = f"t{twin} {bus.id}", f"hv {bus.id}", bus.id
                branches.append(Branch(*ends, 0.05, 0.9, switchable=False, kind="transformer", **core))
        shunt = {"shunt_kw": 5.0, "shunt_kvar": -200.0} if rng.random() < 0.2 else {}
        buses.append(replace(bus, source_pu=None, p_kw=bus.p_kw * rng.choice((1, 1, 1, -1)), **shunt))
    for line in network.branches:
        charging = {"b_us": rng.uniform(0, 400), "g_us": rng.uniform(0, 5)}
        branches.append(replace(line, opens_at=rng.choice(("both", "from", "to")), **charging))
    units = [Generator(network.buses[-1].id, 900, "connected", power_factor=rng.choice((1, 0.9, -0.9)))]
    opened = {tie for tie in sorted(network.normally_open) if not meshed or rng.random() < 0.3}
    return Scenario(Network(buses, branches), units, opened, load_scale=rng.uniform(0.5, 1.5))


def assert_agrees(scenario):
    result, net = flow(scenario), newton(scenario)
    assert result.loss_kw == pytest.approx(newton_loss_kw(net), abs=1e-3)
    expected = net.res_bus.vm_pu.to_numpy() * np.exp(1j * np.radians(net.res_bus.va_degree.to_numpy()))
    np.testing.assert_allclose(result.voltage_pu, expected, atol=1e-7)
    lines = [at for at, branch in enumerate(scenario.network.branches) if branch.kind == "line"]
    np.testing.assert_allclose(result.current_a[lines], 1000 * net.res_line.i_ka.fillna(0), atol=1e-3)
    np.testing.assert_allclose(
        result.power_kva[lines].real, 1000 * net.res_line.p_from_mw.fillna(0), atol=1e-3
    )
    return result, net


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.booleans())
def test_the_flow_agrees_with_newton(seed, meshed):
    scenario = general_scenario(seed, meshed)
    result, _ = assert_agrees(scenario)
    assert result.radial == (scenario.open == scenario.network.normally_open)


@settings(max_examples=5)
@given(st.integers(0, 10**6))
def test_an_island_units_output_agrees_with_newton(seed):
    network = random_network(seed, 14, 2)
    unit = Generator("b5", 9000, "island")
    result, net = assert_agrees(Scenario(network, [unit], network.normally_open | {"s4"}))
    assert result.generators[0].output_kw == pytest.approx(1000 * net.res_ext_grid.p_mw.iloc[-1], abs=1e-3)


def test_a_transformer_can_be_fed_from_its_low_side():
    buses = [Bus("mv", 11, source_pu=1.02), Bus("hv", 33), Bus("far", 33, 2000, 600)]
    branches = [
        Branch("t", "hv", "mv", 0.1, 1.2, kind="transformer", tap=1.04, shift_deg=30, g_us=50, b_us=-90),
        Branch("line", "hv", "far", 3, 4),
    ]
    assert_agrees(Scenario(Network(buses, branches)))


def test_paralleled_substations_are_named():
    buses = [Bus("a", 11, source_pu=1.0), Bus("b", 11, source_pu=1.02), Bus("c", 11, 900, 300)]
    network = Network(buses, [Branch("1", "a", "c", 1, 1), Branch("2", "c", "b", 1, 2, closed=False)])
    result, _ = assert_agrees(Scenario(network, open=()))
    assert [(v.kind, v.element) for v in result.violations] == [("paralleled_sources", "2")]
    assert set(result.topology.loops[0].sources) == {"a", "b"}


def test_a_ring_of_zero_impedances_loses_nothing():
    buses = [Bus("a", 11, source_pu=1.0), Bus("b", 11), Bus("c", 11), Bus("d", 11, 900, 300)]
    feed = Branch("feed", "a", "b", 1, 1)
    ring = [Branch(ends, *ends, 0, 0) for ends in ("bc", "cd", "db", "bd")]
    direct = flow(Scenario(Network([buses[0], replace(buses[3], id="b")], [feed])))
    assert flow(Scenario(Network(buses, [feed, *ring]))).loss_kw == pytest.approx(direct.loss_kw, abs=1e-6)


def test_a_long_chain_needs_no_recursion():
    buses = [Bus("0", 11, source_pu=1.0), *(Bus(str(at), 11) for at in range(1, 10_000)), Bus("end", 11, 500)]
    chain = [Branch(b.id, a.id, b.id, 1e-4, 1e-4) for a, b in zip(buses, buses[1:], strict=False)]  # noqa: RUF007
    short = Network([buses[0], buses[-1]], [Branch("1", "0", "end", 1, 1)])
    assert flow(Scenario(Network(buses, chain))).loss_kw == pytest.approx(flow(Scenario(short)).loss_kw)


def test_a_lone_substation_is_a_network():
    result = flow(Scenario(Network([Bus("a", 11, 50, source_pu=1.0)], [])))
    assert (result.loss_kw, result.feasible) == (0, True)


def exporting(rating_a=None, **unit):
    buses = [Bus("s", 11, source_pu=1.0), Bus("near", 11), Bus("far", 11, 100)]
    branches = [Branch("1", "s", "near", 1, 1, rating_a=rating_a), Branch("2", "near", "far", 3, 2)]
    units = [Generator(bus, 2000, "connected", curtailable=True, **unit) for bus in ("near", "far")]
    return Scenario(Network(buses, branches), units)


def test_curtailment_takes_only_what_the_voltage_demands_from_the_unit_that_helps_most():
    result = flow(exporting())
    assert result.feasible
    assert result.max_voltage_pu == pytest.approx(1.05, abs=1e-6)
    near, far = result.generators
    assert (near.state, far.state) == ("injecting", "curtailed")
    assert result.unused_dg_kw == pytest.approx(2000 - far.output_kw)
    fixed = [Generator(each.unit.bus, each.output_kw, "connected") for each in result.generators]
    assert newton(exporting().replace(generators=fixed)).res_bus.vm_pu.max() == pytest.approx(1.05, abs=1e-6)


def test_curtailment_respects_a_rating_and_the_units_minimum():
    result = flow(exporting(rating_a=80))
    assert result.feasible
    assert result.current_a[0] == pytest.approx(80, abs=1e-3)
    stuck = flow(exporting(rating_a=80, min_kw=1500))
    assert [each.output_kw for each in stuck.generators] == pytest.approx([1500, 1500], abs=0.01)
    assert "overload" in {violation.kind for violation in stuck.violations}


def test_nothing_is_curtailed_within_limits():
    assert flow(exporting().replace(v_max_pu=1.2)).unused_dg_kw == 0
