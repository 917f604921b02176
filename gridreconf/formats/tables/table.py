"""Finding the tables in a sheet, among titles and notes, with or without headers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest

from gridreconf.formats.tables.headers import columns_of, compact, kind_of, unit_of
from gridreconf.formats.tables.roles import ROLES, Kind
from gridreconf.formats.tables.sheet import Cell, Row, Sheet, as_text, is_number, letter

_WIDEST = 200
_MOST_TEXT_ROWS = 300


@dataclass
class Table:
    """`columns` maps each role to its column. `headers` is empty where the table has none."""

    sheet: Sheet
    kind: Kind
    headers: list[str]
    rows: list[Row]
    columns: dict[str, int] = field(default_factory=dict)

    @cached_property
    def width(self) -> int:
        return min(_WIDEST, max([len(self.headers), *(len(cells) for _, cells in self.rows[:200])]))

    def header(self, index: int) -> str:
        return self.headers[index] if index < len(self.headers) else ""

    def title(self, index: int) -> str:
        """How messages name a column."""
        return f"'{self.header(index)[:40]}'" if self.header(index) else f"column {letter(index)}"

    def unit(self, role: str) -> str | None:
        return unit_of(role, self.header(self.columns[role])) if role in self.columns else None

    def cells(self, index: int) -> list[Cell]:
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def place(self, row: int) -> str:
        return f"{self.sheet.label}, row {self.rows[row][0]}"

    @property
    def has_loads(self) -> bool:
        return "p" in self.columns or "s" in self.columns

    @property
    def is_native(self) -> bool:
        """Whether these are the project's own headers, which leave nothing to assume."""
        return all(self.header(index) == ROLES[role].native != "" for role, index in self.columns.items())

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
            starts.append((index, index + found[0], *found[1:]))
    tables: list[Table] = []
    ends = [start[0] for start in starts[1:]]
    for (_, first, kind, headers), end in zip_longest(starts, ends) if starts else ():
        if tables and tables[-1].headers == headers:  # Repeated on each page, or above the ties.
            tables[-1].rows += sheet.rows[first:end]
        else:
            tables.append(Table(sheet, kind, headers, sheet.rows[first:end], columns_of(headers, kind)))
    return [table for table in tables if table.rows] or tables


def _is_wording(cells: Sequence[Cell]) -> bool:
    return not any(map(is_number, cells)) and any(cells) and len(cells) > 1


def _header_at(rows: list[Row], index: int, continues: bool) -> tuple[int, Kind, list[str]] | None:
    """The header's height, kind and texts. A second row may hold its units or the rest of its words."""
    upper = [as_text(cell) for cell in rows[index][1][:_WIDEST]]
    lower = [as_text(cell) for cell in rows[index + 1][1][:_WIDEST]] if continues else []
    both = [f"{one} {other}".strip() for one, other in zip_longest(upper, lower, fillvalue="")]

    def known(headers: list[str]) -> int:
        kind = kind_of(headers)
        return len(columns_of(headers, kind)) if kind else 0

    if lower and known(both) >= max(known(upper), known(lower), 1):
        return 2, kind_of(both) or "branches", both
    kind = kind_of(upper)
    return (1, kind, upper) if kind and known(upper) >= known(lower) else None


def plain_table(sheet: Sheet, kind: Kind) -> Table | None:
    """The sheet's block of numbers. Without a header, its columns are guessed from their order."""
    least = 3 if kind == "branches" else 2
    first = next((i for i, (_, cells) in enumerate(sheet.rows) if _is_data(cells, least)), None)
    if first is None:
        return None
    filled = sum(cell != "" for cell in sheet.rows[first][1])
    above = sheet.rows[first - 1][1][:_WIDEST] if first else []
    if sum(cell != "" for cell in above) >= max(filled - 1, 2):
        headers = list(map(as_text, above))
        return Table(sheet, kind, headers, sheet.rows[first:], columns_of(headers, kind))
    table = Table(sheet, kind, [], sheet.rows[first:])
    table.columns = _by_position(table)
    return table


def _is_data(cells: Sequence[Cell], least: int) -> bool:
    filled = sum(cell != "" for cell in cells)
    return filled > least and sum(map(is_number, cells)) >= max(2, 0.4 * filled)


def _by_position(table: Table) -> dict[str, int]:
    """Number (optional), from, to, R, X, then P and Q, a state, or both; or bus, P and Q."""
    sample = [cells for _, cells in table.rows[:2000] if _is_data(cells, 2)]
    values = {
        i: [as_text(row[i]) for row in sample if i < len(row) and row[i] != ""] for i in range(table.width)
    }
    used = [index for index, cells in values.items() if cells]
    if table.kind == "buses":
        return dict(zip(("bus", "p", "q"), used, strict=True)) if len(used) == 3 else {}

    def holds_ids(index: int) -> bool:
        return all(cell.isdecimal() or not is_number(cell) or cell.endswith(".0") for cell in values[index])

    if len(used) < 4 or not all(map(holds_ids, used[:2])):
        return {}
    roles = ["branch"] * (len(used) > 4 and holds_ids(used[2])) + ["from", "to", "r", "x"]
    rest = len(used) - len(roles)
    roles += ["p", "q"] * (rest >= 2)
    if rest in (1, 3) and len(set(values[used[-1]])) <= 2:
        roles.append("closed")
    return dict(zip(roles, used, strict=False))
