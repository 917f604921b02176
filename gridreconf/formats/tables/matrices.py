"""The matrices of a MATLAB script or MAT-file, as sheets."""

import dataclasses
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from gridreconf.formats.files import require_few_words
from gridreconf.formats.matlab.functions import Matrix
from gridreconf.formats.matlab.matfile import read_mat_file
from gridreconf.formats.matlab.scanner import NAME, Scanner
from gridreconf.formats.matlab.statements import Statement, statements_of
from gridreconf.formats.matlab.workspace import ScriptWorkspace
from gridreconf.formats.tables.further import contents_of
from gridreconf.formats.tables.headers import columns_of, is_complete, kind_of
from gridreconf.formats.tables.pairing import names_ties
from gridreconf.formats.tables.roles import LOAD_ROLES
from gridreconf.formats.tables.settings import with_settings
from gridreconf.formats.tables.sheet import Cell, Sheet
from gridreconf.formats.tables.text import words_of
from gridreconf.model import InputError
from gridreconf.model.text import listed

_COMMENT = re.compile(r"[%#][^\n]*+|\.\.\.[^\n]*+\n?")
_STARTS_WITH_A_NUMBER = rf"\[(?:[\s\[]|{_COMMENT.pattern})*+[-+]?\.?\d"
_CONVERSION = re.compile(
    r"/ *(?:[^\d\s.]|10+\b|1e|[\d.]+ *\^)|base|"
    r"\* *(?:10{2,}|0?\.00+1|1e[-+]?\d|10 *\^)|(?:10{2,}|\.00+1|1e[-+]?\d) *\.?\*",
    re.I,
)
_BASE = r"\w*base\w*|\b(?:[zsvupi]|[km]va?)_?b\b|[\d.]+ *\^ *2"
_POWER_OF_TEN = r"\b(?:10*|0?\.0*1)(?![\d.e])|\b1e[-+]?\d|\^ *\(?-?\d"
_KILO = r"(?:1000+|1e\+?[3-9]|10\^3)"
_TO_MEGA = re.compile(rf"\.?(?:/\(?(?:10+\*)?{_KILO}(?:[*/]10+)?\)?|\*(?:0?\.001|1e-3));?")
_RENUMBERING = re.compile(r"(?:[\w.]+|\(\)) *= *\w*(?:num|order|sort|2int)\w*\(\)", re.I)  # An outline.
_MOST_COMMENT_LINES = 4  # Above a matrix, for its header and units.
_MOST_MATRICES = 200


class _Vector(NamedTuple):
    name: str
    cells: list[Cell]
    sheet: Sheet


def mat_file_sheets(data: bytes, file: str) -> list[Sheet]:
    """A sheet for each matrix, and one for each set of vectors that are named like columns."""
    matrices = read_mat_file(data, file)
    sheets = [_sheet(file, name, matrix.tolist()) for name, matrix in matrices.items() if matrix.size > 1]
    return with_settings(_with_vectors_joined(sheets[:_MOST_MATRICES], file), _scalars(matrices))


def bare_sheet(text: str, file: str) -> Sheet:
    """Rows of numbers with MATLAB's comments, as `load` takes them."""
    scan = Scanner(text, file)
    require_few_words(text, file)
    rows = [(n, cells) for n, line in enumerate(scan.text.split("\n"), 1) for cells in _rows(line)]
    return _headed(Sheet(file, file, rows, " "), _comments(scan.text))


