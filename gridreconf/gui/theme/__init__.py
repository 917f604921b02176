"""How the application looks: light and dark colours, the stylesheet, icons and feeder colours."""

from gridreconf.gui.theme.application import apply_theme, current_theme, set_role, theme_changed
from gridreconf.gui.theme.feeders import feeder_colours
from gridreconf.gui.theme.icons import app_icon, icon
from gridreconf.gui.theme.palettes import DARK, LIGHT, THEMES, Theme

__all__ = [
    "DARK",
    "LIGHT",
    "THEMES",
    "Theme",
    "app_icon",
    "apply_theme",
    "current_theme",
    "feeder_colours",
    "icon",
    "set_role",
    "theme_changed",
]
