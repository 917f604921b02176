"""A drawing with some buses where the user has put them."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import pairwise, product

from gridreconf.layout.connectors import joined, nearest, run_of
from gridreconf.layout.geometry import SWITCH_SIZE, Box, Geometry, Point, Stub
from gridreconf.layout.labelling import (
    obstacles_of,
    place_bus_labels,
    place_switch_labels,
    square,
    switch_point,
)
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
    carry = {name: partial(_carried, old=geometry.buses[name], new=point) for name, point in moved.items()}
    connectors = {
        name: tuple(_carried_stub(stub, carry[stub.bus]) if stub.bus in moved else stub for stub in stubs)
        for name, stubs in geometry.connectors.items()
    }
    lines = Lines(
        {**geometry.buses, **moved},
        {name: line for name, line in geometry.branches.items() if name not in connectors},
        dict(geometry.busbars),
        {(name, stub.bus): stub.route for name, stubs in connectors.items() for stub in stubs},
        dict(geometry.bar_runs),
    )
    labels = dict(geometry.labels)
    for name, move in carry.items():
        labels[name] = _carried_box(labels[name], move)
        if name in lines.busbars:
            lines.busbars[name] = move(lines.busbars[name][0]), move(lines.busbars[name][1])
        if name in lines.bar_runs:
            lines.bar_runs[name] = tuple((move(one), move(other)) for one, other in lines.bar_runs[name])
    attached = [branch for branch in network.branches if branch.from_bus in moved or branch.to_bus in moved]
    touched = [branch for branch in attached if branch.id in lines.branches]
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
    for name, bus in near.stubs:
        stub = connectors[name][connectors[name][0].bus != bus]
        for box in filter(None, (square(stub.switch, SWITCH_SIZE), stub.label, stub.switch_label)):
            obstacles.add_box(box)
    covered = _covered(labels, near.buses, obstacles)
    labels.update(place_bus_labels({name: lines.buses[name] for name in covered}, obstacles))
    covered = _covered(switch_labels, near.branches, obstacles)
    for name in covered:
        del switch_labels[name]
    switch_labels.update(place_switch_labels([*touched, *map(network.branch, covered)], switches, obstacles))
    routes = {**geometry.branches, **lines.branches}
    for branch in attached:
        if stubs := connectors.get(branch.id):
            routes[branch.id], switches[branch.id] = joined(branch, stubs), stubs[0].switch
            if stubs[0].switch_label:
                switch_labels[branch.id] = stubs[0].switch_label
    return Geometry(
        lines.buses, routes, lines.busbars, switches, labels, switch_labels, connectors, lines.bar_runs
    )


def _carried_stub(stub: Stub, move: Callable[[Point], Point]) -> Stub:
    return stub._replace(
        route=tuple(map(move, stub.route)),
        switch=move(stub.switch),
        label=_carried_box(stub.label, move),
        switch_label=stub.switch_label and _carried_box(stub.switch_label, move),
    )


def _carried_box(box: Box, move: Callable[[Point], Point]) -> Box:
    return *move(box[:2]), *box[2:]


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


def _ports(lines: Lines, bus: str, port: Point, old_port: Point) -> list[Point]:
    """The port, and the point of the bus or of that row of its bar that is nearest to the old one."""
    bar = run_of(lines.bar_runs.get(bus, ()), port) or lines.busbars.get(
        bus, (lines.buses[bus], lines.buses[bus])
    )
    return list(dict.fromkeys((nearest(bar, port), nearest(bar, old_port))))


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
        {key: line for key, line in lines.stubs.items() if not tiles.isdisjoint(_tiles(line))},
        lines.bar_runs,
    )


def _tiles(line: Line, margin: int = 0) -> Iterable[tuple[int, ...]]:
    columns, rows = (
        range(int(min(axis) // _TILE) - margin, int(max(axis) // _TILE) + margin + 1)
        for axis in zip(*line, strict=True)
    )
    return product(columns, rows)
