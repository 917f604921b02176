"""A column of a profile: its name, its unit, and its values as factors."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from gridreconf.formats.tables.numbers import parse_number
from gridreconf.formats.tables.sheet import Cell
from gridreconf.model import InputError
from gridreconf.model.text import listed

ProfileUnit = Literal["factor", "percent", "kw"]

# A column with no unit and a value above this may be in per cent or kW, so the user is asked.
_LARGEST_PLAIN_FACTOR = 2.0
_UNITS: dict[str, ProfileUnit] = {
    **dict.fromkeys(("pu", "p.u.", "p.u", "factor", "-"), "factor"),
    **dict.fromkeys(("%", "pct", "percent", "per cent"), "percent"),
    **dict.fromkeys(("w", "kw", "mw", "kva", "mva"), "kw"),
}
_ANY_UNIT = "|".join(map(re.escape, _UNITS))
_HEADER = re.compile(
    rf"(.*?)(?:\s*[(\[]\s*(?:in )?({_ANY_UNIT})\s*[)\]]|(?:[ _/]++|(?=%))({_ANY_UNIT}))", re.I
)


class UnstatedUnitError(InputError):
    """Columns whose values are too large for factors do not say what they are in. `question` asks that."""

    def __init__(self, question: str) -> None:
        super().__init__(
            f"{question} Put the unit in the header, as in 'solar (%)' or 'solar (kW)', or give "
            "--profile-unit percent, kw or factor."
        )
        self.question = question


class ProfileColumn(NamedTuple):
    name: str
    unit: ProfileUnit | None
    values: list[float]


def unit_named(cell: Cell) -> ProfileUnit | None:
    """The unit, if that is all the cell holds."""
    return _UNITS.get(str(cell).lower().strip("()[] "))


def read_column(
    header: str, cells: Sequence[tuple[int, Cell]], mark: str | None, place: str
) -> ProfileColumn:
    """`cells` come with their rows' numbers, and `mark` is the table's decimal mark, if known."""
    titled = _HEADER.fullmatch(header[:200])
    name, unit = (titled[1], unit_named(titled[2] or titled[3])) if titled and titled[1] else (header, None)
    marked = [isinstance(cell, str) and cell.endswith("%") for _, cell in cells]
    values, faults = [], []
    for (row, cell), is_percent in zip(cells, marked, strict=True):
        try:
            if cell == "":
                raise InputError("empty. Fill the gap, with 0 if there is nothing then")
            value = (
                cell
                if isinstance(cell, float)
                else parse_number(cell.removesuffix("%").rstrip(), mark, thousands=unit != "factor")
            )
            if any(marked) and value and not is_percent and unit != "percent":
                raise InputError(f"{cell}, among values in per cent. Write all of them alike")
            values.append(value)
        except InputError as error:
            faults.append(f"{place}, row {row}: '{name}' is {error}.")
    if faults:
        raise InputError(faults)
    return ProfileColumn(name, "percent" if any(marked) else unit, values)


def as_factors(
    columns: Sequence[ProfileColumn], stated: ProfileUnit | None, place: str
) -> tuple[list[tuple[float, ...]], list[str]]:
    """Each column's factors, and what was done to make them. `stated` is for those that name no unit."""
    peaks = [max(map(abs, column.values)) for column in columns]
    doubtful = {
        column.name: peak
        for column, peak in zip(columns, peaks, strict=True)
        if column.unit is None and peak > _LARGEST_PLAIN_FACTOR
    }
    if doubtful and stated is None:
        raise UnstatedUnitError(
            f"{place}: {listed([repr(name) for name in doubtful])} "
            f"{'reaches' if len(doubtful) == 1 else 'reach'} {max(doubtful.values()):g}, which is much for a "
            "factor. Is that per cent, kW, or a factor after all?"
        )
    units = [column.unit or stated or "factor" for column in columns]
    sizes = [
        {"factor": 1.0, "percent": 100.0, "kw": peak or 1.0}[unit]
        for unit, peak in zip(units, peaks, strict=True)
    ]
    readings = {
        "percent": "read as per cent",
        "kw": "read as power. At its peak, a bus has its stated load and a unit its rating",
    }
    remarks = [
        f"{place}: {listed(names)} {'is' if len(names) == 1 else 'are each'} {reading}."
        for unit, reading in readings.items()
        if (names := [repr(column.name) for column, each in zip(columns, units, strict=True) if each == unit])
    ]
    factors = [
        tuple(value / size for value in column.values) for column, size in zip(columns, sizes, strict=True)
    ]
    return factors, remarks
