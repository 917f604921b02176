"""A switching order as its readers see it."""

from dataclasses import dataclass, field, fields
from typing import Any

from gridreconf.model import Scenario, SwitchingLimits, text
from gridreconf.model.switchgear import Switch
from gridreconf.powerflow import FlowResult
from gridreconf.reporting.limits import caveats, limits_checked
from gridreconf.switching.states import Action, State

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
    `switches` are the devices that it works, in turn. The `effect` is the sentence's last clause.

    After a fault, the steps that trip, isolate and reclose are marked as `isolates`, and are no operations.
    What a 'trip' opens, an 'open' keeps open or a 'reclose' closes again. So 'open' and 'close' alone lead
    to the target too.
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
    switches: tuple[Switch, ...] = ()
    made_current_a: float | None = None
    effect: str = field(default="", repr=False, compare=False)

    @property
    def bus(self) -> str | None:
        """The unit's bus."""
        return None if self.unit is None else self._basis.generators[self.unit].bus

    @property
    def tag(self) -> str:
        """A word to set beside its branch on a diagram."""
        return "Tripped" if self.action == "trip" else self.action.capitalize()

    def result(self) -> FlowResult:
        """The state after the step. It is solved anew, so that a long order stays small."""
        return self._state.flow(self._basis)

    def as_json(self) -> dict[str, Any]:
        """Every figure, with `branch` for a switch, or `unit` and `bus` for a unit."""
        entries = {each.name: getattr(self, each.name) for each in fields(self) if each.repr}
        entries["flags"] = list(self.flags)
        entries["switches"] = [each._asdict() for each in self.switches]
        if self.branch is None:
            del entries["branch"]
            return entries | {"bus": self.bus}
        del entries["unit"]
        return entries


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The steps from `scenario`'s present state to `target_open`, and `notes` on the whole.

    It `tolerates` limits that were broken before its `job`, a fault or work: a step is flagged only if it
    makes one worse. The `preface` is to be read before the first step, and `notes` begin with it. A way back
    is `after_job` if it waits for a repair or for the end of work. `target` is the scenario at the end.
    """

    scenario: Scenario
    target_open: frozenset[str]
    limits: SwitchingLimits
    steps: tuple[Step, ...]
    notes: tuple[str, ...]
    target: Scenario
    tolerates: bool = False
    preface: str = ""
    job: str = "fault"
    after_job: bool = False

    @property
    def afterword(self) -> tuple[str, ...]:
        """The notes that are not the preface."""
        return tuple(note for note in self.notes if note != self.preface)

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
        clearing = [step.action for step in self.steps if step.isolates]
        extent = text.counted(self.operations, "switch operation")
        if others := len(self.steps) - self.operations - len(clearing):
            extent += f" and {text.counted(others, 'generator step')}"
        if clearing and self.job == "work":
            isolating = f"{text.counted(len(clearing), 'step')} to isolate"
            extent = (
                f"{extent} to move load, and {isolating}" if len(clearing) < len(self.steps) else isolating
            )
        elif clearing:
            reclosing = f", {clearing.count('reclose')} to reclose" if "reclose" in clearing else ""
            isolating = f"{text.counted(clearing.count('open'), 'step')} to isolate{reclosing}"
            extent = f"{isolating}, then {extent}" if len(clearing) < len(self.steps) else isolating
        within = f"all within {limits_checked(self.scenario) if caveats(self.scenario) else 'limits'}"
        sound = f"no limit is worse than before the {self.job}" if self.tolerates else within
        verdict = f"{text.counted(self.flagged, 'step')} flagged" if self.flagged else sound
        return f"{extent}; {verdict}."

    def __repr__(self) -> str:
        return f"<Plan: {self.summary}>"
