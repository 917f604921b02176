"""A message that floats over the foot of the diagram, with its remedy where there is one."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QFrame, QWidget

from gridreconf.gui.document import Document
from gridreconf.gui.panels.grid import breakable
from gridreconf.gui.theme import set_role
from gridreconf.gui.widgets import button, icon_button, label, row

_INFORMATION_MS = 6000
_WIDEST_PX, _CLEARANCE_PX = 720, 44


class Notice(QFrame):
    """Information goes by itself. A refusal stays until it is closed or the study changes."""

    def __init__(self, document: Document, over: QWidget) -> None:
        super().__init__(over)
        self._document, self._over = document, over
        self._about = document.study
        self._carry_out: Callable[[], object] = self.hide
        self.message = label(wrap=True)
        self.remedy = button("", self._take_remedy)
        box = row(self.message, self.remedy, icon_button("close", "Close this message", self.hide), margin=8)
        box.setStretch(0, 1)
        box.setContentsMargins(12, 6, 6, 6)
        self.setLayout(box)
        self.setAccessibleName("Message")
        self._timer = QTimer(self, singleShot=True, interval=_INFORMATION_MS)
        self._timer.timeout.connect(self.hide)
        document.informed.connect(self._inform)
        document.refused.connect(self._refuse)
        document.remedy_offered.connect(self._offer)
        document.next_offered.connect(self._offer_next)
        document.changed.connect(self._drop_if_outdated)
        over.installEventFilter(self)
        self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def _inform(self, message: str) -> None:
        self._show(message, "info-banner", "")
        self._timer.start()

    def _refuse(self, message: str) -> None:
        self._show(message, "warning-banner", "")

    def _offer(self, message: str, remedy: str, carry_out: Callable[[], object]) -> None:
        self._carry_out = carry_out
        self._show(message, "warning-banner", remedy)

    def _offer_next(self, message: str, step: str, carry_out: Callable[[], object]) -> None:
        self._carry_out = carry_out
        self._show(message, "info-banner", step)

    def _show(self, message: str, role: str, remedy: str) -> None:
        self._timer.stop()
        self._about = self._document.study
        self.message.setText(breakable(message))
        self.remedy.setText(remedy)
        self.remedy.setVisible(bool(remedy))
        set_role(self, role)
        self.show()
        self._place()

    def _take_remedy(self) -> None:
        self.hide()
        self._carry_out()

    def _drop_if_outdated(self) -> None:
        if self._document.study is not self._about:
            self.hide()

    def _place(self) -> None:
        width = min(_WIDEST_PX, self._over.width() - 24)
        height = max(self.heightForWidth(width), self.minimumSizeHint().height())
        self.setGeometry(
            (self._over.width() - width) // 2,
            max(0, self._over.height() - height - _CLEARANCE_PX),
            width,
            height,
        )
