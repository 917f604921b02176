"""A switching order as its readers see it."""

from dataclasses import dataclass, field, fields
from typing import Any

from gridreconf.model import Scenario, SwitchingLimits, text
from gridreconf.powerflow import FlowResult
from gridreconf.studies.plan.states import Action, State

DISCLAIMER = (
    "Protection and fault duty are not checked. This is a study tool: it operates no equipment, "
    "and each step needs your own switching procedure's approval."
)


@dataclass(frozen=True, slots=True)
class Step:
    """One operation on a `branch`, or on the island `unit` at that position among the generators.

    The differences are those across the switch before it closes; where it must `synchronise`
    there is no angle. The lowest voltage and worst loading (a share of the rating) are those after
    the step. None is a figure that does not apply. `flags` name each limit or threshold passed.
    A step that `isolates` a fault has the figures of the state in which the whole isolation is done.
    """

    action: Action
    branch: str | None
    unit: int | None
    sentence: str
    voltage_difference_pu: float | None
    angle_difference_deg: float | None
    loop_current_a: float | None
    broken_current_a: float | None
    synchronise: bool
    min_voltage_pu: float | None
    worst_loading: float | None
    flags: tuple[str, ...]
    _basis: Scenario = field(repr=False, compare=False)
    _state: State = field(repr=False)
    isolates: bool = False

    @property
    def bus(self) -> str | None:
        """The unit's bus."""
        return None if self.unit is None else self._basis.generators[self.unit].bus

    def result(self) -> FlowResult:
        """The state after the step. It is solved anew, so that a long order stays small."""
        return self._state.flow(self._basis)

    def as_json(self) -> dict[str, Any]:
        """Every figure, with `branch` for a switch, or `unit` and `bus` for a unit."""
        entries = {each.name: getattr(self, each.name) for each in fields(self) if each.repr}
        entries["flags"] = list(self.flags)
        if self.branch is None:
            del entries["branch"]
            return entries | {"bus": self.bus}
        del entries["unit"]
        return entries


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The steps from `scenario`'s present state to `target_open`, and `notes` on the whole.

    It `tolerates` limits that were broken before a fault: a step is flagged only if it makes one worse.
    """

    scenario: Scenario
    target_open: frozenset[str]
    limits: SwitchingLimits
    steps: tuple[Step, ...]
    notes: tuple[str, ...]
    tolerates: bool = False

    @property
    def operations(self) -> int:
        """The steps that operate a switch, counted from the isolated state."""
        return sum(step.branch is not None and not step.isolates for step in self.steps)

    @property
    def flagged(self) -> int:
        return sum(bool(step.flags) for step in self.steps)

    @property
    def summary(self) -> str:
        if not self.steps:
            return "No switch has to be operated."
        isolating = sum(step.isolates for step in self.steps)
        extent = text.counted(self.operations, "switch operation")
        if others := len(self.steps) - self.operations - isolating:
            extent += f" and {text.counted(others, 'unit step')}"
        if isolating:
            extent = f"{text.counted(isolating, 'step')} to isolate, then {extent}"
        sound = "no limit is worse than before the fault" if self.tolerates else "all within limits"
        verdict = f"{text.counted(self.flagged, 'step')} flagged" if self.flagged else sound
        return f"{extent}; {verdict}."

    def __repr__(self) -> str:
        return f"<Plan: {self.summary}>"
