"""The strip that names the feeders in focus, leads back, and offers those that a proposal touches."""

import math

from PySide6.QtWidgets import QFrame, QSizePolicy

from gridreconf.gui.control.focus import Focus
from gridreconf.gui.document import Document
from gridreconf.gui.widgets import ActionButton, button, label, row, tooltip
from gridreconf.model import text
from gridreconf.powerflow import FlowResult
from gridreconf.reporting.feeders import MOST_BUSES_LEGIBLE, feeders_of
from gridreconf.reporting.figures import LOWEST_VOLTAGE, WORST_LOADING
from gridreconf.studies.feeders import feeder_buses

_HINT = "Click a feeder's name, or its row under Feeders, to show it alone."


class FocusBar(QFrame):
    """A large network always has it, so that the diagram keeps still. Another has it only in focus."""

    def __init__(self, document: Document, focus: Focus) -> None:
        super().__init__()
        self._document, self._focus = document, focus
        self.heading, self.detail = label("", "heading"), label("", "muted")
        self.detail.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.back, self.whole, self.touched = map(ActionButton, (focus.back, focus.whole, focus.touched))
        self.redraw = button(
            "Redraw", lambda: focus.show_feeders(focus.place.heads), "reset", "Draw all that it now supplies"
        )
        box = row(self.whole, self.back, self.heading, self.detail, self.redraw, self.touched, spacing=8)
        box.setStretchFactor(self.detail, 1)
        box.setContentsMargins(12, 3, 8, 3)
        self.setLayout(box)
        self.setProperty("role", "strip")
        self.whole.ensurePolished()
        self.heading.setMinimumHeight(self.whole.sizeHint().height())  # As high without buttons as with.
        self.setAccessibleName("Feeders in focus")
        for signal in (focus.changed, document.shown_changed, document.changed):
            signal.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        focus, place, shown = self._focus, self._focus.place, self._document.shown
        self.setVisible(bool(place.buses) or len(self._document.network.buses) > MOST_BUSES_LEGIBLE)
        if self.isHidden():
            return
        touched = focus.touched_buses()
        offered = 0 < len(touched) < len(self._document.network.buses) and touched != place.buses
        self.touched.setVisible(offered)
        self.whole.setVisible(bool(place.buses))
        self.back.setVisible(focus.can_go_back)
        self.heading.setText(place.title)
        beyond = (
            feeder_buses(shown, place.heads) - place.buses
            if place.buses and shown and shown.radial
            else frozenset()
        )
        self.redraw.setVisible(bool(beyond) and touched != place.buses)
        said = "Drawing…" if focus.drawing else self._figures(shown, len(beyond)) if shown else ""
        said = said if place.buses else _HINT
        self.detail.setText(said)
        self.detail.setToolTip(tooltip(said))

    def _figures(self, shown: FlowResult, beyond: int) -> str:
        """Of the feeders in focus, in the state on show."""
        heads = self._focus.place.heads
        feeders = [each for each in feeders_of(shown).values() if each.head in heads] if heads else []
        if not feeders:
            return "No supply"
        lowest_pu = min(each.min_voltage_pu for each in feeders)
        loadings = [100 * each.worst_loading for each in feeders if math.isfinite(each.worst_loading)]
        parts = [
            text.counted(sum(each.buses for each in feeders), "bus")
            + (f" ({beyond} not drawn)" if beyond else ""),
            text.kw(sum(each.load_kw for each in feeders)),
            f"lowest {text.number(lowest_pu, LOWEST_VOLTAGE.digits, LOWEST_VOLTAGE.unit)}",
        ]
        if loadings:
            parts.append(f"worst loading {text.number(max(loadings), WORST_LOADING.digits)}%")
        return " · ".join(parts)
