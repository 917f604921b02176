"""Exchanges on the assumption that every load keeps drawing the same current.

Close a tie between buses a and b, and open the branch above bus u on a's side. The current x of u's
subtree moves to b's side, and the loss changes by

    R |x|² - 2 Re(conj(x) (E_a - E_b))

where R is the loop's resistance and E is Σ r J over a side's branches. One walk round the loop
therefore prices all of its switches.
"""

import math

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.phasors import square, times
from gridreconf.powerflow.kernels.records import ISLAND, SHEDDING, Branches, BranchRecord, Buses, Grid
from gridreconf.powerflow.typed_records import RecordArray
from gridreconf.search import tuning
from gridreconf.search.kernels.records import BusTerms, Candidate, Candidates, Lane, Run, Switches, Tree, Walk


@helper
def _dot(one: complex, other: complex) -> float:
    return one.real * other.real + one.imag * other.imag


@helper
def _root_energy(role: int, root: BusTerms, walk: Walk, power: float) -> float:
    """What it costs that a root gives this power. An island's limits are priced, not enforced."""
    if role == ISLAND:
        beyond = max(0.0, power - root.ceiling, root.floor - power)
        energy = walk.unused_price * max(0.0, root.ceiling - power) + walk.overload_price * beyond
        return energy * (walk.pinned_price if root.pinned else 1.0)
    return tuning.UNSERVED_PRICE * power if role == SHEDDING else 0.0


@helper
def _climb(tree: Tree, bus: int, top: int) -> tuple[float, complex]:
    """Σ r and Σ r J from a bus up to one of its ancestors."""
    resistance, drop = 0.0, 0j
    while bus != top:
        resistance += tree[bus].r
        drop += times(tree[bus].current, tree[bus].r)
        bus = tree[bus].parent
    return resistance, drop


@inlined
def tie_resistance(grid: Grid, lane: Lane, tie: int) -> float:
    return grid.branches[tie].z.real * lane.figures[grid.branches[tie].to_bus].referral


@inlined
def price_loop(grid: Grid, lane: Lane, tie: int) -> int:
    """List the switches that could open if this tie closed, with their changes in loss and in energy."""
    arrays = grid.buses, lane.terms, lane.switches, lane.tree, lane.candidates
    return _price_loop(*arrays, lane.run[0], grid.branches[tie], tie, tie_resistance(grid, lane, tie))


@helper
def _price_loop(
    buses: Buses,
    terms: RecordArray[BusTerms],
    switches: Switches,
    tree: Tree,
    candidates: Candidates,
    run: Run,
    line: BranchRecord,
    tie: int,
    tie_r: float,
) -> int:
    """It takes only the arrays that it needs, since it is called millions of times a second."""
    walk = run.walk
    run.stamp += 1
    top, steps = line.from_bus, 0
    tree[top].mark = run.stamp
    while tree[top].branch >= 0:
        top = tree[top].parent
        tree[top].mark = run.stamp
        steps += 1
    other_top, other_r, other_drop = line.to_bus, 0.0, 0j
    while tree[other_top].mark != run.stamp and tree[other_top].branch >= 0:
        other_r += tree[other_top].r
        other_drop += times(tree[other_top].current, tree[other_top].r)
        other_top = tree[other_top].parent
    if tree[other_top].mark == run.stamp:
        top = other_top
    side_r, side_drop = _climb(tree, line.from_bus, top)
    loop_r, count = side_r + other_r + tie_r, 0
    at_boundary = run.rules.priced_roots and top != other_top
    walk.loop_top, walk.at_boundary = top, at_boundary
    loss_price, operation_price = walk.loss_price, walk.operation_price
    closing = -operation_price * switches[tie].opening_cost
    for end in (line.from_bus, line.to_bus):
        pull, bus = times(side_drop - other_drop, 2.0), end
        above_r, above_drop, standing, role, other_role = side_r, side_drop, 0.0, 0, 0
        if at_boundary:
            role, other_role = buses[top].role, buses[other_top].role
            standing = _root_energy(role, terms[top], walk, tree[top].power)
            standing += _root_energy(other_role, terms[other_top], walk, tree[other_top].power)
        while bus != top:
            node = tree[bus]
            switch = switches[node.branch]
            loss = loop_r * square(node.current) - _dot(node.current, pull)
            energy = loss_price * loss + closing + operation_price * switch.opening_cost
            if at_boundary:
                above_r -= node.r
                above_drop -= times(node.current, node.r)
                relief = node.power + 2 * _dot(node.current, above_drop) - above_r * square(node.current)
                taken = tree[other_top].power + relief + loss
                energy += _root_energy(role, terms[top], walk, tree[top].power - relief) - standing
                energy += _root_energy(other_role, terms[other_top], walk, taken)
            candidate = candidates[count]
            candidate.bus, candidate.end, candidate.loss, candidate.energy = bus, end, loss, energy
            count += switch.movable
            bus = node.parent
            steps += 3 if at_boundary else 1
        top, other_top, side_r, side_drop, other_drop = other_top, top, other_r, other_drop, side_drop
    run.spent += tuning.WORK_PER_LOOP + tuning.WORK_PER_BRANCH * steps
    return count


