"""The evaluator's figures under load cases, against a full flow of each case's own scenario."""

import dataclasses
import random

import numpy as np
import pytest

from gridreconf.model import Branch, Bus, Generator, LoadEdit, Network, Scenario
from gridreconf.powerflow import power_flow
from gridreconf.powerflow.cases import load_cases
from gridreconf.powerflow.evaluator import EXACT, Evaluator, LoadedGrid, Tolerance
from gridreconf.powerflow.kinds import Violation
from gridreconf.search.ranking import severity
from tests.networks import random_network


def drawn(seed):
    """A scenario with units of each kind, and its cases: two later periods, the margin and a trip."""
    rng, network = random.Random(seed), random_network(seed, 14, ties=3, ohm=1.5)
    buses = [dataclasses.replace(bus, profile=rng.choice(("", "shop"))) for bus in network.buses]
    at = rng.sample([bus.id for bus in buses if not bus.is_source], 4)
    units = (
        Generator(at[0], 900, "connected"),
        Generator(at[1], 2500, "connected", curtailable=True),
        Generator(at[2], 300, "connected", voltage_pu=1.0, min_kvar=-100, max_kvar=100),
    )
    network = dataclasses.replace(network, buses=tuple(buses))
    edits = (LoadEdit(at[3], -150, 0),)
    scenario = Scenario(network, units, load_edits=edits, margin_pct=10, v_min_pu=0.985, v_max_pu=1.01)
    later = [
        scenario.replace(
            load_factors=(("", rng.uniform(0.3, 1.5)), ("shop", rng.uniform(0, 2))),
            generators=tuple(dataclasses.replace(unit, availability=rng.random()) for unit in units),
        )
        for _ in range(2)
    ]
    return scenario, load_cases(scenario, later, tripped=[frozenset(at[1:])])


def figures(scenario, case):
    flow = power_flow(case.applied(scenario))
    return flow.loss_kw / 1000, flow.unused_dg_kw / 1000, sum(map(severity, flow.violations))


@pytest.mark.parametrize("seed", range(8))
def test_each_case_and_their_sums_are_those_of_full_flows(seed):
    scenario, cases = drawn(seed)
    closed, expected = power_flow(scenario).topology.closed, np.array([figures(scenario, c) for c in cases])
    loaded = LoadedGrid.of(scenario, cases)
    evaluator = Evaluator(loaded, closed, precision=EXACT)
    assert evaluator.by_case(closed[None], 0, np.arange(len(cases)))[0] == pytest.approx(expected, abs=1e-4)
    totals, in_margin = evaluator.totals(), np.array([bool(case.load_pct) for case in cases])
    assert totals.excess == pytest.approx(expected[~in_margin, 2].sum(), abs=1e-3)
    assert totals.shortfall == pytest.approx(expected[in_margin, 2].sum(), abs=1e-3)
    assert (totals.loss, totals.unused) == pytest.approx(tuple(expected[0, :2]), abs=1e-6)
    mean = Evaluator(loaded.weighted({3: 0.25, 6: 0.75, 9: 0.0}, []), closed, precision=EXACT).totals()
    assert mean.loss == pytest.approx(0.25 * expected[3, 0] + 0.75 * expected[6, 0], abs=1e-6)
    assert mean.excess == pytest.approx(expected[[3, 6, 9], 2].sum(), abs=1e-3)


def test_the_drawn_cases_do_break_limits():
    assert sum(figures(scenario, cases[-2])[2] > 0 for scenario, cases in map(drawn, range(8))) > 2


@pytest.mark.parametrize(
    ("kind", "on", "element", "mends"),
    [("overload", "branch", "1", True), ("pickup", "branch", "1", False), ("flicker", "bus", "B", False)],
)
def test_a_tolerated_limit_moves_no_other_kind(kind, on, element, mends):
    buses = Bus("A", 10.0, source_pu=1.0), Bus("B", 10.0, 2000.0)
    scenario = Scenario(Network(buses, (Branch("1", "A", "B", 0.1, 0.1, rating_a=100.0),)))
    tolerance = Tolerance([Violation(kind, on, element, 150.0, 100.0)], np.zeros(2, bool))
    loaded = LoadedGrid.of(scenario, load_cases(scenario), [tolerance])
    assert (Evaluator(loaded, np.ones(1, bool)).totals().excess == 0) == mends
