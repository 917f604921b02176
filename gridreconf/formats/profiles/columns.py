"""A column of a profile: its name, its unit, and its values as factors."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from gridreconf.formats.tables.numbers import AmbiguousNumberError, parse_number
from gridreconf.formats.tables.sheet import Cell, Percent, is_number
from gridreconf.model import InputError

ProfileUnit = Literal["factor", "percent", "kw", "mw"]

ENERGIES_KWH = {"wh": 1e-3, "kwh": 1.0, "mwh": 1e3}
SIZES_KW = {"w": 1e-3, "kw": 1.0, "mw": 1e3, "gw": 1e6} | ENERGIES_KWH
NO_READING = (-999.0, -9999.0, -99999.0)  # What loggers write where they have none.
# Each spelling's unit.
_UNITS = {
    **dict.fromkeys(("pu", "p.u.", "p.u", "factor", "-"), "factor"),
    **dict.fromkeys(("%", "pct", "percent", "per cent"), "percent"),
    **{unit: unit for unit in SIZES_KW},
    "kva": "kw",
    "mva": "mw",
}
_ANY_UNIT = "|".join(map(re.escape, _UNITS))
_HEADER = re.compile(
    rf"(.*?)(?:\s*[(\[]\s*(?:in )?({_ANY_UNIT})\s*[)\]]|(?:[ _/|]++|(?=%))({_ANY_UNIT}))", re.I
)
# Elsewhere in a header, as in 'Net [MWh] as measured' or 'LoadMW'. Not 'a 2 MW unit', nor 'kW/kWp'.
_UNIT_WITHIN = re.compile(
    r"(?<=[(\[])(?:w|wh)(?=[)\]])|(?<![a-z\d/])(?<!\d )[kmg](?:wh?|va)(?![a-z]|/[km])"
    r"|(?-i:(?<=[a-z])[kM]Wh?\b)|(?<!\d)%",
    re.I,
)


class ProfileQuestion(InputError):
    """What a table leaves open. `about` names the choice that settles it, and `remedy` gives the flag."""

    def __init__(self, about: str, question: str, remedy: str) -> None:
        super().__init__(f"{question} {remedy}")
        self.about, self.question = about, question


class UnstatedUnitError(ProfileQuestion):
    """Columns whose values may not be factors do not say what they are in."""

    def __init__(self, question: str) -> None:
        remedy = "Give --profile-unit percent, kw, mw or factor, or put the unit in the header: 'solar (kW)'."
        super().__init__("unit", question, remedy)


class Column(NamedTuple):
    """`name` is the header without its `unit`."""

    at: int
    header: str
    name: str
    unit: str | None

    @property
    def bare_name(self) -> str:
        """Without any remark in brackets."""
        return re.sub(r" ?[(\[].*", "", self.name)


def unit_named(cell: Cell) -> str | None:
    """The unit, if that is all the cell holds."""
    return _UNITS.get(str(cell).lower().strip("()[] "))


def headed(at: int, header: str) -> Column:
    """The column under that header."""
    titled = _HEADER.fullmatch(header[:200])
    if titled and titled[1]:
        return Column(at, header, titled[1], unit_named(titled[2] or titled[3]))
    within = _UNIT_WITHIN.search(header)
    return Column(at, header, header, unit_named(within[0] if within else header))


def is_value(cell: Cell) -> bool:
    """Whether it is a number, with or without a per-cent sign."""
    return is_number(cell.removeprefix("'").rstrip("% \u00a0") if isinstance(cell, str) else cell)


def is_percent(cell: Cell) -> bool:
    return cell.endswith("%") if isinstance(cell, str) else isinstance(cell, Percent)


def value_of(cell: Cell, column: Column, mark: str | None) -> float:
    """The number as it is shown: 50 for 50%. `mark` is the table's decimal mark, if known."""
    if not isinstance(cell, str):
        return round(100 * cell, 12) if isinstance(cell, Percent) else cell
    if not cell:
        raise InputError("empty. Fill the gap, with 0 if there is nothing then")
    return parse_number(cell.removesuffix("%").rstrip(), mark, thousands=column.unit != "factor")


def read_values(
    column: Column, cells: Sequence[tuple[int, Cell]], mark: str | None, place: str
) -> list[float]:
    """`cells` come with their rows' numbers."""
    signs = (cell for _, cell in cells if column.unit != "percent" or isinstance(cell, Percent))
    is_marked = any(map(is_percent, signs))
    values, problems = [], []
    for row, cell in cells:
        try:
            values.append(value_of(cell, column, mark))
            if values[-1] in NO_READING:
                raise InputError(f"{values[-1]:g}, which marks a missing reading. Fill the gap")
            if is_marked and values[-1] and not is_percent(cell):
                raise InputError(f"{cell}, among values in per cent. Write all of them alike")
        except AmbiguousNumberError as error:
            question = f"{place}, row {row}: '{column.name}' is {error.meanings}."
            raise ProfileQuestion("decimal", question, f"{error.remedy}.") from None
        except InputError as error:
            problems.append(f"{place}, row {row}: '{column.name}' is {error}.")
    if problems:
        raise InputError(problems)
    return values
