"""From a placed tree to the lines of a drawing."""

from dataclasses import dataclass
from itertools import accumulate, pairwise

from gridreconf.layout.geometry import Point
from gridreconf.layout.tree import LEFT, NONE, Tree
from gridreconf.model import Network

BAR_OVERHANG = 8.0
BUSBAR_OVERHANG = 16.0
_TIE_ROW = 24.0
TRACK = 14.0

Line = tuple[Point, ...]


@dataclass(frozen=True)
class Lines:
    """A drawing before its switches and labels, by id."""

    buses: dict[str, Point]
    branches: dict[str, Line]
    busbars: dict[str, tuple[Point, Point]]


def trace(
    network: Network, tree: Tree, x: list[float], row: list[int], row_height: float, first_row_height: float
) -> Lines:
    """Rows that hold only ties lie closer together than rows of buses."""
    with_buses = set(row[: tree.root])
    tracks = {row[end] for end in tree.loose}
    heights = [
        row_height if r in with_buses or r - 1 in with_buses else TRACK if r in tracks else _TIE_ROW
        for r in range(max(row) + 1)
    ]
    # Row 0 is the undrawn root's and row 1 the substations'.
    heights[2:3] = [first_row_height]
    levels = list(accumulate(heights))
    points = _spread(tree, [(x[node], levels[row[node]]) for node in range(len(x))])
    bars = {bus: bar for bus in range(tree.root) if (bar := _bar(tree, bus, points))}
    pieces: list[dict[int, list[tuple[int, list[Point]]]]] = [{} for _ in network.branches]
    for node, branch in enumerate(tree.branch):
        if branch == NONE or tree.mate[node] > node:
            continue
        start, finish, line = tree.parent[node], node, _from_parent(tree, node, points, bars)
        if (mate := tree.mate[node]) != NONE:
            finish, line = tree.parent[mate], line + _from_parent(tree, mate, points, bars)[::-1]
        pieces[branch].setdefault(start, []).append((finish, line))
        pieces[branch].setdefault(finish, []).append((start, line[::-1]))
    for bus in tree.busbars.intersection(tree.kids[tree.root]):
        points[bus] = _between_feeders([points[kid][0] for kid in tree.kids[bus] or [bus]]), points[bus][1]
    return Lines(
        {bus.id: point for bus, point in zip(network.buses, points, strict=False)},
        {
            branch.id: _chained(parts, network.bus_index[branch.from_bus])
            for branch, parts in zip(network.branches, pieces, strict=True)
        },
        {network.buses[bus].id: bar for bus, bar in bars.items()},
    )


def _spread(tree: Tree, points: list[Point]) -> list[Point]:
    """Buses with only a plumb line in and out share its length evenly, but keep out of the tracks."""

    def is_plain(node: int) -> bool:
        if node >= tree.root or len(tree.kids[node]) != 1 or tree.sides[node] or node in tree.busbars:
            return False
        if tree.parent[node] == tree.root or tree.kids[node][0] in tree.loose:
            return False
        return points[tree.parent[node]][1] < points[node][1]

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


def _bar(tree: Tree, bus: int, points: list[Point]) -> tuple[Point, Point] | None:
    kids, sides = tree.kids[bus], tree.sides[bus]
    if len(kids) - sides.bit_count() < 2 and bus not in tree.busbars:
        return None
    hanging = kids[sides & LEFT : len(kids) - (sides >> 1)] or [bus]
    overhang, y = BUSBAR_OVERHANG if bus in tree.busbars else BAR_OVERHANG, points[bus][1]
    return (points[hanging[0]][0] - overhang, y), (points[hanging[-1]][0] + overhang, y)


def _from_parent(
    tree: Tree, node: int, points: list[Point], bars: dict[int, tuple[Point, Point]]
) -> list[Point]:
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


def _nearest(bars: dict[int, tuple[Point, Point]], node: int, own_x: float, x: float) -> float:
    return min(max(x, bars[node][0][0]), bars[node][1][0]) if node in bars else own_x


def _chained(pieces: dict[int, list[tuple[int, list[Point]]]], start: int) -> Line:
    """One branch's pieces, which its crossings part, as one line from `start`."""
    node, line = pieces[start][0]
    while len(pieces[node]) == 2:
        following, more = pieces[node][pieces[node][0][0] == start]
        start, node, line = node, following, line + more
    return simplified(line)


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
