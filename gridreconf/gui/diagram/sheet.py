"""A network's geometry as arrays, so that culling, drawing and picking work on all of it at once."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gridreconf.gui.diagram.devices import NO_SHAPE, SQUARE, is_plain, shapes_of
from gridreconf.gui.diagram.shapes import boxes_around, directions, lengths
from gridreconf.layout.geometry import Box, Geometry, Point, Stub
from gridreconf.model import Branch, Network
from gridreconf.powerflow.result import Flags, Floats, Indices

_NOWHERE, _NO_BOX = (math.nan,) * 2, (math.nan,) * 4
# From a bus to the only switch of a line: room for both symbols. On a short line, at most that share of it.
_END_GAP, _END_SHARE = 14.0, 0.33

# A line, with its switch and the box of its id.
_Run = tuple[Sequence[Point], Point, Box | None]


class StubArrays(NamedTuple):
    """A row for each stub. It leaves `bus`, and stands for the way to the bus `beyond`."""

    branch: Indices
    bus: Indices
    beyond: Indices
    headings: Floats
    labels: Floats


class DiagramSheet:
    """Arrays follow the network's order, in diagram units. Boxes are left, top, right, bottom.

    What the geometry leaves out is at NaN, and so is never in sight. Each branch is cut in two at its
    switch, since an open one's halves belong to different feeders. So is each stub of a connector:

        from ●───half 2b───□───half 2b + 1───● to
        from ●───half 2b───□───half 2b + 1───▶      ◀───half 2b───□───half 2b + 1───● to

    `switches` has a row for each branch, and then one for the second stub of each pair.
    `switch_branch` says whose each row is, and `switch_shape` its place among the devices' shapes.
    The only switch of a branch stands at its own end, and its direction points along the rest of the line.
    """

    def __init__(self, network: Network, geometry: Geometry) -> None:
        self.network, self.geometry = network, geometry
        self.bus_ids = [bus.id for bus in network.buses]
        self.branch_ids = [branch.id for branch in network.branches]
        index, branches = network.bus_index, network.branches
        ends = [(index[branch.from_bus], index[branch.to_bus]) for branch in branches]
        self.ends: Indices = np.array(ends, np.int64).reshape(-1, 2)
        self.is_source = _flags(bus.is_source for bus in network.buses)
        self.is_critical = _flags(bus.critical for bus in network.buses)
        self.normally_closed = _flags(branch.closed for branch in branches)
        self.is_transformer = _flags(branch.kind == "transformer" for branch in branches)

        self.buses = _rows([geometry.buses.get(key, _NOWHERE) for key in self.bus_ids], 2)
        bars = [
            *geometry.busbars.items(),
            *((key, run) for key, runs in geometry.bar_runs.items() for run in runs),
        ]
        self.bar_bus: Indices = np.array([index[key] for key, _ in bars], np.int64)
        self.bars = _rows([(*one, *other) for _, (one, other) in bars], 4)
        self.is_bar: Flags = np.isin(np.arange(len(self.buses)), self.bar_bus)
        self.labels = _boxes(map(geometry.labels.get, self.bus_ids))
        self._cut_branches()
        self.bus_drawn: Flags = np.isfinite(self.buses[:, 0])
        self.branch_drawn: Flags = np.isfinite(self.switches[: len(branches), 0])
        self.stubs = self._stub_arrays()
        self.is_connector = self.branches_among(geometry.connectors)
        self.segment_boxes = boxes_around(self.segments)
        self.orthogonal = bool(np.all(np.abs(self.segments[:, :2] - self.segments[:, 2:]).min(axis=1) < 1e-6))
        boxes = (self.segments, self.bars, self.labels, self.switch_labels, self.stubs.labels)
        corners = np.vstack([np.vstack(boxes).reshape(-1, 2), self.buses])
        self.bounds: Floats = np.concatenate([np.nanmin(corners, axis=0), np.nanmax(corners, axis=0)])

    def _cut_branches(self) -> None:
        segments, halves, switches, seconds = [], [], [], []
        for at, branch in enumerate(self.network.branches):
            shown, runs = [], self._runs(branch)
            if branch.switch_at != "both":
                runs = self._at_own_end(branch, runs)
            for route, switch, label in runs:
                cut = _stretch_holding(route, switch)
                shown.append((at, switch, (*route[cut], *route[cut + 1]), label))
                segments += [(*a, *b) for a, b in pairwise((*route[: cut + 1], switch, *route[cut + 1 :]))]
                halves += [2 * at] * (cut + 1) + [2 * at + 1] * (len(route) - cut - 1)
            switches.append(shown[0] if shown else (at, _NOWHERE, _NO_BOX, None))
            seconds += shown[1:]
        self.segments = _rows(segments, 4)
        self.segment_half: Indices = np.array(halves, np.int64)
        self.segment_branch: Indices = self.segment_half // 2
        switches += seconds
        self.switch_branch: Indices = np.array([row[0] for row in switches], np.int64)
        self.switches = _rows([row[1] for row in switches], 2)
        self.switch_directions = directions(_rows([row[2] for row in switches], 4))
        self.switch_labels = _boxes(row[3] for row in switches)
        self._shape_switches()

    def _at_own_end(self, branch: Branch, runs: list[_Run]) -> list[_Run]:
        """The runs of a branch that has one switch, in the order of `_stubs`."""
        ends = branch.buses_at(branch.switch_at)
        if branch.id in self.geometry.connectors and self._stubs(branch)[0].bus in ends:
            return runs
        return [_slid(run, branch.switch_at == "from") for run in runs]

    def _stubs(self, branch: Branch) -> Sequence[Stub]:
        """A connector's stubs. Where just one has a switch, that is the first."""
        ends = branch.buses_at(branch.switch_at)
        return sorted(self.geometry.connectors[branch.id], key=lambda stub: stub.bus not in ends)

    def _shape_switches(self) -> None:
        """Each stub of a pair has its own end's device. A whole line has one symbol for both ends."""
        branches = self.network.branches
        self.switch_shape: Indices = np.full(len(self.switches), SQUARE, np.int64)
        self.has_device: Flags = _flags(branch.switchable for branch in branches)
        second = {
            at: row for row, at in enumerate(self.switch_branch[len(branches) :].tolist(), len(branches))
        }
        for at, branch in enumerate(branches):
            if is_plain(branch) or not (shapes := shapes_of(branch)):
                continue
            self.has_device[at] = True
            self.switch_shape[at] = first = next(iter(shapes.values()))
            if branch.id in self.geometry.connectors:
                stubs = self._stubs(branch)
                self.switch_shape[at] = shapes.get(stubs[0].bus, first)
                if at in second:
                    self.switch_shape[second[at]] = shapes.get(stubs[1].bus, NO_SHAPE)
            elif branch.switch_at == "to":
                self.switch_directions[at] *= -1
        self.all_square = bool((self.switch_shape == SQUARE).all())

    def _runs(self, branch: Branch) -> list[_Run]:
        """The lines of a branch, all running away from its from bus, with their switches and ids' boxes."""
        geometry, key = self.geometry, branch.id
        if key in geometry.connectors:
            start = branch.from_bus
            return [
                (stub.route if stub.bus == start else stub.route[::-1], stub.switch, stub.switch_label)
                for stub in self._stubs(branch)
            ]
        if route := geometry.branches.get(key):
            return [(route, geometry.switches[key], geometry.switch_labels.get(key))]
        return []

    def _stub_arrays(self) -> StubArrays:
        network, connectors = self.network, self.geometry.connectors
        stubs = [stub for pair in connectors.values() for stub in pair]
        return StubArrays(
            np.array([network.branch_index[key] for key in connectors for _ in connectors[key]], np.int64),
            np.array([network.bus_index[stub.bus] for stub in stubs], np.int64),
            np.array([network.bus_index[stub.beyond] for stub in stubs], np.int64),
            directions(_rows([(*stub.route[-2], *stub.route[-1]) for stub in stubs], 4)),
            _boxes(stub.label for stub in stubs),
        )

    @cached_property
    def is_whole(self) -> bool:
        """Whether every bus of the network is drawn."""
        return bool(self.bus_drawn.all())

    @cached_property
    def longest_stretches(self) -> tuple[Indices, Floats, Floats]:
        """The drawn branches, and the middle and the direction of each one's longest segment."""
        order = np.lexsort((-lengths(self.segments), self.segment_branch))
        branches, first = np.unique(self.segment_branch[order], return_index=True)
        longest = self.segments[order[first]]
        return branches, (longest[:, :2] + longest[:, 2:]) / 2, directions(longest)

    def switches_of(self, branches: Flags) -> Floats:
        """Where those branches' switches are drawn: twice for a pair of connectors."""
        return self.switches[branches[self.switch_branch]]

    def leaving(self, branch: int, bus: int) -> Floats:
        """The port by which a drawn branch leaves one of its buses, and the next point along it."""
        key = self.branch_ids[branch]
        if key in self.geometry.connectors:
            stubs = self.geometry.connectors[key]
            return np.array(next(stub.route[:2] for stub in stubs if stub.bus == self.bus_ids[bus]))
        route = self.geometry.branches[key]
        return np.array(route[:2] if self.ends[branch, 0] == bus else route[:-3:-1])

    def branches_among(self, ids: Iterable[str]) -> Flags:
        """A flag for each branch. Ids that the network does not have are passed over."""
        return _among(ids, self.network.branch_index)

    def buses_among(self, ids: Iterable[str]) -> Flags:
        """A flag for each bus, likewise."""
        return _among(ids, self.network.bus_index)

    def segments_of(self, branches: Flags) -> Floats:
        return self.segments[branches[self.segment_branch]]


