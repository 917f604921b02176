"""The report as PDF, on landscape A4. It needs no display, and may run in a worker thread.

Each block becomes strips of known height, and a strip is never split between pages.
"""

import threading
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF
from PySide6.QtGui import QPageLayout, QPageSize, QPainter, QPdfWriter

from gridreconf.formats.atomic import write_atomically
from gridreconf.gui.diagram.export import ensure_application
from gridreconf.gui.studies.strips import PAGE_HEIGHT, PAGE_WIDTH, Strip, Words, report_strips
from gridreconf.studies.report import Subject, compose
from gridreconf.studies.report.blocks import MUTED, Report
from gridreconf.studies.work import Progress, report_progress

_MARGIN, _FOOTER_GAP = 50, 14


def write_pdf(
    subject: Subject,
    path: str | Path,
    *,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> None:
    report = compose(subject, stop, progress)
    ensure_application()
    pages, buffer = paginate(report_strips(report)), QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    a4 = QPageSize(QPageSize.PageSizeId.A4)
    writer.setPageLayout(QPageLayout(a4, QPageLayout.Orientation.Landscape, QMarginsF()))
    writer.setResolution(96)
    writer.setTitle(report.title)
    writer.setCreator("gridreconf")
    with QPainter(writer) as painter:
        for number, page in enumerate(pages, 1):
            report_progress(1.0, stop, progress)
            if number > 1:
                writer.newPage()
            _paint_page(painter, page, report, f"Page {number} of {len(pages)}")
    write_atomically(path, bytes(buffer.data().data()))


def paginate(strips: list[Strip]) -> list[list[Strip]]:
    """Fill pages in turn. A table's heading is repeated on each page that it reaches."""
    pages: list[list[Strip]] = [[]]
    group: list[Strip] = []
    for strip in strips:
        group.append(strip)
        if strip.keep_with_next:
            continue
        full = sum(each.height for each in (*pages[-1], *group)) > PAGE_HEIGHT
        if pages[-1] and (full or group[0].new_page):
            pages.append([group[0].heading] if group[0].heading else [])
        pages[-1] += group
        group = []
    return pages


def _paint_page(painter: QPainter, page: list[Strip], report: Report, number: str) -> None:
    top = float(_MARGIN)
    for strip in page:
        strip.paint(painter, QRectF(_MARGIN, top, PAGE_WIDTH, strip.height))
        top += strip.height
    for words, right in ((report.footer, False), (number, True)):
        Words(words, PAGE_WIDTH, 10, MUTED, right=right).paint(
            painter, _MARGIN, _MARGIN + PAGE_HEIGHT + _FOOTER_GAP
        )
