"""Taking today's state: a table from a file or the clipboard, or one typed current."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QWidget

from gridreconf.gui.dialogs.state import StateDialog
from gridreconf.gui.document import Document
from gridreconf.gui.tasks import Task
from gridreconf.gui.typed import read_number
from gridreconf.gui.widgets import action, show_error
from gridreconf.model import GridreconfError, InputError, Network
from gridreconf.model.measured import SwitchReading
from gridreconf.powerflow import power_flow
from gridreconf.reporting.state import change_warnings, measurement_words, off_normal_words
from gridreconf.studies.present import StateChange, with_current, with_state, without_measurement

_TABLES = "Tables (*.csv *.tsv *.txt *.xlsx *.xls);;All files (*)"
_HOW = "Copy a table with a row for each switch: its name or id, “open” or “closed”, and any current in amps."


class PresentState(QObject):
    """Nothing changes until the whole table is found sound, and then in one undo step."""

    def __init__(self, document: Document, window: QWidget, folder: Callable[[], Path]) -> None:
        super().__init__(window)
        self._document, self._window, self._folder = document, window, folder
        self._reading, self._measuring = Task(self), Task(self)
        self._reading.succeeded.connect(self._preview)
        self._reading.failed.connect(self._refuse)
        self._measuring.succeeded.connect(self._take_current)
        self._measuring.failed.connect(lambda error: document.refused.emit(str(error)))
        self.choose = action(self, "Open today’s s&tate…", self._choose_file, "import")
        self.paste = action(self, "Paste today’s s&tate", self._paste, "copy", "Ctrl+V")
        self.choose.setStatusTip("A table of switch states, and of any measured currents")
        self.paste.setStatusTip(_HOW)
        document.opened.connect(self._reading.cancel)
        document.opened.connect(self._measuring.cancel)

    def open(self, path: Path) -> None:
        from gridreconf.formats.state import read_state

        self._read(path.name, lambda network: read_state(path, network))

    def measure(self, branch_id: str, typed: str) -> None:
        """Scale the loads beyond a branch to a typed current. Empty text takes its measurement away."""
        document, scenario = self._document, self._document.scenario
        if not typed.strip():
            for each in (each for each in scenario.measurements if each.branch == branch_id):
                scenario = without_measurement(scenario, each)
            document.edit_study("Remove the measured current", scenario=scenario)
            return
        try:
            current_a = read_number("Measured current (A)", typed)
        except InputError as error:
            document.refused.emit(str(error))
            return
        self._measuring.start(
            lambda *_: (branch_id, with_current(power_flow(scenario), branch_id, current_a))
        )

    def _choose_file(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self._window, "Today’s state", str(self._folder()), _TABLES)
        if name:
            self.open(Path(name))

    def _paste(self) -> None:
        from gridreconf.formats.state import pasted_state

        pasted = QGuiApplication.clipboard().text()
        if pasted.strip():
            self._read("the clipboard", lambda network: pasted_state(pasted, network))
        else:
            self._document.refused.emit(f"The clipboard holds no text. {_HOW}")

    def _read(self, source: str, read: Callable[[Network], Sequence[SwitchReading]]) -> None:
        scenario = self._document.committed.scenario
        self._reading.start(lambda *_: (source, with_state(scenario, read(scenario.network))))

    def _preview(self, found: tuple[str, StateChange]) -> None:
        source, change = found

        def take() -> None:
            if self._commit(f"Take today’s state from {source}", change):
                self._document.informed.emit(
                    f"Today’s state is taken: {off_normal_words(change.after).lower()}."
                )

        StateDialog(self._window, source, change, take).open()

    def _take_current(self, found: tuple[str, StateChange]) -> None:
        branch_id, change = found
        if self._commit("Enter a measured current", change):
            own = (each for each in change.after.measurements if each.branch == branch_id)
            said = [f"{measurement_words(change.after, each)}." for each in own]
            self._document.informed.emit(" ".join((*said[-1:], *change_warnings(change))))

    def _commit(self, label: str, change: StateChange) -> bool:
        document = self._document
        if document.committed.scenario != change.before:
            document.refused.emit("The scenario changed meanwhile, so nothing was taken. Please do it again.")
            return False
        moved = change.after.open != change.before.open or change.other_end
        begun = None if moved else document.study.switched_from
        document.commit(label, replace(document.study, scenario=change.after, switched_from=begun))
        return True

    def _refuse(self, error: GridreconfError) -> None:
        show_error(self._window, "The table was not taken, and nothing has changed.", str(error))
