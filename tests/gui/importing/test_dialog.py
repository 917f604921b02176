import json
import threading

import pytest
from PySide6.QtCore import Qt

from gridreconf.formats import read, save_study
from gridreconf.gui.importing import ImportDialog, needs_dialog
from gridreconf.gui.importing.preview import Previewer
from tests.formats.studies import SAMPLES


@pytest.fixture
def opened(qtbot):
    dialogs = []

    def show(path):
        dialogs.append(ImportDialog(path))
        dialogs[-1].show()
        return settled(qtbot, dialogs[-1])

    yield show
    for dialog in dialogs:
        dialog.reject()
        dialog.deleteLater()


def settled(qtbot, dialog):
    qtbot.waitUntil(lambda: dialog.summary.status.text() != "Reading…", timeout=60_000)
    return dialog


def type_into(qtbot, field, text):
    field.selectAll()
    qtbot.keyClick(field, Qt.Key.Key_Delete)
    qtbot.keyClicks(field, text)


def choose(qtbot, choices, title):
    step = Qt.Key.Key_Down if choices.findText(title) > choices.currentIndex() else Qt.Key.Key_Up
    for _ in range(abs(choices.findText(title) - choices.currentIndex())):
        qtbot.keyClick(choices, step)
    assert choices.currentText() == title


def figures(dialog):
    return [figure.text() for figure in dialog.summary.figures.values()]


def test_only_other_programs_files_need_the_dialog(tmp_path):
    save_study(read().study, tmp_path / "study.json")
    imports = [SAMPLES / "feeder.m", SAMPLES / "pandapower2.json", SAMPLES / "ramos.csv", tmp_path]
    assert all(map(needs_dialog, imports))
    assert not any(map(needs_dialog, [tmp_path / "study.json", SAMPLES / "version1.gridreconf"]))


def test_it_shows_what_it_inferred_and_asks_for_the_rest(qtbot, opened):
    dialog = opened(SAMPLES / "plain.dat")
    settings = dialog.settings
    roles = [choices.currentData() for choices in dialog.columns.branches.grid.lists]
    assert roles == ["from", "to", "r", "x", "p", "q"]
    assert (settings.sources.text(), settings.open.text(), settings.power_unit.currentText()) == (
        "1",
        "4",
        "kW and kvar",
    )
    assert "under “Voltage”" in dialog.summary.notes.toPlainText()
    assert dialog.focusWidget() is settings.kv
    qtbot.keyClick(settings.kv, Qt.Key.Key_Return)
    assert dialog.isVisible()

    type_into(qtbot, settings.kv, "11")
    assert figures(settled(qtbot, dialog)) == ["1,400.0 kW", "19.5 kW", "0.983 pu"]
    assert "--" not in dialog.summary.notes.toPlainText()
    qtbot.mouseClick(dialog.import_button, Qt.MouseButton.LeftButton)
    assert (dialog.isVisible(), dialog.reading.study.scenario.network.bus("3").kv) == (False, 11)


def test_columns_units_source_and_open_branches_can_be_changed(qtbot, opened):
    dialog = opened(SAMPLES / "plain.dat")
    type_into(qtbot, dialog.settings.kv, "11")
    choose(qtbot, dialog.columns.branches.grid.lists[5], "Active load")
    choose(qtbot, dialog.settings.impedance_unit, "Milliohm")
    type_into(qtbot, dialog.settings.sources, "2")
    type_into(qtbot, dialog.settings.open, "3")
    settled(qtbot, dialog).accept()
    scenario = dialog.reading.study.scenario
    assert dialog.columns.branches.grid.lists[4].currentText() == "Not used"
    assert (scenario.load_kva("3"), scenario.network.branch("1").r_ohm) == (600, 0.0005)
    assert (scenario.network.bus("2").is_source, scenario.open) == (True, {"3"})


def test_another_sheet_can_be_chosen(qtbot, opened, tmp_path):
    for name, load in (("a.csv", 100), ("b.csv", 250)):
        (tmp_path / name).write_text(f"from,to,r,x,p,q,kv\n1,2,1,1,{load},0,11\n")
    dialog = opened(tmp_path)
    assert figures(dialog)[0] == "100.0 kW"
    choose(qtbot, dialog.settings.sheet, "b.csv")
    assert figures(settled(qtbot, dialog))[0] == "250.0 kW"


