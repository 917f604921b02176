"""The report as one HTML file, which needs nothing else and runs no script."""

import threading
from pathlib import Path

from gridreconf.formats.atomic import write_atomically
from gridreconf.studies.report.blocks import (
    ACCENT,
    INK,
    MUTED,
    RULE,
    TINT,
    WARNING,
    WARNING_TINT,
    Block,
    Chart,
    Diagram,
    Heading,
    Paragraph,
    Table,
    TableRow,
    Tiles,
)
from gridreconf.studies.report.contents import Subject, compose
from gridreconf.studies.report.drawing import KEY, diagram_svg
from gridreconf.studies.report.svg import escaped
from gridreconf.studies.work import Progress

_STYLE = f"""
body {{ font: 14px/1.45 system-ui, sans-serif; color: {INK}; background: white; max-width: 1180px;
  margin: 32px auto; padding: 0 24px; overflow-wrap: anywhere; print-color-adjust: exact; }}
h1 {{ font-size: 26px; margin: 0; }}
h2 {{ font-size: 18px; margin: 32px 0 10px; color: {ACCENT}; break-after: avoid; }}
header p, footer, figcaption, .tiles span, th {{ color: {MUTED}; }}
header p {{ margin: 2px 0 18px; }}
footer {{ margin-top: 32px; font-size: 12px; }}
figure {{ margin: 0; break-inside: avoid; }}
figcaption {{ font-size: 12px; }}
svg {{ display: block; width: 100%; }}
.tiles {{ display: flex; flex-wrap: wrap; gap: 12px; }}
.tiles div {{ flex: 1 1 160px; padding: 12px 16px; border: 1px solid {RULE}; border-radius: 6px; }}
.tiles b {{ display: block; font-size: 26px; }}
.notice {{ padding: 9px 14px; background: {TINT}; border-left: 4px solid {ACCENT}; }}
.abnormal {{ background: {WARNING_TINT}; border-color: {WARNING}; }}
table {{ width: 100%; border-collapse: collapse; table-layout: fixed; font-variant-numeric: tabular-nums; }}
th {{ background: {TINT}; font-weight: 600; }}
th, td {{ padding: 5px 8px; vertical-align: top; text-align: left; }}
tbody {{ border-bottom: 1px solid {RULE}; break-inside: avoid; }}
.page {{ break-before: page; }}
.r {{ text-align: right; }}
.flag {{ color: {WARNING}; padding-top: 0; }}
@page {{ size: A4 landscape; margin: 14mm; }}
@media print {{ body {{ margin: 0; font-size: 12px; }} svg {{ max-height: 155mm; }} }}
"""


def write_html(
    subject: Subject,
    path: str | Path,
    *,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> None:
    report = compose(subject, stop, progress)
    page = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escaped(report.title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f"<header><h1>{escaped(report.title)}</h1><p>{escaped(report.subtitle)}</p></header>",
        *map(_markup, report.blocks),
        f"<footer>{escaped(report.footer)}</footer>\n</body>\n</html>\n",
    ]
    write_atomically(path, "\n".join(page).encode())


def _markup(block: Block) -> str:
    match block:
        case Heading():
            return f'<h2 class="{"page" * block.new_page}">{escaped(block.text)}</h2>'
        case Paragraph():
            kind = "notice" * block.notice + " abnormal" * block.abnormal
            return f'<p class="{kind}">{escaped(block.text)}</p>'
        case Tiles():
            tile = "<div><span>{}</span><b>{}</b><span>{}</span></div>"
            tiles = "".join(tile.format(*map(escaped, each)) for each in block.figures)
            return f'<div class="tiles">{tiles}</div>'
        case Table():
            columns = "".join(f'<col style="width: {width}%">' for width in block.widths)
            head = f"<thead>{_cells('th', block.headings, block.align)}</thead>" if block.headings else ""
            rows = "\n".join(_row(row, block.align) for row in block.rows)
            return f"<table><colgroup>{columns}</colgroup>{head}\n{rows}\n</table>"
        case Chart():
            return f"<figure>{block.svg}</figure>"
        case Diagram():
            return f"<figure>{diagram_svg(block)}<figcaption>{KEY}</figcaption></figure>"


def _cells(tag: str, cells: tuple[str, ...], align: str) -> str:
    written = (
        f'<{tag} class="{side}">{escaped(cell)}</{tag}>' for cell, side in zip(cells, align, strict=True)
    )
    return f"<tr>{''.join(written)}</tr>"


def _row(row: TableRow, align: str) -> str:
    """A body of its own keeps a row and its flag on one printed page."""
    if not row.flag:
        return f"<tbody>{_cells('td', row.cells, align)}</tbody>"
    flag = f'<tr><td></td><td class="flag" colspan="{len(align) - 1}">Flag: {escaped(row.flag)}</td></tr>'
    return f'<tbody class="abnormal">{_cells("td", row.cells, align)}{flag}</tbody>'
