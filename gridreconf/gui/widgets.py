"""Small makers of widgets. Whatever text they are given stays plain text."""

import html
from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt, SignalInstance
from PySide6.QtGui import QAction, QKeySequence, QShowEvent
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QApplication,
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QMainWindow,
    QMenu,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QSlider,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from gridreconf.gui.theme import icon

Slot = Callable[[], object]

_TURNED_BY_THE_WHEEL = (QSlider, QComboBox, QAbstractSpinBox)


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is HTML, so it is always given as escaped HTML."""
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>"


def menu_text(text: str) -> str:
    """A user's name as the text of a menu entry or a button, where & would mark a shortcut."""
    return text.replace("&", "&&")


def button(
    text: str, slot: Slot, icon_name: str = "", tip: str = "", *, primary: bool = False
) -> QPushButton:
    made = QPushButton(text)
    if icon_name:
        made.setIcon(icon(icon_name, "on_accent" if primary else "text"))
    made.setProperty("role", "primary" if primary else "")
    made.setToolTip(tip and tooltip(tip))
    made.clicked.connect(lambda: slot())
    return made


def icon_button(icon_name: str, name: str, slot: Slot) -> QToolButton:
    made = QToolButton()
    made.setIcon(icon(icon_name))
    made.setAccessibleName(name)
    made.setToolTip(tooltip(name))
    made.clicked.connect(lambda: slot())
    return made


def action(parent: QObject, text: str, slot: Slot, icon_name: str = "", shortcut: str = "") -> QAction:
    made = QAction(text, parent)
    if icon_name:
        made.setIcon(icon(icon_name))
    if shortcut:
        made.setShortcuts([QKeySequence(keys) for keys in shortcut.split(", ")])
        keys = made.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        made.setToolTip(f"{made.iconText()} ({keys})")
    made.triggered.connect(lambda: slot())
    return made


def toggle(
    parent: QObject,
    text: str,
    slot: Callable[[bool], object],
    checked: bool,
    icon_name: str = "",
    shortcut: str = "",
) -> QAction:
    made: QAction = action(parent, text, lambda: slot(made.isChecked()), icon_name, shortcut)
    made.setCheckable(True)
    made.setChecked(checked)
    return made


class ActionButton(QPushButton):
    """A push button that mirrors an action. With `primary_icon` it is the prominent one."""

    def __init__(self, mirrored: QAction, primary_icon: str = "") -> None:
        super().__init__()
        self._action, self._primary_icon = mirrored, primary_icon
        self.setProperty("role", "primary" if primary_icon else "")
        self.clicked.connect(lambda: mirrored.trigger())
        mirrored.changed.connect(self._mirror)
        self._mirror()

    def _mirror(self) -> None:
        mirrored = self._action
        keys = mirrored.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        self.setText(mirrored.iconText())
        self.setIcon(icon(self._primary_icon, "on_accent") if self._primary_icon else mirrored.icon())
        about = "\n".join(filter(None, (keys and f"{self.text()} ({keys})", mirrored.statusTip())))
        self.setToolTip(about and tooltip(about))
        self.setCheckable(mirrored.isCheckable())
        self.setChecked(mirrored.isChecked())
        self.setEnabled(mirrored.isEnabled())


def row(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    """Side by side. None is a stretch."""
    return _filled(QHBoxLayout(), items, margin, spacing)


def column(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    """One above the other. None is a stretch."""
    return _filled(QVBoxLayout(), items, margin, spacing)


def _filled(
    box: QBoxLayout, items: tuple[QWidget | QLayout | None, ...], margin: int, spacing: int
) -> QBoxLayout:
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(spacing)
    for item in items:
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item)
        else:
            box.addWidget(item)
    return box


def splitter(orientation: Qt.Orientation, stretches: dict[QWidget, int]) -> QSplitter:
    """Parts with dividers between them, each with its stretch factor."""
    made = QSplitter(orientation, childrenCollapsible=False)
    for at, (part, stretch) in enumerate(stretches.items()):
        made.addWidget(part)
        made.setStretchFactor(at, stretch)
    return made


class Scrolled(QScrollArea):
    """Scrolls up and down only: it is never narrower than its contents. Scrolling changes no value."""

    def __init__(self, contents: QWidget) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidgetResizable(True)
        self.setWidget(contents)
        for kind in _TURNED_BY_THE_WHEEL:
            for control in contents.findChildren(kind):
                control.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel and isinstance(watched, _TURNED_BY_THE_WHEEL):
            event.ignore()
            return True
        if event.type() == QEvent.Type.LayoutRequest and watched is self.widget():
            self._keep_width()
        return super().eventFilter(watched, event)

    def showEvent(self, event: QShowEvent) -> None:
        self._keep_width()
        super().showEvent(event)

    def _keep_width(self) -> None:
        if contents := self.widget():
            bar = self.verticalScrollBar().sizeHint().width()
            self.setMinimumWidth(contents.minimumSizeHint().width() + bar)


def menu_of(parent: QWidget, title: str, *items: QAction | QMenu | None, icon_name: str = "") -> QMenu:
    """None is a separator."""
    menu = QMenu(title, parent)
    if icon_name:
        menu.setIcon(icon(icon_name))
    for item in items:
        if item is None:
            menu.addSeparator()
        elif isinstance(item, QMenu):
            menu.addMenu(item)
        else:
            menu.addAction(item)
            if isinstance(parent, QMainWindow) and not item.shortcut().isEmpty():
                parent.addAction(item)  # So that it works in the presentation mode, which hides the menu bar.
    return menu


def finish_typing() -> None:
    """Take a value that is typed but not yet entered, as a shortcut leaves the focus where it is."""
    if isinstance(field := QApplication.focusWidget(), QLineEdit) and field.isModified():
        field.editingFinished.emit()


def holder(layout: QLayout) -> QWidget:
    made = QWidget()
    made.setLayout(layout)
    return made


class Follower(QWidget):
    """A panel that calls `refresh` whenever one of the signals comes, but only while it can be seen."""

    def __init__(self, *signals: SignalInstance) -> None:
        super().__init__()
        for signal in signals:
            signal.connect(self._refresh_if_seen)

    def refresh(self) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
        super().showEvent(event)

    def _refresh_if_seen(self) -> None:
        if self.isVisible():
            self.refresh()


def message_box(parent: QWidget | None, kind: QMessageBox.Icon, heading: str, text: str = "") -> QMessageBox:
    """A message that is not shown yet, and is deleted once it is closed."""
    box = QMessageBox(kind, "gridreconf", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{heading}\n\n{text}".strip())
    box.finished.connect(box.deleteLater)
    return box


def show_error(parent: QWidget | None, heading: str, text: str) -> None:
    message_box(parent, QMessageBox.Icon.Warning, heading, text).open()
