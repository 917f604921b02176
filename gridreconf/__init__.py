"""Distribution network reconfiguration with distributed generation.

    scenario = gridreconf.load().replace(generators=[gridreconf.Generator("51", 2000)])
    solution = gridreconf.solve(scenario)
    print(solution.after.loss_kw, sorted(solution.to_open))

The names in `__all__` are the public API. The subpackages may change between releases.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, TypedDict, Unpack

from gridreconf.model import Branch, Bus, Generator, GridreconfError, Network, Scenario

if TYPE_CHECKING:
    from collections.abc import Iterable
    from os import PathLike

    from gridreconf.days import Hold
    from gridreconf.formats.profiles import ProfileUnit
    from gridreconf.model.options import Effort, Method
    from gridreconf.powerflow import FlowResult
    from gridreconf.reporting.public import WordedDay, WordedRestoration, WordedSolution

__version__ = "0.1.0"
__all__ = [
    "Branch",
    "Bus",
    "Generator",
    "GridreconfError",
    "Network",
    "Scenario",
    "day",
    "flow",
    "isolate",
    "load",
    "restore",
    "solve",
    "with_state",
]


class _ProfileReading(TypedDict, total=False):
    """How to read a table of profiles."""

    profile_unit: ProfileUnit | None
    profile_columns: dict[str, str] | None
    profile_day: str | None
    profile_sheet: str | None
    profile_step: float | None
    decimal: Literal[".", ","] | None
    encoding: str | None


def load(
    source: str | PathLike[str] | None = None,
    *,
    kv: float | None = None,
    state: str | PathLike[str] | None = None,
) -> Scenario:
    """Read a bundled network by name, a file or a folder of tables; by default the 135-bus system.

    `kv` is the voltage of a table that states none, and `state` a table for `with_state`. What the reader
    assumed or left out is issued through `warnings`.
    """
    import os
    import warnings

    from gridreconf.formats import ReadOptions, read

    reading = read(None if source is None else os.fspath(source), ReadOptions(kv=kv))
    for sentence in (*reading.assumptions, *reading.warnings):
        warnings.warn(sentence, stacklevel=2)
    return reading.study.scenario if state is None else with_state(reading.study.scenario, state)


def with_state(scenario: Scenario, state: str | PathLike[str]) -> Scenario:
    """The scenario with the switch states of that table, and with its loads scaled to the table's currents.

    The factors are in the new scenario's `measurements`. What is doubtful is issued through `warnings`.
    """
    import warnings
    from pathlib import Path

    from gridreconf.formats.state import read_state
    from gridreconf.reporting.state import change_warnings
    from gridreconf.studies import present

    change = present.with_state(scenario, read_state(Path(state), scenario.network))
    for sentence in change_warnings(change):
        warnings.warn(sentence, stacklevel=2)
    return change.after


def flow(scenario: Scenario) -> FlowResult:
    """One power flow of the scenario's present state. If it does not converge, its numbers are NaN."""
    from gridreconf.powerflow import power_flow

    return power_flow(scenario)


def solve(
    scenario: Scenario,
    *,
    method: Method = "fast",
    seed: int = 1,
    time_limit_s: float | None = None,
    feeders: Iterable[str] = (),
) -> WordedSolution:
    """Search for the best open switches. Without a time limit, a seed always gives the same answer.

    With `feeders`, which are named by buses on them, only their switches and ties move.
    """
    from gridreconf.model import SearchOptions
    from gridreconf.reporting.public import WordedSolution, worded
    from gridreconf.studies import within

    options = SearchOptions(method, seed, time_limit_s, feeders=_ids(feeders))
    return worded(WordedSolution, within.solve(scenario, options))


def _ids(given: str | Iterable[str]) -> frozenset[str]:
    return frozenset([given] if isinstance(given, str) else given)


