"""Paints the ids of buses and switches, none on another, and the padlocks that stand among them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridreconf.gui.diagram import symbols
from gridreconf.gui.diagram.canvas import ALL_LABELS_FROM, LABELS_FROM, Canvas, groups, symbol_size
from gridreconf.gui.diagram.colouring import mixed
from gridreconf.gui.diagram.lettering import Face, elided, font, text_width
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.shapes import colliding, overlapping
from gridreconf.layout.geometry import LABEL_HEIGHT
from gridreconf.powerflow.result import Flags, Floats, Indices

# The height of a digit, as a share of the font's size.
_DIGIT_HEIGHT = 0.74
# An id that is too long for its box shrinks to this font size before it is cut short.
_SMALLEST_PX = 7
_CHANGED_IDS_FROM, _FEW_CHANGED = 0.75, 12
# Ids are compared with the symbols around them so many at a time, which bounds the memory.
_BATCH, _WIDEST_SYMBOL_PX = 256, 30
# Added to the box of each id, so that two neither touch nor read as one.
_APART_PX = np.array([-0.5, -0.25, 0.5, 0.25])
# From the middle of a switch to the corner of an id that has moved aside, on either axis.
_CORNER_GAP_PX = 6.0
# The id of a long busbar may be far from the bus's own point, and is not mirrored to further than this.
_FARTHEST_MOVE_PX = 90.0
# The share of a large symbol's radius, either way from its middle, that an id must keep off.
_SOLID = 0.6
_AROUND = np.array([(-1, 0), (0, -1), (1, 0), (0, 1), (-0.8, -0.8), (0.8, -0.8), (-0.8, 0.8), (0.8, 0.8)])


def label_pixels(scale: float) -> float:
    """The font size for ids. It stays at 9 pixels for as long as the layout's boxes nearly hold that."""
    return min(max(11.2 * symbol_size(scale), 9.0), LABEL_HEIGHT * scale + 1.2)


class _Batch(NamedTuple):
    """Ids that look alike, with the box of each one's ink and the place of its owner, in pixels."""

    boxes: Floats
    owners: Floats
    words: list[str]
    face: Face
    colour: str


def paint_labels(canvas: Canvas, picture: Picture, notes: Floats) -> None:
    """`notes` are boxes to keep off. An id moves aside if it can; else the lesser of two is left out."""
    large = _large_symbols(canvas, picture)
    of_switches = list(_switch_ids(canvas, picture, large))
    batches = of_switches + list(_bus_ids(canvas, picture, large))
    stubs = picture.sheet.stubs.labels
    fixed = np.vstack([notes, stubs[canvas.sees(stubs)] * canvas.scale])
    boxes = np.vstack([fixed, *(batch.boxes for batch in batches)]) + _APART_PX
    owners = np.vstack([fixed[:, :2], *(batch.owners for batch in batches)])
    first_bus = len(fixed) + sum(len(batch.words) for batch in of_switches)
    symbol_boxes = np.hstack([large[:, :2] - _SOLID * large[:, 2:], large[:, :2] + _SOLID * large[:, 2:]])
    earlier, later = colliding(np.vstack([boxes, symbol_boxes]))
    movers = {at for at in np.union1d(earlier, later).tolist() if len(fixed) <= at < first_bus}
    movers.update(later[(earlier < len(fixed)) & (later >= first_bus) & (later < len(boxes))].tolist())
    for at in sorted(movers):
        _move_aside(boxes, at, owners[at], first_bus, symbol_boxes)
    later = colliding(boxes)[1] if movers else later[later < len(boxes)]
    shown, start = canvas.sees(boxes / canvas.scale, 4), len(fixed)
    shown[later] = False
    for batch in batches:
        kept = np.flatnonzero(shown[start : start + len(batch.words)])
        baselines = (boxes[start + kept] - _APART_PX)[:, [0, 3]]
        canvas.texts(baselines, [batch.words[at] for at in kept.tolist()], batch.face, batch.colour)
        start += len(batch.words)


