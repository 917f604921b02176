"""Which element lies under a point, or next in a direction."""

from typing import NamedTuple

import numpy as np

from gridreconf.gui.diagram.canvas import LABELS_FROM, SYMBOLS_FROM, symbol_size
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.shapes import distances_to, overlapping
from gridreconf.gui.diagram.sheet import DiagramSheet
from gridreconf.gui.selection import Element
from gridreconf.powerflow.result import Floats

_LINE_REACH_PX, _STUB_REACH_PX = 5.0, 2.0


class Link(NamedTuple):
    """The way to the feeder of a `bus`, `through` a stub's branch if any. With no bus, to all feeders."""

    bus: str | None
    through: str | None = None


def bus_near(sheet: DiagramSheet, point: Floats, scale: float, reach_px: float) -> str | None:
    """The nearest bus within reach, else the one whose id is under the point."""
    distances = _bus_distances(sheet, point)
    if distances.min() * scale <= reach_px:
        return sheet.bus_ids[int(distances.argmin())]
    labelled = np.flatnonzero(overlapping(sheet.labels, np.tile(point, 2)))
    return sheet.bus_ids[labelled[0]] if len(labelled) and scale >= LABELS_FROM else None


def stub_near(sheet: DiagramSheet, point: Floats, scale: float) -> int | None:
    """The row of the stub whose label is under the point."""
    reach = _STUB_REACH_PX / scale
    under = np.flatnonzero(overlapping(sheet.stubs.labels, np.concatenate([point - reach, point + reach])))
    return int(under[0]) if len(under) and scale >= SYMBOLS_FROM else None


def element_near(picture: Picture, point: Floats, scale: float) -> Element | None:
    """A bus or a switch that is drawn there comes before an id, and that before a line."""
    sheet, reach_px = picture.sheet, max(9 * symbol_size(scale), 6.0)
    drawn = picture.switches_shown(scale) & sheet.branch_drawn
    to_switch = np.where(drawn[sheet.switch_branch], np.hypot(*(sheet.switches - point).T), np.inf)
    if (stub := stub_near(sheet, point, scale)) is not None:
        return Element.branch(sheet.branch_ids[sheet.stubs.branch[stub]])
    if to_switch.min(initial=np.inf) < min(reach_px / scale, _bus_distances(sheet, point).min()):
        return Element.branch(sheet.branch_ids[sheet.switch_branch[to_switch.argmin()]])
    if bus := bus_near(sheet, point, scale, reach_px):
        return Element.bus(bus)
    labelled = sheet.switch_branch[overlapping(sheet.switch_labels, np.tile(point, 2))]
    labelled = labelled[picture.open[labelled]]
    if len(labelled) and scale >= LABELS_FROM:
        return Element.branch(sheet.branch_ids[labelled[0]])
    reach = _LINE_REACH_PX / scale
    near = np.flatnonzero(overlapping(sheet.segment_boxes, np.concatenate([point - reach, point + reach])))
    to_line = distances_to(sheet.segments[near], point)
    if to_line.min(initial=np.inf) <= reach:
        return Element.branch(sheet.branch_ids[sheet.segment_branch[near[to_line.argmin()]]])
    return None


def next_towards(points: Floats, origin: Floats, heading: Floats) -> int | None:
    """The nearest point ahead, favouring those in line."""
    offsets = points - origin
    ahead = offsets @ heading
    aside = np.abs(offsets @ heading[::-1])
    cost = np.where(ahead > 0.5, ahead + 2.5 * aside, np.inf)
    return int(cost.argmin()) if np.isfinite(cost).any() else None


def _bus_distances(sheet: DiagramSheet, point: Floats) -> Floats:
    distances: Floats = np.where(sheet.bus_drawn, np.hypot(*(sheet.buses - point).T), np.inf)
    np.minimum.at(distances, sheet.bar_bus, distances_to(sheet.bars, point))
    return distances
