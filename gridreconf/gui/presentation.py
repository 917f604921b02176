"""The presentation mode: the diagram, the trace and a few large figures, on the whole screen."""

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt
from PySide6.QtWidgets import QToolBar

from gridreconf.gui.studies import STUDIES, wanted_page
from gridreconf.gui.studies.panel import Panel
from gridreconf.gui.widgets import toggle
from gridreconf.gui.workbench import Workbench


class Presentation(QObject):
    def __init__(self, window: Workbench) -> None:
        super().__init__(window)
        self.active = False
        self._window = window
        self._page_before = ""
        # The page for an audience that the study calls for now, if any.
        self._audience_page = wanted_page(window.document.study, "audience")
        self.switch = toggle(self, "&Present", self.set_active, False, "presentation", "F11")
        self.leave = window.figures.leave_action
        self.leave.triggered.connect(lambda: self.set_active(False))
        self.leave.setEnabled(False)
        window.addAction(self.leave)
        window.live.switch.toggled.connect(self._make_room_for_live)
        window.document.changed.connect(self._follow_study)

    def set_active(self, active: bool) -> None:
        if active == self.active:
            return
        self.active, window = active, self._window
        self.switch.setChecked(active)
        self.leave.setEnabled(active)
        # What goes is hidden before what comes is shown: together they would outgrow a small screen.
        for step in (self._set_bars, self._set_stage) if active else (self._set_stage, self._set_bars):
            step()
            QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        window.diagram.fit()
        state, full = window.windowState(), Qt.WindowState.WindowFullScreen
        window.setWindowState(state | full if active else state & ~full)

    def open_wanted_study(self) -> None:
        """Open the page that the study in hand calls for, if there is one."""
        if page := wanted_page(
            self._window.document.study, "audience" if self.active else "operator", "both"
        ):
            self._window.drawer.open_page(page)

    @property
    def _kept_page(self) -> str:
        """The page that was open before, if it suits an audience too."""
        return next(
            (each.key for each in STUDIES if each.key == self._page_before and each.viewer == "both"), ""
        )

    def _set_bars(self) -> None:
        window, drawer = self._window, self._window.drawer
        for part in (window.menuBar(), *window.findChildren(QToolBar), drawer.tabBar(), drawer.hide_button):
            part.setVisible(not self.active)

    def _set_stage(self) -> None:
        window, drawer = self._window, self._window.drawer
        if self.active:
            self._page_before = drawer.current_key if drawer.isVisible() else ""
            window.document.selection.select(None)
            window.figures.suit_height(window.screen().size().height())
        window.figures.setVisible(self.active)
        window.banner.set_presenting(self.active)
        if self.active:
            drawer.open_page(self._kept_page or self._audience_page or "search")
        elif drawer.current_key == self._audience_page:
            drawer.open_page(
                self._kept_page or wanted_page(window.document.study, "operator") or drawer.current_key
            )
        elif self._page_before:
            drawer.open_page(self._page_before)
        elif window.playback.basis is None:
            drawer.hide()
        for panel in drawer.findChildren(Panel):
            panel.set_presenting(self.active)
        self._make_room_for_live()
        window.workspace.set_presenting(self.active)

    def _follow_study(self) -> None:
        """An audience has no tabs, so its page comes and goes with what it is about, by undo as well."""
        before, page = self._audience_page, wanted_page(self._window.document.study, "audience")
        self._audience_page = page
        if self.active and page != before and (page or self._window.drawer.current_key == before):
            self._window.drawer.open_page(page or self._kept_page or "search")
            self._make_room_for_live()

    def _make_room_for_live(self) -> None:
        """Live leaves no trace to show. Run brings the drawer back."""
        window = self._window
        if self.active and window.live.on and window.drawer.current_key == "search":
            window.drawer.hide()
