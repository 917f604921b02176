"""What is already drawn, sorted into cells so that a free place is found quickly."""

from collections.abc import Iterable
from itertools import pairwise
from math import ceil

from gridreconf.layout.geometry import Box, Point

_CELL = 96.0
_LONG_CELL = 64 * _CELL
_LONG_LINE = 8 * _CELL
_LINE_CLEARANCE = 2.0
_MOST_IN_A_CELL = 120

# Left, top, right and bottom; then for a slanting line, its slope.
_Shape = tuple[float, float, float, float, float]


class Obstacles:
    def __init__(self) -> None:
        # By the width and height of their cells. Long lines go in long cells, so that they fill few.
        self._grids: dict[tuple[float, float], dict[tuple[int, int], list[_Shape]]] = {}

    def add_box(self, box: Box) -> None:
        self._add((box[0], box[1], box[0] + box[2], box[1] + box[3], 0.0))

    def add_line(self, line: Iterable[Point], clearance: float = _LINE_CLEARANCE) -> None:
        for one, other in pairwise(line):
            (x0, y0), (x1, y1) = (one, other) if one < other else (other, one)
            if x0 == x1 or y0 == y1:
                self._add((x0 - clearance, y0 - clearance, x1 + clearance, y1 + clearance, 0.0))
                continue
            count = ceil(max(x1 - x0, abs(y1 - y0)) / _CELL)
            dx, dy = (x1 - x0) / count, (y1 - y0) / count
            for step in range(count):
                x, y = x0 + step * dx, y0 + step * dy
                self._add((x, min(y, y + dy), x + dx, max(y, y + dy), dy / dx))

    def is_free(self, box: Box) -> bool:
        """Whether nothing lies in the box. Nothing is free in a cell that is crowded past reading."""
        left, top, right, bottom = box[0], box[1], box[0] + box[2], box[1] + box[3]
        for (width, height), cells in self._grids.items():
            for column in range(int(left // width), int(right // width) + 1):
                for row in range(int(top // height), int(bottom // height) + 1):
                    shapes = cells.get((column, row))
                    if shapes and (len(shapes) > _MOST_IN_A_CELL or _meets(shapes, left, top, right, bottom)):
                        return False
        return True

    def _add(self, shape: _Shape) -> None:
        left, top, right, bottom, _ = shape
        width = _LONG_CELL if right - left > _LONG_LINE else _CELL
        height = _LONG_CELL if bottom - top > _LONG_LINE else _CELL
        cells = self._grids.setdefault((width, height), {})
        for column in range(int(left // width), int(right // width) + 1):
            for row in range(int(top // height), int(bottom // height) + 1):
                cells.setdefault((column, row), []).append(shape)


def _meets(shapes: list[_Shape], left: float, top: float, right: float, bottom: float) -> bool:
    for x0, y0, x1, y1, slope in shapes:
        if x0 < right and left < x1 and y0 < bottom and top < y1:
            if not slope:
                return True
            start = y0 if slope > 0 else y1
            heights = start + (left - x0) * slope, start + (right - x0) * slope
            if min(heights) < bottom and top < max(heights):
                return True
    return False
