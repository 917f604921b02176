"""Everything that a restoration promises, checked for one draw."""

import contextlib
from collections import Counter

import pytest

import gridreconf
from tests.together import enumerating
from tests.together.drawing import PERIOD_HOURS, TIMES
from tests.together.flows import Case, Flows, Limits
from tests.together.replaying import Replay
from tests.together.wiring import Device, Wiring, ends


@contextlib.contextmanager
def at_step(plan, step):
    """Show the order with any failure."""
    try:
        yield
    except AssertionError as error:
        lines = (f"{'>' if each is step else ' '} {each.sentence} {each.flags}" for each in plan.steps)
        error.add_note("\n".join(lines))
        raise


class Faulted:
    """A draw, with what trips. `seen` counts what the checks met, to show that they met something."""

    def __init__(self, drawn):
        self.scenario, self.faults, self.periods = drawn
        self.wiring = Wiring(self.scenario)
        self.flows = Flows(self.wiring)
        self.limits = Limits(self.flows, self.periods[0])
        self.before = Replay(self.limits, self.periods[0])
        self.trips = self.wiring.tripped(self.faults, self.before.open_devices, self.before.running)
        self.tripped_devices = frozenset(each for each in self.trips if isinstance(each, Device))
        self.seen = Counter()

    def section(self, remote_only):
        return self.wiring.section(self.faults, self.before.open_devices | self.tripped_devices, remote_only)

    def waiting(self, remote_only):
        """The branches whose tripped device nobody is there to close."""
        return {
            each.branch for each in self.tripped_devices if remote_only and not self.wiring.gear[each].remote
        }

    def start(self, remote_only, earlier=None):
        """The isolated state, reached from the fault or from the end of an `earlier` stage."""
        wiring, section, state = self.wiring, self.section(remote_only), earlier or self.before
        held = section.held | self.waiting(remote_only)
        opened = state.opened | held
        able = {
            at for at in self.flows.with_power(self.periods[0]) if wiring.units[at].bus not in section.buses
        }
        running = state.running & able
        switches = {key for key, each in wiring.branches.items() if each.switchable} - wiring.fixed(
            remote_only
        )
        if earlier:  # A breaker or a fuse that the first stage left open can be closed, whatever its line.
            switches |= earlier.opened - self.scenario.open
        dead = frozenset(wiring.buses) - wiring.supplied(opened, running)
        tripped = {dead, dead.union(*self.start(remote_only).tripped)} if earlier else {dead}
        return enumerating.Start(
            opened, running, frozenset(switches - held), frozenset(able - running), tripped
        )

    def state_of(self, option):
        units = option.after.generators
        return option.open, frozenset(at for at, each in enumerate(units) if each.state == "islanded")

    def inside(self, section):
        """The branches within a section, which carry nothing whether they are open or not."""
        buses = section.buses
        return {key for key, each in self.wiring.branches.items() if buses.issuperset(ends(each))}

    def check_options(self, found, start, section):
        isolation = found.isolated.scenario.isolation
        assert isolation.buses == section.buses, f"the section is {set(section.buses)}"
        inside, period = self.inside(section), self.periods[0]
        assert found.isolated.open | inside == start.opened, f"isolated, the open are {set(start.opened)}"
        healthy = self.wiring.supplied(start.opened, start.running)
        assert found.lost_kw == pytest.approx(self.flows.unserved_kw(healthy, period)[1]), "the load lost"
        expected = enumerating.options(self.limits, start, self.periods)
        assert found.feasible == bool(expected), f"feasible: {found.feasible}, but the options are {expected}"
        self.seen["infeasible" if not expected else f"{min(expected[-1].operations, 3)} operations"] += 1
        if not expected:
            assert not found.proven, "an answer that breaks a limit is called proven"
            return
        given = [(each.operations, each.unserved.critical_kw, each.unserved_kw) for each in found.options]
        right = [pytest.approx((each.operations, *each.unserved_kw)) for each in expected]
        assert given == right, f"the options are {expected}, not {given}; proven: {found.proven}"
        assert found.proven and all(each.fewest for each in found.options), "so small a case is not proven"
        for option, best in zip(found.options, expected, strict=True):
            opened, running = self.state_of(option)
            assert (opened | inside, running) in best.states, f"{option.switching} is none of {best}"
            if not self.flows.curtailable(Case(period)):
                least = min(self.objective(*each) for each in best.states)
                assert self.objective(opened, running) < least + 1e-3, (
                    f"{option.switching} is not the best of {best}"
                )

    def objective(self, opened, running):
        """Under equal weights, and less the available power, which is the same for every state."""
        case, live = Case(self.periods[0]), self.wiring.supplied(opened, running)
        outputs = self.flows.connected_kw(case)
        flow = self.flows.solver(opened, running, case)(outputs)
        used = sum(kw for at, kw in outputs.items() if self.wiring.units[at].bus in live)
        return flow.loss_kw - used - sum(each.real for each in flow.island_kva.values())

    def replay_order(self, plan, remote_only, earlier=None):
        """The state that the order leaves. The second stage goes on from the `earlier`."""
        state, steps = (earlier or self.before).copy(), list(plan.steps)
        trips = set()
        with at_step(plan, None):
            while steps and steps[0].action == "trip":
                step = steps.pop(0)
                trips.update([step.unit] if step.branch is None else state.devices(step))
            assert trips == (set() if earlier else self.trips), f"what trips is {set(self.trips)}"
        if earlier:
            state.tripped = frozenset().union(*self.start(remote_only, earlier).tripped)
        else:
            state.trip(trips)
        isolating = True
        for step in steps:
            with at_step(plan, step):
                if step.isolates and step.action == "open":
                    assert isolating, "isolates after supply has begun to come back"
                    state.isolate(step, self.tripped_devices)
                    state.check_limits(step)
                    moved = set(state.devices(step)) - self.tripped_devices
                    assert not remote_only or self._are_remote(moved), "isolates with a manual device"
                else:
                    isolating = False
                    self.carry_out(state, step, plan, remote_only)
        with at_step(plan, None):
            self._check_dead(state, remote_only)
        return state

    def _are_remote(self, devices):
        return all(self.wiring.gear[each].remote for each in devices)

    def _check_dead(self, state, remote_only):
        assert state.live.isdisjoint(self.section(remote_only).buses), "the section is live"
        assert state.live_lines.isdisjoint(self.faults), "the fault is live"

    def carry_out(self, state, step, plan, remote_only):
        """A step that follows the isolation."""
        assert step.action != "trip", "trips in the midst of the order"
        if step.action == "reclose":
            assert self.trips.issuperset(state.devices(step) if step.branch else [step.unit]), (
                "it never tripped"
            )
        elif step.branch:
            as_locked = (step.action == "open") == (step.branch in self.scenario.open)
            assert as_locked or step.branch not in self.scenario.locked, "works a locked switch"
            assert step.branch not in self.section(remote_only).held, "works a switch of the section"
        if remote_only and step.branch:
            assert self._are_remote(state.devices(step)), "works a manual device"
        state.operate(step, plan)
        self._check_dead(state, remote_only)
        self.seen[step.action] += 1
        self.seen["synchronise"] += step.synchronise and step.branch is not None
        self.seen["flagged"] += bool(step.flags)

    def check_order(self, found, option, remote_only, earlier=None):
        plan, inside = found.plan(option), self.inside(self.section(remote_only))
        state = self.replay_order(plan, remote_only, earlier)
        opened, running = self.state_of(option)
        by_branch = set((earlier or self.before).opened)
        with at_step(plan, None):
            assert (state.opened | inside, state.running) == (opened | inside, running), "ends elsewhere"
            assert plan.operations == option.operations, "has another number of operations"
            for step in plan.steps:
                if step.action == "open":
                    by_branch.add(step.branch)
                elif step.action == "close":
                    assert step.branch in by_branch, "'open' and 'close' alone close a closed branch"
                    by_branch.remove(step.branch)
            assert by_branch | inside == opened | inside, "'open' and 'close' alone end elsewhere"
        return state

    def check_way_back(self, plan, restored):
        """Load that was dead before the fault and has been picked up keeps its supply."""
        state, before = restored.copy(), self.before
        state.tripped = frozenset()
        for step in plan.steps:
            with at_step(plan, step):
                assert not step.isolates, "the way back isolates"
                state.operate(step, plan)
            self.seen["synchronise"] += step.synchronise and step.branch is not None
        with at_step(plan, None):
            assert state.live >= before.live, "the way back leaves a bus dead"
            if restored.live <= before.live:
                assert (state.opened, state.running) == (before.opened, before.running), "is not back"
            assert self.wiring.is_radial(state.opened, state.running), "the way back leaves a loop"

    def check_stage(self, found, remote_only, earlier=None):
        """Returns the state that the best option leaves."""
        self.check_options(found, self.start(remote_only, earlier), self.section(remote_only))
        for option in found.options:
            state = self.check_order(found, option, remote_only, earlier)
            self.check_way_back(found.way_back(option), state)
        return state


def check_restoration(drawn):
    faulted, (scenario, faults, periods) = Faulted(drawn), drawn
    held = {} if periods[0] is None else {"at": TIMES[periods[0]], "hours": PERIOD_HOURS * len(periods)}
    found = gridreconf.restore(scenario, faults, **held)
    faulted.check_stage(found, scenario.remote_only)
    needs_a_crew = not scenario.remote_only and any(
        faulted.wiring.branches[key].switchable for key in faulted.wiring.manual
    )
    assert found.stages or not needs_a_crew, "there are no stages"
    if found.stages:
        first, second = found.stages
        restored = faulted.check_stage(first, remote_only=True)
        assert faulted.check_stage(second, False, restored).live >= restored.live, "the crew drops a bus"
        faulted.seen["a crew adds"] += second.best.unserved_kw < first.best.unserved_kw
    return faulted.seen
