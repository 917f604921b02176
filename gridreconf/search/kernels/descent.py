"""Single exchanges, each judged by an exact flow: best first in the descent, by chance in an exact walk."""

import math

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.phasors import square
from gridreconf.powerflow.kernels.records import Grid, Work
from gridreconf.search import tuning
from gridreconf.search.kernels.chance import below, uniform
from gridreconf.search.kernels.estimate import price_loop
from gridreconf.search.kernels.records import (
    FOCUS,
    INCUMBENT,
    LISTED,
    SEEDS,
    WAITING,
    Candidates,
    Lane,
    Trial,
)
from gridreconf.search.kernels.walking import cool

_NOTHING = 1e-12


@helper
def _shortlist(grid: Grid, lane: Lane, tie: int, allowance: float) -> None:
    """Price a tie's loop, and keep the candidates that an exact flow might find within the allowance."""
    run, line, candidates = lane.run[0], grid.branches[tie], lane.candidates
    walk, trial, incumbent = run.walk, run.trial, lane.scores[INCUMBENT]
    one, other = lane.figures[line.from_bus], lane.figures[line.to_bus]
    count = price_loop(grid, lane, tie)
    allowance += walk.penalty * max(one.region_excess, other.region_excess)
    price = walk.loss_price + (walk.unused_price if run.rules.priced_roots else 0.0)
    error = (one.estimate_error + other.estimate_error) * price
    if len(grid.curtailable) or len(grid.regulators):  # Any exchange may change what these units do.
        allowance += walk.unused_price * incumbent.unused + walk.loss_price * incumbent.loss
    allowance += run.rules.estimate_slack * walk.loss_price * incumbent.loss
    trial.tie, trial.candidates = tie, 0
    for at in range(count):
        node = lane.tree[candidates[at].bus]
        operations = lane.switches[node.branch].opening_cost - lane.switches[tie].opening_cost
        size = math.sqrt(square(node.current))
        idle = size < _NOTHING and abs(candidates[at].energy) < _NOTHING and not grid.general
        if incumbent.operations + operations > run.rules.cap or (
            idle and operations >= 0 and walk.steps == 0
        ):
            continue
        if candidates[at].energy <= allowance + error * size + _NOTHING:
            candidates[trial.candidates] = candidates[at]
            trial.candidates += 1


@helper
def _take_cheapest(trial: Trial, candidates: Candidates) -> int:
    """Remove the shortlist's best candidate, and give the bus below its switch."""
    best = 0
    for at in range(1, trial.candidates):
        if candidates[at].energy < candidates[best].energy:
            best = at
    bus = candidates[best].bus
    trial.candidates -= 1
    candidates[best] = candidates[trial.candidates]
    return bus


@inlined
def _try_exchange(work: Work, lane: Lane, bus: int) -> None:
    """Make the trial that closes the shortlisted tie and opens the switch above this bus."""
    trial = lane.run[0].trial
    trial.opened = lane.tree[bus].branch
    work.closed[trial.tie], work.closed[trial.opened] = True, False
    lane.lists[SEEDS, 0], trial.seeds = trial.tie, 1


@helper
def descend(grid: Grid, work: Work, lane: Lane) -> bool:
    """Try the tie's next candidate, or take up another tie. False when none is left."""
    run = lane.run[0]
    if run.trial.candidates > 0 and run.trial.tries > 0:
        run.trial.tries -= 1
        _try_exchange(work, lane, _take_cheapest(run.trial, lane.candidates))
        return True
    if run.waiting == 0:
        return False
    at = below(run, run.waiting)
    tie = lane.lists[WAITING, at]
    run.waiting -= 1
    lane.lists[WAITING, at], lane.closed[LISTED, tie] = lane.lists[WAITING, run.waiting], False
    if not lane.closed[INCUMBENT, tie]:
        _shortlist(grid, lane, tie, 0.0)
        run.trial.tries = max(tuning.FEWEST_TRIES, tuning.TRIES_TIMES_BUSES // len(grid.buses))
    return True


@helper
def step_exactly(grid: Grid, work: Work, lane: Lane) -> None:
    """Propose one exchange of an exact walk, drawing first how much worse it may be (Metropolis)."""
    run = lane.run[0]
    trial = run.trial
    trial.slot = below(run, run.walk.focus)
    trial.allowance = -run.walk.temperature * math.log(1.0 - uniform(run))
    _shortlist(grid, lane, lane.lists[FOCUS, trial.slot], trial.allowance)
    cool(run.walk)
    while trial.candidates > 0:
        bus = _take_cheapest(trial, lane.candidates)
        if uniform(run) * min(tuning.EXACT_WALK_CHOICES, trial.candidates + 1) < 1:
            trial.candidates = 0
            _try_exchange(work, lane, bus)
