"""Looking for other islands that fill their units.

Filling a unit is a knapsack problem over connected sets of buses. The good sets lie far apart, and a walk
hot enough to get from one to the next cannot tell them, since its losses are far from their least. So the
boundaries of one or two islands wander, hot, while the rest stays cool. Each *shape* (the islands' sets
of loads) that seems good and is new gets a quench: a short descent on estimates, under the true
objective. The best quenched state becomes the trial.
"""

import math

import numpy as np

from gridreconf.powerflow.jit import helper
from gridreconf.powerflow.kernels.records import Grid, Work
from gridreconf.search import tuning
from gridreconf.search.kernels.chance import below, scrambled
from gridreconf.search.kernels.keeping import objective
from gridreconf.search.kernels.records import FOCUS, INCUMBENT, MOVED, Lane, Log
from gridreconf.search.kernels.shaking import price_by_objective
from gridreconf.search.kernels.walking import estimated_unused, move_switch, take_step

_LOW_BITS = np.uint64(64 - tuning.REMEMBERED_SHAPES_LOG2)
_FROZEN = 1e-6  # of the walk's temperature


@helper
def _shape(grid: Grid, lane: Lane) -> np.uint64:
    """A hash of the islands' loads. It changes with each restart, which so forgets what was met."""
    shape = np.uint64(lane.run[0].restarts)
    for at in range(len(grid.roots) - lane.run[0].rules.islands, len(grid.roots)):
        shape = scrambled(shape + np.uint64(lane.tree[grid.roots[at]].shape))
    return shape


@helper
def _estimate(grid: Grid, lane: Lane) -> float:
    run, unused = lane.run[0], estimated_unused(grid, lane)
    return unused if unused == math.inf else objective(run.rules, run.walk.loss, unused, run.walk.operations)


@helper
def _quench(grid: Grid, work: Work, lane: Lane, log: Log) -> int:
    """Descend on estimates, under the true objective. Give the number of steps, which the log can undo."""
    run = lane.run[0]
    walk = run.walk
    hot = walk.temperature, walk.loss_price, walk.unused_price, walk.overload_price, walk.pinned_price
    price_by_objective(run)
    walk.overload_price = tuning.QUENCH_OVERLOAD_PRICE * max(walk.unused_price, walk.loss_price)
    walk.temperature *= _FROZEN
    first, moved = below(run, walk.focus), 0
    for step in range(first, first + tuning.QUENCH_SWEEPS * walk.focus):
        if move_switch(grid, work, lane, step % walk.focus, 1.0):
            log.quench[moved] = walk.undo
            moved += 1
    walk.temperature, walk.loss_price, walk.unused_price, walk.overload_price, walk.pinned_price = hot
    return moved


@helper
def reshape(grid: Grid, work: Work, lane: Lane, log: Log) -> None:
    """Make the trial of the best new shape that a walk meets, if any is acceptable.

    The screen adapts so that walking and quenching take equal time.
    """
    run, incumbent = lane.run[0], lane.scores[INCUMBENT]
    walk, focus, chosen = run.walk, lane.lists[FOCUS], lane.lists[MOVED]
    acceptable = _estimate(grid, lane) + walk.acceptance
    acceptable += walk.penalty * (incumbent.excess + incumbent.shortfall)
    least, start = acceptable, _shape(grid, lane)
    screen_step = tuning.SCREEN_STEP * run.scales.temperature
    for slot in range(walk.focus):
        chosen[slot] = focus[slot]
    for _ in range(walk.steps):
        run.screen = min(run.screen + screen_step, tuning.WIDEST_SCREEN * run.scales.temperature)
        moved = move_switch(grid, work, lane, below(run, walk.focus), tuning.INTERIOR_TEMPERATURE)
        if not (moved and walk.at_boundary and _estimate(grid, lane) < acceptable + run.screen):
            continue
        shape = _shape(grid, lane)
        if shape == start or log.shapes[shape >> _LOW_BITS] == shape:
            continue
        log.shapes[shape >> _LOW_BITS] = shape
        hot_loss, steps = walk.loss, _quench(grid, work, lane, log)
        run.screen -= screen_step * tuning.QUENCH_SWEEPS * walk.focus
        estimate = _estimate(grid, lane)
        if estimate < least and _shape(grid, lane) != start:
            least = estimate
            for slot in range(walk.focus):
                chosen[slot] = focus[slot]
        for step in range(steps - 1, -1, -1):  # From a quenched state the walk would not get far.
            undo = log.quench[step]
            take_step(grid, work, lane, undo.slot, undo.top, undo.end, undo.far_end)
        walk.loss = hot_loss
    for slot in range(walk.focus):
        work.closed[focus[slot]] = True
    for slot in range(walk.focus):
        work.closed[chosen[slot]] = False
