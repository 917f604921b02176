"""A switching order as a table: for reading, and as CSV."""

import csv
import io
from pathlib import Path

from gridreconf.formats.atomic import write_atomically
from gridreconf.formats.cells import as_text_cell
from gridreconf.model import SwitchingLimits, text
from gridreconf.reporting.order.steps import DISCLAIMER, Plan, Step

LOADING = "Worst loading (%)"
HEADINGS = (
    "Step",
    "Operation",
    "Voltage across (pu)",
    "Angle across (°)",
    "Current on closing (A)",
    "Current interrupted (A)",
    "Lowest voltage (pu)",
    LOADING,
    "Flags",
)
EXPLANATION = (
    "The voltage and the angle across a switch are those before it closes. "
    "The lowest voltage and the worst loading are those after the step."
)
# Each figure's column in the CSV, and its digits there.
_FIGURES = {
    "voltage_difference_pu": 4,
    "angle_difference_deg": 2,
    "loop_current_a": 1,
    "broken_current_a": 1,
    "min_voltage_pu": 4,
    "worst_loading": 3,
}
# Columns that came later stand after the flags, for programs that read by position.
_DEVICE_COLUMNS = ("device", "device_name", "at_bus", "remote", "made_current_a")


def cells(number: int, step: Step) -> tuple[str, ...]:
    """A step's row under HEADINGS."""
    return (
        str(number),
        step.sentence,
        text.number(step.voltage_difference_pu, 3),
        "synchronise" if step.synchronise else text.number(step.angle_difference_deg, 2),
        text.number(step.made_current_a),
        text.number(step.broken_current_a),
        text.number(step.min_voltage_pu, 3),
        text.number(None if step.worst_loading is None else 100 * step.worst_loading, 0),
        " ".join(step.flags),
    )


def thresholds(limits: SwitchingLimits) -> str:
    loop, broken = (
        "no limit" if value is None else f"{value:g} A"
        for value in (limits.loop_current_a, limits.breaking_current_a)
    )
    return (
        f"Thresholds for a flag: {limits.voltage_difference_pu:g} pu and {limits.angle_difference_deg:g}° "
        "across a "
        f"switch before closing; loop current {loop}; current switched {broken}, "
        "unless the device has a rating of its own."
    )


def _device_cells(step: Step) -> dict[str, str]:
    """Where a step works a device at each end, both stand in the cell."""
    rows = [(each.device, each.name, each.bus, "yes" if each.remote else "no") for each in step.switches]
    cells = [as_text_cell("; ".join(filter(None, column))) for column in zip(*rows, strict=True)] or [""] * 4
    made = "" if step.made_current_a is None else f"{step.made_current_a:.1f}"
    return dict(zip(_DEVICE_COLUMNS, (*cells, made), strict=True))


def write_csv(plan: Plan, path: str | Path) -> None:
    """A row for each step, then rows whose action is 'note'. UTF-8, marked so for spreadsheets."""
    columns = ("step", "action", "branch", "bus", "description", "synchronise", *_FIGURES, "flags")
    buffer = io.StringIO()
    writer = csv.DictWriter(buffer, (*columns, *_DEVICE_COLUMNS))
    writer.writeheader()
    for number, step in enumerate(plan.steps, 1):
        words = {"branch": step.branch, "bus": step.bus, "description": step.sentence}
        row = {name: as_text_cell(value or "") for name, value in words.items()}
        for name, digits in _FIGURES.items():
            value = getattr(step, name)
            row[name] = "" if value is None else f"{value:.{digits}f}"
        row |= {"synchronise": "yes" if step.synchronise else "no", "flags": " ".join(step.flags)}
        writer.writerow(row | _device_cells(step) | {"step": str(number), "action": step.action})
    for note in (*plan.notes, thresholds(plan.limits), DISCLAIMER):
        writer.writerow({"action": "note", "description": note})
    write_atomically(path, buffer.getvalue().encode("utf-8-sig"))
