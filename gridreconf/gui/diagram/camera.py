"""Which part of the diagram is in view."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from gridreconf.gui.diagram.space import BORDER_PX
from gridreconf.powerflow.result import Floats

_LARGEST_FIT, _LARGEST_SCALE = 1.6, 6.0
_KEPT_IN_VIEW_PX = 60.0


@dataclass(frozen=True, slots=True)
class Camera:
    """A point of the diagram appears at `point * scale + (x, y)`."""

    scale: float = 1.0
    x: float = 0.0
    y: float = 0.0

    @classmethod
    def fitting(cls, bounds: Floats, area: QRectF) -> "Camera":
        room = np.maximum(np.array([area.width(), area.height()]) - 2 * (BORDER_PX + 2), 20)
        scale = min(float((room / np.maximum(bounds[2:] - bounds[:2], 1)).min()), _LARGEST_FIT)
        return cls(scale).showing((bounds[:2] + bounds[2:]) / 2, area.center())

    @property
    def offset(self) -> QPointF:
        return QPointF(self.x, self.y)

    def to_view(self, point: Floats) -> QPointF:
        return QPointF(*point * self.scale) + self.offset

    def to_diagram(self, point: QPointF) -> Floats:
        return np.array([(point.x() - self.x) / self.scale, (point.y() - self.y) / self.scale])

    def showing(self, point: Floats, at: QPointF) -> "Camera":
        return Camera(self.scale, at.x() - point[0] * self.scale, at.y() - point[1] * self.scale)

    def panned(self, by: QPointF) -> "Camera":
        return Camera(self.scale, self.x + by.x(), self.y + by.y())

    def zoomed(self, factor: float, about: QPointF, smallest: float) -> "Camera":
        scale = min(max(self.scale * factor, min(smallest, self.scale)), _LARGEST_SCALE)
        return Camera(scale).showing(self.to_diagram(about), about)

    def holding(self, bounds: Floats, area: QRectF) -> "Camera":
        """The nearest camera from which the diagram cannot be lost to sight."""
        left, top, right, bottom = (bounds * self.scale).tolist()
        x = min(max(self.x, area.left() + _KEPT_IN_VIEW_PX - right), area.right() - _KEPT_IN_VIEW_PX - left)
        y = min(max(self.y, area.top() + _KEPT_IN_VIEW_PX - bottom), area.bottom() - _KEPT_IN_VIEW_PX - top)
        return Camera(self.scale, x, y)

    def snapped(self, density: float) -> "Camera":
        """Offset by whole device pixels, which keeps lines crisp."""
        return Camera(self.scale, round(self.x * density) / density, round(self.y * density) / density)
