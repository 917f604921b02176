"""Units that are switched off, and units that are curtailed."""

import random
from dataclasses import replace

import pytest

import gridreconf
from gridreconf import Bus, Generator, Network, Scenario, flow
from tests.networks import random_network


def test_an_island_unit_with_nothing_available_is_switched_off():
    plain = gridreconf.load("baran33").replace(v_min_pu=0.9)
    result = flow(plain.replace(generators=[Generator("18", 500, "island", min_kw=100, availability=0)]))
    assert (result.generators[0].state, result.unused_dg_kw, result.feasible) == ("off", 0, True)
    assert result.loss_kw == flow(plain).loss_kw


@pytest.mark.parametrize("neighbour_load_kw", [10, 9_000])
@pytest.mark.parametrize("seed", range(8))
def test_a_feeder_is_curtailed_alike_whatever_its_neighbour_does(seed, neighbour_load_kw):
    """The neighbour is healthy, or beyond its limits."""
    rng, network = random.Random(seed), random_network(seed, 14, ties=0, ohm=2.0)
    hosts = rng.sample(network.buses[1:], 3)
    units = [Generator(bus.id, rng.uniform(3000, 6000), "connected", curtailable=True) for bus in hosts]
    alone = flow(Scenario(network, units, v_min_pu=0.995, v_max_pu=1.01))
    link = replace(network.branches[0], id="n", from_bus="b0", to_bus="n", r_ohm=2.0)
    wider = Network((*network.buses, Bus("n", 11.0, neighbour_load_kw)), (*network.branches, link))
    rescuer = Generator("n", 1, "connected", curtailable=True)
    beside = flow(alone.scenario.replace(network=wider, generators=[*units, rescuer]))
    assert alone.unused_dg_kw > 100
    outputs = [each.output_kw for each in alone.generators]
    assert [each.output_kw for each in beside.generators[:3]] == pytest.approx(outputs, abs=1e-3)
