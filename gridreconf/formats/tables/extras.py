"""The two optional tables of the project's own format: the DG units, and the network's name and credit."""

import dataclasses
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from gridreconf.formats.cells import from_text_cell
from gridreconf.formats.draft import Draft
from gridreconf.formats.tables.headers import compact
from gridreconf.formats.tables.numbers import parse_number
from gridreconf.formats.tables.sheet import Sheet, as_text
from gridreconf.formats.tables.values import YES_OR_NO
from gridreconf.model import Generator, InputError

UNITS_SHEET, ABOUT_SHEET = "generators", "network"
UNIT_FIELDS = {field.name: field for field in dataclasses.fields(Generator)}
ABOUT_HEADERS = ("name", "credit")


def is_extra(sheet: Sheet) -> bool:
    """Whether it is one of the two, by its name and headers."""
    name = Path(sheet.name).stem.lower()
    headers = {as_text(cell).lower() for cell in sheet.rows[0][1]} if sheet.rows else set()
    if name == UNITS_SHEET:
        return {"bus", "rating_kw"} <= headers <= UNIT_FIELDS.keys()
    return name == ABOUT_SHEET and headers == set(ABOUT_HEADERS)


def read_extras(sheets: Sequence[Sheet], draft: Draft, decimal_mark: str | None) -> None:
    """Read the optional tables into the draft."""
    for sheet in filter(is_extra, sheets):
        for place, record in _records(sheet):
            if Path(sheet.name).stem.lower() == ABOUT_SHEET:
                draft.name, draft.credit = record.get("name", draft.name), record.get("credit", "")
            else:
                with draft.at(place):
                    _add_unit(record, draft, decimal_mark)


def _records(sheet: Sheet) -> Iterator[tuple[str, dict[str, str]]]:
    headers = [as_text(cell).lower() for cell in sheet.rows[0][1]]
    for number, cells in sheet.rows[1:]:
        pairs = zip(headers, cells, strict=False)
        yield (
            f"{sheet.label}, row {number}",
            {key: from_text_cell(as_text(cell)) for key, cell in pairs if cell != ""},
        )


def _add_unit(record: dict[str, str], draft: Draft, decimal_mark: str | None) -> None:
    fields: dict[str, Any] = {"bus": "", "rating_kw": 0.0, **record}
    for key in (key for key in record if UNIT_FIELDS[key].type in (float, float | None)):
        try:
            fields[key] = parse_number(record[key], decimal_mark, thousands="_k" in key)
        except InputError as problem:
            raise InputError(f"{key} is {problem}.") from None
    fields["curtailable"] = YES_OR_NO.get(compact(record.get("curtailable", "0")))
    if fields["curtailable"] is None:
        raise InputError(f"curtailable is {record['curtailable'][:40]!r}. Give 1 or 0.")
    draft.require_bus(fields["bus"])
    draft.units.append(Generator(**fields))
