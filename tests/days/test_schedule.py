import itertools
import math
import random
import threading
from dataclasses import replace

import pytest

import gridreconf
from gridreconf import days
from gridreconf.days import result, survey
from gridreconf.formats.profiles import typical_profiles
from gridreconf.model import Branch, Bus, Generator, InputError, Network, Profiles, Scenario, SearchOptions
from gridreconf.powerflow import power_flow
from gridreconf.reporting.day.notes import change_plan
from gridreconf.reporting.public import WordedChange
from tests import worded
from tests.networks import random_network
from tests.oracles import every_configuration, newton, newton_loss_kw

QUICK = SearchOptions(effort="quick")
PROFILES = Profiles(
    ("00:00", "06:00", "10:00", "15:00", "19:00"),
    (6, 4, 5, 4, 5),
    ("homes", "shops", "sun"),
    ((0.3, 0.7, 0.4, 0.7, 1.0), (0.1, 0.6, 1.0, 0.9, 0.2), (0.0, 0.3, 1.0, 0.6, 0.0)),
)


def small_day(seed, *units, sources=1, **fields):
    rng, network = random.Random(seed), random_network(seed, buses=10, ties=2, sources=sources, ohm=2.0)
    buses = tuple(replace(bus, profile=rng.choice(("homes", "shops"))) for bus in network.buses)
    return Scenario(replace(network, buses=buses), units, profiles=PROFILES, **{"v_min_pu": 0.8} | fields)


def exact(scenario, fixed=False):
    """The best objective with its price, by a recursion over every radial state; inf if none holds."""
    islands = [unit for unit in scenario.generators if unit.mode == "island"]
    running = itertools.chain(*(itertools.combinations(islands, n) for n in range(len(islands) + 1)))
    free = scenario.replace(max_operations=None)
    states = {flow.open for units in running for flow in every_configuration(free.replace(generators=units))}
    cap = math.inf if scenario.max_operations is None else scenario.max_operations
    best = {(scenario.all_open, 0): 0.0}
    for period, hours in enumerate(scenario.profiles.hours):
        flows = {state: power_flow(scenario.at(period).replace(open=state)) for state in states}
        costs = {state: hours * flow.objective for state, flow in flows.items() if flow.holds_margin}
        reached = {}
        for ((last, used), value), (state, cost) in itertools.product(best.items(), costs.items()):
            moves = len(last ^ state)
            if used + moves <= cap and not (fixed and period and moves):
                key, total = (state, (used + moves) * (cap < math.inf)), value + cost
                reached[key] = min(reached.get(key, math.inf), total + scenario.operation_cost * moves)
        best = reached
    return min(best.values(), default=math.inf)


def priced(day):
    return day.objective + day.scenario.operation_cost * day.operations


SUN = Generator("b7", 900, "connected", profile="sun")
CASES = {
    "free": small_day(1, SUN),
    "priced": small_day(2, SUN, operation_cost=1.0, sources=2),
    "capped": small_day(3, SUN, max_operations=3),
    "locked": small_day(4, SUN, locked={"s3", "s9"}),
    "island": small_day(5, Generator("b8", 400, "island"), loss_weight=0.3, operation_cost=20),
    "solar island": small_day(6, Generator("b6", 600, "island", profile="sun"), operation_cost=5),
    "two islands": small_day(7, Generator("b4", 300, "island"), Generator("b9", 200, "island", min_kw=50)),
    "margin": small_day(8, Generator("b8", 400, "island"), margin_pct=10, operation_cost=2),
    "curtailed": small_day(9, replace(SUN, rating_kw=4000, curtailable=True), v_max_pu=1.02),
}


@pytest.mark.parametrize("name", CASES)
def test_schedules_and_fixed_states_equal_those_of_enumeration(name, monkeypatch):
    scenario = CASES[name]
    best, answers = exact(scenario), days.three_answers(scenario, QUICK)
    assert answers.schedule.holds_margin
    assert priced(answers.schedule) == pytest.approx(best, abs=0.02)
    assert priced(answers.fixed) == pytest.approx(exact(scenario, fixed=True), abs=0.02)
    monkeypatch.setattr(survey, "_MOST_BUSES_SOLVED", 0)  # as on a large network
    assert priced(worded.best_day(scenario, QUICK)) == pytest.approx(best, abs=0.02)


