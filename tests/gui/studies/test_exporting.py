import re
import shutil
import subprocess

import pytest
from PySide6.QtWidgets import QWidget

from gridreconf.gui.studies import report_actions
from gridreconf.gui.studies.pdf import paginate, write_pdf
from gridreconf.gui.studies.strips import PAGE_HEIGHT, report_strips
from gridreconf.model import SearchOptions
from gridreconf.search import solve
from gridreconf.studies.report.blocks import Heading, Report, Table, TableRow
from tests.gui.studies.driving import save_as
from tests.studies.subjects import MARKUP, one_exchange, with_odd_names


def text_of(path):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext, from Poppler, to read the PDF back")
    output = subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, check=True).stdout
    return re.sub(r"\s+", " ", output.decode())


def test_the_pdf_has_every_part(qapp, tmp_path):
    write_pdf(one_exchange(), tmp_path / "report.pdf")
    written = text_of(tmp_path / "report.pdf")
    parts = (
        "Losses 320.4 kW 286.8 kW",
        "153: Close",
        "Step of the search",
        "Voltage, pu",
        "Close 153: parallels",
    )
    for words in (*parts, "seed 7", "fault duty are not checked", "study tool", "Page 4 of 4"):
        assert words in written


def test_names_stay_text_in_the_pdf(qapp, tmp_path):
    write_pdf(with_odd_names(), tmp_path / "report.pdf")
    assert f"Close {MARKUP}1" in text_of(tmp_path / "report.pdf")


def test_no_row_overruns_a_page_and_each_page_has_the_tables_heading(qapp):
    rows = tuple(TableRow((str(at), "words " * (at * 7 % 90)), "a flag " * (at % 40)) for at in range(80))
    table = Table(("Step", "Operation"), (10, 90), "rl", rows)
    strips = report_strips(Report("Title", "", "", (Heading("Order"), table)))
    pages = paginate(strips)
    assert len(pages) > 3 and all(sum(strip.height for strip in page) <= PAGE_HEIGHT for page in pages)
    assert all(page[0] is strips[-1].heading for page in pages[1:])
    assert [strip for page in pages for strip in page if strip.heading] == strips[-80:]


def test_exporting_from_the_window(qtbot, document, tmp_path):
    window = QWidget()
    qtbot.addWidget(window)
    window.show()
    pdf, html = report_actions(document, window)
    assert not pdf.isEnabled()
    document.solution = solve(document.scenario, SearchOptions(effort="quick"))
    document.edit_study("Run", proposal=document.solution.proposal)
    for action in (html, pdf):
        action.trigger()
        with qtbot.waitSignal(document.informed, timeout=30_000):
            save_as(qtbot, window, tmp_path / "report")
        document.apply_proposal()
    assert "Step of the search" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    document.edit("Scale", load_scale=1.1)
    assert not html.isEnabled()
