"""Driving the search: every small number of operations in full, and then outward from the best states."""

import functools
import math
import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridreconf.model import Branch, Bus, Network, Scenario
from gridreconf.model.options import Effort
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.evaluator import EXACT, Evaluator, LoadedGrid, Precision, Tolerance
from gridreconf.powerflow.grid import branch_mask
from gridreconf.powerflow.kernels.records import ISLAND, SUBSTATION
from gridreconf.powerflow.result import Flags
from gridreconf.powerflow.topology import DisjointSets
from gridreconf.powerflow.typed_records import new_records
from gridreconf.restoration.kernels import cache, records
from gridreconf.restoration.kernels.branching import explore
from gridreconf.restoration.kernels.records import SAME_LOAD, SearchTree
from gridreconf.search.problem import operable
from gridreconf.studies.conditions import Conditions

# The work of the first round, in visits to a bus. It does not depend on the clock, so an answer can
# be repeated. A larger network has longer feeders and more ties, and gets more, by the root of its size.
_BUDGET_PER_ROOT_BUS = 700_000
_BUDGETED_BUSES = (100, 4000)  # Beyond these sizes, networks have more feeders, and not longer ones.
# The work in all, while the answer is not proven. The normal effort's takes about 3 s.
_EFFORT_VISITS: dict[Effort, float] = {"quick": 0.0, "normal": 2.5e8, "thorough": 2.5e9}
_ROUND_GROWTH = 4  # A round starts its deepest search anew, so each must be much longer than the last.
_VISITS_BETWEEN_STOPS = 4_000_000  # some 30 ms
# Critical loads that differ by this much (10 W) outweigh all other dead load.
_CRITICAL_STEP = 1e-5
# The share of a round that may go on trying every state. What is left goes on the neighbours of the best.
_EXHAUSTIVE_SHARE = 0.6
# A further share, for the moves that can only help where there is generation, and that a proof then needs.
_PROOF_SHARE = 0.3
# A further share, where the cap on operations is so low that trying every state has come as far as that.
_LAST_DEPTH_SHARE = 1.0
_MOST_DEPTH = 12  # No budget reaches further, unless the choices are very few.
_MOST_OPERATIONS = 100  # A state is kept for each number, and no control room would make so many.
_VERDICTS = 32_749  # solved groups that are remembered; a prime
_PRECISION = Precision(1e-8, 100)
_TIE_BREAK = 1e-6  # stands in for a weight of 0


class Findings(NamedTuple):
    """A state for each number of operations that restores more than fewer do.

    Every state within `proven` operations has been ruled out or in. It is `complete` if the last state
    restores all that ties and units can reach.
    """

    states: dict[int, Scenario]
    proven: int
    complete: bool


def prepare_kernels() -> None:
    """Load the kernels, or compile them on first use."""

    def exercise() -> None:
        buses = (Bus("1", 1.0, source_pu=1.0), Bus("2", 1.0, 1.0))
        scenario = Scenario(Network(buses, (Branch("1", "1", "2", 1.0, 1.0, closed=False),)))
        Explorer(power_flow(scenario), Conditions.strict(scenario), 1).run("quick")

    cache.prepare(exercise)


@functools.lru_cache(maxsize=2)
def _hash_keys(count: int) -> NDArray[np.int64]:
    return np.random.default_rng(0).integers(1, 2**63 - 1, count)


def _loaded(isolated: Scenario, conditions: Conditions) -> LoadedGrid:
    """The search's own grid, in which every island unit outside the faulted section can be a source."""
    cases = [each.case for each in conditions.each]
    tolerances = [
        Tolerance(each.tolerated.violations.values(), each.intermittent) for each in conditions.each
    ]
    return LoadedGrid.of(isolated.replace(units_off=frozenset()), cases, tolerances).all_or_nothing()


