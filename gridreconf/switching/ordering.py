"""Choosing the order: a beam search over the moves, as wide as the network's size allows.

Orders are ranked by their worst state's excess over the limits, then by the excess over limits and
thresholds summed over all steps, then by that within the margin. Then come the critical load and all load
that wait for supply (so the most is restored first), the number of steps (which spares synchronising), and
last the losses on the way, since low losses leave headroom.
"""

import heapq
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from gridreconf.model import SwitchingLimits
from gridreconf.powerflow.supply import unserved
from gridreconf.switching.checks import exceedances
from gridreconf.switching.moves import Manoeuvre, Route, promise, unloads
from gridreconf.switching.states import Position, State

# The work allowed for one beam, in buses solved. A flow's fixed cost equals that of `_OVERHEAD_BUSES`.
_BUDGET_BUSES = 2_000_000
_OVERHEAD_BUSES = 800
# Where not even one order can try all its moves, this many are tried for each one made, on average.
_TRIES_PER_MOVE = 4
_TIE = 1e-9
# A state outside its limits is taken to last this many more steps, which favours mending it early.
_LINGERING_STEPS = 4


class _Harm(NamedTuple):
    """Of one move: the `excess` after each of its steps, and in all that over thresholds and the margin."""

    excess: list[float]
    passed: float = 0.0
    shortfall: float = 0.0
    early: int = 0  # the buses that planned work has made dead by then


class _Order(NamedTuple):
    worst: float
    total: float
    shortfall: float
    waiting_critical_kw: float
    waiting_kw: float
    steps: int
    loss_kw: float
    moves: tuple[Manoeuvre, ...]
    position: Position

    def then(self, move: Manoeuvre, harm: _Harm, end: Position) -> "_Order":
        """One move longer."""
        flow = end.flow
        return _Order(
            max(self.worst, *harm.excess),
            self.total + sum(harm.excess) + harm.passed,
            self.shortfall + harm.shortfall,
            self.waiting_critical_kw + (unserved(flow).critical_kw if flow.unserved_kw else 0.0),
            # Even with no load at stake, reclose at once and isolate work last.
            self.waiting_kw + flow.unserved_kw + len(end.state.tripped) + harm.early,
            self.steps + len(harm.excess),
            self.loss_kw + (flow.loss_kw if flow.converged else 0.0),
            (*self.moves, move),
            end,
        )


Rank = Callable[[_Order], tuple[float, ...]]


def _sparing(order: _Order) -> tuple[float, ...]:
    return (
        round(order.worst, 6),
        round(order.total, 6),
        round(order.shortfall, 6),
        round(order.waiting_critical_kw, 3),
        round(order.waiting_kw, 3),
        order.steps,
        order.loss_kw,
    )


def _roomy(order: _Order) -> tuple[float, ...]:
    """Leads elsewhere than `_sparing`, which can put off the hard moves until there is no room for them."""
    lingering = _LINGERING_STEPS * order.position.stated_excess
    waiting = round(order.waiting_critical_kw, 3), round(order.waiting_kw, 3)
    return round(order.total + lingering, 6), round(order.shortfall, 6), *waiting, order.loss_kw


