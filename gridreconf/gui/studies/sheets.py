"""Asking for a switching sheet's header and wording, and writing the sheet."""

import datetime
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from gridreconf.gui.dialogs.form import FormDialog, choice
from gridreconf.gui.document import Document
from gridreconf.gui.export import Export
from gridreconf.gui.report import write_report
from gridreconf.gui.widgets import button
from gridreconf.model import InputError
from gridreconf.reporting.order import Plan
from gridreconf.reporting.order.practice import Practice, load_practice, save_practice
from gridreconf.reporting.report.switching_sheet import Header, Order, switching_sheet

_KINDS = {".pdf": "PDF document", ".html": "Web page", ".xlsx": "Workbook"}
_PAPERS = {"a4": "A4", "letter": "Letter"}
_ROWS = {
    "lock": "Lock",
    "tag": "Tag",
    "prove_dead": "Prove dead",
    "earth": "Earth",
    "all_clear": "Work finished",
    "unearth": "Earths off",
    "unlock": "Lock and tag off",
    "parallel": "Before a parallel",
}


class Contents(NamedTuple):
    """What a sheet is to carry out, and what else its first page says."""

    orders: Sequence[Order]
    way_back: Plan
    notes: Sequence[str] = ()


class SheetJob(NamedTuple):
    """`contents` runs in a thread. The `window` is the hours that were checked, if any were."""

    contents: Callable[[threading.Event], Contents]
    purpose: str
    window: str = ""


def sheet_button(document: Document, job: Callable[[], SheetJob | None]) -> QPushButton:
    """`job` gives the sheet of the order that is on show, if there is one."""

    def ask() -> None:
        if wanted := job():
            ask_for_sheet(made, document, wanted)

    made = button("Switching sheet…", ask, "report", "A sheet to print and hand to a crew", primary=True)
    return made


def ask_for_sheet(parent: QWidget, document: Document, job: SheetJob) -> None:
    try:
        paper = load_practice().paper
    except InputError as error:
        document.refused.emit(str(error))
        return
    dialog = FormDialog(parent, "Switching sheet", "What is left empty can be filled in by pen.")
    number, purpose = dialog.add("Number", QLineEdit()), dialog.add("Purpose", QLineEdit(job.purpose))
    date = dialog.add("Date", QLineEdit(placeholderText=f"such as {datetime.date.today():%Y-%m-%d}"))
    window = dialog.add("Window", QLineEdit(job.window, placeholderText="such as 08:00 to 14:00"))
    window.setReadOnly(bool(job.window))
    papers = dialog.add("Paper", choice("Paper", _PAPERS, paper))
    dialog.add("Safety rows", button("Reword…", lambda: reword(dialog), "edit")).setAutoDefault(False)
    assumptions = document.assumptions

    def apply() -> None:
        header = Header(*(each.text().strip() for each in (number, purpose, date, window)))
        practice = replace(load_practice(), paper=papers.currentData())
        if practice.paper != paper:
            save_practice(practice)
        unchecked = ["The order was checked at the present load, and not through that window."]

        def write(path: Path, stop: threading.Event, _: Callable[[float], None]) -> None:
            orders, way_back, notes = job.contents(stop)
            notes = (*notes, *(unchecked if header.window and not job.window else ()), *assumptions)
            write_report(switching_sheet(orders, way_back, header, practice, notes, stop), path, stop=stop)

        export = Export("the switching sheet", _KINDS, write, to_print=True)
        QTimer.singleShot(0, document, lambda: document.export_requested.emit(export))

    dialog.ask(apply)


def reword(parent: QWidget) -> None:
    """The safety rows in the user's own words, which every later sheet then has."""
    about = "These words stand on every sheet from now on. A row that you leave empty is left out."
    dialog, practice = FormDialog(parent, "Safety rows", about), load_practice()
    dialog.setMinimumWidth(720)
    fields = {name: dialog.add(title, QLineEdit(getattr(practice, name))) for name, title in _ROWS.items()}
    for field in fields.values():
        field.setCursorPosition(0)

    def apply() -> None:
        words = {name: field.text().strip() for name, field in fields.items()}
        save_practice(Practice(paper=practice.paper, **words))

    dialog.ask(apply)
