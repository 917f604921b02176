"""Seeded random networks for tests and benchmarks."""

import random

from gridreconf.model import Branch, Bus, Network


def random_network(seed, buses=12, ties=3, sources=1, load_kw=300.0, ohm=0.6, reach=4):
    """A random radial network with open ties. Each bus hangs from one of the `reach` before it."""
    rng = random.Random(seed)
    nodes = [Bus(f"b{i}", 11.0, source_pu=1.0) for i in range(sources)]
    pairs = []
    for i in range(sources, buses):
        p_kw = 0.0 if rng.random() < 0.15 else rng.uniform(0.1, 1.0) * load_kw
        nodes.append(Bus(f"b{i}", 11.0, p_kw, p_kw * rng.uniform(0.1, 0.6)))
        pairs.append((i - sources if i < 2 * sources else rng.randrange(max(0, i - reach), i), i))
    pairs += [(rng.randrange(end), end) for end in (rng.randrange(sources, buses) for _ in range(ties))]
    links = []
    for number, pair in enumerate(pairs):
        one, other = pair if rng.random() < 0.5 else pair[::-1]
        r_ohm, x_ohm = rng.uniform(0.2, 1.0) * ohm, rng.uniform(0.2, 1.0) * ohm
        links.append(Branch(f"s{number}", f"b{one}", f"b{other}", r_ohm, x_ohm, number < buses - sources))
    return Network(tuple(nodes), tuple(links), f"random {seed}")


def utility_network(buses, seed=1, feeder_size=125, ties_per_feeder=3):
    """A network of any size that grows as real ones do: more feeders, each tied to its neighbours."""
    rng = random.Random(seed)
    nodes, links, feeders = [], [], []

    def link(one, other, closed):
        r_ohm = rng.uniform(0.03, 0.2)
        links.append(Branch(str(len(links) + 1), one, other, r_ohm, r_ohm * rng.uniform(0.6, 1.4), closed))

    while len(nodes) < buses:
        if len(feeders) % 8 == 0:
            source = str(len(nodes) + 1)
            nodes.append(Bus(source, 13.8, source_pu=1.0))
        members, heavy = [], rng.uniform(0.5, 1.5)
        for _ in range(min(feeder_size, buses - len(nodes))):
            p_kw = rng.uniform(0, 40) * heavy
            nodes.append(Bus(str(len(nodes) + 1), 13.8, p_kw, 0.4 * p_kw))
            link(rng.choice(members[-6:]) if members else source, nodes[-1].id, True)
            members.append(nodes[-1].id)
        for _ in range(ties_per_feeder if feeders and members else 0):
            link(rng.choice(rng.choice(feeders[-2:])), rng.choice(members), False)
        feeders.append(members)
    return Network(tuple(nodes), tuple(links), f"{buses:,} buses")
