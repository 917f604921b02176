from PySide6.QtWidgets import QWidget

from gridreconf.gui.studies import report_actions
from gridreconf.model import SearchOptions
from gridreconf.search import solve
from tests.gui.studies.driving import save_as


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
