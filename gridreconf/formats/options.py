"""What the user can tell a reader, where a file is silent or is to be overruled."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from gridreconf.model.checks import require_band, require_choice, require_number

SWITCHABLE = ("all", "marked")
POWER_UNITS = ("W", "kW", "MW", "pu")
IMPEDANCE_UNITS = ("ohm", "milliohm", "ohm/km", "pu", "percent")
DECIMAL_MARKS = (".", ",")
IGNORE = "ignore"
# The options that only some formats obey, and their flags.
TABLE_FLAGS = {
    "kv": "--kv",
    "sources": "--source",
    "power_unit": "--power-unit",
    "impedance_unit": "--impedance-unit",
    "base_mva": "--base-mva",
    "columns": "--column",
    "sheet": "--sheet",
    "bus_sheet": "--bus-sheet",
    "decimal": "--decimal",
}


@dataclass(frozen=True)
class ReadOptions:
    """None leaves the matter to the file.

    The first group applies to every format. `switchable` is 'all' (every line)
    or 'marked' (those with a switch in the file); the branches in `fixed` then lose their switch.
    The rest concerns tables. `columns` maps a role, such as 'r', to a column's header or letter,
    or to '' for none; 'skip' and 'bus_skip' list columns to leave out, and 'ignore' whatever else
    was not understood and is to be done without.
    """

    switchable: Literal["all", "marked"] | None = None
    fixed: tuple[str, ...] = ()
    normally_open: tuple[str, ...] | None = None
    v_min_pu: float | None = None
    v_max_pu: float | None = None

    kv: float | None = None
    sources: tuple[str, ...] | None = None
    power_unit: str | None = None
    impedance_unit: str | None = None
    base_mva: float | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    bus_sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.kv is not None:
            require_number("The voltage (--kv)", self.kv, 0.001, 2000)
        if self.base_mva is not None:
            require_number("The base power (--base-mva)", self.base_mva, 1e-6)
        require_band("Limits", self.v_min_pu, self.v_max_pu)
        for what, value, choices in (
            ("The choice of switchable branches", self.switchable, SWITCHABLE),
            ("The unit of power", self.power_unit, POWER_UNITS),
            ("The unit of impedance", self.impedance_unit, IMPEDANCE_UNITS),
            ("The decimal mark", self.decimal, DECIMAL_MARKS),
        ):
            if value is not None:
                require_choice(what, value, choices)


AS_IN_FILE = ReadOptions()


def with_columns(columns: Mapping[str, str], more: Iterable[tuple[str, str]]) -> dict[str, str]:
    """`ReadOptions.columns` with more choices. A role has its last column, and columns to skip add up."""
    merged = dict(columns)
    for role, name in more:
        adds_up = role.endswith(("skip", IGNORE)) and merged.get(role)
        merged[role] = f"{merged[role]},{name}" if adds_up else name
    return merged
