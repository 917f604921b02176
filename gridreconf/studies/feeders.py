"""Which buses count with which feeder, and which feeders a change touches."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from gridreconf.model import Network, Scenario
from gridreconf.model.network import once_per_network
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.result import Indices, Topology


@once_per_network
def as_built(network: Network) -> Topology:
    """Who feeds whom with every switch in its normal state, and no units.

    The flow behind it has no load, and so needs next to no solving.
    """
    return power_flow(Scenario(network, load_scale=0)).topology


@once_per_network
def branch_ends(network: Network) -> Indices:
    """The indices of the from bus and the to bus, a row for each branch."""
    index = network.bus_index
    ends = [(index[each.from_bus], index[each.to_bus]) for each in network.branches]
    return np.array(ends, np.int64).reshape(-1, 2)


def home_feeders(result: FlowResult) -> Indices:
    """The head of each bus's feeder. A dead bus counts with the feeder that it is normally on."""
    topology = result.topology
    return np.where(topology.energised, topology.feeder, as_built(result.scenario.network).feeder)


def heads_among(result: FlowResult, bus_ids: Iterable[str]) -> list[int]:
    """The feeders that those buses count with."""
    home = home_feeders(result)[[result.scenario.network.bus_index[key] for key in bus_ids]]
    return list(np.unique(home[home >= 0]).tolist())


def feeder_buses(result: FlowResult, bus_ids: Iterable[str]) -> frozenset[str]:
    """The buses of the feeders that those buses are on, with their ways up to their sources.

    A bus within a substation stands for all of that substation's feeders.
    """
    network, topology, home = result.scenario.network, result.topology, home_feeders(result)
    normal = as_built(network)
    source = np.where(topology.energised, topology.source, normal.source)
    given = np.array([network.bus_index[network.bus(key).id] for key in bus_ids], np.int64)
    homeless = given[home[given] < 0]
    chosen = np.isin(home, home[given]) & (home >= 0) | np.isin(source, source[homeless]) & (source >= 0)
    chosen[given] = True
    for head in np.unique(home[chosen & (home >= 0)]).tolist():
        way_up = (topology if topology.energised[head] else normal).path_to_source(head)
        chosen[branch_ends(network)[way_up]] = True
    found = {network.buses[bus].id for bus in np.flatnonzero(chosen).tolist()}
    never_fed = {network.buses[bus].id for bus in homeless.tolist()}
    return frozenset(found).union(
        *(section.buses for section in topology.dead_sections if never_fed.intersection(section.buses))
    )


def buses_about(states: Iterable[FlowResult], branch_ids: Iterable[str]) -> frozenset[str]:
    """The buses of the feeders at either end of those branches, in any of some states of one network."""
    branch_ids, found = list(branch_ids), frozenset[str]()
    for state in states:
        network, home = state.scenario.network, home_feeders(state)
        ends = branch_ends(network)[[network.branch_index[key] for key in branch_ids]]
        # A feeder's own breaker concerns that feeder, and not the others of its substation.
        on_feeders = ends[(home[ends] >= 0) | (home[ends[:, ::-1]] < 0)]
        found |= feeder_buses(state, (network.buses[bus].id for bus in on_feeders.tolist()))
    return found


def buses_on_the_way(states: Iterable[FlowResult], branch_ids: Iterable[str]) -> frozenset[str]:
    """The ends of those branches, and the buses between them and their sources in any of those states."""
    branch_ids, found = list(branch_ids), set[str]()
    for state in states:
        network = state.scenario.network
        on_the_way = [network.branch_index[key] for key in branch_ids]
        for bus in branch_ends(network)[on_the_way].ravel().tolist():
            on_the_way += state.topology.path_to_source(bus)
        found.update(network.buses[bus].id for bus in branch_ends(network)[on_the_way].ravel().tolist())
    return frozenset(found)


def touched_switches(before: FlowResult, after: FlowResult) -> list[frozenset[str]]:
    """The branches that differ between two states, and the failed ones, in groups that share no feeder.

    The largest group comes first.
    """
    from gridreconf.powerflow.topology import DisjointSets  # It loads numba, which the window starts without.

    network = before.scenario.network
    touched = network.in_order((before.open ^ after.open) | after.scenario.outages | after.scenario.faults)
    ends = branch_ends(network)[[network.branch_index[key] for key in touched]]
    heads = np.hstack([home_feeders(before)[ends], home_feeders(after)[ends]]).tolist()
    # A branch that is on no feeder, such as a transformer, goes by its own buses.
    members = [
        [head for head in row if head >= 0] or own for row, own in zip(heads, ends.tolist(), strict=True)
    ]
    sets, groups = DisjointSets(len(network.buses)), defaultdict(set)
    for first, *others in members:
        for other in others:
            sets.join(first, other)
    for key, (first, *_) in zip(touched, members, strict=True):
        groups[sets.find(first)].add(key)
    return sorted(map(frozenset, groups.values()), key=len, reverse=True)
