"""A drawing with some buses where the user has put them."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise, product

from gridreconf.layout.geometry import Box, Geometry, Point
from gridreconf.layout.labelling import (
    obstacles_of,
    place_bus_labels,
    place_switch_labels,
    square,
    switch_point,
)
from gridreconf.layout.obstacles import Obstacles
from gridreconf.layout.tracing import Line, Lines, simplified
from gridreconf.model import Branch, Network

_STUB = 16.0
_NEARBY = 120.0
_BEND_COST = 40.0
_CLASH_COST = 80.0
_PROBE_STEP = 8.0
_MOST_PROBES = 60


def with_moved_buses(network: Network, geometry: Geometry, moved: Mapping[str, Point]) -> Geometry:
    """Each moved bus takes its bar, label and branches with it. Ids that are not buses are ignored."""
    moved = {name: (x, y) for name, (x, y) in moved.items() if geometry.buses.get(name, (x, y)) != (x, y)}
    if not moved:
        return geometry
    lines = Lines({**geometry.buses, **moved}, dict(geometry.branches), dict(geometry.busbars))
    for name in moved.keys() & lines.busbars.keys():
        one, other = (_carried(end, geometry.buses[name], moved[name]) for end in lines.busbars[name])
        lines.busbars[name] = one, other
    touched = [branch for branch in network.branches if branch.from_bus in moved or branch.to_bus in moved]
    old_lines = [lines.branches.pop(branch.id) for branch in touched]
    area = _bounds([*moved.values(), *(point for line in old_lines for point in line)], _NEARBY)
    orthogonal = all(
        a[0] == b[0] or a[1] == b[1] for line in geometry.branches.values() for a, b in pairwise(line)
    )
    obstacles = obstacles_of(_within(lines, area), ())
    for branch, old in zip(touched, old_lines, strict=True):
        start = _carried(old[0], geometry.buses[branch.from_bus], lines.buses[branch.from_bus])
        finish = _carried(old[-1], geometry.buses[branch.to_bus], lines.buses[branch.to_bus])
        if orthogonal:
            starts, finishes = (
                _ports(lines, branch.from_bus, start, old[0]),
                _ports(lines, branch.to_bus, finish, old[-1]),
            )
            line = _best(_routes(old, starts, finishes), obstacles)
        else:
            line = _stretched(old, start, finish)
        lines.branches[branch.id] = line
        obstacles.add_line(line)
    return _relabelled(network, geometry, lines, area)


def _carried(point: Point, old: Point, new: Point) -> Point:
    return point if old == new else (new[0] + (point[0] - old[0]), new[1] + (point[1] - old[1]))


def _stretched(old: Line, start: Point, finish: Point) -> Line:
    """The same shape, turned and scaled to reach new ends."""
    first, last = complex(*old[0]), complex(*old[-1])
    turn = (complex(*finish) - complex(*start)) / (last - first)
    bends = [complex(*start) + (complex(*point) - first) * turn for point in old[1:-1]]
    return (start, *((bend.real, bend.imag) for bend in bends), finish)


def _ports(lines: Lines, bus: str, *wanted: Point) -> list[Point]:
    """The points of the bus, or of its bar, that are nearest to those wanted."""
    (left, top), (right, bottom) = lines.busbars.get(bus, (lines.buses[bus],) * 2)
    return list(dict.fromkeys((min(max(x, left), right), min(max(y, top), bottom)) for x, y in wanted))


def _routes(old: Line, starts: list[Point], finishes: list[Point]) -> Iterator[list[Point]]:
    """Orthogonal lines between the ports: along the old one's middle, or by any side of each bus."""
    for start, finish in product(starts, finishes):
        (x0, y0), (x1, y1) = start, finish
        if len(old) > 3:
            for first, last in product(
                ((x0, old[1][1]), (old[1][0], y0)), ((x1, old[-2][1]), (old[-2][0], y1))
            ):
                yield [start, first, *old[1:-1], last, finish]
        for x in ((x0 + x1) / 2, x0, x1):
            yield [start, (x, y0), (x, y1), finish]
        yield [start, (x0, (y0 + y1) / 2), (x1, (y0 + y1) / 2), finish]
        for one, other in product(_stubs(start), _stubs(finish)):
            yield [start, one, (one[0], other[1]), other, finish]
            yield [start, one, (other[0], one[1]), other, finish]


