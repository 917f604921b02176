"""The tabs under the diagram. Each page is built when it is first wanted."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from gridreconf.gui.widgets import column, holder, icon_button


@dataclass(frozen=True)
class Page:
    """An `optional` page has a tab only once it has been opened."""

    key: str
    title: str
    icon: str
    create: Callable[[], QWidget]
    optional: bool = False


class Drawer(QTabWidget):
    page_opened = Signal()

    def __init__(self, pages: list[Page]) -> None:
        super().__init__()
        self.pages = {page.key: page for page in pages}
        self._built: dict[str, QWidget] = {}
        self.setAccessibleName("Plots, tables and studies")
        self.setDocumentMode(True)
        self.tabBar().setDrawBase(False)
        self.hide_button = icon_button("close", "Hide this panel", self.put_away)
        self.setCornerWidget(self.hide_button)
        for at, page in enumerate(pages):
            self.addTab(holder(column()), page.title)
            self.setTabVisible(at, not page.optional)
        self.currentChanged.connect(self._build_current)
        self.hide()

    @property
    def current_key(self) -> str:
        return list(self.pages)[self.currentIndex()]

    def open_page(self, key: str) -> QWidget:
        """Show a page, and give its contents."""
        at = list(self.pages).index(key)
        self.setTabVisible(at, True)
        self.setCurrentIndex(at)
        self._build_current()
        self.show()
        self.page_opened.emit()
        return self._built[key]

    def put_away(self) -> None:
        """Hide the drawer, and the tabs of the optional pages, which keep their contents."""
        self.hide()
        self.setCurrentIndex(0)
        for at, page in enumerate(self.pages.values()):
            self.setTabVisible(at, not page.optional)

    def _build_current(self) -> None:
        self.build(self.current_key)

    def build(self, key: str) -> None:
        """Make a page's contents now, so that opening it later takes no time."""
        tab = self.widget(list(self.pages).index(key))
        if key not in self._built and tab and (box := tab.layout()) is not None:
            self._built[key] = self.pages[key].create()
            box.addWidget(self._built[key])
            self._built[key].show()
