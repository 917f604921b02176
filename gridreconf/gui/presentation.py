"""The presentation mode: the diagram, the trace and a few large figures, on the whole screen."""

from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt

from gridreconf.gui.widgets import action, toggle

if TYPE_CHECKING:
    from gridreconf.gui.main_window import MainWindow
    from gridreconf.gui.studies.day.panel import DayPanel


class Presentation(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.active = False
        self._window = window
        self._page_before = ""
        self._faulted = bool(window.document.scenario.faults)
        self.switch = toggle(self, "&Present", self.set_active, False, "presentation", "F11")
        self.leave = action(self, "Leave", lambda: self.set_active(False), "close", "Esc")
        self.leave.setEnabled(False)
        window.addAction(self.leave)
        window.live.switch.toggled.connect(self._make_room_for_live)
        window.document.changed.connect(self._follow_faults)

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

    def open_page(self, key: str) -> None:
        """Open a page of the drawer. An audience is told the story of a fault, in place of its options."""
        self._window.drawer.open_page("story" if self.active and key == "restoration" else key)

    def _set_bars(self) -> None:
        window = self._window
        for part in (window.menuBar(), window.toolbar, window.drawer.tabBar(), window.drawer.hide_button):
            part.setVisible(not self.active)

    def _set_stage(self) -> None:
        window, drawer = self._window, self._window.drawer
        if self.active:
            self._page_before = drawer.current_key if drawer.isVisible() else ""
            window.document.selection.select(None)
            window.figures.suit_height(window.screen().size().height())
        window.figures.setVisible(self.active)
        window.banner.set_presenting(self.active)
        faulted = bool(window.document.scenario.faults)
        if self._page_before == "day":  # It has a player of its own.
            cast("DayPanel", drawer.open_page("day")).set_presenting(self.active)
        elif self.active:
            drawer.open_page("story" if faulted else "search")
        elif page := "restoration" if faulted and drawer.current_key == "story" else self._page_before:
            drawer.open_page(page)
        elif window.playback.basis is None:
            drawer.hide()
        self._make_room_for_live()
        window.workspace.set_presenting(self.active)

    def _follow_faults(self) -> None:
        """An audience has no tabs, so the story comes and goes with the fault, by undo as well."""
        drawer, faulted = self._window.drawer, bool(self._window.document.scenario.faults)
        changed, self._faulted = faulted != self._faulted, faulted
        if self.active and changed and (faulted or drawer.current_key == "story"):
            drawer.open_page("story" if faulted else "day" if self._page_before == "day" else "search")
            self._make_room_for_live()

    def _make_room_for_live(self) -> None:
        """Live leaves no trace to show. Run brings the drawer back."""
        window = self._window
        if self.active and window.live.on and window.drawer.current_key == "search":
            window.drawer.hide()
