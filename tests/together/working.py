"""Everything that planned work promises, checked for one draw, whose faults stand for the work."""

import gridreconf
from gridreconf.model import InputError
from tests.together.checking import Faulted, at_step
from tests.together.drawing import PERIOD_HOURS, TIMES


class Worked(Faulted):
    """Nothing trips, so the only generation that is off is that which had no supply before."""

    def __init__(self, drawn):
        super().__init__(drawn)
        self.trips = self.tripped_devices = frozenset()

    def start(self, remote_only, earlier=None):
        dead = frozenset(self.wiring.buses) - self.before.live
        return super().start(remote_only)._replace(tripped={dead})

    def state_of(self, option):
        return option.after.open, super().state_of(option)[1]

    def check_order(self, found, option, remote_only, earlier=None):
        plan, state, section = found.plan(option), self.before.copy(), self.section(remote_only)
        opened, running = self.state_of(option)
        state.tripped = frozenset(self.wiring.buses) - state.live
        state.may_drop = frozenset(self.wiring.buses) - self.wiring.supplied(opened, running)
        for step in plan.steps:
            with at_step(plan, step):
                assert step.action not in ("trip", "reclose"), "something has tripped"
                known = "unless it is open" not in step.sentence  # The crew at the work makes sure of those.
                if known and step.branch:
                    assert step.branch not in self.scenario.locked, "works a locked switch"
                    assert not remote_only or self._are_remote(state.devices(step)), "is manual"
                if step.isolates and step.branch in state.opened:
                    assert not known or state.open_devices.isdisjoint(state.devices(step)), "it stands open"
                    state.open_devices |= set(state.devices(step))
                else:
                    state.operate(step, plan)
            self.seen[step.action] += 1
            self.seen["flagged"] += bool(step.flags)
        with at_step(plan, None):
            self._check_dead(state, remote_only)
            inside = self.inside(section) | self.faults
            assert (state.opened | inside, state.running) == (opened | inside, running), "ends elsewhere"
            assert plan.operations == option.operations, "has another number of operations"
            standing_open = {(each.branch, each.bus) for each in state.open_devices}
            assert standing_open >= {(each.branch, each.bus) for each in found.points}, "a point is closed"
        state.may_drop, state.period = frozenset(), self.periods[-1]
        state.running = self.flows.with_power(state.period, state.running)
        return state

    def check_way_back(self, plan, restored):
        """It is carried out in the last period, when a unit may have no power left."""
        at_the_start, self.before = self.before, self.before.copy()
        self.before.running = self.flows.with_power(restored.period, at_the_start.running)
        super().check_way_back(plan, restored)
        self.before = at_the_start


def check_work(drawn):
    worked, (scenario, work, periods) = Worked(drawn), drawn
    held = {} if periods[0] is None else {"at": TIMES[periods[0]], "hours": PERIOD_HOURS * len(periods)}
    try:
        found = gridreconf.isolate(scenario, work, **held)
    except InputError as error:
        held = worked.section(scenario.remote_only).held
        needs_a_crew = "without a crew" in str(error) and scenario.remote_only
        assert needs_a_crew or ("is locked" in str(error) and scenario.locked & held)
        return worked.seen
    assert not found.stages
    worked.check_stage(found, scenario.remote_only)
    return worked.seen
