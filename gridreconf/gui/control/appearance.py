"""The View menu's choices: how the diagram is drawn, and the theme."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QActionGroup

from gridreconf.gui.control.drawing import Drawing
from gridreconf.gui.control.playback import Playback
from gridreconf.gui.diagram import DiagramView
from gridreconf.gui.preferences import Preferences
from gridreconf.gui.theme import apply_theme
from gridreconf.gui.widgets import action, toggle

_COLOURINGS = {
    "feeder": "By &feeder and island",
    "voltage": "By &voltage",
    "current": "By &current and loading",
}


class Appearance(QObject):
    def __init__(
        self, view: DiagramView, drawing: Drawing, playback: Playback, preferences: Preferences
    ) -> None:
        super().__init__(view)
        self._view, self._drawing, self._playback, self._preferences = view, drawing, playback, preferences
        group = QActionGroup(self)
        self.colourings = {
            key: action(group, wording, partial(self._display, colouring=key), shortcut=f"Ctrl+{number}")
            for number, (key, wording) in enumerate(_COLOURINGS.items(), 1)
        }
        for key, each in self.colourings.items():
            each.setCheckable(True)
            each.setChecked(key == view.display.colouring)
        self.arrows = toggle(
            self, "Lo&ad and flow", lambda on: self._display(arrows=on), False, "arrows", "Ctrl+4"
        )
        self.changes = toggle(
            self, "&What changed", lambda on: self._display(changes=on), False, "changes", "Ctrl+D"
        )
        self.legend = toggle(self, "&Legend", lambda on: self._display(legend=on), preferences.legend)
        self.motion = toggle(self, "&Motion", lambda on: self._display(motion=on), preferences.motion)
        self.geographic = toggle(self, "&Geographic view", drawing.set_geographic, False, "map")
        self.dark = toggle(self, "&Dark theme", self._set_dark, preferences.theme == "dark", "theme")
        self.zoom_in = action(self, "Zoom &in", view.zoom_in, "zoom-in", "Ctrl++, Ctrl+=")
        self.zoom_out = action(self, "Zoom &out", view.zoom_out, "zoom-out", "Ctrl+-")
        self.fit = action(self, "&Fit", view.fit, "fit", "Ctrl+0")
        drawing.changed.connect(self._follow_drawing)
        self._follow_drawing()
        self._display(legend=preferences.legend, motion=preferences.motion)

    def _display(self, **changes: Any) -> None:
        display = replace(self._view.display, **changes)
        self._view.set_display(display)
        self._preferences.legend = display.legend
        self._preferences.motion = self._playback.motion = display.motion
        if self._playback.playing and not display.motion:
            self._playback.skip_to_end()

    def _set_dark(self, dark: bool) -> None:
        self._preferences.theme = "dark" if dark else "light"
        apply_theme(self._preferences.theme)
        self._preferences.save()

    def _follow_drawing(self) -> None:
        self.geographic.setEnabled(self._drawing.has_coordinates)
        self.geographic.setChecked(self._drawing.geographic and not self._drawing.part)