def script_sheets(text: str, file: str) -> list[Sheet]:
    """As `mat_file_sheets`. A matrix's edits are followed until one converts units or is unknown."""
    scan = Scanner(text, file)
    require_few_words(text, file)
    sheets: dict[str, Sheet] = {}
    workspace, outermost = ScriptWorkspace(scan, sheets.__contains__, {}), statements_of(scan)
    if outermost and outermost[0].keyword == "function":
        outermost = outermost[0].body + outermost[1:]
    unfollowed: dict[str, list[str]] = {}
    doubtful: dict[str, list[str]] = defaultdict(list)
    edited: dict[str, Matrix] = {}
    numbers: dict[str, float] = {}
    for outer in outermost:
        with np.errstate(all="ignore"):
            workspace.follow([outer] if outer.closed else [])
        targets = (name for statement in outer.with_body() for name in statement.targets)
        known = {name: workspace.variables[name] for name in targets if name in workspace.variables}
        converted = {
            name for each in outer.with_body() if _converts_units(each, scan) for name in each.targets
        }
        numbers |= {name: number for name, number in _scalars(known).items() if name not in numbers}
        for statement in outer.with_body():
            scan.position = statement.start
            name = "" if statement.keyword else scan.take(NAME) or ""
            value = known[name].astype(float) if name in known and name not in converted else None
            if name and scan.take("=") and scan.sees(_STARTS_WITH_A_NUMBER) and len(sheets) < _MOST_MATRICES:
                key = f"{name} (line {scan.line})" if name in sheets and statement is not outer else name
                sheets[key], is_final = _written_out(
                    key, statement, scan, value if statement is outer else None
                )
                unfollowed[key] = [] if is_final else [str(scan.line_at(statement.end))]
                doubtful[key] = [] if _only_rebases(statement, scan) else [*unfollowed[key]]
                edited.pop(key, None)
                continue
            for key in sheets.keys() & statement.targets if statement.keyword != "function" else ():
                if value is None or unfollowed[key] or value.shape[1] != _width(sheets[key]):
                    unfollowed[key].append(str(scan.line_at(statement.start)))
                    if not (_only_rebases(statement, scan) or _RENUMBERING.fullmatch(statement.outline)):
                        doubtful[key].append(unfollowed[key][-1])
                else:
                    edited[key] = value
    noted = [
        _as_left(sheet, edited.get(key), unfollowed[key], doubtful[key]) for key, sheet in sheets.items()
    ]
    return with_settings(_with_vectors_joined(noted, file), numbers)


def _scalars(matrices: Mapping[str, Matrix]) -> dict[str, float]:
    return {name: float(matrix.item()) for name, matrix in matrices.items() if matrix.size == 1}


def _width(sheet: Sheet) -> int:
    return len(sheet.rows[0][1]) if sheet.rows else 0


def _converts_units(statement: Statement, scan: Scanner) -> bool:
    """Whether it divides, or multiplies by a base or a power of ten, outside a matrix that is written out."""
    is_written_out = statement.outline.rpartition("=")[2].strip(" .'") == "()"
    source = _COMMENT.sub(" ", scan.text[statement.start : statement.end])
    return not (is_written_out and source.rstrip(" .'").endswith("]")) and bool(_CONVERSION.search(source))


def _only_rebases(statement: Statement, scan: Scanner) -> bool:
    """Whether it does no more than put a matrix in per unit or in MW, which leaves the network as written."""
    if statement.keyword:  # Its body is judged statement by statement.
        return True
    source = _COMMENT.sub(" ", scan.text[statement.start : statement.end])
    target, _, value = source.partition("=")
    rest = "".join(value.split()).replace("".join(target.split()), "", 1)
    rest = rest.rpartition("]")[2]
    if _TO_MEGA.fullmatch(rest):
        return True
    has_a_base = re.search(_BASE, rest, re.I)
    return bool(has_a_base) and not re.sub(
        rf"{_BASE}|{_POWER_OF_TEN}|[()*/;]|\.(?=[*/^])", "", rest, flags=re.I
    )


def _written_out(name: str, statement: Statement, scan: Scanner, value: Matrix | None) -> tuple[Sheet, bool]:
    """The matrix that starts at the scanner, and whether that is all there is to the statement.

    Without its `value`, the cells are taken as they stand, so that a slip is named by its row.
    """
    if not statement.closed:
        raise InputError(f"{scan.file}, line {scan.line}: the matrix {name} has no closing ']'. Add it.")
    source = scan.text[scan.position : statement.end]
    body, _, tail = _COMMENT.sub(" ", source).rpartition("]")
    rows = _rows(body) if value is None else value.tolist()
    if value is None and tail.lstrip(" .").startswith("'"):
        rows = [list(column) for column in zip_longest(*rows, fillvalue="")]
    above = scan.text[max(0, statement.start - 2000) : statement.start].rstrip().split("\n")
    del above[:-_MOST_COMMENT_LINES]
    while not all(line.lstrip()[:1] in ("%", "#", "") for line in above):
        del above[0]
    comments = _comments("\n".join(above)) + _comments(source.lstrip()[1:])
    return _headed(_sheet(scan.file, name, rows), comments), value is not None or not tail.strip()


def _rows(text: str) -> list[list[Cell]]:
    lines = (re.findall(r"[^\s,\[\]]+", line) for line in re.split(r"[;\n]", _COMMENT.sub(" ", text)))
    return [list(map(_cell, words)) for words in lines if words]


