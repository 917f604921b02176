"""Figures of a state, to be set beside those of another."""

from collections.abc import Sequence

import numpy as np

from gridreconf.gui.document import Document
from gridreconf.model import Generator, text
from gridreconf.powerflow import FlowResult
from gridreconf.studies.limits import worst_loading

_MOST_UNITS_LISTED = 8


def figures(*results: FlowResult) -> list[tuple[str, ...]]:
    """Each figure that matters in any of these states of one scenario: its name, then its values."""
    units = results[0].scenario.generators
    dead = any(each.topology.dead_sections for each in results)
    raised = any(unit.mode == "connected" for unit in units)
    worst = [100 * worst_loading(each) for each in results]
    rows = [
        (True, "Losses (kW)", [each.loss_kw for each in results], 1),
        (bool(units), "Unused DG (kW)", [each.unused_dg_kw for each in results], 1),
        (True, "Objective", [each.objective for each in results], 1),
        (dead, "Not supplied (kW)", [each.unserved_kw for each in results], 1),
        (True, "Lowest voltage (pu)", [each.min_voltage_pu for each in results], 3),
        (raised, "Highest voltage (pu)", [each.max_voltage_pu for each in results], 3),
        (bool(np.isfinite(worst).any()), "Worst loading (%)", worst, 0),
        (True, "Violations", [len(each.violations) if each.converged else np.nan for each in results], 0),
    ]
    rows += [
        (True, f"{name} (kW)", [_output_kw(each, group) for each in results], 1)
        for name, group in _unit_groups(units)
    ]
    return [
        (name, *(text.number(value, digits) for value in values))
        for matters, name, values, digits in rows
        if matters
    ]


def _unit_groups(units: Sequence[Generator]) -> list[tuple[str, list[int]]]:
    """Of many units, only the largest of those whose output the switches can change get a row each."""
    apart = list(range(len(units)))
    if len(units) > _MOST_UNITS_LISTED:
        varying = [at for at in apart if units[at].mode == "island" or units[at].curtailable]
        apart = sorted(sorted(varying, key=lambda at: -units[at].available_kw)[: _MOST_UNITS_LISTED - 1])
    groups = [(f"Unit at bus {units[at].bus[:12]}", [at]) for at in apart]
    if rest := [at for at in range(len(units)) if at not in apart]:
        groups.append((f"{len(rest):,} {'other ' if apart else ''}units", rest))
    return groups


def _output_kw(result: FlowResult, positions: list[int]) -> float:
    return sum(result.generators[at].output_kw for at in positions) if result.converged else np.nan


def loss_saved(before: FlowResult, after: FlowResult) -> tuple[float, float | None]:
    """In kW and in per cent. NaN without convergence, and no share of nothing."""
    saved_kw = before.loss_kw - after.loss_kw
    return saved_kw, 100 * saved_kw / before.loss_kw if before.loss_kw > 0 else None


def before_and_after(document: Document) -> tuple[FlowResult | None, FlowResult | None]:
    """The present state and what is on show or proposed; just after Apply, the run's start and its answer."""
    present, solution = document.result, document.solution
    if solution and present and solution.after.scenario == present.scenario:
        return solution.before, document.shown
    return present, document.shown if document.preview else document.current_proposal or present
