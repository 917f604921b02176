"""The moves that lead towards the target without interrupting load, and how each is carried out."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridreconf.model import InputError, Scenario
from gridreconf.model.switchgear import has_breaker
from gridreconf.powerflow import power_flow
from gridreconf.studies.plan.states import Action, Position, Stage, State, Switch, island_sources
from gridreconf.studies.tolerated import Tolerated


class Manoeuvre(NamedTuple):
    """A closing, an opening, or one followed by the other. No unit is in parallel before or after."""

    close: Switch | None = None
    open: Switch | None = None


def _recloses(scenario: Scenario, key: str) -> bool:
    """Whether it is a branch with no switch in the data, whose breaker a repaired fault has left open."""
    branch = scenario.network.branch(key)
    free = key in scenario.open - scenario.held_open - scenario.locked
    ends = (branch.from_bus, branch.to_bus)
    return free and branch.closed and any(has_breaker(scenario.network, branch, end) for end in ends)


class Route:
    """The way from a scenario's present state to that of `target`.

    It may operate the `breakers` although the data give them no switch. Limits that are `tolerated` do not
    count against a state.
    """

    def __init__(
        self,
        scenario: Scenario,
        target: Scenario,
        tolerated: Tolerated,
        breakers: frozenset[str] = frozenset(),
    ) -> None:
        self.scenario, self.network, self.tolerated = scenario, scenario.network, tolerated
        if held := [
            f"Branch {key} {'is locked' if key in scenario.locked else 'has no switch'}, so no order can "
            f"{'close' if key in scenario.open else 'open'} it. Choose a target that leaves it as it is."
            for key in self.network.in_order((scenario.all_open ^ target.all_open) - breakers)
            if not (scenario.can_operate(key) or _recloses(scenario, key))
        ]:
            raise InputError(held)
        self.start, self.goal = self._at_rest(scenario), self._at_rest(target)
        self._known: dict[State, Position] = {}

    def _at_rest(self, scenario: Scenario) -> Position:
        flow = power_flow(scenario)
        return Position(State(scenario.all_open, island_sources(flow)), flow, self.tolerated)

    def forget(self) -> None:
        """Drop the flows that are kept for reuse."""
        self._known.clear()

    def remaining(self, state: State) -> int:
        goal = self.goal.state
        return len(state.open ^ goal.open) + len(state.running ^ goal.running)

    def moves(self, here: Position) -> list[Manoeuvre]:
        """The choices now. Sections are parted before they are made live, and old loops go before new."""
        topology, in_order = here.flow.topology, self.network.in_order
        to_open = in_order(self.goal.state.open - here.state.open)
        to_close = in_order(here.state.open - self.goal.state.open)
        on_loops = {key for loop in topology.loops for key in loop.branches}
        if parting := self._parting(here, [key for key in to_open if key not in on_loops]):
            return [Manoeuvre(open=parting)]
        if breaking := [Manoeuvre(open=key) for key in to_open if key in on_loops]:
            return breaking
        return list(self._transfers(here, to_close, to_open)) or [Manoeuvre(close=key) for key in to_close]

    def _parting(self, here: Position, bridges: list[str]) -> str | None:
        """A switch that is dead, or that feeds nothing but what the target leaves dead."""
        topology, wanted = here.flow.topology, self.goal.flow.topology.energised
        if wanted.all() and topology.energised.all():
            return None
        # Above a bus that the target supplies, only the top of such a stretch can have one that it does not.
        parent = topology.parent_bus
        tops = np.flatnonzero(wanted & (parent >= 0) & ~wanted[parent]).tolist()
        carrying = {at for bus in tops for at in topology.path_to_source(bus)}
        for key in bridges:
            ends = list(here.ends(key))
            needed = wanted[ends].all() or self.network.branch_index[key] in carrying
            if not (topology.energised[ends].all() and needed):
                return key
        return None

    def _transfers(self, here: Position, to_close: list[str], to_open: list[str]) -> Iterator[Manoeuvre]:
        """Closings that restore supply, and exchanges. Every switch in `to_open` is a bridge by now."""
        topology, wanted = here.flow.topology, self.goal.flow.topology.energised
        opening = {self.network.branch_index[key]: key for key in to_open}
        stopping = {bus: unit for bus, unit in here.unit_at.items() if unit not in self.goal.state.running}

        def above(bus: int) -> set[Switch]:
            """The switches to open, and the unit to stop, between a bus and the common source."""
            met: set[Switch] = {opening[at] for at in opening.keys() & topology.path_to_source(bus)}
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
        for switch in move:
            state = state if switch is None else state.toggled(switch)
        return self._position(state)

    def carry_out(self, here: Position, move: Manoeuvre) -> list[Stage]:
        """The move's operations. A unit in parallel takes on its island's load before that parts."""
        end = self.after(here, move)
        if isinstance(move.close, int) and move.open is None:
            return [Stage("start_unit", move.close, here, end)]
        if move.close is None or move.open is None:
            key = str(move.open if move.close is None else move.close)
            return [Stage("open" if move.close is None else "close", key, here, end)]
        joined = here.state.toggled(move.close)
        needed = {at: end.island_kva(at) if at in end.state.running else 0j for at in sorted(joined.running)}
        if isinstance(move.close, int):
            stages = [Stage("start_unit", move.close, here, self._in_parallel(joined, needed))]
        else:
            held = {at: here.island_kva(at) for at in sorted(joined.running)}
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
            self._known[state] = Position(state, state.flow(self.scenario), self.tolerated)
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
