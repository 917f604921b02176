"""What the reader has to know about a whole order, beyond its steps."""

from collections.abc import Iterator, Sequence

from gridreconf.model import Proposal, Scenario, text
from gridreconf.powerflow.supply import unserved
from gridreconf.reporting.limits import caveats, describe
from gridreconf.reporting.names import device_name, job_noun
from gridreconf.reporting.order.steps import Step
from gridreconf.switching.isolating import open_end_in_doubt
from gridreconf.switching.moves import Route
from gridreconf.switching.returning import state_before, way_back_state


def may_not_synchronise(step: Step) -> bool:
    """Whether its switch must synchronise, and nobody has said that it can."""
    return bool(step.synchronise and step.switches and step.switches[-1].synchronises is None)


def synchronising_note(steps: Sequence[Step]) -> str:
    """The switches that must synchronise, where nobody has said that they can. Empty if there is none."""
    unknown = [
        f"{device_name(step.switches[-1])} in step {number}"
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
    return f"First have the lock lifted from {text.listed(locked, 100)}, which this order has to operate."


def release_note(proposal: Proposal) -> str:
    """What must be so before a way back makes a section live. Empty for any other order."""
    if not proposal.released:
        return ""
    branches = text.listed(proposal.basis.network.in_order(proposal.released), 40)
    return f"First make sure that everyone is clear of {branches}, and that the earths and locks are off."


def plan_notes(route: Route, job: str) -> tuple[str, ...]:
    """What concerns the whole order: failed branches, and what is wrong with its first and last states."""
    notes, tolerated = isolation_notes(route.scenario), route.checks.required[0].tolerated
    if failed := route.network.in_order(route.scenario.outages):
        notes.append(f"Out of service, and taken as isolated before step 1: {text.listed(failed)}.")
    for name, position in (("present state", route.untripped), ("target", route.goal)):
        if not position.flow.converged:
            notes.append(f"The power flow of the {name} does not converge.")
        elif broken := describe(tolerated.exceeded(position.flow)):
            notes.append(f"The {name} is outside its limits. {' '.join(broken)}")
    if broken := describe(list(tolerated.violations.values())):
        notes.append(
            f"Broken before the {job}, and flagged only where a step makes it worse: {' '.join(broken)}"
        )
    if margin := route.scenario.margin_pct:
        notes.append(f"Each step is also checked with {margin:g}% more load, and {margin:g}% less.")
    if any(each.case.tripped for each in (*route.checks.required, *route.checks.preferred)):
        notes.append(
            "Generation that has lost supply comes back only some minutes after it. Each step is checked "
            "without it too. The lowest voltage and the loading given are those with it back."
        )
    target = route.goal.flow
    if dead := target.topology.dead_buses:
        customers = unserved(target).customers
        counted = "" if customers is None else f" and {text.counted(customers, 'customer')}"
        notes.append(f"Left without supply: {text.kw(target.unserved_kw)}{counted} at {text.buses(dead)}.")
    if not target.radial:
        notes.append("The target is not radial: a loop stays closed.")
    return (*notes, *caveats(route.scenario))


def way_back_notes(restored: Scenario, route: Route) -> Iterator[str]:
    """Where the way back does not end in the normal state."""
    opened, was, in_order = way_back_state(restored).open, state_before(restored), restored.network.in_order
    job = job_noun(restored)
    if kept := opened ^ was.open:
        yield f"Left as restored, for load that was dead before the {job}: {text.listed(in_order(kept))}."
    if earlier := (opened ^ restored.network.normally_open) - kept:
        yield f"Off normal before the {job}, and left so: {text.listed(in_order(earlier))}."
    for key in in_order(restored.isolation.switches & opened):
        if route.scenario.positions.ends_open(key) != was.positions.ends_open(key):
            yield f"Branch {key} stays open at both ends. Before the {job} it was open at one only."


def work_notes(proposal: Proposal) -> list[str]:
    """What the reader has to know about the section that an order isolates for work."""
    return isolation_notes(proposal.basis.with_work(proposal.work))


def _notes_on_work(scenario: Scenario) -> Iterator[str]:
    network, isolation, was_open = scenario.network, scenario.job_isolation, scenario.onsets[-1].open
    if buses := sorted(isolation.buses, key=network.bus_index.__getitem__):
        yield f"The isolated section takes in {text.buses(buses)}, for want of a switch that could part them."
    if locked := network.in_order((isolation.section & scenario.locked) - isolation.switches - was_open):
        yield f"Locked closed, so that the section runs on beyond: {text.listed(locked)}."
    if ties := [
        each
        for each in isolation.points
        if scenario.positions.stood_open(network.branch(each.branch), each.bus)
    ]:
        names = [device_name(each._replace(remote=True)) for each in ties]
        yield f"Open already, and to be seen open and kept so during the work: {text.listed(names, 40)}."
    if units := sorted({unit.bus for unit in scenario.generators} & isolation.buses):
        yield (
            f"Generation at {text.buses(units)} is inside the section: disconnect it, lest it feed the work."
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
        branch = network.branch(key)
        if key in scenario.outages:
            notes.append(f"Branch {key} is out of service already, so a fault on it interrupts no supply.")
        elif not branch.closed and (key in was_open or not branch.switchable):
            notes.append(_open_tie_note(scenario, key))
        elif key in was_open and open_end_in_doubt(scenario, key):
            notes.append(
                f"Branch {key} was open before its fault, and is taken to be so at both ends. An order opens "
                "one end only: make sure of the other before anything is reclosed."
            )
        elif branch.switchable and branch.switch_at != "both":
            bus = branch.far_bus(*branch.buses_at(branch.switch_at))
            if bus in isolation.buses:
                notes.append(
                    f"Branch {key} has no switch at bus {bus}, so that bus is in the faulted section."
                )
    inside = isolation.section - isolation.switches - scenario.open
    if locked := network.in_order(inside & scenario.locked):
        notes.append(f"Locked closed, so that the faulted section runs on beyond: {text.listed(locked)}.")
    if manual := network.in_order((inside & scenario.fixed) - scenario.locked):
        notes.append(f"The faulted section runs on through switches that need a crew: {text.listed(manual)}.")
    if forced := network.in_order((scenario.locked & isolation.switches) - scenario.open):
        notes.append(f"Locked, but the breaker has to open to isolate the fault: {text.listed(forced)}.")
    ties = [
        key
        for key in network.in_order((isolation.switches & scenario.open) - scenario.faults)
        if all(
            scenario.positions.stands_open(network.branch(key), each.bus) for each in isolation.points_on(key)
        )
    ]
    if ties:
        notes.append(f"Open already, and to stay open until the repair: {text.listed(ties, 40)}.")
    return notes


def _open_tie_note(scenario: Scenario, key: str) -> str:
    branch, before = scenario.network.branch(key), scenario.before_faults()
    joined = [bus for bus in branch.buses_at("both") if not before.positions.stands_open(branch, bus)]
    if joined and branch.switchable:
        return f"Branch {key} is an open tie, but is joined to bus {joined[0]}, and its fault with it."
    return f"Branch {key} is an open tie, so a fault on it interrupts no supply. Keep it open."
