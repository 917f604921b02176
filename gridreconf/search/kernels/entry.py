"""The fast search's main loop.

It is a state machine, so that it can stop after any flow and go on in the next call, and so that the
large flow kernel is compiled into it just once: choose a region, solve it, judge it.
"""

import math

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.records import Grid, Record, Work
from gridreconf.powerflow.kernels.solving import solve_region
from gridreconf.powerflow.kernels.trees import expand, grow_all
from gridreconf.search.kernels import cache
from gridreconf.search.kernels.chance import below, uniform
from gridreconf.search.kernels.keeping import add_to_front, offer_best, rank, record_held, score_of, store
from gridreconf.search.kernels.moves import shortlist, take_cheapest, try_exchange, walk
from gridreconf.search.kernels.parts import (
    begin_survey,
    copy_trees,
    keep_region,
    plant_part,
    trial_score,
    undo_region,
)
from gridreconf.search.kernels.records import (
    BEST,
    DESCENDING,
    FOCUS,
    HELD,
    HOME,
    LISTED,
    SETTLING,
    STEPPING,
    SURVEYING,
    WAITING,
    WALKING,
    Lane,
    Log,
)
from gridreconf.search.kernels.shaking import begin_shake, copy_state, guide_by_objective, propose
from gridreconf.search.ranking import EXCESS_TIE, Score

_NOTHING, _PART, _WHOLE = 0, 1, 2
_WORK_PER_NODE, _WORK_PER_PASS = 60, 9
# Exact flows that the descent tries for one tie: on a small network, and at the least.
_TRIES_TIMES_BUSES, _FEWEST_TRIES = 1000, 4
# In a walk over the whole network: the work between exact flows, as a multiple of one flow's, if
# no state seems promising; and the least, on average, if many do.
_LOOK_EVERY, _LOOK_AT_MOST_EVERY = 15, 4


