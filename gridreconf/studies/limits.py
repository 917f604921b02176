"""The electrical limits that a state breaks, in a few sentences."""

import math

import numpy as np

from gridreconf.model import text
from gridreconf.powerflow.result import FlowResult, Violation
from gridreconf.search.ranking import severity

# The kinds that are limits, and what a count of more of them is counted in.
_NOUNS = {
    "undervoltage": "bus",
    "overvoltage": "bus",
    "overload": "branch",
    "unit_above_available": "unit",
    "unit_above_kva": "unit",
    "unit_below_minimum": "unit",
}


def broken_limits(result: FlowResult) -> list[Violation]:
    """The violations of voltage, rating and output. Loops and dead sections are not among them."""
    return [violation for violation in result.violations if violation.kind in _NOUNS]


def worst_loading(result: FlowResult) -> float:
    """The highest current over rating. NaN without convergence, or if no branch has a rating."""
    return float(np.fmax.reduce(result.loading, initial=math.nan)) if result.converged else math.nan


def describe(violations: list[Violation]) -> list[str]:
    """A sentence for the worst of each kind, with the number of others like it."""
    sentences = []
    for kind, noun in _NOUNS.items():
        if alike := [violation for violation in violations if violation.kind == kind]:
            sentence = max(alike, key=severity).message
            if len(alike) > 1:
                sentence = f"{sentence.removesuffix('.')} (worst of {text.counted(len(alike), noun)})."
            sentences.append(sentence)
    return sentences
