"""Operating, locking and failing branches by hand."""

from gridreconf.gui.control import faulting, working
from gridreconf.gui.document import Document
from gridreconf.model import Scenario, text


def operate(document: Document, branch_id: str) -> None:
    """Open or close a switch of the present state, or say why not."""
    scenario = document.scenario
    if not _present_is_shown(document):
        return
    if branch_id in scenario.work_isolation.branches:
        document.refused.emit(
            f"Branch {branch_id} is isolated for work, so it stays as it is until that is finished."
        )
    elif branch_id in scenario.isolation.branches and not _is_for_a_crew(scenario, branch_id):
        document.remedy_offered.emit(
            f"Branch {branch_id} touches a faulted section, so it stays as it is until the repair.",
            "Clear the fault",
            lambda: faulting.clear_faults(document),
        )
    elif not scenario.network.branch(branch_id).switchable:
        document.refused.emit(
            f"Branch {branch_id} has no switch. Give it one under Edit > Switchable branches."
        )
    elif branch_id in scenario.outages:
        document.remedy_offered.emit(
            f"Branch {branch_id} is out of service, so it stays open.",
            "Return to service",
            lambda: toggle_outage(document, branch_id),
        )
    elif branch_id in scenario.locked:
        document.remedy_offered.emit(
            f"Switch {branch_id} is locked.", "Unlock", lambda: toggle_lock(document, branch_id)
        )
    elif branch_id in scenario.fixed:
        document.remedy_offered.emit(
            f"Switch {branch_id} is manual, and only remote switches are in use.",
            "Use a crew",
            lambda: document.edit("Use manual switches too", remote_only=False),
        )
    else:
        verb = "Close" if branch_id in scenario.open else "Open"
        _switch(document, f"{verb} switch {branch_id}", scenario.open ^ {branch_id})


def _is_for_a_crew(scenario: Scenario, branch_id: str) -> bool:
    """Whether it is a manual switch that the faulted section runs through only for want of a crew."""
    return branch_id in scenario.fixed - scenario.locked - scenario.all_open


def exchange(document: Document, to_close: str, to_open: str) -> None:
    if _present_is_shown(document):
        _switch(
            document, f"Close {to_close}, open {to_open}", document.scenario.open - {to_close} | {to_open}
        )
        offer_order(document, f"Switch {to_close} is closed, and switch {to_open} is open.")


def _switch(document: Document, label: str, opened: frozenset[str]) -> None:
    """Whoever switches after a fault has isolated it, and that outlasts the repair."""
    scenario = document.scenario
    document.switch(label, scenario.switched(opened) if scenario.faults else scenario.replace(open=opened))


def _present_is_shown(document: Document) -> bool:
    if not document.showing_present:
        what = "the proposal. Apply it, or go" if document.showing_proposal else "another state. Go"
        document.remedy_offered.emit(
            f"The diagram shows {what} back to the present state, to operate a switch.",
            "Show present state",
            document.clear_preview,
        )
    return document.showing_present


def toggle_lock(document: Document, branch_id: str) -> None:
    locked = document.scenario.locked
    document.edit(
        f"{'Unlock' if branch_id in locked else 'Lock'} switch {branch_id}", locked=locked ^ {branch_id}
    )


def toggle_outage(document: Document, branch_id: str) -> None:
    outages = document.scenario.outages
    if branch_id not in outages and document.scenario.replace(outages={branch_id}).unswitched_outages:
        document.remedy_offered.emit(
            f"Branch {branch_id} has no switch, so it cannot be taken out alone. A fault isolates it.",
            "Fault here",
            lambda: faulting.toggle_fault(document, branch_id),
        )
        return
    label = f"Return {branch_id} to service" if branch_id in outages else f"Take {branch_id} out of service"
    was_closed = branch_id not in document.scenario.all_open
    document.edit(label, outages=outages ^ {branch_id})
    if was_closed and branch_id in document.scenario.outages:
        document.next_offered.emit(
            f"Branch {branch_id} is taken as isolated already. To move its load away first, plan the work.",
            "Plan work here",
            lambda: _plan_instead(document, branch_id),
        )


def _plan_instead(document: Document, branch_id: str) -> None:
    with document.one_step(f"Plan work on {branch_id}"):
        document.edit("Return to service", outages=document.scenario.outages - {branch_id})
        working.toggle_work(document, branch_id)


def back_to_normal(document: Document) -> None:
    """Put every switch in its normal state, but for those that are locked."""
    scenario = document.scenario
    if scenario.work:
        under_work = text.listed(scenario.network.in_order(scenario.work), 3)
        document.remedy_offered.emit(
            f"Work on {under_work} is under way, so the switches cannot go back to normal yet.",
            "Finish the work",
            lambda: working.finish_latest(document),
        )
        return
    held = (scenario.open ^ scenario.network.normally_open) & scenario.locked
    normal = scenario.replace(open=scenario.network.normally_open ^ held)
    if normal != scenario:
        document.switch("Back to normal state", normal, afresh=True)
    document.clear_preview()
    if held:
        document.informed.emit("Locked switches stay as they are. Unlock them to return them to normal too.")
    elif normal != scenario:
        offer_order(document, "The switches are back to normal.")


def offer_order(document: Document, done: str) -> None:
    """Say what was done, and offer the order in which to do it."""
    document.next_offered.emit(done, "Switching order", lambda: document.page_requested.emit("order"))
