"""A day as tables and as a chart: for the terminal, the window, the report and a spreadsheet."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from pathlib import Path

import numpy as np

from gridreconf.days.result import Day
from gridreconf.formats.atomic import write_atomically
from gridreconf.formats.cells import as_csv, as_text_cell
from gridreconf.model import EnergyPrice, text
from gridreconf.powerflow.result import Floats
from gridreconf.reporting.charts import Chart, Series
from gridreconf.reporting.day.wording import breach, change_sentence
from gridreconf.reporting.figures import DG_USED, LOAD, LOSSES, LOWEST_VOLTAGE, NOTICED_KW, UNUSED_DG

# Each field of a period that is tabled, with its figure.
_COLUMNS = {
    "load_kw": LOAD,
    "generation_kw": DG_USED,
    "loss_kw": LOSSES,
    "unused_dg_kw": UNUSED_DG,
    "min_voltage_pu": LOWEST_VOLTAGE,
}
# The chart magnifies the losses by a round factor, until they are at most this share of its height.
_LOSS_HEIGHT = 0.6
_MAGNIFICATIONS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
_MOST_TICKS, _MOST_TICKS_WITH_DATES = 6, 4
_TICK_HOURS = (0.25, 0.5, 1, 2, 3, 4, 6, 12, 24, 48, 168, 336, 720, 2190)
_MOST_TALL_MARKS = 48  # More changes than this get short marks, which hide no curve.


def side_by_side(days: Sequence[Day], price: EnergyPrice | None = None) -> list[tuple[str, ...]]:
    """A row for each figure: its heading, then its value for each day. Savings are against the first."""
    first = days[0]

    def saved_kwh(day: Day) -> float:
        same_load = abs(day.unserved_kwh - first.unserved_kwh) < NOTICED_KW
        return first.loss_kwh - day.loss_kwh if same_load and day is not first else math.nan

    def line(heading: str, value: Callable[[Day], float], digits: int = 0) -> tuple[str, ...]:
        return heading, *(text.number(value(day), digits) for day in days)

    digits = int(first.loss_kwh < 1000)
    rows = [line("Losses (kWh)", lambda day: day.loss_kwh, digits)]
    if len(days) > 1:
        rows.append(line("Losses saved (kWh)", saved_kwh, digits))
    if price:
        rows.append(line(f"Losses ({price.currency})", lambda day: price.of(day.loss_kwh), 2))
    if any(day.unused_dg_kwh >= NOTICED_KW for day in days):
        rows.append(line("Unused generation (kWh)", lambda day: day.unused_dg_kwh, digits))
        if price:
            rows.append(
                line(f"Unused generation ({price.currency})", lambda day: price.of(day.unused_dg_kwh), 2)
            )
    if any(day.unserved_kwh for day in days):
        rows.append(line("Not supplied (kWh)", lambda day: day.unserved_kwh, digits))
    margin = " or margin" if first.scenario.margin_pct else ""
    return [
        *rows,
        line("Operations", lambda day: day.operations),
        line(
            f"Hours outside limits{margin}", _hours_outside, int(any(_hours_outside(day) % 1 for day in days))
        ),
        line(LOWEST_VOLTAGE.heading, lambda day: float(_column(day, "min_voltage_pu").min()), 3),
    ]


def _hours_outside(day: Day) -> float:
    return math.fsum(period.hours for period in day.periods if period.violations)


def _column(day: Day, field: str) -> Floats:
    return np.array([getattr(period, field) for period in day.periods], float)


def by_period(day: Day) -> list[tuple[str, ...]]:
    """The headings, then a row for each period. The last two cells are its switching and its broken limit."""
    has_units, moves = bool(day.scenario.generators), {each.at: change_sentence(each) for each in day.changes}
    shown = {name: each for name, each in _COLUMNS.items() if has_units or each not in (DG_USED, UNUSED_DG)}
    return [
        ("Time", *(figure.heading for figure in shown.values()), "Switching", "Limits"),
        *(
            (
                period.time,
                *(text.number(getattr(period, name), figure.digits) for name, figure in shown.items()),
                moves.get(at, ""),
                breach(day, at),
            )
            for at, period in enumerate(day.periods)
        ),
    ]


def write_csv(day: Day, path: str | Path) -> None:
    """A row for each period, with the switches that move as it begins, and all that are then open."""
    moves, in_order = {each.at: each for each in day.changes}, day.scenario.network.in_order
    rows: list[list[str]] = [
        ["time", "hours", "close", "open", *_COLUMNS, "within_limits", "violations", "all_open"]
    ]
    for at, period in enumerate(day.periods):
        moved = (moves[at].to_close, moves[at].to_open) if at in moves else ((), ())
        values = (getattr(period, name) for name in _COLUMNS)
        rows.append(
            [
                as_text_cell(period.time),
                f"{period.hours:.6g}",
                *(as_text_cell("; ".join(ids)) for ids in moved),
                *(f"{value:z.4f}" if math.isfinite(value) else "" for value in values),
                "yes" if period.feasible else "no",
                breach(day, at),
                as_text_cell("; ".join(in_order(period.open))),
            ]
        )
    write_atomically(path, as_csv(rows))


def edges_h(day: Day) -> Floats:
    """The hours from the day's start at which each period begins, and at which the last ends."""
    return np.array(list(accumulate((period.hours for period in day.periods), initial=0.0)))


def day_chart(day: Day) -> Chart:
    """Load, generation and losses as steps, with marks where switches move and where a limit breaks."""
    edges = edges_h(day)
    load, generation, loss = (_column(day, name) for name in ("load_kw", "generation_kw", "loss_kw"))
    top, most_loss = (float(np.nanmax([1e-9, *each])) for each in ([*load, *generation], loss))
    times = max(each for each in _MAGNIFICATIONS if each == 1 or each * most_loss <= _LOSS_HEIGHT * top)

    def steps(name: str, values: Floats, colour: str) -> Series:
        return Series(name, np.repeat(edges, 2)[1:-1], np.repeat(values, 2), colour, width=2)

    moved = edges[[change.at for change in day.changes]]
    height = top if len(moved) <= _MOST_TALL_MARKS else top / 15
    broken = np.flatnonzero([bool(period.violations) for period in day.periods])
    series = [
        Series("", edges[[0, -1]], np.zeros(2), "dead", width=1),
        Series(
            "Switches move" if len(moved) else "",
            np.repeat(moved, 3),
            np.tile([0, height, np.nan], len(moved)),
            "dead",
            "dotted",
        ),
        steps("Load", load, "text"),
        *([steps("Generation", generation, "good")] if day.scenario.generators else []),
        steps("Losses" + (f" × {times}" if times > 1 else ""), times * loss, "accent"),
        Series(
            "Outside limits" if len(broken) else "",
            (edges[broken] + edges[broken + 1]) / 2,
            load[broken],
            "alarm",
            "crosses",
        ),
    ]
    return Chart("", "kW", tuple(series), x_ticks=_ticks(day, edges))


def _ticks(day: Day, edges: Floats) -> tuple[tuple[float, str], ...]:
    most = _MOST_TICKS_WITH_DATES if len(day.periods[0].time) > len("day 1 00:00") else _MOST_TICKS
    apart = next((hours for hours in _TICK_HOURS if edges[-1] <= most * hours), edges[-1] / most)
    periods = np.searchsorted(edges, np.arange(0, edges[-1] - 1e-6, apart) + 1e-6) - 1
    return tuple((float(edges[at]), day.periods[at].time) for at in dict.fromkeys(periods.tolist()))
