"""The strip that names the feeders in focus and leads back, or offers those that a proposal touches."""

import math

from PySide6.QtWidgets import QFrame, QSizePolicy

from gridreconf.gui.control.focus import Focus
from gridreconf.gui.diagram import DiagramView
from gridreconf.gui.document import Document
from gridreconf.gui.widgets import ActionButton, button, label, row
from gridreconf.model import text
from gridreconf.powerflow import FlowResult
from gridreconf.studies.feeders import feeder_buses, feeders_of
from gridreconf.studies.figures import LOWEST_VOLTAGE, WORST_LOADING


class FocusBar(QFrame):
    """It is out of sight while the whole network is shown and there is nothing to offer."""

    def __init__(self, document: Document, view: DiagramView, focus: Focus) -> None:
        super().__init__()
        self._document, self._view, self._focus = document, view, focus
        self.heading, self.detail = label("", "heading"), label("", "muted")
        self.detail.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.back, self.whole, self.touched = map(ActionButton, (focus.back, focus.whole, focus.touched))
        self.redraw = button(
            "Redraw", lambda: focus.show_feeders(focus.place.heads), "reset", "Draw all that it now supplies"
        )
        box = row(self.whole, self.back, self.heading, self.detail, self.redraw, self.touched, spacing=8)
        box.setStretchFactor(self.detail, 1)
        box.setContentsMargins(8, 3, 8, 3)
        self.setLayout(box)
        self.setProperty("role", "strip")
        self.setAccessibleName("Feeders in focus")
        for signal in (focus.changed, document.shown_changed, document.changed):
            signal.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        focus, place, shown = self._focus, self._focus.place, self._document.shown
        touched = focus.touched_buses() if place.buses or not self._view.legible else frozenset()
        offered = 0 < len(touched) < len(self._document.network.buses) and touched != place.buses
        self.touched.setVisible(offered)
        self.whole.setVisible(bool(place.buses))
        self.back.setVisible(focus.can_go_back)
        self.heading.setText(place.title)
        beyond = feeder_buses(shown, place.heads) - place.buses if shown and shown.radial else frozenset()
        self.redraw.setVisible(bool(beyond) and touched != place.buses)
        said = "Drawing…" if focus.drawing else self._figures(shown, len(beyond)) if shown else ""
        self.detail.setText(said)
        self.detail.setToolTip(said)
        self.setVisible(offered or bool(place.buses))

    def _figures(self, shown: FlowResult, beyond: int) -> str:
        """Of the feeders in focus, in the state on show."""
        heads = self._focus.place.heads
        feeders = [each for each in feeders_of(shown).values() if each.head in heads] if heads else []
        if not feeders:
            return "No supply" * bool(self._focus.place.buses)
        lowest_pu = min(each.min_voltage_pu for each in feeders)
        loadings = [100 * each.worst_loading for each in feeders if math.isfinite(each.worst_loading)]
        parts = [
            text.counted(sum(each.buses for each in feeders), "bus")
            + f" ({beyond} not drawn)" * bool(beyond),
            text.kw(sum(each.load_kw for each in feeders)),
            f"lowest {text.number(lowest_pu, LOWEST_VOLTAGE.digits, LOWEST_VOLTAGE.unit)}",
        ]
        if loadings:
            parts.append(f"worst loading {text.number(max(loadings), WORST_LOADING.digits)}%")
        return " · ".join(parts)
