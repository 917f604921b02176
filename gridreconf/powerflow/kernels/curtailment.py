"""Curtailable units give up only what the limits demand.

Each feeder is curtailed alone, on a copy, and always to the same precision. So its cuts are the same
whatever else the region holds, and a search that solves one feeder agrees with a flow of the whole.
"""

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.phasors import times
from gridreconf.powerflow.kernels.records import (
    SUBSTATION,
    Buses,
    CurtailableRecord,
    CutRecord,
    Grid,
    Nodes,
    Work,
)
from gridreconf.powerflow.kernels.scoring import solve_and_score
from gridreconf.powerflow.kernels.trees import holds

TOLERANCE_PU = 1e-11  # tight, so that the sweep's own error is never taken for a unit's effect
_MOST_SWEEPS = 500
_PROBE = 1e-3  # share of a unit's range by which its effect on the excess is measured
_LEAST_SLOPE = 1e-5  # excess relieved for each MW cut, below which a unit is taken to have no effect
_CLEARLY_STEEPER = 1.0001  # of units with the same effect the first is cut, whatever the rounding
_CUTS_PER_UNIT = 4  # a unit is cut again where its first cut had to stop short
_MOST_HALVINGS = 12
_PRECISION = 1e-8  # of a cut, as a share of the unit's available power
_SPARE = 1e-8  # MW added to a cut, so that rounding leaves the limit met


@helper
def _set_cut(unit: CurtailableRecord, cut: CutRecord, nodes: Nodes, power: float) -> None:
    nodes[cut.node].demand += times(unit.direction, power - cut.power)
    cut.power = power


@inlined
def _label_feeders(buses: Buses, work: Work) -> None:
    """Name each node's feeder, 0 at a substation. Feeders that a chord joins count as one."""
    nodes, tally = work.nodes, work.tally[0]
    nodes[0].feeder = 0
    for at in range(1, tally.nodes):
        node = nodes[at]
        above = nodes[node.parent].feeder
        node.feeder = 0 if buses[node.bus].role >= SUBSTATION else above if above else at
    for loop in range(tally.chords):
        one, other = nodes[work.chords[loop].from_node].feeder, nodes[work.chords[loop].to_node].feeder
        if one and other and one != other:
            for at in range(1, tally.nodes):
                if nodes[at].feeder == max(one, other):
                    nodes[at].feeder = min(one, other)


@inlined
def _copy_feeder(grid: Grid, work: Work, feeder: int) -> Work:
    """Work space for that feeder and the substations alone, in the room after the region.

    `place` is pointed at the copies, until the caller points it back.
    """
    nodes, place, tally = work.nodes, work.place, work.tally[0]
    copies, chords, copied = nodes[tally.nodes :], work.chords[tally.chords :], work.tally[1]
    copied.nodes = copied.chords = copied.swept = 0
    copied.whole, copied.tolerance, copied.most_sweeps = False, TOLERANCE_PU, _MOST_SWEEPS
    for at in range(tally.nodes):
        if nodes[at].feeder == feeder or nodes[at].feeder == 0:
            copies[copied.nodes] = nodes[at]
            if at > 0:
                place[nodes[at].bus] = copied.nodes
            if nodes[at].parent > 0:
                copies[copied.nodes].parent = place[nodes[nodes[at].parent].bus]
            copied.nodes += 1
    for loop in range(tally.chords):
        start, end = nodes[work.chords[loop].from_node], nodes[work.chords[loop].to_node]
        if start.feeder == feeder or end.feeder == feeder:
            chords[copied.chords] = work.chords[loop]
            chords[copied.chords].from_node, chords[copied.chords].to_node = place[start.bus], place[end.bus]
            copied.chords += 1
    for index in range(len(work.cuts)):
        bus = grid.curtailable[index].bus
        inside = holds(copies, place, copied, bus) and copies[place[bus]].feeder == feeder
        work.cuts[index].node = place[bus] if inside else 0
    return Work(
        work.closed,
        copies,
        place,
        chords,
        work.loop_matrix,
        work.cuts,
        work.regulation,
        work.sensitivity,
        work.tally[1:],
    )


@inlined
def _cut_back(grid: Grid, feeder: Work) -> int:
    """Cut the unit that relieves the excess most steeply, again and again. Give the number of cuts."""
    excess, made = solve_and_score(grid, feeder), 0
    while excess > 0 and made < _CUTS_PER_UNIT * len(feeder.cuts):
        diverged = not feeder.tally[0].converged
        best, steepest = -1, _LEAST_SLOPE
        for index in range(len(feeder.cuts)):
            unit, cut = grid.curtailable[index], feeder.cuts[index]
            room, before = unit.most - unit.least - cut.power, cut.power
            if cut.node and room > _PRECISION * unit.most:
                probe = room if diverged else room * _PROBE
                _set_cut(unit, cut, feeder.nodes, before + probe)
                slope = (excess - solve_and_score(grid, feeder)) / probe
                _set_cut(unit, cut, feeder.nodes, before)
                if slope > steepest * _CLEARLY_STEEPER:
                    best, steepest = index, slope
        if best < 0:
            break
        unit, cut = grid.curtailable[best], feeder.cuts[best]
        step, before = unit.most - unit.least - cut.power, cut.power
        made += 1
        cut.order = made
        for _ in range(_MOST_HALVINGS):  # A full cut may overshoot into another violation.
            _set_cut(unit, cut, feeder.nodes, before + step)
            if solve_and_score(grid, feeder) < excess:
                break
            step /= 2
        excess = feeder.tally[0].excess
    return made


@inlined
def _give_back(grid: Grid, feeder: Work, index: int) -> None:
    """Bisect for the smallest cut of one unit that leaves the excess no higher."""
    unit, cut = grid.curtailable[index], feeder.cuts[index]
    allowed = solve_and_score(grid, feeder) * (1 + _PRECISION)
    low, high, trial, first = 0.0, cut.power, 0.0, cut.power
    while high - low > _PRECISION * unit.most:
        _set_cut(unit, cut, feeder.nodes, trial)
        if solve_and_score(grid, feeder) <= allowed:
            high = trial
        else:
            low = trial
        trial = (low + high) / 2
    _set_cut(unit, cut, feeder.nodes, min(first, high + _SPARE) if high else 0.0)


@inlined
def curtail(grid: Grid, work: Work) -> None:
    """Set the cuts of a region that was solved uncut, and take them off its nodes' generation."""
    nodes, cuts = work.nodes, work.cuts
    _label_feeders(grid.buses, work)
    for at in range(1, work.tally[0].nodes):  # Total each feeder's excess at its first node.
        if nodes[at].feeder != at:
            nodes[nodes[at].feeder].excess += nodes[at].excess
    for at in range(1, work.tally[0].nodes):
        if nodes[at].feeder != at or nodes[at].excess == 0:
            continue
        feeder = _copy_feeder(grid, work, at)
        for order in range(_cut_back(grid, feeder), 0, -1):
            for index in range(len(cuts)):
                if cuts[index].node and cuts[index].order == order:
                    _give_back(grid, feeder, index)
        for original in range(1, work.tally[0].nodes):
            work.place[nodes[original].bus] = original
        for index in range(len(cuts)):
            if cuts[index].node:
                unit = grid.curtailable[index]
                nodes[work.place[unit.bus]].demand += times(unit.direction, cuts[index].power)
        work.tally[0].swept += feeder.tally[0].swept
