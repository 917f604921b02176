"""A report as a workbook: its words and tables on one sheet, ready to print, and a sheet for each drawing."""

import io
import math
import re
from collections.abc import Sequence
from functools import partial
from itertools import accumulate, pairwise

from openpyxl import Workbook
from openpyxl.drawing.image import Image
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from gridreconf.gui.report.drawings import as_png
from gridreconf.reporting.report.blocks import Bullets, Diagram, Heading, Paragraph, Report, TableBlock

_CHARACTERS_ACROSS = 150
_LINE_PT, _LEAST_FORM_ROW_PT = 13.5, 27
_IMAGE_PX = 950, 600
_font = partial(Font, name="Arial")
_RULE = Side(style="thin")
_BOX = Border(_RULE, _RULE, _RULE, _RULE)
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def as_workbook(report: Report) -> bytes:
    """The columns are those of the widest table. The other tables' cells span some of them."""
    book = Workbook()
    tables = [block for block in report.blocks if isinstance(block, TableBlock)]
    page = _Page(book.worksheets[0], report, max((each.widths for each in tables), key=len))
    page.sheet.title = "Sheet"
    page.across(report.title, _font(size=16, bold=True), lines=2)
    page.across(report.subtitle)
    for block, following in zip(report.blocks, (*report.blocks[1:], None), strict=True):
        if isinstance(following, Diagram) and isinstance(block, Heading):
            _add_drawing(book, report, block.text, following)
        elif isinstance(block, Heading):
            page.heading(block)
        elif isinstance(block, Paragraph):
            page.across(block.text, _font(size=10, bold=block.strong or block.notice), boxed=block.notice)
        elif isinstance(block, Bullets):
            for line in block.lines:
                page.across(f"• {line}")
        elif isinstance(block, TableBlock):
            page.table(block)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _add_drawing(book: Workbook, report: Report, title: str, diagram: Diagram) -> None:
    page = _Page(book.create_sheet(f"Diagram {len(book.worksheets)}"), report, (100,))
    page.sheet.page_setup.fitToHeight = 1
    page.across(title, _font(size=12, bold=True))
    image = Image(io.BytesIO(as_png(diagram, *_IMAGE_PX)))
    image.width, image.height = _IMAGE_PX
    page.sheet.add_image(image, "A2")


class _Page:
    """A worksheet that is filled from the top."""

    def __init__(self, sheet: Worksheet, report: Report, widths: Sequence[int]) -> None:
        self.sheet, self._widths, self._row = sheet, widths, 0
        for at, width in enumerate(widths):
            sheet.column_dimensions[chr(ord("A") + at)].width = width * _CHARACTERS_ACROSS / 100
        sheet.sheet_view.showGridLines = False
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.page_setup.paperSize = int(
            sheet.PAPERSIZE_LETTER if report.paper == "letter" else sheet.PAPERSIZE_A4
        )
        sheet.page_margins = PageMargins(0.5, 0.5, 0.5, 0.7, 0.3, 0.3)
        if sheet.oddFooter is not None:  # An empty one is false.
            sheet.oddFooter.left.text = _UNPRINTABLE.sub(" ", report.footer).replace("&", "&&")[-200:]
            sheet.oddFooter.right.text = "Page &P of &N"

    def across(self, words: str, font: Font | None = None, *, boxed: bool = False, lines: int = 1) -> None:
        self._add([words], [(0, len(self._widths))], [font or _font(size=10)], boxed, lines * _LINE_PT)

    def heading(self, block: Heading) -> None:
        self._row += 1
        if block.new_page:
            self.sheet.row_breaks.append(Break(id=self._row))
        self.across(block.text, _font(size=12, bold=True))

    def table(self, table: TableBlock) -> None:
        spans, bold = self._spans(table.widths), _font(size=10, bold=True)
        if table.headings:
            self._add(table.headings, spans, [bold] * len(spans), True, _LINE_PT)
        if table.widths == self._widths and not self.sheet.print_title_rows:
            self.sheet.print_title_rows = f"{self._row}:{self._row}"  # Each later page begins with these.
        fonts = [_font(size=10, bold=at in table.strong) for at in range(len(spans))]
        for row in table.rows:
            if row.reminder:
                self.across(row.reminder, _font(size=10, italic=True), boxed=True)
            self._add(row.cells, spans, fonts, True, _LEAST_FORM_ROW_PT if table.headings else _LINE_PT)
            if row.flag:
                self.across(f"FLAG {row.cells[0]}: {row.flag}", bold, boxed=True)

    def _spans(self, widths: Sequence[int]) -> list[tuple[int, int]]:
        """For each of a table's columns, the first of the sheet's and the one after its last."""
        edges, ends = [0, *accumulate(self._widths)], [0]
        for done, wanted in enumerate(accumulate(widths), 1):
            choices = range(ends[-1] + 1, len(edges) - (len(widths) - done))
            ends.append(min((abs(edges[at] - wanted), at) for at in choices)[1])
        return list(pairwise(ends))

    def _add(
        self,
        cells: Sequence[str],
        spans: Sequence[tuple[int, int]],
        fonts: Sequence[Font],
        boxed: bool,
        least_pt: float,
    ) -> None:
        """A merged cell does not grow to fit its text, so the row's height is reckoned here."""
        self._row, lines = self._row + 1, 1
        for words, (first, end), font in zip(cells, spans, fonts, strict=True):
            cell = self.sheet.cell(self._row, first + 1, _UNPRINTABLE.sub(" ", words) or None)
            cell.data_type = "s" if words else cell.data_type  # A name that begins with = is no formula.
            cell.font, cell.alignment = font, Alignment(wrap_text=True, vertical="top")
            if boxed:
                cell.border = _BOX
            if end - first > 1:
                self.sheet.merge_cells(None, self._row, first + 1, self._row, end)
            room = sum(self._widths[first:end]) * _CHARACTERS_ACROSS / 100
            lines = max(lines, math.ceil(len(words) / (0.9 * room)))
        self.sheet.row_dimensions[self._row].height = max(least_pt, lines * _LINE_PT + 3)
