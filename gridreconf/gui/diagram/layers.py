"""Paints the network itself, from the bands beneath its lines up to its labels."""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF

from gridreconf.gui.diagram import symbols
from gridreconf.gui.diagram.areas import paint_areas
from gridreconf.gui.diagram.callouts import Callouts
from gridreconf.gui.diagram.canvas import LABELS_FROM, SYMBOLS_FROM, Canvas, groups
from gridreconf.gui.diagram.colouring import DEAD, NEUTRAL, mixed
from gridreconf.gui.diagram.connectors import paint_stub_ends
from gridreconf.gui.diagram.devices import MANUAL_SWITCH, NO_SHAPE
from gridreconf.gui.diagram.labels import paint_labels, paint_padlocks
from gridreconf.gui.diagram.loads import paint_arrows, paint_loads
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.shapes import boxes_around
from gridreconf.gui.diagram.sheet import DiagramSheet
from gridreconf.layout.geometry import BUS_RADIUS
from gridreconf.powerflow.result import Flags, Indices

# Paints a part of the diagram. One that would take long may hand back smaller layers in its place.
Layer = Callable[[Canvas, Picture], "list[Layer] | None"]

_TRANSFORMER_OFFSET = 15.0
# A long symbol turns with its line in such steps. A square or a diamond never does, as they would be alike.
_TURN_DEG = 15
# Further out, laterals lie under three pixels apart, and their feeder's area shows them better.
_LATERALS_FROM = 0.1


def paint_layers(canvas: Canvas, picture: Picture, layers: list[Layer], until: float = math.inf) -> None:
    """Take layers off the front of the list and paint them, until none is left or that time has come."""
    while layers:
        layers[:1] = layers[0](canvas, picture) or []
        if time.perf_counter() > until:
            return


def network_layers(callouts: Callouts) -> list[Layer]:
    """What paints the network at the callouts' scale, from the bottom up."""
    picture, scale = callouts.picture, callouts.scale
    layers: list[Layer] = [] if scale >= SYMBOLS_FROM else [paint_areas]
    layers += [_bands, paint_loads, _branches, _busbars, paint_arrows]
    if scale >= SYMBOLS_FROM:
        layers += [_closed_switches, _transformers, paint_stub_ends]
    layers += [_buses, _critical_buses, _voltage_alarms, _switch_states, _ranks]
    if picture.locked.any():
        layers.append(paint_padlocks)
    if scale >= LABELS_FROM:
        layers.append(lambda canvas, _: paint_labels(canvas, picture, callouts.boxes_near(canvas.sight)))
    return [*layers, lambda canvas, _: callouts.paint(canvas)]


def _line_width(canvas: Canvas) -> float:
    return max(1.6 if canvas.scale >= LABELS_FROM else 1.0, 2.2 * canvas.size)


def _bands(canvas: Canvas, picture: Picture) -> None:
    sheet, theme = picture.sheet, canvas.theme
    inner, outline = canvas.whole(max(12 * canvas.size, 6), 2), canvas.whole(0.8 * canvas.size)
    for colour, segments, buses in picture.islands:
        for band, width in symbols.island(theme, colour, inner, outline):
            canvas.lines(segments, band, width)
            canvas.squares(canvas.points(buses), width, band)
    size = max(canvas.size, 0.5)
    canvas.lines(picture.loop_segments, symbols.loop_band(theme), canvas.whole(11 * size, 2))
    red = symbols.overload_band(theme)
    canvas.lines(sheet.segments_of(picture.section), red, canvas.whole(11 * size, 2), dashed=True)
    canvas.lines(sheet.segments_of(picture.overloaded), red, canvas.whole(8 * size, 2))
    symbols.spotlights(canvas, canvas.points(sheet.switches_of(picture.lit)))


