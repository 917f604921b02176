"""An unexpected exception is logged and shown, and the window carries on."""

import contextlib
import logging
import sys
import threading
import traceback
from logging.handlers import RotatingFileHandler
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMessageBox

from gridreconf import __version__
from gridreconf.gui.main_window import MainWindow
from gridreconf.gui.widgets import message_box, show_error
from gridreconf.model import GridreconfError
from gridreconf.paths import user_folder

_LARGEST_LOG_BYTES = 1 << 20


class CrashReporter(QObject):
    """One dialog at a time, so that a fault that repeats cannot bury the window."""

    _raised = Signal(object, str)

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.log_path = user_folder("log") / "gridreconf.log"
        self._window = window
        self._showing = False
        self._reported: set[str] = set()
        self._raised.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self.report
        threading.excepthook = lambda raised: self.report(
            raised.exc_type, raised.exc_value, raised.exc_traceback
        )

    def report(
        self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None
    ) -> None:
        """May be called from any thread."""
        details = "".join(traceback.format_exception(kind, error, trace))
        self._log(details)
        self._raised.emit(error, details)

    def _log(self, details: str) -> None:
        with contextlib.suppress(OSError):
            self.log_path.parent.mkdir(parents=True, exist_ok=True)
            log = RotatingFileHandler(self.log_path, "a", _LARGEST_LOG_BYTES, 1, "utf-8", errors="replace")
            with contextlib.closing(log):
                log.setFormatter(logging.Formatter(f"%(asctime)s gridreconf {__version__}\n%(message)s"))
                log.emit(logging.makeLogRecord({"msg": details}))

    def _show(self, error: BaseException | None, details: str) -> None:
        if isinstance(error, GridreconfError):
            show_error(self._window, str(error), "")
            return
        if self._showing:
            return
        if details in self._reported:
            self._window.document.refused.emit(
                f"The same fault came again ({type(error).__name__}). Save your work, and restart."
            )
            return
        self._showing = True
        self._reported.add(details)
        box = message_box(
            self._window,
            QMessageBox.Icon.Critical,
            f"Something went wrong in gridreconf: {type(error).__name__}: {str(error)[:300]}",
            f"Your scenario is unharmed, and can be saved. The details are in {self.log_path}.",
        )
        box.setDetailedText(details)
        box.setStandardButtons(QMessageBox.StandardButton.Save | QMessageBox.StandardButton.Close)
        box.button(QMessageBox.StandardButton.Save).setText("Save as…")
        box.finished.connect(self._carry_on)
        box.open()

    def _carry_on(self, answer: int) -> None:
        self._showing = False
        if answer == QMessageBox.StandardButton.Save:
            self._window.files.save_as()
