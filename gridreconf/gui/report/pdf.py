"""A report on landscape pages. QTextDocument sets them, from the markup that the web page has."""

import threading
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import QFont, QImage, QPageLayout, QPageSize, QPainter, QPdfWriter, QTextDocument

from gridreconf.gui.report import drawings
from gridreconf.gui.report.markup import markup, style, title
from gridreconf.gui.theme import LIGHT
from gridreconf.reporting.charts import Chart
from gridreconf.reporting.report.blocks import Block, Diagram, Heading, Paragraph, Report, TableBlock
from gridreconf.studies.work import report_progress

# Each paper, and what is left of it inside the margins, at 96 pixels to the inch.
_PAPERS = {
    "a4": (QPageSize.PageSizeId.A4, QSizeF(1022, 684)),
    "letter": (QPageSize.PageSizeId.Letter, QSizeF(956, 706)),
}
_MARGIN_PX, _FOOTER_PX = 50, 30
# A diagram has a page to itself, under its heading.
_DIAGRAM_HEIGHT_PX = 630
# More blocks and rows of tables than any page holds.
_MOST_ON_A_PAGE = 40
_IMAGE_CHARACTER = "\ufffc"


class Passage(QTextDocument):
    """Blocks set as rich text, with a blank image where each of the `drawings` goes."""

    def __init__(self, report: Report, opening: str, blocks: Sequence[Block], writer: QPdfWriter) -> None:
        super().__init__()
        self.drawings = [block for block in blocks if isinstance(block, Chart | Diagram)]
        blank = QImage(1, 1, QImage.Format.Format_ARGB32)
        blank.fill(Qt.GlobalColor.transparent)
        self.addResource(QTextDocument.ResourceType.ImageResource, QUrl("blank"), blank)
        self.documentLayout().setPaintDevice(writer)
        self.setDefaultFont(_font(12))
        self.setDocumentMargin(0)
        self.setDefaultStyleSheet(style(report))
        self.setHtml(f"<body>{opening}{''.join(markup(block, _blank) for block in blocks)}</body>")
        self.setPageSize(_PAPERS[report.paper][1])

    def paint_page(self, painter: QPainter, page: int, stop: threading.Event | None) -> None:
        """Only a block that is too long for any page makes a passage of more than one."""
        size = self.pageSize()
        part = QRectF(0, page * size.height(), size.width(), size.height())
        painter.save()
        painter.translate(0, -part.top())
        self.drawContents(painter, part.adjusted(-4, 0, 4, 0))
        place = self.find(_IMAGE_CHARACTER)
        for block in self.drawings:
            box = self.documentLayout().blockBoundingRect(place.block())
            if part.contains(box.center()):
                drawings.paint(painter, QRectF(0, box.top(), size.width(), _height(block)), block, stop)
            place = self.find(_IMAGE_CHARACTER, place)
        painter.restore()


def as_pdf(report: Report, stop: threading.Event | None) -> bytes:
    """The whole file."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer, (paper, size) = QPdfWriter(buffer), _PAPERS[report.paper]
    writer.setPageLayout(QPageLayout(QPageSize(paper), QPageLayout.Orientation.Landscape, QMarginsF()))
    writer.setResolution(96)
    writer.setTitle(report.title)
    writer.setCreator("gridreconf")
    pages = [(each, page) for each in _passages(report, writer, stop) for page in range(each.pageCount())]
    footer = QRectF(0, size.height(), size.width(), _FOOTER_PX)
    with QPainter(writer) as painter:
        painter.translate(_MARGIN_PX, _MARGIN_PX)
        for number, (passage, page) in enumerate(pages, 1):
            report_progress(1.0, stop, None)
            if number > 1:
                writer.newPage()
            passage.paint_page(painter, page, stop)
            painter.setFont(_font(10))
            painter.setPen(LIGHT.text if report.monochrome else LIGHT.muted)
            bottom = Qt.AlignmentFlag.AlignBottom
            painter.drawText(footer, bottom, report.footer)
            painter.drawText(footer, bottom | Qt.AlignmentFlag.AlignRight, f"Page {number} of {len(pages)}")
    return bytes(buffer.data().data())


def _passages(report: Report, writer: QPdfWriter, stop: threading.Event | None) -> Iterator[Passage]:
    """As much as fits on each page. Left to itself, Qt would split rows and strand headings."""
    opening, rest = title(report), list(report.blocks)
    while rest or opening:
        report_progress(1.0, stop, None)

        def overruns(count: int, opening: str = opening, rest: list[Block] = rest) -> bool:
            return Passage(report, opening, _split(rest, count)[0], writer).pageCount() > 1

        counts = [count for count in range(1, _MOST_ON_A_PAGE) if _may_end(*_split(rest, count))]
        fitting = max(1, bisect_left(counts, True, key=overruns))
        here, rest = _split(rest, counts[fitting - 1] if counts else _MOST_ON_A_PAGE)
        yield Passage(report, opening, here, writer)
        opening = ""


def _split(blocks: list[Block], count: int) -> tuple[list[Block], list[Block]]:
    """Part after so many blocks, a table counting as its rows, or before a heading that starts a page."""
    for at, block in enumerate(blocks):
        if count <= 0 or (at and isinstance(block, Heading) and block.new_page):
            return blocks[:at], blocks[at:]
        if isinstance(block, TableBlock) and len(block.rows) > count:
            top, bottom = replace(block, rows=block.rows[:count]), replace(block, rows=block.rows[count:])
            return [*blocks[:at], top], [bottom, *blocks[at + 1 :]]
        count -= len(block.rows) if isinstance(block, TableBlock) else 1
    return blocks, []


def _may_end(page: list[Block], rest: list[Block]) -> bool:
    """A heading stays with what follows it, and with its table too: an order must show whose it is."""
    if not page or isinstance(page[-1], Heading):
        return False
    last, following = (
        next((each for each in blocks if not isinstance(each, Paragraph)), None)
        for blocks in (page[::-1], rest)
    )
    return not (isinstance(last, Heading) and isinstance(following, TableBlock))


def _height(block: Chart | Diagram) -> int:
    return drawings.CHART_SIZE.height() if isinstance(block, Chart) else _DIAGRAM_HEIGHT_PX


def _blank(block: Chart | Diagram) -> str:
    return f'<img src="blank" width="1" height="{_height(block)}">'


def _font(size_px: int) -> QFont:
    font = QFont()
    font.setPixelSize(size_px)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font
