"""One what-if: a network, its units, the state of its switches, weights and restrictions."""

import dataclasses
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from gridreconf.model.checks import require_band, require_count, require_id, require_number
from gridreconf.model.errors import InputError
from gridreconf.model.generator import Generator
from gridreconf.model.isolation import Isolation, any_device, isolate
from gridreconf.model.measured import Measurement
from gridreconf.model.names import branch_name, bus_name
from gridreconf.model.network import DEFAULT_V_MAX_PU, DEFAULT_V_MIN_PU, Bus, Network
from gridreconf.model.positions import Onset, OpenEnd, Positions, job_start, onsets_now
from gridreconf.model.profiles import Profiles, checked_factors
from gridreconf.model.switchgear import (
    ends_to_open,
    own_device,
    usual_open_ends,
)
from gridreconf.model.text import capitalised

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
    stands open, if that is not where the network has it. `with_work` isolates branches in the same way.

    Each of the `measurements` scales the loads of its buses, on top of any edit.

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
    measurements: tuple[Measurement, ...] = ()

    def __post_init__(self) -> None:
        if self.open is _NORMAL:
            object.__setattr__(self, "open", self.network.normally_open)
        for name in ("open", "locked", "outages", "faults"):
            object.__setattr__(self, name, self._branch_set(name, getattr(self, name)))
        object.__setattr__(self, "units_off", frozenset(self.network.bus(bus).id for bus in self.units_off))
        require_number("The loss weight", self.loss_weight, 0)
        require_number("The weight of unused generation", self.dg_weight, 0)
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
                    require_band(f"Limits at {bus_name(self.network, bus.id)}", low, high)
        object.__setattr__(self, "load_factors", checked_factors(self.load_factors))
        edits = {self.network.bus(edit.bus).id: edit for edit in self.load_edits}
        object.__setattr__(self, "load_edits", tuple(edits.values()))
        if self.measurements:
            self._check_measurements()
        object.__setattr__(self, "generators", tuple(map(self._placed, self.generators)))
        set_voltages: dict[str, float | None] = {}
        for unit in self.generators:
            if unit.holds_voltage and set_voltages.setdefault(unit.bus, unit.voltage_pu) != unit.voltage_pu:
                raise InputError(
                    f"The generators at {bus_name(self.network, unit.bus)} are set to "
                    f"{set_voltages[unit.bus]:g} and "
                    f"{unit.voltage_pu:g} pu. Give them the same voltage."
                )
        if self.faults or self.onsets:
            self._record_onsets()
        if self.faults:
            self._drop_section_lines()
        if self.open_ends:
            self._check_open_ends()

    def _check_measurements(self) -> None:
        object.__setattr__(self, "measurements", tuple(self.measurements))
        for each in self.measurements:
            self.network.branch(each.branch)
            if not each.buses <= self.network.bus_ids:
                self.network.bus(min(each.buses - self.network.bus_ids))

    def _record_onsets(self) -> None:
        earlier = [
            dataclasses.replace(each, open=self._branch_set("open", each.open)) for each in self.onsets
        ]
        object.__setattr__(self, "onsets", onsets_now(earlier, Onset(self.faults, self.open, self.units_off)))

    def _drop_section_lines(self) -> None:
        """A result's `open` lists the section's lines too, which must not outlast the fault.

        A breaker that is known to have been opened does.
        """
        lines = map(self.network.branch, self.open & (self.isolation.switches | self.isolation.section))
        stuck = {each.id for each in lines if each.closed and not each.switchable}
        stuck -= {each.branch for each in self.open_ends}
        if stuck:
            onsets = tuple(dataclasses.replace(each, open=each.open - stuck) for each in self.onsets)
            object.__setattr__(self, "open", self.open - stuck)
            object.__setattr__(self, "onsets", onsets)
            del vars(self)["positions"]

    def _check_open_ends(self) -> None:
        """Keep those of the branches that are open, in the network's order."""
        known = {self.network.branch(each.branch).id: each for each in self.open_ends}
        kept = [
            key
            for key in self.network.in_order(self.all_open.intersection(known))
            if self._can_be(known[key])
        ]
        object.__setattr__(self, "open_ends", tuple(known[key] for key in kept))
        vars(self).pop("positions", None)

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
                f"{capitalised(bus_name(self.network, unit.bus))} is a substation, so a generator there can "
                "form no island and saves no loss. Choose a bus on a feeder."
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

    def with_work(self, branch_ids: Iterable[str]) -> "Scenario":
        """The scenario with those branches to be isolated for a crew. They join the `faults`, as `work`."""
        work = self._branch_set("work", branch_ids)
        if not work:
            raise InputError("No branch is given to work on. Name one.")
        if taken := self.network.in_order(work & self.faults):
            name = capitalised(branch_name(self.network, taken[0]))
            raise InputError(f"{name} is isolated already, for a fault or work. Choose another.")
        if not self.isolation.switches <= self.open:
            raise InputError(
                "A fault has yet to be isolated. Carry out its restoration before planning work."
            )
        onset = Onset(work, self.open, self.units_off, planned=True)
        return self.replace(faults=self.faults | work, onsets=(*self.onsets, onset))

    @property
    def work(self) -> frozenset[str]:
        """Those of the `faults` that have not failed, but are isolated for planned work."""
        return frozenset[str]().union(*(each.faults for each in self.onsets if each.planned))

    @property
    def plans_work(self) -> bool:
        """Whether the present job is planned work."""
        return bool(self.onsets) and self.onsets[-1].planned

    @property
    def job(self) -> frozenset[str]:
        """The branches of the latest work, or else of the faults since any work. A way back follows these."""
        return frozenset[str]().union(*(each.faults for each in self.onsets[job_start(self.onsets) :]))

    @property
    def job_isolation(self) -> Isolation:
        """The isolation of the present job, without that of any other."""
        return self.isolation if self.job == self.faults else self.replace(faults=self.job).isolation

    @cached_property
    def work_isolation(self) -> Isolation:
        """The isolation of all work, without that of any fault."""
        return self.isolation if self.work == self.faults else self.replace(faults=self.work).isolation

    def switched(self, opened: frozenset[str], **changes: Any) -> "Scenario":
        """The state that an order leaves: isolated, and each line parted at the end where it is opened.

        A unit in a faulted section has stopped, and stays so when the section is narrowed or repaired.
        """
        state = self.replace(open=opened, **changes)
        ends = list(state.open_ends)
        for key in (state.open - self.open) | state.isolation.switches:
            branch, points = self.network.branch(key), state.isolation.points_on(key)
            if points:
                moved = (each for each in points if not state.positions.stood_open(branch, each.bus))
                by_breaker = any(each != own_device(self.network, branch, each.bus) for each in moved)
                by_breaker |= any(each.branch == key and each.by_breaker for each in state.open_ends)
                ends.append(OpenEnd(key, state.positions.ends_open(key), by_breaker))
            elif ends_to_open(branch) != usual_open_ends(branch):
                ends.append(OpenEnd(key, ends_to_open(branch)))
        if state.faults or ends:
            opened = state.open | state.isolation.switches
            return state.replace(open=opened, open_ends=tuple(ends), units_off=state.stopped_units)
        return state

    @property
    def stopped_units(self) -> frozenset[str]:
        """The buses of the island units that are held off, or are in a faulted section."""
        islands = {unit.bus for unit in self.generators if unit.mode == "island"}
        return self.units_off | (islands & self.isolation.buses)

    @cached_property
    def fixed(self) -> frozenset[str]:
        """The switches that stay as they are: the locked, and with `remote_only` the manual."""
        return self.locked | self.network.manual if self.remote_only else self.locked

    @property
    def awaits_crew(self) -> bool:
        """Whether there are manual switches, and they stay as they are."""
        return self.remote_only and bool(self.network.manual)

    @cached_property
    def positions(self) -> Positions:
        """Where each device stands, and what the faults trip and isolate."""
        units = [each for each in self.generators if each.mode != "connected"]
        units.sort(key=lambda unit: -unit.rating_kw)
        powerless = {unit.bus for unit in units if not unit.available_kw}
        profiled = powerless if self.may_stand_by else {unit.bus for unit in units if unit.profile}
        return Positions(
            self.network,
            self.open,
            {each.branch: each.at for each in self.open_ends},
            self.outages,
            self.fixed,
            self.remote_only,
            self.onsets,
            tuple(unit.bus for unit in units if unit.available_kw > 0 or unit.bus in profiled),
            self.units_off | powerless,
        )

    @property
    def isolation(self) -> Isolation:
        """The devices that isolate the faults, and the sections that stay dead."""
        return self.positions.isolation if self.faults else _NO_ISOLATION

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
        return complex(load.p_kw, load.q_kvar) * self.factor_at(self.network.bus(bus_id))

    def factor_at(self, bus: Bus) -> float:
        """All that multiplies that bus's load."""
        measured = math.prod(each.factor for each in self.measurements if bus.id in each.buses)
        return measured * self.load_factor(bus.profile)

    def limits_pu(self, bus: Bus) -> tuple[float, float]:
        """The scenario's limits, else the bus's own, else the defaults."""
        low = bus.v_min_pu if self.v_min_pu is None else self.v_min_pu
        high = bus.v_max_pu if self.v_max_pu is None else self.v_max_pu
        return DEFAULT_V_MIN_PU if low is None else low, DEFAULT_V_MAX_PU if high is None else high


def with_more_load(scenario: Scenario, percent: float) -> Scenario:
    """The scenario with every load, P and Q alike, that much higher; lower if negative."""
    return scenario.replace(load_scale=scenario.load_scale * (1 + percent / 100))
