"""The palette, and placing, moving, editing and removing generators."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from gridreconf.gui.selection import Element
from gridreconf.model import Generator
from gridreconf.search import island_obstacle
from tests.gui.window.user import LEFT, PLAIN


def test_a_refused_drop_changes_nothing_and_says_why(user):
    user.drop_unit(QPoint(3, 3))
    assert "bus" in user.message
    user.drop_unit("1")
    assert "substation" in user.message
    for typed, cause in (("0", "rating (kW) is 0"), ("much", "'much' is not a number"), ("", "is empty")):
        user.type_into(user.window.setup.generators.rating, typed)
        user.drop_unit("51")
        assert cause in user.message
    assert not user.scenario.generators and not user.window.files.unsaved


def test_the_bus_under_a_dragged_unit_previews_its_effect(user):
    previews = []

    def look():
        user.settle()
        previews.append(user.diagram.carry.preview)

    user.drop_unit("51", look)
    user.drop_unit("51", look)
    assert previews[0][1] and "on its own" in previews[0][0]
    assert not previews[1][1] and "No island is possible" in previews[1][0]


def test_a_unit_is_moved_edited_and_removed_by_mouse(user):
    user.drop_unit("51")
    user.drag(Element.unit(0), Element.bus("132"))
    assert user.scenario.generators[0].bus == "132"
    user.double_click(Element.unit(0))
    QTest.keyClick(user.field("Mode"), Qt.Key.Key_Down)
    user.fill({"Bus": "999"})
    assert "no bus '999'" in user.dialog.fault.text()
    user.fill({"Bus": "60", "Rating (kW)": "1,500", "Minimum output (kW)": "20", "Power factor": "0.9"})
    assert user.scenario.generators == (Generator("60", 1500, "connected", 20, 0.9),)
    user.right_click(Element.unit(0), "Remove unit")
    assert not user.scenario.generators


def test_a_unit_is_placed_moved_and_removed_by_keyboard(user):
    user.select(Element.bus("50"))
    user.press("Ctrl+G")
    user.press("Return", user.diagram)
    assert [unit.bus for unit in user.scenario.generators] == ["50"]
    for keys in ("M", "Left", "Return"):
        user.press(keys, user.diagram)
    assert user.scenario.generators[0].bus != "50"
    user.press("Delete", user.diagram)
    assert not user.scenario.generators


def test_place_at_random_adds_units_that_can_work_in_one_step(user):
    palette = user.window.setup.generators
    user.window.units.rng.seed(3)
    palette.count.setValue(6)
    user.type_into(palette.rating, "300")
    user.click(palette.scatter)
    user.settle()
    units = user.scenario.generators
    assert len({unit.bus for unit in units}) == 6 == len(palette.placed.entries)
    assert not any(
        island_obstacle(user.scenario, at) for at, unit in enumerate(units) if unit.mode == "island"
    )
    cross = palette.placed.visualRect(palette.placed.model().index(1, 1)).center()
    QTest.mouseClick(palette.placed.viewport(), LEFT, PLAIN, cross)
    assert user.scenario.generators == units[:1] + units[2:]
    user.press("Ctrl+Z")
    user.press("Ctrl+Z")
    assert not user.scenario.generators


@pytest.mark.parametrize("running", [False, True])
def test_a_unit_that_can_form_no_island_offers_the_connected_mode(user, running):
    palette = user.window.setup.generators
    user.type_into(palette.rating, "10")
    QTest.keyClick(palette.mode, Qt.Key.Key_Down)
    user.drop_unit("51")
    user.settle()
    if running:
        user.window.notice.hide()
        user.run_to_the_end()
    assert "bus 51 can form no island" in user.message
    user.click(user.window.notice.remedy)
    assert user.scenario.generators == (Generator("51", 10, "connected"),) and not user.message


def test_weights_by_slider_entry_and_preset(user):
    weights = user.window.setup.weights
    for _ in range(4):
        QTest.keyClick(weights.loss.slider, Qt.Key.Key_Left)
    assert user.scenario.loss_weight == 0.8 and user.document.undo_stack.count() == 1
    user.type_into(weights.loss.entry, "0.3", enter=True)
    assert weights.presets["Cost"].isChecked() and user.figures["Objective"] == ["96.1"]
    user.click(weights.presets["DG only"])
    for typed, cause in (
        ("-1", "weight of unused generation is -1"),
        ("nan", "not a number"),
        ("0", "Both weights are 0"),
    ):
        user.type_into(weights.dg.entry, typed, enter=True)
        assert cause in user.message
        assert (user.scenario.loss_weight, user.scenario.dg_weight, weights.dg.entry.text()) == (0, 1, "1")


def test_a_weight_that_is_typed_but_not_entered_counts_for_the_run(user):
    user.press("End", user.window.setup.weights.loss.entry)
    user.type_into(user.window.setup.weights.loss.entry, "0.25")
    user.press("F5")
    user.settle()
    assert user.document.study.proposal.basis.loss_weight == 0.25


def test_a_unit_with_nothing_available_is_inspected_as_switched_off(user):
    user.document.edit("", generators=(Generator("51", 2000, "island", availability=0),))
    user.select(Element.unit(0))
    assert user.facts["State"] == "switched off"
