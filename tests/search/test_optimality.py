"""The searches against enumeration, and against the published optima."""

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gridreconf
from gridreconf.model import ClassicOptions, Generator, IslandError, SearchOptions
from gridreconf.search import solve
from tests.oracles import every_configuration, newton, newton_loss_kw, source_graph
from tests.search.cases import KINDS, hard_case


def standing(result, present):
    """All that ranks feasible configurations, in order."""
    scenario = result.scenario
    return (
        round(result.unserved_kw, 4),
        round(result.objective, 2),
        0 if scenario.loss_weight else round(result.loss_kw, 2),
        0 if scenario.dg_weight else round(result.unused_dg_kw, 2),
        0 if scenario.max_operations else int((~result.topology.energised).sum()),
        len(result.open ^ present),
    )


@pytest.mark.parametrize("kind", KINDS)
def test_the_fast_search_finds_the_true_optimum_with_the_fewest_operations(kind):
    solvable = 0
    for seed in (*range(5), *{"outage": (10, 38, 74), "islands": (121,)}.get(kind, ())):
        scenario = hard_case(seed, kind)
        supplied = gridreconf.flow(scenario).topology.energised
        states = every_configuration(scenario, bool(scenario.outages))
        feasible = [r for r in states if r.feasible and (r.topology.energised >= supplied).all()]
        try:
            found = solve(scenario, SearchOptions(seed=seed, effort="quick")).after
        except IslandError:
            assert not feasible
            continue
        assert found.feasible == bool(feasible)
        if feasible:
            solvable += 1
            assert standing(found, scenario.all_open) == min(standing(r, scenario.all_open) for r in feasible)
    assert solvable >= 3


@pytest.mark.parametrize(("kind", "violation"), [("voltage", "undervoltage"), ("rating", "overload")])
def test_a_limit_rules_out_the_least_loss_configuration(kind, violation):
    ruled_out = 0
    for seed in range(12):
        scenario = hard_case(seed, kind)
        states = list(every_configuration(scenario))
        least = min(states, key=lambda state: state.loss_kw)
        if violation in {each.kind for each in least.violations}:
            ruled_out += 1
            found = solve(scenario).after
            assert found.feasible
            assert found.loss_kw == pytest.approx(min(state.loss_kw for state in states if state.feasible))
    assert ruled_out >= 2


@settings(max_examples=10)
@given(
    st.integers(0, 10**6),
    st.sampled_from(("plain", "islands", "reverse")),
    st.sampled_from(("fast", "classic")),
)
def test_every_answer_is_radial_and_correctly_scored(seed, kind, method):
    scenario = hard_case(seed, kind)
    try:
        options = SearchOptions(method, seed, effort="quick", classic=ClassicOptions(stall_limit=200))
        result = solve(scenario, options).after
    except IslandError:
        assert not any(state.feasible for state in every_configuration(scenario))
        return
    assert nx.is_tree(source_graph(scenario, result.open))
    net = newton(result.scenario)
    islands = [unit for unit in scenario.generators if unit.mode == "island"]
    outputs_kw = 1000 * net.res_ext_grid.p_mw.to_numpy()[len(net.ext_grid) - len(islands) :]
    unused_kw = sum(max(0, unit.rating_kw - kw) for unit, kw in zip(islands, outputs_kw, strict=True))
    expected = scenario.loss_weight * newton_loss_kw(net) + scenario.dg_weight * unused_kw
    assert result.objective == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(
    ("name", "loss_kw"),
    [
        ("baran33", 139.551),
        ("das70", 301.645),
        ("zhang118", 869.730),
        ("mantovani136", 280.193),
        ("sweden533", 431.670),
    ],
)
def test_the_best_known_losses(name, loss_kw):
    scenario = gridreconf.load(name).replace(v_min_pu=0.9, v_max_pu=1.05)
    assert gridreconf.solve(scenario).after.loss_kw == pytest.approx(loss_kw, abs=2e-3)


def test_three_islands_with_losses_only():
    scenario = gridreconf.load("case3").replace(loss_weight=1, dg_weight=0)
    result = gridreconf.solve(scenario).after
    assert (result.loss_kw, result.unused_dg_kw) == pytest.approx((171.633, 894.038), abs=2e-3)


def test_two_operations():
    solution = gridreconf.solve(gridreconf.load().replace(max_operations=2, v_min_pu=0.93))
    assert (solution.to_close, solution.to_open) == ({"153"}, {"106"})
    assert solution.after.loss_kw == pytest.approx(286.779, abs=1e-3)


def test_the_classic_search_solves_the_33_bus_system():
    result = gridreconf.solve(gridreconf.load("baran33"), method="classic").after
    assert result.open == {"7", "9", "14", "32", "37"}


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_classic_search_repairs_its_random_start(seed):
    units = [Generator(bus, 2000, "island") for bus in ("51", "110", "132")]
    options = SearchOptions("classic", seed, classic=ClassicOptions(stall_limit=500))
    solution = solve(gridreconf.load().replace(generators=units), options)
    assert [event.feasible for event in solution.events if event.kind == "restart"] == [True]
    assert solution.after.feasible
