"""The moves that lead towards the target without interrupting load, and how each is carried out."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gridreconf.model import InputError, Scenario, text
from gridreconf.model.names import gear_name
from gridreconf.model.switchgear import Switch, ability, has_breaker
from gridreconf.powerflow import FlowResult
from gridreconf.switching import devices
from gridreconf.switching.checks import NO_CURRENT_A, current_a
from gridreconf.switching.states import Action, Checks, Operand, Position, Stage, State, island_sources


class Manoeuvre(NamedTuple):
    """A closing, an opening, or one followed by the other. No unit is in parallel before or after."""

    close: Operand | None = None
    open: Operand | None = None


def _recloses(scenario: Scenario, key: str) -> bool:
    """Whether it is a branch with no switch in the data, whose breaker a repaired fault has left open."""
    branch = scenario.network.branch(key)
    free = key in scenario.open - scenario.held_open - scenario.locked
    ends = (branch.from_bus, branch.to_bus)
    return free and branch.closed and any(has_breaker(scenario.network, branch, end) for end in ends)


def _why_held(scenario: Scenario, key: str) -> str:
    if key in scenario.locked:
        return "is locked"
    return "needs a crew" if key in scenario.fixed else "has no switch"


class Route:
    """The way from the state of one flow to that of another.

    It may operate the `breakers` although the data give them no switch. It begins with the devices and units
    that have `tripped` off. For planned work, `isolating` has the devices to open around it, by branch.
    """

    def __init__(
        self,
        start: FlowResult,
        goal: FlowResult,
        checks: Checks,
        breakers: frozenset[str] = frozenset(),
        tripped: Sequence[Switch | int] = (),
        isolating: Mapping[str, tuple[Switch, ...]] | None = None,
    ) -> None:
        scenario = self.scenario = start.scenario
        self.is_for_work, self.isolating = isolating is not None, isolating or {}
        self.network, self.checks = scenario.network, checks
        if held := [
            f"{text.capitalised(gear_name(self.network, key))} {_why_held(scenario, key)}, so no order can "
            f"{'close' if key in scenario.open else 'open'} it. Choose a target that leaves it as it is."
            for key in self.network.in_order((start.open ^ goal.open) - breakers - scenario.reclosable)
            if not (scenario.can_operate(key) or _recloses(scenario, key))
        ]:
            raise InputError(held)
        self._known: dict[State, Position] = {}
        self._tripped = [each for each in tripped if isinstance(each, Switch)]
        self.untripped, self.goal = self._at_rest(start), self._at_rest(goal)
        off = frozenset(each.branch if isinstance(each, Switch) else each for each in tripped)
        self.start = self._position(self.untripped.state._replace(tripped=off)) if off else self.untripped
        self._off_load = {key for key in start.open ^ goal.open if self._needs_no_load(key)}

    def _at_rest(self, flow: FlowResult) -> Position:
        return Position(State(flow.open, island_sources(flow)), flow, self.checks)

    def _needs_no_load(self, key: str) -> bool:
        """Whether its device cannot make or break what the branch carries while it is closed."""
        closing = key in self.untripped.state.open
        switches = devices.to_close(self.scenario, key) if closing else self._to_open(key)
        rating_a = switches[-1 if closing else 0].breaks_a if switches else None
        if rating_a is None:
            return False
        flows = (self.goal if closing else self.untripped).flows
        return any((current_a(flow, key) or 0) > rating_a + NO_CURRENT_A for flow in flows) or not rating_a

    def _to_open(self, key: str) -> tuple[Switch, ...]:
        if key in self.isolating:
            return tuple(sorted(self.isolating[key], key=ability, reverse=True))
        return devices.to_open(self.scenario, key)

    def forget(self) -> None:
        """Drop the flows that are kept for reuse."""
        self._known.clear()

    def remaining(self, state: State) -> int:
        goal = self.goal.state
        return len(state.open ^ goal.open) + len(state.running ^ goal.running) + len(state.tripped)

    def moves(self, here: Position) -> list[Manoeuvre]:
        """The choices now. Sections are parted before they are made live, and old loops go before new."""
        if here.state.tripped:
            return self._while_tripped(here)
        topology, in_order = here.flow.topology, self.network.in_order
        to_open = in_order(self.goal.state.open - here.state.open)
        to_close = in_order(here.state.open - self.goal.state.open)
        on_loops = {key for loop in topology.loops for key in loop.branches}
        partings = list(self._partings(here, [key for key in to_open if key not in on_loops]))
        if at_once := [key for key in partings if not self.is_for_work or here.is_dead(key)]:
            return [Manoeuvre(open=at_once[0])]
        if breaking := [Manoeuvre(open=key) for key in to_open if key in on_loops]:
            return breaking
        for key in to_close:
            if key in self._off_load and here.is_dead(key):
                return [Manoeuvre(close=key)]
        # Work interrupts nobody sooner than it must, so a live parting waits if the transfers allow that.
        if choices := [*self._transfers(here, to_close, to_open), *(Manoeuvre(open=key) for key in partings)]:
            return choices
        wanted = self.goal.flow.topology.energised
        stops = [Manoeuvre(open=unit) for bus, unit in sorted(here.unit_at.items()) if not wanted[bus]]
        return stops or [Manoeuvre(close=key) for key in to_close]

    def _while_tripped(self, here: Position) -> list[Manoeuvre]:
        """Reclosing. But a device that takes no load may be worked first, while all around it is dead."""
        reclosings = [Manoeuvre(close=each) for each in sorted(here.state.tripped, key=repr)]
        waiting = self._off_load & (here.state.open ^ self.goal.state.open)
        if not any(map(here.is_dead, waiting)):
            return reclosings

        def is_dead(operand: Operand | None) -> bool:
            if operand is None:
                return True
            return isinstance(operand, str) and operand not in here.state.tripped and here.is_dead(operand)

        reclosed = self._position(here.state._replace(tripped=frozenset()))
        return [*reclosings, *(move for move in self.moves(reclosed) if all(map(is_dead, move)))]

    def _partings(self, here: Position, bridges: list[str]) -> Iterator[str]:
        """The switches that are dead, or that feed nothing but what the target leaves dead."""
        topology, wanted = here.flow.topology, self.goal.flow.topology.energised
        if wanted.all() and topology.energised.all():
            return
        # Above a bus that the target supplies, only the top of such a stretch can have one that it does not.
        parent = topology.parent_bus
        tops = np.flatnonzero(wanted & (parent >= 0) & ~wanted[parent]).tolist()
        carrying = {at for bus in tops for at in topology.path_to_source(bus)}
        for key in bridges:
            ends = list(here.ends(key))
            needed = wanted[ends].all() or self.network.branch_index[key] in carrying
            if not (topology.energised[ends].all() and needed):
                yield key

    def _transfers(self, here: Position, to_close: list[str], to_open: list[str]) -> Iterator[Manoeuvre]:
        """Closings that restore supply, and exchanges. Every switch in `to_open` is a bridge by now."""
        topology, wanted = here.flow.topology, self.goal.flow.topology.energised
        opening = {self.network.branch_index[key]: key for key in to_open}
        stopping = {bus: unit for bus, unit in here.unit_at.items() if unit not in self.goal.state.running}

        def above(bus: int) -> set[Operand]:
            """The switches to open, and the unit to stop, between a bus and the common source."""
            met: set[Operand] = {opening[at] for at in opening.keys() & topology.path_to_source(bus)}
            return met | {stopping[at] for at in stopping.keys() & {int(topology.source[bus])}}

        for key in to_close:
            one, other = here.ends(key)
            if not wanted[one]:
                continue
            if topology.energised[one] != topology.energised[other]:
                yield Manoeuvre(close=key)
            elif topology.energised[one]:
                yield from (Manoeuvre(key, each) for each in sorted(above(one) ^ above(other), key=repr))
        for unit in sorted(self.goal.state.running - here.state.running):
            bus = self.network.bus_index[self.scenario.generators[unit].bus]
            if not topology.energised[bus]:
                yield Manoeuvre(close=unit)
            yield from (Manoeuvre(unit, each) for each in sorted(above(bus), key=repr))

    def after(self, here: Position, move: Manoeuvre) -> Position:
        state = here.state
        for operand in move:
            state = state if operand is None else state.toggled(operand)
        return self._position(state)

    def carry_out(self, here: Position, move: Manoeuvre) -> list[Stage]:
        """The move's operations, each with its devices."""
        return [stage._replace(switches=self._switches(stage)) for stage in self._stages(here, move)]

    def _switches(self, stage: Stage) -> tuple[Switch, ...]:
        if isinstance(stage.operand, int):
            return ()
        if stage.action == "reclose":
            return tuple(each for each in self._tripped if each.branch == stage.operand)
        if stage.action == "open":
            return self._to_open(stage.operand)
        return devices.to_close(self.scenario, stage.operand)

    def _stages(self, here: Position, move: Manoeuvre) -> list[Stage]:
        """A unit in parallel takes on its island's load before that parts."""
        end = self.after(here, move)
        if move.close is not None and move.close in here.state.tripped:
            return [Stage("reclose", move.close, here, end)]
        if isinstance(move.close, int) and move.open is None:
            return [Stage("start_unit", move.close, here, end)]
        if isinstance(move.open, int) and move.close is None:
            return [Stage("stop_unit", move.open, here, end)]
        if move.close is None or move.open is None:
            key = str(move.open if move.close is None else move.close)
            return [Stage("open" if move.close is None else "close", key, here, end)]
        joined = here.state.toggled(move.close)
        running = [at for at in sorted(joined.running) if at not in joined.tripped]
        needed = {at: end.island_kva(at) if at in end.state.running else 0j for at in running}
        if isinstance(move.close, int):
            stages = [Stage("start_unit", move.close, here, self._in_parallel(joined, needed))]
        else:
            held = {at: here.island_kva(at) for at in running}
            stages = [Stage("close", move.close, here, looped := self._in_parallel(joined, held))]
            for at, each in enumerate(looped.flow.generators):
                if each.state == "parallel" and isinstance(move.open, str):
                    stages.append(Stage("adjust_unit", at, looped, self._in_parallel(joined, needed)))
        last: Action = "open" if isinstance(move.open, str) else "stop_unit"
        return [*stages, Stage(last, move.open, stages[-1].after, end)]

    def _in_parallel(self, state: State, kva: dict[int, complex]) -> Position:
        return self._position(state._replace(parallel_kva=tuple(kva.items())))

    def _position(self, state: State) -> Position:
        if state not in self._known:
            self._known[state] = Position(state, state.flow(self.scenario), self.checks)
        return self._known[state]


def fed_end(here: Position, branch_id: str) -> int:
    """The end of a closed branch that lies further from the source."""
    one, other = here.ends(branch_id)
    return one if here.flow.topology.parent_bus[one] == other else other


def unloads(here: Position, move: Manoeuvre, feeders: set[int]) -> bool:
    """Whether the move opens a switch on one of those feeders."""
    return isinstance(move.open, str) and here.flow.topology.feeder[fed_end(here, move.open)] in feeders


def promise(here: Position, move: Manoeuvre) -> float:
    """A guess at a move's merit with no flow: the kVA moved, times the rise in voltage that it meets."""
    if not (isinstance(move.close, str) and isinstance(move.open, str) and here.flow.converged):
        return 0.0
    one, other = here.ends(move.close)
    at = here.flow.scenario.network.branch_index[move.open]
    if at not in here.flow.topology.path_to_source(one):
        one, other = other, one
    rise_pu = abs(here.flow.voltage_pu[other]) - abs(here.flow.voltage_pu[one])
    return float(abs(here.flow.power_kva[at]) * rise_pu)
