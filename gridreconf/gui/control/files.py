"""Opening and saving, off the GUI thread. Unsaved work is never dropped without a question."""

import os
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from gridreconf import formats
from gridreconf.formats import Reading
from gridreconf.formats.dispatch import file_filters
from gridreconf.formats.scenario_file import SUFFIX
from gridreconf.gui.control.autosave import LONGEST_WRITE_MS, Autosave, Slot, claim_abandoned
from gridreconf.gui.dialogs.choosing import ask_where_to_save, file_stem
from gridreconf.gui.document import Document
from gridreconf.gui.preferences import Preferences
from gridreconf.gui.remedies import in_the_windows_terms, without_flags
from gridreconf.gui.tasks import Task
from gridreconf.gui.widgets import finish_typing, message_box, show_error
from gridreconf.model import GridreconfError, Study

Button = QMessageBox.StandardButton
Then = Callable[[], object]
_MOST_STATE_BYTES = dict.fromkeys((".csv", ".tsv", ".txt"), 400_000) | dict.fromkeys(
    (".xlsx", ".xls"), 60_000
)


def _holds_states(path: Path) -> bool:
    """Only a small table is looked into, since the window waits. A larger one goes by its own menu entry."""
    from gridreconf.formats.state import is_state_file

    most_bytes = _MOST_STATE_BYTES.get(path.suffix.lower(), 0)
    return os.path.isfile(path) and 0 < path.stat().st_size <= most_bytes and is_state_file(path)  # noqa: PTH113


