"""The network where it stands on the ground, for data that has coordinates."""

from collections import Counter
from math import cos, dist, radians, sin, sqrt
from statistics import fmean, median

from gridreconf.layout.geometry import Geometry, Point
from gridreconf.layout.labelling import obstacles_of, place_bus_labels, place_switch_labels, switch_point
from gridreconf.layout.tracing import BUSBAR_OVERHANG, Line, Lines
from gridreconf.model import Network

_USUAL_BRANCH = 56.0
_MOST_SPAN_PER_ROOT_BUS = 300.0
_APART = 26.0
_PARALLEL_GAP = 14.0
_GOLDEN_ANGLE = 2.39996
_WIDEST_SPAN_DEG = 5.0
_SMOOTHING_PASSES = 30


def geographic(network: Network) -> Geometry | None:
    """North up, with straight branches. None unless half the buses have a position, not all the same."""
    known = {bus.id: bus.position for bus in network.buses if bus.position is not None}
    if 2 * len(known) < len(network.buses) or len(set(known.values())) < 2:
        return None
    buses = _parted(_completed(network, _scaled(network, _projected(known))))
    bars = {
        bus.id: ((x - BUSBAR_OVERHANG / 2, y), (x + BUSBAR_OVERHANG / 2, y))
        for bus, (x, y) in zip(network.buses, buses.values(), strict=True)
        if bus.is_source
    }
    lines = Lines(buses, _branches(network, buses), bars)
    switches = {name: switch_point(line) for name, line in lines.branches.items()}
    obstacles = obstacles_of(lines, switches.values())
    labels = place_bus_labels(buses, obstacles)
    switch_labels = place_switch_labels(network.branches, switches, obstacles)
    return Geometry(buses, lines.branches, bars, switches, labels, switch_labels)


def _projected(known: dict[str, Point]) -> dict[str, Point]:
    """With y downward. Small spans that could be degrees, away from the origin, are taken to be."""
    xs, ys = zip(*known.values(), strict=True)
    in_range = max(map(abs, xs)) <= 180 and max(map(abs, ys)) <= 85
    span = max(max(xs) - min(xs), max(ys) - min(ys))
    degrees = in_range and span < min(_WIDEST_SPAN_DEG, min(map(abs, ys)))
    squeeze, west, north = cos(radians(fmean(ys))) if degrees else 1.0, min(xs), max(ys)
    return {name: ((x - west) / span * squeeze, (north - y) / span) for name, (x, y) in known.items()}


def _scaled(network: Network, points: dict[str, Point]) -> dict[str, Point]:
    """From a span of about 1 to where the median branch has room for its switch and labels."""
    pairs = [(b.from_bus, b.to_bus) for b in network.branches if b.from_bus in points and b.to_bus in points]
    lengths = [length for one, other in pairs if (length := dist(points[one], points[other]))]
    widest = _MOST_SPAN_PER_ROOT_BUS * sqrt(len(network.buses))
    scale = min(_USUAL_BRANCH / median(lengths), widest) if lengths else widest / 3
    return {name: (x * scale, y * scale) for name, (x, y) in points.items()}


def _completed(network: Network, known: dict[str, Point]) -> dict[str, Point]:
    """A bus with no position goes between its neighbours, or below the map if it is joined to none."""
    if len(known) == len(network.buses):
        return known
    import networkx as nx

    # No bus has an empty id, so that node can stand for all that have a position.
    graph: nx.MultiGraph[str] = nx.MultiGraph([("", bus) for bus in known])
    graph.add_edges_from((branch.from_bus, branch.to_bus) for branch in network.branches)
    points, guessed = dict(known), []
    for bus, other in nx.bfs_edges(graph, ""):
        if other not in known:
            points[other] = points[bus]
            guessed.append(other)
    for bus, near in [(bus, [other for _, other in graph.edges(bus)]) for bus in guessed] * _SMOOTHING_PASSES:
        xs, ys = zip(*(points[other] for other in near), strict=True)
        points[bus] = sum(xs) / len(xs), sum(ys) / len(ys)
    beneath = 0.0, max(y for _, y in known.values()) + 2 * _USUAL_BRANCH
    return {bus.id: points.get(bus.id, beneath) for bus in network.buses}


def _parted(points: dict[str, Point]) -> dict[str, Point]:
    """A bus that would hide another moves out along a spiral, to the first place that is clear."""
    size = _APART / 2
    taken: dict[tuple[int, int], list[Point]] = {}
    turns: Counter[tuple[int, int]] = Counter()

    def cell(point: Point) -> tuple[int, int]:
        return int(point[0] // size), int(point[1] // size)

    def is_clear(point: Point) -> bool:
        column, row = cell(point)
        cells = [(column + across, row + down) for across in (-1, 0, 1) for down in (-1, 0, 1)]
        return all(dist(point, other) >= size for key in cells for other in taken.get(key, ()))

    parted = {}
    for name, home in points.items():
        point = home
        while not is_clear(point):
            turns[cell(home)] += 1
            turn = turns[cell(home)]
            radius, angle = _APART * sqrt(turn), _GOLDEN_ANGLE * turn
            point = home[0] + radius * cos(angle), home[1] + radius * sin(angle)
        taken.setdefault(cell(point), []).append(point)
        parted[name] = point
    return parted


def _branches(network: Network, buses: dict[str, Point]) -> dict[str, Line]:
    """Straight lines, but for parallel branches, which bow out to alternate sides."""
    drawn: Counter[tuple[str, ...]] = Counter()
    lines: dict[str, Line] = {}
    for branch in network.branches:
        pair = tuple(sorted((branch.from_bus, branch.to_bus)))
        (x0, y0), (x1, y1), earlier = buses[branch.from_bus], buses[branch.to_bus], drawn[pair]
        drawn[pair] += 1
        side = (-1) ** (earlier + (pair[0] == branch.from_bus))
        bow = side * _PARALLEL_GAP * ((earlier + 1) // 2) / dist((x0, y0), (x1, y1))
        dx, dy = x1 - x0, y1 - y0
        bends = [(x0 + along * dx - bow * dy, y0 + along * dy + bow * dx) for along in (0.15, 0.85) if bow]
        lines[branch.id] = ((x0, y0), *bends, (x1, y1))
    return lines
