"""Where the panels stand: set-up left, diagram and drawer in the middle, result and inspector right."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QTabWidget, QWidget

from gridreconf.gui.panels.drawer import Drawer
from gridreconf.gui.widgets import column, splitter

_SIDES_PX = {"setup": 250, "details": 310}
_DRAWER_PX, _STUDY_DRAWER_PX = 230, 300
# In a narrower window the side panels share one column, as tabs.
_COMPACT_BELOW_PX = 1180
_SETUP_HEIGHT_PX = 580


class Workspace(QWidget):
    """`sizes` holds what the user has dragged the dividers to; the rest follows the window's size."""

    arranged = Signal()

    def __init__(
        self, setup: QWidget, stage: QWidget, drawer: Drawer, result: QWidget, inspector: QWidget
    ) -> None:
        super().__init__()
        self.sizes: dict[str, int] = {}
        self.hidden: set[str] = set()
        self.compact = self._presenting = False
        self._drawer = drawer
        self._sides = {"Set up": setup, "Result": result, "Inspector": inspector}
        self._left = QTabWidget(documentMode=True, tabBarAutoHide=True)
        self._left.tabBar().setDrawBase(False)
        self._left.addTab(setup, "Set up")
        self._middle = splitter(Qt.Orientation.Vertical, {stage: 1, drawer: 0})
        self._right = splitter(Qt.Orientation.Vertical, {result: 1, inspector: 0})
        self._across = splitter(Qt.Orientation.Horizontal, {self._left: 0, self._middle: 1, self._right: 0})
        self.setLayout(column(self._across))
        self._across.splitterMoved.connect(
            lambda: self._note(setup=self._left.width(), details=self._right.width())
        )
        self._middle.splitterMoved.connect(lambda: self._note(drawer=drawer.height()))
        self._right.splitterMoved.connect(lambda: self._note(inspector=inspector.height()))
        drawer.page_opened.connect(self.arrange)

    @property
    def shows_setup(self) -> bool:
        """Whether the whole set-up column can be counted on to be in sight."""
        return not self.compact and "setup" not in self.hidden and self.height() >= _SETUP_HEIGHT_PX

    def set_shown(self, side: str, shown: bool) -> None:
        """`side` is 'setup' or 'details'."""
        self.hidden = self.hidden - {side} if shown else self.hidden | {side}
        self.arrange()

    def set_presenting(self, presenting: bool) -> None:
        self._presenting = presenting
        self.arrange()

    def bring_forward(self, title: str) -> None:
        """Where the side panels are tabs, show that one."""
        if self.compact:
            self._left.setCurrentWidget(self._sides[title])

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.arrange()

    def arrange(self) -> None:
        self._set_compact(self.width() < _COMPACT_BELOW_PX)
        self._left.setVisible(not self._presenting and "setup" not in self.hidden)
        self._right.setVisible(not (self._presenting or self.compact or "details" in self.hidden))
        height = self.height()
        studying = self._drawer.pages[self._drawer.current_key].optional
        drawer = (
            min(_STUDY_DRAWER_PX, round(height * 0.42)) if studying else min(_DRAWER_PX, round(height * 0.29))
        )
        drawer = round(height * 0.22) if self._presenting else drawer
        inspector = round(height * (0.36 if height < 800 else 0.44))
        sizes = _SIDES_PX | {"drawer": drawer, "inspector": inspector} | self.sizes
        left, right = (
            sizes[name] * (not side.isHidden())
            for name, side in (("setup", self._left), ("details", self._right))
        )
        self._across.setSizes([left, max(1, self.width() - left - right), right])
        self._middle.setSizes([max(1, height - sizes["drawer"]), sizes["drawer"]])
        self._right.setSizes([max(1, height - sizes["inspector"]), sizes["inspector"]])
        self.arranged.emit()

    def _note(self, **sizes: int) -> None:
        self.sizes |= sizes

    def _set_compact(self, compact: bool) -> None:
        if compact != self.compact:
            self.compact = compact
            for title in ("Result", "Inspector"):
                if compact:
                    self._left.addTab(self._sides[title], title)
                else:
                    self._left.removeTab(1)
                    self._right.addWidget(self._sides[title])
                    self._sides[title].show()
