"""The sheets of an XLSX workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from gridreconf.formats.files import MOST_CELLS, MOST_UNPACKED_BYTES, read_bytes, well_formed
from gridreconf.formats.tables.sheet import Cell, Sheet
from gridreconf.model import InputError

_MOST_ROWS = 1_048_576
_FORMULA_WITHOUT_VALUE = re.compile(rb"</f>(?:<v ?/>|<v></v>|</c>)")


def read_workbook(path: Path) -> list[Sheet]:
    data = read_bytes(path)
    try:
        uncalculated = _inspect_archive(data, path.name)
        sheets = _cells(data, path.name, formulas=False)
        if uncalculated:
            _fill_gaps(sheets, _cells(data, path.name, formulas=True))
    except InputError:
        raise
    except Exception:  # Damage surfaces as almost any error of the zip, XML and workbook libraries.
        raise InputError(
            f"{path.name} is damaged, locked with a password, or not an XLSX workbook. Open it in a "
            "spreadsheet program and save it again as .xlsx."
        ) from None
    return [Sheet(name, f"{path.name}, sheet {name}", sorted(rows.items())) for name, rows in sheets.items()]


def _inspect_archive(data: bytes, file: str) -> bool:
    """Refuse too large a workbook, and tell whether it has formulas that were never calculated."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > MOST_UNPACKED_BYTES:
            raise InputError(
                f"{file} unpacks to {size / 1e6:,.0f} MB; the limit is {MOST_UNPACKED_BYTES / 1e6:,.0f} MB. "
                "Copy the network's sheets to a workbook of their own."
            )
        sheets = (member for member in archive.infolist() if "worksheets/" in member.filename)
        return any(_FORMULA_WITHOUT_VALUE.search(archive.open(item).read(item.file_size)) for item in sheets)


def _cells(data: bytes, file: str, *, formulas: bool) -> dict[str, dict[int, list[Cell]]]:
    import openpyxl

    sheets: dict[str, dict[int, list[Cell]]] = {}
    count = 0
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=not formulas, keep_links=False
        )
        pages: list[Any] = book.worksheets
        for page in pages:
            page.reset_dimensions()
            rows = sheets[well_formed(page.title)] = {}
            for number, values in enumerate(page.iter_rows(values_only=True), 1):
                count += len(values) + 1
                if count > MOST_CELLS or number > _MOST_ROWS:
                    raise InputError(f"{file} has over {MOST_CELLS:,} cells. Remove what is not the network.")
                if cells := _trimmed(values):
                    rows[number] = cells
    return sheets


def _trimmed(values: Iterable[Any]) -> list[Cell]:
    cells: list[Cell] = [
        ""
        if value is None
        else float(value)
        if type(value) in (int, float)
        else well_formed(str(value)).strip()
        for value in values
    ]
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _fill_gaps(sheets: dict[str, dict[int, list[Cell]]], formulas: dict[str, dict[int, list[Cell]]]) -> None:
    """Show a formula that has no stored value, so that it is reported and not read as an empty cell."""
    for name, rows in formulas.items():
        for number, cells in rows.items():
            known = sheets[name].get(number, [])
            known += [""] * (len(cells) - len(known))
            sheets[name][number] = [
                text if value == "" else value for value, text in zip(known, cells, strict=False)
            ]
