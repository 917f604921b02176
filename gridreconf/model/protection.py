"""What trips when a fault strikes: the nearest breaker, recloser or fuse on each way to a source."""

from collections.abc import Callable, Iterator, Sequence, Set
from typing import Literal, NamedTuple

from gridreconf.model.network import Branch, Network
from gridreconf.model.switchgear import Switch, protection_at

# Whether a branch stands open at its end at that bus.
StandsOpen = Callable[[Branch, str], bool]
# A device stands between a bus and the body of a branch, so a walk counts both as places.
_Place = tuple[Literal["bus", "branch"], str]


class Trip(NamedTuple):
    """The `switches` that open by themselves, and the buses of the island `units` that shut down."""

    switches: tuple[Switch, ...] = ()
    units: tuple[str, ...] = ()


def trip(network: Network, faults: Set[str], stands_open: StandsOpen, islands: Sequence[str]) -> Trip:
    """`islands` are the buses of the units that may run, the strongest first.

    Each fault is taken alone, since any of them may have been the first. One with no supply trips nothing.
    """
    walk, switches, units = _Walk(network, stands_open), list[Switch](), list[str]()
    for fault in network.in_order(frozenset(faults)):
        zone, edge = walk.zone(("branch", fault))
        feeding = [device for device, beyond in edge if walk.reaches_substation(beyond, zone)]
        if not feeding and islands:
            joined = set(walk.spread(("branch", fault), set()))
            unit = next((bus for bus in islands if ("bus", bus) in joined), None)
            if unit is not None and ("bus", unit) in zone:
                units.append(unit)
            elif unit is not None:
                feeding = [device for device, beyond in edge if ("bus", unit) in walk.spread(beyond, zone)]
        switches += feeding
    return Trip(tuple(dict.fromkeys(switches)), tuple(dict.fromkeys(units)))


class _Walk(NamedTuple):
    network: Network
    stands_open: StandsOpen

    def neighbours(self, place: _Place) -> Iterator[tuple[_Place, Branch, str]]:
        """Each place that is joined to this one, with the branch and the bus at the joint."""
        kind, key = place
        if kind == "bus":
            for branch in self.network.branches_at[key]:
                if not self.stands_open(branch, key):
                    yield ("branch", branch.id), branch, key
        else:
            branch = self.network.branch(key)
            for bus in branch.buses_at("both"):
                if not self.stands_open(branch, bus):
                    yield ("bus", bus), branch, bus

    def zone(self, start: _Place) -> tuple[set[_Place], list[tuple[Switch, _Place]]]:
        """All that no protection parts from a place; and the devices around it, with what lies beyond."""
        queue, zone, edge = [start], {start}, []
        for place in queue:
            for other, branch, bus in self.neighbours(place):
                device = protection_at(self.network, branch, bus)
                if device:
                    edge.append((device, other))
                elif other not in zone:
                    zone.add(other)
                    queue.append(other)
        return zone, [(device, beyond) for device, beyond in edge if beyond not in zone]

    def spread(self, start: _Place, barred: Set[_Place]) -> Iterator[_Place]:
        """All that is joined to a place, the nearest first."""
        queue, seen = [start], {start}
        for place in queue:
            yield place
            for other, _, _ in self.neighbours(place):
                if other not in seen and other not in barred:
                    seen.add(other)
                    queue.append(other)

    def reaches_substation(self, start: _Place, barred: Set[_Place]) -> bool:
        places = self.spread(start, barred)
        return any(kind == "bus" and self.network.bus(key).is_source for kind, key in places)
