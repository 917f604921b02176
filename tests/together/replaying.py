"""Carrying out an order device by device, as a control room would, and checking each step."""

import copy
import re

import numpy as np

from tests.together.flows import Case
from tests.together.plant import Standing
from tests.together.wiring import Device, ends

# In the units of `Flows.excess`. A unit's setpoint is read from its sentence, to 0.1 kW.
TOLERANCE = 2e-4
SETPOINT = re.compile(r"(\S+) kW and (\S+) kvar")
OF_A_DEVICE = re.compile("would (close on|interrupt)|current (on closing|interrupted)|loop current")
OF_NO_LIMIT = re.compile(f"{OF_A_DEVICE.pattern}|cannot synchronise|across the switch")


def _number(words):
    return float(words.replace(",", "").replace("−", "-"))


class Replay(Standing):
    """The devices that stand open, the island units that run, and the buses whose generation has tripped."""

    def __init__(self, limits, period):
        self.limits, self.flows, self.wiring, self.period = limits, limits.flows, limits.flows.wiring, period
        self.open_devices = self.wiring.standing_open(self.wiring.scenario.open)
        self.running, self.setpoints, self.tripped = limits.running, {}, frozenset()
        self.may_drop = frozenset()

    def copy(self):
        return copy.copy(self)

    def flow(self, tripped=frozenset()):
        """At the stated load, with no unit curtailed."""
        case = Case(self.period, tripped=tripped)
        solve = self.flows.solver(self.opened, self.running, case, self.setpoints)
        return solve(self.flows.connected_kw(case))

    def curtails(self, tripped=frozenset()):
        """Whether a unit may be cut back, so that `flow` is not the flow that there is."""
        if not self.flows.curtailable(Case(self.period, tripped=tripped)):
            return False
        return np.nanmax(self.flows.excess(self.flow(tripped), self.period)) > -TOLERANCE

    def devices(self, step):
        named = [Device(each.branch, each.bus, each.device) for each in step.switches]
        assert named and all(each.branch == step.branch for each in named), "names no device of its branch"
        assert all(each in self.wiring.gear for each in named), "names a device that is not there"
        assert len(set(named)) == len(named), "names a device twice"
        return named

    def trip(self, devices_and_units):
        self.open_devices |= {each for each in devices_and_units if isinstance(each, Device)}
        self.running -= devices_and_units
        self.tripped = frozenset(self.wiring.buses) - self.live

    def isolate(self, step, tripped):
        """Each device is one that tripped and is kept open, or else is closed and carries nothing."""
        named = self.devices(step)
        assert self.open_devices.intersection(named) <= tripped, "opens a device that stands open"
        moved = [each for each in named if each not in self.open_devices]
        assert not (moved and step.branch in self.live_lines), "isolates a live line"
        self.open_devices |= set(named)

    def operate(self, step, plan):
        """Any step but a trip or an isolation. Nobody may lose supply, and what is unsafe must be flagged."""
        before = self.copy()
        if step.branch is None:
            self._work_unit(step)
        else:
            self._work_switches(step)
            self._check_synchronising(step, before, plan)
            self._check_duty(step, before, plan.limits)
        assert self.live >= before.live - self.may_drop, "drops a bus"
        self.check_limits(step)

    def _work_unit(self, step):
        starts = step.action in ("start_unit", "reclose")
        assert (step.unit in self.running) != starts, "the unit is in that state already"
        joins_a_live_bus = starts and step.bus in self.live
        assert step.synchronise == joins_a_live_bus, "is wrong on whether the unit must synchronise"
        if step.action == "stop_unit":
            self.running -= {step.unit}
            return
        self.running |= {step.unit}
        if joins_a_live_bus or not starts:
            kva = complex(*map(_number, SETPOINT.search(step.sentence).groups()))
            # No sentence says what is left to a smaller unit whose island this one joins.
            others = self._reported_outputs(step) if starts else {}
            self.setpoints = self.setpoints | others | {step.unit: kva}

    def _reported_outputs(self, step):
        units = step.result().generators
        return {at: complex(units[at].output_kw, units[at].output_kvar) for at in self.running}

    def _work_switches(self, step):
        named = self.devices(step)
        if step.action == "open":
            assert step.branch not in self.opened, "opens a branch that stands open"
            self.open_devices |= set(named)
            return
        assert self.open_devices.issuperset(named), "closes a device that is closed"
        self.setpoints = self.setpoints | self._island_outputs(step)
        self.open_devices -= set(named)
        assert step.branch not in self.opened, "leaves a device of the branch open"

    def _island_outputs(self, step):
        """A unit whose island is joined to a stronger source goes on giving what it gave.

        Where that depends on how far another unit was cut back, it is taken from the product.
        """
        if self.running and self.curtails():
            return self._reported_outputs(step)
        return self.flow().island_kva if self.running else {}

    def _check_synchronising(self, step, before, plan):
        parts = self.wiring.parts(before.opened)
        one, other = (parts[bus] for bus in ends(self.wiring.branches[step.branch]))
        both_live = one | other <= before.live
        an_island = self.wiring.sources.isdisjoint(one) or self.wiring.sources.isdisjoint(other)
        must = step.action != "open" and one is not other and both_live and an_island
        assert step.synchronise == must == ("Synchronise" in step.sentence), "is wrong on synchronising"
        able = self.wiring.gear[self.devices(step)[-1]].synchronises
        flagged = any("cannot synchronise" in flag for flag in step.flags)
        assert flagged == (must and able is False), "is wrong on whether its device can synchronise"
        if must and able is None:
            number = next(at for at, each in enumerate(plan.steps, 1) if each is step)
            assert re.search(rf"in step {number}\b", plan.preface), "is not listed at the top of the order"

    def _check_duty(self, step, before, thresholds):
        """The first device to open breaks the current, and the last to close makes it."""
        closed, at = (before, 0) if step.action == "open" else (self, -1)
        rating_a = self.wiring.gear[self.devices(step)[at]].breaks_a
        rating_a = thresholds.breaking_current_a if rating_a is None else rating_a
        column = self.flows.column[step.branch]
        known = [tripped for tripped in {frozenset(), self.tripped} if not closed.curtails(tripped)]
        amps = max((closed.flow(tripped).current_a[column] for tripped in known), default=0.0)
        if amps > rating_a + 0.1:
            assert any(map(OF_A_DEVICE.search, step.flags)), f"{amps:.1f} A is not flagged"

    def check_limits(self, step):
        cases = [
            Case(self.period, scale, tripped)
            for scale in self.limits.scales
            for tripped in {frozenset(), self.tripped}
        ]
        if all(map(OF_NO_LIMIT.search, step.flags)):
            for case in cases:
                beyond = self.limits.beyond(self.opened, self.running, case, self.setpoints)
                assert beyond < TOLERANCE, f"passes a limit by {beyond:.5f} in {case}, with no flag"
        if not self.curtails():
            lowest_pu = np.nanmin(self.flow().voltage_pu)
            assert abs(step.min_voltage_pu - lowest_pu) < 2e-5, f"the lowest voltage is {lowest_pu}"
