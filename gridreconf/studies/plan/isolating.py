"""The start of an order after a fault: the isolation, and the state that it leaves."""

from typing import TYPE_CHECKING

from gridreconf.model import Scenario, text
from gridreconf.powerflow import FlowResult
from gridreconf.studies.exchange import ends_of

if TYPE_CHECKING:
    from gridreconf.powerflow.topology import DisjointSets


def with_faults(before: FlowResult, faults: frozenset[str]) -> Scenario:
    """The scenario of that flow, with these faults. A unit that stands by does not start by itself."""
    running = {each.unit.bus for each in before.generators if each.state == "islanded"}
    waiting = {each.unit.bus for each in before.generators if each.unit.mode == "island"} - running
    return before.scenario.replace(faults=faults, units_off=before.scenario.units_off | waiting)


def repaired_state(faulted: Scenario) -> Scenario:
    """The state to go back to after the repair: that before the faults.

    Where switches have been operated for them already, that state is taken to be the normal one.
    """
    opened, usual, locked = faulted.open, faulted.network.normally_open, faulted.locked
    if (faulted.isolation.switches & opened) - usual - locked:
        opened = (opened & locked) | (usual - locked)
    return faulted.replace(faults=frozenset(), open=opened, units_off=frozenset())


def way_back_state(basis: Scenario, restored: Scenario) -> Scenario:
    """The repaired state, but that an area which it would leave dead keeps the supply that it was given."""
    normal = repaired_state(basis)
    network, index = normal.network, normal.network.bus_index

    def ends(key: str) -> tuple[int, int]:
        return index[network.branch(key).from_bus], index[network.branch(key).to_bus]

    parts, opened = _parts(normal, normal.all_open), restored.open - normal.open - restored.isolation.switches
    inside = {key for key in opened if parts.find(len(index)) not in map(parts.find, ends(key))}
    parts = _parts(normal, normal.all_open | inside) if inside else parts
    ties = {key for key in network.in_order(normal.all_open - restored.all_open) if parts.join(*ends(key))}
    return normal.replace(open=(normal.open | inside) - ties)


def _parts(scenario: Scenario, opened: frozenset[str]) -> "DisjointSets":
    """The buses that the other branches join. Every source is joined to one more, after the last bus."""
    from gridreconf.powerflow.topology import DisjointSets  # It loads numba, which the window starts without.

    network, index = scenario.network, scenario.network.bus_index
    parts = DisjointSets(len(index) + 1)
    units = [unit.bus for unit in scenario.generators if scenario.forms_island(unit)]
    for source in (*units, *(bus.id for bus in network.buses if bus.is_source)):
        parts.join(len(index), index[source])
    for each in network.branches:
        if each.id not in opened:
            parts.join(index[each.from_bus], index[each.to_bus])
    return parts


def units_stopped(faulted: Scenario) -> frozenset[str]:
    """The buses whose island units do not run: those held off, and those in a faulted section."""
    inside = {unit.bus for unit in faulted.generators if unit.mode == "island"} & faulted.isolation.buses
    return faulted.units_off | inside


def isolation_order(scenario: Scenario, before: FlowResult) -> list[str]:
    """The closed switches and breakers that isolate the faults, those nearest to the source first."""

    def distance(key: str) -> int:
        return max(len(before.topology.path_to_source(end)) for end in ends_of(before, key))

    return sorted(scenario.network.in_order(scenario.isolation.switches - scenario.open), key=distance)


def isolating_sentence(scenario: Scenario, key: str) -> str:
    """The instruction to open one of the isolating switches."""
    branch, isolation = scenario.network.branch(key), scenario.isolation
    inside = {branch.from_bus, branch.to_bus} & isolation.buses
    if key in isolation.section and not inside:
        what = key if branch.switchable else f"the breakers of {key}"
        return f"Open {what} at both ends: isolates the fault."
    if branch.switchable:
        return f"Open {key}: isolates the faulted section."
    if key in isolation.section:
        inside ^= {branch.from_bus, branch.to_bus}
    return f"Open the breaker of {key} at bus {text.listed(sorted(inside))}: isolates the faulted section."


def isolation_notes(scenario: Scenario) -> list[str]:
    """What the reader has to know about the isolation, beyond its steps."""
    network, isolation, notes = scenario.network, scenario.isolation, []
    for key in network.in_order(scenario.faults):
        branch = network.branch(key)
        if key in scenario.outages:
            notes.append(f"Branch {key} is out of service already, so a fault on it interrupts no supply.")
        elif not branch.closed and (key in scenario.open or not branch.switchable):
            notes.append(f"Branch {key} is an open tie, so a fault on it interrupts no supply. Keep it open.")
        if branch.switchable and branch.opens_at != "both" and key in isolation.switches:
            end = branch.to_bus if branch.opens_at == "from" else branch.from_bus
            notes.append(f"The data show no switch on {key} at bus {end}. It has to be parted there too.")
    if locked := network.in_order(scenario.locked & isolation.section - isolation.switches):
        notes.append(f"Locked closed, so that the faulted section runs on beyond: {text.listed(locked)}.")
    if forced := network.in_order(scenario.locked & isolation.switches - scenario.open):
        notes.append(f"Locked, but the breaker has to open to isolate the fault: {text.listed(forced)}.")
    if ties := network.in_order(isolation.switches & scenario.open - scenario.faults):
        notes.append(f"Open already, and to stay open until the repair: {text.listed(ties, 40)}.")
    return notes
