"""The options after a fault, by trying every set of operations."""

import itertools
from collections import defaultdict
from typing import NamedTuple

from tests.together.flows import Case

# In the units of `Flows.excess`. The flows agree far more closely, so few draws lie as near a limit as this.
TOLERANCE = 1e-6


class Start(NamedTuple):
    """The isolated state: the branches that may move, and the island units that run or may be started.

    Each set in `tripped` is of buses whose generation may be off together.
    """

    opened: frozenset[str]
    running: frozenset[int]
    free: frozenset[str]
    standing_by: frozenset[int]
    tripped: set[frozenset[str]]


class Option(NamedTuple):
    """The critical and the whole load that stay dead, and each (open, running) that does as well."""

    operations: int
    unserved_kw: tuple[float, float]
    states: list[tuple[frozenset[str], frozenset[int]]]


def subsets(items):
    items = sorted(items)
    return [
        frozenset(each) for count in range(len(items) + 1) for each in itertools.combinations(items, count)
    ]


def holds(limits, start, periods, opened, running):
    """Whether every limit holds, with the margin, in every period, with the tripped units off and back."""
    flows, wiring = limits.flows, limits.flows.wiring
    live = wiring.supplied(opened, running)
    had = wiring.supplied(flows.scenario.open, limits.running)
    for period in periods:
        powered = flows.with_power(period, running)
        doomed = had - wiring.supplied(flows.scenario.open, flows.with_power(period, limits.running))
        if not live - wiring.supplied(opened, powered) <= doomed:
            return False
        for scale, tripped in itertools.product(limits.scales, {frozenset(), *start.tripped}):
            if limits.beyond(opened, powered, Case(period, scale, tripped)) > TOLERANCE:
                return False
    return True


def _radial_states(flows, start, operations, period):
    """Those in which nobody loses supply, by the load that they leave dead."""
    wiring, found = flows.wiring, defaultdict(list)
    healthy = wiring.supplied(start.opened, start.running)
    for moved in itertools.combinations(sorted(start.free), operations):
        opened = start.opened.symmetric_difference(moved)
        if not wiring.is_radial(opened, start.running):
            continue
        for started in subsets(start.standing_by):
            running = start.running | started
            if wiring.is_radial(opened, running) and (live := wiring.supplied(opened, running)) >= healthy:
                found[flows.unserved_kw(live, period)].append((opened, running))
    return found


def options(limits, start, periods):
    """One for each number of operations that restores more than any smaller number, critical load first."""
    found = []
    for operations in range(limits.flows.scenario.max_operations + 1):
        for unserved_kw, states in sorted(
            _radial_states(limits.flows, start, operations, periods[0]).items()
        ):
            if found and unserved_kw >= found[-1].unserved_kw:
                break
            if sound := [each for each in states if holds(limits, start, periods, *each)]:
                found.append(Option(operations, unserved_kw, sound))
    return found
