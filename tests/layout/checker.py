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


def stubs(geometry):
    return [(name, stub) for name, pair in geometry.connectors.items() for stub in pair]


def segments(geometry, margin=0.0):
    lines = [(name, line) for name, line in geometry.branches.items() if name not in geometry.connectors]
    lines += [(name, stub.route) for name, stub in stubs(geometry)]
    return [(name, around(*pair, margin)) for name, line in lines for pair in pairwise(line)]


def switch_shapes(geometry, margin):
    points = [*geometry.switches.items(), *((name, s.switch) for name, s in stubs(geometry))]
    return [(name, around(point, point, margin)) for name, point in dict.fromkeys(points)]


def bus_shapes(geometry, margin=0.0):
    return [
        (name, around(*segment, margin))
        for name, p in geometry.buses.items()
        for segment in (geometry.busbars.get(name, (p, p)), *geometry.bar_runs.get(name, ()))
    ]


def shapes_by_bus(geometry):
    shapes = {name: [] for name in geometry.buses}
    for name, shape in bus_shapes(geometry):
        shapes[name].append(shape)
    return shapes


def label_shapes(labels):
    return [(name, (x, y, x + width, y + height)) for name, (x, y, width, height) in labels.items()]


def contacts(network, geometry):
    """Where two branches meet, but for at a bus of both: their names and the common rectangle."""
    lines, shapes = segments(geometry), shapes_by_bus(geometry)
    for (one, a), (other, b) in meeting(lines, lines, touching=True):
        common = max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])
        first, second = ({x.from_bus, x.to_bus} for x in map(network.branch, (one, other)))
        at_bus = any(holds(shape, common[:2]) for bus in first & second for shape in shapes.get(bus, ()))
        if one < other and not (common[:2] == common[2:] and at_bus):
            yield one, other, common


def crossings(network, geometry):
    return len(set(contacts(network, geometry)))


def attachment_faults(network, geometry):
    """Branches are orthogonal, end on their buses, and carry their switches."""
    shapes = shapes_by_bus(geometry)

    def is_on(bus, point):
        return bus not in shapes or any(holds(shape, point) for shape in shapes[bus])

    for name, stub in stubs(geometry):
        branch, (x, y, width, height) = network.branch(name), stub.label
        if {stub.bus, stub.beyond} != {branch.from_bus, branch.to_bus} or not is_on(stub.bus, stub.route[0]):
            yield f"stub {name} misses its bus"
        if not holds(around(*stub.route), stub.switch):
            yield f"switch {name} is off its stub"
        if not holds(around((x, y), (x + width, y + height), 1e-6), stub.route[-1]):
            yield f"stub {name} misses its label"
    for branch in map(network.branch, geometry.branches):
        line = geometry.branches[branch.id]
        if any((a[0] == b[0]) == (a[1] == b[1]) for a, b in pairwise(line)):
            yield f"branch {branch.id} is not orthogonal"
        if not is_on(branch.from_bus, line[0]) or not is_on(branch.to_bus, line[-1]):
            yield f"branch {branch.id} misses a bus"
        if not any(holds(around(*pair), geometry.switches[branch.id]) for pair in pairwise(line)):
            yield f"switch {branch.id} is off its branch"
    yield from (f"bus {name} is off its bar" for name, p in geometry.buses.items() if not is_on(name, p))


def line_faults(network, geometry):
    for one, other, common in contacts(network, geometry):
        if common[:2] != common[2:]:
            yield f"branches {one} and {other} share a stretch"
        elif common[:2] in geometry.branches[one] + geometry.branches[other]:
            yield f"branches {one} and {other} touch at a corner"
    buses = bus_shapes(geometry, BUS_RADIUS + 1)
    for (bus, _), (name, _) in meeting(buses, segments(geometry)):
        if bus not in (network.branch(name).from_bus, network.branch(name).to_bus):
            yield f"branch {name} runs through bus {bus}"
    for (bus, a), (name, b) in meeting(bus_shapes(geometry), segments(geometry), touching=True):
        if min(a[2], b[2]) > max(a[0], b[0]) or min(a[3], b[3]) > max(a[1], b[1]):
            yield f"branch {name} runs along bar {bus}"
    yield from (f"buses {a[0]} and {b[0]} overlap" for a, b in meeting(buses, buses) if a[0] != b[0])
    switches = switch_shapes(geometry, SWITCH_SIZE / 2 + 1)
    yield from (f"switch {a[0]} lies on {b[0]}" for a, b in meeting(switches, switches + buses))
    yield from (
        f"switch {a[0]} lies on branch {b[0]}"
        for a, b in meeting(switches, segments(geometry))
        if a[0] != b[0]
    )


def label_faults(geometry):
    labels = label_shapes(geometry.labels) + label_shapes(geometry.switch_labels)
    for name, pair in geometry.connectors.items():
        labels += label_shapes({f"{name} at {s.bus}": s.switch_label for s in pair[1:] if s.switch_label})
        for stub in pair:
            x, y, width, height = stub.label
            labels.append((f"{name} to {stub.beyond}", (x + 1.1, y + 1.1, x + width - 1.1, y + height - 1.1)))
    switches = switch_shapes(geometry, SWITCH_SIZE / 2)
    things = labels + switches + segments(geometry, 1) + bus_shapes(geometry, BUS_RADIUS)
    yield from (f"label {a[0]} lies on {b[0]}" for a, b in meeting(labels, things))
    for boxes, owners in ((geometry.labels, geometry.buses), (geometry.switch_labels, geometry.switches)):
        for name, (x, y, width, height) in boxes.items():
            if width < LABEL_CHARACTER_WIDTH * len(name) or height < LABEL_HEIGHT:
                yield f"label {name} is too small"
            if not holds(around((x, y), (x + width, y + height), 12), owners[name]):
                yield f"label {name} is far from its owner"


def faults(network, geometry, whole=True):
    """Everything wrong with an orthogonal drawing, but for clean crossings."""
    assert list(geometry.buses) == list(geometry.labels)
    assert list(geometry.branches) == list(geometry.switches)
    if whole:
        assert list(geometry.buses) == [bus.id for bus in network.buses]
        assert list(geometry.branches) == [branch.id for branch in network.branches]
    return [*attachment_faults(network, geometry), *line_faults(network, geometry), *label_faults(geometry)]


def size(geometry):
    shapes = segments(geometry) + label_shapes(geometry.labels) + bus_shapes(geometry)
    left, top, right, bottom = np.array([rectangle for _, rectangle in shapes]).T
    return right.max() - left.min(), bottom.max() - top.min()
