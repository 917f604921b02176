"""The two ends of the way back: the restored state once it is repaired, and that before the faults."""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

from gridreconf.model import Proposal, Scenario
from gridreconf.model.positions import Onset, job_start

if TYPE_CHECKING:
    from gridreconf.powerflow.topology import DisjointSets


def is_as_struck(faulted: Scenario, onset: Onset) -> bool:
    """Whether no switch and no unit has moved since then."""
    return (faulted.open, faulted.units_off) == (onset.open, onset.units_off)


def repaired(restored: Scenario, cleared: frozenset[str]) -> Scenario:
    """The state with those faults gone. What isolated them stays open, lest it make a loop with the ties."""
    remaining = restored.faults - cleared
    if remaining and is_as_struck(restored, restored.onsets[-1]):  # The latest have yet to be isolated.
        return restored.replace(faults=remaining)
    isolated = restored.switched(restored.open)
    return isolated.replace(faults=remaining, remote_only=restored.remote_only and bool(remaining))


def handed_to_crew(stage: Proposal) -> Scenario:
    """The state from which a crew goes on, once the control room has carried out its stage.

    A locked breaker that had to open for the first section may close again.
    """
    start = stage.scenario.replace(remote_only=False)
    return start.replace(locked=start.locked - (start.open - stage.basis.open - start.held_open))


def state_before(faulted: Scenario) -> Scenario:
    """The state in which the present job began. A unit that was joined to another source stands by again."""
    first, others = faulted.onsets[job_start(faulted.onsets)], faulted.faults - faulted.job
    before = faulted.replace(faults=others, open=first.open, units_off=first.units_off, remote_only=False)
    if not first.units_off:
        return before
    parts, index = _parts(before, before.all_open), before.network.bus_index
    held = {bus for bus in first.units_off if parts.find(index[bus]) != parts.find(len(index))}
    return before.replace(units_off=held)


def way_back_state(restored: Scenario) -> Scenario:
    """The state before the faults, but that an area which it would leave dead keeps its new supply."""
    before = state_before(restored)
    network, index = before.network, before.network.bus_index

    def ends(key: str) -> tuple[int, int]:
        return index[network.branch(key).from_bus], index[network.branch(key).to_bus]

    before = before.replace(units_off=before.units_off & (restored.units_off | restored.isolation.buses))
    parts, opened = _parts(before, before.all_open), restored.open - before.open - restored.isolation.switches
    now = _parts(restored, restored.all_open)
    supplied = {parts.find(bus) for bus in range(len(index)) if now.find(bus) == now.find(len(index))}
    picked_up = supplied - {parts.find(len(index))}
    inside = {key for key in opened if parts.find(ends(key)[0]) in picked_up}
    parts = _parts(before, before.all_open | inside) if inside else parts
    ties = {key for key in network.in_order(before.all_open - restored.all_open) if parts.join(*ends(key))}
    return before.replace(open=(before.open | inside) - ties)


def undone_alone(restored: Scenario, cleared: frozenset[str]) -> frozenset[str] | None:
    """The open switches once the switching for those faults or that work is undone, and no other.

    None if that cannot be told apart, or would now close a loop or take anyone's supply away.
    """
    opened, after = restored.open, repaired(restored, cleared)
    if not restored.isolation.switches <= opened:
        return None
    for first, branches, operated in reversed(list(_jobs(restored))):
        if branches <= cleared:
            opened = (opened - operated) | (first.open & operated)
        elif branches & cleared:
            return None
    opened |= after.isolation.switches
    now, then = _parts(after, after.all_open), _parts(after, opened | after.held_open)
    source = len(after.network.buses)
    dropped = any(
        now.find(bus) == now.find(source) and then.find(bus) != then.find(source) for bus in range(source)
    )
    looped = _loops(after, opened | after.held_open) > _loops(after, after.all_open)
    return None if dropped or looped else opened


def _jobs(restored: Scenario) -> Iterator[tuple[Onset, frozenset[str], frozenset[str]]]:
    """Each piece of work and each run of faults: its first onset, its branches, and what was operated."""
    onsets = restored.onsets
    starts = [at for at, each in enumerate(onsets) if not at or each.planned or onsets[at - 1].planned]
    for start, end in itertools.pairwise((*starts, len(onsets))):
        first, ended = onsets[start], onsets[end].open if end < len(onsets) else restored.open
        branches = frozenset[str]().union(*(each.faults for each in onsets[start:end]))
        yield first, branches, first.operated if first.planned else first.open ^ ended


def _loops(scenario: Scenario, opened: frozenset[str]) -> int:
    """How many the other branches make, those between two substations among them."""
    from gridreconf.powerflow.topology import DisjointSets

    network, index = scenario.network, scenario.network.bus_index
    parts = DisjointSets(len(index) + 1)
    for bus in (bus for bus in network.buses if bus.is_source):
        parts.join(len(index), index[bus.id])
    closed = (each for each in network.branches if each.id not in opened)
    return sum(not parts.join(index[each.from_bus], index[each.to_bus]) for each in closed)


def as_isolated(way_back: Proposal) -> Scenario:
    """The state from which a way back sets out, with what it releases still isolated."""
    isolated = way_back.basis.with_work(way_back.released)
    if isolated.isolation.switches <= way_back.basis.open:
        return isolated
    return isolated.replace(remote_only=True)  # No crew came to narrow the section.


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
