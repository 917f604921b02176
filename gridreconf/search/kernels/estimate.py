"""Exchanges on the assumption that every load keeps drawing the same current.

Close a tie between buses a and b, and open the branch above bus u on a's side. The current x of u's
subtree moves to b's side, and the loss changes by

    R |x|² - 2 Re(conj(x) (E_a - E_b))

where R is the loop's resistance and E is Σ r J over a side's branches. One walk round the loop
therefore prices all of its switches.
"""

import math

import numpy as np

from gridreconf.powerflow.jit import helper
from gridreconf.powerflow.kernels.phasors import square, times
from gridreconf.powerflow.kernels.records import ISLAND, VOID, Record, Records

_WORK_PER_BRANCH, _WORK_PER_LOOP = 7, 60


@helper
def _dot(one: complex, other: complex) -> float:
    return one.real * other.real + one.imag * other.imag


@helper
def _root_energy(root: Record, run: Record, power: float) -> float:
    """What it costs that a root gives this power. An island's limits are priced, not enforced."""
    if root.role == ISLAND:
        beyond = max(0.0, power - root.output_max, root.output_min - power)
        overload_price = run.overload_weight * max(run.guide_dg, run.least_overload_price)
        return float(run.guide_dg * max(0.0, root.output_max - power) + overload_price * beyond)
    return float(run.unserved_weight * power) if root.role == VOID else 0.0


@helper
def _climb(tree: Records, bus: int, top: int) -> tuple[float, complex]:
    """Σ r and Σ r J from a bus up to one of its ancestors."""
    resistance, drop = 0.0, 0j
    while bus != top:
        resistance += tree[bus].r
        drop += times(tree[bus].current, tree[bus].r)
        bus = tree[bus].parent
    return resistance, drop


@helper
def price_loop(
    buses: Records,
    tree: Records,
    switches: Records,
    candidates: Records,
    run: Record,
    line: Record,
    tie_r: float,
) -> int:
    """List the switches that could open if this tie closed, with their changes in loss and in energy."""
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
    run.loop_top = top
    side_r, side_drop = _climb(tree, line.from_bus, top)
    loop_r, count = side_r + other_r + tie_r, 0
    between_roots = run.valued and top != other_top
    for end in (line.from_bus, line.to_bus):
        pull, bus = times(side_drop - other_drop, 2.0), end
        above_r, above_drop, standing = side_r, side_drop, 0.0
        if between_roots:
            standing = _root_energy(buses[top], run, tree[top].power)
            standing += _root_energy(buses[other_top], run, tree[other_top].power)
        while bus != top:
            node = tree[bus]
            loss = loop_r * square(node.current) - _dot(node.current, pull)
            energy = run.guide_loss * loss
            if between_roots:
                above_r -= node.r
                above_drop -= times(node.current, node.r)
                relief = node.power + 2 * _dot(node.current, above_drop) - above_r * square(node.current)
                energy += _root_energy(buses[top], run, tree[top].power - relief) - standing
                energy += _root_energy(buses[other_top], run, tree[other_top].power + relief + loss)
            candidate = candidates[count]
            candidate.bus, candidate.end, candidate.loss, candidate.energy = bus, end, loss, energy
            count += switches[node.branch].movable
            bus = node.parent
            steps += 3 if between_roots else 1
        top, other_top, side_r, side_drop, other_drop = other_top, top, other_r, other_drop, side_drop
    run.spent += _WORK_PER_LOOP + _WORK_PER_BRANCH * steps
    return count


@helper
def _overload(line: Record, current: complex) -> float:
    return max(0.0, math.sqrt(square(current)) / line.rating - 1.0)


@helper
def overload_change(
    branches: Records, tree: Records, candidate: Record, far_end: int, tie: int, run: Record
) -> float:
    """By how much the exchange would raise the sum of its loop's overloads, as shares of the ratings."""
    moved = tree[candidate.bus].current
    change = _overload(branches[tie], moved)
    for end, shift in ((np.int64(candidate.end), -moved), (np.int64(far_end), moved)):
        bus = end
        while bus != run.loop_top and tree[bus].branch >= 0:
            line, current = branches[tree[bus].branch], tree[bus].current
            change += _overload(line, current + shift) - _overload(line, current)
            bus = tree[bus].parent
            run.spent += _WORK_PER_BRANCH
    return change


@helper
def load_path(tree: Records, bus: int, current: complex, power: float) -> None:
    """Add to the current and power of every branch from a bus up to its root, with the loss that follows."""
    while tree[bus].branch >= 0:
        node = tree[bus]
        power += node.r * (square(current) + 2 * _dot(current, node.current))
        node.current += current
        node.power += power
        bus = node.parent
    tree[bus].power += power


@helper
def exchange(tree: Records, candidate: Record, far_end: int, tie: int, tie_r: float) -> None:
    """Hang the candidate's subtree from the tie: the path from the tie's end up to it turns round."""
    top = candidate.bus
    moved = tree[top].current
    load_path(tree, tree[top].parent, -moved, -tree[top].power)
    bus, parent, branch, r, below_current, below_power = candidate.end, far_end, tie, tie_r, 0j, 0.0
    while parent != top:
        node = tree[bus]
        above, old_branch, old_r, old_current, old_power = (
            node.parent,
            node.branch,
            node.r,
            node.current,
            node.power,
        )
        node.power = old_power - old_r * square(old_current) - below_power  # its own and its laterals'
        node.parent, node.branch, node.r, node.current = parent, branch, r, moved - below_current
        parent, bus, branch, r, below_current, below_power = (
            bus,
            above,
            old_branch,
            old_r,
            old_current,
            old_power,
        )
    bus, power = top, 0.0
    while bus != far_end:
        node = tree[bus]
        power += node.power + node.r * square(node.current)
        node.power = power
        bus = node.parent
    load_path(tree, far_end, moved, power)
