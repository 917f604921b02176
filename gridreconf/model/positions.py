"""Which end of each branch stands open, and from that what faults trip and what isolates them."""

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from gridreconf.model.checks import require_choice
from gridreconf.model.isolation import Isolation, any_device, isolate
from gridreconf.model.network import Branch, Network, OpensAt
from gridreconf.model.protection import Trip, trip
from gridreconf.model.switchgear import (
    Switch,
    ends_to_open,
    has_breaker,
    protection_at,
    switch_at,
    usual_open_ends,
)


@dataclass(frozen=True, slots=True)
class OpenEnd:
    """The end at which a branch is known to stand open: `by_breaker` if not by a switch of its own."""

    branch: str
    at: OpensAt
    by_breaker: bool = False

    def __post_init__(self) -> None:
        require_choice(f"Branch {self.branch}: the end that stands open", self.at, ("both", "from", "to"))


@dataclass(frozen=True, slots=True)
class Onset:
    """The switches that were open, and the units that were held off, when these faults struck.

    If it is `planned`, they are no faults but branches to be worked on: isolated alike, with nothing tripped.
    The work's order then `operated` some switches. Any other switching since is none of its own.
    """

    faults: frozenset[str]
    open: frozenset[str]
    units_off: frozenset[str] = frozenset()
    planned: bool = False
    operated: frozenset[str] = frozenset()


def job_start(onsets: Sequence[Onset]) -> int:
    """Where the present job begins: at the latest work, or else at the first fault since any work."""
    planned = [at for at, each in enumerate(onsets) if each.planned]
    return min(planned[-1] + 1, len(onsets) - 1) if planned else 0


def onsets_now(earlier: Sequence[Onset], now: Onset) -> tuple[Onset, ...]:
    """The onsets of all of `now`'s faults. Those that are cleared are forgotten, and the new strike now."""
    onsets = [dataclasses.replace(each, faults=each.faults & now.faults) for each in earlier]
    for at, (each, following) in enumerate(itertools.pairwise(onsets)):
        if each.planned and not each.faults and following.faults and not following.planned:
            # The fault struck during work that is now finished, so its way back is to before that work.
            onsets[at] = Onset(each.faults, each.open, each.units_off)
    first = job_start(onsets)  # It has the state to go back to, so it outlasts its own faults.
    onsets = [each for at, each in enumerate(onsets) if each.faults or (at == first and not each.planned)]
    new = now.faults.difference(*(each.faults for each in onsets))
    if new and onsets and onsets[-1] == dataclasses.replace(now, faults=onsets[-1].faults):
        new |= onsets.pop().faults
    if new:
        onsets.append(dataclasses.replace(now, faults=new))
    elif onsets and not onsets[-1].faults:
        onsets.pop()
    return tuple(onsets)


