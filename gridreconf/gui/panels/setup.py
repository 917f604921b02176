"""The numbered column: generators, weights, run; and under them the units and what-ifs in force."""

from PySide6.QtWidgets import QBoxLayout, QMenu, QToolButton, QWidget

from gridreconf.gui.control import working
from gridreconf.gui.control.element_actions import ElementActions
from gridreconf.gui.control.live import Live
from gridreconf.gui.control.running import Runner
from gridreconf.gui.control.units import Units
from gridreconf.gui.dialogs import settings
from gridreconf.gui.document import Document
from gridreconf.gui.panels.entries import Entries, ListItem
from gridreconf.gui.panels.generators import GeneratorsPanel
from gridreconf.gui.panels.run import RunPanel
from gridreconf.gui.panels.weights import WeightsPanel
from gridreconf.gui.readouts.whatifs import what_ifs
from gridreconf.gui.widgets import action, column, label, menu_of, row
from gridreconf.model import InputError

_BADGE = (
    "background: palette(highlight); color: palette(highlighted-text); border-radius: 10px; font-weight: 600;"
)


class WhatIfsPanel(QWidget):
    def __init__(self, document: Document, actions: ElementActions) -> None:
        super().__init__()
        self._document = document
        self.menu: QMenu = menu_of(
            self,
            "&What if",
            action(self, "&Scale the load…", lambda: settings.scale_load(self, document), "load"),
            action(
                self, "Set all &generation…", lambda: settings.set_generation(self, document), "generator"
            ),
            action(self, "&Cap the operations…", lambda: settings.cap_operations(self, document), "order"),
            action(self, "&Voltage limits…", lambda: settings.voltage_limits(self, document), "settings"),
            action(
                self,
                "&Margin, price of an operation…",
                lambda: settings.margin_and_price(self, document),
                "settings",
            ),
            action(self, "E&nergy price…", lambda: settings.energy_price(self, document), "settings"),
            None,
            actions.lock,
            actions.outage,
            actions.edit_load,
            actions.edit_unit,
        )
        self.add = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self.add.setText("Add")
        self.add.setAccessibleName("Add a what-if")
        self.add.setMenu(self.menu)
        self.listed = Entries("What-ifs in force", document.selection)
        self.listed.remove_requested.connect(self._remove)
        self.listed.menu_requested.connect(actions.pop_up)
        self._empty = label("None. For a lock or an outage, right-click a switch.", "muted", wrap=True)
        self.setLayout(
            column(row(label("What-ifs", "heading"), None, self.add), self._empty, self.listed, spacing=2)
        )
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        self.listed.set_entries(
            [ListItem(each.text, each.element) for each in what_ifs(self._document.scenario)]
        )
        self._empty.setVisible(not self.listed.entries)

    def _remove(self, position: int) -> None:
        chosen = list(what_ifs(self._document.scenario))[position]
        if (
            "faults" in chosen.undoing
            and chosen.element
            and chosen.element.id in self._document.scenario.work
        ):
            working.toggle_work(self._document, chosen.element.id)
            return
        try:
            self._document.edit_study(
                f"Remove “{chosen.text}”", scenario=chosen.removed_from(self._document.scenario)
            )
        except InputError as error:
            self._document.refused.emit(str(error))


class SetupColumn(QWidget):
    """The lists that grow come after the three steps, so that Run stays where it is."""

    def __init__(
        self, document: Document, units: Units, actions: ElementActions, runner: Runner, live: Live
    ) -> None:
        super().__init__()
        self.generators = GeneratorsPanel(document, units, actions)
        self.weights = WeightsPanel(document)
        self.running = RunPanel(document, runner, live)
        self.what_ifs = WhatIfsPanel(document, actions)
        steps = (
            ("Place generators", self.generators),
            ("Set the weights", self.weights),
            ("Run the search", self.running),
        )
        numbered = [column(_heading(number, title), panel) for number, (title, panel) in enumerate(steps, 1)]
        self.setLayout(column(*numbered, self.generators.listed, self.what_ifs, None, margin=10, spacing=14))


def _heading(number: int, title: str) -> QBoxLayout:
    badge = label(str(number))
    badge.setFixedSize(20, 20)
    badge.setStyleSheet(f"QLabel {{ {_BADGE} qproperty-alignment: AlignCenter; }}")
    return row(badge, label(title, "heading"), None)
