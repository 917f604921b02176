"""Who has supply after an outage. That is settled before the search, whose configurations all keep to it."""

import threading
from collections.abc import Callable, Sequence
from functools import cmp_to_key, partial

from gridreconf import search
from gridreconf.days.result import Day, Period, as_switched, followed
from gridreconf.model import Scenario, SearchOptions
from gridreconf.powerflow import power_flow
from gridreconf.search.ranking import Score, compare, severity, weights_of

_MOST_PERIODS_TRIED = 3  # as the one for which the ties are chosen


def best_without_islands(instant: Scenario, seed: int, enough: Callable[[], bool]) -> frozenset[str]:
    """The open switches that a quick search finds before it is `enough`, with every island unit left out."""
    connected = tuple(unit for unit in instant.generators if unit.mode == "connected")
    return _best(instant.replace(generators=connected), seed, enough)


def _best(
    instant: Scenario, seed: int, enough: Callable[[], bool], may_shed: frozenset[str] = frozenset()
) -> frozenset[str]:
    stop, options = threading.Event(), SearchOptions(seed=seed, effort="quick")
    solution = search.solve(
        instant, options, stop=stop, checkpoint=lambda: stop.set() if enough() else None, may_shed=may_shed
    )
    return solution.after.scenario.open


def restorations(scenario: Scenario, seed: int, enough: Callable[[], bool]) -> list[Scenario]:
    """The states to search from, with their units held off; none unless an outage has cut load off.

    The first supplies what one configuration can carry all day. There is a second if more can be carried
    in the heaviest period, since a schedule may then carry it in the others too. An island that lasts all
    day as it is loses no bus.
    """
    if not scenario.held_open or not (cut_off := Period.solved("", 1.0, scenario).cut_off):
        return []
    assert scenario.profiles is not None
    price = scenario.operation_cost / max(1.0, sum(scenario.profiles.hours))
    priced, present = scenario.replace(operation_cost=price), as_switched(scenario, "fixed", [scenario.open])
    loads_kw = [period.load_kw for period in present.periods]
    period: int | None = loads_kw.index(max(loads_kw))
    tried: dict[int, Day] = {}
    while period is not None and len(tried) < _MOST_PERIODS_TRIED:
        opened = best_without_islands(priced.at(period), seed, enough)
        tried[period] = followed(scenario, "fixed", [opened])
        period = None if enough() else _worst_period(tried[period], set(tried))
    found = dict.fromkeys((*(_state(day).open for day in tried.values()), scenario.open))
    may_shed = cut_off & followed(scenario, "fixed", [scenario.open]).periods[0].dead
    lasting = [_shed(priced, opened, may_shed, seed, enough) for opened in found]
    days = [followed(scenario, "fixed", [opened]) for opened in lasting]
    cap = scenario.max_operations
    safe = best_supplied([day for day in days if cap is None or day.operations <= cap] or [present])
    bold = next(iter(tried.values()))
    return (
        [_state(safe), _state(bold)] if standing(bold).unserved < standing(safe).unserved else [_state(safe)]
    )


def standing(day: Day) -> Score:
    """As far as supply goes: the excess over limits and over the margin, and the energy not served."""
    excess = sum(_excess(period) for period in day.periods if not period.feasible)
    unserved = sum(period.hours * period.weighted_unserved_kw for period in day.periods)
    return Score(round(excess, 4), round(sum(map(_excess, day.periods)), 4), round(unserved, 3), 0.0, 0.0, 0)


def best_supplied(days: Sequence[Day]) -> Day:
    """Of equals, the first."""
    order = cmp_to_key(partial(compare, weights=weights_of(days[0].scenario)))
    return min(days, key=lambda day: order(standing(day)))


def _excess(period: Period) -> float:
    return sum(map(severity, period.violations))


def _state(day: Day) -> Scenario:
    first = day.periods[0].scenario
    return day.scenario.replace(open=first.open, units_off=first.units_off)


def _worst_period(day: Day, left_out: set[int]) -> int | None:
    broken = [at for at, period in enumerate(day.periods) if period.violations and at not in left_out]
    return max(broken, key=lambda at: _excess(day.periods[at]), default=None)


def _shed(
    scenario: Scenario,
    opened: frozenset[str],
    may_shed: frozenset[str],
    seed: int,
    enough: Callable[[], bool],
) -> frozenset[str]:
    """Open more switches, until the state holds in every period or leaving more dead does not help."""
    assert scenario.profiles is not None
    instants = [scenario.at(period) for period in range(len(scenario.profiles))]
    units = (unit for each in instants for unit in each.generators if unit.mode == "island")
    powerless = {unit.bus for unit in units if not unit.forms_island}
    firm = scenario.replace(units_off=scenario.units_off | powerless, max_operations=None)
    day, done = as_switched(firm, "fixed", [opened]), set[int]()
    while (period := _worst_period(day, done)) is not None and not enough():
        done.add(period)
        instant = day.periods[period].scenario.replace(locked=scenario.locked | opened)
        fewer = _best(_with_running_islands(instant, may_shed), seed, enough, may_shed)
        if fewer == opened and len(done) >= _MOST_PERIODS_TRIED:
            break
        opened, day = fewer, as_switched(firm, "fixed", [fewer])
    dead = followed(scenario, "fixed", [opened]).periods[0].dead
    moved = map(scenario.network.branch, opened ^ scenario.open)
    return opened ^ {each.id for each in moved if {each.from_bus, each.to_bus} <= dead}


def _with_running_islands(instant: Scenario, may_shed: frozenset[str]) -> Scenario:
    """Without the island units that stand by, or that no switching would let run."""
    units = (each.unit for each in power_flow(instant).generators if each.state not in ("standby", "off"))
    instant = instant.replace(generators=tuple(units))
    able = (
        unit
        for at, unit in enumerate(instant.generators)
        if unit.mode == "connected" or not search.island_obstacle(instant, at, may_shed)
    )
    return instant.replace(generators=tuple(able))
