"""The profiles of a table, for one scenario and one day."""

import contextlib
import dataclasses
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from gridreconf.formats.options import AS_IN_FILE, ReadOptions
from gridreconf.formats.profiles.columns import ENERGIES_KWH, Column, ProfileQuestion, ProfileUnit
from gridreconf.formats.profiles.following import following, named_profiles
from gridreconf.formats.profiles.sizes import (
    ask_for_the_unit,
    on_units,
    require_a_shape,
    size_of,
    unit_of,
    without_standby,
)
from gridreconf.formats.profiles.stamps import day_name, parsed_date
from gridreconf.formats.profiles.table import ProfileTable
from gridreconf.formats.profiles.times import timeline
from gridreconf.model import Bus, InputError, Profiles, Scenario
from gridreconf.model.checks import require_choice
from gridreconf.model.profiles import DEFAULT_PROFILE, MOST_PERIODS, require_periods
from gridreconf.model.text import counted, listed
from gridreconf.paths import resource

SPECIAL_DAYS = {"peak": "the day of peak load", "generation": "the day of most generation"}
_SHORTEST_DAY_H = 22.5  # One on which the clocks go forward has 23.
_MOST_KEPT = 20  # Up to so many columns that nothing follows yet are kept too, if they leave no doubt.


class ProfileReading(NamedTuple):
    """Profiles, and what was taken for granted to make them, one sentence each."""

    profiles: Profiles
    assumptions: tuple[str, ...]


@cache
def typical_profiles() -> Profiles:
    """The bundled shapes of a summer weekday. They are illustrative, and measured nowhere."""
    profiles = read_profiles(resource("profiles", "typical.csv")).profiles
    return dataclasses.replace(profiles, title="Typical shapes (illustrative)")


def read_profiles(
    path: str | Path,
    options: ReadOptions = AS_IN_FILE,
    unit: ProfileUnit | None = None,
    sheet: str | None = None,
) -> ProfileReading:
    """Every column and row of a table, whatever may follow them."""
    table = ProfileTable(path, options, sheet)
    require_periods(len(table.stamps))
    columns = {each.name: table.find(each.name) or each for each in table.columns}
    sizes, _, on_sizes = _sizes(table, columns, {}, unit)
    profiles, on_times = _profiles(table, _factors(table, columns, sizes, range(len(table.stamps))), None)
    _require_even_steps(table, columns, profiles)
    return ProfileReading(profiles, (*table.remarks, *on_times, *on_sizes))


def with_profile_table(
    scenario: Scenario,
    table: ProfileTable,
    unit: ProfileUnit | None = None,
    columns: Mapping[str, str] | None = None,
    day: str | None = None,
) -> tuple[Scenario, tuple[str, ...]]:
    """The scenario following the table, and what was taken for granted.

    `unit` is that of the columns which state none, and `columns` maps profiles to headers or letters.
    `day` is one of the table's, or of `SPECIAL_DAYS`. Without it, the whole table is read.
    """
    scenario, used, buses, remarks = following(table, scenario, columns or {})
    sizes, factors, on_sizes = _sizes(table, used, buses, unit)
    chosen = _chosen_day(table, day, _special_days(table, scenario, list(used), factors))
    periods = table.days[chosen] if chosen else range(len(table.stamps))
    read, taken = _factors(table, used, sizes, periods), set(used.values())
    for name in {each.profile.casefold() for each in scenario.generators} & read.keys() - {DEFAULT_PROFILE}:
        if without_standby(read[name]) != read[name]:
            read[name] = without_standby(read[name])
            remarks.append(f"{table.place}: the small negative values of '{used[name].name}' count as 0.")
    unused = [each for each in table.columns if each not in taken]
    for column in unused if len(unused) <= _MOST_KEPT else ():
        if (name := column.name.casefold()) not in (*read, DEFAULT_PROFILE):
            with contextlib.suppress(InputError):
                read |= _factors(table, {name: column}, _sizes(table, {name: column}, {}, unit)[0], periods)
    if unused:
        names = listed([repr(each.name) for each in unused])
        remarks.append(f"{table.place}: nothing follows {names} (--profile-column).")
    if day in SPECIAL_DAYS:
        remarks.append(f"{table.place}: {SPECIAL_DAYS[day]} is {chosen}.")
    spelled = {
        name.casefold(): name for name in (*named_profiles(scenario), *(each.name for each in table.columns))
    }
    profiles, on_times = _profiles(table, {spelled.get(name, name): read[name] for name in read}, chosen)
    _require_even_steps(table, used, profiles)
    return scenario.replace(profiles=profiles), (*table.remarks, *on_times, *remarks, *on_sizes)


def _profiles(
    table: ProfileTable, factors: Mapping[str, tuple[float, ...]], day: str | None
) -> tuple[Profiles, list[str]]:
    stamps = [table.stamps[at] for at in table.days[day]] if day else table.stamps
    times, hours, remarks = timeline(stamps, table.dates, table.place, table.usual_hours())
    if day and sum(hours) < _SHORTEST_DAY_H:
        remarks.append(_on_a_short_day(table, day, times[0], sum(hours)))
    title = f"{table.place}, {day}" if day else table.place
    try:
        return Profiles(tuple(times), tuple(hours), tuple(factors), tuple(factors.values()), title), remarks
    except InputError as error:
        raise InputError(f"{table.place}: {error}") from None


def _on_a_short_day(table: ProfileTable, day: str, start: str, hours: float) -> str:
    """A table may begin or end within a day. Any other day that is short has a gap."""
    short = f"{table.place}: {day} has only {hours:g} hours, from {start}."
    if day in list(table.days)[1:-1]:
        raise InputError(f"{short} Add the missing rows, with 0 if there is nothing then.")
    return short


