"""What is known of a network at the start of a shift: its switches' states, and the currents in them."""

from dataclasses import dataclass
from typing import NamedTuple

from gridreconf.model.checks import require_id, require_number


class SwitchReading(NamedTuple):
    """One row of a table of states. None is a state or a current that it does not give.

    `bus` is the end at which the device stands, where the row names one of a line's two. `where` is how a
    message refers to the row.
    """

    where: str
    branch: str
    closed: bool | None
    current_a: float | None = None
    bus: str | None = None


@dataclass(frozen=True, slots=True)
class Measurement:
    """The current measured in a branch, and the `factor` on the loads of the `buses` that gave it.

    The factor stays with those buses, however they are fed later.
    """

    branch: str
    current_a: float
    factor: float
    buses: frozenset[str]

    def __post_init__(self) -> None:
        require_id("A measurement's branch", self.branch)
        require_number(f"The current measured in {self.branch} (A)", self.current_a, 0)
        require_number(f"The factor on the loads beyond {self.branch}", self.factor, 0)
