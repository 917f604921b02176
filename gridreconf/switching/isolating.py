"""The isolation of a fault: what trips, and the devices that have yet to open."""

from collections.abc import Iterator

from gridreconf.model import Scenario
from gridreconf.model.switchgear import Switch, usual_open_ends
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.cases import dead_buses
from gridreconf.studies.exchange import ends_of
from gridreconf.switching.moves import Route
from gridreconf.switching.states import Stage, State, island_sources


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


def to_reclose(isolated: FlowResult) -> list[Switch | int]:
    """The devices and the units that trip, and that the isolation does not keep off."""
    scenario = isolated.scenario
    switches = [each for each in scenario.positions.trip.switches if each.branch not in scenario.held_open]
    units = [
        at for at in island_sources(isolated) if scenario.generators[at].bus in scenario.positions.trip.units
    ]
    return [*switches, *units]


def dead_until_reclosed(isolated: FlowResult) -> frozenset[str]:
    """The buses with no supply between the trip and the reclosing, those that stay dead among them."""
    off = frozenset(each.branch if isinstance(each, Switch) else each for each in to_reclose(isolated))
    if not off:
        return dead_buses(isolated)
    return dead_buses(State(isolated.open, island_sources(isolated), tripped=off).flow(isolated.scenario))


def open_end_in_doubt(scenario: Scenario, key: str) -> bool:
    """Whether an open line is only taken to be so at both ends. Which end was opened is seldom on record."""
    branch = scenario.network.branch(key)
    in_doubt = branch.closed and branch.switchable and usual_open_ends(branch) == "both"
    return in_doubt and key not in {each.branch for each in scenario.open_ends}


def work_points(scenario: Scenario, before: FlowResult) -> dict[str, tuple[Switch, ...]]:
    """As `isolating_points`, and then those that may stand closed on a line that is open."""
    isolation = scenario.job_isolation
    opened = scenario.network.in_order(isolation.switches & before.scenario.open - scenario.outages)
    doubtful = {key: isolation.points_on(key) for key in opened if open_end_in_doubt(scenario, key)}
    return isolating_points(scenario, before) | doubtful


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
