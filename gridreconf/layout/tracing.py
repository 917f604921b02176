"""From a placed tree to the lines of a drawing."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from gridreconf.layout.geometry import Point, Segment
from gridreconf.layout.tree import LEFT, NONE, Tree
from gridreconf.model import Network

BAR_OVERHANG = 8.0
BUSBAR_OVERHANG = 16.0
_TIE_ROW = 24.0

Line = tuple[Point, ...]


@dataclass(frozen=True)
class Lines:
    """A drawing before its switches and labels, by id.

    `stubs` are by branch and bus, and run from the bus to the middle of their label.
    """

    buses: dict[str, Point] = field(default_factory=dict)
    branches: dict[str, Line] = field(default_factory=dict)
    busbars: dict[str, Segment] = field(default_factory=dict)
    stubs: dict[tuple[str, str], Line] = field(default_factory=dict)
    bar_runs: dict[str, tuple[Segment, ...]] = field(default_factory=dict)

    def bars(self) -> Iterator[Segment]:
        yield from self.busbars.values()
        for runs in self.bar_runs.values():
            yield from runs

    def points(self) -> Iterator[Point]:
        yield from self.buses.values()
        for line in (*self.branches.values(), *self.stubs.values(), *self.bars()):
            yield from line

    def bounds(self) -> Segment:
        """The top left and bottom right corners."""
        xs, ys = zip(*self.points(), strict=True)
        return (min(xs), min(ys)), (max(xs), max(ys))

    def mapped(self, move: Callable[[Point], Point]) -> "Lines":
        """The drawing with every point moved."""
        return Lines(
            {name: move(point) for name, point in self.buses.items()},
            {name: tuple(map(move, line)) for name, line in self.branches.items()},
            {name: (move(one), move(other)) for name, (one, other) in self.busbars.items()},
            {key: tuple(map(move, line)) for key, line in self.stubs.items()},
            {name: tuple((move(a), move(b)) for a, b in runs) for name, runs in self.bar_runs.items()},
        )

    def shifted(self, across: float, down: float) -> "Lines":
        return self.mapped(lambda point: (point[0] + across, point[1] + down))

    def transposed(self) -> "Lines":
        return self.mapped(lambda point: (point[1], point[0]))

    def update(self, other: "Lines") -> None:
        self.buses.update(other.buses)
        self.branches.update(other.branches)
        self.busbars.update(other.busbars)
        self.stubs.update(other.stubs)
        self.bar_runs.update(other.bar_runs)


def trace(
    network: Network, tree: Tree, x: list[float], row: list[int], row_height: float, first_row_height: float
) -> Lines:
    """Rows that hold only ties lie closer together than rows of buses."""
    with_buses = {row[node] for node, mate in enumerate(tree.mate) if mate == NONE and node != tree.root}
    heights = [row_height if {r, r - 1} & with_buses else _TIE_ROW for r in range(max(row) + 1)]
    # Row 0 is the undrawn root's and row 1 the substations'.
    heights[2:3] = [first_row_height]
    levels = list(accumulate(heights))
    points = _spread(tree, [(x[node], levels[row[node]]) for node in range(len(x))])
    bars = {bus: bar for bus in range(tree.root) if (bar := _bar(tree, bus, points))}
    names = [network.buses[bus].id for bus in tree.bus]
    lines = Lines(busbars={names[node]: bar for node, bar in bars.items()})
    for node, index in enumerate(tree.branch):
        if index == NONE or tree.mate[node] > node:
            continue
        branch, start = network.branches[index], names[tree.parent[node]]
        line = _from_parent(tree, node, points, bars)
        if tree.mate[node] != NONE:
            line += _from_parent(tree, tree.mate[node], points, bars)[::-1]
        elif node > tree.root:
            lines.stubs[branch.id, start] = simplified(line)
            continue
        lines.branches[branch.id] = simplified(line if branch.from_bus == start else line[::-1])
    for bus in tree.busbars.intersection(tree.kids[tree.root]):
        points[bus] = _between_feeders([points[kid][0] for kid in tree.kids[bus] or [bus]]), points[bus][1]
    lines.buses.update(zip(names, points, strict=False))
    return lines


def _spread(tree: Tree, points: list[Point]) -> list[Point]:
    """Buses with only a plumb line in and out share its length evenly."""

    def is_plain(node: int) -> bool:
        if node >= tree.root or len(tree.kids[node]) != 1 or tree.sides[node] or node in tree.busbars:
            return False
        return tree.parent[node] != tree.root and points[tree.parent[node]][1] < points[node][1]

    plain = [is_plain(node) for node in range(len(points))]
    for node in range(tree.root):
        if plain[node] and not plain[tree.parent[node]]:
            chain = [node]
            while plain[chain[-1]]:
                chain.append(tree.kids[chain[-1]][0])
            top = points[tree.parent[node]][1]
            step = (points[chain[-1]][1] - top) / len(chain)
            for index, bus in enumerate(chain[:-1], 1):
                points[bus] = points[bus][0], top + 2 * round(index * step / 2)
    return points


def _between_feeders(ports: list[float]) -> float:
    """The middle of a wide gap near the middle of a busbar, where its id has room."""
    middle = (ports[0] + ports[-1]) / 2
    gaps = list(pairwise(ports)) or [(middle, middle)]
    return sum(max(gaps, key=lambda gap: gap[1] - gap[0] - abs(sum(gap) / 2 - middle) / 4)) / 2


def _bar(tree: Tree, bus: int, points: list[Point]) -> Segment | None:
    kids, sides = tree.kids[bus], tree.sides[bus]
    if len(kids) - sides.bit_count() < 2 and bus not in tree.busbars:
        return None
    hanging = kids[sides & LEFT : len(kids) - (sides >> 1)] or [bus]
    overhang, y = BUSBAR_OVERHANG if bus in tree.busbars else BAR_OVERHANG, points[bus][1]
    return (points[hanging[0]][0] - overhang, y), (points[hanging[-1]][0] + overhang, y)


def _from_parent(tree: Tree, node: int, points: list[Point], bars: dict[int, Segment]) -> list[Point]:
    """Level, then plumb. A line that leaves a bar, or arrives level with one, stops at its port."""
    parent = tree.parent[node]
    (start_x, start_y), (x, y) = points[parent], points[node]
    if y == start_y and tree.mate[node] != NONE:
        x = points[tree.mate[node]][0]
        return [(_nearest(bars, parent, start_x, x), y)]
    port = _nearest(bars, parent, start_x, x), start_y
    if y == start_y:
        return [port, (_nearest(bars, node, x, start_x), y)]
    return [port, (x, start_y), (x, y)]


def _nearest(bars: dict[int, Segment], node: int, own_x: float, x: float) -> float:
    return min(max(x, bars[node][0][0]), bars[node][1][0]) if node in bars else own_x


def simplified(line: list[Point]) -> Line:
    """The line with no point repeated, and none in the middle of a level or plumb stretch."""
    kept = [line[0]]
    for last, point in pairwise(line):
        if point == last:
            continue
        if len(kept) > 1 and (kept[-2][0] == last[0] == point[0] or kept[-2][1] == last[1] == point[1]):
            kept[-1] = point
        else:
            kept.append(point)
    return tuple(kept) if len(kept) > 1 else (line[0], line[0])
