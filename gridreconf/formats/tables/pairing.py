"""Telling which table of buses belongs to a table of branches, by the buses that it lists and by its name."""

import dataclasses
import re
from collections.abc import Sequence
from typing import NamedTuple

from gridreconf.formats.tables.blocks import EVIDENT, NumberBlock, coverage
from gridreconf.formats.tables.contents import load_pairs
from gridreconf.formats.tables.headers import compact
from gridreconf.formats.tables.sheet import Sheet, as_text, is_number, without_zero_decimals
from gridreconf.formats.tables.table import Table
from gridreconf.formats.tables.tidy import is_remark

_OF_BRANCHES = re.compile(r"line|branch|ram[oa]|linha|edge|trech|tramo|imped|ldata|^ld?$")
_OF_BUSES = re.compile(r"load|bus(?!$)|^\d*bus(?:es)?\d*$|node|nodo|barra|carga|demand|power|pq|bdata|^bd$")
_OF_NEITHER = re.compile(r"gen|dg|cap(?!a)|coord|xy|posi|result|volt|profil|tie|switch")
_OF_TIES = re.compile(r"^tie(?!r|mp)|tie(?:line|sw|br)|(?<!i)ties$")
_COMMON_WORDS = re.compile(f"{_OF_BRANCHES.pattern}|load|bus|node|nodo|barra|carga|demand|power|data|e?s$")
_LEAST_COVERAGE = 0.3  # A list of loads may leave out the buses that have none, but not nearly all.


class Fit(NamedTuple):
    """How well a table of buses suits the branches. The larger fits better."""

    is_own: bool
    has_loads: bool
    is_related: bool
    coverage: float
    is_named_so: bool
    has_the_same_name: bool


def name_of(sheet: Sheet) -> str:
    """The name of a matrix or a worksheet, or else of the file, in the form in which words are sought."""
    file, _, inner = sheet.label.partition(", ")
    inner = re.sub(r"^\w+ (?:(?:sheet|planilha|hoja|feuil|tabelle) ?\d+$)?", "", inner, flags=re.IGNORECASE)
    return compact(inner.rpartition(".")[2] or file.rpartition(".")[0] or file)


def named_kind(sheet: Sheet) -> int:
    """1 if the name speaks of branches, -1 if of buses, else 0. '33bus' tells only the size."""
    name = name_of(sheet)
    if names_ties(sheet):
        return 0
    return 1 if _OF_BRANCHES.search(name) else -1 if _OF_BUSES.search(name) else 0


def names_ties(sheet: Sheet) -> bool:
    """Whether its name is such as 'tie', 'TieLines' or 'tiedata33'."""
    return _OF_TIES.search(name_of(sheet)) is not None


def ends_of(branches: Table, role: str) -> list[str]:
    """The bus at the 'from' or the 'to' end of each branch."""
    at = branches.columns.get(role)
    rows = (
        cells for _, cells in branches.rows if at is not None and at < len(cells) and not is_remark(cells)
    )
    return [without_zero_decimals(as_text(cells[at or 0])) for cells in rows if any(map(is_number, cells))]


def bus_ids(branches: Table) -> frozenset[str]:
    """The buses that the branches name."""
    return frozenset(ends_of(branches, "from") + ends_of(branches, "to")) - {""}


def fit(block: NumberBlock, table: Table, branches: Sheet, buses: frozenset[str]) -> Fit | None:
    """None if the block is no table of these buses. `table` is what its headers, if any, make of it."""
    sheet, is_named_so = block.sheet, named_kind(block.sheet) < 0
    if (
        not table.columns
        and not is_named_so
        and (block.merit == EVIDENT or _OF_NEITHER.search(name_of(sheet)))
    ):
        return None
    is_headed = "bus" in table.columns
    column = next((each for each in block.columns if each.index == table.columns.get("bus")), None)
    column = column if is_headed else block.bus_column(buses)
    share = coverage(column.ids, buses) if column else float(_lacks_ids(block, table, buses))
    others = [each for each in block.columns if each is not column]
    has_loads = table.has_loads if table.columns else bool(load_pairs(others))
    numbers = [set(re.findall(r"\d+", f"{each.file} {name_of(each)}")) for each in (sheet, branches)]
    is_related = not all(numbers) or bool(numbers[0] & numbers[1])
    is_own = not (sheet.beside or branches.beside)
    is_exact = share == 1 and (column is None or column.filled == len(buses))
    if is_headed:
        suits = is_own or is_exact or numbers[0] == numbers[1] or (is_related and share >= _LEAST_COVERAGE)
    else:
        lists_idle_buses = any(p.share_nonzero < 1 for p, _ in load_pairs(others))
        least = 0.8 if lists_idle_buses else _LEAST_COVERAGE
        suits = (has_loads or is_named_so) and (is_exact or (is_related and share >= least))
        suits = suits or (len(others) == 2 and (is_exact or (is_own and is_related and share >= least)))
    same_name = _COMMON_WORDS.sub("", name_of(sheet)) == _COMMON_WORDS.sub("", name_of(branches))
    return (
        Fit(not sheet.beside, has_loads, is_related, round(share, 1), is_named_so, same_name)
        if suits
        else None
    )


def _lacks_ids(block: NumberBlock, table: Table, buses: frozenset[str]) -> bool:
    """Whether it has only P and Q, in a row for each bus or for each but the source."""
    has_only_loads = table.has_loads if table.columns else len(block.columns) == 2
    return has_only_loads and 0 <= len(buses) - len(block.rows) <= 1


def with_ties(branches: Table, sheets: Sequence[Sheet], buses: frozenset[str]) -> tuple[Table, Sheet | None]:
    """The branches followed by the rows of a table named for ties, if it has the same columns and buses."""
    for sheet in sheets:
        if sheet is branches.sheet or not names_ties(sheet):
            continue
        block = NumberBlock(sheet)
        ties = dataclasses.replace(branches, sheet=sheet, rows=block.rows)
        widths = {len(cells) for _, cells in branches.rows + ties.rows}
        own_ids = [
            branches.cells(at) + ties.cells(at) for role, at in branches.columns.items() if role == "branch"
        ]
        is_alike = len(widths) == 1 and block.headers in ([], branches.headers)
        if (
            is_alike
            and ties.rows
            and bus_ids(ties) <= buses
            and all(len(set(ids)) == len(ids) for ids in own_ids)
        ):
            last = branches.rows[-1][0]
            rows = [(last + number, cells) for number, (_, cells) in enumerate(ties.rows, 1)]
            return dataclasses.replace(branches, rows=branches.rows + rows), sheet
    return branches, None
