"""Where a table of profiles has its header, its times and its values."""

import dataclasses
import re
from collections.abc import Sequence
from itertools import takewhile, zip_longest
from typing import NamedTuple

from gridreconf.formats.profiles.columns import headed, is_value, unit_named
from gridreconf.formats.profiles.grid import Grid, rises
from gridreconf.formats.profiles.stamps import DAY_S, stamp
from gridreconf.formats.tables.roles import NODE, NUMBER
from gridreconf.formats.tables.sheet import Cell, Row, as_text, without_zero_decimals

_TIME = r"(?:time(?: ?stamp| of day)?|hora(?:rio|s)?|horário|t|tempo|tiempo|(?:uhr)?zeit)"
_COUNT = r"(?:time[ _]?|settlement[ _]?)?(?:per[ií]odo?|interval+o?|step|slot|sample|block)"
# The headers of a time and of its parts, each perhaps with a remark in brackets.
_PARTS = {
    part: re.compile(rf"(?:{words})(?:[ _]*[(\[].*|[ _](?:h|min|s|utc|local))?", re.I)
    for part, words in {
        "year": "year|ano|año",
        "month": "month|m[eê]s",
        "day": "day|d[ií]a",
        "date": r"(?:\w+[ _])?date|data|fecha|datum",
        "time": rf"(?:(?:date|data|fecha|local|start|utc)[ _/&e]*)?{_TIME}",
        "end": rf"(?:(?:{_COUNT}|{_TIME})[ _]?)?end(?:ing)?(?:[ _]?{_TIME})?",
        "hour": r"(?:hours?|hr|h)(?:[ _]?(?:ending|beginning|of day))?|he",
        "minute": "min(?:utes?|utos?)?",
        "count": _COUNT,
    }.items()
}
_TIME_ACROSS = re.compile(r"(?:t|h|he|hr|hour|hora|time)[ =_]?(?=\d)", re.I)
_BUS_HEADER = re.compile(rf"{NODE}[ _]?{NUMBER}?\.?", re.I)
_LEAST_TIMES_ACROSS, _MOST_LABELS = 4, 6
_PERIODS_OF_A_DAY = (24, 48, 96)


class Layout(NamedTuple):
    """`first` is the place of the first row of values. `clock` gives the column of each part of the time."""

    grid: Grid
    first: int
    headers: list[str]
    clock: dict[str, int]


def layout_of(grid: Grid) -> Layout | None:
    """None if no row has values. A table whose times run across is turned."""
    grid = _turned(grid) or grid
    rows = grid.head
    for at in range(1, len(rows)):
        headers = _headers(rows[max(at - 3, 0) : at]) if any(map(_is_time, rows[at][1][:8])) else []
        clock = _named_clock(headers, rows[at][1])
        if clock.keys() - {"year", "month", "day"}:
            return Layout(grid, at, headers, clock)
    for at, (_, cells) in enumerate(rows):
        filled = [column for column, cell in enumerate(cells) if cell != ""]
        times = [column for column in filled[:3] if _is_time(cells[column]) and not is_value(cells[column])]
        if (times and any(map(is_value, cells[times[0] :]))) or (filled and is_value(cells[filled[0]])):
            headers = _headers(rows[:at]) if at else []
            is_title = sum(map(bool, headers)) == 1 < len(filled) - 1
            return Layout(grid, at, [] if is_title else headers, _unnamed_clock(rows[at:], times, filled))
    return None


def _is_time(cell: Cell) -> bool:
    return stamp(0, as_text(cell)) is not None


def _named_clock(headers: Sequence[str], cells: Sequence[Cell]) -> dict[str, int]:
    """The columns that are headed as parts of a time, and hold one in this row."""
    clock: dict[str, int] = {}
    for at, (header, cell) in enumerate(zip(headers, cells, strict=False)):
        part = next((part for part, pattern in _PARTS.items() if pattern.fullmatch(header)), None)
        if part and (found := stamp(0, as_text(cell))):
            if part == "day" and found.date:
                part = "date"
            if part != "date" or found.date:
                clock.setdefault(part, at)
    end = clock.pop("end", None)  # It serves only where no other column has a time of day.
    clocks = [at for at, cell in enumerate(cells[:8]) if at != end and ":" in str(cell) and _is_time(cell)]
    if end is not None and not clocks:
        clock.setdefault("time", end)
    elif clock.keys() == {"date"} and clocks and clock["date"] not in clocks:
        clock["time"] = clocks[0]
    return clock


