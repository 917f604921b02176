"""The workbook that pandapower's to_excel writes: a sheet for each table, with its index in column A."""

import re
import zipfile
from pathlib import Path
from typing import Any

from gridreconf.formats.files import require_few_cells
from gridreconf.formats.options import ReadOptions
from gridreconf.formats.pandapower.frames import Frames
from gridreconf.formats.pandapower.reader import TABLES_READ, reading_of
from gridreconf.formats.reading import Reading
from gridreconf.formats.tables.sheet import Sheet
from gridreconf.formats.tables.workbook import read_workbook
from gridreconf.model import InputError

# Far more than the list of any workbook's sheets takes.
_MOST_CONTENTS_BYTES = 1_000_000
_WORDS = {"": None, "True": True, "False": False, "inf": float("inf"), "-inf": float("-inf")}


def is_pandapower_workbook(path: Path) -> bool:
    """Whether its sheets have the names that only pandapower gives them."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open("xl/workbook.xml") as contents:
            names = set(re.findall(rb'sheet [^<>]*?name="(\w+)"', contents.read(_MOST_CONTENTS_BYTES)))
    except Exception:  # The reader of tables says what is wrong with a damaged workbook.
        return False
    return b"bus" in names and not names.isdisjoint((b"dtypes", b"ext_grid"))


def read_pandapower_workbook(path: Path, options: ReadOptions) -> Reading:
    entries: dict[str, Any] = {}
    for sheet in read_workbook(path):
        if (
            not sheet.rows
            or sheet.name.startswith("res_")
            or sheet.name.endswith(("_std_types", "_profiles"))
        ):
            continue
        frame = _frame(sheet, path.name)
        if sheet.name == "parameters":
            entries = _plain(frame) | entries
        elif sheet.name == "user_pf_options":
            entries[sheet.name] = _plain(frame)
        else:
            entries[sheet.name] = {"_class": "DataFrame", "_object": frame}
    return reading_of(Frames(entries, path.name), path, options)


def _frame(sheet: Sheet, file: str) -> dict[str, list[Any]]:
    """The sheet in the form that a JSON file has its tables in."""
    (_, (_, *columns)), *rows = sheet.rows
    require_few_cells(len(columns) * len(rows), file)
    frame: dict[str, list[Any]] = {"columns": columns, "index": [], "data": []}
    for number, (index, *cells) in rows:
        if index == "" and sheet.name in TABLES_READ:
            raise InputError(
                f"{file}, sheet {sheet.name}, row {number}: column A is empty. Give the row an index."
            )
        values = [_WORDS.get(cell, cell) if isinstance(cell, str) else cell for cell in cells[: len(columns)]]
        frame["index"].append(index)
        frame["data"].append(values + [None] * (len(columns) - len(values)))
    return frame


def _plain(frame: dict[str, list[Any]]) -> dict[str, Any]:
    """Named values, from one row or, in early versions, from one column."""
    if frame["columns"] == ["parameter"]:
        return {str(name): value for name, (value,) in zip(frame["index"], frame["data"], strict=True)}
    return {
        str(name): value
        for row in frame["data"][:1]
        for name, value in zip(frame["columns"], row, strict=True)
    }
