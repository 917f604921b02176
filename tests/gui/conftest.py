"""Every test of the window fails if it leaves a thread running or a window open."""

import gc

import pytest
from PySide6.QtCore import QCoreApplication, QEvent
from PySide6.QtWidgets import QApplication

from gridreconf.formats import read
from gridreconf.gui import tasks
from gridreconf.gui.document import Document
from gridreconf.gui.tasks import stop_all_tasks
from tests.compiled import compile_kernels


@pytest.fixture(autouse=True, scope="session")
def kernels():
    """A compiler cannot be stopped, so no test's thread may be the first to need one."""
    compile_kernels()


@pytest.fixture(autouse=True)
def nothing_left_behind(qapp):
    """Garbage is collected here, as the application does it: a worker thread must not destroy widgets."""
    gc.disable()
    yield
    ended = stop_all_tasks(10_000)
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(0)
    gc.enable()
    left = [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]
    left = [widget for widget in left if not widget.inherits("QTipLabel")]
    for widget in left:
        widget.hide()
    assert ended, "a thread did not stop when it was asked to"
    assert not left, f"windows were left open: {left}"


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """Brief work answers at once however busy the machine is. Gives the window's own patience."""
    own_ms = tasks.BRIEF_WAIT_MS
    monkeypatch.setattr(tasks, "BRIEF_WAIT_MS", 10_000)
    return own_ms


@pytest.fixture
def document(qapp):
    """The 135-bus system as built."""
    return Document(read().study)
