"""Solving a region."""

from gridreconf.powerflow.jit import inlined
from gridreconf.powerflow.kernels.curtailment import curtail
from gridreconf.powerflow.kernels.records import Grid, Work
from gridreconf.powerflow.kernels.scoring import solve_and_score


@inlined
def solve_region(grid: Grid, work: Work) -> None:
    """Solve and score the region that has been grown, curtailing where a limit is broken."""
    for index in range(len(work.cuts)):
        work.cuts[index].power = 0.0
    solve_and_score(grid, work)
    if len(work.cuts) and work.tally[0].excess > 0:
        curtail(grid, work)
