"""One run of the Qt application, from its start to the end of the process."""

import gc
import os
import signal
import sys
from pathlib import Path

from PySide6.QtCore import (
    QEvent,
    QLibraryInfo,
    QMessageLogContext,
    QObject,
    QTimer,
    QtMsgType,
    qInstallMessageHandler,
)
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from gridreconf import __version__, formats
from gridreconf.formats import Reading
from gridreconf.gui.crashes import CrashReporter
from gridreconf.gui.display_check import CANNOT_START, why_qt_gave_up
from gridreconf.gui.main_window import MainWindow
from gridreconf.gui.preferences import Preferences
from gridreconf.gui.tasks import stop_all_tasks
from gridreconf.gui.theme import apply_theme

# A worker that runs Python, as a layout does, gives way to the GUI thread this soon. Painting takes the
# interpreter's lock many times, and beside such a worker it lasts twice as long at the default of 5 ms.
_SWITCH_INTERVAL_S = 0.0002
_COLLECT_EVERY_MS = 500
_WAIT_FOR_WORKERS_MS = 3000


class FileOpener(QObject):
    """macOS names a double-clicked file in an event to the application, and not on the command line."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._files = window.files
        if application := QApplication.instance():
            application.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self._files.open(Path(event.file()))
            return True
        return False


def run_session(origin: str | Path | None, reading: Reading | None, state: Path | None = None) -> int:
    application = start_application()
    window = open_window(origin, reading)
    if state:
        window.present_state.open(state)
    status = application.exec()
    window.hide()
    if not stop_all_tasks(_WAIT_FOR_WORKERS_MS if window.warm_up.finished else 0):
        # A compiler cannot be interrupted, and Qt would abort on finding its thread alive. All is saved.
        os._exit(status)
    return status


def start_application() -> QApplication:
    previous = qInstallMessageHandler(_explain_abort)
    application = QApplication.instance()
    if not isinstance(application, QApplication):
        application = QApplication(["gridreconf"])
    qInstallMessageHandler(previous)
    application.setApplicationName("gridreconf")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("gridreconf")
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    _collect_garbage_on_this_thread(application)
    return application


def open_window(origin: str | Path | None, reading: Reading | None) -> MainWindow:
    """With no reading, the window tries `origin` itself, and asks for what is missing or shows the fault."""
    preferences, damaged = Preferences.load()
    apply_theme(preferences.theme)
    first = reading or formats.read()
    window = MainWindow(first.study, preferences, ready=False)
    CrashReporter(window).install()
    if sys.platform == "darwin":  # The filter sees every event, which is a cost that others need not pay.
        FileOpener(window)
    window.show()
    if reading and origin:
        window.files.adopt(reading, origin)
    elif origin:
        window.files.open(origin)
    if damaged:
        preferences.save()
        window.document.informed.emit("The saved settings were damaged, and have been reset.")
    window.files.offer_recovery()
    return window


def _explain_abort(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
    if kind == QtMsgType.QtFatalMsg:
        plugins = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath))
        print(why_qt_gave_up(plugins), file=sys.stderr, flush=True)
        os._exit(CANNOT_START)


def _collect_garbage_on_this_thread(owner: QObject) -> None:
    """Python collects on whichever thread allocates, and a Qt object destroyed on a worker would crash."""

    def collect() -> None:
        due = [
            age
            for age, (count, most) in enumerate(zip(gc.get_count(), gc.get_threshold(), strict=True))
            if count > most
        ]
        if due:
            gc.collect(max(due))

    gc.disable()
    timer = QTimer(owner, interval=_COLLECT_EVERY_MS)
    timer.timeout.connect(collect)
    timer.start()
