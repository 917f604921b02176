"""Lets a worker that runs Python step aside while the window is busy.

Painting takes the interpreter's lock hundreds of times, and waits for such a worker at each of them.
The two cannot run at once anyway, so the worker loses little by letting the window finish first.
"""

import threading
import time

from PySide6.QtCore import QObject, QTimer

_BEAT_MS = 5
# A beat later than the first means that the window is busy; later than the second, that it is blocked.
_LATE_S, _GIVEN_UP_S = 0.008, 0.1
_POLL_S = 0.001


class Heartbeat(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._last = -_GIVEN_UP_S
        self._timer = QTimer(self, interval=_BEAT_MS)
        self._timer.timeout.connect(self._beat)

    def start(self) -> None:
        self._beat()
        self._timer.start()

    def stop(self) -> None:
        self._timer.stop()

    def give_way(self, stop: threading.Event) -> None:
        """For the worker's thread."""
        while _LATE_S < time.monotonic() - self._last < _GIVEN_UP_S and not stop.wait(_POLL_S):
            pass

    def _beat(self) -> None:
        self._last = time.monotonic()
