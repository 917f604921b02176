"""Random faulted networks, and their best restorations by an enumeration of their own."""

import dataclasses
import itertools
import random

import networkx as nx
import numpy as np

from gridreconf.model import Generator, Network, Scenario
from gridreconf.powerflow import power_flow
from tests.networks import random_network


def faulted(seed, *, switch_share=1.0, buses=12, connected=0, standby=0, faults=1, locks=0, margin_pct=0.0):
    """A scenario whose limits bind, some of them before the fault, and the branches to fault."""
    rng = random.Random(seed)
    network = random_network(seed, buses, ties=6, sources=rng.choice((1, 2, 2)), ohm=1.6)
    branches = [
        dataclasses.replace(
            each,
            switchable=not each.closed or rng.random() < switch_share,
            rating_a=rng.choice((None, None, 45.0, 80.0)),
        )
        for each in network.branches
    ]
    loads = rng.sample([bus.id for bus in network.buses if not bus.is_source], connected + standby)
    units = [Generator(bus, rng.uniform(300, 1200), "connected") for bus in loads[:connected]]
    units += [Generator(bus, rng.uniform(200, 700), "island") for bus in loads[connected:]]
    scenario = Scenario(
        Network(network.buses, tuple(branches)),
        tuple(units),
        v_min_pu=rng.choice((0.95, 0.965, 0.975)),
        v_max_pu=1.005,
        locked=frozenset(rng.sample([each.id for each in branches if each.switchable], locks)),
        margin_pct=margin_pct,
    )
    near_the_sources = [each.id for each in branches[: buses // 2]]
    return scenario, frozenset(rng.sample(near_the_sources, faults))


def faulted_buses(scenario, faults):
    """The buses that no switch can part from a fault. A section ends at a source."""
    sources = {bus.id for bus in scenario.network.buses if bus.is_source}
    graph = nx.Graph()
    graph.add_nodes_from(bus.id for bus in scenario.network.buses)
    starts = set()
    for each in scenario.network.branches:
        ends = {each.from_bus, each.to_bus} - sources
        stuck = each.id in scenario.locked and each.closed and len(ends) == 2
        if stuck or not each.switchable:
            graph.add_edges_from([tuple(ends)] * (len(ends) == 2))
            starts |= ends if each.id in faults else set()
    return set().union(*(nx.node_connected_component(graph, bus) for bus in starts))


def cut(scenario, faults):
    """The faulted branches, and all that touch their sections."""
    inside = faulted_buses(scenario, faults)
    return faults | {each.id for each in scenario.network.branches if {each.from_bus, each.to_bus} & inside}


def flow_of(scenario, opened, running=(), scale=1.0, tripped=()):
    """A flow that knows nothing of faults, with only those island units that run."""
    units = tuple(each for each in scenario.generators if each.mode == "connected" or each.bus in running)
    units = tuple(each for each in units if each.mode != "connected" or each.bus not in tripped)
    return power_flow(scenario.replace(open=opened, generators=units, load_scale=scale))


def no_worse(before, after):
    scenario, was, now = before.scenario, np.abs(before.voltage_pu), np.abs(after.voltage_pu)
    low, high = np.fmin(was, scenario.v_min_pu) - 1e-7, np.fmax(was, scenario.v_max_pu) + 1e-7
    overloaded = after.loading > np.fmax(before.loading, 1) + 1e-7
    units = any(
        each.state == "islanded" and not 0 <= each.output_kw <= each.unit.available_kw
        for each in after.generators
    )
    return after.converged and not ((now < low) | (now > high)).any() and not overloaded.any() and not units


def dead_kw(result):
    return float(result.load_kva.real[~result.topology.energised].clip(0).sum())


def _is_forest_that_keeps(scenario, opened, running, healthy):
    sets = nx.utils.UnionFind()
    sets.union("supply", *(bus.id for bus in scenario.network.buses if bus.is_source), *running)
    for each in scenario.network.branches:
        if each.id not in opened:
            if sets[each.from_bus] == sets[each.to_bus]:
                return False
            sets.union(each.from_bus, each.to_bus)
    return all(sets[bus] == sets["supply"] for bus in healthy)


def best_options(scenario, faults, most):
    """(operations, unserved kW) for each number of operations that restores more than fewer do."""
    held, inside = cut(scenario, faults), faulted_buses(scenario, faults)
    start = scenario.open | held
    scales = {1.0, 1 + scenario.margin_pct / 100, 1 - scenario.margin_pct / 100}
    before = {scale: flow_of(scenario, scenario.open, scale=scale) for scale in scales}
    live = flow_of(scenario, start).topology.energised
    healthy = [bus.id for bus, has in zip(scenario.network.buses, live, strict=True) if has]
    trips = [(), [bus.id for bus in scenario.network.buses if bus.id not in healthy]]
    free = [
        each.id for each in scenario.network.branches if scenario.can_operate(each.id) and each.id not in held
    ]
    units = [each.bus for each in scenario.generators if each.mode == "island" and each.bus not in inside]
    choices = [each for count in range(len(units) + 1) for each in itertools.combinations(units, count)]
    options, least = [], np.inf
    for operations in range(most + 1):
        for moved, running in itertools.product(itertools.combinations(free, operations), choices):
            opened = start ^ set(moved)
            if _is_forest_that_keeps(scenario, opened, running, healthy):
                unserved = dead_kw(flow_of(scenario, opened, running))
                if unserved < least - 1e-3 and all(
                    no_worse(flow, flow_of(scenario, opened, running, scale, tripped))
                    for scale, flow in before.items()
                    for tripped in trips
                ):
                    least = unserved
        if least < (options[-1][1] if options else np.inf):
            options.append((operations, least))
    return options
