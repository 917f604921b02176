import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from tests.gui.studies.driving import click, click_row, mount, propose, retype, rows_of, settle


@pytest.fixture
def panel(qtbot, document):
    return mount(qtbot, document, "scenarios")


def type_name(qtbot, panel, name):
    editor = next(each for each in panel.kept.names.findChildren(QLineEdit) if each.isVisible())
    retype(qtbot, editor, name)
    qtbot.waitUntil(lambda: panel.kept.names.state() != panel.kept.names.State.EditingState)


def keep(qtbot, panel, name):
    click(qtbot, panel.kept.keep)
    type_name(qtbot, panel, name)


def names(document):
    return [kept.name for kept in document.study.named]


def test_keep_rename_restore_and_delete(qtbot, document, panel):
    propose(document, "153", "106")
    keep(qtbot, panel, "<b>Base</b>")
    document.edit("Scale", load_scale=1.2)
    keep(qtbot, panel, "Peak")
    assert [kept.proposal is not None for kept in document.study.named] == [True, False]
    click(qtbot, panel.kept.rename)
    with qtbot.waitSignal(document.refused):
        type_name(qtbot, panel, "<b>Base</b>")
    assert names(document) == ["<b>Base</b>", "Peak"] and panel.kept.names.item(1).text() == "Peak"
    click_row(qtbot, panel.kept.names, 0, 0)
    click(qtbot, panel.kept.restore)
    assert document.scenario.load_scale == 1 and not document.proposal_stale
    click(qtbot, panel.kept.delete)
    assert names(document) == ["Peak"]
    document.undo_stack.undo()
    assert panel.kept.names.count() == 2


def test_comparing_any_two(qtbot, document, panel):
    comparison = panel.comparison
    keep(qtbot, panel, "As built")
    document.edit("Exchange", open=document.scenario.open ^ {"153", "106"})
    settle(qtbot, comparison)
    assert rows_of(comparison.table)[0] == ("Losses", "320.4 kW", "286.8 kW", "-33.6 kW")
    click(qtbot, comparison.mark)
    assert document.preview.overlay.switches == {"153": "Open in A", "106": "Open in B"}
    qtbot.keyClick(comparison.boxes[0], Qt.Key.Key_Up)
    qtbot.keyClick(comparison.boxes[1], Qt.Key.Key_Down)
    settle(qtbot, comparison)
    assert rows_of(comparison.table)[0][-1] == "+33.6 kW" and document.preview is None
    keep(qtbot, panel, "Another")
    assert [box.currentText() for box in comparison.boxes] == ["Present state", "As built"]


def test_a_scenario_and_its_result_differ_in_their_first_words(qtbot, document, panel):
    propose(document, "153", "106")
    keep(qtbot, panel, "Winter peak with the north feeder out")
    box = panel.comparison.boxes[0]
    assert len({box.itemText(at)[:12] for at in range(box.count())}) == box.count() == 4
