"""One step of the undo history."""

import time
from collections.abc import Callable

from PySide6.QtGui import QUndoCommand

from gridreconf.model import Study

_MERGE_WITHIN_S = 1.0


class UndoStep(QUndoCommand):
    """Swaps the study for the `other` one, so that a proposal that came after the edit is redone with it.

    Steps with one label that `merge` are one if they share a `gesture`, or come in quick succession.
    """

    def __init__(
        self, label: str, swap: Callable[[Study], Study], other: Study, merge: bool, gesture: object
    ) -> None:
        super().__init__(label)
        self._swap, self._other, self._merge, self._gesture = swap, other, merge, gesture
        self._made = time.monotonic()

    def id(self) -> int:
        return 1 if self._merge else -1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, UndoStep) or other.text() != self.text():
            return False
        quick = other._made - self._made <= _MERGE_WITHIN_S
        if not (other._gesture is self._gesture if self._gesture else quick):
            return False
        self._made, self._gesture = other._made, other._gesture
        return True

    def redo(self) -> None:
        self._other = self._swap(self._other)

    def undo(self) -> None:
        self.redo()
