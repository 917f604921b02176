"""The devices that an operation on a branch works."""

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
