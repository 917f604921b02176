"""A sheet's block of numbers, and whether its shape is that of a table of branches or of buses."""

import dataclasses
import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from gridreconf.formats.feeding import unreachable_sections
from gridreconf.formats.tables.contents import NEARLY_ALL, ColumnContents
from gridreconf.formats.tables.headers import columns_of, compact
from gridreconf.formats.tables.roles import Kind
from gridreconf.formats.tables.sheet import Cell, Row, Sheet, as_text, is_number
from gridreconf.formats.tables.table import WIDEST, Table
from gridreconf.formats.tables.tidy import is_remark

POSSIBLE, EVIDENT = 1, 2
MOST_OHM = 20  # The median branch of a feeder has less, and its median load in kW has more.
_MADE_UP_HEADER = re.compile(r"(?:var|col|column|field|unnamed|v|x)\d+")
_MOST_CUTS = 6  # A sheet with more changes of width is ragged, and not two tables.


class Ends(NamedTuple):
    """The columns of the from and to buses, and how sure that is: POSSIBLE or EVIDENT."""

    first: ColumnContents
    second: ColumnContents
    merit: int


class NumberBlock:
    """The rows from the first that holds data. `headers` is the row above it, if that has a word for each."""

    def __init__(self, sheet: Sheet, table: Table | None = None) -> None:
        self.sheet = sheet
        self.headers, self.rows = (table.headers, table.rows) if table else _headers_and_rows(sheet.rows)

    def table(self, kind: Kind) -> Table:
        return Table(self.sheet, kind, self.headers, self.rows, columns_of(self.headers, kind))

    @cached_property
    def columns(self) -> list[ColumnContents]:
        """Those that are not empty."""
        data = [cells for _, cells in self.rows if any(map(is_number, cells)) and not is_remark(cells)]
        width = min(WIDEST, max(map(len, data), default=0))
        columns = ((at, [row[at] if at < len(row) else "" for row in data]) for at in range(width))
        filled = (column for column in columns if _filled(column[1]))
        return [ColumnContents(at, position, cells) for position, (at, cells) in enumerate(filled)]

    @cached_property
    def ends(self) -> Ends | None:
        """The two neighbouring columns that best join buses into a network."""
        columns, best = self.columns, None
        for at, (first, second) in enumerate(pairwise(columns)):
            merit = _merit(first, second, [each for each in columns[at + 2 :] if each.is_numeric])
            if (
                best is None
                or merit > best.merit
                or (merit == best.merit and _counts_rows(best, first, second))
            ):
                best = Ends(first, second, merit)
        return best if best and best.merit else None

    @property
    def merit(self) -> int:
        return self.ends.merit if self.ends else 0

    def bus_column(self, buses: frozenset[str]) -> ColumnContents | None:
        """The column that lists most of these buses. Of two that differ, the first only counts the rows."""
        listing = [column for column in self.columns[:3] if lists_buses(column, buses)]
        same = [column for column in listing if column.ids == listing[0].ids]
        return max(
            reversed(same[:1] + listing[len(same) :]), key=lambda c: coverage(c.ids, buses), default=None
        )


def coverage(ids: Sequence[str], buses: frozenset[str]) -> float:
    """The share of the buses that are among the ids."""
    return len(buses.intersection(ids)) / max(len(buses), 1)


def lists_buses(column: ColumnContents, buses: frozenset[str]) -> bool:
    """Whether the column names these buses once each, but for a slip or two."""
    known = len(buses.intersection(column.ids))
    return column.holds_ids and known > 0 and known >= min(NEARLY_ALL * column.filled, column.filled - 1)


def _counts_rows(best: Ends, first: ColumnContents, second: ColumnContents) -> bool:
    """Whether what was taken for the from bus numbers the rows, as in 'number, from, to'."""
    numbered_last = best.first.ids == second.ids and sum(first.sizes) > sum(second.sizes)
    numbered_last |= (
        second.counts_rows and not best.first.counts_rows and len(set(best.first.ids)) < len(best.first.ids)
    )
    return best.second is first and best.first.is_unique and not numbered_last


