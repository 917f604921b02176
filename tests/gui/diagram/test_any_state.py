"""Any state of any network can be drawn, and what is drawn can be pointed at."""

import random
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF

import gridreconf
from gridreconf.gui.diagram import Display, HeatMap, Marks
from gridreconf.gui.selection import Element
from gridreconf.layout import feeders_alone, geographic, one_line
from gridreconf.model import Generator, Scenario
from gridreconf.powerflow import power_flow
from gridreconf.studies.feeders import feeder_buses
from tests.networks import random_network


def varied_network(rng):
    network = random_network(rng.randrange(1000), rng.randint(5, 16), rng.randint(0, 3), rng.randint(1, 2))
    buses = [replace(bus, position=(rng.uniform(0, 900), rng.uniform(0, 500))) for bus in network.buses]
    branches = [
        replace(
            line,
            kind=rng.choice(["line"] * 5 + ["transformer", "coupler"]),
            switchable=rng.random() < 0.8,
            rating_a=rng.choice([None, 20.0, 300.0]),
        )
        for line in network.branches
    ]
    return replace(network, buses=tuple(buses), branches=tuple(branches))


def varied_scenario(rng, network):
    def some():
        return {line.id for line in network.branches if rng.random() < 0.15}

    hosts = [bus.id for bus in network.buses if not bus.is_source]
    units = [
        Generator(rng.choice(hosts), rng.uniform(5, 3000), rng.choice(["island", "connected"]))
        for _ in range(rng.choice([0, 1, 3, 14]))
    ]
    scale = rng.choice([0, 1, 5, 400])
    return Scenario(network, tuple(units), some(), locked=some(), outages=some(), load_scale=scale)


@pytest.mark.parametrize("seed", range(8))
def test_random_states_are_drawn_and_their_elements_found(view, seed):
    rng = random.Random(seed)
    network = varied_network(rng)
    view.set_network(network, one_line(network) if seed % 2 else geographic(network))
    buses, branches = list(network.bus_index), list(network.branch_index)
    heat = HeatMap({key: rng.random() for key in buses[1:]}, "Gain", ranked=tuple(buses[1:3]))
    for _ in range(5):
        scenario = varied_scenario(rng, network)
        colouring = rng.choice(["feeder", "voltage", "current"])
        view.set_display(Display(colouring, *(rng.random() < 0.5 for _ in range(3))))
        view.set_overlay(rng.choice([None, heat, Marks(dict.fromkeys(branches[::2], "Open"), "Step")]))
        view.selection.select(rng.choice([*map(Element.bus, buses), *map(Element.branch, branches)]))
        view.zoom(rng.uniform(0.1, 4), QPointF(rng.uniform(0, 700), rng.uniform(0, 400)))
        view.show_result(power_flow(scenario), animate_ms=50)
        assert not view.grab().isNull()
        view.fit()
        for unit in map(Element.unit, range(len(scenario.generators))):
            assert view.element_at(view.position_of(unit)).kind == "unit"


@pytest.mark.parametrize("size", [(240, 160), (500, 230), (840, 300), (1300, 720)])
def test_a_crowd_of_units_is_drawn_in_a_pane_of_any_size(view, size):
    network = gridreconf.load().network
    units = [Generator(bus.id, 20, "connected") for bus in network.buses[1::2]]
    view.resize(*size)
    view.set_network(network, one_line(network))
    view.show_result(power_flow(Scenario(network, units)))
    assert not view.grab().isNull()
    assert view.element_at(view.position_of(Element.unit(0))).kind == "unit"


@pytest.mark.parametrize("seed", range(6))
def test_any_feeder_alone_is_drawn_in_any_state(view, seed):
    rng = random.Random(seed)
    network = varied_network(rng)
    buses, branches = list(network.bus_index), list(network.branch_index)
    chosen = feeder_buses(power_flow(varied_scenario(rng, network)), [rng.choice(buses)])
    view.set_network(network, feeders_alone(network, chosen))
    for _ in range(6):
        scenario = varied_scenario(rng, network).replace(faults=rng.sample(branches, rng.randint(0, 1)))
        view.set_display(Display(rng.choice(["feeder", "current"]), *(rng.random() < 0.5 for _ in range(2))))
        heat = HeatMap(
            {key: rng.random() for key in branches}, "Lost", ranked=tuple(branches[:3]), on="branch"
        )
        view.set_overlay(rng.choice([None, heat, Marks(dict.fromkeys(branches[::2], "Open"))]))
        view.selection.select(rng.choice([*map(Element.bus, buses), *map(Element.branch, branches)]))
        view.resize(*rng.choice([(240, 160), (760, 520)]))
        view.zoom(rng.uniform(0.1, 4), QPointF(100, 80))
        view.show_result(power_flow(scenario), animate_ms=50)
        view.grab()
        view.select_towards(np.array([0.0, 1.0]))
        assert {key for key in buses if view.shows(Element.bus(key))} == chosen
        assert view.shows(view.selection.current)
