"""Headroom and the margin take more flows than an edit can wait for, so they are worked out afterwards."""

import threading
from collections.abc import Callable, Iterable

from PySide6.QtCore import QObject, QTimer, Signal

from gridreconf.gui.tasks import Task
from gridreconf.powerflow import FlowResult, warm_up

# A state that is on show for less, as in a quick replay or a run of edits, is passed over.
_AFTER_MS = 80


class Assessor(QObject):
    """Has each of the `wanted` results assessed in the background. A result keeps what was found."""

    done = Signal()

    def __init__(self, wanted: Callable[[], Iterable[FlowResult | None]], parent: QObject) -> None:
        super().__init__(parent)
        self._wanted = wanted
        self._task = Task(self)
        self._task.succeeded.connect(self._take)
        self._soon = QTimer(self, singleShot=True, interval=_AFTER_MS)
        self._soon.timeout.connect(self._start)

    @property
    def busy(self) -> bool:
        return self._soon.isActive() or self._task.running

    def follow(self) -> None:
        """Call whenever other results may be wanted."""
        if self._lacking():
            self._soon.start()

    def _lacking(self) -> list[FlowResult]:
        return [each for each in self._wanted() if each and each.converged and not each.assessed]

    def _start(self) -> None:
        lacking = self._lacking()

        def job(stop: threading.Event, _: object) -> None:
            warm_up()
            for each in lacking:
                if not stop.is_set():
                    each.assess()

        if lacking and not self._task.running:
            self._task.start(job)

    def _take(self) -> None:
        self.done.emit()
        self.follow()