class Files(QObject):
    """`path` is the scenario file that Save writes. An imported file is never written over."""

    changed = Signal()
    busy = Signal(str)
    noted = Signal(object)
    # The file that was opened is a table of switch states, and no network.
    state_found = Signal(object)

    def __init__(self, document: Document, preferences: Preferences, window: QWidget) -> None:
        super().__init__(window)
        self.path: Path | None = None
        self._document, self._preferences, self._window = document, preferences, window
        self._saved: Study | None = document.study
        self._name = document.network.name
        self._reading, self._saving = Task(self), Task(self)
        for task, failure in ((self._reading, self._could_not_open), (self._saving, self._could_not_save)):
            task.succeeded.connect(lambda carry_on: carry_on())
            task.failed.connect(failure)
            task.running_changed.connect(self._report_work)
        self.autosave = Autosave(document, lambda: self.unsaved, lambda: self.path, self)
        document.changed.connect(self.changed)
        self.changed.connect(self.autosave.schedule)

    @property
    def unsaved(self) -> bool:
        return self._document.study != self._saved

    @property
    def name(self) -> str:
        return self.path.name if self.path else self._name

    @property
    def folder(self) -> Path:
        recent = self._preferences.recent
        return self.path.parent if self.path else Path(recent[0]).parent if recent else Path.cwd()

    def choose_file(self) -> None:
        if name := QFileDialog.getOpenFileName(self._window, "Open", str(self.folder), file_filters())[0]:
            self.open(Path(name))

    def choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(
            self._window, "Open a folder of tables", str(self.folder)
        ):
            self.open(Path(name))

    def open(self, source: str | Path) -> None:
        """A path, or a bundled name. The present scenario stays until the new one has been read."""

        def read(*_: object) -> Then:
            reading = formats.read(source)
            return lambda: self.when_safe(lambda: self.adopt(reading, source))

        self._reading.cancel()
        if isinstance(source, Path) and _holds_states(source):
            self.state_found.emit(source)
        elif not (isinstance(source, Path) and os.path.lexists(source) and self._import_tables(source)):
            self._reading.start(read)

    def _import_tables(self, path: Path) -> bool:
        """Put up the import dialog, if the file is of a kind that needs it."""
        from gridreconf.gui.importing import ImportDialog, needs_dialog

        def take_import() -> None:
            if reading := dialog.reading:
                self.when_safe(lambda: self.adopt(reading, path, announce=False))

        if not needs_dialog(path):
            return False
        dialog = ImportDialog(path, self._window)
        dialog.accepted.connect(take_import)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()
        return True

    def adopt(self, reading: Reading, source: str | Path | None, *, announce: bool = True) -> None:
        """Make that the open study. With `announce`, `noted` carries a reading that has notes."""
        is_scenario = isinstance(source, Path) and source.suffix.lower() == SUFFIX
        self.path = source.absolute() if isinstance(source, Path) and is_scenario else None
        self._saved = reading.study
        self._name = formats.examples().get(str(source), reading.study.scenario.network.name)
        if isinstance(source, Path):
            self._preferences.note_recent(source)
        reading = in_the_windows_terms(reading)
        self._document.open(reading.study, reading.warnings + reading.assumptions)
        if announce and self._document.assumptions:
            self.noted.emit(reading)

    def save(self, then: Then = lambda: None) -> None:
        if self.path:
            self._write(self.path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Then = lambda: None) -> None:
        suggestion = self.path or self.folder / f"{file_stem(self._name)}{SUFFIX}"
        if path := ask_where_to_save(self._window, "Save the scenario", suggestion, {SUFFIX: "Scenario"}):
            self._write(path, then)

    def when_safe(self, then: Then) -> None:
        """Go on at once if nothing is unsaved; else after the user has saved it or given it up."""
        self._saving.wait(LONGEST_WRITE_MS)
        if not self.unsaved:
            then()
            return
        box = message_box(
            self._window,
            QMessageBox.Icon.Warning,
            f"Save the changes to “{self.name}”?",
            "If you do not, they are lost.",
        )
        box.setStandardButtons(Button.Save | Button.Discard | Button.Cancel)
        box.setDefaultButton(Button.Save)
        box.button(Button.Discard).setText("Don’t save")
        box.finished.connect(
            lambda answer: (
                self.save(lambda: self.when_safe(then))
                if answer == Button.Save
                else answer == Button.Discard and then()
            )
        )
        box.open()

    def offer_recovery(self) -> None:
        """Offer back the work of a window that ended without closing."""
        if (slot := claim_abandoned()) is None:
            return
        when = time.strftime("%d %B %Y at %H:%M", time.localtime(slot.path.stat().st_mtime))
        what = f"changes to “{slot.origin.name}”" if slot.origin else "work"
        box = message_box(
            self._window,
            QMessageBox.Icon.Question,
            "gridreconf did not close normally.",
            f"Your unsaved {what} of {when} can be recovered.",
        )
        box.setStandardButtons(Button.Open | Button.Discard | Button.Cancel)
        box.setDefaultButton(Button.Open)
        for answer, wording in (
            (Button.Open, "Recover"),
            (Button.Discard, "Delete"),
            (Button.Cancel, "Ask next time"),
        ):
            box.button(answer).setText(wording)
        box.finished.connect(lambda answer: self._settle_recovery(slot, answer))
        box.open()

    def close(self) -> None:
        self._reading.cancel()
        self._saving.wait(LONGEST_WRITE_MS)
        self.autosave.close()

    def _settle_recovery(self, slot: Slot, answer: int) -> None:
        def read(*_: object) -> Then:
            try:
                study = formats.read(slot.path).study
            except GridreconfError:
                slot.set_aside()
                raise
            return lambda: self.when_safe(lambda: self._recover(slot, study))

        if answer == Button.Open:
            self._reading.start(read)
            return
        if answer == Button.Discard:
            slot.empty()
            self.offer_recovery()
        slot.release()

    def _recover(self, slot: Slot, study: Study) -> None:
        self.autosave.take_over(slot)
        self.path, self._saved, self._name = slot.origin, None, study.scenario.network.name
        self._document.open(study)
        self._document.informed.emit("Your work is recovered. Save it to keep it.")

    def _write(self, path: Path, then: Then) -> None:
        self._saving.wait(LONGEST_WRITE_MS)
        finish_typing()
        study = self._document.study

        def written() -> None:
            self.path, self._saved = path.absolute(), study
            self._preferences.note_recent(path)
            self.autosave.write_now()
            self.changed.emit()
            self._document.informed.emit(f"Saved {path.name}.")
            then()

        def write(*_: object) -> Then:
            formats.save_study(study, path)
            return written

        self._saving.start(write)

    def _report_work(self) -> None:
        self.busy.emit(
            "Saving…" if self._saving.running else "Reading the file…" if self._reading.running else ""
        )

    def _could_not_open(self, error: GridreconfError) -> None:
        heading = "The file could not be opened. The present scenario is unchanged."
        show_error(self._window, heading, without_flags(str(error)))

    def _could_not_save(self, error: GridreconfError) -> None:
        show_error(self._window, "The scenario was not saved.", str(error))
