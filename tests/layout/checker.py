"""Checks of a drawing that share no code with the layout: brute force over every pair of things."""

from itertools import pairwise

import numpy as np

from gridreconf.layout.geometry import BUS_RADIUS, LABEL_CHARACTER_WIDTH, LABEL_HEIGHT, SWITCH_SIZE


def around(one, other, margin=0.0):
    (left, right), (top, bottom) = sorted((one[0], other[0])), sorted((one[1], other[1]))
    return left - margin, top - margin, right + margin, bottom + margin


def holds(rectangle, point):
    return rectangle[0] <= point[0] <= rectangle[2] and rectangle[1] <= point[1] <= rectangle[3]


def meeting(these, those, *, touching=False):
    """Pairs of (name, rectangle) that overlap, leaving out a thing paired with itself."""
    others = np.array([rectangle for _, rectangle in those]).reshape(-1, 4).T
    below = np.less_equal if touching else np.less
    for this in these:
        left, top, right, bottom = this[1]
        across, down = (
            below(left, others[2]) & below(others[0], right),
            below(top, others[3]) & below(others[1], bottom),
        )
        yield from ((this, those[i]) for i in np.flatnonzero(across & down) if those[i] is not this)


def segments(geometry, margin=0.0):
    return [
        (name, around(*pair, margin)) for name, line in geometry.branches.items() for pair in pairwise(line)
    ]


def bus_shapes(geometry, margin=0.0):
    return {name: around(*geometry.busbars.get(name, (p, p)), margin) for name, p in geometry.buses.items()}


def label_shapes(labels):
    return [(name, (x, y, x + width, y + height)) for name, (x, y, width, height) in labels.items()]


def contacts(network, geometry):
    """Where two branches meet, but for at a bus of both: their names and the common rectangle."""
    lines = segments(geometry)
    for (one, a), (other, b) in meeting(lines, lines, touching=True):
        common = max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])
        ends = [
            {geometry.buses[bus] for bus in (x.from_bus, x.to_bus)} for x in map(network.branch, (one, other))
        ]
        if one < other and not (common[:2] == common[2:] and common[:2] in ends[0] & ends[1]):
            yield one, other, common


def crossings(network, geometry):
    return len(set(contacts(network, geometry)))


def attachment_faults(network, geometry):
    """Branches are orthogonal, end on their buses, and carry their switches."""
    shapes = bus_shapes(geometry)
    for branch in network.branches:
        line = geometry.branches[branch.id]
        if any((a[0] == b[0]) == (a[1] == b[1]) for a, b in pairwise(line)):
            yield f"branch {branch.id} is not orthogonal"
        if not holds(shapes[branch.from_bus], line[0]) or not holds(shapes[branch.to_bus], line[-1]):
            yield f"branch {branch.id} misses a bus"
        if not any(holds(around(*pair), geometry.switches[branch.id]) for pair in pairwise(line)):
            yield f"switch {branch.id} is off its branch"
    yield from (
        f"bus {name} is off its bar" for name, p in geometry.buses.items() if not holds(shapes[name], p)
    )


def line_faults(network, geometry):
    for one, other, common in contacts(network, geometry):
        if common[:2] != common[2:]:
            yield f"branches {one} and {other} share a stretch"
        elif common[:2] in geometry.branches[one] + geometry.branches[other]:
            yield f"branches {one} and {other} touch at a corner"
    buses = list(bus_shapes(geometry, BUS_RADIUS + 1).items())
    for (bus, _), (name, _) in meeting(buses, segments(geometry)):
        if bus not in (network.branch(name).from_bus, network.branch(name).to_bus):
            yield f"branch {name} runs through bus {bus}"
    for (bus, a), (name, b) in meeting(list(bus_shapes(geometry).items()), segments(geometry), touching=True):
        if min(a[2], b[2]) > max(a[0], b[0]) or min(a[3], b[3]) > max(a[1], b[1]):
            yield f"branch {name} runs along bar {bus}"
    yield from (f"buses {a[0]} and {b[0]} overlap" for a, b in meeting(buses, buses))
    switches = [(name, around(p, p, SWITCH_SIZE / 2 + 1)) for name, p in geometry.switches.items()]
    yield from (f"switch {a[0]} lies on {b[0]}" for a, b in meeting(switches, switches + buses))
    yield from (
        f"switch {a[0]} lies on branch {b[0]}"
        for a, b in meeting(switches, segments(geometry))
        if a[0] != b[0]
    )


def label_faults(geometry):
    labels = label_shapes(geometry.labels) + label_shapes(geometry.switch_labels)
    switches = [(name, around(p, p, SWITCH_SIZE / 2)) for name, p in geometry.switches.items()]
    things = labels + switches + segments(geometry, 1) + list(bus_shapes(geometry, BUS_RADIUS).items())
    yield from (f"label {a[0]} lies on {b[0]}" for a, b in meeting(labels, things))
    for boxes, owners in ((geometry.labels, geometry.buses), (geometry.switch_labels, geometry.switches)):
        for name, (x, y, width, height) in boxes.items():
            if width < LABEL_CHARACTER_WIDTH * len(name) or height < LABEL_HEIGHT:
                yield f"label {name} is too small"
            if not holds(around((x, y), (x + width, y + height), 12), owners[name]):
                yield f"label {name} is far from its owner"


def faults(network, geometry):
    """Everything wrong with an orthogonal drawing, but for clean crossings."""
    assert list(geometry.buses) == list(geometry.labels) == [bus.id for bus in network.buses]
    assert list(geometry.branches) == list(geometry.switches) == [branch.id for branch in network.branches]
    return [*attachment_faults(network, geometry), *line_faults(network, geometry), *label_faults(geometry)]


def size(geometry):
    shapes = segments(geometry) + label_shapes(geometry.labels) + list(bus_shapes(geometry).items())
    left, top, right, bottom = np.array([rectangle for _, rectangle in shapes]).T
    return right.max() - left.min(), bottom.max() - top.min()
