"""A run's clock, its link to whoever may pause or stop it, and its record of events."""

import itertools
import math
import threading
import time
from collections.abc import Callable, Iterable

import numpy as np

from gridreconf.powerflow.kernels.records import KVA_BASE
from gridreconf.powerflow.kernels.scoring import DIVERGED_EXCESS
from gridreconf.powerflow.result import Flags, FlowResult, Indices
from gridreconf.search.events import EventKind, SearchEvent
from gridreconf.search.ranking import Score

_CHECKPOINT_EVERY_S = 0.003


class Monitor:
    """`shown` is the state of the switches as of the last event."""

    def __init__(
        self,
        time_limit_s: float | None,
        on_event: Callable[[SearchEvent], None] | None = None,
        stop: threading.Event | None = None,
        checkpoint: Callable[[], None] | None = None,
    ) -> None:
        self.time_limit_s = math.inf if time_limit_s is None else time_limit_s
        self.events: list[SearchEvent] = []
        self.evaluations = 0
        self.stopped = False
        # When a search that has found nothing within limits should make way for load shedding.
        self.give_up_after_s = self.time_limit_s
        # Set where locks hold a loop closed or a bus dead, which no score shows.
        self.always_infeasible = False
        self._on_event, self._stop, self._checkpoint = on_event, stop, checkpoint
        self._began = self._last_checkpoint = time.perf_counter()

    @property
    def seconds(self) -> float:
        """Since the run began, pauses left out."""
        return time.perf_counter() - self._began

    def carry_on(self, best: Score, needed_s: float = 0.0) -> bool:
        """False once less than `needed_s` is left or a stop is asked for. Blocks while the run is paused."""
        now = time.perf_counter()
        if self._checkpoint and now - self._last_checkpoint > _CHECKPOINT_EVERY_S:
            self._checkpoint()
            self._last_checkpoint = time.perf_counter()
            self._began += self._last_checkpoint - now
        self.stopped = self._stop is not None and self._stop.is_set()
        limit_s = self.give_up_after_s if best.excess else self.time_limit_s
        return not self.stopped and self.seconds + needed_s < limit_s

    def begin(self, before: FlowResult) -> None:
        self._scenario = before.scenario
        self.shown = before.topology.closed.copy()
        self.report_flow("start", before)

    def differences(self, closed: Flags) -> Indices:
        """The real branches in which a state differs from the one shown."""
        return np.flatnonzero(closed[: len(self.shown)] != self.shown)

    def report_flow(self, kind: EventKind, result: FlowResult) -> None:
        moved = self.differences(result.topology.closed).tolist()
        self._send(kind, moved, 0, result.loss_kw, result.unused_dg_kw, result.unserved_kw, result.feasible)

    def report(self, kind: EventKind, moved: Iterable[int], score: Score, k: int = 0) -> None:
        """Record that these branches changed state. A step that moves no real switch is no event."""
        real = [at for at in moved if at < len(self.shown)]
        if real:
            to_kw = KVA_BASE if score.excess < DIVERGED_EXCESS else math.nan
            feasible = score.excess == 0 and not self.always_infeasible
            self._send(
                kind, real, k, score.loss * to_kw, score.unused * to_kw, score.unserved * KVA_BASE, feasible
            )

    def _send(
        self,
        kind: EventKind,
        moved: list[int],
        k: int,
        loss_kw: float,
        unused_kw: float,
        dead_kw: float,
        feasible: bool,
    ) -> None:
        lines, shown = self._scenario.network.branches, self.shown
        was_closed = shown[moved]
        shown[moved] = ~was_closed
        ids = [lines[at].id for at in moved]
        opened = frozenset(itertools.compress(ids, was_closed.tolist()))
        closed = frozenset(ids) - opened
        objective = self._scenario.loss_weight * loss_kw + self._scenario.dg_weight * unused_kw
        event = SearchEvent(
            kind, closed, opened, k, self.seconds, loss_kw, unused_kw, objective, feasible, dead_kw
        )
        self.events.append(event)
        if self._on_event:
            self._on_event(event)
