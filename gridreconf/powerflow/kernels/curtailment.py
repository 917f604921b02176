"""Curtailable units give up only what the limits demand.

The aim is the least excess, and with that the least total cut. Successive linear programming finds a local
optimum: measure how each limit answers to each cut, take the best step, and measure again.

Each feeder is curtailed alone, on a copy, and always to the same precision. So its cuts are the same
whatever else the region holds, and a search that solves one feeder agrees with a flow of the whole.
"""

import math

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.phasors import times
from gridreconf.powerflow.kernels.records import SUBSTATION, Buses, Grid, Table, Variables, Work
from gridreconf.powerflow.kernels.scoring import read_limits, solve_and_score
from gridreconf.powerflow.kernels.simplex import EXCESS_PRICE, best_steps
from gridreconf.powerflow.kernels.trees import holds
from gridreconf.powerflow.linking import linked

_TOLERANCE_PU = 1e-11  # tight, so that the sweep's own error is never taken for a unit's effect
_MOST_SWEEPS = 500
_PROBE = 1e-4  # share of the feeder's largest possible cut, by which each unit's effect is measured
_PRECISION = 1e-7  # of the total cut, as such a share; and of an excess that cannot be mended
_SLACK = 1e-8  # excess that is let pass: half of what scoring does, so that rounding leaves the limit met
_NO_CUT = 1e-12  # MW: less is rounding
_MOST_STEPS = 60  # three or four are usual; where the limits are curved, each halves the error
# A unit's move limit shrinks when it turns back, and grows when it goes on. Their product is below 1.
_SHRINK, _GROW = 0.5, 1.5
_STARTS = (0.0, 1.0, 0.5, 0.75, 0.25)  # shares of the largest cuts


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
def _copy_feeder(work: Work, feeder: int) -> Work:
    """Work space for that feeder and the substations alone, in the room after the region.

    `place` is pointed at the copies, until the caller points it back.
    """
    nodes, place, tally = work.nodes, work.place, work.tally[0]
    copies, chords, copied = nodes[tally.nodes :], work.chords[tally.chords :], work.tally[1]
    copied.nodes = copied.chords = copied.swept = 0
    copied.whole, copied.tolerance, copied.most_sweeps = False, _TOLERANCE_PU, _MOST_SWEEPS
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
    return Work(
        work.closed,
        copies,
        place,
        chords,
        work.loop_matrix,
        work.cuts,
        work.programme,
        work.regulation,
        work.sensitivity,
        work.tally[1:],
    )


@inlined
def _list_units(grid: Grid, work: Work, feeder: int) -> int:
    """Give a variable to each unit of the feeder that has power to give up. Give their number."""
    units = 0
    for index in range(len(grid.curtailable)):
        unit = grid.curtailable[index]
        inside = holds(work.nodes, work.place, work.tally[0], unit.bus)
        if inside and work.nodes[work.place[unit.bus]].feeder == feeder and unit.most > unit.least:
            each = work.programme.variables[units]
            each.unit, each.room, each.best = index, unit.most - unit.least, 0.0
            units += 1
    return units


@helper
def _take_step(variables: Variables, limits: Table, edges: Table, units: int, count: int) -> float:
    """Move the cuts as the linear programme says, within their move limits. Give the excess foreseen."""
    for at in range(units):
        each = variables[at]
        each.low, each.high = -min(each.cut, each.move_limit), min(each.room - each.cut, each.move_limit)
    foreseen = best_steps(variables, limits, edges, units, count)
    for at in range(units):
        each = variables[at]
        step = min(max(each.step, each.low), each.high)
        if step * each.last_step < 0:
            each.move_limit = _SHRINK * min(each.move_limit, max(abs(step), abs(each.last_step)))
        elif abs(step) > _SHRINK * each.move_limit:
            each.move_limit *= _GROW
        each.cut = each.cut + step if each.cut + step > _NO_CUT else 0.0
        each.last_step = step
    return foreseen


