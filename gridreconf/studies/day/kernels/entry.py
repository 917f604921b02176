"""The day's kernels that Python calls."""

import math

from gridreconf.powerflow.kernels.records import Grid, Work
from gridreconf.powerflow.kernels.trees import grow_all
from gridreconf.powerflow.result import Flags, Floats
from gridreconf.studies.day.kernels import cache
from gridreconf.studies.day.kernels.flows import begin_trial, keep_trial, solve_sample, try_feeder
from gridreconf.studies.day.kernels.records import DayLoads, Samples, StretchWalk
from gridreconf.studies.day.kernels.walking import gather_focus, note_if_best, return_to_best, step, uniform

_WORK_PER_WALK = 300  # in buses swept, for gathering its switches and returning


@cache.kernel
def solve_cases(
    grid: Grid, work: Work, loads: DayLoads, cases: Samples, states: Flags, dead: int, figures: Floats
) -> None:
    """Put the loss, unused DG and excess of each state in each case in `figures`.

    A state is passed over if the work space has no room for its loops, or other than `dead` buses are dead.
    """
    tally = work.tally[0]
    for state in range(len(states)):
        for branch in range(len(work.closed)):
            work.closed[branch] = states[state, branch]
        grow_all(grid, work)
        more_dead = -dead
        for at in range(1, tally.nodes):
            more_dead += work.nodes[at].dead
        for at in range(0 if more_dead or tally.chords > len(work.loop_matrix) else len(cases)):
            solve_sample(grid, work, loads, cases[at])
            row = figures[state, at]
            row[0], row[1], row[2] = tally.loss, tally.unused, tally.excess


@cache.kernel
def anneal(grid: Grid, work: Work, loads: DayLoads, walk: StretchWalk) -> None:
    """Walk away from the best configuration again and again. The best of all is left in `walk.best`."""
    run, tally = walk.run[0], work.tally[0]
    until = tally.swept + run.work
    run.cost = run.excess = 0.0
    run.operations, run.best_excess = 0, 1e30
    begin_trial(walk)
    for bus in range(len(grid.buses)):
        cost, excess = try_feeder(grid, work, loads, walk, bus)
        run.cost, run.excess = run.cost + cost, run.excess + excess
    keep_trial(walk)
    note_if_best(work, walk)
    for _ in range(run.walks):
        focus = gather_focus(grid, work, walk)
        tally.swept += _WORK_PER_WALK
        steps = math.ceil(run.sweeps * focus)
        run.temperature = run.coolest * math.exp(uniform(walk) * math.log(run.hottest / run.coolest))
        cooling = math.exp(math.log(run.last / run.temperature) / max(1, steps))
        for turn in range(steps):
            if step(grid, work, loads, walk, turn % focus):
                note_if_best(work, walk)
            run.temperature *= cooling
            if tally.swept > until + 2 * run.work:
                break
        if tally.swept > until:
            return
        return_to_best(grid, work, loads, walk)