def test_pandapower_confirms_each_period_of_the_example():
    scenario = gridreconf.load("solar-day")
    day, profiles, network = worded.best_day(scenario, QUICK), scenario.profiles, scenario.network
    factors, islanded = dict(zip(profiles.names, profiles.factors, strict=True)), 0
    for at, period in enumerate(day.periods):
        scales = [factors[bus.profile or "load"][at] for bus in network.buses]
        buses = [
            replace(b, p_kw=b.p_kw * k, q_kvar=b.q_kvar * k)
            for b, k in zip(network.buses, scales, strict=True)
        ]
        running = [
            each.unit.bus for each in period.flow().generators if each.state in ("islanded", "injecting")
        ]
        units = [
            replace(unit, availability=factors["solar"][at])
            for unit in scenario.generators
            if unit.bus in running
        ]
        net = newton(Scenario(replace(network, buses=tuple(buses)), tuple(units), period.open))
        assert period.loss_kw == pytest.approx(newton_loss_kw(net), abs=0.001)
        assert period.min_voltage_pu == pytest.approx(net.res_bus.vm_pu.min(), abs=1e-6)
        assert net.res_bus.vm_pu.between(0.95, 1.05).all()
        island_kw = 1000 * net.res_ext_grid.p_mw[1:].sum()
        assert period.unused_dg_kw == pytest.approx(2000 * factors["solar"][at] - island_kw, abs=0.001)
        assert period.unused_dg_kw >= 0
        islanded += island_kw > 0
    assert islanded >= 8
    assert priced(day) < priced(worded.present_day(scenario)) / 3


def test_each_change_has_an_order_at_its_own_load_that_drops_nobody():
    day = worded.best_day(CASES["solar island"], QUICK)
    assert len(day.changes) >= 2
    for change, plan in zip(day.changes, day.plans(), strict=True):
        period = day.periods[change.at]
        assert sorted(step.branch for step in plan.steps if step.branch) == sorted(
            change.to_close + change.to_open
        )
        assert plan.steps[-1].result().open == period.open
        for step in plan.steps:
            assert step.result().topology.energised.all()
            assert step.result().load_kva.real.sum() == pytest.approx(period.load_kw)
    assert (
        day.plans()[-1]
        .notes[0]
        .startswith("Finish before 19:00, while the generator at bus b6 still has 360.0 kW")
    )


@pytest.mark.parametrize(("load", "early"), [(1.0, False), (1.5, True)])
def test_an_order_says_to_start_early_where_the_coming_load_outgrows_the_island(load, early):
    buses = (Bus("s", 10, source_pu=1.0), Bus("2", 10, 400))
    network = Network(buses, (Branch("a", "s", "2", 1, 1),))
    last = Scenario(network, (Generator("2", 500, "island"),), open={"a"})
    plan = WordedChange(1, "16:00", ("a",), (), last, last.replace(open=(), load_scale=load)).plan()
    assert any(note.startswith("Start early") and "16:00" in note for note in plan.notes) == early


def test_after_an_outage_load_that_can_be_reached_is_supplied_all_day():
    scenario = gridreconf.load("baran33").replace(outages={"10", "17", "36"}, v_min_pu=0.9)
    day = worded.best_day(scenario, QUICK)
    assert day.feasible
    for period in day.periods:
        assert period.open >= scenario.outages
        assert [section.buses for section in period.flow().topology.dead_sections] == [("18",)]


def test_where_nothing_holds_the_periods_and_limits_are_named():
    day = worded.best_day(gridreconf.load("baran33").replace(v_min_pu=0.945, operation_cost=1), QUICK)
    broken = [period.time for period in day.periods if not period.feasible]
    assert "18:00" in broken
    assert "03:00" not in broken
    assert day.notes[0].startswith("No schedule was found that is within limits")
    assert day.notes[1].startswith(f"{broken[0]}: Bus ")
    assert "below its limit of 0.945 pu" in day.notes[1]


def test_a_meshed_present_state_is_made_radial_and_its_operations_count():
    day = worded.best_day(small_day(1, open=frozenset()), QUICK, fixed=True)
    assert (day.feasible, day.operations) == (True, 2)


