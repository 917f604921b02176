"""A plain tree drawing: feeders hang from their substation, and ties run between the rows."""

import threading
from collections.abc import Mapping

from gridreconf.layout.geometry import LABEL_CHARACTER_WIDTH, LABEL_HEIGHT, Geometry, Point
from gridreconf.model import Cancelled, Network


def one_line(network: Network, *, stop: threading.Event | None = None) -> Geometry:
    if stop is not None and stop.is_set():
        raise Cancelled("The layout was stopped.")
    near: dict[str, list[str]] = {bus.id: [] for bus in network.buses}
    for branch in network.branches:
        if branch.closed:
            near[branch.from_bus].append(branch.to_bus)
            near[branch.to_bus].append(branch.from_bus)
    buses: dict[str, Point] = {}
    column = 0
    for root in sorted(network.buses, key=lambda bus: not bus.is_source):
        stack = [(root.id, 0)]
        while stack:
            bus, row = stack.pop()
            if bus not in buses:
                buses[bus] = (column * 40.0, row * 36.0)
                below = [(other, row + 1) for other in near[bus] if other not in buses]
                stack += below
                column += not below
    return _joined(network, buses)


def geographic(network: Network) -> Geometry | None:
    known = {bus.id: bus.position for bus in network.buses if bus.position is not None}
    if len(known) < len(network.buses):
        return None
    span = max(max(axis) - min(axis) for axis in zip(*known.values(), strict=True))
    if not span:
        return None
    return _joined(network, {bus: (x * 1200 / span, -y * 1200 / span) for bus, (x, y) in known.items()})


def with_moved_buses(network: Network, geometry: Geometry, moved: Mapping[str, Point]) -> Geometry:
    return _joined(network, {bus: moved.get(bus, point) for bus, point in geometry.buses.items()})


def _joined(network: Network, buses: Mapping[str, Point]) -> Geometry:
    branches, switches = {}, {}
    for branch in network.branches:
        (x0, y0), (x1, y1) = buses[branch.from_bus], buses[branch.to_bus]
        branches[branch.id] = tuple(dict.fromkeys([(x0, y0), (x1, y0), (x1, y1)]))
        switches[branch.id] = (x1, (y0 + y1) / 2) if y0 != y1 else ((x0 + x1) / 2, y0)
    sources = [bus.id for bus in network.buses if bus.is_source]
    bars = {
        bus: ((buses[bus][0] - 12, buses[bus][1]), (buses[bus][0] + 12, buses[bus][1])) for bus in sources
    }

    def boxes(points: Mapping[str, Point]) -> dict[str, tuple[float, float, float, float]]:
        return {
            name: (x + 6, y - LABEL_HEIGHT - 2, LABEL_CHARACTER_WIDTH * len(name), LABEL_HEIGHT)
            for name, (x, y) in points.items()
        }

    return Geometry(buses, branches, bars, switches, boxes(buses), boxes(switches))
