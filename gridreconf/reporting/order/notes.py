"""What the reader has to know about a whole order, beyond its steps."""

from collections.abc import Iterator, Sequence

from gridreconf.model import Network, Proposal, Scenario, text
from gridreconf.powerflow.supply import unserved
from gridreconf.reporting.limits import caveats, describe
from gridreconf.reporting.names import (
    branch_name,
    branch_names,
    bus_name,
    bus_names,
    device_name,
    gear_names,
    job_noun,
    load_words,
    switch_names,
)
from gridreconf.reporting.order.steps import Step
from gridreconf.switching.isolating import open_end_in_doubt
from gridreconf.switching.moves import Route
from gridreconf.switching.returning import state_before, way_back_state


def may_not_synchronise(step: Step) -> bool:
    """Whether its switch must synchronise, and nobody has said that it can."""
    return bool(step.synchronise and step.switches and step.switches[-1].synchronises is None)


def synchronising_note(network: Network, steps: Sequence[Step]) -> str:
    """The switches that must synchronise, where nobody has said that they can. Empty if there is none."""
    unknown = [
        f"{device_name(network, step.switches[-1])} in step {number}"
        for number, step in enumerate(steps, 1)
        if may_not_synchronise(step)
    ]
    if not unknown:
        return ""
    which = "this switch can" if len(unknown) == 1 else "these switches can"
    return (
        f"First make sure that {which} synchronise, since the data do not say: {text.listed(unknown, 100)}."
    )


def lock_note(route: Route) -> str:
    """The locked switches that a way back has to operate. Empty if there is none."""
    locked = route.network.in_order(route.scenario.locked & (route.start.state.open ^ route.goal.state.open))
    if not locked:
        return ""
    return (
        f"First have the lock lifted from {switch_names(route.scenario, locked, 100)}, "
        "which this order has to operate."
    )


def release_note(proposal: Proposal) -> str:
    """What must be so before a way back makes a section live. Empty for any other order."""
    if not proposal.released:
        return ""
    branches = branch_names(proposal.basis.network, proposal.released, 40)
    return f"First make sure that everyone is clear of {branches}, and that the earths and locks are off."


def plan_notes(route: Route, job: str) -> tuple[str, ...]:
    """What concerns the whole order: failed branches, and what is wrong with its first and last states."""
    notes, tolerated = isolation_notes(route.scenario), route.checks.required[0].tolerated
    if failed := route.network.in_order(route.scenario.outages):
        notes.append(
            f"Out of service, and taken as isolated before step 1: {branch_names(route.network, failed)}."
        )
    for name, position in (("present state", route.untripped), ("end state", route.goal)):
        if not position.flow.converged:
            notes.append(f"The power flow of the {name} does not converge.")
        elif broken := describe(tolerated.exceeded(position.flow)):
            notes.append(f"The {name} is outside its limits. {' '.join(broken)}")
    if broken := describe(list(tolerated.violations.values())):
        notes.append(
            f"Already outside limits before the {job}, so flagged only where a step makes it worse: "
            f"{' '.join(broken)}"
        )
    if margin := route.scenario.margin_pct:
        notes.append(f"Each step is also checked with {margin:g}% more load, and {margin:g}% less.")
    if any(each.case.tripped for each in (*route.checks.required, *route.checks.preferred)):
        notes.append(
            "Generators that have tripped come back only some minutes after supply does, so each step is "
            "checked without them too. The lowest voltage and the loading given are those with them back."
        )
    target = route.goal.flow
    if dead := target.topology.dead_buses:
        left = load_words(target.unserved_kw, unserved(target).customers)
        where = bus_names(route.network, dead)
        notes.append(
            f"Left without supply: {left} at {where}."
            if target.unserved_kw
            else f"Left dead, with no load: {where}."
        )
    if not target.radial:
        notes.append("A loop stays closed at the end.")
    return (*notes, *caveats(route.scenario))


