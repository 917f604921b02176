"""Reading who feeds whom, the loops and the dead sections out of the grown trees."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from gridreconf.model import Scenario
from gridreconf.powerflow.grid import network_arrays
from gridreconf.powerflow.kernels.entry import label_trees
from gridreconf.powerflow.kernels.records import Grid, Work
from gridreconf.powerflow.result import DeadSection, Indices, Loop, Topology
from gridreconf.powerflow.units import KVA_BASE


class DisjointSets:
    """Union-find on the integers below `size`."""

    def __init__(self, size: int) -> None:
        self._above = list(range(size))

    def find(self, item: int) -> int:
        above = self._above
        while above[item] != item:
            above[item] = above[above[item]]
            item = above[item]
        return item

    def join(self, one: int, other: int) -> bool:
        """Unite two items' sets. False if they were one already."""
        one, other = self.find(one), self.find(other)
        self._above[other] = one
        return one != other


def read_topology(scenario: Scenario, grid: Grid, work: Work) -> Topology:
    labels, flags = np.full((5, len(grid.buses)), -1, np.int64), np.zeros((2, len(grid.buses)), bool)
    label_trees(grid.buses, work.nodes, network_arrays(scenario.network).is_line, labels, flags)
    (parent_bus, parent_branch, source, feeder, root), (energised, in_island) = labels, flags
    dead = _dead_sections(scenario, grid, root, (~energised).nonzero()[0])
    topology = Topology(
        work.closed, energised, in_island, parent_bus, parent_branch, source, feeder, (), dead
    )
    chords = work.chords["branch"][: work.tally["chords"][0]].tolist()
    return replace(topology, loops=_loops(scenario, grid, topology, chords)) if chords else topology


def _dead_sections(scenario: Scenario, grid: Grid, root: Indices, dead: Indices) -> tuple[DeadSection, ...]:
    members = defaultdict(list)
    for bus in dead.tolist():
        members[root[bus]].append(bus)
    buses, load_kw = scenario.network.buses, np.maximum(grid.buses["load"], 0.0) * KVA_BASE
    return tuple(
        DeadSection(tuple(buses[bus].id for bus in group), float(load_kw[group].sum()))
        for group in members.values()
    )


def _loops(scenario: Scenario, grid: Grid, trees: Topology, chords: list[int]) -> tuple[Loop, ...]:
    """Choose the chords anew: fixed branches go into the trees first, and closed ties last.

    A loop is then fixed if its chord is, and otherwise is named for the switch that closed it.
    """
    buses, lines = scenario.network.buses, scenario.network.branches
    starts, ends = grid.branches["from_bus"].tolist(), grid.branches["to_bus"].tolist()
    on_loops = set(chords).union(*(trees.loop_between(starts[chord], ends[chord]) for chord in chords))
    touched = {bus for branch in on_loops for bus in (starts[branch], ends[branch])}
    sources = sorted(bus for bus in touched if buses[bus].is_source)
    sets = DisjointSets(len(buses))
    for source in sources:
        sets.join(sources[0], source)
    links, closers = defaultdict(list), []
    for branch in sorted(on_loops, key=lambda at: (lines[at].switchable, not lines[at].closed, at)):
        if sets.join(starts[branch], ends[branch]):
            links[starts[branch]].append((ends[branch], branch))
            links[ends[branch]].append((starts[branch], branch))
        else:
            closers.append(branch)
    parent_bus, parent_branch, top = np.full(len(buses), -1), np.full(len(buses), -1), dict[int, int]()
    for first in sources + sorted(touched):
        queue = [] if first in top else [first]
        top.setdefault(first, first)
        for bus in queue:
            for other, branch in links[bus]:
                if other not in top:
                    top[other], parent_bus[other], parent_branch[other] = first, bus, branch
                    queue.append(other)
    forest = replace(trees, parent_bus=parent_bus, parent_branch=parent_branch)
    loops = []
    for closer in closers:
        one, other = top[starts[closer]], top[ends[closer]]
        members = tuple(lines[at].id for at in (closer, *forest.loop_between(ends[closer], starts[closer])))
        joined = () if one == other else (buses[one].id, buses[other].id)
        loops.append(Loop(lines[closer].id, members, joined, not lines[closer].switchable))
    return tuple(loops)
