"""A report's blocks as strips of a page: each knows its height and how to paint itself."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen, QTextLayout, QTextOption
from PySide6.QtSvg import QSvgRenderer

from gridreconf.gui.diagram import Marks
from gridreconf.gui.diagram.export import Look, paint_diagram
from gridreconf.studies.report import blocks, charts
from gridreconf.studies.report.blocks import ACCENT, INK, MUTED, RULE, TINT, WARNING, WARNING_TINT
from gridreconf.studies.report.svg import printable

# What is left of landscape A4 inside the margins, at 96 pixels to the inch.
PAGE_WIDTH, PAGE_HEIGHT = 1022, 684
_BODY_PX, _PAD_X, _PAD_Y, _GAP = 12, 8, 4, 10
# Longer texts are cut short, so that every strip fits on a page.
_MOST_CHARACTERS, _MOST_IN_TITLE = 1500, 150


@dataclass(frozen=True)
class Strip:
    """`heading` is put above the strip when it starts a page."""

    height: float
    paint: Callable[[QPainter, QRectF], None]
    keep_with_next: bool = False
    new_page: bool = False
    heading: "Strip | None" = None


class Words:
    """Plain text, wrapped to a width."""

    def __init__(
        self,
        text: str,
        width: float,
        size_px: int = _BODY_PX,
        colour: str = INK,
        *,
        bold: bool = False,
        right: bool = False,
    ) -> None:
        font = QFont()
        font.setPixelSize(size_px)
        font.setBold(bold)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        option = QTextOption(Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft)
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        option.setUseDesignMetrics(True)
        self._colour = QColor(colour)
        self._layout = QTextLayout(_shortened(text, _MOST_CHARACTERS), font)
        self._layout.setTextOption(option)
        self.height = 0.0
        self._layout.beginLayout()
        while (line := self._layout.createLine()).isValid():
            line.setLineWidth(width)
            line.setPosition(QPointF(0, self.height + 0.1 * size_px))
            self.height += 1.4 * size_px
        self._layout.endLayout()

    def paint(self, painter: QPainter, x: float, y: float) -> None:
        painter.setPen(self._colour)
        self._layout.draw(painter, QPointF(x, y))


def _shortened(text: str, most: int) -> str:
    return printable(text if len(text) <= most else text[: most - 1] + "…")


def report_strips(report: blocks.Report) -> list[Strip]:
    strips = [
        _text(Words(_shortened(report.title, _MOST_IN_TITLE), PAGE_WIDTH, 24, bold=True), 0, 0),
        _text(Words(report.subtitle, PAGE_WIDTH, colour=MUTED), 0, 14),
    ]
    for block in report.blocks:
        match block:
            case blocks.Heading():
                heading = _text(Words(block.text, PAGE_WIDTH, 16, ACCENT, bold=True), _GAP, 6)
                strips.append(replace(heading, keep_with_next=True, new_page=block.new_page))
            case blocks.Paragraph():
                strips.append(_notice(block) if block.notice else _text(Words(block.text, PAGE_WIDTH), 4, 4))
            case blocks.Tiles():
                strips.append(_tiles(block))
            case blocks.Table():
                strips += _table(block)
            case blocks.Chart():
                strips.append(_chart(block))
            case blocks.Diagram():
                strips.append(_diagram(block))
    return strips


def _text(words: Words, above: float, below: float) -> Strip:
    return Strip(
        above + words.height + below, lambda painter, box: words.paint(painter, box.x(), box.y() + above)
    )


def _notice(block: blocks.Paragraph) -> Strip:
    words = Words(block.text, PAGE_WIDTH - 28)

    def paint(painter: QPainter, box: QRectF) -> None:
        box = box.adjusted(0, 0, 0, -_GAP)
        painter.fillRect(box, QColor(WARNING_TINT if block.abnormal else TINT))
        painter.fillRect(
            QRectF(box.x(), box.y(), 4, box.height()), QColor(WARNING if block.abnormal else ACCENT)
        )
        words.paint(painter, box.x() + 14, box.y() + 8)

    return Strip(words.height + 16 + _GAP, paint)


def _tiles(block: blocks.Tiles) -> Strip:
    width = (PAGE_WIDTH + _GAP) / len(block.figures) - _GAP
    inner = width - 28
    tiles = [
        (
            Words(name, inner, colour=MUTED),
            Words(value, inner, 24, bold=True),
            Words(remark, inner, colour=MUTED),
        )
        for name, value, remark in block.figures
    ]
    height = max(sum(words.height for words in tile) for tile in tiles) + 20

    def paint(painter: QPainter, box: QRectF) -> None:
        for at, tile in enumerate(tiles):
            x, y = box.x() + at * (width + _GAP), box.y()
            painter.setPen(QColor(RULE))
            painter.drawRoundedRect(QRectF(x, y, width, height), 6, 6)
            for words in tile:
                words.paint(painter, x + 14, y + 10)
                y += words.height

    return Strip(height + _GAP, paint)


def _table(table: blocks.Table) -> Iterator[Strip]:
    heading = _row(table, blocks.TableRow(table.headings), True) if table.headings else None
    if heading:
        yield replace(heading, keep_with_next=True)
    for row in table.rows:
        yield replace(_row(table, row, False), heading=heading)


def _row(table: blocks.Table, row: blocks.TableRow, is_heading: bool) -> Strip:
    widths = [PAGE_WIDTH * share / 100 for share in table.widths]
    lefts = [0.0, *accumulate(widths)]
    size_px, colour = (_BODY_PX - 1, MUTED) if is_heading else (_BODY_PX, INK)
    cells = [
        Words(cell, width - 2 * _PAD_X, size_px, colour, bold=is_heading, right=side == "r")
        for cell, width, side in zip(row.cells, widths, table.align, strict=True)
    ]
    flag = (
        Words(f"Flag: {row.flag}", PAGE_WIDTH - lefts[1] - 2 * _PAD_X, colour=WARNING) if row.flag else None
    )
    tallest = max(words.height for words in cells)

    def paint(painter: QPainter, box: QRectF) -> None:
        if is_heading or flag:
            painter.fillRect(box, QColor(TINT if is_heading else WARNING_TINT))
        for words, left in zip(cells, lefts, strict=False):
            words.paint(painter, box.x() + left + _PAD_X, box.y() + _PAD_Y)
        if flag:
            flag.paint(painter, box.x() + lefts[1] + _PAD_X, box.y() + _PAD_Y + tallest)
        painter.setPen(QPen(QColor(RULE), 0.7))
        painter.drawLine(box.bottomLeft(), box.bottomRight())

    return Strip(tallest + (flag.height if flag else 0) + 2 * _PAD_Y, paint)


def _chart(block: blocks.Chart) -> Strip:
    height = PAGE_WIDTH * charts.HEIGHT / charts.WIDTH
    return Strip(height, lambda painter, box: QSvgRenderer(block.svg.encode()).render(painter, box))


def _diagram(block: blocks.Diagram) -> Strip:
    marks = Marks(block.tags) if block.tags else None
    look = Look(title="", overlay=marks)
    return Strip(
        PAGE_HEIGHT - 45, lambda painter, box: paint_diagram(painter, box, block.result, block.geometry, look)
    )
