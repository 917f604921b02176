"""What is odd about a network of any format, once it has been read."""

from collections.abc import Collection, Iterable

from gridreconf.formats.feeding import unreachable_sections
from gridreconf.model import Branch, Bus, Scenario
from gridreconf.model.text import counted


def doubts(scenario: Scenario) -> tuple[str, ...]:
    """Warnings of a network that has no load, is mostly dead, or leaves the search nothing to do."""
    network, found = scenario.network, []
    if has_no_load(network.buses):
        found.append("No bus has any load. Check that the file is complete.")
    if dead := mostly_dead(network.buses, network.branches, [unit.bus for unit in scenario.generators]):
        found.append(f"As built, {dead}. Check the switches' states.")
    if len(network.branches) <= sum(not bus.is_source for bus in network.buses):
        found.append(
            "The network has no ties, so there is nothing to reconfigure unless a unit forms an island."
        )
    elif not any(branch.switchable for branch in network.branches):
        found.append("No branch has a switch, so there is nothing to reconfigure. Try --switchable all.")
    return tuple(found)


def has_no_load(buses: Iterable[Bus]) -> bool:
    """Whether nothing draws or gives power, but at a source."""
    return not any(bus.p_kw or bus.q_kvar for bus in buses if not bus.is_source)


def mostly_dead(buses: Collection[Bus], branches: Collection[Branch], unit_buses: Iterable[str] = ()) -> str:
    """The counts in words, if open branches leave most of the buses without supply; else ''."""
    closed = [(branch.from_bus, branch.to_bus) for branch in branches if branch.closed]
    sources = [*(bus.id for bus in buses if bus.is_source), *unit_buses]
    dead = sum(map(len, unreachable_sections((bus.id for bus in buses), closed, sources)))
    if 2 * dead <= len(buses) or len(closed) == len(branches):
        return ""
    return (
        f"{len(branches) - len(closed):,} of {counted(len(branches), 'branch')} are open, and "
        f"{dead:,} of {counted(len(buses), 'bus')} have no supply"
    )
