"""Step 2: what a kW lost and a kW of generation left unused each cost."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QSlider, QWidget

from gridreconf.gui.document import Document
from gridreconf.gui.typed import NumberEdit
from gridreconf.gui.widgets import button, column, label, row, tooltip
from gridreconf.model import PRESETS, InputError
from gridreconf.reporting.verdict import OPERATION_SHARE_OF_LOSSES, ROBUST_MARGIN_PCT

_SLIDER_STEPS = 100
_PRESETS_EXPLAINED = {
    "Losses only": "Least losses. Unused generation only breaks ties.",
    "DG only": "Use all the generation that can be used. Losses only break ties.",
    "Equal": "A kW lost counts as much as a kW not generated.",
    "Cost": "A lost MWh costs 0.3, and a MWh not generated costs 1.",
}
_CONTROL_ROOM_EXPLAINED = (
    f"An answer to carry out: every limit also holds with {ROBUST_MARGIN_PCT:g}% more or less load, and each "
    f"operation must gain {OPERATION_SHARE_OF_LOSSES:.0%} of the present losses. The weights stay. "
    "Click again to drop both."
)


class Weight(QWidget):
    """A slider from 0 to 1, and a field that takes any value."""

    def __init__(self, document: Document, field: str, name: str, explanation: str) -> None:
        super().__init__()
        self._document, self._field, self._name = document, field, name
        self.entry = NumberEdit(f"The weight on {name}")
        self.entry.setFixedWidth(self.fontMetrics().horizontalAdvance("0.000000"))
        self.entry.editingFinished.connect(self._take_entry)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(_SLIDER_STEPS)
        self.slider.setSingleStep(5)
        self.slider.setAccessibleName(self.entry.accessibleName())
        self.slider.valueChanged.connect(lambda steps: self._set(steps / _SLIDER_STEPS, merge=True))
        self.slider.sliderPressed.connect(lambda: document.set_gesture(True))
        self.slider.sliderReleased.connect(lambda: document.set_gesture(False))
        self.entry.returnPressed.connect(self.slider.setFocus)
        self.setToolTip(tooltip(explanation))
        self.setLayout(column(label(f"Price of {name}"), row(self.slider, self.entry), spacing=0))
        document.changed.connect(self._show)
        self._shown: float | None = None
        self._show()

    def _take_entry(self) -> None:
        try:
            self._set(self.entry.value(), merge=False)
        except InputError as error:
            self._document.refused.emit(str(error))
            self._show(again=True)

    def _set(self, value: float, *, merge: bool) -> None:
        self._document.edit(f"Change the weight on {self._name}", merge=merge, **{self._field: value})
        self._show(again=True)

    def _show(self, *, again: bool = False) -> None:
        value = getattr(self._document.scenario, self._field)
        if again or value != self._shown:
            self._shown = value
            self.entry.set_value(value)
            with QSignalBlocker(self.slider):
                self.slider.setValue(round(min(value, 1) * _SLIDER_STEPS))


def weight_sliders(document: Document) -> tuple[Weight, Weight]:
    """The weights on losses and on unused DG."""
    return (
        Weight(document, "loss_weight", "losses", "What each kW lost in the network counts for."),
        Weight(document, "dg_weight", "unused DG", "What each kW available but not generated counts for."),
    )


class WeightsPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.loss, self.dg = weight_sliders(document)
        self.presets = {
            name: button(name, partial(self._choose, name), tip=_PRESETS_EXPLAINED.get(name, ""))
            for name in PRESETS
        }
        self.control_room = button("Control room", self._switch_control_room, tip=_CONTROL_ROOM_EXPLAINED)
        buttons = [*self.presets.values(), self.control_room]
        for each in buttons:
            each.setCheckable(True)
            each.setStyleSheet("QPushButton { padding-left: 5px; padding-right: 5px; }")
        rows = row(*buttons[:3], spacing=4), row(*buttons[3:], spacing=4)
        self.setLayout(column(self.loss, self.dg, *rows, spacing=4))
        document.changed.connect(self._mark_preset)
        self._mark_preset()

    def _choose(self, name: str) -> None:
        loss_weight, dg_weight = PRESETS[name]
        self._document.edit(f"Choose the weights “{name}”", loss_weight=loss_weight, dg_weight=dg_weight)
        self._mark_preset()

    def _switch_control_room(self) -> None:
        document, present = self._document, self._document.result
        if not self.control_room.isChecked():
            document.edit("Drop the margin and the price", margin_pct=0.0, operation_cost=0.0)
        elif present and present.converged:
            price_kw = float(f"{OPERATION_SHARE_OF_LOSSES * max(present.loss_kw, 0):.3g}")
            document.edit("Choose “Control room”", margin_pct=ROBUST_MARGIN_PCT, operation_cost=price_kw)
        else:
            document.refused.emit(
                "The present losses are not known, so an operation cannot be priced from them. "
                "Type a price under What-ifs > Add."
            )
        self._mark_preset()

    def _mark_preset(self) -> None:
        scenario = self._document.scenario
        self.control_room.setChecked(scenario.margin_pct == ROBUST_MARGIN_PCT and scenario.operation_cost > 0)
        for name, preset in self.presets.items():
            preset.setChecked(PRESETS[name] == (scenario.loss_weight, scenario.dg_weight))
