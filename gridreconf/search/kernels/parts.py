"""Finding a trial's parts, and keeping or undoing each once it has been solved."""

from gridreconf.powerflow.jit import helper
from gridreconf.powerflow.kernels.phasors import square
from gridreconf.powerflow.kernels.records import ISLAND, SUBSTATION, Grid, Records, Work
from gridreconf.powerflow.kernels.scoring import DIVERGED_EXCESS
from gridreconf.powerflow.kernels.trees import add_child, add_root, clear, holds
from gridreconf.search.kernels.records import HELD, LISTED, MOVED, QUEUE, SEEDS, SURVEYING, WAITING, Lane
from gridreconf.search.ranking import EXCESS_TIE, Score

# The estimate ignores that loads draw more current as their voltage falls. Its error for each unit
# of current moved goes with the square of the voltage drop; this factor covers what was seen.
_DOUBT = 1.5


@helper
def begin_survey(buses: Records, lane: Lane) -> None:
    """Have each feeder of a diverged region solved alone, since one is enough to spoil the region's flow."""
    run = lane.run[0]
    run.phase, run.spoiled, run.tie, run.seeds = SURVEYING, False, -1, 0
    for bus in range(len(buses)):
        place = lane.held_tree[bus]
        is_head = place.branch < 0 or buses[place.parent].role >= SUBSTATION
        if is_head and lane.books[bus].excess >= DIVERGED_EXCESS:
            lane.lists[SEEDS, run.seeds] = bus
            run.seeds += 1
    run.spent += 2 * len(buses)


@helper
def plant_part(grid: Grid, work: Work, lane: Lane) -> bool:
    """Start a region from the next seed switch that has moved. False when no seed is left.

    The part is all that the seed reaches along branches closed in the held state or the trial, short
    of substations. Under a cap on operations all changes are one part, since they compete for it.
    In a survey the seeds are buses, and each is a part.
    """
    run, tally, buses, held, lists = lane.run[0], work.tally[0], grid.buses, lane.masks[HELD], lane.lists
    clear(tally, False)
    run.stamp += 1
    run.moved = queued = done = 0
    if run.phase == SURVEYING:
        run.seeds -= 1
        lists[QUEUE, 0], queued = lists[SEEDS, run.seeds], 1
        lane.tree[lists[QUEUE, 0]].mark = run.stamp
    while run.phase != SURVEYING and run.seeds > 0 and (queued == 0 or run.cap < len(held)):
        run.seeds -= 1
        seed = lists[SEEDS, run.seeds]
        if work.closed[seed] != held[seed]:
            for end in (grid.branches[seed].from_bus, grid.branches[seed].to_bus):
                if buses[end].role < SUBSTATION and lane.tree[end].mark != run.stamp:
                    lane.tree[end].mark, lists[QUEUE, queued] = run.stamp, end
                    queued += 1
    while done < queued:
        bus = lists[QUEUE, done]
        done += 1
        if buses[bus].role == ISLAND:
            add_root(buses, work.nodes, work.place, tally, bus, False)
        for link in range(buses[bus].first_link, buses[bus].end_link):
            other, branch = grid.links[link].bus, grid.links[link].branch
            closed = work.closed[branch]
            if not (closed | held[branch]):
                continue
            at_border = buses[other].role >= SUBSTATION
            if closed != held[branch] and (at_border or other > bus):
                lists[MOVED, run.moved] = branch
                run.moved += 1
            if at_border:
                if closed and not holds(work.nodes, work.place, tally, bus):
                    if not holds(work.nodes, work.place, tally, other):
                        add_root(buses, work.nodes, work.place, tally, other, False)
                    add_child(
                        grid.branches[branch], work.nodes, work.place, tally, work.place[other], bus, branch
                    )
            elif lane.tree[other].mark != run.stamp:
                lane.tree[other].mark, lists[QUEUE, queued] = run.stamp, other
                queued += 1
    return queued > 0


@helper
def trial_score(grid: Grid, work: Work, lane: Lane) -> Score:
    """The whole network's score, were the part just solved kept."""
    held, tally = lane.scores[HELD], work.tally[0]
    excess, unserved, loss, unused = tally.excess, tally.unserved, tally.loss, tally.unused
    for at in range(1, tally.nodes):
        if grid.buses[work.nodes[at].bus].role < SUBSTATION:
            book = lane.books[work.nodes[at].bus]
            excess -= book.excess
            unserved -= book.unserved
            loss -= book.loss
            unused -= book.unused
    operations = held.operations
    for at in range(lane.run[0].moved):
        branch = lane.lists[MOVED, at]
        operations += lane.switches[branch].opening_cost * (-1 if work.closed[branch] else 1)
    excess += held.excess
    return Score(
        excess if excess > EXCESS_TIE else 0.0,
        0.0,
        held.unserved + unserved,
        held.loss + loss,
        held.unused + unused,
        operations,
    )


@helper
def copy_trees(buses: Records, work: Work, tree: Records) -> None:
    """Take the solved region's trees and currents as the basis of estimates."""
    nodes = work.nodes
    for at in range(1, work.tally[0].nodes):
        node = nodes[at]
        place = tree[node.bus]
        place.parent, place.branch, place.r = nodes[node.parent].bus, node.branch, node.z.real
        above = nodes[node.parent].voltage
        place.current, place.power = (
            node.current,
            above.real * node.current.real + above.imag * node.current.imag,
        )
        if node.dead:
            place.r, place.power = 0.0, node.unserved
            place.current = buses[node.bus].demand.conjugate()
    for at in range(work.tally[0].nodes - 1, 0, -1):
        if nodes[at].dead and nodes[at].parent > 0:
            place = tree[nodes[at].bus]
            tree[place.parent].current += place.current
            tree[place.parent].power += place.power


@helper
def keep_region(grid: Grid, work: Work, lane: Lane) -> None:
    """Make the solved region part of the held state, and list its ties for the descent."""
    run, tally, masks = lane.run[0], work.tally[0], lane.masks
    for at in range(run.moved):
        masks[HELD, lane.lists[MOVED, at]] = work.closed[lane.lists[MOVED, at]]
    copy_trees(grid.buses, work, lane.tree)
    for at in range(1, tally.nodes):
        node = work.nodes[at]
        bus, book = grid.buses[node.bus], lane.books[node.bus]
        if bus.role >= SUBSTATION and not tally.whole:
            continue
        lane.held_tree[node.bus] = lane.tree[node.bus]
        book.loss, book.unused, book.unserved, book.excess = (
            node.loss,
            node.unused,
            node.unserved,
            node.excess,
        )
        book.strain = tally.excess if bus.role < SUBSTATION else 0.0
        book.doubt, book.gain = _DOUBT * square(node.voltage - 1), 1.0 / square(node.scale)
        for link in range(bus.first_link, bus.end_link):
            branch = grid.links[link].branch
            if not masks[HELD, branch] and lane.switches[branch].movable and not masks[LISTED, branch]:
                masks[LISTED, branch], lane.lists[WAITING, run.waiting] = True, branch
                run.waiting += 1
    run.unrecorded = True
    run.spoiled |= not tally.converged and run.phase != SURVEYING


@helper
def undo_region(work: Work, lane: Lane) -> None:
    for at in range(lane.run[0].moved):
        work.closed[lane.lists[MOVED, at]] = lane.masks[HELD, lane.lists[MOVED, at]]
    if lane.run[0].tie < 0:  # A single exchange leaves the estimates alone.
        for at in range(1, work.tally[0].nodes):
            lane.tree[work.nodes[at].bus] = lane.held_tree[work.nodes[at].bus]
