"""Text tables, with any usual separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from gridreconf.formats.files import require_few_cells, require_few_words, require_size
from gridreconf.formats.tables.headers import kind_of
from gridreconf.formats.tables.sheet import Row, Sheet, is_number
from gridreconf.model import InputError
from gridreconf.model.network import MOST_BRANCHES, MOST_BUSES

_SEPARATORS = (";", "\t", "|", ",", " ")
_COMMENT_AFTER_NUMBERS = re.compile(
    r"^([ \t]*+\d[-+\d.,eE \t]*+);?[ \t]*+(?<=[ \t;])(?:%|# ).*", re.MULTILINE
)
_END_OF_MATRIX_ROW = re.compile(r"(?<=\d) ?;[ \t]*+$", re.MULTILINE)
_WORD = re.compile(r'"([^"]*)"|(\S++(?: [(\[][^)\]]{1,12}[)\]])?)')


def text_sheet(text: str, file: str, guessed: bool, separator: str = "") -> Sheet:
    """The cells of a file's text. `guessed` says that its encoding was. A `separator` is not sought."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{file} is not a text table. Save it as CSV, or as a workbook named .xlsx.")
    if text.count("\n") > 2 * (MOST_BUSES + MOST_BRANCHES):
        require_size(0, text.count("\n"))
    separator = separator or _separator_of(text)
    if separator == " ":
        require_few_words(text, file)
    else:
        require_few_cells(text.count(separator), file)
    try:
        records = enumerate(records_of(text, separator), 1)
        rows: list[Row] = [(number, [*cells]) for number, cells in records if any(cells)]
    except csv.Error:
        raise InputError(f"{file} has a quote that is never closed, or an endless cell. Mend it.") from None
    if rows and text.count('"') % 2 and "\n" in str(rows[-1][1][-1]):
        raise InputError(f"{file}, row {rows[-1][0]}: a quote is never closed. Close or remove it.")
    return Sheet(file, file, rows, separator, guessed)


def _separator_of(text: str) -> str:
    sample = text[: max(20_000, 3 * text.find("\n", 0, 100_000))]
    separator = max(_SEPARATORS, key=lambda candidate: _merit(sample, candidate))
    if separator == " ":  # Ids and dates have numbers between spaces too.
        separator = next((each for each in _SEPARATORS if _is_in_step(sample, each)), " ")
    return " " if separator == "\t" and _is_padded(text[:20_000]) else separator


def _merit(sample: str, separator: str) -> tuple[int, bool]:
    """The right separator is the one that sets most numbers free."""
    try:
        rows = [cells for cells in records_of(sample, separator) if len(cells) > 1]
    except csv.Error:
        return 0, False
    first_line = sample.partition("\n")[0]
    # In one line of text under a header, a year between spaces does not make spaces the separator.
    if separator == " " and len(rows) < 2:
        return 0, False
    return sum(sum(map(is_number, cells)) for cells in rows), separator in first_line


def _is_in_step(sample: str, separator: str) -> bool:
    """Whether it gives a header, and under that rows of the same width with at most one number in a cell."""
    try:
        rows = [cells for cells in records_of(sample, separator) if any(cells)]
    except csv.Error:
        return False
    data = [at for at, cells in enumerate(rows) if len(cells) > 1 and any(map(is_number, cells))]
    if not data or not (data[0] or separator == "\t"):
        return False
    width = len(rows[max(data[0] - 1, 0)])
    fitting = [
        cells
        for cells in rows[data[0] :]
        if len(cells) == width
        and not any(" " in cell and all(map(is_number, cell.split())) for cell in cells)
    ]
    return len(fitting) > 0.75 * (len(rows) - data[0])


def _is_padded(sample: str) -> bool:
    """Whether tabs only line numbers up: rows have as many numbers as each other, but not as many tabs."""
    lines = [line.rstrip() for line in sample.split("\n")[:-1]]
    lines = [line for line in lines if line and all(map(is_number, line.split()))]
    shapes = {tuple(bool(cell.strip()) for cell in line.split("\t")) for line in lines}
    return (
        len({len(line.split()) for line in lines}) == 1
        and len(shapes) > 1
        and not re.search(r"\d \d{3}\b(?![.,])", sample)
    )


def words_of(line: str) -> list[str]:
    """A line's words. One in quotes, or with its unit in brackets, stays whole."""
    return [quoted or word for quoted, word in _WORD.findall(line)]


def records_of(text: str, separator: str) -> Iterator[list[str]]:
    if separator in " \t" and ("%" in text or "#" in text):
        text = _COMMENT_AFTER_NUMBERS.sub(r"\1", text)
    if separator == "," and '"' not in text:
        text = _END_OF_MATRIX_ROW.sub("", text)
    if separator == " ":
        return _aligned_records(text.split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    return (list(map(str.strip, cells)) for cells in reader)


def _aligned_records(lines: list[str]) -> Iterator[list[str]]:
    """Split at spaces, but keep a header's words together where wider gaps give the usual width.

    A comment is a header only if it is recognised as one.
    """
    widths = Counter(len(line.split()) for line in lines[:200] if line.strip())
    width = max(widths, key=widths.__getitem__, default=0)
    for line in lines:
        line, is_comment = re.subn(r"^\s*[#%]+\s*(?=[A-Za-z])", "", line)
        line = line.strip().removesuffix(";")
        cells = words_of(line)
        if len(cells) > width and len(wide := re.split(r"\s{2,}+|\t", line)) == width:
            cells = wide
        yield [line] if is_comment and not kind_of(cells) and not any(map(is_number, cells)) else cells