def _move_aside(boxes: Floats, at: int, owner: Floats, first_bus: int, symbol_boxes: Floats) -> None:
    """Put a box where, about its owner, it meets nothing but the fewest ids of buses, which come last."""
    box, half = boxes[at].copy(), (boxes[at, 2:] - boxes[at, :2]) / 2
    middles = owner + np.sign(_AROUND[4:]) * (half + _CORNER_GAP_PX)
    mirrored = 2 * np.tile(owner, 2) - box[[2, 3, 0, 1]]
    places = [mirrored] * bool(np.abs(mirrored - box).max() < _FARTHEST_MOVE_PX)
    places += [*np.hstack([middles - half, middles + half]), box]
    boxes[at] = np.nan

    def cost(place: Floats) -> tuple[bool, bool, int]:
        met = overlapping(boxes, place)
        return bool(met[:first_bus].any()), bool(overlapping(symbol_boxes, place).any()), int(met.sum())

    boxes[at] = min(places, key=cost)


def _switch_ids(canvas: Canvas, picture: Picture, large: Floats) -> Iterator[_Batch]:
    sheet, theme, pixels = picture.sheet, canvas.theme, label_pixels(canvas.scale)
    writer = _Writer(
        canvas, large, sheet.switch_labels, sheet.switches, sheet.branch_ids, sheet.switch_branch
    )
    strong = font(pixels * 0.93, bold=True, italic=True)
    untagged = ~picture.tagged(canvas.scale)
    plain = untagged & ~picture.lit
    roomy = canvas.scale >= _CHANGED_IDS_FROM or bool(picture.changed.sum() <= _FEW_CHANGED)
    named = picture.changed & roomy | (canvas.scale >= ALL_LABELS_FROM)
    yield from writer.set(untagged & picture.lit, strong, theme.accent)
    yield from writer.set(
        plain & picture.open, strong, theme.dead if picture.look.display.changes else theme.text
    )
    yield from writer.set(plain & picture.closed & named, font(pixels * 0.88, italic=True), theme.muted)


def _bus_ids(canvas: Canvas, picture: Picture, large: Floats) -> Iterator[_Batch]:
    sheet, theme, pixels = picture.sheet, canvas.theme, label_pixels(canvas.scale)
    alarmed = picture.too_low | picture.too_high
    quiet = (picture.dead | picture.look.display.changes) & ~sheet.is_source & ~alarmed
    writer = _Writer(canvas, large, sheet.labels, sheet.buses, sheet.bus_ids, np.arange(len(sheet.buses)))
    yield from writer.set(sheet.is_source & ~alarmed, font(pixels, bold=True), theme.text)
    yield from writer.set(alarmed, font(pixels), theme.alarm)
    yield from writer.set(
        ~(alarmed | quiet | sheet.is_source), font(pixels), mixed(theme.text, theme.muted, 0.3)
    )
    yield from writer.set(quiet, font(pixels), mixed(theme.dead, theme.muted, 0.4))


