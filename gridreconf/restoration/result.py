"""A restoration, and its options."""

from dataclasses import dataclass, field
from functools import cached_property

from gridreconf.model import Proposal, Scenario, SearchOptions, text
from gridreconf.model.switchgear import Switch
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.kinds import Violation
from gridreconf.powerflow.supply import Loss, unserved
from gridreconf.restoration.reasons import DeadArea, dead_areas
from gridreconf.studies.conditions import Conditions
from gridreconf.switching.isolating import dead_until_reclosed, isolating_points


@dataclass(frozen=True, eq=False, repr=False)
class RestorationOption:
    """What a number of operations restores. It is `fewest` if no smaller number can restore as much.

    `violations` are the limits that it breaks, or breaks further than before the fault, in any load state.
    The `inherited` were broken before the fault, and still are, but no further.
    """

    operations: int
    after: FlowResult
    fewest: bool
    violations: tuple[Violation, ...]
    inherited: tuple[Violation, ...]
    _isolated: FlowResult = field(compare=False)
    _conditions: Conditions = field(compare=False)

    @property
    def open(self) -> frozenset[str]:
        """All that is open afterwards, the isolating switches too. A line under work is not itself open."""
        scenario = self.after.scenario
        if scenario.plans_work:
            return self.after.open - (
                scenario.job_isolation.section - scenario.open - scenario.isolation.switches
            )
        return self.after.open

    @property
    def to_close(self) -> frozenset[str]:
        return self._isolated.open - self.after.open

    @property
    def to_open(self) -> frozenset[str]:
        return self.after.open - self._isolated.open

    @property
    def to_start(self) -> frozenset[str]:
        """The buses of the island units that take up dead load."""
        return self._isolated.scenario.units_off - self.after.scenario.units_off

    @cached_property
    def unserved(self) -> Loss:
        """The buses, load, critical load and customers that stay without supply."""
        return unserved(self.after)

    @property
    def unserved_kw(self) -> float:
        """Negative loads count as 0."""
        return self.unserved.load_kw

    @property
    def restored_kw(self) -> float:
        return unserved(self._isolated).load_kw - self.unserved_kw

    @cached_property
    def dead_areas(self) -> tuple[DeadArea, ...]:
        """What stays dead, and why."""
        return dead_areas(self.after, self._conditions)

    @cached_property
    def premature(self) -> tuple[Violation, ...]:
        """The limits that it breaks only until the units behind the reclosed device are back too."""
        if self.after.scenario.plans_work:
            return ()
        interrupted = dead_until_reclosed(self._isolated)
        cases = self._conditions.tripping(self._isolated.scenario, interrupted).each
        return tuple(Conditions(cases[len(self._conditions.each) :]).broken_by(self.after))

    def is_state(self, scenario: Scenario) -> bool:
        """Whether the scenario has this option's switches open, and its units running."""
        state = self.after.scenario
        return (scenario.all_open, scenario.stopped_units) == (state.all_open, state.stopped_units)

    def proposal(self, basis: Scenario) -> Proposal:
        """The option as a proposal for the faulted scenario. Applying it opens the isolating switches too.

        For planned work, the basis is the scenario without that work.
        """
        state = self.after.scenario
        return Proposal(basis, state.open, SearchOptions(), state.units_off, state.work - basis.work)

    def __repr__(self) -> str:
        operations = text.counted(self.operations, "operation")
        return f"<RestorationOption: {operations}, {text.kw(self.unserved_kw)} unserved>"


@dataclass(frozen=True, eq=False, repr=False)
class Restoration:
    """The flows `before` the faults and once they are `isolated`, and the `options` from there.

    Each option takes more operations than the last, and restores more. It is `proven` if nothing within
    `max_operations` restores more than the last, which is the `best`. Critical load comes first.

    The options take it that any switch can be operated at once. Where some need a crew, there are also two
    `stages`: what the control room restores now, and what a crew adds from the best of that.
    """

    before: FlowResult
    isolated: FlowResult
    options: tuple[RestorationOption, ...]
    max_operations: int
    proven: bool
    search_seconds: float
    conditions: Conditions
    stages: tuple["Restoration", ...] = ()

    @property
    def best(self) -> RestorationOption:
        return self.options[-1]

    @property
    def feasible(self) -> bool:
        """Whether every limit holds, or is no worse than before the fault."""
        return not self.best.violations

    @property
    def settled(self) -> bool:
        """Whether more effort can change nothing."""
        return self.proven and self.best.fewest

    @property
    def planned(self) -> bool:
        """Whether it is for planned work, and not after a fault."""
        return self.isolated.scenario.plans_work

    @property
    def points(self) -> tuple[Switch, ...]:
        """The devices that part the section from the rest, those that stand open already too."""
        return self.isolated.scenario.job_isolation.points

    @property
    def isolate(self) -> tuple[str, ...]:
        """The closed switches and breakers that have to open, in order."""
        return tuple(isolating_points(self.isolated.scenario, self.before))

    @cached_property
    def lost(self) -> Loss:
        """What is dead once the faults are isolated."""
        return unserved(self.isolated)

    @property
    def lost_kw(self) -> float:
        return self.lost.load_kw

    @property
    def lost_buses(self) -> int:
        return self.lost.buses

    def proposal(self, option: RestorationOption | None = None) -> Proposal:
        """An option, by default the best, as a proposal for the faulted scenario."""
        return (option or self.best).proposal((self.before if self.planned else self.isolated).scenario)

    def at_the_end(self, option: RestorationOption | None = None) -> Proposal:
        """The same when the way back begins. For work that holds for some hours, that is in the last."""
        last = self.conditions.each[-1].case.later
        if last is None or not self.planned:
            return self.proposal(option)
        return (option or self.best).proposal(last.replace(units_off=self._idle_units))

    @property
    def _idle_units(self) -> frozenset[str]:
        """The buses whose island units did not run at the start. They do not start by themselves later."""
        units = self.before.generators
        running = {each.unit.bus for each in units if each.state == "islanded"}
        return frozenset(each.unit.bus for each in units if each.unit.mode == "island") - running

    def __repr__(self) -> str:
        return f"<Restoration: {text.kw(self.lost_kw)} lost, {self.best!r}>"
