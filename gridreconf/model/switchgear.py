"""The devices at the ends of a branch: those in the data, and the breakers that every substation has."""

from typing import NamedTuple

from gridreconf.model.network import Branch, Device, Network

_TRIPPING = ("breaker", "recloser", "fuse")
_OFF_LOAD = ("disconnector", "fuse")


class Switch(NamedTuple):
    """The device on `branch` at its end at `bus`. `name` is the user's own for it, or empty.

    `breaks_a` is the current that it may make or break, and None where the order's threshold stands in.
    """

    branch: str
    bus: str
    device: Device
    name: str = ""
    remote: bool = True
    breaks_a: float | None = None
    synchronises: bool | None = None

    @property
    def trips(self) -> bool:
        """Whether it opens by itself on a fault."""
        return self.device in _TRIPPING


def switches_of(branch: Branch) -> tuple[Switch, ...]:
    """The devices that the data give the branch, the from end's first. No fuse is worked from afar.

    A branch that cannot be switched has none, unless it is one that trips.
    """
    found = []
    for bus in branch.buses_at(branch.switch_at):
        at_from = bus == branch.from_bus
        device = branch.device if at_from else branch.to_device or branch.device
        if branch.switchable or device in _TRIPPING:
            name = branch.from_switch if at_from else branch.to_switch
            breaks_a = 0.0 if branch.breaks_a is None and device in _OFF_LOAD else branch.breaks_a
            remote = bool(branch.remote) and device != "fuse"
            found.append(Switch(branch.id, bus, device, name, remote, breaks_a, branch.synchronises))
    return tuple(found)


def switch_at(branch: Branch, bus: str) -> Switch | None:
    """The device that the data give that end, if any."""
    return next((each for each in switches_of(branch) if each.bus == bus), None)


def is_manual(branch: Branch) -> bool:
    """Whether it has a switch, and a crew must go to operate it."""
    return branch.switchable and (not branch.remote or "fuse" in (branch.device, branch.to_device))


def has_breaker(network: Network, branch: Branch, end: str) -> bool:
    """Whether a breaker stands at that end of the branch, whatever the data say of its switch.

    One does at a substation, on either side of a transformer, and where a line leaves a transformer's busbar.
    """
    if branch.kind == "transformer" or network.bus(end).is_source:
        return True
    transformers = (each for each in network.branches_at[end] if each.kind == "transformer")
    return branch.kind == "line" and any(_busbar(network, each) == end for each in transformers)


def _busbar(network: Network, transformer: Branch) -> str:
    """The side that is no substation; failing that the lower voltage, and of equals the to bus."""
    sides = network.bus(transformer.to_bus), network.bus(transformer.from_bus)
    return min(sides, key=lambda bus: (bus.is_source, bus.kv)).id


def protection_at(network: Network, branch: Branch, bus: str) -> Switch | None:
    """What trips at that end: the data's own device, or else a substation's breaker."""
    own = switch_at(branch, bus)
    if own and own.trips:
        return own
    return Switch(branch.id, bus, "breaker") if has_breaker(network, branch, bus) else None
