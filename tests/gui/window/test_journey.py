"""From an empty diagram to an applied result, and all that a run can meet on the way."""

import re
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from gridreconf import search
from gridreconf.formats import read
from gridreconf.gui.panels import generators
from gridreconf.gui.tasks import running_threads
from gridreconf.model import ClassicOptions, Generator, InputError, SearchOptions, text
from gridreconf.powerflow import power_flow
from gridreconf.restoration import restoring
from gridreconf.search import SearchEvent
from tests.gui.window.user import LEFT, PLAIN, wait_until

ENDLESS = SearchOptions("classic", classic=ClassicOptions(stall_limit=10**9))


@pytest.fixture
def endless(open_window):
    """A window whose search goes on until it is stopped, and has found something."""
    user = open_window(replace(read().study, options=ENDLESS))
    user.start_run()
    wait_until(lambda: any(event.feasible for event in user.window.playback.events))
    return user


def test_the_whole_journey(user, monkeypatch):
    window = user.window
    assert "dragging a generator" in user.banner
    assert user.figures["Losses (kW)"] == ["320.4"]
    tile, buses = window.setup.generators.tile, ["51", "110", "132"]
    for bus in buses:
        monkeypatch.setattr(generators, "start_unit_drag", lambda _, bus=bus: user.drop_unit(bus))
        QTest.mousePress(tile, LEFT, PLAIN, QPoint(20, 20))
        QTest.mouseMove(tile, QPoint(90, 30))
        QTest.mouseRelease(tile, LEFT, PLAIN, QPoint(90, 30))
    assert user.scenario.generators == tuple(Generator(bus, 2000, "island") for bus in buses)
    assert "3 generators not islanded yet" in user.banner

    user.click(window.setup.weights.presets["Losses only"])
    start = user.scenario
    user.start_run()
    user.settle()
    wait_until(lambda: window.playback.position > 0)
    assert user.scenario == start
    user.click(user.page("search").to_end)

    answer = power_flow(user.document.study.proposal.scenario)
    assert answer.feasible and answer.loss_kw < 180
    assert user.banner.startswith("Proposal, not applied yet")
    assert user.diagram.result.open == answer.open
    assert user.figures["Losses (kW)"] == ["320.4", text.number(answer.loss_kw)]
    assert user.figures["Unit at bus 110 (kW)"] == ["0.0", text.number(answer.generators[1].output_kw)]
    assert dict(window.result.switches.rows)["Operations"] == str(len(answer.open ^ start.open))

    user.click(window.result.apply)
    assert user.scenario == answer.scenario
    assert user.banner.startswith("Present state: Within voltage limits")
    user.press("Ctrl+Z")
    assert user.scenario == start
    user.click(window.result.discard)
    assert user.document.study.proposal is None and user.diagram.result.open == start.open


def test_every_step_of_the_replay_shows_its_event(user):
    user.run_to_the_end()
    panel, events = user.page("search"), user.window.playback.events
    assert user.figures["Losses (kW)"] == ["320.4", "280.2"]
    user.click(panel.to_start)
    for event in events:
        assert user.diagram.result.loss_kw == pytest.approx(event.loss_kw, abs=0.01)
        assert text.number(event.objective) in panel.readings[0].text()
        user.click(panel.forward)
    panel.timeline.setValue(1)
    assert user.diagram.result.loss_kw == pytest.approx(events[1].loss_kw, abs=0.01)
    assert len(panel.objective.curves[0].yData) == 2


def test_a_thousand_events_play_in_about_the_time_of_twenty(user):
    playback, start = user.window.playback, user.document.result
    there, back = (frozenset({"153"}), frozenset({"106"})), (frozenset({"106"}), frozenset({"153"}))
    figures = 1, 0.0, start.loss_kw, 0.0, start.objective, True
    events = playback.begin(user.scenario)
    events.append(SearchEvent("start", frozenset(), frozenset(), *figures))
    events += [SearchEvent("improvement", *(back if at % 2 else there), *figures) for at in range(1001)]
    playback.finish()
    frames, total_ms = 0, 0
    while playback.playing:
        playback._timer.timeout.emit()
        frames, total_ms = frames + 1, total_ms + playback._timer.interval()
    assert 10_000 < total_ms < 20_000 and total_ms / frames > 250
    assert user.diagram.result.open == start.open - {"153"} | {"106"}


def test_pause_holds_the_search_and_stop_keeps_the_best(endless):
    window, running = endless.window, endless.window.setup.running
    endless.click(running.pause)
    assert running.pause.text() == "Resume" and not window.playback.playing and window.runner.searching
    endless.click(running.pause)
    assert window.playback.playing
    endless.click(running.pause)
    endless.click(running.stop)
    endless.settle()
    best = min(event.objective for event in window.playback.events if event.feasible)
    assert endless.document.proposed.objective == pytest.approx(best, abs=0.01)
    assert endless.document.showing_proposal and "Stopped" in window.result.notes.text()


def test_pause_blocks_the_worker(user, monkeypatch):
    solve, go, passed = search.solve, threading.Event(), threading.Event()

    def gated(scenario, options, *, checkpoint, **rest):
        go.wait()
        checkpoint()
        passed.set()
        return solve(scenario, options, **rest)

    monkeypatch.setattr(search, "solve", gated)
    user.start_run()
    user.press("F6")
    go.set()
    assert not passed.wait(0.1)
    user.press("F6")
    assert passed.wait(30)


