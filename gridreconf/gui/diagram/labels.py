"""Paints the ids of buses and switches, and the padlocks that stand among them."""

import numpy as np

from gridreconf.gui.diagram import symbols
from gridreconf.gui.diagram.canvas import ALL_LABELS_FROM, LABELS_FROM, Canvas, groups, symbol_size
from gridreconf.gui.diagram.colouring import mixed
from gridreconf.gui.diagram.lettering import Face, elided, font, text_width
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.shapes import overlapping
from gridreconf.layout.geometry import LABEL_HEIGHT
from gridreconf.powerflow.result import Flags, Floats, Indices

# The height of a digit, as a share of the font's size.
_DIGIT_HEIGHT = 0.74
# An id that is too long for its box shrinks to this font size before it is cut short.
_SMALLEST_PX = 7
_CHANGED_IDS_FROM = 0.75
# Ids are compared with the symbols around them so many at a time, which bounds the memory.
_BATCH, _WIDEST_SYMBOL_PX = 256, 30
_AROUND = np.array([(-1, 0), (0, -1), (1, 0), (0, 1), (-0.8, -0.8), (0.8, -0.8), (-0.8, 0.8), (0.8, 0.8)])


def label_pixels(scale: float) -> float:
    """The font size for ids. It stays at 9 pixels for as long as the layout's boxes nearly hold that."""
    return min(max(11.2 * symbol_size(scale), 9.0), LABEL_HEIGHT * scale + 1.2)


def paint_labels(canvas: Canvas, picture: Picture) -> None:
    sheet, theme, changes = picture.sheet, canvas.theme, picture.look.display.changes
    pixels = label_pixels(canvas.scale)
    alarmed = picture.too_low | picture.too_high
    quiet = (picture.dead | changes) & ~sheet.is_source & ~alarmed
    large = _large_symbols(canvas, picture)
    writer = _Writer(canvas, large, sheet.labels, sheet.buses, sheet.bus_ids)
    writer.write(~(alarmed | quiet | sheet.is_source), font(pixels), mixed(theme.text, theme.muted, 0.3))
    writer.write(quiet, font(pixels), mixed(theme.dead, theme.muted, 0.4))
    writer.write(sheet.is_source & ~alarmed, font(pixels, bold=True), theme.text)
    writer.write(alarmed, font(pixels), theme.alarm)

    writer = _Writer(canvas, large, sheet.switch_labels, sheet.switches, sheet.branch_ids)
    strong = font(pixels * 0.93, bold=True, italic=True)
    untagged = ~picture.tagged(canvas.scale)
    plain = untagged & ~picture.lit
    writer.write(untagged & picture.lit, strong, theme.accent)
    writer.write(plain & ~picture.closed, strong, theme.dead if changes else theme.text)
    named = picture.changed & (canvas.scale >= _CHANGED_IDS_FROM) | (canvas.scale >= ALL_LABELS_FROM)
    writer.write(plain & picture.closed & named, font(pixels * 0.88, italic=True), theme.muted)


def _large_symbols(canvas: Canvas, picture: Picture) -> Floats:
    """The x, y and radius, in pixels, of each symbol in sight that is larger than the layout allows for."""
    sheet, index = picture.sheet, picture.sheet.network.bus_index
    large = ~picture.closed | picture.changed | picture.marked
    radii = symbols.switch_radii(canvas, picture.changed[large], picture.lit[large])
    buses = [*picture.ranked, *(index[unit.bus] for unit in picture.scenario.generators)]
    centres = np.vstack([sheet.switches[large], sheet.buses[buses]])
    radii = np.concatenate([radii, np.full(len(picture.ranked), symbols.rank_radius(canvas))])
    radii = np.concatenate([radii, np.full(len(centres) - len(radii), 7 * canvas.size)])
    return np.asarray(np.c_[centres * canvas.scale, radii + 1.5][canvas.sees(centres)])


