"""Paints the network itself, from the bands beneath its lines up to its labels."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFont

from gridreconf.gui.diagram import symbols
from gridreconf.gui.diagram.canvas import (
    ALL_LABELS_FROM,
    LABELS_FROM,
    SYMBOLS_FROM,
    Canvas,
    elided,
    font,
    groups,
    text_width,
)
from gridreconf.gui.diagram.colouring import DEAD, NEUTRAL, mixed
from gridreconf.gui.diagram.look import HeatMap
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.sheet import directions, lengths
from gridreconf.layout.geometry import BUS_RADIUS, LABEL_HEIGHT
from gridreconf.powerflow.result import Flags, Floats

_TRANSFORMER_OFFSET = 15.0


def paint_network(canvas: Canvas, picture: Picture) -> None:
    _bands(canvas, picture)
    _branches(canvas, picture)
    _busbars(canvas, picture)
    if canvas.scale >= SYMBOLS_FROM:
        _arrows(canvas, picture)
        _closed_switches(canvas, picture)
        _transformers(canvas, picture)
    _buses(canvas, picture)
    _voltage_alarms(canvas, picture)
    _switch_states(canvas, picture)
    if canvas.scale >= LABELS_FROM:
        _bus_labels(canvas, picture)
        _switch_labels(canvas, picture)


def line_width(canvas: Canvas) -> float:
    return max(1.0, 2.2 * canvas.size)


def _bands(canvas: Canvas, picture: Picture) -> None:
    sheet, theme = picture.sheet, canvas.theme
    for colour, segments in picture.islands:
        for band, width in symbols.island(canvas, colour):
            canvas.lines(segments, band, width, rounded=True)
    for flags, band, width in (
        (picture.in_loop, symbols.loop_band(theme), 12),
        (picture.overloaded, symbols.overload_band(theme), 8),
    ):
        if flags.any():
            segments = sheet.segments[flags[sheet.segment_branch]]
            canvas.lines(segments, band, canvas.whole(width * max(canvas.size, 0.5), 2))
    lit = picture.marked | picture.changed if picture.look.display.changes else picture.marked
    symbols.spotlights(canvas, canvas.points(sheet.switches[lit]))


def _branches(canvas: Canvas, picture: Picture) -> None:
    """Open branches are thin and pale, dead ones dashed. One call draws all that look alike."""
    sheet, colours = picture.sheet, picture.colours
    seen = np.flatnonzero(canvas.sees(sheet.segment_boxes))
    half, branch = sheet.segment_half[seen], sheet.segment_branch[seen]
    closed, dead = picture.closed[branch], picture.dead_half[half]
    weight = 1.0 if colours.weight is None else colours.weight[branch]
    width = np.maximum(np.rint(np.where(closed, weight, 0.5) * line_width(canvas) * canvas.density), 1)
    tint = np.where(dead, DEAD, colours.half[half])
    for key, alike in groups(((closed * 2 + dead) * 256 + width.astype(np.int64)) * 256 + tint):
        is_closed, is_dead = divmod(key >> 16, 2)
        colour = mixed(picture.palette[key & 255], canvas.theme.canvas, 0 if is_closed or is_dead else 0.35)
        segments = sheet.segments[seen[alike]]
        canvas.lines(segments, colour, (key >> 8 & 255) / canvas.density, dashed=bool(is_dead))


def _busbars(canvas: Canvas, picture: Picture) -> None:
    sheet = picture.sheet
    at_source = sheet.is_source[sheet.bar_bus]
    thick = canvas.whole(max(6 * canvas.size, 2), 2 if canvas.scale >= SYMBOLS_FROM else 1)
    width = thick if canvas.scale >= SYMBOLS_FROM else 1.0
    for tint, alike in groups(picture.colours.bus[sheet.bar_bus]):
        canvas.lines(sheet.bars[alike & ~at_source], picture.palette[tint], width)
    canvas.lines(sheet.bars[at_source], canvas.theme.text, thick)


def _arrows(canvas: Canvas, picture: Picture) -> None:
    """One arrow to a branch, on its longest stretch."""
    sheet, signs = picture.sheet, picture.flow_signs
    if not signs.any():
        return
    order = np.lexsort((-lengths(sheet.segments), sheet.segment_branch))
    longest = order[np.unique(sheet.segment_branch[order], return_index=True)[1]]
    middles = (sheet.segments[longest, :2] + sheet.segments[longest, 2:]) / 2
    drawn = (signs != 0) & canvas.sees(middles)
    headings = directions(sheet.segments[longest[drawn]]) * signs[drawn, None]
    for point, (dx, dy) in zip(canvas.points(middles[drawn]), headings.tolist(), strict=True):
        symbols.arrowhead(canvas, point, QPointF(dx, dy), canvas.theme.text)


def _closed_switches(canvas: Canvas, picture: Picture) -> None:
    sheet = picture.sheet
    drawn = picture.closed & sheet.switchable & canvas.sees(sheet.switches)
    for tint, alike in groups(picture.colours.half[::2][drawn]):
        symbols.closed_switches(canvas, canvas.points(sheet.switches[drawn][alike]), picture.palette[tint])


def _transformers(canvas: Canvas, picture: Picture) -> None:
    """In the switch's place, or just past it where the branch has both."""
    sheet = picture.sheet
    for at in np.flatnonzero(sheet.is_transformer & canvas.sees(sheet.switches)).tolist():
        heading = QPointF(*sheet.switch_directions[at])
        point = QPointF(*canvas.pixels(sheet.switches[at]))
        if sheet.switchable[at] or not picture.closed[at]:
            point += heading * (_TRANSFORMER_OFFSET * canvas.size)
        symbols.transformer(canvas, point, heading, picture.palette[picture.colours.half[2 * at + 1]])


