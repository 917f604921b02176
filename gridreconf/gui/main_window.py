"""The window: the workbench with its menus and toolbar, joined up."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, QRect, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication

from gridreconf.gui.control.warming import WarmUp
from gridreconf.gui.dialogs.notes import show_reading
from gridreconf.gui.menus import Menus
from gridreconf.gui.panels.table import TablePanel
from gridreconf.gui.preferences import Preferences
from gridreconf.gui.presentation import Presentation
from gridreconf.gui.readouts.tables import OFF_NORMAL
from gridreconf.gui.studies import STUDIES
from gridreconf.gui.tasks import Task
from gridreconf.gui.theme import app_icon
from gridreconf.gui.toolbar import ToolBar
from gridreconf.gui.workbench import Workbench
from gridreconf.model import Study

_USUAL_SHARE_OF_SCREEN = 0.85


class MainWindow(Workbench):
    """Unless `ready`, it prepares the kernels in the background, and a run waits for them."""

    def __init__(self, study: Study, preferences: Preferences, *, ready: bool = True) -> None:
        super().__init__(study, preferences, ready)
        self._may_close = False
        self.warm_up = WarmUp({each.title: each.prepare for each in STUDIES if each.prepare}, self)
        self.presentation = Presentation(self)
        self.menus = Menus(self, self.presentation)
        self.toolbar = ToolBar(self, self.menus, self.presentation.switch)
        self.addToolBar(self.toolbar)
        self._join_up()
        self.setWindowIcon(app_icon())
        self.setAcceptDrops(True)
        self._restore_layout()
        self._offer_study()
        self._show_title()
        self.diagram.setFocus()
        if not ready:
            QTimer.singleShot(0, self.warm_up, self.warm_up.start)

    def _join_up(self) -> None:
        self.setup.generators.tile.clicked.connect(lambda: self.diagram.begin_placing())
        self.result.order_requested.connect(lambda: self.drawer.open_page("order"))
        self.diagram.feeder_list_requested.connect(lambda: self.drawer.open_page("feeders"))
        self.status.off_normal.clicked.connect(self._list_off_normal)
        self.files.state_found.connect(self.present_state.open)
        self.runner.started.connect(lambda: self.drawer.open_page("search"))
        self.runner.changed.connect(self._show_busy)
        self.live.changed.connect(self._show_busy)
        self.runner.finished.connect(lambda: self.workspace.bring_forward("Result"))
        self.document.page_requested.connect(self.drawer.open_page)
        self.document.study_wanted.connect(self.presentation.open_wanted_study)
        self.document.opened.connect(self._offer_study)
        self.files.changed.connect(self._show_title)
        self.files.busy.connect(partial(self.status.set_work, "files"))
        self.files.noted.connect(partial(show_reading, self))
        self.warm_up.notice.connect(partial(self.status.set_work, "kernels"))
        self.warm_up.flow_ready.connect(self.document.set_ready)
        self.warm_up.search_ready.connect(lambda: self.drawer.build("search"))
        self.warm_up.search_ready.connect(self.runner.set_ready)
        self.warm_up.search_ready.connect(self.live.set_ready)

    def _list_off_normal(self) -> None:
        table = self.drawer.open_page("switches")
        if isinstance(table, TablePanel):
            table.filter.setText(OFF_NORMAL)

    def _show_busy(self) -> None:
        self.drawing.set_busy(self.runner.searching or self.playback.playing or self.live.searching)

    def _offer_study(self) -> None:
        """A file opens on the study that it calls for, such as the options after its fault."""
        QTimer.singleShot(0, self, self.presentation.open_wanted_study)

    def _show_title(self) -> None:
        self.setWindowTitle(f"{self.files.name.replace('[*]', '[*][*]')}[*] – gridreconf")
        self.setWindowModified(self.files.unsaved)

    def _restore_layout(self) -> None:
        kept, room = self.preferences, self.screen().availableGeometry()
        place = QRect(*kept.window) if len(kept.window) == 4 else QRect()
        if place.isValid() and (screen := QGuiApplication.screenAt(place.center())):
            self.setGeometry(place.intersected(screen.availableGeometry()))
        else:
            self.resize(room.size() * _USUAL_SHARE_OF_SCREEN)
        if kept.maximised:
            self.setWindowState(Qt.WindowState.WindowMaximized)
        if kept.page in self.drawer.pages and not self.drawer.pages[kept.page].optional:
            QTimer.singleShot(0, self, lambda: self.drawer.open_page(kept.page))

    def _remember_layout(self) -> None:
        self.presentation.set_active(False)
        kept, place = self.preferences, self.normalGeometry()
        kept.window, kept.maximised = (
            [place.x(), place.y(), place.width(), place.height()],
            self.isMaximized(),
        )
        kept.sizes, kept.hidden = self.workspace.sizes, sorted(self.workspace.hidden)
        kept.page = self.drawer.current_key if self.drawer.isVisible() and self.drawer.currentIndex() else ""
        kept.save()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.exports.writing:
            event.ignore()
            self._may_close = False  # The study may be edited meanwhile.
            self.exports.close_when_written(self.close)
            return
        if self.files.unsaved and not self._may_close:
            event.ignore()
            self.files.when_safe(lambda: QTimer.singleShot(0, self, self.close_without_asking))
            return
        self._remember_layout()
        self.runner.cancel()
        self.live.halt()
        self.playback.clear()
        self.files.close()
        for task in self.findChildren(Task):
            task.cancel()
        event.accept()

    def close_without_asking(self) -> None:
        self._may_close = True
        self.close()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_path(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_path(event.mimeData()):
            event.acceptProposedAction()
            QTimer.singleShot(0, self, partial(self.files.open, path))


def _dropped_path(data: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()), None)
