import json
import threading

import pytest

from gridreconf.cli.as_json import of_siting
from gridreconf.formats import read
from gridreconf.model import Branch, Bus, Cancelled, Generator, InputError, Network, Scenario
from gridreconf.reporting.notes import site_verdict, siting_method
from gridreconf.studies import siting
from gridreconf.studies.siting import best_sites
from tests.networks import random_network, utility_network
from tests.oracles import newton, newton_loss_kw


@pytest.fixture(scope="module")
def built():
    return read().study.scenario


def test_gains_agree_with_pandapower_and_are_ranked():
    scenario = Scenario(random_network(3, buses=6))
    found, base_kw = best_sites(scenario, 400), newton_loss_kw(newton(scenario))
    expected = {
        bus.id: base_kw - newton_loss_kw(newton(scenario.replace(generators=(found.unit_at(bus.id),))))
        for bus in scenario.network.buses[1:]
    }
    assert found.gains == pytest.approx(expected, abs=1e-4)
    assert [site.bus for site in found.best] == sorted(expected, key=expected.get, reverse=True)


def test_every_bus_of_the_135_is_exact(built):
    found = best_sites(built, 1000)
    assert len(found.exact) == len(found.gains) == 135 and len(found.best) == 10
    assert json.loads(json.dumps(of_siting(found), allow_nan=False))["estimated"] == []


def test_a_site_that_breaks_a_limit_ranks_below_those_that_gain_less():
    buses = (Bus("s", 11, source_pu=1.0), Bus("near", 11, 100), Bus("far", 11, 500), Bus("spur", 11))
    lines = (
        Branch("1", "s", "near", 1, 1),
        Branch("2", "near", "far", 2, 1),
        Branch("3", "far", "spur", 0.1, 0.1, rating_a=5),
    )
    best = best_sites(Scenario(Network(buses, lines)), 400).best
    assert [site.bus for site in best] == ["far", "near", "spur"]
    assert best[2].gain > best[1].gain and "above its rating" in site_verdict(best[2])


def test_in_an_island_the_unit_only_displaces_other_dg(built):
    found = best_sites(built.replace(generators=(Generator("110", 2000),), open=built.open | {"106"}), 300)
    assert found.by_objective and found.gains["111"] == pytest.approx(-300, abs=5)


def test_dead_buses_are_left_out(built):
    assert len(best_sites(built.replace(open=built.open | {"99"}), 500).gains) == 135 - 22


@pytest.mark.parametrize("rating_kw", [300, 2000])
def test_screening_finds_the_same_ten_and_says_what_is_estimated(rating_kw, monkeypatch):
    scenario = Scenario(utility_network(400, seed=2))
    exact = best_sites(scenario, rating_kw)
    monkeypatch.setattr(siting, "_BUDGET_BUSES", 0)
    screened = best_sites(scenario, rating_kw)
    assert screened.best == exact.best
    assert len(screened.exact) == 30 and "estimates" in siting_method(screened)
    assert screened.gains == pytest.approx(exact.gains, abs=0.1 * max(map(abs, exact.gains.values())))


@pytest.mark.parametrize(
    ("changes", "rating_kw", "words"),
    [({}, 0, "size"), ({}, float("nan"), "size"), ({"load_scale": 40}, 100, "does not converge")],
)
def test_bad_input_names_its_cause(built, changes, rating_kw, words):
    with pytest.raises(InputError, match=words):
        best_sites(built.replace(**changes), rating_kw)


def test_stop(built):
    stop = threading.Event()
    with pytest.raises(Cancelled):
        best_sites(built, 100, stop=stop, progress=lambda _: stop.set())


def test_of_sites_that_break_a_limit_the_least_breach_comes_first():
    buses = (Bus("s", 11, source_pu=1.0), Bus("hub", 11, 2000), Bus("a", 11), Bus("b", 11))
    lines = (
        Branch("1", "s", "hub", 1, 1),
        Branch("2", "hub", "a", 0.1, 0.1, rating_a=5),
        Branch("3", "hub", "b", 0.5, 0.5, rating_a=20),
    )
    best = best_sites(Scenario(Network(buses, lines)), 400).best
    assert [site.bus for site in best] == ["hub", "b", "a"] and best[2].gain > best[1].gain