def test_switches_and_limits_of_any_format(qtbot, opened):
    dialog = opened(SAMPLES / "feeder.m")
    type_into(qtbot, dialog.settings.fixed, "1, 2")
    type_into(qtbot, dialog.settings.v_min, "0,9")
    settled(qtbot, dialog).accept()
    scenario = dialog.reading.study.scenario
    assert [branch.switchable for branch in scenario.network.branches] == [False, False, True, True]
    assert scenario.limits_pu(scenario.network.bus("8")) == (0.9, 1.05)


def test_an_edit_clears_the_figures_until_they_are_true_again(qtbot, opened):
    dialog = opened(SAMPLES / "ramos.csv")
    type_into(qtbot, dialog.settings.kv, "<b>x")
    assert (figures(dialog), dialog.import_button.isEnabled()) == (["–"] * 3, False)
    assert "'<b>x' is not a number" in settled(qtbot, dialog).summary.notes.toPlainText()
    dialog.accept()
    assert dialog.reading is None


def test_a_slow_reading_neither_blocks_nor_overtakes_a_later_edit(qtbot, opened, monkeypatch):
    dialog = opened(SAMPLES / "ramos.csv")
    entered, release, preview = threading.Event(), threading.Event(), Previewer.preview

    def slow(self, options):
        entered.set()
        release.wait(10)
        return preview(self, options)

    monkeypatch.setattr(Previewer, "preview", slow)
    type_into(qtbot, dialog.settings.kv, "20")
    qtbot.waitUntil(entered.is_set)
    type_into(qtbot, dialog.settings.kv, "33")
    release.set()
    settled(qtbot, dialog).accept()
    assert dialog.reading.study.scenario.network.buses[0].kv == 33


def test_a_question_stands_beside_its_columns_until_a_button_answers_it(qtbot, opened, tmp_path):
    (tmp_path / "lines.txt").write_text("1 2 0.5 0.4 2.5\n2 3 0.7 0.5 0.8\n2 4 0.9 0.3 1.5\n")
    (tmp_path / "loads.txt").write_text("1 0 0\n2 400 300\n3 800 600\n4 200 150\n")
    dialog = opened(tmp_path / "lines.txt")
    type_into(qtbot, dialog.settings.kv, "11")
    pane = settled(qtbot, dialog).columns.branches
    assert "column E" in pane.question.text.text()
    assert pane.grid.item(1, 4).background() != pane.grid.item(1, 3).background()
    assert (figures(dialog), dialog.import_button.isEnabled()) == (["–"] * 3, False)
    assert "1 question to answer" in dialog.summary.status.text()

    qtbot.mouseClick(pane.question.answers[0], Qt.MouseButton.LeftButton)
    settled(qtbot, dialog)
    assert (pane.question.isVisible(), pane.grid.lists[4].currentText()) == (False, "Length")
    dialog.accept()
    assert dialog.reading.study.scenario.network.branch("1").r_ohm == 1.25


def test_a_column_that_is_set_to_not_used_is_not_guessed_again(qtbot, opened, tmp_path):
    (tmp_path / "net.txt").write_text("1 2 0.5 0.4 400 300 1\n2 3 0.7 0.5 800 600 1\n1 3 1.5 1.5 0 0 0\n")
    dialog = opened(tmp_path / "net.txt")
    type_into(qtbot, dialog.settings.kv, "11")
    roles = settled(qtbot, dialog).columns.branches.grid.lists[6]
    assert roles.currentText() == "Closed"
    roles.setCurrentIndex(0)
    roles.activated.emit(0)
    assert "No column gives the switches' states" in settled(qtbot, dialog).summary.notes.toPlainText()


def test_what_is_not_modelled_shows_no_figure_until_it_is_answered(qtbot, opened, tmp_path):
    document = json.loads((SAMPLES / "pandapower2.json").read_text())
    document["_object"]["user_pf_options"] = {"distributed_slack": True}
    (tmp_path / "net.json").write_text(json.dumps(document))
    dialog = opened(tmp_path / "net.json")
    assert "distributed_slack" in dialog.question.text.text() and not dialog.import_button.isEnabled()
    dialog.question.answers[0].click()
    settled(qtbot, dialog)
    assert dialog.import_button.isEnabled() and not dialog.question.isVisible()
    assert "distributed_slack" in dialog.summary.notes.toPlainText()
