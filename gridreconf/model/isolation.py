"""What has to stay open, and what has to stay dead, so that faults get no supply."""

from collections.abc import Set
from dataclasses import dataclass

from gridreconf.model.network import Branch, Network
from gridreconf.model.switchgear import has_breaker


@dataclass(frozen=True, slots=True)
class Isolation:
    """The `switches` that part the faults from the rest, open ties among them, and what lies between.

    `section` holds the faulted branches and those that share their fate, and `buses` the buses that
    do. A faulted branch with a switch of its own is in both `switches` and `section`, and has no bus.
    """

    switches: frozenset[str] = frozenset()
    section: frozenset[str] = frozenset()
    buses: frozenset[str] = frozenset()


def isolate(
    network: Network, faults: Set[str], locked_closed: Set[str] = frozenset(), parted: Set[str] = frozenset()
) -> Isolation:
    """Follow each fault as far as the nearest switches and breakers.

    A switch that is locked closed parts nothing, so the section runs on through it. Branches
    that are `parted` without a switch, such as outages, carry no fault.
    """
    switches, section, buses = set[str](), set(faults), set[str]()
    reached: list[str] = []

    def enter(branch: Branch, near: str | None) -> None:
        """Take in a branch that the fault reaches from the bus `near`, or that is faulted itself."""
        if branch.id in parted:
            return
        ends = (branch.from_bus, branch.to_bus)
        guarded = {end for end in ends if has_breaker(network, branch, end)}
        opens = branch.switchable and (bool(guarded) or branch.id not in locked_closed)
        if opens or guarded:
            switches.add(branch.id)
        if not opens and near not in guarded:
            section.add(branch.id)
            reached.extend(end for end in ends if end not in guarded)

    for fault in faults:
        enter(network.branch(fault), None)
    for bus in reached:
        if bus not in buses:
            buses.add(bus)
            for branch in network.branches_at[bus]:
                enter(branch, bus)
    return Isolation(frozenset(switches), frozenset(section), frozenset(buses))
