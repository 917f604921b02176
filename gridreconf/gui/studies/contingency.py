"""Every fault in advance: a map of the load that cannot be restored, and a table of the faults."""

import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PySide6.QtWidgets import QCheckBox, QWidget

from gridreconf.gui.control import faulting
from gridreconf.gui.diagram import HeatMap, Marks
from gridreconf.gui.document import Document
from gridreconf.gui.export import CSV, Export
from gridreconf.gui.report import REPORTS, write_report
from gridreconf.gui.selection import Element
from gridreconf.gui.studies.panel import Panel
from gridreconf.gui.table import Column, Listing, TableView
from gridreconf.gui.tasks import Job
from gridreconf.gui.widgets import button, column, label, tooltip
from gridreconf.model import Cancelled, Scenario, text
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.reporting.limits import caveats
from gridreconf.reporting.names import load_words
from gridreconf.reporting.report.faults import contingency_report
from gridreconf.reporting.restoration import wording
from gridreconf.restoration.screening import Contingency, contingency

# The present state, and the proposal if that is to be screened too.
Inputs = tuple[Scenario, Scenario | None]


class Screening(NamedTuple):
    """What was `found` for a state with that `flow`. If it is a proposal, the `present` state's too."""

    found: Contingency
    flow: FlowResult
    present: Contingency | None


def _screen(inputs: Inputs, stop: threading.Event, progress: Callable[[float], None]) -> Screening:
    states = [each for each in inputs if each]
    found = [
        contingency(each, stop=stop, progress=lambda done, at=at: progress((at + done) / len(states)))  # type: ignore[misc]
        for at, each in enumerate(states)
    ]
    if len(found) > 1 and any(each.skipped for each in found):  # Two parts of the faults do not compare.
        raise Cancelled("Stopped.")
    return Screening(found[-1], power_flow(states[-1]), found[0] if len(found) > 1 else None)


class ContingencyPanel(Panel[Inputs, Screening]):
    working = "Restoring after a fault on each branch…"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.start = button("Screen every fault", self._ask, "restore", primary=True)
        self.of_proposal = QCheckBox("Of the proposal")
        self.of_proposal.setToolTip(tooltip("Screen the proposal too, and set it beside the present state"))
        self.of_proposal.setChecked(True)
        self.of_proposal.toggled.connect(self.follow)
        self.place = button("Fault here", self._place, "restore", "Put the chosen fault on the present state")
        self.table = TableView("Faults", sortable=True)
        self.table.chosen.connect(self._show_fault)
        self.summary, body = label(wrap=True), QWidget()
        body.setLayout(column(self.summary, self.table, spacing=4))
        self.assemble([self.start, self.of_proposal], [self.place], body)
        document.selection.changed.connect(self._follow_selection)

    def inputs(self) -> Inputs:
        document, proposal = self.document, self.document.study.proposal
        wanted = proposal and not document.proposal_stale and self.of_proposal.isChecked()
        return document.scenario, proposal.scenario if proposal and wanted else None

    def work(self, inputs: Inputs) -> Job:
        return partial(_screen, inputs)

    def advice(self) -> str:
        return "Press “Screen every fault” to see how much load a fault on each branch would leave dead."

    def present(self, value: Screening) -> None:
        found, faults = value.found, value.found.faults
        columns = [
            Column("Fault on", [each.branch for each in faults]),
            *(
                Column(name, np.array(values, float), digits)
                for name, digits, values in wording.fault_figures(found)
            ),
            Column("Remark", [wording.fault_remark(each) for each in faults]),
            Column("Ends with", [wording.end_state(found.scenario, each) for each in faults], wraps=True),
        ]
        if value.present:
            now = value.present.unserved_by_branch
            columns.insert(
                3, Column("At present kW", np.array([now.get(each.branch, np.nan) for each in faults]), 1)
            )
        flagged = {at for at, each in enumerate(faults) if not each.feasible}
        self.table.forget_widths()
        self.table.set_listing(
            Listing(columns, ["branch"] * len(faults), [each.branch for each in faults], flagged=flagged)
        )
        if value.present:
            summary = wording.security_sentence(value.present, found)
        else:
            summary = wording.contingency_summary(found)
        self.summary.setText(" ".join((summary, *caveats(found.scenario))))
        self._show_map()

    def update_controls(self) -> None:
        current = self.current
        self.start.setVisible(not self.task.running)
        self.start.setText("Show the map" if current and not current.found.skipped else "Screen every fault")
        self.of_proposal.setVisible(
            self.document.study.proposal is not None and not self.document.proposal_stale
        )
        self.place.setEnabled(current is not None and current.present is None and self.table.chosen_row >= 0)
        if current:
            self.status.say("Click a fault to see its isolation and restoration.", "muted")

    def exported(self, value: Screening) -> Export:
        table, geometry, notes = self.table.export(), self.document.geometry, self.document.assumptions

        def write(path: Path, stop: threading.Event, progress: Callable[[float], None]) -> None:
            if path.suffix.lower() in CSV:
                table.write(path, stop, progress)
            else:
                write_report(
                    contingency_report(value.found, value.present, geometry, notes, stop), path, stop=stop
                )

        return Export("the contingency study", {**REPORTS, **CSV}, write)

    def _ask(self) -> None:
        if self.current and not self.current.found.skipped:
            self._show_map()
        else:
            self.run()

    def _show_map(self) -> None:
        """Not after a stop: a branch that was not screened would look harmless."""
        if (current := self.current) and self.isVisible() and not current.found.skipped:
            self.table.clearSelection()
            heat = HeatMap(current.found.unserved_by_branch, wording.MAP_TITLE, "kW", on="branch")
            state = "proposal" if current.present else "present state"
            caption = f"The load that a fault on each branch would leave dead, in the {state}"
            self.document.show_preview(
                current.flow,
                f"{caption}\nThe wider a branch, the worse. Click a branch to see its fault.",
                heat,
                owner=self,
            )
            self.refresh()

    def _follow_selection(self, element: Element | None) -> None:
        """A click on the map picks that branch's fault."""
        preview, row = self.document.preview, self.table.listing.row_of(element)
        if self.current and preview and preview.owner is self and row >= 0:
            self.table.choose(row)

    def _show_fault(self, at: int) -> None:
        if current := self.current:
            outcome, was_open = current.found.faults[at], current.found.scenario.all_open
            state = current.found.restored(outcome)
            isolating = state.isolation.switches - was_open
            tags = dict.fromkeys(was_open - outcome.open, "Close")
            tags |= dict.fromkeys(outcome.open - was_open - state.held_open, "Open")
            left = load_words(outcome.unserved_kw, outcome.unserved_customers)
            story = (
                f"Opening {text.listed(state.network.in_order(isolating))} isolates it, and "
                f"leaves {load_words(outcome.lost_kw, outcome.lost_customers)} dead. With "
                f"{wording.end_state(current.found.scenario, outcome)}, that is {left}."
            )
            caption = f"After a fault on {outcome.branch}, and its restoration\n{story}"
            self.show_state(
                partial(power_flow, state),
                caption,
                Marks(tags | dict.fromkeys(isolating, "Isolate"), follow=True),
            )
            self.refresh()

    def _place(self) -> None:
        if (current := self.current) and self.table.chosen_row >= 0:
            faulting.toggle_fault(self.document, current.found.faults[self.table.chosen_row].branch)
