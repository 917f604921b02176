"""Works the window as a person does, with mouse, key and drag events."""

import time

import PySide6
from PySide6.QtCore import QCoreApplication, QEvent, QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import (
    QContextMenuEvent,
    QDragEnterEvent,
    QDragMoveEvent,
    QDropEvent,
    QKeySequence,
    QMouseEvent,
)
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QMenu, QWidget

from gridreconf import powerflow, search
from gridreconf.gui.diagram import unit_mime_data
from gridreconf.gui.main_window import MainWindow
from gridreconf.gui.preferences import Preferences
from gridreconf.gui.selection import Element
from gridreconf.gui.tasks import Task
from gridreconf.gui.theme import apply_theme

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def plain(text):
    return text.replace("&", "").replace("…", "").strip()


def wait_until(condition, seconds=120):
    """Sleeps in Python between turns of the event loop, which leaves the workers the interpreter."""
    deadline = time.monotonic() + seconds
    QCoreApplication.processEvents()
    while not condition():
        assert time.monotonic() < deadline, "the window never reached the expected state"
        time.sleep(0.002)
        QCoreApplication.processEvents()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


class User:
    def __init__(self, study, size=(1920, 1040), preferences=None, ready=True):
        if ready:
            powerflow.warm_up()
            search.warm_up()
        preferences = preferences or Preferences(maximised=False)
        apply_theme(preferences.theme)
        self.window = MainWindow(study, preferences, ready=ready)
        self.document, self.diagram = self.window.document, self.window.diagram
        if size:
            self.window.resize(*size)
        self.window.show()
        if ready:
            self.settle()

    def leave(self):
        for dialog in self.dialogs():
            dialog.reject()
        self.window.close_without_asking()
        self.window.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def settle(self):
        """Wait until no work is going on."""
        wait_until(lambda: not any(task.running for task in self.window.findChildren(Task)))
        if self.window.live.searching:
            wait_until(lambda: not self.window.live.searching)
            self.settle()

    @property
    def scenario(self):
        return self.document.scenario

    @property
    def message(self):
        notice = self.window.notice
        return notice.message.text() if notice.isVisible() else ""

    @property
    def banner(self):
        return f"{self.window.banner.heading.text()}: {self.window.banner.detail.text()}"

    @property
    def figures(self):
        return {name: values for name, *values in self.window.result.figures.rows}

    @property
    def facts(self):
        return dict(self.window.inspector.facts.rows)

    def click(self, widget):
        assert widget.isVisible() and widget.isEnabled()
        QTest.mouseClick(widget, LEFT)

    def type_into(self, field, text, enter=False):
        field.setFocus()
        field.selectAll()
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, text)
        if enter:
            QTest.keyClick(field, Qt.Key.Key_Return)

    def press(self, keys, widget=None):
        """A shortcut, or a key on a widget."""
        self.window.activateWindow()
        wait_until(self.window.isActiveWindow)
        if widget:
            widget.setFocus()
        QTest.keySequence(widget or self.window, QKeySequence(keys))

    def choose(self, *path, menu=None):
        """Pick from the menu bar, or from an open menu, by the start of each entry's text."""
        menu = menu or self.window.menuBar()
        for name in path:
            if isinstance(menu, QMenu):
                menu.aboutToShow.emit()
            entry = next(each for each in menu.actions() if plain(each.text()).startswith(name))
            assert entry.isEnabled(), f"{name} is disabled"
            menu = next(
                (each for each in self.window.findChildren(QMenu) if each.menuAction() is entry), None
            )
        entry.trigger()

    def place_of(self, element):
        return element if isinstance(element, QPoint) else self.diagram.position_of(element)

    def select(self, element):
        QTest.mouseClick(self.diagram, LEFT, PLAIN, self.place_of(element))

    def double_click(self, element):
        place = self.place_of(element)
        QTest.mouseClick(self.diagram, LEFT, PLAIN, place)
        QTest.mouseDClick(self.diagram, LEFT, PLAIN, place)

    def operate(self, branch_id):
        self.double_click(Element.branch(branch_id))

    def right_click(self, element, name):
        place = self.place_of(element)
        asking = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, place, self.diagram.mapToGlobal(place))
        QApplication.sendEvent(self.diagram, asking)
        menu = QApplication.activePopupWidget()
        entry = next(each for each in menu.actions() if plain(each.text()).startswith(name))
        QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(entry).center())

    def drag(self, start, end, modifiers=PLAIN):
        self.pick_up(start, modifiers)
        self.carry_to(end, modifiers)
        self.let_go(end, modifiers)

    def pick_up(self, element, modifiers=PLAIN):
        start = self.place_of(element)
        QTest.mousePress(self.diagram, LEFT, modifiers, start)
        self.carry_to(start + QPoint(15, 15), modifiers)

    def carry_to(self, element, modifiers=PLAIN):
        place, none = QPointF(self.place_of(element)), Qt.MouseButton.NoButton
        moving = QMouseEvent(QEvent.Type.MouseMove, place, place, none, LEFT, modifiers)
        QApplication.sendEvent(self.diagram, moving)

    def let_go(self, element, modifiers=PLAIN):
        QTest.mouseRelease(self.diagram, LEFT, modifiers, self.place_of(element))

    def drop_unit(self, target, hovering=lambda: None):
        place = self.place_of(Element.bus(target) if isinstance(target, str) else target)
        self._drop(self.diagram, place, unit_mime_data(), hovering)

    def drop_file(self, path):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path))])
        self._drop(self.window, QPoint(600, 300), data, lambda: None)
        QCoreApplication.processEvents()
        self.settle()

    def _drop(self, widget, place, data, hovering):
        copy = Qt.DropAction.CopyAction
        point = QPointF(place) if PySide6.__version_info__ >= (6, 12) else place
        for kind in (QDragEnterEvent, QDragMoveEvent):
            QApplication.sendEvent(widget, kind(point, copy, data, LEFT, PLAIN))
        hovering()
        QApplication.sendEvent(widget, QDropEvent(QPointF(place), copy, data, LEFT, PLAIN))

    def dialogs(self):
        return [each for each in self.window.findChildren(QDialog) if each.isVisible()]

    @property
    def dialog(self):
        wait_until(self.dialogs)
        return self.dialogs()[-1]

    def field(self, name):
        return next(each for each in self.dialog.findChildren(QWidget) if each.accessibleName() == name)

    def answer(self, name):
        self.click(
            next(each for each in self.dialog.findChildren(QAbstractButton) if plain(each.text()) == name)
        )
        QCoreApplication.processEvents()

    def fill(self, entries):
        """Type into the open dialog's fields, and press OK."""
        for name, text in entries.items():
            self.type_into(self.field(name), text)
        self.answer("OK")

    def start_run(self):
        self.click(self.window.setup.running.run)

    def run_to_the_end(self):
        self.start_run()
        self.settle()
        self.window.playback.skip_to_end()
        self.settle()

    def page(self, key):
        return self.window.drawer.open_page(key)