def _merit(first: ColumnContents, second: ColumnContents, after: Sequence[ColumnContents]) -> int:
    if len(after) < 2 or not (first.holds_ids and second.holds_ids):
        return 0
    links = [link for link in zip(first.ids, second.ids, strict=True) if all(link)]
    if not links or sum(one == other for one, other in links) > (1 - NEARLY_ALL) * len(links):
        return 0
    senders, receivers = map(Counter, zip(*links, strict=True))
    # A column of types or of loads, beside bus numbers, makes a star or many scraps. A feeder makes chains.
    is_chained = len(senders.keys() & receivers.keys()) >= 0.3 * min(len(senders), len(receivers))
    has_no_hub = max(*senders.values(), *receivers.values()) <= 2 + 0.15 * len(links)
    if not (
        is_chained and has_no_hub and any(could_be_ohm(r) and could_be_ohm(x) for r, x in pairwise(after))
    ):
        return POSSIBLE
    is_joined = len(unreachable_sections(senders | receivers, links, ())) <= 1 + len(links) / 5
    return EVIDENT if is_joined else POSSIBLE


def could_be_ohm(column: ColumnContents) -> bool:
    """Whether it has the small, uneven numbers of impedances, and next to no zeros."""
    few_zeros = column.nonzero >= min(NEARLY_ALL * column.filled, column.filled - 1)
    return few_zeros and not column.is_whole and column.typical < MOST_OHM


def _filled(cells: Sequence[Cell]) -> int:
    return len(cells) - cells.count("")


def _headers_and_rows(rows: list[Row]) -> tuple[list[str], list[Row]]:
    widths = Counter(_filled(cells) for _, cells in rows[:2000] if sum(map(is_number, cells)) > 1)
    usual = max(widths, key=widths.__getitem__, default=0)
    first = next((at for at, (_, cells) in enumerate(rows) if usual and _starts_data(cells, usual)), None)
    if first is None:
        return [], []
    above = [as_text(cell) for cell in rows[first - 1][1][:WIDEST]] if first else []
    words = [compact(text) for text in above if text]
    is_header = len(words) - usual + 1 >= 0 and not any(map(is_number, above)) and len(words) > 1
    if not is_header or len(above) > max(len(cells) for _, cells in rows[first:]):
        above = []
    return [] if all(map(_MADE_UP_HEADER.fullmatch, words)) else above, rows[first:]


def _starts_data(cells: list[Cell], usual: int) -> bool:
    """Not a title, a line of counts, or the columns' own numbers, which pandas writes for a header."""
    filled, numbers = _filled(cells), sum(map(is_number, cells))
    if filled > 2 and [as_text(cell) for cell in cells if cell != ""] == [str(n) for n in range(filled)]:
        return False
    if is_remark(cells) or "=" in cells or numbers < max(2, 0.4 * filled):
        return False
    return filled == usual or numbers > 2 or (filled > 3 and not isinstance(cells[-1], str))


def parted(sheet: Sheet) -> list[Sheet]:
    """The sheet, or its two parts if it has a block of buses above or below one of branches."""
    data = [
        (at, number, _filled(cells)) for at, (number, cells) in enumerate(sheet.rows) if is_number(cells[-1])
    ]
    cuts = [one[0] + 1 for one, other in pairwise(data) if one[2] != other[2] or other[1] > one[1] + 1]
    for cut in cuts if len(cuts) <= _MOST_CUTS else ():
        parts = [
            dataclasses.replace(sheet, name=f"{sheet.name} (from row {rows[0][0]})", rows=rows)
            for rows in (sheet.rows[:cut], sheet.rows[cut:])
        ]
        branches, buses = sorted(map(NumberBlock, parts), key=lambda block: -block.merit)
        if branches.ends and branches.merit == EVIDENT > buses.merit:
            ids = frozenset(branches.ends.first.ids + branches.ends.second.ids)
            widths = {_filled(cells) for _, cells in buses.rows if is_number(cells[-1])}
            column = buses.bus_column(ids)
            if column and coverage(column.ids, ids) >= 0.75 and len(widths) == 1 and len(buses.rows) > 2:
                return parts
    return [sheet]
