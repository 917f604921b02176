"""Sentences about a day."""

from collections.abc import Sequence
from itertools import groupby

from gridreconf.days.result import Change, Day
from gridreconf.model import text
from gridreconf.reporting.day.reasons import change_reason, period_words
from gridreconf.reporting.figures import DG_USED, LOAD, LOSSES, NOTICED_KW, Tile
from gridreconf.reporting.limits import limits_checked
from gridreconf.reporting.names import switch_names
from gridreconf.reporting.order import Plan
from gridreconf.search.ranking import severity

PURPOSE = "The day’s schedule"
TITLES = {"present": "As now", "fixed": "Best fixed", "schedule": "Schedule"}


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
    return (
        f"{within} in every period, with {margin}."
        if day.scenario.margin_pct
        else f"{within} in every period."
    )


def saving(present: Day, day: Day) -> str:
    """Such as 'Losses fall by 337 kWh (11.8%), in 8 operations.' Empty where the two do not compare."""
    saved_kwh, used_kwh = present.loss_kwh - day.loss_kwh, present.unused_dg_kwh - day.unused_dg_kwh
    if not (
        abs(day.unserved_kwh - present.unserved_kwh) < NOTICED_KW and present.loss_kwh > 0 and day.converged
    ):
        return ""
    if not day.operations:
        return "No switch has to be operated."
    digits = int(present.loss_kwh < 1000)
    size = f"{text.number(abs(saved_kwh), digits, 'kWh')} ({abs(saved_kwh) / present.loss_kwh:.1%})"
    clauses = [f"losses {'fall' if saved_kwh >= 0 else 'rise'} by {size}"]
    if abs(used_kwh) >= NOTICED_KW:
        energy = text.number(abs(used_kwh), digits, "kWh")
        clauses.insert(0, f"generators supply {energy} {'more' if used_kwh > 0 else 'less'}")
    return text.sentence(f"{' and '.join(clauses)}, in {text.counted(day.operations, 'operation')}")


def breach(day: Day, at: int) -> str:
    """The limit that a period breaks most, and how many others; empty if it breaks none."""
    broken = day.periods[at].violations
    if not broken:
        return ""
    worst = max(broken, key=severity).message
    return f"{worst} {text.counted(len(broken) - 1, 'more violation')}." if len(broken) > 1 else worst


def change_sentence(change: Change) -> str:
    """Such as 'Close switches 7 and 9; open switch 14.'"""
    if not change.operations:
        return "Isolate the fault." if change.isolates else "Only generators start or stop."
    moves = (("close", change.to_close), ("open", change.to_open))
    return text.sentence(
        "; ".join(f"{verb} {switch_names(change.last, ids, 12)}" for verb, ids in moves if ids)
    )


def orders_summary(plans: Sequence[Plan]) -> str:
    """Whether the checks of a day's switching orders flag any step."""
    if not plans:
        return "No switch has to be operated."
    flagged = sum(plan.flagged for plan in plans)
    found = f"{text.counted(flagged, 'step')} flagged" if flagged else "no step flagged"
    return f"{text.counted(len(plans), 'switching order')} checked; {found}."


def caption(day: Day, at: int) -> str:
    """A heading with the time, and under it what happens then and why. Where switches move, it runs flows."""
    period, change = day.periods[at], day.change_at(at)
    words = change_reason(day, change) if change else period_words(day, at)
    missed = f" {breach(day, at)}" if period.feasible and period.violations else ""
    return f"{period.time} · {TITLES[day.kind]}\n{words}{missed}"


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
        *([generation] if day.scenario.generators else []),
        Tile(LOSSES.name, text.kw(period.loss_kw), f"{lost_kwh} so far"),
        Tile("Operations", f"{operations:,}", f"so far, of {day.operations:,}"),
    )
