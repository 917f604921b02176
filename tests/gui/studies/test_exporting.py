from PySide6.QtWidgets import QWidget

from gridreconf.gui.studies.exporting import report_actions
from gridreconf.model import SearchOptions
from gridreconf.search import solve
from tests.gui.studies.driving import exported


def test_exporting_from_the_window(qtbot, document, tmp_path):
    window = QWidget()
    qtbot.addWidget(window)
    window.show()
    pdf, html = report_actions(document, window)
    assert not pdf.isEnabled()
    document.take_solution(solve(document.scenario, SearchOptions(effort="quick")))
    for action, name in ((html, "report.html"), (pdf, "report.pdf")):
        exported(qtbot, document, action.trigger, tmp_path / name)
        document.apply_proposal()
    assert "Step of the search" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    document.edit("Scale", load_scale=1.1)
    assert not html.isEnabled()
