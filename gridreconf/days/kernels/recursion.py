"""The dynamic programme over a pool of configurations."""

import numpy as np
from numpy.typing import NDArray

from gridreconf.days.kernels import cache
from gridreconf.powerflow.result import Floats, Indices

UNREACHED = 1e300
Distances = NDArray[np.int32]


@cache.kernel
def cheapest_schedules(
    cost: Floats, apart: Distances, price: float, value: Floats, origin: Indices, targets: Indices
) -> None:
    """Bellman's recursion, where configurations p and q are `apart` by so many operations:

        value[t, n + apart[p, q], q] = cost[t, q] + the least of value[t - 1, n, p] + price × apart[p, q]

    `n` counts operations, or stays 0 if `value` has room for no other. The caller fills `value[0]`, and the
    rest with UNREACHED. `origin` gets each best `p`, and `targets` is work space.
    """
    periods, levels, size = value.shape
    counted = levels > 1
    for period in range(1, periods):
        now, then, here = value[period - 1], value[period], cost[period]
        leader = cheapest = count = 0
        for one in range(size):
            leader = one if now[0, one] < now[0, leader] else leader
            cheapest = one if here[one] < here[cheapest] else cheapest
        for one in range(size):  # None is of use if a visit to the cheapest, there and back, would cost less.
            targets[count] = one
            count += counted or here[one] <= here[cheapest] + 2 * price * apart[cheapest, one]
        for one in range(size):
            # Nor is a path of use if one with fewer operations is as cheap, or a change from the leader is.
            bar = UNREACHED if counted or one == leader else now[0, leader] + price * apart[leader, one]
            for level in range(levels):
                if now[level, one] < bar:
                    bar = now[level, one]
                    for other in targets[:count]:
                        reached = level + apart[one, other] * counted
                        total = bar + price * apart[one, other] + here[other]
                        if reached < levels and total < then[reached, other]:
                            then[reached, other], origin[period, reached, other] = total, one