def _branches(canvas: Canvas, picture: Picture) -> list[Layer]:
    """Open branches are thin and pale, dead ones dashed. One layer draws all that look alike.

    From afar, laterals are pale too, and an open branch is left out unless it is news.
    """
    sheet, colours, far = picture.sheet, picture.colours, canvas.scale < SYMBOLS_FROM
    seen = np.flatnonzero(canvas.sees(sheet.segment_boxes, 3 * _line_width(canvas) + 2))
    if far:
        lines = picture.trunks if canvas.scale < _LATERALS_FROM else picture.closed
        seen = seen[(lines | picture.noteworthy)[sheet.segment_branch[seen]]]
    half, branch = sheet.segment_half[seen], sheet.segment_branch[seen]
    closed, dead = picture.closed[branch], picture.dead_half[half]
    strong = picture.trunks[branch] if far and colours.by_feeder else closed
    weight = (2.0 if far and colours.by_feeder else 1.0) if colours.weight is None else colours.weight[branch]
    width = np.maximum(np.rint(np.where(strong, weight, 0.45) * _line_width(canvas) * canvas.density), 1)
    paler = 0.2 if canvas.scale >= LABELS_FROM else 0.6
    tint = np.where(dead, DEAD, colours.half[half])
    layers: list[Layer] = []
    for key, alike in groups(((strong * 2 + dead) * 256 + width.astype(np.int64)) * 256 + tint):
        is_strong, is_dead = divmod(key >> 16, 2)
        colour = mixed(picture.palette[key & 255], canvas.theme.canvas, 0 if is_strong or is_dead else paler)
        layers.append(partial(_alike, seen[alike], colour, key >> 8 & 255, bool(is_dead)))
    return layers


def _alike(
    segments: Indices, colour: str, pixels: int, dashed: bool, canvas: Canvas, picture: Picture
) -> None:
    canvas.lines(picture.sheet.segments[segments], colour, pixels / canvas.density, dashed=dashed)


def _busbars(canvas: Canvas, picture: Picture) -> None:
    sheet = picture.sheet
    at_source = sheet.is_source[sheet.bar_bus]
    thick = canvas.whole(max(6 * canvas.size, 3), 2 if canvas.scale >= SYMBOLS_FROM else 1)
    width = canvas.whole(4.5 * canvas.size, 2) if canvas.scale >= SYMBOLS_FROM else 1.0
    seen = ~at_source & canvas.sees(boxes_around(sheet.bars), width) & (canvas.scale >= _LATERALS_FROM)
    for tint, alike in groups(picture.colours.bus[sheet.bar_bus[seen]]):
        canvas.lines(sheet.bars[seen][alike], picture.palette[tint], width)
    canvas.lines(sheet.bars[at_source], canvas.theme.text, thick)


def _devices(
    canvas: Canvas, sheet: DiagramSheet, rows: Indices
) -> Iterator[tuple[symbols.Device, list[QPointF]]]:
    """Those rows of the switches, gathered by their shape and the way that their line runs."""
    if sheet.all_square:
        yield symbols.Device(), canvas.points(sheet.switches[rows])
        return
    rows = rows[sheet.switch_shape[rows] != NO_SHAPE]
    shapes, (along, down) = sheet.switch_shape[rows], sheet.switch_directions[rows].T
    steps = np.rint(np.degrees(np.arctan2(down, along)) / _TURN_DEG).astype(np.int64)
    degrees = np.where(shapes > MANUAL_SWITCH, steps * _TURN_DEG % 180, 0)
    for key, alike in groups(shapes * 180 + degrees):
        yield symbols.Device(*divmod(key, 180)), canvas.points(sheet.switches[rows[alike]])


def _closed_switches(canvas: Canvas, picture: Picture) -> None:
    sheet = picture.sheet
    seen = canvas.sees(sheet.switches, (5 if sheet.all_square else 11) * canvas.size + 1)
    rows = np.flatnonzero((picture.closed & sheet.has_device)[sheet.switch_branch] & seen)
    for tint, alike in groups(picture.colours.half[2 * sheet.switch_branch[rows]]):
        for device, points in _devices(canvas, sheet, rows[alike]):
            symbols.closed_switches(canvas, points, picture.palette[tint], device)


def _transformers(canvas: Canvas, picture: Picture) -> None:
    """In the switch's place, or just past it where the branch has both."""
    sheet = picture.sheet
    for row in np.flatnonzero(sheet.is_transformer[sheet.switch_branch] & canvas.sees(sheet.switches)):
        at, heading = sheet.switch_branch[row], QPointF(*sheet.switch_directions[row])
        point = QPointF(*canvas.pixels(sheet.switches[row]))
        if sheet.has_device[at] or not picture.closed[at]:
            point += heading * (_TRANSFORMER_OFFSET * canvas.size)
        symbols.transformer(canvas, point, heading, picture.palette[picture.colours.half[2 * at + 1]])


