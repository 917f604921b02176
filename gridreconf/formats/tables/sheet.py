"""A grid of cells, from a text file or a workbook."""

import re
from dataclasses import dataclass

Cell = str | float
Row = tuple[int, list[Cell]]

MOST_CELLS = 30_000_000

_NUMBER = re.compile(r"[-+−]?[.,]?\d(?:\d|[.,]\d|[ '\u00a0\u202f]\d\d\d(?!\d))*+\.?(?:[eE][-+]?\d+)?")


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, each with its number. Text is trimmed; only workbooks give floats.

    `name` is what the user chooses it by, and `label` how messages refer to it.
    """

    name: str
    label: str
    rows: list[Row]
    separator: str = ""
    guessed_encoding: bool = False


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or _NUMBER.fullmatch(cell) is not None


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def letter(index: int) -> str:
    """A column's name in a spreadsheet: A, B, ... AA."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
