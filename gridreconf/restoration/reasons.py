"""Why load stays dead."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import networkx as nx
import numpy as np

from gridreconf.model import Scenario, text
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.result import Violation
from gridreconf.search.ranking import severity
from gridreconf.studies.conditions import Conditions

Cause = Literal["faulted_section", "no_tie", "limit", "operations"]
# Each way into a dead area costs a flow, and a reader wants only the most promising.
_MOST_WAYS_TRIED = 6


class DeadArea(NamedTuple):
    """Buses that stay dead for one `cause`, which `reason` puts into words."""

    buses: tuple[str, ...]
    load_kw: float
    cause: Cause
    reason: str

    @property
    def sentence(self) -> str:
        noun = "bus" if len(self.buses) == 1 else "buses"
        return f"{text.kw(self.load_kw)} at {noun} {text.listed(self.buses, 4)}: {self.reason}"


def dead_areas(result: FlowResult, conditions: Conditions) -> tuple[DeadArea, ...]:
    """The faulted sections, and then each other dead area, the largest load first."""
    scenario, index = result.scenario, result.scenario.network.bus_index

    def load_kw(buses: tuple[str, ...]) -> float:
        return float(np.maximum(result.load_kva.real[[index[bus] for bus in buses]], 0).sum())

    faulted = tuple(sorted(scenario.isolation.buses, key=index.__getitem__))
    areas = [
        DeadArea(
            each.buses, load_kw(each.buses), *_why(result, set(each.buses), load_kw(each.buses), conditions)
        )
        for each in result.topology.dead_sections
        if each.buses[0] not in scenario.isolation.buses
    ]
    narrowed = scenario.awaits_crew and scenario.isolation.section & (scenario.fixed - scenario.locked)
    until = "a crew narrows it" if narrowed else "the repair"
    inside = DeadArea(
        faulted, load_kw(faulted), "faulted_section", f"inside the faulted section, until {until}."
    )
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


def _why(result: FlowResult, buses: set[str], load_kw: float, conditions: Conditions) -> tuple[Cause, str]:
    scenario = result.scenario
    ties = _ties(scenario, buses)
    tried = []
    for action, state in _ways_in(result, buses, ties):
        if load_kw <= 0:
            return "operations", "there is no load here to be worth an operation."
        if not (broken := conditions.broken_by(power_flow(state))):
            return "operations", f"{action} would restore it, in one more step."
        tried.append((action, max(broken, key=severity)))
    if tried:
        action, worst = min(tried, key=lambda each: severity(each[1]))
        return "limit", f"{action} would break a limit. {_limit_sentence(worst, conditions)}"
    if onward := [key for key in ties if scenario.can_operate(key) and _leads_to_supply(result, buses)]:
        return "operations", f"it can be reached only through another dead area, by {text.listed(onward, 3)}."
    if manual := [key for key in ties if key in scenario.fixed - scenario.locked]:
        return "no_tie", f"no remote tie reaches it, and it takes a crew to operate {text.listed(manual, 3)}."
    locked = [key for key in ties if key in scenario.locked]
    but = f" but {text.listed(locked, 3)}, which {'is' if len(locked) == 1 else 'are'} locked"
    return "no_tie", f"no tie reaches it{but if locked else ''}."


def _ways_in(result: FlowResult, buses: set[str], ties: dict[str, str]) -> Iterator[tuple[str, Scenario]]:
    """Each single step that would bring supply to the area, those from the highest voltage first."""
    scenario, index = result.scenario, result.scenario.network.bus_index
    for bus in sorted(scenario.units_off & buses):
        if any(unit.bus == bus and unit.forms_island for unit in scenario.generators):
            yield f"starting the unit at bus {bus}", scenario.replace(units_off=scenario.units_off - {bus})
    live = [
        key
        for key, far in ties.items()
        if key not in scenario.fixed and result.topology.energised[index[far]]
    ]
    live.sort(key=lambda key: -abs(result.voltage_pu[index[ties[key]]]))
    for key in live[:_MOST_WAYS_TRIED]:
        yield f"closing {key}", scenario.replace(open=scenario.open - {key})


def _leads_to_supply(result: FlowResult, buses: set[str]) -> bool:
    """Whether the area would have supply with every free switch closed and every unit started."""
    scenario = result.scenario
    dead = {bus for each in result.topology.dead_sections for bus in each.buses}
    graph: nx.Graph[str] = nx.Graph()
    graph.add_edges_from(
        (branch.from_bus, branch.to_bus)
        for bus in dead
        for branch in scenario.network.branches_at[bus]
        if branch.id not in result.open or scenario.can_operate(branch.id)
    )
    reached = nx.node_connected_component(graph, min(buses))
    return bool(reached - dead or reached & scenario.units_off)


def _limit_sentence(violation: Violation, conditions: Conditions) -> str:
    """The violation as something that would happen."""
    if violation.kind == "no_convergence":
        return "The feeder cannot carry that load at all."
    if (violation.kind, violation.element) in conditions.tolerated.violations:
        return text.sentence(f"{violation.clause(would=True)}, and worse than before the fault")
    return text.sentence(violation.clause(would=True))
