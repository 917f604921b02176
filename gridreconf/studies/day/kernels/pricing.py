"""Estimating a loop's exchanges over a stretch of the day, with every load's current held as it is.

Closing a tie and opening the branch above bus u moves u's current x to the loop's other side. In each
sample the loss then changes by R |x|² - 2 Re(conj(x) E), where R is the loop's resistance and E is
Σ r J down u's side less that down the other (Civanlar et al. 1988).
"""

from gridreconf.powerflow.jit import helper
from gridreconf.powerflow.kernels.phasors import square, times
from gridreconf.powerflow.kernels.records import ISLAND, Grid
from gridreconf.studies.day.kernels.records import HELD, DayLoads, StretchWalk


@helper
def _price_island(loads: DayLoads, walk: StretchWalk, root: int, first: int, end: int, sign: float) -> None:
    """Add the change in unused energy and overload of an island that gains (+1) or loses each candidate."""
    run, power = walk.run[0], walk.power[HELD]
    for case in range(run.samples):
        sample = walk.samples[case]
        most = loads.unit_records[sample.period * len(loads.unit_buses) + loads.unit_slot[root]].output_max
        spare = most - (power[root, case] if walk.held[root].branch < 0 else 0.0)
        unused, overload = sample.hours * run.dg_weight, -sample.severity * run.penalty / max(most, 1e-3)
        standing = max(unused * spare, overload * spare)
        for at in range(first, end):
            left = spare - sign * power[walk.candidates[at].bus, case]
            walk.candidates[at].energy += max(unused * left, overload * left) - standing


@helper
def _sum_side(walk: StretchWalk, bus: int, top: int, sign: float) -> float:
    """Add a side's Σ r J to the drop round the loop, and give its resistance."""
    resistance = 0.0
    while bus != top:
        place = walk.held[bus]
        resistance += place.r
        for case in range(walk.run[0].samples):
            walk.drop[case] += times(walk.current[HELD, bus, case], sign * place.r)
        bus = place.parent
    return resistance


@helper
def _tops(walk: StretchWalk, one: int, other: int) -> tuple[int, int]:
    """Where the paths up from two buses meet; or else their two roots."""
    run, held = walk.run[0], walk.held
    run.stamp += 1
    walk.mark[one] = run.stamp
    while held[one].branch >= 0:
        one = held[one].parent
        walk.mark[one] = run.stamp
    while walk.mark[other] != run.stamp and held[other].branch >= 0:
        other = held[other].parent
    return (other if walk.mark[other] == run.stamp else one), other


@helper
def tie_ends(grid: Grid, tie: int) -> tuple[int, int]:
    """A branch's two buses, or a unit's bus twice."""
    if tie < len(grid.branches):
        return grid.branches[tie].from_bus, grid.branches[tie].to_bus
    return tie - len(grid.branches), tie - len(grid.branches)


@helper
def price_exchanges(grid: Grid, loads: DayLoads, walk: StretchWalk, tie: int) -> int:
    """List what could open if this switch closed, each with its estimate. Give their number."""
    run, held, is_unit = walk.run[0], walk.held, tie >= len(grid.branches)
    end, far_end = tie_ends(grid, tie)
    if is_unit:
        top, far_top, loop_r, closing = end, end, 0.0, 0
        while held[top].branch >= 0:
            top = held[top].parent
    else:
        top, far_top = _tops(walk, end, far_end)
        loop_r, closing = grid.branches[tie].z.real * held[far_end].referral, walk.switches[tie].closing
    for case in range(run.samples):
        walk.drop[case] = 0j
    loop_r += _sum_side(walk, end, top, 1.0) + _sum_side(walk, far_end, far_top, -1.0)
    count = 0
    for side in range(1 if is_unit else 2):
        relieves = top != far_top and grid.buses[top].role == ISLAND
        bus, pull, first = end, 2.0 - 4.0 * side, count
        while bus != top or relieves:  # At an island's root, it is the unit that stops.
            branch = held[bus].branch
            operations = closing - (0 if bus == top else walk.switches[branch].closing)
            if (bus == top or walk.switches[branch].movable) and run.operations + operations <= run.room:
                loss = 0.0
                for case in range(run.samples):
                    moved, drop = walk.current[HELD, bus, case], walk.drop[case]
                    along = moved.real * drop.real + moved.imag * drop.imag
                    loss += walk.samples[case].hours * (loop_r * square(moved) - pull * along)
                energy = run.loss_weight * loss + run.price * operations
                walk.candidates[count].bus, walk.candidates[count].energy = bus, energy
                count += 1
            if bus == top:
                break
            bus = held[bus].parent
        if relieves:
            _price_island(loads, walk, top, first, count, -1.0)
        if top != far_top and grid.buses[far_top].role == ISLAND:
            _price_island(loads, walk, far_top, first, count, 1.0)
        end, top, far_top = far_end, far_top, top
    return count
