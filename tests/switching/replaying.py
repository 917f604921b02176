"""Random pairs of states, and a replay of their plans that shares no code with the planner."""

import dataclasses
import random

import networkx as nx

from gridreconf.model import Generator, Network, Scenario
from tests.networks import random_network

GROUND = "ground"


def graph_of(scenario, opened, running=()):
    """The closed branches, with the substations and the running island units joined to GROUND."""
    graph = nx.MultiGraph()
    graph.add_nodes_from(bus.id for bus in scenario.network.buses)
    graph.add_edges_from((b.from_bus, b.to_bus) for b in scenario.network.branches if b.id not in opened)
    graph.add_edges_from((GROUND, bus.id) for bus in scenario.network.buses if bus.is_source)
    graph.add_edges_from((GROUND, scenario.generators[at].bus) for at in running)
    return graph


def supplied(scenario, opened, running):
    return nx.node_connected_component(graph_of(scenario, opened, running), GROUND)


def loops(scenario, opened, running):
    graph = graph_of(scenario, opened, running)
    return graph.number_of_edges() - graph.number_of_nodes() + nx.number_connected_components(graph)


def leaders(scenario, opened):
    """The island units that are a source: the largest in each part that has no substation."""
    running = set()
    for at, unit in sorted(enumerate(scenario.generators), key=lambda each: -each[1].rating_kw):
        if unit.mode == "island" and unit.bus not in supplied(scenario, opened, running):
            running.add(at)
    return running


def _random_state(rng, scenario, disorder):
    """A random forest with some units islanded, after which each switch flips with that probability."""
    sets = nx.utils.UnionFind()
    islands = [unit.bus for unit in scenario.generators if unit.mode == "island" and rng.random() < 0.6]
    sets.union(*islands, *(bus.id for bus in scenario.network.buses if bus.is_source))
    opened = set()
    for branch in sorted(scenario.network.branches, key=lambda each: (each.switchable, rng.random())):
        if branch.id in scenario.outages or (
            branch.switchable and sets[branch.from_bus] == sets[branch.to_bus]
        ):
            opened.add(branch.id)
        else:
            sets.union(branch.from_bus, branch.to_bus)
    flipped = {b.id for b in scenario.network.branches if b.switchable and rng.random() < disorder}
    return frozenset(opened ^ flipped)


def random_pair(seed, *, disorder=0.0, units=0, outages=0, fixed=False, buses=14):
    """A scenario in a random state, and a random target."""
    rng = random.Random(seed)
    network = random_network(seed, buses, ties=5, sources=rng.choice((1, 2)))
    if fixed:
        twin = dataclasses.replace(rng.choice(network.branches), switchable=False, closed=True)
        others = [branch for branch in network.branches if branch.id != twin.id]
        network = Network(network.buses, (*others, twin, dataclasses.replace(twin, id="twin")))
    loads = [bus.id for bus in network.buses if not bus.is_source]
    generators = [Generator(bus, rng.choice((600, 900, 1500)), "island") for bus in rng.sample(loads, units)]
    generators += [Generator(rng.choice(loads), 150, "connected")] * bool(units)
    failed = rng.sample([branch.id for branch in network.branches if branch.switchable], outages)
    scenario = Scenario(network, tuple(generators), outages=frozenset(failed))
    return scenario.replace(open=_random_state(rng, scenario, disorder)), _random_state(
        rng, scenario, disorder
    )


def replay(plan):
    """Each step, with the (open branches, running units) before it and after it."""
    state = plan.scenario.all_open, frozenset(leaders(plan.scenario, plan.scenario.all_open))
    for step in plan.steps:
        opened, running = state
        if step.branch is not None:
            assert (step.branch in opened) == (step.action == "close")
            opened ^= {step.branch}
        else:
            assert (step.unit in running) == (step.action != "start_unit")
            running ^= set() if step.action == "adjust_unit" else {step.unit}
        yield step, state, (opened, running)
        state = opened, running
