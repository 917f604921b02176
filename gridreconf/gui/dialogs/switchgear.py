"""Editing the switchgear of some branches, or the customers of some buses."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from gridreconf.gui.dialogs.form import FormDialog
from gridreconf.gui.typed import NumberEdit
from gridreconf.model import Branch, Bus, text
from gridreconf.model.network import DEVICES

Changes = Mapping[str, Any]

_VARIOUS = "various"
_DEVICES: dict[object, str] = {device: device.capitalize() for device in DEVICES}


class _Fields:
    """Fields for some elements at once. One in which they differ says so, and if left alone changes none."""

    def __init__(self, dialog: FormDialog, elements: Sequence[Branch] | Sequence[Bus]) -> None:
        self._dialog, self._elements = dialog, elements
        self._readers: list[Callable[[], Changes]] = []

    def choice(self, key: str, name: str, options: Mapping[Any, str], tip: str = "") -> QComboBox:
        box, present, values = self._dialog.add(name, QComboBox(), tip), self._values(key), list(options)
        box.addItems(list(options.values()))
        if len(present) > 1:
            box.addItem(_VARIOUS.capitalize())
        shown = len(values) if len(present) > 1 else values.index(present[0])
        box.setCurrentIndex(shown)
        self._readers.append(lambda: {} if box.currentIndex() == shown else {key: values[box.currentIndex()]})
        return box

    def number(self, key: str, name: str, empty: str, read: Callable[[NumberEdit], float]) -> None:
        present = self._values(key)
        field = self._dialog.number(name, present[0], empty=empty)
        if len(present) > 1:
            field.set_value(None)
            field.setText(_VARIOUS)
        shown = field.text()

        def changes() -> Changes:
            typed = field.text().strip()
            return {} if typed == shown else {key: read(field) if typed else None}

        self._readers.append(changes)

    def name(self, key: str, name: str) -> QLineEdit:
        shown = self._values(key)[0]
        field = self._dialog.add(name, QLineEdit(shown))
        self._readers.append(lambda: {key: field.text().strip()} if field.isModified() else {})
        return field

    def changes(self) -> Changes:
        return {key: value for read in self._readers for key, value in read().items()}

    def _values(self, key: str) -> list[Any]:
        return list({getattr(each, key) for each in self._elements})


def _which(noun: str, elements: Sequence[Branch] | Sequence[Bus]) -> str:
    ids = text.listed([each.id for each in elements])
    if len(elements) == 1:
        return f"{noun.capitalize()} {ids}."
    return f"{text.counted(len(elements), noun)}: {ids}. Only the fields that you change are set."


def edit_switchgear(parent: QWidget, branches: Sequence[Branch], change: Callable[[Changes], None]) -> None:
    """`change` takes the fields that were changed, and may refuse them with an InputError."""
    about, first, single = _which("branch", branches), branches[0], len(branches) == 1
    if bare := [each.id for each in branches if not each.switchable]:
        about += f" Not switchable: {text.listed(bare, 4)}. Edit > Switchable branches changes that."
    dialog = FormDialog(parent, "Edit switchgear", about)
    fields = _Fields(dialog, branches)
    start, end = (
        (f"bus {first.from_bus}", f"bus {first.to_bus}") if single else ("the from end", "the to end")
    )
    ends = fields.choice(
        "switch_at",
        "Switch at",
        {"both": "Both ends", "from": f"Only {start}", "to": f"Only {end}"},
        "A fault also takes out the bus at an end that has no switch.",
    )
    fields.choice("device", "Device", _DEVICES, "A breaker, a recloser or a fuse trips on a fault.")
    other = fields.choice("to_device", f"Device at {end}", {None: "The same"} | _DEVICES)
    fields.choice(
        "remote", "Operated", {True: "Remotely", False: "Manually, by a crew"}, "A fuse always needs a crew."
    )
    fields.number(
        "breaks_a", "May make or break (A)", "threshold; 0 for a disconnector or fuse", NumberEdit.value
    )
    fields.choice(
        "synchronises",
        "Synchronises",
        {None: "Not known", True: "Yes", False: "No"},
        "Whether it can close between an island and another source.",
    )
    at_start: list[QWidget] = [fields.name("from_switch", f"Name at {start}")] if single else []
    at_end: list[QWidget] = [fields.name("to_switch", f"Name at {end}")] if single else []

    def follow_ends() -> None:
        _, only_start, only_end = (ends.currentIndex() == at for at in range(3))
        for field in at_start:
            field.setEnabled(not only_end)
        for field in (other, *at_end):
            field.setEnabled(not only_start)

    ends.currentIndexChanged.connect(follow_ends)
    follow_ends()
    dialog.setMinimumWidth(480)
    dialog.ask(lambda: change(fields.changes()))


def edit_customers(parent: QWidget, buses: Sequence[Bus], change: Callable[[Changes], None]) -> None:
    """Likewise for buses."""
    dialog = FormDialog(parent, "Edit customers", _which("bus", buses))
    fields = _Fields(dialog, buses)
    name = "Customers" if len(buses) == 1 else "Customers at each bus"
    fields.number("customers", name, "not known", NumberEdit.whole)
    fields.choice(
        "critical", "Critical", {False: "No", True: "Yes"}, "A hospital or the like. It is restored first."
    )
    dialog.ask(lambda: change(fields.changes()))
