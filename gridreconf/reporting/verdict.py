"""A state or a proposal in a few sentences: its gain, its limits, its margin and its headroom.

Headroom takes some twenty flows. With `wait=False` nothing here runs them: a state whose headroom is
not known yet is then neither good nor fragile.
"""

import heapq
from typing import Literal, NamedTuple

from gridreconf.model import EnergyPrice, text
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.kinds import Violation, by_kind
from gridreconf.powerflow.result import MOST_HEADROOM_PCT
from gridreconf.powerflow.supply import loss_at
from gridreconf.reporting.figures import HEADROOM, gain_clause, money_sentence
from gridreconf.reporting.limits import limits_checked
from gridreconf.reporting.names import job_noun, job_title, load_words
from gridreconf.search.assumed import breaks_only_assumptions
from gridreconf.search.ranking import severity
from gridreconf.studies.tolerated import Tolerated, broken_limits, tripped_violations

# Load moves by more than this within minutes, so no control room would rely on less headroom.
FRAGILE_BELOW_PCT = 2.0
# The margin that is then offered, which the control room's preset has too.
ROBUST_MARGIN_PCT = 5.0
# That preset prices an operation at this share of the present losses.
OPERATION_SHARE_OF_LOSSES = 0.01


class Verdict(NamedTuple):
    """`fragile` means within limits now, but with too little headroom or without the margin."""

    text: str
    level: Literal["good", "warning", "alarm", "pending"]
    fragile: bool = False


def limits_summary(result: FlowResult, ending: str = "") -> str:
    """At the stated load, such as '13 buses below the voltage limit and 1 generator not islanded yet.'

    The `ending` comes before its full stop.
    """
    if not result.converged:
        return "The power flow does not converge."
    groups = by_kind(result.violations)
    broken = text.listed(
        [f"{text.counted(len(each), each[0].row.noun)} {each[0].row.counted}" for each in groups]
    )
    if result.topology.dead_sections and all(each.kind != "unsupplied" for each in result.violations):
        rest = broken or f"The rest is within {limits_checked(result.scenario)}"
        return f"{text.kw(result.unserved_kw)} is without supply. {rest}{ending}."
    return f"{broken or f'Within {limits_checked(result.scenario)}'}{ending}."


def in_a_clause(violation: Violation) -> str:
    """Such as 'the voltage at bus 106 is too low'."""
    return violation.row.in_brief.format(violation.subject)


def headroom_sentence(result: FlowResult) -> str:
    """Within limits: 'There is room for 20.3% more load; then line 7 is overloaded.'"""
    percent, limit = HEADROOM.shown(result), result.headroom_limit
    if limit is None:
        return f"There is room for at least {MOST_HEADROOM_PCT:g}% more load."
    if not percent:
        return f"There is no room for more load: at under 0.1% more, {in_a_clause(limit)}."
    only = "only " if percent < FRAGILE_BELOW_PCT else ""
    return f"There is room for {only}{percent:g}% more load; then {in_a_clause(limit)}."


def margin_held(result: FlowResult) -> str:
    """For a table: 'yes' or 'no', and a dash where no margin is asked for."""
    return ("yes" if result.holds_margin else "no") if result.scenario.margin_pct else text.DASH


def standing(result: FlowResult, *, wait: bool = True) -> Verdict:
    """Good only with all load supplied, the margin held and headroom to spare."""
    summary, dead = limits_summary(result), bool(result.topology.dead_sections)
    if not result.feasible:
        return Verdict(summary, "alarm")
    if not (wait or result.assessed):
        return Verdict(summary, "warning" if dead else "pending")
    if tripped := tripped_violations(result):
        return Verdict(f"Not safe. {max(tripped, key=severity).message}", "alarm")
    sentences = [headroom_sentence(result)]
    if not result.holds_margin:
        sentences.insert(0, f"The {result.scenario.margin_pct:g}% margin is not held.")
        if HEADROOM.shown(result) >= result.scenario.margin_pct:  # So it is less load that breaks a limit.
            sentences.insert(1, max(result.margin_violations, key=severity).message)
    fragile = not result.holds_margin or HEADROOM.shown(result) < FRAGILE_BELOW_PCT
    opening = summary if dead or not fragile else limits_summary(result, " at this load")
    return Verdict(" ".join((opening, *sentences)), "warning" if dead or fragile else "good", fragile)


