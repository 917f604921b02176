"""Neither closing the window nor looking at a study costs any work."""

import threading
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QProgressDialog

from gridreconf.formats import read
from gridreconf.gui.export import CSV, Export
from gridreconf.gui.studies import STUDIES
from gridreconf.model import Generator, InputError, SearchOptions
from gridreconf.studies.work import report_progress
from tests.gui.window.user import wait_until


@pytest.fixture
def held_export(open_window, pick, tmp_path):
    """Closes a window during an export, which goes on to `finish(path)` once its event is set."""

    def begin(finish):
        user, released = open_window("baran33"), threading.Event()

        def write(path, stop, _):
            while not released.wait(0.005):
                report_progress(0.0, stop, None)
            return finish(path)

        pick(tmp_path / "a.csv")
        user.document.export_requested.emit(Export("the table", CSV, write))
        assert not user.window.close()
        assert "will close once" in user.message
        return user, released

    return begin


@pytest.mark.parametrize(("kind", "ending"), [("PDF", b"%%EOF"), ("HTML", b"</html>")])
def test_the_window_closes_once_its_report_is_written(open_window, pick, tmp_path, kind, ending):
    user, path = open_window("baran33"), tmp_path / f"a.{kind.lower()}"
    user.run_to_the_end()
    pick(tmp_path / "a.gridreconf")
    user.press("Ctrl+S")
    user.settle()
    pick(path)
    user.choose("File", "Export", f"Report as {kind}")
    assert not user.window.close()
    wait_until(lambda: not user.window.isVisible())
    assert path.read_bytes().rstrip().endswith(ending)


def test_stopping_the_export_lets_the_window_close(held_export, tmp_path):
    user, _ = held_export(lambda path: path.touch())
    assert isinstance(user.dialog, QProgressDialog)
    user.answer("Stop")
    wait_until(lambda: not user.window.isVisible())
    assert not (tmp_path / "a.csv").exists()


def refuse(_):
    raise InputError("The disk is full.")


@pytest.mark.parametrize("finish", [refuse, lambda _: ("Ratings are left out.",)])
def test_the_window_stays_to_show_a_failure_or_a_note(held_export, finish):
    user, released = held_export(finish)
    released.set()
    user.settle()
    wait_until(lambda: not isinstance(user.dialog, QProgressDialog))
    assert user.window.isVisible()


def test_an_edit_made_while_the_export_ends_is_asked_about(held_export):
    user, released = held_export(lambda path: path.touch())
    user.operate("7")
    released.set()
    user.settle()
    wait_until(lambda: "Save the changes" in getattr(user.dialog, "text", str)())
    assert user.window.isVisible()


@pytest.mark.parametrize("faults", [set(), {"16"}])
def test_opening_a_study_is_no_edit_and_leaves_redo(open_window, faults):
    study = read("baran33").study
    units = (Generator("18", 300, "connected"),)
    scenario = study.scenario.replace(generators=units, v_min_pu=0.9, faults=faults)
    user = open_window(replace(study, scenario=scenario, options=SearchOptions(time_limit_s=0.05)))
    stack, before = user.document.undo_stack, user.document.study
    user.document.edit("Scale the load", load_scale=1.1)
    stack.undo()
    for each in STUDIES:
        user.page(each.key)
        user.settle()
        assert (user.document.study, stack.index(), stack.redoText()) == (before, 0, "Scale the load")
        assert not user.window.files.unsaved
