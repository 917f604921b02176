"""What a table of states will change, to be seen before it does."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from gridreconf.gui.table import TableView
from gridreconf.gui.widgets import column, label
from gridreconf.reporting import state
from gridreconf.studies.present import StateChange

_MOST_WARNINGS = 4


class StateDialog(QDialog):
    """`take` is called if the user accepts the change."""

    def __init__(self, parent: QWidget, source: str, change: StateChange, take: Callable[[], object]) -> None:
        super().__init__(parent.window())
        self.setWindowTitle(f"Today’s state, from {source}")
        self.summary = label(state.change_summary(change), "heading", wrap=True)
        parts: list[QWidget] = [
            self.summary,
            label(f"Afterwards: {state.off_normal_words(change.after).lower()}."),
        ]
        self.switches = _table("Switches that change", state.switch_rows(change), range(4))
        self.factors = _table("Factors on the loads", state.factor_rows(change), (0,))
        if self.switches.listing.row_count:
            parts.append(self.switches)
        if change.scalings:
            parts += [
                label("The loads beyond each measured current are scaled to agree with it:"),
                self.factors,
            ]
        warnings = state.change_warnings(change)
        if len(warnings) > _MOST_WARNINGS:
            warnings[_MOST_WARNINGS:] = [f"There are {len(warnings) - _MOST_WARNINGS:,} more warnings."]
        parts += [label(each, "warning", wrap=True) for each in warnings]
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.buttons.addButton("Take this state", QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.setLayout(column(*parts, self.buttons, margin=14, spacing=8))
        self.buttons.buttons()[0].setFocus()
        self.resize(760, 520 if self.switches in parts or change.scalings else 0)
        self.accepted.connect(take)
        self.finished.connect(self.deleteLater)


def _table(name: str, rows: Sequence[Sequence[str]], wordy: Sequence[int]) -> TableView:
    table = TableView(name)
    table.fill(rows[0], rows[1:], wordy)
    return table
