"""The day's chart, with its key and a band on the period that the diagram shows."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QLabel, QSizePolicy

from gridreconf.days import Day
from gridreconf.gui.plotting import ChartPlot, key_of
from gridreconf.reporting.day import sheet

_BAND_ALPHA = 50


class DayPlot(ChartPlot):
    """`picked` gives the period that was clicked. The owner places `key`."""

    picked = Signal(int)

    def __init__(self) -> None:
        self.key, self._band = QLabel(), pg.LinearRegionItem(movable=False)
        super().__init__()
        self.key.setTextFormat(Qt.TextFormat.RichText)
        self.key.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setAccessibleName("Load, generation and losses through the day")
        self._edges = np.zeros(2)
        self._band.setZValue(-1)
        self.item.addItem(self._band, ignoreBounds=True)
        self.view.scene().sigMouseClicked.connect(
            lambda click: self._pick(self.item.vb.mapSceneToView(click.scenePos()).x())
        )

    def show_day(self, day: Day) -> None:
        self._edges = sheet.edges_h(day)
        self.show_chart(sheet.day_chart(day))

    def mark(self, period: int) -> None:
        self._band.setRegion(self._edges[period : period + 2])

    def redraw(self) -> None:
        super().redraw()
        tint = QColor(self.theme.accent)
        tint.setAlpha(_BAND_ALPHA)
        self._band.setBrush(tint)
        for edge in self._band.lines:
            edge.setPen(tint)
        solid_first = sorted(self.chart.series, key=lambda each: each.style != "solid")
        self.key.setText(key_of(solid_first, self.theme))

    def _pick(self, hours: float) -> None:
        self.picked.emit(int(np.searchsorted(self._edges[1:-1], hours)))
