"""Choosing which branches have a switch."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSortFilterProxyModel, Qt
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QLineEdit, QListView, QWidget

from gridreconf.gui.dialogs.form import FormDialog
from gridreconf.gui.widgets import button, row
from gridreconf.model import Branch, Network

_TICKED, _UNTICKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


def _item(branch: Branch) -> QStandardItem:
    state = "" if branch.closed else ", normally open"
    item = QStandardItem(
        f"{branch.id}:  {branch.kind} from {branch.from_bus} to {branch.to_bus}{state}  {branch.name}"
    )
    item.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsUserCheckable)
    item.setCheckState(_TICKED if branch.switchable else _UNTICKED)
    return item


def choose_switchable(parent: QWidget, network: Network, choose: Callable[[frozenset[str]], None]) -> None:
    about = (
        "Ticked branches can be opened and closed, by hand and by the search. The others stay as they are."
    )
    dialog = FormDialog(parent, "Switchable branches", about)
    items, model = {branch.id: _item(branch) for branch in network.branches}, QStandardItemModel(dialog)
    model.appendColumn(list(items.values()))
    listed = QSortFilterProxyModel(dialog, filterCaseSensitivity=Qt.CaseSensitivity.CaseInsensitive)
    listed.setSourceModel(model)
    listing = QListView(uniformItemSizes=True, spacing=2)
    listing.setModel(listed)
    listing.setAccessibleName("Branches")
    wanted = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
    wanted.setAccessibleName("Filter")
    wanted.textChanged.connect(listed.setFilterFixedString)

    def tick_listed(state: Qt.CheckState) -> None:
        for at in range(listed.rowCount()):
            model.itemFromIndex(listed.mapToSource(listed.index(at, 0))).setCheckState(state)

    ticks = (
        button("Tick all", partial(tick_listed, _TICKED)),
        button("Untick all", partial(tick_listed, _UNTICKED)),
    )
    for each in ticks:
        each.setAutoDefault(False)
    dialog.form.addRow(row(wanted, *ticks))
    dialog.form.addRow(listing)
    dialog.resize(460, 440)
    wanted.setFocus()
    dialog.ask(lambda: choose(frozenset(key for key, item in items.items() if item.checkState() == _TICKED)))
