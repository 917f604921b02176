"""The window's arrangement: room for the diagram, small screens, and what is remembered."""

from collections import Counter
from itertools import cycle

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QComboBox,
    QLineEdit,
    QMenu,
    QScrollBar,
    QWidget,
)

from gridreconf.gui.preferences import Preferences
from gridreconf.gui.selection import Element
from gridreconf.gui.theme import current_theme
from gridreconf.model import Branch, Bus, Network, Scenario, Study


def test_the_first_screen_gives_the_diagram_its_room(user):
    assert user.diagram.width() >= 1300 and user.diagram.height() >= 720
    assert not user.window.drawer.isVisible()


@pytest.mark.parametrize("size", [(1366, 740), (960, 520)])
def test_every_page_fits_a_small_screen(open_window, size):
    user = open_window("baran33", size=size)
    user.run_to_the_end()
    window = user.window
    for key in window.drawer.pages:
        user.page(key)
        user.settle()
        assert (window.width(), window.height()) == size, key
        for button in window.findChildren(QAbstractButton):
            if button.isVisible() and button.text():
                assert button.width() >= button.minimumSizeHint().width(), (key, button.text())
                assert button.mapTo(window, QPoint(button.width(), 0)).x() <= window.width()
    assert window.result.apply.isVisible() and window.toolbar.sizeHint().width() <= window.width()
    user.press("F11")
    user.settle()
    assert window.figures.isVisible() and window.minimumSizeHint().height() <= size[1]


def test_theme_and_layout_are_remembered_and_can_be_reset(open_window):
    first = open_window("baran33", size=(1500, 800))
    first.choose("View", "Dark theme")
    first.choose("View", "Panels", "Buses")
    first.choose("View", "Panels", "Result and inspector")
    first.window.workspace._across.moveSplitter(333, 1)
    first.window.close()
    preferences, damaged = Preferences.load()
    second = open_window("baran33", size=(1500, 800), preferences=preferences)
    window = second.window
    assert not damaged and current_theme().name == "dark"
    assert window.drawer.current_key == "buses" and not window.result.isVisible()
    assert window.workspace._left.width() == 333
    second.choose("View", "Reset the window layout")
    second.settle()
    assert (
        window.result.isVisible() and not window.drawer.isVisible() and window.workspace._left.width() < 333
    )


def test_every_control_has_a_name_and_no_two_actions_share_keys(user):
    window = user.window
    for key in ("search", "switches"):
        user.page(key)
    controls = [
        each
        for each in window.findChildren(QWidget)
        if isinstance(each, QAbstractButton | QAbstractSlider | QComboBox | QLineEdit)
        and not isinstance(each, QScrollBar)
        and each.isVisible()
        and not each.objectName().startswith("qt_")
    ]
    assert [each for each in controls if not (each.accessibleName() or getattr(each, "text", str)())] == []
    keys = Counter(keys.toString() for each in window.findChildren(QAction) for keys in each.shortcuts())
    assert max(keys.values()) == 1
    for menu in (window.menuBar(), *window.findChildren(QMenu)):
        letters = [each.text().split("&")[1][0].lower() for each in menu.actions() if "&" in each.text()]
        assert len(letters) == len(set(letters)), [each.text() for each in menu.actions()]


LONG = "a-very-long-id-" * 12
ODD_NETWORKS = {
    "one bus": Network((Bus("s", 11, source_pu=1),), ()),
    "no load": Network((Bus("s", 11, source_pu=1), Bus("a", 11)), (Branch("1", "s", "a", 0, 0),)),
    "long ids": Network(
        (Bus("s", 11, source_pu=1), Bus(LONG, 11, 9000, name=LONG)),
        (Branch(LONG, "s", LONG, 2, 1, rating_a=5), Branch(LONG + "2", "s", LONG, 1, 1, closed=False)),
        LONG,
    ),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", ODD_NETWORKS)
def test_an_odd_network_goes_through_every_view_without_widening_the_window(open_window, name):
    network = ODD_NETWORKS[name]
    user = open_window(Study(Scenario(network)), size=(1366, 740))
    elements = [Element.bus(key) for key in network.bus_index] + [
        Element.branch(key) for key in network.branch_index
    ]
    user.run_to_the_end()
    for key, element in zip(("search", "voltage", "switches", "buses", "violations"), cycle(elements)):
        user.page(key)
        user.document.selection.select(element)
        user.settle()
        assert user.facts and user.window.width() == 1366 and user.diagram.width() > 700
    user.click(user.window.setup.generators.scatter)
    user.settle()
    assert "of 3 units placed" in user.message


def test_the_diagram_keeps_its_size_when_the_banner_changes_its_style(user):
    heights, roles = set(), set()
    for _ in range(3):
        user.diagram.operate_requested.emit("136")
        user.settle()
        heights.add(user.diagram.height())
        roles.add(user.window.banner.property("role"))
    assert (len(heights), len(roles)) == (1, 2)
