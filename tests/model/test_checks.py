import math

import pytest

import gridreconf
from gridreconf import Branch, Bus, Generator, GridreconfError, Network, Scenario
from gridreconf.model import LoadEdit, text
from tests.networks import random_network


def test_the_public_names():
    promised = {
        "Branch",
        "Bus",
        "Generator",
        "GridreconfError",
        "Network",
        "Scenario",
        "day",
        "flow",
        "load",
        "restore",
        "isolate",
        "with_state",
        "solve",
    }
    assert all(callable(getattr(gridreconf, name)) for name in promised)
    assert set(gridreconf.__all__) == promised


def test_a_networks_faults_are_listed_together():
    with pytest.raises(GridreconfError) as caught:
        Network([Bus("a", 11), Bus("a", 11)], [Branch("1", "a", "b", 1, 1)])
    assert [fault.split(".")[0] for fault in caught.value.faults] == [
        "Bus a appears 2 times",
        "Branch 1 ends on bus b, which does not exist",
        "The network has no source",
    ]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Bus("a", 0), "Bus a: the base voltage"),
        (lambda: Bus("a", 11, math.nan), "Bus a: the load"),
        (lambda: Bus(5, 11), "Ids are text"),
        (lambda: Branch("1", "a", "b", -1, 1), "Branch 1: the resistance"),
        (lambda: Branch("1", "a", "a", 1, 1), "both ends"),
        (lambda: Branch("1", "a", "b", 1, 1, rating_a=0), "Branch 1: the rating"),
        (lambda: Generator("a", "big"), "the rating"),
        (lambda: Generator("a", 10, min_kw=11), "the minimum"),
        (lambda: Generator("a", 10, power_factor=0), "the power factor"),
        (lambda: Generator("a", 10, availability=1.5), "the availability"),
        (lambda: Scenario(random_network(1), open="s1"), "collection of ids"),
    ],
)
def test_a_wrong_value_is_named(make, cause):
    with pytest.raises(GridreconfError, match=cause):
        make()


@pytest.mark.parametrize(("rating_kw", "mode"), [(199, "connected"), (200, "connected"), (201, "island")])
def test_a_unit_is_an_island_if_it_exceeds_its_own_bus_load(rating_kw, mode):
    edits = [LoadEdit("b3", 100, 0)]
    scenario = Scenario(random_network(1), [Generator("b3", rating_kw)], load_edits=edits, load_scale=2)
    assert scenario.generators[0].mode == mode


def test_numbers_and_lists_as_text():
    assert (text.kw(1234.56), text.kw(-0.01), text.pu(math.nan)) == ("1,234.6 kW", "0.0 kW", "–")
    assert (text.counted(1, "bus"), text.counted(2, "switch")) == ("1 bus", "2 switches")
    assert (text.listed("a"), text.listed("abc"), text.listed("abcd", 2)) == (
        "a",
        "a, b and c",
        "a, b and 2 more",
    )
