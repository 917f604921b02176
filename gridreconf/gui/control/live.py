"""Live: each edit starts a search from the last answer, and a unit held over a bus counts as an edit."""

import threading
from collections import deque
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from gridreconf.gui.control.running import Runner
from gridreconf.gui.control.units import Units
from gridreconf.gui.diagram import DiagramView
from gridreconf.gui.document import Document
from gridreconf.gui.tasks import Task
from gridreconf.gui.widgets import toggle
from gridreconf.model import GridreconfError, InputError, IslandError, Proposal, Scenario, text
from gridreconf.powerflow import FlowResult
from gridreconf.reporting.preview import refusal
from gridreconf.search import Solution
from gridreconf.studies import live

# Beyond this, a search and its picture take longer than a hand takes to reach the next bus.
_MOST_BUSES_FOLLOWED_AT_ONCE = 1000
# How long the hand must stay: on a bus that it may only be crossing, and on a network too large to keep up.
_DWELL_MS, _REST_MS = 10, 300
# A held unit stays at its last bus for this long, so that the picture keeps still on the way to the next.
_BETWEEN_BUSES_MS = 600
_ANIMATE_MS = 200
_UNFINISHED_REMEMBERED = 100

_TIP = "Search after every edit, and while a unit is held over a bus. It only proposes."


