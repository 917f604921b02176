"""Where a table of profiles has its header, its times and its values."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from gridreconf.formats.profiles.columns import is_value, unit_named
from gridreconf.formats.profiles.grid import Grid, Layout, rises
from gridreconf.formats.profiles.headings import part_of_a_time
from gridreconf.formats.profiles.reshape import spread_out, turned
from gridreconf.formats.profiles.stamps import is_time, stamp
from gridreconf.formats.tables.sheet import Cell, Row, as_text

_NO_NUMBER = re.compile(r"nan|-?inf|n/?a|null|#\w+\S*[!?]|#n/a", re.I)  # Such a line is no header.
_FIRST_COLUMNS = 8  # Any time is among these.


def layout_of(grid: Grid) -> Layout | None:
    """None if no row has values. A table of another shape is given a row for each time."""
    layout = _located(turned(grid) or grid)
    spread = layout and spread_out(layout)
    return _located(spread) if spread else layout


def _located(grid: Grid) -> Layout | None:
    rows = grid.head
    for at in range(1, len(rows)):
        cells = rows[at][1]
        may_begin = any(is_time(cell) or is_value(cell) for cell in cells[:_FIRST_COLUMNS])
        headers = _headers(rows[max(at - 3, 0) : at]) if may_begin else []
        clock = _named_clock(headers, cells)
        if clock.keys() - {"year", "month", "day"}:
            return Layout(grid, at, headers, clock)
    for at, (_, cells) in enumerate(rows):
        filled = [column for column, cell in enumerate(cells) if cell != ""]
        times = [column for column in filled[:3] if is_time(cells[column]) and not is_value(cells[column])]
        has_values = any(map(is_value, cells[times[0] :])) if times else False
        if (has_values or (filled and is_value(cells[filled[0]]))) and not _is_above_the_values(rows[at:]):
            clock, first = _unnamed_clock(rows[at:], times, filled), at
            while times and first and _is_like(rows[first - 1][1], cells, times[0]):
                first -= 1  # Its time or its value is faulty, which must not make it the header.
            while (
                first
                and len(rows[first - 1][1]) == 1
                and _NO_NUMBER.fullmatch(as_text(rows[first - 1][1][0]))
            ):
                first -= 1
            headers = _headers(rows[:first]) if first else []
            is_title = sum(map(bool, headers)) == 1 < len(filled) - 1
            return Layout(grid, first, [] if is_title else headers, clock)
    return None


def _is_above_the_values(rows: Sequence[Row]) -> bool:
    """Whether the first row only describes the meter, or has numbers as headers after an empty corner."""
    if len(rows) < 3:
        return False
    own, following = rows[0][1], rows[1][1]
    is_a_header = not any(is_time(cell) or is_value(cell) for cell in following) and "" not in following
    return (is_a_header and 1 < len(following) < len(own)) or (own[0] == "" and is_time(following[0]))


def _is_like(above: Sequence[Cell], cells: Sequence[Cell], time: int) -> bool:
    return len(above) == len(cells) and as_text(above[time])[:1].isdigit()


def _named_clock(headers: Sequence[str], cells: Sequence[Cell]) -> dict[str, int]:
    """The columns that are headed as parts of a time, and hold one in this row, if only a faulty one."""
    clock: dict[str, int] = {}
    is_data = any(map(is_value, cells))
    for at, (header, cell) in enumerate(zip(headers, cells, strict=False)):
        part = part_of_a_time(header)
        found = stamp(0, as_text(cell)) if part else None
        if found and found.date and part == "day":
            part = "date"
        if found:
            counts = part != "date" or bool(found.date)
        else:
            counts = is_data and (part == "month" or (part == "time" and as_text(cell)[:1].isdigit()))
        if part and counts:
            clock.setdefault(part, at)
    end = clock.pop("end", None)  # It serves only where no other column has a time of day.
    clocks = [
        at
        for at, cell in enumerate(cells[:_FIRST_COLUMNS])
        if at != end and ":" in str(cell) and is_time(cell)
    ]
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
    return any(map(part_of_a_time, headers[:_FIRST_COLUMNS]))
