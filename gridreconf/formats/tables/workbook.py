"""The sheets of a workbook: XLSX, or the XLS of Excel 97."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from gridreconf.formats.files import (
    MOST_CELLS,
    MOST_UNPACKED_BYTES,
    read_bytes,
    require_few_cells,
    well_formed,
)
from gridreconf.formats.tables.sheet import Cell, Percent, Sheet
from gridreconf.model import InputError

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls")
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_MOST_ROWS = 1_048_576
_LITERAL = re.compile(r'"[^"]*"|\\.')  # In a number's format.
# A time of 24:00 or more, formatted as a clock, comes as a date after this one.
_FIRST_DAY = datetime(1899, 12, 31)
_HALF_A_SECOND = timedelta(seconds=0.5)  # Times that were filled down drift, to 23:59:59.995.
_FORMULA_WITHOUT_VALUE = re.compile(rb"</f>(?:<v ?/>|<v></v>|</c>)")


def read_workbook(path: Path) -> list[Sheet]:
    data = read_bytes(path)
    try:
        is_old = data.startswith(_OLD_WORKBOOK)
        uncalculated = not is_old and _inspect_archive(data, path.name)
        sheets = _old_cells(data, path.name) if is_old else _cells(data, path.name, formulas=False)
        if uncalculated:
            _fill_gaps(sheets, _cells(data, path.name, formulas=True))
    except InputError:
        raise
    except Exception:  # Damage surfaces as almost any error of the zip, XML and workbook libraries.
        raise InputError(
            f"{path.name} is damaged, locked with a password, or not a workbook. Open it in a "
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
            for number, values in enumerate(page.iter_rows(), 1):
                count += len(values) + 1
                if count > MOST_CELLS or number > _MOST_ROWS:
                    raise InputError(f"{file} has over {MOST_CELLS:,} cells. Remove what is not the network.")
                if cells := _trimmed(_cell(each.value, each.number_format) for each in values):
                    rows[number] = cells
    return sheets


def _old_cells(data: bytes, file: str) -> dict[str, dict[int, list[Cell]]]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    require_few_cells(sum(page.nrows * page.ncols for page in book.sheets()), file)

    def read(cell: Any) -> Cell:
        value = cell.value
        if cell.ctype == xlrd.XL_CELL_DATE:
            value = xlrd.xldate_as_datetime(value, book.datemode if value >= 2 else 0)
        elif cell.ctype == xlrd.XL_CELL_ERROR:
            value = xlrd.error_text_from_code[value]
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _cell(value, style and style.format_str)

    return {
        well_formed(page.name): {
            number: cells
            for number, row in enumerate(page.get_rows(), 1)
            if (cells := _trimmed(map(read, row)))
        }
        for page in book.sheets()
    }


def _cell(value: Any, style: str | None) -> Cell:
    if type(value) in (int, float):
        return Percent(value) if style and "%" in style and "%" in _LITERAL.sub("", style) else float(value)
    if isinstance(value, datetime):
        value = (value + _HALF_A_SECOND).replace(microsecond=0)
        if value.year <= _FIRST_DAY.year + 1:
            value = max(value - _FIRST_DAY, timedelta())
        elif value.time() == time():
            value = value.date()
    return "" if value is None else well_formed(str(value)).strip()


def _trimmed(values: Iterable[Cell]) -> list[Cell]:
    cells = list(values)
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
