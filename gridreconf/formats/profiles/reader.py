"""Finding the table of profiles in a text file or workbook."""

import dataclasses
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple, get_args

from gridreconf.formats.options import AS_IN_FILE, ReadOptions
from gridreconf.formats.profiles.columns import ProfileUnit, as_factors, read_column, unit_named
from gridreconf.formats.profiles.times import Stamp, stamp, timeline
from gridreconf.formats.tables.numbers import decimal_marks
from gridreconf.formats.tables.sheet import Cell, Row, Sheet, as_text, is_number, letter
from gridreconf.formats.tables.text import read_text_sheet
from gridreconf.formats.tables.workbook import read_workbook
from gridreconf.model import InputError, Profiles
from gridreconf.model.checks import require_choice
from gridreconf.model.profiles import MOST_PERIODS, require_periods
from gridreconf.model.text import listed
from gridreconf.paths import resource

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_DATE_HEADER = re.compile(r"date|data|fecha|datum", re.I)
_TIME_HEADER = re.compile(
    r"(?:(?:date|data|fecha|local|start)[ _/e]*)?(?:time(?: ?stamp| of day)?|hours?|hora(?:rio|s)?|horário"
    r"|h|t|tempo|tiempo|(?:uhr)?zeit|min(?:utes?|utos?)?)(?:[ _]*[(\[].*|[ _](?:h|min|utc))?",
    re.I,
)
_COUNT_HEADER = re.compile(
    r"(?:time[ _]?)?(?:per[ií]odo?|interval+o?|step|slot|sample|index|block|row|id|no?\.?|nr\.?|[#ik])", re.I
)
_MINUTES = re.compile(r"(?<![a-z:])min", re.I)
_SUMMARY = re.compile(r"#|//|(?:sub)?total|sum|soma|mean|average|m[eé]dia|max|min|peak", re.I)
_MOST_TITLE_ROWS = 50
_EXAMPLE = "Give a header such as 'time,load,solar', then a row for each time, such as '07:00,0.8,0.1'."


class ProfileReading(NamedTuple):
    """Profiles, and what was taken for granted to make them, one sentence each."""

    profiles: Profiles
    assumptions: tuple[str, ...]


@cache
def typical_profiles() -> Profiles:
    """The bundled shapes of a summer weekday. They are illustrative, and measured nowhere."""
    profiles = read_profiles(resource("profiles", "typical.csv")).profiles
    return dataclasses.replace(profiles, title="Typical shapes (illustrative)")


def read_profiles(
    path: str | Path,
    options: ReadOptions = AS_IN_FILE,
    unit: ProfileUnit | None = None,
    sheet: str | None = None,
) -> ProfileReading:
    """`unit` is that of the columns which state none. Of `options`, the encoding and decimal mark apply."""
    require_choice("The profiles' unit", unit or "factor", get_args(ProfileUnit))
    table, remarks = _sheet(Path(path), options, sheet)
    place, first = table.label, _first_row_of_values(table)
    if not first:
        raise InputError(f"{place} has no {'header' if first == 0 else 'table of times'}. {_EXAMPLE}")
    headers = _headers(table.rows[:first])
    clock = _time_columns(headers, table.rows[first][1])
    rows, stamps = _timed_rows(table.rows[first:], headers, clock, place, remarks)
    _refuse_a_count(stamps, "".join(headers[clock[-1] :][:1]), place)
    times, hours, on_times = timeline(stamps, place)
    cells = {
        at: [(number, row[at] if at < len(row) else "") for number, row in rows]
        for at in range(max(len(headers), *(len(row) for _, row in rows)))
        if at not in clock
    }
    marks = decimal_marks(
        str(cell).rstrip("% ") for each in cells.values() for _, cell in each if type(cell) is str
    )
    mark = options.decimal or (marks.pop() if len(marks) == 1 else None)
    columns = []
    for at, column in cells.items():
        header = headers[at] if at < len(headers) else ""
        filled = [(number, cell) for number, cell in column if cell != ""]
        numbers = [number for number, cell in filled if _is_value(cell)]
        if header and numbers:
            columns.append(read_column(header, column, mark, place))
        elif numbers and at > clock[0]:
            raise InputError(
                f"{place}, row {numbers[0]}: column {letter(at)} has a number and no header. Look for a "
                "decimal comma or another stray separator, or name the column."
            )
        elif header or filled:
            remarks.append(f"{place}: nothing is read from column {letter(at)} {header[:40]}".rstrip() + ".")
    if not columns:
        raise InputError(f"{place} has times, but no column of factors. {_EXAMPLE}")
    factors, on_units = as_factors(columns, unit, place)
    try:
        profiles = Profiles(
            tuple(times), tuple(hours), tuple(each.name for each in columns), tuple(factors), place
        )
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return ProfileReading(profiles, (*remarks, *on_times, *on_units))


