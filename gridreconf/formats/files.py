"""Getting a file's bytes, text or JSON, within the stated limits."""

import codecs
import json
import re
from itertools import accumulate, islice
from pathlib import Path
from typing import Any

from gridreconf.model import InputError
from gridreconf.model.network import MOST_BRANCHES, MOST_BUSES

MOST_FILE_BYTES = 250_000_000
MOST_UNPACKED_BYTES = 500_000_000
MOST_CELLS = 30_000_000
MOST_NESTING = 50
_OPENING_BYTES = 65_536  # Longer than any heading of comments.

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ALL_BUT_BRACKETS = re.compile(r'(?:"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++)++')


def read_bytes(path: Path) -> bytes:
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise InputError(f"{path} is not an ordinary file. Choose a network or scenario file.")
        if size > MOST_FILE_BYTES:
            raise InputError(
                f"{path.name} has {size / 1e6:,.0f} MB; the limit is {MOST_FILE_BYTES / 1e6:,.0f} MB. "
                "Export one substation's area, without results or time series."
            )
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} could not be read: {error.strerror}. Check its name and access.") from None
    if not data.strip():
        raise InputError(f"{path.name} is empty. Choose another file, or save this one again.")
    return data


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode(read_bytes(path), path.name, encoding)[0]


def opening_bytes(path: Path) -> bytes:
    """The start of a file, enough to tell its format; empty if it cannot be read."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(_OPENING_BYTES)
    except OSError:
        return b""


def opening(path: Path) -> str:
    """`opening_bytes` as text."""
    data = opening_bytes(path)
    return data.decode(_wide_encoding(data) or "utf-8-sig", "replace").replace("\r", "\n")


def is_mat_file(data: bytes) -> bool:
    """Whether a file that begins so is one of MATLAB's MAT-files."""
    return data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI")


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, bool]:
    """The text, and whether its encoding was a guess. What is not Unicode is read as Windows-1252."""
    stated = encoding or _wide_encoding(data)
    try:
        return well_formed(data.decode(stated or "utf-8")).lstrip("\ufeff"), False
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}. Give one such as utf-8 or cp1252.") from None
    except ValueError:
        if stated:
            raise InputError(f"{name} is not valid {stated} text. Save it again as UTF-8.") from None
    return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace"), True


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 3:
            return encoding
    return None


def well_formed(text: str) -> str:
    """The text without halves of surrogate pairs, which can be neither printed nor saved."""
    return text if text.isascii() else text.encode("utf-8", "replace").decode()


def parse_json(text: str, name: str) -> Any:
    steps = (1 if bracket in "[{" else -1 for bracket in _ALL_BUT_BRACKETS.sub("", text))
    if any(depth > MOST_NESTING for depth in accumulate(steps)):
        raise InputError(f"{name} is nested more than {MOST_NESTING} deep, as no network is. Check the file.")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg.startswith("Unterminated") or not re.search(r'["\]}]', text[error.pos + 1 :]):
            problem = "is incomplete: it stops" if error.msg != "Extra data" else "is damaged: it runs on"
        else:
            problem = "is damaged: it is not valid JSON"
        raise InputError(
            f"{name} {problem} at line {error.lineno}, column {error.colno}. "
            "Mend it there, or open an earlier copy."
        ) from None
    except ValueError:
        raise InputError(f"{name} is damaged: a number has thousands of digits. Open another copy.") from None


def require_size(buses: int, branches: int) -> None:
    """Refuse too large a network before the work of building it."""
    if buses > MOST_BUSES or branches > MOST_BRANCHES:
        raise InputError(
            f"There are {buses:,} buses and {branches:,} branches; the limits are {MOST_BUSES:,} and "
            f"{MOST_BRANCHES:,}. Export one substation's area at a time."
        )


def require_few_cells(count: int, file: str) -> None:
    """Refuse too large a table before the work of reading it."""
    if count > MOST_CELLS:
        raise InputError(f"{file} has over {MOST_CELLS:,} cells. Remove what is not the network.")


def require_few_words(text: str, file: str) -> None:
    """`require_few_cells` for a text in which each word could be a cell."""
    if len(text) > 2 * MOST_CELLS:
        require_few_cells(sum(1 for _ in islice(re.finditer(r"[^\s,;]+", text), MOST_CELLS + 1)), file)
