"""The optional layer: where the load is, and which way active power flows."""

import numpy as np
from PySide6.QtCore import QPointF

from gridreconf.gui.diagram import symbols
from gridreconf.gui.diagram.canvas import SYMBOLS_FROM, Canvas
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.shapes import squares_of

# The radius of the largest disc, in diagram units: it nearly reaches the next bus.
_LARGEST_RADIUS = 22.0
# From afar, loads are summed and arrows thinned out in squares of these sides.
_LOAD_SQUARE_PX, _ARROW_SQUARE_PX = 24.0, 36.0


def paint_loads(canvas: Canvas, picture: Picture) -> None:
    """A disc's area is the load. A negative load is a ring."""
    load_kw = picture.load_kw
    loaded = np.flatnonzero(load_kw)
    if not len(loaded):
        return
    points, load_kw, largest_px = picture.sheet.buses[loaded], load_kw[loaded], _LARGEST_RADIUS * canvas.scale
    if canvas.scale < SYMBOLS_FROM:
        square = np.unique(squares_of(points, _LOAD_SQUARE_PX / canvas.scale), return_inverse=True)[1]
        weights = np.abs(load_kw)
        sums = np.c_[np.bincount(square, points[:, 0] * weights), np.bincount(square, points[:, 1] * weights)]
        points = sums / np.bincount(square, weights)[:, None]
        load_kw = np.asarray(np.bincount(square, load_kw), np.float64)
        largest_px = 0.6 * _LOAD_SQUARE_PX
    largest_px = min(largest_px, _LARGEST_RADIUS * 1.7)
    radii = largest_px * np.sqrt(np.abs(load_kw) / (np.abs(load_kw).max() or 1.0))
    seen = canvas.sees(points)
    for point, radius, kw in zip(canvas.points(points), radii[seen], load_kw[seen], strict=True):
        symbols.load(canvas, point, radius, negative=kw < 0)


def paint_arrows(canvas: Canvas, picture: Picture) -> None:
    """One arrow to a branch, on its longest stretch. From afar, a few on the trunks."""
    sheet, signs = picture.sheet, picture.flow_signs
    if not signs.any():
        return
    branches, middles, headings = sheet.longest_stretches
    drawn = np.flatnonzero(signs[branches])
    if canvas.scale < SYMBOLS_FROM:
        drawn = drawn[picture.trunks[branches[drawn]]]
        squares = squares_of(middles[drawn], _ARROW_SQUARE_PX / canvas.scale)
        drawn = drawn[np.unique(squares, return_index=True)[1]]
    drawn = drawn[canvas.sees(middles[drawn])]
    ways = (headings[drawn] * signs[branches[drawn], None]).tolist()
    for point, (dx, dy) in zip(canvas.points(middles[drawn]), ways, strict=True):
        symbols.arrowhead(
            canvas, point, QPointF(dx, dy), canvas.theme.text, max(5.2 * canvas.size, 3.5), rim=True
        )
