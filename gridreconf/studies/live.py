"""A search that gives its answers as it goes, seldom enough and different enough to be watched."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace

from gridreconf.model import Scenario, SearchOptions
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.search import SearchEvent, Solution
from gridreconf.search.ranking import rank_key, weighted_unserved_kw
from gridreconf.studies import within

# The search falls steeply at first, and an answer from before this would be replaced at once.
_FIRST_ANSWER_AFTER_S = 0.02
# Time for the switches to finish moving, and for the eye to see that they have.
_NEXT_ANSWER_AFTER_S = 0.4
# Many configurations lie within this share of the best one's cost, and flitting among them tells nothing.
_CLEAR_GAIN = 0.005
_SAME_KW = 1e-6


def clearly_better(scenario: Scenario, new: FlowResult, old: FlowResult) -> bool:
    """Whether `new` ranks above `old`, and by enough to be worth moving switches on the screen."""
    rank = rank_key(scenario)
    if not rank(new) < rank(old):
        return False
    serves_more = weighted_unserved_kw(old) - weighted_unserved_kw(new) > _SAME_KW
    if serves_more or not (old.feasible and old.holds_margin):
        return True
    new_cost, old_cost = (
        each.objective + scenario.operation_cost * len(each.open ^ scenario.all_open) for each in (new, old)
    )
    if abs(old_cost - new_cost) <= _SAME_KW:  # As with no weight on losses, and every unit at full output.
        new_cost, old_cost = new.loss_kw, old.loss_kw
    return old_cost - new_cost > _CLEAR_GAIN * abs(old_cost)


class _Answers:
    """Watches a search. The `incumbent` is the first state within limits, until one is clearly better."""

    def __init__(
        self, scenario: Scenario, start: frozenset[str] | None, give: Callable[[FlowResult], None]
    ) -> None:
        self.incumbent: FlowResult | None = None
        self._scenario, self._start, self._give = scenario, start, give
        self._open = scenario.all_open
        self._candidate: frozenset[str] | None = None
        self._given: FlowResult | None = None
        self._due = time.monotonic() + _FIRST_ANSWER_AFTER_S

    def take_event(self, event: SearchEvent) -> None:
        self._open ^= event.closed | event.opened
        if event.feasible and event.kind != "end":
            self._candidate = self._open
            if self.incumbent is None and self._start is not None and self._open == self._start:
                self._weigh_candidate()  # The last answer still holds, so nothing need move.
                self._give_incumbent()

    def checkpoint(self) -> None:
        if time.monotonic() >= self._due:
            self._weigh_candidate()
            if self._give_incumbent():
                self._due = time.monotonic() + _NEXT_ANSWER_AFTER_S

    def weigh(self, result: FlowResult) -> None:
        if self.incumbent is None or clearly_better(self._scenario, result, self.incumbent):
            self.incumbent = result

    def _weigh_candidate(self) -> None:
        candidate, self._candidate, scenario = self._candidate, None, self._scenario
        if candidate is not None:
            switches = candidate - scenario.held_open | scenario.open & scenario.held_open
            if (result := power_flow(scenario.replace(open=switches))).feasible:
                self.weigh(result)

    def _give_incumbent(self) -> bool:
        if self.incumbent is None or self.incumbent is self._given:
            return False
        self._given = self.incumbent
        self._give(self.incumbent)
        return True


def follow(
    scenario: Scenario,
    options: SearchOptions,
    start: frozenset[str] | None,
    on_answer: Callable[[FlowResult], None],
    stop: threading.Event,
) -> Solution:
    """Search fast from the open switches `start`, and pass each answer within limits to `on_answer`.

    The solution is the last of those, unless the search ends clearly better. It has no events to replay.
    """
    answers = _Answers(scenario, None if start is None else start | scenario.held_open, on_answer)
    solution = within.solve(
        scenario,
        replace(options, method="fast"),
        start=start,
        on_event=answers.take_event,
        checkpoint=answers.checkpoint,
        stop=stop,
    )
    if not stop.is_set():
        answers.weigh(solution.after)
    return replace(solution, after=answers.incumbent or solution.after, events=(), live=True)
