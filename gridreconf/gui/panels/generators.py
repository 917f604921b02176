"""Step 1: the palette from which units are dragged, and the list of those placed."""

import math

from PySide6.QtCore import QPoint, QSize, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication, QFormLayout, QPushButton, QSpinBox, QWidget

from gridreconf.gui.control.element_actions import ElementActions
from gridreconf.gui.control.units import Units
from gridreconf.gui.diagram import start_unit_drag
from gridreconf.gui.dialogs.elements import MODES, MODES_EXPLAINED
from gridreconf.gui.dialogs.form import choice
from gridreconf.gui.document import Document
from gridreconf.gui.panels.entries import Entries, ListItem
from gridreconf.gui.selection import Element
from gridreconf.gui.theme import icon
from gridreconf.gui.typed import NumberEdit
from gridreconf.gui.widgets import button, column, holder, label, row, tooltip
from gridreconf.model import Generator, text


class UnitTile(QPushButton):
    """Dragged onto a bus; a click, or Space, lets the user pick the bus instead."""

    def __init__(self) -> None:
        super().__init__(icon("generator", "accent"), " Drag onto a bus")
        self.setIconSize(QSize(28, 28))
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setAccessibleName("New generator")
        self.setToolTip(tooltip("Drag this generator onto a bus. Or click it, then click a bus (Ctrl+G)."))
        self.setStyleSheet("QPushButton { border: 1px dashed palette(highlight); font-weight: 600; }")
        self._pressed_at = QPoint()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position().toPoint()
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        distance = (event.position().toPoint() - self._pressed_at).manhattanLength()
        if self.isDown() and distance >= QApplication.startDragDistance():
            self.setDown(False)
            start_unit_drag(self)


class GeneratorsPanel(QWidget):
    """`listed`, the units placed, is for the column to set further down."""

    def __init__(self, document: Document, units: Units, actions: ElementActions) -> None:
        super().__init__()
        self._document, self._units = document, units
        self.tile = UnitTile()
        self.rating = NumberEdit("The new unit's rating (kW)")
        self.mode = choice("The new unit's mode", {"auto": "Automatic", **MODES}, "auto")
        self.mode.setToolTip(
            tooltip(f"{MODES_EXPLAINED} Automatic is island if the rating exceeds the bus's own load.")
        )
        self.count = QSpinBox(minimum=1, maximum=50, value=3)
        self.count.setAccessibleName("Number of units to place at random")
        self.count.setToolTip(tooltip(self.count.accessibleName()))
        self.scatter = button("Place at random", lambda: units.place_at_random(self.count.value()), "random")
        self.placed = Entries("Units placed", document.selection)
        self.placed.edit_requested.connect(actions.edit)
        self.placed.menu_requested.connect(actions.pop_up)
        self.placed.remove_requested.connect(units.remove)
        form = QFormLayout()
        form.setVerticalSpacing(4)
        form.addRow("Rating (kW)", self.rating)
        form.addRow("Mode", self.mode)
        scattering = row(self.scatter, self.count)
        scattering.setStretch(0, 1)
        self.setLayout(column(self.tile, form, scattering))
        self.listed = holder(column(label("Units", "heading"), self.placed, spacing=2))
        self.listed.setParent(self)
        units.make_unit = lambda bus_id: Generator(bus_id, self.rating.value(), self.mode.currentData())
        document.opened.connect(self._suggest_rating)
        document.changed.connect(self._list_units)
        self._suggest_rating()
        self._list_units()

    def _suggest_rating(self) -> None:
        """A round tenth of the network's load."""
        tenth_kw = max(1.0, sum(bus.p_kw for bus in self._document.network.buses) / 10)
        self.rating.set_value(min(5000.0, round(tenth_kw, -math.floor(math.log10(tenth_kw)))))

    def _list_units(self) -> None:
        self.listed.setVisible(bool(self._document.scenario.generators))
        self.placed.set_entries(
            [
                ListItem(
                    f"Bus {unit.bus}: {text.kw(unit.rating_kw).replace('.0 ', ' ')}, {unit.mode}",
                    Element.unit(at),
                )
                for at, unit in enumerate(self._document.scenario.generators)
            ]
        )
