"""The strip above the diagram: which state is on show, and what is abnormal in it."""

from PySide6.QtWidgets import QFrame

from gridreconf.gui.control.playback import Playback
from gridreconf.gui.document import Document
from gridreconf.gui.panels.grid import breakable
from gridreconf.gui.readouts.captions import abnormal
from gridreconf.gui.theme import set_role
from gridreconf.gui.widgets import button, column, label, row
from gridreconf.model import text
from gridreconf.reporting.figures import LOSSES
from gridreconf.reporting.verdict import in_brief, limits_summary, standing, verdict

_FIRST_STEP = "Start by dragging a generator from the left onto a bus, then press Run."
_PREPARING = "Preparing the power flow. You can already place generators and set the weights."
_LARGE = 1.9
_MARGINS_AND_BORDERS = 14  # pixels, in the style that has the most


class Banner(QFrame):
    """It keeps room for two lines, so that the diagram stays still as its text changes."""

    def __init__(self, document: Document, playback: Playback) -> None:
        super().__init__()
        self._document, self._playback = document, playback
        self._presenting = False
        self.heading, self.detail = label("", "heading", wrap=True), label(wrap=True)
        self.back = button("Show present state", document.clear_preview)
        self.forward = button("Show proposal", lambda: document.show_proposal(400))
        self.skip = button("Skip to the end", playback.skip_to_end, "skip-end")
        texts = column(self.heading, self.detail, spacing=0)
        box = row(texts, self.skip, self.back, self.forward)
        box.setStretch(0, 1)
        box.setContentsMargins(12, 4, 8, 4)
        self.setLayout(box)
        self.setAccessibleName("What the diagram shows")
        document.shown_changed.connect(self._refresh)
        document.assessed.connect(self._refresh)
        self._refresh()

    def set_presenting(self, presenting: bool) -> None:
        self._presenting = presenting
        size = f"font-size: {self.font().pointSizeF() * _LARGE:.0f}pt;"
        self.detail.setStyleSheet(size if presenting else "")
        self._refresh()

    def _refresh(self) -> None:
        document, result = self._document, self._document.shown
        state = f"Live\n{document.awaiting}" if document.awaiting else "Present state"
        heading, _, caption = (document.preview.label if document.preview else state).partition("\n")
        wrong = abnormal(result) if result else ""
        settled = (document.showing_proposal or document.preview is None) and not document.unsettled
        fragile = bool(result and settled and standing(result, wait=False).fragile)
        if result is None:
            summary = "Waiting for the power flow…" if document.ready else _PREPARING
        elif wrong:
            summary = wrong
        else:
            summary = in_brief(result) if fragile or document.showing_proposal else limits_summary(result)
            if not (document.preview or self._presenting):
                summary += f" {self._next_step()}"
            elif document.showing_proposal and document.result:
                # As everywhere, those that isolate work are not counted.
                moved = (result.open ^ document.result.open) - result.scenario.work_isolation.branches
                operations = text.counted(len(moved), "operation")
                back_kw = document.result.unserved_kw - result.unserved_kw
                gain = f"{text.kw(back_kw)} restored" if back_kw > 0 else f"losses {LOSSES.text(result)}"
                summary = f"{operations}, {gain}. {summary}"
        two_lines = 2 * self.fontMetrics().height() + _MARGINS_AND_BORDERS
        self.setMinimumHeight(self.height() if document.unsettled else two_lines)
        self.heading.setText(breakable(heading))
        # A caption about a fault tells of the dead load itself.
        also = abnormal(result, dead=not result.scenario.faults) if result and caption else ""
        self.detail.setText(breakable(f"{caption.removesuffix('.')}. {also}" if also else caption or summary))
        before = document.result if document.showing_proposal else None
        infeasible = before and result and verdict(before, result, wait=False).level == "alarm"
        elsewhere = document.preview or document.awaiting
        calm = "warning-banner" if fragile else "info-banner" if elsewhere else "card"
        set_role(self, "alarm-banner" if wrong or infeasible else calm)
        replaying = self._playback.on_show and self._playback.position < self._playback.last
        self.skip.setVisible(replaying)
        self.back.setVisible(bool(elsewhere) and not replaying)
        self.back.setEnabled(document.preview is not None)
        self.forward.setVisible(document.preview is None and document.current_proposal is not None)

    def _next_step(self) -> str:
        document = self._document
        if document.result and any(unit.state == "standby" for unit in document.result.generators):
            return "Press Run to form the islands."
        return "" if document.undo_stack.count() or document.scenario.generators else _FIRST_STEP