def _stubs(port: Point) -> list[Point]:
    x, y = port
    return [(x - _STUB, y), (x + _STUB, y), (x, y - _STUB), (x, y + _STUB)]


def _best(routes: Iterable[list[Point]], obstacles: Obstacles) -> Line:
    """The line that is short, straight and clear of others. Clashes are counted only while it can win."""
    costs = {line: _plain_cost(line) for line in map(simplified, routes)}
    ranked = sorted(costs, key=costs.__getitem__)
    best, least = ranked[0], float("inf")
    for line in ranked:
        if costs[line] < least and (cost := costs[line] + _CLASH_COST * _clashes(line, obstacles)) < least:
            best, least = line, cost
    return best


def _plain_cost(line: Line) -> float:
    return sum(abs(x1 - x0) + abs(y1 - y0) + _BEND_COST for (x0, y0), (x1, y1) in pairwise(line))


def _clashes(line: Line, obstacles: Obstacles) -> float:
    """How many steps along the line meet something. Beside a bus that is a shared port, and counts more."""
    count = 0.0
    for (x0, y0), (x1, y1) in pairwise(line):
        length = abs(x1 - x0) + abs(y1 - y0)
        steps = min(int(length / _PROBE_STEP) + 1, _MOST_PROBES)
        for step in range(steps):
            x, y = x0 + (x1 - x0) * (step + 0.5) / steps, y0 + (y1 - y0) * (step + 0.5) / steps
            from_bus = min(abs(x - end[0]) + abs(y - end[1]) for end in (line[0], line[-1]))
            if from_bus > _PROBE_STEP and not obstacles.is_free(square((x, y), _PROBE_STEP - 2)):
                count += 10 if from_bus <= 2 * _PROBE_STEP else 1
    return count


def _relabelled(network: Network, geometry: Geometry, lines: Lines, area: Box) -> Geometry:
    """Labels stay where they are, unless their owner has moved or something now lies on them."""
    switches = {
        name: point if lines.branches[name] is geometry.branches[name] else switch_point(lines.branches[name])
        for name, point in geometry.switches.items()
    }
    near = _within(lines, area)
    obstacles = obstacles_of(near, (switches[name] for name in near.branches))
    labels, switch_labels = dict(geometry.labels), dict(geometry.switch_labels)

    def displaced(
        boxes: dict[str, Box], names: Iterable[str], was: Mapping[str, Point], now: Mapping[str, Point]
    ) -> list[str]:
        found = [n for n in names if was[n] != now[n] or (n in boxes and not obstacles.is_free(boxes[n]))]
        for name in found:
            boxes.pop(name, None)
        for name in boxes.keys() & names:
            obstacles.add_box(boxes[name])
        return found

    buses = displaced(labels, near.buses, geometry.buses, lines.buses)
    labels.update(place_bus_labels({name: lines.buses[name] for name in buses}, obstacles))
    branches = displaced(switch_labels, near.branches, geometry.switches, switches)
    switch_labels.update(place_switch_labels(map(network.branch, branches), switches, obstacles))
    in_order = {name: lines.branches[name] for name in geometry.branches}
    return Geometry(
        lines.buses, in_order, lines.busbars, switches, {n: labels[n] for n in geometry.labels}, switch_labels
    )


def _bounds(points: Iterable[Point], margin: float = 0.0) -> Box:
    xs, ys = zip(*points, strict=True)
    left, top = min(xs) - margin, min(ys) - margin
    return left, top, max(xs) + margin - left, max(ys) + margin - top


def _within(lines: Lines, area: Box) -> Lines:
    """What may reach into the area."""
    left, top, right, bottom = area[0], area[1], area[0] + area[2], area[1] + area[3]

    def reaches(line: Line) -> bool:
        xs, ys = zip(*line, strict=True)
        return min(xs) <= right and max(xs) >= left and min(ys) <= bottom and max(ys) >= top

    return Lines(
        {name: (x, y) for name, (x, y) in lines.buses.items() if left <= x <= right and top <= y <= bottom},
        {name: line for name, line in lines.branches.items() if reaches(line)},
        {name: bar for name, bar in lines.busbars.items() if reaches(bar)},
    )
