"""A lane's own random numbers, so that a run does not depend on how threads are scheduled."""

import math
from typing import Any

import numpy as np

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.search.kernels.records import Run

# Knuth's multiplier and increment for a linear congruential generator modulo 2^64.
_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)
_LOW_BITS = np.uint64(11)


@inlined
def scrambled(value: Any) -> Any:
    """The generator's next state. Its high bits depend on all of the value's."""
    return np.uint64(value) * _MULTIPLIER + _INCREMENT


@helper
def uniform(run: Run) -> float:
    """From 0 up to, not including, 1."""
    run.random = scrambled(run.random)
    return float(np.int64(run.random >> _LOW_BITS)) * 2.0**-53


@helper
def below(run: Run, count: int) -> int:
    return min(int(uniform(run) * count), count - 1)


@helper
def log_uniform(run: Run, low: float, high: float) -> float:
    return low * math.exp(uniform(run) * math.log(high / low))
