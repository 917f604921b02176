"""Which of two configurations is better: the only such rule. The kernels compile `compare` itself."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gridreconf.model import Scenario
from gridreconf.powerflow import FlowResult, supply
from gridreconf.powerflow.kinds import Violation
from gridreconf.powerflow.result import Floats
from gridreconf.powerflow.units import KVA_BASE, VOLTAGE_WEIGHT


class Score(NamedTuple):
    """A configuration's standing, per unit on 1 MVA.

    `excess` is 0 within all limits, and `shortfall` is 0 where they also hold throughout the margin.
    In `unserved`, critical load may count `CRITICAL_WEIGHT` times.
    """

    excess: float
    shortfall: float
    unserved: float
    loss: float
    unused: float
    operations: int

    @property
    def holds(self) -> bool:
        """Whether it is within limits throughout the margin."""
        return self.excess == 0 and self.shortfall == 0


class Weights(NamedTuple):
    """The prices of loss, unused DG and an operation, and the unused DG that is no more than rounding."""

    loss: float
    dg: float
    operation: float
    unused_tie: float


# Differences below these are the sweep's own error.
EXCESS_TIE = 1e-9
_UNSERVED_TIE = 1e-10
_LOSS_TIE = 3e-7  # of the loss
_UNUSED_TIE = 2e-7  # of the available power
# A state that cannot be run at all is worse than one beyond its limits, and one with no flow is worst.
_UNFIT = 1e4
NO_CONVERGENCE = 1e9
# In a day, a period outside its limits counts as this many that only miss the margin.
_LIMITS_OVER_MARGIN, _EXCESS_DIGITS = 1e4, 5
# Critical load comes first: 10 W of it outweigh 1 MW of other load. Far more would lose that in rounding.
CRITICAL_WEIGHT = 1e5


def compare(one: Score, other: Score, weights: Weights) -> int:
    """Negative if `one` is better, positive if `other` is, 0 for equals; ±1 if only free operations differ.

    Limits come first, then the margin, load served, the objective with the price of the operations,
    a term whose weight is 0, and the number of operations.
    """
    loss, unused = one.loss - other.loss, one.unused - other.unused
    operations = one.operations - other.operations
    loss_tie = _LOSS_TIE * min(abs(one.loss), abs(other.loss)) + 1e-15
    for difference, tie in (
        (one.excess - other.excess, EXCESS_TIE + 1e-7 * min(one.excess, other.excess)),
        (one.shortfall - other.shortfall, EXCESS_TIE + 1e-7 * min(one.shortfall, other.shortfall)),
        (one.unserved - other.unserved, _UNSERVED_TIE),
        (
            weights.loss * loss + weights.dg * unused + weights.operation * operations,
            weights.loss * loss_tie + weights.dg * weights.unused_tie,
        ),
        (loss if weights.loss == 0 else 0.0, loss_tie),
        (unused if weights.dg == 0 else 0.0, weights.unused_tie),
    ):
        if abs(difference) > tie:
            return -2 if difference < 0 else 2
    return max(-1, min(1, operations))


def additive_rank(excess: Floats, shortfall: Floats, objective: Floats, ceiling: float) -> Floats:
    """The order of `compare` as one number, which a dynamic programme can add up over a day's periods.

    `ceiling` is more than any sum of objectives. Each period that breaks a limit costs at least that, so the
    fewest such periods come first.
    """

    def breach(amount: Floats) -> Floats:
        return np.asarray((amount > 0) + np.round(np.log1p(amount), _EXCESS_DIGITS), float)

    return objective + ceiling * (_LIMITS_OVER_MARGIN * breach(excess) + breach(shortfall * (excess == 0)))


def weights_of(scenario: Scenario) -> Weights:
    """The scenario's weights and price, scaled so that the larger weight is 1."""
    largest = max(scenario.loss_weight, scenario.dg_weight)
    available = sum(unit.available_kw for unit in scenario.generators) / KVA_BASE
    return Weights(
        scenario.loss_weight / largest,
        scenario.dg_weight / largest,
        scenario.operation_cost / KVA_BASE / largest,
        _UNUSED_TIE * available,
    )


def severity(violation: Violation) -> float:
    """The size of one violation: ten times its pu for a voltage, else its share of the limit."""
    if violation.kind == "no_convergence":
        return NO_CONVERGENCE
    if not violation.row.limit:
        return _UNFIT + (abs(violation.value) if violation.kind == "unsupplied" else 0.0)
    beyond = abs(violation.value - violation.limit)
    return beyond * VOLTAGE_WEIGHT if violation.row.unit == "pu" else beyond / max(violation.limit, 1.0)


def weighted_unserved_kw(result: FlowResult) -> float:
    """The load without supply, for ranking alone: critical load outweighs all other."""
    if not result.topology.dead_sections:
        return 0.0
    return result.unserved_kw + (CRITICAL_WEIGHT - 1) * supply.unserved(result).critical_kw


def score_of(result: FlowResult, operations: int = 0) -> Score:
    """A flow's standing. Of two that miss the margin, the one with more headroom falls less short."""
    if not result.converged:
        return Score(NO_CONVERGENCE, 0.0, 0.0, 0.0, 0.0, operations)
    shortfall = 0.0
    if result.feasible and result.scenario.margin_pct and not result.holds_margin:
        shortfall = 2.0 - (result.headroom_pct or 0.0) / 100
    powers_kw = weighted_unserved_kw(result), result.loss_kw, result.unused_dg_kw
    unserved, loss, unused = (kw / KVA_BASE for kw in powers_kw)
    return Score(sum(map(severity, result.violations), 0.0), shortfall, unserved, loss, unused, operations)


def rank_key(scenario: Scenario) -> Callable[[FlowResult], Any]:
    """A key for `min`, `sorted` and `<`, best first, under this scenario's weights and price.

    Operations count from the scenario's present state.
    """
    weights, present = weights_of(scenario), scenario.all_open
    ordered = functools.cmp_to_key(functools.partial(compare, weights=weights))
    return lambda result: ordered(score_of(result, len(result.open ^ present)))
