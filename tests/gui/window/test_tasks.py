import threading

import pytest
from PySide6.QtCore import QThread

from gridreconf.gui import document as documents
from gridreconf.gui import tasks
from gridreconf.gui.importing.fields import Entry
from gridreconf.gui.tasks import Task, stop_all_tasks
from gridreconf.gui.typed import NumberEdit
from gridreconf.model import Cancelled, InputError
from tests.gui.window.user import wait_until


@pytest.fixture
def task():
    made = Task()
    made.heard = []
    made.succeeded.connect(made.heard.append)
    made.failed.connect(lambda error: made.heard.append(f"failed: {error}"))
    return made


def raising(error):
    def work(stop, progress):
        raise error

    return work


def test_stopped_work_still_delivers_from_its_own_thread(task):
    task.start(lambda stop, _: stop.wait() and threading.get_ident())
    task.stop()
    wait_until(lambda: task.heard)
    assert task.heard != [threading.get_ident()] and not task.running


def test_later_work_supersedes_earlier_work(task):
    task.start(lambda stop, _: stop.wait() and "old")
    task.start(lambda *_: "new")
    assert stop_all_tasks(10_000)
    wait_until(lambda: not task.running)
    assert task.heard == ["new"]


@pytest.mark.parametrize(("error", "heard"), [(InputError("No."), ["failed: No."]), (Cancelled(), [])])
def test_errors_are_reported_and_cancelling_is_not(task, error, heard):
    task.start(raising(error))
    wait_until(lambda: not task.running)
    assert task.heard == heard


def test_a_thread_has_stack_enough_for_the_compiler(task):
    task.start_briefly(lambda *_: QThread.currentThread().stackSize())
    assert task.heard[0] >= 8 << 20


def test_a_slow_flow_never_holds_the_window_and_quick_edits_do_not_pile_up(document, patient, monkeypatch):
    release, solved, flow = threading.Event(), [], documents.power_flow

    def slow(scenario):
        assert threading.current_thread() is not threading.main_thread() and release.wait(30)
        solved.append(scenario.load_scale)
        return flow(scenario)

    monkeypatch.setattr(tasks, "BRIEF_WAIT_MS", patient)
    monkeypatch.setattr(documents, "power_flow", slow)
    for scale in (0.5, 0.6, 0.7, 0.8, 0.9):
        document.edit("Scale", load_scale=scale)
    assert document.result is None and tasks.running_threads() == 2
    release.set()
    wait_until(lambda: document.result and len(solved) == 3)
    assert document.result.scenario.load_scale == 0.9 and sorted(solved) == [0.5, 0.6, 0.9]


@pytest.mark.parametrize(
    ("typed", "value"),
    [("1,500", 1500), ("1 500", 1500), ("1,234.5", 1234.5), ("0,300", 0.3), ("1,5", 1.5), (" −2e1", -20)],
)
def test_numbers_are_read_as_people_type_them_in_a_form_and_in_the_import_dialog(qtbot, typed, value):
    field, entry = NumberEdit("Rating", 1 / 3), Entry("Base power", "")
    assert field.value() == 1 / 3
    for each in (field, entry):
        each.setText(typed)
        each.textEdited.emit(typed)
    assert field.value() == entry.number("MVA") == value


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [
        ("Load (%)", "120 %", 1.2),
        ("Rating (kW)", "1,500kw", 1500),
        ("Upper voltage limit (pu)", "1,050", 1.05),
    ],
)
def test_a_number_is_read_in_the_unit_of_its_field(qapp, name, typed, value):
    field = NumberEdit(name)
    field.setText(typed)
    assert field.value() == value


@pytest.mark.parametrize(
    ("name", "typed", "words"),
    [("Availability (%)", "120", "is 120.* from 0 to 100"), ("Rating (kW)", "2 MW", "not a number")],
)
def test_a_wrong_number_is_refused_in_the_unit_of_its_field(qapp, name, typed, words):
    field = NumberEdit(name, most_share=1)
    field.setText(typed)
    with pytest.raises(InputError, match=words):
        field.value()