def _large_symbols(canvas: Canvas, picture: Picture) -> Floats:
    """The x, y and radius, in pixels, of each symbol in sight that is larger than the layout allows for."""
    sheet, index = picture.sheet, picture.sheet.network.bus_index
    rows = np.flatnonzero(
        (picture.open | picture.changed | picture.marked | picture.faulted)[sheet.switch_branch]
    )
    large = sheet.switch_branch[rows]
    radii = symbols.switch_radii(
        canvas, picture.changed[large], (picture.lit | picture.isolating | picture.faulted)[large]
    )
    hosts = sheet.buses[[index[unit.bus] for unit in picture.scenario.generators]]
    stars = sheet.buses[sheet.is_critical]
    centres = np.vstack([sheet.switches[rows], *(place for place, _ in picture.ranked), hosts, stars])
    radii = np.concatenate([radii, np.full(len(picture.ranked), symbols.rank_radius(canvas))])
    radii = np.concatenate([radii, np.full(len(hosts), 7 * canvas.size)])
    radii = np.concatenate([radii, np.full(len(stars), 0.8 * symbols.star_radius(canvas))])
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
    """Sets ids in their boxes, each against the side nearest its owner and clear of large symbols.

    `elements` says whose each box is: its place among `ids`, and among the flags given to `set`.
    """

    def __init__(
        self, canvas: Canvas, large: Floats, boxes: Floats, owners: Floats, ids: list[str], elements: Indices
    ) -> None:
        seen = np.flatnonzero(canvas.sees(boxes))
        self._large, self._scale, self._ids = large, canvas.scale, ids
        self._boxes, self._owners = boxes[seen] * canvas.scale, owners[seen] * canvas.scale
        self._elements = elements[seen]

    def set(self, flags: Flags, face: Face, colour: str) -> Iterator[_Batch]:
        drawn = np.flatnonzero(flags[self._elements])
        if not len(drawn):
            return
        rooms = self._boxes[drawn, 2] - self._boxes[drawn, 0] + 5
        widths = np.array([text_width(self._ids[at], face) for at in self._elements[drawn].tolist()])
        fitting = np.maximum(face.pixels * rooms / np.maximum(widths, 1), _SMALLEST_PX)
        for pixels, alike in groups(np.minimum(fitting, face.pixels).astype(np.int64)):
            yield self._batch(drawn[alike], rooms[alike].tolist(), face._replace(pixels=pixels), colour)

    def _batch(self, drawn: Indices, rooms: list[float], face: Face, colour: str) -> _Batch:
        boxes, owners, elements = self._boxes[drawn], self._owners[drawn], self._elements[drawn].tolist()
        words = [elided(self._ids[at], face, room + 2) for at, room in zip(elements, rooms, strict=True)]
        sizes = np.full((len(words), 2), face.pixels * _DIGIT_HEIGHT)
        sizes[:, 0] = [text_width(each, face) for each in words]
        inset = np.array([0.0, 1.5 * self._scale])
        low, high = boxes[:, :2] + inset, boxes[:, 2:] - inset - sizes
        corners = np.where(
            owners <= boxes[:, :2], low, np.where(owners >= boxes[:, 2:], high, (low + high) / 2)
        )
        for start in range(0, len(corners), _BATCH):
            part = slice(start, start + _BATCH)
            corners[part] += _clearance(corners[part], sizes[part], self._large)
        return _Batch(np.hstack([corners, corners + sizes]), owners, words, face, colour)


def paint_padlocks(canvas: Canvas, picture: Picture) -> None:
    """Each goes to the side of its switch that lies farthest from the line and the ids nearby."""
    sheet = picture.sheet
    locked = np.flatnonzero(picture.locked[sheet.switch_branch] & canvas.sees(sheet.switches))
    reach = (
        np.where(picture.changed[sheet.switch_branch[locked]], 17, 14) * max(canvas.size, 0.8) / canvas.scale
    )
    places = sheet.switches[locked, None] + _AROUND * reach[:, None, None]
    room = np.abs(sheet.switch_directions[locked][:, ::-1] * (1, -1) @ _AROUND.T) * reach[:, None]
    if canvas.scale >= LABELS_FROM:
        labels = np.vstack(
            [sheet.labels, sheet.switch_labels[(picture.open | picture.changed)[sheet.switch_branch]]]
        )
        for row, spots in enumerate(places):
            near = labels[overlapping(labels, np.concatenate([spots.min(axis=0) - 8, spots.max(axis=0) + 8]))]
            outside = np.maximum(near[:, :2] - spots[:, None], spots[:, None] - near[:, 2:]).max(axis=2)
            room[row] = np.minimum(room[row], outside.min(axis=1, initial=8))
    symbols.padlocks(canvas, canvas.points(places[np.arange(len(locked)), room.argmax(axis=1)]))
