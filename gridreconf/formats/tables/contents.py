"""What a column's values say about it, where no header does."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median

from gridreconf.formats.tables.numbers import parse_number
from gridreconf.formats.tables.sheet import Cell, as_text, letter, without_zero_decimals
from gridreconf.model import InputError

# A column keeps its nature with a slip in one cell of ten, so that the slip is then named by its row.
NEARLY_ALL = 0.9
USUAL_KV = frozenset(
    {0.208, 0.22, 0.23, 0.24, 0.38, 0.4, 0.415, 0.416, 0.433, 0.44, 0.48, 0.6, 0.69}
    | {2.4, 3.3, 4.16, 4.8, 6, 6.3, 6.6, 6.9, 10, 10.5, 11, 11.4, 12, 12.47, 12.5, 12.6, 12.66, 13.2, 13.8}
    | {15, 20, 21, 22, 22.9, 23, 24.9, 25, 27.6, 30, 33, 34.5, 35, 60, 63, 66, 69, 110, 115, 132, 138}
)
NEAR_ONE = (0.85, 1.15)  # Taps and voltages in per unit.
_KVAR_PER_KW = (0.05, 1.1)  # The median load has a power factor of 0.999 to 0.67.
_MOSTLY = 0.7  # Of the buses with any load, at least this share have both P and Q.
_ROUNDING = 0.02  # A column worked out from others agrees with them within this share.
_SURELY_VOLTS = 2000


@dataclass(frozen=True, eq=False)
class ColumnContents:
    """A column's cell in each row of data. `position` counts only the columns that are not empty."""

    index: int
    position: int
    cells: list[Cell]

    @property
    def letter(self) -> str:
        return letter(self.index)

    @cached_property
    def numbers(self) -> list[float | None]:
        """One for each row."""
        known = {cell: _number(cell) for cell in set(self.cells)}
        return [known[cell] for cell in self.cells]

    @cached_property
    def sizes(self) -> list[float]:
        """One for each row: without its sign, and 0 where there is none."""
        return [abs(number or 0.0) for number in self.numbers]

    @cached_property
    def values(self) -> list[float]:
        return [number for number in self.numbers if number is not None]

    @cached_property
    def distinct(self) -> frozenset[float]:
        return frozenset(self.values)

    @cached_property
    def ids(self) -> list[str]:
        """One for each row; '' where there is none."""
        known = {cell: without_zero_decimals(as_text(cell)) for cell in set(self.cells)}
        return [known[cell] for cell in self.cells]

    @cached_property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    @property
    def is_numeric(self) -> bool:
        return 2 * len(self.values) > self.filled

    @cached_property
    def is_whole(self) -> bool:
        return all(value.is_integer() for value in self.distinct)

    @cached_property
    def holds_ids(self) -> bool:
        """Whether it holds words, or whole numbers from 0 up."""
        odd = sum(value < 0 or not value.is_integer() for value in self.values)
        return odd <= (1 - NEARLY_ALL) * self.filled

    @cached_property
    def is_unique(self) -> bool:
        return self.holds_ids and len(set(self.ids) - {""}) >= NEARLY_ALL * self.filled

    @cached_property
    def counts_rows(self) -> bool:
        return len(self.values) > 2 and all(other == one + 1 for one, other in pairwise(self.values))

    @cached_property
    def commonest(self) -> float:
        return Counter(self.values).most_common(1)[0][0]

    @property
    def is_constant(self) -> bool:
        return len(self.distinct) == 1 and len(self.values) > 1

    @property
    def is_binary(self) -> bool:
        return self.distinct <= {0, 1}

    @cached_property
    def nonzero(self) -> int:
        return sum(map(bool, self.values))

    @property
    def share_nonzero(self) -> float:
        return self.nonzero / max(self.filled, 1)

    @cached_property
    def typical(self) -> float:
        """The median size of what is not 0."""
        return median(filter(None, self.sizes)) if self.nonzero else 0.0

    @property
    def is_near_one(self) -> bool:
        """Whether it could hold taps or per-unit voltages, with 0 for none."""
        return self.typical > 0 and all(NEAR_ONE[0] <= value <= NEAR_ONE[1] for value in self.distinct - {0})

    @property
    def levels_kv(self) -> frozenset[float]:
        """The values, taken as voltages."""
        return frozenset(round(value * kv_per_unit(self.distinct), 6) for value in self.distinct)

    def follows(self, other: "ColumnContents") -> bool:
        """Whether it is the other in another unit."""
        ratios = _ratios(self, other)
        if len(self.distinct) < 3 or len(ratios) < 3:
            return False
        usual = median(ratios)
        return sum(math.isclose(each, usual, rel_tol=_ROUNDING) for each in ratios) >= NEARLY_ALL * len(
            ratios
        )


def _ratios(upper: ColumnContents, lower: ColumnContents) -> list[float]:
    return [one / other for one, other in zip(upper.sizes, lower.sizes, strict=True) if one and other]


def kv_per_unit(voltages: frozenset[float]) -> float:
    """The size of the unit of voltages that state none: kV, unless they can only be volts."""
    return 1e-3 if max(voltages, default=0) > _SURELY_VOLTS else 1.0


def _number(cell: Cell) -> float | None:
    try:
        value = float(cell)
    except ValueError:
        try:
            value = parse_number(str(cell), None, thousands=str(cell).count(",") + str(cell).count(".") > 1)
        except InputError:
            return None
    return value if abs(value) < 1e100 else None


def is_load_pair(p: ColumnContents, q: ColumnContents) -> bool:
    """Whether two columns go together as P and Q do: 0 in the same rows, and at a usual power factor."""
    if (
        any(column.is_binary or column.is_constant or column.counts_rows for column in (p, q))
        or p.ids == q.ids
    ):
        return False
    ratios = _ratios(q, p)
    is_matched = len(ratios) >= _MOSTLY * max(p.nonzero + q.nonzero - len(ratios), 1)
    return is_matched and _KVAR_PER_KW[0] <= median(ratios) <= _KVAR_PER_KW[1]


def load_pairs(columns: Sequence[ColumnContents]) -> list[tuple[ColumnContents, ColumnContents]]:
    """The neighbours that could be P and Q. A column of their kVA is neither."""
    triples = zip(columns, columns[1:], columns[2:], strict=False)
    apparent = [s for s, p, q in triples if _is_hypotenuse(s, p, q) and q.typical]
    return [
        (p, q)
        for p, q in pairwise(columns)
        if q.position == p.position + 1
        and p not in apparent
        and p.is_numeric
        and q.is_numeric
        and is_load_pair(p, q)
    ]


def _is_hypotenuse(s: ColumnContents, p: ColumnContents, q: ColumnContents) -> bool:
    rows = zip(s.sizes, p.sizes, q.sizes, strict=True)
    return all(math.isclose(whole, math.hypot(*parts), rel_tol=_ROUNDING) for whole, *parts in rows)
