"""A restoration in words, the same in the window, the text and the report."""

from collections.abc import Sequence
from typing import NamedTuple

from gridreconf.model import Network, Scenario, text
from gridreconf.reporting.figures import LOSSES, LOWEST_VOLTAGE, NOTICED_KW
from gridreconf.reporting.limits import describe
from gridreconf.reporting.names import (
    branch_name,
    bus_names,
    device_names,
    generators_at,
    job_noun,
    job_title,
    load_words,
    switch_names,
)
from gridreconf.reporting.order.notes import isolation_notes
from gridreconf.reporting.restoration import work
from gridreconf.reporting.restoration.reasons import worded_areas
from gridreconf.restoration.result import Restoration, RestorationOption
from gridreconf.restoration.screening import NO_LOAD_KW, Contingency, FaultOutcome
from gridreconf.switching.isolating import isolating_points

MAP_TITLE = "Not restored after a fault"
STAGE_TITLES = ("Stage 1: the control room, now", "Stage 2: a crew, from there")
_MOST_REASONS = 6


class NumberColumn(NamedTuple):
    """A column of numbers in the table of options or of faults."""

    heading: str
    digits: int
    values: list[float]

    def cells(self) -> list[str]:
        return [text.number(each, self.digits) for each in self.values]


def fault_title(found: Restoration) -> str:
    """'Fault on 99', or 'Work on 66'."""
    return job_title(found.isolated.scenario)


def order_titles(stages: Sequence[Restoration]) -> Sequence[str]:
    """A title for each stage's order."""
    if len(stages) > 1:
        return STAGE_TITLES
    return ["Moving load and isolating" if stages[0].planned else "Isolating and restoring"]


def way_back_title(found: Restoration) -> str:
    return f"The way back, after the {'work' if found.planned else 'repair'}"


def sheet_notes(option: RestorationOption) -> list[str]:
    """For a switching sheet: why load goes without supply, and any limit that no switching could keep."""
    reasons = [f"No supply for {each.sentence}" for each in worded_areas(option) if each.load_kw > 0]
    broken = limit_sentences(option)
    return reasons[:_MOST_REASONS] + (broken[:-1] if option.inherited else broken)  # The order has those.


def loss_sentence(found: Restoration) -> str:
    """What isolates the faults, and what is then dead."""
    if found.planned:
        return work.points_sentence(found)
    load = load_words(found.lost_kw, found.lost.customers)
    lost = f"{load} at {text.counted(found.lost_buses, 'bus')} without supply"
    if found.lost.critical_kw:
        lost += f", {text.kw(found.lost.critical_kw)} of it critical"
    lost = lost if found.lost_buses else "every bus supplied"
    one = len(found.isolated.scenario.faults) == 1
    if not found.isolate:
        return f"{'It is' if one else 'They are'} isolated already, with {lost}."
    return f"Opening {_isolating(found)} isolates {'it' if one else 'them'}, and leaves {lost}."


def _isolating(found: Restoration) -> str:
    points = isolating_points(found.isolated.scenario, found.before)
    return device_names(found.before.scenario.network, (each for some in points.values() for each in some))


def outcome_sentence(found: Restoration) -> str:
    """What the best option achieves, and whether that is proven."""
    if found.planned:
        return work.outcome_sentence(found)
    best, within = found.best, f"within {text.counted(found.max_operations, 'operation')}"
    unreachable = all(
        area.cause in ("faulted_section", "no_tie") or area.load_kw <= 0 for area in worded_areas(best)
    )
    yet = "without a crew" if found.isolated.scenario.awaits_crew else "before the repair"
    if found.isolated.scenario.awaits_crew:
        within = f"{within} by remote control"
    if found.lost_kw < NOTICED_KW and not best.operations:
        return "No load is lost, so there is nothing to restore."
    if best.restored_kw < NOTICED_KW and not best.operations:
        if unreachable:
            return f"Nothing can be restored {yet}."
        return f"Nothing can be restored {within}." if found.proven else f"No restoration was found {within}."
    operations = text.counted(best.operations, "operation") if best.operations else "no switch operation"
    means = (
        f"{operations} and {text.counted(len(best.to_start), 'generator')} started"
        if best.to_start
        else operations
    )
    proof = "proven to be the fewest" if best.fewest else "the fewest found, not proven"
    if best.unserved_kw < NOTICED_KW:
        return (
            f"All load is {'restored' if best.restored_kw >= NOTICED_KW else 'kept'} with {means}: {proof}."
        )
    within = yet if unreachable else within
    most = f"No more can be restored {within}" if found.proven else f"More may be possible {within}"
    return f"{text.kw(best.restored_kw)} is restored with {means}: {proof}. {most}."


