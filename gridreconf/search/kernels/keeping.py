"""Keeping what is worth keeping: new bests, and the front of loss against unused DG."""

import math

from gridreconf.powerflow.jit import helper
from gridreconf.powerflow.kernels.records import Record, Records
from gridreconf.search import ranking
from gridreconf.search.kernels.records import BEST, HELD, SURVEYING, Lane, Log
from gridreconf.search.ranking import EXCESS_TIE, Score, Weights

_compare = helper(ranking.compare)


@helper
def score_of(record: Record) -> Score:
    return Score(
        record.excess, record.shortfall, record.unserved, record.loss, record.unused, record.operations
    )


@helper
def store(record: Record, score: Score) -> None:
    record.excess, record.shortfall, record.unserved, record.loss, record.unused, record.operations = score


@helper
def rank(run: Record, one: Score, other: Score) -> int:
    return _compare(one, other, Weights(run.loss_weight, run.dg_weight, 0.0, run.unused_tie))


@helper
def front_band(run: Record, bands: int, unused: float) -> int:
    """Bands are narrowest where little is unused, since the objective is smallest there."""
    return min(bands - 1, int(bands * math.sqrt(max(0.0, unused) / run.front_span)))


@helper
def add_to_front(run: Record, log: Log, closed: Records, score: Score) -> None:
    """`front_loss` holds the least loss at or below each band's unused DG."""
    bands = len(log.front_loss)
    if bands == 0 or score.excess > EXCESS_TIE:
        return
    band = front_band(run, bands, score.unused)
    if score.loss < log.front_loss[band]:
        for branch in range(len(closed)):
            log.front_closed[band, branch] = closed[branch]
        while band < bands and score.loss < log.front_loss[band]:
            log.front_loss[band] = score.loss
            band += 1


@helper
def offer_best(
    run: Record, best: Record, best_closed: Records, log: Log, closed: Records, score: Score
) -> bool:
    """Record an exactly solved state if it beats the lane's best."""
    if rank(run, score, score_of(best)) >= 0:
        return False
    for branch in range(len(closed)):
        if closed[branch] != best_closed[branch]:
            best_closed[branch] = closed[branch]
            log.moved[run.logged] = branch
            run.logged += 1
    store(best, score)
    record = log.records[run.records]
    store(record, score)
    record.k, record.at, record.end = run.k, run.spent, run.logged
    run.records += 1
    return True


@helper
def record_held(lane: Lane, log: Log) -> None:
    """Offer the held state as the best, first summing its books afresh to shed rounding errors."""
    run, held = lane.run[0], lane.scores[HELD]
    if run.spoiled or run.phase == SURVEYING:
        return
    run.unrecorded = False
    add_to_front(run, log, lane.masks[HELD], score_of(held))
    if held.excess == 0 and rank(run, score_of(held), score_of(lane.scores[BEST])) >= 0:
        return
    excess = unserved = loss = unused = 0.0
    for bus in range(len(lane.books)):
        book = lane.books[bus]
        excess += book.excess
        unserved += book.unserved
        loss += book.loss
        unused += book.unused
    score = Score(excess if excess > EXCESS_TIE else 0.0, 0.0, unserved, loss, unused, held.operations)
    store(held, score)
    offer_best(run, lane.scores[BEST], lane.masks[BEST], log, lane.masks[HELD], score)
    run.spent += 3 * len(lane.books)
    run.recorded_at = run.spent