@inlined
def _linearise(grid: Grid, feeder: Work, units: int, probe: float) -> int:
    """Fill the table of limits at the variables' cuts. Give their number, or 0 if a flow diverges."""
    variables, limits = feeder.programme.variables, feeder.programme.limits
    count = 0
    for row in range(units + 1):
        for at in range(units):
            each = variables[at]
            unit, cut = grid.curtailable[each.unit], feeder.cuts[each.unit]
            power = each.cut + probe if row == 1 + at else each.cut
            feeder.nodes[feeder.place[unit.bus]].demand += times(unit.direction, power - cut)
            feeder.cuts[each.unit] = power
        solve_and_score(grid, feeder)
        if not feeder.tally[0].converged:
            return 0
        count = read_limits(grid.buses, feeder.nodes, feeder.chords, feeder.tally[0], limits[row])
        if row > 0:
            for limit in range(count):
                limits[row, limit] = (limits[row, limit] - limits[0, limit]) / probe
    return count


@inlined
def _find_cuts(grid: Grid, feeder: Work, units: int) -> None:
    """Leave the best cuts in the variables.

    The excess is only nearly convex: a voltage peaks and falls again as a unit gives more. So a descent
    from no cuts that ends beyond the limits is followed by one from full cuts. Further starts serve only
    where flows diverge.
    """
    variables, limits, edges = feeder.programme
    largest, least_cost, least_excess, descents = 0.0, math.inf, math.inf, 0
    for at in range(units):
        largest = max(largest, variables[at].room)
    for share in _STARTS:
        for at in range(units):
            each = variables[at]
            each.cut, each.move_limit, each.last_step = share * each.room, each.room, 0.0
        for steps in range(_MOST_STEPS):
            count = _linearise(grid, feeder, units, _PROBE * largest)
            if count == 0 and steps == 0:
                break
            if count == 0:
                _step_back(variables, units)
                continue
            if steps == 0:
                descents += 1
            excess, total = 0.0, _total_cut(variables, units)
            for limit in range(count):
                excess += max(0.0, limits[0, limit])
            cost = total + EXCESS_PRICE * max(0.0, excess - _SLACK)
            if cost < least_cost:
                least_cost, least_excess = cost, excess
                for at in range(units):
                    variables[at].best = variables[at].cut
            relief = excess - _take_step(variables, limits, edges, units, count)
            saving = total - _total_cut(variables, units)
            if relief <= _SLACK + _PRECISION * excess and saving <= _PRECISION * largest:
                break
        if least_excess <= 2 * _SLACK or descents == 2:
            break


@helper
def _total_cut(variables: Variables, units: int) -> float:
    total = 0.0
    for at in range(units):
        total += variables[at].cut
    return total


@helper
def _step_back(variables: Variables, units: int) -> None:
    """Undo half of a step that went where the flow diverges."""
    for at in range(units):
        each = variables[at]
        each.last_step /= 2
        each.cut -= each.last_step
        each.move_limit /= 2


@inlined
def _solve_with_cuts(grid: Grid, work: Work) -> None:
    """The cuts leave the state on its limits, where a looser flow could find it beyond them."""
    tally = work.tally[0]
    usual, tally.tolerance = tally.tolerance, _TOLERANCE_PU
    solve_and_score(grid, work)
    tally.tolerance = usual
    for index in range(len(work.cuts)):
        if work.cuts[index] > 0:
            work.nodes[work.place[grid.curtailable[index].bus]].unused += work.cuts[index]
            tally.unused += work.cuts[index]


@linked
def curtail(grid: Grid, work: Work) -> None:
    """Set the cuts of a region that was solved uncut, and solve it with them."""
    nodes = work.nodes
    _label_feeders(grid.buses, work)
    for at in range(1, work.tally[0].nodes):  # Total each feeder's excess at its first node.
        if nodes[at].feeder != at:
            nodes[nodes[at].feeder].excess += nodes[at].excess
    for at in range(1, work.tally[0].nodes):
        if nodes[at].feeder != at or nodes[at].excess == 0:
            continue
        units = _list_units(grid, work, at)
        if units == 0:
            continue
        _find_cuts(grid, _copy_feeder(work, at), units)
        for original in range(1, work.tally[0].nodes):
            work.place[nodes[original].bus] = original
        for index in range(units):
            each = work.programme.variables[index]
            unit = grid.curtailable[each.unit]
            work.cuts[each.unit] = each.best
            nodes[work.place[unit.bus]].demand += times(unit.direction, each.best)
        work.tally[0].swept += work.tally[1].swept
    _solve_with_cuts(grid, work)
