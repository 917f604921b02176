"""A table of profiles that has been opened: its columns and days are known, and no value is read yet."""

import math
import re
import shlex
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gridreconf.formats.options import AS_IN_FILE, ReadOptions
from gridreconf.formats.profiles.clock import timed_rows
from gridreconf.formats.profiles.columns import (
    NO_READING,
    SIZES_KW,
    Column,
    ProfileQuestion,
    headed,
    is_percent,
    is_value,
    read_values,
    unit_named,
    value_of,
)
from gridreconf.formats.profiles.grid import Layout, grids_of
from gridreconf.formats.profiles.layout import layout_of
from gridreconf.formats.profiles.stamps import DAY_S, HOUR_S, calendar, day_name, stamp
from gridreconf.formats.profiles.times import local_seconds
from gridreconf.formats.tables.numbers import decimal_marks
from gridreconf.formats.tables.sheet import Cell, Row, as_text, letter
from gridreconf.model import InputError
from gridreconf.model.checks import require_number
from gridreconf.model.text import listed

_EXAMPLE = "Give a header such as 'time,load,solar', then a row for each time, such as '07:00,0.8,0.1'."
_POWER_IN_WORDS = re.compile(r"(?:^|\bin |[(\[]|: ?)[kM]Wh?\b")  # As in 'Load in MW', and not 'a 2 MW unit'.
_SAMPLE_CELLS = 100_000  # These tell which columns hold numbers, and the decimal mark.


