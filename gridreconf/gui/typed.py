"""The one reading of a number that a person has typed, and a field for one."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from gridreconf.formats.tables.numbers import parse_number
from gridreconf.model import InputError
from gridreconf.model.checks import require_number


def _unit_of(name: str) -> str:
    return name.partition("(")[2].removesuffix(")")


def read_number(name: str, typed: str, unit: str = "") -> float:
    """The value of the field `name`. Its unit, which may end the name as in "Rating (kW)", may be typed too.

    A comma groups thousands where it can, as in every figure that the window shows, and is otherwise
    a decimal mark. Nothing in per unit runs to thousands.
    """
    unit = (unit or _unit_of(name)).lower()
    try:
        return parse_number(typed.lower().strip().removesuffix(unit).strip(), ".", thousands=unit != "pu")
    except InputError:
        raise InputError(f"{name}: {typed[:40]!r} is not a number. Type one, such as 1.5.") from None


class NumberEdit(QLineEdit):
    """Takes any text, so that the model's own checks can say what is wrong with a value.

    A share is shown in per cent if the name ends in "(%)", and is checked here against `most_share`.
    What was not retyped comes back exactly as it was set.
    """

    def __init__(
        self, name: str, value: float | None = None, *, empty: str = "", most_share: float = math.inf
    ) -> None:
        super().__init__()
        self._unit = _unit_of(name)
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
        value = read_number(self.accessibleName(), typed)
        if self._unit == "%":
            require_number(self.accessibleName(), value, 0, 100 * self._most_share)
        return value / self._scale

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