def day(
    scenario: Scenario,
    profiles: str | PathLike[str] | None = None,
    *,
    fixed: bool = False,
    search: bool = True,
    seed: int = 1,
    time_limit_s: float | None = None,
    **reading: Unpack[_ProfileReading],
) -> WordedDay:
    """The best schedule; with `fixed`, the best single configuration; without `search`, the present switches.

    `profiles` is a table's file. By default they are the scenario's own, or else illustrative shapes.
    `profile_unit` is that of the columns which state none. `profile_columns` maps profiles to headers, and
    `profile_day` is a date, 'peak' or 'generation'. `profile_sheet`, `profile_step`, `decimal` and `encoding`
    are as the flags of those names.
    """
    from gridreconf.days import best_day, present_day
    from gridreconf.model import SearchOptions
    from gridreconf.reporting.public import WordedDay, worded

    scenario = _with_profiles(scenario, profiles, reading)
    options = SearchOptions(seed=seed, time_limit_s=time_limit_s)
    return worded(WordedDay, best_day(scenario, options, fixed=fixed) if search else present_day(scenario))


def _with_profiles(
    scenario: Scenario, path: str | PathLike[str] | None, reading: _ProfileReading
) -> Scenario:
    import os
    import warnings

    from gridreconf.formats import ReadOptions
    from gridreconf.formats.profiles import ProfileTable, with_profile_table

    for name in reading.keys() - _ProfileReading.__optional_keys__:
        raise TypeError(f"got an unexpected keyword argument {name!r}")
    if path is None:
        return scenario
    options = ReadOptions(decimal=reading.get("decimal"), encoding=reading.get("encoding"))
    table = ProfileTable(os.fspath(path), options, reading.get("profile_sheet"), reading.get("profile_step"))
    table.require_one_sheet()
    scenario, assumptions = with_profile_table(
        scenario,
        table,
        reading.get("profile_unit"),
        reading.get("profile_columns"),
        reading.get("profile_day"),
    )
    for sentence in assumptions:
        warnings.warn(sentence, stacklevel=3)
    return scenario


def restore(
    scenario: Scenario,
    faults: str | Iterable[str] = (),
    *,
    max_operations: int | None = None,
    at: str | None = None,
    hours: float = 4.0,
    profiles: str | PathLike[str] | None = None,
    remote_only: bool = False,
    effort: Effort = "normal",
    **reading: Unpack[_ProfileReading],
) -> WordedRestoration:
    """Isolate the faulted branches, and give the options for restoring supply, the fewest operations first.

    The faults are added to the scenario's own. The cap is by default the scenario's, or else 10.
    With `at`, such as '12:00', it works at that time's load and holds for the next `hours`, by `profiles`
    as in `day`. With `remote_only` the manual switches stay as they are; otherwise, where there are any, the
    answer also has two `stages`. `effort` is how long an answer that is not proven is improved.
    """
    from gridreconf.days import Hold
    from gridreconf.reporting.public import WordedRestoration
    from gridreconf.restoration import restoring

    hold = None if at is None else Hold(str(at), hours)
    first, *later = _instants(_with_profiles(scenario, profiles, reading), max_operations, remote_only, hold)
    return WordedRestoration.of(restoring.restore(first, _ids(faults), also=later, effort=effort))


def isolate(
    scenario: Scenario,
    work: str | Iterable[str],
    *,
    max_operations: int | None = None,
    at: str | None = None,
    hours: float = 4.0,
    until: str | None = None,
    profiles: str | PathLike[str] | None = None,
    remote_only: bool = False,
    effort: Effort = "quick",
    **reading: Unpack[_ProfileReading],
) -> WordedRestoration:
    """Plan work on those branches: the options for moving their load away before they are isolated.

    The arguments and the answer are as for `restore`. `until`, such as '14:00', stands in for `hours`.
    """
    from gridreconf.days import Hold
    from gridreconf.model import InputError
    from gridreconf.reporting.public import WordedRestoration
    from gridreconf.restoration.restoring import plan_work

    if at is None and until is not None:
        raise InputError("The work has an end and no start. Give `at` too, such as '08:00'.")
    hold = None if at is None else Hold.between(str(at), str(until)) if until else Hold(str(at), hours)
    first, *later = _instants(_with_profiles(scenario, profiles, reading), max_operations, remote_only, hold)
    return WordedRestoration.of(plan_work(first, _ids(work), also=later, effort=effort))


def _instants(
    scenario: Scenario,
    max_operations: int | None,
    remote_only: bool,
    hold: Hold | None,
) -> list[Scenario]:
    if max_operations is not None:
        scenario = scenario.replace(max_operations=max_operations)
    if remote_only:
        scenario = scenario.replace(remote_only=True)
    return hold.instants(scenario) if hold else [scenario]