def _among(ids: Iterable[str], index: Mapping[str, int]) -> Flags:
    flags = np.zeros(len(index), np.bool_)
    flags[[index[key] for key in ids if key in index]] = True
    return flags


def _flags(values: Iterable[bool]) -> Flags:
    return np.fromiter(values, np.bool_)


def _rows(rows: Sequence[Sequence[float]], width: int) -> Floats:
    return np.array(rows, np.float64).reshape(-1, width)


def _boxes(boxes: Iterable[Box | None]) -> Floats:
    rows = _rows([box or _NO_BOX for box in boxes], 4)
    rows[:, 2:] += rows[:, :2]
    return rows


def _slid(run: _Run, to_start: bool) -> _Run:
    """The run with its switch near one end. The id's box goes along."""
    route, switch, label = run
    way = route if to_start else route[::-1]
    spans = list(map(math.dist, way, way[1:]))
    left = min(_END_GAP, _END_SHARE * sum(spans))
    for at, span in enumerate(spans):
        if 0 < left <= span:
            (x1, y1), (x2, y2) = way[at], way[at + 1]
            x, y = x1 + (x2 - x1) * left / span, y1 + (y2 - y1) * left / span
            if label:
                label = (label[0] + x - switch[0], label[1] + y - switch[1], label[2], label[3])
            return route, (x, y), label
        left -= span
    return run


def _stretch_holding(route: Sequence[Point], point: Point) -> int:
    if len(route) == 2:
        return 0
    detours = [math.dist(a, point) + math.dist(point, b) - math.dist(a, b) for a, b in pairwise(route)]
    return detours.index(min(detours))
