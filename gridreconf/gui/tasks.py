"""Work off the GUI thread. It is cancelled by a flag, never terminated."""

import os
import sys
import threading
import time
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QThread, Signal

from gridreconf.model import Cancelled, GridreconfError, Network

Work = Callable[[threading.Event, Callable[[float], None]], object]

_PROGRESS_EVERY_S = 0.04
_MOST_BUSES_AT_ONCE = 1000
_BRIEF_WAIT_MS = 20
# Work gives way to the window when it uses every core.
_NICENESS = 10

# Qt aborts if a running thread is destroyed, so threads are kept here and not by their tasks.
_threads: set["_Thread"] = set()


class _Thread(QThread):
    advanced = Signal()
    ended = Signal()

    def __init__(self, work: Work) -> None:
        super().__init__()
        self.stop = threading.Event()
        self.fraction = 0.0
        self.outcome: tuple[object, Exception | None] | None = None
        self._work: Work | None = work
        self._reported = 0.0

    def run(self) -> None:
        work, self._work = self._work, None
        if (
            sys.platform == "linux"
        ):  # Qt's priorities do nothing there. Threads that this one starts inherit it.
            os.nice(_NICENESS)
        try:
            self.outcome = work and work(self.stop, self._advance), None
        except Exception as error:
            self.outcome = None, error
        self.ended.emit()

    def _advance(self, fraction: float) -> None:
        self.fraction = fraction
        if time.monotonic() - self._reported > _PROGRESS_EVERY_S:
            self._reported = time.monotonic()
            self.advanced.emit()


class Task(QObject):
    """Runs one piece of work at a time, as `work(stop, progress)`, and reports on the GUI thread.

    `failed` carries a GridreconfError. Any other exception is a fault and goes to `sys.excepthook`.
    `running_changed(False)` comes first, however the work ends, and `came_to_nothing` follows
    every error.
    """

    succeeded = Signal(object)
    failed = Signal(object)
    progressed = Signal(float)
    running_changed = Signal(bool)
    came_to_nothing = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._thread: _Thread | None = None

    @property
    def running(self) -> bool:
        return self._thread is not None

    def start(self, work: Work) -> None:
        """Begin the work. Earlier work that is still running is cancelled."""
        if self._thread:
            self._thread.stop.set()
        _threads.difference_update([thread for thread in _threads if thread.isFinished()])
        thread = self._thread = _Thread(work)
        _threads.add(thread)
        thread.advanced.connect(self._report_progress, Qt.ConnectionType.QueuedConnection)
        thread.ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        thread.start(QThread.Priority.LowPriority)
        self.running_changed.emit(True)

    def start_briefly(self, network: Network, work: Work) -> None:
        """For a few warm power flows, whose answer should come before this returns where it can."""
        if len(network.buses) <= _MOST_BUSES_AT_ONCE:
            self.cancel()
            self.succeeded.emit(work(threading.Event(), lambda _: None))
        else:
            cores_busy = running_threads() > 0
            self.start(work)
            self.wait(0 if cores_busy else _BRIEF_WAIT_MS)

    def stop(self) -> None:
        """Ask the work to end. What it then returns is still delivered."""
        if self._thread:
            self._thread.stop.set()

    def cancel(self) -> None:
        """Ask the work to end, and drop whatever it returns."""
        if self._thread:
            self._thread.stop.set()
            self._thread = None
            self.running_changed.emit(False)

    def wait(self, timeout_ms: int) -> None:
        """Block for at most that long, and deliver at once if the work ends in time."""
        if self._thread and self._thread.wait(timeout_ms):
            self._deliver()

    def _report_progress(self) -> None:
        if self._thread:
            self.progressed.emit(self._thread.fraction)

    def _deliver(self) -> None:
        thread = self._thread
        if thread is None or thread.outcome is None:
            return
        (value, error), thread.outcome, self._thread = thread.outcome, None, None
        self.running_changed.emit(False)
        if error is None:
            self.succeeded.emit(value)
            return
        self.came_to_nothing.emit()
        if not isinstance(error, GridreconfError):
            sys.excepthook(type(error), error, error.__traceback__)
        elif not isinstance(error, Cancelled):
            self.failed.emit(error)


def running_threads() -> int:
    return sum(thread.isRunning() for thread in _threads)


def stop_all_tasks(timeout_ms: int) -> bool:
    """Ask all work to end, and wait for it. False if some has not ended in time."""
    for thread in _threads:
        thread.stop.set()
    deadline = time.monotonic() + timeout_ms / 1000
    return all(thread.wait(max(0, round((deadline - time.monotonic()) * 1000))) for thread in _threads)
