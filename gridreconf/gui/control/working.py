"""Planning work on a branch, and ending it."""

from dataclasses import replace

from gridreconf.gui.control.faulting import clear_faults
from gridreconf.gui.document import Document
from gridreconf.model import InputError, Work


def is_planning(document: Document) -> bool:
    """Whether there is work that has yet to be isolated."""
    work = document.study.work
    return work is not None and not work.branches & document.scenario.faults


def planned_branches(document: Document) -> frozenset[str]:
    return document.study.work.branches if document.study.work and is_planning(document) else frozenset()


def toggle_work(document: Document, branch_id: str) -> None:
    """Add the branch to the work that is being planned, or take it out. Its options come up by themselves."""
    if branch_id in document.scenario.work:
        _finish(document, next(each.faults for each in document.scenario.onsets if branch_id in each.faults))
        return
    branches, work = planned_branches(document) ^ {branch_id}, document.study.work
    if not branches:
        end_work(document)
        return
    try:
        document.scenario.with_work(branches)
    except InputError as error:
        document.refused.emit(str(error))
        return
    wanted = replace(work, branches=branches) if work and is_planning(document) else Work(branches)
    label = f"Plan work on {branch_id}" if branch_id in branches else f"Cancel the work on {branch_id}"
    document.edit_study(label, work=wanted, proposal=None)
    document.page_requested.emit("work")


def end_work(document: Document) -> None:
    """Cancel what is only planned, or else finish the latest work. Its way back becomes the proposal."""
    if is_planning(document):
        proposal = document.study.proposal
        document.edit_study(
            "Cancel the work", work=None, proposal=None if proposal and proposal.work else proposal
        )
    else:
        finish_latest(document)


def finish_latest(document: Document) -> None:
    """Finish the work that was isolated last, if there is any."""
    if under_way := [each.faults for each in document.scenario.onsets if each.planned]:
        _finish(document, under_way[-1])


def _finish(document: Document, branches: frozenset[str]) -> None:
    with document.one_step("Finish the work"):
        work = document.study.work
        if work and work.branches & branches:
            document.edit_study("Finish the work", work=None)
        clear_faults(document, branches)
