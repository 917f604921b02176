"""After a fault: the options for restoring supply, in two stages where there are manual switches."""

import threading
from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QCheckBox

from gridreconf.gui.control import faulting
from gridreconf.gui.document import Document
from gridreconf.gui.studies.day.holding import HoldButton
from gridreconf.gui.studies.options import Answer, Inputs, OptionsPanel
from gridreconf.gui.tasks import Job
from gridreconf.gui.widgets import button, tooltip
from gridreconf.model.options import Effort
from gridreconf.reporting.restoration import wording
from gridreconf.restoration.restoring import restore, with_crew


def _answer(inputs: Inputs, effort: Effort, stop: threading.Event, _: Callable[[float], None]) -> Answer:
    first, *later = inputs.instants()
    found = restore(first, also=later, effort=effort, staged=False, stop=stop)
    for option in found.options:  # The reasons take flows, which the window's thread must not run.
        wording.dead_sentences(option)
        wording.limit_sentences(option)
    crew = with_crew(found, found.best, effort, stop) if inputs.basis.awaits_crew else None
    return Answer(found, crew, effort)


class RestorationPanel(OptionsPanel):
    working = "Finding what can be restored…"

    def __init__(self, document: Document) -> None:
        super().__init__(document, "Restoration options")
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
        self.holding = HoldButton(document)
        self.clear = button(
            "Clear the fault", lambda: faulting.clear_faults(document), "reset", "It is repaired"
        )
        self.lay_out([self.remote_only, self.send_crew, self.holding, self.clear])
        self.holding.changed.connect(self.follow)
        self.holding.changed.connect(self.steps.follow)

    def inputs(self) -> Inputs | None:
        basis = faulting.faulted_basis(self.document)
        return Inputs(basis, self.holding.hold) if basis else None

    def search(self, inputs: Inputs, effort: Effort) -> Job:
        return partial(_answer, inputs, effort)

    def advice(self) -> str:
        if self.inputs():
            return "Press “Find the options” to see what can be restored."
        return "Right-click a branch and choose “Fault here”, or select one and press Ctrl+Shift+F."

    def update_controls(self) -> None:
        super().update_controls()
        scenario, basis = self.document.scenario, faulting.faulted_basis(self.document)
        self.holding.refresh()
        self.clear.setEnabled(bool(scenario.faults - scenario.work))
        self.remote_only.setVisible(basis is not None and bool(basis.network.manual))
        self.remote_only.setChecked(basis is not None and basis.remote_only)
        self.send_crew.setVisible(self.remote_only.isChecked())
        self.send_crew.setEnabled(self.picked is not None)

    def _send_crew(self) -> None:
        faulting.send_crew(self.document)
        self.steps.way_back.setChecked(False)
        self.status.setFocus()  # The button is gone, and the next in line would clear the fault.

    def _keep_to_remote(self, wanted: bool) -> None:
        step = "Use remote switches only" if wanted else "Use manual switches too"
        self.document.edit_study(
            step, scenario=self.document.scenario.replace(remote_only=wanted), proposal=None
        )