def _clearance(corners: Floats, sizes: Floats, symbols_px: Floats) -> Floats:
    """The small shift, along one axis, that takes each box off the symbol that it overlaps most."""
    shifts, rows = np.zeros_like(corners), np.arange(len(corners))
    around = np.concatenate(
        [corners.min(axis=0) - _WIDEST_SYMBOL_PX, (corners + sizes).max(axis=0) + _WIDEST_SYMBOL_PX]
    )
    symbols_px = symbols_px[overlapping(symbols_px[:, :2], around)]
    if len(symbols_px):
        away = (corners + sizes / 2)[:, None] - symbols_px[:, :2]
        gaps = np.maximum(np.abs(away) - sizes[:, None] / 2, 0)
        nearest = (np.hypot(gaps[..., 0], gaps[..., 1]) - symbols_px[:, 2]).argmin(axis=1)
        gap, radius = gaps[rows, nearest], symbols_px[nearest, 2]
        axis = gap.argmax(axis=1)
        needed = np.sqrt(np.maximum(radius**2 - gap[rows, 1 - axis] ** 2, 0)) - gap[rows, axis]
        shifts[rows, axis] = np.clip(needed, 0, radius / 2) * np.sign(away[rows, nearest, axis])
    return shifts


class _Writer:
    """Writes ids in their boxes, each against the side nearest its owner and clear of large symbols."""

    def __init__(self, canvas: Canvas, large: Floats, boxes: Floats, owners: Floats, ids: list[str]) -> None:
        self._canvas, self._large = canvas, large
        self._boxes, self._owners, self._ids = boxes, owners, ids
        self._seen = canvas.sees(boxes)

    def write(self, flags: Flags, face: Face, colour: str) -> None:
        drawn = np.flatnonzero(flags & self._seen)
        if not len(drawn):
            return
        rooms = (self._boxes[drawn, 2] - self._boxes[drawn, 0]) * self._canvas.scale + 5
        widths = np.array([text_width(self._ids[at], face) for at in drawn.tolist()])
        fitting = np.maximum(face.pixels * rooms / np.maximum(widths, 1), _SMALLEST_PX)
        for pixels, alike in groups(np.minimum(fitting, face.pixels).astype(np.int64)):
            self._write(drawn[alike], rooms[alike].tolist(), face._replace(pixels=pixels), colour)

    def _write(self, drawn: Indices, rooms: list[float], face: Face, colour: str) -> None:
        scale = self._canvas.scale
        boxes, owners = self._boxes[drawn] * scale, self._owners[drawn] * scale
        words = [
            elided(self._ids[at], face, room + 2) for at, room in zip(drawn.tolist(), rooms, strict=True)
        ]
        sizes = np.array([(text_width(each, face), face.pixels * _DIGIT_HEIGHT) for each in words])
        inset = np.array([0.0, 1.5 * scale])
        low, high = boxes[:, :2] + inset, boxes[:, 2:] - inset - sizes
        corners = np.where(
            owners <= boxes[:, :2], low, np.where(owners >= boxes[:, 2:], high, (low + high) / 2)
        )
        for start in range(0, len(corners), _BATCH):
            batch = slice(start, start + _BATCH)
            corners[batch] += _clearance(corners[batch], sizes[batch], self._large)
        corners[:, 1] += sizes[:, 1]
        self._canvas.texts(corners, words, face, colour)


def paint_padlocks(canvas: Canvas, picture: Picture) -> None:
    """Each goes to the side of its switch that lies farthest from the line and the ids nearby."""
    sheet = picture.sheet
    locked = np.flatnonzero(picture.locked & canvas.sees(sheet.switches))
    reach = np.where(picture.changed[locked], 17, 14) * max(canvas.size, 0.8) / canvas.scale
    places = sheet.switches[locked, None] + _AROUND * reach[:, None, None]
    room = np.abs(sheet.switch_directions[locked][:, ::-1] * (1, -1) @ _AROUND.T) * reach[:, None]
    if canvas.scale >= LABELS_FROM:
        labels = np.vstack([sheet.labels, sheet.switch_labels[~picture.closed | picture.changed]])
        for row, spots in enumerate(places):
            near = labels[overlapping(labels, np.concatenate([spots.min(axis=0) - 8, spots.max(axis=0) + 8]))]
            outside = np.maximum(near[:, :2] - spots[:, None], spots[:, None] - near[:, 2:]).max(axis=2)
            room[row] = np.minimum(room[row], outside.min(axis=1, initial=8))
    symbols.padlocks(canvas, canvas.points(places[np.arange(len(locked)), room.argmax(axis=1)]))
