"""Networks of awkward shapes, made from lists of edges."""

import random

import networkx as nx

from gridreconf.model import Branch, Bus, Network


def network_of(closed, opened=(), sources=(0,), spare=(), positions=None, kinds=None):
    pairs = [*closed, *opened]
    names = dict.fromkeys([*sources, *(bus for pair in pairs for bus in pair), *spare])
    buses = [
        Bus(str(name), 11.0, source_pu=1.0 if name in sources else None, position=(positions or {}).get(name))
        for name in names
    ]
    branches = [
        Branch(str(i + 1), str(one), str(other), 1.0, 1.0, i < len(closed), kind=(kinds or {}).get(i, "line"))
        for i, (one, other) in enumerate(pairs)
    ]
    return Network(tuple(buses), tuple(branches))


def random_planar(seed, most_buses=60):
    """Part of a triangulated grid, with any sources, switch states, parallel branches and id lengths."""
    rng = random.Random(seed)
    side = rng.randint(2, int(most_buses**0.5))
    grid = nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(side, 2 * side - 2))
    names = {node: f"{node}{'x' * rng.choice((0, 0, 0, 1, 9)) * (seed % 3 == 0)}" for node in grid}
    share = rng.uniform(0.35, 0.9)
    pairs = [(names[a], names[b])[:: rng.choice((1, -1))] for a, b in grid.edges if rng.random() < share]
    pairs += rng.sample(pairs, min(len(pairs), rng.randint(0, 3)))
    rng.shuffle(pairs)
    split = int(len(pairs) * rng.uniform(0.5, 1))
    sources = rng.sample(list(names.values()), rng.randint(1, 4))
    return network_of(pairs[:split], pairs[split:], sources, names.values())


def is_planar(network):
    return nx.is_planar(nx.Graph((branch.from_bus, branch.to_bus) for branch in network.branches))
