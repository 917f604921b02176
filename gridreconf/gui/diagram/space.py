"""Finds free room on the diagram for a card or a tag."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF

from gridreconf.gui.diagram.canvas import LABELS_FROM, symbol_size
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.shapes import boxes_around, lengths, overlapping, pieces
from gridreconf.gui.diagram.sheet import DiagramSheet
from gridreconf.powerflow.result import Floats, Indices

_CELL_PX = 3.0
# What covering one cell costs, in pixels of distance from the anchor.
_LINE, _SYMBOL, _TAKEN, _OUTSIDE = 25.0, 40.0, 100.0, 1e5
_CROSSING, _SHORTLIST = 0.16, 1000
# Fitting leaves at least this much room around the drawing.
BORDER_PX = 14.0


class Space:
    """The room left at one scale, in pixels."""

    def __init__(self, picture: Picture, scale: float, view: QSizeF) -> None:
        sheet, size = picture.sheet, symbol_size(scale)
        ringed = (
            picture.changed
            | picture.locked
            | picture.marked
            | picture.failed
            | picture.faulted
            | picture.isolating
        )
        named = (~picture.closed | picture.changed | picture.lit) & ~picture.tagged(scale)
        labels = np.vstack([sheet.labels, sheet.switch_labels[named[sheet.switch_branch]]])
        parts = [
            (_line_boxes(sheet), 3.0, _LINE),
            *(
                (boxes_around(band), 8 * size, _LINE / 10)
                for _, band, _ in picture.islands
                if sheet.orthogonal
            ),
            (boxes_around(sheet.bars), 4 * size, _SYMBOL),
            (np.tile(np.vstack([sheet.buses, sheet.switches]), 2), 7 * size, _SYMBOL),
            (np.tile(sheet.switches_of(ringed), 2), 13 * max(size, 0.75), _SYMBOL),
            (sheet.stubs.labels, 2.0, _SYMBOL),
            (labels if scale >= LABELS_FROM else labels[:0], 1.0, _SYMBOL),
        ]
        outward = np.array([-1, -1, 1, 1])
        self._obstacles = np.vstack(
            [
                np.c_[boxes * scale + outward * margin, np.full(len(boxes), cost)]
                for boxes, margin, cost in parts
            ]
        )
        self._obstacles = self._obstacles[np.isfinite(self._obstacles[:, 0])]
        self._precious = self._obstacles[self._obstacles[:, 4] >= _SYMBOL]
        self._taken = np.empty((0, 5))
        spare = np.array([view.width(), view.height()]) - (sheet.bounds[2:] - sheet.bounds[:2]) * scale
        self._bounds = sheet.bounds * scale + outward * np.tile(np.maximum(spare / 2 - 2, BORDER_PX), 2)

    def is_free(self, box: QRectF) -> bool:
        edges = np.array(box.getCoords())
        inside = (edges[:2] >= self._bounds[:2]).all() and (edges[2:] <= self._bounds[2:]).all()
        return bool(inside) and not any(
            overlapping(boxes, edges).any() for boxes in (self._obstacles, self._taken)
        )

    def hides_nothing(self, box: QRectF) -> bool:
        """Whether it keeps off every symbol, id and note. It may touch a line."""
        inner = np.array(box.adjusted(3, 3, -3, -3).getCoords())
        return not any(overlapping(boxes, inner).any() for boxes in (self._precious, self._taken))

    def best(self, anchor: QPointF, size: QSizeF, gap: float, reach: float) -> tuple[float, QRectF]:
        """The cost and place of the box that covers least, lies nearest, and has the clearest leader."""
        extent, point = np.array([size.width(), size.height()]), np.array([anchor.x(), anchor.y()])
        cells = np.ceil(extent / _CELL_PX).astype(np.int64)
        half = cells + round(reach / _CELL_PX)
        corner = point - half * _CELL_PX
        costs = self._cell_costs(corner, *(2 * half).tolist())
        cost = _window_sums(costs, *cells.tolist())
        lefts, tops = (corner[axis] + np.arange(cost.shape[1 - axis]) * _CELL_PX for axis in (0, 1))
        (gap_x, cost_x), (gap_y, cost_y) = (
            self._along(axis, starts, extent[axis], point[axis]) for axis, starts in enumerate((lefts, tops))
        )
        distance = np.sqrt(gap_x**2 + gap_y[:, None] ** 2)
        cost += distance + cost_x + cost_y[:, None] + (distance < gap) * 1e4
        last = min(_SHORTLIST, cost.size // 12)
        rows, columns = np.unravel_index(np.argpartition(cost, last, axis=None)[: last + 1], cost.shape)
        leaders = np.stack([gap_x[columns], gap_y[rows]], axis=1)
        totals = cost[rows, columns] + _leader_costs(costs, half, leaders, gap)
        best = int(totals.argmin())
        return float(totals[best]), QRectF(
            QPointF(round(lefts[columns[best]]), round(tops[rows[best]])), size
        )

    def _along(self, axis: int, starts: Floats, length: float, anchor: float) -> tuple[Floats, Floats]:
        """On one axis: from the anchor to each box, and the cost of lying off centre or off the drawing."""
        outside = np.maximum(self._bounds[axis] - starts, starts + length - self._bounds[axis + 2])
        cost = 0.1 * np.abs(starts + length / 2 - anchor) + _OUTSIDE * np.maximum(outside, 0)
        return np.clip(anchor, starts, starts + length) - anchor, cost

    def take(self, box: QRectF) -> None:
        edges = [box.left() - 2, box.top() - 2, box.right() + 2, box.bottom() + 2]
        self._taken = np.vstack([self._taken, [*edges, _TAKEN]])

    def _cell_costs(self, corner: Floats, columns: int, rows: int) -> Floats:
        """The cost of covering each cell of a window, after a first row and column of zeros."""
        window = np.concatenate([corner, corner + np.array([columns, rows]) * _CELL_PX])
        near = np.vstack([boxes[overlapping(boxes, window)] for boxes in (self._obstacles, self._taken)])
        cells = np.rint((near[:, :4] - np.tile(corner, 2)) / _CELL_PX).astype(np.int64)
        left, top, right, bottom = np.clip(cells, 0, [columns, rows, columns, rows]).T + 1
        corners = np.concatenate([top, top, bottom, bottom]) * (columns + 2) + np.concatenate(
            [left, right, left, right]
        )
        signed = np.outer([1, -1, -1, 1], near[:, 4]).ravel()
        steps = np.bincount(corners, signed, (rows + 2) * (columns + 2)).reshape(rows + 2, -1)
        return np.asarray(np.minimum(steps.cumsum(axis=0).cumsum(axis=1)[:-1, :-1], _TAKEN))


def _window_sums(costs: Floats, columns: int, rows: int) -> Floats:
    """The sum over a block of that size at every place, from a summed-area table."""
    total = costs.cumsum(axis=0).cumsum(axis=1)
    strips = total[rows:] - total[:-rows]
    return np.asarray(strips[:, columns:] - strips[:, :-columns])


def _leader_costs(costs: Floats, anchor_cell: Indices, leaders: Floats, gap: float) -> Floats:
    """What each leader passes over, once it is clear of its anchor."""
    shares = np.linspace(0.1, 1, 10)
    reached = np.hypot(*leaders.T)[:, None] * shares
    columns, rows = (
        np.floor(leaders.T[..., None] * (shares / _CELL_PX)).astype(np.int64) + anchor_cell[:, None, None] + 1
    )
    crossed = costs.take(rows * costs.shape[1] + columns) * (reached > gap)
    return np.asarray(crossed.mean(axis=1) * reached[:, -1] * _CROSSING)


def _line_boxes(sheet: DiagramSheet) -> Floats:
    """Boxes that hug the lines: a slanting one is cut into short pieces."""
    if sheet.orthogonal:
        return sheet.segment_boxes
    counts = np.clip(np.ceil(lengths(sheet.segments) / 12), 1, 24).astype(np.int64)
    owner, number = pieces(counts)
    piece = number[:, None]
    start = sheet.segments[owner, :2]
    step = (sheet.segments[owner, 2:] - start) / counts[owner, None]
    return boxes_around(np.hstack([start + piece * step, start + (piece + 1) * step]))
