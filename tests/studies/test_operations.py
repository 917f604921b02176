import pytest

import gridreconf
from gridreconf.model import SearchOptions
from gridreconf.studies.operations import few_operations, operations_curve


def test_each_point_is_the_best_for_its_number_of_operations():
    scenario = gridreconf.load().replace(v_min_pu=0.93, max_operations=2)
    points = operations_curve(scenario)
    losses = {point.operations: point.result.loss_kw for point in points}
    assert [losses[count] for count in (0, 2, 4, 18)] == pytest.approx(
        [320.364, 286.779, 285.766, 280.193], abs=1e-3
    )
    assert list(losses.values()) == sorted(losses.values(), reverse=True)
    assert all(len(point.result.open ^ scenario.open) == point.operations for point in points)


def test_the_curve_starts_where_an_island_first_becomes_possible():
    scenario = gridreconf.load("baran33").replace(generators=[gridreconf.Generator("18", 500)], dg_weight=0)
    assert operations_curve(scenario)[0].operations == 1


def test_beyond_the_limits_the_curve_ranks_by_the_size_of_the_violations():
    scenario = gridreconf.load().replace(v_min_pu=0.97)
    points = operations_curve(scenario, SearchOptions(effort="quick"))
    assert len(points) > 4
    assert points[0].result.min_voltage_pu == pytest.approx(0.931, abs=1e-3)
    assert points[-1].result.min_voltage_pu > 0.96


def test_with_a_price_and_a_margin_the_curve_ends_at_the_search_s_answer():
    scenario = gridreconf.load().replace(operation_cost=0.5, margin_pct=5)
    last = operations_curve(scenario)[-1]
    assert last.result.holds_margin
    assert last.result.open == gridreconf.solve(scenario).after.open


def test_two_operations_give_most_of_the_gain():
    solution = gridreconf.solve(gridreconf.load())
    shortcut = few_operations(solution)
    assert (shortcut.operations, shortcut.share) == (2, pytest.approx(0.836, abs=1e-3))
    assert shortcut.result.scenario.max_operations is None
    assert few_operations(solution, 0.9999) is None