def waiting_sentence(option: RestorationOption) -> str:
    """Who is left without supply. Empty where the data know neither customers nor critical load."""
    if option.after.scenario.plans_work:  # Its outcome has said so.
        return ""
    left = option.unserved
    parts = [text.counted(left.customers, "customer")] if left.customers else []
    parts += [f"{text.kw(left.critical_kw)} of critical load"] if left.critical_kw else []
    return f"Still without supply: {text.listed(parts)}." if parts else ""


def crew_sentence(crew: Restoration) -> str:
    """What a crew adds to the control room's restoration."""
    best = crew.best
    if best.restored_kw < NOTICED_KW and not best.operations:
        return (
            "A crew can restore no more before the repair."
            if crew.proven
            else "No more was found for a crew."
        )
    customers = None if crew.lost.customers is None else crew.lost.customers - (best.unserved.customers or 0)
    means = text.counted(best.operations, "operation")
    if crew.isolate:
        means = f"{means}, once it has opened {_isolating(crew)}"
    return f"A crew then restores another {load_words(best.restored_kw, customers)}, with {means}."


def at_once_sentence(found: Restoration) -> str:
    """The options with no stages, beside those with."""
    best = found.best
    outcome = "restore all load"
    if best.unserved_kw >= NOTICED_KW:
        outcome = f"leave {load_words(best.unserved_kw, best.unserved.customers)} without supply"
    return (
        f"With a crew on site from the start, {text.counted(best.operations, 'operation')} would {outcome}."
    )


def limit_sentences(option: RestorationOption) -> list[str]:
    """The limits that the option leaves broken: the new, the passing, and those broken before the fault."""
    sentences, job = [], job_noun(option.after.scenario)
    if option.violations:
        named = describe(option.violations) or [option.violations[0].message]
        sentences.append(f"No switching was found that keeps every limit. {' '.join(named)}")
    if premature := option.premature:
        named = describe(premature) or [premature[0].message]
        sentences.append(
            "This relies on generators that have tripped too, on the part that is reclosed. "
            f"{' '.join(named)}"
        )
    if inherited := option.inherited:
        sentences.append(
            f"Already outside limits before the {job}, and no worse now: {' '.join(describe(inherited))}"
        )
    return sentences


def dead_heading(option: RestorationOption) -> str:
    if option.after.scenario.plans_work:
        return f"Without supply during the work, with {text.counted(option.operations, 'operation')}:"
    after = text.counted(option.operations, "operation") if option.operations else "the isolation"
    return f"Still without supply after {after}:"


def dead_sentences(option: RestorationOption) -> list[str]:
    """A line for each area that stays dead. Those with no load are named only if they hold the fault."""
    network, areas = option.after.scenario.network, worded_areas(option)
    shown = [area for area in areas if area.load_kw > 0 or area.cause == "faulted_section"]
    sentences = [area.sentence for area in shown]
    if empty := [bus for area in areas if area not in shown for bus in area.buses]:
        sentences.append(f"No load at {bus_names(network, empty, 4)}.")
    return sentences


def notes(found: Restoration) -> list[str]:
    """All that is to be said about the best option, the outcome first."""
    return [
        outcome_sentence(found),
        *filter(None, [waiting_sentence(found.best)]),
        *limit_sentences(found.best),
        *isolation_notes(found.isolated.scenario),
    ]


def _of_who_waits(network: Network, critical_kw: list[float], customers: list[float]) -> list[NumberColumn]:
    """Each column only where the network has such data."""
    figures = []
    if any(bus.critical for bus in network.buses):
        figures.append(NumberColumn("Critical load not restored (kW)", 1, critical_kw))
    if any(bus.customers is not None for bus in network.buses):
        figures.append(NumberColumn("Customers not restored", 0, customers))
    return figures


def option_figures(found: Restoration) -> list[NumberColumn]:
    """What each option takes and restores."""
    options = found.options
    dead_kw = [
        work.interrupted(found, each).load_kw if found.planned else each.unserved_kw for each in options
    ]
    gained, left = (
        ("Moved (kW)", "Interrupted (kW)") if found.planned else ("Restored (kW)", "Not restored (kW)")
    )
    return [
        NumberColumn("Operations", 0, [each.operations for each in options]),
        NumberColumn(gained, 1, [each.restored_kw for each in options]),
        NumberColumn(left, 1, dead_kw),
        *_of_who_waits(
            found.before.scenario.network,
            [each.unserved.critical_kw for each in options],
            [each.unserved.customers or 0 for each in options],
        ),
    ]


