"""A dialog of fields that stays open until its values are accepted."""

import math
from collections.abc import Callable, Mapping
from typing import TypeVar

from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from gridreconf.gui.typed import NumberEdit
from gridreconf.gui.widgets import column, label, tooltip
from gridreconf.model import InputError

Field = TypeVar("Field", bound=QWidget)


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
        self._first_field: QLineEdit | None = None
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
        if self._first_field is None and isinstance(field, QLineEdit):
            self._first_field = field
        return field

    def number(
        self, name: str, value: float | None, tip: str = "", *, empty: str = "", most_share: float = math.inf
    ) -> NumberEdit:
        return self.add(name, NumberEdit(name, value, empty=empty, most_share=most_share), tip)

    def ask(self, apply: Callable[[], object]) -> None:
        """The buttons are added last, so that the first field has the focus."""
        self._box.addWidget(self.buttons)
        self._apply = apply
        if self._first_field:
            self._first_field.setFocus()
            self._first_field.selectAll()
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
