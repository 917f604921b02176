"""Places for switch symbols and for the ids of buses and branches."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

from gridreconf.layout.geometry import (
    BUS_RADIUS,
    LABEL_CHARACTER_WIDTH,
    LABEL_HEIGHT,
    SWITCH_SIZE,
    Box,
    Point,
)
from gridreconf.layout.obstacles import Obstacles
from gridreconf.layout.tracing import Line, Lines
from gridreconf.model import Branch

# From a line to the near side of a label that stands beside it, and above or below it.
BESIDE = SWITCH_SIZE / 2 + 2.5
ABOVE = SWITCH_SIZE / 2 + 0.5
_BAR_CLEARANCE = 4.0


def label_width(text: str) -> float:
    return LABEL_CHARACTER_WIDTH * len(text)


def square(centre: Point, size: float) -> Box:
    return centre[0] - size / 2, centre[1] - size / 2, size, size


def obstacles_of(lines: Lines, switches: Iterable[Point]) -> Obstacles:
    obstacles = Obstacles()
    for line in lines.branches.values():
        obstacles.add_line(line)
    for bar in lines.busbars.values():
        obstacles.add_line(bar, _BAR_CLEARANCE)
    for point in lines.buses.values():
        obstacles.add_box(square(point, 2 * BUS_RADIUS + 1))
    for point in switches:
        obstacles.add_box(square(point, SWITCH_SIZE))
    return obstacles


def switch_point(line: Line) -> Point:
    """The middle of the line's longest stretch."""
    (x0, y0), (x1, y1) = max(pairwise(line), key=lambda s: abs(s[0][0] - s[1][0]) + abs(s[0][1] - s[1][1]))
    return (x0 + x1) / 2, (y0 + y1) / 2


def usual_label(name: str, point: Point) -> Box:
    """Above the bus and to its right, where the one-line layout leaves room."""
    return point[0] + BESIDE - 1, point[1] - ABOVE - LABEL_HEIGHT, label_width(name), LABEL_HEIGHT


def place_bus_labels(buses: Mapping[str, Point], obstacles: Obstacles) -> dict[str, Box]:
    """A free box round each bus if there is one, and otherwise the usual one."""
    labels = {}
    for name, point in buses.items():
        usual = usual_label(name, point)
        labels[name] = next(filter(obstacles.is_free, _round(point, usual[2], first=usual)), usual)
        obstacles.add_box(_spaced(labels[name]))
    return labels


def place_switch_labels(
    branches: Iterable[Branch], switches: Mapping[str, Point], obstacles: Obstacles
) -> dict[str, Box]:
    """A free box beside each switch that has one. Those normally open have first choice."""
    labels = {}
    for name in [branch.id for branch in sorted(branches, key=lambda branch: branch.closed)]:
        for box in _round(switches[name], label_width(name)):
            if obstacles.is_free(box):
                labels[name] = box
                obstacles.add_box(_spaced(box))
                break
    return labels


def _spaced(box: Box) -> Box:
    """With room at each end, so that two numbers do not read as one."""
    return box[0] - 3, box[1], box[2] + 6, box[3]


def _round(point: Point, width: float, first: Box | None = None) -> Iterator[Box]:
    if first:
        yield first
    x, y = point
    left, centre, right = x - BESIDE - width, x - width / 2, x + BESIDE
    above, middle, below = y - ABOVE - LABEL_HEIGHT, y - LABEL_HEIGHT / 2, y + ABOVE
    for corner in (
        (left, middle),
        (centre, below),
        (centre, above),
        (right, middle),
        *((centre + shift, top) for shift in (-5, 5, -10, 10) for top in (below, above)),
        (right, middle - 4),
        (left, above),
        (right, below),
        (left, below),
        (right, above),
    ):
        yield *corner, width, LABEL_HEIGHT
