"""The controllers and panels that the menus, the toolbar and the presentation act on."""

from functools import partial

from PySide6.QtWidgets import QMainWindow, QWidget

from gridreconf.gui.control.appearance import Appearance
from gridreconf.gui.control.drawing import Drawing
from gridreconf.gui.control.element_actions import ElementActions
from gridreconf.gui.control.exports import Exports
from gridreconf.gui.control.files import Files
from gridreconf.gui.control.focus import Focus
from gridreconf.gui.control.live import Live
from gridreconf.gui.control.playback import Playback
from gridreconf.gui.control.present import PresentState
from gridreconf.gui.control.running import Runner
from gridreconf.gui.control.units import Units
from gridreconf.gui.diagram import Controls, DiagramView
from gridreconf.gui.document import Document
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
from gridreconf.gui.readouts import tables
from gridreconf.gui.studies import STUDIES
from gridreconf.gui.widgets import Scrolled, column, holder, row
from gridreconf.gui.workspace import Workspace
from gridreconf.model import Study


class Workbench(QMainWindow):
    def __init__(self, study: Study, preferences: Preferences, ready: bool) -> None:
        super().__init__()
        self.preferences = preferences
        self.document = Document(study, self, ready=ready)
        self._make_controllers()
        self._make_panels()

    def _make_controllers(self) -> None:
        document = self.document
        self.diagram = DiagramView(document.selection)
        Controls(self.diagram)
        self.drawing = Drawing(document, self.diagram, self)
        self.focus = Focus(document, self.diagram, self.drawing)
        self.units = Units(document, self)
        self.element_actions = ElementActions(document, self.diagram, self.units, self.drawing)
        self.playback = Playback(document, self)
        self.runner = Runner(document, self.playback, self.units, self.focus)
        self.live = Live(document, self.diagram, self.units, self.runner)
        self.files = Files(document, self.preferences, self)
        self.present_state = PresentState(document, self, lambda: self.files.folder)
        self.exports = Exports(document, self.diagram, self.files)
        self.appearance = Appearance(self.diagram, self.drawing, self.playback, self.preferences)

    def _make_panels(self) -> None:
        document = self.document
        self.setup = SetupColumn(document, self.units, self.element_actions, self.runner, self.live)
        self.banner, self.status = Banner(document, self.playback), StatusBar(document)
        self.figures = Figures(document, self.runner.run_action, self.live.switch)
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
                partial(FeedersPanel, self.document, self.element_actions, self.focus, self.present_state),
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
