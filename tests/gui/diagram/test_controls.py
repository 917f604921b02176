"""Pointing, keys and dragging, driven by real events."""

import pytest
from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt
from PySide6.QtGui import (
    QContextMenuEvent,
    QDragEnterEvent,
    QDragLeaveEvent,
    QDragMoveEvent,
    QDropEvent,
    QHelpEvent,
    QMouseEvent,
    QTextDocument,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QToolTip

from gridreconf.gui.diagram import unit_mime_data
from gridreconf.gui.selection import Element

# Drag events take a QPoint in every supported Qt, though the newest prefers a QPointF.
pytestmark = pytest.mark.filterwarnings("ignore:.*QDrag.*deprecated")

LEFT, NONE, SHIFT = (
    Qt.MouseButton.LeftButton,
    Qt.KeyboardModifier.NoModifier,
    Qt.KeyboardModifier.ShiftModifier,
)
bus, branch, unit = Element.bus, Element.branch, Element.unit


def empty_space(view):
    return view.position_of(branch("t2")) - QPoint(0, 70)


def move(view, to, buttons=Qt.MouseButton.NoButton, modifiers=NONE):
    event = QMouseEvent(
        QEvent.Type.MouseMove, to, view.mapToGlobal(to), Qt.MouseButton.NoButton, buttons, modifiers
    )
    QApplication.sendEvent(view, event)


def drag(qtbot, view, start, end, modifiers=NONE, before_release=lambda: None):
    qtbot.mousePress(view, LEFT, modifiers, start)
    for point in ((start + end) / 2, end):
        move(view, point, LEFT, modifiers)
    before_release()
    qtbot.mouseRelease(view, LEFT, modifiers, end)


def send_drag(view, point, kinds=(QDragEnterEvent, QDragMoveEvent, QDropEvent), data=None):
    data = data or unit_mime_data()
    events = [kind(point, Qt.DropAction.CopyAction, data, LEFT, NONE) for kind in kinds]
    for event in events:
        QApplication.sendEvent(view, event)
    return events[-1].isAccepted()


@pytest.mark.parametrize("element", [bus("a2"), bus("S"), branch("b2"), branch("t3"), unit(0)])
def test_a_click_selects_and_asks_for_nothing(qtbot, view, state, asked, element):
    view.show_result(state(unit="b3"))
    qtbot.mouseClick(view, LEFT, pos=view.position_of(element))
    assert (view.selection.current, asked) == (element, [])
    qtbot.mouseClick(view, LEFT, pos=empty_space(view))
    assert view.selection.current is None


def test_a_branch_is_picked_along_its_line_and_a_busbar_along_its_length(view):
    assert view.element_at(view.position_of(branch("t2")) + QPoint(120, 3)) == branch("t2")
    assert view.element_at(view.position_of(bus("S")) + QPoint(150, 0)) == bus("S")


def test_double_click_and_space_each_ask_once_to_operate(qtbot, view, asked):
    qtbot.mouseDClick(view, LEFT, pos=view.position_of(branch("t2")))
    qtbot.keyClick(view, Qt.Key.Key_Space)
    assert asked == [("operate_requested", "t2")] * 2


def test_a_unit_is_edited_and_deleted_by_keys(qtbot, view, state, asked):
    view.show_result(state(unit="b3"))
    view.selection.select(unit(0))
    for key in (Qt.Key.Key_Return, Qt.Key.Key_Delete):
        qtbot.keyClick(view, key)
    view.show_result(state())
    qtbot.keyClick(view, Qt.Key.Key_Delete)
    assert asked == [("edit_requested", unit(0)), ("delete_requested", unit(0))]


def test_the_menu_is_for_the_element_under_the_pointer_or_by_keyboard_the_selected_one(view, asked):
    at = view.position_of(bus("b1"))
    for reason, point in (
        (QContextMenuEvent.Reason.Mouse, at),
        (QContextMenuEvent.Reason.Keyboard, QPoint(1, 1)),
    ):
        QApplication.sendEvent(view, QContextMenuEvent(reason, point, view.mapToGlobal(point)))
    assert asked == [("menu_requested", bus("b1"), view.mapToGlobal(at))] * 2


def test_arrow_keys_walk_along_the_network(qtbot, view):
    view.selection.select(bus("a1"))
    walked = []
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Down, Qt.Key.Key_Right, Qt.Key.Key_Right):
        qtbot.keyClick(view, key)
        walked.append(view.selection.current)
    assert walked == [branch("a2"), bus("a2"), branch("t2"), bus("b2")]
    assert "Bus b2" in view.accessibleDescription()


def test_hover_is_reported_and_a_tooltip_keeps_markup_as_text(view, state):
    seen, at = [], view.position_of(bus("a3"))
    view.hovered.connect(seen.append)
    view.set_tooltip_provider(lambda element: f"<i>{element.id}</i>\n<img src=x> & more")
    move(view, at)
    QApplication.sendEvent(view, QHelpEvent(QEvent.Type.ToolTip, at, view.mapToGlobal(at)))
    shown = QTextDocument()
    shown.setHtml(QToolTip.text())
    assert shown.toPlainText().splitlines() == ["<i>a3</i>", "<img src=x> & more"]
    move(view, empty_space(view))
    assert seen == [bus("a3"), None]


