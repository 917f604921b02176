"""All that the window edits and a scenario file keeps."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from gridreconf.model.checks import require_number
from gridreconf.model.errors import InputError
from gridreconf.model.money import EnergyPrice
from gridreconf.model.options import SearchOptions
from gridreconf.model.positions import OpenEnd
from gridreconf.model.scenario import Scenario


@dataclass(frozen=True, slots=True)
class SwitchingLimits:
    """Thresholds beyond which a step of a switching order is flagged. None is no threshold."""

    voltage_difference_pu: float = 0.1
    angle_difference_deg: float = 10.0
    loop_current_a: float | None = 400.0
    breaking_current_a: float | None = 400.0

    def __post_init__(self) -> None:
        require_number("The voltage difference allowed (pu)", self.voltage_difference_pu, 0, 2, above=True)
        require_number("The angle allowed (degrees)", self.angle_difference_deg, 0, 180, above=True)
        for what, value in (("loop", self.loop_current_a), ("breaking", self.breaking_current_a)):
            if value is not None:
                require_number(f"The {what} current allowed (A)", value, 0, above=True)


@dataclass(frozen=True, slots=True)
class Proposal:
    """A search's answer that is not applied yet, with the inputs that it was found for.

    It is stale once the scenario differs from `basis`. Its figures always come from a fresh flow.
    `units_off` are by default those of the basis; a restoration may start some of them. The switches that
    isolate a fault are among the `open`, so that they stay so when the fault is cleared. It also isolates the
    branches of any planned `work`, which the basis still has in service. A way back `returns` to an earlier
    state, and brings back the branches that are `released` from work or a repair.
    """

    basis: Scenario
    open: frozenset[str]
    options: SearchOptions
    units_off: frozenset[str] | None = None
    work: frozenset[str] = frozenset()
    returns: bool = False
    released: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        for branch_id in self.released:
            self.basis.network.branch(branch_id)
        if self.basis.faults or self.work:
            object.__setattr__(self, "open", self.scenario.open | self.basis.isolation.switches)
        scenario = self.scenario
        object.__setattr__(self, "open", scenario.open)
        object.__setattr__(
            self, "units_off", None if scenario.units_off == self.basis.units_off else scenario.units_off
        )

    @property
    def scenario(self) -> Scenario:
        """The basis with the proposed switch states."""
        units_off = self.basis.units_off if self.units_off is None else self.units_off
        if self.work:
            isolated = self.basis.with_work(self.work)
            own = replace(isolated.onsets[-1], operated=self.open ^ self.basis.open)
            return isolated.switched(self.open, units_off=units_off, onsets=(*isolated.onsets[:-1], own))
        if self.basis.faults:
            return self.basis.switched(self.open, units_off=units_off)
        return self.basis.replace(open=self.open, units_off=units_off)


@dataclass(frozen=True, slots=True)
class Schedule:
    """A day's answers, with the inputs that they were found for. Its figures always come from fresh flows.

    `open` has the open switches of each period, and `fixed` those of the best single configuration.
    """

    basis: Scenario
    options: SearchOptions
    open: tuple[frozenset[str], ...]
    fixed: frozenset[str]

    def __post_init__(self) -> None:
        if self.basis.profiles is None or len(self.open) != len(self.basis.profiles):
            raise InputError(
                "The schedule does not fit the periods of its profiles. Remove it, and search again."
            )
        for opened in {self.fixed, *self.open}:
            self.basis.replace(open=opened)


@dataclass(frozen=True, slots=True)
class Work:
    """Work that is being planned on some `branches`, to hold for so many `hours` from any `start`."""

    branches: frozenset[str]
    start: str = ""
    hours: float = 0.0

    def __post_init__(self) -> None:
        require_number("The hours of the work", self.hours, 0, above=bool(self.start))


@dataclass(frozen=True, slots=True)
class OpenSwitches:
    """How the switches stood: a scenario's `open` and `open_ends`."""

    open: frozenset[str]
    open_ends: tuple[OpenEnd, ...] = ()


@dataclass(frozen=True, slots=True)
class NamedScenario:
    """A scenario kept for comparison, with its result if it has one."""

    name: str
    scenario: Scenario
    proposal: Proposal | None = None


@dataclass(frozen=True)
class Study:
    """The present scenario and those kept beside it, all on one network.

    `moved_buses` holds the diagram positions of the buses that the user has moved. `switched_from` has the
    switches that were open before they were operated by hand, which is where the order for that begins.
    """

    scenario: Scenario
    options: SearchOptions = field(default_factory=SearchOptions)
    proposal: Proposal | None = None
    named: tuple[NamedScenario, ...] = ()
    moved_buses: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    switching_limits: SwitchingLimits = field(default_factory=SwitchingLimits)
    schedule: Schedule | None = None
    energy_price: EnergyPrice | None = None
    work: Work | None = None
    switched_from: OpenSwitches | None = None

    def __post_init__(self) -> None:
        named = list(self.work.branches if self.work else ())
        if self.switched_from:
            named += [*self.switched_from.open, *(each.branch for each in self.switched_from.open_ends)]
        for branch_id in named:
            self.scenario.network.branch(branch_id)
        for bus_id, point in self.moved_buses.items():
            self.scenario.network.bus(bus_id)
            for coordinate in point:
                require_number(f"Bus {bus_id}: a diagram coordinate", coordinate)
        for name, count in Counter(kept.name for kept in self.named).items():
            if count > 1:
                raise InputError(f"{count} scenarios are named {name!r}. Give each its own name.")
