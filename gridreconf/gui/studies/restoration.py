"""After a fault: the options for restoring supply, and the order of the one that is picked."""

import dataclasses
import textwrap
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QSplitter, QWidget

from gridreconf.days import Hold
from gridreconf.gui.control import faulting
from gridreconf.gui.document import Document
from gridreconf.gui.export import Export
from gridreconf.gui.panels.grid import breakable
from gridreconf.gui.report import REPORTS, write_report
from gridreconf.gui.studies.day.holding import HoldButton
from gridreconf.gui.studies.order import Inputs as OrderInputs
from gridreconf.gui.studies.order import OrderPanel
from gridreconf.gui.studies.panel import Panel
from gridreconf.gui.table import TableView
from gridreconf.gui.tasks import Job, Task
from gridreconf.gui.widgets import Scrolled, button, column, holder, label, splitter, tooltip
from gridreconf.model import InputError, Scenario, text
from gridreconf.model.options import Effort
from gridreconf.reporting.day.notes import hold_sentence
from gridreconf.reporting.limits import caveats
from gridreconf.reporting.order import plan_for, way_back
from gridreconf.reporting.order.notes import isolation_notes
from gridreconf.reporting.report.faults import StageOrder, restoration_report
from gridreconf.reporting.restoration import wording
from gridreconf.restoration.restoring import restore, with_crew
from gridreconf.restoration.result import Restoration, RestorationOption

Inputs = tuple[Scenario, Hold | None]

# With more columns than this, their headings take two lines.
_ROOMY_COLUMNS, _NARROW_HEADING_CHARS = 3, 10
_MOST_COLUMNS = 4  # More would clip their headings on a small screen.
_WIDE_PX = 1150
_LEAST_HEIGHT_PX = 100  # Less than the tables ask for, so that the drawer fits a small screen.
_SHARES = [5500, 4500]  # A splitter scales sizes that are too large for it.


def _split(first: QWidget, second: QWidget) -> QSplitter:
    made = splitter(Qt.Orientation.Horizontal, {first: 1, second: 1})
    made.setSizes(_SHARES)
    return made


class _StepsPanel(OrderPanel):
    """The order in words alone. The study "Switching order" has the figures too."""

    transient = True

    def __init__(self, document: Document, holding: HoldButton) -> None:
        self._holding = holding
        super().__init__(document, brief=True)
        holding.changed.connect(self.follow)

    def inputs(self) -> OrderInputs | None:
        """A restoration from a time of day is carried out at that time's load."""
        inputs, hold = super().inputs(), self._holding.hold
        if inputs is None or hold is None:
            return inputs
        proposal, limits, back = inputs
        try:
            return dataclasses.replace(proposal, basis=hold.instants(proposal.basis)[0]), limits, back
        except InputError:  # The options say why.
            return None

    def advice(self) -> str:
        return (
            super().advice() if self.inputs() else "Pick an option to see it on the diagram, with its order."
        )


class Answer(NamedTuple):
    """The options `found`. Where they keep to remote switches, what a `crew` adds to the best of them."""

    found: Restoration
    crew: Restoration | None
    effort: Effort

    @property
    def can_improve(self) -> bool:
        return self.effort == "quick" and not all(each.settled for each in (self.found, self.crew) if each)


def _answer(inputs: Inputs, effort: Effort, stop: threading.Event, _: Callable[[float], None]) -> Answer:
    basis, hold = inputs
    first, *later = hold.instants(basis) if hold else [basis]
    found = restore(first, also=later, effort=effort, staged=False, stop=stop)
    for option in found.options:  # The reasons take flows, which the window's thread must not run.
        wording.dead_sentences(option)
        wording.limit_sentences(option)
    return Answer(found, with_crew(found, found.best, effort, stop) if basis.awaits_crew else None, effort)