def test_the_wheel_zooms_about_the_pointer_and_fit_holds_only_until_then(view):
    view.resize(600, 400)
    small = view.scale
    view.resize(760, 520)
    assert view.fitted and view.scale > small
    at, fitted = QPointF(view.position_of(bus("a2"))), view.scale
    wheel = QWheelEvent(
        at, at, QPoint(), QPoint(0, 240), Qt.MouseButton.NoButton, NONE, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(view, wheel)
    assert (view.position_of(bus("a2")) - at.toPoint()).manhattanLength() <= 2
    view.resize(600, 400)
    assert view.scale == pytest.approx(fitted * 1.2**2)
    view.fit()
    assert view.scale == small


def test_dragging_from_a_bus_pans_and_neither_moves_nor_selects_it(qtbot, view, asked):
    start = view.position_of(bus("a2"))
    drag(qtbot, view, start, start + QPoint(60, 30))
    assert view.position_of(bus("a2")) == start + QPoint(60, 30)
    assert (asked, view.selection.current) == ([], None)


def test_the_diagram_cannot_be_panned_out_of_sight(view):
    view.pan(QPointF(1e6, 0))
    assert view.position_of(bus("a2")).x() <= view.width()


def test_centring_zooms_in_far_enough_to_read(view):
    view.resize(240, 200)
    view.centre_on(bus("b3"))
    assert view.scale == 1
    assert (view.position_of(bus("b3")) - view.body.center().toPoint()).manhattanLength() <= 2


def test_shift_moves_a_bus_by_drag_or_arrow(qtbot, view, asked):
    start = view.position_of(bus("a2"))
    drag(qtbot, view, start, start + QPoint(60, 2), SHIFT)
    view.selection.select(bus("b1"))
    qtbot.keyClick(view, Qt.Key.Key_Up, SHIFT)
    assert asked == [("bus_moved", "a2", round(60 / view.scale), 200), ("bus_moved", "b1", 400, 90)]


def test_a_dropped_unit_goes_to_a_bus_or_is_refused_with_the_reason(view, asked):
    for point in (view.position_of(bus("a3")) + QPoint(8, 8), empty_space(view), view.position_of(bus("S"))):
        assert send_drag(view, point)
    assert [name for name, _ in asked] == ["unit_dropped", "drop_refused", "drop_refused"]
    assert asked[0][1] == "a3" and "no bus" in asked[1][1] and "S is a substation" in asked[2][1]


def test_other_drags_are_left_to_the_window(view):
    data = QMimeData()
    data.setText("feeders.csv")
    assert not send_drag(view, view.position_of(bus("a3")), [QDragEnterEvent], data)


def test_the_bus_under_a_drag_lights_up_and_shows_only_its_own_preview(view, asked):
    over, before = [], view.grab().toImage()
    view.drag_hovered.connect(lambda *arguments: over.append(arguments))
    at = view.position_of(bus("a3"))
    send_drag(view, at, [QDragEnterEvent, QDragMoveEvent])
    lit = view.grab().toImage()
    assert lit.pixel(at + QPoint(-9, 5)) != before.pixel(at + QPoint(-9, 5))
    view.set_drag_preview("b1", "too late")
    assert view.grab().toImage() == lit
    view.set_drag_preview("a3", "Saves 3.0 kW")
    assert view.grab().toImage() != lit
    QApplication.sendEvent(view, QDragLeaveEvent())
    assert (over, asked) == ([("a3", None), (None, None)], [])
    assert view.grab().toImage() == before


def test_a_placed_unit_is_dragged_to_another_bus_unless_escape_cancels(qtbot, view, state, asked):
    view.show_result(state(unit="b3"))
    start, end = view.position_of(unit(0)), view.position_of(bus("a1"))
    drag(qtbot, view, start, end, before_release=lambda: qtbot.keyClick(view, Qt.Key.Key_Escape))
    drag(qtbot, view, start, view.position_of(bus("b3")))
    assert asked == []
    drag(qtbot, view, start, end)
    assert asked == [("unit_moved", 0, "a1")]


def test_a_unit_that_is_removed_while_dragged_is_not_moved(qtbot, view, state, asked):
    view.show_result(state(unit="b3"))
    start, end = view.position_of(unit(0)), view.position_of(bus("a1"))
    drag(qtbot, view, start, end, before_release=lambda: view.show_result(state()))
    assert asked == []


def test_a_unit_is_placed_by_keyboard_or_by_a_click(qtbot, view, asked):
    view.selection.select(bus("a1"))
    view.begin_placing()
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Return):
        qtbot.keyClick(view, key)
    view.begin_placing()
    qtbot.mouseClick(view, LEFT, pos=view.position_of(bus("b3")))
    assert asked == [("unit_dropped", "a2"), ("unit_dropped", "b3")]


def test_a_right_click_cancels_placing_and_opens_no_menu(qtbot, view, asked):
    at = view.position_of(bus("b3"))
    view.begin_placing()
    qtbot.mousePress(view, Qt.MouseButton.RightButton, pos=at)
    QApplication.sendEvent(view, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, view.mapToGlobal(at)))
    qtbot.mouseRelease(view, Qt.MouseButton.RightButton, pos=at)
    assert (view.carry, asked) == (None, [])
