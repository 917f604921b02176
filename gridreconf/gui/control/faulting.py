"""Putting a fault on a branch, and clearing it."""

from gridreconf.gui.document import Document
from gridreconf.model import Proposal, Scenario, text
from gridreconf.model.positions import job_start
from gridreconf.powerflow.faulted import with_faults, with_units_held
from gridreconf.switching.returning import (
    handed_to_crew,
    is_as_struck,
    repaired,
    state_before,
    way_back_state,
)


def faulted_basis(document: Document) -> Scenario | None:
    """The scenario to restore from, if it has faults. A restoration stays in hand once it is applied."""
    proposal = document.proposal_in_hand
    scenario = proposal.basis if proposal else document.scenario
    return scenario if scenario.faults and not scenario.plans_work else None


def toggle_fault(document: Document, branch_id: str) -> None:
    """A fault strikes the present state, whatever is on show, and its options come up by themselves.

    No crew is there yet, so at first the manual switches stay as they are.
    """
    scenario, result = document.scenario, document.result
    if branch_id in scenario.faults:
        clear_faults(document, frozenset({branch_id}))
    elif result is None:
        document.refused.emit("The power flow is not ready yet. Try again in a moment.")
    else:
        if scenario.faults:  # It may join faults that are not isolated yet, and strike the state before them.
            faulted = with_units_held(scenario.replace(faults=scenario.faults | {branch_id}))
        else:
            faulted = with_faults(result, frozenset({branch_id}))
        faulted = faulted.replace(remote_only=bool(scenario.network.manual))
        document.edit_study(f"Fault on {branch_id}", scenario=faulted, proposal=None, switched_from=None)
        document.study_wanted.emit()


def send_crew(document: Document) -> None:
    """The control room's restoration is carried out, and the manual switches can be operated from there."""
    if proposal := document.proposal_in_hand:
        after = handed_to_crew(proposal)
        document.edit_study("Carry out stage 1, and send a crew", scenario=after, proposal=None)
        if lifted := after.network.in_order(proposal.basis.locked - after.locked):
            document.informed.emit(
                f"The lock is lifted from {text.listed(lifted)}, which had to open and may now close again."
            )


def clear_faults(document: Document, cleared: frozenset[str] | None = None) -> None:
    """The repair is done. Switches that were operated stay so, and the way back becomes the proposal."""
    scenario = document.scenario
    if not scenario.faults:
        return
    cleared = cleared or scenario.faults - scenario.work
    label = f"Clear the fault on {text.listed(scenario.network.in_order(cleared), 3)}"
    if cleared == scenario.job and is_as_struck(scenario, scenario.onsets[job_start(scenario.onsets)]):
        document.edit_study(label, scenario=state_before(scenario), proposal=None)
        return
    after = repaired(scenario, cleared)
    if cleared != scenario.job:
        document.edit_study(label, scenario=after, proposal=None)
        return
    target = way_back_state(scenario)
    locked = after.locked & (after.open ^ target.open)
    unlocked = after.replace(locked=after.locked - locked)  # The way back is out of date until they are.
    way_back = Proposal(unlocked, target.open, document.study.options, target.units_off, returns=True)
    document.edit_study(label, scenario=after, proposal=way_back, switched_from=None)
    document.page_requested.emit("order")
    if locked:
        names = text.listed(after.network.in_order(locked))
        document.remedy_offered.emit(
            f"The switches stay as they are. The way back has to operate {names}, so lift the lock first.",
            "Unlock",
            lambda: document.edit(f"Unlock {names}", locked=document.scenario.locked - locked),
        )
    else:
        document.informed.emit("The switches stay as they are. The way back is now the proposal.")