class RestorationPanel(Panel[Inputs, Answer]):
    """The first answer comes at once. If it is not proven, a longer search then takes its place."""

    automatic = transient = True
    working = "Finding what can be restored…"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._following = False
        self.improving = Task(self)
        self.improving.succeeded.connect(self._take_better)
        self.improving.running_changed.connect(self.refresh)
        self.remote_only = QCheckBox("Remote only")
        self.remote_only.setToolTip(
            tooltip("Leave the manual switches as they are, since no crew is on site")
        )
        self.remote_only.clicked.connect(self._keep_to_remote)
        self.send_crew = button(
            "Send a crew",
            self._send_crew,
            "step-forward",
            "Take this option as done, and find what a crew adds from there",
        )
        self.table = TableView("Restoration options")
        self.table.chosen.connect(self._pick)
        self.reasons = label(wrap=True)
        self.holding = HoldButton(document)
        self.holding.changed.connect(self.follow)
        self.steps = _StepsPanel(document, self.holding)
        self.resume = button("Find the options", self.run, "run", primary=True)
        self.clear = button(
            "Clear the fault", lambda: faulting.clear_faults(document), "reset", "It is repaired"
        )
        self._options = _split(self.table, Scrolled(holder(column(self.reasons, None, margin=2))))
        body = _split(self._options, self.steps)
        body.setMinimumHeight(_LEAST_HEIGHT_PX)
        self.assemble([self.resume], [self.remote_only, self.send_crew, self.holding, self.clear], body)
        self.export.setText("Report…")

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The reasons stand beside the options where there is room, and otherwise under them."""
        super().resizeEvent(event)
        way = Qt.Orientation.Horizontal if self.width() >= _WIDE_PX else Qt.Orientation.Vertical
        if way != self._options.orientation():
            self._options.setOrientation(way)
            self._options.setSizes(_SHARES)

    @property
    def picked(self) -> RestorationOption | None:
        """The option that is the proposal, or has just been applied."""
        answer, proposal = self.current, self.document.proposal_in_hand
        options = answer.found.options if answer and proposal else ()
        return next((each for each in options if proposal and each.is_state(proposal.scenario)), None)

    def inputs(self) -> Inputs | None:
        basis = faulting.faulted_basis(self.document)
        return (basis, self.holding.hold) if basis else None

    def work(self, inputs: Inputs) -> Job:
        return partial(_answer, inputs, "quick")

    def follow(self) -> None:
        if self.current is None:
            self.improving.cancel()
        super().follow()

    def advice(self) -> str:
        if self.inputs():
            return "Press “Find the options” to see what can be restored."
        return "Right-click a branch and choose “Fault here”, or select one and press Ctrl+Shift+F."

    def present(self, value: Answer) -> None:
        """The result column has the other figures, and the order beside the table has the switching."""
        columns = wording.option_figures(value.found)
        if len(columns) > _MOST_COLUMNS:
            del columns[1]  # What is restored follows from what is still dead.
        rows = list(zip(*(each.cells() for each in columns), strict=True))
        flagged = {at for at, each in enumerate(value.found.options) if each.violations or each.premature}
        width = _NARROW_HEADING_CHARS if len(columns) > _ROOMY_COLUMNS else 100
        self.table.fill(
            [textwrap.fill(each.heading, width) for each in columns],
            rows,
            (),
            flagged,
            shared=range(len(columns)),
        )
        if value.can_improve and not self.stopped and (inputs := self.inputs()):
            self.improving.start(partial(_answer, inputs, "normal"))

    def _take_better(self, value: Answer) -> None:
        if self.current is not None:
            self.value = value
            self.present(value)
            self.refresh()

    def update_controls(self) -> None:
        answer, picked, basis = self.current, self.picked, faulting.faulted_basis(self.document)
        self.resume.setVisible(answer is None and not self.task.running and basis is not None)
        self.holding.refresh()
        self.clear.setEnabled(bool(self.document.scenario.faults))
        self.remote_only.setVisible(basis is not None and bool(basis.network.manual))
        self.remote_only.setChecked(basis is not None and basis.remote_only)
        self.send_crew.setVisible(self.remote_only.isChecked())
        self.send_crew.setEnabled(picked is not None)
        if answer is None:
            return
        found = answer.found
        self._following = True
        self.table.choose(found.options.index(picked) if picked else -1)
        self._following = False
        lost = f"{wording.fault_title(found)}. {wording.loss_sentence(found)}"
        self.status.say(lost, "" if found.feasible else "warning")
        hold = self.holding.hold
        lines = ["Still looking for a better option…"] if self.improving.running else []
        lines += [f"{hold_sentence(hold)} The result column is at the stated load."] if hold else []
        self.reasons.setText(breakable("\n".join((*lines, *_explanation(answer, picked or found.best)))))

    def exported(self, value: Answer) -> Export:
        document, found, option = self.document, value.found, self.picked or value.found.best
        limits, geometry, notes = document.study.switching_limits, document.geometry, document.assumptions
        notes += (hold_sentence(self.holding.hold),) if self.holding.hold else ()

        def write(path: Path, stop: threading.Event, _: Callable[[float], None]) -> None:
            taken = [(found, option)]
            if value.crew:
                crew = value.crew if option is found.best else with_crew(found, option, value.effort, stop)
                taken.append((crew, crew.best))
            orders = [
                StageOrder(each, choice, plan_for(each.proposal(choice), limits, stop=stop))
                for each, choice in taken
            ]
            back = way_back(orders[-1].found.proposal(orders[-1].option), limits, stop=stop)
            write_report(restoration_report(orders, back, geometry, notes, stop), path, stop=stop)

        return Export("the restoration", REPORTS, write)

    def _send_crew(self) -> None:
        faulting.send_crew(self.document)
        self.steps.way_back.setChecked(False)
        self.status.setFocus()  # The button is gone, and the next in line would clear the fault.

    def _keep_to_remote(self, wanted: bool) -> None:
        step = "Use remote switches only" if wanted else "Use manual switches too"
        self.document.edit_study(
            step, scenario=self.document.scenario.replace(remote_only=wanted), proposal=None
        )

    def _pick(self, at: int) -> None:
        answer, basis = self.current, faulting.faulted_basis(self.document)
        if answer and basis and not self._following:
            option = answer.found.options[at]
            step = f"Restore with {text.counted(option.operations, 'operation')}"
            self.steps.way_back.setChecked(False)
            self.document.edit_study(step, scenario=basis, proposal=option.proposal(basis))
            if hold := self.holding.hold:
                self.document.show_preview(option.after, f"The restoration at {hold.time}", owner=self)
            else:
                self.document.show_proposal()


def _explanation(answer: Answer, option: RestorationOption) -> list[str]:
    found, dead = answer.found, wording.dead_sentences(option)
    lines = []
    if option is found.best:
        lines += [wording.outcome_sentence(found), wording.crew_sentence(answer.crew) if answer.crew else ""]
    if dead:
        lines += [wording.dead_heading(option), *(f"• {each}" for each in dead)]
    scenario = found.isolated.scenario
    lines += [*isolation_notes(scenario), *wording.limit_sentences(option), *caveats(scenario)]
    return list(filter(None, lines))
