"""The window's arrangement: room for the diagram, small screens, and what is remembered."""

from collections import Counter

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
from gridreconf.gui.theme import current_theme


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
    assert window.result.apply.isVisible()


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
