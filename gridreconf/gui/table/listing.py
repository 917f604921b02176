"""The contents of a table, by columns. Cells are formatted only when asked for."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from gridreconf.formats.atomic import write_atomically
from gridreconf.formats.cells import as_text_cell
from gridreconf.gui.export import CSV, Export
from gridreconf.gui.selection import Element
from gridreconf.model import text
from gridreconf.powerflow.result import Floats, Indices

_DIGITS = re.compile(r"(\d{1,18})")
_PLAIN_NUMBER = re.compile(r"[-+]?[\d,]+(\.\d+)?")


@dataclass(frozen=True, eq=False)
class Column:
    """Texts, or with `digits` an array of numbers, in which NaN is a missing one.

    Texts that are `figures` are set right, as numbers are. The columns that `wrap` share the spare width.
    In one that is `typed`, the user can type.
    """

    title: str
    values: Sequence[str] | Floats
    digits: int | None = None
    figures: bool = False
    wraps: bool = False
    typed: bool = False

    @property
    def set_right(self) -> bool:
        return self.figures or self.digits is not None

    def cell(self, row: int) -> str:
        value = self.values[row]
        return str(value) if self.digits is None else text.number(float(value), self.digits)

    def for_spreadsheet(self, row: int) -> str:
        """A number that a spreadsheet can add up, or a text that it cannot take for a formula."""
        cell = self.cell(row)
        if self.set_right and _PLAIN_NUMBER.fullmatch(cell):
            return cell.replace(",", "")
        return "" if cell == text.DASH else as_text_cell(cell.replace("\n", " "))

    def ordered(self, descending: bool) -> Indices:
        """Rows by value, with 9 before 10, and missing numbers last either way."""
        if isinstance(self.values, np.ndarray):
            return np.argsort(-self.values if descending else self.values, kind="stable")
        ranks = {
            value: rank
            for rank, value in enumerate(sorted(set(self.values), key=_natural, reverse=descending))
        }
        return np.argsort([ranks[value] for value in self.values], kind="stable")


@dataclass(frozen=True, eq=False)
class Listing:
    """Where rows stand for elements, `kinds` and `ids` name them.

    The `alarming` rows break a limit, and the `flagged` ones call for a closer look.
    """

    columns: Sequence[Column] = ()
    kinds: Sequence[str] = ()
    ids: Sequence[str] = ()
    alarming: Collection[int] = ()
    flagged: Collection[int] = ()

    @property
    def row_count(self) -> int:
        return len(self.columns[0].values) if self.columns else 0

    def element(self, row: int) -> Element | None:
        kind, key = (self.kinds[row], self.ids[row]) if 0 <= row < len(self.ids) else ("", "")
        if kind == "unit":
            return Element.unit(int(key))
        return Element.bus(key) if kind == "bus" else Element.branch(key) if kind == "branch" else None

    def row_of(self, element: Element | None) -> int:
        """-1 if no row stands for it."""
        rows = (at for at, key in enumerate(self.ids) if element and key == element.id)
        return next((at for at in rows if self.element(at) == element), -1)

    def as_text(self, rows: Iterable[int], delimiter: str) -> str:
        """Those rows under the headings, for a spreadsheet."""
        written = io.StringIO()
        writer = csv.writer(written, delimiter=delimiter, lineterminator="\n")
        writer.writerow(column.title.replace("\n", " ") for column in self.columns)
        writer.writerows([column.for_spreadsheet(row) for column in self.columns] for row in rows)
        return written.getvalue()

    def export(self, what: str, rows: Iterable[int] | None = None) -> Export:
        """Those rows, or all, as CSV in UTF-8 that is marked so for spreadsheets."""
        listed = range(self.row_count) if rows is None else rows
        return Export(
            what, CSV, lambda path, *_: write_atomically(path, self.as_text(listed, ",").encode("utf-8-sig"))
        )


def _natural(value: str) -> list[str | int]:
    return [int(part) if at % 2 else part.casefold() for at, part in enumerate(_DIGITS.split(value))]
