"""Plays the events of a search on the diagram, at a pace that can be watched."""

import math

from PySide6.QtCore import QObject, QTimer, Signal

from gridreconf.gui.document import Document
from gridreconf.gui.readouts.captions import step_caption
from gridreconf.gui.tasks import Task
from gridreconf.model import Scenario
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.search import SearchEvent

# At normal speed a replay lasts about this long: steps come faster, and then several at a time.
_WHOLE_MS = 14_000
_LONGEST_STEP_MS, _SHORTEST_STEP_MS = 900, 280
_FASTEST_FRAME_MS = 60
_ANIMATED_SHARE = 0.8


class Playback(QObject):
    """`events` only grows, and is filled by the search's thread; `position` is the one on show."""

    changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.basis: Scenario | None = None
        self.events: list[SearchEvent] = []
        self.position = 0
        self.complete = True
        self.speed = 1.0
        self.motion = True
        self._document = document
        self._open: frozenset[str] = frozenset()
        self._to_the_end = self._was_on_show = False
        self._shown_scenario = document.scenario
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._advance)
        self._frames = Task(self)
        self._frames.succeeded.connect(self._show)
        document.opened.connect(self.clear)
        document.shown_changed.connect(self._yield_to_others)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    @property
    def last(self) -> int:
        return len(self.events) - 1

    @property
    def on_show(self) -> bool:
        return self._document.preview is not None and self._document.preview.owner is self

    @property
    def stale(self) -> bool:
        """Whether the scenario has changed since the run, other than by applying its answer."""
        scenario, solution = self._document.scenario, self._document.solution
        return self.basis not in (None, scenario) and not (solution and solution.after.scenario == scenario)

    def begin(self, basis: Scenario) -> list[SearchEvent]:
        """Start a new recording, and give the list that the search is to append to."""
        self.clear()
        self._document.clear_preview()
        self.basis, self._open, self.complete = basis, basis.all_open, False
        self._to_the_end = not self.motion
        self._timer.start(_FASTEST_FRAME_MS)
        self._shown_scenario = self._document.scenario
        self.changed.emit()
        return self.events

    def finish(self) -> None:
        """The search has ended, and no more events will come."""
        self.complete = True
        if self.stale:
            self._halt()
            self._move_to(self.last)
            self._document.clear_preview(self)
        elif self._to_the_end or not (self.playing or self.on_show):
            self.skip_to_end()
        elif not self.playing:
            self.seek(self.position)
        self.changed.emit()

    def clear(self) -> None:
        self._halt()
        self.basis, self.events, self.position, self.complete = None, [], 0, True
        self._was_on_show = False
        self._document.clear_preview(self)
        self.changed.emit()

    def play(self) -> None:
        if self.basis:
            if self.complete and self.position == self.last:
                self.seek(0)
            self._to_the_end, self._shown_scenario = False, self._document.scenario
            self._timer.start(self._pace()[0] if self.position == 0 else _FASTEST_FRAME_MS)
            self.changed.emit()

    def pause(self) -> None:
        self._timer.stop()
        self.changed.emit()

    def seek(self, position: int) -> None:
        """Stop playing, and show that event."""
        if self.events:
            self._halt()
            position = max(0, min(position, self.last))
            self._go_to(position, _SHORTEST_STEP_MS if abs(position - self.position) == 1 else 0)

    def skip_to_end(self) -> None:
        """Show the answer; while the search goes on, keep up with it."""
        if self.complete:
            self.seek(self.last)
        else:
            self.play()
            self._to_the_end = True

    def _halt(self) -> None:
        self._to_the_end = False
        self._timer.stop()
        self._frames.cancel()

    def _pace(self) -> tuple[int, int]:
        """The time for which a frame stands, in ms, and the number of events that it covers."""
        each_ms = min(_LONGEST_STEP_MS, _WHOLE_MS / max(1, len(self.events)))
        stride = math.ceil(max(_SHORTEST_STEP_MS / each_ms, _FASTEST_FRAME_MS * self.speed / each_ms))
        return round(each_ms * stride / self.speed), stride

    def _advance(self) -> None:
        if not self.events or self._frames.running:
            return
        frame_ms, stride = self._pace()
        if self._to_the_end:
            frame_ms, stride = _SHORTEST_STEP_MS, len(self.events)
        elif self.position == 0 and not self.on_show:
            stride = 0
        target = min(self.position + stride, self.last)
        self._timer.setInterval(frame_ms)
        if self.complete and target == self.last:
            self._timer.stop()
        if target != self.position or not (self.on_show and self.playing):
            self._go_to(target, round(frame_ms * _ANIMATED_SHARE))
        else:
            self.changed.emit()

    def _move_to(self, position: int) -> None:
        """An event toggles its switches, so it can be crossed in either direction."""
        now = set(self._open)
        for event in self.events[min(position, self.position) + 1 : max(position, self.position) + 1]:
            now ^= event.closed | event.opened
        self.position, self._open = position, frozenset(now)

    def _go_to(self, position: int, animate_ms: int) -> None:
        """The caption tells of the way from the last frame when playing on, else of that one event."""
        basis, event, earlier = self.basis, self.events[position], self._open
        assert basis is not None
        playing_on = animate_ms and position > self.position
        self._move_to(position)
        if not playing_on:
            earlier = self._open ^ (event.closed | event.opened)
        self._shown_scenario = self._document.scenario
        failed_and_open = basis.open & basis.outages
        states = [basis.replace(open=ids - basis.outages | failed_and_open) for ids in (earlier, self._open)]
        self._frames.start_briefly(lambda *_: (*map(power_flow, states), animate_ms))
        self.changed.emit()

    def _show(self, frame: tuple[FlowResult, FlowResult, int]) -> None:
        before, after, animate_ms = frame
        document, event = self._document, self.events[self.position]
        if document.shown and document.shown.scenario == after.scenario:
            after = document.shown  # The same object spares the diagram a repaint.
        if self.complete and self.position == self.last:
            proposal = document.study.proposal
            if proposal and not document.proposal_stale and proposal.scenario == after.scenario:
                document.show_proposal(animate_ms)
                return
            if after.scenario == document.scenario:
                document.clear_preview()
                return
        heading = (
            "Replay of an earlier scenario" if self.stale else "Replay" if self.complete else "Searching"
        )
        if event.kind == "start":
            caption = "The search starts from the switches as they stand"
        else:
            caption = ("Fresh start. " if event.kind == "restart" else "") + step_caption(before, after)
        label = f"{heading}, step {self.position:,} of {self.last:,}\n{caption}"
        document.show_preview(after, label, animate_ms=animate_ms, owner=self)

    def _yield_to_others(self) -> None:
        """An edit, or another preview, ends the playing: the diagram must show what the user just did."""
        document = self._document
        if self.basis is None:
            return
        if self.basis.network is not document.network:
            self.clear()
        elif not self.on_show and (
            self._was_on_show or document.preview or self._shown_scenario is not document.scenario
        ):
            self._halt()
            if self.complete:
                self._move_to(self.last)
            self.changed.emit()
        self._was_on_show = self.on_show
