"""Annealing on estimates: pick an open switch, and draw its new place on its loop."""

import math

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.records import Grid, Work
from gridreconf.search import tuning
from gridreconf.search.kernels.chance import below, uniform
from gridreconf.search.kernels.estimate import exchange, overload_change, price_loop, tie_resistance
from gridreconf.search.kernels.keeping import front_band, objective
from gridreconf.search.kernels.records import BEST, FOCUS, Candidates, Lane, Log, Run, Switches, Tree, Walk

_BARRED = 1e30
_SURE_GAIN = 1e-9
_BARRED_SWEEPS = 2


@helper
def cool(walk: Walk) -> None:
    """Count a step, and lower the temperature."""
    walk.steps -= 1
    walk.temperature *= walk.cooling


@helper
def _odds(height: float) -> float:
    """About exp(-height), as (1 - height / 64)⁶⁴: that needs no branch and no call."""
    odds = max(0.0, 1.0 - height / 64)
    for _ in range(6):
        odds *= odds
    return odds


@helper
def _draw(run: Run, candidates: Candidates, count: int, temperature: float) -> int:
    """Choose with odds exp(-energy / temperature), among the candidates and staying as is (-1)."""
    lowest = 0.0
    for at in range(count):
        lowest = min(lowest, candidates[at].energy)
    coldness = 1.0 / temperature
    total = staying = _odds(-lowest * coldness)
    for at in range(count):
        total += _odds((candidates[at].energy - lowest) * coldness)
        candidates[at].odds = total
    pick = uniform(run) * total
    if pick >= staying:
        for at in range(count):
            if pick < candidates[at].odds:
                return at
    return -1


@helper
def _heed_cap(run: Run, tree: Tree, switches: Switches, candidates: Candidates, count: int, tie: int) -> None:
    """Bar the candidates that would pass the cap, or else steer the price of an operation.

    A hard cap fills with whatever comes first. A price that rises above the cap and falls below it
    lets exchanges all over the network compete. The last sweeps bar them again.
    """
    walk, room = run.walk, run.rules.cap - run.walk.operations
    if walk.prices_cap:
        step = 1.0 + tuning.CAP_PRICE_STEP / walk.focus
        price = walk.operation_price * (step if room < 0 else 1.0 / step if room > 0 else 1.0)
        least = run.rules.operation_weight + tuning.LEAST_CAP_PRICE * walk.temperature
        walk.operation_price = run.cap_price = min(max(price, least), run.scales.excess_price)
        if walk.steps > _BARRED_SWEEPS * walk.focus:
            return
    for at in range(count):
        opened = tree[candidates[at].bus].branch
        if switches[opened].opening_cost - switches[tie].opening_cost > max(0, room):
            candidates[at].energy = _BARRED


@inlined
def take_step(grid: Grid, work: Work, lane: Lane, slot: int, top: int, end: int, far_end: int) -> None:
    """Close the focus's tie, and open the switch above `top`, which lies on the side of `end`."""
    run, tie, opened = lane.run[0], lane.lists[FOCUS, slot], lane.tree[top].branch
    exchange(lane.tree, top, end, far_end, tie, tie_resistance(grid, lane, tie))
    work.closed[tie], work.closed[opened], lane.lists[FOCUS, slot] = True, False, opened
    run.walk.operations += lane.switches[opened].opening_cost - lane.switches[tie].opening_cost
    run.spent += tuning.WORK_PER_EXCHANGE


@inlined
def move_switch(grid: Grid, work: Work, lane: Lane, slot: int, interior: float) -> bool:
    """Draw a new place for one open switch of the focus. False if it stays.

    A loop that stays within one tree has `interior` times the walk's temperature.
    """
    run, tree, tie = lane.run[0], lane.tree, lane.lists[FOCUS, slot]
    walk, line = run.walk, grid.branches[tie]
    count = price_loop(grid, lane, tie)
    if run.rules.cap < len(work.closed):
        _heed_cap(run, tree, lane.switches, lane.candidates, count, tie)
    chosen = _draw(run, lane.candidates, count, walk.temperature * (1.0 if walk.at_boundary else interior))
    if chosen < 0:
        return False
    choice = lane.candidates[chosen]
    far_end = line.from_bus if choice.end == line.to_bus else line.to_bus
    if walk.prices_overloads:  # That costs a walk round the loop, so only the choice is priced.
        cost = walk.penalty * overload_change(grid.branches, tree, run, tie, choice, far_end)
        if cost > 0 and uniform(run) > math.exp(-cost / walk.temperature):
            return False
    undo = walk.undo
    undo.slot, undo.top, undo.end, undo.far_end = slot, choice.end, choice.bus, tree[choice.bus].parent
    take_step(grid, work, lane, slot, choice.bus, choice.end, far_end)
    walk.loss += choice.loss
    return True


@helper
def estimated_unused(grid: Grid, lane: Lane) -> float:
    """The islands' unused power in the walk's state; infinite if one is surely beyond its limits."""
    unused = 0.0
    for at in range(len(grid.roots) - lane.run[0].rules.islands, len(grid.roots)):
        root = grid.roots[at]
        power, terms = lane.tree[root].power, lane.terms[root]
        beyond = max(0.0, power - terms.ceiling, terms.floor - power)
        if beyond > tuning.ISLAND_ESTIMATE_ERROR * terms.ceiling:
            return math.inf
        unused += grid.buses[root].output_max - power + 2 * beyond
    return unused


@inlined
def _promising(grid: Grid, lane: Lane, log: Log) -> bool:
    """Whether the walk's state is estimated to beat the best, or to belong on the front."""
    run, best, unused = lane.run[0], lane.scores[BEST], estimated_unused(grid, lane)
    walk, bands = run.walk, len(log.front_loss)
    if walk.operations > run.rules.cap or unused == math.inf:
        return False
    priced_loss = walk.loss + run.rules.front_price * walk.operations
    if bands and priced_loss < log.front_loss[front_band(run, bands, unused)] * tuning.FRONT_GAIN:
        return True
    gain = objective(
        run.rules, best.loss - walk.loss, best.unused - unused, best.operations - walk.operations
    )
    return best.excess + best.shortfall > 0 or gain > _SURE_GAIN


@helper
def anneal(grid: Grid, work: Work, lane: Lane, log: Log, until: int) -> bool:
    """Walk until the steps or the work run out. True if it stops for an exact flow."""
    run = lane.run[0]
    walk = run.walk
    while walk.steps > 0 and run.spent < until:
        cool(walk)
        moved = move_switch(grid, work, lane, below(run, walk.focus), 1.0)
        may_stop = moved and walk.watched and run.spent > walk.flow_allowed
        if may_stop and (run.spent > walk.flow_due or _promising(grid, lane, log)):
            return True
    return False
