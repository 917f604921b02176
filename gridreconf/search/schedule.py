"""The fast search's neighbourhoods, prices and patience: those of `tuning`, scaled to the problem in hand."""

import numpy as np

from gridreconf.model.options import Effort
from gridreconf.powerflow.typed_records import RecordArray, records_from
from gridreconf.search import tuning
from gridreconf.search.problem import Problem
from gridreconf.search.tuning import ALL, ANY_COST, TAKE_BEST, Shake


class ShakeSchedule:
    """`loss` is that of the best configuration so far; `limited` says that limits have got in the way."""

    def __init__(self, problem: Problem, loss: float, limited: bool, hurried: bool) -> None:
        load, weights = problem.loads, problem.weights
        self._problem, self.loss, self.limited = problem, loss, limited
        self._hurried = hurried
        self._ties = max(1, problem.ties)
        self._fills = problem.islands > 0 and weights.dg > 0
        self._bus_load = (float(np.abs(load).sum()) or 1.0) / max(1, int(np.count_nonzero(load)))
        self._energy = max(weights.loss, tuning.LEAST_LOSS_WEIGHT) * max(loss, 1e-12)
        self._scale = self._energy / self._ties + tuning.OPERATION_TEMPERATURE * weights.operation

    def scales(self) -> tuple[float, float, bool, bool]:
        """The fields of `records.Scales`. A unit of excess is priced at all that is at stake."""
        problem = self._problem
        excess_price = self._scale * self._ties + self._fills * self._bus_load
        if problem.sheds:
            excess_price = tuning.SHEDDING_EXCESS_PRICE * tuning.UNSERVED_PRICE * self._bus_load
        ratings_bind = self.limited and problem.has_ratings
        return self._scale, excess_price, self.limited, ratings_bind

    def shakes(self, lane: int) -> RecordArray[Shake]:
        """Lane 0 works on the best configuration known. Lane 1 keeps more apart, to bring in variety."""
        if self._problem.sheds:
            rows = [*tuning.SHEDDING, *self._scrambles(), TAKE_BEST]
            scale = tuning.UNSERVED_PRICE * self._bus_load
        else:
            rows, scale = self._islanding(lane) if self._problem.islands else self._losses(lane), self._scale
        return records_from(Shake, [self._scaled(row, scale) for row in rows])

    def _scaled(self, row: Shake, scale: float) -> Shake:
        """Where limits bind, what a walk finds is repaired by the descent before it is judged."""
        repairs = row.tolerance == ANY_COST or (row.tolerance and self.limited and not self._fills)
        weighted_load = self._problem.weights.dg * self._bus_load
        dg_scale = self._bus_load if self._fills else 0.0
        return row._replace(
            coolest=row.coolest * scale,
            hottest=max(row.hottest * scale, row.hottest_in_loads * weighted_load),
            last=row.last * scale,
            dg_coolest=row.dg_coolest * dg_scale,
            dg_hottest=row.dg_hottest * dg_scale,
            tolerance=ANY_COST if repairs else row.tolerance * scale,
            acceptance=row.acceptance * scale,
        )

    def _walks(self) -> tuple[Shake, Shake]:
        return (
            tuning.NEAR._replace(tries=1 + self._ties / tuning.TIES_FOR_EACH_NEAR_TRY),
            tuning.WIDE._replace(tries=1 + self._ties / tuning.TIES_FOR_EACH_WIDE_TRY),
        )

    def _scrambles(self) -> list[Shake]:
        capped = self._problem.most_operations is not None
        return [tuning.SCRAMBLE, tuning.SCRAMBLE_ALL] if capped else [tuning.SCRAMBLE]

    def _exact(self) -> list[Shake]:
        return [tuning.EXACT_NEAR, tuning.EXACT_WIDE, *self._scrambles()]

    def _losses(self, lane: int) -> list[Shake]:
        near, wide = self._walks()
        if self._hurried and not (self.limited or lane):
            return [tuning.SPRINT, near, TAKE_BEST]
        if self.limited and lane:
            return [
                *_tried([near, *self._exact(), TAKE_BEST], tuning.SECOND_LANE_TRIES),
                tuning.LIMITED_RESTART,
            ]
        if self.limited:
            return [*sorted([near, wide, tuning.WHOLE, *self._exact()], key=lambda row: row.k), TAKE_BEST]
        if lane:
            return [tuning.BRIEF, tuning.WHOLE, TAKE_BEST, near, wide]
        return [near, wide, tuning.WHOLE, TAKE_BEST]

    def _islanding(self, lane: int) -> list[Shake]:
        """Chains of reshapings between restarts, which in lane 0 are often from near the best."""
        reshape, restart, reheat = (
            row._replace(reach=ALL) if self._ties <= row.reach else row
            for row in (tuning.ISLAND_RESHAPE, tuning.ISLAND_RESTART, tuning.ISLAND_REHEAT)
        )
        polish = [tuning.ISLAND_POLISH, *_tried(self._exact(), tuning.ISLAND_EXACT_TRIES * self.limited)]
        if lane:
            return [reshape, *polish, restart]
        if restart.reach != ALL:  # Restarts do not reach all of a large network's losses.
            return [
                reshape,
                *self._walks(),
                *_tried([tuning.WHOLE], tuning.SECOND_LANE_TRIES),
                TAKE_BEST,
                reheat,
            ]
        return [reshape, *polish, *_tried([restart], tuning.FIRST_LANE_RESTARTS), TAKE_BEST, *polish, reheat]

    def patience(self, effort: Effort) -> float:
        """The work that a lane may spend without a gain, when there is no time limit."""
        ties, problem = self._ties, self._problem
        work = min(
            tuning.LEAST_PATIENCE + tuning.PATIENCE_PER_PAIR * ties**2 * max(1, ties / tuning.MESHED_TIES),
            tuning.LARGE_PATIENCE + tuning.LARGE_PATIENCE_PER_TIE * ties,
        )
        factor = tuning.LIMITED_PATIENCE if problem.islands or self.limited else 1
        most = tuning.MOST_LIMITED_PATIENCE
        if self._fills:
            factor, most = tuning.FILLING_PATIENCE, tuning.MOST_FILLING_PATIENCE
        if problem.curtails:
            factor *= tuning.CURTAILING_PATIENCE
        return max(work, min(work * factor, most)) * tuning.EFFORT[effort]


def _tried(rows: list[Shake], share: float) -> list[Shake]:
    return [row._replace(tries=row.tries * share) for row in rows]
