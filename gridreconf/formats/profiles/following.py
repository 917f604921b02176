"""Which column each bus and unit follows."""

import dataclasses
import re
import shlex
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gridreconf.formats.profiles.columns import SIZES_KW, Column, ProfileQuestion
from gridreconf.formats.profiles.table import ProfileTable
from gridreconf.formats.tables.roles import NODE
from gridreconf.formats.tables.sheet import letter, without_zero_decimals
from gridreconf.model import Bus, InputError, Scenario
from gridreconf.model.profiles import DEFAULT_PROFILE
from gridreconf.model.text import counted, listed

_LOAD_WORD = r"(?:load|demanda?|carga|consum(?:o|ption))"
_LOAD = re.compile(rf"(?:(?:total|system|actual)[ _]*)*{_LOAD_WORD}(?:[ _]total)?", re.I)
_OF_A_BUS = rf"(?:{NODE}|{_LOAD_WORD}|active|power|p[dl]?|kw|mw|at)(?![a-z])"
_BEFORE_A_BUS = re.compile(rf"(?:{_OF_A_BUS}[ _.:#-]*)*(?:[bn](?![a-z]))?", re.I)
_REACTIVE = re.compile(r"reactive|qload|[km]varh?\b", re.I)
_SAYS_BUS = re.compile(rf"(?<![a-z]){NODE}(?![a-z])", re.I)
_NO_BEARING = re.compile(r"total.*|sum|.*price.*|temp.*", re.I)
_AFTER_A_BUS = re.compile(rf"(?:[ _.:-]{_OF_A_BUS}){{1,3}}$", re.I)
# What is plainly not a load: generation, the weather and prices.
_NO_LOAD = re.compile(
    r"solar|(?<![a-z])pv|(?<![a-z])(?:sun|wind|temp)(?:speed|power|farm|erat\w+)?(?![a-z])|e[oó]lic|generat"
    r"|irradi|albedo|humidity|pressure|dew point|(?:array|[ad]c system) output|price"
    r"|^(?:(?:g[bdr]?|ir)\(.\)|[dg][hn]i|t2m|w[sd]10m|int|rh|sp)$",
    re.I,
)


class Following(NamedTuple):
    """The scenario with its buses' profiles, each profile's column, and the bus of each that has one."""

    scenario: Scenario
    columns: dict[str, Column]
    buses: dict[str, Bus]
    remarks: list[str]


def without_own_profiles(scenario: Scenario) -> Scenario:
    """The scenario without the profiles that a table gave to single buses."""
    names = {bus.id: "" for bus in scenario.network.buses if bus.profile == _own_profile(bus)}
    return _with_bus_profiles(scenario, names)


def named_profiles(scenario: Scenario) -> list[str]:
    """Those that the buses and units name."""
    names = [bus.profile for bus in scenario.network.buses] + [unit.profile for unit in scenario.generators]
    return list({name.casefold(): name for name in names if name}.values())


def following(table: ProfileTable, scenario: Scenario, chosen: Mapping[str, str]) -> Following:
    """`chosen` maps a profile to a column's header or letter. For the load, '' keeps it constant."""
    scenario, remarks = without_own_profiles(scenario), []
    columns = {name.casefold(): _chosen_column(table, text) for name, text in chosen.items() if text}
    is_load_chosen = DEFAULT_PROFILE in map(str.casefold, chosen)
    for name in named_profiles(scenario) + ([] if is_load_chosen else [DEFAULT_PROFILE]):
        if name.casefold() not in columns and (column := table.find(name)):
            columns[name.casefold()] = column
    _require_named(table, scenario, columns)
    buses = _columns_of_buses(table, scenario, columns)
    if buses:
        scenario = _with_bus_profiles(scenario, {bus.id: _own_profile(bus) for bus in buses})
        columns = {name: column for name, column in columns.items() if not _is_a_bus(name, scenario)}
        columns |= {_own_profile(bus).casefold(): column for bus, column in buses.items()}
        bus, example = next(iter(buses.items()))
        remarks.append(
            f"{table.place}: columns are named for {counted(len(buses), 'bus')}, as '{example.name}' is for "
            f"bus {bus.id}."
        )
    loaded = [bus for bus in scenario.network.buses if bus.p_kw or bus.q_kvar]
    if DEFAULT_PROFILE not in columns and not is_load_chosen:
        taken, left = set(columns.values()), [bus.id for bus in loaded if not bus.profile]
        free = [each for each in table.columns if each not in taken]
        if buses:
            _require_values(table, of_buses=True)
        if buses and not left:
            _ask_about_the_rest(table, free)
        elif buses or len(left) == len(loaded):
            _require_values(table, of_buses=False)
            for column in _the_load(table, free):
                columns[DEFAULT_PROFILE] = column
                remarks.append(f"{table.place}: '{column.header}' is the load (--profile-column).")
        if buses and left and DEFAULT_PROFILE not in columns:
            _ask_if_they_are_buses(table, buses, left)
    if not named_profiles(scenario) and DEFAULT_PROFILE not in columns:
        raise ProfileQuestion(
            "columns",
            f"No bus or unit follows {_headers(table.columns)} of {table.place}, so all periods are alike.",
            f"Name the load's column, as in {_flag(DEFAULT_PROFILE, table.columns)}, or give a unit its "
            f"profile, as in --dg 'BUS:KW:connected:{table.columns[0].name}'.",
        )
    return Following(scenario, columns, {_own_profile(bus).casefold(): bus for bus in buses}, remarks)


