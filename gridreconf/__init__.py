"""Distribution network reconfiguration with distributed generation.

    scenario = gridreconf.load().replace(generators=[gridreconf.Generator("51", 2000)])
    solution = gridreconf.solve(scenario)
    print(solution.after.loss_kw, sorted(solution.to_open))

The names in `__all__` are the public API. The subpackages may change between releases.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from gridreconf.model import Branch, Bus, Generator, GridreconfError, Network, Scenario

if TYPE_CHECKING:
    from collections.abc import Iterable
    from os import PathLike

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
    "load",
    "restore",
    "solve",
]


def load(source: str | PathLike[str] | None = None, *, kv: float | None = None) -> Scenario:
    """Read a bundled network by name, a file or a folder of tables; by default the 135-bus system.

    `kv` is the voltage of a table that states none. What the reader assumed or left out is issued
    through `warnings`.
    """
    import os
    import warnings

    from gridreconf.formats import ReadOptions, read

    reading = read(None if source is None else os.fspath(source), ReadOptions(kv=kv))
    for sentence in (*reading.assumptions, *reading.warnings):
        warnings.warn(sentence, stacklevel=2)
    return reading.study.scenario


def flow(scenario: Scenario) -> FlowResult:
    """One power flow of the scenario's present state. If it does not converge, its numbers are NaN."""
    from gridreconf.powerflow import power_flow

    return power_flow(scenario)


def solve(
    scenario: Scenario, *, method: Method = "fast", seed: int = 1, time_limit_s: float | None = None
) -> WordedSolution:
    """Search for the best open switches. Without a time limit, a seed always gives the same answer."""
    from gridreconf import search
    from gridreconf.model import SearchOptions
    from gridreconf.reporting.public import WordedSolution, worded

    return worded(WordedSolution, search.solve(scenario, SearchOptions(method, seed, time_limit_s)))


def day(
    scenario: Scenario,
    profiles: str | PathLike[str] | None = None,
    *,
    fixed: bool = False,
    search: bool = True,
    seed: int = 1,
    time_limit_s: float | None = None,
    profile_unit: ProfileUnit | None = None,
    profile_columns: dict[str, str] | None = None,
    profile_day: str | None = None,
) -> WordedDay:
    """The best schedule; with `fixed`, the best single configuration; without `search`, the present switches.

    `profiles` is a table's file. By default they are the scenario's own, or else illustrative shapes.
    `profile_unit` is that of the columns which state none. `profile_columns` maps profiles to headers, and
    `profile_day` is a date, 'peak' or 'generation'.
    """
    from gridreconf.days import best_day, present_day
    from gridreconf.model import SearchOptions
    from gridreconf.reporting.public import WordedDay, worded

    scenario = _with_profiles(scenario, profiles, profile_unit, profile_columns, profile_day)
    options = SearchOptions(seed=seed, time_limit_s=time_limit_s)
    return worded(WordedDay, best_day(scenario, options, fixed=fixed) if search else present_day(scenario))


def _with_profiles(
    scenario: Scenario,
    path: str | PathLike[str] | None,
    unit: ProfileUnit | None,
    columns: dict[str, str] | None = None,
    day: str | None = None,
) -> Scenario:
    import os
    import warnings

    from gridreconf.formats.profiles import ProfileTable, with_profile_table

    if path is None:
        return scenario
    scenario, assumptions = with_profile_table(scenario, ProfileTable(os.fspath(path)), unit, columns, day)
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

    if max_operations is not None:
        scenario = scenario.replace(max_operations=max_operations)
    if remote_only:
        scenario = scenario.replace(remote_only=True)
    scenario = _with_profiles(scenario, profiles, None)
    first, *later = [scenario] if at is None else Hold(str(at), hours).instants(scenario)
    faults = [faults] if isinstance(faults, str) else faults
    return WordedRestoration.of(restoring.restore(first, faults, also=later, effort=effort))