class Explorer:
    """One search, from the flow of the isolated state."""

    def __init__(
        self, isolated: FlowResult, conditions: Conditions, cap: int, stop: threading.Event | None = None
    ) -> None:
        self._scenario, self._stop, self._cap = isolated.scenario, stop, min(cap, _MOST_OPERATIONS)
        loaded = _loaded(isolated.scenario, conditions)
        self._grid = loaded.grid
        topology, units = isolated.topology, self._grid.buses["role"] == ISLAND
        running = units & (topology.source == np.arange(len(units)))
        closed = np.concatenate((topology.closed, running))
        switches = operable(self._scenario) | branch_mask(self._scenario.network, self._scenario.reclosable)
        free = np.concatenate((switches, units & ~running))
        self._priority = self._priorities(~topology.energised)
        self._unreachable = self._hold_unreachable(isolated, closed, free)
        loops = sum(len(each.topology.loops) for each in (isolated, *conditions.earlier[:1]))
        # A unit that holds a voltage turns a small error in that into a larger one in its current.
        precision = EXACT if len(self._grid.regulators) else _PRECISION
        self._grid, self._work, self._cases = Evaluator(loaded, closed, loops, precision).arrays
        self._tree = self._new_tree(closed, free, topology.energised.copy())
        self._passive = not loops and self._only_consumes(loaded)
        progress = self._tree.progress
        # A loop or an idle unit lets one opening unload a feeder and drop nobody.
        progress["transfer_operations"] = 1 if loops or (units & ~running).any() else 2
        progress["loss_weight"] = self._scenario.loss_weight or _TIE_BREAK
        progress["dg_weight"] = self._scenario.dg_weight or _TIE_BREAK
        self._round_budget = _BUDGET_PER_ROOT_BUS * math.sqrt(np.clip(len(units), *_BUDGETED_BUSES))
        self._budget = self._spent = 0.0

    def _priorities(self, dead: Flags) -> NDArray[np.float64]:
        """Each bus's load. A critical one counts for so much that it outweighs all the others."""
        load: NDArray[np.float64] = np.maximum(self._grid.buses["load"], 0.0)
        buses = self._scenario.network.buses
        critical = [at for at in np.flatnonzero(dead).tolist() if buses[at].critical]
        load[critical] *= 1 + load[dead].sum() / _CRITICAL_STEP
        return load

    def _hold_unreachable(self, isolated: FlowResult, closed: Flags, free: Flags) -> float:
        """Hold the switches of the dead areas that no tie and no unit can reach, and give their load."""
        buses, lines, dead = self._grid.buses, self._grid.branches, ~isolated.topology.energised
        starts, ends, supply = lines["from_bus"], lines["to_bus"], len(buses)
        areas = np.where(dead, np.arange(supply), supply)
        usable = np.flatnonzero((closed | free)[: len(lines)] & (dead[starts] | dead[ends]))
        sets = DisjointSets(supply + 1)
        for one, other in zip(areas[starts[usable]].tolist(), areas[ends[usable]].tolist(), strict=True):
            sets.join(one, other)
        for unit in np.flatnonzero(dead & free[len(lines) :]).tolist():
            sets.join(supply, unit)
        dead[dead] = [sets.find(bus) != sets.find(supply) for bus in np.flatnonzero(dead).tolist()]
        free[: len(lines)] &= ~dead[starts]
        return float(self._priority[dead].sum())

    def _new_tree(self, closed: Flags, free: Flags, healthy: Flags) -> SearchTree:
        buses = len(healthy)
        height = _MOST_DEPTH + int(free[-buses:].sum()) + 2
        best = new_records(records.OptionRecord, self._cap + 1)
        best["unserved"] = math.inf
        return SearchTree(
            isolated=closed,
            free=free,
            keys=_hash_keys(len(closed)),
            healthy=healthy,
            priority=self._priority,
            group_of=np.empty(buses, np.int64),
            members=np.empty(height * buses, np.int64),
            groups=new_records(records.GroupRecord, buses + 2 * height),
            levels=new_records(records.LevelRecord, height),
            moves=np.empty(height * len(closed), np.int64),
            too_little=np.zeros(len(closed), np.int64),
            verdicts=new_records(records.VerdictRecord, _VERDICTS),
            best=best,
            best_closed=np.zeros((self._cap + 1, len(closed)), bool),
            progress=new_records(records.ProgressRecord, 1),
        )

    def _only_consumes(self, loaded: LoadedGrid) -> bool:
        """Whether more load on a feeder can only ever bring it nearer to a limit."""
        grid, buses, demands = self._grid, self._grid.buses, loaded.demands()
        if grid.general or (grid.branches["z"].imag < 0).any() or (buses["output_min"] > 0).any():
            return False
        highest = np.abs(grid.buses["v_set"][grid.buses["role"] >= ISLAND]).max()
        consuming = (demands.real >= 0) & (demands.imag >= 0) & (buses["v_max"] >= highest)
        connected = any(unit.mode == "connected" for unit in self._scenario.generators)
        return not connected and bool(consuming[:, grid.buses["role"] != SUBSTATION].all())

    @property
    def _stopped(self) -> bool:
        return self._stop is not None and self._stop.is_set()

    def run(self, effort: Effort) -> Findings:
        """Search in ever longer rounds, until all is proven, the effort is spent, or it is stopped."""
        relieved = proven = -1
        depths: dict[bytes, int] = {}
        while True:
            budget, spent = self._round_budget, self._spent
            self._budget = _EXHAUSTIVE_SHARE * budget
            if relieved < self._worth_trying() or relieved < 0:
                relieved = self._exhaust(relieved, self._cap, relief_only=True)
            self._budget += (1 - _EXHAUSTIVE_SHARE) * budget
            if relieved < self._worth_trying():
                self._extend(relieved, depths)
            self._budget = max(_PROOF_SHARE * budget, self._budget if spent else 0.0)
            proven = (
                relieved if self._passive else self._exhaust(proven, self._worth_trying(), relief_only=False)
            )
            left = _EFFORT_VISITS[effort] - self._spent
            if proven >= self._worth_trying() or left < budget or self._spent == spent or self._stopped:
                break
            self._round_budget = left if left < _ROUND_GROWTH**2 * budget else _ROUND_GROWTH * budget
        if effort != "quick" and not self._passive and proven == self._worth_trying() < self._cap:
            self._budget = _PROOF_SHARE * self._round_budget  # An equal state may have a lower objective.
            self._exhaust(proven, proven + 1, relief_only=False)
        states = {operations: self._state(operations) for operations in self._front()}
        return Findings(states, proven, self._restores_all(self._cap))

    def _restores_all(self, operations: int) -> bool:
        return self._least_unserved(operations) <= self._unreachable + SAME_LOAD

    def _least_unserved(self, operations: int) -> float:
        return float(self._tree.best["unserved"][: operations + 1].min(initial=math.inf))

    def _worth_trying(self) -> int:
        """The most operations with which a better state could exist."""
        return self._front()[-1] - 1 if self._restores_all(self._cap) else self._cap

    def _front(self) -> list[int]:
        unserved = self._tree.best["unserved"].tolist()
        return [at for at, each in enumerate(unserved) if each < self._least_unserved(at - 1) - SAME_LOAD]

    def _exhaust(self, done: int, most: int, *, relief_only: bool) -> int:
        """Try every state deeper than `done`, one operation at a time. Give the depth that was finished."""
        for depth in range(done + 1, min(most, _MOST_DEPTH) + 1):
            ceiling = self._least_unserved(depth - 1) - SAME_LOAD
            if depth == self._cap and relief_only:  # Finishing this one settles the matter.
                self._budget += _LAST_DEPTH_SHARE * self._round_budget
            if not self._explore(self._tree.isolated, depth, ceiling, relief_only):
                return depth - 1
            if not self._tree.progress["depth_reached"][0]:
                return self._cap
            if self._restores_all(depth):
                return depth
        return max(done, min(most, _MOST_DEPTH))

    def _extend(self, proven: int, depths: dict[bytes, int]) -> None:
        """Search outward from each of the best states, the shallow searches first, while the budget lasts.

        `depths` has how far each state has been searched from.
        """
        while self._budget > 0 and not self._stopped:
            choices = []
            for operations in filter(None, self._front()):
                state = self._tree.best_closed[operations].tobytes()
                depth = max(depths.get(state, 0), proven - operations) + 1
                if depth <= _MOST_DEPTH and not self._restores_all(operations):
                    choices.append((depth, -operations, state))
            if not choices:
                return
            depth, fewer, state = min(choices)
            if self._explore(
                np.frombuffer(state, bool), depth, self._least_unserved(-fewer) + SAME_LOAD, True
            ):
                depths[state] = depth

    def _explore(self, start: Flags, depth: int, ceiling: float, relief_only: bool) -> bool:
        tree, progress, branches = self._tree, self._tree.progress, len(self._grid.branches)
        self._work.closed[:] = start
        progress["operations"] = np.count_nonzero(start[:branches] != tree.isolated[:branches])
        progress["depth"], progress["ceiling"] = depth, ceiling
        progress["relief_only"], progress["budget"] = relief_only, self._budget
        progress["pause_at"] = _VISITS_BETWEEN_STOPS
        finished = explore(self._grid, self._work, tree, self._cases)
        while progress["paused"][0]:
            progress["pause_at"] += _VISITS_BETWEEN_STOPS
            if self._stopped:
                progress["budget"] = self._budget = 0
            finished = explore(self._grid, self._work, tree, self._cases)
        spent = progress["visits"][0] + self._work.tally["swept"][0]
        self._budget, self._spent = self._budget - spent, self._spent + spent
        return finished

    def _state(self, operations: int) -> Scenario:
        scenario, network = self._scenario, self._scenario.network
        moved = np.flatnonzero(self._tree.best_closed[operations] != self._tree.isolated).tolist()
        branches = len(network.branches)
        if not moved:
            return scenario
        return scenario.replace(
            open=scenario.open ^ {network.branches[at].id for at in moved if at < branches},
            units_off=scenario.units_off
            - {network.buses[at - branches].id for at in moved if at >= branches},
        )
