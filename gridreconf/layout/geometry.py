"""The one-line diagram as plain coordinates: x to the right, y downward."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

Point = tuple[float, float]
Segment = tuple[Point, Point]

# Sizes in diagram units. A diagram fitted to a full-HD window has about one pixel to the unit.
BUS_RADIUS = 4.0
SWITCH_SIZE = 9.0
LABEL_HEIGHT = 13.0
LABEL_CHARACTER_WIDTH = 8.0

# A label's box: left, top, width, height.
Box = tuple[float, float, float, float]


class Stub(NamedTuple):
    """One end of a branch that is not drawn through: from `bus`, toward the bus `beyond`.

    `route` runs straight from the bus's port to the edge of `label`, a free box for an arrow and the
    name of the feeder beyond. `switch_label` is a box for the branch's id, if there is room.
    """

    bus: str
    beyond: str
    route: tuple[Point, ...]
    switch: Point
    label: Box
    switch_label: Box | None = None


@dataclass(frozen=True)
class Geometry:
    """Where everything is drawn, by id. It depends on the network alone, never on switch states.

    `branches` run from the from bus's port to the to bus's. `busbars` gives the two ends of each
    bus that is drawn as a bar. `switches` is the centre of each branch's switch symbol, on a
    straight stretch of that branch. `labels` is a free box for each bus's id, and `switch_labels`
    one for a branch's id beside its switch, wherever there is room for it.

    A branch in `connectors` is drawn as its stubs alone: two, the from end first, or one if the bus
    beyond is not drawn. Its entry in `branches` joins the stubs without regard to what lies between,
    and its switch is the first stub's. A bar that wraps has the rest of its segments in `bar_runs`,
    and branches may start on those.
    """

    buses: Mapping[str, Point]
    branches: Mapping[str, tuple[Point, ...]]
    busbars: Mapping[str, tuple[Point, Point]]
    switches: Mapping[str, Point]
    labels: Mapping[str, Box]
    switch_labels: Mapping[str, Box]
    connectors: Mapping[str, tuple[Stub, ...]] = field(default_factory=dict)
    bar_runs: Mapping[str, tuple[Segment, ...]] = field(default_factory=dict)
