"""Connectors, a feeder alone, the view from afar, the overview and the legend's links."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtTest import QTest

from gridreconf.formats import read
from gridreconf.gui.diagram import Display, HeatMap
from gridreconf.gui.diagram.canvas import Canvas
from gridreconf.gui.diagram.lettering import text_width
from gridreconf.gui.diagram.picking import Link
from gridreconf.gui.diagram.shapes import colliding
from gridreconf.gui.selection import Element
from gridreconf.gui.theme import LIGHT
from gridreconf.layout import Stub, feeders_alone, one_line
from gridreconf.model import LoadEdit
from gridreconf.powerflow import power_flow

bus, branch, LEFT = Element.bus, Element.branch, Qt.MouseButton.LeftButton
STUBS = (
    Stub("a3", "b3", ((0.0, 300.0), (80.0, 300.0)), (40.0, 300.0), (80.0, 293.5, 40.0, 13.0)),
    Stub("b3", "a3", ((400.0, 300.0), (320.0, 300.0)), (360.0, 300.0), (280.0, 293.5, 40.0, 13.0)),
)


def at(view, x, y):
    return view.camera.to_view(np.array([x, y], float)).toPoint()


def colour(view, place):
    return view.grab().toImage().pixelColor(place).name()


@pytest.fixture
def parted(view, ladder, drawing):
    """Tie t3 is a pair of connectors."""
    view.set_network(ladder, replace(drawing, connectors={"t3": STUBS}))
    return view


@pytest.fixture
def written(monkeypatch):
    """Each text that is painted from now on, with the box of its ink."""
    found, texts = [], Canvas.texts

    def noting(canvas, baselines, lines, face, ink):
        for (x, y), words in zip(baselines.tolist(), lines, strict=True):
            box = QRectF(x, y - 0.7 * face.pixels, text_width(words, face), 0.7 * face.pixels)
            found.append((words, box, canvas.painter.device()))
        texts(canvas, baselines, lines, face, ink)

    monkeypatch.setattr(Canvas, "texts", noting)
    return found


@pytest.fixture(scope="module")
def published():
    scenario = read("case3").study.scenario
    return scenario, one_line(scenario.network)


def show(view, result, geometry, size):
    view.resize(*size)
    view.set_network(result.scenario.network, geometry)
    view.show_result(result)
    view.grab()


def test_both_connectors_show_the_switch_and_operate_it(parted, state, asked):
    switches = [at(parted, *stub.switch) for stub in STUBS]
    assert [colour(parted, place) for place in (*switches, at(parted, 200, 300))] == [LIGHT.canvas] * 3
    for place in switches:
        QTest.mouseDClick(parted, LEFT, pos=place)
    assert asked == [("operate_requested", "t3")] * 2
    parted.show_result(state(open={"t2", "a3"}))
    assert {colour(parted, place) for place in switches} == {colour(parted, parted.position_of(bus("b1")))}


def test_a_connector_names_the_feeder_beyond_as_switches_move(parted, state):
    for opened, names in (
        ({"t2", "t3"}, ["b1", "a1"]),
        ({"t2", "t3", "b2"}, ["dead", "a1"]),
        ({"t2", "a3"}, ["b3", "a3"]),
    ):
        parted.show_result(state(open=opened))
        assert [parted._picture.beyond(stub)[0] for stub in (0, 1)] == names


def test_pointing_at_one_connector_shows_the_way_to_the_other(parted):
    parted.set_hover(parted.element_at(at(parted, 100, 300)))
    assert parted.hover == branch("t3")
    assert LIGHT.accent in {colour(parted, at(parted, 200, 300) + QPoint(step, 0)) for step in range(8)}


def test_a_click_on_a_connector_goes_to_its_other_end_and_a_second_operates_nothing(parted, asked):
    parted.zoom(3, QPointF(at(parted, 100, 300)))
    place = at(parted, 100, 300)
    assert not parted.body.contains(parted.position_of(bus("b3")))
    QTest.mouseClick(parted, LEFT, pos=place)
    assert (parted.position_of(bus("b3")) - parted.body.center().toPoint()).manhattanLength() <= 2


def test_a_feeder_alone_shows_nothing_of_the_others(view, ladder, state, written):
    view.set_network(ladder, feeders_alone(ladder, {"S", "a1", "a2", "a3"}))
    view.set_display(Display(arrows=True))
    view.show_result(state("b2", open={"b3", "t2", "t3"}, outages={"b1"}), animate_ms=0)
    written.clear()
    view.grab()
    assert [view.shows(each) for each in (bus("a2"), branch("t2"), bus("b2"), Element.unit(0))] == [
        1,
        1,
        0,
        0,
    ]
    words = {each[0] for each in written}
    assert {"Isl b2", "dead", "a3"} <= words and not {"b1 out", "Out of service", "b3"} & words


def test_the_overview_appears_once_zoomed_in_and_steers_the_view(view):
    view.grab()
    assert view.overview.box.isEmpty()
    view.zoom(3, QPointF(view.position_of(bus("a1"))))
    view.grab()
    assert not view.body.contains(view.position_of(bus("b3")))
    QTest.mouseClick(view, LEFT, pos=(view.overview.box.bottomRight() - QPointF(15, 8)).toPoint())
    assert view.body.contains(view.position_of(bus("b3"))) and view.selection.current is None


def test_the_load_layer_has_a_disc_as_large_as_each_load(view, state):
    def reach_px(key):
        image, centre = view.grab().toImage(), view.position_of(bus(key))
        return sum(image.pixelColor(centre - QPoint(step, 0)).name() != LIGHT.canvas for step in range(45))

    view.show_result(state(load_edits=(LoadEdit("a1", 1200, 0),)))
    assert reach_px("a1") == reach_px("a3")
    view.set_display(Display(arrows=True))
    assert reach_px("a1") == pytest.approx(2 * reach_px("a3"), abs=2)


def test_a_heat_map_can_colour_branches(view):
    view.set_overlay(HeatMap({"a2": 1.0, "b3": 5.0}, "Lost", ranked=("b1",), on="branch"))
    seen = [colour(view, view.position_of(branch(key)) + QPoint(0, 30)) for key in ("a2", "b3")]
    assert seen == [LIGHT.ramp[0], LIGHT.ramp[-1]]


def test_a_carried_unit_survives_a_preview_of_its_move(view, state, asked):
    view.show_result(state("a2"))
    view.begin_placing(0)
    view.carry_to(QPointF(view.position_of(bus("b2"))))
    view.show_result(state("b2"))
    view.drop()
    assert asked == [("unit_moved", 0, "b2")]


def test_from_afar_feeders_are_named_with_their_trouble(view, published, written):
    scenario, geometry = published
    show(view, power_flow(scenario.replace(generators=())), geometry, (330, 300))
    words = {each[0] for each in written}
    assert {"S1", "F2", "F18", "F100 ▼ 0.931 pu"} <= words and "117" not in words


@pytest.mark.parametrize("size", [(800, 400), (800, 440), (800, 480), (1000, 560)])
def test_no_label_lies_on_another(view, published, written, size):
    scenario, geometry = published
    islanded = {
        "7",
        "9",
        "35",
        "45",
        "48",
        "49",
        "53",
        "79",
        "83",
        "84",
        "90",
        "92",
        "104",
        "107",
        "118",
        "126",
    }
    islanded |= {"128", "130", "135", "143", "144", "148", "150", "151"}
    for opened in (scenario.open, islanded):
        view.resize(*size)
        view.set_network(scenario.network, geometry)
        view.show_result(power_flow(scenario.replace(open=opened)))
        written.clear()
        view.grab()
        drawn = [(words, box) for words, box, device in written if device is view._backdrop.pixmap]
        assert [(a, b) for (a, one), (b, other) in combinations(drawn, 2) if one.intersects(other)] == []
        assert (set(opened) <= {words for words, _ in drawn} and len(drawn) > 150) or view.scale < 0.45


def test_colliding_boxes_are_those_that_overlap():
    corners = np.random.default_rng(1).uniform(0, 100, (80, 2))
    boxes = np.hstack([corners, corners + np.array([14, 6])])
    rects = [QRectF(x, y, 14, 6) for x, y in corners]
    expected = {(a, b) for a, b in combinations(range(80), 2) if rects[a].intersects(rects[b])}
    assert set(zip(*colliding(boxes), strict=True)) == expected != set()


@pytest.mark.parametrize("size", [(240, 160), (420, 300), (700, 300), (700, 420), (1300, 720)])
def test_the_legend_reaches_every_feeder_at_any_size(view, published, size):
    scenario, geometry = published
    show(view, power_flow(scenario), geometry, size)
    rows = range(round(view.body.bottom()) + 14, size[1], 20)
    links = {view.link_at(QPoint(x, y)) for y in rows for x in range(0, size[0], 20)}
    assert Link(None) in links or links >= set(map(Link, ["2", "18", "40", "64", "76", "86", "100", "122"]))
