"""The cells of a file of profiles. A long text is split only as far as it is used."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from gridreconf.formats.files import decode, read_bytes
from gridreconf.formats.options import ReadOptions
from gridreconf.formats.tables.sheet import Cell, Row, Sheet
from gridreconf.formats.tables.text import records_of, text_sheet
from gridreconf.formats.tables.workbook import WORKBOOK_SUFFIXES, read_workbook

HEAD_ROWS = 120  # Enough for any titles, and for the first rows of values.
_LONG_TEXT = 1_000_000
_ONE_NUMBER = re.compile(r"\s*(\d{1,9})(?:,\d+)?\s*")


class Grid:
    """A sheet's rows, followed by `lines` of text that are yet to be split, each with its number."""

    def __init__(self, sheet: Sheet, lines: Sequence[tuple[int, str]] = ()) -> None:
        self.sheet, self._lines = sheet, lines
        self.head = sheet.rows[:HEAD_ROWS]

    def __len__(self) -> int:
        return len(self.sheet.rows) + len(self._lines)

    def row(self, at: int, width: int = -1) -> Row:
        """A row, of which only the first `width` cells need be right."""
        if at < len(self.sheet.rows):
            return self.sheet.rows[at]
        (number, line), separator = self._lines[at - len(self.sheet.rows)], self.sheet.separator
        cells = line.split(separator, width)[:width] if width > 0 else line.split(separator)
        if '"' not in line:
            return number, [*map(str.strip, cells)]
        if all(cell.count('"') % 2 == 0 for cell in cells):  # No separator among them is in quotes.
            line = separator.join(cells)
        return number, [*next(records_of(line, separator), [""])]

    def cells(self, at: int, columns: Sequence[int]) -> list[Cell]:
        width = max(columns, default=0) + 1
        cells = self.row(at, width)[1]
        if len(cells) < width:
            cells = [*cells, *[""] * (width - len(cells))]
        return [cells[column] for column in columns]


class Layout(NamedTuple):
    """`first` is the place of the first row of values. `clock` gives the column of each part of the time."""

    grid: Grid
    first: int
    headers: list[str]
    clock: dict[str, int]


def grids_of(path: Path, options: ReadOptions) -> list[Grid]:
    """One for each sheet of a workbook, or that of a text."""
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return [Grid(sheet) for sheet in read_workbook(path)]
    text, guessed = decode(read_bytes(path), path.name, options.encoding)
    is_long, lines = len(text) > _LONG_TEXT, text.splitlines()
    del text
    if _is_one_column(lines, options.decimal):
        rows: list[Row] = [(number, [line.strip()]) for number, line in enumerate(lines, 1) if line.strip()]
        return [Grid(Sheet(path.name, path.name, rows, ";", guessed))]
    if is_long:
        head = text_sheet("\n".join(lines[:HEAD_ROWS]), path.name, guessed)
        if head.separator != " ":
            rest = enumerate(lines[HEAD_ROWS:], HEAD_ROWS + 1)
            return [Grid(head, [(number, line) for number, line in rest if line.strip(",;|\t \x1a")])]
    return [Grid(text_sheet("\n".join(lines), path.name, guessed))]


def _is_one_column(lines: Sequence[str], decimal: str | None) -> bool:
    """Whether the only commas are decimal ones: what stands before them does not count the hours."""
    filled = [line for line in lines[:HEAD_ROWS] if line.strip()]
    if filled and "," not in filled[0]:
        del filled[0]
    wholes = [int(found[1]) for line in filled if (found := _ONE_NUMBER.fullmatch(line))]
    if decimal == "." or not wholes or len(wholes) < len(filled):
        return False
    return decimal == "," or not rises(wholes)


def rises(numbers: Sequence[float]) -> bool:
    """Whether they rise as times do, but for a midnight or a slip."""
    falls = sum(after <= before for before, after in pairwise(numbers))
    return falls <= 1 + len(numbers) / 20