def _buses(canvas: Canvas, picture: Picture) -> None:
    sheet, tints, mapped = picture.sheet, picture.colours.bus, picture.has_bus_map
    drawn = ~sheet.is_source & canvas.sees(sheet.buses, 2 * BUS_RADIUS * canvas.size + 2)
    if canvas.scale >= SYMBOLS_FROM:
        for tint, alike in groups(tints[drawn]):
            colour, large = picture.palette[tint], mapped and tint not in (NEUTRAL, DEAD)
            if tint == DEAD:
                canvas.ink(colour, 1.2 * canvas.size, canvas.theme.canvas)
            else:
                canvas.ink(None, fill=colour)
            points = sheet.buses[drawn][alike & (large | ~sheet.is_bar[drawn])]
            canvas.circles(canvas.points(points), BUS_RADIUS * canvas.size * (1.8 if large else 1.0))
    elif mapped:
        for tint, alike in groups(tints[drawn]):
            canvas.squares(canvas.points(sheet.buses[drawn][alike]), 4, picture.palette[tint])
    symbols.substations(canvas, canvas.points(sheet.buses[sheet.is_source & ~sheet.is_bar]))


def _critical_buses(canvas: Canvas, picture: Picture) -> None:
    """A dead one is hollow, as any bus is. From afar, those that lie close together share a star."""
    sheet, tints = picture.sheet, picture.colours.bus
    buses = np.flatnonzero(sheet.is_critical & canvas.sees(sheet.buses))
    apart_px = 0.0 if canvas.scale >= SYMBOLS_FROM else 14.0
    for tint, alike in groups(tints[buses]):
        fill = canvas.theme.canvas if tint == DEAD else picture.palette[tint]
        symbols.critical_buses(canvas, canvas.points(sheet.buses[buses[alike]], apart_px), fill)


def _voltage_alarms(canvas: Canvas, picture: Picture) -> None:
    """On a heat map they are small, to leave the bus's colour in sight."""
    apart_px = 0.0 if canvas.scale >= SYMBOLS_FROM else 14.0
    share = 0.62 if picture.has_bus_map else 1.0
    for flags, high in ((picture.too_low, False), (picture.too_high, True)):
        if points := canvas.points(picture.sheet.buses[flags], apart_px):
            symbols.voltage_alarms(canvas, points, high=high, share=share)


def _ranks(canvas: Canvas, picture: Picture) -> None:
    for number, (place, alarmed) in reversed(list(enumerate(picture.ranked, 1))):
        for point in canvas.points(place[None]):
            symbols.rank(canvas, point, number, alarmed=alarmed)


def _switch_states(canvas: Canvas, picture: Picture) -> None:
    sheet, theme, shown = picture.sheet, canvas.theme, picture.switches_shown(canvas.scale)
    seen = np.flatnonzero(shown[sheet.switch_branch] & canvas.sees(sheet.switches))
    points, owners = sheet.switches[seen], sheet.switch_branch[seen]
    if not len(seen):
        return

    def at(branches: Flags) -> list[QPointF]:
        return canvas.points(points[branches[owners]])

    is_open = picture.open & ~picture.failed
    faded = is_open & ~picture.lit & picture.look.display.changes
    for branches, colour in ((faded, theme.dead), (is_open & ~faded, theme.text)):
        for device, places in _devices(canvas, sheet, seen[branches[owners]]):
            symbols.open_switches(canvas, places, colour, device)
    for device, places in _devices(canvas, sheet, seen[(picture.lit & picture.closed)[owners]]):
        symbols.closed_switches(canvas, places, theme.text, device, large=True)
    if canvas.scale < SYMBOLS_FROM:
        canvas.squares(at(picture.changed & picture.closed), 4, theme.text)
    symbols.not_normal(canvas, at(picture.changed & ~picture.lit))
    symbols.crosses(canvas, at(picture.failed))
    symbols.isolating(canvas, at(picture.isolating))
    symbols.faults(canvas, at(picture.faulted & ~picture.under_work))
    symbols.work(canvas, at(picture.under_work))
