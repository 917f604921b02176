"""The legend: a band of its own beneath the diagram, with the colours and the symbols now in use."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize

from gridreconf.gui.diagram import symbols
from gridreconf.gui.diagram.canvas import SYMBOLS_FROM, Canvas
from gridreconf.gui.diagram.colouring import Scale
from gridreconf.gui.diagram.devices import SHAPES, SQUARE
from gridreconf.gui.diagram.lettering import font, text_width
from gridreconf.gui.diagram.picture import Picture
from gridreconf.model import text

_ROW_PX, _PADDING_PX, _MOST_FEEDERS_NAMED = 20, 4, 14

EVERY_FEEDER = -1

Sample = Callable[[Canvas, QPointF], None]


@dataclass(frozen=True, slots=True)
class Key:
    """A sample, drawn about a point, and its words. Without a sample the words are a heading.

    A click on it leads to the feeder `head`, or with `EVERY_FEEDER` to the list of them all.
    """

    words: str
    sample: Sample | None = None
    width: float = 18.0
    colour: str | None = None
    head: int | None = None


def legend_height(view: QSize) -> int:
    """It depends on the view's size alone, so that the diagram never shifts when the state does."""
    rows = 1 if view.height() < 320 else 2 if view.width() >= 640 or view.height() < 440 else 3
    return rows * _ROW_PX + 2 * _PADDING_PX


def paint_legend(canvas: Canvas, picture: Picture, band: QRectF, scale: float) -> None:
    pixels, placed = arranged(picture, band, scale)
    for key, box in placed:
        if key.sample:
            key.sample(canvas, QPointF(round(box.left() + key.width / 2), round(box.center().y())))
            box.setLeft(box.left() + key.width + 4)
        colour = key.colour or (canvas.theme.muted if key.sample else canvas.theme.text)
        canvas.text(box, key.words, font(pixels, bold=key.sample is None), colour, centred=False)


def arranged(picture: Picture, band: QRectF, scale: float) -> tuple[int, list[tuple[Key, QRectF]]]:
    """The size of the font, and the keys that find room with their places.

    Where not every feeder's key does, one key that leads to them all stands in their place.
    """
    room = band.adjusted(12, _PADDING_PX, -8, -_PADDING_PX)
    colours, signs = list(colour_keys(picture)), list(symbol_keys(picture, scale))
    brief = list(colour_keys(picture, most_named=0))
    for pixels, lines in (
        (11, [colours, signs]),
        (11, [colours + signs]),
        (9, [colours + signs]),
        (11, [brief + signs]),
        (9, [brief + signs]),
    ):
        placed = list(_flow(lines, room, pixels))
        if all(box.bottom() <= room.bottom() for _, box in placed):
            break
    return pixels, [(key, box) for key, box in placed if box.bottom() <= room.bottom()]


def _flow(lines: list[list[Key]], room: QRectF, pixels: int) -> Iterator[tuple[Key, QRectF]]:
    top = room.top()
    for keys in filter(None, lines):
        left = room.left()
        for key in keys:
            width = text_width(key.words, font(pixels, bold=key.sample is None))
            width = min(width + (key.width + 4 if key.sample else 0), room.width())
            if left + width > room.right():
                left, top = room.left(), top + _ROW_PX
            yield key, QRectF(left, top, width, _ROW_PX)
            left += width + (pixels + 1 if key.words else 2)
        top += _ROW_PX


def _stroke(*bands: tuple[str, float], dashed: bool = False) -> Sample:
    def sample(canvas: Canvas, at: QPointF) -> None:
        half = 9 if dashed else 8 - bands[0][1] / 2
        line = np.array([[at.x() - half, at.y(), at.x() + half, at.y()]])
        for colour, width in bands:
            canvas.lines(line, colour, width, dashed=dashed)

    return sample


def _ramp(scale: Scale) -> Sample:
    def sample(canvas: Canvas, at: QPointF) -> None:
        left = at.x() - 3 * len(scale.colours)
        for step, colour in enumerate(scale.colours):
            canvas.painter.fillRect(QRectF(left + 6 * step, at.y() - 5, 7, 10), colour)

    return sample


def colour_keys(picture: Picture, most_named: int = _MOST_FEEDERS_NAMED) -> Iterator[Key]:
    colours, theme = picture.colours, picture.theme
    if colours.note:
        yield Key(
            colours.note, colour=theme.alarm if picture.result and not picture.result.converged else None
        )
    if colours.scale:
        yield Key(colours.scale.title)
        yield Key(colours.scale.low, lambda _canvas, _at: None, 0)
        yield Key(colours.scale.high, _ramp(colours.scale), 6 * len(colours.scale.colours) + 8)
    if colours.unrated:
        yield Key("No rating", _stroke((theme.muted, 4)))
    if colours.by_feeder and picture.result:
        in_island, count = picture.result.topology.in_island, len(picture.feeder_colours)
        if len(picture.heads) <= most_named:
            for noun, wanted in (("Feeder", False), ("Island", True)):
                heads = [head for head in picture.heads if in_island[head] == wanted]
                yield from [Key(noun)] * bool(heads)
                for head in heads:
                    yield Key(
                        picture.sheet.bus_ids[head], _stroke((picture.feeder_colours[head], 4)), head=head
                    )
        if not count == len(picture.heads) <= most_named:
            yield Key(f"{text.counted(count, 'feeder')}…", colour=theme.accent, head=EVERY_FEEDER)


