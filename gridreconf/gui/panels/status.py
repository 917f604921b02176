"""The status bar: background work, the what-ifs in force, and that nothing real is operated."""

from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar, QToolButton

from gridreconf.gui.dialogs.notes import STUDY_TOOL
from gridreconf.gui.document import Document
from gridreconf.gui.readouts.whatifs import what_ifs
from gridreconf.gui.widgets import label, tooltip
from gridreconf.model import text
from gridreconf.reporting.state import off_normal_words


class StatusBar(QStatusBar):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._work: dict[str, str] = {}
        self.summary = label("", "muted")
        self.summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.summary.setIndent(6)
        self.spinner = QProgressBar(maximum=0, textVisible=False)
        self.spinner.setAccessibleName("Work in progress")
        self.spinner.setFixedSize(70, 10)
        self.setSizeGripEnabled(False)
        self.addWidget(self.spinner)
        self.addWidget(self.summary, 1)
        self.off_normal = QToolButton(autoRaise=True)
        self.off_normal.setToolTip(tooltip("List the switches that are not in their normal state"))
        self.addPermanentWidget(self.off_normal)
        self.addPermanentWidget(label(f"{STUDY_TOOL}  ", "muted"))
        document.changed.connect(self._refresh)
        self._refresh()

    def set_work(self, who: str, doing: str) -> None:
        """Say what goes on in the background. An empty text ends it."""
        self._work[who] = doing
        self._refresh()

    def _refresh(self) -> None:
        scenario, work = self._document.scenario, " ".join(filter(None, self._work.values()))
        buses, branches = len(scenario.network.buses), len(scenario.network.branches)
        size = f"{text.counted(buses, 'bus')}, {text.counted(branches, 'branch')}"
        parts = [size, *(each.text for each in what_ifs(scenario))]
        self.summary.setText(work or "  ·  ".join(parts))
        self.spinner.setVisible(bool(work))
        self.off_normal.setText(off_normal_words(scenario))
