"""Choosing the table of branches and the table of buses among a path's files and sheets."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from pathlib import Path

from gridreconf.formats.options import ReadOptions
from gridreconf.formats.tables.extras import ABOUT_SHEET, UNITS_SHEET
from gridreconf.formats.tables.headers import compact
from gridreconf.formats.tables.roles import BUS_ROLES, LOAD_ROLES, ROLES, ROLES_OF, Kind
from gridreconf.formats.tables.sheet import Sheet
from gridreconf.formats.tables.table import Table, headed_tables, plain_table
from gridreconf.formats.tables.text import read_text_sheet
from gridreconf.formats.tables.workbook import read_workbook
from gridreconf.model import InputError
from gridreconf.model.text import listed

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat")
_MOST_FILES = 40


def load_sheets(path: Path, encoding: str | None) -> list[Sheet]:
    """The sheets of a folder or a file. A text file with half a network brings its other half."""
    if path.is_dir():
        return _sheets_of(_table_files(path), encoding)
    sheets = _sheets_of([path], encoding)
    tables = [table for sheet in sheets for table in headed_tables(sheet)]
    if path.suffix.lower() in WORKBOOK_SUFFIXES or len(tables) != 1 or _is_whole(tables[0]):
        return sheets
    if tables[0].is_native and path.stem in ("buses", "branches"):
        own = ("buses", "branches", UNITS_SHEET, ABOUT_SHEET)
        return _sheets_of([file for file in _table_files(path.parent) if file.stem in own], encoding)
    return sheets + _other_half(path, tables[0].kind, encoding)


def _is_whole(table: Table) -> bool:
    return table.kind == "branches" and table.has_loads


def _other_half(path: Path, kind: Kind, encoding: str | None) -> list[Sheet]:
    """The neighbour of the other kind whose name has the same numbers, and is most alike."""
    numbers = re.findall(r"\d+", path.stem)
    files = [file for file in _table_files(path.parent) if re.findall(r"\d+", file.stem) == numbers]
    files = [file for file in files if file.suffix == path.suffix and file.name != path.name]
    files.sort(key=lambda file: -SequenceMatcher(None, file.stem, path.stem).ratio())
    for file in files[:_MOST_FILES]:
        try:
            sheet = read_text_sheet(file, encoding)
        except InputError:
            continue
        if any(table.kind != kind and not _is_whole(table) for table in headed_tables(sheet)):
            return [sheet]
    return []


def _table_files(folder: Path) -> list[Path]:
    try:
        files = sorted(file for file in folder.iterdir() if file.is_file())
    except OSError as error:
        raise InputError(f"{folder} could not be read: {error.strerror}. Check its access.") from None
    tables = (file for file in files if file.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES)
    return [
        file for file in tables if not re.match(r"[.~]|readme|licen[cs]e|notice", file.name, re.IGNORECASE)
    ]


def _sheets_of(files: Sequence[Path], encoding: str | None) -> list[Sheet]:
    if not 0 < len(files) <= _MOST_FILES:
        raise InputError(
            f"The folder holds {len(files)} CSV, text or XLSX files. Choose a folder with one network's "
            "tables, such as buses.csv and branches.csv, or choose a file."
        )
    sheets = []
    for file in files:
        if file.suffix.lower() not in WORKBOOK_SUFFIXES:
            sheets.append(read_text_sheet(file, encoding))
        elif len(files) == 1:
            sheets += read_workbook(file)
        else:
            sheets += [
                dataclasses.replace(page, name=f"{file.name}:{page.name}") for page in read_workbook(file)
            ]
    return sheets


def choose_tables(
    sheets: Sequence[Sheet], options: ReadOptions, notes: list[str]
) -> tuple[Table, Table | None]:
    """The tables of branches and of buses. `notes` gains what had to be assumed."""
    headed = [table for sheet in sheets for table in headed_tables(sheet)]
    branches = _choose("branches", sheets, headed, options.sheet, notes)
    if branches is None:
        raise InputError(
            f"No table of branches was found in {listed([sheet.label for sheet in sheets])}. It needs a row "
            "for each branch, with its from bus, to bus, resistance and reactance."
        )
    buses = None
    if options.bus_sheet:
        buses = _choose("buses", sheets, headed, options.bus_sheet, notes)
    elif options.bus_sheet is None and "bus" not in branches.columns:
        near = [table for table in headed if table.sheet is branches.sheet and table.kind == "buses"]
        others = [sheet for sheet in sheets if sheet is not branches.sheet and not _is_whole(branches)]
        buses = _choose("buses", others, near or headed, None, notes)
    for role, name in options.columns.items():
        _assign(buses if buses and role in BUS_ROLES else branches, role, name)
    return (branches, buses) if buses or "bus" not in branches.columns else _side_by_side(branches)


def _choose(
    kind: Kind, sheets: Sequence[Sheet], headed: Sequence[Table], name: str | None, notes: list[str]
) -> Table | None:
    if name:
        known = [sheet.name for sheet in sheets]
        sheets = [sheet for sheet in sheets if sheet.name == name] or [
            sheet
            for sheet in sheets
            if compact(name) in (compact(sheet.name), compact(Path(sheet.name).stem))
        ]
        if not sheets:
            raise InputError(f"There is no sheet or file {name!r}. Choose one of: {listed(known, 20)}.")
        headed = [table for table in headed if table.sheet is sheets[0]]
    tables = [table for table in headed if table.kind == kind]
    if not tables:
        unread = [sheet for sheet in sheets if name or not any(table.sheet is sheet for table in headed)]
        tables = [table for sheet in unread if (table := plain_table(sheet, kind))]
        tables = [table for table in tables if name or kind == "branches" or table.columns]
    tables = [table for table in tables if table.rows] or tables[:1]
    # A table of results may have the ends of each branch too, but not its resistance.
    tables = [table for table in tables if "r" in table.columns] or sorted(
        tables, key=lambda t: not t.columns
    )
    if len(tables) > 1:
        others = listed([table.place(0) for table in tables[1:]])
        flag = "--sheet" if kind == "branches" else "--bus-sheet"
        notes.append(f"The {kind} are those of {tables[0].sheet.label}, and not those at {others} ({flag}).")
    return tables[0] if tables else None


def _assign(table: Table, role: str, name: str) -> None:
    if role not in ROLES:
        raise InputError(f"A column cannot have the role {role!r}. Choose one of: {', '.join(ROLES)}.")
    if not name:
        table.columns.pop(role, None)
        return
    if role not in ROLES_OF[table.kind]:
        raise InputError(f"The role '{role}' needs a table of buses. Name one with --bus-sheet.")
    if (index := table.find_column(name)) is None:
        titles = listed([table.title(column) for column in range(table.width)], 20)
        raise InputError(f"{table.sheet.label} has no column {name!r}. It has {titles}.")
    table.columns = {other: column for other, column in table.columns.items() if column != index} | {
        role: index
    }


def _side_by_side(table: Table) -> tuple[Table, Table | None]:
    """Part a table that has a list of buses and loads beside its branches."""

    def part(kind: Kind, columns: Mapping[str, int]) -> Table:
        rows = [
            row
            for row in table.rows
            if any(cell != "" for i in columns.values() for cell in row[1][i : i + 1])
        ]
        return Table(table.sheet, kind, table.headers, rows, dict(columns))

    loads = {role: index for role, index in table.columns.items() if role in LOAD_ROLES}
    links = {role: index for role, index in table.columns.items() if role not in loads}
    return part("branches", links), part("buses", loads)
