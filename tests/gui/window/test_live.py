import threading
from dataclasses import replace
from itertools import count

import pytest
from PySide6.QtCore import QPoint

from gridreconf.formats import read
from gridreconf.gui import history
from gridreconf.gui.control import live as control
from gridreconf.gui.diagram import surface
from gridreconf.gui.selection import Element
from gridreconf.model import Generator, SearchOptions, Study
from gridreconf.powerflow import power_flow
from gridreconf.studies import live
from tests.gui.window.user import wait_until


@pytest.fixture
def user(open_window):
    """33 buses with an island unit at bus 18, and Live on."""
    scenario = read("baran33").study.scenario
    scenario = scenario.replace(generators=(Generator("18", 400, "island"),), v_min_pu=0.9)
    user = open_window(Study(scenario, SearchOptions(effort="quick")))
    assert not user.window.live.on and user.document.study.proposal is None
    user.click(user.window.setup.running.live)
    user.settle()
    return user


@pytest.fixture
def gate(monkeypatch):
    """Holds each search before its first answer until `first` is set, and before its end until `last` is."""
    follow = live.follow

    def held(scenario, options, start, on_answer, stop):
        gate.starts.append(start)
        while not (gate.first.is_set() or stop.wait(0.002)):
            pass
        solution = follow(scenario, options, start, lambda _: None, threading.Event())
        on_answer(solution.after)
        while not (gate.last.is_set() or stop.wait(0.002)):
            pass
        return solution

    gate = type("Gate", (), {"first": threading.Event(), "last": threading.Event(), "starts": []})
    monkeypatch.setattr(live, "follow", held)
    return gate


def hold_over(user, bus):
    user.carry_to(Element.bus(bus))
    wait_until(lambda: user.scenario.generators[-1].bus == bus)


def assert_answered(user):
    document = user.document
    assert document.showing_proposal and document.current_proposal.feasible
    assert user.diagram.result.scenario == user.scenario.replace(open=document.study.proposal.open)
    assert user.diagram.result.loss_kw == power_flow(document.study.proposal.scenario).loss_kw


def test_it_proposes_and_never_applies(user):
    assert_answered(user)
    assert user.scenario.open == user.scenario.network.normally_open and not user.document.undo_stack.count()
    answer = user.document.study.proposal.open
    user.click(user.window.result.apply)
    assert user.scenario.open == answer and not user.window.live.searching
    assert user.banner.startswith("Present state")


def test_the_switches_follow_a_held_unit_and_the_drop_is_one_step(user):
    before = user.document.study
    user.pick_up(Element.unit(0))
    for bus in ("33", "14"):
        hold_over(user, bus)
        user.settle()
        assert_answered(user)
        assert user.diagram.carry.preview[0].startswith("It gives") and not user.document.undo_stack.count()
    answer = user.document.proposed
    user.let_go(Element.bus("14"))
    user.settle()
    after = user.document.study
    assert user.document.proposed is answer and user.document.undo_stack.count() == 1
    user.press("Ctrl+Z")
    assert user.document.study == before and not user.window.live.searching
    assert_answered(user)
    user.press("Ctrl+Y")
    assert user.document.study == after


def test_a_new_unit_is_tried_on_its_way_in_and_is_added_once(user):
    user.type_into(user.window.setup.generators.rating, "300")
    user.drop_unit("33", lambda: wait_until(lambda: len(user.scenario.generators) == 2))
    user.settle()
    assert [unit.bus for unit in user.scenario.generators] == ["18", "33"]
    assert_answered(user)


@pytest.mark.parametrize("keys", ["Escape", "F7"])
def test_a_drag_that_is_called_off_changes_nothing(user, keys):
    before = user.document.study
    user.pick_up(Element.unit(0))
    hold_over(user, "33")
    user.settle()
    user.press(keys, user.diagram)
    wait_until(lambda: not user.document.on_trial)
    assert user.document.study == before and not user.document.undo_stack.count() and not user.diagram.carry


def test_another_edit_in_mid_drag_neither_drops_the_unit_nor_applies_its_answer(user):
    before = user.scenario
    user.pick_up(Element.unit(0))
    hold_over(user, "33")
    user.settle()
    user.document.apply_proposal()
    user.document.edit("Lock", locked={"2"})
    user.settle()
    assert user.scenario == before.replace(locked={"2"}) and not user.diagram.carry
    assert_answered(user)


def test_no_figure_is_shown_until_it_belongs_and_an_early_answer_says_so(user, gate):
    last = user.document.proposed
    user.document.edit("Scale", load_scale=1.1)
    assert user.diagram.result is None and user.banner == "Live: Searching…"
    assert user.diagram.scenario.open == last.scenario.open and not user.window.result.apply.isEnabled()
    gate.first.set()
    wait_until(lambda: user.diagram.result)
    assert "still improving" in user.banner and gate.starts == [last.scenario.open]
    assert_answered(user)
    gate.last.set()
    user.settle()
    assert user.banner.startswith("Proposal, not applied yet") and user.document.undo_stack.count() == 1


