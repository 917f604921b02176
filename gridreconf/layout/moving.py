"""A drawing with some buses where the user has put them."""

from collections.abc import Iterable, Mapping
from itertools import pairwise, product

from gridreconf.layout.geometry import Box, Geometry, Point
from gridreconf.layout.labelling import obstacles_of, place_bus_labels, place_switch_labels, switch_point
from gridreconf.layout.obstacles import Obstacles
from gridreconf.layout.routing import candidates, routed
from gridreconf.layout.tracing import Line, Lines
from gridreconf.model import Branch, Network

_TILE = 400.0


def with_moved_buses(network: Network, geometry: Geometry, moved: Mapping[str, Point]) -> Geometry:
    """Each moved bus takes its bar, label and branches with it. Ids that are not buses are ignored."""
    moved = {name: (x, y) for name, (x, y) in moved.items() if geometry.buses.get(name, (x, y)) != (x, y)}
    if not moved:
        return geometry
    lines = Lines({**geometry.buses, **moved}, dict(geometry.branches), dict(geometry.busbars))
    labels = dict(geometry.labels)
    for name, point in moved.items():
        labels[name] = (*_carried(labels[name][:2], geometry.buses[name], point), *labels[name][2:])
        if name in lines.busbars:
            one, other = (_carried(end, geometry.buses[name], point) for end in lines.busbars[name])
            lines.busbars[name] = one, other
    touched = [branch for branch in network.branches if branch.from_bus in moved or branch.to_bus in moved]
    reach = [(*geometry.branches[b.id], lines.buses[b.from_bus], lines.buses[b.to_bus]) for b in touched]
    near = _near(lines, [*reach, *((point,) for point in moved.values())])
    lines.branches.update(_redrawn(touched, geometry, lines, near))
    near.branches.update((branch.id, lines.branches[branch.id]) for branch in touched)

    switches = {
        **geometry.switches,
        **{branch.id: switch_point(lines.branches[branch.id]) for branch in touched},
    }
    switch_labels = dict(geometry.switch_labels)
    for branch in touched:
        switch_labels.pop(branch.id, None)
    obstacles = obstacles_of(near, (switches[name] for name in near.branches))
    covered = _covered(labels, near.buses, obstacles)
    labels.update(place_bus_labels({name: lines.buses[name] for name in covered}, obstacles))
    covered = _covered(switch_labels, near.branches, obstacles)
    for name in covered:
        del switch_labels[name]
    switch_labels.update(place_switch_labels([*touched, *map(network.branch, covered)], switches, obstacles))
    return Geometry(lines.buses, lines.branches, lines.busbars, switches, labels, switch_labels)


def _carried(point: Point, old: Point, new: Point) -> Point:
    return point if old == new else (new[0] + (point[0] - old[0]), new[1] + (point[1] - old[1]))


def _redrawn(touched: list[Branch], geometry: Geometry, lines: Lines, near: Lines) -> dict[str, Line]:
    """The branches' new lines, which are orthogonal if the whole drawing is."""
    ends = {}
    for branch in touched:
        old = near.branches.pop(branch.id)
        start = _carried(old[0], geometry.buses[branch.from_bus], lines.buses[branch.from_bus])
        finish = _carried(old[-1], geometry.buses[branch.to_bus], lines.buses[branch.to_bus])
        ends[branch] = old, start, finish
    if any(a[0] != b[0] and a[1] != b[1] for line in geometry.branches.values() for a, b in pairwise(line)):
        return {branch.id: _stretched(*line) for branch, line in ends.items()}
    choices = {
        branch.id: candidates(
            old, _ports(lines, branch.from_bus, start, old[0]), _ports(lines, branch.to_bus, finish, old[-1])
        )
        for branch, (old, start, finish) in ends.items()
    }
    return routed(choices, obstacles_of(near, ()))


def _stretched(old: Line, start: Point, finish: Point) -> Line:
    """The same shape, turned and scaled to reach new ends."""
    first, last = complex(*old[0]), complex(*old[-1])
    turn = (complex(*finish) - complex(*start)) / (last - first or 1)
    bends = [complex(*start) + (complex(*point) - first) * turn for point in old[1:-1]]
    return (start, *((bend.real, bend.imag) for bend in bends), finish)


def _ports(lines: Lines, bus: str, *wanted: Point) -> list[Point]:
    """The points of the bus, or of its bar, that are nearest to those wanted."""
    (left, top), (right, bottom) = lines.busbars.get(bus, (lines.buses[bus], lines.buses[bus]))
    return list(dict.fromkeys((min(max(x, left), right), min(max(y, top), bottom)) for x, y in wanted))


def _covered(boxes: Mapping[str, Box], names: Iterable[str], obstacles: Obstacles) -> list[str]:
    """The named labels that something now lies on. The others become obstacles themselves."""
    covered = []
    for name in filter(boxes.__contains__, names):
        if obstacles.is_free(boxes[name]):
            obstacles.add_box(boxes[name])
        else:
            covered.append(name)
    return covered


def _near(lines: Lines, changed: list[Line]) -> Lines:
    """What lies within a tile of any of the changed lines' bounds."""
    tiles = {tile for line in changed for tile in _tiles(line, 1)}
    return Lines(
        {name: (x, y) for name, (x, y) in lines.buses.items() if (x // _TILE, y // _TILE) in tiles},
        {name: line for name, line in lines.branches.items() if not tiles.isdisjoint(_tiles(line))},
        {name: bar for name, bar in lines.busbars.items() if not tiles.isdisjoint(_tiles(bar))},
    )


def _tiles(line: Line, margin: int = 0) -> Iterable[tuple[int, ...]]:
    columns, rows = (
        range(int(min(axis) // _TILE) - margin, int(max(axis) // _TILE) + margin + 1)
        for axis in zip(*line, strict=True)
    )
    return product(columns, rows)
