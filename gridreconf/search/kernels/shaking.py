"""Beginning and ending shakes: the neighbourhood schedule of the VNS."""

import math

from gridreconf.powerflow.jit import helper
from gridreconf.powerflow.kernels.phasors import square, times
from gridreconf.powerflow.kernels.records import SUBSTATION, Grid, Record, Work
from gridreconf.search.kernels.chance import below, log_uniform, uniform
from gridreconf.search.kernels.estimate import load_path
from gridreconf.search.kernels.keeping import rank, score_of
from gridreconf.search.kernels.records import (
    BEST,
    EXACT_WALK,
    FOCUS,
    HELD,
    HOME,
    MERGE,
    OFFER,
    QUEUE,
    RESTART,
    SEEDS,
    SETTLING,
    STEPPING,
    WALK,
    WALKING,
    Lane,
)

# In the descent a limit outweighs any gain.
_HARD = 1e12


@helper
def guide_by_objective(run: Record) -> None:
    """Let estimates price the true objective, with a term of weight 0 counting just enough to be seen."""
    run.guide_loss, run.guide_dg = max(run.loss_weight, 1e-4), max(run.dg_weight, 1e-7)
    run.penalty, run.steps = _HARD, 0


@helper
def propose(work: Work, lane: Lane, row: int) -> None:
    """Make one of the lane's other configurations the trial, so that its better parts are taken over."""
    run = lane.run[0]
    run.seeds, run.phase, run.allowance, run.tie = 0, SETTLING, 0.0, -1
    for branch in range(len(work.closed)):
        work.closed[branch] = lane.masks[row, branch]
        if work.closed[branch] and not lane.masks[HELD, branch]:
            lane.lists[SEEDS, run.seeds] = branch
            run.seeds += 1
    run.spent += 2 * len(work.closed)


@helper
def copy_state(lane: Lane, source: int, target: int) -> None:
    for branch in range(lane.masks.shape[1]):
        lane.masks[target, branch] = lane.masks[source, branch]
    lane.scores[target] = lane.scores[source]


@helper
def _focus_on_all(lane: Lane) -> None:
    run = lane.run[0]
    for branch in range(len(lane.switches)):
        if not lane.masks[HELD, branch] and lane.switches[branch].movable:
            lane.lists[FOCUS, run.focus] = branch
            run.focus += 1
    run.spent += len(lane.switches)


@helper
def _focus_nearby(grid: Grid, lane: Lane, reach: int) -> None:
    """Gather the open switches nearest to a random one, short of substations."""
    run, lists, tree = lane.run[0], lane.lists, lane.tree
    first, strained = 0, lane.scores[HELD].excess > 0
    for _ in range(8 if strained else 1):  # Look first where limits are broken.
        first = below(run, len(lane.switches))
        while lane.masks[HELD, first] or not lane.switches[first].movable:
            first = below(run, len(lane.switches))
        if (
            lane.books[grid.branches[first].from_bus].strain + lane.books[grid.branches[first].to_bus].strain
            > 0
        ):
            break
    line = grid.branches[first]
    start = line.to_bus if grid.buses[line.from_bus].role >= SUBSTATION else line.from_bus
    run.stamp += 2  # A bus is marked with the lower stamp once queued, and the higher once looked at.
    lists[QUEUE, 0], tree[start].mark = start, run.stamp - 1
    done, queued = 0, 1
    while done < queued and run.focus < reach:
        bus = lists[QUEUE, done]
        done += 1
        tree[bus].mark = run.stamp
        for link in range(grid.buses[bus].first_link, grid.buses[bus].end_link):
            other, branch = grid.links[link].bus, grid.links[link].branch
            if tree[other].mark == run.stamp or not (
                lane.masks[HELD, branch] or lane.switches[branch].movable
            ):
                continue
            if not lane.masks[HELD, branch]:
                lists[FOCUS, run.focus] = branch
                run.focus += 1
            if tree[other].mark < run.stamp - 1 and grid.buses[other].role < SUBSTATION:
                lists[QUEUE, queued], tree[other].mark = other, run.stamp - 1
                queued += 1
    run.spent += 15 * done