@pytest.mark.parametrize("answered", [False, True])
def test_outdated_figures_leave_the_screen_however_quick_the_edits(user, gate, monkeypatch, answered):
    monkeypatch.setattr(surface, "_SLOW_PAINT_S", 60)  # A busy machine must not pass for a large network.
    scales = count(1.01, 0.001)

    def edit_until_blank():
        if answered:
            user.document.offer_proposal(power_flow(user.scenario), None, 200)
        user.document.edit("Scale", load_scale=next(scales))
        return user.diagram._on_screen.callouts.picture.sketch

    wait_until(lambda: not user.diagram.animating)
    user.diagram.repaint()
    wait_until(edit_until_blank, 20)


def test_stop_keeps_the_answer_so_far_and_a_study_waits_for_it(user, gate):
    gate.first.set()
    user.document.edit("Scale", load_scale=1.1)
    wait_until(lambda: user.document.improving)
    order = user.page("order")
    assert not order.task.running and order.current is None
    user.click(user.window.setup.running.stop)
    user.settle()
    assert user.banner.startswith("Proposal, not applied yet") and user.window.live.on
    assert order.current.target_open == user.document.proposed.open


def test_a_later_edit_cancels_the_search_and_an_undo_resumes_it(user, gate):
    gate.first.set()
    for scale in (1.1, 0.5):
        user.document.edit("Scale", load_scale=scale)
        wait_until(lambda: user.document.improving)
    user.press("Ctrl+Z")
    assert user.window.live.searching
    gate.last.set()
    user.settle()
    assert user.diagram.result.scenario.load_scale == 1.1


def test_a_bus_with_no_island_says_why_and_a_drop_there_offers_the_remedy(user):
    user.pick_up(Element.unit(0))
    hold_over(user, "24")  # Its own load is 420 kW.
    user.settle()
    words, ok = user.diagram.carry.preview
    assert "420.0 kW" in words and not ok and "can form no island" in user.banner
    assert user.diagram.result is None and not user.dialogs() and not user.message
    user.let_go(Element.bus("24"))
    user.settle()
    assert user.window.notice.remedy.text() == "Use connected mode" and user.banner.startswith("Present")
    user.click(user.window.notice.remedy)
    user.settle()
    assert_answered(user)


def test_a_slider_is_one_step_however_long_the_hand_rests(user, monkeypatch):
    monkeypatch.setattr(history, "_MERGE_WITHIN_S", -1)
    slider, before = user.window.setup.weights.dg.slider, user.document.study
    slider.setSliderDown(True)
    for value in (60, 10, 0):
        slider.setValue(value)
        user.settle()
        assert_answered(user)
    slider.setSliderDown(False)
    user.press("Ctrl+Z")
    assert user.document.study == before


def test_a_lock_is_respected_though_the_last_answer_moved_that_switch(user):
    moved = min(user.document.study.proposal.open ^ user.scenario.open)
    user.document.edit("Lock", locked={moved})
    user.settle()
    assert_answered(user)
    assert moved not in user.document.study.proposal.open ^ user.scenario.open


def test_a_switch_operated_by_hand_stays_in_sight_and_a_discarded_answer_stays_away(user):
    user.click(user.window.banner.back)
    user.operate("33")
    user.settle()
    assert user.banner.startswith("Present state: A loop") and user.document.current_proposal
    user.click(user.window.result.discard)
    assert not user.window.live.searching and user.document.study.proposal is None


def test_a_large_network_waits_for_the_hand_to_rest(user, gate, monkeypatch):
    monkeypatch.setattr(control, "_MOST_BUSES_FOLLOWED_AT_ONCE", 10)
    gate.first.set(), gate.last.set()
    for scale in (0.9, 0.8, 0.7):
        user.document.edit("Scale", load_scale=scale)
    assert user.banner == "Live: Searching…"
    user.settle()
    assert len(gate.starts) == 1
    assert_answered(user)


def test_it_works_in_the_presentation_mode_and_run_is_as_it_was(user):
    user.press("F11")
    user.drag(Element.unit(0), Element.bus("33"))
    user.settle()
    assert_answered(user)
    assert user.window.figures.live.isChecked() and not user.window.drawer.isVisible()
    user.press("Home", user.window.figures.weights[1].slider)
    user.settle()
    assert user.document.current_proposal.scenario.dg_weight == 0
    user.click(user.window.figures.run)
    user.settle()
    assert len(user.window.playback.events) > 1 and not user.document.solution.live


def test_it_follows_into_another_network(user):
    user.document.open(replace(read("das70").study, options=SearchOptions(effort="quick")))
    user.settle()
    assert user.document.showing_proposal and user.diagram.result.scenario.network is user.scenario.network


def test_run_stays_where_it_is_as_units_and_what_ifs_are_added(open_window):
    user = open_window("baran33", size=(1366, 730))
    run = user.window.setup.running.run
    place = run.mapTo(user.window, QPoint())
    units = tuple(Generator(str(bus), 50, "connected") for bus in range(5, 12))
    user.document.edit("Add", generators=units, locked={"3", "4"}, load_scale=1.1, max_operations=4)
    user.settle()
    assert run.mapTo(user.window, QPoint()) == place and user.window.setup.generators.placed.isVisible()
