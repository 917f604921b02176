"""The drawing as a coarse grid of cells, each belonging to a bus. It is quick to colour, at any size."""

from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QColor, QImage

from gridreconf.gui.diagram.canvas import Canvas
from gridreconf.gui.diagram.colouring import DEAD, mixed
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.shapes import lengths, pieces
from gridreconf.gui.diagram.sheet import DiagramSheet
from gridreconf.powerflow.result import Floats, Indices

# In diagram units. Grown by a cell each way, neighbouring laterals join into one area.
_AREA_CELL = 24.0
_MOST_CELLS_ACROSS = 1200


class Cells(NamedTuple):
    """`bus` is -1 where nothing is drawn. `corner` and `side` are in diagram units."""

    bus: Indices
    corner: Floats
    side: float

    def image(self, tints: Indices, palette: Sequence[str], paper: str) -> QImage:
        """A pixel to the cell. `tints` gives each bus's place in the palette."""
        inks = np.array([QColor(colour).rgb() for colour in (*palette, paper)], np.uint32)
        pixels = inks[np.append(tints, -1)][self.bus]
        rows, columns = self.bus.shape
        return QImage(pixels.data, columns, rows, QImage.Format.Format_RGB32).copy()


def cells_of(sheet: DiagramSheet, side: float, *, grown: bool = False) -> Cells:
    """The cells that busbars and normally closed lines pass through; if `grown`, their neighbours too."""
    built = sheet.normally_closed[sheet.segment_branch]
    lines = np.vstack([sheet.segments[built], sheet.bars])
    owners = np.append(sheet.ends.ravel()[sheet.segment_half[built]], sheet.bar_bus)
    counts = np.ceil(lengths(lines) / side).astype(np.int64) + 1
    line, number = pieces(counts)
    share = (number / np.maximum(counts - 1, 1)[line])[:, None]
    corner = sheet.bounds[:2] - 2 * side
    columns, rows = ((lines[line, :2] * (1 - share) + lines[line, 2:] * share - corner) // side).astype(int).T
    bus = np.full(((sheet.bounds[2:] - corner) // side + 3).astype(int)[::-1], -1, np.int64)
    bus[rows, columns] = owners[line]
    for axis in (0, 1) * grown:
        for neighbours in (np.roll(bus, 1, axis), np.roll(bus, -1, axis)):
            bus = np.where(bus < 0, neighbours, bus)
    return Cells(bus, corner, side)


def trouble_tints(picture: Picture) -> Indices:
    """Each bus's place in the picture's palette, or the place after the last where it is in trouble."""
    return np.where(picture.troubled, len(picture.palette), picture.colours.bus)


_area_cells = WeakKeyDictionary[DiagramSheet, Cells]()
_area_images = WeakKeyDictionary[Picture, QImage]()


def paint_areas(canvas: Canvas, picture: Picture) -> None:
    """From afar, each feeder is an area of its colour. What is dead or beyond its limits stands out."""
    sheet, theme = picture.sheet, canvas.theme
    if sheet not in _area_cells:
        side = max(_AREA_CELL, float((sheet.bounds[2:] - sheet.bounds[:2]).max()) / _MOST_CELLS_ACROSS)
        _area_cells[sheet] = cells_of(sheet, side, grown=True)
    cells = _area_cells[sheet]
    if picture not in _area_images:
        tints = [mixed(colour, theme.canvas, 0.82) for colour in picture.palette]
        tints[DEAD] = mixed(theme.dead, theme.canvas, 0.55)
        tints.append(mixed(theme.alarm, theme.canvas, 0.65))
        _area_images[picture] = cells.image(trouble_tints(picture), tints, theme.canvas)
    image = _area_images[picture]
    place = QRectF(QPointF(*cells.corner * canvas.scale), QSizeF(image.size()) * (cells.side * canvas.scale))
    canvas.painter.drawImage(place, image)
