"""Why load stays dead."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from gridreconf.model import Scenario
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.grid import reach
from gridreconf.powerflow.kinds import Violation
from gridreconf.search.problem import operable
from gridreconf.search.ranking import severity
from gridreconf.studies.conditions import Conditions

Why = Literal["repair", "crew", "no_load", "one_more_step", "limit", "onward", "manual", "no_tie"]
# Each way into a dead area costs a flow, and a reader wants only the most promising.
_MOST_WAYS_TRIED = 6


class Obstacle(NamedTuple):
    """`why` load stays dead, with the `ties` or the `unit` that could reach it, and what those would break.

    A faulted section waits for the 'repair', or for a 'crew' to narrow it. `worse` marks a violation that was
    there before the fault.
    """

    why: Why
    ties: Sequence[str] = ()
    unit: str = ""
    violation: Violation | None = None
    worse: bool = False


class DeadArea(NamedTuple):
    buses: tuple[str, ...]
    load_kw: float
    obstacle: Obstacle


def dead_areas(result: FlowResult, conditions: Conditions) -> tuple[DeadArea, ...]:
    """The faulted sections, and then each other dead area, the largest load first."""
    scenario, index = result.scenario, result.scenario.network.bus_index

    def load_kw(buses: tuple[str, ...]) -> float:
        return float(np.maximum(result.load_kva.real[[index[bus] for bus in buses]], 0).sum())

    faulted = tuple(sorted(scenario.isolation.buses, key=index.__getitem__))
    areas = [
        DeadArea(
            each.buses,
            load_kw(each.buses),
            _obstacle(result, set(each.buses), load_kw(each.buses), conditions),
        )
        for each in result.topology.dead_sections
        if each.buses[0] not in scenario.isolation.buses
    ]
    narrowed = scenario.awaits_crew and scenario.isolation.section & (scenario.fixed - scenario.locked)
    inside = DeadArea(faulted, load_kw(faulted), Obstacle("crew" if narrowed else "repair"))
    return (*([inside] if faulted else []), *sorted(areas, key=lambda area: -area.load_kw))


def _ties(scenario: Scenario, buses: set[str]) -> dict[str, str]:
    """The switches on the area's edge that do not isolate a fault, each with its far bus."""
    held = scenario.held_open
    return {
        branch.id: far
        for bus in sorted(buses)
        for branch in scenario.network.branches_at[bus]
        for far in {branch.from_bus, branch.to_bus} - buses
        if (branch.switchable or branch.id in scenario.reclosable) and branch.id not in held
    }


def _obstacle(result: FlowResult, buses: set[str], load_kw: float, conditions: Conditions) -> Obstacle:
    scenario = result.scenario
    ties = _ties(scenario, buses)
    tried = []
    for step, state in _ways_in(result, buses, ties):
        if load_kw <= 0:
            return Obstacle("no_load")
        if not (broken := conditions.broken_by(power_flow(state))):
            return step
        tried.append((step, max(broken, key=severity)))
    if tried:
        step, worst = min(tried, key=lambda each: severity(each[1]))
        worse = (worst.kind, worst.element) in conditions.tolerated.violations
        return step._replace(why="limit", violation=worst, worse=worse)
    onward = [key for key in ties if scenario.can_operate(key)]
    if onward and _leads_to_supply(result, buses):
        return Obstacle("onward", onward)
    if manual := [key for key in ties if key in scenario.fixed - scenario.locked]:
        return Obstacle("manual", manual)
    return Obstacle("no_tie", [key for key in ties if key in scenario.locked])


def _ways_in(
    result: FlowResult, buses: set[str], ties: dict[str, str]
) -> Iterator[tuple[Obstacle, Scenario]]:
    """Each single step that would bring supply to the area, those from the highest voltage first."""
    scenario, index = result.scenario, result.scenario.network.bus_index
    for bus in sorted(scenario.units_off & buses):
        if any(unit.bus == bus and unit.forms_island for unit in scenario.generators):
            yield Obstacle("one_more_step", unit=bus), scenario.replace(units_off=scenario.units_off - {bus})
    live = [
        key
        for key, far in ties.items()
        if key not in scenario.fixed and result.topology.energised[index[far]]
    ]
    live.sort(key=lambda key: -abs(result.voltage_pu[index[ties[key]]]))
    for key in live[:_MOST_WAYS_TRIED]:
        yield Obstacle("one_more_step", [key]), scenario.replace(open=scenario.open - {key})


def _leads_to_supply(result: FlowResult, buses: set[str]) -> bool:
    """Whether the area would have supply with every free switch closed and every unit started."""
    scenario, topology, network = result.scenario, result.topology, result.scenario.network
    starts = {network.bus_index[bus] for bus in buses}
    reached = reach(network, topology.closed | operable(scenario), starts, set())
    return any(topology.energised[at] or network.buses[at].id in scenario.units_off for at in reached)
