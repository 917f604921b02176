"""What a run promises: events, repeatability, stopping, and sense from any start."""

import os
import subprocess
import sys
import threading
from dataclasses import replace
from itertools import pairwise

import pytest

import gridreconf
from gridreconf import Branch, Bus, Generator, Network, Scenario, flow
from gridreconf.model import ClassicOptions, IslandError, SearchOptions
from gridreconf.search import island_obstacle
from tests.networks import random_network, utility_network
from tests.worded import solve

BRIEF = ClassicOptions(stall_limit=300)
either_method = pytest.mark.parametrize(
    "options",
    [SearchOptions(effort="quick"), SearchOptions("classic", classic=BRIEF)],
    ids=("fast", "classic"),
)


@pytest.fixture(scope="module")
def built():
    return gridreconf.load()


def story(solution):
    return [(event.kind, event.closed, event.opened, event.k) for event in solution.events]


@either_method
@pytest.mark.parametrize("name", ["mantovani136", "case3"])
def test_events_replay_through_exactly_scored_states(name, options):
    scenario, sent = gridreconf.load(name).replace(loss_weight=1, dg_weight=0.1), []
    solution = solve(scenario, replace(options, time_limit_s=0.5), on_event=sent.append)
    assert tuple(sent) == solution.events
    assert (sent[0].kind, sent[-1].kind) == ("start", "end")
    opened = scenario.open
    for event in sent:
        assert event.closed <= opened
        assert not event.opened & opened
        opened = opened - event.closed | event.opened
        result = flow(scenario.replace(open=opened))
        assert (event.objective, event.feasible) == (
            pytest.approx(result.objective, abs=1e-3),
            result.feasible,
        )
    assert opened == solution.after.open
    gains = [event for event in sent if event.kind == "improvement" and event.feasible]
    assert all(1 <= event.k <= 3 for event in gains)
    assert all(later.objective < earlier.objective + 1e-3 for earlier, later in pairwise(gains))


@either_method
def test_a_seed_gives_the_same_run(built, options):
    first, again, other = (solve(built, replace(options, seed=seed)) for seed in (5, 5, 6))
    assert story(first) == story(again) != story(other)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="cannot choose the cores here")
def test_the_run_does_not_depend_on_the_number_of_cores():
    scenario, cores = Scenario(utility_network(1200)), os.sched_getaffinity(0)
    on_all = solve(scenario)
    os.sched_setaffinity(0, {min(cores)})
    try:
        assert story(solve(scenario)) == story(on_all)
    finally:
        os.sched_setaffinity(0, cores)


@either_method
def test_stop_keeps_the_best_so_far(built, options):
    stop = threading.Event()
    solution = solve(built, options, stop=stop, on_event=lambda e: e.feasible and stop.set())
    assert solution.stopped
    assert solution.after.feasible
    assert solution.evaluations < solve(built, options).evaluations


@either_method
def test_the_best_start_is_kept(built, options):
    best = gridreconf.solve(built).after.scenario
    assert solve(best, options).operations == 0


@either_method
@pytest.mark.parametrize("opened", [(), ("99", "1", "60"), tuple(map(str, range(1, 157)))])
def test_any_state_is_a_start(built, options, opened):
    result = solve(built.replace(open=opened), options).after
    assert (result.feasible, result.unserved_kw) == (True, 0)
    assert result.loss_kw < 300


def test_a_start_that_does_not_converge_is_left_for_one_that_does():
    scenario = gridreconf.load("baran33").replace(load_scale=3.9, v_min_pu=0.5)
    solution = solve(scenario)
    assert (solution.before.converged, solution.after.feasible) == (False, True)


@either_method
def test_with_nothing_feasible_the_least_violation_is_named(built, options):
    solution = solve(built.replace(v_min_pu=0.99), options)
    assert {violation.kind for violation in solution.after.violations} == {"undervoltage"}
    assert solution.after.min_voltage_pu > solution.before.min_voltage_pu


@either_method
def test_locks_caps_and_outages_hold(built, options):
    scenario = built.replace(locked={"106", "153"}, outages={"39"}, max_operations=5, v_min_pu=0.9)
    solution = solve(scenario, options)
    assert not (solution.to_open | solution.to_close) & {"106", "153", "39"}
    assert 0 < solution.operations <= 5
    assert solution.after.feasible


@either_method
def test_load_is_shed_only_as_far_as_the_limits_demand(built, options):
    solution = solve(built.replace(outages={"39", "99", "85"}), replace(options, classic=ClassicOptions()))
    assert solution.after.feasible
    assert 0 < solution.after.unserved_kw < solution.before.unserved_kw / 2
    assert "stays without supply" in solution.notes[0]
    unserved_kw = [solution.events[at].unserved_kw for at in (0, -2, -1)]
    assert unserved_kw == pytest.approx(
        [solution.before.unserved_kw, *[solution.after.unserved_kw] * 2], abs=0.01
    )


