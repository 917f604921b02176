"""Which two states the window sets side by side."""

from gridreconf.gui.document import Document
from gridreconf.powerflow import FlowResult


def before_and_after(document: Document) -> tuple[FlowResult | None, FlowResult | None]:
    """The present state and what is on show or proposed; just after Apply, the run's start and its answer."""
    present, solution = document.result, document.solution
    if solution and present and solution.proposal.scenario == present.scenario:
        return solution.before, document.shown
    return present, document.shown if document.preview else document.current_proposal or present
