"""Icons drawn from SVG files, in a colour of whichever theme is in use when they are painted."""

from functools import cache, lru_cache

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QIcon, QIconEngine, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from gridreconf.gui.theme.application import current_theme
from gridreconf.paths import resource


@cache
def icon(name: str, colour: str = "text") -> QIcon:
    """The icon `resources/icons/<name>.svg`. `colour` names a field of the Theme."""
    path = resource("icons", f"{name}.svg")
    if not path.is_file():
        raise KeyError(f"There is no icon {name!r}.")
    return QIcon(_ThemedEngine(path.read_bytes(), colour))


def app_icon() -> QIcon:
    """The application's own icon, the same in both themes."""
    drawing = resource("icons", "gridreconf.svg").read_bytes()
    sizes = QIcon()
    for side in (16, 32, 48, 128):
        sizes.addPixmap(_rendered(drawing, "", side, side))
    return sizes


@lru_cache(maxsize=512)
def _rendered(drawing: bytes, colour: str, width: int, height: int) -> QPixmap:
    pixmap = QPixmap(max(width, 1), max(height, 1))
    pixmap.fill(Qt.GlobalColor.transparent)
    renderer = QSvgRenderer(drawing.replace(b"currentColor", colour.encode()))
    renderer.setAspectRatioMode(Qt.AspectRatioMode.KeepAspectRatio)
    with QPainter(pixmap) as painter:
        renderer.render(painter)
    return pixmap


class _ThemedEngine(QIconEngine):
    def __init__(self, drawing: bytes, colour: str) -> None:
        super().__init__()
        self._drawing, self._colour = drawing, colour

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        colour = getattr(current_theme(), "dead" if mode == QIcon.Mode.Disabled else self._colour)
        return QPixmap(_rendered(self._drawing, colour, size.width(), size.height()))

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        painter.drawPixmap(rect, self.pixmap(rect.size() * painter.device().devicePixelRatioF(), mode, state))

    def clone(self) -> QIconEngine:
        return _ThemedEngine(self._drawing, self._colour)
