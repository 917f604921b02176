"""A seeded user who does anything in any order, and the check that the window keeps telling the truth."""

import random
import time
from dataclasses import replace
from unittest import mock

import numpy as np
from PySide6.QtCore import QCoreApplication, QPoint
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

from gridreconf import days as day
from gridreconf import formats
from gridreconf.gui.dialogs.state import StateDialog
from gridreconf.gui.importing import ImportDialog
from gridreconf.gui.selection import Element
from gridreconf.gui.studies import STUDIES
from gridreconf.gui.studies.order import OrderPanel
from gridreconf.gui.studies.panel import Panel
from gridreconf.gui.tasks import Task
from gridreconf.model import ClassicOptions, SearchOptions, text
from gridreconf.powerflow import power_flow
from gridreconf.restoration.exploring import prepare_kernels
from tests.gui.window.user import User, wait_until

_BRIEF = SearchOptions(time_limit_s=0.05, classic=ClassicOptions(stall_limit=100))
_MAY_END_WORK = {
    "plan_work",
    "steer_work",
    "drop_what_if",
    "travel",
    "hold_unit",
    "keep_or_restore",
    "open_other",
}


def _afresh(result):
    """A step of an order may have units in parallel, at outputs that its scenario does not hold."""
    parallel = {
        at: complex(each.output_kw, each.output_kvar)
        for at, each in enumerate(result.generators)
        if each.state == "parallel"
    }
    return power_flow(result.scenario, parallel)


