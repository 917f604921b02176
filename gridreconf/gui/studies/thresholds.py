"""The dialog for the thresholds of a switching order."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QDoubleSpinBox, QFormLayout, QWidget

from gridreconf.gui.document import Document
from gridreconf.gui.widgets import label
from gridreconf.model import SwitchingLimits

# For each field: its name, unit, digits, step and range. A lowest value of 0 stands for no threshold.
_FIELDS = {
    "voltage_difference_pu": ("&Voltage across a switch before closing", " pu", 3, 0.01, 0.001, 2.0),
    "angle_difference_deg": ("&Angle across a switch before closing", "°", 1, 1.0, 0.1, 180.0),
    "loop_current_a": ("&Loop current", " A", 1, 10.0, 0.0, 1e6),
    "breaking_current_a": ("Current &broken", " A", 1, 10.0, 0.0, 1e6),
}


class ThresholdsDialog(QDialog):
    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Switching thresholds")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._document = document
        self.boxes: dict[str, QDoubleSpinBox] = {}
        form = QFormLayout(self)
        form.addRow(label("A step beyond one of these is flagged, and avoided if it can be.", "muted"))
        for field, (name, unit, digits, step, low, high) in _FIELDS.items():
            box = self.boxes[field] = QDoubleSpinBox(suffix=unit, decimals=digits, singleStep=step)
            box.setRange(low, high)
            box.setSpecialValueText("" if low else "No threshold")
            form.addRow(name, box)
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel | kinds.RestoreDefaults)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        buttons.button(kinds.RestoreDefaults).clicked.connect(self._restore_defaults)
        form.addRow(buttons)
        self._show(document.study.switching_limits)

    def accept(self) -> None:
        voltage, angle, loop, broken = (box.value() for box in self.boxes.values())
        limits = SwitchingLimits(voltage, angle, loop or None, broken or None)
        self._document.edit_study("Change the switching thresholds", switching_limits=limits)
        super().accept()

    def _restore_defaults(self) -> None:
        self._show(SwitchingLimits())

    def _show(self, limits: SwitchingLimits) -> None:
        for field, box in self.boxes.items():
            box.setValue(getattr(limits, field) or 0.0)
