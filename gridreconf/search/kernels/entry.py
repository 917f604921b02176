"""The fast search's main loop: shake, settle the parts, descend, and accept the outcome or go back.

It is a state machine, so that it can stop after any flow and go on in the next call: choose a region,
evaluate it, judge it.
"""

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.evaluating import evaluate
from gridreconf.powerflow.kernels.records import Cases, Grid, Work
from gridreconf.powerflow.kernels.trees import clear
from gridreconf.search import tuning
from gridreconf.search.kernels import cache, keeping, parts, shaking
from gridreconf.search.kernels.descent import descend, step_exactly
from gridreconf.search.kernels.keeping import rank, read, record_incumbent, rounded
from gridreconf.search.kernels.records import (
    BEST,
    DESCENDING,
    FOCUS,
    INCUMBENT,
    ORIGIN,
    RESHAPING,
    SETTLING,
    STARTING,
    STEPPING,
    SURVEYING,
    WALKING,
    Lane,
    Log,
    Walk,
)
from gridreconf.search.kernels.reshaping import reshape
from gridreconf.search.kernels.walking import anneal
from gridreconf.search.ranking import Score

_NOTHING, _PART, _WHOLE = 0, 1, 2
_BESTS_IN_A_TURN = 3  # at most


@inlined
def _begin_descent(lane: Lane) -> None:
    """In the descent the estimates are the incumbent's, and a limit outweighs any gain."""
    run = lane.run[0]
    for bus in range(len(lane.tree) if run.walk.left_incumbent else 0):
        lane.tree[bus] = lane.incumbent_tree[bus]
    run.phase, run.trial.candidates = DESCENDING, 0
    run.walk.left_incumbent, run.walk.penalty, run.walk.steps = False, tuning.ANY_COST, 0
    shaking.price_by_objective(run)


@inlined
def _end_descent(grid: Grid, work: Work, lane: Lane, log: Log) -> None:
    """Record the local optimum, go back to the origin's better parts unless it is accepted, and shake."""
    run = lane.run[0]
    if run.unrecorded:
        record_incumbent(lane, log)
    elif run.may_be_worse:
        run.may_be_worse = False
        if not shaking.accepts_outcome(lane):
            shaking.propose(work, lane, ORIGIN)
    else:
        shaking.begin_shake(grid, work, lane)


@inlined
def _choose(grid: Grid, work: Work, lane: Lane, log: Log, until: int) -> int:
    """Do a little of the present phase, and say what region that calls for."""
    run = lane.run[0]
    if run.phase == STARTING or (run.phase == WALKING and anneal(grid, work, lane, log, until)):
        return _WHOLE
    if run.phase == WALKING:
        run.phase = WALKING if run.walk.steps else SETTLING
    elif run.phase == RESHAPING:
        reshape(grid, work, lane, log)
        run.phase = SETTLING
    elif run.phase == DESCENDING:
        if run.diverged:
            parts.begin_survey(grid.buses, lane)
        elif not descend(grid, work, lane):
            _end_descent(grid, work, lane, log)
    elif run.phase == STEPPING and run.walk.steps > 0:
        step_exactly(grid, work, lane)
    elif run.trial.seeds == 0:
        _begin_descent(lane)
    waits = run.phase == WALKING or run.phase == RESHAPING or run.trial.seeds == 0
    return _NOTHING if waits or not parts.plant_part(grid, work, lane) else _PART


@helper
def _energy(walk: Walk, score: Score) -> float:
    """A score as the walk prices it."""
    objective = walk.loss_price * score.loss + walk.unused_price * score.unused
    objective += walk.operation_price * score.operations + tuning.UNSERVED_PRICE * score.unserved
    return objective + walk.penalty * (score.excess + score.shortfall)


