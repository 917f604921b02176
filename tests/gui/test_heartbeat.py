from types import SimpleNamespace

import pytest
from PySide6.QtCore import QObject

from gridreconf.gui.control import heartbeat


@pytest.mark.parametrize(
    ("silent_s", "stopped", "resumes_s"),
    [(0.002, False, 0.002), (0.02, False, 0.1), (0.02, True, 0.02), (5.0, False, 5.0)],
    ids=["idle", "busy", "stopped", "blocked"],
)
def test_a_worker_waits_only_for_a_busy_window_and_never_for_long(
    qapp, monkeypatch, silent_s, stopped, resumes_s
):
    clock, owner = SimpleNamespace(now=0.0), QObject()
    monkeypatch.setattr(heartbeat, "time", SimpleNamespace(monotonic=lambda: clock.now))

    def wait(seconds):
        clock.now += 0 if stopped else seconds
        return stopped

    beat = heartbeat.Heartbeat(owner)
    beat.start()
    clock.now = silent_s
    beat.give_way(SimpleNamespace(wait=wait))
    beat.stop()
    assert clock.now == pytest.approx(resumes_s, abs=0.0015)
