"""Growing a region's trees along the closed branches. A closed branch left over is a chord."""

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.phasors import inverse, square, times
from gridreconf.powerflow.kernels.records import (
    SHEDDING,
    SUBSTATION,
    BranchRecord,
    Buses,
    ChordRecord,
    Grid,
    Nodes,
    Places,
    TallyRecord,
    Work,
)
from gridreconf.powerflow.linking import linked


@helper
def clear(tally: TallyRecord, whole: bool) -> None:
    tally.nodes = tally.scanned = 1
    tally.chords = 0
    tally.whole = whole


@helper
def holds(nodes: Nodes, place: Places, tally: TallyRecord, bus: int) -> bool:
    """Whether the bus is in the region."""
    at = place[bus]
    return bool((at > 0) & (at < tally.nodes) & (nodes[at].bus == bus))


@helper
def add_root(buses: Buses, nodes: Nodes, place: Places, tally: TallyRecord, bus: int, dead: bool) -> None:
    node = nodes[tally.nodes]
    place[bus] = tally.nodes
    tally.nodes += 1
    node.bus, node.parent, node.branch = bus, 0, -1
    node.dead = dead or buses[bus].role == SHEDDING
    node.z = node.shunt = node.demand = 0j
    node.line_g = 0.0
    node.scale = buses[bus].v_set


@helper
def add_child(
    line: BranchRecord, nodes: Nodes, place: Places, tally: TallyRecord, parent: int, bus: int, branch: int
) -> None:
    node = nodes[tally.nodes]
    place[bus] = tally.nodes
    tally.nodes += 1
    node.bus, node.parent, node.branch, node.dead = bus, parent, branch, nodes[parent].dead
    node.scale = to_scale = nodes[parent].scale
    if line.ratio != 1:
        if bus == line.to_bus:
            node.scale = to_scale = to_scale * inverse(line.ratio)
        else:
            node.scale = to_scale * line.ratio
    node.z = times(line.z, 1.0 / square(to_scale))


@helper
def _end_admittance(line: BranchRecord, bus: int, closed: bool) -> complex:
    """The shunt that a branch puts on one of its buses."""
    if bus == line.to_bus:
        return complex(line.y_half if closed else line.y_open_to)
    return times(line.y_half if closed else line.y_open_from, 1.0 / square(line.ratio))


@helper
def _add_chord(line: BranchRecord, chord: ChordRecord, nodes: Nodes, place: Places, branch: int) -> None:
    chord.branch, chord.from_node, chord.to_node = branch, place[line.from_bus], place[line.to_bus]
    chord.from_scale = nodes[chord.from_node].scale * inverse(line.ratio)
    chord.to_scale = nodes[chord.to_node].scale


@helper
def _expand(grid: Grid, work: Work) -> None:
    """Add, breadth first, all that the region's nodes reach. A part of the network ends at substations."""
    buses, nodes, place, tally = grid.buses, work.nodes, work.place, work.tally[0]
    partial = not tally.whole
    at = tally.scanned - 1
    while at + 1 < tally.nodes:
        at += 1
        node = nodes[at]
        bus = buses[node.bus]
        if partial and bus.role >= SUBSTATION:
            continue
        y_lines = 0j
        for index in range(bus.first_link, bus.end_link):
            other, branch = grid.links[index].bus, grid.links[index].branch
            line = grid.branches[branch]
            if grid.general:
                y_lines += _end_admittance(line, node.bus, work.closed[branch])
            if (branch == node.branch) | (not work.closed[branch]):
                continue
            at_border = partial and buses[other].role >= SUBSTATION
            if not holds(nodes, place, tally, other):
                if not at_border:
                    add_child(line, nodes, place, tally, at, other, branch)
                    continue
                add_root(buses, nodes, place, tally, other, False)
            if (at_border or place[other] > at) and not node.dead:
                _add_chord(line, work.chords[tally.chords], nodes, place, branch)
                tally.chords += 1
        live = 0.0 if node.dead else 1.0
        node.demand = times(bus.demand, live)
        node.shunt, node.line_g = 0j, 0.0
        if grid.general:
            node.shunt = times(bus.shunt + y_lines, live * square(node.scale))
            node.line_g = y_lines.real * live * square(node.scale)
    tally.scanned = tally.nodes


@inlined
def plant_feeder(grid: Grid, work: Work, root: int, head: int, branch: int) -> None:
    """Begin a region at the root of an island, or at a substation and the branch to one of its feeders."""
    tally = work.tally[0]
    if not holds(work.nodes, work.place, tally, root):
        add_root(grid.buses, work.nodes, work.place, tally, root, False)
    if grid.buses[root].role >= SUBSTATION:
        add_child(grid.branches[branch], work.nodes, work.place, tally, work.place[root], head, branch)


@linked
def grow_region(grid: Grid, work: Work) -> None:
    """Grow what has been planted; or the whole network: substations, other islands, and the dead."""
    buses, nodes, place, tally = grid.buses, work.nodes, work.place, work.tally[0]
    turns = len(grid.roots) + len(buses) if tally.whole else 0
    for turn in range(turns):
        dead = turn >= len(grid.roots)
        bus = turn - len(grid.roots) if dead else grid.roots[turn]
        if tally.scanned < tally.nodes and (dead or buses[bus].role < SUBSTATION):
            _expand(grid, work)
        if tally.scanned > len(buses):
            return
        if not holds(nodes, place, tally, bus):
            add_root(buses, nodes, place, tally, bus, dead)
    _expand(grid, work)
