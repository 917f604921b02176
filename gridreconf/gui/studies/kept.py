"""The list of named scenarios: keep, rename, delete and restore."""

from dataclasses import replace
from itertools import count
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from gridreconf.gui.control.switching import offer_order
from gridreconf.gui.document import Document
from gridreconf.gui.widgets import action, button, column, icon_button, row, tooltip
from gridreconf.model import NamedScenario, Work


class KeptList(QWidget):
    """Every change is an undoable edit of the study. A name is edited in place."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.names = QListWidget()
        self.names.setAccessibleName("Kept scenarios")
        self.names.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.keep = button(
            "Keep", self._keep, "add", "Keep the present scenario and its result", primary=True
        )
        self.restore = button("Restore", self._restore, tip="Make the chosen scenario the present one")
        self.rename = icon_button("edit", "Rename the chosen scenario", self._begin_renaming)
        self.delete = icon_button("delete", "Delete the chosen scenario", self._delete)
        shortcut = action(self.names, "Delete", self._delete, shortcut="Del")
        shortcut.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.names.addAction(shortcut)
        self.setLayout(
            column(row(self.keep, self.restore, self.rename, self.delete, spacing=4), self.names, spacing=4)
        )
        self.names.itemChanged.connect(self._rename)
        self.names.currentRowChanged.connect(self._enable)
        document.changed.connect(self._list)
        self._list()

    @property
    def _named(self) -> list[NamedScenario]:
        return list(self._document.study.named)

    def _list(self) -> None:
        """Items are reused, since this also runs while one of them reports its new text."""
        named, was_blocked = self._named, self.names.blockSignals(True)
        while self.names.count() > len(named):
            self.names.takeItem(self.names.count() - 1)
        for at, kept in enumerate(named):
            if at == self.names.count():
                self.names.addItem(QListWidgetItem())
            item = self.names.item(at)
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            item.setText(kept.name)
            item.setToolTip(tooltip(kept.name))
        self.names.blockSignals(was_blocked)
        self._enable()

    def _enable(self) -> None:
        for control in (self.restore, self.rename, self.delete):
            control.setEnabled(self.names.currentRow() >= 0)

    def _keep(self) -> None:
        document, taken = self._document, {kept.name for kept in self._named}
        name = next(name for number in count(1) if (name := f"Scenario {number}") not in taken)
        kept = NamedScenario(
            name, document.scenario, None if document.proposal_stale else document.study.proposal
        )
        if document.edit_study("Keep the scenario", named=(*self._named, kept)):
            self.names.setCurrentRow(self.names.count() - 1)
            self._begin_renaming()

    def _begin_renaming(self) -> None:
        self.names.editItem(self.names.currentItem())

    def _rename(self, item: QListWidgetItem) -> None:
        named, at = self._named, self.names.row(item)
        named[at] = replace(named[at], name=item.text().strip() or named[at].name)
        self._document.edit_study("Rename the scenario", named=tuple(named))
        self._list()

    def _delete(self) -> None:
        if (at := self.names.currentRow()) >= 0:
            self._document.edit_study(
                "Delete the scenario", named=(*self._named[:at], *self._named[at + 1 :])
            )

    def _restore(self) -> None:
        kept = self._named[self.names.currentRow()]
        options = kept.proposal.options if kept.proposal else self._document.study.options
        document, said = self._document, f"“{kept.name}” is now the present scenario. Undo goes back."
        present, work = document.scenario, document.study.work
        if kept.proposal and kept.proposal.work and not (work and work.branches == kept.proposal.work):
            work = Work(kept.proposal.work)
        elif work and work.branches & (present.faults ^ kept.scenario.faults):
            work = None
        changes: dict[str, Any] = {"proposal": kept.proposal, "options": options, "work": work}
        if (present.faults, present.outages) != (kept.scenario.faults, kept.scenario.outages):
            # An order from here could close onto a fault or a crew.
            document.edit_study("Restore the scenario", scenario=kept.scenario, switched_from=None, **changes)
            document.informed.emit(f"{said} Its faults, work or outages differ, so no order leads to it.")
            return
        document.switch("Restore the scenario", kept.scenario, afresh=True, **changes)
        if document.study.switched_from is None or kept.proposal:
            document.informed.emit(said)
        else:
            offer_order(document, said)
