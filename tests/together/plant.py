"""The devices and units of a network as they really stand, through one fault and order after another."""

from tests.together.wiring import Device, Wiring, ends


class Standing:
    """What follows from the `open_devices` and the `running` units of a `wiring`."""

    @property
    def opened(self):
        return frozenset(each.branch for each in self.open_devices)

    @property
    def live(self):
        return self.wiring.supplied(self.opened, self.running)

    @property
    def live_lines(self):
        return self.wiring.live_lines(self.open_devices, self.running)


class Plant(Standing):
    """It knows nothing of limits. `tripped` is what has tripped since the last order."""

    def __init__(self, scenario):
        self.wiring = Wiring(scenario)
        self.open_devices = self.wiring.standing_open(scenario.open)
        self.running = self.wiring.leaders(scenario.open)
        self.faults, self.tripped = frozenset(), frozenset()

    def strike(self, faults):
        self.tripped = self.wiring.tripped(faults, self.open_devices, self.running)
        self.faults |= faults
        self.open_devices |= {each for each in self.tripped if isinstance(each, Device)}
        self.running -= self.tripped

    def carry_out(self, plan):
        trips = {each for step in plan.steps if step.action == "trip" for each in _operands(step)}
        assert trips == self.tripped, f"what trips is {set(self.tripped)}"
        for step in plan.steps:
            live = self.live
            if step.action != "trip":
                (self._work_unit if step.branch is None else self._work_switches)(step)
            assert self.live >= live, f"A bus is dropped: {step.sentence}"
            assert self.live_lines.isdisjoint(self.faults), f"The fault is live: {step.sentence}"
        self.tripped = frozenset()

    def _work_unit(self, step):
        starts = step.action in ("start_unit", "reclose")
        assert (step.unit in self.running) != starts, step.sentence
        assert step.synchronise == (starts and step.bus in self.live), step.sentence
        self.running = (
            self.running - {step.unit} if step.action == "stop_unit" else self.running | {step.unit}
        )

    def _work_switches(self, step):
        named = _operands(step)
        assert named <= self.wiring.gear.keys(), step.sentence
        if step.action == "open":
            assert named & self.open_devices <= self.tripped, f"It is open: {step.sentence}"
            on_load = named - self.open_devices and step.branch in self.live_lines
            assert not (step.isolates and on_load), f"It is live: {step.sentence}"
            self.open_devices |= named
            return
        assert named <= self.open_devices, f"It is closed: {step.sentence}"
        parts, sources = self.wiring.parts(self.opened), self.wiring.sources
        one, other = (parts[bus] for bus in ends(self.wiring.branches[step.branch]))
        an_island = sources.isdisjoint(one) or sources.isdisjoint(other)
        assert step.synchronise == (one is not other and one | other <= self.live and an_island), (
            step.sentence
        )
        self.open_devices -= named
        assert step.branch not in self.opened, f"An end stays open: {step.sentence}"

    def check_agrees(self, flow):
        assert set(self.wiring.buses) - set(flow.topology.dead_buses) == self.live, "other buses have supply"
        running = {at for at, each in enumerate(flow.generators) if each.state == "islanded"}
        assert running == self.running, "other units run"


def _operands(step):
    return {Device(each.branch, each.bus, each.device) for each in step.switches} or {step.unit}
