"""A day's three answers side by side, its chart, and a slider that moves the diagram through the hours."""

import threading
from pathlib import Path
from typing import cast

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QLayout, QPushButton, QSizePolicy, QStackedWidget

from gridreconf import days
from gridreconf.days import Answers, Day
from gridreconf.days.profiled import profiles_of
from gridreconf.gui.diagram import Marks
from gridreconf.gui.dialogs.form import choice
from gridreconf.gui.document import Document
from gridreconf.gui.export import CSV, Export
from gridreconf.gui.remedies import REMEDIES
from gridreconf.gui.report import REPORTS, write_report
from gridreconf.gui.studies.day.orders import OrdersTable
from gridreconf.gui.studies.day.player import Player
from gridreconf.gui.studies.day.plot import DayPlot
from gridreconf.gui.studies.day.setting_up import SettingUp
from gridreconf.gui.studies.panel import Panel
from gridreconf.gui.studies.sheets import Contents, SheetJob, sheet_button
from gridreconf.gui.table import Column, Listing, TableView
from gridreconf.gui.tasks import Job, Task
from gridreconf.gui.widgets import button, column, holder, row
from gridreconf.model import Scenario, Schedule, SearchOptions
from gridreconf.powerflow import FlowResult
from gridreconf.reporting.day import sheet, wording
from gridreconf.reporting.day.notes import day_orders, premises
from gridreconf.reporting.day.report import day_report
from gridreconf.reporting.limits import caveats
from gridreconf.reporting.report.switching_sheet import Order
from gridreconf.studies.work import Progress

Inputs = tuple[Scenario, SearchOptions]

_ANIMATE_MS = 250
_HEADINGS = ("", *wording.TITLES.values())


