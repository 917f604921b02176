import threading
from itertools import combinations, product

import networkx as nx
import pytest

from gridreconf.formats import read
from gridreconf.layout import one_line, paging
from gridreconf.model import Cancelled
from tests.layout import checker
from tests.layout.graphs import is_planar, network_of, random_planar
from tests.networks import random_network, utility_network

pytestmark = pytest.mark.usefixtures("brief_search")

PLANAR = {
    "one bus": network_of([]),
    "one branch": network_of([(0, 1)]),
    "parallel branches": network_of([(0, 1)] * 3 + [(1, 2), (2, 1)], [(1, 2)]),
    "a closed ring": network_of([(0, 1), (1, 2), (2, 3), (3, 0)]),
    "coupled sources": network_of([(0, 1), (0, 2), (1, 3)], [(2, 3)], sources=(0, 1)),
    "dead as built": network_of([(0, 1), (2, 3), (3, 4)], [(1, 3)]),
    "parts with no source": network_of([(0, 1), (2, 3), (3, 4), (4, 2)], spare=(5, 6)),
    "sources on no common face": network_of([], nx.octahedral_graph().edges, sources=range(6)),
    "a mesh": network_of(nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9)).edges, sources=(40,)),
    "a wheel": network_of(nx.wheel_graph(12).edges, sources=(3,)),
}


def drawn(network):
    geometry = one_line(network)
    assert checker.faults(network, geometry) == []
    assert checker.crossings(network, geometry) == 0
    return geometry


@pytest.mark.parametrize("name", PLANAR)
def test_awkward_planar_networks_are_drawn_through(name):
    network = PLANAR[name]
    geometry = drawn(network)
    assert bool(geometry.connectors) != is_planar(network, sources_joined=True)
    assert {bus.id for bus in network.buses if bus.is_source} <= geometry.busbars.keys()


@pytest.mark.parametrize("seed", range(60))
def test_random_planar_networks_are_drawn_through_if_their_sources_can_share_a_row(seed, monkeypatch):
    monkeypatch.setattr(paging, "_FLATTEST_UNWRAPPED", 100)
    network = random_planar(seed)
    assert not drawn(network).connectors or not is_planar(network, sources_joined=True)


@pytest.mark.parametrize("seed", range(12))
def test_small_networks_have_connectors_only_if_they_must(seed):
    network = random_network(seed, buses=50, ties=4 + seed, sources=1 + seed % 3, reach=2 + seed % 7)
    connectors = drawn(network).connectors
    assert connectors.keys() < network.normally_open
    assert bool(connectors) != is_planar(network, sources_joined=True)


@pytest.mark.parametrize(
    ("edges", "skewness"),
    [
        (list(combinations(range(5), 2)), 1),
        (list(product(range(3), range(3, 6))), 1),
        (list(combinations(range(6), 2)), 3),
        (list(nx.petersen_graph().edges), 2),
    ],
)
def test_classic_graphs_get_the_fewest_connectors(edges, skewness):
    network = network_of(edges)
    assert len(drawn(network).connectors) == skewness


def test_a_knotted_part_leaves_a_planar_one_whole():
    network = network_of([*combinations(range(7), 2), *combinations(range(20, 24), 2)], sources=(0, 20))
    crossed = drawn(network).connectors
    assert crossed
    assert all(int(network.branch(name).from_bus) < 20 for name in crossed)


def test_the_bus_behind_a_transformer_is_a_busbar():
    network = network_of([(0, 1), (1, 2), (1, 3), (1, 4)], kinds={0: "transformer"})
    geometry = drawn(network)
    assert geometry.busbars.keys() == {"0", "1"}
    assert len({geometry.buses[bus][1] for bus in "234"}) == 1


@pytest.mark.parametrize(
    "build",
    [
        lambda: network_of([(bus, bus + 1) for bus in range(3200)]),
        lambda: network_of([], sources=range(400)),
        lambda: utility_network(1500, feeder_size=30),
    ],
    ids=["chain", "separate sources", "utility"],
)
def test_a_large_network_is_no_ribbon(build):
    width, height = checker.size(drawn(build()))
    assert 1.1 < width / height < 2.4


def test_wrapping_a_planar_network_cuts_few_ties():
    feeders = range(0, 900, 3)
    closed = [(top + step, top + step + 1) for top in feeders for step in (0, 1)]
    ties = [(top + step, top + step + 3) for top in feeders[:-1] for step in (1, 2)]
    network = network_of(closed, ties, sources=feeders)
    geometry = drawn(network)
    assert len({geometry.buses[str(top)][1] for top in feeders}) > 2
    assert len(geometry.connectors) < len(ties) / 10


def test_a_thousand_feeders_have_a_port_each():
    geometry = drawn(network_of([(0, bus + 1) for bus in range(1000)]))
    assert len({line[0] for line in geometry.branches.values()}) == 1000


@pytest.mark.parametrize("name", ["baran69", "bernal415", "castro202", "civanlar16", "taiwan84"])
def test_reference_networks(shared, name):
    network = read(shared / "networks" / name).study.scenario.network
    assert len(drawn(network).connectors) <= (
        1 if len(network.buses) < 300 else len(network.normally_open) / 2
    )


def test_the_same_network_is_always_drawn_alike():
    assert one_line(random_network(3, 40, 12)) == one_line(random_network(3, 40, 12))


@pytest.mark.parametrize("checks", [0, 3, 30])
def test_stopping_cancels(checks):
    class StopsLater(threading.Event):
        answers = iter([False] * checks)

        def is_set(self):
            return next(self.answers, True)

    with pytest.raises(Cancelled):
        one_line(random_network(1, 60, 8), stop=StopsLater())


def test_a_few_awkward_ties_cost_a_large_network_few_connectors():
    closed = [(0 if bus % 20 == 1 else bus - 1, bus) for bus in range(1, 801)]
    ties = [(bus, bus + 20) for bus in range(1, 781) if bus % 20 in (6, 12, 18)] + [(108, 168), (508, 568)]
    network = network_of(closed, ties)
    assert 0 < len(drawn(network).connectors) <= len(ties) / 10


def test_long_ids_have_room_along_a_wrapped_feeder():
    names = [f"{bus}{'x' * (bus % 7)}" for bus in range(120)]
    network = network_of(
        [(names[max(0, bus - 1 - (bus % 5 == 0))], names[bus]) for bus in range(1, 120)], sources=names[:1]
    )
    assert checker.size(drawn(network))[1] < 1500
