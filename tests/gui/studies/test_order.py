import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from gridreconf.gui.dialogs.form import FormDialog
from gridreconf.gui.typed import NumberEdit
from tests.gui.studies.driving import (
    click,
    click_row,
    exported,
    mount,
    propose,
    retype,
    rows_of,
    settle,
    wait_for_caption,
)


@pytest.fixture
def panel(qtbot, document):
    panel = mount(qtbot, document, "order")
    propose(document, "153", "106")
    settle(qtbot, panel)
    return panel


def test_stepping_through_on_the_diagram(qtbot, document, panel):
    click(qtbot, panel.forward)
    wait_for_caption(qtbot, document, "Step 1 of 2. Close switch 153")
    assert document.shown.loss_kw == pytest.approx(286.743, abs=0.001)
    assert document.preview.overlay.switches == {"153": "Close"}
    qtbot.keyClick(panel.table, Qt.Key.Key_Down)
    wait_for_caption(qtbot, document, "Step 2 of 2")
    assert document.shown.radial and not panel.forward.isEnabled()
    click(qtbot, panel.back)
    click(qtbot, panel.back)
    wait_for_caption(qtbot, document, "Before step 1")
    assert document.shown.open == document.result.open
    panel.hide()
    assert document.preview is None


def test_leaving_the_preview_lets_the_same_step_be_shown_again(qtbot, document, panel):
    for _ in range(2):
        click_row(qtbot, panel.table, 1)
        wait_for_caption(qtbot, document, "Step 2")
        document.clear_preview()


def test_a_threshold_flags_a_step_and_can_be_undone(qtbot, document, panel):
    click(qtbot, panel.thresholds)
    dialog = panel.findChild(FormDialog)
    loop = dialog.findChildren(NumberEdit)[2]
    retype(qtbot, loop, "-5")
    assert "loop current" in dialog.fault.text()
    retype(qtbot, loop, "50")
    settle(qtbot, panel)
    assert "1 step flagged" in panel.status.message and "54.0 A" in rows_of(panel.table)[0][1]
    document.undo_stack.undo()
    settle(qtbot, panel)
    assert "all within voltage limits" in panel.status.message


def test_an_edit_makes_it_stale(document, panel):
    document.edit("Scale", load_scale=1.2)
    assert panel.status.message.startswith("Out of date")
    assert not any(each.isEnabled() for each in (panel.table, panel.export, panel.forward))


def test_it_outlasts_applying_the_proposal_but_not_a_later_edit(qtbot, document, panel):
    document.apply_proposal()
    assert panel.status.message.startswith("Applied") and panel.export.isEnabled()
    document.edit("Open 99", open=document.scenario.open | {"99"})
    assert panel.current is None


def test_export_and_copy(qtbot, panel, tmp_path):
    exported(qtbot, panel.document, panel.export.click, tmp_path / "order.csv")
    assert "1,close,153" in (tmp_path / "order.csv").read_text(encoding="utf-8")
    panel.table.copy()
    assert QApplication.clipboard().text().splitlines()[2].startswith("2\tOpen switch 106")


def test_a_proposal_that_no_run_made_has_its_order_after_it_is_applied(qtbot, document):
    propose(document, "153", "106")
    document.apply_proposal()
    panel = mount(qtbot, document, "order")
    settle(qtbot, panel)
    assert [step.branch for step in panel.current.steps] == ["153", "106"]
