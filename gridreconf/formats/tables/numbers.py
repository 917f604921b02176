"""Numbers as people type them: either decimal mark, and separators between thousands."""

import re
from collections.abc import Iterable

from gridreconf.formats.tables.sheet import Cell
from gridreconf.model import InputError

_SPACED = re.compile(r"(?<=\d)[ '’\u00a0\u202f](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})++") for mark in ".,"}
_OTHER = {".": ",", ",": "."}
# A mark in a place where it cannot separate thousands.
_DECIMAL = {
    mark: re.compile(
        rf"^[-+]?(?:0?[{mark}]\d++|\d{{4,}}+[{mark}]\d++|\d++[{mark}](?!\d{{3}}$)\d++)(?:[eE].*)?$|"
        rf"^[-+]?\d++(?:[{_OTHER[mark]}]\d{{3}})++[{mark}]\d++$",
        re.MULTILINE,
    )
    for mark in ".,"
}


class AmbiguousNumberError(InputError):
    remedy = "State the decimal mark with --decimal"

    def __init__(self, meanings: str) -> None:
        super().__init__(f"{meanings}. {self.remedy}")
        self.meanings = meanings


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that these cells show to be decimal."""
    text = "\n".join(cell for cell in cells if isinstance(cell, str))
    return {mark for mark in ".," if mark in text and _DECIMAL[mark].search(text)}


def parse_number(text: str, mark: str | None, *, thousands: bool) -> float:
    """`mark` is the table's decimal mark, if known. `thousands` says whether the value may be that large."""
    bare = _SPACED.sub("", text.replace("−", "-").removeprefix("'"))
    if ("." in bare and "," in bare) or bare.count(".") > 1 or bare.count(",") > 1:
        group = min(".,", key=lambda sign: bare.find(sign) % (len(bare) + 1))
        if thousands and _GROUPED[group].fullmatch(bare.partition(_OTHER[group])[0]):
            bare = bare.replace(group, "")
    elif (sign := "." if "." in bare else ",") != mark and _GROUPED[sign].fullmatch(bare):
        if mark is not None and thousands:
            bare = bare.replace(sign, "")
        elif thousands:
            raise AmbiguousNumberError(
                f"{text!r}, which may mean {bare.replace(sign, '')} or a thousandth of that"
            )
    bare = bare.replace(",", ".")
    if not _PLAIN.fullmatch(bare):
        raise InputError(
            f"{text[:40]!r}, which is not a number. Give a plain number, without a unit or formula"
        )
    return float(bare)