def option_table(found: Restoration) -> list[tuple[str, ...]]:
    """The headings, and a row for each option. All but the last column are numbers."""
    columns = [[each.heading, *each.cells()] for each in option_figures(found)]
    columns.append([LOWEST_VOLTAGE.heading, *(LOWEST_VOLTAGE.number(each.after) for each in found.options)])
    columns.append([LOSSES.heading, *(LOSSES.number(each.after) for each in found.options)])
    columns.append(["Ends with", *(end_state(found.isolated.scenario, each) for each in found.options)])
    return list(zip(*columns, strict=True))


def fault_remark(outcome: FaultOutcome) -> str:
    return "breaks a limit" if not outcome.feasible else "" if outcome.proven else "best found, not proven"


def fault_figures(found: Contingency) -> list[NumberColumn]:
    faults = found.faults
    return [
        NumberColumn("Cut off (kW)", 1, [each.lost_kw for each in faults]),
        NumberColumn("Not restored (kW)", 1, [each.unserved_kw for each in faults]),
        *_of_who_waits(
            found.scenario.network,
            [each.critical_unserved_kw for each in faults],
            [each.unserved_customers or 0 for each in faults],
        ),
        NumberColumn("Operations", 0, [each.operations for each in faults]),
    ]


def fault_table(found: Contingency) -> list[tuple[str, ...]]:
    """The headings, and a row for each fault. All but the first and the last two columns are numbers."""
    columns = [
        ["Fault on", *(branch_name(found.scenario.network, each.branch) for each in found.faults)],
        *([each.heading, *each.cells()] for each in fault_figures(found)),
        ["Ends with", *(end_state(found.scenario, each) for each in found.faults)],
        ["Remark", *map(fault_remark, found.faults)],
    ]
    return list(zip(*columns, strict=True))


def security_sentence(present: Contingency, proposed: Contingency) -> str:
    """What a proposal does to the load that faults leave dead."""
    change_kw = proposed.mean_unserved_kw - present.mean_unserved_kw
    verdict = "harder" if change_kw > 0 else "easier"
    return (
        f"The proposal makes faults {verdict if abs(change_kw) >= NOTICED_KW else 'no harder'} to recover "
        "from: a fault leaves "
        f"{text.kw(proposed.mean_unserved_kw)} without supply on average (now "
        f"{text.kw(present.mean_unserved_kw)}), "
        f"and {text.kw(proposed.worst.unserved_kw)} at worst (now {text.kw(present.worst.unserved_kw)})."
    )


def end_state(start: Scenario, option: RestorationOption | FaultOutcome) -> str:
    """'switches 7 and 9 closed; switch 12 open'. It names a state, lest it be read as an order of steps.

    The switches are those that are operated from `start`.
    """
    groups = (
        (switch_names(start, option.to_close), "closed"),
        (switch_names(start, option.to_open), "open"),
        (option.to_start and generators_at(start, option.to_start), "running"),
    )
    return "; ".join(f"{names} {state}" for names, state in groups if names) or "the isolation only"


def contingency_summary(found: Contingency) -> str:
    within = f"within {text.counted(found.max_operations, 'operation')}"
    network = found.scenario.network
    if network.manual:
        within += (
            " by remote control" if found.scenario.remote_only else " with a crew for the manual switches"
        )
    count, worst = text.counted(len(found.faults), "fault"), found.worst
    sentences = [
        f"{found.unrestored:,} of {count} leave load that cannot be restored {within}: "
        f"{text.kw(found.mean_unserved_kw)} on average over all, and "
        f"{text.kw(worst.unserved_kw)} at worst, on {branch_name(network, worst.branch)}."
        if found.unrestored
        else f"All load can be restored {within} after each of {count}."
    ]
    if found.worst.unserved_customers is not None and found.unrestored:
        most = max(found.faults, key=lambda each: each.unserved_customers or 0)
        customers = text.counted(most.unserved_customers or 0, "customer")
        where = branch_name(network, most.branch)
        sentences.append(f"A fault on {where} leaves the most without supply: {customers}.")
    if critical := sum(each.critical_unserved_kw > NO_LOAD_KW for each in found.faults):
        sentences.append(f"Critical load stays without supply after {text.counted(critical, 'fault')}.")
    if broken := sum(not each.feasible for each in found.faults):
        sentences.append(
            f"After {text.counted(broken, 'fault')}, no switching was found that keeps every limit."
        )
    if unproven := sum(each.feasible and not each.proven for each in found.faults):
        sentences.append(
            f"For {text.counted(unproven, 'fault')}, the answer is the best found, and is not proven."
        )
    if found.skipped:
        sentences.insert(0, f"Stopped, with {text.counted(found.skipped, 'fault')} not screened.")
    return " ".join(sentences)
