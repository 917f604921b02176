"""A grid of cells, from a text file or a workbook."""

import re
from dataclasses import dataclass

Cell = str | float
Row = tuple[int, list[Cell]]

_ZERO_DECIMALS = re.compile(r"(\d+)[.,]0+|\d\.\d{1,20}[eE]\+?0*\d|\d[eE]\+0\d")
_NUMBER = re.compile(r"[-+−]?[.,]?\d(?:\d|[.,]\d|[ '\u00a0\u202f]\d\d\d(?!\d))*+\.?(?:[eE][-+]?\d+)?")


class Percent(float):
    """A number that a workbook shows in per cent: 0.5 for 50%."""


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, each with its number. Text is trimmed; text tables give no floats.

    `name` is what the user chooses it by, and `label` how messages refer to it. `title` is what the file
    says of it outside its rows, and `notes` are warnings that hold if it is read. A sheet `beside` the file
    that was opened is read only as its other half. `doubts` tell of statements that could change it, and were
    not understood.
    """

    name: str
    label: str
    rows: list[Row]
    separator: str = ""
    guessed_encoding: bool = False
    title: str = ""
    notes: tuple[str, ...] = ()
    beside: bool = False
    doubts: tuple[str, ...] = ()

    @property
    def file(self) -> str:
        return self.label.partition(", ")[0]


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or _NUMBER.fullmatch(cell) is not None


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def without_zero_decimals(text: str) -> str:
    """'7' for '7.0', '7,00' or '7.000e+00'. Any other text stays."""
    if not (match := _ZERO_DECIMALS.fullmatch(text)):
        return text
    return match[1] or (str(int(float(text))) if float(text).is_integer() else text)


def letter(index: int) -> str:
    """A column's name in a spreadsheet: A, B, ... AA."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
