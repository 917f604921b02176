"""From afar: the name of each feeder on its area, with what is wrong there, and of each substation."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from gridreconf.gui.diagram.canvas import Canvas
from gridreconf.gui.diagram.colouring import mixed
from gridreconf.gui.diagram.lettering import elided, font, text_width
from gridreconf.gui.diagram.picture import Picture
from gridreconf.model import text
from gridreconf.powerflow.result import Floats, Indices

_WIDEST_PX = 170
# Plates are large where the drawing has this much room for each feeder, in square pixels.
_ROOM_FOR_LARGE_PLATES = 140**2
# With more feeders or substations than this, only those in trouble and the largest are tried.
_MOST_PLATES = 400


class Plate(NamedTuple):
    """`head` is the feeder that it names; a substation's has none."""

    anchor: Floats
    words: str
    ink: str
    paper: str
    head: int | None = None


_plates = WeakKeyDictionary[Picture, list[Plate]]()


class Plates:
    """The plates that find room at one scale, clear of each other and of the boxes already `taken`."""

    def __init__(self, picture: Picture, scale: float, taken: list[QRectF]) -> None:
        if picture not in _plates:
            _plates[picture] = [*_feeder_plates(picture), *_substation_plates(picture)]
        self._placed: list[tuple[Plate, QRectF]] = []
        room = np.prod((picture.sheet.bounds[2:] - picture.sheet.bounds[:2]) * scale) / max(
            len(picture.heads), 1
        )
        self._face = font(12 if room >= _ROOM_FOR_LARGE_PLATES else 9, bold=True)
        height = self._face.pixels + 4
        # Boxes by the band of the drawing that they start in, so that each is compared with few.
        bands: dict[int, list[QRectF]] = {}
        for plate in _plates[picture]:
            width = min(round(text_width(plate.words, self._face)) + 6, _WIDEST_PX)
            x, y = (plate.anchor * scale).tolist()
            for rows in (-0.65,) if plate.head is None else (0, 1, -1):
                box = QRectF(round(x - width / 2), round(y + (rows - 0.5) * height), width, height)
                band = int(box.top() // height)
                near = [other for step in (-1, 0, 1) for other in bands.get(band + step, ())]
                if not any(map(box.intersects, near + taken)):
                    bands.setdefault(band, []).append(box)
                    self._placed.append((plate, box))
                    break
        self._edges = np.array([box.getCoords() for _, box in self._placed]).reshape(-1, 4)

    def feeder_at(self, point: QPointF) -> int | None:
        return next((plate.head for plate, box in self._placed if box.contains(point)), None)

    def paint(self, canvas: Canvas) -> None:
        by_ink = defaultdict(list)
        for at in np.flatnonzero(canvas.sees(self._edges / canvas.scale, 1)).tolist():
            plate, box = self._placed[at]
            if plate.head is not None:
                canvas.painter.fillRect(box, plate.paper)
            by_ink[plate.ink].append(at)
        for ink, rows in by_ink.items():
            words = [elided(self._placed[at][0].words, self._face, _WIDEST_PX - 6) for at in rows]
            canvas.texts(
                self._edges[rows][:, [0, 3]] + (3, -2 - 0.14 * self._face.pixels), words, self._face, ink
            )


def _feeder_plates(picture: Picture) -> Iterator[Plate]:
    """Those in trouble first, then the largest."""
    if picture.result is None:
        return
    sheet, theme = picture.sheet, picture.theme
    buses = np.flatnonzero(sheet.bus_drawn & (picture.result.topology.feeder >= 0))
    heads, member, counts = np.unique(
        picture.result.topology.feeder[buses], return_inverse=True, return_counts=True
    )
    points = sheet.buses[buses]
    means = np.c_[np.bincount(member, points[:, 0]), np.bincount(member, points[:, 1])] / counts[:, None]
    away, nearest = np.abs(points - means[member]).sum(axis=1), np.full(len(heads), np.inf)
    np.minimum.at(nearest, member, away)
    middles = np.empty_like(means)
    middles[member[away == nearest[member]]] = points[away == nearest[member]]
    troubled = np.bincount(member, picture.troubled[buses]) > 0
    for at in np.lexsort((-counts, ~troubled))[:_MOST_PLATES].tolist():
        head, colour = int(heads[at]), picture.feeder_colour(int(heads[at]))
        if troubled[at] and (trouble := _trouble(picture, buses[member == at])):
            yield Plate(middles[at], f"{picture.short_name(head)} {trouble}", theme.canvas, theme.alarm, head)
        else:
            ink, paper = mixed(colour, theme.text, 0.3), mixed(colour, theme.canvas, 0.86)
            yield Plate(middles[at], picture.short_name(head), ink, paper, head)


def _trouble(picture: Picture, buses: Indices) -> str:
    """The worst voltage or loading of some buses and of the branches that feed them, if beyond its limit."""
    assert picture.result is not None
    result = picture.result
    for flags, arrow, worst in ((picture.too_low, "▼", np.min), (picture.too_high, "▲", np.max)):
        if flags[buses].any():
            return f"{arrow} {text.pu(float(worst(np.abs(result.voltage_pu[buses]))))}"
    branches = result.topology.parent_branch[buses]
    overloaded = branches[(branches >= 0) & picture.overloaded[branches]]
    return f"{np.ceil(100 * result.loading[overloaded].max()):,.0f}%" if len(overloaded) else ""


def _substation_plates(picture: Picture) -> Iterator[Plate]:
    sheet, theme = picture.sheet, picture.theme
    sources = np.flatnonzero(sheet.is_source & sheet.bus_drawn).tolist()
    for bus in sources[:_MOST_PLATES]:
        key = sheet.bus_ids[bus]
        words = sheet.network.buses[bus].name or (f"S{key}" if key[0].isdigit() else key)
        yield Plate(sheet.buses[bus], words, theme.text, theme.canvas)
