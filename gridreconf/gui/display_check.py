"""Why Qt cannot open a window here, and what to do about it. Importing this needs no Qt."""

import ctypes
import os
import re
import sys
from pathlib import Path

CANNOT_START = 2

_NO_DISPLAY = (
    "There is no display to open the window on. Start gridreconf from a desktop, or connect with 'ssh -X'.\n"
    "These need no display: gridreconf flow, solve, tradeoff, site, diagram and convert."
)
_LIBRARIES = (
    "Install Qt's system libraries, then start again. On Debian or Ubuntu:\n"
    "  sudo apt install libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon-x11-0 "
    "libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libxcb-xkb1\n"
    "On Fedora:\n"
    "  sudo dnf install mesa-libEGL libxkbcommon-x11 xcb-util-cursor xcb-util-keysyms xcb-util-wm"
)
_REINSTALL = "Install it again with: pip install --force-reinstall PySide6-Essentials"


def _uses_x11() -> bool:
    return sys.platform not in ("win32", "darwin")


def obstacle() -> str | None:
    """What can be told before Qt starts."""
    if _uses_x11() and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        return _NO_DISPLAY
    try:
        from PySide6 import QtSvg, QtWidgets  # noqa: F401
    except ImportError as error:
        return _missing_library(error) or f"Qt could not be loaded: {error}. {_REINSTALL}"
    return None


def why_qt_gave_up(plugins: Path) -> str:
    """Qt aborts when no platform plugin starts. Find out whether a library or the display is at fault."""
    wanted = os.environ.get("QT_QPA_PLATFORM", "")
    if wanted not in ("", "xcb") and not wanted.startswith("wayland"):
        return f"Qt could not start the platform {wanted!r}. Unset QT_QPA_PLATFORM, then start again."
    if not _uses_x11():
        return f"Qt could not start. {_REINSTALL}"
    try:
        ctypes.CDLL(str(plugins / "platforms" / "libqxcb.so"))
    except OSError as error:
        return _missing_library(error) or f"Qt could not load its X11 plugin: {error}. {_LIBRARIES}"
    display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    return f"The display {display!r} does not answer. {_NO_DISPLAY}" if display else _NO_DISPLAY


def _missing_library(error: Exception) -> str | None:
    named = re.search(r"(lib[\w.+-]+\.so[\d.]*): cannot open shared object", str(error))
    return named and f"The window needs the system library {named[1]}, which is missing. {_LIBRARIES}"
