"""A day after an outage or a fault: who has supply, and the orders of its changes."""

import itertools
import random
from dataclasses import replace

import networkx as nx
import pytest

from gridreconf import days
from gridreconf.model import Branch, Bus, Generator, Network, Profiles, Scenario, SearchOptions
from gridreconf.powerflow import power_flow
from gridreconf.reporting.day.notes import premises
from gridreconf.reporting.day.wording import verdict
from tests import worded
from tests.networks import random_network

QUICK = SearchOptions(effort="quick")
PROFILES = Profiles(
    ("00:00", "06:00", "12:00", "18:00"),
    (6, 6, 6, 6),
    ("homes", "shops", "sun"),
    ((0.5, 0.7, 0.4, 1.0), (0.1, 0.8, 1.0, 0.2), (0.0, 0.3, 1.0, 0.0)),
)
SOURCES = Bus("S", 11, source_pu=1.0), Bus("T", 11, source_pu=1.0)


def line(name, ends, **fields):
    return Branch(name, *ends, 1, 1, **fields)


def dead_in(day):
    """The buses without supply, which must be the same in every period."""
    (dead,) = {
        frozenset(bus for section in period.flow().topology.dead_sections for bus in section.buses)
        for period in day.periods
    }
    return dead


def test_a_tie_is_spared_in_its_own_heaviest_period():
    loads = Bus("A", 11, 400, profile="shops"), Bus("B", 11, 500, profile="shops")
    buses = (*SOURCES, *loads, Bus("C", 11, 2000, profile="homes"))
    lines = line("L1", "SA"), line("L2", "AB"), line("L3", "SC"), line("tie", "AT", closed=False, rating_a=40)
    answers = days.three_answers(Scenario(Network(buses, lines), outages={"L1"}, profiles=PROFILES), QUICK)
    for day in answers[1:]:
        assert day.feasible and dead_in(day) == {"B"} and day.operations == 2
        assert verdict(day).startswith("6,300 kWh is not supplied. The rest is within known ratings")


def test_a_schedule_supplies_what_no_single_configuration_can():
    loads = Bus("A", 11, 400), Bus("H", 11, 600, profile="homes"), Bus("W", 11, 600, profile="shops")
    feeders = line("h", "SH", rating_a=45), line("w", "TW", rating_a=45)
    lines = (line("L1", "SA"), *feeders, line("AH", "AH", closed=False), line("AW", "AW", closed=False))
    scenario = Scenario(Network((*SOURCES, *loads), lines), outages={"L1"}, profiles=PROFILES)
    _, fixed, schedule = days.three_answers(scenario, QUICK)
    assert (fixed.feasible, dead_in(fixed)) == (True, {"A"})
    assert (schedule.feasible, dead_in(schedule)) == (True, set())


def radial(*units):
    buses = (SOURCES[0], Bus("A", 11, 100), Bus("B", 11, 300, profile="shops"))
    return Scenario(
        Network(buses, (line("L1", "SA"), line("L2", "AB"))), units, outages={"L1"}, profiles=PROFILES
    )


def test_a_solar_island_with_no_other_source_is_held_off():
    answers = days.three_answers(radial(Generator("A", 900, "island", profile="sun")), QUICK)
    for day in (*answers, *days.recalled(answers.kept(QUICK))):
        assert day.feasible and dead_in(day) == {"A", "B"} and day.operations == 0
        assert "The generator at bus A is held off, since it cannot carry its island all day." in premises(
            day
        )


def test_a_firm_unit_keeps_as_much_as_it_can_carry_all_day():
    day = worded.best_day(radial(Generator("A", 250, "island")), QUICK)
    assert day.feasible and dead_in(day) == {"B"}


def test_supply_that_comes_and_goes_is_a_violation():
    scenario = radial().replace(outages={"L2"})
    day = days.followed(scenario, "schedule", [frozenset(), frozenset({"L1"})])
    assert [period.feasible for period in day.periods] == [True, False, True, False]
    assert day.periods[1].violations[0].message.startswith("No supply at bus A, unlike at other times")


def drawn_day(seed):
    rng, network = random.Random(seed), random_network(seed, buses=7, ties=2, sources=2, load_kw=500)
    buses = tuple(replace(bus, profile=rng.choice(("homes", "shops"))) for bus in network.buses)
    lines = tuple(
        replace(each, rating_a=None if each.closed else rng.uniform(5, 40)) for each in network.branches
    )
    unit = Generator(
        rng.choice(buses[2:]).id, rng.uniform(200, 900), "island", profile=rng.choice(("", "sun"))
    )
    return Scenario(
        Network(buses, lines),
        [unit] if rng.random() < 0.5 else [],
        outages={rng.choice(lines[:3]).id},
        profiles=PROFILES,
        max_operations=rng.choice((None, None, 2)),
    )


