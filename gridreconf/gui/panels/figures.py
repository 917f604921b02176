"""The few large figures of the presentation mode."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy

from gridreconf.gui.document import Document
from gridreconf.gui.readouts.comparison import before_and_after, loss_saved
from gridreconf.gui.widgets import ActionButton, Follower, column, label, row
from gridreconf.model import text
from gridreconf.powerflow import FlowResult

_NAMES = ("Loss saved", "DG used", "Lowest voltage", "Operations")
_HEIGHTS_PER_FIGURE = 25
# A title, a figure and the line under it.
_Reading = tuple[str, str, str]


class Figures(Follower):
    def __init__(self, document: Document, run: QAction, leave: QAction) -> None:
        super().__init__(document.shown_changed)
        self._document = document
        self.values = {name: label(text.DASH, "figure") for name in _NAMES}
        self.details = {name: label("", "muted") for name in _NAMES}
        self.titles = {name: label(name) for name in _NAMES}
        figures = [
            column(self.titles[name], self.values[name], self.details[name], spacing=0) for name in _NAMES
        ]
        self.run, self.leave = ActionButton(run, primary_icon="run"), ActionButton(leave)
        spread = [part for figure in figures for part in (figure, None)]
        self.setLayout(column(*spread, row(self.run, self.leave), margin=10, spacing=0))
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)

    def suit_height(self, height_px: int) -> None:
        """Scale the figures to the screen."""
        size_px = max(20, height_px // _HEIGHTS_PER_FIGURE)
        for name in _NAMES:
            self.values[name].setStyleSheet(f"font-size: {size_px}px;")
            for each in (self.titles[name], self.details[name]):
                each.setStyleSheet(f"font-size: {max(12, size_px * 2 // 5)}px;")
        self.setFixedWidth(max(200, size_px * 7))

    def refresh(self) -> None:
        before, after = before_and_after(self._document)[0], self._document.shown
        readings = (
            _readings(before, after)
            if before and after and after.converged
            else [(name, text.DASH, "") for name in _NAMES]
        )
        for name, (title, value, detail) in zip(_NAMES, readings, strict=True):
            self.titles[name].setText(title)
            self.values[name].setText(value)
            self.details[name].setText(detail)


def _readings(before: FlowResult, after: FlowResult) -> list[_Reading]:
    available_kw = sum(each.unit.available_kw for each in after.generators)
    used_kw = sum(each.output_kw for each in after.generators)
    of_available = f"of {available_kw:,.0f} kW" if after.generators else "no generators"
    return [
        _headline(before, after),
        ("DG used", text.number(used_kw, 0, "kW"), of_available),
        ("Lowest voltage", text.pu(after.min_voltage_pu), f"was {text.pu(before.min_voltage_pu)}"),
        ("Operations", f"{len(before.open ^ after.open):,}", "switches to open or close"),
    ]


def _headline(before: FlowResult, after: FlowResult) -> _Reading:
    """Losses compare only between states that supply the same load."""
    if text.kw(before.unserved_kw) != text.kw(after.unserved_kw):
        return "Not supplied", text.number(after.unserved_kw, 0, "kW"), f"was {before.unserved_kw:,.0f} kW"
    saved_kw, share = loss_saved(before, after)
    of_losses = "" if share is None else f"{text.number(abs(share))}% of {text.kw(before.loss_kw)}"
    return "Loss added" if saved_kw < 0 else "Loss saved", text.kw(abs(saved_kw)), of_losses
