"""The window while its flows are still running, as they are on a large network or a busy machine."""

import threading

from gridreconf.gui import document as documents
from gridreconf.gui.selection import Element
from gridreconf.model import text
from gridreconf.powerflow import power_flow
from tests.gui.window.random_user import RandomUser
from tests.gui.window.user import wait_until


class HastyUser(RandomUser):
    """Does several things before any flow has answered."""

    def __init__(self, seed, folder, answering):
        self.answering = answering
        super().__init__(seed, folder)

    def settle(self):
        self.answering.set()
        super().settle()

    def act(self):
        done = []
        for _ in range(self.rng.randint(1, 4)):
            self.answering.clear()
            done.append(self.do_anything())
            self.check_meanwhile()
            wait_until(lambda: self.document.geometry)
        self.answering.set()
        document = self.document
        wait_until(lambda: document.geometry and self.flows_known() and not document.awaiting)
        self.check()
        return done

    def check_meanwhile(self):
        """Every number is of the scenario in hand, or else absent."""
        document = self.document
        if document.result:
            assert document.result.scenario == document.scenario
        if document.proposed:
            assert document.proposed.scenario == document.study.proposal.scenario
        known = [text.number(each.loss_kw) for each in (document.result, document.current_proposal) if each]
        assert set(self.figures.get("Losses (kW)", ())) <= {text.DASH, *known}
        if document.shown:
            assert self.diagram.result is document.shown
        elif not document.awaiting:
            assert self.diagram.result is None and self.diagram.scenario == document.scenario
            assert not any(map(str.isdigit, self.facts.get("Voltage", "") + self.facts.get("Current", "")))
            assert not any(map(str.isdigit, self.banner))


def test_a_hasty_user_sees_no_stale_number(qtbot, tmp_path, answering):
    user = HastyUser(2, tmp_path, answering)
    try:
        done = {habit for _ in range(25) for habit in user.act()}
    finally:
        answering.set()
        user.leave()
    assert len(done) >= len(user.habits) - 4


def test_an_edit_shows_no_number_until_its_flow_is_known(open_window, answering):
    user = open_window("baran33")
    user.select(Element.bus("18"))
    answering.clear()
    user.document.edit("More load", load_scale=1.2)
    assert user.figures == {} and "Waiting" in user.banner and user.diagram.result is None
    answering.set()
    user.settle()
    assert user.figures["Losses (kW)"] == [text.number(power_flow(user.scenario).loss_kw)]


def test_a_replay_that_ends_before_the_proposals_flow_still_ends_on_the_proposal(
    open_window, answering, monkeypatch
):
    user, slow = open_window("baran33"), threading.Event()
    user.choose("View", "Motion")
    monkeypatch.setattr(documents, "power_flow", lambda scenario: slow.wait(120) and power_flow(scenario))
    try:
        user.start_run()
        wait_until(lambda: user.document.solution and not user.window.playback._frames.running)
    finally:
        slow.set()
    user.settle()
    assert user.document.showing_proposal and user.figures["Losses (kW)"] == ["202.7", "139.6"]


def test_a_state_picked_while_the_proposal_is_awaited_stays_on_show(open_window, answering):
    user = open_window("baran33")
    document, other = user.document, power_flow(user.scenario.replace(open={"7", "9", "14", "32", "37"}))
    answering.clear()
    document.propose(other)
    document.show_preview(document.result, "Another state")
    answering.set()
    user.settle()
    assert user.banner.startswith("Another state")


def test_the_map_of_sites_comes_once_the_flow_is_known(open_window, answering):
    user = open_window("baran33")
    answering.clear()
    user.document.edit("More load", load_scale=1.2)
    panel = user.page("siting")
    panel.run()
    wait_until(lambda: panel.current)
    answering.set()
    user.settle()
    assert user.diagram.overlay is not None
