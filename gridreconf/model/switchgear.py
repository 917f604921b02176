"""The devices at the ends of a branch: those in the data, and the breakers that every substation has."""

from operator import attrgetter
from typing import NamedTuple

from gridreconf.model.network import TRIPPING, Branch, Device, Network, OpensAt

_OFF_LOAD = ("disconnector", "fuse")
SWITCHGEAR_FIELDS = (
    "switch_at", "remote", "device", "to_device", "breaks_a", "synchronises", "from_switch", "to_switch",
)  # fmt: skip
_GEAR = attrgetter(*SWITCHGEAR_FIELDS)
_NO_GEAR = _GEAR(Branch("plain", "one", "other", 0.0, 0.0))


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
        return self.device in TRIPPING


def has_switchgear_data(branch: Branch) -> bool:
    """Whether anything is known of its devices, beyond the defaults."""
    return _GEAR(branch) != _NO_GEAR


def switches_of(branch: Branch) -> tuple[Switch, ...]:
    """The devices that the data give the branch, the from end's first. No fuse is worked from afar.

    A branch that cannot be switched has none, unless it is one that trips.
    """
    found = []
    for bus in branch.buses_at(branch.switch_at):
        at_from = bus == branch.from_bus
        device = branch.device if at_from else branch.to_device or branch.device
        if branch.switchable or device in TRIPPING:
            name = branch.from_switch if at_from else branch.to_switch
            breaks_a = 0.0 if branch.breaks_a is None and device in _OFF_LOAD else branch.breaks_a
            remote = bool(branch.remote) and device != "fuse"
            found.append(Switch(branch.id, bus, device, name, remote, breaks_a, branch.synchronises))
    return tuple(found)


def switch_at(branch: Branch, bus: str) -> Switch | None:
    """The device that the data give that end, if any."""
    return next((each for each in switches_of(branch) if each.bus == bus), None)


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
    """What trips at that end: the data's own device, or else a substation's breaker.

    A plain remote switch at a substation is taken to be that breaker. Any other device stands beside it.
    """
    own = switch_at(branch, bus)
    if own and own.trips:
        return own
    if not has_breaker(network, branch, bus):
        return None
    if own and own.remote and own.device == "switch":
        return own._replace(device="breaker")
    return Switch(branch.id, bus, "breaker")


def own_device(network: Network, branch: Branch, bus: str) -> Switch | None:
    """What an order operates at that end: the branch's own device, or else a substation's breaker."""
    own, protection = switch_at(branch, bus), protection_at(network, branch, bus)
    if own is None or (own.remote and own.device == "switch"):
        return protection or own
    return own


def usual_open_ends(branch: Branch) -> OpensAt:
    """Where the branch stands open if all that is known is that it is open."""
    return branch.switch_at if branch.opens_at == "both" and branch.switchable else branch.opens_at


def ends_to_open(branch: Branch) -> OpensAt:
    """Where an order opens the branch. Of a line's two switches one will do: that which can break more.

    A tie is put back as it normally stands.
    """
    usual, own = usual_open_ends(branch), switches_of(branch)
    if usual != "both" or not branch.closed or len(own) < 2:
        return usual
    return "to" if ability(own[1]) > ability(own[0]) else "from"


def ability(switch: Switch) -> tuple[bool, bool, bool]:
    """A key by which the device that is fittest to make or break a current is the greatest."""
    return switch.breaks_a != 0, switch.device not in _OFF_LOAD, switch.trips