def _require_even_steps(table: ProfileTable, used: Mapping[str, Column], profiles: Profiles) -> None:
    """Energy has the shape of power only where all periods are as long."""
    energy = next((each for each in used.values() if each.unit in ENERGIES_KWH), None)
    if energy and not np.allclose(profiles.hours, table.usual_hours()):
        raise InputError(
            f"{table.place}: '{energy.header}' is energy, and the periods differ in length. Give power."
        )


def _sizes(
    table: ProfileTable, used: Mapping[str, Column], buses: Mapping[str, Bus], stated: str | None
) -> tuple[list[float], NDArray[np.float64], list[str]]:
    """What each column is divided by, the factors of every period, and that in words."""
    require_choice("The profiles' unit", stated or "factor", get_args(ProfileUnit))
    values, marked = table.survey(list(used.values()))
    peaks = dict(zip(used, np.maximum(values.max(axis=0), -values.min(axis=0)).tolist(), strict=True))

    def units_if(answer: str | None) -> dict[str, str]:
        suspect = table.speaks_of_power
        return {
            name: unit_of(column, peaks[name], is_marked, answer, bus=buses.get(name), is_suspect=suspect)
            or ""
            for (name, column), is_marked in zip(used.items(), marked, strict=True)
        }

    units, unaided = units_if(stated), units_if(None)
    if stated == "percent" and not all(unaided.values()):  # Beside 90, a peak of 0.9 is still a factor.
        units |= {name: unit for name, unit in unaided.items() if unit and name not in buses}
    if doubtful := [name for name in used if not units[name]]:
        peak = max(peaks[name] for name in doubtful)
        raise ask_for_the_unit(list(dict.fromkeys(map(used.__getitem__, doubtful))), peak, table.place)
    for at, (name, column) in enumerate(used.items()):
        require_a_shape(column, units[name], values[:, at], table.place, is_load=name == DEFAULT_PROFILE)
    hours = table.usual_hours() if ENERGIES_KWH.keys() & units.values() else 1.0
    sizes = [
        size_of(used[name], units[name], peaks[name], buses.get(name), hours, table.place) for name in used
    ]
    with np.errstate(all="ignore"):
        values /= sizes
    return sizes, values, on_units(used, units, buses, table.place)


def _factors(
    table: ProfileTable, used: Mapping[str, Column], sizes: Sequence[float], periods: Sequence[int]
) -> dict[str, tuple[float, ...]]:
    columns = zip(used, table.values(list(used.values()), periods), sizes, strict=True)
    return {name: tuple(value / size for value in values) for name, values, size in columns}


def _special_days(
    table: ProfileTable, scenario: Scenario, names: Sequence[str], factors: NDArray[np.float64]
) -> dict[str, str]:
    """The day with the highest load of any period, and that on which the units have most energy."""
    loads_kw, units_kw = defaultdict[str, float](float), defaultdict[str, float](float)
    for bus in scenario.network.buses:
        loads_kw[bus.profile.casefold() or DEFAULT_PROFILE] += bus.p_kw
    for unit in scenario.generators:
        units_kw[unit.profile.casefold()] += unit.available_kw
    found, longest = {}, max(map(len, table.days.values()))
    days = {day: periods for day, periods in table.days.items() if len(periods) > 1 or longest == 1}
    for word, sizes_kw, measure in (("peak", loads_kw, np.max), ("generation", units_kw, np.sum)):
        weights = np.array([sizes_kw[name] for name in names], float)
        if weights.any():
            with np.errstate(all="ignore"):
                total_kw = factors @ weights
                merits = {day: float(measure(total_kw[periods])) for day, periods in days.items()}
            found[word] = max(merits, key=merits.__getitem__)
    return found


def _chosen_day(table: ProfileTable, day: str | None, special: Mapping[str, str]) -> str | None:
    """The name of the day that is asked for; None for the whole table."""
    days = list(table.days)
    if day is None and len(table.stamps) <= MOST_PERIODS:
        return None
    offers = [f"--profile-day {word} ({SPECIAL_DAYS[word]}, {name})" for word, name in special.items()]
    remedy = f"Choose {', '.join(offers)}{' or ' * bool(offers)}any day, as in --profile-day '{days[0]}'."
    extent = f"{counted(len(days), 'day')}, from {days[0]} to {days[-1]}"
    if day is None:
        question = (
            f"{table.place} has {extent}: {len(table.stamps):,} periods; the limit is {MOST_PERIODS:,}."
        )
        raise ProfileQuestion("day", question, remedy)
    if day in SPECIAL_DAYS and day not in special:
        who = "bus" if day == "peak" else "unit"
        raise ProfileQuestion(
            "day", f"No {who} follows a profile, so {SPECIAL_DAYS[day]} is not known.", remedy
        )
    for name in (special.get(day), day, f"day {day}", *_days_typed(table, day)):
        if name in table.days:
            return str(name)
    raise ProfileQuestion("day", f"{table.place} has no day {day[:40]!r}. It has {extent}.", remedy)


def _days_typed(table: ProfileTable, typed: str) -> list[str]:
    """The table's one day that is written so, or that the text can mean. It need not give the year."""
    found = [text for text in table.dates if text == typed.lower()] or [
        text
        for text, day in table.dates.items()
        if not typed.isdecimal() and day in (parsed_date(typed, order, day.year) for order in ("dmy", "mdy"))
    ]
    names = {day_name(text, table.dates[text]) for text in found}
    return list(names) if len(names) == 1 else []
