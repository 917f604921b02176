"""The one-line diagram as plain coordinates: x to the right, y downward."""

from collections.abc import Mapping
from dataclasses import dataclass

Point = tuple[float, float]

# Sizes in diagram units. A diagram fitted to a full-HD window has about one pixel to the unit.
BUS_RADIUS = 4.0
SWITCH_SIZE = 9.0
LABEL_HEIGHT = 13.0
LABEL_CHARACTER_WIDTH = 8.0

# A label's box: left, top, width, height.
Box = tuple[float, float, float, float]


@dataclass(frozen=True)
class Geometry:
    """Where everything is drawn, by id. It depends on the network alone, never on switch states.

    `branches` run from the from bus's port to the to bus's. `busbars` gives the two ends of each
    bus that is drawn as a bar. `switches` is the centre of each branch's switch symbol, on a
    straight stretch of that branch. `labels` is a free box for each bus's id, and `switch_labels`
    one for a branch's id beside its switch, wherever there is room for it.
    """

    buses: Mapping[str, Point]
    branches: Mapping[str, tuple[Point, ...]]
    busbars: Mapping[str, tuple[Point, Point]]
    switches: Mapping[str, Point]
    labels: Mapping[str, Box]
    switch_labels: Mapping[str, Box]
