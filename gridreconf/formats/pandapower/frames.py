"""The tables of a pandapower file. The modules and classes that it names are never looked up."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gridreconf.formats.files import parse_json, well_formed
from gridreconf.model import InputError
from gridreconf.model.checks import require_number


@dataclass(frozen=True, slots=True)
class Record:
    """One row. Its getters raise InputError for a value of the wrong kind."""

    file: str
    table: str
    index: str
    cells: Mapping[str, Any]

    @property
    def id(self) -> str:
        return f"{self.table}:{self.index}"

    @property
    def place(self) -> str:
        return f"{self.file}, {self.table} {self.index}"

    @property
    def in_service(self) -> bool:
        return self.flag("in_service", True)

    def optional(self, column: str) -> float | None:
        value = self.cells.get(column)
        if _is_missing(value):
            return None
        require_number(column, value)  # type: ignore[arg-type]
        return float(value)  # type: ignore[arg-type]

    def number(self, column: str, default: float | None = None) -> float:
        value = self.optional(column)
        if value is not None:
            return value
        if default is None:
            raise InputError(f"{column} is missing. Give it a value, and save with pandapower 2 or 3.")
        return default

    def positive(self, column: str, default: float | None = None) -> float:
        value = self.number(column, default)
        require_number(column, value, 0, above=True)
        return value

    def flag(self, column: str, default: bool = False) -> bool:
        value = self.cells.get(column)
        if _is_missing(value):
            return default
        if value not in (True, False):
            raise InputError(f"{column} is {repr(value)[:40]}. Give true or false.")
        return bool(value)

    def limits(self, quantity: str) -> tuple[float, float]:
        """The columns min_ and max_ of a quantity. One that is missing is infinite."""
        least, most = (
            unset if self.cells.get(column) == unset else self.number(column, unset)
            for column, unset in ((f"min_{quantity}", -math.inf), (f"max_{quantity}", math.inf))
        )
        return least, most

    def rating_a(self, column: str) -> float | None:
        """A rating in kA. One that is missing, 0 or infinite is none."""
        return None if self.cells.get(column) == math.inf else 1000 * self.number(column, 0.0) or None

    def text(self, column: str) -> str:
        value = self.cells.get(column)
        return "" if _is_missing(value) else _label(value)

    def reference(self, column: str) -> str:
        """The index of the element that the column points to."""
        if not (label := self.text(column)):
            raise InputError(f"{column} is missing. Give it a value.")
        return label


class Frames:
    """A parsed file's tables and plain entries."""

    def __init__(self, document: Mapping[str, Any], file: str) -> None:
        self._file = file
        entries = self._unwrapped(document.get("_object", document), file)
        if not isinstance(entries, dict) or "bus" not in entries:
            raise InputError(
                f"{file} holds no table of buses. Choose a file written by pandapower's to_json or to_excel."
            )
        self._entries: dict[str, Any] = entries

    @staticmethod
    def _unwrapped(item: Any, name: str) -> Any:
        return parse_json(item, name) if isinstance(item, str) else item

    def settings(self, key: str | None = None) -> Record:
        """The network's own plain entries, or those of the dictionary under `key`."""
        entries = self._entries if key is None else self._entries.get(key)
        plain = {name: _plain(item) for name, item in (entries.items() if isinstance(entries, dict) else ())}
        return Record(self._file, key or "net", "", plain)

    def names(self) -> list[str]:
        """The tables that hold inputs."""
        return [
            name
            for name, item in self._entries.items()
            if isinstance(item, dict)
            and item.get("_class") == "DataFrame"
            and not name.startswith(("res_", "_"))
        ]

    def elements(self, table: str) -> list[Record]:
        if (entry := self._entries.get(table)) is None:
            return []
        where = f"{self._file}, table {well_formed(table)}"
        frame = self._unwrapped(entry.get("_object") if isinstance(entry, dict) else None, where)
        try:
            rows = _split_rows(frame) if "data" in frame else _column_rows(frame)
            return [Record(self._file, well_formed(table), _label(index), cells) for index, cells in rows]
        except (TypeError, ValueError, KeyError, AttributeError):
            raise InputError(
                f"{where} is damaged. Save the network again with pandapower's to_json."
            ) from None


def _plain(item: Any) -> Any:
    """An entry without its wrapping. NumPy's truth values are saved as text."""
    value = item.get("_object") if isinstance(item, dict) else item
    return value.lower() == "true" if isinstance(value, str) and value.lower() in ("true", "false") else value


def _split_rows(frame: Any) -> list[tuple[Any, dict[str, Any]]]:
    columns = list(map(_label, frame["columns"]))
    rows = zip(frame["index"], frame["data"], strict=True)
    return [(index, dict(zip(columns, row, strict=True))) for index, row in rows]


def _column_rows(frame: Any) -> list[tuple[Any, dict[str, Any]]]:
    rows: dict[str, dict[str, Any]] = {}
    for column, values in frame.items():
        for index, value in values.items():
            rows.setdefault(index, {})[column] = value
    return list(rows.items())


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _label(value: Any) -> str:
    return well_formed(str(int(value) if isinstance(value, float) and value.is_integer() else value))
