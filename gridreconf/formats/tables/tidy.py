"""Setting aside what is in a table but is not the network: notes, totals and spare columns."""

import re
from collections import Counter

from gridreconf.formats.draft import Draft
from gridreconf.formats.tables.headers import compact
from gridreconf.formats.tables.sheet import Cell, as_text, is_number, without_zero_decimals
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
        is_hint = row is table.rows[0] and _is_hint(cells, table)
        if is_hint or (not is_known and ((has_comments and _is_comment(cells)) or _is_note(cells, table))):
            dropped.append(str(row[0]))
        else:
            kept.append(row)
    table.rows = kept
    if dropped:
        draft.assumptions.append(
            f"{table.sheet.label}: row {listed(dropped)} is a note or a total, and is skipped."
        )


def _is_hint(cells: list[Cell], table: Table) -> bool:
    """Whether the row under the header only explains the columns: it has no element's id, and no size."""
    ids = [at for role, at in table.columns.items() if role in ("bus", "from", "to")]
    cells = [*cells, *[""] * (max(ids, default=0) + 1 - len(cells))]
    words = [at for at, cell in enumerate(cells) if cell != "" and not is_number(cell)]
    if not (table.headers and ids and table.rows[1:]):
        return False
    sizes = [
        cells[at] for role, at in table.columns.items() if role in ("r", "x", "p", "q") and at < len(cells)
    ]
    is_wording = bool(sizes) and all(
        isinstance(each, str) and re.search(r"[^\W\d]{2}|e\.g\.", each) for each in sizes
    )
    if all(cells[at] == "" for at in ids):
        return not any(is_number(each) and as_text(each) != "0" for each in sizes)
    others = {cell for at in ids for cell in table.cells(at)[1:]}
    return is_wording and all(at in words and cells[at] not in others for at in ids)


def is_remark(cells: list[Cell]) -> bool:
    """Whether a row is commented out or holds totals, and so says nothing of what its columns are."""
    first = next((cell for cell in cells if cell != ""), "")
    return _is_comment(cells) or (
        isinstance(first, str) and first[:1].isalpha() and bool(_TOTAL.fullmatch(compact(first)))
    )


def _is_comment(cells: list[Cell]) -> bool:
    return isinstance(cells[0], str) and _COMMENT.match(cells[0]) is not None


def _is_note(cells: list[Cell], table: Table) -> bool:
    first = next(cell for cell in cells if cell != "")
    own = table.columns.get("branch" if table.kind == "branches" else "bus", len(cells))
    first = cells[own] if own < len(cells) and is_remark([cells[own]]) else first
    if not isinstance(first, str) or first.isdecimal():
        return False
    ends = [table.columns[role] for role in ("from", "to") if role in table.columns]
    if not ends and table.kind == "branches":  # A switch's row names its line and its state.
        ends = [index for role, index in table.columns.items() if role in ("branch", "closed", "open")]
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
            draft.problems.append(
                f"{table.place(row)}: the row has {len(cells)} cells, and the table {usual} columns. Look "
                "for a decimal comma or another stray separator, or give every column a header."
            )
        elif len(cells) <= needed:
            short.append(str(number))
    if short:
        draft.warnings.append(
            f"{table.sheet.label}: row {listed(short)} ends early; a missing load counts as 0."
        )


def name_spare_columns(table: Table, used: set[int], draft: Draft) -> None:
    """Warn of each column that is dropped. One of zeros, or that the user left out, is only mentioned."""
    spare, idle = [], []
    for index in (index for index in range(table.width) if index not in used):
        texts = {without_zero_decimals(as_text(cell)) for cell in set(table.cells(index))} - {""}
        if texts - {"0"} and index not in table.skipped:
            spare.append(table.title(index) + (f" (always {min(texts)[:20]})" if len(texts) == 1 else ""))
        elif texts and not table.headers:
            idle.append(table.title(index) + " (always 0)" * (texts == {"0"}))
    for titles, notes in ((spare, draft.warnings), (idle, draft.assumptions)):
        if titles:
            notes.append(
                f"{table.sheet.label}: nothing is read from {listed(titles, 20)} (--column assigns roles)."
            )
