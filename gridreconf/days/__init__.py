"""A day, not an instant: the present switches, the best fixed ones and the best schedule, period by period.

The search's kernels are loaded, or compiled, by the first call that searches.
"""

import dataclasses
import math
import threading
import time
from collections.abc import Sequence
from typing import NamedTuple

from gridreconf import powerflow, search
from gridreconf.days.profiled import Hold, with_profiles
from gridreconf.days.result import Change, Day, DayKind, Period, followed
from gridreconf.days.supplied import best_supplied, restorations
from gridreconf.model import Scenario, Schedule, SearchOptions
from gridreconf.powerflow.kinds import Violation
from gridreconf.search import assumed
from gridreconf.studies.work import Progress

__all__ = [
    "Answers",
    "Change",
    "Day",
    "Hold",
    "Period",
    "best_day",
    "present_day",
    "recalled",
    "three_answers",
    "warm_up",
    "with_profiles",
]

_DEFAULTS = SearchOptions()
_FIRST_STATE_SHARE = 0.15  # of a time limit, for the search on one instant
_BEFORE_EASING = 0.6  # of a time limit, where voltage limits that are only assumed may have to give way
# The time kept back for the final flows, in multiples of what as many took before.
_FINAL_FLOWS = 1.5


class Answers(NamedTuple):
    """One day, three ways."""

    present: Day
    fixed: Day
    schedule: Day

    def kept(self, options: SearchOptions) -> Schedule:
        """What a scenario file keeps of them."""
        open_sets = tuple(period.scenario.open for period in self.schedule.periods)
        return Schedule(self.schedule.scenario, options, open_sets, self.fixed.periods[0].scenario.open)


def warm_up() -> None:
    """Load the kernels, or compile them on first use."""
    from gridreconf.days.searching import prepare_kernels

    search.warm_up()
    prepare_kernels()


def present_day(scenario: Scenario) -> Day:
    """The present switches through the day. Without profiles of its own, a scenario gets the typical ones."""
    powerflow.warm_up()
    return followed(with_profiles(scenario), "present", [scenario.open])


def best_day(
    scenario: Scenario,
    options: SearchOptions = _DEFAULTS,
    *,
    fixed: bool = False,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> Day:
    """The best schedule, or with `fixed` the best single configuration. Stopped, it gives the best so far."""
    return _searched(scenario, options, ["fixed" if fixed else "schedule"], stop, progress)[0]


def three_answers(
    scenario: Scenario,
    options: SearchOptions = _DEFAULTS,
    *,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> Answers:
    """As now, the best fixed and the best schedule, from one search."""
    return Answers(
        present_day(scenario), *_searched(scenario, options, ["fixed", "schedule"], stop, progress)
    )


def recalled(kept: Schedule) -> Answers:
    """The answers that a scenario file kept, solved afresh."""
    scenario = with_profiles(kept.basis)
    present = present_day(scenario)
    return Answers(
        present, followed(scenario, "fixed", [kept.fixed]), followed(scenario, "schedule", kept.open)
    )


def _searched(
    scenario: Scenario,
    options: SearchOptions,
    kinds: list[DayKind],
    stop: threading.Event | None,
    progress: Progress | None,
) -> list[Day]:
    """As for an instant, an assumed voltage limit that cannot be met gives way to the worst voltage now."""
    scenario = with_profiles(scenario)
    warm_up()
    began, limit_s = time.perf_counter(), options.time_limit_s or math.inf
    stated = scenario.v_min_pu is not None and scenario.v_max_pu is not None
    present = None if stated else followed(scenario, "present", [scenario.open])
    may_ease = bool(present and _broken_assumptions(present))
    days = _days(scenario, options, kinds, limit_s * (_BEFORE_EASING if may_ease else 1), stop, progress)
    failed = {each.kind: broken for each in days if may_ease and (broken := _broken_assumptions(each))}
    if present and failed and not days[-1].stopped:
        eased = assumed.eased(scenario, *(period.flow() for period in present.periods))
        for found in _days(eased, options, list(failed), limit_s * (1 - _BEFORE_EASING), stop, None):
            open_sets = [period.scenario.open for period in found.periods]
            day, gave_way = followed(scenario, found.kind, open_sets), tuple(failed[found.kind])
            days[kinds.index(day.kind)] = dataclasses.replace(
                day, stopped=found.stopped, gave_way=gave_way, eased=found.holds_margin
            )
    return [dataclasses.replace(day, search_seconds=time.perf_counter() - began) for day in days]


def _broken_assumptions(day: Day) -> list[Violation]:
    """Those of the first period that breaks any."""
    each_period = (assumed.broken_assumptions(period.flow()) for period in day.periods if not period.feasible)
    return next(filter(None, each_period), [])


def _days(
    scenario: Scenario,
    options: SearchOptions,
    kinds: list[DayKind],
    limit_s: float,
    stop: threading.Event | None,
    progress: Progress | None,
) -> list[Day]:
    from gridreconf.days.posing import pose
    from gridreconf.days.searching import ScheduleSearch

    assert scenario.profiles is not None
    began, report = time.perf_counter(), progress or (lambda _: None)
    Period.solved("", 1.0, scenario.at(0))
    final_s = _FINAL_FLOWS * (time.perf_counter() - began) * len(scenario.profiles) * len(kinds)
    ends = began + max(limit_s - final_s, limit_s / 2)

    def enough() -> bool:
        return time.perf_counter() > began + _FIRST_STATE_SHARE * limit_s or bool(stop and stop.is_set())

    starts: Sequence[Scenario | None] = restorations(scenario, options.seed, enough) or [None]
    found = []
    for turn, start in enumerate(starts):
        problem, now = pose(scenario, scenario.profiles, options.seed, enough, start), time.perf_counter()
        searching = ScheduleSearch(problem, options, stop)

        def advance(done: float, turn: int = turn) -> None:
            report((turn + done) / len(starts))

        searching.run("schedule" in kinds, now + (ends - now) / (len(starts) - turn), advance)
        found.append([followed(scenario, kind, searching.best(kind == "fixed")) for kind in kinds])
    days = [_dropping_nobody(of_a_kind) for of_a_kind in zip(*found, strict=True)]
    return [dataclasses.replace(day, stopped=bool(stop and stop.is_set())) for day in days]


def _dropping_nobody(days: Sequence[Day]) -> Day:
    """The best supplied of those in which whoever has supply all day now keeps it; or else the present."""
    scenario, kind = days[0].scenario, days[0].kind
    if not any(day.periods[0].dead for day in days):
        return best_supplied(days)
    present = followed(scenario, kind, [scenario.open])
    may_be_dead = frozenset[str]().union(*(period.dead for period in present.periods))
    return best_supplied([day for day in days if day.periods[0].dead <= may_be_dead] or [present])
