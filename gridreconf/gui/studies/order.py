"""The switching order as a table, to step through on the diagram."""

import threading
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from gridreconf.gui.diagram import Marks
from gridreconf.gui.document import Document
from gridreconf.gui.export import CSV, Export
from gridreconf.gui.selection import Element
from gridreconf.gui.studies.panel import Panel, StatusLine
from gridreconf.gui.studies.sheets import Contents, SheetJob, sheet_button
from gridreconf.gui.studies.thresholds import edit_thresholds
from gridreconf.gui.table import TableView
from gridreconf.gui.tasks import Job
from gridreconf.gui.widgets import button, column, holder, icon_button, label, row, tooltip
from gridreconf.model import Proposal, SearchOptions, SwitchingLimits, text
from gridreconf.powerflow import power_flow
from gridreconf.reporting.names import job_title
from gridreconf.reporting.order import DISCLAIMER, Plan, plan_for, sheet, way_back, way_back_of
from gridreconf.reporting.report.switching_sheet import Order
from gridreconf.switching.returning import as_isolated

# The last says whether it is the way back from a restoration that is wanted.
Inputs = tuple[Proposal, SwitchingLimits, bool]


def _has_job(proposal: Proposal) -> bool:
    """Whether a way back follows it, after a repair or work. Other switching during work has none."""
    after_a_fault = proposal.basis.faults and not (proposal.basis.plans_work or proposal.released)
    return bool(proposal.work or after_a_fault)


