"""Asking a restoration to hold from a time of day for the next hours."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton

from gridreconf.days.profiled import HOLD_HOURS, Hold, profiles_of
from gridreconf.gui.dialogs.elements import concerns_a_day
from gridreconf.gui.dialogs.form import FormDialog, choice
from gridreconf.gui.document import Document
from gridreconf.gui.theme import icon


class HoldButton(QPushButton):
    """It is seen only in a study that concerns a day. `hold` is None for the stated load alone."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(icon("day"), "")
        self._document = document
        self.hold: Hold | None = None
        self.clicked.connect(self._ask)
        document.opened.connect(lambda: self._set(None))
        self._set(None)

    def refresh(self) -> None:
        self.setVisible(self.hold is not None or concerns_a_day(self._document.study))

    def _set(self, hold: Hold | None) -> None:
        self.hold = hold
        self.setText(f"From {hold.time}, {hold.hours:g} h" if hold else "Hold for hours…")
        self.changed.emit()

    def _ask(self) -> None:
        about = "The options are found at that time's load, and keep every limit in the hours that follow."
        dialog, scenario = FormDialog(self, "Hold for the next hours", about), self._document.scenario
        known = profiles_of(scenario).times
        times = {"": "No time: the stated load"} | {each: each for each in known}
        time = dialog.add(
            "From", choice("From", times, self.hold.time if self.hold else known[len(known) // 2])
        )
        hours = dialog.number("Hours", self.hold.hours if self.hold else HOLD_HOURS)

        def apply() -> None:
            hold = Hold(time.currentData(), hours.value()) if time.currentData() else None
            if hold:
                hold.periods(profiles_of(scenario))
            self._set(hold)

        dialog.ask(apply)
