"""A restoration in words, the same in the window, the text and the report."""

from gridreconf.model import text
from gridreconf.studies.figures import LOSSES, LOWEST_VOLTAGE, NOTICED_KW
from gridreconf.studies.limits import describe
from gridreconf.studies.plan.isolating import isolation_notes
from gridreconf.studies.restoration.result import Restoration, RestorationOption
from gridreconf.studies.restoration.screening import Contingency, FaultOutcome

MAP_TITLE = "Not restored after a fault"
OPTION_HEADINGS = ("Operations", "Restored kW", "Still dead kW", "Lowest pu", "Losses kW", "Ends with")
FAULT_HEADINGS = ("Fault on", "Lost kW", "Not restored kW", "Operations", "Ends with", "Remark")


def fault_title(found: Restoration) -> str:
    """'Fault on 99'."""
    scenario = found.isolated.scenario
    faults = scenario.network.in_order(scenario.faults)
    return f"{'Fault' if len(faults) == 1 else 'Faults'} on {text.listed(faults, 4)}"


def loss_sentence(found: Restoration) -> str:
    """What isolates the faults, and what is then dead."""
    lost = f"{text.kw(found.lost_kw)} at {text.counted(found.lost_buses, 'bus')} without supply"
    lost = lost if found.lost_buses else "every bus supplied"
    one = len(found.isolated.scenario.faults) == 1
    if not found.isolate:
        return f"{'It is' if one else 'They are'} isolated already, with {lost}."
    return f"Opening {text.listed(found.isolate)} isolates {'it' if one else 'them'}, and leaves {lost}."


def outcome_sentence(found: Restoration) -> str:
    """What the best option achieves, and whether that is proven."""
    best, within = found.best, f"within {text.counted(found.max_operations, 'operation')}"
    unreachable = all(area.cause in ("faulted_section", "no_tie") or area.load_kw <= 0 for area in best.dead)
    if found.lost_kw < NOTICED_KW and not best.operations:
        return "No load is lost, so there is nothing to restore."
    if best.restored_kw < NOTICED_KW and not best.operations:
        if unreachable:
            return "Nothing can be restored before the repair."
        return f"Nothing can be restored {within}." if found.proven else f"No restoration was found {within}."
    operations = text.counted(best.operations, "operation") if best.operations else "no switch operation"
    means = (
        f"{operations} and {text.counted(len(best.to_start), 'unit')} started"
        if best.to_start
        else operations
    )
    proof = "proven to be the fewest" if best.fewest else "the fewest found, not proven"
    if best.unserved_kw < NOTICED_KW:
        return (
            f"All load is {'restored' if best.restored_kw >= NOTICED_KW else 'kept'} with {means}: {proof}."
        )
    within = "before the repair" if unreachable else within
    most = f"No more can be restored {within}" if found.proven else f"More may be possible {within}"
    return f"{text.kw(best.restored_kw)} is restored with {means}: {proof}. {most}."


def limit_sentences(option: RestorationOption) -> list[str]:
    """The limits that the option leaves broken: first the new ones, then those broken before the fault."""
    sentences = []
    if option.violations:
        named = describe(list(option.violations)) or [option.violations[0].message]
        sentences.append(f"No switching was found that keeps every limit. {' '.join(named)}")
    if inherited := option.inherited:
        sentences.append(f"Broken before the fault, and no worse: {' '.join(describe(list(inherited)))}")
    return sentences


def dead_heading(option: RestorationOption) -> str:
    return f"Still dead after {text.counted(option.operations, 'operation')}:"


def dead_sentences(option: RestorationOption) -> list[str]:
    """A line for each area that stays dead. Those with no load are named only if they hold the fault."""
    shown = [area for area in option.dead if area.load_kw > 0 or area.cause == "faulted_section"]
    sentences = [area.sentence for area in shown]
    if empty := [bus for area in option.dead if area not in shown for bus in area.buses]:
        sentences.append(f"No load at {'bus' if len(empty) == 1 else 'buses'} {text.listed(empty, 4)}.")
    return sentences


def notes(found: Restoration) -> list[str]:
    """All that is to be said about the best option."""
    return [
        *isolation_notes(found.isolated.scenario),
        outcome_sentence(found),
        *limit_sentences(found.best),
    ]


def option_cells(option: RestorationOption) -> tuple[str, ...]:
    """An option's row under OPTION_HEADINGS."""
    return (
        str(option.operations),
        text.number(option.restored_kw),
        text.number(option.unserved_kw),
        LOWEST_VOLTAGE.number(option.after),
        LOSSES.number(option.after),
        option.switching,
    )


def fault_remark(outcome: FaultOutcome) -> str:
    return "breaks a limit" if not outcome.feasible else "" if outcome.proven else "not proven"


def fault_cells(outcome: FaultOutcome) -> tuple[str, ...]:
    """A fault's row under FAULT_HEADINGS."""
    figures = text.number(outcome.lost_kw), text.number(outcome.unserved_kw), str(outcome.operations)
    return outcome.branch, *figures, outcome.switching, fault_remark(outcome)


def security_sentence(present: Contingency, proposed: Contingency) -> str:
    """What a proposal does to the load that faults leave dead."""
    change_kw = proposed.mean_unserved_kw - present.mean_unserved_kw
    verdict = "costs some security" if change_kw > 0 else "improves security"
    return (
        f"The proposal {verdict if abs(change_kw) >= NOTICED_KW else 'costs no security'}: a fault leaves "
        f"{text.kw(proposed.mean_unserved_kw)} dead on average (now {text.kw(present.mean_unserved_kw)}), "
        f"and {text.kw(proposed.worst.unserved_kw)} at worst (now {text.kw(present.worst.unserved_kw)})."
    )
