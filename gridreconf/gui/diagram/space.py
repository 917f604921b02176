"""Finds free room on the diagram for a card or a tag."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF

from gridreconf.gui.diagram.canvas import LABELS_FROM, symbol_size
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.sheet import Sheet, boxes_around, lengths, overlapping
from gridreconf.powerflow.result import Floats

REACH_PX = 110.0
_CELL_PX = 3.0
# What covering one cell costs, in pixels of distance from the anchor.
_LINE, _SYMBOL, _TAKEN, _OUTSIDE = 6.0, 14.0, 40.0, 40.0
# Cards may stand this far outside the drawing; fitting leaves the room.
BORDER_PX = 22.0


class Space:
    """The room left at one scale, in pixels. Each place that is handed out is taken."""

    def __init__(self, picture: Picture, scale: float) -> None:
        sheet, size = picture.sheet, symbol_size(scale)
        ringed = picture.changed | picture.marked | picture.locked | picture.failed
        named = (~picture.closed | picture.changed) & ~picture.marked & ~picture.failed
        labels = np.vstack([sheet.labels, sheet.switch_labels[named]])
        parts = [
            (_line_boxes(sheet), 3.0, _LINE),
            (boxes_around(sheet.bars), 4 * size, _SYMBOL),
            (np.tile(np.vstack([sheet.buses, sheet.switches]), 2), 7 * size, _SYMBOL),
            (np.tile(sheet.switches[ringed], 2), 13 * max(size, 0.75), _SYMBOL),
            (labels if scale >= LABELS_FROM else labels[:0], 1.0, _SYMBOL),
        ]
        outward = np.array([-1, -1, 1, 1])
        self._obstacles = np.vstack(
            [
                np.c_[boxes * scale + outward * margin, np.full(len(boxes), cost)]
                for boxes, margin, cost in parts
            ]
        )
        self._taken = np.empty((0, 5))
        self._bounds = sheet.bounds * scale + outward * BORDER_PX

    def take(self, anchor: QPointF, size: QSizeF, gap: float) -> QRectF:
        """The box that covers least and lies nearest, `gap` or more from the anchor."""
        columns, rows = math.ceil(size.width() / _CELL_PX), math.ceil(size.height() / _CELL_PX)
        reach = round(REACH_PX / _CELL_PX)
        corner = np.array([anchor.x(), anchor.y()]) - np.array([reach + columns, reach + rows]) * _CELL_PX
        total = self._summed_costs(corner, 2 * (reach + columns), 2 * (reach + rows))
        cost = (
            total[rows:, columns:]
            - total[:-rows, columns:]
            - total[rows:, :-columns]
            + total[:-rows, :-columns]
        )
        lefts = corner[0] + np.arange(cost.shape[1]) * _CELL_PX
        tops = corner[1] + np.arange(cost.shape[0])[:, None] * _CELL_PX
        off_x, off_y = (
            np.abs(lefts + size.width() / 2 - anchor.x()),
            np.abs(tops + size.height() / 2 - anchor.y()),
        )
        distance = np.hypot(np.maximum(off_x - size.width() / 2, 0), np.maximum(off_y - size.height() / 2, 0))
        cost += distance + 0.15 * np.minimum(off_x, off_y) + np.where(distance < gap, 1e4, 0)
        left, top, right, bottom = self._bounds
        cost += _OUTSIDE * np.maximum(np.maximum(left - lefts, lefts + size.width() - right), 0)
        cost += _OUTSIDE * np.maximum(np.maximum(top - tops, tops + size.height() - bottom), 0)
        row, column = np.unravel_index(np.argmin(cost), cost.shape)
        box = QRectF(QPointF(round(lefts[column]), round(tops[row, 0])), size)
        edges = [box.left() - 2, box.top() - 2, box.right() + 2, box.bottom() + 2]
        self._taken = np.vstack([self._taken, [*edges, _TAKEN]])
        return box

    def _summed_costs(self, corner: Floats, columns: int, rows: int) -> Floats:
        """A summed-area table of the cost of covering each cell of a window."""
        window = np.concatenate([corner, corner + np.array([columns, rows]) * _CELL_PX])
        near = np.vstack([boxes[overlapping(boxes, window)] for boxes in (self._obstacles, self._taken)])
        cells = np.rint((near[:, :4] - np.tile(corner, 2)) / _CELL_PX).astype(np.int64)
        left, top, right, bottom = np.clip(cells, 0, [columns, rows, columns, rows]).T + 1
        steps = np.zeros((rows + 2, columns + 2))
        for y, x, sign in ((top, left, 1), (top, right, -1), (bottom, left, -1), (bottom, right, 1)):
            np.add.at(steps, (y, x), sign * near[:, 4])
        costs = np.minimum(steps.cumsum(axis=0).cumsum(axis=1)[:-1, :-1], _TAKEN)
        return np.asarray(costs.cumsum(axis=0).cumsum(axis=1))


def _line_boxes(sheet: Sheet) -> Floats:
    """Boxes that hug the lines: a slanting one is cut into short pieces."""
    if sheet.orthogonal:
        return sheet.segment_boxes
    counts = np.clip(np.ceil(lengths(sheet.segments) / 12), 1, 24).astype(np.int64)
    owner = np.repeat(np.arange(len(counts)), counts)
    piece = (np.arange(len(owner)) - (counts.cumsum() - counts)[owner])[:, None]
    start = sheet.segments[owner, :2]
    step = (sheet.segments[owner, 2:] - start) / counts[owner, None]
    return boxes_around(np.hstack([start + piece * step, start + (piece + 1) * step]))
