"""A plot of configurations, one of which can be picked with the mouse or the arrow keys."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent

from gridreconf.gui.plotting import Plot
from gridreconf.gui.theme import current_theme

_REACH_PX = 16
_KEY_STEPS: dict[int, int] = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}


class PlotPoint(NamedTuple):
    x: float
    y: float
    feasible: bool = True


class PointPlot(Plot):
    """The `picked` point has a ring, the `marked` one is a diamond, and an infeasible one is a cross."""

    chosen = Signal(int)

    def __init__(self, x_label: str, y_label: str, mark_name: str) -> None:
        super().__init__(x_label, y_label)
        self.points: Sequence[PlotPoint] = ()
        self.picked: int | None = None
        self.marked: int | None = None
        self._mark_name = mark_name
        self._stale = False
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.view.scene().sigMouseClicked.connect(self._click)
        self.view.scene().sigMouseMoved.connect(self._hover)
        self.item.getViewBox().disableAutoRange()

    def show_points(self, points: Sequence[PlotPoint]) -> None:
        self.points, self.picked, self.marked = points, None, None
        if points:
            xs, ys = [point.x for point in points], [point.y for point in points]
            across, up = max(max(xs) - min(xs), 1.0), max(max(ys) - min(ys), 1.0)
            x_range = min(xs) - 0.03 * across, max(xs) + 0.03 * across
            self.item.setRange(xRange=x_range, yRange=(min(ys) - 0.12 * up, max(ys) + 0.2 * up), padding=0)
        self.redraw()

    def set_marks(self, picked: int | None, marked: int | None, stale: bool) -> None:
        if (picked, marked, stale) != (self.picked, self.marked, self._stale):
            self.picked, self.marked, self._stale = picked, marked, stale
            self.redraw()

    def position_of(self, at: int) -> QPoint:
        """Where a point is, in the view."""
        point = QPointF(self.points[at].x, self.points[at].y)
        return QPoint(self.view.mapFromScene(self.item.getViewBox().mapViewToScene(point)))

    def redraw(self) -> None:
        theme = current_theme()
        self.item.clear()
        colour = theme.dead if self._stale else theme.accent
        self.item.plot([each.x for each in self.points], [each.y for each in self.points], pen=theme.dead)
        self._scatter([each for each in self.points if each.feasible], "o", 8, theme.panel, colour)
        outside = [each for each in self.points if not each.feasible]
        self._scatter(outside, "x", 10, None, theme.dead if self._stale else theme.alarm)
        if self.marked is not None:
            point = self.points[self.marked]
            self._scatter([point], "d", 17, theme.panel, theme.text)
            left, right = self.item.viewRange()[0]
            anchor = (1.0 if point.x > left + 0.7 * (right - left) else -0.06, 1.1)
            name = pg.TextItem(self._mark_name, theme.text, anchor=anchor)
            name.setPos(point.x, point.y)
            self.item.addItem(name)
        if self.picked is not None:
            self._scatter([self.points[self.picked]], "o", 20, pg.mkPen(theme.accent, width=2), None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in _KEY_STEPS or not self.points:
            super().keyPressEvent(event)
        elif self.picked is None:
            self.chosen.emit(self.marked or 0)
        else:
            self.chosen.emit(max(0, min(self.picked + _KEY_STEPS[event.key()], len(self.points) - 1)))

    def _scatter(
        self, points: Sequence[PlotPoint], symbol: str, size: int, pen: Any, brush: str | None
    ) -> None:
        xs, ys = [point.x for point in points], [point.y for point in points]
        self.item.addItem(
            pg.ScatterPlotItem(xs, ys, symbol=symbol, size=size, pen=pen, brush=pg.mkBrush(brush))
        )

    def _nearest(self, scene_point: QPointF) -> int | None:
        here = self.view.mapFromScene(scene_point)
        distances = [(self.position_of(at) - here).manhattanLength() for at in range(len(self.points))]
        return distances.index(min(distances)) if distances and min(distances) <= _REACH_PX else None

    def _click(self, event: Any) -> None:
        self.setFocus()
        if (at := self._nearest(event.scenePos())) is not None:
            self.chosen.emit(at)

    def _hover(self, scene_point: QPointF) -> None:
        over = self._nearest(scene_point) is not None
        self.view.viewport().setCursor(
            Qt.CursorShape.PointingHandCursor if over else Qt.CursorShape.ArrowCursor
        )
