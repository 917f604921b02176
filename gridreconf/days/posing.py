"""A scenario with profiles as the day's search sees it: load cases by period, and a state to start from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridreconf.days.supplied import best_without_islands
from gridreconf.model import Profiles, Scenario
from gridreconf.powerflow import FlowResult, power_flow
from gridreconf.powerflow.cases import STATED, load_cases
from gridreconf.powerflow.evaluator import LoadedGrid
from gridreconf.powerflow.faulted import tripped_generation
from gridreconf.powerflow.grid import branch_mask
from gridreconf.powerflow.result import Flags, Floats, Indices, Topology
from gridreconf.search.problem import Problem, operable
from gridreconf.search.ranking import weights_of

# What a term of weight 0 counts against the other: enough to break ties, and no more.
_TIE_WEIGHT = 1e-6
# By how much an estimate for many periods may miss, in losses for each open switch.
_ESTIMATE_SLACK = 0.02


@dataclass(frozen=True, eq=False)
class DayProblem:
    """The search's `problem`, under every period's load cases. Energies are in per-unit hours.

    `cases` has their positions by period, the stated load first, and `required` marks the columns that are
    not the margin's. Every configuration has the loops and dead buses of the start's `trees`.
    """

    problem: Problem
    trees: Topology
    hours: Floats
    cases: Indices
    required: Flags
    islands: list[int]  # the buses of the units, the strongest first
    island_power: Floats  # [period, island]
    loads: Floats  # the size of all demands, by period
    net_loads: Floats

    @property
    def dead(self) -> int:
        return int(np.count_nonzero(~self.trees.energised))

    def powered(self, stretch: range) -> list[int]:
        """The buses of the island units that have power in all those periods."""
        least = self.island_power[stretch.start : stretch.stop].min(0)
        return [bus for bus, power in zip(self.islands, least, strict=True) if power > 0]

    def stretch(self, hours: Mapping[int, float], islands: Sequence[int], price: float) -> Problem:
        """The problem of one configuration for periods that stand for those hours, with those islands."""
        problem, total = self.problem, sum(hours.values())
        shares = {
            case: 0.0 if variant else length / total
            for period, length in hours.items()
            for variant, case in enumerate(self.cases[period].tolist())
        }
        loads, margin = self.loads[list(hours)], problem.scenario.margin_pct / 100
        relative = loads / max(float(loads @ list(hours.values())) / total, 1e-12)
        return replace(
            problem,
            loaded=problem.loaded.weighted(shares, islands),
            weights=problem.weights._replace(operation=price / total),
            rise=max(0.0, relative.max() * (1 + margin) - 1),
            fall=1 - relative.min() * (1 - margin),
            estimate_slack=0.0 if total == max(hours.values()) else _ESTIMATE_SLACK / max(1, problem.ties),
        )


def pose(
    scenario: Scenario,
    profiles: Profiles,
    seed: int,
    enough: Callable[[], bool],
    start: Scenario | None = None,
) -> DayProblem:
    """The problem, from that state, or else from the best found for the mean load before it is `enough`."""
    scenario = scenario.replace(units_off=start.units_off) if start else scenario
    trees = (power_flow(start) if start else _best_for_the_mean(scenario, profiles, seed, enough)).topology
    instants = [scenario.at(period) for period in range(len(profiles))]
    variants = load_cases(scenario, tripped=tripped_generation(instants[0]))
    cases = [
        each._replace(later=instant, tripped=frozenset() if period else each.tripped)
        for period, instant in enumerate(instants)
        for each in variants
    ]
    loaded, weights = LoadedGrid.of(scenario, [STATED, *cases]), weights_of(scenario)
    present = ~branch_mask(scenario.network, scenario.all_open)
    problem = Problem(
        scenario,
        loaded,
        weights._replace(loss=max(weights.loss, _TIE_WEIGHT), dg=max(weights.dg, _TIE_WEIGHT)),
        present,
        operable(scenario),
        np.where(present, 1, -1).astype(np.int8),
        trees.closed,
        trees.energised,
        loops=len(trees.loops),
        most_operations=scenario.max_operations,
    )
    ends = np.array(problem.ends, np.int64).reshape(-1, 2)
    is_source = np.array([bus.is_source for bus in scenario.network.buses])
    movable = problem.movable & trees.energised[ends].all(1) & ~is_source[ends].all(1)
    positions = 1 + np.arange(len(cases)).reshape(len(instants), -1)
    islands, stated = loaded.islands, positions[:, 0]
    return DayProblem(
        replace(problem, movable=movable),
        trees,
        np.array(profiles.hours, float),
        positions,
        np.array([not each.load_pct for each in variants]),
        islands,
        loaded.island_power(stated),
        *np.array(
            [(abs(each).sum(), each.real.sum()) for case in stated for each in loaded.demands([case])]
        ).T,
    )


def _best_for_the_mean(
    scenario: Scenario, profiles: Profiles, seed: int, enough: Callable[[], bool]
) -> FlowResult:
    """The flow of a radial state that supplies all it can, with island units standing by where they can."""
    mean = [np.average(column, weights=profiles.hours) for column in profiles.factors]
    one_period = Profiles(("mean",), (1.0,), profiles.names, tuple((float(each),) for each in mean))
    price = scenario.operation_cost / max(1.0, sum(profiles.hours))
    instant = scenario.replace(profiles=one_period, operation_cost=price).at(0)
    found = power_flow(scenario.replace(open=best_without_islands(instant, seed, enough)))
    flows = found, power_flow(scenario)
    return min(flows, key=lambda flow: (-flow.topology.energised.sum(), len(flow.topology.loops)))
