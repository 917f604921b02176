"""What the widget shows, read back from its pixels."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, QRectF, QSizeF

from gridreconf.formats import read
from gridreconf.gui.diagram import Display, HeatMap
from gridreconf.gui.diagram.callouts import Callouts
from gridreconf.gui.diagram.highlights import Highlight
from gridreconf.gui.diagram.look import Look
from gridreconf.gui.diagram.notes import notes_for
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.shapes import overlapping
from gridreconf.gui.diagram.sheet import DiagramSheet
from gridreconf.gui.diagram.symbols import loop_band
from gridreconf.gui.diagram.transition import up_to
from gridreconf.gui.selection import Element
from gridreconf.gui.theme import DARK, LIGHT, feeder_colours, theme_changed
from gridreconf.layout import one_line
from gridreconf.layout.geometry import Geometry
from gridreconf.model import Bus, Generator, Network, Scenario
from gridreconf.powerflow import power_flow

bus, branch = Element.bus, Element.branch


def colour(view, element, right=0, down=0):
    return view.grab().toImage().pixelColor(view.position_of(element) + QPoint(right, down)).name()


def pixels(view):
    image = view.grab().toImage()
    return np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4).astype(int)


def test_a_closed_switch_is_filled_and_an_open_one_hollow(view, ladder):
    feeder = feeder_colours(view.result)[ladder.bus_index["a1"]]
    assert colour(view, branch("a2"), 3) == colour(view, bus("a3")) == feeder
    assert colour(view, branch("t2")) == LIGHT.canvas
    assert colour(view, branch("t2"), 0, 6) == LIGHT.text


def test_switch_states_are_shown_before_there_is_a_flow(view, ladder):
    view.show_scenario(Scenario(ladder, open={"a2", "t3"}))
    assert view.result is None
    assert (colour(view, branch("a2")), colour(view, branch("t2"))) == (LIGHT.canvas, LIGHT.muted)


def test_a_dead_line_is_grey_and_dashed(view, state):
    view.show_result(state(open={"t2", "t3", "a2"}))
    assert {colour(view, branch("a3"), 0, down) for down in range(14, 24)} >= {LIGHT.dead, LIGHT.canvas}


def test_a_loop_has_a_band_on_all_its_branches_and_no_others(view, state):
    view.show_result(state(open={"t3"}))
    view.selection.select(branch("t2"))
    assert colour(view, bus("S"), 0, -5) == loop_band(LIGHT)
    banded = {
        key
        for key in ("a1", "a2", "a3", "b1", "b2", "b3")
        if colour(view, branch(key), -4, 30) == loop_band(LIGHT)
    }
    assert banded == {"a1", "a2", "b1", "b2"}


@pytest.mark.parametrize(
    "display", [Display(), Display("voltage"), Display("current"), Display(changes=True)]
)
def test_violations_are_marked_in_every_colouring(view, state, display):
    view.set_display(display)
    view.show_result(state(v_min_pu=0.985))
    assert colour(view, bus("a3")) == LIGHT.alarm != colour(view, bus("a1"))


def test_a_heat_map_colours_buses_from_one_end_of_the_ramp_to_the_other(view):
    view.set_overlay(HeatMap({"a1": 1.0, "b3": 5.0}, "Gain"))
    assert (colour(view, bus("a1")), colour(view, bus("b3"))) == (LIGHT.ramp[0], LIGHT.ramp[-1])


def test_arrows_follow_the_power(ladder, drawing, state):
    result = state(open={"a2", "t2"})
    picture = Picture(
        DiagramSheet(ladder, drawing), result.scenario, result, Look(display=Display(arrows=True))
    )
    signs = dict(zip(picture.sheet.branch_ids, picture.flow_signs, strict=True))
    assert (signs["b3"], signs["t3"], signs["a3"], signs["a2"]) == (1, -1, -1, 0)


def test_the_highlight_is_the_path_to_the_source_or_the_loop_to_be(view, ladder, drawing):
    picture = Picture(DiagramSheet(ladder, drawing), view.scenario, view.result, Look())
    for element, expected in (
        (bus("a3"), {"a1", "a2", "a3"}),
        (branch("b2"), {"b1", "b2"}),
        (branch("t2"), {"a1", "a2", "t2", "b2", "b1"}),
    ):
        assert {ladder.branches[at].id for at in Highlight(picture, element).branches} == expected
    view.selection.select(bus("a3"))
    assert colour(view, branch("a1"), -4, 30) != LIGHT.canvas == colour(view, branch("b1"), -4, 30)


def test_a_transition_passes_through_other_frames_and_ends_as_the_plain_result(qtbot, view, state):
    first, after = pixels(view), state(open={"a2", "t2"})
    view.show_result(after, animate_ms=300)
    frames = []
    qtbot.waitUntil(lambda: frames.append(pixels(view)) or not view.animating)
    last = pixels(view)
    assert any((frame != first).any() and (frame != last).any() for frame in frames)
    view.show_result(after)
    assert (pixels(view) == last).all()
    assert colour(view, bus("a2")) == colour(view, bus("b1")) != colour(view, bus("a1"))


def test_an_open_point_slides_along_the_loop_from_the_closed_switch_to_the_opened(view, state, drawing):
    view.show_result(state(open={"a2", "t2"}), animate_ms=10_000)
    (slide,) = view._transition.slides
    heads = [tuple(up_to(slide, share)[-1, 2:]) for share in (0, 200 / 350, 1)]
    assert np.allclose(heads, [drawing.switches["t3"], drawing.buses["a3"], drawing.switches["a2"]])


def test_motion_can_be_turned_off(view, state):
    view.set_display(Display(motion=False))
    view.show_result(state(open={"a2", "t2"}), animate_ms=500)
    assert not view.animating


def test_the_view_follows_the_theme(view):
    theme_changed().emit(DARK)
    assert colour(view, branch("t2")) == DARK.canvas
    theme_changed().emit(LIGHT)


def test_a_state_of_another_network_is_refused(view, ladder):
    with pytest.raises(ValueError, match="set_network"):
        view.show_scenario(Scenario(replace(ladder, name="Another")))


def test_a_lone_substation_and_a_missing_layout_can_be_shown(view):
    network = Network((Bus("S", 11.0, source_pu=1.0),), ())
    view.set_network(network, None)
    view.show_result(power_flow(Scenario(network)))
    assert view.element_at(view.rect().center()) is None and not view.grab().isNull()
    view.set_network(network, Geometry({"S": (0.0, 0.0)}, {}, {}, {}, {}, {}))
    for colouring in ("feeder", "voltage", "current"):
        view.set_display(Display(colouring, arrows=True))
        view.grab()
    assert view.element_at(view.position_of(bus("S"))) == bus("S")


@pytest.fixture(scope="module")
def published():
    scenario = read("case3").study.scenario
    result = power_flow(scenario.replace(open=scenario.open - {"137"} | {"28"}, outages={"68"}))
    return result, one_line(scenario.network)


def test_panning_paints_what_a_fresh_view_would(view, published):
    result, geometry = published
    view.set_network(result.scenario.network, geometry)
    view.show_result(result)
    view.grab()
    for step in [QPointF(41, 23)] * 6 + [QPointF(-37, -19)] * 7:
        view.pan(step)
        view.grab()
    panned = pixels(view)
    view.show_result(result)
    assert (np.abs(pixels(view) - panned).max(axis=2) > 24).sum() <= 10


def test_unit_cards_cover_no_bus_switch_or_label_and_not_each_other(qapp, published):
    result, geometry = published
    sheet = DiagramSheet(result.scenario.network, geometry)
    callouts = Callouts(Picture(sheet, result.scenario, result, Look()), 1.0, QSizeF())
    cards = [callouts.box(position) for position in range(3)]
    things = np.vstack(
        [np.tile(sheet.buses, 2), np.tile(sheet.switches, 2), sheet.labels + np.array([2, 2, -2, -2])]
    )
    for card in cards:
        assert not overlapping(things, np.array(card.getCoords())).any()
        assert sum(QRectF.intersects(card, other) for other in cards) == 1


@pytest.mark.parametrize(("place", "kept"), [((150, 80), True), ((160, 185), False)])
def test_a_card_stays_where_it_was_unless_it_hides_something(qapp, ladder, drawing, state, place, kept):
    sheet, result = DiagramSheet(ladder, drawing), state(unit="a2")
    earlier, later = (
        Callouts(Picture(sheet, result.scenario, result, Look()), 1.0, QSizeF()) for _ in range(2)
    )
    earlier.box(0).moveTo(*place)
    later.follow(earlier)
    assert (later.box(0) == earlier.box(0)) == kept


@pytest.mark.parametrize("size", [(700, 200), (400, 300), (850, 450), (1300, 720)])
def test_a_fitted_view_of_any_size_clips_no_card(view, published, size):
    result, geometry = published
    view.resize(*size)
    view.set_network(result.scenario.network, geometry)
    view.show_result(result)
    callouts = Callouts(view._picture, view.scale, view.body.size())
    for position in range(3):
        assert view.body.contains(callouts.box(position).translated(view.camera.offset))


def test_a_sketch_keeps_the_colours_of_the_last_flow_and_none_of_its_alarms(qtbot, view, state):
    last = state(v_min_pu=0.985)
    view.show_result(last)
    feeder = colour(view, bus("a1"))
    view.show_scenario(state(unit="b2").scenario, last)
    qtbot.waitUntil(lambda: colour(view, bus("a3")) != LIGHT.alarm)
    assert view.result is None and colour(view, bus("a3")) == feeder != LIGHT.muted
    assert [note.words for note in view._callouts._notes if note.kind == "card"] == ["–"]


def test_a_fault_its_section_and_its_isolating_switches_have_marks_of_their_own(view, ladder, drawing):
    lines = [replace(line, switchable=line.id != "a3") for line in ladder.branches]
    scenario = Scenario(replace(ladder, branches=tuple(lines)), faults={"a3"})
    view.set_network(scenario.network, drawing)
    view.show_result(power_flow(scenario))
    picture, ids = view._picture, np.array(view._picture.sheet.branch_ids)
    assert set(ids[picture.isolating]) == set(ids[picture.open]) == {"a2", "t2", "t3"}
    assert not picture.changed.any()
    assert colour(view, branch("a3"), -9) == LIGHT.alarm
    for key, ringed in (("a2", True), ("b2", False)):
        assert (LIGHT.alarm in {colour(view, branch(key), right) for right in range(12, 20)}) == ringed


@pytest.mark.parametrize(("rating_kva", "alert"), [(650.0, None), (610.0, LIGHT.alarm)])
def test_a_card_alerts_of_a_unit_above_its_kva_rating(qapp, ladder, drawing, rating_kva, alert):
    """The island draws 600 kW and 200 kvar."""
    unit = Generator("a2", 700.0, "island", rating_kva=rating_kva)
    result = power_flow(Scenario(ladder, (unit,), ladder.normally_open | {"a2"}))
    card = notes_for(Picture(DiagramSheet(ladder, drawing), result.scenario, result, Look()), 1.0)[0]
    assert card.alert == alert
