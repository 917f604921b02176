"""A pyqtgraph plot in the application's theme. Importing it takes a while, so panels do so late."""

import html
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtGui import QPainter, QResizeEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from gridreconf.gui.theme import Theme, current_theme, theme_changed


class Plot(QWidget):
    """A quiet plot with no mouse zoom or menu. `item` is its PlotItem, and `view` its PlotWidget.

    Override `redraw`, which is called again after every change of theme.
    """

    resized = Signal()

    def __init__(self, x_label: str, y_label: str, parent: QWidget | None = None, **axes: Any) -> None:
        super().__init__(parent)
        self.view = pg.PlotWidget(self, axisItems=axes or None, enableMenu=False)
        self.view.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.item = self.view.getPlotItem()
        self.item.setMouseEnabled(False, False)
        self.item.hideButtons()
        self.item.showGrid(y=True, alpha=0.15)
        self.item.setContentsMargins(2, 6, 10, 2)
        self._labels = {"bottom": x_label, "left": y_label}
        self.setAccessibleName(f"{y_label} against {x_label}")
        self.setMinimumHeight(70)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.view)
        self._style(current_theme())
        theme_changed().connect(self._restyle)

    def set_labels(self, x_label: str, y_label: str) -> None:
        self._labels = {"bottom": x_label, "left": y_label}
        self._style(current_theme())

    def redraw(self) -> None:
        """Draw the contents in the colours of `current_theme()`."""

    def settle(self) -> None:
        """Call after redrawing, or pyqtgraph applies new ranges while it paints, and paints twice."""
        self.view.scene().prepareForPaint()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.resized.emit()

    def _restyle(self, theme: Theme) -> None:
        self._style(theme)
        self.redraw()

    def _style(self, theme: Theme) -> None:
        self.view.setBackground(theme.panel)
        for side, label in self._labels.items():
            axis = self.item.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=1)
            axis.setPen(theme.dead)
            axis.setTextPen(theme.muted)
            axis.setLabel(html.escape(label) or None, color=theme.muted)
