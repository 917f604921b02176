from itertools import combinations
from math import dist

import pytest

from gridreconf.layout import geographic
from tests.layout.graphs import network_of

CORNER = [(0, 1), (0, 2)]


@pytest.mark.parametrize("positions", [{}, {0: (1, 2)}, dict.fromkeys(range(3), (1, 2))])
def test_too_few_coordinates_give_no_map(positions):
    assert geographic(network_of(CORNER, positions=positions)) is None


@pytest.mark.parametrize(
    "positions",
    [
        {0: (500_000, 6_000_000), 1: (500_300, 6_000_000), 2: (500_000, 6_000_300)},
        {0: (0, 0), 1: (1, 0), 2: (0, 1)},
        {0: (10.0, 60.0), 1: (10.02, 60.0), 2: (10.0, 60.01)},
    ],
    ids=["metres", "a sketch", "degrees at 60 north"],
)
def test_north_is_up_and_equal_distances_are_equal(positions):
    home, east, north = geographic(network_of(CORNER, positions=positions)).buses.values()
    assert east[0] - home[0] == pytest.approx(home[1] - north[1], rel=1e-3)
    assert east[0] - home[0] > 40
    assert (east[1], north[0]) == (home[1], home[0])


def test_a_bus_without_a_position_goes_between_its_neighbours():
    buses = geographic(network_of([(0, 1), (1, 2)], positions={0: (0, 0), 2: (8, 6)})).buses
    assert dist(buses["0"], buses["1"]) == pytest.approx(dist(buses["0"], buses["2"]) / 2)


def test_buses_in_one_place_or_none_and_parallel_branches_are_told_apart():
    positions = {**dict.fromkeys(range(12), (0, 0)), 12: (5, 5)}
    edges = [(0, bus) for bus in range(1, 14)] + [(0, 12), (12, 0)]
    network = network_of(edges, spare=(14, 15), positions=positions)
    geometry = geographic(network)
    assert min(dist(*pair) for pair in combinations(geometry.buses.values(), 2)) > 10
    assert (
        min(dist(geometry.switches[a], geometry.switches[b]) for a, b in combinations(("12", "14", "15"), 2))
        > 10
    )
    for branch in network.branches:
        line = geometry.branches[branch.id]
        assert (line[0], line[-1]) == (geometry.buses[branch.from_bus], geometry.buses[branch.to_bus])


def test_labels_keep_off_slanting_lines():
    positions = {0: (0, 0), 1: (-9, 1), 2: (1, -9), 3: (9, 2), 4: (-2, 9)}
    geometry = geographic(network_of([(0, bus) for bus in range(1, 5)], positions=positions))
    lines = geometry.branches.values()
    points = [
        (x0 + (x1 - x0) * t / 50, y0 + (y1 - y0) * t / 50) for (x0, y0), (x1, y1) in lines for t in range(51)
    ]
    for left, top, width, height in [*geometry.labels.values(), *geometry.switch_labels.values()]:
        assert not any(left < x < left + width and top < y < top + height for x, y in points)
