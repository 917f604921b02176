"""Turns mouse, wheel, key and drag events into the diagram view's actions."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import (
    QContextMenuEvent,
    QDragMoveEvent,
    QDropEvent,
    QFocusEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication

from gridreconf.gui.diagram.carry import UNIT_MIME_TYPE
from gridreconf.gui.diagram.view import DiagramView
from gridreconf.gui.selection import Element

Key, Modifier, Button, Kind = Qt.Key, Qt.KeyboardModifier, Qt.MouseButton, QEvent.Type

_HEADINGS = {Key.Key_Left: (-1, 0), Key.Key_Right: (1, 0), Key.Key_Up: (0, -1), Key.Key_Down: (0, 1)}
_PAN_STEP_PX = 60
_ZOOM_PER_NOTCH = 1.2


class Controls(QObject):
    """An event filter for its parent view. Each handler returns whether it used the event."""

    def __init__(self, view: DiagramView) -> None:
        super().__init__(view)
        self._pressed_at: QPointF | None = None
        self._pressed_on: Element | None = None
        self._last = QPointF()
        self._dragging = self._panning = self._steering = False
        # A press that ends a move or follows a link must not open a menu or be half of a double click.
        self._press_spent = False
        view.installEventFilter(self)

    @property
    def _view(self) -> DiagramView:
        return cast(DiagramView, self.parent())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        handler = _HANDLERS.get(event.type())
        if handler is None or not handler(self, event):
            return False
        event.accept()
        return True

    def _press(self, event: QMouseEvent) -> bool:
        view, position = self._view, event.position()
        self._press_spent = view.carry is not None
        if view.carry:
            self._pressed_at = None
            if event.button() == Button.LeftButton:
                view.carry_to(position)
                view.drop()
            elif event.button() == Button.RightButton:
                view.cancel()
        elif event.button() == Button.BackButton:
            view.back_requested.emit()
        elif event.button() == Button.LeftButton and view.overview.box.contains(position):
            self._steering = True
            view.look_at(view.overview.to_diagram(position))
        elif event.button() in (Button.LeftButton, Button.MiddleButton):
            self._pressed_at = self._last = position
            self._pressed_on = view.element_at(position) if event.button() == Button.LeftButton else None
            self._dragging = self._panning = False
        return True

    def _move(self, event: QMouseEvent) -> bool:
        view, position = self._view, event.position()
        if event.buttons() == Button.NoButton:
            self._pressed_at, self._panning, self._steering = None, False, False
        start = self._pressed_at
        if start is not None and not self._dragging:
            if (position - start).manhattanLength() < QApplication.startDragDistance():
                return True
            self._start_drag(start, bool(event.modifiers() & Modifier.ShiftModifier))
        if self._steering:
            view.look_at(view.overview.to_diagram(position))
        elif self._panning:
            view.pan(position - self._last)
            self._last = position
        elif view.carry:
            view.carry_to(position)
        elif start is None:
            self._hover(position)
        return True

    def _hover(self, position: QPointF) -> None:
        view = self._view
        view.set_hover(view.element_at(position))
        if view.hover is None and view.link_at(position) is None:
            view.unsetCursor()
        else:
            movable = view.hover is not None and view.hover.kind == "unit"
            view.setCursor(Qt.CursorShape.OpenHandCursor if movable else Qt.CursorShape.PointingHandCursor)

    def _start_drag(self, start: QPointF, with_shift: bool) -> None:
        view, element = self._view, self._pressed_on
        self._dragging = True
        if element and element.kind == "unit":
            view.selection.select(element)
            view.begin_placing(element.position)
        elif element and element.kind == "bus" and with_shift:
            view.begin_moving(element.id, start)
        if view.carry is None:
            self._panning = True
            view.set_hover(None)
            view.setCursor(Qt.CursorShape.ClosedHandCursor)

    def _release(self, event: QMouseEvent) -> bool:
        view, start = self._view, self._pressed_at
        self._pressed_at, self._panning, self._steering = None, False, False
        if start is None:
            return True
        if view.carry:
            view.carry_to(event.position())
            if view.body.contains(event.position()):
                view.drop()
            else:
                view.cancel()
        elif not self._dragging and event.button() == Button.LeftButton:
            if link := view.link_at(start):
                self._press_spent = True
                view.follow(link)
            else:
                view.selection.select(self._pressed_on)
        self._hover(event.position())
        return True

    def _double_click(self, event: QMouseEvent) -> bool:
        view = self._view
        self._pressed_at = None
        if event.button() == Button.LeftButton and view.carry is None and not self._press_spent:
            element = view.element_at(event.position())
            view.selection.select(element)
            view.activate(element)
        return True

    def _wheel(self, event: QWheelEvent) -> bool:
        """A wheel zooms. Two fingers on a touchpad pan, and zoom with Ctrl."""
        on_touchpad = event.phase() != Qt.ScrollPhase.NoScrollPhase
        if on_touchpad and not event.modifiers() & Modifier.ControlModifier:
            self._view.pan(QPointF(event.pixelDelta()))
        elif event.angleDelta().y():
            self._view.zoom(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120), event.position())
        return True

    def _pinch(self, event: QNativeGestureEvent) -> bool:
        pinched = event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        if pinched:
            self._view.zoom(1 + event.value(), event.position())
        return pinched

    def _leave(self, _event: QEvent) -> bool:
        self._view.set_hover(None)
        return False

    def _focus(self, event: QFocusEvent) -> bool:
        by_keys = (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)
        self._view.framed = event.gotFocus() and event.reason() in by_keys
        return False

    def _tooltip(self, event: QHelpEvent) -> bool:
        self._view.show_tooltip(event.pos())
        return True

    def _menu(self, event: QContextMenuEvent) -> bool:
        view, position = self._view, event.pos()
        view.cancel()
        if event.reason() == QContextMenuEvent.Reason.Keyboard:
            element = self._selected()
            if element:
                view.reveal(element)
                position = view.position_of(element)
        elif self._press_spent:
            return True
        elif element := view.element_at(position):
            view.selection.select(element)
        view.menu_requested.emit(element, view.mapToGlobal(position))
        return True

    def _selected(self) -> Element | None:
        element = self._view.selection.current
        return element if self._view.shows(element) else None

    def _claim_key(self, event: QKeyEvent) -> bool:
        """While something is being moved, its keys come before the window's shortcuts."""
        return self._view.carry is not None and event.key() in (Key.Key_Escape, Key.Key_Return, *_HEADINGS)

    def _key(self, event: QKeyEvent) -> bool:
        if event.key() in _HEADINGS:
            self._arrow(event)
            return True
        if event.modifiers() & (Modifier.ControlModifier | Modifier.AltModifier | Modifier.MetaModifier):
            return False
        action = self._key_actions(repeating=event.isAutoRepeat()).get(event.key())
        if action:
            action()
        return action is not None

    def _key_actions(self, *, repeating: bool) -> dict[int, Callable[[], object]]:
        view, element = self._view, self._selected()
        actions: dict[int, Callable[[], object]] = {Key.Key_Minus: view.zoom_out}
        actions |= dict.fromkeys((Key.Key_Plus, Key.Key_Equal), view.zoom_in)
        actions |= dict.fromkeys((Key.Key_0, Key.Key_Home), view.fit)
        if not repeating:
            actions[Key.Key_Escape] = view.back_requested.emit
        if view.carry:
            actions |= dict.fromkeys((Key.Key_Return, Key.Key_Enter, Key.Key_Space), view.drop)
            actions[Key.Key_Escape] = view.cancel
        elif element and not repeating:
            actions[Key.Key_Escape] = lambda: view.selection.select(None)
            if element.kind == "branch":
                actions[Key.Key_Space] = lambda: view.activate(element)
            else:
                actions |= dict.fromkeys((Key.Key_Return, Key.Key_Enter), lambda: view.activate(element))
            if element.kind == "bus":
                actions[Key.Key_M] = lambda: view.begin_moving(element.id)
            elif element.kind == "unit":
                actions[Key.Key_M] = lambda: view.begin_placing(element.position)
                removal = (Key.Key_Delete, Key.Key_Backspace)
                actions |= dict.fromkeys(removal, lambda: view.delete_requested.emit(element))
        return actions

    def _arrow(self, event: QKeyEvent) -> None:
        view, element = self._view, self._selected()
        heading = np.array(_HEADINGS[Key(event.key())], np.float64)
        if event.modifiers() & Modifier.ControlModifier:
            view.pan(QPointF(*-heading * _PAN_STEP_PX))
        elif view.carry:
            view.carry_towards(heading)
        elif not event.modifiers() & Modifier.ShiftModifier:
            view.select_towards(heading)
        elif element and element.kind == "bus":
            view.begin_moving(element.id)
            view.carry_towards(heading)
            view.drop()

    def _drag_over(self, event: QDragMoveEvent | QDropEvent) -> bool:
        """Every place takes the drop, so that a wrong one can be answered with its reason."""
        view = self._view
        if not event.mimeData().hasFormat(UNIT_MIME_TYPE):
            return False
        if view.carry is None or event.type() == Kind.DragEnter:
            view.begin_drop()
        if view.carry is None:
            return False
        view.carry_to(event.position())
        event.setDropAction(Qt.DropAction.CopyAction)
        return True

    def _drag_leave(self, _event: QEvent) -> bool:
        self._view.cancel()
        return False

    def _drop(self, event: QDropEvent) -> bool:
        taken = self._drag_over(event)
        if taken:
            self._view.drop()
        return taken


_HANDLERS: dict[QEvent.Type, Callable[[Controls, Any], bool]] = {
    Kind.MouseButtonPress: Controls._press,
    Kind.MouseMove: Controls._move,
    Kind.MouseButtonRelease: Controls._release,
    Kind.MouseButtonDblClick: Controls._double_click,
    Kind.Wheel: Controls._wheel,
    Kind.NativeGesture: Controls._pinch,
    Kind.Leave: Controls._leave,
    Kind.FocusIn: Controls._focus,
    Kind.FocusOut: Controls._focus,
    Kind.ToolTip: Controls._tooltip,
    Kind.ContextMenu: Controls._menu,
    Kind.ShortcutOverride: Controls._claim_key,
    Kind.KeyPress: Controls._key,
    Kind.DragEnter: Controls._drag_over,
    Kind.DragMove: Controls._drag_over,
    Kind.DragLeave: Controls._drag_leave,
    Kind.Drop: Controls._drop,
}