def _own_profile(bus: Bus) -> str:
    return f"load at bus {bus.id}"


def _with_bus_profiles(scenario: Scenario, names: Mapping[str, str]) -> Scenario:
    if not names:
        return scenario
    buses = tuple(
        dataclasses.replace(bus, profile=names[bus.id]) if bus.id in names else bus
        for bus in scenario.network.buses
    )
    return scenario.replace(network=dataclasses.replace(scenario.network, buses=buses))


def _headers(columns: Sequence[Column]) -> str:
    return listed([f"'{each.header[:40]}'" for each in columns])


def _flag(profile: str, columns: Sequence[Column]) -> str:
    """An example: with a column that speaks of the profile, or else of power, if there is one."""
    words = _LOAD_WORD if profile == DEFAULT_PROFILE else re.escape(profile)
    column = max(columns, key=lambda each: (bool(re.search(words, each.name, re.I)), each.unit in SIZES_KW))
    return f"--profile-column {shlex.quote(f'{profile}={letter(column.at)}')}"


def _chosen_column(table: ProfileTable, text: str) -> Column:
    """A capital letter is taken as a letter first."""
    letters = {letter(each.at): each for each in table.columns}
    may_be_a_letter = text.casefold() not in map(str.casefold, table.headers)
    column = letters.get(text) or table.find(text) or (letters.get(text.upper()) if may_be_a_letter else None)
    if column:
        return column
    raise InputError(
        f"{table.place} has no column of numbers {text!r}. Choose from: {_headers(table.columns)}."
    )


def _require_named(table: ProfileTable, scenario: Scenario, columns: Mapping[str, Column]) -> None:
    for name in (name for name in named_profiles(scenario) if name.casefold() not in columns):
        free = [each for each in table.columns if each not in columns.values()]
        rows = enumerate(scenario.network.buses, 1)
        who = [f"bus {bus.id} (row {row} of the buses)" for row, bus in rows if bus.profile == name]
        who += [f"the unit at bus {unit.bus}" for unit in scenario.generators if unit.profile == name]
        raise ProfileQuestion(
            "columns",
            f"There is no profile '{name}' in {table.place}, for {listed(who, 2)}.",
            f"Choose from {_headers(table.columns)}, as in {_flag(name, free or table.columns)}.",
        )


def _ids_in(name: str) -> list[str]:
    """What in a header could be a bus's id or name, beside words such as 'load'. The barest is last."""
    found = []
    for whole in (name.casefold(), _AFTER_A_BUS.sub("", name.casefold())):
        words = _BEFORE_A_BUS.match(whole)
        ends = range((words.end() if words else 0) + 1)
        found += [whole[end:] for end in ends if _BEFORE_A_BUS.fullmatch(whole[:end])]
    return [*found, re.sub(r"^0+(?=\d+$)", "", without_zero_decimals(found[-1]))]


def _is_a_bus(profile: str, scenario: Scenario) -> bool:
    """Whether the user has given a bus in place of a profile's name, as in 'bus 7'."""
    return profile.startswith("bus ") and profile not in map(str.casefold, named_profiles(scenario))


