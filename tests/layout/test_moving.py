import random
from math import dist

import pytest

from gridreconf.formats import read
from gridreconf.layout import geographic, one_line, with_moved_buses
from tests.layout import checker
from tests.layout.graphs import network_of


@pytest.fixture(scope="module")
def system():
    network = read().study.scenario.network
    return network, one_line(network)


def shifted(geometry, bus, across, down):
    return {bus: (geometry.buses[bus][0] + across, geometry.buses[bus][1] + down)}


@pytest.mark.parametrize("seed", range(20))
def test_branches_follow_and_stay_orthogonal(system, seed):
    network, geometry = system
    rng, moved = random.Random(seed), {}
    for bus in rng.sample(sorted(geometry.buses), 3) + sorted(geometry.busbars)[: seed % 3]:
        moved |= shifted(geometry, bus, rng.uniform(-150, 150), rng.uniform(-150, 150))
    result = with_moved_buses(network, geometry, moved)
    assert result.buses == {**geometry.buses, **moved}
    assert list(checker.attachment_faults(network, result)) == []
    assert not [fault for fault in checker.label_faults(result) if "far from" in fault]
    for branch in network.branches:
        if not {branch.from_bus, branch.to_bus} & moved.keys():
            assert result.branches[branch.id] == geometry.branches[branch.id]


@pytest.mark.parametrize(("across", "down"), [(0, -20), (10, -30), (-10, 0)])
def test_a_busbar_moves_whole_and_its_feeders_stay_straight(system, across, down):
    network, geometry = system
    result = with_moved_buses(network, geometry, shifted(geometry, "1", across, down))
    assert result.busbars["1"] == tuple((x + across, y + down) for x, y in geometry.busbars["1"])
    assert all(len(result.branches[b.id]) == 2 for b in network.branches if b.from_bus == "1")
    assert checker.faults(network, result) == []


@pytest.mark.parametrize(("across", "down"), [(70, 0), (-70, 0), (70, 64), (-90, -64)])
def test_a_bus_moved_into_free_space_keeps_a_port_for_each_branch(across, down):
    network = network_of([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)])
    geometry = one_line(network)
    result = with_moved_buses(network, geometry, shifted(geometry, "3", across, down))
    assert checker.faults(network, result) == []


def test_a_bus_dropped_on_its_neighbour_still_has_lines(system):
    network, geometry = system
    result = with_moved_buses(network, geometry, {"3": geometry.buses["4"]})
    assert all(len(line) >= 2 for line in result.branches.values())


def test_unknown_or_unmoved_buses_change_nothing(system):
    network, geometry = system
    assert with_moved_buses(network, geometry, {"gone": (1, 2), "3": geometry.buses["3"]}) is geometry


def test_branches_on_a_map_stay_straight():
    network = network_of([(0, 1), (1, 2)], positions={0: (0, 0), 1: (3, 1), 2: (4, 5)})
    geometry = geographic(network)
    result = with_moved_buses(network, geometry, shifted(geometry, "1", 30, 40))
    assert result.branches["2"] == (result.buses["1"], result.buses["2"])
    assert dist(result.labels["1"][:2], result.buses["1"]) < 30
