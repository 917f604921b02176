"""Results as the objects that `--json` prints. Keys may be added, and none may go."""

from __future__ import annotations

import json
import math
from typing import TYPE_CHECKING, Any

from gridreconf.reporting.notes import FLAGS, site_verdict, siting_method, solution_notes

if TYPE_CHECKING:
    from gridreconf.layout import Geometry
    from gridreconf.powerflow import FlowResult
    from gridreconf.powerflow.kinds import Violation
    from gridreconf.reporting.order import Plan
    from gridreconf.search import Solution
    from gridreconf.studies.siting import Siting

Object = dict[str, Any]


def print_json(value: Object) -> None:
    print(json.dumps(_without_nan(value), allow_nan=False))


def _without_nan(value: Any) -> Any:
    """JSON has no NaN: a number that is not known is null."""
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def of_violation(violation: Violation) -> Object:
    return {name: getattr(violation, name) for name in ("kind", "element", "value", "limit", "message")}


def of_flow(result: FlowResult) -> Object:
    from gridreconf.reporting import figures, limits
    from gridreconf.studies.present import off_normal
    from gridreconf.studies.tolerated import tripped_violations

    tripped = tripped_violations(result)
    return {
        "open": result.scenario.network.in_order(result.open),
        "converged": result.converged,
        **figures.as_json(result),
        "radial": result.radial,
        "feasible": result.feasible and not tripped,
        "caveats": limits.caveats(result.scenario),
        "off_normal": off_normal(result.scenario),
        "measurements": [
            {"branch": each.branch, "current_a": each.current_a, "factor": each.factor}
            for each in result.scenario.measurements
        ],
        "dead_buses": result.topology.dead_buses,
        "violations": [of_violation(each) for each in (*result.violations, *tripped)],
        "headroom_limit": result.headroom_limit and of_violation(result.headroom_limit),
        "margin_violations": [of_violation(each) for each in result.margin_violations],
        "generators": [
            {
                "bus": each.unit.bus,
                "mode": each.unit.mode,
                "rating_kw": each.unit.rating_kw,
                "output_kw": each.output_kw,
                "output_kvar": each.output_kvar,
                "state": each.state,
            }
            for each in result.generators
        ],
    }


def of_solution(solution: Solution, plan: Plan | None) -> Object:
    network = solution.after.scenario.network
    answer = of_flow(solution.after) | {
        "method": solution.options.method,
        "seed": solution.options.seed,
        "operations": solution.operations,
        "to_close": network.in_order(solution.to_close),
        "to_open": network.in_order(solution.to_open),
        "search_seconds": solution.search_seconds,
        "notes": list(solution_notes(solution, FLAGS)),
    }
    if plan is not None:
        answer |= {"plan": [step.as_json() for step in plan.steps], "plan_notes": plan.notes}
    return answer


def of_siting(siting: Siting) -> Object:
    names = ("bus", "loss_saved_kw", "gain", "min_voltage_pu", "max_voltage_pu", "standing")
    return {
        "rating_kw": siting.rating_kw,
        "method": siting_method(siting),
        "sites": [
            {name: getattr(each, name) for name in names} | {"verdict": site_verdict(each)}
            for each in siting.best
        ],
        "gains_are": "objective" if siting.by_objective else "loss_saved_kw",
        "gains": dict(siting.gains),
        "estimated": [bus for bus in siting.gains if bus not in siting.exact],
    }


def of_geometry(geometry: Geometry) -> Object:
    """Every branch runs from port to port, even for a reader who knows no connector or wrapped bar."""
    from gridreconf.layout.connectors import from_first_rows

    answer: Object = {
        name: dict(getattr(geometry, name)) for name in ("buses", "busbars", "switches", "bar_runs")
    }
    stubs = {name: [stub._asdict() for stub in pair] for name, pair in geometry.connectors.items()}
    return answer | {"branches": from_first_rows(geometry), "connectors": list(stubs), "stubs": stubs}
