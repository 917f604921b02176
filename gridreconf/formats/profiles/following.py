"""Which column each bus and unit follows."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gridreconf.formats.profiles.columns import SIZES_KW, Column, ProfileQuestion
from gridreconf.formats.profiles.table import ProfileTable
from gridreconf.formats.tables.roles import NODE
from gridreconf.formats.tables.sheet import letter
from gridreconf.model import Bus, InputError, Scenario
from gridreconf.model.profiles import DEFAULT_PROFILE
from gridreconf.model.text import counted, listed

_LOAD_WORD = r"(?:load|demanda?|carga|consum(?:o|ption))"
_LOAD = re.compile(rf"(?:(?:total|system|actual)[ _]*)*{_LOAD_WORD}(?:[ _]total)?", re.I)
_BEFORE_A_BUS = re.compile(rf"(?:(?:{NODE}|{_LOAD_WORD}|active|power|pd?|kw|mw|at)(?![a-z])[ _.:#-]*)+", re.I)
# What is plainly not a load: generation, the weather and prices.
_NO_LOAD = re.compile(
    r"solar|(?<![a-z])pv|(?<![a-z])(?:sun|wind|temp)(?:speed|power|farm|erat\w+)?(?![a-z])|e[oó]lic|generat"
    r"|irradi|price|^(?:g[bdr]?\(.\)|[dg][hn]i|t2m|ws10m|int)$",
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
    buses = _named_for_buses(table, scenario, columns)
    if buses:
        scenario = _with_bus_profiles(scenario, {bus.id: _own_profile(bus) for bus in buses.values()})
        columns |= {_own_profile(bus).casefold(): column for column, bus in buses.items()}
        example, bus = next(iter(buses.items()))
        remarks.append(
            f"{table.place}: columns are named for {counted(len(buses), 'bus')}, as '{example.name}' is for "
            f"bus {bus.id}."
        )
    loaded = [bus for bus in scenario.network.buses if bus.p_kw or bus.q_kvar]
    if (
        DEFAULT_PROFILE not in columns
        and not is_load_chosen
        and (buses or not any(b.profile for b in loaded))
    ):
        _require_values(table, of_buses=bool(buses))
        taken = set(columns.values())
        for column in _the_load(table, [each for each in table.columns if each not in taken]):
            columns[DEFAULT_PROFILE] = column
            remarks.append(f"{table.place}: '{column.header}' is the load (--profile-column).")
    if not named_profiles(scenario) and DEFAULT_PROFILE not in columns:
        raise ProfileQuestion(
            "columns",
            f"No bus or unit follows {_headers(table.columns)} of {table.place}, so all periods are alike.",
            f"Name the load's column, as in {_flag(DEFAULT_PROFILE, table.columns)}, or give a unit its "
            f"profile, as in --dg 'BUS:KW:connected:{table.columns[0].name}'.",
        )
    return Following(
        scenario, columns, {_own_profile(bus).casefold(): bus for bus in buses.values()}, remarks
    )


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
    """An example: with a column of power, if there is one."""
    column = next((each for each in columns if each.unit in SIZES_KW), columns[0])
    return f"--profile-column {profile}={letter(column.at)}"


def _chosen_column(table: ProfileTable, text: str) -> Column:
    """A capital letter is taken as a letter first."""
    letters = {letter(each.at): each for each in table.columns}
    if column := letters.get(text) or table.find(text) or letters.get(text.upper()):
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


def _named_for_buses(
    table: ProfileTable, scenario: Scenario, taken: Mapping[str, Column]
) -> dict[Column, Bus]:
    """The columns headed by a bus's id or name, perhaps after words such as 'load' or 'node'."""
    buses = scenario.network.buses
    known = {bus.name.casefold(): bus for bus in buses} | {bus.id.casefold(): bus for bus in buses}
    known.pop("", None)
    found: dict[str, Column] = {}
    strangers, used = [], set(taken.values())
    for column in (each for each in table.columns if each not in used):
        name = column.name.casefold()
        words = _BEFORE_A_BUS.match(name)
        ends = range((words.end() if words else 0) + 1)
        rests = [name[end:] for end in ends if not end or _BEFORE_A_BUS.fullmatch(name[:end])]
        bus = next((known[rest] for rest in rests if rest in known), None)
        if bus is None and rests[-1].isdecimal():
            strangers.append(column)
        elif bus and found.setdefault(bus.id, column) is not column:
            raise InputError(
                f"{table.place}: {_headers([found[bus.id], column])} both name bus {bus.id}. Keep one."
            )
    if found and strangers:
        raise InputError(
            f"{table.place}: the network has no bus for {_headers(strangers)}, so the other columns may be "
            "numbered differently too. Head each with its bus's id."
        )
    if len(found) == 1 == len(table.columns) and not re.search(NODE, table.columns[0].name, re.I):
        return {}  # Such as 'Load 1'.
    return {column: scenario.network.bus(key) for key, column in found.items()}


def _require_values(table: ProfileTable, *, of_buses: bool) -> None:
    """A column that is headed as a load, and has no numbers, is no column to pass over."""
    for column in table.without_values:
        is_of_a_bus = of_buses and _BEFORE_A_BUS.fullmatch(column.name.rstrip("0123456789"))
        if _LOAD.fullmatch(column.bare_name) or (is_of_a_bus and column.name[-1].isdigit()):
            raise InputError(f"{table.place}: '{column.header}' has no numbers. Fill it in, or remove it.")


def _the_load(table: ProfileTable, free: Sequence[Column]) -> list[Column]:
    """The column that the loads follow, if one can. Asks if that could be one among others."""
    possible = [
        each for each in free if re.search(_LOAD_WORD, each.name, re.I) or not _NO_LOAD.search(each.name)
    ]
    named = [each for each in possible if _LOAD.fullmatch(each.bare_name)]
    if len(named) == 1 or len(table.columns) == 1 or not possible:
        return named or possible
    raise ProfileQuestion(
        "columns",
        f"{table.place} has no column '{DEFAULT_PROFILE}'. Is the load one of {_headers(possible)}?",
        f"Name it by its header or letter, as in {_flag(DEFAULT_PROFILE, possible)}, or do without "
        f"them with --profile-column {DEFAULT_PROFILE}=",
    )
