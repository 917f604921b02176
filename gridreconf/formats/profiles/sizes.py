"""What a column's values are divided by, to make factors."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from gridreconf.formats.profiles.columns import ENERGIES_KWH, SIZES_KW, Column, UnstatedUnitError
from gridreconf.model import Bus, InputError
from gridreconf.model.text import kw, listed

# With no unit, a peak above this may be in per cent or kW. A lower one than that, for one bus, may be in MW.
_LARGEST_FACTOR, _LEAST_PEAK_OF_A_BUS = 2.0, 0.7
_LIKE_ITS_LOAD = (0.6, 1.7)  # A bus's peak between these shares of its stated MW may be that, too.
_LEAST_READINGS = 20  # So many periods' energies do not rise one after another.
_STANDBY_SHARE = 0.02  # Of its peak: what an idle unit may draw.


def unit_of(
    column: Column, peak: float, is_marked: bool, stated: str | None, *, bus: Bus | None, is_suspect: bool
) -> str | None:
    """None if it is in doubt. `is_marked` tells of per-cent signs, and `stated` is the user's answer.

    `bus` is the one that the column is named for, and `is_suspect` tells of a title that speaks of power.
    """
    if is_marked or column.unit == "percent":
        return stated if 0 < peak <= 1 else "percent"  # The cells may have lost their format.
    if column.unit or stated:
        return column.unit or stated
    if bus and peak:
        least, most = (share * bus.p_kw / 1000 for share in _LIKE_ITS_LOAD)
        is_suspect |= peak < _LEAST_PEAK_OF_A_BUS or (least < peak < most and peak != 1)
    return None if peak > _LARGEST_FACTOR or is_suspect else "factor"


def require_a_shape(
    column: Column, unit: str, values: NDArray[np.float64], place: str, *, is_load: bool
) -> None:
    """Refuse a meter's running total, and a load that is written as an outflow."""
    if unit in ENERGIES_KWH and len(values) >= _LEAST_READINGS:
        steps = np.diff(values)
        if steps.min() >= 0 and values[-1] > 3 * steps.max() and np.count_nonzero(steps) > len(steps) / 2:
            raise InputError(
                f"{place}: '{column.header}' never falls, so it looks like a meter's running total. Give "
                "each period's energy, or its power in kW."
            )
    if is_load and values.min() < 0 and values.max() <= 0:
        raise InputError(
            f"{place}: '{column.header}' is never above 0, so every load would generate. Change its sign."
        )


def without_standby(factors: tuple[float, ...]) -> tuple[float, ...]:
    """A unit's factors, with 0 where it only draws a little, as an inverter does at night."""
    return tuple(0.0 if -_STANDBY_SHARE < factor < 0 else factor for factor in factors)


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
            if column.unit or column.name.casefold() == profile:
                continue
            reading = "factors (--profile-unit)"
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
