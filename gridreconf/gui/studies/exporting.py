"""The report, as the window exports it."""

import threading
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from gridreconf.gui.document import Document
from gridreconf.gui.export import Export
from gridreconf.gui.remedies import REMEDIES
from gridreconf.gui.widgets import action
from gridreconf.reporting.notes import solution_notes
from gridreconf.studies.work import Progress


def report_actions(document: Document, parent: QObject) -> list[QAction]:
    """The entries for the Export menu. They enable themselves when there is a proposal to report on."""
    actions = [
        action(parent, f"Report as {kind}…", partial(_export, document, kind), "report")
        for kind in ("PDF", "HTML")
    ]

    def enable() -> None:
        for each in actions:
            each.setEnabled(document.proposal_in_hand is not None)

    for each in actions:
        each.setStatusTip("A report on the proposal. Run the search first if there is none.")
    document.changed.connect(enable)
    enable()
    return actions


def _export(document: Document, kind: str) -> None:
    from gridreconf.days import Answers
    from gridreconf.gui.report import write_report
    from gridreconf.reporting.day.report import day_section
    from gridreconf.reporting.order import Plan
    from gridreconf.reporting.report import Subject, compose

    if (proposal := document.proposal_in_hand) is None:
        return
    solution = document.solution
    run = solution if solution and solution.proposal == proposal else None
    plan, day = document.finding(Plan), document.finding(Answers)
    subject = Subject(
        proposal,
        run.events if run else (),
        document.study.switching_limits,
        document.geometry,
        document.study.moved_buses,
        document.assumptions + (tuple(solution_notes(run, REMEDIES)) if run else ()),
        plan if plan and plan.target_open == proposal.scenario.all_open else None,  # It may be a way back.
        sections=tuple(day_section(day, document.study.energy_price)) if day else (),
        price=document.study.energy_price,
    )

    def write(path: Path, stop: threading.Event, progress: Progress) -> None:
        write_report(compose(subject, stop, progress), path, stop=stop)

    document.export_requested.emit(Export("the report", {f".{kind.lower()}": f"{kind} report"}, write))
