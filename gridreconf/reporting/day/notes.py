"""What the reader has to know about a day, and the orders of its changes."""

import threading
from collections.abc import Iterator, Sequence

from gridreconf.days import Change, Day, Hold
from gridreconf.days.profiled import profiles_of
from gridreconf.formats.profiles import typical_profiles
from gridreconf.model import Proposal, Scenario, SearchOptions, SwitchingLimits, text
from gridreconf.model.profiles import DEFAULT_PROFILE
from gridreconf.reporting.day.wording import breach, spans
from gridreconf.reporting.names import bus_name, bus_names, generators_at, switch_names
from gridreconf.reporting.notes import Remedies, eased_note
from gridreconf.reporting.order import DEFAULT_LIMITS, Plan, reversal, switching_plan, way_back
from gridreconf.studies.work import Progress, report_progress

_MOST_BREACHES_NAMED = 12


def breach_notes(day: Day, remedies: Remedies) -> Iterator[str]:
    """Any limit that gave way, and the periods that break one, each with its worst."""
    if day.gave_way:
        yield eased_note(day.gave_way, remedies)
    broken = [at for at, period in enumerate(day.periods) if period.violations]
    if broken and day.kind != "present" and not day.eased:
        what = "single configuration" if day.kind == "fixed" else "schedule"
        aim = "holds the margin" if day.feasible else "is within limits"
        yield f"No {what} was found that {aim} all day."
    for at in broken[:_MOST_BREACHES_NAMED]:
        yield f"{day.periods[at].time}: {breach(day, at)}"
    if rest := broken[_MOST_BREACHES_NAMED:]:
        yield f"Limits also break at {spans(day, rest)}."


def premises(day: Day) -> Iterator[str]:
    """What the figures take for granted about faults, units and profiles."""
    scenario = day.scenario
    if isolating := scenario.network.in_order(scenario.isolation.switches - scenario.open):
        yield (
            "The fault is taken as isolated from the start, "
            f"with {switch_names(scenario, isolating, 40)} open."
        )
    for bus in sorted(day.periods[0].scenario.units_off - scenario.units_off):
        yield text.sentence(
            f"{generators_at(scenario, {bus})} is held off, since it cannot carry its island all day"
        )
    yield from profile_notes(scenario)


def day_notes(day: Day, remedies: Remedies) -> tuple[str, ...]:
    return *breach_notes(day, remedies), *premises(day)


def profile_notes(scenario: Scenario) -> list[str]:
    """What the reader of a day's figures should know about its profiles."""
    profiles, notes = profiles_of(scenario), []
    if profiles.factors == typical_profiles().factors:
        notes.append("The profiles are illustrative shapes, not measurements of this network.")
    if scenario.measurements:
        notes.append(
            "The measured currents are taken as the load at a profile's factor of 1. If they were read at an "
            "hour with a lower factor, every load here is too low: scale the load up by as much."
        )
    peaks = {
        name.casefold(): max(column) for name, column in zip(profiles.names, profiles.factors, strict=True)
    }
    constant = [bus.id for bus in scenario.network.buses if not bus.profile and (bus.p_kw or bus.q_kvar)]
    if constant and DEFAULT_PROFILE not in peaks:
        notes.append(
            f"The load is constant at {text.counted(len(constant), 'bus')} with no profile, such as "
            f"{bus_name(scenario.network, constant[0])}: there is no column '{DEFAULT_PROFILE}' to follow."
        )
    if above := [
        unit.bus
        for unit in scenario.generators
        if unit.availability * peaks.get(unit.profile.casefold(), 0) > 1
    ]:
        notes.append(
            f"A profile takes a generator above its rating, at {bus_names(scenario.network, above)}."
        )
    return notes


def hold_sentence(hold: Hold) -> str:
    return f"The figures are those at {hold.time}, and the limits are checked for {hold.hours:g} hours on."


def window_words(hold: Hold) -> str:
    """'08:00 to 14:00', or '22:00 to 04:00 next day'."""
    if hold.end is None or hold.hours >= 24:
        return f"{hold.hours:g} hours from {hold.time}"
    days, time = hold.end
    return f"{hold.time} to {time}{' next day' if days else ''}"


def change_plan(
    change: Change, limits: SwitchingLimits = DEFAULT_LIMITS, *, stop: threading.Event | None = None
) -> Plan:
    """A fault is isolated once, before the first period. What must be known in time is in the preface."""
    before, falling, late, units_off = change.outset()
    time, warnings = change.time, []
    for unit, then_kw in falling:
        name = generators_at(before, {unit.bus})
        if change.at:
            warnings.append(
                f"Finish before {time}, while {name} still has "
                f"{text.kw(unit.available_kw)}: it then falls to {text.kw(then_kw)}."
            )
        elif not then_kw:
            warnings.append(
                f"First make sure that {name} has stopped: it has no power at "
                f"{time}, so its island is taken to be dead."
            )
    if late:
        warnings.append(
            f"Start early: the steps are checked at the load of {time}, "
            "which breaks a limit with the switches as they were."
        )
    isolated = bool(change.at)
    return switching_plan(
        before, change.then.open, limits, stop=stop, units_off=units_off, isolated=isolated, warnings=warnings
    )


def day_orders(
    day: Day, plans: Sequence[Plan], stop: threading.Event | None = None
) -> tuple[list[tuple[str, Plan]], Plan]:
    """For a switching sheet: each change's order under its time, and the way back after the last period."""
    last, limits = day.periods[-1].scenario, plans[0].limits
    titled = [(f"At {change.time}", plan) for change, plan in zip(day.changes, plans, strict=True)]
    if any(step.isolates for step in plans[0].steps):
        return titled, way_back(Proposal(last, last.open, SearchOptions()), limits, stop=stop)
    return titled, reversal(plans[0].scenario, last, limits, stop)


def day_plans(
    day: Day,
    limits: SwitchingLimits = DEFAULT_LIMITS,
    *,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> list[Plan]:
    """The checked order of each change. Raises Cancelled if stopped."""
    plans = []
    for done, change in enumerate(day.changes):
        report_progress(done / len(day.changes), stop, progress)
        plans.append(change_plan(change, limits, stop=stop))
    return plans
