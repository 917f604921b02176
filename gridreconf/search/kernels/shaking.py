"""Beginning and ending shakes: the neighbourhood schedule of the VNS."""

import math

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.phasors import square, times
from gridreconf.powerflow.kernels.records import SUBSTATION, Grid, Work
from gridreconf.search import tuning
from gridreconf.search.kernels import records
from gridreconf.search.kernels.chance import below, log_uniform, uniform
from gridreconf.search.kernels.estimate import load_path
from gridreconf.search.kernels.keeping import copy_state, objective, rank, read
from gridreconf.search.kernels.records import (
    BEST,
    FOCUS,
    INCUMBENT,
    ORIGIN,
    QUEUE,
    SEEDS,
    SHARED,
    SINCE_RESTART,
    Lane,
    Run,
)
from gridreconf.search.tuning import EXACT_WALK, MERGE, RESHAPE, RESTART, WALK, Shake


@helper
def price_by_objective(run: Run) -> None:
    """Let estimates price the true objective."""
    walk, rules = run.walk, run.rules
    walk.loss_price = max(rules.loss_weight, tuning.TIE_BREAK_LOSS)
    walk.unused_price = max(rules.dg_weight, tuning.TIE_BREAK_DG)
    walk.overload_price = tuning.OVERLOAD_PRICE * walk.unused_price
    walk.operation_price, walk.pinned_price = rules.operation_weight, 1.0


@helper
def propose(work: Work, lane: Lane, row: int) -> None:
    """Make one of the lane's other configurations the trial, so that its better parts are taken over."""
    run = lane.run[0]
    trial = run.trial
    run.phase, trial.seeds, trial.allowance, trial.tie = records.SETTLING, 0, 0.0, -1
    for branch in range(len(work.closed)):
        work.closed[branch] = lane.closed[row, branch]
        if work.closed[branch] and not lane.closed[INCUMBENT, branch]:
            lane.lists[SEEDS, trial.seeds] = branch
            trial.seeds += 1
    run.spent += tuning.WORK_PER_COPY * len(work.closed)


@inlined
def accepts_outcome(lane: Lane) -> bool:
    """Whether to go on from what the shake led to, though it may be worse than its origin."""
    run, now, origin = lane.run[0], lane.scores[INCUMBENT], lane.scores[ORIGIN]
    if now.excess > origin.excess or now.shortfall > origin.shortfall or run.walk.acceptance == 0:
        return run.walk.acceptance == math.inf
    rise = objective(
        run.rules, now.loss - origin.loss, now.unused - origin.unused, now.operations - origin.operations
    )
    return rise < run.walk.acceptance


@inlined
def _queue_a_tie(grid: Grid, lane: Lane) -> int:
    """Queue an end of a random open switch; if limits are broken, of one near them if it can be found."""
    run, incumbent, figures = lane.run[0], lane.scores[INCUMBENT], lane.figures
    tie = 0
    for _ in range(tuning.DRAWS_FOR_A_VIOLATION if incumbent.excess + incumbent.shortfall > 0 else 1):
        tie = below(run, len(lane.switches))
        while lane.closed[INCUMBENT, tie] or not lane.switches[tie].movable:
            tie = below(run, len(lane.switches))
        line = grid.branches[tie]
        if figures[line.from_bus].region_excess + figures[line.to_bus].region_excess > 0:
            break
    line = grid.branches[tie]
    lane.lists[QUEUE, 0] = line.to_bus if grid.buses[line.from_bus].role >= SUBSTATION else line.from_bus
    return 1


@inlined
def _queue_islands(grid: Grid, lane: Lane) -> int:
    """Queue the roots of one island or a few, and pin the others. Give their number."""
    run, queued = lane.run[0], 0
    first = len(grid.roots) - run.rules.islands
    for at in range(first, len(grid.roots)):
        lane.terms[grid.roots[at]].pinned = True
    while queued == 0 or uniform(run) < tuning.FREE_ANOTHER_ISLAND:
        root = grid.roots[first + below(run, run.rules.islands)]
        if lane.terms[root].pinned:
            lane.terms[root].pinned, lane.lists[QUEUE, queued] = False, root
            queued += 1
    return queued


