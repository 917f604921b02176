"""Entry fields that show what was inferred until the user overrules it."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit

from gridreconf.gui.typed import read_number

_LONGEST_TEXT = 10_000_000


class Entry(QLineEdit):
    changed = Signal()

    def __init__(self, name: str, hint: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setPlaceholderText(hint)
        self.setMaxLength(_LONGEST_TEXT)
        self._overruled = False
        self.textEdited.connect(self._overrule)

    def _overrule(self) -> None:
        self._overruled = True
        self.changed.emit()

    def forget(self) -> None:
        self._overruled = False

    def show_inferred(self, text: str) -> None:
        if not self._overruled and text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def ids(self) -> tuple[str, ...] | None:
        """The user's comma-separated ids; None if they have typed nothing."""
        return tuple(filter(None, map(str.strip, self.text().split(",")))) if self._overruled else None

    def number(self, unit: str) -> float | None:
        typed = self.text().strip()
        return read_number(self.accessibleName(), typed, unit) if self._overruled and typed else None


class SteadyList(QComboBox):
    """Scrolling past it never changes how the file is read."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Choice(SteadyList):
    """`value` is None until the user chooses."""

    changed = Signal()

    def __init__(self, name: str, titles: Mapping[str | None, str], hint: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setPlaceholderText(hint)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.value: str | None = None
        self._values: list[str | None] = []
        self.offer(titles)
        self.show_inferred(None)
        self.activated.connect(self._overrule)

    def offer(self, titles: Mapping[str | None, str]) -> None:
        if list(titles) != self._values:
            self._values = list(titles)
            self.clear()
            self.addItems(list(titles.values()))

    def _overrule(self, index: int) -> None:
        self.value = self._values[index]
        self.changed.emit()

    def forget(self) -> None:
        self.value = None

    def show_inferred(self, value: str | None) -> None:
        shown = value if self.value is None else self.value
        self.setCurrentIndex(self._values.index(shown) if shown in self._values else -1)