@helper
def _judge_part(grid: Grid, work: Work, lane: Lane, log: Log) -> None:
    run, incumbent, best = lane.run[0], read(lane.scores[INCUMBENT]), read(lane.scores[BEST])
    trial, score = run.trial, parts.trial_score(grid, work, lane)
    keep = better = rank(run.rules, score, incumbent) < 0
    if run.phase == SURVEYING:
        keep = True
    elif run.phase != DESCENDING and not better and trial.allowance > 0:
        keep = _energy(run.walk, score) - _energy(run.walk, incumbent) < trial.allowance
        run.may_be_worse |= keep
    if score.excess + score.shortfall > 0 and run.shakes > 0 and best.excess + best.shortfall == 0:
        unlimited = Score(0.0, 0.0, score.unserved, score.loss, score.unused, score.operations)
        run.met_limit |= rank(run.rules, unlimited, best) < -1
    if trial.tie >= 0:
        keeping.add_to_front(run, log, work.closed, score)
    if not keep or score.operations > run.rules.cap or parts.cuts_supply(work, lane):
        parts.undo_region(work, lane)
        return
    if run.unrecorded and not better:
        record_incumbent(lane, log)
    parts.keep_region(grid, work, lane)
    keeping.write(lane.scores[INCUMBENT], score)
    trial.candidates = 0
    if run.phase == STEPPING:
        lane.lists[FOCUS, trial.slot] = trial.opened
    if trial.tie >= 0 and run.spent - run.recorded_at > tuning.RECORD_EVERY * len(grid.buses):
        record_incumbent(lane, log)


@helper
def _judge_whole(grid: Grid, work: Work, lane: Lane, log: Log, cost: int) -> None:
    """Take the first flow as the incumbent's. In a walk, renew the currents, and keep a new best."""
    run, tally = lane.run[0], work.tally[0]
    walk, excess, shortfall = run.walk, rounded(tally.excess), rounded(tally.shortfall)
    score = Score(excess, shortfall, tally.unserved, tally.loss, tally.unused, walk.operations)
    if run.phase == STARTING:
        parts.keep_region(grid, work, lane)
        for row in range(len(lane.scores)):
            keeping.write(lane.scores[row], score)
        run.phase = SETTLING
        return
    if tally.converged:
        parts.copy_trees(grid.buses, work, lane)
        walk.loss = tally.loss
    if walk.operations <= run.rules.cap:
        keeping.add_to_front(run, log, work.closed, score)
        if keeping.offer_best(run, lane.scores[BEST], lane.closed[BEST], log, work.closed, score):
            keeping.copy_state(lane, BEST, ORIGIN)
            run.may_be_worse, walk.acceptance = True, 0.0
    gap = tuning.FLOW_AT_MOST_EVERY * cost
    walk.flow_due = run.spent + tuning.FLOW_EVERY * cost
    walk.flow_allowed = max(walk.flow_allowed, run.spent - tuning.FLOW_BURST * gap) + gap


@cache.kernel
def advance(grid: Grid, work: Work, cases: Cases, lane: Lane, log: Log, until: int) -> None:
    """Search until that much work is spent, or the log is nearly full."""
    run, tally = lane.run[0], work.tally[0]
    run.bests = run.logged = 0
    while run.spent < until and run.bests + _BESTS_IN_A_TURN < len(log.bests):
        if run.logged + _BESTS_IN_A_TURN * len(work.closed) > len(log.moved):
            break
        run.spent += tuning.WORK_PER_TURN
        region = _choose(grid, work, lane, log, until)
        if region == _NOTHING:
            continue
        if region == _WHOLE:
            clear(tally, True)
        tally.swept = 0
        evaluate(grid, work, cases)
        cost = tuning.WORK_PER_NODE * tally.nodes + tuning.WORK_PER_PASS * tally.swept
        run.spent += cost
        run.flows += 1
        if region == _WHOLE:
            _judge_whole(grid, work, lane, log, cost)
        else:
            _judge_part(grid, work, lane, log)
    if run.unrecorded:
        record_incumbent(lane, log)
