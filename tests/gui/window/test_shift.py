"""An operator's shift: faults one after another, crews and repairs, with every order carried out.

Set GRIDRECONF_SEEDS to a range, such as 100:1000, for a longer run.
"""

import dataclasses
import json
import os
import random

from gridreconf.formats.scenario_file import study_from, study_record
from gridreconf.gui.control import faulting
from gridreconf.gui.document import Document
from gridreconf.model import Study
from gridreconf.reporting.order import plan_for
from gridreconf.restoration.restoring import restore
from tests.gui.window.user import wait_until
from tests.together.drawing import draw
from tests.together.plant import Plant

# Each has a second fault, a crew or a repair meet a lock, a unit, a fuse or a recloser.
CHOSEN = (16, 68, 187, 236, 290, 340, 345, 381)


class Shift:
    def __init__(self, document, seed):
        scenario, faults, _ = draw(seed)
        units = tuple(dataclasses.replace(each, profile="") for each in scenario.generators)
        scenario = scenario.replace(profiles=None, remote_only=False, generators=units)
        self.document, self.plant, self.rng = document, Plant(scenario), random.Random(seed)
        self.first_fault = min(faults)
        document.open(Study(scenario))
        self.settle()

    def settle(self):
        """Every state on the way is saved and opened whole."""
        document = self.document
        wait_until(lambda: document.result and (document.proposed or not document.study.proposal))
        assert study_from(json.loads(json.dumps(study_record(document.study))), "shift") == document.study

    def toggle(self, branch):
        faulting.toggle_fault(self.document, branch)
        self.settle()

    def any_branch(self):
        return self.rng.choice([key for key in self.plant.wiring.branches if key not in self.plant.faults])

    def strike(self, branch):
        """Now and then a second fault comes with it, and one of the two was put there by mistake."""
        self.toggle(branch)
        faults, second, chance = {branch}, self.any_branch(), self.rng.random()
        if chance < 0.4 and second != branch:
            self.toggle(second)
            faults.add(second)
            if chance < 0.2:
                mistake = self.rng.choice(sorted(faults))
                self.toggle(mistake)
                faults.remove(mistake)
        self.plant.strike(faults)

    def carry_out_an_option(self):
        basis = faulting.faulted_basis(self.document)
        found = restore(basis, staged=False, effort="quick")
        option = self.rng.choice([found.best, found.best, self.rng.choice(found.options)])
        self.document.edit_study("Restore", scenario=basis, proposal=option.proposal(basis))
        self.settle()
        assert option.is_state(self.document.study.proposal.scenario)
        self.plant.carry_out(plan_for(self.document.study.proposal))

    def apply(self):
        self.document.apply_proposal()
        self.settle()
        self.plant.check_agrees(self.document.result)

    def restore_after(self, branch):
        self.strike(branch)
        self.carry_out_an_option()
        if self.document.scenario.awaits_crew and self.rng.random() < 0.7:
            if self.rng.random() < 0.7:
                faulting.send_crew(self.document)
            else:
                self.apply()
                self.document.edit("Use manual switches too", remote_only=False)
            self.carry_out_an_option()
        self.apply()

    def repair(self, branch):
        self.toggle(branch)
        self.plant.faults -= {branch}
        if self.plant.faults:
            self.plant.check_agrees(self.document.result)
            self.carry_out_an_option()
            self.apply()
        elif proposal := self.document.study.proposal:
            self.plant.check_agrees(self.document.result)
            self.document.edit("Unlock", locked=proposal.basis.locked)
            self.plant.carry_out(plan_for(self.document.proposal_in_hand))
            self.apply()
        else:  # Nothing tripped.
            self.plant.check_agrees(self.document.result)

    def work(self):
        before = Plant(self.document.scenario)
        for branch in [self.first_fault] + [None] * self.rng.choice((0, 1, 1, 2)):
            self.restore_after(branch or self.any_branch())
        while self.plant.faults:
            self.repair(self.rng.choice(sorted(self.plant.faults)))
        after = self.plant
        assert after.live >= before.live and after.wiring.is_radial(after.opened, after.running)
        if after.live == before.live:
            assert (after.opened, after.running) == (before.opened, before.running)


def test_every_order_of_a_shift_can_be_carried_out_and_the_last_leads_back(qapp):
    first, last = map(int, os.environ.get("GRIDRECONF_SEEDS", "0:12").split(":"))
    document = Document(Study(draw(0).scenario))
    for seed in (*range(first, last), *CHOSEN):
        try:
            Shift(document, seed).work()
        except Exception as error:
            error.add_note(f"The seed is {seed}.")
            raise
