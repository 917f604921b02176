"""After a fault: the options for restoring supply, and the order of the one that is picked."""

import dataclasses
import threading
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QWidget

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
from gridreconf.gui.tasks import Job
from gridreconf.gui.widgets import Scrolled, button, column, holder, label
from gridreconf.model import InputError, Scenario, text
from gridreconf.studies.day import Hold
from gridreconf.studies.plan.isolating import isolation_notes
from gridreconf.studies.report.faults import restoration_report
from gridreconf.studies.restoration import wording
from gridreconf.studies.restoration.restoring import restore
from gridreconf.studies.restoration.result import Restoration, RestorationOption

# The options' own figures. The result column has the rest, and the order beside them has the switching.
_COLUMNS = 3
_WIDE_PX = 1150
_LEAST_HEIGHT_PX = 100  # Less than the tables ask for, so that the drawer fits a small screen.
_SHARES = [5500, 4500]  # A splitter scales sizes that are too large for it.


def _split(first: QWidget, second: QWidget) -> QSplitter:
    made = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
    for at, part in enumerate((first, second)):
        made.addWidget(part)
        made.setStretchFactor(at, 1)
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


class RestorationPanel(Panel[tuple[Scenario, Hold | None], Restoration]):
    automatic = transient = True
    working = f"Finding what can be restored… {faulting.FIRST_USE}"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._following = False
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
        self.assemble([self.resume], [self.holding, self.clear], body)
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
        found, proposal = self.current, self.document.proposal_in_hand
        options = found.options if found and proposal else ()
        return next((each for each in options if proposal and each.is_state(proposal.scenario)), None)

    def inputs(self) -> tuple[Scenario, Hold | None] | None:
        basis = faulting.faulted_basis(self.document)
        return (basis, self.holding.hold) if basis else None

    def work(self, inputs: tuple[Scenario, Hold | None]) -> Job:
        basis, hold = inputs

        def explained(stop: threading.Event, _: Callable[[float], None]) -> Restoration:
            first, *later = hold.instants(basis) if hold else [basis]
            found = restore(first, also=later, stop=stop)
            for option in found.options:  # The reasons take flows, which the window's thread must not run.
                wording.dead_sentences(option)
            return found

        return explained

    def advice(self) -> str:
        if self.inputs():
            return "Press “Find the options” to see what can be restored."
        return "Right-click a branch and choose “Fault here”, or select one and press Ctrl+Shift+F."

    def present(self, value: Restoration) -> None:
        rows = [wording.option_cells(each)[:_COLUMNS] for each in value.options]
        flagged = {at for at, each in enumerate(value.options) if each.violations}
        self.table.fill(wording.OPTION_HEADINGS[:_COLUMNS], rows, (), flagged, shared=range(_COLUMNS))

    def update_controls(self) -> None:
        found, picked = self.current, self.picked
        self.resume.setVisible(found is None and not self.task.running and self.inputs() is not None)
        self.holding.refresh()
        self.clear.setEnabled(bool(self.document.scenario.faults))
        if found is None:
            return
        self._following = True
        self.table.choose(found.options.index(picked) if picked else -1)
        self._following = False
        lost = f"{wording.fault_title(found)}. {wording.loss_sentence(found)}"
        self.status.say(lost, "" if found.feasible else "warning")
        hold = self.holding.hold
        held = [f"{hold.sentence} The result column is at the stated load."] if hold else []
        self.reasons.setText(breakable("\n".join((*held, *_explanation(found, picked or found.best)))))

    def exported(self, value: Restoration) -> Export:
        document, option = self.document, self.picked or value.best
        limits, geometry, notes = document.study.switching_limits, document.geometry, document.assumptions
        notes += (self.holding.hold.sentence,) if self.holding.hold else ()

        def write(path: Path, stop: threading.Event, _: Callable[[float], None]) -> None:
            plans = value.plan(option, limits, stop=stop), value.way_back(option, limits, stop=stop)
            write_report(restoration_report(value, option, plans, geometry, notes, stop), path, stop=stop)

        return Export("the restoration", REPORTS, write)

    def _pick(self, at: int) -> None:
        found, basis = self.current, faulting.faulted_basis(self.document)
        if found and basis and not self._following:
            option = found.options[at]
            step = f"Restore with {text.counted(option.operations, 'operation')}"
            self.steps.way_back.setChecked(False)
            self.document.edit_study(step, scenario=basis, proposal=option.proposal(basis))
            if hold := self.holding.hold:
                self.document.show_preview(option.after, f"The restoration at {hold.time}", owner=self)
            else:
                self.document.show_proposal()


def _explanation(found: Restoration, option: RestorationOption) -> list[str]:
    dead = wording.dead_sentences(option)
    return [
        *([wording.outcome_sentence(found)] if option is found.best else []),
        *([wording.dead_heading(option), *(f"• {each}" for each in dead)] if dead else []),
        *isolation_notes(found.isolated.scenario),
        *wording.limit_sentences(option),
    ]