@inlined
def _descend(grid: Grid, work: Work, lane: Lane, log: Log) -> None:
    """Try the next candidate of the descent; when there is none, finish this shake and begin the next."""
    run = lane.run[0]
    if run.candidates > 0 and run.tries > 0:
        run.tries -= 1
        try_exchange(work, lane, take_cheapest(run, lane.candidates))
    elif run.spoiled:
        begin_survey(grid.buses, lane)
    elif run.waiting > 0:
        at = below(run, run.waiting)
        tie = lane.lists[WAITING, at]
        run.waiting -= 1
        lane.lists[WAITING, at], lane.masks[LISTED, tie] = lane.lists[WAITING, run.waiting], False
        if not lane.masks[HELD, tie]:
            shortlist(grid, lane, tie, 0.0)
            run.tries = max(_FEWEST_TRIES, _TRIES_TIMES_BUSES // len(grid.buses))
    elif run.unrecorded:
        record_held(lane, log)
    elif run.slipped:
        run.slipped = False
        propose(work, lane, HOME)
    else:
        begin_shake(grid, work, lane)


@inlined
def _step(grid: Grid, work: Work, lane: Lane) -> None:
    """Propose one exchange of an exact walk, drawing first how much worse it may be (Metropolis)."""
    run = lane.run[0]
    run.temperature *= run.cooling
    run.guide_dg *= run.dg_trend
    run.slot = below(run, run.focus)
    run.allowance = -run.temperature * math.log(1.0 - uniform(run))
    shortlist(grid, lane, lane.lists[FOCUS, run.slot], run.allowance)
    run.steps -= 1
    while run.candidates > 0:
        bus = take_cheapest(run, lane.candidates)
        if uniform(run) * min(3, run.candidates + 1) < 1:
            run.opened, run.candidates = lane.tree[bus].branch, 0
            try_exchange(work, lane, bus)


@inlined
def _choose(grid: Grid, work: Work, lane: Lane, log: Log, until: int) -> int:
    """Do a little of the present phase, and say what region that calls for."""
    run = lane.run[0]
    if run.phase == WALKING:
        if walk(grid, work, lane, log, until):
            return _WHOLE
        if run.steps == 0:
            run.phase = SETTLING
        return _NOTHING
    if run.phase == DESCENDING:
        _descend(grid, work, lane, log)
    elif run.phase == STEPPING and run.steps > 0:
        _step(grid, work, lane)
    elif run.seeds == 0:
        if run.distorted:
            for bus in range(len(lane.tree)):
                lane.tree[bus] = lane.held_tree[bus]
        run.phase, run.distorted, run.candidates = DESCENDING, False, 0
        guide_by_objective(run)
    return _PART if run.phase != WALKING and run.seeds > 0 and plant_part(grid, work, lane) else _NOTHING


@helper
def _energy(run: Record, score: Score) -> float:
    unserved, excess = run.unserved_weight * score.unserved, run.penalty * score.excess
    return float(run.guide_loss * score.loss + run.guide_dg * score.unused + unserved + excess)


@inlined
def _judge_part(grid: Grid, work: Work, lane: Lane, log: Log) -> None:
    run, held, trial = lane.run[0], score_of(lane.scores[HELD]), trial_score(grid, work, lane)
    keep = better = rank(run, trial, held) < 0
    if run.phase == SURVEYING:
        keep = True
    elif run.phase != DESCENDING and not better and run.allowance > 0:
        keep = _energy(run, trial) - _energy(run, held) < run.allowance
        run.slipped |= keep and run.allowance < math.inf
    if trial.excess > 0 and run.shakes > 0 and lane.scores[BEST].excess == 0:
        unlimited = Score(0.0, 0.0, trial.unserved, trial.loss, trial.unused, trial.operations)
        run.blocked |= rank(run, unlimited, score_of(lane.scores[BEST])) < -1
    if run.tie >= 0:
        add_to_front(run, log, work.closed, trial)
    if not keep or trial.operations > run.cap:
        undo_region(work, lane)
        return
    if run.unrecorded and not better:
        record_held(lane, log)
    keep_region(grid, work, lane)
    store(lane.scores[HELD], trial)
    run.candidates = 0
    if run.phase == STEPPING:
        lane.lists[FOCUS, run.slot] = run.opened
    # Recording costs a pass over the network, so a large one records several gains as one.
    if run.tie >= 0 and run.spent - run.recorded_at > 20 * len(grid.buses):
        record_held(lane, log)


@inlined
def _judge_walk(grid: Grid, work: Work, lane: Lane, log: Log, cost: int) -> None:
    """Renew the walk's currents from the whole flow just made, and keep its state if it is a new best."""
    run, tally = lane.run[0], work.tally[0]
    excess = tally.excess if tally.excess > EXCESS_TIE else 0.0
    score = Score(excess, 0.0, tally.unserved, tally.loss, tally.unused, run.operations)
    if tally.converged:
        copy_trees(grid.buses, work, lane.tree)
        run.walk_loss = tally.loss
    if run.operations <= run.cap:
        add_to_front(run, log, work.closed, score)
        if offer_best(run, lane.scores[BEST], lane.masks[BEST], log, work.closed, score):
            copy_state(lane, BEST, HOME)
            run.slipped = True
    run.looked_at = run.spent + _LOOK_EVERY * cost
    run.credit = max(run.credit, run.spent - 20 * _LOOK_AT_MOST_EVERY * cost) + _LOOK_AT_MOST_EVERY * cost


@cache.kernel
def adopt(grid: Grid, work: Work, lane: Lane) -> None:
    """Take the whole flow in the work space as the held state."""
    keep_region(grid, work, lane)
    guide_by_objective(lane.run[0])


@cache.kernel
def advance(grid: Grid, work: Work, lane: Lane, log: Log, until: int) -> None:
    """Search until that much work is spent, or the log is nearly full."""
    run, tally = lane.run[0], work.tally[0]
    run.records = run.logged = 0
    while run.spent < until and run.records + 3 < len(log.records):
        if run.logged + 3 * len(work.closed) > len(log.moved):
            break
        run.spent += 20
        region = _choose(grid, work, lane, log, until)
        if region == _NOTHING:
            continue
        if region == _WHOLE:
            grow_all(grid, work)
        else:
            expand(grid, work)
        tally.swept = 0
        solve_region(grid, work)
        cost = _WORK_PER_NODE * tally.nodes + _WORK_PER_PASS * tally.swept
        run.spent += cost
        run.flows += 1
        if region == _WHOLE:
            _judge_walk(grid, work, lane, log, cost)
        else:
            _judge_part(grid, work, lane, log)
    if run.unrecorded:
        record_held(lane, log)
