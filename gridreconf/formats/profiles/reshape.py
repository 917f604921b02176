"""Tables of other shapes, as one with a row for each time and a column for each profile."""

import dataclasses
import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

from gridreconf.formats.profiles.columns import Column, headed, is_value
from gridreconf.formats.profiles.grid import Grid, Layout, rises
from gridreconf.formats.profiles.headings import date_of_parts, heads_buses, part_of_a_time
from gridreconf.formats.profiles.stamps import DAY_S, Stamp, is_time, stamp
from gridreconf.formats.tables.sheet import Cell, Row, as_text, without_zero_decimals

_TIME_ACROSS = re.compile(r"(?:t|h|he|hr|hour|hora|time)[ =_]?(?=\d)", re.I)
_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)(?:\w*day)?|day ?\d+", re.I)
_LEAST_TIMES_ACROSS, _MOST_LABELS = 4, 6
_PERIODS_OF_A_DAY = (24, 48, 96)
_WIDEST_LIST = 20  # A table that lists its profiles one under another has few columns.
_MOST_EMPTY = 20  # Cells for each one that is filled: beyond that, its profiles share no times.


def turned(grid: Grid) -> Grid | None:
    """The table with a row for each time, if it has a column for each time or for each day."""
    if len(grid) == 1 and len(grid.head[0][1]) > _LEAST_TIMES_ACROSS:
        return _with_rows(grid, [[cell] for cell in grid.head[0][1]])
    grid = _with_buses_first(grid)
    for at, (_, cells) in enumerate(grid.head[:-1]):
        columns = [headed(column, as_text(cell)) for column, cell in enumerate(cells)]
        texts = [_TIME_ACROSS.sub("", column.name, 1) for column in columns]
        start = next((at for at, text in enumerate(texts[:_MOST_LABELS]) if is_time(text)), 0)
        times = [each for each in takewhile(bool, (stamp(0, text) for text in texts[start:])) if each]
        end = start + len(times)  # A total or a note may follow.
        is_alike = len({(each.plain, not each.date) for each in times}) == 1  # Unlike a row of values.
        if not (start and is_alike) or any(map(is_time, texts[end:])):
            continue
        labels, below = columns[:start], [later[:start] for _, later in grid.head[at + 1 : at + 3]]
        has_days_across = _are_days(times) and all(is_time(row[0]) for row in below)
        if not has_days_across and not _runs_across(labels, columns[start:end], times, below):
            continue
        rows = [grid.row(later)[1] for later in range(at + 1, len(grid))]
        rows = [(row + [""] * end)[:end] for row in rows if any(map(is_value, row[start:end]))]
        unit = columns[start].unit or columns[0].unit
        in_unit = f" ({unit})" if unit else ""
        if has_days_across:
            clock = columns[0].header if part_of_a_time(columns[0].header) else "time"
            periods = ([texts[each], row[0], row[each]] for each in range(start, end) for row in rows)
            return _with_rows(grid, [["date", clock, f"values{in_unit}"], *periods])
        if not times[0].date and _days_of(labels, below):
            is_end = columns[start].name.lower().startswith("he") or times[-1].seconds in (0, DAY_S)
            days = zip(_days_of(labels, rows, like=below), rows, strict=True)
            periods = ([day, texts[each], row[each]] for day, row in days for each in range(start, end))
            return _with_rows(
                grid, [["date", "time ending" if is_end else "time", f"values{in_unit}"], *periods]
            )
        label = next((each for each in labels if heads_buses(each.name)), labels[0])
        names = (_name(row[label.at], label) + in_unit for row in rows)
        periods = ([texts[each], *(row[each] for row in rows)] for each in range(start, end))
        return _with_rows(grid, [["time", *names], *periods])
    return None


def _with_buses_first(grid: Grid) -> Grid:
    """The table with its buses before their times, and those in order, if its last column lists them."""
    for at, (_, cells) in enumerate(grid.head):
        if len(cells) <= _LEAST_TIMES_ACROSS or not heads_buses(as_text(cells[-1])):
            continue
        one, other = (stamp(0, _TIME_ACROSS.sub("", headed(0, as_text(c)).name, 1)) for c in cells[:2])
        if one and other:
            order = sorted(range(len(cells) - 1), reverse=other.seconds < one.seconds)
            rows = [grid.cells(later, [len(order), *order]) for later in range(at, len(grid))]
            return Grid(dataclasses.replace(grid.sheet, rows=list(enumerate(rows, 1))))
    return grid


def _are_days(times: Sequence[Stamp]) -> bool:
    return len(times) > 1 and all(each.date and not each.seconds for each in times)