def _buses(canvas: Canvas, picture: Picture) -> None:
    sheet, tints = picture.sheet, picture.colours.bus
    heated = isinstance(picture.look.overlay, HeatMap)
    drawn = ~sheet.is_source & canvas.sees(sheet.buses)
    if canvas.scale >= SYMBOLS_FROM:
        for tint, alike in groups(tints[drawn]):
            colour, large = picture.palette[tint], heated and tint not in (NEUTRAL, DEAD)
            if tint == DEAD:
                canvas.ink(colour, 1.2 * canvas.size, canvas.theme.canvas)
            else:
                canvas.ink(None, fill=colour)
            points = sheet.buses[drawn][alike & (large | ~sheet.is_bar[drawn])]
            canvas.circles(canvas.points(points), BUS_RADIUS * canvas.size * (2.0 if large else 1.0))
    elif heated:
        for tint, alike in groups(tints[drawn]):
            canvas.squares(canvas.points(sheet.buses[drawn][alike]), 4, picture.palette[tint])
    symbols.substations(canvas, canvas.points(sheet.buses[sheet.is_source & ~sheet.is_bar]))


def _voltage_alarms(canvas: Canvas, picture: Picture) -> None:
    apart_px = 0.0 if canvas.scale >= SYMBOLS_FROM else 14.0
    for flags, high in ((picture.too_low, False), (picture.too_high, True)):
        symbols.voltage_alarms(canvas, canvas.points(picture.sheet.buses[flags], apart_px), high=high)


def _switch_states(canvas: Canvas, picture: Picture) -> None:
    sheet, theme = picture.sheet, canvas.theme
    is_open = ~picture.closed & ~picture.failed
    faded = is_open & ~picture.changed & picture.look.display.changes
    symbols.open_switches(canvas, canvas.points(sheet.switches[faded]), theme.dead)
    symbols.open_switches(canvas, canvas.points(sheet.switches[is_open & ~faded]))
    if picture.look.display.changes:
        symbols.closed_switches(canvas, canvas.points(sheet.switches[picture.changed & ~is_open]), theme.text)
    else:
        symbols.not_normal(canvas, canvas.points(sheet.switches[picture.changed & ~picture.marked]))
    symbols.crosses(canvas, canvas.points(sheet.switches[picture.failed]))
    symbols.padlocks(canvas, canvas.points(padlock_places(picture, canvas.size / canvas.scale)))


def padlock_places(picture: Picture, units_per_size: float) -> Floats:
    """Beside each locked switch, across the line from its id."""
    sheet, locked = picture.sheet, picture.locked
    across = np.abs(sheet.switch_directions[locked][:, ::-1])
    to_label = (sheet.switch_labels[locked, :2] + sheet.switch_labels[locked, 2:]) / 2 - sheet.switches[
        locked
    ]
    side = np.where((np.nan_to_num(to_label) * across).sum(axis=1) < 0, 1.0, -1.0)
    return np.asarray(sheet.switches[locked] + across * side[:, None] * 14 * units_per_size)


def _label_pixels(canvas: Canvas) -> float:
    return min(12 * canvas.size, LABEL_HEIGHT * canvas.scale + 1.5)


def _bus_labels(canvas: Canvas, picture: Picture) -> None:
    sheet, theme, pixels = picture.sheet, canvas.theme, _label_pixels(canvas)
    alarmed = picture.too_low | picture.too_high
    quiet = (picture.dead | picture.look.display.changes) & ~sheet.is_source & ~alarmed
    for flags, face, colour in (
        (~(alarmed | quiet | sheet.is_source), font(pixels), mixed(theme.text, theme.muted, 0.4)),
        (quiet, font(pixels), theme.dead),
        (sheet.is_source & ~alarmed, font(pixels, bold=True), theme.text),
        (alarmed, font(pixels), theme.alarm),
    ):
        _labels(canvas, flags, sheet.labels, sheet.buses, sheet.bus_ids, face, colour)


def _switch_labels(canvas: Canvas, picture: Picture) -> None:
    sheet, theme, pixels = picture.sheet, canvas.theme, _label_pixels(canvas)
    changes = picture.look.display.changes
    untagged = ~(picture.marked | picture.failed | picture.changed & changes)
    named = ~picture.closed | picture.changed
    for flags, face, colour in (
        (named, font(pixels * 0.93, bold=True, italic=True), theme.dead if changes else theme.text),
        (~named & (canvas.scale >= ALL_LABELS_FROM), font(pixels * 0.8, italic=True), theme.muted),
    ):
        _labels(canvas, flags & untagged, sheet.switch_labels, sheet.switches, sheet.branch_ids, face, colour)


def _labels(
    canvas: Canvas, flags: Flags, boxes: Floats, owners: Floats, ids: list[str], face: QFont, colour: str
) -> None:
    """Each id in its box, kept to the side nearest its owner, and cut short if it is much too long."""
    drawn = np.flatnonzero(flags & canvas.sees(boxes))
    height = face.pixelSize()
    places = zip((boxes[drawn] * canvas.scale).tolist(), (owners[drawn] * canvas.scale).tolist(), strict=True)
    for at, ((left, top, right, bottom), (x, y)) in zip(drawn.tolist(), places, strict=True):
        words, room = ids[at], (right - left) * 1.25 + 2
        if (width := text_width(words, face)) > room:
            words = elided(words, face, room)
            width = text_width(words, face)
        box = QRectF(_beside(left, right, width, x), _beside(top, bottom, height, y), width, height)
        canvas.text(box, words, face, colour)


def _beside(low: float, high: float, length: float, owner: float) -> float:
    """Where a length starts within a span: against the end that faces the owner, else centred."""
    if owner <= low:
        return low
    return high - length if owner >= high else (low + high - length) / 2
