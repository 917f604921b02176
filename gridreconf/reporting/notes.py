"""What the reader has to know about a search's answer, and about the sites for a unit."""

from collections.abc import Iterator, Mapping, Sequence

from gridreconf.model import text
from gridreconf.powerflow.kinds import Violation
from gridreconf.reporting.feeders import feeder_names
from gridreconf.reporting.limits import describe
from gridreconf.reporting.names import branch_names, bus_names
from gridreconf.search import Solution
from gridreconf.studies.feeders import heads_among
from gridreconf.studies.siting import Site, Siting

# Each front end's own terms for entering a 'fault', and for stating a 'limit' of some kinds of violation.
Remedies = Mapping[str, str]
FLAGS: Remedies = {
    "fault": "--fault",
    "limit": "set the voltage limits in the scenario, or give {}",
    "undervoltage": "--v-min",
    "overvoltage": "--v-max",
}
_SIDES = {"undervoltage": "lower", "overvoltage": "upper"}
_MOST_DEAD_NAMED = 60


def solution_notes(solution: Solution, remedies: Remedies) -> Iterator[str]:
    after, scenario = solution.after, solution.before.scenario
    if needed := solution.needs_operations:
        yield (
            f"The cap on operations is too low: it is {scenario.max_operations}, and supplying every bus "
            f"with no loop takes {text.counted(needed, 'operation')}. Raise the cap."
        )
    if solution.options.feeders:
        names = feeder_names(solution.before, heads_among(solution.before, solution.options.feeders))
        yield f"{names} only: every switch elsewhere stays as it is, except the ties."
    if not solution.has_ties:
        yield "There is nothing to reconfigure: no open switch is free to close."
    if solution.gave_way:
        yield eased_note(solution.gave_way, remedies)
    if cut := scenario.unswitched_outages:
        yield (
            f"Out of service, but with no switch: {branch_names(scenario.network, cut)}. "
            "This answer takes it to have been cut "
            f"clear; if it has not, enter it as a fault ({remedies['fault']})."
        )
    if after.topology.dead_sections and scenario.held_open:
        dead = bus_names(scenario.network, after.topology.dead_buses, _MOST_DEAD_NAMED)
        yield f"{text.kw(after.unserved_kw)} stays without supply, at {dead}."
    if scenario.held_open and after.radial and not (after.feasible or solution.stopped or solution.eased):
        yield "No configuration was found that meets the limits. Load that still has supply is never shed."
    if after.feasible and not after.holds_margin:
        yield (
            f"No configuration was found that holds the margin of {scenario.margin_pct:g}%. This one is "
            "within limits, and leaves the most room for more load."
        )
    if solution.live:
        yield "Found by Live, from its last answer."


def eased_note(broken: Sequence[Violation], remedies: Remedies) -> str:
    """Which limit was assumed, what was done instead, and how to set one."""
    limits = {each.kind: each.limit for each in broken}
    named = " and ".join(f"{_SIDES[kind]} limit of {text.pu(limit)}" for kind, limit in limits.items())
    how = " and ".join(dict.fromkeys(remedies[kind] for kind in limits))
    return (
        f"This is the best configuration whose worst voltage is no worse than now. The search could not "
        f"meet the {named}, which was only assumed. To hold the search to a limit, "
        f"{remedies['limit'].format(how)}."
    )


def site_verdict(site: Site) -> str:
    if site.worsened:
        return " ".join(describe(site.worsened)) or site.worsened[0].message
    if site.violations:
        return f"{text.counted(site.violations, 'violation')} left, and none is made worse."
    missed = site.missed_margin_pct
    return f"Within limits, but not with the {missed:g}% margin." if missed else "Within limits."


def siting_method(siting: Siting) -> str:
    live, tried, solved = siting.live_buses, siting.tried, len(siting.exact)
    method = f"Each of {text.counted(live, 'bus')} was tried, with the switches as they stand."
    if tried < live:
        method = (
            f"The {tried:,} most promising of {live:,} buses were tried, those listed among them; "
            "the other gains are estimates. The switches stay as they stand."
        )
    if solved < tried:
        method += f" Left out: {text.counted(tried - solved, 'bus')} where the flow does not converge."
    if margin := siting.scenario.margin_pct:
        method += f" Limits are also checked with {margin:g}% more and less load."
    return method
