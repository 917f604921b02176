"""From afar: the name of each feeder on its area, with what is wrong there, and of each substation."""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from gridreconf.gui.diagram.canvas import Canvas
from gridreconf.gui.diagram.colouring import mixed
from gridreconf.gui.diagram.lettering import font, text_width
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.shapes import middle_of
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
            _plates[picture] = [*_feeder_plates(picture)][:_MOST_PLATES] + [*_substation_plates(picture)][
                :_MOST_PLATES
            ]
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
        for at in np.flatnonzero(canvas.sees(self._edges / canvas.scale, 1)).tolist():
            plate, box = self._placed[at]
            if plate.head is not None:
                canvas.painter.fillRect(box, plate.paper)
            canvas.text(box, plate.words, self._face, plate.ink)


def _feeder_plates(picture: Picture) -> Iterator[Plate]:
    """Those in trouble first, then the largest."""
    if picture.result is None:
        return
    sheet, theme = picture.sheet, picture.theme
    feeder = np.where(sheet.bus_drawn, picture.result.topology.feeder, -1)
    order = np.argsort(feeder, kind="stable")
    starts = np.searchsorted(feeder[order], picture.heads)
    found = []
    for head, buses in zip(picture.heads, np.split(order, starts)[1:], strict=True):
        trouble = _trouble(picture, buses)
        ink = theme.canvas if trouble else mixed(picture.feeder_colour(head), theme.text, 0.3)
        words = f"{picture.short_name(head)} {trouble}".strip()
        paper = theme.alarm if trouble else mixed(picture.feeder_colour(head), theme.canvas, 0.86)
        plate = Plate(middle_of(sheet.buses[buses]), words, ink, paper, head)
        found.append((not trouble, -len(buses), head, plate))
    yield from (plate for *_, plate in sorted(found))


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
    for bus in sources:
        key = sheet.bus_ids[bus]
        words = sheet.network.buses[bus].name or (f"S{key}" if key[0].isdigit() else key)
        yield Plate(sheet.buses[bus], words, theme.text, theme.canvas)
