import pytest
from PySide6.QtCore import QPoint, Qt

from gridreconf.formats import read
from gridreconf.gui.document import Document
from gridreconf.gui.studies import curves
from gridreconf.model import Generator, Scenario, SearchOptions, Study
from tests.gui.studies.driving import click, exported, mount, settle, wait_for_caption
from tests.networks import random_network


def started(qtbot, document, key):
    panel = mount(qtbot, document, key)
    click(qtbot, panel.start)
    settle(qtbot, panel)
    qtbot.wait(20)
    return panel


def click_point(qtbot, panel, at):
    qtbot.mouseClick(panel.plot.view.viewport(), Qt.MouseButton.LeftButton, pos=panel.plot.position_of(at))


@pytest.fixture
def islanded(qapp):
    scenario = Scenario(random_network(5, buses=14, ties=5), (Generator("b9", 900, "island"),))
    return Document(Study(scenario, SearchOptions(effort="quick")))


def test_a_point_of_the_front_is_shown_and_taken(qtbot, islanded):
    panel = started(qtbot, islanded, "tradeoff")
    front = panel.current
    assert len(front) > 1
    qtbot.mouseClick(panel.plot.view.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(2, 2))
    assert not panel.take.isEnabled()
    click_point(qtbot, panel, 0)
    wait_for_caption(qtbot, islanded, "Picked point")
    assert islanded.shown.open == front[0].open
    qtbot.keyClick(panel.plot, Qt.Key.Key_Right)
    click(qtbot, panel.take)
    assert islanded.study.proposal.open == front[1].open
    islanded.apply_proposal()
    assert panel.current is front


def test_the_mark_follows_the_weights_and_other_edits_make_the_front_stale(qtbot, islanded):
    panel = started(qtbot, islanded, "tradeoff")
    islanded.edit("Weights", loss_weight=1, dg_weight=0)
    assert panel.plot.marked == 0
    click_point(qtbot, panel, 0)
    wait_for_caption(qtbot, islanded, "Picked point")
    assert islanded.shown.objective == islanded.shown.loss_kw
    islanded.edit("Weights", loss_weight=0, dg_weight=1)
    assert panel.plot.marked == len(panel.current) - 1
    islanded.edit("Scale", load_scale=0.9)
    assert panel.status.message.startswith("Out of date") and not panel.take.isEnabled()


def test_a_stopped_study_keeps_its_points_and_says_so(qtbot, islanded, monkeypatch):
    monkeypatch.setattr(curves, "tradeoff", lambda *_, stop, progress: stop.wait() and [islanded.result])
    panel = mount(qtbot, islanded, "tradeoff")
    click(qtbot, panel.start)
    click(qtbot, panel.stop_button)
    settle(qtbot, panel)
    assert panel.status.message.startswith("Stopped early, with 1 configuration")


def test_picking_a_number_of_operations(qtbot, qapp, tmp_path):
    document = Document(Study(read("baran33").study.scenario, SearchOptions(effort="quick")))
    panel = started(qtbot, document, "operations")
    at = [point.x for point in panel.plot.points].index(2)
    click_point(qtbot, panel, at)
    assert panel.status.message.startswith("2 operations")
    click(qtbot, panel.take)
    assert len(document.proposed.open ^ document.result.open) == 2
    assert document.proposed.loss_kw == pytest.approx(panel.plot.points[at].y)
    lines = exported(qtbot, document, panel.export.click, tmp_path / "points.csv").read_text().splitlines()
    assert lines[1 + at].startswith(f"2,{document.proposed.loss_kw:.3f},0.000,0.000,")
    document.edit("Cap", max_operations=3)
    assert panel.plot.marked == at


def test_a_restoration_is_plotted_by_the_load_still_without_supply(qtbot, qapp):
    scenario = read("baran33").study.scenario.replace(outages={"15"})
    document = Document(Study(scenario, SearchOptions(effort="quick")))
    plot = started(qtbot, document, "operations").plot
    assert plot.item.getAxis("left").labelText == "Not supplied, kW"
    assert plot.points[0][:2] == (0, pytest.approx(60 + 60 + 90)) and plot.points[-1].y == 0


def test_taking_a_point_beyond_the_cap_raises_the_cap_in_one_step(qtbot, qapp):
    scenario = read("baran33").study.scenario.replace(max_operations=2)
    document = Document(Study(scenario, SearchOptions(effort="quick")))
    panel = started(qtbot, document, "operations")
    click_point(qtbot, panel, [point.x for point in panel.plot.points].index(4))
    click(qtbot, panel.take)
    assert document.scenario.max_operations == len(document.current_proposal.open ^ scenario.open) == 4
    assert document.showing_proposal
    document.undo_stack.undo()
    assert document.scenario == scenario and document.study.proposal is None


def test_the_mark_pays_for_its_operations(qtbot):
    units = (Generator("18", 800, "island"), Generator("33", 600, "island"))
    scenario = read("baran33").study.scenario.replace(generators=units, v_min_pu=0.9, operation_cost=10)
    panel = started(qtbot, Document(Study(scenario)), "tradeoff")
    assert panel.current[panel.plot.marked].objective == pytest.approx(281.710, abs=1e-3)
    assert min(each.objective for each in panel.current) < 275
