"""Planned work: the options for moving its load away, the order, and its switching sheet."""

import contextlib
import threading
from collections.abc import Callable
from functools import partial

from gridreconf.days import Hold
from gridreconf.days.profiled import profiles_of
from gridreconf.gui.control import working
from gridreconf.gui.dialogs.form import FormDialog, choice
from gridreconf.gui.document import Document
from gridreconf.gui.studies.options import Answer, Inputs, OptionsPanel
from gridreconf.gui.tasks import Job
from gridreconf.gui.widgets import button
from gridreconf.model import InputError, Work
from gridreconf.model.options import Effort
from gridreconf.model.profiles import Profiles
from gridreconf.reporting.day.notes import profile_notes, window_words
from gridreconf.reporting.restoration import wording
from gridreconf.restoration.restoring import plan_work


def _answer(inputs: Inputs, effort: Effort, stop: threading.Event, _: Callable[[float], None]) -> Answer:
    first, *later = inputs.instants()
    found = plan_work(first, inputs.work, also=later, effort=effort, stop=stop)
    for option in found.options:  # The reasons take flows, which the window's thread must not run.
        wording.dead_sentences(option)
        wording.limit_sentences(option)
    return Answer(found, None, effort)


def _hours_offered(profiles: Profiles, hold: Hold | None) -> tuple[str, str]:
    """The times at which the work begins and ends: its own, or else a working day's."""
    for each in filter(None, (hold, Hold("08:00", 6))):
        with contextlib.suppress(InputError):  # These profiles do not have those hours.
            periods = each.periods(profiles)
            return profiles.times[periods[0]], profiles.times[(periods[-1] + 1) % len(profiles)]
    return profiles.times[0], profiles.times[-1]


class WorkPanel(OptionsPanel):
    """The present state stays as it is until an option is applied."""

    working = "Finding where the load can go…"

    def __init__(self, document: Document) -> None:
        super().__init__(document, "Options for the work")
        self.hours = button("", self._ask_for_hours, "day", "Keep every limit through the hours of the work")
        self.clear = button("", lambda: working.end_work(document), "reset")
        self.lay_out([self.hours, self.clear])

    @property
    def hold(self) -> Hold | None:
        work = self.document.study.work
        return Hold(work.start, work.hours) if work and work.start else None

    def inputs(self) -> Inputs | None:
        document, work, proposal = self.document, self.document.study.work, self.document.proposal_in_hand
        if work is None:
            return None
        basis = proposal.basis if proposal and proposal.work == work.branches else document.scenario
        if work.branches & basis.faults:
            return None
        return Inputs(basis, self.hold, work.branches)

    def search(self, inputs: Inputs, effort: Effort) -> Job:
        return partial(_answer, inputs, effort)

    def advice(self) -> str:
        if self.inputs():
            return "Press “Find the options” to see where the load can go."
        if self.document.scenario.work:
            return "The work is isolated. When it is done, “Finish the work” gives the way back."
        return "Right-click a branch and choose “Plan work here”, or select one and press Ctrl+Shift+W."

    def update_controls(self) -> None:
        super().update_controls()
        under_way, hold = not working.is_planning(self.document), self.hold
        self.hours.setText(window_words(hold) if hold else "Hours…")
        self.hours.setEnabled(not under_way)
        self.clear.setText("Finish the work" if under_way else "Cancel the work")
        self.clear.setEnabled(bool(self.document.study.work or self.document.scenario.work))

    def _ask_for_hours(self) -> None:
        document, work = self.document, self.document.study.work
        if work is None:
            return
        about = "The options keep every limit through those hours."
        dialog = FormDialog(self, "Hours of the work", " ".join((about, *profile_notes(document.scenario))))
        profiles = profiles_of(document.scenario)
        times = {each: each for each in profiles.times}
        start, end = _hours_offered(profiles, self.hold)
        starts = dialog.add("From", choice("From", {"": "No hours: the present load"} | times, start))
        ends = dialog.add("Until", choice("Until", times, end))

        def apply() -> None:
            changed = Work(work.branches)
            if starts.currentData():
                hold = Hold.across(profiles, starts.currentData(), ends.currentData())
                changed = Work(work.branches, *hold)
            if changed != work:
                document.edit_study("Change the hours of the work", work=changed, proposal=None)

        dialog.ask(apply)
