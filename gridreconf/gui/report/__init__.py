"""Reports as HTML or PDF, from one markup. This needs no display, and may run in a worker thread."""

import threading
from pathlib import Path

from gridreconf.formats.atomic import write_atomically
from gridreconf.gui.diagram.export import ensure_application
from gridreconf.gui.report.markup import web_page
from gridreconf.gui.report.pdf import as_pdf
from gridreconf.reporting.report.blocks import Report

__all__ = ["REPORTS", "write_report"]

REPORTS = {".pdf": "PDF report", ".html": "HTML report"}


def write_report(report: Report, path: str | Path, *, stop: threading.Event | None = None) -> Path:
    """PDF for .pdf, a workbook for .xlsx, or else HTML. Raises Cancelled if stopped, and writes nothing."""
    ensure_application()
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        from gridreconf.gui.report.workbook import as_workbook

        write_atomically(path, as_workbook(report))
    else:
        write_atomically(path, as_pdf(report, stop) if suffix == ".pdf" else web_page(report, stop).encode())
    return Path(path)
