"""The window: it makes the controllers and panels, and joins them up."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, QRect, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QMainWindow, QWidget

from gridreconf.gui.control.appearance import Appearance
from gridreconf.gui.control.drawing import Drawing
from gridreconf.gui.control.element_actions import ElementActions
from gridreconf.gui.control.exports import Exports
from gridreconf.gui.control.files import Files
from gridreconf.gui.control.focus import Focus
from gridreconf.gui.control.live import Live
from gridreconf.gui.control.playback import Playback
from gridreconf.gui.control.running import Runner
from gridreconf.gui.control.units import Units
from gridreconf.gui.control.warming import WarmUp
from gridreconf.gui.diagram import DiagramView
from gridreconf.gui.dialogs.elements import concerns_a_day
from gridreconf.gui.dialogs.notes import show_reading
from gridreconf.gui.document import Document
from gridreconf.gui.menus import Menus
from gridreconf.gui.panels.banner import Banner
from gridreconf.gui.panels.drawer import Drawer, Page
from gridreconf.gui.panels.feeders import FeedersPanel
from gridreconf.gui.panels.figures import Figures
from gridreconf.gui.panels.focus import FocusBar
from gridreconf.gui.panels.inspector import Inspector
from gridreconf.gui.panels.notice import Notice
from gridreconf.gui.panels.result import ResultPanel
from gridreconf.gui.panels.setup import SetupColumn
from gridreconf.gui.panels.status import StatusBar
from gridreconf.gui.panels.table import TablePanel
from gridreconf.gui.preferences import Preferences
from gridreconf.gui.presentation import Presentation
from gridreconf.gui.readouts import tables
from gridreconf.gui.studies import STUDIES
from gridreconf.gui.tasks import Task
from gridreconf.gui.theme import app_icon
from gridreconf.gui.toolbar import ToolBar
from gridreconf.gui.widgets import Scrolled, column, holder, row
from gridreconf.gui.workspace import Workspace
from gridreconf.model import Study

_USUAL_SHARE_OF_SCREEN = 0.85


class MainWindow(QMainWindow):
    """Unless `ready`, it shows no figures until the kernels have loaded in the background."""

    def __init__(self, study: Study, preferences: Preferences, *, ready: bool = True) -> None:
        super().__init__()
        self.preferences = preferences
        self.document = Document(study, self, ready=ready)
        self._may_close = False
        self._make_controllers()
        self._make_panels()
        self.menus = Menus(self)
        self.toolbar = ToolBar(self)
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

    def _make_controllers(self) -> None:
        document = self.document
        self.diagram = DiagramView(document.selection)
        self.drawing = Drawing(document, self.diagram, self)
        self.focus = Focus(document, self.diagram, self.drawing)
        self.units = Units(document, self)
        self.element_actions = ElementActions(document, self.diagram, self.units, self.drawing)
        self.playback = Playback(document, self)
        self.runner = Runner(document, self.playback, self.units, self)
        self.live = Live(document, self.diagram, self.units, self.runner)
        self.files = Files(document, self.preferences, self)
        self.exports = Exports(document, self.diagram, self.files)
        self.appearance = Appearance(self.diagram, self.drawing, self.playback, self.preferences)
        self.presentation = Presentation(self)
        self.warm_up = WarmUp(self)

    def _make_panels(self) -> None:
        document = self.document
        self.setup = SetupColumn(document, self.units, self.element_actions, self.runner, self.live)
        self.banner, self.status = Banner(document, self.playback), StatusBar(document)
        self.figures = Figures(document, self.runner.run_action, self.live.switch, self.presentation.leave)
        self.result = ResultPanel(document, self.runner)
        self.inspector = Inspector(document, self.diagram, self.element_actions)
        self.drawer = Drawer(self._pages())
        self.focus_bar = FocusBar(document, self.focus)
        stage = holder(
            column(self.banner, self.focus_bar, row(self.diagram, self.figures, spacing=0), spacing=0)
        )
        self.notice = Notice(document, stage)
        self.figures.hide()
        self.workspace = Workspace(Scrolled(self.setup), stage, self.drawer, self.result, self.inspector)
        self.workspace.sizes, self.workspace.hidden = (
            dict(self.preferences.sizes),
            set(self.preferences.hidden),
        )
        self.setCentralWidget(self.workspace)
        self.setStatusBar(self.status)

    def _pages(self) -> list[Page]:
        table = partial(TablePanel, self.document, self.element_actions)
        switchgear = "switchgear", self.element_actions.edit_switchgear
        customers = "customers", self.element_actions.edit_customers
        return [
            Page("search", "Search", "run", self._search_panel),
            Page("voltage", "Voltage", "chart", self._voltage_panel),
            Page(
                "feeders",
                "Feeders",
                "feeder",
                partial(FeedersPanel, self.document, self.element_actions, self.focus),
            ),
            Page("switches", "Switches", "table", partial(table, tables.switches, "branches", switchgear)),
            Page("buses", "Buses", "bus", partial(table, tables.buses, "buses", customers)),
            Page("violations", "Violations", "warning", partial(table, tables.violations, "violations")),
            *(
                Page(each.key, each.title, each.icon, partial(each.create, self.document), True)
                for each in STUDIES
            ),
        ]

    def _search_panel(self) -> QWidget:
        from gridreconf.gui.panels.search import SearchPanel

        return SearchPanel(self.document, self.playback, self.runner)

    def _voltage_panel(self) -> QWidget:
        from gridreconf.gui.panels.voltage import VoltagePanel

        return VoltagePanel(self.document)

    def _join_up(self) -> None:
        self.setup.generators.tile.clicked.connect(lambda: self.diagram.begin_placing())
        self.result.order_requested.connect(lambda: self.drawer.open_page("order"))
        self.diagram.feeder_list_requested.connect(lambda: self.drawer.open_page("feeders"))
        self.runner.started.connect(lambda: self.drawer.open_page("search"))
        self.runner.changed.connect(self._show_busy)
        self.live.changed.connect(self._show_busy)
        self.runner.finished.connect(lambda: self.workspace.bring_forward("Result"))
        self.document.page_requested.connect(self.presentation.open_page)
        self.document.opened.connect(self._offer_study)
        self.files.changed.connect(self._show_title)
        self.files.busy.connect(partial(self.status.set_work, "files"))
        self.files.noted.connect(partial(show_reading, self))
        self.warm_up.notice.connect(partial(self.status.set_work, "kernels"))
        self.warm_up.flow_ready.connect(self.document.set_ready)
        self.warm_up.search_ready.connect(lambda: self.drawer.build("search"))
        self.warm_up.search_ready.connect(self.runner.set_ready)
        self.warm_up.search_ready.connect(self.live.set_ready)

    def _show_busy(self) -> None:
        self.drawing.set_busy(self.runner.searching or self.playback.playing or self.live.searching)

    def _offer_study(self) -> None:
        """A study that was saved with a fault opens on its options, and one with profiles on its day."""
        study = self.document.study
        if page := "restoration" if study.scenario.faults else "day" * concerns_a_day(study):
            QTimer.singleShot(0, self, lambda: self.presentation.open_page(page))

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

    def reset_layout(self) -> None:
        self.presentation.set_active(False)
        self.workspace.sizes, self.workspace.hidden = {}, set()
        for each in self.menus.sides.values():
            each.setChecked(True)
        self.drawer.put_away()
        self.workspace.arrange()
        self.diagram.fit()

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
