"""Putting a fault on a branch, and clearing it."""

from gridreconf.gui.document import Document
from gridreconf.model import Proposal, Scenario, text
from gridreconf.powerflow.faulted import with_faults
from gridreconf.switching.returning import repaired, state_before, way_back_state


def faulted_basis(document: Document) -> Scenario | None:
    """The scenario to restore from, if it has faults. A restoration stays in hand once it is applied."""
    proposal = document.proposal_in_hand
    scenario = proposal.basis if proposal else document.scenario
    return scenario if scenario.faults else None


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
        faulted = with_faults(result, frozenset({branch_id})).replace(
            remote_only=bool(scenario.network.manual)
        )
        document.edit_study(f"Fault on {branch_id}", scenario=faulted, proposal=None)
        document.study_wanted.emit()


def send_crew(document: Document) -> None:
    """The control room's restoration is carried out, and the manual switches can be operated from there."""
    if proposal := document.proposal_in_hand:
        after = proposal.scenario.replace(remote_only=False)
        document.edit_study("Carry out stage 1, and send a crew", scenario=after, proposal=None)


def clear_faults(document: Document, cleared: frozenset[str] | None = None) -> None:
    """The repair is done. Switches that were operated stay so, and the way back becomes the proposal."""
    scenario = document.scenario
    if not scenario.faults:
        return
    cleared = cleared or scenario.faults
    label = f"Clear the fault on {text.listed(scenario.network.in_order(cleared), 3)}"
    if cleared == scenario.faults and scenario.open == scenario.onsets[0].open:
        document.edit_study(label, scenario=state_before(scenario), proposal=None)
        return
    after, way_back = repaired(scenario, cleared), None
    if not after.faults:
        target = way_back_state(scenario)
        way_back = Proposal(after, target.open, document.study.options, target.units_off)
    document.edit_study(label, scenario=after, proposal=way_back)
    if way_back:
        document.informed.emit("The switches stay as they are. The way back is now the proposal.")
        document.page_requested.emit("order")
