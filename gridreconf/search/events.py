"""What a search reports, as it goes and at its end."""

from dataclasses import dataclass
from typing import Literal

from gridreconf.model import Proposal, Scenario, SearchOptions
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.kinds import Violation

EventKind = Literal["start", "restart", "improvement", "end"]


@dataclass(frozen=True, slots=True)
class SearchEvent:
    """One step of a run: `closed` and `opened` lead from the previous event's state to this one's.

    The first event, 'start', is the present state, and the last, 'end', is the answer. A 'restart'
    jumps to a configuration that need not be better: a random start, or the first radial one.
    `k` is the neighbourhood that found an improvement, else 0. The figures come from an exact flow,
    and are NaN where that did not converge.
    """

    kind: EventKind
    closed: frozenset[str]
    opened: frozenset[str]
    k: int
    seconds: float
    loss_kw: float
    unused_dg_kw: float
    objective: float
    feasible: bool
    unserved_kw: float = 0.0


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The present state (`before`), the best one found (`after`), and the way there.

    `eased` is the scenario that was searched instead, where voltage limits that were only assumed `gave_way`.
    Where the cap allows no radial network, `needs_operations` has how many would. `live` marks Live's answer.
    """

    before: FlowResult
    after: FlowResult
    options: SearchOptions
    events: tuple[SearchEvent, ...]
    search_seconds: float
    evaluations: int
    stopped: bool
    eased: Scenario | None = None
    gave_way: tuple[Violation, ...] = ()
    needs_operations: int = 0
    has_ties: bool = True
    live: bool = False

    @property
    def to_close(self) -> frozenset[str]:
        return self.before.open - self.after.open

    @property
    def to_open(self) -> frozenset[str]:
        return self.after.open - self.before.open

    @property
    def operations(self) -> int:
        return len(self.before.open ^ self.after.open)

    @property
    def proposal(self) -> Proposal:
        return Proposal(self.before.scenario, self.after.scenario.open, self.options)

    def __repr__(self) -> str:
        return f"<Solution: {self.operations} operations to {self.after!r}>"
