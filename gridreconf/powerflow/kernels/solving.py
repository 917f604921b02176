"""Solving a region."""

from gridreconf.powerflow.jit import helper
from gridreconf.powerflow.kernels.curtailment import TOLERANCE_PU, curtail
from gridreconf.powerflow.kernels.records import Grid, Work
from gridreconf.powerflow.kernels.scoring import solve_and_score


@helper
def solve_region(grid: Grid, work: Work) -> None:
    """Solve and score the region that has been grown, curtailing where a limit is broken."""
    for index in range(len(work.cuts)):
        work.cuts[index].power = 0.0
    if solve_and_score(grid, work) == 0 or len(work.cuts) == 0:
        return
    curtail(grid, work)
    # The cuts leave the state on its limits, where a looser flow could find it beyond them.
    tally = work.tally[0]
    usual, tally.tolerance = tally.tolerance, TOLERANCE_PU
    solve_and_score(grid, work)
    tally.tolerance = usual
    for index in range(len(work.cuts)):
        if work.cuts[index].power > 0:
            work.nodes[work.place[grid.curtailable[index].bus]].unused += work.cuts[index].power
            tally.unused += work.cuts[index].power