def least_unserved_kwh(scenario):
    """Of every single configuration, with its unit on or off, that keeps healthy buses and limits all day."""
    healthy, least = power_flow(scenario.replace(generators=())).topology.energised, float("inf")
    free = [each.id for each in scenario.network.branches if each.id not in scenario.outages]
    for count in range(scenario.max_operations + 1 if scenario.max_operations else len(free)):
        for moved, units in itertools.product(itertools.combinations(free, count), {(), scenario.generators}):
            state = scenario.replace(open=scenario.open ^ set(moved), generators=units)
            live = power_flow(state).topology.energised
            flows = (power_flow(state.at(at)) for at in range(len(PROFILES)))
            if live[healthy].all() and all(
                each.feasible and (each.topology.energised == live).all() for each in flows
            ):
                least = min(
                    least, sum(6 * power_flow(state.at(at)).unserved_kw for at in range(len(PROFILES)))
                )
    return least


@pytest.mark.parametrize("seed", range(12))
def test_as_much_is_supplied_as_by_any_configuration_that_lasts(seed):
    scenario = drawn_day(seed)
    least_kwh = least_unserved_kwh(scenario)
    for day in days.three_answers(scenario, QUICK)[1:]:
        dead_in(day)
        assert day.feasible and day.operations <= (scenario.max_operations or day.operations)
        assert day.unserved_kwh <= least_kwh + 1e-6


def check_orders(day):
    """Replay every order on a graph of its own. Give the number of closings onto a live island."""
    network, synchronised = day.scenario.network, 0
    sources = {bus.id for bus in network.buses if bus.is_source}
    opened, running, open_at = set(day.scenario.all_open), set(), {}

    def feeding(bus):
        graph = nx.Graph((each.from_bus, each.to_bus) for each in network.branches if each.id not in opened)
        graph.add_node(bus)
        return nx.node_connected_component(graph, bus) & (sources | running)

    for change in day.changes:
        for step in change.plan().steps:
            assert not (change.at and step.isolates)
            if step.action in ("start_unit", "stop_unit"):
                assert (step.bus in running) == (step.action == "stop_unit")
                running ^= {step.bus}
            if step.isolates or step.branch is None:
                continue
            one, other = map(feeding, network.branch(step.branch).buses_at("both"))
            assert ("both sides are dead" in step.sentence) == (not one and not other)
            if step.action == "close":
                joins_island = bool(one and other) and bool(one & sources) != bool(other & sources)
                assert step.synchronise == joins_island
                assert set(step.switches) == open_at.pop(step.branch, set(step.switches))
                synchronised += joins_island
            else:
                open_at[step.branch] = set(step.switches)
            opened ^= {step.branch}
        period = day.periods[change.at].flow()
        assert opened == period.open
        assert running == {each.unit.bus for each in period.generators if each.state == "islanded"}
    return synchronised


def drawn_fault_day(seed):
    scenario, rng = drawn_day(seed), random.Random(seed)
    lines = tuple(replace(each, rating_a=None) for each in scenario.network.branches)
    unit = Generator(
        rng.choice(scenario.network.buses[2:]).id, rng.uniform(800, 2000), "island", profile="sun"
    )
    return Scenario(
        replace(scenario.network, branches=lines),
        [unit],
        faults=scenario.outages if seed % 3 else (),
        profiles=PROFILES,
    )


def test_no_order_of_a_day_takes_a_live_island_for_dead():
    assert sum(check_orders(worded.best_day(drawn_fault_day(seed), QUICK)) for seed in range(15)) >= 5


def test_the_first_order_warns_of_an_island_that_may_still_run():
    buses, lines = (SOURCES[0], Bus("A", 11, 100)), (line("L1", "SA", closed=False),)
    scenario = Scenario(
        Network(buses, lines), [Generator("A", 900, "island", profile="sun")], profiles=PROFILES
    )
    plan = worded.best_day(scenario, QUICK).changes[0].plan()
    assert plan.preface.startswith("First make sure that the generator at bus A has stopped")


def test_the_first_period_does_not_rest_on_tripped_generation():
    lines = line("L1", "SA"), line("tie", "AT", closed=False, rating_a=20)
    network = Network((*SOURCES, Bus("A", 11, 600)), lines)
    scenario = Scenario(network, [Generator("A", 400, "connected")], faults={"L1"}, profiles=PROFILES)
    best = days.best_day(scenario, QUICK)
    assert best.feasible and "tie" in best.periods[0].open
    first = days.present_day(scenario.replace(open=frozenset())).periods[0]
    assert not first.feasible and first.violations[0].message.startswith("Until the tripped generators")


def test_a_fault_that_takes_no_switching_still_has_its_isolation_ordered():
    network = Network((SOURCES[0], Bus("A", 11, 100)), (line("L1", "SA"),))
    (change,) = worded.best_day(Scenario(network, profiles=PROFILES, faults={"L1"}), QUICK).changes
    assert change.sentence == "Isolate the fault." and not change.operations
    assert [step.action for step in change.plan().steps] == ["trip", "open"]


def test_a_unit_that_is_held_off_after_an_outage_is_stopped_by_a_step():
    network = Network((SOURCES[0], Bus("A", 11, 100, profile="homes")), (line("L1", "SA"),))
    scenario = Scenario(network, (Generator("A", 80, "island"),), profiles=PROFILES, outages={"L1"})
    (plan,) = worded.best_day(scenario, QUICK).plans()
    assert [step.sentence for step in plan.steps] == [
        "Stop the generator at bus A: cuts supply to 1 bus (50.0 kW)."
    ]
