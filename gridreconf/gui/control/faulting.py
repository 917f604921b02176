"""Putting a fault on a branch, and clearing it."""

from gridreconf.gui.document import Document
from gridreconf.model import Proposal, Scenario, text
from gridreconf.studies.plan.isolating import repaired_state, units_stopped, way_back_state, with_faults

FIRST_USE = "The first use compiles the search, which takes up to half a minute."


def faulted_basis(document: Document) -> Scenario | None:
    """The scenario to restore from, if it has faults. A restoration stays in hand once it is applied."""
    proposal = document.proposal_in_hand
    scenario = proposal.basis if proposal else document.scenario
    return scenario if scenario.faults else None


def toggle_fault(document: Document, branch_id: str) -> None:
    """A fault strikes the present state, whatever is on show, and its options come up by themselves."""
    scenario, result = document.scenario, document.result
    if branch_id in scenario.faults:
        clear_faults(document, frozenset({branch_id}))
    elif result is None:
        document.refused.emit("The power flow is not ready yet. Try again in a moment.")
    else:
        faulted = with_faults(result, scenario.faults | {branch_id})
        document.edit_study(f"Fault on {branch_id}", scenario=faulted, proposal=None)
        document.page_requested.emit("restoration")


def clear_faults(document: Document, cleared: frozenset[str] | None = None) -> None:
    """The repair is done. Switches that were operated stay so, and the way back becomes the proposal."""
    scenario, basis = document.scenario, faulted_basis(document)
    if basis is None:
        return
    cleared = cleared or scenario.faults
    label = f"Clear the fault on {text.listed(scenario.network.in_order(cleared), 3)}"
    remaining, normal = scenario.faults - cleared, repaired_state(basis)
    if not remaining and scenario.open == normal.open:
        document.edit_study(label, scenario=normal, proposal=None)
        return
    # Were the isolating switches to close by themselves, they would make a loop with the ties.
    opened = scenario.open | scenario.isolation.switches
    repaired = scenario.replace(open=opened, faults=remaining, units_off=units_stopped(scenario))
    target = way_back_state(basis, scenario).open
    way_back = None if remaining else Proposal(repaired, target, document.study.options, frozenset())
    document.edit_study(label, scenario=repaired, proposal=way_back)
    if way_back:
        document.informed.emit("The switches stay as they are. The way back is now the proposal.")
        document.page_requested.emit("order")
