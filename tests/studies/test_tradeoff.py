import threading

import pytest

import gridreconf
from gridreconf.model import SearchOptions
from gridreconf.search.ranking import rank_key
from gridreconf.studies.tradeoff import tradeoff
from tests.oracles import every_configuration
from tests.search.cases import hard_case


def point(result):
    return round(result.loss_kw, 4), round(result.unused_dg_kw, 4)


@pytest.mark.parametrize("seed", [2, 3, 5, 7])
def test_the_front_is_the_one_that_enumeration_gives(seed):
    scenario = hard_case(seed, "islands")
    points = {point(result) for result in every_configuration(scenario) if result.feasible}
    expected = sorted(p for p in points if not any(o != p and o[0] <= p[0] and o[1] <= p[1] for o in points))
    found = [point(result) for result in tradeoff(scenario, SearchOptions(effort="quick"))]
    assert len(expected) > 1
    assert found == [each for each in expected if each in found]
    # Of points less than 1 kW apart in unused DG, the front may keep only one.
    assert all(any(loss <= p[0] and unused < p[1] + 1 for loss, unused in found) for p in expected)


def test_without_a_conflict_the_front_is_one_point():
    (only,) = tradeoff(gridreconf.load("baran33"))
    assert only.loss_kw == pytest.approx(139.551, abs=1e-3)


def test_stopping_gives_what_there_is():
    stop, shares = threading.Event(), []
    scenario = gridreconf.load("case3").replace(dg_weight=0)
    front = tradeoff(
        scenario, SearchOptions(effort="quick"), stop=stop, progress=lambda s: (shares.append(s), stop.set())
    )
    assert len(shares) == 1
    assert front
    assert all(result.feasible for result in front)


def test_the_front_holds_the_margin_and_has_the_priced_optimum():
    scenario = hard_case(0, "islands").replace(
        margin_pct=10, operation_cost=1, loss_weight=0.3, dg_weight=0.01
    )
    front = tradeoff(scenario, SearchOptions(effort="quick"))
    assert all(result.holds_margin for result in front)
    assert min(every_configuration(scenario), key=rank_key(scenario)).open in [each.open for each in front]