class DayPanel(Panel[Inputs, Answers]):
    """It searches by itself when it is first opened, and recalls a schedule that the study has kept.

    Opening it is no edit: a schedule goes into the study only if the user asked for it, or keeps it.
    """

    working = "Searching for the day’s schedule…"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.setting_up, self.player, self.plot = SettingUp(document, self), Player(), DayPlot()
        self.table, self.orders = TableView("The three answers"), OrdersTable()
        self.start = button("Find the schedule", self._find, "run", primary=True)
        self.keep = button("Keep", self._keep, "save", "Keep this schedule, so that Save writes it too")
        self.set_up = QPushButton("Set up")
        self.set_up.setMenu(self.setting_up.menu)
        self.answer = choice("The answer on show", wording.TITLES, "schedule")
        self.show_orders = button("Orders", self.refresh, "order", "The checked order of each change")
        self.show_orders.setCheckable(True)
        self.sheet = sheet_button(document, self._sheet_job)
        self._charted = holder(row(column(self.plot.key, self.plot, spacing=0), self.table))
        self._views, self._period_flow = QStackedWidget(), Task(self)
        self._views.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self._views.addWidget(self._charted)
        self._views.addWidget(self.orders)
        self._day: Day | None = None
        self._asked = False
        self.answer.currentIndexChanged.connect(self.refresh)
        self.player.moved.connect(self._show_period)
        self.plot.picked.connect(self.player.go_to)
        self.orders.checked.connect(self.refresh)
        self.orders.chosen.connect(self._show_step)
        self._period_flow.succeeded.connect(self._put_period_up)
        self.task.came_to_nothing.connect(self.player.pause)
        document.shown_changed.connect(self._give_way)
        self.assemble(
            [self.start, self.set_up, self.answer], [self.keep, self.show_orders, self.sheet], self._views
        )
        cast(QLayout, self.layout()).addWidget(self.player)

    def inputs(self) -> Inputs:
        return self.document.scenario, self.document.study.options

    def _kept(self) -> Schedule | None:
        """The study's schedule, if it is for the present inputs."""
        kept, (scenario, options) = self.document.study.schedule, self.inputs()
        fits = kept and (kept.basis, kept.options) == (
            scenario.replace(profiles=profiles_of(scenario)),
            options,
        )
        return kept if fits else None

    def follow(self) -> None:
        self.automatic = self.value is None or self._kept() is not None
        super().follow()

    def work(self, inputs: Inputs) -> Job:
        self._asked = False
        if kept := self._kept():
            return lambda *_: days.recalled(kept)
        return lambda stop, progress: days.three_answers(*inputs, stop=stop, progress=progress)

    def advice(self) -> str:
        return "Press “Find the schedule” to follow the network through the day."

    def present(self, value: Answers) -> None:
        if self._asked and not self.stopped:
            self._keep("Find the schedule")

    def _find(self) -> None:
        self.run()
        self._asked = True

    def _keep(self, step: str = "Keep the schedule") -> None:
        if answers := self.current:
            self.document.edit_study(step, schedule=answers.kept(self.document.study.options))

    def update_controls(self) -> None:
        answers, running = self.current, self.task.running
        day = answers[self.answer.currentIndex()] if answers else None
        self.start.setVisible(not running and (answers is None or self.stopped))
        unkept = answers is not None and not self.stopped and self._kept() is None
        self.keep.setVisible(unkept and not self.presenting)
        for control in (self.set_up, self.show_orders, self.export, self.table):
            control.setVisible(not self.presenting)
        self.player.play.setEnabled(running or answers is not None)
        self._views.setCurrentIndex(self.show_orders.isChecked() and not self.presenting)
        self.orders.follow(day, self.document.study.switching_limits)
        self.sheet.setVisible(self._views.currentWidget() is self.orders and bool(self.orders.plans))
        if day is not self._day:
            self._take_day(day)
        if answers and day:
            self._fill(answers)
            self._say(day)

    def _take_day(self, day: Day | None) -> None:
        self._day = day
        self._period_flow.cancel()
        self.player.set_day(day)
        if day:
            self.plot.show_day(day)
            if self.isVisible():
                self.player.go_to(self.player.slider.value())
        else:
            self.player.pause()

    def _fill(self, answers: Answers) -> None:
        rows = sheet.side_by_side(answers, self.document.study.energy_price)
        self.table.set_listing(
            Listing(
                [
                    Column(title, cells, None, bool(title))
                    for title, *cells in zip(_HEADINGS, *rows, strict=True)
                ]
            )
        )
        bars_px = self.table.verticalScrollBar().sizeHint().width() + 2 * self.table.frameWidth()
        self.table.setFixedWidth(self.table.horizontalHeader().length() + bars_px)

    def _say(self, day: Day) -> None:
        scenario, plans = day.scenario, self.orders.plans
        sentences = ["Stopped early."] * self.stopped + [wording.verdict(day)]
        if day.changes:
            sentences.append("Checking the orders…" if plans is None else wording.orders_summary(plans))
        if day.kind == "schedule" and not scenario.operation_cost and scenario.max_operations is None:
            sentences.append("Operations cost nothing: give them a price under Set up.")
        abnormal = not day.holds_margin or any(plan.flagged for plan in plans or ())
        sentences += [*caveats(scenario), *premises(day)]
        self.status.say(" ".join(sentences), "warning" if abnormal else "")

    def set_presenting(self, presenting: bool) -> None:
        super().set_presenting(presenting)
        if self.isVisible():
            self.player.go_to(self.player.slider.value())

    def _sheet_job(self) -> SheetJob | None:
        day, plans = self._day, self.orders.plans
        if not (day and plans):
            return None

        def contents(stop: threading.Event) -> Contents:
            titled, way_back = day_orders(day, plans, stop)
            return Contents([Order(*each) for each in titled], way_back, tuple(premises(day)))

        return SheetJob(contents, wording.PURPOSE, f"From {day.periods[0].time}")

    def exported(self, value: Answers) -> Export:
        if self.show_orders.isChecked() and self.orders.plans is not None:
            return self.orders.export()
        shown, document = value[: self.answer.currentIndex() + 1], self.document
        known = document.study, REMEDIES, document.geometry, document.assumptions

        def write(path: Path, stop: threading.Event, progress: Progress) -> None:
            if path.suffix.lower() in CSV:
                sheet.write_csv(shown[-1], path)
            else:
                write_report(day_report(shown, *known, stop, progress), path, stop=stop)

        return Export("the schedule", CSV | REPORTS, write)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():
            self._period_flow.cancel()
            self.player.pause()

    def _show_period(self, at: int) -> None:
        if day := self._day:
            self.plot.mark(at)
            self._period_flow.start_briefly(
                lambda *_: (day, at, day.periods[at].flow(), wording.caption(day, at))
            )

    def _put_period_up(self, shown: tuple[Day, int, FlowResult, str]) -> None:
        day, at, flow, caption = shown
        marks = Marks(change.tags) if (change := day.change_at(at)) else None
        self.document.show_preview(
            flow,
            caption,
            marks,
            animate_ms=_ANIMATE_MS,
            owner=self,
            tiles=wording.tiles(day, at),
        )
        self.player.shown()

    def _show_step(self, at: int) -> None:
        change, number, step = self.orders.steps[at]
        self.player.pause()
        self.player.slider.setValue(change.at)
        self._period_flow.cancel()
        marks = Marks({step.branch: step.tag}, follow=True) if step.branch else None
        self.show_state(step.result, f"{change.time}, step {number}. {step.sentence}", marks)

    def _give_way(self) -> None:
        """Playing ends when the diagram is asked to show something else."""
        preview = self.document.preview
        if self._day and not self._period_flow.running and not (preview and preview.owner is self):
            self.player.pause()
