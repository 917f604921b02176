"""The sheets of a file or a folder, whatever the files are called, and of the files beside half a network."""

import dataclasses
import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from pathlib import Path

from gridreconf.formats.atomic import finish_replacing
from gridreconf.formats.files import decode, is_mat_file, opening, read_bytes
from gridreconf.formats.tables.ampl import ampl_sheets, is_ampl
from gridreconf.formats.tables.blocks import parted
from gridreconf.formats.tables.extras import ABOUT_SHEET, UNITS_SHEET
from gridreconf.formats.tables.sheet import Sheet
from gridreconf.formats.tables.table import headed_tables
from gridreconf.formats.tables.text import text_sheet
from gridreconf.formats.tables.workbook import WORKBOOK_SUFFIXES, read_workbook
from gridreconf.model import InputError

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", *WORKBOOK_SUFFIXES)
_MATLAB_SUFFIXES = (".m", ".mat")
_NOT_DATA = re.compile(r"[.~]|readme|licen[cs]e|notice", re.IGNORECASE)
_ASSIGNS_A_MATRIX = re.compile(r"^[^%#\n=]*+(?:=[^%#\n=]*+)*?=[ \t]*+(?:\.\.\..*+\s*+)?\[", re.MULTILINE)
_ROW_OF_NUMBERS = re.compile(r"[-+\d.eE]*\d(?:[\s,;|]++[-+\d.eE]++){2}")
_MOST_FILES = 40
_MOST_NAMES = 2000  # Of a crowded folder, only these are ranked by their likeness to the file's.
# The other half of a network is about as large as the first. This keeps results and profiles unread.
_NEIGHBOUR_TIMES, _NEIGHBOUR_BYTES = 20, 200_000


def load_sheets(path: Path, encoding: str | None) -> list[Sheet]:
    """The sheets of a folder or a file. If a file's headers show no whole network, its neighbours' too."""
    finish_replacing(path if path.is_dir() else path.parent)
    if path.is_dir():
        return _folder_sheets(_files_in(path), encoding)
    sheets = _file_sheets(path, encoding)
    tables = [table for sheet in sheets for table in headed_tables(sheet)]
    if (
        len(tables) == 1
        and tables[0].is_native
        and path.stem in ("buses", "branches")
        and not tables[0].is_whole
    ):
        own = ("buses", "branches", UNITS_SHEET, ABOUT_SHEET)
        return _folder_sheets([file for file in _files_in(path.parent) if file.stem in own], encoding)
    if _show_a_network(sheets):
        return sheets
    return sheets + [dataclasses.replace(sheet, beside=True) for sheet in _neighbours(path, encoding)]


def _show_a_network(sheets: Sequence[Sheet]) -> bool:
    tables = [table for sheet in sheets for table in headed_tables(sheet)]
    return any(table.kind == "branches" for table in tables) and any(table.has_loads for table in tables)


def holds_numbers(path: Path) -> bool:
    """Whether a file of any name begins as a text table does."""
    text = opening(path)
    lines = [line[:200] for line in text.splitlines()[:100] if line.strip()]
    return "\0" not in text and 2 * sum(bool(_ROW_OF_NUMBERS.search(line)) for line in lines) > len(lines)


def _file_sheets(path: Path, encoding: str | None) -> list[Sheet]:
    is_workbook = path.suffix.lower() in WORKBOOK_SUFFIXES
    sheets = read_workbook(path) if is_workbook else _sheets_by_contents(path, encoding)
    return [part for sheet in sheets for part in ([sheet] if headed_tables(sheet) else parted(sheet))]


def _sheets_by_contents(path: Path, encoding: str | None) -> list[Sheet]:
    data, suffix = read_bytes(path), path.suffix.lower()
    if suffix == ".mat" and not is_mat_file(data) and (b"\0" in data[:20] or b"\n# name: " in data[:1000]):
        raise InputError(f"{path.name} is an old MAT-file, or Octave's text. Save it again with -v7.")
    text, guessed = ("", False) if is_mat_file(data) else decode(data, path.name, encoding)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if is_ampl(text):
        return ampl_sheets(text, path.name)
    is_script = suffix != ".csv" and "[" in text and _ASSIGNS_A_MATRIX.search(text)
    if not (is_mat_file(data) or is_script or (suffix in _MATLAB_SUFFIXES and "\0" not in text)):
        return [text_sheet(text, path.name, guessed)]
    from gridreconf.formats.tables import matrices  # Only these need numpy.

    if is_mat_file(data):
        return matrices.mat_file_sheets(data, path.name)
    return matrices.script_sheets(text, path.name) if is_script else [matrices.bare_sheet(text, path.name)]


def _named_by_file(path: Path, encoding: str | None) -> list[Sheet]:
    return [
        sheet
        if sheet.name.startswith(path.name)
        else dataclasses.replace(sheet, name=f"{path.name}:{sheet.name}")
        for sheet in _file_sheets(path, encoding)
    ]


def _readable(files: Sequence[Path], encoding: str | None) -> list[Sheet]:
    """The sheets of files that may as well be something else."""
    sheets, tried = [], 0
    for file in files:
        is_known = file.suffix.lower() in _TABLE_SUFFIXES + _MATLAB_SUFFIXES
        if tried < _MOST_FILES and (is_known or holds_numbers(file)) and not _is_case(file):
            tried += 1
            try:
                sheets += _named_by_file(file, encoding)
            except InputError:
                continue
    return sheets


def _is_case(file: Path) -> bool:
    from gridreconf.formats.matpower.script import is_case

    return is_case(file)


def _neighbours(path: Path, encoding: str | None) -> list[Sheet]:
    """The sheets of the other files in the folder; first those whose names are most like this one's."""
    try:
        largest = _NEIGHBOUR_TIMES * path.stat().st_size + _NEIGHBOUR_BYTES
        files = [file for file in _files_in(path.parent) if file.name != path.name][:_MOST_NAMES]
        files = [file for file in files if file.stat().st_size <= largest]
    except (InputError, OSError):
        return []
    files.sort(key=lambda file: -SequenceMatcher(None, file.name.lower(), path.name.lower()).ratio())
    return _readable(files, encoding)


def _files_in(folder: Path) -> list[Path]:
    try:
        return sorted(file for file in folder.iterdir() if file.is_file() and not _NOT_DATA.match(file.name))
    except OSError as error:
        raise InputError(f"{folder} could not be read: {error.strerror}. Check its access.") from None


def _folder_sheets(files: Sequence[Path], encoding: str | None) -> list[Sheet]:
    tables = [file for file in files if file.suffix.lower() in _TABLE_SUFFIXES]
    sheets = []
    if len(tables) <= _MOST_FILES:
        read = _file_sheets if len(tables) == 1 else _named_by_file
        sheets = [sheet for file in tables for sheet in read(file, encoding)]
        others = [file for file in files[:_MOST_NAMES] if file not in tables]
        sheets += _readable(others, encoding) if others and not _show_a_network(sheets) else []
    if not sheets:
        raise InputError(
            f"The folder holds {len(tables)} CSV, text or XLSX files. Choose a folder with one network's "
            "tables, such as buses.csv and branches.csv, or choose a file."
        )
    return sheets
