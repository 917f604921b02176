"""Devices, supply, trips and sections, worked out from their definitions alone."""

from typing import NamedTuple

TRIPPING = ("breaker", "recloser", "fuse")


class Device(NamedTuple):
    branch: str
    bus: str
    kind: str


class Gear(NamedTuple):
    """What the data say of a device. `breaks_a` is None where the order's threshold stands in."""

    remote: bool = True
    breaks_a: float | None = None
    synchronises: bool | None = None


class Section(NamedTuple):
    """The `buses` that no switch parts from the faults, and the branches that are `held` out of use."""

    buses: frozenset[str]
    held: frozenset[str]


def ends(branch, which="both"):
    both = branch.from_bus, branch.to_bus
    return {"both": both, "from": both[:1], "to": both[1:]}[which]


class Wiring:
    """A scenario's network. Units are known by their place among its generators."""

    def __init__(self, scenario):
        self.scenario = scenario
        self.buses = {bus.id: bus for bus in scenario.network.buses}
        self.branches = {each.id: each for each in scenario.network.branches}
        self.sources = frozenset(bus.id for bus in self.buses.values() if bus.source_pu is not None)
        self.units = scenario.generators
        self.at_bus = {bus: [b for b in self.branches.values() if bus in ends(b)] for bus in self.buses}
        self.gear, self.at_end = {}, {}
        for branch in self.branches.values():
            for bus in ends(branch):
                found = dict(self._devices(branch, bus))
                self.gear |= found
                self.at_end[branch.id, bus] = list(found)
        self.manual = frozenset(device.branch for device, gear in self.gear.items() if not gear.remote)

    def _devices(self, branch, bus):
        """Those at one end, from the line towards the bus. Whatever leaves a substation has a breaker."""
        kind = (branch.to_device if bus == branch.to_bus else None) or branch.device
        fitted = bus in ends(branch, branch.switch_at) and (branch.switchable or kind in TRIPPING)
        if fitted:
            if bus in self.sources and kind == "switch" and branch.remote:
                kind = "breaker"
            off_load = branch.breaks_a is None and kind in ("disconnector", "fuse")
            gear = Gear(
                branch.remote and kind != "fuse", 0.0 if off_load else branch.breaks_a, branch.synchronises
            )
            yield Device(branch.id, bus, kind), gear
        if bus in self.sources and not (fitted and kind in TRIPPING):
            yield Device(branch.id, bus, "breaker"), Gear()

    def standing_open(self, opened):
        """The devices that stand open where these branches are given as open."""
        found = set()
        for branch in map(self.branches.get, opened):
            which = branch.switch_at if branch.opens_at == "both" else branch.opens_at
            found.update(self.at_end[branch.id, bus][0] for bus in ends(branch, which))
        return frozenset(found)

    def parts(self, opened):
        """For each bus, the set of those that closed branches join it to."""
        part = {bus: {bus} for bus in self.buses}
        for key, branch in self.branches.items():
            one, other = part[branch.from_bus], part[branch.to_bus]
            if key not in opened and one is not other:
                one |= other
                part.update(dict.fromkeys(other, one))
        return part

    def roots(self, running):
        return [*self.sources, *(self.units[at].bus for at in running)]

    def supplied(self, opened, running):
        part = self.parts(opened)
        return frozenset().union(*(part[bus] for bus in self.roots(running)))

    def is_radial(self, opened, running):
        """No loop, and no path from one source to another."""
        part, roots = self.parts(opened), self.roots(running)
        trees = len({id(each) for each in part.values()})
        apart = len({id(part[bus]) for bus in roots}) == len(roots)
        return apart and len(self.branches) - len(opened) == len(self.buses) - trees

    def leaders(self, opened, among=None):
        """The island units that are a source: the largest in each part with no substation."""
        among = (
            [at for at, unit in enumerate(self.units) if unit.mode == "island"] if among is None else among
        )
        found = set()
        for at in sorted(among, key=lambda at: -self.units[at].rating_kw):
            if self.units[at].bus not in self.supplied(opened, found):
                found.add(at)
        return frozenset(found)

    def live_lines(self, open_devices, running):
        """The branches that have voltage, which one closed end is enough for."""
        live = self.supplied({each.branch for each in open_devices}, running)
        return {
            key for (key, bus), there in self.at_end.items() if bus in live and open_devices.isdisjoint(there)
        }

    def tripped(self, faults, open_devices, running):
        """The nearest device that trips between each fault and its source; failing one, the island's unit."""
        found = set()
        roots = dict.fromkeys(self.sources) | {self.units[at].bus: at for at in running}

        def leave(branch, bus, passed):
            there = self.at_end[branch.id, bus]
            if not open_devices.isdisjoint(there):
                return
            passed = [*passed, *there]
            if bus in roots:
                found.add(next((each for each in passed if each.kind in TRIPPING), roots[bus]))
                return
            for onward in self.at_bus[bus]:
                near = self.at_end[onward.id, bus]
                if onward is not branch and open_devices.isdisjoint(near):
                    (far,) = set(ends(onward)) - {bus}
                    leave(onward, far, [*passed, *near[::-1]])

        for branch in map(self.branches.get, faults):
            for bus in ends(branch):
                leave(branch, bus, [])
        return frozenset(found)

    def fixed(self, remote_only):
        """The branches whose switches stay as they are."""
        return self.scenario.locked | (self.manual if remote_only else frozenset())

    def section(self, faults, open_devices, remote_only):
        """All that no switch parts from the faults, once the `open_devices` include those that tripped.

        A switch that must stay closed parts nothing, but a lock gives way on a line that leaves a substation.
        """

        def parted(branch, bus):
            there = self.at_end[branch.id, bus]
            if bus in self.sources or not open_devices.isdisjoint(there):
                return True
            needs_a_crew = remote_only and branch.id in self.manual
            locked = branch.id in self.scenario.locked and self.sources.isdisjoint(ends(branch))
            return branch.switchable and bool(there) and not needs_a_crew and not locked

        lines, buses = list(faults), set()
        for branch in map(self.branches.get, lines):
            for bus in ends(branch):
                if bus not in buses and not parted(branch, bus):
                    buses.add(bus)
                    lines += [each.id for each in self.at_bus[bus] if not parted(each, bus)]
        touching = {each.id for bus in buses for each in self.at_bus[bus]}
        return Section(frozenset(buses), frozenset(faults | touching))
