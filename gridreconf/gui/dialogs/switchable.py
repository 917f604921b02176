"""Choosing which branches have a switch."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QHeaderView, QLineEdit, QTableView, QWidget

from gridreconf.gui.dialogs.form import FormDialog
from gridreconf.gui.widgets import button, row
from gridreconf.model import Branch, Network

Index = QModelIndex | QPersistentModelIndex

_ROOT = QModelIndex()


def _described(branch: Branch) -> str:
    state = "" if branch.closed else ", normally open"
    return f"{branch.id}:  {branch.kind} from {branch.from_bus} to {branch.to_bus}{state}  {branch.name}"


class _Branches(QAbstractListModel):
    def __init__(self, network: Network, parent: QObject) -> None:
        super().__init__(parent)
        self.chosen = {branch.id for branch in network.branches if branch.switchable}
        self._all = self._listed = network.branches

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self._listed)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsUserCheckable

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        branch = self._listed[index.row()]
        if role == Qt.ItemDataRole.CheckStateRole:
            return Qt.CheckState.Checked if branch.id in self.chosen else Qt.CheckState.Unchecked
        return _described(branch) if role == Qt.ItemDataRole.DisplayRole else None

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        self.chosen ^= {self._listed[index.row()].id}
        self.dataChanged.emit(index, index)
        return True

    def narrow(self, wanted: str) -> None:
        self.beginResetModel()
        self._listed = tuple(each for each in self._all if wanted.casefold() in _described(each).casefold())
        self.endResetModel()

    def tick_listed(self, ticked: bool) -> None:
        self.beginResetModel()
        ids = {branch.id for branch in self._listed}
        self.chosen = self.chosen | ids if ticked else self.chosen - ids
        self.endResetModel()


def choose_switchable(parent: QWidget, network: Network, choose: Callable[[frozenset[str]], None]) -> None:
    about = (
        "Ticked branches can be opened and closed, by hand and by the search. The others stay as they are."
    )
    dialog = FormDialog(parent, "Switchable branches", about)
    model, listing = _Branches(network, dialog), QTableView()
    listing.setModel(model)
    listing.setAccessibleName("Branches")
    listing.setShowGrid(False)
    listing.setTabKeyNavigation(False)
    listing.verticalHeader().hide()
    listing.verticalHeader().setDefaultSectionSize(listing.fontMetrics().height() + 8)
    listing.horizontalHeader().hide()
    listing.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    wanted = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
    wanted.setAccessibleName("Filter")
    wanted.textChanged.connect(model.narrow)
    ticks = [
        button(name, partial(model.tick_listed, on))
        for name, on in (("Tick all", True), ("Untick all", False))
    ]
    for each in ticks:
        each.setAutoDefault(False)
    dialog.form.addRow(row(wanted, *ticks))
    dialog.form.addRow(listing)
    dialog.resize(460, 440)
    wanted.setFocus()
    dialog.ask(lambda: choose(frozenset(model.chosen)))
