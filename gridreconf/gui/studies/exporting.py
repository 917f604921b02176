"""Exporting the report from the window."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QProgressDialog, QWidget

from gridreconf.gui.document import Document
from gridreconf.gui.studies.saving import ask_for_file, current_proposal, show_failure
from gridreconf.gui.tasks import Task
from gridreconf.gui.widgets import action
from gridreconf.model import GridreconfError


class ReportExport(QObject):
    """An action for each format, and the writing in the background."""

    def __init__(self, document: Document, window: QWidget) -> None:
        super().__init__(window)
        self._document, self._window = document, window
        self._dialog: QProgressDialog | None = None
        self._task = Task(self)
        self.actions = [
            action(self, f"Report as {suffix.upper()}…", partial(self._ask, suffix), "report")
            for suffix in ("pdf", "html")
        ]
        for each in self.actions:
            each.setStatusTip("A report on the proposal. Run the search first if there is none.")
        self._task.running_changed.connect(self._show_progress)
        self._task.progressed.connect(self._advance)
        self._task.succeeded.connect(self._announce)
        self._task.failed.connect(self._complain)
        document.changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        for each in self.actions:
            each.setEnabled(current_proposal(self._document) is not None and not self._task.running)

    def _ask(self, suffix: str) -> None:
        ask_for_file(self._window, "Export the report", f"report.{suffix}", partial(self._write, suffix))

    def _write(self, suffix: str, path: Path) -> None:
        from gridreconf.gui.report import write_report
        from gridreconf.gui.studies.order import OrderPanel
        from gridreconf.studies.report import Subject, compose

        document, solution = self._document, self._document.solution
        if (proposal := current_proposal(document)) is None:
            document.refused.emit(
                "The proposal is out of date, so no report was written. Run the search again."
            )
            return
        run = solution if solution and solution.proposal == proposal else None
        order = self._window.findChild(OrderPanel)
        subject = Subject(
            proposal,
            run.events if run else (),
            document.study.switching_limits,
            document.geometry,
            document.study.moved_buses,
            document.assumptions + (run.notes if run else ()),
            order.current if order else None,
        )
        self._task.start(
            lambda stop, progress: write_report(compose(subject, stop, progress), path, stop=stop)
        )

    def _show_progress(self, running: bool) -> None:
        self._enable()
        if self._dialog:
            self._dialog.hide()
            self._dialog.deleteLater()
            self._dialog = None
        if running:
            dialog = self._dialog = QProgressDialog("Writing the report…", "Stop", 0, 101, self._window)
            dialog.setWindowTitle("Export the report")
            dialog.setMinimumWidth(320)
            dialog.canceled.connect(self._task.stop)
            dialog.show()

    def _advance(self, fraction: float) -> None:
        if self._dialog:
            self._dialog.setValue(round(100 * fraction))

    def _announce(self, path: Path) -> None:
        self._document.informed.emit(f"The report is saved as {path}.")

    def _complain(self, error: GridreconfError) -> None:
        show_failure(self._window, error)