class ProfileTable:
    """`days` gives the periods of each day, by its date or else by 'day 1' and so on.

    `sheets` names the one that is read, and then any others that would do as well.
    Of `options`, the encoding and the decimal mark apply. `step_min` is the length of rows with no clock.
    """

    def __init__(
        self,
        path: str | Path,
        options: ReadOptions = AS_IN_FILE,
        sheet: str | None = None,
        step_min: float | None = None,
    ) -> None:
        if step_min is not None:
            require_number("The minutes of a row (--profile-step)", step_min, 1, 1440)
        self.remarks: list[str] = []
        self.without_values: list[Column] = []
        layout = self._choose_sheet(Path(path), options, sheet)
        self._grid, self.place, self.headers = layout.grid, layout.grid.sheet.label, layout.headers
        self._rows, self.stamps = timed_rows(layout, step_min, self.remarks)
        self.dates = calendar(self.stamps, self.place)
        width = max(len(layout.headers), len(self._grid.row(self._rows[0])[1]))
        sample = [self._grid.row(at) for at in self._rows[:: 1 + len(self._rows) * width // _SAMPLE_CELLS]]
        self.columns = self._find_columns(layout, sample)
        self._name_other_times(layout)
        around = [cells for _, cells in self._grid.head[: max(layout.first - 1, 0)]]
        self.speaks_of_power = any(_POWER_IN_WORDS.search(as_text(cell)) for row in around for cell in row)
        self._spellings: dict[tuple[int, str], list[Column]] = {}
        for column in self.columns:
            for rank, name in enumerate((column.header, column.name, column.bare_name)):
                self._spellings.setdefault((rank, name.casefold()), []).append(column)
        texts = (row[each.at] for _, row in sample for each in self.columns if each.at < len(row))
        marks = decimal_marks(text.rstrip("% ") for text in texts if isinstance(text, str))
        self._mark = options.decimal or (marks.pop() if len(marks) == 1 else None)
        self.days: dict[str, list[int]] = {}
        for period, name in enumerate(self._day_names()):
            self.days.setdefault(name, []).append(period)

    def require_one_sheet(self) -> None:
        """For a caller that cannot offer the other sheets, as the window does."""
        if self.sheets[1:]:
            raise InputError(
                f"{self._grid.sheet.file} has profiles in the sheets {listed(self.sheets)}. Choose one, "
                "as in "
                f"--profile-sheet {shlex.quote(self.sheets[0])}."
            )

    def _choose_sheet(self, path: Path, options: ReadOptions, name: str | None) -> Layout:
        grids = grids_of(path, options)
        named = [each for each in grids if name is None or each.sheet.name.casefold() == name.casefold()]
        if not named:
            sheets = listed([each.sheet.name for each in grids])
            raise InputError(f"{path.name} has no sheet {name!r}. Choose from: {sheets}.")
        layouts = [layout for each in named if (layout := layout_of(each))]
        if not layouts:
            raise InputError(f"{path.name} has no table of times. {_EXAMPLE}")
        first, *others = [each for each in layouts if each.clock and each.headers] or layouts
        self.sheets = [each.grid.sheet.name for each in (first, *others)]
        if others:
            sheets = listed(self.sheets[1:])
            self.remarks.append(f"{first.grid.sheet.label} is read, and not {sheets} (--profile-sheet).")
        if first.grid.sheet.guessed_encoding:
            self.remarks.append(f"{path.name} is not Unicode, and is read as Windows-1252.")
        return first

    def _find_columns(self, layout: Layout, sample: Sequence[Row]) -> list[Column]:
        columns, timed = [], layout.clock.values()
        for at in range(max(len(layout.headers), *(len(row) for _, row in sample))):
            cells = [(number, row[at]) for number, row in sample if at < len(row) and at not in timed]
            number = next((number for number, cell in cells if is_value(cell)), None)
            header = layout.headers[at] if at < len(layout.headers) else ""
            if number is not None and (header or not layout.headers):
                columns.append(headed(at, header or f"column {letter(at)}"))
            elif header and at not in timed:
                self.without_values.append(headed(at, header))
            elif number is not None and at > min(timed, default=0) and not _is_aside(at, sample):
                raise InputError(
                    f"{self.place}, row {number}: column {letter(at)} has a number and no header. Look for a "
                    "decimal comma or another stray separator, or name the column."
                )
        if not columns:
            raise InputError(f"{self.place} has times, but no column of factors. {_EXAMPLE}")
        first = sample[0][1]  # A column may do nothing but repeat the unit of the one before it.
        following = {
            at - 1: unit_named(cell) for at, cell in enumerate(first) if unit_named(cell) in SIZES_KW
        }
        return [each._replace(unit=each.unit or following.get(each.at)) for each in columns]

    def _name_other_times(self, layout: Layout) -> None:
        """A table may give both UTC and the local time."""
        first = self.stamps[0]
        for column in self.without_values if first.date and layout.clock else ():
            other = stamp(0, as_text(self._grid.cells(self._rows[0], [column.at])[0]))
            is_later = other and self.stamps[1:] and other.seconds == self.stamps[1].seconds
            if other and other.date and other.seconds != first.seconds and not is_later:
                own = "".join(layout.headers[max(layout.clock.values()) :][:1])
                self.remarks.append(f"{self.place}: the times are those of '{own}', not '{column.header}'.")

    def _day_names(self) -> list[str]:
        if self.stamps[0].date:
            names = {text: day_name(text, day) for text, day in self.dates.items()}
            return [names[each.date] for each in self.stamps]
        local = local_seconds(self.stamps, self.dates)
        return [f"day {int((seconds - local[0]) // DAY_S) + 1}" for seconds in local]

    def usual_hours(self) -> float:
        """The length of most periods."""
        steps = np.diff(local_seconds(self.stamps, self.dates))
        return float(np.median(steps)) / HOUR_S if steps.any() else 1.0

    def find(self, name: str) -> Column | None:
        """A column by its header, with or without its unit or a remark in brackets."""
        keys = ((rank, " ".join(name.casefold().split())) for rank in range(3))
        found = next((self._spellings[key] for key in keys if key in self._spellings), [])
        if len(found) > 1:
            letters = [letter(each.at) for each in found]
            raise ProfileQuestion(
                "columns",
                f"{self.place}: {len(found)} profiles are named '{name}', in columns {listed(letters)}.",
                f"Choose one, as in --profile-column '{name}={letters[0]}'.",
            )
        return found[0] if found else None

    def values(self, columns: Sequence[Column], periods: Sequence[int]) -> list[list[float]]:
        """Each column's values in those periods. Any cell that is no number is a problem."""
        places = [column.at for column in columns]
        rows = [self._grid.cells(self._rows[period], places) for period in periods]
        numbers = [self.stamps[period].row for period in periods]
        return [
            read_values(column, list(zip(numbers, cells, strict=True)), self._mark, self.place)
            for column, cells in zip(columns, zip(*rows, strict=True), strict=True)
        ]

    def survey(self, columns: Sequence[Column]) -> tuple[NDArray[np.float64], list[bool]]:
        """The columns' values in every period, with 0 for a gap; and whether each has per-cent signs."""
        places, marked = [column.at for column in columns], [False] * len(columns)
        values = np.zeros((len(self._rows), len(columns)))
        for period, at in enumerate(self._rows):
            cells = self._grid.cells(at, places)
            if (plain := self._plain(cells)) is not None:
                values[period] = plain
                continue
            values[period] = [self._lenient(*each, period) for each in zip(cells, columns, strict=True)]
            marked = [before or is_percent(cell) for before, cell in zip(marked, cells, strict=True)]
        for mark in NO_READING:
            values[values == mark] = 0
        return np.nan_to_num(values, copy=False, posinf=0, neginf=0), marked

    def _plain(self, cells: Sequence[Cell]) -> list[float] | None:
        """The row's numbers at once, if it is text in which no mark but the decimal one stands."""
        if not self._grid.sheet.separator:
            return None
        text = "|".join(map(str, cells))
        if any(mark in text for mark in ".," if mark != self._mark) or text.count("|") >= len(cells):
            return None
        try:
            return [float(cell or 0) for cell in text.replace(",", ".").split("|")]
        except ValueError:
            return None

    def _lenient(self, cell: Cell, column: Column, period: int) -> float:
        if not is_value(cell):
            return math.nan
        try:
            return value_of(cell, column, self._mark)
        except InputError:
            return self.values([column], [period])[0][0]  # Names the row.


def _is_aside(at: int, sample: Sequence[Row]) -> bool:
    """Whether the column only holds a few labelled figures, such as a peak, beside the table."""
    labels = [row[at - 1] for _, row in sample if at < len(row) and is_value(row[at])]
    return 4 * len(labels) < len(sample) and not any(map(is_value, labels))
