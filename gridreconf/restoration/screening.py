"""Every fault in advance: how much each would leave dead."""

import threading
import time
from dataclasses import dataclass, field
from typing import Any

from gridreconf.model import Cancelled, InputError, Scenario, text
from gridreconf.model.options import Effort
from gridreconf.powerflow.faulted import with_units_held
from gridreconf.restoration.restoring import Brief, conditions_before, prepare, restore_under
from gridreconf.studies.limits import caveats
from gridreconf.studies.work import Progress

DEFAULT_OPERATIONS = 5
# Less than this shows as 0.0 kW.
_NO_LOAD_KW = 0.001


@dataclass(frozen=True, slots=True)
class FaultOutcome:
    """The best restoration after one fault. It is `proven` if nothing within the cap is better."""

    branch: str
    lost_kw: float
    unserved_kw: float
    operations: int
    moved: frozenset[str]
    units_off: frozenset[str]
    switching: str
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


@dataclass(frozen=True, eq=False, repr=False)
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
        return sum(each.unserved_kw > _NO_LOAD_KW for each in self.faults)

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

    @property
    def summary(self) -> str:
        within = f"within {text.counted(self.max_operations, 'operation')}"
        if self.scenario.network.manual:
            within += (
                " by remote control" if self.scenario.remote_only else " with a crew for the manual switches"
            )
        count, worst = text.counted(len(self.faults), "fault"), self.worst
        sentences = [
            f"{self.unrestored:,} of {count} leave load that cannot be restored {within}: "
            f"{text.kw(self.mean_unserved_kw)} on average over all, and "
            f"{text.kw(worst.unserved_kw)} at worst, on {worst.branch}."
            if self.unrestored
            else f"All load can be restored {within} after each of {count}."
        ]
        if self.worst.unserved_customers is not None and self.unrestored:
            most = max(self.faults, key=lambda each: each.unserved_customers or 0)
            customers = text.counted(most.unserved_customers or 0, "customer")
            sentences.append(f"A fault on {most.branch} leaves the most customers dead: {customers}.")
        if critical := sum(each.critical_unserved_kw > _NO_LOAD_KW for each in self.faults):
            sentences.append(f"After {critical:,}, critical load stays dead.")
        if broken := sum(not each.feasible for each in self.faults):
            sentences.append(f"After {broken:,}, a limit breaks that no switching was found to mend.")
        if unproven := sum(each.feasible and not each.proven for each in self.faults):
            sentences.append(f"For {unproven:,}, the answer is the best found, and is not proven.")
        if self.skipped:
            sentences.insert(0, f"Stopped, with {text.counted(self.skipped, 'fault')} not screened.")
        return " ".join(sentences)

    def as_json(self) -> dict[str, Any]:
        in_order = self.scenario.network.in_order
        names = ("branch", "lost_kw", "unserved_kw", "operations", "feasible", "proven")
        counts = ("critical_unserved_kw", "lost_customers", "unserved_customers")
        return {
            "search_seconds": self.search_seconds,
            "max_operations": self.max_operations,
            "mean_unserved_kw": self.mean_unserved_kw,
            "caveats": caveats(self.scenario),
            "skipped": self.skipped,
            "faults": [
                {name: getattr(each, name) for name in (*names, *counts)} | {"open": in_order(each.open)}
                for each in self.faults
            ],
        }

    def __repr__(self) -> str:
        return f"<Contingency: {self.summary}>"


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
                best.switching,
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
