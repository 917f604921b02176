"""A field for a number, and a dialog of such fields."""

import math
import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from gridreconf.gui.widgets import column, label, tooltip
from gridreconf.model import InputError
from gridreconf.model.checks import require_number

Field = TypeVar("Field", bound=QWidget)

_GROUPED_IN_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


class NumberEdit(QLineEdit):
    """Takes any text, so that the model's own checks can say what is wrong with a value.

    The unit that ends its name, as in "Rating (kW)", may be typed too. A share is shown in per cent if that
    unit is "%", and checked here against `most_share`. What was not retyped comes back exactly as it was set.
    """

    def __init__(
        self, name: str, value: float | None = None, *, empty: str = "", most_share: float = math.inf
    ) -> None:
        super().__init__()
        self._unit = name.partition("(")[2].removesuffix(")")
        self._scale, self._most_share = 100 if self._unit == "%" else 1, most_share
        self.setAccessibleName(name)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setPlaceholderText(empty)
        self.set_value(value)

    def set_value(self, value: float | None) -> None:
        shown = "" if value is None else str(value) if self._scale == 1 and isinstance(value, int) else None
        self._set = value, f"{(value or 0) * self._scale:.8g}" if shown is None else shown
        self.setText(self._set[1])

    def optional(self) -> float | None:
        typed = self.text().strip()
        if typed == self._set[1]:
            return self._set[0]
        if not typed:
            return None
        value = self._read(typed)
        if self._unit == "%":
            require_number(self.accessibleName(), value, 0, 100 * self._most_share)
        return value / self._scale

    def _read(self, typed: str) -> float:
        """A comma groups thousands where it can, but nothing in per unit runs to thousands."""
        digits = typed.lower().removesuffix(self._unit.lower()).strip().replace("−", "-")
        grouped = self._unit != "pu" and _GROUPED_IN_THOUSANDS.fullmatch(digits)
        try:
            return float(digits.replace(",", "" if grouped else "."))
        except ValueError:
            raise InputError(
                f"{self.accessibleName()}: {typed[:40]!r} is not a number. Type one, such as 1.5."
            ) from None

    def value(self) -> float:
        if (value := self.optional()) is None:
            raise InputError(f"{self.accessibleName()} is empty. Type a number.")
        return value

    def whole(self) -> int:
        typed = self.text().strip()
        if typed.isdecimal() and len(typed) < 30:
            return int(typed)
        if not float(value := self.value()).is_integer():
            raise InputError(f"{self.accessibleName()} is {typed[:40]}. Type a whole number.")
        return int(value)


def choice(name: str, options: Mapping[str, str], current: str) -> QComboBox:
    """`options` maps each value, which `currentData()` gives back, to its text."""
    box = QComboBox()
    box.setAccessibleName(name)
    for value, text in options.items():
        box.addItem(text, value)
    box.setCurrentIndex(box.findData(current))
    return box


class FormDialog(QDialog):
    """`ask(apply)` shows it. OK calls `apply`, and the dialog stays open if that raises InputError."""

    def __init__(self, parent: QWidget, title: str, explanation: str = "") -> None:
        super().__init__(parent.window())
        self.setWindowTitle(title)
        self.setMinimumWidth(380)
        self.form = QFormLayout()
        self.form.setVerticalSpacing(4)
        self.fault = label("", "alarm-banner", wrap=True)
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._apply: Callable[[], object] = lambda: None
        about = [label(explanation, "muted", wrap=True)] if explanation else []
        self._box = column(*about, self.form, self.fault, margin=14, spacing=10)
        self.setLayout(self._box)
        self.fault.hide()
        self.finished.connect(self.deleteLater)

    def add(self, name: str, field: Field, tip: str = "") -> Field:
        field.setAccessibleName(field.accessibleName() or name)
        field.setToolTip(tip and tooltip(tip))
        self.form.addRow(name, field)
        return field

    def number(
        self, name: str, value: float | None, tip: str = "", *, empty: str = "", most_share: float = math.inf
    ) -> NumberEdit:
        return self.add(name, NumberEdit(name, value, empty=empty, most_share=most_share), tip)

    def ask(self, apply: Callable[[], object]) -> None:
        """The buttons are added last, so that the first field has the focus."""
        self._box.addWidget(self.buttons)
        self._apply = apply
        if first := self.findChild(QLineEdit):
            first.setFocus()
            first.selectAll()
        self.open()

    def accept(self) -> None:
        try:
            self._apply()
        except InputError as error:
            self.fault.setText(str(error))
            self.fault.show()
            self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
        else:
            super().accept()