def best_order(
    route: Route, limits: SwitchingLimits, report: Callable[[float], None]
) -> tuple[Manoeuvre, ...]:
    """Search ever harder until an order is clean. The effort depends on sizes, never on the clock."""
    depth = max(1, (route.remaining(route.start.state) + 1) // 2)
    flows = _BUDGET_BUSES // (len(route.network.buses) + _OVERHEAD_BUSES)
    width = 2 * flows // depth**2  # About half the moves are left at the average depth.
    if not width:
        return _BeamSearch(route, limits, report).likely_order(depth).moves
    attempts = dict.fromkeys([(min(width, 2), _sparing), (width, _roomy), (width, _sparing)])
    search = _BeamSearch(route, limits, report, effort=sum(each for each, _ in attempts))
    found: list[_Order] = []
    for each, rank in attempts:
        found += search.beam(each, rank)
        best = min(found, key=_sparing)
        if best.total <= route.goal.excess + _TIE and best.shortfall <= route.goal.shortfall + _TIE:
            break
    return min(found, key=_sparing).moves


def _candidates(here: Position, moves: list[Manoeuvre]) -> Iterator[Manoeuvre]:
    """The moves that unload a feeder in trouble, then those that make room for them; if none, all."""
    feeders, left = set(here.troubled_feeders), list(moves)
    while urgent := [move for move in left if feeders and unloads(here, move, feeders)]:
        yield from urgent
        for move in urgent:
            left.remove(move)
            if isinstance(move.close, str):
                feeders.update(here.flow.topology.feeder[list(here.ends(move.close))].tolist())
    if len(left) == len(moves):
        yield from moves


class _BeamSearch:
    def __init__(
        self, route: Route, limits: SwitchingLimits, report: Callable[[float], None], effort: int = 1
    ) -> None:
        self._route, self._limits, self._report = route, limits, report
        self._empty = _Order(route.goal.excess, 0.0, 0.0, 0.0, 0.0, 0, 0.0, (), route.start)
        self._effort = effort * max(route.remaining(route.start.state), 1)
        self._spent = 0

    def beam(self, width: int, rank: Rank) -> list[_Order]:
        """The complete orders that a beam of that width reaches."""
        beam, complete = [self._empty], []
        while beam:
            complete += [order for order in beam if not self._left([order])]
            longer = self._best_extensions(beam, width, rank)
            self._advance(width * (self._left(beam) - self._left(longer)))
            beam = longer
        return complete

    def likely_order(self, depth: int) -> _Order:
        """At each place take the first promising move that does no harm, or else the least harmful."""
        order, spare = self._empty, _TRIES_PER_MOVE * depth // 2
        refused: Counter[Manoeuvre] = Counter()
        while moves := self._route.moves(here := order.position):
            spare += _TRIES_PER_MOVE
            moves.sort(key=lambda move: (refused[move], -promise(here, move)))
            harms: dict[Manoeuvre, tuple[float, float]] = {}
            for move in islice(_candidates(here, moves), spare):
                self._route.forget()
                harm, _ = self._checked(here, move)
                harms[move] = max(harm.excess) + harm.passed, harm.shortfall / len(harm.excess)
                if harms[move][0] <= here.excess + _TIE and harms[move][1] <= here.shortfall + _TIE:
                    break
            spare -= len(harms)
            refused.update(harms.keys())
            move = min(harms, key=harms.__getitem__)
            longer = order.then(move, *self._checked(here, move))
            self._advance(self._left([order]) - self._left([longer]))
            order = longer
        return order

    def _best_extensions(self, beam: list[_Order], width: int, rank: Rank) -> list[_Order]:
        """A move's last state bounds its rank, so most moves need no flow for the states between."""
        hopes = []
        for order in beam:
            for move in self._route.moves(order.position):
                self._report(self._spent / self._effort)
                end = self._route.after(order.position, move)
                least = _Harm([0.0, end.stated_excess] if None not in move else [end.stated_excess])
                hopes.append((rank(order.then(move, least, end)), end.state, order, move))
        reached: dict[State, _Order] = {}
        best: list[_Order] = []
        for bound, state, order, move in sorted(hopes, key=lambda hope: hope[0]):
            if len(best) == width and bound >= rank(best[-1]):
                break
            if state not in reached or bound < rank(reached[state]):
                longer = order.then(move, *self._checked(order.position, move))
                reached[state] = min(reached.get(state, longer), longer, key=rank)
                best = heapq.nsmallest(width, reached.values(), key=rank)
        return best

    def _checked(self, here: Position, move: Manoeuvre) -> tuple[_Harm, Position]:
        """What the move's steps break, and where it ends."""
        self._report(self._spent / self._effort)
        stages = self._route.carry_out(here, move)
        passed = sum(each.share for stage in stages for each in exceedances(stage, self._limits))
        shortfall = sum(stage.after.shortfall for stage in stages)
        end = stages[-1].after
        early = len(end.flow.topology.dead_buses) if self._route.is_for_work else 0
        return _Harm([stage.after.excess for stage in stages], passed, shortfall, early), end

    def _left(self, orders: list[_Order]) -> int:
        return max((self._route.remaining(order.position.state) for order in orders), default=0)

    def _advance(self, spent: int) -> None:
        self._spent += spent
        self._route.forget()
