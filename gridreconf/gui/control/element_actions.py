"""What can be done to the selected bus, branch or unit: one set of actions for every menu."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QObject, QPoint, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from gridreconf.gui.control import faulting, network_data, switching, working
from gridreconf.gui.control.drawing import Drawing
from gridreconf.gui.control.units import Units
from gridreconf.gui.diagram import DiagramView
from gridreconf.gui.dialogs.elements import edit_load, edit_unit
from gridreconf.gui.dialogs.switchgear import edit_customers, edit_switchgear
from gridreconf.gui.document import Document
from gridreconf.gui.readouts.facts import exists
from gridreconf.gui.selection import Element
from gridreconf.gui.widgets import action


class ElementActions(QObject):
    """An action is enabled only while an element that it suits is selected."""

    changed = Signal()

    def __init__(self, document: Document, view: DiagramView, units: Units, drawing: Drawing) -> None:
        super().__init__(view)
        self._document, self._view, self._units = document, view, units
        self.background: list[QAction] = []
        self.for_any_kind: list[QAction] = []
        on = self._on_selection
        self.operate = on("&Operate switch", lambda it: switching.operate(document, it.id), "switch")
        self.lock = on("&Lock switch", lambda it: switching.toggle_lock(document, it.id), "lock", "Ctrl+L")
        self.outage = on(
            "&Take out of service", lambda it: switching.toggle_outage(document, it.id), "outage"
        )
        self.fault = on(
            "&Fault here", lambda it: faulting.toggle_fault(document, it.id), "restore", "Ctrl+Shift+F"
        )
        self.work = on(
            "Plan &work here", lambda it: working.toggle_work(document, it.id), "order", "Ctrl+Shift+W"
        )
        self.switchgear = on("Edit switch&gear…", lambda it: self.edit_switchgear([it.id]), "edit")
        self.customers = on("Edit &customers…", lambda it: self.edit_customers([it.id]), "edit")
        self.add_unit = on("&Add a unit here", lambda it: units.place(it.id), "generator")
        self.edit_load = on("Edit loa&d…", self.edit, "load")
        self.move_bus = on("Move &bus", lambda it: view.begin_moving(it.id), "move")
        self.reset_bus = on("&Put bus back", lambda it: drawing.reset_bus(it.id), "reset")
        self.edit_unit = on("&Edit unit…", self.edit, "edit")
        self.move_unit = on("&Move unit", lambda it: view.begin_placing(it.position), "move")
        self.remove_unit = on("&Remove unit", lambda it: units.remove(it.position), "delete")
        self.by_kind = {
            "branch": [self.operate, self.lock, self.work, self.fault, self.outage, self.switchgear],
            "bus": [self.add_unit, self.edit_load, self.customers, self.move_bus, self.reset_bus],
            "unit": [self.edit_unit, self.remove_unit, self.move_unit],
        }
        view.operate_requested.connect(lambda branch_id: switching.operate(document, branch_id))
        view.edit_requested.connect(self.edit)
        view.delete_requested.connect(self._delete)
        view.menu_requested.connect(self.pop_up)
        view.unit_dropped.connect(units.place)
        view.unit_moved.connect(self._move_unit)
        view.drop_refused.connect(document.refused)
        view.drag_hovered.connect(units.try_on)
        units.effect_found.connect(view.set_drag_preview)
        document.selection.changed.connect(self._update)
        document.shown_changed.connect(self._update)
        self._update()

    @property
    def offered(self) -> list[QAction]:
        """The actions that suit the selected element."""
        element = self._document.selection.current
        actions = [*self.by_kind[element.kind], *self.for_any_kind] if element else []
        return [each for each in actions if each.isEnabled()]

    def edit(self, element: Element) -> None:
        if element.kind == "bus":
            edit_load(self._view, self._document, element.id)
        elif self._is_present(element):
            unit = self._document.scenario.generators[element.position]
            edit_unit(self._view, self._document.study, unit, partial(self._units.change, element.position))

    def edit_switchgear(self, branch_ids: Sequence[str]) -> None:
        branches = [self._document.network.branch(key) for key in branch_ids]
        edit_switchgear(
            self._view, branches, partial(network_data.set_switchgear, self._document, branch_ids)
        )

    def edit_customers(self, bus_ids: Sequence[str]) -> None:
        buses = [self._document.network.bus(key) for key in bus_ids]
        edit_customers(self._view, buses, partial(network_data.set_customers, self._document, bus_ids))

    def pop_up(self, element: Element | None, where: QPoint) -> None:
        self._document.selection.select(element)
        if actions := self.offered if element else self.background:
            menu = QMenu(self._view)
            menu.addActions(actions)
            menu.aboutToHide.connect(menu.deleteLater)
            menu.popup(where)

    def _delete(self, element: Element) -> None:
        if self._is_present(element):
            self._units.remove(element.position)

    def _move_unit(self, position: int, bus_id: str) -> None:
        if self._is_present(Element.unit(position)):
            self._units.move(position, bus_id)

    def _is_present(self, element: Element) -> bool:
        """A preview of another scenario may show units that the present one does not have."""
        scenario, shown = self._document.scenario, self._document.shown
        same_units = shown is None or shown.scenario.generators == scenario.generators
        return exists(scenario, element) and (element.kind != "unit" or same_units)

    def _on_selection(
        self, text: str, act: Callable[[Element], None], icon_name: str, keys: str = ""
    ) -> QAction:
        selection = self._document.selection
        return action(
            self, text, lambda: act(selection.current) if selection.current else None, icon_name, keys
        )

    def _update(self) -> None:
        element, scenario = self._document.selection.current, self._document.scenario
        for kind, actions in self.by_kind.items():
            for each in actions:
                each.setEnabled(element is not None and element.kind == kind and self._is_present(element))
        if element and element.kind == "branch":
            key = element.id
            self.operate.setText("Cl&ose switch" if key in scenario.all_open else "&Open switch")
            self.operate.setEnabled(scenario.can_operate(key) and self._document.showing_present)
            self.lock.setText("Un&lock switch" if key in scenario.locked else "&Lock switch")
            self.lock.setEnabled(scenario.network.branch(key).switchable or key in scenario.locked)
            self.outage.setText("Re&turn to service" if key in scenario.outages else "&Take out of service")
            self.fault.setText(
                "Clear the &fault" if key in scenario.faults - scenario.work else "&Fault here"
            )
            self.fault.setEnabled(key not in scenario.work)
            planned = (
                "Cancel the &work here"
                if key in working.planned_branches(self._document)
                else "Plan &work here"
            )
            self.work.setText("Finish the &work" if key in scenario.work else planned)
        elif element and element.kind == "bus":
            self.add_unit.setEnabled(not scenario.network.bus(element.id).is_source)
            self.reset_bus.setEnabled(element.id in self._document.study.moved_buses)
        self.changed.emit()
