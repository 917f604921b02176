"""Work off the GUI thread. It is cancelled by a flag, never terminated."""

import sys
import threading
import time
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QThread, Signal

from gridreconf.model import Cancelled, GridreconfError

Job = Callable[[threading.Event, Callable[[float], None]], object]

# The longest that the window waits for an answer that should come at once: about one frame.
BRIEF_WAIT_MS = 20
_PROGRESS_EVERY_S = 0.04
# numba's compiler recurses deeply, and macOS gives a thread only 512 kB. Linux gives it 8 MB.
_STACK_BYTES = 16 << 20
# A task's new job may overlap one that is slow to stop. Quick edits must not pile up more than that.
_MOST_THREADS_OF_A_TASK = 2

# Qt aborts if a running thread is destroyed, so threads are kept here and not by their tasks.
_threads: set["_Thread"] = set()


class _Thread(QThread):
    advanced = Signal()
    ended = Signal()

    def __init__(self, job: Job) -> None:
        super().__init__()
        self.setStackSize(_STACK_BYTES)
        self.stop = threading.Event()
        self.fraction = 0.0
        self.outcome: tuple[object, Exception | None] | None = None
        self.took_ms: float | None = None
        self._job: Job | None = job
        self._reported = 0.0

    def run(self) -> None:
        job, self._job, began = self._job, None, time.thread_time()
        try:
            outcome: tuple[object, Exception | None] = job and job(self.stop, self._advance), None
        except Exception as error:
            outcome = None, error
        self.took_ms, self.outcome = 1000 * (time.thread_time() - began), outcome
        self.ended.emit()

    def _advance(self, fraction: float) -> None:
        self.fraction = fraction
        if time.monotonic() - self._reported > _PROGRESS_EVERY_S:
            self._reported = time.monotonic()
            self.advanced.emit()


class Task(QObject):
    """Runs one job at a time, as `job(stop, progress)`, and reports on the GUI thread.

    `failed` carries a GridreconfError. Any other exception is a fault and goes to `sys.excepthook`.
    `running_changed(False)` comes first, however the job ends, and `came_to_nothing` follows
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
        self._launched: list[_Thread] = []
        self._slow = False

    @property
    def running(self) -> bool:
        return self._thread is not None

    def start(self, job: Job) -> None:
        """Begin the job. An earlier one that is still running is cancelled."""
        self.stop()
        self._thread = _Thread(job)
        self._launch()
        self.running_changed.emit(True)

    def start_briefly(self, job: Job) -> None:
        """For a few power flows: the answer comes before this returns if it is quick, and otherwise later."""
        self.start(job)
        self.wait(0 if self._slow else BRIEF_WAIT_MS)

    def stop(self) -> None:
        """Ask the job to end. What it then returns is still delivered."""
        if self._thread:
            self._thread.stop.set()

    def cancel(self) -> None:
        """Ask the job to end, and drop whatever it returns."""
        if self._thread:
            self.stop()
            self._thread = None
            self.running_changed.emit(False)

    def wait(self, timeout_ms: int) -> None:
        """Block for at most that long, and deliver at once if the job ends in time."""
        if self._thread and self._thread.wait(timeout_ms):
            self._deliver()

    def _launch(self) -> None:
        """Start the present job's thread, unless it must wait for an abandoned one to end."""
        _threads.difference_update([thread for thread in _threads if thread.isFinished()])
        thread = self._thread
        if thread and thread not in self._launched:
            self._launched = [each for each in self._launched if each.took_ms is None]
            if len(self._launched) < _MOST_THREADS_OF_A_TASK:
                self._launched.append(thread)
                _threads.add(thread)
                thread.advanced.connect(self._report_progress, Qt.ConnectionType.QueuedConnection)
                thread.ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
                thread.start()

    def _report_progress(self) -> None:
        if self._thread:
            self.progressed.emit(self._thread.fraction)

    def _deliver(self) -> None:
        self._launch()
        thread = self._thread
        if thread is None or thread.outcome is None:
            return
        (value, error), thread.outcome, self._thread = thread.outcome, None, None
        self._slow = (thread.took_ms or 0) > BRIEF_WAIT_MS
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
    """How many jobs have yet to end, the cancelled ones included."""
    return sum(thread.isRunning() for thread in _threads)


def stop_all_tasks(timeout_ms: int) -> bool:
    """Ask every job to end, and wait for it. False if some have not ended in time."""
    for thread in _threads:
        thread.stop.set()
    deadline = time.monotonic() + timeout_ms / 1000
    return all(thread.wait(max(0, round((deadline - time.monotonic()) * 1000))) for thread in _threads)