def _runs_across(
    labels: Sequence[Column], headers: Sequence[Column], times: Sequence[Stamp], below: Sequence[list[Cell]]
) -> bool:
    """Numbers in a row may also be values, or the buses of a table that runs down."""
    if len(times) < _LEAST_TIMES_ACROSS:
        return False
    if not times[0].plain or (len(times) in _PERIODS_OF_A_DAY and _days_of(labels, below)):
        return True
    counted = [each for each, cell in zip(labels, below[0], strict=False) if is_time(cell)]
    if any(part_of_a_time(each.header) or not is_value(below[0][each.at]) for each in counted):
        return False
    if not all(is_value(each.name) for each in headers):  # Such as t=0.
        return True
    seconds = [each.seconds for each in times]
    has_ids = any(heads_buses(each.name) for each in labels) or (
        labels[0].name.lower() == "id" and len(times) in _PERIODS_OF_A_DAY
    )
    return (has_ids or not counted) and rises(seconds) and not any(each % 900 for each in seconds)


def _days_of(
    labels: Sequence[Column], rows: Sequence[list[Cell]], like: Sequence[list[Cell]] = ()
) -> list[str]:
    """Each row's date, if the first rows, or those they are `like`, have dates that differ and no clock."""
    parts = {part_of_a_time(each.header): each.at for each in labels}
    choices = [[each.at] for each in labels]
    if {"month", "day"} <= parts.keys():
        choices.insert(0, [parts[part] for part in ("month", "day", "year") if part in parts])

    def day(row: list[Cell], places: list[int]) -> str:
        texts = [as_text(row[at]) if at < len(row) else "" for at in places]
        return date_of_parts(*texts) if texts[1:] else texts[0]

    for places in choices:
        found = [stamp(0, day(row, places)) for row in like or rows]
        if len({each.date for each in found if each and each.date and not each.seconds}) == len(found):
            return [day(row, places) for row in rows]
    return []


def spread_out(layout: Layout) -> Grid | None:
    """The table with a column for each profile, if it gives the same times again for each bus or name."""
    grid, timed = layout.grid, list(layout.clock.values())
    if not timed or not len(timed) + 2 <= len(layout.headers) <= _WIDEST_LIST:
        return None
    others = [headed(at, header) for at, header in enumerate(layout.headers) if at not in timed]
    first = grid.cells(layout.first, range(len(layout.headers)))
    sample = [cells for _, cells in grid.head[layout.first :]]
    numeric = {at for cells in sample for at, cell in enumerate(cells) if is_value(cell)}
    values = [each for each in others if each.at in numeric and not heads_buses(each.name)]
    labels = [each for each in others if each not in values and not part_of_a_time(each.header)]
    labels = [each for each in labels if heads_buses(each.name) or not _is_of_a_day(first[each.at])]
    if not (labels and values):
        return None
    rows = [(grid.row(at, 1)[0], grid.cells(at, range(len(first)))) for at in range(layout.first, len(grid))]
    rows = [row for row in rows if any(sign.isdigit() for at in timed for sign in as_text(row[1][at]))]
    times = [tuple(cells[at] for at in timed) for _, cells in rows]
    if len(set(times)) > 0.6 * len(times):
        return None
    for label in sorted(labels, key=lambda each: not heads_buses(each.name)):
        keys = [cells[label.at] for _, cells in rows]
        is_unique = len(set(zip(keys, times, strict=True))) > 0.95 * len(rows)  # But for a clock change.
        if is_unique and len(set(keys)) * len(set(times)) <= _MOST_EMPTY * len(rows):
            return _spread(layout, rows, label, values)
    return None


def _is_of_a_day(cell: Cell) -> bool:
    return is_time(cell) or _WEEKDAY.fullmatch(as_text(cell)) is not None


def _spread(layout: Layout, rows: Sequence[Row], label: Column, values: Sequence[Column]) -> Grid:
    timed, seen = list(layout.clock.values()), Counter[tuple[Cell, ...]]()
    keys = list(dict.fromkeys(cells[label.at] for _, cells in rows))
    periods: dict[tuple[Cell, ...], tuple[int, dict[Cell, list[Cell]]]] = {}
    for number, cells in rows:
        key, time = cells[label.at], tuple(cells[at] for at in timed)
        seen[key, *time] += 1
        periods.setdefault((*time, seen[key, *time]), (number, {}))[1][key] = cells
    headers: list[Cell] = [layout.headers[at] for at in timed]
    for key in keys:
        for each in values:
            own = each.header if values[1:] else f"({each.unit})" if each.unit else ""
            headers.append(f"{_name(key, label)} {own}".strip())
    spread: list[Row] = [(0, headers)]
    for time, (number, found) in periods.items():
        cells = [found[key][each.at] if key in found else "" for key in keys for each in values]
        spread.append((number, [*time[:-1], *cells]))
    return Grid(dataclasses.replace(layout.grid.sheet, rows=[*layout.grid.head[: layout.first - 1], *spread]))


def _name(cell: Cell, label: Column) -> str:
    """The name of a profile, from the column of labels."""
    name = without_zero_decimals(as_text(cell))
    return f"bus {name}" if heads_buses(label.name) and name.casefold() != "total" else name


def _with_rows(grid: Grid, rows: Sequence[list[Cell]]) -> Grid:
    label = f"{grid.sheet.label} (its columns as rows)"
    return Grid(dataclasses.replace(grid.sheet, label=label, rows=list(enumerate(rows, 1))))