def _columns_of_buses(
    table: ProfileTable, scenario: Scenario, taken: Mapping[str, Column]
) -> dict[Bus, Column]:
    """The columns that were chosen for single buses, or else those that are headed by one."""
    buses = scenario.network.buses
    known = {bus.name.casefold(): bus for bus in buses} | {bus.id.casefold(): bus for bus in buses}
    known.pop("", None)
    found: dict[Bus, Column] = {}
    for profile in (name for name in taken if _is_a_bus(name, scenario)):
        if (bus := known.get(profile.removeprefix("bus "))) is None:
            raise InputError(f"The network has no {profile}. Correct --profile-column.")
        found[bus] = taken[profile]
    load = taken.get(DEFAULT_PROFILE)
    if found or (load and _ids_in(load.name)[-1].isdecimal()):  # Then the numbers are those of zones or such.
        return found
    strangers, used = [], set(taken.values())
    for column in (each for each in table.columns if each not in used):
        ids = _ids_in(column.name)
        bus = next((known[key] for key in ids if key in known), None)
        if bus is None and ids[-1].isdecimal():
            strangers.append(column)
        elif bus and found.setdefault(bus, column) is not column:
            raise InputError(
                f"{table.place}: {_headers([found[bus], column])} both name bus {bus.id}. Keep one."
            )
    if found and strangers:
        raise ProfileQuestion(
            "columns",
            f"{table.place}: the network has no bus for {_headers(strangers)}, so the other columns may be "
            "numbered differently too.",
            "Head each with its bus's id, or let all loads follow one, as in "
            f"{_flag(DEFAULT_PROFILE, list(found.values()))}.",
        )
    if len(found) == 1 == len(table.columns) and not _SAYS_BUS.search(table.columns[0].name):
        return {}  # Such as 'Load 1'.
    return found


def _ask_about_the_rest(table: ProfileTable, free: Sequence[Column]) -> None:
    """Every load has its column. Any other may hold their kvar, or what a bus generates."""
    if rest := [each for each in free if not _NO_BEARING.fullmatch(each.bare_name)]:
        raise ProfileQuestion(
            "columns",
            f"{table.place} has a column for each bus with load, and nothing follows {_headers(rest)}. A "
            "bus's kvar can only keep their ratio to its kW.",
            f"Let a unit follow one, or go on without them with --profile-column {DEFAULT_PROFILE}=",
        )


def _ask_if_they_are_buses(table: ProfileTable, buses: Mapping[Bus, Column], left: Sequence[str]) -> None:
    """'Load 1' and 'Load 2' may be kinds of load, or 'P1' and 'P2' phases, if other buses have no column."""
    numbered = [each for each in buses.values() if _ids_in(each.name)[-1].isdecimal()]
    if vague := [each for each in numbered if not _SAYS_BUS.search(each.name)]:
        raise ProfileQuestion(
            "columns",
            f"{table.place}: {_headers(vague)} may be named for buses, but bus {listed(left)} has no column.",
            f"Let all loads follow one, as in {_flag(DEFAULT_PROFILE, vague)}, or keep those without one "
            f"constant with --profile-column {DEFAULT_PROFILE}=",
        )


def _require_values(table: ProfileTable, *, of_buses: bool) -> None:
    """A column that is headed as a load, and has no numbers, is no column to pass over."""
    for column in table.without_values:
        if _ids_in(column.name)[-1].isdecimal() if of_buses else _LOAD.fullmatch(column.bare_name):
            raise InputError(f"{table.place}: '{column.header}' has no numbers. Fill it in, or remove it.")


def _the_load(table: ProfileTable, free: Sequence[Column]) -> list[Column]:
    """The column that the loads follow, if one can. Asks if that could be one among others."""
    possible = [
        each for each in free if re.search(_LOAD_WORD, each.name, re.I) or not _NO_LOAD.search(each.name)
    ]
    possible = [each for each in possible if not _REACTIVE.search(each.header)] or possible
    if table.find("G(i)") and table.find("H_sun"):  # In PVGIS's files, P is the panels' power.
        possible = [each for each in possible if each.name != "P"]
    named = [each for each in possible if _LOAD.fullmatch(each.bare_name)]
    if len(named) == 1 or len(table.columns) == 1 or not possible:
        return named or possible
    raise ProfileQuestion(
        "columns",
        f"{table.place} has no column '{DEFAULT_PROFILE}'. Is the load one of {_headers(possible)}?",
        f"Name it by its header or letter, as in {_flag(DEFAULT_PROFILE, possible)}, or do without "
        f"them with --profile-column {DEFAULT_PROFILE}=",
    )