def in_brief(result: FlowResult) -> str:
    """The standing in a few words, with as much as is known without running a flow."""
    summary = limits_summary(result)
    if not (result.feasible and result.assessed):
        return summary
    if tripped_violations(result):
        return "Outside limits until the tripped generators are back."
    percent, limit = HEADROOM.shown(result), result.headroom_limit
    if not result.holds_margin:
        return f"The {result.scenario.margin_pct:g}% margin is not held."
    if limit and standing(result).fragile:
        room = f"Room for only {percent:g}% more load" if percent else "No room for more load"
        return f"{room}; then {in_a_clause(limit)}."
    return limits_summary(result, f", with room for {percent:g}% more load")


def gain_of(before: FlowResult, after: FlowResult, price: EnergyPrice | None = None) -> str:
    """What the operations from one state to the other bring, and how many they are."""
    if after.scenario.work - before.scenario.work:
        lost = loss_at(before, before.topology.energised & ~after.topology.energised)
        who = load_words(lost.load_kw, lost.customers) if lost.load_kw else "nobody"
        return f"{job_title(after.scenario)} interrupts {who}."
    if before.open == after.open and before.scenario.faults and not before.scenario.plans_work:
        restores = after.unserved_kw < before.unserved_kw
        return f"{gain_clause(before, after)}." if restores else "It only isolates the fault."
    if before.open == after.open:
        return "Nothing better than the present state was found."
    operations = text.counted(len(before.open ^ after.open), "operation")
    gain = gain_clause(before, after)
    said = f"{gain}, in {operations}." if gain else f"It takes {operations}."
    return f"{said} {money_sentence(before, after, price)}".rstrip()


def _is_no_worse(result: FlowResult, before_faults: FlowResult | None) -> bool:
    """Whether all that it breaks are limits that were broken as far before the fault."""
    only_limits = len(broken_limits(result)) == len(result.violations)
    if not only_limits or before_faults is None or tripped_violations(result):
        return False
    return not Tolerated(before_faults).exceeded(result)


def verdict(
    before: FlowResult,
    after: FlowResult,
    price: EnergyPrice | None = None,
    *,
    wait: bool = True,
    searched: bool = False,
) -> Verdict:
    """On a proposal: a line for its gain, and one for its standing.

    `searched` says that it is a search's best, and not a state that was picked, such as a way back.
    """
    if not after.converged:
        return Verdict(f"Not usable. {after.violations[0].message}", "alarm")
    limits = standing(after, wait=wait)
    if not after.feasible and after.scenario.faults:
        if not (wait or (before.assessed and after.assessed)):
            return Verdict(f"{gain_of(before, after, price)}\n{limits.text}", "pending")
        if _is_no_worse(after, after.before_faults):
            inherited = limits_summary(after, f", as before the {job_noun(after.scenario)}: none is worse")
            return Verdict(f"{gain_of(before, after, price)}\n{inherited}", "warning")
    if not after.feasible:
        worst = " ".join(each.message for each in heapq.nlargest(2, after.violations, key=severity))
        opening = "No configuration within limits was found" if searched else "Not usable"
        if breaks_only_assumptions(after):
            opening = "Outside a voltage limit that is only assumed"
        said = f"{opening}. {limits.text} {worst}"
        # What a unit cannot give is no gain, but a network that is low whatever is done may still lose less.
        runnable = (
            after.radial and before.open != after.open and all(each.on != "unit" for each in after.violations)
        )
        return Verdict(f"{said}\n{gain_of(before, after, price)}" if runnable else said, "alarm")
    return limits._replace(text=f"{gain_of(before, after, price)}\n{limits.text}")


def shortcut_sentence(operations: int, share: float, result: FlowResult) -> str:
    """Such as '2 operations get 84% of the benefit, with room for 8.1% more load.'"""
    gets = f"{text.counted(operations, 'operation')} {'gets' if operations == 1 else 'get'}"
    only = "only " if standing(result).fragile else ""
    return (
        f"{gets} {min(share, 0.99):.0%} of the benefit, "
        f"with room for {only}{HEADROOM.shown(result):g}% more load."
    )
