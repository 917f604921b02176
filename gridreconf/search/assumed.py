"""Voltage limits that nobody stated, where no switching can meet them.

To come a little nearer to such a limit, a search would give up any amount of loss. So it gives way:
the voltage need then only be no worse than it is now.
"""

import dataclasses
from typing import Any

from gridreconf.model import Scenario
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.cases import load_cases
from gridreconf.powerflow.kinds import Violation

_LIMIT_OF = {"undervoltage": "v_min_pu", "overvoltage": "v_max_pu"}
_ROUNDING_PU = 1e-7  # The present state must itself be within the eased limit.


def broken_assumptions(result: FlowResult) -> list[Violation]:
    """The violations of voltage limits that neither the scenario nor the network states."""
    scenario = result.scenario
    return [
        each
        for each in result.violations
        if (field := _LIMIT_OF.get(each.kind))
        and getattr(scenario, field) is None
        and getattr(scenario.network.bus(each.element), field) is None
    ]


def breaks_only_assumptions(result: FlowResult) -> bool:
    """Whether it is infeasible, and would not be without the assumed limits."""
    return 0 < len(broken_assumptions(result)) == len(result.violations)


def eased(scenario: Scenario, *present: FlowResult) -> Scenario:
    """The scenario with each assumed limit that the present flows break moved to their worst voltage."""
    broken = []
    for flow in present:
        broken += broken_assumptions(flow)
        for case in load_cases(scenario)[1:]:
            broken += broken_assumptions(power_flow(case.applied(flow.scenario)))
    buses = scenario.network.buses
    for kind, worst, slack in (("undervoltage", min, -_ROUNDING_PU), ("overvoltage", max, _ROUNDING_PU)):
        if values := [each.value for each in broken if each.kind == kind]:
            field = _LIMIT_OF[kind]
            change: dict[str, Any] = {field: worst(values) + slack}
            buses = tuple(
                dataclasses.replace(bus, **change) if getattr(bus, field) is None else bus for bus in buses
            )
    return scenario.replace(network=dataclasses.replace(scenario.network, buses=buses))