def test_a_seed_gives_one_schedule_and_stop_gives_the_best_so_far():
    scenario, stop = gridreconf.load("das70").replace(v_min_pu=0.9, operation_cost=0.2), threading.Event()
    one, other = (worded.best_day(scenario, QUICK) for _ in range(2))
    assert [period.open for period in one.periods] == [period.open for period in other.periods]
    stop.set()
    hasty = worded.best_day(scenario, stop=stop)
    assert hasty.stopped
    assert all(period.flow().radial for period in hasty.periods)
    assert priced(hasty) >= priced(one)


def test_a_cap_holds_over_two_thousand_periods():
    steps = range(2000)
    shapes = [[0.6 + 0.4 * math.sin(at / 15 + shift) for at in steps] for shift in (0, 3, 1)]
    profiles = Profiles(tuple(map(str, steps)), (0.25,) * 2000, PROFILES.names, shapes)
    answers = days.three_answers(small_day(1, SUN, max_operations=20).replace(profiles=profiles), QUICK)
    assert len(answers.schedule.periods) == 2000
    assert answers.fixed.operations < answers.schedule.operations <= 20
    assert answers.schedule.objective < answers.fixed.objective


def test_an_unknown_profile_names_who_follows_it():
    with pytest.raises(InputError, match=r"no profile 'tide'.*the generator at bus b7.*homes, shops and sun"):
        gridreconf.day(small_day(1, replace(SUN, profile="tide")))


@pytest.mark.parametrize(
    ("time", "hours", "homes"),
    [
        ("10:00", 4, [0.4]),
        ("12", 4, [0.4, 0.7]),
        ("22:30", 8, [1.0, 0.3, 0.7]),
        ("06:00", 99, [0.7, 0.4, 0.7, 1, 0.3]),
    ],
)
def test_the_coming_hours_run_on_past_midnight(time, hours, homes):
    assert [each.load_factor("homes") for each in days.Hold(time, hours).instants(small_day(1))] == homes


def test_hours_beyond_a_part_of_a_day_are_refused():
    scenario = small_day(1).replace(profiles=replace(PROFILES, hours=(6, 4, 5, 4, 1)))
    with pytest.raises(InputError, match="ends 2 hours after 18:00"):
        days.Hold("18:00").instants(scenario)
    with pytest.raises(InputError, match="'noon' is no time"):
        days.Hold("noon").instants(scenario)


def test_a_restoration_made_at_dawn_survives_the_evening():
    scenario, profiles = gridreconf.load("baran33").replace(v_min_pu=0.9), typical_profiles()
    brief, lasting = (gridreconf.restore(scenario, "2", at="05:00", hours=hours).best for hours in (1, 14))
    assert brief.unserved_kw < lasting.unserved_kw
    for option, holds in ((brief, False), (lasting, True)):
        switched = scenario.replace(open=option.open, outages={"2"}, profiles=profiles)
        assert all(power_flow(switched.at(hour)).feasible for hour in range(5, 19)) == holds


@pytest.mark.parametrize("fixed", [False, True])
def test_an_assumed_limit_that_cannot_be_met_is_not_chased(fixed):
    feeder = gridreconf.load("baran33").network
    network = replace(feeder, buses=tuple(replace(b, v_min_pu=None, v_max_pu=None) for b in feeder.buses))
    profiles = Profiles(("00:00", "12:00"), (12, 12), ("load",), ((1.5, 1.6),))
    scenario = Scenario(network, profiles=profiles)
    day, free, chased = (
        worded.best_day(scenario.replace(v_min_pu=limit), QUICK, fixed=fixed) for limit in (None, 0.5, 0.93)
    )
    assert day.loss_kwh == pytest.approx(free.loss_kwh)
    assert day.loss_kwh < chased.loss_kwh - 1
    assert day.scenario == scenario
    assert all(words in day.notes[0] for words in ("0.930 pu", "assumed", "--v-min"))


def test_a_fault_is_isolated_once_and_not_at_every_change():
    scenario = gridreconf.load("baran33").replace(faults={"16"}, profiles=typical_profiles())
    day = result.followed(
        scenario, "schedule", [scenario.open - {"36"}, scenario.open - {"35", "36"} | {"9"}]
    )
    first, *later = map(change_plan, day.changes[:3])
    steps = [(step.action, step.branch) for step in first.steps]
    assert steps == [("trip", "1"), ("open", "16"), ("reclose", "1"), ("close", "36")]
    assert [[step.branch for step in plan.steps] for plan in later] == [["35", "9"], ["9", "35"]]
    assert any("with switch 16 open" in note for note in worded.present_day(scenario).notes)
