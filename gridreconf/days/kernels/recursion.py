"""The dynamic programme over a pool of configurations."""

import numpy as np
from numpy.typing import NDArray

from gridreconf.days.kernels import cache
from gridreconf.powerflow.jit import inlined
from gridreconf.powerflow.result import Floats, Indices

UNREACHED = 1e300
Distances = NDArray[np.int32]
_PAIRS, _NIBBLES, _BYTES, _ONES = (np.uint64(int(byte * 8, 16)) for byte in ("55", "33", "0f", "01"))


@inlined
def bits_apart(one: np.uint64, other: np.uint64) -> int:
    """The bits that differ, added up in pairs, nibbles and bytes. It compiles to one instruction."""
    bits = one ^ other
    bits -= (bits >> np.uint64(1)) & _PAIRS
    bits = (bits & _NIBBLES) + ((bits >> np.uint64(2)) & _NIBBLES)
    return int(np.int64((((bits + (bits >> np.uint64(4))) & _BYTES) * _ONES) >> np.uint64(56)))


@cache.kernel
def count_differences(packed: NDArray[np.uint64], first_new: int, apart: Distances) -> None:
    """Fill in the operations between each new configuration and every other. A bit is a switch."""
    for one in range(first_new, len(packed)):
        for other in range(one + 1):
            count = 0
            for word in range(packed.shape[1]):
                count += bits_apart(packed[one, word], packed[other, word])
            apart[one, other] = apart[other, one] = count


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
