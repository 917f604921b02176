"""Finding the tables in a sheet, among titles and notes, by their headers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest

from gridreconf.formats.questions import Question
from gridreconf.formats.tables.headers import columns_of, compact, kind_of, role_of, unit_of
from gridreconf.formats.tables.roles import ROLES, Kind
from gridreconf.formats.tables.sheet import Cell, Row, Sheet, as_text, is_number, letter

WIDEST = 200
OF_TIMES = re.compile(r"time|hour|hora|period|date|snapshot", re.I)
_MOST_TEXT_ROWS = 300
_PYPSA_UNITS = {"r": "ohm", "x": "ohm", "g": "s", "b": "s"}


@dataclass
class Table:
    """`columns` maps each role to its column. `headers` is empty where the table has none.

    The user has settled the `stated` roles, and left out the `skipped` columns.
    """

    sheet: Sheet
    kind: Kind
    headers: list[str]
    rows: list[Row]
    columns: dict[str, int] = field(default_factory=dict)
    stated: set[str] = field(default_factory=set)
    skipped: set[int] = field(default_factory=set)
    questions: list[Question] = field(default_factory=list)

    @cached_property
    def width(self) -> int:
        return min(WIDEST, max([len(self.headers), *(len(cells) for _, cells in self.rows[:200])]))

    def header(self, index: int) -> str:
        return self.headers[index] if index < len(self.headers) else ""

    def title(self, index: int) -> str:
        """How messages name a column."""
        return f"'{self.header(index)[:40]}'" if self.header(index) else f"column {letter(index)}"

    def unit(self, role: str) -> str | None:
        return self.unit_at(role, self.columns[role]) if role in self.columns else None

    def unit_at(self, role: str, index: int) -> str | None:
        if self.header(index) == role and role in _PYPSA_UNITS and "bus0" in self.headers:
            return _PYPSA_UNITS[role]
        return unit_of(role, self.header(index))

    @property
    def roles_in_words(self) -> str:
        in_order = sorted(self.columns.items(), key=lambda item: item[1])
        return ", ".join(f"{role} = {self.title(index)}" for role, index in in_order)

    def cells(self, index: int) -> list[Cell]:
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def place(self, row: int) -> str:
        return f"{self.sheet.label}, row {self.rows[row][0]}"

    @property
    def has_loads(self) -> bool:
        return "p" in self.columns or "s" in self.columns

    @property
    def is_a_series(self) -> bool:
        """Whether it lists the same buses again for each time, as profiles do."""
        if self.kind != "buses" or "bus" not in self.columns or not any(map(OF_TIMES.match, self.headers)):
            return False
        return 2 * len(set(self.cells(self.columns["bus"]))) <= len(self.rows)

    @property
    def is_whole(self) -> bool:
        """Whether it has branches and loads, and so needs no other."""
        return self.kind == "branches" and self.has_loads

    @property
    def caption(self) -> str:
        """What the file says above the rows."""
        first = self.rows[0][0] if self.rows else 0
        above = (cells for number, cells in self.sheet.rows[:20] if number < first)
        return " ".join([self.sheet.title, *(as_text(cell) for cells in above for cell in cells)])

    def remark(self, role: str) -> str:
        """What the row just above the values says in a role's column: its hint, or else its header."""
        index, first = self.columns.get(role, WIDEST), self.rows[0][0] if self.rows else 0
        above = [cells for number, cells in self.sheet.rows[:_MOST_TEXT_ROWS] if number < first]
        return as_text(above[-1][index]) if self.headers and above and index < len(above[-1]) else ""

    @property
    def is_native(self) -> bool:
        """Whether these are the project's own headers, which leave nothing to assume."""
        return bool(self.headers) and all(
            self.header(index) == ROLES[role].native != "" for role, index in self.columns.items()
        )

    def find_column(self, name: str) -> int | None:
        """A column by its header or its letter. A capital letter is taken as a letter first."""
        letters = [letter(index) for index in range(self.width)]
        headers = [compact(self.header(index)) or None for index in range(self.width)]
        if name in letters:
            return letters.index(name)
        if compact(name) in headers:
            return headers.index(compact(name))
        return letters.index(name.upper()) if name.upper() in letters else None


def headed_tables(sheet: Sheet) -> list[Table]:
    """The tables whose headers are recognised. Each runs to the next one's header."""
    worded = [i for i, (_, cells) in enumerate(sheet.rows) if _is_wording(cells)][:_MOST_TEXT_ROWS]
    starts: list[tuple[int, int, Kind, list[str]]] = []
    for index in worded:
        if (not starts or index >= starts[-1][1]) and (
            found := _header_at(sheet.rows, index, index + 1 in worded)
        ):
            is_hint = starts and index == starts[-1][1] and found[1] == starts[-1][2]
            starts += [] if is_hint else [(index, index + found[0], *found[1:])]
        elif starts and index > starts[-1][1] and index + 1 not in worded and _lists_buses(sheet.rows, index):
            starts.append((index, index + 1, "buses", list(map(as_text, sheet.rows[index][1][:WIDEST]))))
    tables: list[Table] = []
    ends = [start[0] for start in starts[1:]]
    for (_, first, kind, headers), end in zip_longest(starts, ends) if starts else ():
        if tables and tables[-1].headers == headers:  # Repeated on each page, or above the ties.
            tables[-1].rows += sheet.rows[first:end]
        else:
            tables.append(Table(sheet, kind, headers, sheet.rows[first:end], columns_of(headers, kind)))
    return [table for table in tables if table.rows and not _is_out_of_step(table)] or [
        table for table in tables if not any(each.rows for each in tables)
    ]


def _lists_buses(rows: list[Row], index: int) -> bool:
    """Whether a row within a table heads another, of something at buses, such as capacitors."""
    roles = [role_of(as_text(cell), "buses") for cell in rows[index][1][:WIDEST]]
    return "bus" in roles and any(any(map(is_number, cells)) for _, cells in rows[index + 1 : index + 2])


def _is_out_of_step(table: Table) -> bool:
    """Whether spaces split the header into more words than there are columns, as in 'From bus To bus'."""
    return table.sheet.separator == " " and all(len(cells) < len(table.headers) for _, cells in table.rows)


def _is_wording(cells: Sequence[Cell]) -> bool:
    return not any(map(is_number, cells)) and any(cells) and len(cells) > 1


def _header_at(rows: list[Row], index: int, continues: bool) -> tuple[int, Kind, list[str]] | None:
    """The header's height, kind and texts. A second row may hold its units or the rest of its words."""
    upper = [as_text(cell) for cell in rows[index][1][:WIDEST]]
    lower = [as_text(cell) for cell in rows[index + 1][1][:WIDEST]] if continues else []
    both = [f"{one} {other}".strip() for one, other in zip_longest(upper, lower, fillvalue="")]

    def known(headers: list[str]) -> int:
        kind = kind_of(headers)
        return len(columns_of(headers, kind)) if kind else 0

    if not any(upper[1:]) and known(lower) >= known(both):  # A title, filled up with separators.
        return None
    if lower and known(both) >= max(known(upper), known(lower), 1):
        return 2, kind_of(both) or "branches", both
    kind = kind_of(upper)
    return (1, kind, upper) if kind and known(upper) >= known(lower) else None
