"""The dialog for the thresholds of a switching order."""

from PySide6.QtWidgets import QWidget

from gridreconf.gui.dialogs.form import FormDialog
from gridreconf.gui.document import Document
from gridreconf.model import SwitchingLimits


def edit_thresholds(document: Document, parent: QWidget) -> None:
    about = "A step beyond one of these is avoided if it can be, and flagged if not."
    dialog, limits = FormDialog(parent, "Switching thresholds", about), document.study.switching_limits
    voltage = dialog.number("Voltage across before closing (pu)", limits.voltage_difference_pu)
    angle = dialog.number("Angle across before closing (degrees)", limits.angle_difference_deg)
    loop = dialog.number("Loop current (A)", limits.loop_current_a, empty="no threshold")
    broken = dialog.number("Current broken (A)", limits.breaking_current_a, empty="no threshold")

    def apply() -> None:
        chosen = SwitchingLimits(voltage.value(), angle.value(), loop.optional(), broken.optional())
        document.edit_study("Change the switching thresholds", switching_limits=chosen)

    dialog.ask(apply)
