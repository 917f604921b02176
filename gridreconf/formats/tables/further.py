"""Tables beside those of the branches and the buses: switches, loads, generators and capacitors."""

import dataclasses
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gridreconf.formats.draft import Draft
from gridreconf.formats.options import ReadOptions
from gridreconf.formats.questions import is_ignored
from gridreconf.formats.tables import states, tidy
from gridreconf.formats.tables.blocks import NumberBlock
from gridreconf.formats.tables.contents import NEARLY_ALL
from gridreconf.formats.tables.headers import columns_of
from gridreconf.formats.tables.numbers import decimal_marks
from gridreconf.formats.tables.pairing import ends_of, name_of
from gridreconf.formats.tables.roles import Kind
from gridreconf.formats.tables.sheet import Cell, Row, Sheet, as_text, is_number, without_zero_decimals
from gridreconf.formats.tables.spare import (
    ask_to_ignore,
    columns_that_switch_off,
    has_no_bearing,
    spare_columns,
)
from gridreconf.formats.tables.table import OF_TIMES, Table, headed_tables
from gridreconf.formats.tables.values import Values

# What a sheet's name says that it holds, if that is all that it says.
_READ = {
    "switches": r"switch(?:es|gear)?|sw|chaves?|interruptor(?:es)?|breakers?|tie(?:line|switche?)?s?",
    "generators": r"s?gens?|generat(?:ors?|ion)|(?:gera|genera)(?:dor(?:es)?|cao|cion)|(?:dg|der|pv)s?",
    "capacitors": r"caps?|(?:shunt)?capacitor(?:e?s)?|condensador(?:es)?",
}
_FILLERS = re.compile(r"(?:ieee|case)?\d+(?:bus)?|data|table|list|banks?|(?<=.)stat(?:us|es?)")
# Otherwise, by a word in it. The first that fits counts.
_HINTED = {
    "equipment": r"^(?!.*(?:result|cost|profil|shape|curv)).*(?:switch|chave|breaker|reclos|sectionali|"
    r"disconn|openpoint|normallyopen|^nops?$|generat|^dg|capacitor|transformer|trafo|regulator|shunt|"
    r"storage|batter)",
    "loads": r"(?:load|carga|demand)(?!.*(?:flow|profil|shape|curv))",
    "nothing": r"result|output|(?<!source)(?<!slack)volt|^res(?!i)|profil|shape|curv|snapshot|readme|note|"
    r"summary|coord|geo(?!th)|xy|cost|subnetwork|carrier",
}
# PyPSA's time series are named for a component and an attribute. Set points replace the component's own.
_MOST_SETTINGS = 50
_SERIES = re.compile(r"(?:buses|lines|loads|generators|transformers|links|stores|storage_units)-(\w+)\.csv")
_SETTING = re.compile(
    r"(?:source|slack|substation).*(?:volt|p\.?u\b)|load.*(?:scal|multipl|level)|^load factor", re.I
)


class Further(NamedTuple):
    """The tables that are read. `buses` only describe buses whose loads are in another table."""

    switches: list[Values]
    generators: list[Values]
    capacitors: list[Values]
    buses: list[Values]


def contents_of(sheet: Sheet) -> str:
    """What its name says that it holds; '' if it says nothing."""
    if series := _SERIES.fullmatch(sheet.file):
        return "set points" if series[1].endswith("_set") else "nothing"
    name = _FILLERS.sub("", name_of(sheet))
    kinds = [kind for kind, words in _READ.items() if re.fullmatch(words, name)]
    return next(iter(kinds + [kind for kind, words in _HINTED.items() if re.search(words, name)]), "")


