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
    undone_alone,
    way_back_state,
)


def faulted_basis(document: Document) -> Scenario | None:
    """The scenario to restore from, if it has faults. A restoration stays in hand once it is applied."""
    proposal = document.proposal_in_hand
    applied_work = proposal is not None and proposal.work and proposal is not document.study.proposal
    scenario = proposal.basis if proposal and not applied_work else document.scenario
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
        document.edit_study(
            "Carry out stage 1, and send a crew", scenario=after, proposal=None, switched_from=None
        )
        if lifted := after.network.in_order(proposal.basis.locked - after.locked):
            document.informed.emit(
                f"The lock is lifted from {text.listed(lifted)}, which had to open and may now close again."
            )


def clear_faults(document: Document, cleared: frozenset[str] | None = None) -> None:
    """The repair is done. Switches that were operated stay so, and the way back becomes the proposal."""
    scenario = document.scenario
    cleared = cleared or scenario.faults - scenario.work
    if not cleared:
        return
    label = f"Clear the fault on {text.listed(scenario.network.in_order(cleared), 3)}"
    if cleared == scenario.job and is_as_struck(scenario, scenario.onsets[job_start(scenario.onsets)]):
        document.edit_study(label, scenario=state_before(scenario), proposal=None, switched_from=None)
        return
    after, way_back = repaired(scenario, cleared), _way_back(document, cleared)
    document.edit_study(label, scenario=after, proposal=way_back, switched_from=None)
    if way_back is None:
        if cleared & scenario.work or after.plans_work:
            document.informed.emit(
                "The switches stay as they are, and there is no way back yet, since the later job rests on "
                "them. Run finds what can be put back meanwhile."
            )
        return
    document.page_requested.emit("order")
    if locked := after.locked - way_back.basis.locked:
        names = text.listed(after.network.in_order(locked))
        document.remedy_offered.emit(
            f"The switches stay as they are. The way back has to operate {names}, so lift the lock first.",
            "Unlock",
            lambda: document.edit(f"Unlock {names}", locked=document.scenario.locked - locked),
        )
        return
    said, last = "The switches stay as they are. The way back is now the proposal.", scenario.onsets[-1]
    others = (way_back.open ^ after.open) - last.operated
    if last.planned and cleared == last.faults and others:
        names = text.listed(after.network.in_order(others))
        said += f" It also has to undo the switching that was done during the work, at {names}."
    document.informed.emit(said)


def _way_back(document: Document, cleared: frozenset[str]) -> Proposal | None:
    """It undoes that job's own switching. Only where that cannot be done alone does it undo more."""
    scenario, after = document.scenario, repaired(document.scenario, cleared)
    earlier = way_back_state(scenario) if cleared == scenario.job else None
    switched_since = scenario.open ^ scenario.onsets[-1].open != scenario.onsets[-1].operated
    alone = None
    if earlier is None or (scenario.plans_work and switched_since):
        alone = undone_alone(scenario, cleared)
    if earlier and alone in (None, earlier.open):
        opened, units_off, returns = earlier.open, earlier.units_off, True
    elif alone is not None:  # That state has never been, so nothing is tolerated for its sake.
        freed = scenario.isolation.buses - after.isolation.buses
        units_off = earlier.units_off if earlier else after.units_off - freed
        opened, returns = alone, False
    else:
        return None
    # The way back is out of date until its locks are lifted.
    unlocked = after.replace(locked=after.locked - (after.open ^ opened))
    return Proposal(unlocked, opened, document.study.options, units_off, returns=returns, released=cleared)
