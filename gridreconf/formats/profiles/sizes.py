"""What a column's values are divided by, to make factors."""

from collections.abc import Mapping, Sequence

from gridreconf.formats.profiles.columns import ENERGIES_KWH, SIZES_KW, Column, UnstatedUnitError
from gridreconf.model import Bus, InputError
from gridreconf.model.text import kw, listed

# With no unit, a peak above this may be in per cent or kW. A lower one than that, for one bus, may be in MW.
_LARGEST_FACTOR, _LEAST_PEAK_OF_A_BUS = 2.0, 0.7


def unit_of(
    column: Column, peak: float, is_marked: bool, stated: str | None, *, of_a_bus: bool, is_suspect: bool
) -> str | None:
    """None if it is in doubt. `is_marked` tells of per-cent signs, and `stated` is the user's answer.

    `is_suspect` tells of a title that speaks of power.
    """
    if is_marked:
        return "percent"
    if column.unit == "percent" and 0 < peak <= 1:  # The cells may have lost their format.
        return stated
    if column.unit or stated:
        return column.unit or stated
    may_be_mw = is_suspect or (of_a_bus and 0 < peak < _LEAST_PEAK_OF_A_BUS)
    return None if peak > _LARGEST_FACTOR or may_be_mw else "factor"


def ask_for_the_unit(columns: Sequence[Column], peak: float, place: str) -> UnstatedUnitError:
    names = listed([repr(column.name) for column in columns])
    reach = "reaches" if len(columns) == 1 else "reach"
    return UnstatedUnitError(f"{place}: {names} {reach} {peak:g}. Is that per cent, power, or a factor?")


def size_of(column: Column, unit: str, peak: float, bus: Bus | None, hours: float, place: str) -> float:
    """Power is taken as it stands at the `bus` that it is named for, and is otherwise a share of its peak.

    Energy is that of a period of so many `hours`.
    """
    if unit not in SIZES_KW:
        return 100.0 if unit == "percent" else 1.0
    if bus is None or not peak:
        return peak or 1.0
    size_kw = SIZES_KW[unit] / (hours if unit in ENERGIES_KWH else 1)
    if not bus.p_kw:
        raise InputError(
            f"{place}: '{column.name}' reaches {kw(peak * size_kw)}, but bus {bus.id} has no load to "
            "scale. Give it one in the network, or correct the header."
        )
    return bus.p_kw / size_kw


def on_units(
    columns: Mapping[str, Column], units: Mapping[str, str], buses: Mapping[str, Bus], place: str
) -> list[str]:
    """What was done to make factors, in words."""
    readings: dict[str, list[str]] = {}
    for profile, column in columns.items():
        if units[profile] == "percent":
            reading = "per cent"
        elif units[profile] not in SIZES_KW:
            continue
        elif profile in buses:
            reading = "the power of its bus, whose kvar keep their ratio to it"
        else:
            reading = "power. At its peak in the file, a bus has its stated load and a unit its rating"
        if repr(column.name) not in readings.setdefault(reading, []):
            readings[reading].append(repr(column.name))
    return [
        f"{place}: {listed(names)} {'is' if len(names) == 1 else 'are each'} read as {reading}."
        for reading, names in readings.items()
    ]