class FurtherTables:
    """Reads those that it understands. Of any other that speaks of this network, it asks `lines`' table."""

    def __init__(self, lines: Values, nodes: Values | None, options: ReadOptions, draft: Draft) -> None:
        self._lines, self._nodes, self._options, self._draft = lines, nodes, options, draft
        self._buses = {*lines.ids("from"), *lines.ids("to"), *(nodes.ids("bus") if nodes else ())} - {""}
        self._branches = set(lines.texts("branch")) - {""}
        self._unfed = self._buses.difference(lines.texts("to"))
        self.found = Further([], [], [], [])
        self.unread: list[str] = []

    def sort(self, sheets: Sequence[Sheet], used: Sequence[Sheet]) -> Further:
        """Go through the sheets that are not `used`, and the other tables within those that are."""
        others = [sheet for sheet in sheets if not any(sheet is each for each in used)]
        for sheet in (*others, *self._other_tables()):
            kind = contents_of(sheet)
            is_equipment = kind in (*_READ, "equipment", "set points")
            if sheet.beside and not (is_equipment or self._lists_the_buses(sheet) or self._adds_to_us(sheet)):
                continue
            is_wanted = kind != "nothing" and not is_ignored(sheet.name, self._options)
            if is_wanted and self._is_named_alike(sheet) and self._concerns_us(sheet, kind):
                if self._read(sheet, kind):
                    continue
                if is_equipment or not (
                    self._options.sheet or self._options.bus_sheet or _only_labels(sheet)
                ):
                    self._ask(sheet.name, f"{sheet.label} is not understood, and could change the answer.")
            if not sheet.beside and any(any(map(is_number, row)) for _, row in sheet.rows):
                self.unread.append(sheet.name)
        return self.found

    def _other_tables(self) -> Iterator[Sheet]:
        """Those above or below the branches or the buses, each as a sheet that is named by its title."""
        read = [each.table for each in (self._lines, self._nodes) if each]
        for sheet in {id(each.sheet): each.sheet for each in read if each.headers}.values():
            for table in headed_tables(sheet):
                if table.rows and not any(
                    each.sheet is sheet and each.headers == table.headers for each in read
                ):
                    above = sheet.rows[: sheet.rows.index(table.rows[0])]
                    words = [as_text(cell) for _, cells in above[-2:-1] for cell in cells if cell != ""]
                    is_title = words and not any(map(is_number, words))
                    title = " ".join(words) if is_title else f"from row {above[-1][0]}"
                    rows: list[Row] = [(above[-1][0], [*table.headers]), *table.rows]
                    yield Sheet(title, f"{sheet.file}, table {title}", rows, sheet.separator)

    def _lists_the_buses(self, sheet: Sheet) -> bool:
        tables = headed_tables(sheet)
        if len(tables) != 1 or tables[0].kind != "buses" or tables[0].has_loads:
            return False
        return set(map(as_text, tables[0].cells(tables[0].columns["bus"]))) == self._buses

    def _adds_to_us(self, sheet: Sheet) -> bool:
        """Whether a neighbouring file heads a few of these buses or branches, and is no other case."""
        if not 1 < len(sheet.rows) <= 1 + len(self._buses) / 2 or any(map(is_number, sheet.rows[0][1])):
            return False
        roles = columns_of(list(map(as_text, sheet.rows[0][1])), "branches").keys()
        return bool(roles & {"bus", "branch", "from"}) and "r" not in roles

    def _ask(self, name: str, text: str) -> None:
        ask_to_ignore(self._lines.table, name, text, self._options)

    def _is_named_alike(self, sheet: Sheet) -> bool:
        """'switches69.csv' is no part of 'lines33.csv'."""
        numbers = [set(re.findall(r"\d+", each.file)) for each in (sheet, self._lines.table.sheet)]
        return not all(numbers) or bool(numbers[0] & numbers[1])

    def _concerns_us(self, sheet: Sheet, kind: str) -> bool:
        """Whether it says more of this network: not of another, nor of this one at another time."""
        lines = self._lines.table
        for table in (table for table in headed_tables(sheet) if table.headers == lines.headers and not kind):
            ours, theirs = (
                set(zip(ends_of(t, "from"), ends_of(t, "to"), strict=False)) for t in (lines, table)
            )
            return 2 * len(ours & theirs) < min(len(ours), len(theirs))
        is_headed = bool(sheet.rows) and not any(map(is_number, sheet.rows[0][1]))
        rows = [cells for _, cells in sheet.rows[is_headed:] if len(cells) > 1 or kind not in ("", "loads")]
        if kind == "set points" or any(_is_a_setting(cells) for _, cells in sheet.rows[:_MOST_SETTINGS]):
            return True
        # The hours of profiles look like buses.
        is_timed = is_headed and OF_TIMES.match(as_text(sheet.rows[0][1][0]))
        if not rows or is_timed or any(table.is_a_series for table in headed_tables(sheet)):
            return False
        if kind == "generators" and not is_headed:
            return not all(as_text(cells[0]) in self._unfed for cells in rows)
        if kind not in ("", "loads") and not sheet.beside:
            return True
        for at in range(3):
            ids = [without_zero_decimals(as_text(cells[at])) for cells in rows if at < len(cells)]
            known = sum(key in self._buses or key in self._branches for key in ids)
            if known >= NEARLY_ALL * len(ids) - 2 and 2 * known > len(ids):
                return True
        return False

    def _read(self, sheet: Sheet, kind: str) -> bool:
        table = _table_of(sheet, "branches" if kind == "switches" else "buses")
        if table is None:
            return False
        states.adopt_state_column(table)
        if (tables := self._place_for(table, kind)) is None:
            return False
        tidy.drop_notes(table, self._draft, frozenset(self._buses | self._branches))
        tidy.check_widths(table, self._draft)
        for index in (*spare_columns(table, table.columns.values()), *columns_that_switch_off(table)):
            text = f"{sheet.label}: {table.title(index)} is not understood, and could change the answer."
            self._ask(f"{sheet.name}:{table.header(index) or index + 1}", text)
        marks = decimal_marks(cell for _, cells in table.rows for cell in cells)
        mark = self._options.decimal or (min(marks) if len(marks) == 1 else self._lines.mark)
        tables.append(Values(table, self._draft, mark))
        self._draft.assumptions.append(f"{sheet.label} holds {kind or 'buses'}: {table.roles_in_words}.")
        return True

    def _place_for(self, table: Table, kind: str) -> list[Values] | None:
        """Its list among those that are found, if it has the columns that its kind needs."""
        roles, found = table.columns.keys(), self.found
        if kind == "switches":
            is_placed = roles >= {"from", "to"} or ("branch" in roles and bool(self._branches))
            return (
                found.switches
                if is_placed and roles & states.STATE_ROLES and ("r" in roles) == ("x" in roles)
                else None
            )
        if "bus" not in roles:
            return None
        if kind == "generators" and roles & {"p", "pg", "type"}:
            _keep(table, {"bus", "bus_name", "type", "p", "q", "pg", "qg", "pf"})
            return found.generators
        if kind == "capacitors" and not roles & {"q", "capacitor"}:  # Such as 'Size (kvar)'.
            sizes = [at for at in range(table.width) if table.unit_at("capacitor", at) in ("kvar", "mvar")]
            table.columns |= {"capacitor": sizes[0]} if len(sizes) == 1 else {}
        if kind == "capacitors" and len(roles & {"q", "capacitor"}) == 1:
            _keep(table, {"bus", "bus_name", "q", "capacitor"})
            return found.capacitors
        if kind == "" and self._nodes and not roles & {"p", "q", "s", "pg", "qg"}:
            return found.buses
        return None


