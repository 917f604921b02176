"""A table's columns as ids, numbers and flags. What cannot be read becomes a problem of its row."""

import math
import re
from collections.abc import Mapping
from typing import TypeVar

from gridreconf.formats.cells import from_text_cell
from gridreconf.formats.draft import Draft
from gridreconf.formats.tables.headers import compact
from gridreconf.formats.tables.numbers import parse_number
from gridreconf.formats.tables.roles import ROLES
from gridreconf.formats.tables.sheet import Cell, as_text, without_zero_decimals
from gridreconf.formats.tables.table import Table
from gridreconf.model import InputError

_Meaning = TypeVar("_Meaning")

_DASHES = ("", "-", "–", "—", "--")
_NO_LIMIT = ("inf", "na", "nan", "none", "null")
_NEVER_IN_THOUSANDS = ("r", "x", "tap", "pf", "source_pu", "v_min", "v_max")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/[AD]|\W?[A-Z]{3}\S*[!?])")

YES_OR_NO = dict.fromkeys(
    ["1", "true", "yes", "y", "sim", "si", "s", "verdadeiro", "verdadero", "x"], True
) | (dict.fromkeys(["0", "false", "no", "n", "nao", "falso"], False))


class Values:
    """Each method gives one value for each row, and a default for a role that has no column."""

    def __init__(self, table: Table, draft: Draft, decimal_mark: str | None) -> None:
        self.table = table
        self.places = [f"{table.sheet.label}, row {number}" for number, _ in table.rows]
        self._draft = draft
        self.mark = decimal_mark
        self._elements = [""] * len(self.places)

    def __contains__(self, role: str) -> bool:
        return role in self.table.columns

    def name_rows(self, noun: str, ids: list[str]) -> None:
        """Let problems name each row's element."""
        self._elements = [f"{noun} {key}: " for key in ids]

    def refuse(self, row: int, role: str, problem: str) -> None:
        name = "state" if role in ("closed", "open") else ROLES[role].title.lower()
        column = f"{name} ({self.table.title(self.table.columns[role])})"
        self._draft.problems.append(f"{self.places[row]}: {self._elements[row]}the {column} is {problem}.")

    def _cells(self, role: str) -> list[Cell]:
        return self.table.cells(self.table.columns[role]) if role in self else [""] * len(self.places)

    def texts(self, role: str) -> list[str]:
        if role not in self:
            return [""] * len(self.places)
        return [
            from_text_cell(cell) if isinstance(cell, str) else as_text(cell) for cell in self._cells(role)
        ]

    def ids(self, role: str) -> list[str]:
        """As `texts`, but a column of 1.0, 2.0 and so on gives 1, 2."""
        ids = self.texts(role)
        for row, key in enumerate(ids):
            if key[:1] == "#" and _SPREADSHEET_ERROR.fullmatch(key):
                self.refuse(row, role, f"the spreadsheet error {key}. Mend its formula")
        if all(not key or (not key.isdecimal() and without_zero_decimals(key) != key) for key in ids):
            return list(map(without_zero_decimals, ids))
        return ids

    def optional(self, role: str) -> list[float | None]:
        if role not in self:
            return [None] * len(self.places)
        cells = self._cells(role)
        if self.mark == ".":
            try:
                plain = [None if cell == "" else float(cell) for cell in cells]
                if math.isfinite(sum(filter(None, plain))) and "_" not in "".join(map(str, cells)):
                    return plain
            except ValueError:
                pass
        return [self._number(row, role, cell) for row, cell in enumerate(cells)]

    def numbers(self, role: str, scale: float = 1.0, *, required: bool = False) -> list[float]:
        """An empty cell is 0, unless the value is `required`."""
        values = self.optional(role)
        for row in (row for row, value in enumerate(values) if value is None) if required else ():
            self.refuse(row, role, "empty. Give a number")
        return [0.0 if value is None else value * scale for value in values]

    def _number(self, row: int, role: str, cell: Cell) -> float | None:
        if not isinstance(cell, str):
            return None if role == "rating" and cell == math.inf else cell
        if cell in _DASHES or (role == "rating" and compact(cell).replace("per", "") in _NO_LIMIT):
            return None
        try:
            return parse_number(cell, self.mark, thousands=role not in _NEVER_IN_THOUSANDS)
        except InputError as problem:
            self.refuse(row, role, str(problem))
            return 1.0 if role in ("kv", "pf", "source_pu", "v_max") else 0.0

    def words(self, role: str) -> list[str]:
        """The cells in the form in which words are looked up."""
        texts = self.texts(role)
        known = {text: _word(text) for text in set(texts)}
        return [known[text] for text in texts]

    def meanings(self, role: str, meanings: Mapping[str, _Meaning], wanted: str) -> list[_Meaning | None]:
        """What each cell's word means; None where it is empty."""
        words = self.words(role)
        for row, word in enumerate(words):
            if word and word not in meanings:
                self.refuse(
                    row,
                    role,
                    f"{as_text(self.table.rows[row][1][self.table.columns[role]])[:40]!r}. Give {wanted}",
                )
        return [meanings.get(word) for word in words]


def _word(text: str) -> str:
    text = without_zero_decimals(text)
    return "" if text in _DASHES else text if re.match(r"[-+.,]|\d+[.,]", text) else compact(text) or text
