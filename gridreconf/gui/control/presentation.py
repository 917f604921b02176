"""The presentation mode: the diagram, the trace and a few large figures, on the whole screen."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt

from gridreconf.gui.widgets import action, toggle

if TYPE_CHECKING:
    from gridreconf.gui.main_window import MainWindow


class Presentation(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.active = False
        self._window = window
        self._page_before = ""
        self.switch = toggle(self, "&Present", self.set_active, False, "presentation", "F11")
        self.leave = action(self, "Leave", lambda: self.set_active(False), "close", "Esc")
        self.leave.setEnabled(False)
        window.addAction(self.leave)

    def set_active(self, active: bool) -> None:
        if active == self.active:
            return
        self.active, window, drawer = active, self._window, self._window.drawer
        self.switch.setChecked(active)
        self.leave.setEnabled(active)
        if active:
            self._page_before = drawer.current_key if drawer.isVisible() else ""
            drawer.open_page("search")
            window.document.selection.select(None)
            window.figures.suit_height(window.screen().size().height())
        elif self._page_before:
            drawer.open_page(self._page_before)
        elif window.playback.basis is None:
            drawer.hide()
        for part in (window.menuBar(), window.toolbar, drawer.tabBar(), drawer.hide_button):
            part.setVisible(not active)
        window.figures.setVisible(active)
        window.banner.set_presenting(active)
        window.workspace.set_presenting(active)
        window.diagram.fit()
        state, full = window.windowState(), Qt.WindowState.WindowFullScreen
        window.setWindowState(state | full if active else state & ~full)
