"""Solving a region, with curtailable units giving up only what the limits demand."""

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.phasors import times
from gridreconf.powerflow.kernels.records import Grid, Record, Work
from gridreconf.powerflow.kernels.scoring import solve_and_score
from gridreconf.powerflow.kernels.sweep import factor_loops
from gridreconf.powerflow.kernels.trees import holds

_PROBE = 1e-3  # share of a unit's range by which its effect on the excess is measured
_OUTSIDE, _UNCUT = -1, 0  # values of a cut's `order`, which otherwise says when it was made


@helper
def _set_cut(unit: Record, cut: Record, node: Record, power: float) -> None:
    node.demand += times(unit.direction, power - cut.power)
    cut.power = power


@inlined
def _cut_back(grid: Grid, work: Work) -> int:
    """Cut the unit that relieves the excess most steeply, again and again. Give the number of cuts."""
    excess, made = work.tally[0].excess, 0
    while excess > 0 and made < 4 * len(work.cuts):
        hopeless = not work.tally[0].converged
        best, steepest = -1, 1e-6
        for index in range(len(work.cuts)):
            unit, cut = grid.curtailable[index], work.cuts[index]
            room, before = unit.most - unit.least - cut.power, cut.power
            if cut.order != _OUTSIDE and room > 1e-9:
                node = work.nodes[work.place[unit.bus]]
                probe = room if hopeless else room * _PROBE
                _set_cut(unit, cut, node, before + probe)
                slope = (excess - solve_and_score(grid, work)) / probe
                _set_cut(unit, cut, node, before)
                if slope > steepest:
                    best, steepest = index, slope
        if best < 0:
            break
        unit, cut = grid.curtailable[best], work.cuts[best]
        step, before = unit.most - unit.least - cut.power, cut.power
        made += 1
        cut.order = made
        for _ in range(12):  # A full cut may overshoot into another violation.
            _set_cut(unit, cut, work.nodes[work.place[unit.bus]], before + step)
            if solve_and_score(grid, work) < excess:
                break
            step /= 2
        excess = work.tally[0].excess
    return made


@inlined
def _give_back(grid: Grid, work: Work, index: int) -> None:
    """Bisect for the smallest cut of one unit that leaves the excess no higher."""
    unit, cut = grid.curtailable[index], work.cuts[index]
    node = work.nodes[work.place[unit.bus]]
    allowed = solve_and_score(grid, work) * (1 + 1e-9)
    low, high, trial = 0.0, cut.power, 0.0
    while high - low > max(5 * work.tally[0].tolerance, 1e-8) * unit.most:
        _set_cut(unit, cut, node, trial)
        if solve_and_score(grid, work) <= allowed:
            high = trial
        else:
            low = trial
        trial = (low + high) / 2
    _set_cut(unit, cut, node, high)


@helper
def solve_region(grid: Grid, work: Work) -> None:
    """Solve and score the region that has been grown."""
    tally = work.tally[0]
    if tally.chords:
        factor_loops(grid.branches, work.nodes, work.chords, work.loop_matrix, tally)
    for index in range(len(work.cuts)):
        bus = grid.curtailable[index].bus
        live = holds(work.nodes, work.place, tally, bus) and not work.nodes[work.place[bus]].dead
        work.cuts[index].power, work.cuts[index].order = 0.0, _UNCUT if live else _OUTSIDE
    if solve_and_score(grid, work) == 0 or len(work.cuts) == 0:
        return
    for order in range(_cut_back(grid, work), 0, -1):
        for index in range(len(work.cuts)):
            if work.cuts[index].order == order:
                _give_back(grid, work, index)
    solve_and_score(grid, work)
    for index in range(len(work.cuts)):
        if work.cuts[index].order > _UNCUT:
            work.nodes[work.place[grid.curtailable[index].bus]].unused += work.cuts[index].power
            tally.unused += work.cuts[index].power
