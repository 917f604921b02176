"""Choosing the order: a beam search over the moves, as wide as the network's size allows.

Orders are ranked by their worst step's excess over limits and thresholds, then by the sum of the
excess over all steps, then by the number of steps (which spares synchronising), and last by the
losses on the way, since low losses leave headroom.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from gridreconf.model import SwitchingLimits
from gridreconf.studies.plan.checks import beyond_thresholds
from gridreconf.studies.plan.moves import Move, Route, promise
from gridreconf.studies.plan.states import Position, State

# The work allowed for one beam, in buses solved. A flow's fixed cost equals that of `_OVERHEAD_BUSES`.
_BUDGET_BUSES = 1_500_000
_OVERHEAD_BUSES = 800
# Where not even one order can try all its moves, this many may still be tried for each of its places.
_FEWEST_TRIES = 4


class _Order(NamedTuple):
    worst: float
    total: float
    steps: int
    loss_kw: float
    moves: tuple[Move, ...]
    position: Position


Rank = Callable[[_Order], tuple[float, ...]]


def _sparing(order: _Order) -> tuple[float, ...]:
    return round(order.worst, 6), round(order.total, 6), order.steps, order.loss_kw


def _roomy(order: _Order) -> tuple[float, ...]:
    """Leads elsewhere than `_sparing`, which can put off the hard moves until there is no room for them."""
    return round(order.total, 6), order.loss_kw


def best_order(route: Route, limits: SwitchingLimits, report: Callable[[float], None]) -> tuple[Move, ...]:
    """Search ever harder until an order is clean. The effort depends on sizes, never on the clock."""
    depth = max(1, (route.remaining(route.start.state) + 1) // 2)
    tries = _BUDGET_BUSES // (len(route.network.buses) + _OVERHEAD_BUSES) // depth
    width = 2 * tries // depth  # About half the moves are left at the average depth.
    expand = _Expander(route, limits, None if width else max(tries, _FEWEST_TRIES))
    attempts = [(1, _sparing)]
    if width:
        attempts = list(dict.fromkeys([(min(width, 2), _sparing), (width, _roomy), (width, _sparing)]))
    found: list[_Order] = []
    spent, effort = 0, sum(each for each, _ in attempts)
    for each, rank in attempts:
        for done in _beam(route, expand, each, rank, found):
            report((spent + each * done) / effort)
        spent += each
        if min(order.total for order in found) <= route.goal.excess + 1e-9:
            break
    return min(found, key=_sparing).moves


def _beam(route: Route, expand: "_Expander", width: int, rank: Rank, found: list[_Order]) -> Iterator[float]:
    """Add complete orders to `found`, and yield the fraction done after every move tried."""
    distance = max(route.remaining(route.start.state), 1)
    beam = [_Order(route.goal.excess, 0.0, 0, 0.0, (), route.start)]
    while beam:
        reached: dict[State, _Order] = {}
        left = [route.remaining(order.position.state) for order in beam]
        found += [order for order, count in zip(beam, left, strict=True) if not count]
        for order in beam:
            for longer in expand(order):
                yield 1 - max(left) / distance
                state = longer.position.state
                reached[state] = min(reached.get(state, longer), longer, key=rank)
        route.forget()
        beam = sorted(reached.values(), key=rank)[:width]


class _Expander:
    """Extends an order by each move, or, given `most`, by likely moves until one does no harm."""

    def __init__(self, route: Route, limits: SwitchingLimits, most: int | None) -> None:
        self._route, self._limits, self._most = route, limits, most
        self._refused: Counter[Move] = Counter()

    def __call__(self, order: _Order) -> Iterator[_Order]:
        here = order.position
        moves = self._route.moves(here)
        if self._most is not None:
            moves = sorted(moves, key=lambda move: (self._refused[move], -promise(here, move)))[: self._most]
        for move in moves:
            stages = self._route.carry_out(here, move)
            excess = [
                stage.after.excess + sum(share for share, _ in beyond_thresholds(stage, self._limits))
                for stage in stages
            ]
            end = stages[-1].after
            yield _Order(
                max(order.worst, *excess),
                order.total + sum(excess),
                order.steps + len(stages),
                order.loss_kw + (end.flow.loss_kw if end.flow.converged else 0.0),
                (*order.moves, move),
                end,
            )
            if self._most is not None:
                if max(excess) <= here.excess + 1e-9:
                    return
                self._refused[move] += 1
