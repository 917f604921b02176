"""Solving a region at the stated load, and at either end of the margin."""

import math

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.phasors import square, times
from gridreconf.powerflow.kernels.records import BusRecord, Grid, Work
from gridreconf.powerflow.kernels.solving import solve_region
from gridreconf.search import tuning
from gridreconf.search.kernels.records import BusTerms, Lane, Rules


@inlined
def _scale_loads(grid: Grid, work: Work, lane: Lane, change: float) -> None:
    for at in range(1, work.tally[0].nodes):
        node = work.nodes[at]
        if not node.dead:
            node.demand = grid.buses[node.bus].demand + times(lane.terms[node.bus].load, change)


@inlined
def solve_with_margin(grid: Grid, work: Work, lane: Lane) -> int:
    """Leave the stated load's flow, with the excess at the other loads as its shortfall. Give the work."""
    run, tally = lane.run[0], work.tally[0]
    rules, trial, scaled = run.rules, run.trial, False
    tally.swept, trial.shortfall, trial.diverged = 0, 0.0, False
    for level in range(3):
        change = rules.rise if level == 0 else -rules.fall if level == 1 else 0.0
        if level < 2 and change == 0:
            continue
        if change != 0 or scaled:
            _scale_loads(grid, work, lane, change)
        solve_region(grid, work)
        trial.diverged |= not tally.converged
        if change != 0:
            trial.shortfall += tally.excess
            for at in range(1, tally.nodes):
                node = work.nodes[at]
                terms = lane.terms[node.bus]
                terms.trial_shortfall = node.excess + (terms.trial_shortfall if scaled else 0.0)
                if level == 0:
                    terms.peak = node.current
            scaled = True
    run.flows += 1
    cost = tuning.WORK_PER_NODE * tally.nodes + tuning.WORK_PER_PASS * tally.swept
    run.spent += cost
    return cost


@helper
def renew_ceiling(bus: BusRecord, terms: BusTerms, rules: Rules, current: complex) -> None:
    """Find the output at which an island like this one would meet its limits, at the top of the margin."""
    peak = terms.peak if rules.rise else current
    if min(current.real, peak.real) > tuning.TELLING_OUTPUT * terms.ceiling:
        terms.ceiling = bus.output_max * current.real / peak.real
        if bus.apparent_max > 0:
            terms.ceiling = min(terms.ceiling, bus.apparent_max * current.real / math.sqrt(square(peak)))
