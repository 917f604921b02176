"""A budget of work, counted in steps so that the drawing does not depend on the machine's speed."""

import threading
from dataclasses import dataclass

from gridreconf.model import Cancelled


@dataclass
class Budget:
    """The steps left. A step is about a microsecond on a desktop computer."""

    steps: float
    stop: threading.Event | None = None

    def __bool__(self) -> bool:
        return self.steps > 0

    def spend(self, steps: float = 0) -> None:
        if self.stop is not None and self.stop.is_set():
            raise Cancelled("The layout was stopped.")
        self.steps -= steps

    def allow(self, steps: float) -> "Budget":
        """A budget of its own for one stage, which stops when this one does."""
        self.spend()
        return Budget(steps, self.stop)
