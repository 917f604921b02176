"""Exact flows of a configuration, or of one of its feeders, in many load cases."""

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.phasors import square, times
from gridreconf.powerflow.kernels.records import ISLAND, SUBSTATION, Grid, Work
from gridreconf.powerflow.kernels.scoring import DIVERGED_EXCESS
from gridreconf.powerflow.kernels.solving import solve_region
from gridreconf.powerflow.kernels.trees import add_child, add_root, clear, expand, holds
from gridreconf.studies.day.kernels.records import HELD, TRIAL, DayLoads, SampleRecord, StretchWalk


@inlined
def solve_sample(grid: Grid, work: Work, loads: DayLoads, sample: SampleRecord) -> None:
    """Solve the region that has been grown. A unit that stands by leaves all its power unused."""
    tally, units, cuts = work.tally[0], len(loads.unit_buses), len(grid.curtailable)
    for slot in range(units):
        grid.buses[loads.unit_buses[slot]] = loads.unit_records[sample.period * units + slot]
    for slot in range(cuts):
        grid.curtailable[slot] = loads.curtailable[sample.period * cuts + slot]
    for at in range(1, tally.nodes):
        node = work.nodes[at]
        if not node.dead:
            factor = sample.scale * loads.factors[sample.period, loads.profile[node.bus]]
            node.demand = times(loads.load[node.bus], factor) + grid.buses[node.bus].demand
    solve_region(grid, work)
    for bus in loads.unit_buses:
        if grid.buses[bus].role == ISLAND and holds(work.nodes, work.place, tally, bus):
            if work.nodes[work.place[bus]].parent:
                tally.unused += grid.buses[bus].output_max
            elif grid.buses[bus].output_max == 0:  # Switched off, it cannot hold up even an empty island.
                tally.excess += 1.0


@helper
def _grow_feeder(grid: Grid, work: Work, loads: DayLoads, walk: StretchWalk, seed: int) -> None:
    """Make the seed's feeder or island the region, and add its buses to those on trial."""
    run, tally, buses = walk.run[0], work.tally[0], grid.buses
    clear(tally, False)
    done, leader = run.touched, -1
    walk.touched[done], walk.mark[seed] = seed, run.stamp
    run.touched += 1
    while done < run.touched:
        bus = walk.touched[done]
        done += 1
        if buses[bus].role == ISLAND and (leader < 0 or loads.unit_slot[bus] < loads.unit_slot[leader]):
            leader = bus
        for link in range(buses[bus].first_link, buses[bus].end_link):
            other, branch = grid.links[link].bus, grid.links[link].branch
            if not work.closed[branch] or walk.mark[other] == run.stamp:
                continue
            if buses[other].role != SUBSTATION:
                walk.touched[run.touched], walk.mark[other] = other, run.stamp
                run.touched += 1
            elif tally.nodes == 1:
                add_root(buses, work.nodes, work.place, tally, other, False)
                add_child(grid.branches[branch], work.nodes, work.place, tally, 1, bus, branch)
    if tally.nodes == 1:
        add_root(buses, work.nodes, work.place, tally, seed if leader < 0 else leader, leader < 0)
    expand(grid, work)


@helper
def try_feeder(grid: Grid, work: Work, loads: DayLoads, walk: StretchWalk, seed: int) -> tuple[float, float]:
    """Solve a bus's feeder in every sample, unless it is on trial already. Give its cost and excess."""
    run, tally, nodes = walk.run[0], work.tally[0], work.nodes
    if walk.mark[seed] == run.stamp or grid.buses[seed].role == SUBSTATION:
        return 0.0, 0.0
    _grow_feeder(grid, work, loads, walk, seed)
    if tally.chords > len(work.loop_matrix):
        return 0.0, DIVERGED_EXCESS**2
    cost = excess = curtailed = 0.0
    for case in range(run.samples):
        sample = walk.samples[case]
        solve_sample(grid, work, loads, sample)
        cost += sample.hours * (run.loss_weight * tally.loss + run.dg_weight * tally.unused)
        excess += sample.severity * tally.excess
        for slot in range(len(work.cuts)):
            curtailed += sample.hours * run.dg_weight * work.cuts[slot].power
        for at in range(1, tally.nodes):
            node = nodes[at]
            walk.current[TRIAL, node.bus, case] = node.current
            walk.power[TRIAL, node.bus, case] = (node.voltage * node.current.conjugate()).real
    head = nodes[2 if grid.buses[nodes[1].bus].role == SUBSTATION else 1].bus
    for at in range(1, tally.nodes):
        node = nodes[at]
        place = walk.trial[node.bus]
        place.parent, place.branch, place.head = nodes[node.parent].bus, node.branch, head
        place.r, place.referral = node.z.real, 1.0 / square(node.scale)
        place.cost, place.excess, place.curtailed = cost, excess, curtailed
    return cost, excess


@helper
def begin_trial(walk: StretchWalk) -> None:
    walk.run[0].stamp += 1
    walk.run[0].touched = 0


@helper
def keep_trial(walk: StretchWalk) -> None:
    """Hold the feeders on trial."""
    for at in range(walk.run[0].touched):
        bus = walk.touched[at]
        walk.held[bus] = walk.trial[bus]
        for case in range(walk.run[0].samples):
            walk.current[HELD, bus, case] = walk.current[TRIAL, bus, case]
            walk.power[HELD, bus, case] = walk.power[TRIAL, bus, case]
