"""The flow kernels that Python calls."""

import numpy as np
from numpy.typing import NDArray

from gridreconf.powerflow.kernels import cache
from gridreconf.powerflow.kernels.records import SUBSTATION, Buses, Grid, Nodes, Work
from gridreconf.powerflow.kernels.solving import solve_region
from gridreconf.powerflow.kernels.trees import grow_all


@cache.kernel
def flow_all(grid: Grid, work: Work) -> bool:
    """Grow and solve the whole network. False if the work space has no room for its loops."""
    grow_all(grid, work)
    if work.tally[0].chords > len(work.loop_matrix):
        return False
    solve_region(grid, work)
    return True


@cache.kernel
def label_trees(
    buses: Buses,
    nodes: Nodes,
    is_line: NDArray[np.bool_],
    root: NDArray[np.int64],
    feeder: NDArray[np.int64],
) -> None:
    """Give each bus its tree's root, and the first bus of its feeder (-1 within a substation)."""
    for at in range(1, len(buses) + 1):
        node = nodes[at]
        if node.parent == 0:
            root[node.bus] = node.bus
            feeder[node.bus] = -1 if buses[node.bus].role == SUBSTATION else node.bus
        else:
            above = nodes[node.parent].bus
            root[node.bus] = root[above]
            feeder[node.bus] = node.bus if feeder[above] < 0 and is_line[node.branch] else feeder[above]
