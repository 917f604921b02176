"""The devices that an operation on a branch works, and their names."""

from gridreconf.model import Scenario
from gridreconf.model.isolation import any_device
from gridreconf.model.switchgear import Switch, ability, ends_to_open, own_device


def to_open(scenario: Scenario, key: str) -> tuple[Switch, ...]:
    """The fittest comes first, and so breaks the current."""
    branch = scenario.network.branch(key)
    found = (own_device(scenario.network, branch, bus) for bus in branch.buses_at(ends_to_open(branch)))
    return tuple(sorted(filter(None, found), key=ability, reverse=True))


def to_close(scenario: Scenario, key: str) -> tuple[Switch, ...]:
    """Those that stand open in the scenario. The fittest comes last, and so makes the current."""
    branch = scenario.network.branch(key)
    by_breaker = any(each.branch == key and each.by_breaker for each in scenario.open_ends)
    device_at = any_device if by_breaker else own_device
    found = (
        device_at(scenario.network, branch, bus) or own_device(scenario.network, branch, bus)
        for bus in branch.buses_at(scenario.positions.ends_open(key))
    )
    return tuple(sorted(filter(None, found), key=ability))


def named(*switches: Switch) -> str:
    """The devices of one branch, in turn: 'switch 106 at bus 105', or 'breaker CB 2 at bus 1 (branch L7)'."""
    first, last = switches[0], switches[-1]
    remarks = [f"branch {first.branch}"] if first.name or last.name else []
    remarks += [] if first.remote and last.remote else ["by crew"]
    if first != last and not first.name and first == last._replace(bus=first.bus):
        remarks.insert(0, f"buses {first.bus} and {last.bus}")
        words = f"{_name(first)} at both ends"
    else:
        words = " and then ".join(f"{_name(each)} at bus {each.bus}" for each in switches)
    return f"{words} ({', '.join(remarks)})" if remarks else words


def _name(switch: Switch) -> str:
    if switch.name.casefold().startswith(switch.device):
        return switch.name
    return f"{switch.device} {switch.name or switch.branch}"
