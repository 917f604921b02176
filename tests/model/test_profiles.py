import math

import pytest

from gridreconf import flow
from gridreconf.model import Branch, Bus, Generator, InputError, LoadEdit, Network, Profiles, Scenario

PROFILES = Profiles(("00:00", "12:00"), (12, 12), ("Load", "shop", "sun"), ((0.5, 0.9), (0.1, 1), (0, 0.8)))
BUSES = (Bus("1", 10, source_pu=1), Bus("2", 10, 100, 40), Bus("3", 10, 200, 60, profile="Shop"))
NETWORK = Network(BUSES, (Branch("a", "1", "2", 1, 1), Branch("b", "2", "3", 1, 1)))


def test_a_bus_follows_its_own_profile_or_else_the_column_load():
    scenario = Scenario(NETWORK, load_scale=2, load_edits=(LoadEdit("3", 300, 10),), profiles=PROFILES)
    night = scenario.at(0)
    assert flow(night).load_kva.tolist() == pytest.approx([0, 100 + 40j, 60 + 2j])
    assert [night.load_kva(bus) for bus in "23"] == pytest.approx([100 + 40j, 60 + 2j])


def test_with_no_column_load_a_bus_without_a_profile_is_constant():
    profiles = Profiles(("0",), (1,), ("shop",), ((0.5,),))
    assert flow(Scenario(NETWORK, profiles=profiles).at(0)).load_kva.real.tolist() == [0, 100, 100]


def test_a_profile_scales_available_power_and_below_its_minimum_a_unit_is_off():
    units = [Generator("2", 500, "connected", least, availability=0.5, profile="sun") for least in (0, 201)]
    scenario = Scenario(NETWORK, tuple(units), profiles=PROFILES)
    assert [unit.available_kw for unit in scenario.at(1).generators] == [200, 0]
    assert [unit.available_kw for unit in scenario.at(0).generators] == [0, 0]


def test_in_a_period_an_island_unit_may_stand_by_with_its_power_unused():
    scenario = Scenario(NETWORK, (Generator("3", 500, "island", profile="sun"),), profiles=PROFILES)
    assert not flow(scenario).feasible
    assert (flow(scenario.at(1)).feasible, flow(scenario.at(1)).unused_dg_kw) == (True, 400)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ((["0"] * 2001, [1] * 2001, [], []), "2,001 periods; the limit is 2,000"),
        ((["0"], [0], [], []), "length of the period at 0"),
        ((["0"], [1], ["a"], [[math.nan]]), "factor of 'a' at 0"),
        ((["0"], [1], ["a"], [[1, 2]]), "incomplete"),
        ((["0"], [1], ["a", "A"], [[1], [1]]), "2 profiles are named 'a'"),
        ((["0"], [1], ["a"], [1]), "must each be a list"),
    ],
)
def test_faulty_profiles_are_refused(fields, message):
    with pytest.raises(InputError, match=message):
        Profiles(*fields)
