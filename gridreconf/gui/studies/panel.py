"""What the study panels share: work in the background, its progress, Stop, staleness and export."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QHideEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QLabel, QProgressBar, QSizePolicy, QStackedWidget, QWidget

from gridreconf.gui.diagram import HeatMap, Marks
from gridreconf.gui.document import Document
from gridreconf.gui.export import Export
from gridreconf.gui.table import TableView
from gridreconf.gui.tasks import Job, Task
from gridreconf.gui.theme import set_role
from gridreconf.gui.widgets import button, column, label, row, tooltip
from gridreconf.model import GridreconfError
from gridreconf.powerflow import FlowResult
from gridreconf.reporting.figures import Tile

Inputs = TypeVar("Inputs")
Value = TypeVar("Value")

_ANIMATE_MS = 250


class StatusLine(QLabel):
    """Plain text in the room left over: two lines where its row is that high. The tooltip holds it all."""

    def __init__(self) -> None:
        super().__init__()
        self.message = ""
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def say(self, message: str, role: str = "") -> None:
        self.message = message
        if role != self.property("role"):
            set_role(self, role)
        self.setToolTip(message and tooltip(message))
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def sizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def _fit(self) -> None:
        metrics, width, lines = self.fontMetrics(), self.width(), [self.message]
        if self.height() >= 2 * metrics.height() and metrics.horizontalAdvance(self.message) > width:
            fitting = len(metrics.elidedText(self.message, Qt.TextElideMode.ElideRight, width))
            if (space := self.message.rfind(" ", 0, fitting)) > 0:
                lines = [self.message[:space], self.message[space + 1 :]]
        self.setText(
            "\n".join(metrics.elidedText(each, Qt.TextElideMode.ElideRight, width) for each in lines)
        )


class Panel(QWidget, Generic[Inputs, Value]):
    """A row of controls over a body. The `value` is current while `inputs()` are those it was found for.

    An `automatic` panel works its value out again by itself whenever it is on show. `stopped` says
    that the value is what a study had when the user stopped it. While the value is current, the
    report and other panels can have it from `document.finding`.
    """

    automatic = False
    transient = False  # Whether the value goes, and is not merely stale, once there is nothing to work on.
    working = ""
    table: TableView

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.value: Value | None = None
        self.stopped = self.presenting = False
        self.task = Task(self)
        self.status = StatusLine()
        self.hint = label(role="muted", wrap=True)
        self.progress = QProgressBar()
        self.stop_button = button("Stop", self._stop, "stop")
        self.export = button("Export…", self._export, "export", "Save this result as a file")
        self._found_for: Inputs | None = None
        self._tried: Inputs | None = None
        self._failure = ""
        self._stopping = False
        self._pages = QStackedWidget()
        self._flow = Task(self)

    def inputs(self) -> Inputs | None:
        """All that the value depends on; None if there is nothing to work on."""
        raise NotImplementedError

    def work(self, inputs: Inputs) -> Job:
        """The function that finds the value in a thread. It must not touch the panel or the document."""
        raise NotImplementedError

    def present(self, value: Value) -> None:
        """Fill the body with a new value."""
        raise NotImplementedError

    def advice(self) -> str:
        """What to do next, for an empty panel."""
        raise NotImplementedError

    def update_controls(self) -> None:
        """Enable what can be used now. If the value is current, also set the status."""
        raise NotImplementedError

    def exported(self, value: Value) -> Export:
        """What the Export button writes: unless this is overridden, the panel's `table`."""
        return self.table.export()

    def set_presenting(self, presenting: bool) -> None:
        """`update_controls` may then hide what an audience does not need."""
        self.presenting = presenting
        self.refresh()

    def assemble(self, before: list[QWidget], after: list[QWidget], body: QWidget) -> None:
        """Lay out the controls on either side of the status line, and begin to follow the document."""
        self.progress.setFixedSize(90, 8)
        self.progress.setTextVisible(False)
        self.progress.setAccessibleName("Progress")
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages.addWidget(self.hint)
        self._pages.addWidget(body)
        controls = row(*before, self.status, self.progress, self.stop_button, *after, self.export)
        controls.setStretchFactor(self.status, 1)
        whole = column(controls, self._pages, margin=4, spacing=4)
        whole.setStretchFactor(self._pages, 1)
        self.setLayout(whole)
        self.task.succeeded.connect(self._take)
        self.task.failed.connect(self._fail)
        self.task.progressed.connect(self._advance)
        self.task.running_changed.connect(self.refresh)
        self._flow.succeeded.connect(self._put_up)
        self.document.opened.connect(self._forget)
        self.document.edited.connect(self._flow.cancel)
        self.document.changed.connect(self.follow)
        self.follow()

    @property
    def current(self) -> Value | None:
        """The value, unless it is stale."""
        return self.value if self._found_for == self.inputs() else None

    def run(self) -> None:
        if (inputs := self.inputs()) is not None:
            self._tried, self._failure, self._stopping = inputs, "", False
            self.progress.setValue(0)
            self.task.start(self.work(inputs))

    def follow(self) -> None:
        """Drop the work on inputs that have changed, and begin anew if the panel is automatic."""
        inputs = self.inputs()
        if inputs is None and self.transient:
            self.value = None
        if inputs != self._tried:
            self._tried, self._failure = None, ""
            self.task.cancel()
        if self.current is None:
            self._flow.cancel()
            self.document.clear_preview(self)
            wanted = self.automatic and self.isVisible() and self._tried is None
            if wanted and self.document.ready and not self.document.unsettled:
                self.run()
        self.refresh()

    def refresh(self) -> None:
        current = self.current
        running, stale = self.task.running, self.value is not None and current is None
        self.document.set_finding(type(self), current)
        self.export.setEnabled(current is not None)
        self.progress.setVisible(running)
        self.stop_button.setVisible(running)
        self.hint.setText(self._failure or (self.working if running else self.advice()))
        self._pages.setCurrentIndex(int(self.value is not None and not self._failure))
        self._pages.setEnabled(not stale or bool(self._failure))
        self.status.say("")
        self.update_controls()
        if running and self.value is not None:
            self.status.say(self.working, "muted")
        elif stale and not self._failure:
            self.status.say(f"Out of date. {self.advice()}", "warning")

    def show_state(
        self,
        solve: Callable[[], FlowResult],
        caption: str,
        marks: HeatMap | Marks | None = None,
        tiles: Callable[[FlowResult], Sequence[Tile]] = lambda _: (),
    ) -> None:
        """Put a state on the diagram. A large network's flow does not hold up the window."""
        self._flow.start_briefly(lambda *_: (result := solve(), caption, marks, tiles(result)))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.follow()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():
            self._flow.cancel()
            self.document.clear_preview(self)

    def _put_up(self, shown: tuple[FlowResult, str, HeatMap | Marks | None, Sequence[Tile]]) -> None:
        self.document.show_preview(*shown[:3], animate_ms=_ANIMATE_MS, owner=self, tiles=shown[3])

    def _export(self) -> None:
        if (value := self.current) is not None:
            self.document.export_requested.emit(self.exported(value))

    def _stop(self) -> None:
        self._stopping = True
        self.task.stop()

    def _advance(self, fraction: float) -> None:
        self.progress.setValue(round(100 * fraction))

    def _take(self, value: Value) -> None:
        self.value, self._found_for, self.stopped = value, self._tried, self._stopping
        self.document.clear_preview(self)
        self.present(value)
        self.refresh()

    def _fail(self, error: GridreconfError) -> None:
        self._failure = str(error)
        self.refresh()

    def _forget(self) -> None:
        self.value = self._found_for = self._tried = None
        self._failure = ""
        self.task.cancel()
