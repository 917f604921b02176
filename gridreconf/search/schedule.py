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
# A walk's prices for a kW unserved, and for a kW beyond an island's limits against one unused.
_UNSERVED_WEIGHT = 10.0
_OVERLOAD_WEIGHT = 1.3
_ANY_COST = 1e12
# Among island restarts, the chance of an exact walk, which costs as much as dozens of them.
_RARELY = 0.02
_FEW_TIES = 40


class Shake(NamedTuple):
    """One row of the schedule. `kernels.records.SHAKE` explains the fields."""

    kind: int
    k: int
    tries: float = 1
    reach: int = 0
    sweeps: float = 0
    hottest: float = 1
    coolest: float = 1
    last: float = 1
    dg_heat: float = 0
    dg_last: float = 0
    slack: float = 0


_MERGE = Shake(MERGE, 3)


class Schedule:
    """`loss` is that of the best configuration so far; `limited` says that limits have got in the way."""

    def __init__(self, problem: Problem, loss: float, limited: bool) -> None:
        buses, weights = problem.grid.buses, problem.weights
        self._problem, self.loss, self.limited = problem, loss, limited
        self._ties = max(1, int(np.count_nonzero(problem.movable & ~problem.start)))
        self._islands = int(np.count_nonzero(buses["role"] == ISLAND))
        self._packing = self._islands > 0 and weights.dg > 0
        total_load = float(np.abs(buses["load"]).sum()) or 1.0
        self._bus_load = total_load / max(1, int(np.count_nonzero(buses["load"])))
        self._energy = max(weights.loss, _LEAST_LOSS_WEIGHT) * max(loss, 1e-12)
        self._heat = self._energy / self._ties

    def prices(self) -> dict[str, float]:
        at_stake = self._energy + self._packing * self._bus_load
        return {
            "rated": self.limited and bool(np.isfinite(self._problem.grid.branches["rating"]).any()),
            "least_loss_weight": _LEAST_LOSS_WEIGHT,
            "unserved_weight": _UNSERVED_WEIGHT,
            "overload_weight": _OVERLOAD_WEIGHT,
            "excess_weight": 30 * _UNSERVED_WEIGHT * self._bus_load if self._problem.sheds else at_stake,
        }

    def shakes(self, lane: int) -> Records:
        """Lane 0 works on the best configuration known. Lane 1 keeps more apart, to bring in variety."""
        if self._problem.sheds:
            rows = [*self._shedding(), *self._scrambles(), _MERGE]
        elif self._islands:
            rows = self._islanding(lane)
        else:
            near, wide, whole = self._walks()
            exact = [*self._exact(), *self._scrambles()]
            if self.limited and lane:
                light = [row._replace(tries=row.tries / 3) for row in (near, *exact)]
                rows = [*light, _MERGE._replace(tries=0.3), whole._replace(kind=RESTART, sweeps=40)]
            elif self.limited:
                rows = [*sorted([near, wide, whole, *exact], key=lambda row: row.k), _MERGE]
            else:
                brief = whole._replace(sweeps=20, hottest=2 * whole.coolest)  # for a good answer at once
                rows = [brief, whole, _MERGE, near, wide] if lane else [near, wide, whole, _MERGE]
        return np.array([tuple(row) for row in rows], SHAKE)

    def _walks(self) -> list[Shake]:
        """For k = 1, 2 and 3: 8 neighbouring open switches, 24, and all.

        Where limits bind, what a walk finds is repaired by the descent before it is judged.
        """
        heat = self._heat
        slack = _ANY_COST if self.limited and not self._packing else 0.003 * heat
        walk = Shake(WALK, 3, 1, 0, 300, 1.5 * heat, 0.1 * heat, 0.001 * heat, slack=slack)
        return [
            walk._replace(k=1, tries=1 + self._ties / 6, reach=8, sweeps=12),
            walk._replace(k=2, tries=1 + self._ties / 20, reach=24, sweeps=40),
            walk,
        ]

    def _islanding(self, lane: int) -> list[Shake]:
        """Islands make the objective rugged. Many short, hot restarts beat a few long ones."""
        heat, load = self._heat, self._bus_load * self._packing
        near, wide, whole = self._walks()
        hot = Shake(WALK, 2, 1, 0, 50, 3 * heat, 1.5 * heat, 0.1 * heat, 0.8 * load, 0.04 * load, _ANY_COST)
        exact = [row._replace(tries=row.tries * _RARELY) for row in (*self._exact(), *self._scrambles())]
        if lane == 0 and self._ties > _FEW_TIES:  # A restart is too coarse for a large network's losses.
            return [near, wide, hot, whole._replace(tries=0.3), _MERGE]
        polish = near._replace(tries=self._ties / (6 if self._packing else 2), reach=10, sweeps=20)
        restart = hot._replace(kind=RESTART, k=3)
        if lane == 0:  # No one temperature suits every network, so the lanes differ.
            restart = restart._replace(sweeps=150, hottest=8 * heat, dg_heat=1.5 * load)
        return [polish, *exact, _MERGE._replace(tries=0.2), restart]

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
        stall = min(1e6 + 5e4 * ties**2 * max(1, ties / 28), 4e8 + 5e5 * ties)
        harder = 110 if self._packing else 6 if self._islands or self.limited else 1
        harder *= 10 if len(self._problem.grid.curtailable) else 1  # Each flow then takes dozens of sweeps.
        stall = max(stall, min(stall * harder, 3e9 if self._packing else 5e8))
        return int(stall * _EFFORT[effort]), int(2 * stall * _EFFORT[effort])
