"""Choosing exchanges: best first in the descent, by chance in the walks."""

import math

from gridreconf.powerflow.jit import helper
from gridreconf.powerflow.kernels.phasors import square
from gridreconf.powerflow.kernels.records import ISLAND, Grid, Record, Records, Work
from gridreconf.search.kernels.chance import below, uniform
from gridreconf.search.kernels.estimate import exchange, overload_change, price_loop
from gridreconf.search.kernels.keeping import front_band
from gridreconf.search.kernels.records import BEST, FOCUS, HELD, SEEDS, Lane, Log

# Beyond this many temperatures above the best choice, a choice is taken as impossible.
_COLDEST = 12.0
_WORK_PER_EXCHANGE = 150
# How far above its limit an island may be estimated to be, and still be worth an exact flow.
_ISLAND_DOUBT = 1.0005


@helper
def _tie_resistance(books: Records, line: Record) -> float:
    return float(line.z.real * books[line.to_bus].gain)


@helper
def shortlist(grid: Grid, lane: Lane, tie: int, allowance: float) -> None:
    """Price a tie's loop, and keep the candidates that an exact flow might find within the allowance."""
    run, line, candidates = lane.run[0], grid.branches[tie], lane.candidates
    one, other = lane.books[line.from_bus], lane.books[line.to_bus]
    count = price_loop(
        grid.buses, lane.tree, lane.switches, candidates, run, line, _tie_resistance(lane.books, line)
    )
    allowance += run.penalty * max(one.strain, other.strain)
    doubt = (one.doubt + other.doubt) * (run.guide_loss + (run.guide_dg if run.valued else 0.0))
    if len(grid.curtailable):  # Curtailment is beyond the estimate, and any exchange may change it.
        allowance += run.guide_dg * lane.scores[HELD].unused + run.guide_loss * lane.scores[HELD].loss
    run.tie, run.candidates = tie, 0
    for at in range(count):
        node = lane.tree[candidates[at].bus]
        operations = lane.switches[node.branch].opening_cost - lane.switches[tie].opening_cost
        size = math.sqrt(square(node.current))
        idle = size < 1e-12 and abs(candidates[at].energy) < 1e-12 and not grid.general
        if lane.scores[HELD].operations + operations > run.cap:
            continue
        if idle and operations >= 0 and run.steps == 0:
            continue
        if candidates[at].energy <= allowance + doubt * size + 1e-12:
            candidates[run.candidates] = candidates[at]
            run.candidates += 1


@helper
def take_cheapest(run: Record, candidates: Records) -> int:
    """Remove the shortlist's best candidate, and give the bus below its switch."""
    best = 0
    for at in range(1, run.candidates):
        if candidates[at].energy < candidates[best].energy:
            best = at
    bus = candidates[best].bus
    run.candidates -= 1
    candidates[best] = candidates[run.candidates]
    return int(bus)


@helper
def try_exchange(work: Work, lane: Lane, bus: int) -> None:
    """Make the trial that closes the shortlisted tie and opens the switch above this bus."""
    run = lane.run[0]
    work.closed[run.tie], work.closed[lane.tree[bus].branch] = True, False
    lane.lists[SEEDS, 0], run.seeds = run.tie, 1


@helper
def _draw(run: Record, candidates: Records, count: int) -> int:
    """Choose with odds exp(-energy / temperature), among the candidates and staying as is (-1)."""
    lowest = 0.0
    for at in range(count):
        lowest = min(lowest, candidates[at].energy)
    coldness = 1.0 / run.temperature
    total = staying = 1.0 if lowest == 0 else math.exp(lowest * coldness)
    for at in range(count):
        height = (candidates[at].energy - lowest) * coldness
        if height < _COLDEST:
            total += math.exp(-height)
        candidates[at].odds = total
    pick = uniform(run) * total
    if pick >= staying:
        for at in range(count):
            if pick < candidates[at].odds:
                return at
    return -1


@helper
def _heed_cap(
    run: Record, tree: Records, switches: Records, candidates: Records, count: int, tie: int
) -> None:
    """Bar the candidates that would pass the cap, or else put a price on each operation.

    A hard cap fills with whatever comes first. A price that rises above the cap and falls below it
    lets exchanges all over the network compete. The last two sweeps bar them again.
    """
    price, room = 0.0, max(0, run.cap - run.operations)
    if run.priced:
        if run.operations != run.cap:
            step = 1.0 + 0.2 / run.focus
            run.operation_price *= step if run.operations > run.cap else 1.0 / step
        price = run.operation_price = min(max(run.operation_price, 0.1 * run.temperature), run.excess_weight)
        room = 2 if run.steps > 2 * run.focus else room
    for at in range(count):
        more = switches[tree[candidates[at].bus].branch].opening_cost - switches[tie].opening_cost
        candidates[at].energy += price * more if more <= room else 1e30


@helper
def _promising(grid: Grid, lane: Lane, log: Log) -> bool:
    """Whether the walk's state is estimated to beat the best, or to belong on the front."""
    run, best, unused = lane.run[0], lane.scores[BEST], 0.0
    if run.operations > run.cap:
        return False
    for root in range(len(grid.roots) - 1, -1, -1):
        bus, power = grid.buses[grid.roots[root]], lane.tree[grid.roots[root]].power
        if bus.role != ISLAND:
            break
        if power > bus.output_max * _ISLAND_DOUBT or power * _ISLAND_DOUBT < bus.output_min:
            return False
        unused += bus.output_max - power
    if (
        len(log.front_loss)
        and run.walk_loss < log.front_loss[front_band(run, len(log.front_loss), unused)] * 0.999
    ):
        return True
    gain = run.loss_weight * (best.loss - run.walk_loss) + run.dg_weight * (best.unused - unused)
    return bool(best.excess > 0 or gain > 1e-9)


@helper
def walk(grid: Grid, work: Work, lane: Lane, log: Log, until: int) -> bool:
    """Anneal on estimates until the steps or the work run out. True if it stops for an exact flow."""
    run, tree, switches, candidates = lane.run[0], lane.tree, lane.switches, lane.candidates
    focus, capped = lane.lists[FOCUS], run.cap < len(work.closed)
    while run.steps > 0 and run.spent < until:
        run.steps -= 1
        run.temperature *= run.cooling
        run.guide_dg *= run.dg_trend
        slot = below(run, run.focus)
        tie = focus[slot]
        line = grid.branches[tie]
        tie_r = _tie_resistance(lane.books, line)
        count = price_loop(grid.buses, tree, switches, candidates, run, line, tie_r)
        if capped:
            _heed_cap(run, tree, switches, candidates, count, tie)
        chosen = _draw(run, candidates, count)
        if chosen < 0:
            continue
        candidate = candidates[chosen]
        opened, far_end = (
            tree[candidate.bus].branch,
            line.from_bus if candidate.end == line.to_bus else line.to_bus,
        )
        if run.heeding:  # Pricing overloads costs a walk round the loop, so only the choice is priced.
            cost = run.penalty * overload_change(grid.branches, tree, candidate, far_end, tie, run)
            if cost > 0 and uniform(run) > math.exp(-cost / run.temperature):
                continue
        exchange(tree, candidate, far_end, tie, tie_r)
        work.closed[tie], work.closed[opened], focus[slot] = True, False, opened
        run.operations += switches[opened].opening_cost - switches[tie].opening_cost
        run.walk_loss += candidate.loss
        run.spent += _WORK_PER_EXCHANGE
        if (
            run.watched
            and run.spent > run.credit
            and (run.spent > run.looked_at or _promising(grid, lane, log))
        ):
            return True
    return False
