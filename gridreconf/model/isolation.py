"""What has to stay open, and what has to stay dead, so that faults get no supply."""

from collections.abc import Callable, Set
from dataclasses import dataclass

from gridreconf.model.network import Branch, Network
from gridreconf.model.switchgear import Switch, has_breaker, protection_at, switch_at

# The device that can part a branch from the bus at that end, if there is one.
PartsAt = Callable[[Branch, str], Switch | None]


@dataclass(frozen=True, slots=True)
class Isolation:
    """The `points` that part the faults from the rest, open ties among them, and what lies between.

    `section` holds the faulted branches and those that share their fate, and `buses` the buses that
    do. A faulted branch with a switch at each end is its own section, and has no bus.
    """

    points: tuple[Switch, ...] = ()
    section: frozenset[str] = frozenset()
    buses: frozenset[str] = frozenset()

    @property
    def switches(self) -> frozenset[str]:
        """The branches on which the points stand."""
        return frozenset(point.branch for point in self.points)

    @property
    def branches(self) -> frozenset[str]:
        """Those of the section, and those on which the points stand."""
        return self.section | self.switches

    def points_on(self, branch_id: str) -> tuple[Switch, ...]:
        return tuple(point for point in self.points if point.branch == branch_id)


def isolate(network: Network, faults: Set[str], parts_at: PartsAt, cut: Set[str] = frozenset()) -> Isolation:
    """Follow each fault as far as the nearest devices that can part it from the rest.

    Branches that are `cut` clear without a switch, such as outages, carry no fault.
    """
    points, section, buses = list[Switch](), set(faults), set[str]()
    reached: list[str] = []

    def spread(branch: Branch, ends: tuple[str, ...]) -> None:
        """The fault is in the branch, and runs on through those of its ends that nothing parts."""
        section.add(branch.id)
        for bus in ends:
            device = parts_at(branch, bus)
            if device:
                points.append(device)
            else:
                reached.append(bus)

    for fault in network.in_order(frozenset(faults - cut)):
        spread(network.branch(fault), network.branch(fault).buses_at("both"))
    for bus in reached:
        if bus in buses:
            continue
        buses.add(bus)
        for branch in network.branches_at[bus]:
            if branch.id in cut:
                continue
            device = parts_at(branch, bus)
            if device:
                points.append(device)
            else:
                spread(branch, (branch.far_bus(bus),))
    return Isolation(tuple(dict.fromkeys(points)), frozenset(section), frozenset(buses))


def any_device(network: Network, branch: Branch, bus: str) -> Switch | None:
    """What can part that end where every switch may be operated: a substation's breaker, or else its own."""
    if has_breaker(network, branch, bus):
        return protection_at(network, branch, bus)
    return switch_at(branch, bus) if branch.switchable else None
