"""Finding a trial's parts, and keeping or undoing each once it has been solved."""

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.phasors import square
from gridreconf.powerflow.kernels.records import ISLAND, SUBSTATION, Buses, Grid, Work
from gridreconf.powerflow.kernels.trees import clear, holds, plant_feeder
from gridreconf.powerflow.units import DIVERGED_EXCESS
from gridreconf.search import tuning
from gridreconf.search.kernels.keeping import rounded
from gridreconf.search.kernels.records import INCUMBENT, LISTED, MOVED, QUEUE, SEEDS, SURVEYING, WAITING, Lane
from gridreconf.search.ranking import Score


@helper
def begin_survey(buses: Buses, lane: Lane) -> None:
    """Have each feeder of a diverged region solved alone, since one is enough to spoil the region's flow."""
    run = lane.run[0]
    run.phase, run.diverged, run.trial.tie, run.trial.seeds = SURVEYING, False, -1, 0
    for bus in range(len(buses)):
        node, figures = lane.incumbent_tree[bus], lane.figures[bus]
        is_head = node.branch < 0 or buses[node.parent].role >= SUBSTATION
        if is_head and figures.excess + figures.shortfall >= DIVERGED_EXCESS:
            lane.lists[SEEDS, run.trial.seeds] = bus
            run.trial.seeds += 1
    run.spent += tuning.WORK_PER_COPY * len(buses)


@helper
def plant_part(grid: Grid, work: Work, lane: Lane) -> bool:
    """Start a region from the next seed switch that has moved. False when no seed is left.

    The part is all that the seed reaches along branches closed in the incumbent or the trial, short
    of substations. Under a cap on operations all changes are one part, since they compete for it.
    In a survey the seeds are buses, and each is a part.
    """
    run, tally, buses, lists = lane.run[0], work.tally[0], grid.buses, lane.lists
    trial, was_closed, nodes, place = run.trial, lane.closed[INCUMBENT], work.nodes, work.place
    clear(tally, False)
    run.stamp += 1
    trial.moved = queued = done = 0
    if run.phase == SURVEYING:
        trial.seeds -= 1
        lists[QUEUE, 0], queued = lists[SEEDS, trial.seeds], 1
        lane.tree[lists[QUEUE, 0]].mark = run.stamp
    while run.phase != SURVEYING and trial.seeds > 0 and (queued == 0 or run.rules.cap < len(was_closed)):
        trial.seeds -= 1
        seed = lists[SEEDS, trial.seeds]
        if work.closed[seed] != was_closed[seed]:
            for end in (grid.branches[seed].from_bus, grid.branches[seed].to_bus):
                if buses[end].role < SUBSTATION and lane.tree[end].mark != run.stamp:
                    lane.tree[end].mark, lists[QUEUE, queued] = run.stamp, end
                    queued += 1
    while done < queued:
        bus = lists[QUEUE, done]
        done += 1
        if buses[bus].role == ISLAND:
            plant_feeder(grid, work, bus, bus, 0)
        for link in range(buses[bus].first_link, buses[bus].end_link):
            other, branch = grid.links[link].bus, grid.links[link].branch
            closed = work.closed[branch]
            if not (closed | was_closed[branch]):
                continue
            at_border = buses[other].role >= SUBSTATION
            if closed != was_closed[branch] and (at_border or other > bus):
                lists[MOVED, trial.moved] = branch
                trial.moved += 1
            if at_border:
                if closed and not holds(nodes, place, tally, bus):
                    plant_feeder(grid, work, other, bus, branch)
            elif lane.tree[other].mark != run.stamp:
                lane.tree[other].mark, lists[QUEUE, queued] = run.stamp, other
                queued += 1
    return queued > 0


@helper
def trial_score(grid: Grid, work: Work, lane: Lane) -> Score:
    """The whole network's score, were the part just solved kept."""
    incumbent, tally, trial = lane.scores[INCUMBENT], work.tally[0], lane.run[0].trial
    excess, shortfall, unserved, loss, unused = (
        tally.excess, tally.shortfall, tally.unserved, tally.loss, tally.unused
    )  # fmt: skip
    for at in range(1, tally.nodes):
        if grid.buses[work.nodes[at].bus].role < SUBSTATION:
            figures = lane.figures[work.nodes[at].bus]
            excess -= figures.excess
            shortfall -= figures.shortfall
            unserved -= figures.unserved
            loss -= figures.loss
            unused -= figures.unused
    operations = incumbent.operations
    for at in range(trial.moved):
        branch = lane.lists[MOVED, at]
        operations += lane.switches[branch].opening_cost * (-1 if work.closed[branch] else 1)
    return Score(
        rounded(incumbent.excess + excess),
        rounded(incumbent.shortfall + shortfall),
        incumbent.unserved + unserved,
        incumbent.loss + loss,
        incumbent.unused + unused,
        operations,
    )


