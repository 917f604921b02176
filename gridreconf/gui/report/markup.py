"""The one layout of a report, in the HTML and CSS that both browsers and QTextDocument understand."""

import html
import re
import threading
from collections.abc import Callable, Iterable

from gridreconf.gui.plotting import key_of
from gridreconf.gui.report.drawings import as_svg
from gridreconf.gui.theme import LIGHT
from gridreconf.gui.theme.palettes import PRINTED
from gridreconf.reporting.charts import Chart
from gridreconf.reporting.report.blocks import (
    Block,
    Bullets,
    Diagram,
    Heading,
    Paragraph,
    Report,
    TableBlock,
    TableRow,
    Tiles,
)

_IN_A_BROWSER = """
body { font: 14px/1.45 system-ui, sans-serif; background: white; max-width: 1180px; margin: 32px auto;
  padding: 0 24px; overflow-wrap: anywhere; print-color-adjust: exact; }
h2 { margin-top: 28px; break-after: avoid; }
table { font-variant-numeric: tabular-nums; }
p, th, td { line-height: 1.4; }
.key { break-after: avoid; }
svg { display: block; width: 100%; height: auto; }
tr, svg { break-inside: avoid; }
.page { break-before: page; }
tr:has(.reminder) { break-after: avoid; }
tr:has(.flagged) { break-before: avoid; }
@media print { body { margin: 0; font-size: 12px; } svg { max-height: 155mm; } }
"""
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffc\ufffe\uffff]")


def style(report: Report) -> str:
    """The style sheet that the web page and the PDF share."""
    theme = PRINTED if report.monochrome else LIGHT
    return f"""
body {{ color: {theme.text}; }}
h1 {{ font-size: 24px; margin: 0; }}
h2 {{ font-size: 16px; margin: 18px 0 8px 0; color: {theme.accent}; }}
p {{ margin: 6px 0; line-height: 125%; }}
table {{ border-collapse: collapse; margin: 8px 0; }}
th {{ background: {theme.window}; color: {theme.muted}; font-size: 11px; }}
th, td {{ padding: 4px 8px; line-height: 115%; vertical-align: top; }}
th, .ruled {{ border-bottom: 1px solid {theme.border}; }}
.muted {{ color: {theme.muted}; }}
.large {{ font-size: 22px; font-weight: bold; }}
.spaced {{ margin: 12px 0 0 0; }}
.tile {{ border: 1px solid {theme.border}; padding: 12px; }}
.gap, .drawing {{ padding: 0; margin: 0; line-height: 100%; }}
.notice {{ padding: 9px 14px; background: {theme.window}; border-left: 4px solid {theme.accent}; }}
.abnormal {{ background: {theme.warning_soft}; border-left-color: {theme.warning}; }}
.flag {{ color: {theme.warning}; padding-top: 0; }}
.form {{ border: 1px solid {theme.border}; padding: 5px; font-size: 11px; }}
.entry {{ padding-bottom: 8px; }}
.bullet {{ margin: 2px 0; font-size: 11px; line-height: 110%; }}
.strong {{ font-weight: bold; }}
.flagged {{ border: 3px solid {theme.text}; font-weight: bold; }}
.reminder {{ font-style: italic; padding: 2px 5px; }}
"""


def web_page(report: Report, stop: threading.Event | None) -> str:
    """One file, which needs nothing else and runs no script."""
    return "\n".join(
        (
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escaped(report.title)}</title>\n<style>{style(report)}{_IN_A_BROWSER}",
            f"{_page_rule(report)}\n</style>\n</head>\n<body>",
            title(report),
            *(markup(block, lambda drawing: as_svg(drawing, stop)) for block in report.blocks),
            f'<p class="muted">{escaped(report.footer)}</p>\n</body>\n</html>\n',
        )
    )


def _page_rule(report: Report) -> str:
    """The paper, and the footer and the number that each printed page has."""
    words = "".join(
        each if each.isalnum() or each in " .," else f"\\{ord(each):06x} "
        for each in _UNPRINTABLE.sub(" ", report.footer)
    )
    small = "font: 10px system-ui, sans-serif;"
    return (
        f"@page {{ size: {report.paper} landscape; margin: 14mm;\n"
        f'  @bottom-left {{ content: "{words}"; {small} }}\n'
        f'  @bottom-right {{ content: "Page " counter(page) " of " counter(pages); {small} }} }}'
    )


