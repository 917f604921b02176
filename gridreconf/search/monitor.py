"""A run's clock, its link to whoever may pause or stop it, and its record of events."""

import math
import threading
import time
from collections.abc import Callable, Iterable

import numpy as np

from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.result import Flags
from gridreconf.powerflow.units import DIVERGED_EXCESS, KVA_BASE
from gridreconf.search.events import EventKind, SearchEvent
from gridreconf.search.ranking import Score

_CHECKPOINT_EVERY_S = 0.003
_Figures = tuple[float, float, float, bool, float]  # the last fields of a `SearchEvent`


class Monitor:
    """The driver tells a method through this when to end, and the method reports through it."""

    def __init__(
        self,
        time_limit_s: float | None,
        on_event: Callable[[SearchEvent], None] | None = None,
        stop: threading.Event | None = None,
        checkpoint: Callable[[], None] | None = None,
    ) -> None:
        self.end_s = math.inf if time_limit_s is None else time_limit_s
        # When a search that has found nothing that holds should make way for a fallback.
        self.give_up_s = self.end_s
        # Set where any state that holds will do.
        self.ends_when_it_holds = False
        # Set where no score shows what is wrong, as when locks hold a loop closed or a bus dead.
        self.always_infeasible = False
        # Set where the scores are not those that a fresh flow of the scenario would give.
        self.muted = False
        self.events: list[SearchEvent] = []
        self.evaluations = 0
        self.stopped = False
        self._shown = bytearray()  # the switch states as of the last event; none before it has begun
        self._on_event, self._stop, self._checkpoint = on_event, stop, checkpoint
        self._began = self._last_checkpoint = time.perf_counter()

    @property
    def seconds(self) -> float:
        """Since the run began, pauses left out."""
        return time.perf_counter() - self._began

    def left_s(self, best: Score) -> float:
        """For a search that has come so far."""
        return (self.end_s if best.holds else self.give_up_s) - self.seconds

    def carry_on(self, best: Score, in_time: bool = False) -> bool:
        """False on a stop, or once the time is up unless taken to be `in_time`. Blocks during a pause."""
        now = time.perf_counter()
        if self._checkpoint and now - self._last_checkpoint > _CHECKPOINT_EVERY_S:
            self._checkpoint()
            self._last_checkpoint = time.perf_counter()
            self._began += self._last_checkpoint - now
        self.stopped = self._stop is not None and self._stop.is_set()
        in_time = in_time or self.left_s(best) > 0
        return in_time and not self.stopped and not (self.ends_when_it_holds and best.holds)

    def begin(self, before: FlowResult) -> None:
        self._scenario = scenario = before.scenario
        held_off = (
            unit for unit in scenario.generators if unit.forms_island and not scenario.forms_island(unit)
        )
        self._held_off_kw = sum(unit.available_kw for unit in held_off)  # unused, and in no score
        self._shown = bytearray(before.topology.closed)
        self.report_flow("start", before)

    def differences(self, closed: Flags) -> list[int]:
        """The real branches in which a state differs from the one shown."""
        return np.flatnonzero(closed[: len(self._shown)] != np.frombuffer(self._shown, bool)).tolist()

    def report_flow(self, kind: EventKind, result: FlowResult) -> None:
        figures = result.loss_kw, result.unused_dg_kw, result.objective, result.feasible, result.unserved_kw
        self._send(kind, self.differences(result.topology.closed), 0, figures)

    def report(self, kind: EventKind, moved: Iterable[int], score: Score, k: int = 0) -> None:
        """Record that these branches changed state. A step that moves no real switch is no event."""
        real = [at for at in moved if at < len(self._shown)]
        if real and not self.muted:
            to_kw = KVA_BASE if score.excess < DIVERGED_EXCESS else math.nan
            loss_kw, unused_kw = score.loss * to_kw, score.unused * to_kw + self._held_off_kw
            objective = self._scenario.loss_weight * loss_kw + self._scenario.dg_weight * unused_kw
            feasible = score.excess == 0 and not self.always_infeasible
            self._send(kind, real, k, (loss_kw, unused_kw, objective, feasible, score.unserved * KVA_BASE))

    def _send(self, kind: EventKind, moved: list[int], k: int, figures: _Figures) -> None:
        lines, closed, opened = self._scenario.network.branches, list[str](), list[str]()
        for at in moved:
            self._shown[at] ^= 1
            (closed if self._shown[at] else opened).append(lines[at].id)
        event = SearchEvent(kind, frozenset(closed), frozenset(opened), k, self.seconds, *figures)
        self.events.append(event)
        if self._on_event:
            self._on_event(event)
