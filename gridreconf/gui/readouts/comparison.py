"""Figures of a state, to be set beside those of another."""

from gridreconf.gui.document import Document
from gridreconf.model import text
from gridreconf.powerflow import FlowResult

_MOST_UNITS_LISTED = 8


def figures(result: FlowResult, *, with_unserved: bool) -> dict[str, str]:
    units = result.generators
    rows = {"Losses (kW)": text.number(result.loss_kw)}
    if units:
        rows["Unused DG (kW)"] = text.number(result.unused_dg_kw)
    rows["Objective"] = text.number(result.objective)
    if with_unserved:
        rows["Not supplied (kW)"] = text.number(result.unserved_kw)
    rows["Lowest voltage (pu)"] = text.number(result.min_voltage_pu, 3)
    rows["Violations"] = f"{len(result.violations):,}" if result.converged else text.DASH
    largest = sorted(range(len(units)), key=lambda at: -units[at].unit.available_kw)
    apart = len(units) if len(units) <= _MOST_UNITS_LISTED else _MOST_UNITS_LISTED - 1
    outputs = [
        (f"Unit {at + 1} at {units[at].unit.bus[:12]}", units[at].output_kw) for at in sorted(largest[:apart])
    ]
    if rest := largest[apart:]:
        outputs.append((f"{len(rest):,} other units", sum(units[at].output_kw for at in rest)))
    return rows | {f"{name} (kW)": text.number(kw if result.converged else None) for name, kw in outputs}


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
