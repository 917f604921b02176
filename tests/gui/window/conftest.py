import threading
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QFileDialog

from gridreconf.formats import read
from gridreconf.gui import tasks
from gridreconf.gui.theme import apply_theme
from gridreconf.model import SearchOptions
from tests.gui.window.user import User


@pytest.fixture
def open_window(qtbot):
    """Opens a window on a bundled name or a study. pytest-qt fails the test on an exception in any slot."""
    users = []

    def opened(source=None, **settings):
        study = source
        if source is None or isinstance(source, str):
            study = replace(read(source).study, options=SearchOptions(effort="quick"))
        users.append(User(study, **settings))
        return users[-1]

    yield opened
    for each in users:
        each.leave()
    apply_theme("light")


@pytest.fixture
def user(open_window):
    return open_window()


@pytest.fixture
def answering(monkeypatch):
    """In the place of `patient`: the window never waits, and brief work is held back while this is clear."""
    event, start = threading.Event(), tasks.Task.start_briefly

    def start_briefly(task, job):
        start(task, lambda *arguments: event.wait(120) and job(*arguments))

    monkeypatch.setattr(tasks, "BRIEF_WAIT_MS", 0)
    monkeypatch.setattr(tasks.Task, "start_briefly", start_briefly)
    event.set()
    yield event
    event.set()


@pytest.fixture
def pick(monkeypatch):
    """Answers the system's file dialogs with a path."""

    def picking(path):
        for name in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))

    return picking
