"""Sentences about a day."""

from collections.abc import Sequence
from itertools import groupby

from gridreconf.days.result import Day
from gridreconf.model import text
from gridreconf.search.ranking import severity
from gridreconf.studies.figures import DG_USED, LOAD, LOSSES, Tile
from gridreconf.studies.limits import limits_checked
from gridreconf.switching import Plan

TITLES = {"present": "As now", "fixed": "Best fixed", "schedule": "Schedule"}
_MOST_BREACHES_NAMED = 12


def spans(day: Day, chosen: Sequence[int]) -> str:
    """Such as '03:00 and 07:00 to 09:00', by the times at which the periods begin."""
    runs = [[at for _, at in run] for _, run in groupby(enumerate(chosen), lambda pair: pair[1] - pair[0])]
    times = [dict.fromkeys((day.periods[run[0]].time, day.periods[run[-1]].time)) for run in runs]
    return text.listed([" to ".join(each) for each in times], 6)


def verdict(day: Day) -> str:
    """Whether the day is within limits, and if not, when."""
    broken = [at for at, period in enumerate(day.periods) if not period.feasible]
    if broken:
        return f"Outside limits in {text.counted(len(broken), 'period')}: {spans(day, broken)}."
    tight = [at for at, period in enumerate(day.periods) if period.violations]
    margin, limits = f"the {day.scenario.margin_pct:g}% margin", limits_checked(day.scenario)
    within = f"Within {limits}"
    if day.periods[0].dead:
        within = f"{text.number(day.unserved_kwh, 0, 'kWh')} is not supplied. The rest is within {limits}"
    if tight:
        when = f"{text.counted(len(tight), 'period')}: {spans(day, tight)}"
        return f"{within}, but short of {margin} in {when}."
    return f"{within} in every period{f', with {margin}' * bool(day.scenario.margin_pct)}."


def breach(day: Day, at: int) -> str:
    """The limit that a period breaks most, and how many others; empty if it breaks none."""
    broken = day.periods[at].violations
    if not broken:
        return ""
    worst = max(broken, key=severity)
    return worst.message + f" {text.counted(len(broken) - 1, 'more violation')}." * (len(broken) > 1)


def breach_notes(day: Day, *, eased: bool = False) -> list[str]:
    """The periods that break a limit, each with its worst. `eased` says that every such limit gave way."""
    broken = [at for at, period in enumerate(day.periods) if period.violations]
    if not broken:
        return []
    what = {"present": "", "fixed": "single configuration", "schedule": "schedule"}[day.kind]
    aim = "holds the margin" if day.feasible else "is within limits"
    notes = [f"No {what} was found that {aim} all day."] if what and not eased else []
    notes += [f"{day.periods[at].time}: {breach(day, at)}" for at in broken[:_MOST_BREACHES_NAMED]]
    if rest := broken[_MOST_BREACHES_NAMED:]:
        notes.append(f"Limits also break at {spans(day, rest)}.")
    return notes


def fault_notes(day: Day) -> list[str]:
    """What holds from the start after a fault or an outage, and no change of the day repeats."""
    scenario = day.scenario
    isolating = text.listed(scenario.network.in_order(scenario.isolation.switches - scenario.open), 40)
    notes = [f"The fault is taken as isolated from the start, with {isolating} open."] if isolating else []
    for bus in sorted(day.periods[0].scenario.units_off - scenario.units_off):
        notes.append(f"The unit at bus {bus} is held off, since it cannot carry its island all day.")
    if scenario.faults:
        notes += _first_period_notes(day)
    return notes


def _first_period_notes(day: Day) -> list[str]:
    """After a fault: the units that no order starts."""
    first = day.periods[0].flow()
    running = [] if day.change_at(0) else [each for each in first.generators if each.state == "islanded"]
    return [
        f"The unit at bus {each.unit.bus} is taken to feed its island from the start." for each in running
    ]


def orders_summary(plans: Sequence[Plan]) -> str:
    """Whether the checks of a day's switching orders flag any step."""
    if not plans:
        return "No switch has to be operated."
    flagged = sum(plan.flagged for plan in plans)
    found = f"{text.counted(flagged, 'step')} flagged" if flagged else "no step flagged"
    return f"{text.counted(len(plans), 'switching order')} checked; {found}."


def caption(day: Day, at: int) -> str:
    """A heading with the time, and under it what happens then. It ends without a full stop."""
    period, change = day.periods[at], day.change_at(at)
    powers = [f"Load {text.kw(period.load_kw)}", f"losses {text.kw(period.loss_kw)}"]
    powers[1:1] = [f"generation {text.kw(period.generation_kw)}"] * bool(day.scenario.generators)
    missed = f". {breach(day, at).rstrip('.')}" if period.feasible and period.violations else ""
    happening = change.sentence.removesuffix(".") if change else ", ".join(powers)
    return f"{period.time} · {TITLES[day.kind]}\n{happening}{missed}"


def tiles(day: Day, at: int) -> tuple[Tile, ...]:
    """The clock and a period's few large figures."""
    period, so_far = day.periods[at], day.periods[: at + 1]
    date, _, clock = period.time.removesuffix(" again").rpartition(" ")
    lost_kwh = text.number(sum(each.hours * each.loss_kw for each in so_far), 0, "kWh")
    operations = sum(change.operations for change in day.changes if change.at <= at)
    generation = Tile(DG_USED.name, text.kw(period.generation_kw), f"{text.kw(period.unused_dg_kw)} unused")
    return (
        Tile("Time", clock, date),
        Tile(LOAD.name, text.kw(period.load_kw)),
        *[generation] * bool(day.scenario.generators),
        Tile(LOSSES.name, text.kw(period.loss_kw), f"{lost_kwh} so far"),
        Tile("Operations", f"{operations:,}", f"so far, of {day.operations:,}"),
    )
