"""Placing, moving, changing and removing generators."""

import random
import threading
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from gridreconf.gui.document import Document
from gridreconf.gui.selection import Element
from gridreconf.gui.tasks import Task
from gridreconf.model import Generator, InputError, IslandError, Scenario, text
from gridreconf.search import island_obstacle

_MOST_REJECTIONS = 60


class Units(QObject):
    """`make_unit` gives a new unit for a bus, as the palette is set, and may raise InputError.

    While `hinting`, it works out what a dragged unit would do at each bus. Live does so itself.
    """

    effect_found = Signal(str, str, bool)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.make_unit: Callable[[str], Generator] = lambda bus_id: Generator(bus_id, 1000.0)
        self.hinting = True
        self.rng = random.Random()
        self._document = document
        self._checking, self._trying, self._scattering = Task(self), Task(self), Task(self)
        self._checking.succeeded.connect(self._report_obstacle)
        self._trying.succeeded.connect(lambda found: self.effect_found.emit(*found))
        self._scattering.succeeded.connect(self._take_scattered)

    def place(self, bus_id: str) -> None:
        self._put(f"Add a unit at bus {bus_id}", bus_id, None)

    def move(self, position: int, bus_id: str) -> None:
        if self._document.committed.scenario.generators[position].bus != bus_id:
            self._put(f"Move a unit to bus {bus_id}", bus_id, position)

    def with_unit_on(self, bus_id: str, position: int | None) -> Scenario:
        """The scenario with that unit moved to the bus, or with a new one there. May raise InputError."""
        return self._with(self._unit_for(bus_id, position), position)

    def change(self, position: int, unit: Generator) -> None:
        """Raises InputError where the scenario cannot take the unit."""
        self._commit(f"Edit the unit at bus {unit.bus}", self._with(unit, position), position)

    def remove(self, position: int) -> None:
        units = self._document.scenario.generators
        self._document.edit(
            f"Remove the unit at bus {units[position].bus}",
            generators=units[:position] + units[position + 1 :],
        )

    def remove_all(self) -> None:
        self._document.edit("Remove all units", generators=())

    def offer_connected(self, reason: str, unit: Generator) -> None:
        """Say why a unit can form no island, with a button that changes its mode."""

        def connect() -> None:
            if unit in (units := self._document.scenario.generators):
                self.change(units.index(unit), replace(unit, mode="connected"))

        self._document.remedy_offered.emit(reason, "Use connected mode", connect)

    def try_on(self, bus_id: str | None, position: int | None) -> None:
        """Find what the unit being dragged would do on that bus. `effect_found` answers."""
        scenario = self._document.committed.scenario
        if (
            bus_id is None
            or not (self.hinting and self._document.ready)
            or position not in (None, *range(len(scenario.generators)))
        ):
            self._trying.cancel()
            return
        try:
            unit = self._unit_for(bus_id, position)
        except InputError as error:
            self.effect_found.emit(bus_id, str(error), False)
        else:
            self._trying.start(lambda *_: _effect(scenario, unit, position))

    def place_at_random(self, count: int) -> None:
        scenario = self._document.scenario
        try:
            model = self.make_unit(scenario.network.buses[-1].id)
        except InputError as error:
            self._document.refused.emit(str(error))
            return
        self._scattering.start(
            lambda stop, _: (scenario, _with_random_units(scenario, model, count, self.rng, stop), count)
        )

    def _take_scattered(self, found: tuple[Scenario, Scenario, int]) -> None:
        before, after, count = found
        if before != self._document.scenario:
            self._document.refused.emit("The scenario changed while buses were being chosen. Try again.")
            return
        placed = len(after.generators) - len(before.generators)
        self._document.edit_study(f"Place {text.counted(placed, 'unit')} at random", scenario=after)
        if placed < count:
            self._document.refused.emit(
                f"{placed} of {text.counted(count, 'unit')} placed: no other free bus was found to suit one. "
                "Raise the rating, or choose the connected mode."
            )

    def _with(self, unit: Generator, position: int | None) -> Scenario:
        units = self._document.committed.scenario.generators
        at = len(units) if position is None else position
        return self._document.scenario.replace(generators=(*units[:at], unit, *units[at + 1 :]))

    def _unit_for(self, bus_id: str, position: int | None) -> Generator:
        units = self._document.committed.scenario.generators
        return replace(units[position], bus=bus_id) if position is not None else self.make_unit(bus_id)

    def _put(self, label: str, bus_id: str, position: int | None) -> None:
        try:
            scenario = self.with_unit_on(bus_id, position)
        except InputError as error:
            self._document.refused.emit(str(error))
        else:
            self._commit(label, scenario, len(scenario.generators) - 1 if position is None else position)

    def _commit(self, label: str, scenario: Scenario, position: int) -> None:
        self._document.edit_study(label, scenario=scenario)
        self._document.selection.select(Element.unit(position))
        if scenario.generators[position].mode == "island":
            self._checking.start(lambda *_: (scenario, position, island_obstacle(scenario, position)))

    def _report_obstacle(self, found: tuple[Scenario, int, IslandError | None]) -> None:
        scenario, position, reason = found
        if reason and scenario == self._document.scenario:
            self.offer_connected(str(reason), scenario.generators[position])


def _effect(scenario: Scenario, unit: Generator, position: int | None) -> tuple[str, str, bool]:
    from gridreconf.reporting.preview import preview_unit

    return unit.bus, *preview_unit(scenario, unit, position)


def _with_random_units(
    scenario: Scenario, model: Generator, count: int, rng: random.Random, stop: threading.Event
) -> Scenario:
    """Add up to `count` copies of a unit on free buses, passing over those where it can form no island."""
    taken = {unit.bus for unit in scenario.generators}
    free = [bus.id for bus in scenario.network.buses if not bus.is_source and bus.id not in taken]
    rng.shuffle(free)
    wanted = len(scenario.generators) + count
    for bus_id in free[: count + _MOST_REJECTIONS]:
        if len(scenario.generators) == wanted or stop.is_set():
            break
        trial = scenario.replace(generators=(*scenario.generators, replace(model, bus=bus_id)))
        if trial.generators[-1].mode == "connected" or not island_obstacle(trial, len(scenario.generators)):
            scenario = trial
    return scenario
