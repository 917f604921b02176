"""Loads the compiled kernels and the plotting library while the window is already up."""

import gc
import importlib

from PySide6.QtCore import QObject, Signal

from gridreconf import powerflow, search
from gridreconf.gui.tasks import Task

_FIRST_USE = "The first start compiles it, which takes up to half a minute."


class WarmUp(QObject):
    """`notice` says what is being prepared, and is empty at the end."""

    flow_ready = Signal()
    search_ready = Signal()
    notice = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._flow, self._search = Task(self), Task(self)
        self._flow.succeeded.connect(self._go_on)
        self._flow.came_to_nothing.connect(lambda: self.notice.emit(""))
        self._search.running_changed.connect(self._end)

    def start(self) -> None:
        self.notice.emit(f"Preparing the power flow. {_FIRST_USE}")
        self._flow.start(lambda *_: powerflow.warm_up())

    def _go_on(self) -> None:
        self.flow_ready.emit()
        self.notice.emit(f"Preparing the search. {_FIRST_USE}")
        self._search.start(_load_the_rest)

    def _end(self, running: bool) -> None:
        if not running:
            # The libraries' objects stay for good, and walking them would stall each full collection.
            gc.freeze()
            self.notice.emit("")
            self.search_ready.emit()


def _load_the_rest(*_: object) -> None:
    search.warm_up()
    importlib.import_module("pyqtgraph")
