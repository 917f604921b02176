"""The isolation of a fault: what trips, and the devices that have yet to open."""

from collections.abc import Iterator

from gridreconf.model import Scenario
from gridreconf.model.switchgear import Switch
from gridreconf.powerflow import FlowResult
from gridreconf.studies.exchange import ends_of
from gridreconf.switching.moves import Route
from gridreconf.switching.states import Stage


def isolating_points(scenario: Scenario, before: FlowResult) -> dict[str, tuple[Switch, ...]]:
    """By branch, the devices that isolate the faults and are not open yet, from the source outward."""
    network, points = scenario.network, dict[str, tuple[Switch, ...]]()

    def distance(key: str) -> int:
        return max(len(before.topology.path_to_source(end)) for end in ends_of(before, key))

    for key in sorted(network.in_order(scenario.isolation.switches), key=distance):
        on_branch = scenario.isolation.points_on(key)
        closed = tuple(
            each for each in on_branch if not scenario.positions.stands_open(network.branch(key), each.bus)
        )
        if closed:
            points[key] = closed
    return points


def clearing(route: Route, before: FlowResult) -> Iterator[Stage]:
    """What trips, and then the isolation. All around the fault is dead by then, so that breaks no current."""
    scenario, start = route.scenario, route.start
    for each in scenario.positions.trip.switches:
        yield Stage("trip", each.branch, start, start, (each,))
    for bus in scenario.positions.trip.units:
        at = next(at for at, unit in enumerate(scenario.generators) if unit.bus == bus and unit.forms_island)
        yield Stage("trip", at, start, start)
    for key, points in isolating_points(scenario, before).items():
        yield Stage("open", key, start, start, points)