class Live(QObject):
    """Its answers are the document's ordinary proposal, and belong to the undo step of their edit."""

    changed = Signal()
    _answered = Signal(object, object)

    def __init__(self, document: Document, view: DiagramView, units: Units, runner: Runner) -> None:
        super().__init__(runner)
        self._document, self._view, self._units, self._runner = document, view, units, runner
        self._held: tuple[str, int | None] | None = None
        self._wanted: Scenario | None = None
        # Marks the answers of the present search, since those of an earlier one may still be on their way.
        self._search: object = None
        # Answers whose search was cut short, and goes on if an undo brings them back.
        self._unfinished: deque[Proposal | None] = deque(maxlen=_UNFINISHED_REMEMBERED)
        self._holding = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._holding.timeout.connect(self._try_held_unit)
        self._resting = QTimer(self, singleShot=True, interval=_REST_MS)
        self._resting.timeout.connect(self._start)
        self._task = Task(self)
        self._task.succeeded.connect(self._finish)
        self._task.failed.connect(self._fail)
        self._task.came_to_nothing.connect(self._give_up)
        self._answered.connect(self._take_answer, Qt.ConnectionType.QueuedConnection)
        self.switch = toggle(self, "&Live", self._switch, False, "live", "F7")
        self.switch.setStatusTip(_TIP)
        view.drag_hovered.connect(self._hover)
        document.edited.connect(self._follow_edit)
        document.history_changed.connect(self._let_go)
        document.opened.connect(self._start_afresh)
        runner.started.connect(self.halt)
        runner.stop_action.triggered.connect(self.halt)

    @property
    def on(self) -> bool:
        return self.switch.isChecked()

    @property
    def searching(self) -> bool:
        """Whether an answer to the present input is still to come, or to be bettered."""
        return self._wanted is not None

    @property
    def _keeps_up(self) -> bool:
        return len(self._document.network.buses) <= _MOST_BUSES_FOLLOWED_AT_ONCE

    @property
    def _has_a_job(self) -> bool:
        return bool(self._document.scenario.faults or self._document.study.work)

    def set_ready(self) -> None:
        """The search kernels are loaded: begin the search that was waiting for them."""
        if self._wanted:
            self._begin()

    def halt(self) -> None:
        """End the search. The answer on show, if there is one, stays as the proposal."""
        self._drop_search()
        self._document.stop_awaiting()
        self.changed.emit()

    def _switch(self, on: bool) -> None:
        self._units.hinting = not (on and self._keeps_up)
        if not on:
            self._view.cancel()
            self._document.end_trial()
            self.halt()
        elif self._document.study.proposal and not self._document.proposal_stale:
            self._document.show_proposal(_ANIMATE_MS)
        else:
            self._begin()
        if on and self._has_a_job:
            self._document.informed.emit("Live waits while there is a fault or work. Run still searches.")

    def _start_afresh(self) -> None:
        self._drop_search()
        self._held = None
        self._unfinished.clear()
        self._switch(self.on)

    def _hover(self, bus_id: str | None, position: int | None) -> None:
        if self.on or self._held:
            self._held = None if bus_id is None else (bus_id, position)
            if self._held:
                self._holding.start(_DWELL_MS if self._keeps_up else _REST_MS)
            else:
                self._holding.start(_BETWEEN_BUSES_MS if self._view.carry else 0)

    def _let_go(self) -> None:
        """The unit is dropped, or an edit or an undo has ended its trial."""
        if self._held:
            self._view.cancel()
        if self._document.awaiting and not self.searching:
            self._begin()  # It was dropped where it cannot work, which must now be said with the remedy.

    def _try_held_unit(self) -> None:
        try:
            scenario = self._units.with_unit_on(*self._held) if self._held and self.on else None
        except InputError as error:
            self._hint(str(error), ok=False)
            scenario = None
        self._document.try_out(scenario or self._document.committed.scenario)

    def _follow_edit(self, old: Scenario) -> None:
        """The scenario or the proposal is another, and not by Live's own doing."""
        document, scenario = self._document, self._document.scenario
        if not self.on:
            return
        resumed = scenario is not old and document.study.proposal in self._unfinished
        if document.proposal_in_hand and not resumed:
            self.halt()
            if scenario is not old:
                document.show_proposal(_ANIMATE_MS)
        elif scenario is not old:
            # A switch that is operated by hand must stay in sight, so the answer then waits beside it.
            by_hand = scenario.open != old.open and scenario == old.replace(open=scenario.open)
            self._begin(on_diagram=not by_hand)
        elif document.study.proposal is None:
            self.halt()

    def _begin(self, *, on_diagram: bool = True) -> None:
        if self._has_a_job:  # Its options follow each edit by themselves.
            self.halt()
            return
        self._drop_search()
        self._runner.abandon()
        self._wanted = self._document.scenario
        if on_diagram:
            self._document.await_proposal("Searching…" if self._runner.ready else "Preparing the search…")
        if self._keeps_up or self._document.on_trial:
            self._start()
        else:
            self._resting.start()
        self.changed.emit()

    def _start(self) -> None:
        scenario, study, answered = self._wanted, self._document.study, self._answered
        if scenario is None or not self._runner.ready:
            return
        start = study.proposal.open if study.proposal else None
        search, options = object(), self._runner.options
        self._search = search

        def work(stop: threading.Event, _: Callable[[float], None]) -> Solution:
            def give(result: FlowResult) -> None:
                if not stop.is_set():
                    answered.emit(search, result)

            return live.follow(scenario, options, start, give, stop)

        self._task.start(work)

    def _drop_search(self) -> None:
        self._wanted = self._search = None
        self._resting.stop()
        self._task.cancel()

    def _take_answer(self, search: object, result: FlowResult) -> None:
        if search is self._search:
            self._offer(result, None)

    def _finish(self, solution: Solution) -> None:
        self._drop_search()
        self._offer(solution.after, solution)
        self.changed.emit()

    def _offer(self, result: FlowResult, solution: Solution | None) -> None:
        self._document.offer_proposal(result, solution, _ANIMATE_MS)
        proposal = self._document.study.proposal
        if proposal in self._unfinished:
            self._unfinished.remove(proposal)
        if solution is None:
            self._unfinished.append(proposal)
        if self._held and self._document.on_trial:
            position = -1 if self._held[1] is None else self._held[1]
            unit = result.generators[position]
            outcome = f"It gives {text.kw(unit.output_kw)}. Losses {text.kw(result.loss_kw)}."
            if unit.unit.bus == self._held[0]:
                self._hint(
                    outcome if result.feasible else "Nothing within limits was found.", ok=result.feasible
                )

    def _give_up(self) -> None:
        """While a unit is held the picture keeps still, for the next bus may do."""
        self._drop_search()
        if not self._document.on_trial:
            self._document.stop_awaiting()
        self.changed.emit()

    def _fail(self, error: GridreconfError) -> None:
        document = self._document
        if document.on_trial:
            document.await_proposal(str(error))
            if self._held and any(unit.bus == self._held[0] for unit in document.scenario.generators):
                self._hint(refusal(error), ok=False)
        elif isinstance(error, IslandError):
            self._units.offer_connected(str(error), document.scenario.generators[error.unit])
        else:
            document.refused.emit(str(error))

    def _hint(self, words: str, *, ok: bool) -> None:
        if self._held:
            self._view.set_drag_preview(self._held[0], words, ok)