@helper
def _choose_focus(grid: Grid, lane: Lane, shake: Shake) -> None:
    """Gather all open switches; or those nearest to a random one or to islands, short of substations."""
    run, lists, tree, closed = lane.run[0], lane.lists, lane.tree, lane.closed[INCUMBENT]
    walk, done, queued = run.walk, 0, 0
    walk.focus = 0
    if run.rules.islands and (shake.kind == RESHAPE or shake.kind == RESTART):
        queued = _queue_islands(grid, lane)
    if shake.reach == tuning.ALL:
        for branch in range(len(closed)):
            if not closed[branch] and lane.switches[branch].movable:
                lists[FOCUS, walk.focus] = branch
                walk.focus += 1
        run.spent += len(closed)
        return
    queued = queued if queued else _queue_a_tie(grid, lane)
    run.stamp += 2  # A bus is marked with the lower stamp once queued, and the higher once looked at.
    for at in range(queued):
        tree[lists[QUEUE, at]].mark = run.stamp - 1
    while done < queued and walk.focus < shake.reach:
        bus = lists[QUEUE, done]
        done += 1
        tree[bus].mark = run.stamp
        for link in range(grid.buses[bus].first_link, grid.buses[bus].end_link):
            other, branch = grid.links[link].bus, grid.links[link].branch
            if tree[other].mark == run.stamp or not (closed[branch] or lane.switches[branch].movable):
                continue
            if not closed[branch]:
                lists[FOCUS, walk.focus] = branch
                walk.focus += 1
            if tree[other].mark < run.stamp - 1 and grid.buses[other].role < SUBSTATION:
                lists[QUEUE, queued], tree[other].mark = other, run.stamp - 1
                queued += 1
    run.spent += tuning.WORK_PER_VISIT * done


@helper
def _add_penalty_loads(grid: Grid, lane: Lane, loss_scale: float) -> None:
    """Distort the estimates, so that a walk which sees only losses also relieves what is violated.

    An overloaded branch gets more resistance. A bus beyond its voltage limits gets a penalty load d,
    in phase with its feeder's current, which adds 2 d Σ r J to the loss: a price on its voltage drop.
    The strength is drawn at random, since the right multiplier is not known.
    """
    run, tree, incumbent = lane.run[0], lane.tree, lane.incumbent_tree
    strength = log_uniform(run, *tuning.PENALTY_LOAD_RANGE)
    run.walk.watched, run.walk.left_incumbent = False, True
    for bus in range(len(tree)):
        figures, node = lane.figures[bus], incumbent[bus]
        if figures.excess + figures.shortfall == 0 or figures.region_excess == 0 or node.branch < 0:
            continue
        share = strength * (figures.excess + figures.shortfall) / figures.region_excess
        nearly_rated = tuning.NEARLY_RATED * grid.branches[node.branch].rating / (1 + run.rules.rise)
        if square(node.current) * figures.referral > nearly_rated**2:
            tree[bus].r += tuning.PENALTY_RESISTANCE * share * loss_scale / square(node.current)
        else:
            while incumbent[node.parent].branch >= 0:
                node = incumbent[node.parent]
            load_path(tree, bus, times(node.current, share), 0.0, 0)
            run.spent += tuning.WORK_PER_EXCHANGE
    run.spent += tuning.WORK_PER_BRANCH * len(tree)


@inlined
def _next_shake(lane: Lane) -> Shake:
    """After a gain go back to the first neighbourhood; after enough fruitless tries, on to the next."""
    run, scores = lane.run[0], lane.scores
    last = lane.shakes[run.row].kind
    gained = rank(run.rules, read(scores[INCUMBENT]), read(scores[SINCE_RESTART])) < -1
    if gained or last == RESTART:
        scores[SINCE_RESTART] = scores[INCUMBENT]
    if (gained and last != MERGE) or last == RESTART:
        run.row = run.fruitless = 0
    while run.fruitless + uniform(run) >= lane.shakes[run.row].tries:
        run.row, run.fruitless = (run.row + 1) % len(lane.shakes), 0
    run.fruitless += 1
    return lane.shakes[run.row]