@helper
def _lean_on_violations(grid: Grid, lane: Lane, loss_scale: float) -> None:
    """Distort the estimates, so that a walk which sees only losses also relieves what is violated.

    An overloaded branch gets more resistance. A bus beyond its voltage limits gets a phantom load d,
    in phase with its feeder's current, which adds 2 d Σ r J to the loss: a price on its voltage drop.
    The strength is drawn at random, since the right multiplier is not known.
    """
    run, tree, held = lane.run[0], lane.tree, lane.held_tree
    strength = log_uniform(run, 0.03, 3.0)
    run.watched, run.distorted = False, True
    for bus in range(len(tree)):
        book, node = lane.books[bus], held[bus]
        if book.excess == 0 or book.strain == 0 or node.branch < 0:
            continue
        share = strength * book.excess / book.strain
        if square(node.current) * book.gain > (0.98 * grid.branches[node.branch].rating) ** 2:
            tree[bus].r += 3 * share * loss_scale / square(node.current)
        else:
            while held[node.parent].branch >= 0:
                node = held[node.parent]
            load_path(tree, bus, times(node.current, share), 0.0)
            run.spent += 200
    run.spent += 6 * len(tree)


@helper
def _next_row(lane: Lane) -> Record:
    """After a gain go back to the first neighbourhood; after enough fruitless tries, on to the next."""
    run = lane.run[0]
    gained = rank(run, score_of(lane.scores[HELD]), score_of(lane.scores[HOME])) < -1
    if gained and lane.shakes[run.row].kind != MERGE:
        run.row = run.fruitless = 0
    while run.fruitless + uniform(run) >= lane.shakes[run.row].tries:
        run.row, run.fruitless = (run.row + 1) % len(lane.shakes), 0
    run.fruitless += 1
    return lane.shakes[run.row]


@helper
def begin_shake(grid: Grid, work: Work, lane: Lane) -> None:
    run, shake = lane.run[0], _next_row(lane)
    run.k = shake.k
    run.shakes += 1
    copy_state(lane, HELD, HOME)
    run.spent += 200 + len(work.closed) // 8
    if shake.kind == MERGE:
        shared_is_better = rank(run, score_of(lane.scores[OFFER]), score_of(lane.scores[BEST])) < 0
        propose(work, lane, OFFER if shared_is_better else BEST)
        return
    run.focus, run.tie = 0, -1
    if shake.reach:
        _focus_nearby(grid, lane, shake.reach)
    else:
        _focus_on_all(lane)
    run.seeds = 0 if shake.kind == EXACT_WALK else run.focus
    for at in range(run.seeds):
        lane.lists[SEEDS, at] = lane.lists[FOCUS, at]
    run.steps = math.ceil(shake.sweeps * run.focus)
    run.temperature = log_uniform(run, shake.coolest, shake.hottest)
    run.cooling = math.exp(math.log(min(1.0, shake.last / run.temperature)) / max(1, run.steps))
    run.guide_loss = max(run.loss_weight, run.least_loss_weight)
    run.dg_trend, run.least_overload_price = 1.0, run.guide_loss * log_uniform(run, 0.005, 0.2)
    if shake.dg_heat > 0:
        dg_heat = shake.dg_heat * log_uniform(run, 0.5, 2.0)
        run.guide_dg = run.temperature / dg_heat
        run.dg_trend = run.cooling * math.exp(math.log(dg_heat / shake.dg_last) / max(1, run.steps))
    run.penalty = run.excess_weight * log_uniform(run, 0.03, 30.0)
    run.walk_loss, run.operations = lane.scores[HELD].loss, lane.scores[HELD].operations
    run.allowance = math.inf if shake.kind == RESTART else shake.slack
    run.phase = STEPPING if shake.kind == EXACT_WALK else WALKING
    run.watched = run.distorted = shake.reach == 0 and shake.kind != EXACT_WALK
    run.heeding = run.rated and uniform(run) < 0.6
    run.priced = run.cap < len(work.closed) and uniform(run) < 0.5
    if shake.kind == WALK and lane.scores[HELD].excess > 0 and not run.valued and uniform(run) < 0.8:
        _lean_on_violations(grid, lane, shake.hottest / run.guide_loss)
    run.looked_at = run.credit = run.spent
