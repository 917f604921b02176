"""The states around a fault: that before it, and that which its isolation leaves."""

import dataclasses

from gridreconf.model import Scenario
from gridreconf.powerflow.cases import dead_buses, generating_buses
from gridreconf.powerflow.result import Flow
from gridreconf.powerflow.solving import solved


def _running(result: Flow) -> set[str]:
    return {each.unit.bus for each in result.generators if each.state == "islanded"}


def with_units_held(faulted: Scenario, before: Flow | None = None) -> Scenario:
    """The scenario with the island units held off that stood by, since none starts by itself after a fault.

    `before` is the flow in which the latest faults struck, if that is at hand.
    """
    islands = {unit.bus for unit in faulted.generators if unit.mode == "island"}
    if not (islands and faulted.onsets):
        return faulted
    *earlier, last = faulted.onsets
    waiting = islands - last.units_off - _running(before or solved(faulted.before_faults()))
    if waiting and faulted.open != last.open:  # Switching since the fault may have formed an island.
        waiting -= _running(solved(faulted.replace(faults=frozenset())))
    last = dataclasses.replace(last, units_off=last.units_off | waiting)
    return faulted.replace(units_off=faulted.units_off | waiting, onsets=(*earlier, last))


def with_faults(before: Flow, faults: frozenset[str]) -> Scenario:
    """The scenario of that flow, just after these faults have struck it too."""
    scenario = before.scenario
    return with_units_held(scenario.replace(faults=scenario.faults | faults), before)


def interrupted_buses(faulted: Scenario) -> frozenset[str]:
    """The buses that the isolation of the latest faults left dead, whatever has been switched since.

    Planned work moves load before it isolates, so there these are the buses that were dead already.
    """
    last = faulted.onsets[-1]
    if last.planned:
        return dead_buses(solved(faulted.before_faults()))
    isolated = with_units_held(faulted.replace(open=last.open, units_off=last.units_off))
    return dead_buses(solved(isolated))


def tripped_generation(scenario: Scenario) -> list[frozenset[str]]:
    """The buses whose generation the latest faults have tripped: one set of them, or none."""
    generating = scenario.faults and generating_buses(scenario)
    tripped = generating and generating & interrupted_buses(scenario)
    return [tripped] if tripped else []
