"""Crashes, damaged settings, faults in the program, and a machine that cannot show a window."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from gridreconf import formats, search
from gridreconf.gui import app, display_check
from gridreconf.gui.control.autosave import claim_abandoned
from gridreconf.gui.crashes import CrashReporter
from gridreconf.gui.preferences import Preferences
from gridreconf.model import InputError
from gridreconf.paths import user_folder
from tests.gui.window.user import wait_until

EDIT_AND_STAY = """
from gridreconf.gui.control.warming import WarmUp
from gridreconf.gui.session import open_window, start_application

WarmUp.start = lambda self: None
application = start_application()
window = open_window(None, None)
window.document.edit("", load_scale=1.25)
application.exec()
"""


RUN_AND_CLOSE = """
import sys
from gridreconf.cli.main import main
from gridreconf.gui import session
from gridreconf.model import SearchOptions

def opened(*arguments, open_window=session.open_window):
    window = open_window(*arguments)
    window.document.edit_study("", options=SearchOptions(time_limit_s=600))
    window.runner.run()
    window.playback.changed.connect(lambda: window.playback.position and window.close_without_asking())
    return window

session.open_window = opened
sys.exit(main(["case3"]))
"""


def autosaves():
    return list(user_folder("data").glob("autosave/*.gridreconf"))


def test_work_is_offered_back_after_a_kill_but_not_while_its_window_lives(user, pick, tmp_path):
    with subprocess.Popen([sys.executable, "-c", EDIT_AND_STAY]) as other:
        try:
            wait_until(lambda: autosaves() or other.poll() is not None)
            user.window.files.offer_recovery()
            assert autosaves() and not user.dialogs()
        finally:
            other.kill()
    user.window.files.offer_recovery()
    user.answer("Ask next time")
    user.window.files.offer_recovery()
    user.answer("Recover")
    user.settle()
    assert user.scenario.load_scale == 1.25 and user.window.isWindowModified()
    assert len(autosaves()) == 1 and claim_abandoned() is None
    pick(tmp_path / "back.gridreconf")
    user.press("Ctrl+S")
    user.settle()
    assert not autosaves()


def test_the_program_ends_cleanly_when_it_is_closed_in_mid_run():
    ended = subprocess.run([sys.executable, "-c", RUN_AND_CLOSE], capture_output=True, text=True, timeout=300)
    assert ended.returncode == 0 and "QThread" not in ended.stderr and not user_folder("log").exists()


def test_a_clean_close_leaves_no_autosave(user):
    user.operate("153")
    user.window.files.autosave.write_now()
    user.settle()
    assert formats.read(autosaves()[0]).study == user.document.study
    user.window.close()
    user.answer("Don’t save")
    wait_until(lambda: not user.window.isVisible())
    assert not list(user_folder("data").glob("autosave/*"))


def test_a_damaged_autosave_is_reported_once(user):
    (user_folder("data") / "autosave").mkdir(parents=True)
    (user_folder("data") / "autosave" / "old.gridreconf").write_text("{")
    user.window.files.offer_recovery()
    user.answer("Recover")
    assert "could not be opened" in user.dialog.text() and claim_abandoned() is None


@pytest.mark.parametrize(
    "content",
    [b"", b"\xff\x00{", b"[]", b"[" * 9999, b'{"recent": [1]}', b'{"sizes": {"setup": 1e99}}'],
    ids=range(6),
)
def test_damaged_settings_give_the_defaults(content):
    user_folder("config").mkdir(parents=True)
    (user_folder("config") / "settings.json").write_bytes(content)
    assert Preferences.load() == (Preferences(), True)


def test_an_unexpected_exception_is_shown_and_logged_and_the_work_can_be_saved(
    user, monkeypatch, pick, tmp_path
):
    for module in (sys, threading):
        monkeypatch.setattr(module, "excepthook", module.excepthook)
    CrashReporter(user.window).install()
    monkeypatch.setattr(search, "solve", lambda *_, **__: 1 / 0)
    user.operate("153")
    user.start_run()
    assert "ZeroDivisionError" in user.dialog.text()
    assert "Traceback" in (user_folder("log") / "gridreconf.log").read_text()
    pick(tmp_path / "rescued.gridreconf")
    user.answer("Save as")
    user.settle()
    assert formats.read(tmp_path / "rescued.gridreconf").study == user.document.study


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize(
    ("platform", "remedy"), [(None, "ssh -X"), ("xcb", ""), ("unheard-of", "Unset QT_QPA_PLATFORM")]
)
def test_with_no_display_there_is_a_remedy_and_no_abort(platform, remedy):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    environment |= {"QT_QPA_PLATFORM": platform} if platform else {}
    ended = subprocess.run(
        [sys.executable, "-m", "gridreconf"], env=environment, capture_output=True, text=True, timeout=120
    )
    assert ended.returncode == 2 and "Traceback" not in ended.stderr
    assert remedy in ended.stderr if remedy else "ssh -X" in ended.stderr or "apt install" in ended.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="concerns X11")
def test_a_missing_system_library_is_named(monkeypatch):
    def load(_):
        raise OSError("libxcb-cursor.so.0: cannot open shared object file: No such file or directory")

    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr(display_check.ctypes, "CDLL", load)
    message = display_check.why_qt_gave_up(Path())
    assert "library libxcb-cursor.so.0" in message and "apt install" in message


def test_an_unknown_source_is_refused_before_any_window():
    with pytest.raises(InputError, match="no file or folder"):
        app.run("slove", formats.ReadOptions())