def _only_labels(sheet: Sheet) -> bool:
    """Whether its headers after the first are all such as 'Name' and 'Year'."""
    headers = list(map(as_text, sheet.rows[0][1][1:]))
    return bool(headers) and all(map(has_no_bearing, headers))


def _is_a_setting(cells: Sequence[Cell]) -> bool:
    """Whether a row gives the source a voltage in per unit, or the loads a factor, other than 1."""
    if len(cells) < 2 or not _SETTING.search(as_text(cells[0])[:80]):
        return False
    return re.fullmatch(r"0[.,]\d+|1[.,]\d*[1-9]\d*", as_text(cells[1])) is not None


def _table_of(sheet: Sheet, kind: Kind) -> Table | None:
    """The sheet's only table, with the roles that its headers have in a table of that kind."""
    tables = headed_tables(sheet)
    if not tables:
        block = NumberBlock(sheet)
        headers, rows = block.headers, block.rows
        if not headers and not any(map(is_number, sheet.rows[0][1])):
            headers, rows = list(map(as_text, sheet.rows[0][1])), sheet.rows[1:]
        tables = [Table(sheet, kind, headers, rows)]
    if len(tables) > 1 or not tables[0].headers:
        return None
    return dataclasses.replace(tables[0], kind=kind, columns=columns_of(tables[0].headers, kind))


def _keep(table: Table, roles: set[str]) -> None:
    table.columns = {role: index for role, index in table.columns.items() if role in roles}
