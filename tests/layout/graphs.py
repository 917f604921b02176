"""Networks of awkward shapes, made from lists of edges."""

import itertools
import random
from dataclasses import replace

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


def is_planar(network, sources_joined=False):
    edges = [(branch.from_bus, branch.to_bus) for branch in network.branches]
    edges += [("", bus.id) for bus in network.buses if bus.is_source and sources_joined]
    return nx.is_planar(nx.Graph(edges))


def shuffled(network, seed):
    """The same network with other ids, its rows in another order, and some branches turned round."""
    rng = random.Random(seed)
    numbers = rng.sample(range(1, len(network.buses) + 1), len(network.buses))
    names = {bus.id: str(number) for bus, number in zip(network.buses, numbers, strict=True)}
    buses = [replace(bus, id=names[bus.id]) for bus in rng.sample(network.buses, len(network.buses))]
    branches = []
    for number, branch in enumerate(rng.sample(network.branches, len(network.branches)), 1):
        one, other = (names[branch.from_bus], names[branch.to_bus])[:: rng.choice((1, -1))]
        branches.append(replace(branch, id=str(number), from_bus=one, to_bus=other))
    return Network(tuple(buses), tuple(branches))


def substations(seed, feeders=30, count=1):
    """Sources that feed long busbars through transformers in parallel, with feeders tied to others nearby."""
    rng, fresh = random.Random(seed), itertools.count()
    sources, closed, opened, kinds, grown = [next(fresh) for _ in range(count)], [], [], {}, []
    for source in sources:
        bar = next(fresh)
        kinds |= {len(closed): "transformer", len(closed) + 1: "transformer"}
        closed += [(source, bar), (bar, source)]
        for _ in range(feeders):
            members = []
            for bus in itertools.islice(fresh, rng.randint(1, 20)):
                closed.append((rng.choice(members[-3:] or [bar]), bus))
                members.append(bus)
            opened += [(rng.choice(other), rng.choice(members)) for other in grown[-2:] if rng.random() < 0.6]
            grown.append(members)
    return network_of(closed, opened, sources, kinds=kinds)
