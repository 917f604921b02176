"""What a fault's and planned work's panels share: the options, and the order of the one that is picked."""

import dataclasses
import textwrap
import threading
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QWidget

from gridreconf.days import Hold
from gridreconf.gui.document import Document
from gridreconf.gui.export import Export
from gridreconf.gui.panels.grid import breakable
from gridreconf.gui.report import REPORTS, write_report
from gridreconf.gui.studies.order import Inputs as OrderInputs
from gridreconf.gui.studies.order import OrderPanel
from gridreconf.gui.studies.panel import Panel
from gridreconf.gui.studies.sheets import Contents, SheetJob, sheet_button
from gridreconf.gui.table import TableView
from gridreconf.gui.tasks import Job, Task
from gridreconf.gui.widgets import Scrolled, button, column, holder, label, splitter
from gridreconf.model import InputError, Scenario, SwitchingLimits, text
from gridreconf.model.options import Effort
from gridreconf.reporting.day.notes import hold_sentence, profile_notes, window_words
from gridreconf.reporting.limits import caveats
from gridreconf.reporting.order import Plan, plan_for, way_back
from gridreconf.reporting.order.notes import isolation_notes
from gridreconf.reporting.report.faults import StageOrder, restoration_report
from gridreconf.reporting.report.switching_sheet import Order
from gridreconf.reporting.restoration import wording
from gridreconf.restoration.restoring import with_crew
from gridreconf.restoration.result import Restoration, RestorationOption

# With more columns than this, their headings take two lines.
_ROOMY_COLUMNS, _NARROW_HEADING_CHARS = 3, 10
_MOST_COLUMNS = 4  # More would clip their headings on a small screen.
_WIDE_PX = 1150
_LEAST_HEIGHT_PX = 100  # Less than the tables ask for, so that the drawer fits a small screen.
_SHARES = [5500, 4500]  # A splitter scales sizes that are too large for it.


class Inputs(NamedTuple):
    """The `basis` has the faults; or it is the present state, and there is `work` to isolate in it."""

    basis: Scenario
    hold: Hold | None
    work: frozenset[str] = frozenset()

    def instants(self) -> list[Scenario]:
        return self.hold.instants(self.basis) if self.hold else [self.basis]


class Answer(NamedTuple):
    """The options `found`. Where they keep to remote switches, what a `crew` adds to the best of them."""

    found: Restoration
    crew: Restoration | None
    effort: Effort

    @property
    def can_improve(self) -> bool:
        return self.effort == "quick" and not all(each.settled for each in (self.found, self.crew) if each)

    def orders(
        self, option: RestorationOption, limits: SwitchingLimits, stop: threading.Event
    ) -> tuple[list[StageOrder], Plan]:
        """That option's order, then that of what a crew adds; and the way back."""
        taken = [(self.found, option)]
        if self.crew:
            crew = (
                self.crew if option is self.found.best else with_crew(self.found, option, self.effort, stop)
            )
            taken.append((crew, crew.best))
        orders = [
            StageOrder(each, choice, plan_for(each.proposal(choice), limits, stop=stop))
            for each, choice in taken
        ]
        return orders, way_back(orders[-1].found.at_the_end(orders[-1].option), limits, stop=stop)


def _split(first: QWidget, second: QWidget) -> QSplitter:
    made = splitter(Qt.Orientation.Horizontal, {first: 1, second: 1})
    made.setSizes(_SHARES)
    return made


class _StepsPanel(OrderPanel):
    """The order in words alone. The study "Switching order" has the figures too."""

    transient = True

    def __init__(self, document: Document, options: Callable[[], Inputs | None]) -> None:
        self._options = options
        super().__init__(document, brief=True)

    def inputs(self) -> OrderInputs | None:
        """An order for a time of day is carried out at that time's load, and work ends at its last hour's."""
        inputs, wanted = super().inputs(), self._options()
        if inputs is None or wanted is None or not self.document.proposal_in_hand:
            return None
        proposal, limits, back = inputs
        if proposal.work != wanted.work:
            return None
        if wanted.hold is None:
            return inputs
        try:
            instants = wanted.hold.instants(proposal.basis)
        except InputError:  # The options say why.
            return None
        return dataclasses.replace(proposal, basis=instants[-1 if back and wanted.work else 0]), limits, back

    def advice(self) -> str:
        return (
            super().advice() if self.inputs() else "Pick an option to see it on the diagram, with its order."
        )


