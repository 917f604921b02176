"""A network's geometry as arrays, so that culling, drawing and picking work on all of it at once."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np

from gridreconf.gui.diagram.shapes import boxes_around, directions
from gridreconf.layout.geometry import Box, Geometry, Point
from gridreconf.model import Network
from gridreconf.powerflow.result import Flags, Floats, Indices

_NO_BOX = (math.nan,) * 4


class DiagramSheet:
    """Arrays follow the network's order, in diagram units. Boxes are left, top, right, bottom.

    Each branch is cut in two at its switch, since an open one's halves belong to different feeders:

        from ●───half 2b───□───half 2b + 1───● to
    """

    def __init__(self, network: Network, geometry: Geometry) -> None:
        self.network, self.geometry = network, geometry
        self.bus_ids = [bus.id for bus in network.buses]
        self.branch_ids = [branch.id for branch in network.branches]
        index, branches = network.bus_index, network.branches
        ends = [(index[branch.from_bus], index[branch.to_bus]) for branch in branches]
        self.ends: Indices = np.array(ends, np.int64).reshape(-1, 2)
        self.is_source = _flags(bus.is_source for bus in network.buses)
        self.switchable = _flags(branch.switchable for branch in branches)
        self.normally_closed = _flags(branch.closed for branch in branches)
        self.is_transformer = _flags(branch.kind == "transformer" for branch in branches)

        self.buses = _rows([geometry.buses[key] for key in self.bus_ids], 2)
        self.bar_bus: Indices = np.array([index[key] for key in geometry.busbars], np.int64)
        self.bars = _rows([(*one, *other) for one, other in geometry.busbars.values()], 4)
        self.is_bar: Flags = np.isin(np.arange(len(self.buses)), self.bar_bus)
        self.labels = _boxes(self.bus_ids, geometry.labels)
        self.switch_labels = _boxes(self.branch_ids, geometry.switch_labels)
        self._cut_branches()
        self.segment_boxes = boxes_around(self.segments)
        self.orthogonal = bool(np.all(np.abs(self.segments[:, :2] - self.segments[:, 2:]).min(axis=1) < 1e-6))
        corners = np.vstack([self.segments, self.bars, self.labels, self.switch_labels]).reshape(-1, 2)
        corners = np.vstack([corners, self.buses])
        self.bounds: Floats = np.concatenate([np.nanmin(corners, axis=0), np.nanmax(corners, axis=0)])

    def _cut_branches(self) -> None:
        segments, halves, switches, before = [], [], [], []
        for at, key in enumerate(self.branch_ids):
            route = self.geometry.branches[key]
            switch = self.geometry.switches.get(key) or _middle(route)
            cut = _stretch_holding(route, switch)
            before.append((*route[cut], *route[cut + 1]))
            segments += [(*a, *b) for a, b in pairwise((*route[: cut + 1], switch, *route[cut + 1 :]))]
            halves += [2 * at] * (cut + 1) + [2 * at + 1] * (len(route) - cut - 1)
            switches.append(switch)
        self.segments = _rows(segments, 4)
        self.segment_half: Indices = np.array(halves, np.int64)
        self.segment_branch: Indices = self.segment_half // 2
        self.switches = _rows(switches, 2)
        self.switch_directions = directions(_rows(before, 4))

    def branches_among(self, ids: Iterable[str]) -> Flags:
        """A flag for each branch. Ids that the network does not have are passed over."""
        flags, index = np.zeros(len(self.branch_ids), np.bool_), self.network.branch_index
        flags[[index[key] for key in ids if key in index]] = True
        return flags

    def segments_of(self, branches: Sequence[int] | Indices) -> Floats:
        return self.segments[np.isin(self.segment_branch, branches)]


def _flags(values: Iterable[bool]) -> Flags:
    return np.fromiter(values, np.bool_)


def _rows(rows: Sequence[Sequence[float]], width: int) -> Floats:
    return np.array(rows, np.float64).reshape(-1, width)


def _boxes(ids: list[str], boxes: Mapping[str, Box]) -> Floats:
    rows = _rows([boxes.get(key, _NO_BOX) for key in ids], 4)
    rows[:, 2:] += rows[:, :2]
    return rows


def _middle(route: Sequence[Point]) -> Point:
    (x1, y1), (x2, y2) = max(pairwise(route), key=lambda pair: math.dist(*pair))
    return (x1 + x2) / 2, (y1 + y2) / 2


def _stretch_holding(route: Sequence[Point], point: Point) -> int:
    if len(route) == 2:
        return 0
    detours = [math.dist(a, point) + math.dist(point, b) - math.dist(a, b) for a, b in pairwise(route)]
    return detours.index(min(detours))
