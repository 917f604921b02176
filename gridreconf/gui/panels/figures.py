"""The few large figures of the presentation mode, and while Live is on the weights."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy

from gridreconf.gui.document import Document
from gridreconf.gui.panels.weights import weight_sliders
from gridreconf.gui.readouts.comparison import before_and_after
from gridreconf.gui.theme import set_role
from gridreconf.gui.widgets import ActionButton, Follower, action, column, holder, label, row
from gridreconf.model import text
from gridreconf.reporting.figures import HEADROOM, Tile, tiles
from gridreconf.reporting.verdict import standing

_USUAL_TILES, _MOST_TILES = 5, 6
# The screen's height for each tile, in heights of its figure. That leaves room for the trace and the buttons.
_HEIGHTS_PER_TILE = 5.6


class Figures(Follower):
    def __init__(self, document: Document, run: QAction, live: QAction) -> None:
        super().__init__(document.shown_changed, document.assessed)
        self._document = document
        self._height_px = 0
        self.tiles: list[Tile] = []
        self._labels = [
            (label(), label("", "figure"), label("", "muted", wrap=True)) for _ in range(_MOST_TILES)
        ]
        self._slots = [holder(column(None, *labels, None, spacing=0)) for labels in self._labels]
        self.leave_action = action(self, "Leave", self.hide, "close", "Esc")
        self.run, self.leave = ActionButton(run, primary_icon="run"), ActionButton(self.leave_action)
        self.live = ActionButton(live)
        self.weights = weight_sliders(document)
        sliders = holder(column(*self.weights, spacing=0))
        live.toggled.connect(sliders.setVisible)
        buttons = column(sliders, row(self.run, self.live, spacing=4), self.leave, spacing=4)
        self.setLayout(column(*self._slots, buttons, margin=10, spacing=0))
        sliders.hide()
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)

    def suit_height(self, height_px: int) -> None:
        """Scale the figures to the screen."""
        self._height_px = height_px
        self.setFixedWidth(max(200, height_px * 2 // 7))
        self._scale()

    def _scale(self) -> None:
        size_px = max(20, int(self._height_px / (_HEIGHTS_PER_TILE * max(_USUAL_TILES, len(self.tiles)))))
        for name, value, remark in self._labels:
            value.setStyleSheet(f"font-size: {size_px}px;")
            for each in (name, remark):
                each.setStyleSheet(f"font-size: {max(12, size_px * 2 // 5)}px;")

    def refresh(self) -> None:
        count = len(self.tiles)
        before, after = before_and_after(self._document)[0], self._document.shown
        if (preview := self._document.preview) and preview.tiles:
            self.tiles = list(preview.tiles)
        elif before and after and after.converged:
            self.tiles = tiles(before, after, self._document.study.energy_price, wait=False)
        else:
            self.tiles = [Tile(tile.name, text.DASH) for tile in self.tiles]
        if len(self.tiles) != count:
            self._scale()
        for at, slot in enumerate(self._slots):
            slot.setVisible(at < len(self.tiles))
        for labels, tile in zip(self._labels, self.tiles, strict=False):
            for each, words in zip(labels, tile, strict=True):
                each.setText(words)
            fragile = after and tile.name == HEADROOM.name and standing(after, wait=False).fragile
            set_role(labels[1], "warning-figure" if fragile else "figure")