@inlined
def cuts_supply(work: Work, lane: Lane) -> bool:
    """Whether the part just solved leaves a bus dead that must not be."""
    for at in range(1, work.tally[0].nodes if lane.run[0].rules.priced_roots else 0):
        if work.nodes[at].dead and lane.terms[work.nodes[at].bus].must_supply:
            return True
    return False


@helper
def copy_trees(buses: Buses, work: Work, lane: Lane) -> None:
    """Take the solved region's trees and currents as the basis of estimates."""
    nodes, tree = work.nodes, lane.tree
    for at in range(1, work.tally[0].nodes):
        node = nodes[at]
        copy, above = tree[node.bus], nodes[node.parent].voltage
        copy.parent, copy.branch, copy.r = nodes[node.parent].bus, node.branch, node.z.real
        copy.current, copy.shape = node.current, lane.terms[node.bus].key
        copy.power = above.real * node.current.real + above.imag * node.current.imag
        if node.dead:
            copy.r, copy.power, copy.current = 0.0, node.unserved, buses[node.bus].demand.conjugate()
    for at in range(work.tally[0].nodes - 1 if lane.run[0].rules.priced_roots else 0, 0, -1):
        copy = tree[nodes[at].bus]
        if nodes[at].parent > 0:
            tree[copy.parent].shape += copy.shape
            if nodes[at].dead:
                tree[copy.parent].current += copy.current
                tree[copy.parent].power += copy.power


@helper
def keep_region(grid: Grid, work: Work, lane: Lane) -> None:
    """Make the solved region part of the incumbent, and list its ties for the descent."""
    run, tally, closed = lane.run[0], work.tally[0], lane.closed
    for at in range(run.trial.moved):
        closed[INCUMBENT, lane.lists[MOVED, at]] = work.closed[lane.lists[MOVED, at]]
    copy_trees(grid.buses, work, lane)
    for at in range(1, tally.nodes):
        node = work.nodes[at]
        bus, figures, terms = grid.buses[node.bus], lane.figures[node.bus], lane.terms[node.bus]
        if bus.role >= SUBSTATION and not tally.whole:
            continue
        lane.incumbent_tree[node.bus] = lane.tree[node.bus]
        figures.loss, figures.unused, figures.unserved = node.loss, node.unused, node.unserved
        figures.excess, figures.shortfall = node.excess, node.shortfall
        figures.region_excess = tally.excess + tally.shortfall if bus.role < SUBSTATION else 0.0
        figures.estimate_error = tuning.ESTIMATE_ERROR * square(node.voltage - 1)
        figures.referral = 1.0 / square(node.scale)
        telling = node.loading > 0 and node.current.real > tuning.TELLING_OUTPUT * terms.ceiling
        if bus.role == ISLAND and telling and not tally.diverged:
            terms.ceiling = node.current.real / node.loading  # An island like this one would then be full.
        for link in range(bus.first_link, bus.end_link):
            branch = grid.links[link].branch
            if not closed[INCUMBENT, branch] and lane.switches[branch].movable and not closed[LISTED, branch]:
                closed[LISTED, branch], lane.lists[WAITING, run.waiting] = True, branch
                run.waiting += 1
    run.unrecorded = True
    run.diverged |= tally.diverged and run.phase != SURVEYING


@inlined
def undo_region(work: Work, lane: Lane) -> None:
    trial = lane.run[0].trial
    for at in range(trial.moved):
        work.closed[lane.lists[MOVED, at]] = lane.closed[INCUMBENT, lane.lists[MOVED, at]]
    if trial.tie < 0:  # A single exchange leaves the estimates alone.
        for at in range(1, work.tally[0].nodes):
            lane.tree[work.nodes[at].bus] = lane.incumbent_tree[work.nodes[at].bus]
