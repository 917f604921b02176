"""Puts a theme on the application, and tells the widgets that paint themselves."""

from functools import cache

from PySide6.QtCore import QEvent, QObject, Signal, SignalInstance
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from gridreconf.gui.theme.palettes import LIGHT, THEMES, Theme
from gridreconf.gui.theme.stylesheet import stylesheet


class _Present(QObject):
    changed = Signal(object)
    theme = LIGHT


@cache
def _present() -> _Present:
    return _Present()


def current_theme() -> Theme:
    return _Present.theme


def theme_changed() -> SignalInstance:
    """The signal that carries each newly applied Theme."""
    return _present().changed


def apply_theme(name: str) -> None:
    """Use the theme 'light' or 'dark'. Any other name, as from damaged settings, gives the light one."""
    theme = _Present.theme = THEMES.get(name, LIGHT)
    application = QApplication.instance()
    sheet = stylesheet(theme)
    if isinstance(application, QApplication) and application.styleSheet() != sheet:
        if not application.styleSheet():
            application.setStyle("Fusion")
        application.setPalette(_palette(theme))
        application.setStyleSheet(sheet)
    theme_changed().emit(theme)


def set_role(widget: QWidget, role: str) -> None:
    """Give a widget one of the stylesheet's roles, such as 'primary', 'muted' or 'alarm-banner'."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        # A frame takes its padding from this.
        QApplication.sendEvent(widget, QEvent(QEvent.Type.StyleChange))


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.panel), QColor(theme.window))
    inks = (role.WindowText, role.Text, role.ButtonText)
    for colour, roles in (
        (theme.text, (*inks, role.ToolTipText)),
        (theme.panel, (role.Base, role.Button, role.ToolTipBase)),
        (theme.canvas, (role.AlternateBase,)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.border, (role.Mid,)),
        (theme.accent, (role.Highlight, role.Accent, role.Link, role.LinkVisited)),
        (theme.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (*inks, role.Highlight, role.Accent):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.dead))
    return palette