def _shapes_to_explain(picture: Picture, scale: float) -> list[int]:
    """Those of the devices that are drawn at that scale; none where they are all plain squares."""
    sheet = picture.sheet
    if sheet.all_square:
        return []
    shown = picture.switches_shown(scale) & sheet.has_device & sheet.branch_drawn
    shapes = np.unique(sheet.switch_shape[shown[sheet.switch_branch]])
    return list(shapes[shapes >= SQUARE].tolist()) if (shapes > SQUARE).any() else []


def symbol_keys(picture: Picture, scale: float) -> Iterator[Key]:
    """Of the symbols that are drawn at that scale."""
    near, shown = scale >= SYMBOLS_FROM, picture.switches_shown(scale)
    theme, sheet, right = picture.theme, picture.sheet, QPointF(1, 0)
    line = (theme.muted, 2.0)

    def small(draw: Callable[[Canvas, list[QPointF]], None], size: float = 0.85) -> Sample:
        def sample(canvas: Canvas, at: QPointF) -> None:
            canvas.size = size
            draw(canvas, [at])

        return sample

    def device(shape: int, canvas: Canvas, at: list[QPointF]) -> None:
        symbols.closed_switches(canvas, at, theme.muted, symbols.Device(shape))

    spotlight = small(lambda c, at: symbols.spotlights(c, at, 10), 0.75)
    tint = picture.islands[0][0] if picture.islands else theme.muted
    island = _stroke(*symbols.island(theme, tint, 10, 1), (tint, 2))
    for present, words, sample in (
        (near, "Closed", small(lambda c, at: symbols.closed_switches(c, at, theme.muted), 1.0)),
        (near or (shown & picture.open).any(), "Open", small(symbols.open_switches)),
        (
            picture.too_low.any(),
            "Voltage too low",
            small(lambda c, at: symbols.voltage_alarms(c, at, high=False)),
        ),
        (
            picture.too_high.any(),
            "Voltage too high",
            small(lambda c, at: symbols.voltage_alarms(c, at, high=True)),
        ),
        ((picture.faulted & ~picture.under_work).any(), "Fault", small(symbols.faults)),
        (picture.under_work.any(), "Work", small(symbols.work)),
        (picture.isolating.any(), "Isolates it", small(symbols.isolating, 0.7)),
        (
            (picture.section & ~picture.faulted).any(),
            "Isolated section" if picture.scenario.work else "Faulted section",
            _stroke((symbols.overload_band(theme), 8), dashed=True),
        ),
        (picture.overloaded.any(), "Overload", _stroke((symbols.overload_band(theme), 6), line)),
        (picture.in_loop.any(), "Loop", _stroke((symbols.loop_band(theme), 8), line)),
        (picture.dead.any(), "Dead", _stroke((theme.dead, 2), dashed=True)),
        (picture.failed.any(), "Out of service", small(symbols.crosses)),
        (
            (shown & picture.changed).any(),
            "Differs from normal",
            spotlight if picture.look.display.changes else small(symbols.not_normal, 0.7),
        ),
        (picture.marked.any() and not picture.look.display.changes, "Marked", spotlight),
        (picture.locked.any(), "Locked", small(symbols.padlocks, 1.0)),
        *(
            (True, SHAPES[shape].name, small(partial(device, shape), 1.0))
            for shape in _shapes_to_explain(picture, scale)
        ),
        (
            (sheet.is_critical & sheet.bus_drawn).any(),
            "Critical load",
            small(lambda c, at: symbols.critical_buses(c, at, theme.muted)),
        ),
        (picture.ranked, "Rank", small(lambda c, at: symbols.rank(c, at[0], 1, alarmed=False))),
        (picture.islands, "Island", island),
        (picture.scenario.generators, "DG unit", lambda c, at: symbols.generator(c, at, 7, theme.muted)),
        (
            picture.flow_signs.any(),
            "Active power",
            small(lambda c, at: symbols.arrowhead(c, at[0], right, theme.text, 4.5), 1.0),
        ),
        ((picture.load_kw > 0).any(), "Load, by area", lambda c, at: symbols.load(c, at, 7)),
        ((picture.load_kw < 0).any(), "Negative load", lambda c, at: symbols.load(c, at, 6, negative=True)),
        (
            near and len(sheet.stubs.bus),
            "Continues elsewhere",
            lambda c, at: symbols.stub_end(c, QRectF(-8, -5, 12, 10).translated(at), right, theme.muted),
        ),
        (
            near and (sheet.is_transformer & sheet.branch_drawn).any(),
            "Transformer",
            small(lambda c, at: symbols.transformer(c, at[0], right, theme.muted)),
        ),
        ((sheet.is_source & sheet.bus_drawn & ~sheet.is_bar).any(), "Substation", small(symbols.substations)),
        ((sheet.is_source & sheet.is_bar).any(), "Substation busbar", _stroke((theme.text, 4))),
    ):
        if present:
            yield Key(words, sample)
