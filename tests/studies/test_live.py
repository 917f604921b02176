import threading
from itertools import pairwise

import pytest

from gridreconf.formats import read
from gridreconf.model import SearchOptions
from gridreconf.powerflow import power_flow
from gridreconf.search import solve
from gridreconf.studies import live

QUICK = SearchOptions(effort="quick")
BEST, RIVAL = frozenset({"7", "9", "14", "32", "37"}), frozenset({"7", "9", "14", "28", "32"})


@pytest.fixture
def scenario():
    return read("baran33").study.scenario.replace(v_min_pu=0.9)


def test_an_answer_stays_though_another_is_slightly_better(scenario):
    best, rival = (power_flow(scenario.replace(open=ids)) for ids in (BEST, RIVAL))
    assert 0 < rival.loss_kw - best.loss_kw < 0.5
    answers = []
    solution = live.follow(scenario, QUICK, RIVAL, answers.append, threading.Event())
    assert solution.after.open == RIVAL and [each.open for each in answers] == [RIVAL]


@pytest.mark.parametrize("weights", [(1, 1), (0, 1)])
def test_a_clearly_better_one_takes_its_place(scenario, weights):
    scenario = scenario.replace(loss_weight=weights[0], dg_weight=weights[1])
    solution = live.follow(scenario, QUICK, scenario.open, lambda _: None, threading.Event())
    assert solution.after.loss_kw == pytest.approx(139.551, rel=0.005)


def test_each_answer_is_within_limits_and_clearly_better_than_the_last(monkeypatch):
    monkeypatch.setattr(live, "_FIRST_ANSWER_AFTER_S", 0)
    monkeypatch.setattr(live, "_NEXT_ANSWER_AFTER_S", 0)
    scenario, answers = read("case3").study.scenario, []
    solution = live.follow(scenario, QUICK, None, answers.append, threading.Event())
    assert answers and all(each.feasible for each in answers)
    assert all(late.objective < 0.995 * early.objective for early, late in pairwise(answers))
    assert solution.after.objective <= solve(scenario, QUICK).after.objective / 0.995
