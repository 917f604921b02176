"""The few large figures of the presentation mode."""

from PySide6.QtGui import QAction

from gridreconf.gui.document import Document
from gridreconf.gui.readouts.comparison import before_and_after, loss_saved
from gridreconf.gui.widgets import ActionButton, Follower, column, label, row
from gridreconf.model import text
from gridreconf.powerflow import FlowResult

_NAMES = ("Loss saved", "DG used", "Lowest voltage", "Operations")


class FiguresBar(Follower):
    def __init__(self, document: Document, run: QAction, leave: QAction) -> None:
        super().__init__(document.shown_changed)
        self._document = document
        self.values = {name: label(text.DASH, "figure") for name in _NAMES}
        self.details = {name: label(name, "muted") for name in _NAMES}
        figures = [column(self.details[name], self.values[name], spacing=0) for name in _NAMES]
        self.run, self.leave = ActionButton(run, primary_icon="run"), ActionButton(leave)
        box = row(*figures, column(self.run, self.leave, spacing=4), margin=10, spacing=16)
        for at, share in enumerate((3, 2, 2, 1)):
            box.setStretch(at, share)
        self.setLayout(box)

    def refresh(self) -> None:
        before, after = before_and_after(self._document)[0], self._document.shown
        readings = (
            _readings(before, after)
            if before and after and after.converged
            else [(text.DASH, "")] * len(_NAMES)
        )
        for name, (value, detail) in zip(_NAMES, readings, strict=True):
            self.values[name].setText(value)
            self.details[name].setText(name + detail)


def _readings(before: FlowResult, after: FlowResult) -> list[tuple[str, str]]:
    saved_kw, share = loss_saved(before, after)
    available_kw = sum(each.unit.available_kw for each in after.generators)
    return [
        (
            text.kw(saved_kw) + ("" if share is None else f" ({text.number(share)}%)"),
            f", of {text.kw(before.loss_kw)}",
        ),
        (
            text.number(sum(each.output_kw for each in after.generators), 0, "kW"),
            f", of {available_kw:,.0f} kW",
        ),
        (text.pu(after.min_voltage_pu), ""),
        (f"{len(before.open ^ after.open):,}", ""),
    ]
