"""Places for switch symbols and for the ids of buses and branches."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from math import dist

from gridreconf.layout.geometry import (
    BUS_RADIUS,
    LABEL_CHARACTER_WIDTH,
    LABEL_HEIGHT,
    Box,
    Point,
)
from gridreconf.layout.obstacles import Obstacles
from gridreconf.layout.tracing import Line, Lines
from gridreconf.model import Branch, Network

# From the centre of a bus or a switch to the near side of a label beside it, and above or below it.
BESIDE = 9.0
ABOVE = 7.0
_BAR_CLEARANCE = 4.0
_SWITCH_ROOM = 12.0
_LONG_TIE = 2500.0
_MOST_SWITCH_TRIES = 40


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
        obstacles.add_box(square(point, _SWITCH_ROOM))
    return obstacles


def switch_point(line: Line) -> Point:
    """The middle of the line's longest stretch."""
    (x0, y0), (x1, y1) = line if len(line) == 2 else max(pairwise(line), key=lambda ends: dist(*ends))
    return (x0 + x1) / 2, (y0 + y1) / 2


def clear_switch_point(line: Line, obstacles: Obstacles) -> Point:
    """A point that no other line passes near: mid-way if possible, but near the start of a long tie."""
    stretches = list(pairwise(line))
    is_long = sum(dist(*stretch) for stretch in stretches) > _LONG_TIE
    for (x0, y0), (x1, y1) in stretches if is_long else sorted(stretches, key=lambda ends: -dist(*ends)):
        length = dist((x0, y0), (x1, y1))
        aim = min(length / 2, 3 * _SWITCH_ROOM) if is_long else length / 2
        for step in range(_MOST_SWITCH_TRIES):
            along = aim + (-1) ** step * ((step + 1) // 2) * _SWITCH_ROOM * 2 / 3
            x, y = x0 + along * (x1 - x0) / length, y0 + along * (y1 - y0) / length
            flanks = [(x + side, y - 9, 3, 18) if x0 == x1 else (x - 9, y + side, 18, 3) for side in (-6, 3)]
            if _SWITCH_ROOM <= along <= length - _SWITCH_ROOM and all(map(obstacles.is_free, flanks)):
                obstacles.add_box(square((x, y), _SWITCH_ROOM))
                return x, y
    return switch_point(line)


def port_labels(network: Network, lines: Lines) -> dict[str, Box]:
    """Each bus's id where the one-line layout leaves room: to its right, above it, or else between."""
    rightward, upward, leftward = set(), set(), set()
    for branch in network.branches:
        line = lines.branches[branch.id]
        for bus, port, following in (
            (branch.from_bus, line[0], line[1]),
            (branch.to_bus, line[-1], line[-2]),
        ):
            if following[0] > port[0]:
                rightward.add(bus)
            elif following[1] < port[1]:
                upward.add(bus)
            elif following[0] < port[0]:
                leftward.add(bus)
    labels = {}
    for name, (x, y) in lines.buses.items():
        width = label_width(name)
        above = x - width / 2, y - ABOVE - LABEL_HEIGHT
        if name not in lines.busbars:
            corner = (x + BESIDE - 1, y - LABEL_HEIGHT / 2) if name not in rightward else above
            is_hemmed = name in rightward and name in upward
        elif lines.busbars[name][0][1] == lines.busbars[name][1][1]:
            corner, is_hemmed = above, name in upward
        else:
            corner, is_hemmed = (x - BESIDE - width, y - LABEL_HEIGHT / 2), name in leftward
        labels[name] = _between((x, y), width) if is_hemmed else (*corner, width, LABEL_HEIGHT)
    return labels


def _between(point: Point, width: float) -> Box:
    return point[0] + BESIDE - 1, point[1] - ABOVE - LABEL_HEIGHT, width, LABEL_HEIGHT


def place_bus_labels(buses: Mapping[str, Point], obstacles: Obstacles) -> dict[str, Box]:
    """A free box round each bus if there is one, and otherwise the one above and to the right."""
    labels = {}
    for name, point in buses.items():
        usual = _between(point, label_width(name))
        labels[name] = next(filter(obstacles.is_free, _round(point, usual[2])), usual)
        obstacles.add_box(spaced(labels[name]))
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
                obstacles.add_box(spaced(box))
                break
    return labels


def spaced(box: Box) -> Box:
    """With room at each end, so that two numbers do not read as one."""
    return box[0] - 3, box[1], box[2] + 6, box[3]


def _round(point: Point, width: float) -> Iterator[Box]:
    x, y = point
    left, centre, right = x - BESIDE - width, x - width / 2, x + BESIDE
    above, middle, below = y - ABOVE - LABEL_HEIGHT, y - LABEL_HEIGHT / 2, y + ABOVE
    for corner in (
        (left, middle),
        (centre, below),
        (centre, above),
        (right, middle),
        *((centre + shift, top) for shift in (-4, 4, -8, 8, -12, 12) for top in (below, above)),
        (right, middle - 4),
        (left, middle + 4),
        (left, above),
        (right, below),
        (left, below),
        (right, above),
    ):
        yield *corner, width, LABEL_HEIGHT