@dataclass(frozen=True, eq=False)
class Positions:
    """The part of a scenario that concerns its devices. `islands` are units' buses, the strongest first.

    They include those that have no power in this period of a day, so that a day has one isolation.
    """

    network: Network
    open: frozenset[str]
    open_ends: Mapping[str, OpensAt]
    outages: frozenset[str]
    fixed: frozenset[str]
    remote_only: bool
    onsets: tuple[Onset, ...]
    islands: tuple[str, ...]
    units_off: frozenset[str]

    @cached_property
    def faults(self) -> frozenset[str]:
        return frozenset[str]().union(*(each.faults for each in self.onsets))

    def _open_buses(self, branch: Branch) -> tuple[str, ...]:
        """The ends at which an open branch stands open, leaving any isolation aside."""
        return branch.buses_at(self.open_ends.get(branch.id) or usual_open_ends(branch))

    def ends_open(self, branch_id: str) -> OpensAt:
        """Where an open branch stands open, with any isolation done."""
        branch = self.network.branch(branch_id)
        points = [point.bus for point in self.isolation.points_on(branch_id)]
        if not self.onsets or branch_id in self.open_ends or branch_id in self.onsets[-1].open:
            return branch.ends_at([*self._open_buses(branch), *points])
        return branch.ends_at(points) if points else ends_to_open(branch)

    def stands_open(self, branch: Branch, bus: str) -> bool:
        """Whether that end is open now. An isolation that `open` does not list has yet to be made."""
        if branch.id in self.outages:
            return True
        if branch.id in self.open_ends or (self.onsets and branch.id in self.onsets[-1].open & self.open):
            return bus in self._open_buses(branch)
        return branch.id in self.open and bus in branch.buses_at(self.ends_open(branch.id))

    def stood_open(self, branch: Branch, bus: str) -> bool:
        """Whether that end was open before the latest faults, or is known to have been opened since."""
        was_open = branch.id in self.open_ends or branch.id in self.onsets[-1].open
        return was_open and bus in self._open_buses(branch)

    def _islands(self, units_off: frozenset[str]) -> list[str]:
        return [bus for bus in self.islands if bus not in units_off]

    @cached_property
    def trip(self) -> Trip:
        """What the faults trip, as the switches stand now. Those that are isolated trip nothing."""
        faults = frozenset[str]().union(*(each.faults for each in self.onsets if not each.planned))
        return trip(self.network, faults, self.stands_open, self._islands(self.units_off))

    def _tripped(self) -> list[Switch]:
        """The devices that opened when the faults struck, but for those that have been closed again."""

        def open_at_onset(opened: frozenset[str], branch: Branch, bus: str) -> bool:
            return branch.id in self.outages or (branch.id in opened and bus in self._open_buses(branch))

        devices = list[Switch]()
        for each in (each for each in self.onsets if not each.planned):
            islands = self._islands(each.units_off)
            opened = trip(self.network, each.faults, partial(open_at_onset, each.open), islands).switches
            known_open = partial(open_at_onset, self.open & each.open.union(self.open_ends))
            still_open = [one for one in opened if known_open(self.network.branch(one.branch), one.bus)]
            in_doubt = self.open_ends and len(still_open) < len(opened)
            isolated = in_doubt and not trip(self.network, each.faults, known_open, islands).switches
            devices += still_open if isolated else opened
        return devices

    @cached_property
    def isolation(self) -> Isolation:
        """The devices that isolate the faults, and the sections that stay dead.

        One that has tripped stays open too if its branch does, or if it is manual and no crew is there.
        """
        if not self.faults:
            return Isolation()
        network = self.network
        cut = {key for key in self.open & network.normally_open if not network.branch(key).switchable}
        # Finding what tripped takes a walk, so it is left out where it can make no difference.
        inoperable = any(key in self.fixed or not network.branch(key).switchable for key in network.protected)
        tripped = self._tripped() if inoperable else []
        found = isolate(network, self.faults, partial(self._parts_at, tripped), self.outages | cut)
        if not inoperable and any(map(self._is_protected, found.switches)):
            tripped = self._tripped()
        waiting = [each for each in tripped if self.remote_only and not each.remote]
        beside = [each for each in tripped if each.branch in found.switches]
        return dataclasses.replace(found, points=tuple(dict.fromkeys((*beside, *found.points, *waiting))))

    def _is_protected(self, branch_id: str) -> bool:
        branch = self.network.branch(branch_id)
        return any(protection_at(self.network, branch, bus) for bus in branch.buses_at("both"))

    def _parts_at(self, tripped: list[Switch], branch: Branch, bus: str) -> Switch | None:
        """A switch that must stay closed parts nothing. A lock gives way on a branch that has a breaker."""
        own, device = switch_at(branch, bus), any_device(self.network, branch, bus)
        was_open = branch.id in self.onsets[-1].open or branch.id in self.open_ends
        if was_open and branch.id not in self.faults and bus not in self._open_buses(branch):
            return None  # It is parted already, at its other end.
        has_tripped = [each.bus for each in tripped if each.branch == branch.id]
        breakers = [end for end in branch.buses_at("both") if has_breaker(self.network, branch, end)]
        left_open = not branch.switchable and branch.id in self.open_ends and bus in self._open_buses(branch)
        if bus in has_tripped or bus in breakers or left_open:
            return device or own
        if branch.id not in self.fixed:
            return device
        if breakers and not (self.remote_only and branch.id in self.network.manual):
            return device
        # Such a branch may be among the `open` only because its breaker is, unless its ends are known.
        in_doubt = (breakers or has_tripped) and branch.id not in self.open_ends
        opened = self.onsets[-1].open if in_doubt else self.open
        return device if branch.id in opened and bus in self._open_buses(branch) else None