class OrderPanel(Panel[Inputs, Plan]):
    """A `brief` panel has the steps in words alone."""

    automatic = True
    working = "Ordering and checking the operations…"

    def __init__(self, document: Document, *, brief: bool = False) -> None:
        super().__init__(document)
        self._brief = brief
        self.way_back = QCheckBox("Way back")
        self.way_back.setToolTip(tooltip("The order back, once the repair or the work is done"))
        self.way_back.toggled.connect(self.follow)
        self.table = TableView("Switching order")
        self.table.chosen.connect(self._show_step)
        self.back = icon_button("step-back", "Previous step", partial(self._step_by, -1))
        self.forward = button(
            "Next step", partial(self._step_by, 1), "step-forward", "Show it on the diagram"
        )
        self.resume = button("Work out the order", self.run, "run", primary=True)
        self.thresholds = icon_button("settings", "Thresholds…", partial(edit_thresholds, document, self))
        self.preface, self.notes = label(role="warning", wrap=True), StatusLine()
        caveat = label("Protection and fault duty are not checked.", "muted")
        caveat.setToolTip(tooltip(f"{DISCLAIMER}\n{sheet.EXPLANATION}"))
        footer = row(self.notes, caveat)
        footer.setStretchFactor(self.notes, 1)
        body = holder(column(self.preface, self.table, footer, spacing=2))
        self.sheet = sheet_button(document, self._sheet_job)
        self.afresh = button(
            "Done", self._forget_switching, "apply", "Begin the next order from the present state"
        )
        after: list[QWidget] = [self.way_back, self.afresh, self.thresholds, self.sheet]
        self.assemble([self.resume, self.back, self.forward], after, body)
        for part in (self.thresholds, self.notes, self.sheet) if brief else ():
            part.hide()
        if brief:
            self.export.setText("Export the order…")
            footer.addWidget(self.export)
        document.shown_changed.connect(self._leave_steps)

    def inputs(self) -> Inputs | None:
        """An order stays on show once its proposal is applied, since that is when it is carried out."""
        document, plan, limits = self.document, self.value, self.document.study.switching_limits
        if proposal := document.change_in_hand:
            wanted = replace(proposal, open=proposal.open | proposal.basis.outages, options=SearchOptions())
            return wanted, limits, _has_job(wanted) and self.way_back.isChecked()
        if not plan or document.scenario.all_open != plan.target_open or document.study.proposal:
            return None
        basis = document.scenario.replace(open=plan.scenario.open, open_ends=plan.scenario.open_ends)
        if basis.faults or plan.scenario.faults or self.way_back.isChecked():
            return None
        return Proposal(basis, plan.target_open | basis.outages, SearchOptions()), limits, False

    def work(self, inputs: Inputs) -> Job:
        proposal, limits, back = inputs
        order = way_back if back else plan_for
        return lambda stop, progress: order(proposal, limits, stop=stop, progress=progress)

    def advice(self) -> str:
        if self.inputs():
            return "Press “Work out the order” for the checked steps from the present state to the proposal."
        return "Run the search, operate switches by hand or plan some work, to get the switching order."

    def present(self, value: Plan) -> None:
        written = (sheet.cells(number, step) for number, step in enumerate(value.steps, 1))
        rows = [(number, f"{words}\n{flags}".strip(), *figures) for number, words, *figures, flags in written]
        self.preface.setText(value.preface)
        self.preface.setVisible(bool(value.preface))
        flagged = {at for at, step in enumerate(value.steps) if step.flags}
        self.table.fill(sheet.HEADINGS[: 2 if self._brief else -1], rows, (1,), flagged)
        if not self._brief and all(step.worst_loading is None for step in value.steps):
            self.table.hideColumn(sheet.HEADINGS.index(sheet.LOADING))

    def exported(self, value: Plan) -> Export:
        return Export("the switching order", CSV, lambda path, *_: sheet.write_csv(value, path))

    def update_controls(self) -> None:
        plan, at = self.current, self.table.chosen_row
        self.resume.setVisible(plan is None and not self.task.running and self.inputs() is not None)
        self.back.setEnabled(plan is not None and at >= 0)
        self.forward.setEnabled(plan is not None and at < len(plan.steps) - 1)
        proposal = self.document.proposal_in_hand
        by_hand = proposal is None and self.document.study.switched_from is not None
        self.sheet.setEnabled(plan is not None and bool(plan.steps))
        self.afresh.setVisible(by_hand and not self._brief)
        self.way_back.setVisible(proposal is not None and _has_job(proposal))
        if proposal is None or not _has_job(proposal):  # The next fault's order must not open reversed.
            self.way_back.setChecked(False)
        if plan:
            done = self.document.study.proposal is None and plan.steps
            applied = "For the switching by hand: " if by_hand else "Applied. " if done else ""
            if self.way_back.isChecked():
                applied = f"After the {'work' if plan.job == 'work' else 'repair'}: "
            self.status.say(applied + plan.summary, "warning" if plan.flagged else "")
            self.notes.say(" ".join(plan.afterword), "muted")

    def _forget_switching(self) -> None:
        self.value = None
        self.document.edit_study("Begin a new order", switched_from=None)

    def _sheet_job(self) -> SheetJob | None:
        inputs = self.inputs()
        if inputs is None:
            return None
        proposal, limits, _ = inputs

        def contents(stop: threading.Event) -> Contents:
            plan = plan_for(proposal, limits, stop=stop)
            order = Order("The switching", plan, as_isolated(proposal) if proposal.released else None)
            return Contents([order], way_back_of(proposal, plan, stop))

        if proposal.released:
            branches = text.listed(proposal.basis.network.in_order(proposal.released), 4)
            return SheetJob(contents, f"Return of {branches} to service")
        return SheetJob(contents, job_title(proposal.scenario) if _has_job(proposal) else "Reconfiguration")

    def _step_by(self, count: int) -> None:
        if self.table.chosen_row + count >= 0:
            self.table.selectRow(self.table.chosen_row + count)
        elif plan := self.current:
            self.table.clearSelection()
            self.show_state(partial(power_flow, plan.scenario), "Before step 1 of the switching order")
            self.refresh()

    def _show_step(self, at: int) -> None:
        if plan := self.current:
            step = plan.steps[at]
            marks = Marks({step.branch: step.tag}, follow=True) if step.branch else None
            self.show_state(step.result, f"Step {at + 1} of {len(plan.steps)}. {step.sentence}", marks)
            self.document.selection.select(None if step.unit is None else Element.unit(step.unit))
            self.refresh()

    def _leave_steps(self) -> None:
        preview = self.document.preview
        if self.table.chosen_row >= 0 and not (preview and preview.owner is self):
            self.table.clearSelection()
            self.refresh()
