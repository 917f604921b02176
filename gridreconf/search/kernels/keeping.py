"""Keeping what is worth keeping: new bests, and the front of loss against unused DG."""

import math

from gridreconf.powerflow.jit import helper
from gridreconf.powerflow.result import Flags
from gridreconf.search import ranking, tuning
from gridreconf.search.kernels.records import BEST, INCUMBENT, SURVEYING, Lane, Log, Rules, Run, ScoreRecord
from gridreconf.search.ranking import EXCESS_TIE, Score, Weights

_compare = helper(ranking.compare)


@helper
def read(record: ScoreRecord) -> Score:
    return Score(
        record.excess, record.shortfall, record.unserved, record.loss, record.unused, record.operations
    )


@helper
def write(record: ScoreRecord, score: Score) -> None:
    record.excess, record.shortfall, record.unserved, record.loss, record.unused, record.operations = score


@helper
def rounded(excess: float) -> float:
    """An excess that is only rounding is none."""
    return excess if excess > EXCESS_TIE else 0.0


@helper
def rank(rules: Rules, one: Score, other: Score) -> int:
    """`ranking.compare`, under this run's weights."""
    weights = Weights(rules.loss_weight, rules.dg_weight, rules.operation_weight, rules.unused_tie)
    return _compare(one, other, weights)


@helper
def objective(rules: Rules, loss: float, unused: float, operations: int) -> float:
    """With the price of the operations."""
    return rules.loss_weight * loss + rules.dg_weight * unused + rules.operation_weight * operations


@helper
def front_band(run: Run, bands: int, unused: float) -> int:
    """Bands are narrowest where little is unused, since the objective is smallest there."""
    return min(bands - 1, int(bands * math.sqrt(max(0.0, unused) / run.rules.front_span)))


@helper
def add_to_front(run: Run, log: Log, closed: Flags, score: Score) -> None:
    """`front_loss` holds the least loss, operations priced in, at or below each band's unused DG."""
    bands = len(log.front_loss)
    if bands == 0 or score.excess + score.shortfall > 0:
        return
    band = front_band(run, bands, score.unused)
    loss = score.loss + run.rules.front_price * score.operations
    if loss < log.front_loss[band]:
        for branch in range(len(closed)):
            log.front_closed[band, branch] = closed[branch]
        while band < bands and loss < log.front_loss[band]:
            log.front_loss[band] = loss
            band += 1


@helper
def offer_best(
    run: Run, best: ScoreRecord, best_closed: Flags, log: Log, closed: Flags, score: Score
) -> bool:
    """Record an exactly solved state if it beats the lane's best."""
    if rank(run.rules, score, read(best)) >= 0:
        return False
    for branch in range(len(closed)):
        if closed[branch] != best_closed[branch]:
            best_closed[branch] = closed[branch]
            log.moved[run.logged] = branch
            run.logged += 1
    write(best, score)
    record = log.bests[run.bests]
    write(record.score, score)
    record.k, record.at, record.end = run.k, run.spent, run.logged
    run.bests += 1
    return True


@helper
def record_incumbent(lane: Lane, log: Log) -> None:
    """Offer the incumbent as the best, first summing its figures afresh to shed rounding errors."""
    run, incumbent, best = lane.run[0], lane.scores[INCUMBENT], lane.scores[BEST]
    if run.diverged or run.phase == SURVEYING:
        return
    run.unrecorded = False
    add_to_front(run, log, lane.closed[INCUMBENT], read(incumbent))
    if incumbent.excess + incumbent.shortfall == 0 and rank(run.rules, read(incumbent), read(best)) >= 0:
        return
    excess = shortfall = unserved = loss = unused = 0.0
    for bus in range(len(lane.figures)):
        figures = lane.figures[bus]
        excess += figures.excess
        shortfall += figures.shortfall
        unserved += figures.unserved
        loss += figures.loss
        unused += figures.unused
    score = Score(rounded(excess), rounded(shortfall), unserved, loss, unused, incumbent.operations)
    write(incumbent, score)
    offer_best(run, best, lane.closed[BEST], log, lane.closed[INCUMBENT], score)
    run.spent += tuning.WORK_PER_COPY * len(lane.figures)
    run.recorded_at = run.spent


@helper
def copy_state(lane: Lane, source: int, target: int) -> None:
    for branch in range(lane.closed.shape[1]):
        lane.closed[target, branch] = lane.closed[source, branch]
    lane.scores[target] = lane.scores[source]