@helper
def _draw_prices(run: Run, shake: Shake) -> None:
    """Draw the walk's temperatures and prices.

    The DG term's own temperature shows as its price: the walk's temperature over the DG term's.
    """
    walk = run.walk
    walk.temperature = log_uniform(run, shake.coolest, shake.hottest)
    walk.cooling = min(1.0, shake.last / walk.temperature) ** (1 / max(1, walk.steps))
    walk.loss_price = max(run.rules.loss_weight, tuning.LEAST_LOSS_WEIGHT)
    dg_price = max(walk.unused_price, walk.loss_price * log_uniform(run, *tuning.LEAST_OVERLOAD_PRICE))
    if shake.dg_hottest > 0:
        dg_price = walk.temperature / log_uniform(run, shake.dg_coolest, shake.dg_hottest)
        walk.unused_price = min(walk.unused_price, dg_price)
    walk.overload_price = tuning.OVERLOAD_PRICE * dg_price
    walk.pinned_price = tuning.PINNED_PRICE if shake.kind == RESHAPE else 1.0
    walk.penalty = run.scales.excess_price * log_uniform(run, *tuning.PENALTY_RANGE)
    walk.acceptance = math.inf if shake.kind == RESTART else -shake.acceptance * math.log(1 - uniform(run))
    walk.prices_overloads = run.scales.ratings_bind and uniform(run) < tuning.CHANCE_OF_PRICED_OVERLOADS


@helper
def begin_shake(grid: Grid, work: Work, lane: Lane) -> None:
    """Take the schedule's next neighbourhood, and set up its walk from the incumbent."""
    run, shake, incumbent = lane.run[0], _next_shake(lane), lane.scores[INCUMBENT]
    walk, trial, kind = run.walk, run.trial, shake.kind
    run.k, walk.acceptance = shake.k, 0.0
    run.shakes += 1
    run.restarts += kind == RESTART
    run.spent += tuning.WORK_PER_SHAKE + len(work.closed) // 8
    copy_state(lane, INCUMBENT, ORIGIN)
    if kind == MERGE:
        shared_is_better = rank(run.rules, read(lane.scores[SHARED]), read(lane.scores[BEST])) < 0
        propose(work, lane, SHARED if shared_is_better else BEST)
        return
    _choose_focus(grid, lane, shake)
    trial.tie, trial.seeds = -1, 0 if kind == EXACT_WALK else walk.focus
    trial.allowance = math.inf if kind == RESTART else shake.tolerance
    for at in range(trial.seeds):
        lane.lists[SEEDS, at] = lane.lists[FOCUS, at]
    walk.steps = math.ceil(shake.sweeps * walk.focus)
    walk.loss, walk.operations = incumbent.loss, incumbent.operations
    walk.flow_due = walk.flow_allowed = run.spent
    _draw_prices(run, shake)
    anneals = kind in (WALK, RESTART)
    run.phase = records.WALKING if anneals else records.RESHAPING if kind == RESHAPE else records.STEPPING
    walk.watched = anneals and shake.reach == tuning.ALL
    walk.left_incumbent = walk.watched or kind == RESHAPE
    capped = anneals and run.rules.cap < len(work.closed)
    walk.prices_cap = capped and uniform(run) < tuning.CHANCE_OF_PRICED_CAP
    if walk.prices_cap:
        walk.operation_price = run.cap_price
    violated = kind == WALK and incumbent.excess + incumbent.shortfall > 0 and not run.rules.priced_roots
    if violated and run.scales.limits_bind and uniform(run) < tuning.CHANCE_OF_PENALTY_LOADS:
        _add_penalty_loads(grid, lane, shake.hottest / walk.loss_price)
