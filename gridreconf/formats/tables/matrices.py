"""The matrices of a MATLAB script or MAT-file, as sheets. Each is taken as it is written out."""

import dataclasses
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gridreconf.formats.files import require_few_words
from gridreconf.formats.matlab.expressions import Evaluator
from gridreconf.formats.matlab.functions import Matrix
from gridreconf.formats.matlab.matfile import read_mat_file
from gridreconf.formats.matlab.scanner import NAME, Scanner
from gridreconf.formats.matlab.statements import Statement, statements_of
from gridreconf.formats.tables.headers import columns_of, is_complete
from gridreconf.formats.tables.pairing import names_ties
from gridreconf.formats.tables.roles import LOAD_ROLES
from gridreconf.formats.tables.settings import with_settings
from gridreconf.formats.tables.sheet import Cell, Sheet
from gridreconf.formats.tables.text import words_of
from gridreconf.model import InputError
from gridreconf.model.text import listed

_COMMENT = re.compile(r"[%#][^\n]*+|\.\.\.[^\n]*+\n?")
_STARTS_WITH_A_NUMBER = rf"\[(?:[\s\[]|{_COMMENT.pattern})*+[-+]?\.?\d"
_MOST_COMMENT_LINES = 4  # Above a matrix, for its header and units.
_MOST_MATRICES = 200


class _Vector(NamedTuple):
    name: str
    cells: list[Cell]
    notes: tuple[str, ...]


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
    """As `mat_file_sheets`. A later statement that changes a matrix is not followed, and becomes its note."""
    scan = Scanner(text, file)
    require_few_words(text, file)
    values, outermost = Evaluator(scan), statements_of(scan)
    if outermost and outermost[0].keyword == "function":
        outermost = outermost[0].body + outermost[1:]
    sheets: dict[str, Sheet] = {}
    changes = defaultdict(list)
    for outer in outermost:
        for statement in outer.with_body():
            values.move_to(statement.start)
            name = "" if statement.keyword else scan.take(NAME) or ""
            assigns = bool(name and scan.take("=(?!=)"))
            if assigns and scan.sees(_STARTS_WITH_A_NUMBER) and len(sheets) < _MOST_MATRICES:
                key = f"{name} (line {scan.line})" if name in sheets and statement is not outer else name
                sheets[key], is_plain = _written_out(key, statement, scan, values)
                changes[key] = [] if is_plain else [str(scan.line_at(statement.end))]
                values.variables.pop(name, None)
                continue
            value = _single_number(statement, scan, values) if assigns and statement is outer else None
            for target in statement.targets if statement.keyword != "function" else ():
                values.variables.pop(target, None)
                changes[target] += [str(scan.line_at(statement.start))]
            if value is not None:
                values.variables[name] = value
    noted = [_noted(sheet, changes[key]) for key, sheet in sheets.items()]
    return with_settings(_with_vectors_joined(noted, file), _scalars(values.variables))


def _scalars(matrices: Mapping[str, Matrix]) -> dict[str, float]:
    return {name: float(matrix.item()) for name, matrix in matrices.items() if matrix.size == 1}


def _single_number(statement: Statement, scan: Scanner, values: Evaluator) -> Matrix | None:
    value = _evaluated(values)
    return value if value is not None and value.size == 1 and scan.next_token() >= statement.end else None


def _evaluated(values: Evaluator) -> Matrix | None:
    try:
        with np.errstate(all="ignore"):
            value = values.expression()
    except InputError:
        return None
    return None if values.faults else value.astype(float)


def _written_out(name: str, statement: Statement, scan: Scanner, values: Evaluator) -> tuple[Sheet, bool]:
    """The matrix that starts at the scanner, and whether the statement has no more to it."""
    if not statement.closed:
        raise InputError(f"{scan.file}, line {scan.line}: the matrix {name} has no closing ']'. Add it.")
    source = scan.text[scan.position : statement.end]
    body, _, tail = _COMMENT.sub(" ", source).rpartition("]")
    rows, tail = _rows(body), tail.strip()
    if (
        any(isinstance(cell, str) for row in rows for cell in row)
        and (value := _evaluated(values)) is not None
    ):
        rows, tail = value.tolist(), ""
    elif tail in ("'", ".'") and len(set(map(len, rows))) == 1:
        rows, tail = [list(column) for column in zip(*rows, strict=True)], ""
    above = (
        scan.text[max(0, statement.start - 2000) : statement.start]
        .rstrip()
        .split("\n")[-_MOST_COMMENT_LINES:]
    )
    while not all(line.lstrip()[:1] in ("%", "#", "") for line in above):
        del above[0]
    first_row = re.match(rf"\s*{_STARTS_WITH_A_NUMBER}", source)
    comments = _comments("\n".join(above)) + re.findall(r"[%#]+(.*)", first_row[0] if first_row else "")
    return _headed(_sheet(scan.file, name, rows), comments), not tail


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
    heading = re.match(r"(?:\s|[%#].*)*+", text)
    return re.findall(r"[%#]+(.*)", heading[0] if heading else "")


def _sheet(file: str, name: str, rows: Sequence[list[Cell]]) -> Sheet:
    return Sheet(name, f"{file}, matrix {name}", list(enumerate(rows, 1)), " ", title=name.replace("_", " "))


def _noted(sheet: Sheet, lines: list[str]) -> Sheet:
    note = (
        f"{sheet.label} is read as it is written out. What line {listed(lines)} does to it is not followed."
    )
    return dataclasses.replace(sheet, notes=(note,) if lines else ())


def _headed(sheet: Sheet, comments: Sequence[str]) -> Sheet:
    """The sheet with its comments as its title, and as its header one that names every column."""
    sheet = dataclasses.replace(sheet, title=" ".join([sheet.title, *comments]))
    width = len(sheet.rows[0][1]) if sheet.rows else 0
    for comment in reversed(comments[-2 * _MOST_COMMENT_LINES :]):
        line = re.sub(r"^.*?(?:=\s*\[|\w:\s+\[?)|^\s*\[|\s\]\s*$", "", comment[:500]).strip(" \t%;")
        line = line[:-1] if line.count("]") > line.count("[") else line
        for words in (re.split(r"\s*[|,;]\s*", line), re.split(r"\s{2,}|\t", line), words_of(line)):
            if len(words) == width and is_complete(words):
                return dataclasses.replace(sheet, rows=[(0, [*words]), *sheet.rows])
    return sheet


def _with_vectors_joined(sheets: Sequence[Sheet], file: str) -> list[Sheet]:
    """The matrices, and tables of the vectors that have one length and are named like columns."""
    matrices, by_length = [], defaultdict(list)
    for sheet in sheets:
        cells = [cell for _, row in sheet.rows for cell in row]
        if len(sheet.rows) in (1, len(cells)) and not names_ties(sheet):
            by_length[len(cells)].append(_Vector(sheet.name.rpartition(".")[2], cells, sheet.notes))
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
    name, notes = (
        " ".join(each.name for each in vectors),
        tuple(note for each in vectors for note in each.notes),
    )
    return Sheet(name, f"{file}, vectors {name}", list(enumerate(rows)), " ", notes=notes)