class RandomUser(User):
    def __init__(self, seed, folder):
        super().__init__(replace(formats.read().study, options=_BRIEF))
        prepare_kernels()
        day.warm_up()
        self.rng, self.folder = random.Random(seed), folder
        self.window.units.rng.seed(seed)
        self.place_of_run = self.window.setup.running.run.mapTo(self.window.setup, QPoint())
        self.habits = {
            self.switch: 8,
            self.inspect: 5,
            self.add_unit: 4,
            self.alter_unit: 4,
            self.weigh: 3,
            self.what_if: 4,
            self.drop_what_if: 3,
            self.run: 5,
            self.interrupt: 3,
            self.go_live: 3,
            self.hold_unit: 4,
            self.decide: 4,
            self.scrub: 3,
            self.travel: 6,
            self.look: 4,
            self.study: 4,
            self.narrow_down: 3,
            self.take_state: 4,
            self.plan_work: 5,
            self.steer_work: 4,
            self.print_sheet: 2,
            self.keep_or_restore: 2,
            self.save_and_reopen: 1,
            self.open_other: 1,
        }

    def act(self):
        under_way = self.scenario.work
        done = self.do_anything()
        assert under_way <= self.scenario.work or done in _MAY_END_WORK, f"{done} has ended the work"
        wait_until(lambda: self.document.geometry and self.flows_known() and not self.document.awaiting)
        self.check()
        return done

    def flows_known(self):
        return self.document.result and (self.document.proposed or not self.document.study.proposal)

    def do_anything(self):
        habit = self.rng.choices(list(self.habits), list(self.habits.values()))[0]
        habit()
        QCoreApplication.processEvents()
        for dialog in self.dialogs():
            dialog.reject()
        return habit.__name__

    def check(self):
        document, window = self.document, self.window
        present = power_flow(document.scenario)
        shown = _afresh(document.preview.result) if document.preview else present
        assert self.diagram.result.scenario == shown.scenario
        np.testing.assert_array_equal(self.diagram.result.voltage_pu, shown.voltage_pu)
        assert self.banner.startswith("Present state") == (document.preview is None)
        expected = [present]
        if document.study.proposal and not document.proposal_stale and not window.runner.searching:
            expected.append(power_flow(document.study.proposal.scenario))
        assert self.figures["Losses (kW)"] == [text.number(each.loss_kw) for each in expected]
        assert self.figures["Objective"] == [text.number(each.objective) for each in expected]
        assert window.result.apply.isEnabled() == (len(expected) == 2)
        assert len(window.setup.generators.placed.entries) == len(document.scenario.generators)
        if window.drawer.isVisible() and window.drawer.current_key == "switches":
            columns = {each.title: each.values for each in self.page("switches").view.listing.columns}
            np.testing.assert_array_equal(columns["Current (A)"], shown.current_a)
        self.check_orders()
        assert window.setup.running.run.mapTo(window.setup, QPoint()) == self.place_of_run
        element = document.selection.current
        if element and element.kind == "bus":
            voltage = abs(shown.voltage_pu[document.network.bus_index[element.id]])
            assert self.facts["Voltage"].startswith(text.pu(voltage))

    def check_orders(self):
        """No order that is on show closes onto a crew, and each ends where its proposal does."""
        guarded = self.scenario.work_isolation.switches
        for panel in self.window.findChildren(OrderPanel):
            if (plan := panel.current) and not panel.way_back.isChecked():
                assert not any(step.action == "close" and step.branch in guarded for step in plan.steps)
                assert plan.target_open == panel.inputs()[0].scenario.all_open

    def any_bus(self):
        return self.any_drawn(Element.bus(bus.id) for bus in self.scenario.network.buses)

    def any_branch(self):
        return self.any_drawn(Element.branch(branch.id) for branch in self.scenario.network.branches)

    def any_unit(self):
        """None if the diagram shows none."""
        return self.any_drawn(map(Element.unit, range(len(self.diagram.scenario.generators))))

    def any_drawn(self, elements):
        return self.rng.choice(list(filter(self.diagram.shows, elements)) or [None])

    def trigger(self, *actions):
        self.rng.choice(actions).trigger()

    def switch(self):
        tie = self.any_drawn(map(Element.branch, sorted(self.scenario.open)))
        self.double_click(tie if tie and self.rng.random() < 0.5 else self.any_branch())

    def inspect(self):
        self.select(self.rng.choice([self.any_bus, self.any_branch])())

    def add_unit(self):
        palette = self.window.setup.generators
        self.type_into(palette.rating, self.rng.choice(["50", "400", "2000", "0"]))
        if len(self.scenario.generators) > 4:
            self.choose("Edit", "Remove all")
        elif self.rng.random() < 0.2:
            self.click(palette.scatter)
        else:
            self.drop_unit(self.any_bus())

    def alter_unit(self):
        if unit := self.any_unit():
            draw = self.rng.random()
            if draw < 0.5:
                self.drag(unit, self.any_bus())
                return
            self.document.selection.select(unit)
            self.press("Delete" if draw < 0.7 else "Return", self.diagram)
            if self.dialogs():
                self.fill({"Availability (%)": self.rng.choice(["0", "60", "100", "300"])})

    def go_live(self):
        self.press("F7")

    def hold_unit(self):
        """Carry a unit over some buses, and then drop it, call it off, or undo meanwhile."""
        if not (unit := self.any_unit()):
            return
        self.pick_up(unit)
        for place in [self.place_of(self.any_bus()) for _ in range(2)]:
            self.carry_to(place)
            rested = time.monotonic() + self.rng.choice([0, 0.03, 0.1])
            wait_until(lambda rested=rested: time.monotonic() > rested)
            if self.diagram.result and self.document.on_trial and self.document.showing_proposal:
                assert self.diagram.result.scenario.generators == self.scenario.generators
        if keys := self.rng.choice(["", "", "Escape", "Ctrl+Z"]):
            self.press(keys, self.diagram)
        self.let_go(place)
        wait_until(lambda: not self.document.on_trial)

    def weigh(self):
        weights = self.window.setup.weights
        if self.rng.random() < 0.5:
            self.click(self.rng.choice([*weights.presets.values(), weights.control_room]))
        else:
            field = self.rng.choice([weights.loss, weights.dg]).entry
            self.type_into(field, self.rng.choice(["0", "0.4", "3", "-1", "nan"]), enter=True)

    def what_if(self):
        actions = self.window.element_actions
        if self.rng.random() < 0.5:
            self.select(self.any_branch())
            self.trigger(actions.lock, actions.outage, actions.fault)
            return
        entry, field, values = self.rng.choice(
            [
                ("Scale", "Load (%)", ["0", "50", "130", "4000"]),
                ("Set all generation", "Generation (%)", ["0", "60", "100", "140"]),
                ("Cap", "Most operations", ["", "0", "4"]),
                ("Voltage", "Lower voltage limit (pu)", ["", "0.9", "0.97", "3"]),
            ]
        )
        self.choose("Edit", "What if", entry)
        self.fill({field: self.rng.choice(values)})

    def drop_what_if(self):
        listed = self.window.setup.what_ifs.listed
        if listed.entries:
            listed.setCurrentIndex(listed.model().index(self.rng.randrange(len(listed.entries)), 0))
            self.press("Delete", listed)
        else:
            self.press("Ctrl+B")

    def run(self):
        method = self.rng.choice(["fast", "classic"])
        self.document.edit_study("Choose a method", options=replace(_BRIEF, method=method))
        self.press("F5")
        if self.rng.random() < 0.6 and not self.window.runner.paused:
            wait_until(lambda: not self.window.runner.searching)

    def interrupt(self):
        self.press(self.rng.choice(["F6", "Shift+F5"]))

    def decide(self):
        proposal = self.window.result.proposal_actions
        self.trigger(proposal.apply, proposal.apply, proposal.discard)

    def scrub(self):
        panel = self.page("search")
        if panel.play.isVisible():
            self.click(self.rng.choice([panel.play, panel.back, panel.forward, panel.to_end, panel.to_start]))

    def travel(self):
        self.press(self.rng.choice(["Ctrl+Z", "Ctrl+Z", "Ctrl+Y"]), self.diagram)

    def look(self):
        look, pages = self.window.appearance, self.window.menus.pages
        views = [pages[key] for key in ("voltage", "switches", "feeders", "buses", "violations")]
        self.trigger(*views, *look.colourings.values(), look.arrows, look.changes, look.motion)

    def study(self):
        """Open any study, start it if it waits for that, and pick a row of what it finds."""
        panel = self.page(self.rng.choice(STUDIES).key)
        if not isinstance(panel, Panel):
            return
        if not panel.automatic and self.rng.random() < 0.5:
            panel.run()
        self.wait_for(panel)
        panel.task.stop()
        if panel.current and (table := getattr(panel, "table", None)) and table.listing.row_count:
            table.choose(self.rng.randrange(table.listing.row_count))

    def narrow_down(self):
        focus = self.window.focus
        self.select(self.any_bus())
        self.trigger(focus.feeder, focus.touched, focus.back, focus.whole, focus.whole)
        wait_until(lambda: not any(task.running for task in self.window.drawing.findChildren(Task)))

    def take_state(self):
        """Paste an exchange with a current, or any rows at all; or type a feeder's current."""
        scenario, keys = self.scenario, list(self.scenario.network.branch_index)
        if self.rng.random() < 0.25:
            view = self.page("feeders").view
            typed = [at for at, each in enumerate(view.listing.columns) if each.typed]
            if typed and view.listing.row_count:
                index = view.contents.index(self.rng.randrange(view.listing.row_count), typed[0])
                view.contents.setData(index, self.rng.choice(["60", "120", "", "0", "many"]))
        else:
            rows = [
                f"{key},closed" for key in self.rng.sample(sorted(scenario.open), min(1, len(scenario.open)))
            ]
            rows += [
                f"{key},{self.rng.choice(['open', 'closed,20', 'closed', '1'])}"
                for key in self.rng.sample(keys, 2)
            ]
            QGuiApplication.clipboard().setText("\n".join(rows))
            self.choose("Edit", "Paste today")
        wait_until(lambda: not any(task.running for task in self.window.present_state.findChildren(Task)))
        if self.dialogs() and isinstance(self.dialog, StateDialog):
            self.answer("Take this state")

    def plan_work(self):
        self.select(self.any_branch())
        self.trigger(self.window.element_actions.work)
        self.wait_for(self.page("work"))
        if self.rng.random() < 0.6:
            self.trigger(self.window.result.proposal_actions.apply)

    def steer_work(self):
        panel = self.page("work")
        if self.rng.random() < 0.5 and panel.clear.isEnabled():
            self.click(panel.clear)
        elif panel.hours.isEnabled():
            self.click(panel.hours)
            for name in ("From", "Until"):
                self.field(name).setCurrentIndex(self.rng.randrange(self.field(name).count()))
            self.answer("OK")

    def print_sheet(self):
        panel, path = self.page(self.rng.choice(["work", "order", "restoration"])), self.folder / "sheet.html"
        self.wait_for(panel)
        if panel.sheet.isEnabled():
            path.unlink(missing_ok=True)
            with mock.patch.object(QFileDialog, "getSaveFileName", return_value=(str(path), "")) as asking:
                self.click(panel.sheet)
                self.answer("OK")
                wait_until(lambda: asking.called and not self.window.exports.writing)
            assert "DRAFT" in path.read_text(encoding="utf-8"), self.dialog.text()

    def wait_for(self, panel):
        patience = time.monotonic() + 0.2
        wait_until(lambda: not panel.task.running or time.monotonic() > patience)

    def keep_or_restore(self):
        kept = self.page("scenarios").kept
        self.click(kept.restore if kept.restore.isEnabled() and self.rng.random() < 0.6 else kept.keep)

    def save_and_reopen(self):
        self.press("Shift+F5")
        self.settle()
        path, study = self.folder / "kept.gridreconf", self.document.study
        with mock.patch.object(QFileDialog, "getSaveFileName", lambda *_: (str(path), "")):
            self.press("Ctrl+Shift+S")
        self.settle()
        self.drop_file(path)
        assert formats.read(path).study == study
        reopened = self.document.study
        if study.work and reopened.proposal and reopened.proposal.work:  # Its best option comes up by itself.
            reopened = replace(reopened, proposal=study.proposal)
        assert reopened == study and not self.document.undo_stack.count()

    def open_other(self):
        self.press("Shift+F5")
        path = self.folder / self.rng.choice(["imported.m", "imported.json"])
        formats.export(formats.read(self.rng.choice(["baran33", "das70", "case2"])).study.scenario, path)
        if self.rng.random() < 0.3:
            path.write_bytes(path.read_bytes()[:500])
        if self.rng.random() < 0.6:
            self.drop_file(path)
        else:
            self.choose("Examples", self.rng.choice(["Case 3", "Losses only", "118-bus"]))
        self.settle()
        if self.dialogs() and isinstance(self.dialog, ImportDialog) and self.dialog.import_button.isEnabled():
            self.answer("Import")
        if self.dialogs() and "Save the changes" in getattr(self.dialog, "text", str)():
            self.answer("Don’t save")
        self.settle()
