"""The network as built: buses, branches and the normal state of the switches."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeVar, get_args
from weakref import finalize

from gridreconf.model.checks import require_band, require_choice, require_count, require_id, require_number
from gridreconf.model.errors import InputError

DEFAULT_V_MIN_PU = 0.93
DEFAULT_V_MAX_PU = 1.05
MOST_BUSES = 500_000
MOST_BRANCHES = 1_000_000
_LEAST_RATING_A = 1e-6  # Less would overflow a loading.

BranchKind = Literal["line", "transformer", "coupler"]
OpensAt = Literal["both", "from", "to"]
Device = Literal["switch", "breaker", "recloser", "disconnector", "fuse"]
DEVICES: tuple[Device, ...] = get_args(Device)
TRIPPING: frozenset[Device] = frozenset(("breaker", "recloser", "fuse"))
MOST_CUSTOMERS = 10**9
Found = TypeVar("Found")


@dataclass(frozen=True, slots=True)
class Bus:
    """A node. Power is three-phase and positive when consumed; `kv` is line to line.

    A bus with `source_pu` is a substation held at that voltage. The shunt is given by what it
    consumes at 1 pu, so a capacitor has a negative `shunt_kvar`. `position` is geographic
    (x east, y north), in any one unit. `profile` names the shape that its load follows through a day.

    `customers` is reported where it is known, and decides nothing. A `critical` load, such as a
    hospital's, is restored first.
    """

    id: str
    kv: float
    p_kw: float = 0.0
    q_kvar: float = 0.0
    source_pu: float | None = None
    source_deg: float = 0.0
    shunt_kw: float = 0.0
    shunt_kvar: float = 0.0
    v_min_pu: float | None = None
    v_max_pu: float | None = None
    position: tuple[float, float] | None = None
    name: str = ""
    profile: str = ""
    customers: int | None = None
    critical: bool = False

    def __post_init__(self) -> None:
        require_id("A bus's id", self.id)
        try:
            require_number("the base voltage (kV)", self.kv, 0.001, 2000)
            require_number("the load (kW)", self.p_kw)
            require_number("the load (kvar)", self.q_kvar)
            require_number("the shunt (kW)", self.shunt_kw)
            require_number("the shunt (kvar)", self.shunt_kvar)
            require_number("the source angle (degrees)", self.source_deg)
            if self.source_pu is not None:
                require_number("the source voltage (pu)", self.source_pu, 0.5, 1.5)
            require_band("limits", self.v_min_pu, self.v_max_pu)
            for coordinate in self.position or ():
                require_number("a coordinate", coordinate)
            if self.customers is not None:
                require_count("the number of customers", self.customers, 0, MOST_CUSTOMERS)
        except InputError as error:
            raise InputError(f"Bus {self.id}: {error}") from None

    @property
    def is_source(self) -> bool:
        return self.source_pu is not None


@dataclass(frozen=True, slots=True)
class Branch:
    """A line, transformer or bus coupler: an ideal ratio at the from end, then a pi section.

        from ──(tap ∠ shift : 1)──┬── r + jx ──┬── to
                              (g + jb)/2   (g + jb)/2

    Ohms, microsiemens and `rating_a` are referred to the to bus's voltage. `tap` is the ratio over
    and above that of the two buses' base voltages. `closed` is the normal state. `opens_at` says
    which end the switch parts: a line open at one end only still draws its charging current.

    The switchgear: `switch_at` names the ends that have a switch, and `from_switch` and `to_switch` are
    their names. `device` is their kind, unless `to_device` gives another for the to end. They are `remote`
    if the control room can operate them. `breaks_a` is the current that they may make or break; None is
    the order's threshold, or 0 for a disconnector or a fuse. `synchronises` says whether they can close
    between an island and another source; None is not known.
    """

    id: str
    from_bus: str
    to_bus: str
    r_ohm: float
    x_ohm: float
    closed: bool = True
    rating_a: float | None = None
    switchable: bool = True
    g_us: float = 0.0
    b_us: float = 0.0
    tap: float = 1.0
    shift_deg: float = 0.0
    kind: BranchKind = "line"
    opens_at: OpensAt = "both"
    name: str = ""
    switch_at: OpensAt = "both"
    remote: bool = True
    device: Device = "switch"
    breaks_a: float | None = None
    synchronises: bool | None = None
    to_device: Device | None = None
    from_switch: str = ""
    to_switch: str = ""

    def __post_init__(self) -> None:
        require_id("A branch's id", self.id)
        try:
            require_id("the from bus", self.from_bus)
            require_id("the to bus", self.to_bus)
            # One leg of a three-winding transformer's star equivalent may have a negative resistance.
            require_number("the resistance (ohm)", self.r_ohm, *(() if self.kind == "transformer" else (0,)))
            require_number("the reactance (ohm)", self.x_ohm)
            require_number("the shunt conductance (µS)", self.g_us)
            require_number("the shunt susceptance (µS)", self.b_us)
            require_number("the tap ratio", self.tap, 0.1, 10)
            require_number("the phase shift (degrees)", self.shift_deg)
            if self.rating_a is not None:
                require_number("the rating (A)", self.rating_a, _LEAST_RATING_A)
            require_choice("the kind", self.kind, ("line", "transformer", "coupler"))
            require_choice("the end that opens", self.opens_at, ("both", "from", "to"))
            self._check_switchgear()
            if self.from_bus == self.to_bus:
                raise InputError(f"both ends are on bus {self.to_bus}. Correct one end, or remove it.")
        except InputError as error:
            raise InputError(f"Branch {self.id}: {error}") from None

    def _check_switchgear(self) -> None:
        require_choice("the end with a switch", self.switch_at, ("both", "from", "to"))
        require_choice("the device", self.device, DEVICES)
        if self.to_device is not None:
            require_choice("the device at the to end", self.to_device, DEVICES)
        if self.breaks_a is not None:
            require_number("the current that its switch may break (A)", self.breaks_a, 0)
        if {self.opens_at, self.switch_at} == {"from", "to"}:
            raise InputError(
                f"it opens at its {self.opens_at} end, but its only switch is at its {self.switch_at} end. "
                "Correct opens_at or switch_at."
            )

    def buses_at(self, ends: OpensAt) -> tuple[str, ...]:
        """The buses at those ends, the from bus first."""
        if ends == "both":
            return self.from_bus, self.to_bus
        return (self.from_bus,) if ends == "from" else (self.to_bus,)

    def ends_at(self, buses: Collection[str]) -> OpensAt:
        """The ends at those buses, of which there is at least one."""
        if self.from_bus in buses:
            return "both" if self.to_bus in buses else "from"
        return "to"

    def far_bus(self, bus: str) -> str:
        """The bus at the other end."""
        return self.to_bus if bus == self.from_bus else self.from_bus


@dataclass(frozen=True, repr=False)
class Network:
    """Buses and branches, in an order that every array in a result follows."""

    buses: tuple[Bus, ...]
    branches: tuple[Branch, ...]
    name: str = "Network"
    credit: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "buses", tuple(self.buses))
        object.__setattr__(self, "branches", tuple(self.branches))
        if len(self.buses) > MOST_BUSES or len(self.branches) > MOST_BRANCHES:
            raise InputError(
                f"The network has {len(self.buses):,} buses and {len(self.branches):,} branches; the limits "
                f"are {MOST_BUSES:,} and {MOST_BRANCHES:,}. Study one substation's area at a time."
            )
        problems = [
            f"{kind} {key} appears {count} times. Give each its own id."
            for kind, items in (("Bus", self.buses), ("Branch", self.branches))
            for key, count in Counter(item.id for item in items).items()
            if count > 1
        ]
        problems += [
            f"Branch {branch.id} ends on bus {end}, which does not exist. Add the bus, or correct the branch."
            for branch in self.branches
            for end in (branch.from_bus, branch.to_bus)
            if end not in self.bus_index
        ]
        if not any(bus.is_source for bus in self.buses):
            problems.append("The network has no source. Mark the substation's bus as a source.")
        if problems:
            raise InputError(problems)

    def __repr__(self) -> str:
        return f"<Network {self.name!r}: {len(self.buses)} buses, {len(self.branches)} branches>"

    @cached_property
    def bus_index(self) -> Mapping[str, int]:
        return {bus.id: index for index, bus in enumerate(self.buses)}

    @cached_property
    def bus_ids(self) -> frozenset[str]:
        return frozenset(self.bus_index)

    @cached_property
    def branch_index(self) -> Mapping[str, int]:
        return {branch.id: index for index, branch in enumerate(self.branches)}

    @cached_property
    def branches_at(self) -> Mapping[str, Sequence[Branch]]:
        """For each bus, the branches that end on it."""
        found: dict[str, list[Branch]] = {bus.id: [] for bus in self.buses}
        for branch in self.branches:
            found[branch.from_bus].append(branch)
            found[branch.to_bus].append(branch)
        return found

    @cached_property
    def normally_open(self) -> frozenset[str]:
        return frozenset(branch.id for branch in self.branches if not branch.closed)

    @cached_property
    def manual(self) -> frozenset[str]:
        """The branches with a switch that only a crew can operate. No fuse is worked from afar."""
        return frozenset(
            each.id
            for each in self.branches
            if each.switchable and (not each.remote or "fuse" in (each.device, each.to_device))
        )

    @cached_property
    def protected(self) -> frozenset[str]:
        """The branches to which the data give a breaker, a recloser or a fuse."""
        return frozenset(each.id for each in self.branches if TRIPPING & {each.device, each.to_device})

    def bus(self, bus_id: str) -> Bus:
        if bus_id not in self.bus_index:
            raise InputError(
                f"There is no bus {bus_id!r} in this network. Use one of its ids, "
                f"such as {self.buses[-1].id!r}."
            )
        return self.buses[self.bus_index[bus_id]]

    def branch(self, branch_id: str) -> Branch:
        if branch_id not in self.branch_index:
            hint = f" Use one of its ids, such as {self.branches[-1].id!r}." if self.branches else ""
            raise InputError(f"There is no branch {branch_id!r} in this network.{hint}")
        return self.branches[self.branch_index[branch_id]]

    def in_order(self, branch_ids: frozenset[str]) -> list[str]:
        """The given branches, in the network's own order."""
        return sorted(branch_ids, key=self.branch_index.__getitem__)


def once_per_network(find: Callable[[Network], Found]) -> Callable[[Network], Found]:
    """Keep what is found while that network object lives. Hashing a network would walk all of it."""
    known: dict[int, Found] = {}

    def kept(network: Network) -> Found:
        if id(network) not in known:
            known[id(network)] = find(network)
            finalize(network, known.pop, id(network), None)
        return known[id(network)]

    return kept
