"""A state feeder by feeder: the figures of each, and the buses to draw for some of them alone.

An island counts as a feeder. Either is named for its first bus, its head.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from gridreconf.model import Network, Scenario, text
from gridreconf.model.network import once_per_network
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.result import Floats, Indices, Topology

# With more buses than this on a screen or a page, their ids cannot be read.
MOST_BUSES_LEGIBLE = 350
_MOST_NAMED = 4


@dataclass(frozen=True, slots=True)
class Feeder:
    """`head` is a bus id. An island has no `head_branch` or `substation`.

    `ties` counts the open switches to other feeders. Without convergence, what the flow gives is NaN;
    so is `worst_loading`, a share of the rating, where no branch has a rating.
    """

    name: str
    head: str
    head_branch: str | None
    substation: str | None
    buses: int
    load_kw: float
    generation_kw: float
    loss_kw: float
    min_voltage_pu: float
    worst_loading: float
    ties: int
    violations: int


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


def feeder_name(result: FlowResult, head: int) -> str:
    """'Feeder 40' or 'Island 51', for a value of `result.topology.feeder`."""
    noun = "Island" if result.topology.in_island[head] and result.topology.feeder[head] == head else "Feeder"
    return f"{noun} {result.scenario.network.buses[head].id}"


def feeder_names(result: FlowResult, heads: Sequence[int]) -> str:
    """'Feeder 40', 'Feeders 40 and 64' or '12 feeders'."""
    names = [feeder_name(result, head) for head in heads]
    if len(names) > _MOST_NAMED:
        return text.counted(len(names), "feeder")
    if len(names) > 1 and all(name.startswith("Feeder ") for name in names):
        return f"Feeders {text.listed([name.removeprefix('Feeder ') for name in names])}"
    return text.listed(names) or "Buses on no feeder"


def feeders_of(result: FlowResult) -> dict[int, Feeder]:
    """Every feeder and island that has supply, by the index of its head."""
    network, topology = result.scenario.network, result.topology
    of_bus = topology.feeder
    of_ends = of_bus[branch_ends(network)]
    of_branch = np.where(of_ends[:, 0] >= 0, of_ends[:, 0], of_ends[:, 1])
    is_tie = ~topology.closed & (of_ends[:, 0] != of_ends[:, 1])
    is_tie[[network.branch_index[key] for key in result.scenario.held_open]] = False
    of_unit = of_bus[[network.bus_index[each.unit.bus] for each in result.generators]]
    of_violation = [
        of_branch[network.branch_index[each.element]]
        if each.on == "branch"
        else of_bus[network.bus_index[each.element]]
        for each in result.violations
        if each.on != "network"
    ]

    def total(owners: Indices, values: Floats | None = None) -> Floats:
        return np.asarray(np.bincount(owners + 1, values, len(of_bus) + 1)[1:], np.float64)

    def extreme(pick: np.ufunc, owners: Indices, values: Floats) -> Floats:
        found = np.full(len(of_bus) + 1, np.nan)
        pick.at(found, owners, values)
        return found

    buses, load_kw = total(of_bus), total(of_bus, result.load_kva.real)
    generation_kw = total(of_unit, np.array([each.output_kw for each in result.generators]))
    loss_kw = total(of_branch, result.branch_loss_kw)
    lowest_pu = extreme(np.fmin, of_bus, np.abs(result.voltage_pu))
    loading = extreme(np.fmax, of_branch, np.where(topology.closed, result.loading, np.nan))
    ties, violations = total(of_ends[is_tie].ravel()), total(np.array(of_violation, np.int64))
    return {
        head: Feeder(
            name=feeder_name(result, head),
            head=network.buses[head].id,
            head_branch=None if island else network.branches[topology.parent_branch[head]].id,
            substation=None if island else network.buses[topology.source[head]].id,
            buses=int(buses[head]),
            load_kw=float(load_kw[head]),
            generation_kw=float(generation_kw[head]),
            loss_kw=float(loss_kw[head]),
            min_voltage_pu=float(lowest_pu[head]),
            worst_loading=float(loading[head]),
            ties=int(ties[head]),
            violations=int(violations[head]),
        )
        for head in np.unique(of_bus[of_bus >= 0]).tolist()
        for island in [bool(topology.in_island[head])]
    }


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