def _unnamed_clock(rows: Sequence[Row], times: Sequence[int], filled: Sequence[int]) -> dict[str, int]:
    """A date and a clock, or one of them; or else a first column that rises, if there is one."""
    if times:
        one, *others = (stamp(0, as_text(rows[0][1][at])) for at in times)
        is_pair = one and one.date and others and others[0] and not others[0].date
        return {"date": times[0], "time": times[1]} if is_pair else {"time": times[0]}
    found = (stamp(0, as_text(cell)) for _, cells in rows for cell in cells[filled[0] :][:1])
    return {"time": filled[0]} if filled[1:] and rises([each.seconds for each in found if each]) else {}


def _headers(rows: Sequence[Row]) -> list[str]:
    """Those of the last row above the values; or, if that holds units, of the one before with them."""
    rows = [row for row in rows if not as_text(row[1][0]).startswith("#")] or rows
    *above, cells = ([" ".join(as_text(cell).split()) for cell in row] for _, row in rows[-2:])
    names = above[0] if above else []
    if (
        len(names) < len(cells)
        or not any(map(unit_named, cells[1:]))
        or _names_a_time(cells) > _names_a_time(names)
    ):
        return cells
    return [
        f"{name} ({unit.strip('()[]')})" if unit not in ("", "-", name) else name
        for name, unit in zip_longest(names, cells, fillvalue="")
    ]


def _names_a_time(headers: Sequence[str]) -> bool:
    return any(pattern.fullmatch(header) for header in headers[:8] for pattern in _PARTS.values())


def _turned(grid: Grid) -> Grid | None:
    """The table with a row for each time, if it has a column for each."""
    if len(grid) == 1 and len(grid.head[0][1]) > _LEAST_TIMES_ACROSS:
        return _with_rows(grid, [[cell] for cell in grid.head[0][1]])
    for at, (_, cells) in enumerate(grid.head[:-1]):
        columns = [headed(column, as_text(cell)) for column, cell in enumerate(cells)]
        texts = [_TIME_ACROSS.sub("", column.name, 1) for column in columns]
        start = next((at for at, text in enumerate(texts[:_MOST_LABELS]) if _is_time(text)), 0)
        times = [each for each in takewhile(bool, (stamp(0, text) for text in texts[start:])) if each]
        end = start + len(times)  # A total or a note may follow.
        is_alike = len({(each.plain, not each.date) for each in times}) == 1  # Unlike a row of values.
        if not (start and is_alike) or len(times) < _LEAST_TIMES_ACROSS or any(map(_is_time, texts[end:])):
            continue
        below = [later[:start] for _, later in grid.head[at + 1 : at + 3]]
        of_buses = _BUS_HEADER.fullmatch(columns[0].name)
        dated = None if times[0].date else _column_of_days(below)
        # Numbers may also be values, or the buses of a table that runs down.
        if all(map(is_value, cells[start:end])):
            seconds = [each.seconds for each in times]
            is_a_day = dated is not None and len(times) in _PERIODS_OF_A_DAY
            runs_down = any(map(_is_time, below[0])) and not (of_buses or is_a_day)
            if runs_down or not rises(seconds) or any(each % 900 for each in seconds):
                continue
        rows = [grid.row(later)[1] for later in range(at + 1, len(grid))]
        rows = [(row + [""] * end)[:end] for row in rows if any(map(is_value, row[start:end]))]
        unit = columns[start].unit or columns[0].unit
        in_unit = f" ({unit})" if unit else ""
        if dated is not None:  # Each row is a day.
            is_end = columns[start].name.lower().startswith("he") or times[-1].seconds in (0, DAY_S)
            periods = ([row[dated], texts[each], row[each]] for row in rows for each in range(start, end))
            return _with_rows(
                grid, [["date", "time ending" if is_end else "time", f"values{in_unit}"], *periods]
            )
        lead = "bus " if of_buses else ""
        names = (lead + without_zero_decimals(as_text(row[0])) + in_unit for row in rows)
        periods = ([texts[each], *(row[each] for row in rows)] for each in range(start, end))
        return _with_rows(grid, [["time", *names], *periods])
    return None


def _column_of_days(rows: Sequence[list[Cell]]) -> int | None:
    """The column in which these rows have dates that differ, and no time of day."""
    for at, cells in enumerate(zip(*rows, strict=False)):
        found = [stamp(0, as_text(cell)) for cell in cells]
        if len({each.date for each in found if each and each.date and not each.seconds}) == len(rows):
            return at
    return None


def _with_rows(grid: Grid, rows: Sequence[list[Cell]]) -> Grid:
    label = f"{grid.sheet.label} (its columns as rows)"
    return Grid(dataclasses.replace(grid.sheet, label=label, rows=list(enumerate(rows, 1))))