def _sheet(path: Path, options: ReadOptions, name: str | None) -> tuple[Sheet, list[str]]:
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        table = read_text_sheet(path, options.encoding)
        return table, [f"{path.name} is not Unicode, and is read as Windows-1252."] * table.guessed_encoding
    sheets = read_workbook(path)
    if name is not None:
        fitting = [each for each in sheets if each.name.casefold() == name.casefold()]
    else:
        tables = [(each, first) for each in sheets if (first := _first_row_of_values(each))]
        timed = [
            each for each, first in tables if any(map(_TIME_HEADER.fullmatch, _headers(each.rows[:first])))
        ]
        fitting = timed or [each for each, _ in tables] or sheets[:1]
    if not fitting:
        raise InputError(
            f"{path.name} has no sheet {name!r}. Choose from: {listed([each.name for each in sheets])}."
        )
    others = listed([each.name for each in fitting[1:]])
    return fitting[0], [f"{fitting[0].label} is read, and not {others} (--profile-sheet)."] * bool(others)


def _is_value(cell: Cell) -> bool:
    return is_number(cell.removeprefix("'").rstrip("% \u00a0") if isinstance(cell, str) else cell)


def _first_row_of_values(table: Sheet) -> int | None:
    """The place of the first row with a time, and after it a number or nothing but empty cells."""
    for at, (number, cells) in enumerate(table.rows[:_MOST_TITLE_ROWS]):
        filled = [cell for cell in cells if cell != ""]
        timed = [place for place, cell in enumerate(filled[:3]) if stamp(number, as_text(cell))]
        under_a_header = at > 0 and _TIME_HEADER.fullmatch(as_text(table.rows[at - 1][1][0]))
        if timed and (under_a_header or (timed[0] == 0 and any(map(_is_value, filled[1:])))):
            return at
    return None


def _headers(rows: list[Row]) -> list[str]:
    """Those of the last row above the values; or, if that holds only units, of the one before with them."""
    rows = [row for row in rows if not as_text(row[1][0]).startswith("#")] or rows
    cells = [" ".join(as_text(cell).split()) for cell in rows[-1][1]]
    if (
        len(rows) > 1
        and any(map(unit_named, cells[1:]))
        and all(unit_named(cell) for cell in cells[1:] if cell)
    ):
        names = _headers(rows[:-1])
        units = (cells + [""] * len(names))[: len(names)]
        return [
            f"{name} ({unit.strip('()[]')})" if unit else name
            for name, unit in zip(names, units, strict=True)
        ]
    return cells


def _time_columns(headers: list[str], cells: list[Cell]) -> list[int]:
    """The column of times, after that of their dates if there is one. Unless it is named, it is the first."""
    named = [at for at, header in enumerate(headers) if _TIME_HEADER.fullmatch(header)][:1]
    dated = [at for at, header in enumerate(headers) if _DATE_HEADER.fullmatch(header)][:1]
    return dated + named or [next(at for at, cell in enumerate(cells) if cell != "")]


def _refuse_a_count(stamps: list[Stamp], header: str, place: str) -> None:
    """Rows that are only numbered, and too many for the hours of a day, are often its quarter-hours."""
    if _COUNT_HEADER.fullmatch(header) and len(stamps) > 25 and all(each.plain for each in stamps):
        raise InputError(
            f"{place}, row {stamps[-1].row}: '{header}' counts to {stamps[-1].text}, and does not say "
            "how long each row lasts. Head the column 'hour' if they are hours, or write the times as 07:15."
        )


def _timed_rows(
    rows: list[Row], headers: list[str], clock: list[int], place: str, remarks: list[str]
) -> tuple[list[Row], list[Stamp]]:
    """The rows that are periods, with their times. Notes, totals and a repeated header are set aside."""
    require_periods(len(rows) if len(rows) > _MOST_TITLE_ROWS + MOST_PERIODS else 0)
    plain_s = 60 if _MINUTES.search("".join(headers[clock[-1] :][:1])) else 3600
    kept, stamps, skipped = [], [], []
    for number, cells in rows:
        *dates, time = (as_text(cells[at]) if at < len(cells) else "" for at in clock)
        text = " ".join([*(each.removesuffix(" 00:00:00") for each in dates), time]).strip()
        if found := stamp(number, text, plain_s):
            kept.append((number, cells))
            stamps.append(found)
        elif _SUMMARY.match(text) or (not text[:1].isdigit() and not any(map(_is_value, cells))):
            skipped.append(str(number))
        else:
            fault = f"{text[:40]!r} is not a time" if text else "the time is missing"
            raise InputError(f"{place}, row {number}: {fault}. Write it as 7, 07:00 or 2025-06-30 07:00.")
    if not kept:
        raise InputError(f"{place} has no table of times. {_EXAMPLE}")
    if skipped:
        remarks.append(f"{place}: row {listed(skipped)} is a note or a total, and is skipped.")
    return kept, stamps
