import pytest

from gridreconf.formats import read
from gridreconf.gui.studies import STUDIES, siting
from gridreconf.gui.studies.panel import StatusLine
from gridreconf.studies.work import report_progress
from tests.gui.studies.driving import click, mount, propose, settle


@pytest.mark.parametrize("key", [each.key for each in STUDIES])
def test_an_empty_panel_says_what_to_do_and_fits_a_small_window(qtbot, document, key):
    panel = mount(qtbot, document, key)
    hint = getattr(panel, "comparison", panel).hint
    assert hint.isVisible() and hint.text().startswith(("Press", "Run", "Drag", "Right-click", "Searching"))
    assert panel.minimumSizeHint().width() <= 620 and panel.minimumSizeHint().height() <= 150


@pytest.fixture
def waiting(qtbot, document, monkeypatch):
    """A panel whose study is half done, and goes on until it is stopped."""

    def endless(*_, stop, progress):
        while True:
            stop.wait(0.05)
            report_progress(0.5, stop, progress)

    monkeypatch.setattr(siting, "best_sites", endless)
    panel = mount(qtbot, document, "siting")
    click(qtbot, panel.start)
    qtbot.waitUntil(lambda: panel.progress.value() == 50)
    return panel


def test_stop(qtbot, waiting):
    click(qtbot, waiting.stop_button)
    settle(qtbot, waiting)
    assert waiting.value is None and waiting.start.isVisible() and not waiting.progress.isVisible()


def test_an_edit_drops_the_work_under_way(document, waiting):
    document.edit("Scale", load_scale=1.1)
    assert not waiting.task.running


def test_a_failure_is_shown_until_its_cause_is_mended(qtbot, document):
    document.edit("Scale", load_scale=40)
    panel = mount(qtbot, document, "siting")
    click(qtbot, panel.start)
    settle(qtbot, panel)
    assert "does not converge" in panel.hint.text()
    document.undo_stack.undo()
    assert panel.hint.text().startswith("Press")


@pytest.mark.parametrize("key", ["order", "scenarios"])
def test_another_network_empties_the_panel(qtbot, document, key):
    propose(document, "153", "106")
    whole = mount(qtbot, document, key)
    panel = getattr(whole, "comparison", whole)
    settle(qtbot, panel)
    assert panel.table.isVisible()
    document.open(read("baran33").study)
    assert panel.value is None and panel.hint.isVisible()


def test_a_long_status_takes_a_second_line_where_there_is_room(qtbot):
    line, message = StatusLine(), "1 step to isolate, then 3 switch operations; 2 steps flagged."
    qtbot.addWidget(line)
    metrics = line.fontMetrics()
    for count in (1, 2):
        line.resize(round(0.7 * metrics.horizontalAdvance(message)), count * metrics.height())
        line.say(message)
        assert len(line.text().splitlines()) == count and line.sizeHint().height() == metrics.height()
    assert line.text().replace("\n", " ") == message