def test_a_cap_too_small_to_make_the_network_radial_is_obeyed_and_explained(built):
    solution = solve(built.replace(open=(), max_operations=3))
    assert (solution.operations, solution.after.feasible) == (3, False)
    assert "takes 21 operations" in solution.notes[0]


@either_method
def test_a_network_without_ties_says_so(options):
    solution = solve(Scenario(random_network(1, ties=0)), options)
    assert solution.operations == 0
    assert "nothing to reconfigure" in solution.notes[0]


@either_method
def test_parallel_transformers_stay_and_the_rest_is_optimised(options):
    plain = gridreconf.load("baran33").network
    twins = [Branch(name, "hv", "1", 0.0, 1e-4, switchable=False, kind="transformer") for name in "AB"]
    buses = [Bus("hv", 66, source_pu=1.0), *(replace(bus, source_pu=None) for bus in plain.buses)]
    result = solve(Scenario(Network(buses, [*twins, *plain.branches])), options).after
    assert result.radial
    assert result.open == {"7", "9", "14", "32", "37"}


@pytest.mark.parametrize(
    ("units", "changes", "cause"),
    [
        ([("51", 50)], {}, "would have to feed 109.2 kW at bus 51"),
        ([("110", 100)], {}, "at buses 110, 117 and 118"),
        ([("2", 900)], {"locked": {"1"}}, "join it to the substation at bus 1"),
        ([("51", 900), ("51", 800)], {}, "another island generator is on the same bus"),
        ([("51", 900)], {"max_operations": 0}, "cap of 0 operations"),
        ([("51", 900), ("132", 900)], {"max_operations": 1}, "need 2 operations, and the cap is 1"),
    ],
)
def test_a_unit_that_can_form_no_island_is_explained(built, units, changes, cause):
    scenario = built.replace(generators=[Generator(bus, kw, "island") for bus, kw in units], **changes)
    with pytest.raises(IslandError, match=f"{cause}.*connected mode"):
        solve(scenario)


def test_a_unit_that_exactly_covers_its_bus_can_form_an_island(built):
    scenario = built.replace(generators=[Generator("51", built.network.bus("51").p_kw, "island")])
    assert island_obstacle(scenario, 0) is None
    result = solve(scenario, SearchOptions(time_limit_s=0.3)).after
    assert (result.feasible, result.unused_dg_kw) == (True, pytest.approx(0, abs=1e-6))


def test_a_unit_with_no_power_available_is_switched_off():
    unit = Generator("18", 500, "island", availability=0)
    result = solve(gridreconf.load("baran33").replace(generators=[unit], v_min_pu=0.9)).after
    assert (result.feasible, result.loss_kw) == (True, pytest.approx(139.551, abs=1e-3))


@either_method
@pytest.mark.parametrize("outage", ["140", "39", "56"])
def test_an_outage_never_takes_supply_from_a_bus_that_has_it(built, options, outage):
    solution = solve(built.replace(outages={outage}, v_min_pu=0.97), options)
    assert (solution.after.topology.energised >= solution.before.topology.energised).all()
    if outage == "140":
        assert (solution.after.unserved_kw, solution.after.feasible) == (0, False)
        assert "never shed" in solution.notes[0]


@either_method
def test_a_warm_start_is_repaired_for_what_changed(built, options):
    first = built.replace(generators=[Generator("110", 2000)])
    start = solve(first, options).after.open
    kept = min(start - built.open)
    moved = first.replace(generators=[Generator("32", 2000)], locked={kept})
    solution, again = (solve(moved, options, start=start | {"no such branch"}) for _ in range(2))
    assert solution.after.feasible
    assert kept not in solution.after.open
    assert solution.operations == len(solution.after.open ^ built.open)
    assert story(solution) == story(again)


def test_a_warm_start_is_where_the_search_begins(built):
    best, stop = solve(built).after, threading.Event()
    stop.set()
    assert solve(built, start=best.open, stop=stop).after.open == best.open
    assert solve(built.replace(max_operations=2), start=best.open).operations == 2


def test_the_ranking_can_be_imported_without_the_compiler():
    code = "import sys, gridreconf.search.ranking; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_shortest_time_limit_still_gives_an_answer(built):
    after = solve(built, SearchOptions(time_limit_s=1e-6)).after
    assert after.feasible
    assert after.loss_kw < 283


def test_case_3_stops_by_itself_at_the_best_known():
    assert solve(gridreconf.load("case3")).after.objective == pytest.approx(227.358, abs=2e-3)


def test_a_unit_that_is_held_off_is_unused_in_every_event(built):
    scenario = built.replace(generators=[Generator("110", 2000)], units_off={"110"})
    events = solve(scenario, SearchOptions(effort="quick")).events
    assert len(events) > 2
    assert [event.unused_dg_kw for event in events] == pytest.approx([2000] * len(events))
