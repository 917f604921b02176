"""The results of the public API: the engine's own, with their words and switching orders to hand."""

from dataclasses import fields
from functools import cached_property
from typing import Any, TypeVar

from gridreconf.days import Change, Day
from gridreconf.model import SwitchingLimits
from gridreconf.reporting.day.notes import change_plan, day_notes, day_plans, premises
from gridreconf.reporting.day.wording import change_sentence
from gridreconf.reporting.notes import FLAGS, solution_notes
from gridreconf.reporting.order import DEFAULT_LIMITS, Plan, plan_for, way_back
from gridreconf.reporting.restoration.as_json import of_option
from gridreconf.reporting.restoration.reasons import worded_areas
from gridreconf.reporting.restoration.wording import end_state
from gridreconf.restoration.result import Restoration, RestorationOption
from gridreconf.search import Solution

Worded = TypeVar("Worded")


def worded(kind: type[Worded], result: Any, **changes: Any) -> Worded:
    """The result as that subclass of its own."""
    return kind(**{each.name: getattr(result, each.name) for each in fields(result)} | changes)


class WordedSolution(Solution):
    notes = property(lambda self: tuple(solution_notes(self, FLAGS)))


class WordedOption(RestorationOption):
    dead = property(worded_areas)
    switching = property(lambda self: end_state(self._isolated.scenario, self))
    as_json = of_option


class WordedRestoration(Restoration):
    @classmethod
    def of(cls, found: Restoration) -> "WordedRestoration":
        options = tuple(worded(WordedOption, each) for each in found.options)
        return worded(cls, found, options=options, stages=tuple(map(cls.of, found.stages)))

    def plan(
        self,
        option: RestorationOption | None = None,
        limits: SwitchingLimits = DEFAULT_LIMITS,
        **controls: Any,
    ) -> Plan:
        """The checked order for an option, by default the best. It begins with the trip and the isolation."""
        return plan_for(self.proposal(option), limits, **controls)

    def way_back(
        self,
        option: RestorationOption | None = None,
        limits: SwitchingLimits = DEFAULT_LIMITS,
        **controls: Any,
    ) -> Plan:
        """The checked order from an option back to the state before the faults, once the repair is done."""
        return way_back(self.at_the_end(option), limits, **controls)


class WordedChange(Change):
    sentence = property(change_sentence)
    plan = change_plan


class WordedDay(Day):
    premises = property(lambda self: tuple(premises(self)))
    plans = day_plans
    notes = property(lambda self: day_notes(self, FLAGS))

    @cached_property
    def changes(self) -> tuple[WordedChange, ...]:
        return tuple(worded(WordedChange, each) for each in super().changes)
