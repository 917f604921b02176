"""The states around a fault: that before it, and that which its isolation leaves."""

import dataclasses

from gridreconf.model import Scenario
from gridreconf.powerflow import power_flow
from gridreconf.powerflow.cases import LoadCase, dead_buses, generating_buses
from gridreconf.powerflow.result import FlowResult


def _running(result: FlowResult) -> set[str]:
    return {each.unit.bus for each in result.generators if each.state == "islanded"}


def with_units_held(faulted: Scenario, before: FlowResult | None = None) -> Scenario:
    """The scenario with the island units held off that stood by, since none starts by itself after a fault.

    `before` is the flow in which the latest faults struck, if that is at hand.
    """
    islands = {unit.bus for unit in faulted.generators if unit.mode == "island"}
    if not (islands and faulted.onsets):
        return faulted
    *earlier, last = faulted.onsets
    waiting = islands - last.units_off - _running(before or power_flow(faulted.before_faults()))
    if waiting and faulted.open != last.open:  # Switching since the fault may have formed an island.
        waiting -= _running(power_flow(faulted.replace(faults=frozenset())))
    last = dataclasses.replace(last, units_off=last.units_off | waiting)
    return faulted.replace(units_off=faulted.units_off | waiting, onsets=(*earlier, last))


def with_faults(before: FlowResult, faults: frozenset[str]) -> Scenario:
    """The scenario of that flow, just after these faults have struck it too."""
    scenario = before.scenario
    return with_units_held(scenario.replace(faults=scenario.faults | faults), before)


def interrupted_buses(faulted: Scenario) -> frozenset[str]:
    """The buses that the isolation of the latest faults left dead, whatever has been switched since."""
    last = faulted.onsets[-1]
    isolated = with_units_held(faulted.replace(open=last.open, units_off=last.units_off))
    return dead_buses(power_flow(isolated))


def tripped_generation(scenario: Scenario) -> list[frozenset[str]]:
    """The buses whose generation the latest faults have tripped: one set of them, or none."""
    generating = scenario.faults and generating_buses(scenario)
    tripped = generating and generating & interrupted_buses(scenario)
    return [tripped] if tripped else []


def without_tripped_generation(result: FlowResult) -> FlowResult | None:
    """The flow until the generation that tripped with the faults is back. None if there is none."""
    for tripped in tripped_generation(result.scenario):
        if tripped - dead_buses(result):
            return power_flow(LoadCase(tripped=tripped).applied(result.scenario))
    return None
