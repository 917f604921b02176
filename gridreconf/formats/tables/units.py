"""The size of each column's unit, from the options, its header, or its neighbour's."""

import statistics

from gridreconf.formats.draft import Draft
from gridreconf.formats.options import IMPEDANCE_UNITS, POWER_UNITS, ReadOptions
from gridreconf.formats.tables.headers import compact
from gridreconf.formats.tables.roles import ROLES
from gridreconf.formats.tables.sheet import Percent
from gridreconf.formats.tables.table import Table
from gridreconf.formats.tables.values import Values

_LONGEST_KM = 20  # No feeder has a median branch as long.
_REACTIVE = {"w": "var", "kw": "kvar", "mw": "mvar", "pu": "pu"}
_ACTIVE = {reactive: active for active, reactive in _REACTIVE.items()} | {"va": "w", "kva": "kw", "mva": "mw"}


class ColumnUnits:
    """`power` and `impedance` are the table's main units, and `*_stated` whether anyone said so."""

    def __init__(self, branches: Table, loads: Table, options: ReadOptions, draft: Draft) -> None:
        self._options, self._draft = options, draft
        self._asked_for_base = False
        in_headers = next(filter(None, map(loads.unit, ("p", "s", "q"))), None)
        power = compact(options.power_unit or "") or _ACTIVE.get(in_headers or "", in_headers)
        impedance = compact(options.impedance_unit or "") or branches.unit("r") or branches.unit("x")
        if not impedance and "length" in branches.stated & branches.columns.keys():
            impedance = "ohmperkm"
        self.power, self.power_stated = power or "kw", bool(power)
        self.impedance, self.impedance_stated = impedance or "ohm", bool(impedance)
        if not power and loads.columns.keys() & {"p", "q", "s"}:
            draft.assumptions.append("Loads are three-phase kW and kvar (--power-unit).")
        if not impedance:
            draft.assumptions.append(
                "Resistance and reactance are in ohm, and not per unit (--impedance-unit)."
            )

    @property
    def as_options(self) -> tuple[str | None, str | None]:
        """The units of power and impedance, where the options have a name for them."""
        names = {compact(name): name for name in POWER_UNITS + IMPEDANCE_UNITS}
        return names.get(self.power), names.get(
            {"ohms": "ohm", "mohm": "milliohm"}.get(self.impedance, self.impedance)
        )

    def base_mva(self) -> float:
        if self._options.base_mva is None and not self._asked_for_base:
            self._asked_for_base = True
            self._draft.problems.append(
                f"{self._draft.file}: values are in per unit, on a base that is not stated. "
                "Give it with --base-mva."
            )
        return self._options.base_mva or 100.0

    def kilo(self, values: Values, role: str) -> list[float]:
        """A column of power in kW, kvar or kVA."""
        unit = None if self._options.power_unit and role in ("p", "q", "s") else values.table.unit(role)
        size = ROLES[role].units[unit] if unit else ROLES["p"].units[self.power]
        return values.numbers(role, size or (1000 * self.base_mva() if role in values else 1))

    def ohms(self, values: Values, role: str, kvs: list[float]) -> list[float]:
        if role not in values:  # A table of switches needs none.
            return [0.0] * len(kvs)
        unit = (None if self._options.impedance_unit else values.table.unit(role)) or self.impedance
        numbers = values.numbers(role, ROLES[role].units[unit] or 1, required=True)
        if unit == "percent":
            cells = values.table.cells(values.table.columns[role])
            numbers = [100 * n if isinstance(c, Percent) else n for n, c in zip(numbers, cells, strict=True)]
        if unit in ("pu", "percent"):
            base = self.base_mva() * (100 if unit == "percent" else 1)
            return [number * kv * kv / base for number, kv in zip(numbers, kvs, strict=True)]
        if "per" in unit:
            return [number * km for number, km in zip(numbers, self._lengths_km(values), strict=True)]
        return numbers

    def _lengths_km(self, values: Values) -> list[float]:
        if "length" not in values:
            self._draft.problems.append(
                f"{values.table.sheet.label}: impedances are given by length, but no column of lengths was "
                "found. Name it with --column length=..."
            )
        unit, lengths = values.table.unit("length"), values.numbers("length", required="length" in values)
        if unit is None and "length" in values:
            unit = "m" if statistics.median(lengths or [0]) > _LONGEST_KM else "km"
            self._draft.assumptions.append(
                f"Lengths are in {unit}; a header such as 'Length (ft)' says otherwise."
            )
        return [length * ROLES["length"].units[unit or "km"] for length in lengths]

    def microsiemens(self, values: Values, role: str, kvs: list[float]) -> list[float]:
        numbers = values.numbers(role)
        if not any(numbers):
            return numbers
        unit = values.table.unit(role) or ("pu" if self.impedance == "pu" else None)
        if unit is None:
            self._draft.problems.append(
                f"{values.table.sheet.label}: {values.table.title(values.table.columns[role])} has no unit. "
                f"Head it '{role.upper()} (µS)', '(S)' or '(pu)', or leave it out with --column {role}="
            )
            return numbers
        if unit == "pu":
            return [
                1e6 * number * self.base_mva() / (kv * kv) for number, kv in zip(numbers, kvs, strict=True)
            ]
        return [number * ROLES[role].units[unit] for number in numbers]
