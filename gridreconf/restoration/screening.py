"""Every fault in advance: how much each would leave dead."""

import threading
import time
from dataclasses import dataclass, field

from gridreconf.model import Cancelled, InputError, Scenario
from gridreconf.model.options import Effort
from gridreconf.powerflow.faulted import with_units_held
from gridreconf.restoration.restoring import Brief, conditions_before, prepare, restore_under
from gridreconf.studies.work import Progress

DEFAULT_OPERATIONS = 5
# Less than this shows as 0.0 kW.
NO_LOAD_KW = 0.001


@dataclass(frozen=True, slots=True)
class FaultOutcome:
    """The best restoration after one fault. It is `proven` if nothing within the cap is better."""

    branch: str
    lost_kw: float
    unserved_kw: float
    operations: int
    moved: frozenset[str]
    units_off: frozenset[str]
    to_close: frozenset[str]
    to_open: frozenset[str]
    to_start: frozenset[str]
    feasible: bool
    proven: bool
    critical_unserved_kw: float
    lost_customers: int | None
    unserved_customers: int | None
    _was_open: frozenset[str] = field(repr=False)  # One set for all: a large network has thousands of faults.

    @property
    def open(self) -> frozenset[str]:
        """All that is open afterwards, the isolating switches too."""
        return self._was_open ^ self.moved


@dataclass(frozen=True, eq=False)
class Contingency:
    """The outcome of a fault on each closed branch of `scenario`, the worst first.

    It has `skipped` some faults if it was stopped.
    """

    scenario: Scenario
    faults: tuple[FaultOutcome, ...]
    max_operations: int
    search_seconds: float
    skipped: int = 0

    @property
    def unrestored(self) -> int:
        """How many of the faults leave load dead."""
        return sum(each.unserved_kw > NO_LOAD_KW for each in self.faults)

    @property
    def mean_unserved_kw(self) -> float:
        """The load left dead, with every fault taken to be as likely as any other."""
        return sum(each.unserved_kw for each in self.faults) / len(self.faults)

    @property
    def worst(self) -> FaultOutcome:
        """The fault that leaves the most load dead."""
        return max(self.faults, key=lambda each: each.unserved_kw)

    @property
    def unserved_by_branch(self) -> dict[str, float]:
        return {each.branch: each.unserved_kw for each in self.faults}

    def restored(self, outcome: FaultOutcome) -> Scenario:
        """The state that follows a fault's restoration."""
        struck = self.scenario.replace(faults=self.scenario.faults | {outcome.branch})
        return struck.switched(outcome.open, units_off=outcome.units_off)


def contingency(
    scenario: Scenario,
    *,
    effort: Effort = "quick",
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> Contingency:
    """Restore after a fault on each closed branch in turn, on top of the faults that the scenario has.

    The cap on operations is the scenario's, or else 5. A stop gives the faults that are done, or raises
    Cancelled if there is none.
    """
    opened = scenario.all_open
    closed = [branch.id for branch in scenario.network.branches if branch.id not in opened]
    if not closed:
        raise InputError("No branch is closed, so no fault could interrupt supply. Close a switch.")
    prepare()
    started, present = time.perf_counter(), with_units_held(scenario)
    cap = DEFAULT_OPERATIONS if scenario.max_operations is None else scenario.max_operations
    before = present.replace(faults=present.faults | {closed[0]}).before_faults()
    brief, outcomes = Brief(conditions_before(before), cap, effort, stop), []
    for done, branch in enumerate(closed, 1):
        struck = present.replace(faults=present.faults | {branch})
        found = restore_under(brief, with_units_held(struck, brief.conditions.earlier[0]))
        if stop and stop.is_set():
            break
        best = found.best
        outcomes.append(
            FaultOutcome(
                branch,
                found.lost_kw,
                best.unserved_kw,
                best.operations,
                best.open ^ opened,
                best.after.scenario.units_off,
                best.to_close,
                best.to_open,
                best.to_start,
                found.feasible,
                found.settled,
                best.unserved.critical_kw,
                found.lost.customers,
                best.unserved.customers,
                opened,
            )
        )
        if progress:
            progress(done / len(closed))
    if not outcomes:
        raise Cancelled("Stopped.")
    outcomes.sort(key=_mildness)
    seconds = time.perf_counter() - started
    return Contingency(scenario, tuple(outcomes), cap, seconds, len(closed) - len(outcomes))


def _mildness(outcome: FaultOutcome) -> tuple[float, ...]:
    dead_kw = round(outcome.critical_unserved_kw, 3), round(outcome.unserved_kw, 3)
    return outcome.feasible, -dead_kw[0], -dead_kw[1], -outcome.operations, -outcome.lost_kw
