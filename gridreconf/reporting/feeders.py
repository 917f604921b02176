"""A state feeder by feeder: the figures of each.

An island counts as a feeder. Either is named for its first bus, its head.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridreconf.model import text
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.result import Floats, Indices
from gridreconf.reporting import names
from gridreconf.studies.feeders import branch_ends

# With more buses than this on a screen or a page, their ids cannot be read.
MOST_BUSES_LEGIBLE = 350


@dataclass(frozen=True, slots=True)
class Feeder:
    """`head` is a bus id. An island has no `head_branch`, `current_a` in that, or `substation`.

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
    current_a: float
    ties: int
    violations: int


def feeder_name(result: FlowResult, head: int) -> str:
    """As a title: 'Feeder 40' or 'Island at bus 51'."""
    return text.title(names.feeder_name(result, head))


def feeder_names(result: FlowResult, heads: Sequence[int]) -> str:
    """As a title: 'Feeder 40', 'Feeders 40 and 64' or '12 feeders'."""
    return text.title(names.feeder_names(result, heads))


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
            current_a=np.nan if island else float(result.current_a[topology.parent_branch[head]]),
            ties=int(ties[head]),
            violations=int(violations[head]),
        )
        for head in np.unique(of_bus[of_bus >= 0]).tolist()
        for island in [bool(topology.in_island[head])]
    }