def way_back_notes(restored: Scenario, route: Route) -> Iterator[str]:
    """Where the way back does not end in the normal state."""
    opened, was, network = way_back_state(restored).open, state_before(restored), restored.network
    job = job_noun(restored)
    if kept := opened ^ was.open:
        yield f"Not switched back, since load had no supply before the {job}: {gear_names(network, kept)}."
    if earlier := (opened ^ network.normally_open) - kept:
        yield f"Off normal before the {job}, and left so: {gear_names(network, earlier)}."
    for key in network.in_order(restored.isolation.switches & opened):
        if route.scenario.positions.ends_open(key) != was.positions.ends_open(key):
            name = text.title(branch_name(network, key))
            yield f"{name} stays open at both ends. Before the {job} it was open at one only."


def work_notes(proposal: Proposal) -> list[str]:
    """What the reader has to know about the section that an order isolates for work."""
    return isolation_notes(proposal.basis.with_work(proposal.work))


def _notes_on_work(scenario: Scenario) -> Iterator[str]:
    network, isolation, was_open = scenario.network, scenario.job_isolation, scenario.onsets[-1].open
    if buses := sorted(isolation.buses, key=network.bus_index.__getitem__):
        yield f"The isolated section takes in {bus_names(network, buses)}, since no switch lies between."
    if locked := network.in_order((isolation.section & scenario.locked) - isolation.switches - was_open):
        yield f"The section is larger because of a lock on {gear_names(network, locked)}."
    if ties := [
        each
        for each in isolation.points
        if scenario.positions.stood_open(network.branch(each.branch), each.bus)
    ]:
        names = [device_name(network, each._replace(remote=True)) for each in ties]
        yield f"Open already: {text.listed(names, 40)}. Check each, and keep it open during the work."
    if units := sorted({unit.bus for unit in scenario.generators} & isolation.buses):
        yield (
            f"Disconnect every generator at {bus_names(network, units)}: it is inside the section, "
            "and could make it live."
        )


def isolation_notes(scenario: Scenario) -> list[str]:
    """What the reader has to know about the isolation, beyond its steps."""
    if not scenario.faults:
        return []
    if scenario.plans_work:
        return list(_notes_on_work(scenario))
    network, isolation, notes = scenario.network, scenario.isolation, []
    was_open = scenario.onsets[-1].open
    for key in network.in_order(scenario.job):
        branch, name = network.branch(key), text.title(branch_name(network, key))
        if key in scenario.outages:
            notes.append(f"{name} is out of service already, so a fault on it interrupts no supply.")
        elif not branch.closed and (key in was_open or not branch.switchable):
            notes.append(_open_tie_note(scenario, key))
        elif key in was_open and open_end_in_doubt(scenario, key):
            notes.append(
                f"{name} was open before its fault, and is taken to be open at both ends. An order opens "
                "one end only: make sure of the other before anything is reclosed."
            )
        elif branch.switchable and branch.switch_at != "both":
            bus = branch.far_bus(*branch.buses_at(branch.switch_at))
            if bus in isolation.buses:
                notes.append(
                    f"{name} has no switch at {bus_name(network, bus)}, "
                    "so that bus is in the faulted section."
                )
    inside = isolation.section - isolation.switches - scenario.open
    if locked := network.in_order(inside & scenario.locked):
        notes.append(f"The faulted section is larger because of a lock on {gear_names(network, locked)}.")
    if manual := network.in_order((inside & scenario.fixed) - scenario.locked):
        notes.append(f"The faulted section is larger until a crew reaches {gear_names(network, manual)}.")
    if forced := network.in_order((scenario.locked & isolation.switches) - scenario.open):
        notes.append(f"Locked, but must open to isolate the fault: {switch_names(scenario, forced)}.")
    ties = [
        key
        for key in network.in_order((isolation.switches & scenario.open) - scenario.faults)
        if all(
            scenario.positions.stands_open(network.branch(key), each.bus) for each in isolation.points_on(key)
        )
    ]
    if ties:
        notes.append(f"Open already, and to stay open until the repair: {switch_names(scenario, ties, 40)}.")
    return notes


def _open_tie_note(scenario: Scenario, key: str) -> str:
    branch, before = scenario.network.branch(key), scenario.before_faults()
    joined = [bus for bus in branch.buses_at("both") if not before.positions.stands_open(branch, bus)]
    name = text.title(branch_name(scenario.network, key))
    if joined and branch.switchable:
        return (
            f"{name} is open at one end only, so its fault reaches {bus_name(scenario.network, joined[0])}."
        )
    return f"{name} is an open tie, so a fault on it interrupts no supply. Keep it open."
