"""Large networks as pages, chosen feeders alone, and what becomes of connectors and wrapped bars."""

import random
from dataclasses import replace

import numpy as np
import pytest

from gridreconf.formats import read
from gridreconf.layout import feeders_alone, one_line, with_moved_buses
from gridreconf.layout.connectors import from_first_rows
from gridreconf.model import InputError, Scenario
from gridreconf.powerflow import power_flow
from tests.layout import checker
from tests.layout.graphs import network_of, shuffled, substations
from tests.networks import utility_network

pytestmark = pytest.mark.usefixtures("brief_search")


def assert_is_a_page(network, geometry):
    width, height = checker.size(geometry)
    assert 1.1 < width / height < 2.4
    assert checker.crossings(network, geometry) == 0


@pytest.mark.parametrize(
    ("name", "seed", "most_connectors"),
    [("sweden533_hi", 1, 22), ("sweden533_hi", 2, 22), ("reds880", 3, 20), ("reds10476", 4, 225)],
)
def test_the_order_and_numbers_of_rows_do_not_matter(shared, name, seed, most_connectors):
    network = shuffled(read(shared / "networks" / name).study.scenario.network, seed)
    geometry = one_line(network)
    assert_is_a_page(network, geometry)
    assert geometry.connectors.keys() < network.normally_open
    assert len(geometry.connectors) <= most_connectors


@pytest.mark.parametrize(("seed", "feeders", "count"), [(1, 60, 1), (2, 35, 2), (3, 6, 9)])
def test_substations_pack_and_their_transformers_are_drawn_through(seed, feeders, count):
    network = substations(seed, feeders, count)
    geometry = one_line(network)
    assert checker.faults(network, geometry) == []
    assert_is_a_page(network, geometry)
    assert geometry.connectors.keys() < network.normally_open
    assert len(geometry.connectors) < len(network.normally_open) / 2
    for name, (first, second) in geometry.connectors.items():
        assert (first.bus, second.bus) == (network.branch(name).from_bus, network.branch(name).to_bus)


def test_a_wrapped_bar_is_one_conductor_and_its_feeders_can_be_led_to_its_first_row():
    network = substations(1, feeders=60)
    geometry = one_line(network)
    upright, *rows = geometry.bar_runs["1"]
    assert upright[0] == geometry.busbars["1"][0]
    assert all(checker.holds(checker.around(*upright), row[0]) for row in rows)
    lines = from_first_rows(geometry)
    assert lines != geometry.branches
    plain = replace(geometry, branches=lines, bar_runs={})
    assert [fault for fault in checker.attachment_faults(network, plain) if "stub" not in fault] == []
    assert checker.crossings(network, plain) == 0


def test_stubs_and_wrapped_bars_move_with_their_bus():
    network = substations(1, feeders=60)
    geometry = one_line(network)
    name, (stub, far) = next(iter(geometry.connectors.items()))
    moved = {bus: (geometry.buses[bus][0] + 6, geometry.buses[bus][1] - 4) for bus in ("1", stub.bus)}
    result = with_moved_buses(network, geometry, moved)
    assert list(checker.attachment_faults(network, result)) == []
    assert result.connectors[name][0].switch == (stub.switch[0] + 6, stub.switch[1] - 4)
    assert result.connectors[name][1] == far
    assert all(len(result.branches[b.id]) <= 4 for b in network.branches if b.from_bus == "1")


@pytest.mark.parametrize("seed", range(6))
def test_feeders_alone_in_any_switch_state(seed):
    network, rng = utility_network(700, seed, feeder_size=70), random.Random(seed)
    scenario = Scenario(network)
    for tie in map(network.branch, rng.sample(sorted(network.normally_open), 8)):
        topology = power_flow(scenario).topology
        loop = topology.loop_between(network.bus_index[tie.from_bus], network.bus_index[tie.to_bus])
        scenario = replace(scenario, open=scenario.open - {tie.id} | {network.branches[rng.choice(loop)].id})
    topology = power_flow(scenario).topology
    heads = rng.sample(sorted(set(topology.feeder) - {-1}), 1 + seed % 3)
    stations = {network.buses[topology.source[head]].id for head in heads}
    fed = {network.buses[bus].id for bus in np.flatnonzero(np.isin(topology.feeder, heads))}
    geometry = feeders_alone(network, fed | stations)
    assert geometry.buses.keys() == fed | stations
    assert checker.faults(network, geometry, whole=False) == []
    assert checker.crossings(network, geometry) == 0
    assert geometry.branches.keys() == {b.id for b in network.branches if {b.from_bus, b.to_bus} & fed}
    for branch in map(network.branch, geometry.branches):
        if beyond := {branch.from_bus, branch.to_bus} - geometry.buses.keys():
            assert {stub.beyond for stub in geometry.connectors[branch.id]} == beyond


def test_a_long_feeder_fills_the_view():
    network = network_of([(bus, bus + 1) for bus in range(1000, 1150)], sources=(1000,))
    width, height = checker.size(feeders_alone(network, network.bus_index))
    assert width < 1300
    assert height < 700


def test_a_section_with_no_source_hangs_from_where_it_is_fed():
    network = network_of([(0, 9), (1, 2), (2, 3), (9, 3), (1, 8)], [(1, 0)])
    geometry = feeders_alone(network, "123")
    assert geometry.buses["3"] == min(geometry.buses.values(), key=sum)
    assert {stub.beyond for (stub,) in geometry.connectors.values()} == {"0", "8", "9"}


@pytest.mark.parametrize(("buses", "words"), [([], "at least one bus"), (["x"], "no bus 'x'")])
def test_a_bad_choice_is_refused(buses, words):
    with pytest.raises(InputError, match=words):
        feeders_alone(network_of([(0, 1)]), buses)
