"""Margins, the price of an operation, kVA ratings and assumed limits, against enumeration."""

import random
from dataclasses import replace

import pytest

import gridreconf
from gridreconf import Branch, Bus, Generator, Network, Scenario, flow
from gridreconf.model import ClassicOptions, SearchOptions
from gridreconf.reporting import figures
from tests.networks import random_network
from tests.oracles import every_configuration
from tests.search.cases import hard_case
from tests.worded import solve

QUICK = SearchOptions(effort="quick")
CLASSIC = SearchOptions("classic", classic=ClassicOptions(1.0, 1.0, stall_limit=200))
either_method = pytest.mark.parametrize("options", [QUICK, CLASSIC], ids=("fast", "classic"))


def holds(result, percent):
    scenario = result.scenario
    return all(flow(scenario.replace(load_scale=1 + way * percent / 100)).feasible for way in (-1, 0, 1))


def total(result, scenario):
    return result.objective + scenario.operation_cost * len(result.open ^ scenario.open)


@either_method
@pytest.mark.parametrize(
    ("kind", "seed", "margin_pct", "price_kw"),
    [
        ("islands", 0, 10, 0),
        ("islands", 3, 30, 50),
        ("reverse", 2, 60, 0),
        ("reverse", 13, 60, 0.5),
        ("plain", 1, 0, 1),
    ],
)
def test_the_margin_and_the_price_are_inside_the_search(kind, seed, margin_pct, price_kw, options):
    scenario = hard_case(seed, kind).replace(margin_pct=margin_pct, operation_cost=price_kw, loss_weight=1)
    feasible = [state for state in every_configuration(scenario) if state.feasible]
    by_total = sorted(feasible, key=lambda state: total(state, scenario))
    best, found = (
        next(state for state in by_total if holds(state, margin_pct)),
        solve(scenario, options).after,
    )
    assert best.objective > min(state.objective for state in feasible) + 1e-3
    assert holds(found, margin_pct)
    assert total(found, scenario) == pytest.approx(total(best, scenario), abs=1e-3)


@either_method
@pytest.mark.parametrize(("kind", "seed"), [("voltage", 0), ("voltage", 3), ("rating", 1), ("rating", 2)])
def test_a_margin_that_cannot_be_had_gives_the_most_headroom(kind, seed, options):
    scenario = hard_case(seed, kind).replace(margin_pct=99)
    solution = solve(scenario, options)
    most_pct = max(state.headroom_pct for state in every_configuration(scenario) if state.feasible)
    assert solution.after.headroom_pct == pytest.approx(most_pct, abs=0.06)
    assert "holds the margin of 99%" in solution.notes[0]


def test_case_3_with_a_margin_and_a_price():
    solution = solve(gridreconf.load("case3").replace(margin_pct=5, operation_cost=10))
    assert holds(solution.after, 5)
    assert solution.after.objective + 10 * solution.operations == pytest.approx(641.361, rel=0.01)


@either_method
def test_an_island_stays_within_its_kva_rating(options):
    plain = hard_case(2, "plain")
    unit = Generator(plain.network.buses[5].id, 1500, "island")
    unrated_kva = solve(plain.replace(generators=[unit]), QUICK).after.generators[0].output_kva
    scenario = plain.replace(generators=[replace(unit, rating_kva=0.98 * unrated_kva)])
    found = solve(scenario, options).after
    assert found.generators[0].output_kva <= 0.98 * unrated_kva
    best = min(state.objective for state in every_configuration(scenario) if state.feasible)
    assert found.objective == pytest.approx(best, abs=1e-3)


@either_method
def test_an_assumed_limit_that_cannot_be_met_is_not_chased(options):
    spared = 0
    for seed in range(6):
        scenario = Scenario(hard_case(seed, "voltage").network, load_scale=8)
        states = [state for state in every_configuration(scenario) if state.converged]
        before = flow(scenario)
        if not before.converged or any(state.feasible for state in states):
            continue
        solution, chased = solve(scenario, options), solve(scenario.replace(v_min_pu=0.93), options)
        no_worse = [state for state in states if state.min_voltage_pu >= before.min_voltage_pu - 1e-7]
        assert solution.after.loss_kw == pytest.approx(min(state.loss_kw for state in no_worse))
        assert solution.after.scenario.replace(open=scenario.open) == scenario
        assert all(words in solution.notes[0] for words in ("0.930 pu", "assumed", "--v-min"))
        assert not chased.notes
        spared += solution.after.loss_kw < chased.after.loss_kw - 1
    assert spared


def check_critical_first(seed, buses=7):
    """A feeder that only a weak tie can feed. Give whether critical load cost other load its supply."""
    rng, network = random.Random(seed), random_network(seed, buses, ties=1)
    loads = tuple(replace(bus, critical=rng.random() < 0.3) for bus in network.buses)
    lines = [each for each in network.branches if "b0" not in (each.from_bus, each.to_bus)]
    tie = Branch("tie", "b0", rng.choice(loads[1:]).id, 1, 1, False, rng.uniform(3, 7) * buses)
    failed = {each.id for each in network.branches if each not in lines}
    scenario = Scenario(Network(loads, (*network.branches, tie)), outages=failed)

    def dead_kw(state):
        dead = [bus for bus, live in zip(loads, state.topology.energised, strict=True) if not live]
        return sum(bus.p_kw for bus in dead if bus.critical), sum(bus.p_kw for bus in dead)

    allowed = [dead_kw(each) for each in every_configuration(scenario, shedding=True) if each.feasible]
    solution = solve(scenario, QUICK)
    assert solution.after.feasible and dead_kw(solution.after) == pytest.approx(min(allowed))
    assert max(event.unserved_kw for event in solution.events) <= solution.before.unserved_kw + 0.001
    return min(allowed)[1] > min(total_kw for _, total_kw in allowed)


def test_critical_load_is_the_last_to_be_left_dead():
    assert sum(map(check_critical_first, range(20))) >= 2


@either_method
def test_a_small_critical_load_goes_before_a_large_one(options):
    buses = (
        *(Bus(name, 11, source_pu=1.0) for name in "ST"),
        Bus("A", 11, 0),
        Bus("works", 11, 700, customers=3),
        Bus("clinic", 11, 100, customers=1, critical=True),
    )
    lines = (
        *(Branch(end, "A", end, 1, 1) for end in ("S", "works", "clinic")),
        Branch("tie", "A", "T", 1, 1, False, 40),
    )
    solution = solve(Scenario(Network(buses, lines), outages={"S"}), options)
    keys = "unserved_kw", "critical_unserved_kw", "unserved_customers"
    before, after = (
        [figures.as_json(each)[key] for key in keys] for each in (solution.before, solution.after)
    )
    assert (before, after) == (pytest.approx([800, 100, 4]), pytest.approx([700, 0, 3]))
