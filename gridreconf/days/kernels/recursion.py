"""The dynamic programme over a pool of configurations."""

import numpy as np
from numpy.typing import NDArray

from gridreconf.days.kernels import cache
from gridreconf.powerflow.result import Floats, Indices

UNREACHED = 1e300
Distances = NDArray[np.int32]


@cache.kernel
def cheapest_schedules(cost: Floats, apart: Distances, price: float, value: Floats, origin: Indices) -> None:
    """Bellman's recursion, where configurations p and q are `apart` by so many operations:

        value[t, n + apart[p, q], q] = cost[t, q] + the least of value[t - 1, n, p] + price × apart[p, q]

    `n` counts operations, or stays 0 if `value` has room for no other. The caller fills `value[0]`, and the
    rest with UNREACHED. `origin` gets each best `p`.

    A path is not followed if one with fewer operations is as cheap, or a change from another path is: no
    way round is shorter than the direct one. The cheapest path goes first, since it rules out most.
    """
    periods, levels, size = value.shape
    for period in range(1, periods):
        now, then, leader = value[period - 1], value[period], 0
        for one in range(size):
            leader = one if now[0, one] < now[0, leader] else leader
        for turn in range(size):
            one, bar = (leader + turn) % size, UNREACHED
            for level in range(levels):
                if now[level, one] < min(bar, then[level, one]):
                    bar = now[level, one]
                    for other in range(size):
                        reached = level + apart[one, other] if levels > 1 else 0
                        total = bar + price * apart[one, other]
                        if reached < levels and total < then[reached, other]:
                            then[reached, other], origin[period, reached, other] = total, one
        for level in range(levels):
            for one in range(size):
                then[level, one] += cost[period, one]
