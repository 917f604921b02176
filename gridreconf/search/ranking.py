"""Which of two configurations is better. The kernels compile this same rule."""

from typing import NamedTuple


class Score(NamedTuple):
    """A configuration's standing, per unit on 1 MVA. An `excess` of 0 is within all limits."""

    excess: float
    unserved: float
    loss: float
    unused: float
    operations: int


class Weights(NamedTuple):
    """The objective's weights, and the difference in unused DG that is no more than rounding."""

    loss: float
    dg: float
    unused_tie: float


# Differences below these are the sweep's own error.
EXCESS_TIE = 1e-9
_UNSERVED_TIE = 1e-10
_LOSS_TIE = 3e-7  # of the loss


def compare(one: Score, other: Score, weights: Weights) -> int:
    """Negative if `one` is better, positive if `other` is, 0 for equals; ±1 if only operations differ.

    Limits come first, then load served, the objective, a term whose weight is 0, and operations.
    """
    loss, unused = one.loss - other.loss, one.unused - other.unused
    loss_tie = _LOSS_TIE * min(abs(one.loss), abs(other.loss)) + 1e-15
    for difference, tie in (
        (one.excess - other.excess, EXCESS_TIE + 1e-7 * min(one.excess, other.excess)),
        (one.unserved - other.unserved, _UNSERVED_TIE),
        (
            weights.loss * loss + weights.dg * unused,
            weights.loss * loss_tie + weights.dg * weights.unused_tie,
        ),
        (loss if weights.loss == 0 else 0.0, loss_tie),
        (unused if weights.dg == 0 else 0.0, weights.unused_tie),
    ):
        if abs(difference) > tie:
            return -2 if difference < 0 else 2
    return max(-1, min(1, one.operations - other.operations))
