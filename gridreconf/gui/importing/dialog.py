"""The import dialog."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QDialog, QWidget

from gridreconf.formats import Reading
from gridreconf.formats.dispatch import SCENARIO, format_of
from gridreconf.formats.options import with_columns
from gridreconf.gui.importing.columns import Columns
from gridreconf.gui.importing.preview import Previewer, TrialReading
from gridreconf.gui.importing.question import QuestionBar
from gridreconf.gui.importing.settings import ImportSettings
from gridreconf.gui.importing.summary import Summary
from gridreconf.gui.remedies import without_flags
from gridreconf.gui.tasks import Task
from gridreconf.gui.widgets import Scrolled, button, column, label, row
from gridreconf.model import InputError

_TYPING_PAUSE_MS = 200


class ImportDialog(QDialog):
    """Shows how a file is read, and lets the user correct it. `reading` is set once it is accepted."""

    def __init__(self, path: str | Path, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        path = Path(path)
        kind = format_of(path) or SCENARIO
        self.setWindowTitle(f"Import {path.name}")
        self.reading: Reading | None = None
        self._current: Reading | None = None
        self._previewer = Previewer(path)
        self._outdated, self._untouched = False, True
        self._task = Task(self)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self.settings = ImportSettings(tables=kind.is_tabular, may_lack_voltage="kv" in kind.takes)
        self.columns, self.question, self.summary = Columns(), QuestionBar(), Summary()
        self.import_button = button("Import", self.accept, primary=True)
        self._lay_out(kind.is_tabular)
        self.settings.other_table.connect(self.columns.forget)
        self.settings.changed.connect(self._edited)
        self.columns.changed.connect(self._edited)
        self.question.answered.connect(self._answered)
        self._pause.timeout.connect(self._read)
        self._task.succeeded.connect(self._arrived)
        self._task.came_to_nothing.connect(self._broke_down)
        self._read()

    def _lay_out(self, tables: bool) -> None:
        cancel = button("Cancel", self.reject)
        cancel.setAutoDefault(False)
        self.import_button.setDefault(True)
        self.import_button.setEnabled(False)
        right = self._right = column(self.columns, self.question, self.summary, spacing=10)
        right.setStretch(0, 3)
        right.setStretch(2, 2)
        self.columns.setVisible(tables)
        form = Scrolled(self.settings)
        form.setMaximumWidth(25 * self.fontMetrics().height())
        body = row(form, right, spacing=12)
        body.setStretch(0, 1)
        body.setStretch(1, 2 + tables)
        advice = label(
            "Check the load and the loss: a misread file gives figures too, only wrong ones.", "muted"
        )
        self.setLayout(column(body, row(advice, None, cancel, self.import_button), margin=12, spacing=10))
        screen = self.screen().availableGeometry()
        width, height = (1240, 680) if tables else (980, 400)
        self.resize(min(width, screen.width() - 40), min(height, screen.height() - 60))

    def _answered(self, roles: Mapping[str, str]) -> None:
        self.columns.chosen = with_columns(self.columns.chosen, roles.items())
        self.question.setEnabled(False)
        self._edited()

    def _edited(self) -> None:
        self._current, self._outdated, self._untouched = None, True, False
        self.import_button.setEnabled(False)
        self.summary.show_working()
        self._pause.start()

    def _read(self) -> None:
        """One reading at a time: a reader cannot be interrupted, and several would only slow each other."""
        if self._task.running:
            return
        self._outdated = False
        try:
            options, previewer = self.settings.options(dict(self.columns.chosen)), self._previewer
        except InputError as error:
            self.summary.show_preview(TrialReading(problems=tuple(map(without_flags, error.problems))))
        else:
            self._task.start(lambda *_: previewer.preview(options))

    def _arrived(self, preview: TrialReading) -> None:
        if self._outdated:
            self._pause.start()
            return
        self._current = preview.reading
        self.settings.show_inferred(preview)
        self.columns.show_inferred(preview.findings)
        self.question.ask(preview.questions, "")
        self.summary.show_preview(preview)
        self._right.setStretch(2, 0 if preview.findings.questions else 2)  # The rows get the room.
        if self._untouched:
            self.settings.focus_on_what_is_asked(preview.problems)
        self.import_button.setEnabled(preview.reading is not None)

    def _broke_down(self) -> None:
        self._arrived(TrialReading(problems=("Reading failed unexpectedly. Change a setting, or cancel.",)))

    def done(self, result: int) -> None:
        if result == QDialog.DialogCode.Accepted:
            if self._current is None:
                return
            self.reading = self._current
        self._pause.stop()
        self._task.cancel()
        super().done(result)