def test_an_edit_during_a_run_leaves_it_whole_and_its_result_stale(endless):
    start = endless.scenario
    endless.drop_unit("51")
    assert endless.banner.startswith("Present state") and endless.window.runner.searching
    endless.press("Shift+F5")
    endless.settle()
    result = endless.window.result
    assert endless.document.study.proposal.basis == start
    assert result.verdict.text().startswith("Stale") and not result.apply.isEnabled()
    assert endless.page("search").stale.isVisible()
    assert endless.banner.startswith("Present state")


def test_closing_during_a_paused_run_leaves_no_thread(endless):
    endless.press("F6")
    assert endless.window.close()
    wait_until(lambda: running_threads() == 0)


def test_opening_another_network_ends_the_run(endless):
    endless.choose("Examples", "33-bus")
    endless.settle()
    assert len(endless.scenario.network.buses) == 33 and endless.document.study.proposal is None
    assert endless.figures["Losses (kW)"] == ["202.7"]


def test_a_workers_error_reaches_the_user(user, monkeypatch):
    def failing(*_, **__):
        raise InputError("Bus 7 is wrong.")

    monkeypatch.setattr(search, "solve", failing)
    user.run_to_the_end()
    assert user.message == "Bus 7 is wrong."
    assert user.window.setup.running.run.isEnabled() and not user.window.setup.running.stop.isEnabled()


def test_a_run_asked_for_before_the_kernels_are_ready_waits_for_them(open_window, monkeypatch):
    compiled = threading.Event()
    monkeypatch.setattr(search, "warm_up", compiled.wait)
    user = open_window("baran33", ready=False)
    try:
        assert user.figures == {} and "Preparing" in user.banner
        user.start_run()
        wait_until(lambda: user.figures and "Preparing the search" in user.window.status.summary.text())
        assert user.figures["Losses (kW)"] == ["202.7"] and not user.window.runner.searching
    finally:
        compiled.set()
    wait_until(lambda: user.document.proposed)
    assert user.figures["Losses (kW)"] == ["202.7", "139.6"]


def test_the_studies_are_prepared_after_the_search_is_ready(open_window, monkeypatch):
    reached, compiled = threading.Event(), threading.Event()
    monkeypatch.setattr(restoring, "prepare", lambda: reached.set() or compiled.wait())
    user = open_window("baran33", ready=False)
    try:
        wait_until(reached.is_set)
        assert "“Restoration”, step 3 of 5" in user.window.status.summary.text()
        user.start_run()
        wait_until(lambda: user.document.proposed)
    finally:
        compiled.set()
    wait_until(lambda: user.window.warm_up.finished)
    assert user.window.status.summary.text().startswith("33 buses")


def test_an_infeasible_result_says_so(user):
    user.document.edit("", v_min_pu=0.99)
    user.run_to_the_end()
    assert user.window.result.verdict.text().startswith("No configuration within limits")
    assert user.window.banner.property("role") == "alarm-banner"


def test_with_motion_off_a_run_goes_straight_to_its_answer(user):
    user.choose("View", "Motion")
    user.start_run()
    user.settle()
    assert user.document.showing_proposal and not user.window.playback.playing and not user.diagram.animating


def test_switches_are_not_operated_on_the_proposal(user):
    user.run_to_the_end()
    user.operate("153")
    assert "shows the proposal" in user.message and user.scenario.open == user.scenario.network.normally_open
    user.click(user.window.notice.remedy)
    user.operate("153")
    assert "153" not in user.scenario.open and user.document.proposal_stale


def test_advanced_settings_and_effort_reach_the_search(open_window):
    user = open_window("baran33")
    running = user.window.setup.running
    QTest.keyClick(running.effort, Qt.Key.Key_End)
    user.click(running.advanced)
    QTest.keyClick(user.field("Method"), Qt.Key.Key_Down)
    user.fill({"Seed": "1.5"})
    assert "whole number" in user.dialog.fault.text()
    user.fill({"Seed": "7", "Stall limit": "50", "Time limit (s)": "9", "Lower voltage limit (pu)": "0,91"})
    user.run_to_the_end()
    wanted = SearchOptions("classic", 7, 9.0, "thorough", ClassicOptions(stall_limit=50))
    assert user.document.solution.options == wanted and user.scenario.v_min_pu == 0.91


def test_presentation_mode_shows_figures_and_captions(user):
    window = user.window
    user.document.edit("", max_operations=2)
    user.run_to_the_end()
    user.press("F11")
    assert window.isFullScreen() and not (window.setup.isVisible() or window.menuBar().isVisible())
    shown = {tile.name: tile.value for tile in window.figures.tiles}
    lowest = text.pu(user.document.proposed.min_voltage_pu)
    assert shown.pop("Headroom")
    assert shown == {"Loss saved": "33.6 kW", "Lowest voltage": lowest, "Operations": "2"}
    user.click(user.page("search").to_start)
    assert window.figures.tiles[0][:2] == ("Loss saved", "0.0 kW")
    user.click(user.page("search").forward)
    assert re.fullmatch(
        r"Losses fall by [\d.]+ kW \([\d.]+%\)\. Feeder \d+ takes over [\d,.]+ kW of load\..*",
        window.banner.detail.text(),
    )
    user.press("Esc")
    assert not window.isFullScreen() and window.setup.isVisible() and not window.figures.isVisible()
