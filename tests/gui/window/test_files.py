"""Saving, opening, importing and exporting, and the questions that guard unsaved work."""

import pytest
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QFileDialog, QLabel, QPlainTextEdit

from gridreconf import formats
from gridreconf.gui.export import CSV, Export
from gridreconf.gui.session import FileOpener
from gridreconf.powerflow import power_flow
from gridreconf.studies.work import report_progress
from tests.gui.window.user import wait_until


def test_a_saved_scenario_reopens_exactly_from_the_recent_files(user, pick, tmp_path):
    user.operate("153")
    user.run_to_the_end()
    study = user.document.study
    assert user.window.isWindowModified()
    pick(tmp_path / "v1.2")
    user.press("Ctrl+S")
    user.settle()
    path = tmp_path / "v1.2.gridreconf"
    assert formats.read(path).study == study and not user.window.isWindowModified()
    user.choose("Examples", "Case 3")
    user.settle()
    assert len(user.scenario.generators) == 3 and user.window.files.path is None
    user.choose("File", "Open recent", str(path))
    user.settle()
    assert user.document.study == study and user.figures["Losses (kW)"] == ["286.7", "280.2"]
    assert user.window.windowTitle().startswith(path.name)


def test_unsaved_changes_are_asked_about_on_open(user, pick, tmp_path):
    user.operate("153")
    study = user.document.study
    user.choose("Examples", "33-bus")
    user.answer("Cancel")
    pick("")
    user.choose("Examples", "33-bus")
    user.answer("Save")
    assert user.document.study == study
    pick(tmp_path / "kept.gridreconf")
    user.choose("Examples", "33-bus")
    user.answer("Save")
    user.settle()
    assert (
        formats.read(tmp_path / "kept.gridreconf").study == study and len(user.scenario.network.buses) == 33
    )


def test_unsaved_changes_are_asked_about_on_close(user, pick, tmp_path):
    user.operate("153")
    assert not user.window.close()
    pick(tmp_path / "missing" / "kept.gridreconf")
    user.answer("Save")
    assert "was not saved" in user.dialog.text()
    user.answer("OK")
    assert user.window.isVisible() and user.window.files.unsaved
    user.window.close()
    user.answer("Don’t save")
    wait_until(lambda: not user.window.isVisible())


def test_undoing_every_change_leaves_nothing_to_ask_about(user):
    user.operate("153")
    user.press("Ctrl+Z")
    assert user.window.close()


@pytest.mark.parametrize(
    ("name", "content"), [("cut.gridreconf", '{"format": "gridre'), ("x.m", "system('ls')")]
)
def test_a_failed_import_leaves_the_scenario_untouched(user, tmp_path, name, content):
    user.operate("153")
    study = user.document.study
    (tmp_path / name).write_text(content)
    user.drop_file(tmp_path / name)
    said = " ".join(each.text() for each in user.dialog.findChildren(QLabel))
    said += " ".join(each.toPlainText() for each in user.dialog.findChildren(QPlainTextEdit))
    assert name in said and ("could not be opened" in said or not user.dialog.import_button.isEnabled())
    user.dialog.reject()
    assert user.document.study is study and user.document.undo_stack.canUndo()


@pytest.mark.parametrize(
    ("kind", "name"), [("MATPOWER", "a.m"), ("pandapower", "a.json"), ("CSV", ""), ("Workbook", "a.xlsx")]
)
def test_an_exported_network_is_the_state_on_show(open_window, pick, tmp_path, kind, name):
    user = open_window("baran33")
    user.run_to_the_end()
    pick(tmp_path / name)
    user.choose("File", "Export", f"Network as {kind}")
    user.settle()
    assert "Exported the state on the diagram" in user.message
    assert power_flow(formats.read(tmp_path / name).study.scenario).loss_kw == pytest.approx(
        139.551, abs=0.01
    )


def test_the_diagram_is_exported(user, pick, tmp_path):
    pick(tmp_path / "drawing")
    user.press("Ctrl+E")
    user.settle()
    assert "320.4" in (tmp_path / "drawing.svg").read_text()


def test_a_table_is_exported_as_it_is_listed(user, pick, tmp_path):
    switches = user.page("switches")
    user.type_into(switches.filter, "open")
    pick(tmp_path / "ties")
    user.click(switches.export)
    user.settle()
    lines = (tmp_path / "ties.csv").read_text("utf-8-sig").splitlines()
    assert [line.split(",")[0] for line in lines] == ["Switch", *map(str, range(136, 157))]


def test_an_export_that_fails_says_so(user, pick, tmp_path):
    pick(tmp_path / "missing" / "buses.csv")
    user.click(user.page("buses").export)
    user.settle()
    assert "could not be written" in user.dialog.text()


def test_a_long_export_shows_its_progress_and_can_be_stopped(user, pick, tmp_path):
    def endless(path, stop, progress):
        while True:
            stop.wait(0.05)
            report_progress(0.5, stop, progress)

    pick(tmp_path / "long.csv")
    user.document.export_requested.emit(Export("the lot", CSV, endless))
    user.answer("Stop")
    user.settle()
    assert not user.dialogs() and not user.message


def test_a_file_that_macos_names_in_an_event_is_opened(user, qapp, tmp_path):
    formats.save_study(formats.read("baran33").study, tmp_path / "sent.gridreconf")
    FileOpener(user.window)
    qapp.sendEvent(qapp, QFileOpenEvent(str(tmp_path / "sent.gridreconf")))
    user.settle()
    assert len(user.scenario.network.buses) == 33


def test_a_dropped_file_shows_its_warnings_and_is_never_saved_over(open_window, tmp_path):
    user = open_window("baran33")
    network = user.scenario.network
    radial = type(network)(network.buses, [each for each in network.branches if each.closed])
    formats.export(type(user.scenario)(radial), tmp_path / "radial.m")
    user.drop_file(tmp_path / "radial.m")
    user.answer("Import")
    user.settle()
    user.choose("File", "How the file was read")
    assert "nothing to reconfigure" in user.dialog.findChild(QPlainTextEdit).toPlainText()
    assert len(user.scenario.network.branches) == 32 and user.window.files.path is None


def test_a_table_goes_through_the_import_dialog(user, tmp_path):
    formats.export(formats.read("baran33").study.scenario, tmp_path / "tables.xlsx")
    user.drop_file(tmp_path / "tables.xlsx")
    user.answer("Import")
    user.settle()
    assert user.figures["Losses (kW)"] == ["202.7"]


def test_open_lists_every_kind_of_file_that_can_be_read(user, monkeypatch):
    filters = []
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *asked: filters.append(asked[-1]) or ("", ""))
    user.press("Ctrl+O")
    listed = filters[0].partition("(")[2].partition(")")[0].split()
    assert {"*.gridreconf", "*.m", "*.json", "*.csv", "*.dat", "*.xlsx", "*.xlsm"} <= set(listed)


def test_a_remedy_is_in_the_windows_terms(open_window, tmp_path):
    """The notes of a file that was named on the command line, and those of a search."""
    path = tmp_path / "low.csv"
    path.write_text("from,to,r_ohm,x_ohm,p_kw,q_kvar\n1,2,9,9,1500,0\n")
    reading = formats.read(path, formats.ReadOptions(kv=11))
    assert any("--" in note for note in reading.assumptions)
    user = open_window()
    user.window.files.adopt(reading, path, announce=False)
    assert user.document.assumptions and not any("--" in note for note in user.document.assumptions)
    user.settle()
    user.run_to_the_end()
    notes = user.window.result.notes.text()
    assert "add “Voltage limits” under What-ifs" in notes and "--" not in notes
