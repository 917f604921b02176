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
_ARROW_WIDTH = 14.0
_LONGEST_ID_ON_A_STUB = 8


def label_width(text: str) -> float:
    return LABEL_CHARACTER_WIDTH * len(text)


def stub_label_width(network: Network) -> float:
    """Room for an arrow, a letter and the id of whichever bus heads the feeder beyond."""
    longest = max(len(bus.id) for bus in network.buses)
    return _ARROW_WIDTH + LABEL_CHARACTER_WIDTH * (1 + min(longest, _LONGEST_ID_ON_A_STUB))


def square(centre: Point, size: float) -> Box:
    return centre[0] - size / 2, centre[1] - size / 2, size, size


def obstacles_of(lines: Lines, switches: Iterable[Point]) -> Obstacles:
    obstacles = Obstacles()
    for line in (*lines.branches.values(), *lines.stubs.values()):
        obstacles.add_line(line)
    for bar in lines.bars():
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


def port_labels(network: Network, lines: Lines) -> dict[str, Box]:
    """Each bus's id where the one-line layout leaves room: to its right, above it, or else between."""
    rightward, upward, leftward = set(), set(), set()
    leaving = [(bus, line[0], line[1]) for (_, bus), line in lines.stubs.items()]
    for name, line in lines.branches.items():
        branch = network.branch(name)
        leaving += (branch.from_bus, line[0], line[1]), (branch.to_bus, line[-1], line[-2])
    for bus, port, following in leaving:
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
    names = [branch.id for branch in sorted(branches, key=lambda branch: branch.closed)]
    return {name: box for name in names if (box := place_switch_label(name, switches[name], obstacles))}


def place_switch_label(name: str, switch: Point, obstacles: Obstacles) -> Box | None:
    """Take a free box beside the switch, if there is one."""
    for box in _round(switch, label_width(name)):
        if obstacles.is_free(box):
            obstacles.add_box(spaced(box))
            return box
    return None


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
