"""Rough flows of very many configurations, and one step of the recursion among them.

A configuration is a word with a bit for each switch that may move, set where it is open.
"""

import numpy as np
from numpy.typing import NDArray

from gridreconf.days.kernels import cache
from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.records import ISLAND, Grid, Work
from gridreconf.powerflow.kernels.trees import clear, grow_region
from gridreconf.powerflow.result import Floats, Indices

Words = NDArray[np.uint64]
Singles = NDArray[np.float32]

# The rows of `given`, each with a value for every bus and period.
ACTIVE, REACTIVE, ISLAND_POWER = 0, 1, 2
OVERLOADED = 1e20
_PAIRS, _NIBBLES, _BYTES, _ONES = (np.uint64(int(byte * 8, 16)) for byte in ("55", "33", "0f", "01"))


@inlined
def _bits_apart(one: np.uint64, other: np.uint64) -> int:
    """The bits that differ, added up in pairs, nibbles and bytes. It compiles to one instruction."""
    bits = one ^ other
    bits -= (bits >> np.uint64(1)) & _PAIRS
    bits = (bits & _NIBBLES) + ((bits >> np.uint64(2)) & _NIBBLES)
    return int(np.int64((((bits + (bits >> np.uint64(4))) & _BYTES) * _ONES) >> np.uint64(56)))


@helper
def _never_fits(grid: Grid, work: Work, least_excess: Singles) -> bool:
    """Whether some island is overloaded all day. Its nodes follow each other, root first."""
    total, in_island = 0.0, False
    for at in range(1, work.tally[0].nodes):
        node = work.nodes[at]
        if node.parent == 0:
            if in_island and total > 0:
                return True
            total, in_island = 0.0, grid.buses[node.bus].role == ISLAND
        total += least_excess[node.bus]
    return in_island and total > 0


@cache.kernel
def rough_costs(
    grid: Grid,
    work: Work,
    switches: Indices,
    words: Words,
    given: Singles,
    least_excess: Singles,
    weights: Singles,
    through: Singles,
    cost: Singles,
) -> None:
    """Add up `cost[configuration, period]` with all voltages at 1 pu, so that a branch loses r (P² + Q²).

    That understates losses and sees no limit but an island's. `weights` has those of loss and of unused
    DG for each period, and `through` is work space for each node's P and Q. `least_excess` is each bus's
    lowest load less its island unit's highest power; where that rules a state out, its first cost is NaN.
    """
    nodes, periods = work.nodes, cost.shape[1]
    for state in range(len(words)):
        for bit in range(len(switches)):
            work.closed[switches[bit]] = not (words[state] >> np.uint64(bit)) & np.uint64(1)
        clear(work.tally[0], True)
        grow_region(grid, work)
        if _never_fits(grid, work, least_excess):
            cost[state, 0] = np.nan
            continue
        for at in range(1, work.tally[0].nodes):
            bus, live = nodes[at].bus, np.float32(not nodes[at].dead)
            for period in range(periods):
                through[ACTIVE, at, period] = live * given[ACTIVE, bus, period]
                through[REACTIVE, at, period] = live * given[REACTIVE, bus, period]
        for at in range(work.tally[0].nodes - 1, 0, -1):
            bus, parent, r = nodes[at].bus, nodes[at].parent, np.float32(nodes[at].z.real)
            for period in range(periods):
                p, q = through[ACTIVE, at, period], through[REACTIVE, at, period]
                loss = r * (p * p + q * q)
                cost[state, period] += weights[0, period] * loss
                through[ACTIVE, parent, period] += p + loss
                through[REACTIVE, parent, period] += q
            for period in range(periods if grid.buses[bus].role == ISLAND else 0):
                spare = given[ISLAND_POWER, bus, period] - (0 if parent else through[ACTIVE, at, period])
                cost[state, period] += weights[1, period] * spare if spare >= 0 else OVERLOADED


@cache.kernel
def cheapest_arrivals(sources: Words, values: Floats, targets: Words, price: float, arrivals: Floats) -> None:
    """Lower each target's arrival to the least value of a source plus the price of the way. Values rise."""
    for at in range(len(targets)):
        best = arrivals[at]
        for source in range(len(sources)):
            if values[source] + price >= best:
                break
            best = min(best, values[source] + price * _bits_apart(sources[source], targets[at]))
        arrivals[at] = best
