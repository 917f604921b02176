"""Run, Pause and Stop: one search at a time, in a thread, on a scenario that no edit can reach."""

import threading
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from gridreconf import search
from gridreconf.gui.control.focus import Focus
from gridreconf.gui.control.heartbeat import Heartbeat
from gridreconf.gui.control.playback import Playback
from gridreconf.gui.control.units import Units
from gridreconf.gui.document import Document
from gridreconf.gui.tasks import Task
from gridreconf.gui.theme import icon
from gridreconf.gui.widgets import action, finish_typing
from gridreconf.model import GridreconfError, IslandError, SearchOptions
from gridreconf.studies import within

_PAUSED_POLL_S = 0.01


class Runner(QObject):
    """Pause and Stop act on the replay too, which usually outlasts the search."""

    changed = Signal()
    started = Signal()
    finished = Signal()

    def __init__(self, document: Document, playback: Playback, units: Units, focus: Focus) -> None:
        super().__init__(document)
        self.focus = focus
        self.keeps_to_focus = True
        self.ready = document.ready
        self.waiting = False
        self._document, self._playback, self._units = document, playback, units
        self._basis = document.scenario
        self._paused = threading.Event()
        self._heartbeat = Heartbeat(self)
        self._task = Task(self)
        self._task.running_changed.connect(self._rest_heartbeat)
        self._task.succeeded.connect(self._take_solution)
        self._task.failed.connect(self._report)
        self._task.came_to_nothing.connect(playback.clear)
        self._task.running_changed.connect(self._update)
        self.run_action = action(self, "&Run", self.run, "run", "F5, Ctrl+R")
        self.pause_action = action(self, "&Pause", self.toggle_pause, "pause", "F6")
        self.stop_action = action(self, "&Stop", self.stop, "stop", "Shift+F5, Ctrl+.")
        playback.changed.connect(self._update)
        document.opened.connect(self.cancel)
        document.changed.connect(self._check_network)
        document.changed.connect(self._enable_stop)
        self._update()

    @property
    def searching(self) -> bool:
        return self._task.running

    @property
    def paused(self) -> bool:
        return (
            self._paused.is_set() if self.searching else self._playback.on_show and not self._playback.playing
        )

    @property
    def options(self) -> SearchOptions:
        """The study's, kept to the feeders on show unless the user has said otherwise."""
        feeders = self.focus.place.heads if self.keeps_to_focus and self.focus.place.buses else ()
        return replace(self._document.study.options, feeders=frozenset(feeders))

    def set_ready(self) -> None:
        """The search kernels are loaded: begin the run that was waiting for them."""
        self.ready = True
        if self.waiting:
            self.run()

    def run(self) -> None:
        finish_typing()
        self.waiting = not self.ready
        if self.waiting or self.searching:
            self._update()
            return
        scenario, options = self._document.scenario, self.options
        self._basis = scenario
        self._document.forget_solution()
        paused = self._paused = threading.Event()
        events, give_way = self._playback.begin(scenario), self._heartbeat.give_way
        in_python = options.method == "classic"  # The fast search runs in kernels, free of the lock.

        def work(stop: threading.Event, _: Callable[[float], None]) -> search.Solution:
            def checkpoint() -> None:
                if in_python:
                    give_way(stop)
                while paused.is_set() and not stop.wait(_PAUSED_POLL_S):
                    pass

            return within.solve(scenario, options, on_event=events.append, stop=stop, checkpoint=checkpoint)

        self.started.emit()
        self._task.start(work)
        if in_python:
            self._heartbeat.start()

    def toggle_pause(self) -> None:
        if self.paused:
            self._paused.clear()
            self._playback.play()
        else:
            self._paused.set()
            self._playback.pause()

    def stop(self) -> None:
        """End the search with the best so far, and go straight to it."""
        self.waiting = False
        self._task.stop()
        if (self.searching and not self._playback.stale) or self._playback.on_show or self._playback.playing:
            self._playback.skip_to_end()
        self._update()

    def cancel(self) -> None:
        self.waiting = False
        self._task.cancel()
        self._update()

    def abandon(self) -> None:
        """Drop the run and its replay, for Live to take over."""
        if self.searching or self.waiting:
            self.cancel()
            self._playback.clear()
        elif self._playback.playing:
            self._playback.pause()

    def _rest_heartbeat(self, running: bool) -> None:
        if not running:
            self._heartbeat.stop()

    def _check_network(self) -> None:
        if self.searching and self._basis.network is not self._document.network:
            self.cancel()

    def _take_solution(self, solution: search.Solution) -> None:
        self._document.take_solution(solution)
        self._playback.finish()
        self.finished.emit()

    def _report(self, error: GridreconfError) -> None:
        if isinstance(error, IslandError):
            self._units.offer_connected(str(error), self._basis.generators[error.unit])
        else:
            self._document.refused.emit(str(error))

    @property
    def _active(self) -> bool:
        return self.searching or self._playback.playing or self._playback.on_show

    def _enable_stop(self) -> None:
        """It ends Live's search too."""
        self.stop_action.setEnabled(self._active or self.waiting or self._document.unsettled)

    def _update(self) -> None:
        self.run_action.setEnabled(not (self.searching or self.waiting))
        self._enable_stop()
        self.pause_action.setEnabled(self._active)
        self.pause_action.setText("Res&ume" if self.paused else "&Pause")
        self.pause_action.setIcon(icon("play" if self.paused else "pause"))
        self.changed.emit()
