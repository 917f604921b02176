"""One what-if: a network, its units, the state of its switches, weights and restrictions."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from gridreconf.model.checks import require_band, require_choice, require_count, require_id, require_number
from gridreconf.model.errors import InputError
from gridreconf.model.generator import Generator
from gridreconf.model.isolation import Isolation, any_device, isolate
from gridreconf.model.network import DEFAULT_V_MAX_PU, DEFAULT_V_MIN_PU, Branch, Bus, Network, OpensAt
from gridreconf.model.profiles import Profiles, checked_factors
from gridreconf.model.protection import Trip, trip
from gridreconf.model.switchgear import (
    Switch,
    ends_to_open,
    has_breaker,
    own_device,
    protection_at,
    switch_at,
    usual_open_ends,
)

# Name to (loss weight, DG weight).
PRESETS = {"Losses only": (1.0, 0.0), "DG only": (0.0, 1.0), "Equal": (1.0, 1.0), "Cost": (0.3, 1.0)}
MOST_MARGIN_PCT = 100.0  # More would make the lower loads negative.
MOST_OPERATION_COST = 1e6  # A gigawatt: far above the losses of any distribution network.


class _NormalState(frozenset[str]):
    """The default of `Scenario.open`: stands for the network's normally open switches."""


_NORMAL = _NormalState()
_NO_ISOLATION = Isolation()


@dataclass(frozen=True, slots=True)
class LoadEdit:
    """Replaces one bus's load. The scenario's `load_scale` applies on top."""

    bus: str
    p_kw: float
    q_kvar: float

    def __post_init__(self) -> None:
        require_id("An edited load's bus", self.bus)
        require_number(f"Bus {self.bus}: the load (kW)", self.p_kw)
        require_number(f"Bus {self.bus}: the load (kvar)", self.q_kvar)


@dataclass(frozen=True, slots=True)
class OpenEnd:
    """The end at which a branch is known to stand open: `by_breaker` if not by a switch of its own."""

    branch: str
    at: OpensAt
    by_breaker: bool = False

    def __post_init__(self) -> None:
        require_choice(f"Branch {self.branch}: the end that stands open", self.at, ("both", "from", "to"))


