"""Plane geometry on arrays. A segment is x1, y1, x2, y2 and a box is left, top, right, bottom."""

import numpy as np

from gridreconf.powerflow.result import Flags, Floats, Indices


def boxes_around(segments: Floats) -> Floats:
    starts, ends = segments[:, :2], segments[:, 2:]
    return np.concatenate([np.minimum(starts, ends), np.maximum(starts, ends)], axis=1)


def lengths(segments: Floats) -> Floats:
    return np.asarray(np.hypot(*(segments[:, 2:] - segments[:, :2]).T))


def directions(segments: Floats) -> Floats:
    """Unit vectors; a segment of no length points right."""
    length = lengths(segments)[:, None]
    return np.where(length > 0, (segments[:, 2:] - segments[:, :2]) / np.maximum(length, 1e-12), (1.0, 0.0))


def merged(segments: Floats) -> Floats:
    """The same ink in fewer segments: level and upright ones that touch in line are joined."""
    boxes = boxes_around(segments)
    level, upright = boxes[:, 1] == boxes[:, 3], boxes[:, 0] == boxes[:, 2]
    swap = [1, 0, 3, 2]
    columns = _joined_rows(boxes[upright & ~level][:, swap])[:, swap]
    return np.vstack([segments[~(level | upright)], _joined_rows(boxes[level]), columns])


def _joined_rows(lines: Floats) -> Floats:
    if not len(lines):
        return lines
    lines = lines[np.lexsort((lines[:, 0], lines[:, 1]))]
    # Laying the rows end to end lets one running maximum serve them all.
    shift = np.cumsum(np.diff(lines[:, 1], prepend=lines[0, 1]) != 0) * (np.ptp(lines[:, ::2]) + 1)
    reached = np.maximum.accumulate(lines[:, 2] + shift)
    starts = np.flatnonzero(np.append(True, (lines[:, 0] + shift)[1:] > reached[:-1]))
    return np.asarray(np.c_[lines[starts, :2], np.maximum.reduceat(lines[:, 2], starts), lines[starts, 3]])


def pieces(counts: Indices) -> tuple[Indices, Indices]:
    """For things cut into so many pieces each: whose each piece is, and its number from 0."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (counts.cumsum() - counts)[owner]


def distances_to(segments: Floats, point: Floats) -> Floats:
    start, along = segments[:, :2], segments[:, 2:] - segments[:, :2]
    share = ((point - start) * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-12)
    return np.asarray(np.hypot(*(start + np.clip(share, 0, 1)[:, None] * along - point).T))


def squares_of(points: Floats, side: float) -> Floats:
    """A number for each point, shared by those in one square of a grid."""
    squares = np.floor(points / side)
    return np.asarray(squares[:, 0] * 2**26 + squares[:, 1])


def middle_of(points: Floats) -> Floats:
    """The one of some points that lies nearest their mean."""
    return np.asarray(points[np.argmin(np.abs(points - points.mean(axis=0)).sum(axis=1))])


def colliding(boxes: Floats) -> tuple[Indices, Indices]:
    """Every pair of boxes that overlap, as the earlier of each pair and the later."""
    order = np.argsort(boxes[:, 1], kind="stable")
    below = np.searchsorted(boxes[order, 1], boxes[order, 3]) - np.arange(len(boxes)) - 1
    upper, step = pieces(np.maximum(below, 0))
    one, other = order[upper], order[upper + step + 1]
    meet = (boxes[one, 0] < boxes[other, 2]) & (boxes[other, 0] < boxes[one, 2])
    return np.minimum(one, other)[meet], np.maximum(one, other)[meet]


def overlapping(shapes: Floats, box: Floats) -> Flags:
    """Which points, or which boxes (further columns are ignored), touch a box."""
    far = 0 if shapes.shape[1] == 2 else 2
    across = (shapes[:, far] >= box[0]) & (shapes[:, 0] <= box[2])
    return np.asarray(across & (shapes[:, far + 1] >= box[1]) & (shapes[:, 1] <= box[3]))
