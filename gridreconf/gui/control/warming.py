"""Loads the compiled kernels, or compiles them, while the window is already in use."""

import gc
import importlib
from collections.abc import Callable, Mapping

from PySide6.QtCore import QObject, Signal

from gridreconf import powerflow, search
from gridreconf.gui.tasks import Task


class WarmUp(QObject):
    """Prepares the flow, the search and then the `studies`, which are keyed by title, one after another.

    `notice` says how far it has come, and is empty at the end.
    """

    flow_ready = Signal()
    search_ready = Signal()
    notice = Signal(str)

    def __init__(self, studies: Mapping[str, Callable[[], None]], parent: QObject) -> None:
        super().__init__(parent)
        self._steps: list[tuple[str, Callable[[], None]]] = [
            ("the power flow", lambda: powerflow.warm_up_in_background(self.flow_ready.emit)),
            ("the search", _prepare_search),
            *((f"the study “{title}”", prepare) for title, prepare in studies.items()),
            ("curtailment", powerflow.warm_up_curtailment),
        ]
        self._done = 0
        self._task = Task(self)
        self._task.succeeded.connect(self._go_on)
        self._task.came_to_nothing.connect(self._go_on)

    @property
    def finished(self) -> bool:
        return self._done == len(self._steps)

    def start(self) -> None:
        name, prepare = self._steps[self._done]
        self.notice.emit(
            f"Preparing {name}, step {self._done + 1} of {len(self._steps)}. Only the first start takes long."
        )
        self._task.start(lambda *_: prepare())

    def _go_on(self) -> None:
        # The libraries' objects stay for good, and walking them would stall each full collection.
        gc.freeze()
        if self._steps[self._done][1] is _prepare_search:
            self.search_ready.emit()
        self._done += 1
        if self.finished:
            self.notice.emit("")
        else:
            self.start()


def _prepare_search() -> None:
    search.warm_up()
    importlib.import_module("pyqtgraph")