@helper
def _overload(line: BranchRecord, current: complex, peak: float) -> float:
    return max(0.0, peak * math.sqrt(square(current)) / line.rating - 1.0)


@helper
def overload_change(
    branches: Branches, tree: Tree, run: Run, tie: int, choice: Candidate, far_end: int
) -> float:
    """By how much the exchange would raise the sum of its loop's overloads, as shares of the ratings."""
    moved, peak = tree[choice.bus].current, 1 + run.rules.rise
    change = _overload(branches[tie], moved, peak)
    for side in range(2):
        bus, shift = (far_end, moved) if side else (choice.end + 0, -moved)
        while bus != run.walk.loop_top and tree[bus].branch >= 0:
            line, current = branches[tree[bus].branch], tree[bus].current
            change += _overload(line, current + shift, peak) - _overload(line, current, peak)
            bus = tree[bus].parent
            run.spent += tuning.WORK_PER_BRANCH
    return change


@helper
def load_path(tree: Tree, bus: int, current: complex, power: float, shape: int) -> None:
    """Add a load to every branch from a bus up to its root, with the loss that follows."""
    while tree[bus].branch >= 0:
        node = tree[bus]
        power += node.r * (square(current) + 2 * _dot(current, node.current))
        node.current += current
        node.power += power
        node.shape += shape
        bus = node.parent
    tree[bus].power += power
    tree[bus].shape += shape


@helper
def exchange(tree: Tree, top: int, end: int, far_end: int, tie: int, tie_r: float) -> None:
    """Hang the subtree of `top` from the tie: the path from the tie's `end` up to it turns round."""
    moved, moved_shape = tree[top].current, tree[top].shape
    load_path(tree, tree[top].parent, -moved, -tree[top].power, -moved_shape)
    bus, parent, branch, r = end, far_end, tie, tie_r
    below_current, below_power, below_shape = 0j, 0.0, 0
    while parent != top:
        node = tree[bus]
        own_power = node.power - node.r * square(node.current) - below_power  # and its laterals'
        node.power, below_power = own_power, node.power
        node.current, below_current = moved - below_current, node.current
        node.shape, below_shape = moved_shape - below_shape, node.shape
        node.branch, branch = branch, node.branch
        node.r, r = r, node.r
        node.parent, parent, bus = parent, bus, node.parent
    bus, power = top, 0.0
    while bus != far_end:
        node = tree[bus]
        power += node.power + node.r * square(node.current)
        node.power = power
        bus = node.parent
    load_path(tree, far_end, moved, power, moved_shape)
