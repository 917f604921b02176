"""Step 3: how hard to search, and Run, Live, Pause and Stop."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QWidget

from gridreconf.gui.control.live import Live
from gridreconf.gui.control.running import Runner
from gridreconf.gui.dialogs.form import choice
from gridreconf.gui.dialogs.settings import advanced
from gridreconf.gui.document import Document
from gridreconf.gui.widgets import ActionButton, button, column, label, row, tooltip
from gridreconf.model import SearchOptions, text

_EFFORTS = {"quick": "Quick", "normal": "Normal", "thorough": "Thorough"}


class RunPanel(QWidget):
    def __init__(self, document: Document, runner: Runner, live: Live) -> None:
        super().__init__()
        self._document, self._runner = document, runner
        self.effort = choice("How long to search", _EFFORTS, "normal")
        self.effort.setToolTip(tooltip("How long the fast search persists before it stops by itself."))
        self.effort.activated.connect(self._choose_effort)
        self.advanced = button(
            "Advanced…",
            lambda: advanced(self, document),
            tip="Voltage limits, method, seed and search parameters",
        )
        self.run = ActionButton(runner.run_action, primary_icon="run")
        self.live = ActionButton(live.switch)
        for each in (self.run, self.live):
            each.setMinimumHeight(34)
        starting = row(self.run, self.live, spacing=4)
        starting.setStretch(0, 1)
        self.pause, self.stop = ActionButton(runner.pause_action), ActionButton(runner.stop_action)
        self.status = label("", "muted", wrap=True)
        self.within = QCheckBox("Only the feeders on show")
        self.within.setToolTip(
            tooltip("Move only their switches and ties, and leave the rest of the network as it is")
        )
        self.within.setChecked(runner.keeps_to_focus)
        self.within.toggled.connect(lambda wanted: setattr(runner, "keeps_to_focus", wanted))
        runner.focus.changed.connect(self._refresh)
        self.setLayout(
            column(
                row(self.effort, self.advanced, spacing=4),
                starting,
                row(self.pause, self.stop, spacing=4),
                self.within,
                self.status,
                spacing=4,
            )
        )
        document.changed.connect(self._refresh)
        runner.changed.connect(self._refresh)
        self._refresh()

    def _choose_effort(self) -> None:
        options = replace(self._document.study.options, effort=self.effort.currentData())
        self._document.edit_study("Change how long to search", options=options)

    def _refresh(self) -> None:
        options = self._document.study.options
        self.effort.setCurrentIndex(self.effort.findData(options.effort))
        self.effort.setEnabled(options.method == "fast" and options.time_limit_s is None)
        self.within.setVisible(bool(self._runner.focus.place.heads))
        waiting = "The run starts as soon as the search is prepared."
        self.status.setText(waiting if self._runner.waiting else _unusual(options))
        self.status.setVisible(bool(self.status.text()))


def _unusual(options: SearchOptions) -> str:
    """The advanced settings that differ from their defaults."""
    parts = ["classic search"] if options.method == "classic" else []
    if options.seed != SearchOptions().seed:
        parts.append(f"seed {options.seed}")
    if options.time_limit_s is not None:
        parts.append(f"a limit of {options.time_limit_s:g} s")
    return f"With {text.listed(parts)}." if parts else ""
