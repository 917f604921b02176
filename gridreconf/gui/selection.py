"""The one selected element, shared by the diagram and the tables."""

from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QObject, Signal


@dataclass(frozen=True, slots=True)
class Element:
    """A bus or branch by its id, or a unit by its position among the scenario's generators."""

    kind: Literal["bus", "branch", "unit"]
    id: str

    @classmethod
    def bus(cls, bus_id: str) -> "Element":
        return cls("bus", bus_id)

    @classmethod
    def branch(cls, branch_id: str) -> "Element":
        return cls("branch", branch_id)

    @classmethod
    def unit(cls, position: int) -> "Element":
        return cls("unit", str(position))

    @property
    def position(self) -> int:
        """A unit's index among the scenario's generators."""
        return int(self.id)


class Selection(QObject):
    """Holds an element or None, and sends it with `changed` whenever it becomes another."""

    changed = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.current: Element | None = None

    def select(self, element: Element | None) -> None:
        if element != self.current:
            self.current = element
            self.changed.emit(element)