@dataclass(frozen=True, slots=True)
class Onset:
    """The switches that were open, and the units that were held off, when these faults struck."""

    faults: frozenset[str]
    open: frozenset[str]
    units_off: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Scenario:
    """Everything that a power flow or a search depends on.

    `open` is the present state of the switches, by default the normal one. A branch in `outages`
    is open whatever `open` says. `v_min_pu` and `v_max_pu` override the limits of every bus.
    A search keeps every limit with all loads `margin_pct` higher and lower too, and adds
    `operation_cost` (kW) to the objective for each operation.

    A branch in `faults` has failed and has yet to be isolated. Its `isolation` is then open whatever `open`
    says, and cannot be operated. An island unit at a bus in `units_off` does not run, even when cut off.
    A fault strikes the state of the scenario that first names it, and `onsets` keep that state through any
    later switching. With `remote_only` the manual switches stay as they are. `open_ends` say where a branch
    stands open, if that is not where the network has it.

    `profiles` matter only to a day, whose periods `at` gives. In such a scenario `load_factors` scale each
    bus's load by the name of its profile, and an island unit `may_stand_by` without breaking a limit.
    """

    network: Network
    generators: tuple[Generator, ...] = ()
    open: frozenset[str] = _NORMAL
    loss_weight: float = 1.0
    dg_weight: float = 1.0
    v_min_pu: float | None = None
    v_max_pu: float | None = None
    load_scale: float = 1.0
    load_edits: tuple[LoadEdit, ...] = ()
    locked: frozenset[str] = frozenset()
    outages: frozenset[str] = frozenset()
    max_operations: int | None = None
    margin_pct: float = 0.0
    operation_cost: float = 0.0
    profiles: Profiles | None = None
    load_factors: tuple[tuple[str, float], ...] = ()
    may_stand_by: bool = False
    faults: frozenset[str] = frozenset()
    units_off: frozenset[str] = frozenset()
    remote_only: bool = False
    open_ends: tuple[OpenEnd, ...] = ()
    onsets: tuple[Onset, ...] = ()

    def __post_init__(self) -> None:
        if self.open is _NORMAL:
            object.__setattr__(self, "open", self.network.normally_open)
        for name in ("open", "locked", "outages", "faults"):
            object.__setattr__(self, name, self._branch_set(name, getattr(self, name)))
        object.__setattr__(self, "units_off", frozenset(self.network.bus(bus).id for bus in self.units_off))
        require_number("The loss weight", self.loss_weight, 0)
        require_number("The DG weight", self.dg_weight, 0)
        if self.loss_weight == 0 and self.dg_weight == 0:
            raise InputError("Both weights are 0, so there is nothing to minimise. Raise one of them.")
        require_number("The load scale", self.load_scale, 0)
        require_number("The margin (%)", self.margin_pct, 0, MOST_MARGIN_PCT)
        require_number("The price of an operation (kW)", self.operation_cost, 0, MOST_OPERATION_COST)
        if self.max_operations is not None:
            require_count("The cap on operations", self.max_operations)
        require_band("Limits", self.v_min_pu, self.v_max_pu)
        if (self.v_min_pu is None) != (self.v_max_pu is None):
            for bus in self.network.buses:
                low, high = self.limits_pu(bus)
                if low >= high:
                    require_band(f"Limits at bus {bus.id}", low, high)
        object.__setattr__(self, "load_factors", checked_factors(self.load_factors))
        edits = {self.network.bus(edit.bus).id: edit for edit in self.load_edits}
        object.__setattr__(self, "load_edits", tuple(edits.values()))
        object.__setattr__(self, "generators", tuple(map(self._placed, self.generators)))
        set_voltages: dict[str, float | None] = {}
        for unit in self.generators:
            if unit.holds_voltage and set_voltages.setdefault(unit.bus, unit.voltage_pu) != unit.voltage_pu:
                raise InputError(
                    f"The units at bus {unit.bus} are set to {set_voltages[unit.bus]:g} and "
                    f"{unit.voltage_pu:g} pu. Give them the same voltage."
                )
        if self.faults or self.onsets:
            self._record_onsets()
        if self.faults:
            self._drop_section_lines()
        if self.open_ends:
            self._check_open_ends()

    def _record_onsets(self) -> None:
        """Forget the faults that are cleared, and note the present state for those that are new."""
        onsets = [
            Onset(each.faults & self.faults, self._branch_set("open", each.open), each.units_off)
            for each in self.onsets
            if self.faults
        ]
        onsets[1:] = [each for each in onsets[1:] if each.faults]  # The first has the state to go back to.
        new = self.faults.difference(*(each.faults for each in onsets))
        if new and onsets and onsets[-1].open == self.open:
            new |= onsets.pop().faults
        if new:
            onsets.append(Onset(new, self.open, self.units_off))
        object.__setattr__(self, "onsets", tuple(onsets))

    def _drop_section_lines(self) -> None:
        """A result's `open` lists the section's lines too, which must not outlast the fault.

        A breaker that is known to have been opened does.
        """
        lines = map(self.network.branch, self.open & (self.isolation.switches | self.isolation.section))
        stuck = {each.id for each in lines if each.closed and not each.switchable}
        stuck -= {each.branch for each in self.open_ends}
        onsets = tuple(dataclasses.replace(each, open=each.open - stuck) for each in self.onsets)
        object.__setattr__(self, "open", self.open - stuck)
        object.__setattr__(self, "onsets", onsets)

    def _check_open_ends(self) -> None:
        """Keep those of the branches that are open, in the network's order."""
        known = {self.network.branch(each.branch).id: each for each in self.open_ends}
        kept = [
            key
            for key in self.network.in_order(self.all_open.intersection(known))
            if self._can_be(known[key])
        ]
        object.__setattr__(self, "open_ends", tuple(known[key] for key in kept))
        vars(self).pop("_known_ends", None)

    def _can_be(self, end: OpenEnd) -> bool:
        """Whether a device stands there. An edit of the switchgear may have taken it away."""
        branch = self.network.branch(end.branch)
        return all(own_device(self.network, branch, bus) for bus in branch.buses_at(end.at))

    def _branch_set(self, name: str, ids: Iterable[str]) -> frozenset[str]:
        if isinstance(ids, str):
            raise InputError(f"'{name}' is the text {ids!r}. Give a collection of ids, such as {{{ids!r}}}.")
        chosen = frozenset(ids)
        for unknown in sorted((key for key in chosen if key not in self.network.branch_index), key=str):
            self.network.branch(unknown)
        return chosen

    def _placed(self, unit: Generator) -> Generator:
        at_source = self.network.bus(unit.bus).is_source
        if at_source and unit.mode != "connected":
            raise InputError(
                f"Bus {unit.bus} is a substation, so a unit there can form no island and saves no loss. "
                "Choose a bus on a feeder."
            )
        if unit.mode != "auto":
            return unit
        exceeds_load = unit.rating_kw > self.load_kva(unit.bus).real and not unit.holds_voltage
        return dataclasses.replace(unit, mode="island" if exceeds_load else "connected")

    def replace(self, **changes: Any) -> "Scenario":
        """A copy with some fields changed, checked like a new scenario."""
        return dataclasses.replace(self, **changes)

    def at(self, period: int) -> "Scenario":
        """The instant of one period of the profiles, counted from 0."""
        if self.profiles is None:
            raise InputError("The scenario has no profiles, and so no periods. Give it a table of profiles.")
        factors = self.profiles.factors_at(period)
        units = tuple(self.profiles.unit_at(unit, period) for unit in self.generators)
        return self.replace(
            profiles=None, load_factors=tuple(factors.items()), generators=units, may_stand_by=True
        )

    def load_factor(self, profile: str) -> float:
        """What multiplies the load of a bus with that profile."""
        return self.load_scale * dict(self.load_factors).get(profile.casefold(), 1.0)

    def before_faults(self) -> "Scenario":
        """The state in which the latest faults struck. Any earlier ones are in it."""
        if not self.onsets:
            return self
        last = self.onsets[-1]
        earlier = self.faults - last.faults
        return self.replace(faults=earlier, open=last.open, units_off=last.units_off, onsets=self.onsets[:-1])

    def switched(self, opened: frozenset[str], **changes: Any) -> "Scenario":
        """The state that an order leaves: isolated, and each line parted at the end where it is opened."""
        state = self.replace(open=opened, **changes)
        ends = list(state.open_ends)
        for key in (state.open - self.open) | state.isolation.switches:
            branch, points = self.network.branch(key), state.isolation.points_on(key)
            if points:
                by_breaker = any(each != own_device(self.network, branch, each.bus) for each in points)
                ends.append(OpenEnd(key, state.ends_open(key), by_breaker))
            elif ends_to_open(branch) != usual_open_ends(branch):
                ends.append(OpenEnd(key, ends_to_open(branch)))
        if state.faults or ends:
            return state.replace(open=state.open | state.isolation.switches, open_ends=tuple(ends))
        return state

    @cached_property
    def fixed(self) -> frozenset[str]:
        """The switches that stay as they are: the locked, and with `remote_only` the manual."""
        return self.locked | self.network.manual if self.remote_only else self.locked

    @property
    def awaits_crew(self) -> bool:
        """Whether there are manual switches, and they stay as they are."""
        return self.remote_only and bool(self.network.manual)

    @cached_property
    def _known_ends(self) -> Mapping[str, OpensAt]:
        return {each.branch: each.at for each in self.open_ends}

    def _open_buses(self, branch: Branch) -> tuple[str, ...]:
        """The ends at which an open branch stands open, leaving any isolation aside."""
        return branch.buses_at(self._known_ends.get(branch.id) or usual_open_ends(branch))

    def ends_open(self, branch_id: str) -> OpensAt:
        """Where an open branch stands open, with any isolation done."""
        branch = self.network.branch(branch_id)
        points = [point.bus for point in self.isolation.points_on(branch_id)]
        if not self.onsets or branch_id in self._known_ends or branch_id in self.onsets[-1].open:
            return branch.ends_at([*self._open_buses(branch), *points])
        return branch.ends_at(points) if points else ends_to_open(branch)

    def stands_open(self, branch: Branch, bus: str) -> bool:
        """Whether that end is open now. An isolation that `open` does not list has yet to be made."""
        if branch.id in self.outages:
            return True
        if branch.id in self._known_ends or (self.onsets and branch.id in self.onsets[-1].open & self.open):
            return bus in self._open_buses(branch)
        return branch.id in self.open and bus in branch.buses_at(self.ends_open(branch.id))

    def _islands(self, units_off: frozenset[str]) -> list[str]:
        units = [each for each in self.generators if each.mode != "connected" and each.available_kw > 0]
        units.sort(key=lambda unit: -unit.rating_kw)
        return [unit.bus for unit in units if unit.bus not in units_off]

    @cached_property
    def trip(self) -> Trip:
        """What the faults trip, as the switches stand now. Those that are isolated trip nothing."""
        return trip(self.network, self.faults, self.stands_open, self._islands(self.units_off))

    def _tripped(self) -> list[Switch]:
        """The devices that opened when the faults struck."""

        def stood_open(opened: frozenset[str], branch: Branch, bus: str) -> bool:
            return branch.id in self.outages or (branch.id in opened and bus in self._open_buses(branch))

        trips = (
            trip(self.network, each.faults, partial(stood_open, each.open), self._islands(each.units_off))
            for each in self.onsets
        )
        return [device for each in trips for device in each.switches]

    @cached_property
    def isolation(self) -> Isolation:
        """The devices that isolate the faults, and the sections that stay dead.

        One that has tripped stays open too if its branch does, or if it is manual and no crew is there.
        """
        if not self.faults:
            return _NO_ISOLATION
        network = self.network
        cut = {key for key in self.open & network.normally_open if not network.branch(key).switchable}
        # Finding what tripped takes a walk, so it is left out where it can make no difference.
        inoperable = any(key in self.fixed or not network.branch(key).switchable for key in network.protected)
        tripped = self._tripped() if inoperable else []
        found = isolate(network, self.faults, partial(self._parts_at, tripped), self.outages | cut)
        if not inoperable and any(map(self._is_protected, found.switches)):
            tripped = self._tripped()
        waiting = [each for each in tripped if self.remote_only and not each.remote]
        beside = [each for each in tripped if each.branch in found.switches]
        return dataclasses.replace(found, points=tuple(dict.fromkeys((*beside, *found.points, *waiting))))

    def _is_protected(self, branch_id: str) -> bool:
        branch = self.network.branch(branch_id)
        return any(protection_at(self.network, branch, bus) for bus in branch.buses_at("both"))

    def _parts_at(self, tripped: list[Switch], branch: Branch, bus: str) -> Switch | None:
        """A switch that must stay closed parts nothing. A lock gives way on a branch that has a breaker."""
        own, device = switch_at(branch, bus), any_device(self.network, branch, bus)
        was_open = branch.id in self.onsets[-1].open or branch.id in self._known_ends
        if was_open and branch.id not in self.faults and bus not in self._open_buses(branch):
            return None  # It is parted already, at its other end.
        has_tripped = [each.bus for each in tripped if each.branch == branch.id]
        breakers = [end for end in branch.buses_at("both") if has_breaker(self.network, branch, end)]
        if bus in has_tripped or bus in breakers:
            return device or own
        if branch.id not in self.fixed:
            return device
        if breakers and not (self.remote_only and branch.id in self.network.manual):
            return device
        # Such a branch may be among the `open` only because its breaker is.
        opened = self.onsets[-1].open if breakers or has_tripped else self.open
        return device if branch.id in opened and bus in self._open_buses(branch) else None

    @cached_property
    def held_open(self) -> frozenset[str]:
        """The branches that no instruction may close: outages, and all that touches a faulted section.

        A switch that must stay closed inside a section stays so, dead on both sides.
        """
        if not self.faults:
            return self.outages
        lines = {key for key in self.isolation.section if not self.network.branch(key).switchable}
        return self.outages | self.isolation.switches | lines

    @property
    def all_open(self) -> frozenset[str]:
        """The branches that carry nothing: open switches, failed branches, and those that isolate a fault."""
        return self.open | self.held_open

    @property
    def unswitched_outages(self) -> list[str]:
        """The outages that no switch or breaker can have isolated."""
        failed = map(self.network.branch, self.network.in_order(self.outages))
        lines = (each for each in failed if not each.switchable)
        parts_at = partial(any_device, self.network)
        return [each.id for each in lines if each.closed and isolate(self.network, {each.id}, parts_at).buses]

    @cached_property
    def reclosable(self) -> frozenset[str]:
        """The branches with no switch whose breaker or fuse is open for a fault, and need no longer be."""
        opened = (each.branch for each in self.open_ends if not self.network.branch(each.branch).switchable)
        return frozenset(opened) - self.network.normally_open - self.held_open - self.locked

    def can_operate(self, branch_id: str) -> bool:
        """Whether the branch has a switch that is neither fixed nor held open."""
        held = branch_id in self.fixed or branch_id in self.held_open
        return self.network.branch(branch_id).switchable and not held

    def forms_island(self, unit: Generator) -> bool:
        """Whether the unit is the source of whatever is cut off with it. None runs in a faulted section."""
        return unit.forms_island and unit.bus not in self.units_off and unit.bus not in self.isolation.buses

    def load_kva(self, bus_id: str) -> complex:
        """The bus's load after edits and scaling, as kW + j kvar."""
        load = next((edit for edit in self.load_edits if edit.bus == bus_id), self.network.bus(bus_id))
        return complex(load.p_kw, load.q_kvar) * self.load_factor(self.network.bus(bus_id).profile)

    def limits_pu(self, bus: Bus) -> tuple[float, float]:
        """The scenario's limits, else the bus's own, else the defaults."""
        low = bus.v_min_pu if self.v_min_pu is None else self.v_min_pu
        high = bus.v_max_pu if self.v_max_pu is None else self.v_max_pu
        return DEFAULT_V_MIN_PU if low is None else low, DEFAULT_V_MAX_PU if high is None else high


def with_more_load(scenario: Scenario, percent: float) -> Scenario:
    """The scenario with every load, P and Q alike, that much higher; lower if negative."""
    return scenario.replace(load_scale=scenario.load_scale * (1 + percent / 100))
