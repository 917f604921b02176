"""Setting aside what is in a table but is not the network: notes, totals and spare columns."""

import re
from collections import Counter

from gridreconf.formats.draft import Draft
from gridreconf.formats.tables.headers import compact
from gridreconf.formats.tables.sheet import Cell, as_text, is_number
from gridreconf.formats.tables.table import Table
from gridreconf.model.text import listed

_COMMENT = re.compile(r"(?:#|%|//)(?:$|[\s\d])")
_TOTAL = re.compile(r"(?:sub|grand)?tota(?:l|ls|is|les)\w*|sum|soma|suma")


def drop_notes(table: Table, draft: Draft, known_ids: frozenset[str] = frozenset()) -> None:
    """Remove totals, comments and rows of one text. A bus in `known_ids` stays even without values."""
    own_id = table.columns.get("bus" if table.kind == "buses" else "from")
    comments = sum(_is_comment(cells) for _, cells in table.rows)
    has_comments = 0 < comments < len(table.rows) / 2
    kept, dropped = [], []
    for row in table.rows:
        cells = row[1]
        is_known = own_id is not None and own_id < len(cells) and cells[own_id] in known_ids
        if not is_known and ((has_comments and _is_comment(cells)) or _is_note(cells, table)):
            dropped.append(str(row[0]))
        else:
            kept.append(row)
    table.rows = kept
    if dropped:
        draft.assumptions.append(
            f"{table.sheet.label}: row {listed(dropped)} is a note or a total, and is skipped."
        )


def _is_comment(cells: list[Cell]) -> bool:
    return isinstance(cells[0], str) and _COMMENT.match(cells[0]) is not None


def _is_note(cells: list[Cell], table: Table) -> bool:
    first = next(cell for cell in cells if cell != "")
    if not isinstance(first, str) or first.isdecimal():
        return False
    ends = [table.columns[role] for role in ("from", "to") if role in table.columns]
    has_ends = bool(ends) and all(index < len(cells) and cells[index] != "" for index in ends)
    if not has_ends and first[:1] in "tTsSgG" and _TOTAL.fullmatch(compact(first)):
        return True
    is_prose = not has_ends or len(cells) != table.width or table.sheet.separator == " "
    return not any(map(is_number, cells)) and (is_prose or sum(cell != "" for cell in cells) == 1)


def check_widths(table: Table, draft: Draft) -> None:
    """A row of another width has its values under the wrong headers, or has lost some."""
    if not table.sheet.separator or not table.rows:
        return
    usual = len(table.headers) or Counter(len(cells) for _, cells in table.rows).most_common(1)[0][0]
    needed = max((index for role, index in table.columns.items() if role in ("p", "q", "kv", "x")), default=0)
    short = []
    for row, (number, cells) in enumerate(table.rows):
        if len(cells) > usual and any(map(is_number, cells[usual:])):
            draft.faults.append(
                f"{table.place(row)}: the row has {len(cells)} cells, and the table {usual} columns. Look "
                "for a decimal comma or another stray separator, or give every column a header."
            )
        elif len(cells) <= needed:
            short.append(str(number))
    if short:
        draft.warnings.append(
            f"{table.sheet.label}: row {listed(short)} ends early; a missing load counts as 0."
        )


def warn_of_spare_columns(table: Table, used: set[int], draft: Draft) -> None:
    spare = [
        table.title(index)
        for index in range(table.width)
        if index not in used and any(as_text(cell) not in ("", "0") for cell in table.cells(index))
    ]
    if spare:
        draft.warnings.append(
            f"{table.sheet.label}: nothing is read from {listed(spare)} (--column assigns roles)."
        )
