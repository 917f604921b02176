"""What is already drawn, sorted into square cells so that a free place is found quickly."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from math import ceil

from gridreconf.layout.geometry import Box, Point

_CELL = 96.0
_LINE_CLEARANCE = 2.0
_MOST_IN_A_CELL = 120

# Left, top, right and bottom; then for a slanting line, its slope.
_Shape = tuple[float, float, float, float, float]


class Obstacles:
    def __init__(self) -> None:
        self._cells: defaultdict[tuple[int, int], list[_Shape]] = defaultdict(list)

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
        for column in range(int(left // _CELL), int(right // _CELL) + 1):
            for row in range(int(top // _CELL), int(bottom // _CELL) + 1):
                shapes = self._cells.get((column, row), ())
                if len(shapes) > _MOST_IN_A_CELL:
                    return False
                for x0, y0, x1, y1, slope in shapes:
                    if x0 < right and left < x1 and y0 < bottom and top < y1:
                        if not slope:
                            return False
                        start = y0 if slope > 0 else y1
                        heights = start + (left - x0) * slope, start + (right - x0) * slope
                        if min(heights) < bottom and top < max(heights):
                            return False
        return True

    def _add(self, shape: _Shape) -> None:
        for column in range(int(shape[0] // _CELL), int(shape[2] // _CELL) + 1):
            for row in range(int(shape[1] // _CELL), int(shape[3] // _CELL) + 1):
                self._cells[column, row].append(shape)