class OptionsPanel(Panel[Inputs, Answer]):
    """The first answer comes at once. If it is not proven, a longer search then takes its place.

    For work, the best option becomes the proposal by itself, with no undo step, unless there is another.
    """

    automatic = transient = True

    def __init__(self, document: Document, name: str) -> None:
        super().__init__(document)
        self._following = False
        self.improving = Task(self)
        self.improving.succeeded.connect(self._take_better)
        self.improving.running_changed.connect(self.refresh)
        self.table = TableView(name)
        self.table.chosen.connect(self._pick)
        self.reasons = label(wrap=True)
        self.resume = button("Find the options", self.run, "run", primary=True)
        self.sheet = sheet_button(document, self._sheet_job)
        self._options = _split(self.table, Scrolled(holder(column(self.reasons, None, margin=2))))

    def search(self, inputs: Inputs, effort: Effort) -> Job:
        """The function that gives an Answer in a thread."""
        raise NotImplementedError

    def lay_out(self, controls: list[QWidget]) -> None:
        """The last step of a subclass's set-up."""
        self.steps = _StepsPanel(self.document, self.inputs)
        body = _split(self._options, self.steps)
        body.setMinimumHeight(_LEAST_HEIGHT_PX)
        self.assemble([self.resume], [*controls, self.sheet], body)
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
        if answer is None or proposal is None:
            return None
        state = proposal.scenario
        return next((each for each in answer.found.options if each.is_state(state)), None)

    def work(self, inputs: Inputs) -> Job:
        return self.search(inputs, "quick")

    def follow(self) -> None:
        if self.current is None:
            self.improving.cancel()
        super().follow()

    def present(self, value: Answer) -> None:
        """The result column has the other figures, and the order beside the table has the switching."""
        columns = wording.option_figures(value.found)
        if len(columns) > _MOST_COLUMNS:
            del columns[1]  # What is restored follows from what is still dead.
        rows = list(zip(*(each.cells() for each in columns), strict=True))
        flagged = {at for at, each in enumerate(value.found.options) if each.violations or each.premature}
        width = _NARROW_HEADING_CHARS if len(columns) > _ROOMY_COLUMNS else 100
        headings = [textwrap.fill(each.heading, width) for each in columns]
        self.table.fill(headings, rows, (), flagged, shared=range(len(columns)))
        inputs = self.inputs()
        if inputs and value.can_improve and not self.stopped:
            self.improving.start(self.search(inputs, "normal"))
        in_hand = self.document.proposal_in_hand
        is_done = in_hand is not self.document.study.proposal and self.picked is None  # an earlier job's
        if inputs and inputs.work and (in_hand is None or is_done):
            self._suggest(value.found.best, inputs)

    def _suggest(self, option: RestorationOption, inputs: Inputs) -> None:
        self.document.suggest(option.proposal(inputs.basis))
        self._show(option, inputs)

    def _take_better(self, value: Answer) -> None:
        old, inputs = self.current, self.inputs()
        if old is not None and inputs is not None:
            follows_best = self.picked is old.found.best and self.document.study.proposal is not None
            self.value = value
            self.present(value)
            if follows_best and inputs.work and self.picked is None:
                self._suggest(value.found.best, inputs)
            self.refresh()

    def update_controls(self) -> None:
        answer, picked, inputs = self.current, self.picked, self.inputs()
        self.resume.setVisible(answer is None and not self.task.running and inputs is not None)
        self.sheet.setEnabled(answer is not None)
        if answer is None or inputs is None:
            return
        found = answer.found
        self._following = True
        self.table.choose(found.options.index(picked) if picked else -1)
        self._following = False
        lost = f"{wording.fault_title(found)}. {wording.loss_sentence(found)}"
        self.status.say(lost, "" if found.feasible else "warning")
        lines = ["Still looking for a better option…"] if self.improving.running else []
        lines += (
            [f"{hold_sentence(inputs.hold)} The result column is at the stated load."] if inputs.hold else []
        )
        self.reasons.setText(breakable("\n".join((*lines, *_explanation(answer, picked or found.best)))))

    def _hold_notes(self) -> tuple[str, ...]:
        inputs = self.inputs()
        return (hold_sentence(inputs.hold), *profile_notes(inputs.basis)) if inputs and inputs.hold else ()

    def exported(self, value: Answer) -> Export:
        document, option = self.document, self.picked or value.found.best
        limits, geometry = document.study.switching_limits, document.geometry
        notes = document.assumptions + self._hold_notes()

        def write(path: Path, stop: threading.Event, _: Callable[[float], None]) -> None:
            orders, back = value.orders(option, limits, stop)
            write_report(restoration_report(orders, back, geometry, notes, stop), path, stop=stop)

        return Export("the planned work" if value.found.planned else "the restoration", REPORTS, write)

    def _sheet_job(self) -> SheetJob | None:
        answer, inputs, notes = self.current, self.inputs(), self._hold_notes()
        if answer is None or inputs is None:
            return None
        option, limits = self.picked or answer.found.best, self.document.study.switching_limits

        def contents(stop: threading.Event) -> Contents:
            stages, back = answer.orders(option, limits, stop)
            titles = wording.order_titles([each.found for each in stages])
            orders = [Order(title, each.plan) for title, each in zip(titles, stages, strict=True)]
            return Contents(orders, back, (*wording.sheet_notes(stages[-1].option), *notes))

        return SheetJob(
            contents, wording.fault_title(answer.found), window_words(inputs.hold) if inputs.hold else ""
        )

    def _pick(self, at: int) -> None:
        answer, inputs = self.current, self.inputs()
        if answer and inputs and not self._following:
            option = answer.found.options[at]
            verb = "Move load" if inputs.work else "Restore"
            step = f"{verb} with {text.counted(option.operations, 'operation')}"
            self.steps.way_back.setChecked(False)
            self.document.edit_study(step, scenario=inputs.basis, proposal=option.proposal(inputs.basis))
            self._show(option, inputs)

    def _show(self, option: RestorationOption, inputs: Inputs) -> None:
        if inputs.hold:
            what = "The work" if inputs.work else "The restoration"
            self.document.show_preview(option.after, f"{what} at {inputs.hold.time}", owner=self)
        else:
            self.document.show_proposal()


def _explanation(answer: Answer, option: RestorationOption) -> list[str]:
    found, dead = answer.found, wording.dead_sentences(option)
    lines = []
    if option is found.best:
        lines += [wording.outcome_sentence(found), wording.crew_sentence(answer.crew) if answer.crew else ""]
    if dead:
        lines += [wording.dead_heading(option), *(f"• {each}" for each in dead)]
    if found.planned:
        lines.append(wording.loss_sentence(found))
    scenario = found.isolated.scenario
    lines += [*isolation_notes(scenario), *wording.limit_sentences(option), *caveats(scenario)]
    return list(filter(None, lines))