def _cell(word: str) -> Cell:
    try:
        return word if "_" in word else float(word)
    except ValueError:
        return word


def _comments(text: str) -> list[str]:
    """The lines of comment that the text begins with."""
    heading = re.match(r"(?:\s|[%#].*|\.\.\..*)*+", text)
    return re.findall(r"[%#]+(.*)", heading[0] if heading else "")


def _sheet(file: str, name: str, rows: Sequence[list[Cell]]) -> Sheet:
    return Sheet(name, f"{file}, matrix {name}", list(enumerate(rows, 1)), " ", title=name.replace("_", " "))


def _as_left(sheet: Sheet, edited: Matrix | None, lines: list[str], doubtful: list[str]) -> Sheet:
    """The sheet after the edits that were followed, with a note of the lines that were not."""
    header = [row for row in sheet.rows[:1] if not row[0]]
    rows = sheet.rows if edited is None else [*header, *enumerate(edited.tolist(), 1)]
    note = f"{sheet.label} is read without what line {listed(sorted(set(lines), key=int))} does to it."
    if doubtful:
        return dataclasses.replace(sheet, rows=rows, doubts=(note,))
    return dataclasses.replace(sheet, rows=rows, notes=(note,) if lines else ())


def _headed(sheet: Sheet, comments: Sequence[str]) -> Sheet:
    """The sheet with its comments as its title, and as its header one that names every column."""
    sheet = dataclasses.replace(sheet, title=" ".join([sheet.title, *comments]))
    width = _width(sheet)
    for comment in reversed(comments[-2 * _MOST_COMMENT_LINES :]):
        line = re.sub(r"^.*?(?:=\s*\[|\w:\s+\[?)|^\s*\[|\s\]\s*$", "", comment[:500]).strip(" \t%;")
        line = line[:-1] if line.count("]") > line.count("[") else line
        for words in (re.split(r"\s*[|,;]\s*", line), re.split(r"\s{2,}|\t", line), words_of(line)):
            if len(words) == width and _names_columns(words, sheet) and _has_distinct_buses(sheet, words):
                return dataclasses.replace(sheet, rows=[(0, [*words]), *sheet.rows])
    return sheet


def _names_columns(words: Sequence[str], sheet: Sheet) -> bool:
    if contents_of(sheet) in ("generators", "capacitors"):
        return len(columns_of(words, "buses")) == len(words)
    return is_complete(words)


def _has_distinct_buses(sheet: Sheet, headers: Sequence[str]) -> bool:
    """False if the headers would make a column of types the bus's id, as in 'No. Code'."""
    at = columns_of(headers, "buses").get("bus") if kind_of(headers) == "buses" else None
    return at is None or 2 * len({cells[at] for _, cells in sheet.rows if at < len(cells)}) > len(sheet.rows)


def _with_vectors_joined(sheets: Sequence[Sheet], file: str) -> list[Sheet]:
    """The matrices, and tables of the vectors that have one length and are named like columns."""
    matrices, by_length = [], defaultdict(list)
    for sheet in sheets:
        cells = [cell for _, row in sheet.rows for cell in row]
        if len(sheet.rows) in (1, len(cells)) and not (
            names_ties(sheet) or contents_of(sheet) in ("generators", "capacitors")
        ):
            by_length[len(cells)].append(_Vector(sheet.name.rpartition(".")[2], cells, sheet))
        else:
            matrices.append(sheet)
    for length, group in by_length.items():
        roles = {
            role: group[at] for role, at in columns_of([each.name for each in group], "branches").items()
        }
        buses = {cell for role in ("from", "to") if role in roles for cell in roles[role].cells}
        apart = LOAD_ROLES.keys() if len(buses) == length else set()  # Loads by bus, and not by branch.
        for part in (roles.keys() - apart, roles.keys() & apart):
            if part & {"r", "p"}:
                matrices.append(_joined([vector for role, vector in roles.items() if role in part], file))
    return matrices


def _joined(vectors: Sequence[_Vector], file: str) -> Sheet:
    rows = [list(row) for row in zip(*([each.name, *each.cells] for each in vectors), strict=True)]
    name = " ".join(each.name for each in vectors)
    notes = tuple(note for each in vectors for note in each.sheet.notes)
    doubts = tuple(doubt for each in vectors for doubt in each.sheet.doubts)
    return Sheet(name, f"{file}, vectors {name}", list(enumerate(rows)), " ", notes=notes, doubts=doubts)
