"""Stubs, and lines from port to port for whoever draws a geometry with no knowledge of them."""

from collections.abc import Iterable, Sequence

from gridreconf.layout.geometry import LABEL_HEIGHT, Geometry, Point, Segment, Stub
from gridreconf.layout.labelling import switch_point
from gridreconf.layout.tracing import Line, simplified
from gridreconf.model import Branch

# The width within which the lines to a wrapped bar's further rows lie: about that of its stroke.
_BUNDLE_WIDTH = 4.0


def stub(branch: Branch, bus: str, line: Line, label_width: float) -> Stub:
    """The stub whose label is centred on the end of the line."""
    (start_x, start_y), (x, y) = line
    left, top = x - label_width / 2, y - LABEL_HEIGHT / 2
    route = line[0], nearest(((left, top), (left + label_width, top + LABEL_HEIGHT)), (start_x, start_y))
    beyond = branch.to_bus if bus == branch.from_bus else branch.from_bus
    return Stub(bus, beyond, route, switch_point(route), (left, top, label_width, LABEL_HEIGHT))


def joined(branch: Branch, stubs: Sequence[Stub]) -> Line:
    """An orthogonal line from the from end, along the stubs and directly between their tips."""
    if len(stubs) == 1:
        return stubs[0].route[:: 1 if stubs[0].bus == branch.from_bus else -1]
    (port, tip), (far_port, far_tip) = (item.route for item in stubs)
    across = (tip[0], far_tip[1]) if port[1] == tip[1] else (far_tip[0], tip[1])
    if across in (tip, far_tip):
        return port, *dict.fromkeys((tip, far_tip)), far_port
    return port, tip, *simplified([across, far_tip]), far_port


def nearest(segment: Segment, point: Point) -> Point:
    """The point of a level or plumb segment, or of the box with those corners, that is nearest."""
    (left, top), (right, bottom) = segment
    return min(max(point[0], left), right), min(max(point[1], top), bottom)


def run_of(runs: Iterable[Segment], port: Point) -> Segment | None:
    """The segment of a wrapped bar that the port is on."""
    return next((run for run in runs if nearest(run, port) == port), None)


def from_first_rows(geometry: Geometry) -> dict[str, Line]:
    """Every branch, led on from a wrapped bar's further rows to the row that `busbars` gives.

    The leads lie side by side within the wrapped bar's stroke, so none crosses or covers another.
    """
    lines = dict(geometry.branches)
    for bus, (_, *rows) in geometry.bar_runs.items():
        left, top = geometry.busbars[bus][0]
        ends = ((line[::way][0], name, way) for name, line in lines.items() for way in (1, -1))
        ports = [end for end in ends if run_of(rows, end[0])]
        ports.sort(key=lambda lead: (-lead[0][1], lead[0][0]))
        for index, ((x, y), name, way) in enumerate(ports):
            offset = _BUNDLE_WIDTH * index / len(ports)
            lead = (left + offset, top), (left + offset, y - offset), (x, y - offset)
            lines[name] = (*lead, *lines[name][::way][1:])[::way]
    return lines