def escaped(words: str) -> str:
    """As text in markup, on one line, without the characters that UTF-8 cannot hold."""
    return html.escape(_UNPRINTABLE.sub(" ", words))


def title(report: Report) -> str:
    """What opens the first page."""
    return f'<h1>{escaped(report.title)}</h1><p class="muted">{escaped(report.subtitle)}</p>'


def markup(block: Block, drawn: Callable[[Chart | Diagram], str]) -> str:
    """`drawn` gives the element that holds a drawing."""
    match block:
        case Heading():
            return f'<h2 class="{"page" if block.new_page else ""}">{escaped(block.text)}</h2>'
        case Paragraph(notice=False):
            return f'<p class="{"strong" if block.strong else ""}">{escaped(block.text)}</p>'
        case Paragraph():
            return _box(
                f'<td class="notice{" abnormal" if block.abnormal else ""}">{escaped(block.text)}</td>'
            )
        case Bullets():
            return "".join(f'<p class="bullet">• {escaped(line)}</p>' for line in block.lines)
        case Tiles():
            return _tiles(block)
        case TableBlock(boxed=True):
            rows = "\n".join(_form_row(block, row) for row in block.rows)
            head = (
                f"<thead><tr>{_cells(block, block.headings, 'th', 'form')}</tr></thead>"
                if block.headings
                else ""
            )
            return f'<table width="100%">{head}\n{rows}\n</table>'
        case TableBlock():
            head = f"<thead><tr>{_cells(block, block.headings, 'th')}</tr></thead>" if block.headings else ""
            rows = "\n".join(_row(block, row) for row in block.rows)
            return f'<table width="100%">{head}\n{rows}\n</table>'
        case Chart():
            key = f'<p class="key" align="right">{key_of(block.series, LIGHT)}</p>'
            return f'{key}<p class="drawing">{drawn(block)}</p>'
        case _:
            return f'<p class="drawing">{drawn(block)}</p>'


def _box(cells: str) -> str:
    return f'<table class="spaced" width="100%"><tr>{cells}</tr></table>'


def _tiles(block: Tiles) -> str:
    count = len(block.figures)
    lines = '<span class="muted">{}</span><br><span class="large">{}</span><br><span class="muted">{}</span>'
    tile = f'<td class="tile" width="{(101 - count) / count:.2f}%">{lines}</td>'
    tiles = (
        tile.format(escaped(name), escaped(value), "<br>".join(map(escaped, remark.splitlines())))
        for name, value, remark in block.figures
    )
    return _box('<td class="gap" width="1%"></td>'.join(tiles))


def _cells(table: TableBlock, cells: Iterable[str], tag: str, kind: str = "") -> str:
    return "".join(
        f'<{tag} class="{kind}" width="{width}%" align="{"right" if side == "r" else "left"}">'
        f"{f'<b>{escaped(cell)}</b>' if at in table.strong else escaped(cell) or '&nbsp;'}</{tag}>"
        for at, (cell, width, side) in enumerate(zip(cells, table.widths, table.align, strict=True))
    )


def _form_row(table: TableBlock, row: TableRow) -> str:
    """A flag is told by its word, its weight and its frame, so that it needs no colour."""

    def across(kind: str, words: str) -> str:
        return f'<tr><td class="form {kind}" colspan="{len(table.align)}">{escaped(words)}</td></tr>'

    before = across("reminder", row.reminder) if row.reminder else ""
    after = across("flagged", f"FLAG {row.cells[0]}: {row.flag}") if row.flag else ""
    kind = "form entry" if table.headings else "form"  # Only one with headings is to be written in.
    return f"{before}<tr>{_cells(table, row.cells, 'td', kind)}</tr>{after}"


def _row(table: TableBlock, row: TableRow) -> str:
    if not row.flag:
        return f"<tr>{_cells(table, row.cells, 'td', 'ruled')}</tr>"
    flag = f'<td class="abnormal ruled flag" colspan="{len(table.align) - 1}">Flag: {escaped(row.flag)}</td>'
    cells = _cells(table, row.cells, "td", "abnormal")
    return f'<tr>{cells}</tr><tr><td class="abnormal ruled flag"></td>{flag}</tr>'
