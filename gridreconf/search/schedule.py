"""The fast search's neighbourhoods, prices and patience, scaled to the problem in hand.

Loss temperatures are multiples of the weighted loss for each open switch, and DG temperatures of the
mean load of a bus, so that nothing here depends on a network's size or units.
"""

from typing import NamedTuple

import numpy as np

from gridreconf.model.options import Effort
from gridreconf.powerflow.kernels.records import ISLAND, Records
from gridreconf.search.kernels.records import EXACT_WALK, MERGE, RESTART, SHAKE, WALK
from gridreconf.search.problem import Problem

_EFFORT = {"quick": 0.2, "normal": 1.0, "thorough": 6.0}
# A walk prices loss at no less than this, which also keeps voltages healthy when only DG counts.
_LEAST_LOSS_WEIGHT = 0.1
_UNSERVED_WEIGHT = 10.0
_OVERLOAD_WEIGHT = 1.3
_ANY_COST = 1e12


class Shake(NamedTuple):
    """One row of the schedule. `kernels.records.SHAKE` explains the fields."""

    kind: int
    k: int
    tries: int = 1
    reach: int = 0
    sweeps: float = 0
    hottest: float = 1
    coolest: float = 1
    last: float = 1
    dg_heat: float = 0
    dg_last: float = 0
    slack: float = 0


class Schedule:
    """`loss` is that of the best configuration so far; `limited` says that limits have got in the way."""

    def __init__(self, problem: Problem, loss: float, limited: bool) -> None:
        buses, weights = problem.grid.buses, problem.weights
        self._problem, self.loss, self.limited = problem, loss, limited
        self._ties = max(1, int(np.count_nonzero(problem.movable & ~problem.start)))
        self._islands = int(np.count_nonzero(buses["role"] == ISLAND))
        self._packing = self._islands > 0 and weights.dg > 0
        self._total_load = float(np.abs(buses["load"]).sum()) or 1.0
        self._bus_load = self._total_load / max(1, int(np.count_nonzero(buses["load"])))
        self._energy = max(weights.loss, _LEAST_LOSS_WEIGHT) * max(loss, 1e-12)
        self._heat = self._energy / self._ties

    def prices(self) -> dict[str, float]:
        at_stake = self._energy + self._packing * self._bus_load
        return {
            "least_loss_weight": _LEAST_LOSS_WEIGHT,
            "unserved_weight": _UNSERVED_WEIGHT,
            "overload_weight": _OVERLOAD_WEIGHT,
            "excess_weight": 30 * _UNSERVED_WEIGHT * self._bus_load if self._problem.sheds else at_stake,
        }

    def shakes(self, lane: int) -> Records:
        if self._problem.sheds:
            rows = [*self._shedding(), *self._scrambles()]
        else:
            rows = self._islanding() if self._islands else self._losses(lane)
            if self.limited:
                rows += [*self._exact(), *self._scrambles()]
        if self.limited or self._problem.sheds:
            rows.sort(key=lambda row: row.k)
        return np.array([tuple(row) for row in rows], SHAKE)

    def _walk(self, k: int, tries: float, reach: int, sweeps: float) -> Shake:
        """Where limits bind, what a walk finds is repaired by the descent before it is judged."""
        heat = self._heat
        slack = _ANY_COST if self.limited else 0.003 * heat
        return Shake(
            WALK, k, max(1, int(tries)), reach, sweeps, 1.5 * heat, 0.1 * heat, 0.001 * heat, slack=slack
        )

    def _losses(self, lane: int) -> list[Shake]:
        near, wide = self._walk(1, self._ties / 6, 8, 12), self._walk(2, self._ties / 16, 24, 40)
        whole, merge = self._walk(3, 1, 0, 300), Shake(MERGE, 3)
        return [near, wide, whole, merge] if lane == 0 else [whole, merge, near, wide]

    def _islanding(self) -> list[Shake]:
        """Islands make the objective rugged, so each lane starts afresh again and again."""
        heat, hot = self._heat, self._bus_load * self._packing
        return [
            self._walk(1, 15, 10, 20),
            Shake(WALK, 2, 1, 0, 100, heat, 0.2 * heat, 0.002 * heat, 0.6 * hot, 0.015 * hot, 0.003 * heat),
            Shake(RESTART, 3, 1, 0, 300, 3 * heat, 1.5 * heat, 0.5 * heat, 0.8 * hot, 0.04 * hot),
        ]

    def _exact(self) -> list[Shake]:
        heat, hot = self._heat, self._bus_load * self._packing
        return [
            Shake(EXACT_WALK, 1, 2, 6, 8, 3 * heat, 0.05 * heat, 0.02 * heat),
            Shake(EXACT_WALK, 2, 2, 16, 20, 3 * heat, 0.1 * heat, 0.02 * heat, hot, 0.03 * hot),
        ]

    def _shedding(self) -> list[Shake]:
        heat = _UNSERVED_WEIGHT * self._bus_load
        return [
            Shake(EXACT_WALK, 1, 4, 20, 4, heat, self._heat, 0.1 * self._heat),
            Shake(EXACT_WALK, 2, 2, 60, 10, 2 * heat, 0.2 * heat, 0.02 * heat),
            Shake(EXACT_WALK, 3, 1, 200, 20, 3 * heat, 0.5 * heat, 0.05 * heat),
            Shake(MERGE, 3),
        ]

    def _scrambles(self) -> list[Shake]:
        """A few exchanges taken whatever they cost: the way out where limits wall a state in.

        Under a cap, operations must also be able to move from one end of the network to the other.
        """
        near = Shake(EXACT_WALK, 2, 3, 12, 1.5, _ANY_COST, _ANY_COST, _ANY_COST)
        capped = self._problem.scenario.max_operations is not None
        return [near, near._replace(k=3, reach=0)] if capped else [near]

    def patience(self, effort: Effort) -> tuple[int, int]:
        """The work that a lane may spend without a gain, and in all, when there is no time limit."""
        ties = self._ties
        stall = min(5e4 * ties**2 + 1e6, 3e8 + 5e5 * ties)
        harder = 100 if self._packing else 10 if self._islands or self.limited else 1
        harder *= 10 if len(self._problem.grid.curtailable) else 1
        stall = max(stall, min(stall * harder, 3e9 if self._packing else 5e8))
        return int(stall * _EFFORT[effort]), int(2 * stall * _EFFORT[effort])
