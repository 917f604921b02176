"""The live preview: a few figures to check against what the user knows, and the reader's notes."""

from PySide6.QtGui import QColor, QFont, QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QFrame, QPlainTextEdit, QSizePolicy, QWidget

from gridreconf.gui.importing.preview import TrialReading
from gridreconf.gui.theme import current_theme, set_role
from gridreconf.gui.widgets import column, label, row
from gridreconf.model.text import DASH, counted
from gridreconf.powerflow import FlowResult
from gridreconf.reporting.figures import LOAD, LOSSES, LOWEST_VOLTAGE

_FIGURES = (LOAD, LOSSES, LOWEST_VOLTAGE)
_MOST_NOTES = 200


class Summary(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.figures = {figure.name: label(DASH, "figure") for figure in _FIGURES}
        self.status = label(wrap=True)
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("Problems, warnings and assumptions")
        self.notes.setMinimumHeight(5 * self.fontMetrics().height())
        self.notes.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        card = QFrame()
        set_role(card, "card")
        stacks = [column(label(name, "muted"), figure, spacing=0) for name, figure in self.figures.items()]
        card.setLayout(column(row(*stacks, spacing=28), self.status, margin=10))
        stack = self._stack = column(card, self.notes)
        stack.setStretch(1, 1)
        self.setLayout(stack)
        self.show_working()

    def show_working(self) -> None:
        """Nothing that was worked out for other settings stays in view as if it were current."""
        self._show((), "Reading…", "muted")
        self.notes.setEnabled(False)

    def show_preview(self, preview: TrialReading) -> None:
        self.notes.clear()
        self.notes.setEnabled(True)
        self.notes.setVisible(bool(preview.reading or preview.problems))
        self.setMinimumHeight(self._stack.minimumSize().height())  # A wrapped label lets it be squeezed.
        theme, reading, flow = current_theme(), preview.reading, preview.flow
        if reading is None or flow is None:
            counts = {
                "answer": (len(preview.findings.questions) + len(preview.questions), "question"),
                "put right": (len(preview.problems), "thing"),
            }
            tasks = [f"{counted(*count)} to {verb}" for verb, count in counts.items() if count[0]]
            self._show((), f"It cannot be imported yet: {' and '.join(tasks)}.", "alarm")
            self._add_notes("Problem", preview.problems, theme.alarm)
        else:
            figures = tuple(figure.text(flow) for figure in _FIGURES)
            self._show(figures, _described(flow), "" if flow.converged else "alarm")
            self._add_notes("Warning", reading.warnings, theme.warning)
            self._add_notes("Assumed", reading.assumptions, theme.muted)
            self.notes.setPlaceholderText("Nothing had to be assumed.")
        self.notes.moveCursor(QTextCursor.MoveOperation.Start)

    def _show(self, figures: tuple[str, ...], status: str, role: str) -> None:
        for figure, text in zip(self.figures.values(), figures or (DASH,) * len(_FIGURES), strict=True):
            figure.setText(text)
        self.status.setText(status)
        set_role(self.status, role)
        self.notes.setPlaceholderText("")

    def _add_notes(self, kind: str, sentences: tuple[str, ...], colour: str) -> None:
        cursor, lead = self.notes.textCursor(), QTextCharFormat()
        lead.setForeground(QColor(colour))
        lead.setFontWeight(QFont.Weight.DemiBold)
        for sentence in sentences[:_MOST_NOTES]:
            if not cursor.atStart():
                cursor.insertBlock()
            cursor.insertText(f"{kind}: ", lead)
            cursor.insertText(sentence, QTextCharFormat())


def _described(flow: FlowResult) -> str:
    network = flow.scenario.network
    switches = sum(branch.switchable for branch in network.branches)
    size = (
        f"{counted(len(network.buses), 'bus')}, {counted(len(network.branches), 'branch')} "
        f"({switches:,} with a switch, {len(flow.open):,} open)"
    )
    if not flow.converged:
        return f"{size}. The power flow does not converge: check the voltage and the units."
    if dead := len(flow.topology.dead_buses):
        return f"{size}. {counted(dead, 'bus')} without supply."
    return f"{size}. {'Radial.' if flow.radial else 'Meshed as saved: the search will make it radial.'}"
