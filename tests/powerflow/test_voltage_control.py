"""Voltage-controlled units, against pandapower and in the search."""

import random

import numpy as np
import pandapower as pp
import pytest

from gridreconf import Branch, Bus, Generator, GridreconfError, Network, Scenario, flow, solve
from tests.networks import random_network
from tests.oracles import every_configuration, newton_loss_kw, to_pandapower
from tests.powerflow.test_general_model import general_scenario


def with_regulators(scenario, seed, limit_kvar):
    rng = random.Random(seed)
    hosts = [bus.id for bus in scenario.network.buses if not bus.is_source]
    units = [
        Generator(
            bus,
            rng.uniform(50, 600),
            voltage_pu=rng.uniform(0.995, 1.01),
            min_kvar=limit_kvar and -limit_kvar * rng.random(),
            max_kvar=limit_kvar and limit_kvar * rng.random(),
        )
        for bus in rng.sample(hosts, rng.randint(1, 4))
    ]
    return scenario.replace(generators=units)


@pytest.mark.parametrize("limit_kvar", [None, 3000])
@pytest.mark.parametrize("seed", range(8))
def test_each_unit_holds_its_voltage_or_a_limit_and_newton_agrees(seed, limit_kvar):
    scenario = with_regulators(general_scenario(seed, meshed=seed % 2), seed, limit_kvar)
    result, at = flow(scenario), scenario.network.bus_index
    net = to_pandapower(scenario.replace(generators=()))
    for each in result.generators:
        unit, short = each.unit, each.unit.voltage_pu - abs(result.voltage_pu[at[each.unit.bus]])
        if abs(short) > 1e-8:
            assert each.output_kvar == pytest.approx(unit.max_kvar if short > 0 else unit.min_kvar)
        elif limit_kvar:
            assert unit.min_kvar <= each.output_kvar <= unit.max_kvar
        pp.create_sgen(net, at[unit.bus], unit.rating_kw / 1000, each.output_kvar / 1000)
    pp.runpp(net, numba=False, trafo_model="pi", tolerance_mva=1e-9, init="dc", calculate_voltage_angles=True)
    assert result.loss_kw == pytest.approx(newton_loss_kw(net), abs=1e-3)
    assert np.abs(result.voltage_pu) == pytest.approx(net.res_bus.vm_pu.to_numpy()[: len(at)], abs=1e-7)


@pytest.mark.parametrize("method", ["fast", "classic"])
@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_the_best_configuration(seed, method):
    scenario = with_regulators(Scenario(random_network(seed, 10, ties=2), v_min_pu=0.9), seed, 800)
    best = min(result.loss_kw for result in every_configuration(scenario))
    assert solve(scenario, method=method).after.loss_kw == pytest.approx(best, abs=1e-3)


def feeder(*units):
    buses = Bus("1", 11, source_pu=1.0), Bus("2", 11, 500, 200), Bus("3", 11, 800, 600)
    return Scenario(Network(buses, [Branch("1", "1", "2", 1, 1), Branch("2", "2", "3", 1, 1)]), units)


def test_units_on_one_bus_share_the_reactive_power():
    (alone,) = flow(feeder(Generator("3", 200, voltage_pu=1.0))).generators
    pair = flow(feeder(*[Generator("3", 100, voltage_pu=1.0)] * 2)).generators
    assert [each.output_kvar for each in pair] == pytest.approx([alone.output_kvar / 2] * 2, abs=0.1)


def test_a_kva_rating_limits_the_reactive_power():
    (unit,) = flow(feeder(Generator("3", 400, voltage_pu=1.0, rating_kva=500))).generators
    assert unit.output_kvar == pytest.approx(300)


def test_a_unit_is_curtailed_only_once_its_reactive_power_is_spent():
    result = flow(feeder(Generator("3", 9000, voltage_pu=1.0, min_kvar=-1000, curtailable=True)))
    (unit,) = result.generators
    assert (unit.state, result.feasible) == ("curtailed", True)
    assert (unit.output_kvar, result.max_voltage_pu) == pytest.approx((-1000, 1.05))


def test_two_set_voltages_on_one_bus_are_refused():
    with pytest.raises(GridreconfError, match=r"bus 3 .* 1 and 1\.02 pu"):
        feeder(Generator("3", 100, voltage_pu=1.0), Generator("3", 100, voltage_pu=1.02))
