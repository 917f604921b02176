"""Captions give reasons in customers, kW and per cent, and claim no cause that the data lack."""

import pytest

from gridreconf.days.result import as_switched
from gridreconf.model import Branch, Bus, Generator, Network, Scenario
from gridreconf.model.profiles import Profiles
from gridreconf.powerflow import power_flow
from gridreconf.reporting.day import wording
from gridreconf.reporting.transfers import step_sentences

#  s ─sa─ a ─ab─ b ─bc─ c ┄cd┄ d ─sd─ s
BUSES = [
    Bus("s", 11, source_pu=1.0),
    *(Bus(key, 11, 100 * at, customers=10 * at) for at, key in enumerate("abcd", 1)),
]
LINES = [
    Branch(key, key[0], key[1], 1 if key != "sa" else 4, 0, key != "cd")
    for key in ("sa", "ab", "bc", "cd", "sd")
]
NETWORK = Network(BUSES, LINES)
WHOLE, LARGE, SMALL, OTHER_WAY = ({"cd"}, {"cd", "ab"}, {"cd", "bc"}, {"bc"})


def day_of(states, *, load=None, power=None, profile="solar", **settings):
    times = tuple(f"{hour:02}:00" for hour in range(len(states)))
    columns = {"load": load or [1] * len(states), profile: power or [0] * len(states)}
    profiles = Profiles(times, (1.0,) * len(times), tuple(columns), tuple(map(tuple, columns.values())))
    units = (Generator("c", 1000, "island", profile=profile),) if power else ()
    scenario = Scenario(NETWORK, units, profiles=profiles, **settings)
    return as_switched(scenario, "schedule", list(map(frozenset, states)))


def said(day, at):
    return wording.caption(day, at).partition("\n")[2]


def test_a_step_says_what_it_gains_and_who_moves():
    before, after = (power_flow(Scenario(NETWORK, open=each)) for each in (WHOLE, OTHER_WAY))
    saved_kw = before.loss_kw - after.loss_kw
    assert step_sentences(before, after) == [
        f"Losses fall by {saved_kw:.1f} kW ({saved_kw / before.loss_kw:.1%}).",
        "Feeder d takes over 30 customers (300.0 kW).",
    ]
    cut = power_flow(Scenario(NETWORK, open=LARGE))
    assert step_sentences(before, cut)[0] == "Supply is cut to 50 customers (500.0 kW)."


@pytest.mark.parametrize(
    ("power", "profile", "cause"),
    [
        ([1, 0.6, 0.35, 0], "solar", "The sun is setting"),
        ([1, 0.6, 0.35, 0.9], "solar", "Solar power falls to 350.0 kW"),
        ([1, 0.6, 0.35, 0], "wind", "The power available falls to 350.0 kW"),
    ],
)
def test_an_island_shrinks_for_the_reason_that_the_profiles_give(power, profile, cause):
    day = day_of([LARGE, LARGE, SMALL, WHOLE], power=power, profile=profile)
    assert said(day, 2) == f"{cause}, so the island at bus c hands 20 customers (200.0 kW) back to the grid."


def test_an_island_follows_the_load_and_no_cause_is_made_up():
    rising = day_of([LARGE, SMALL], load=[1, 1.5], power=[0.6, 0.6])
    assert said(rising, 1).startswith(
        "Demand rises by 50%, so the island at bus c hands 20 customers (300.0 kW)"
    )
    assert said(day_of([LARGE, SMALL], power=[0.6, 0.7]), 1).startswith("The island at bus c hands")
    assert said(day_of([WHOLE, SMALL, LARGE], power=[0, 0.4, 1]), 1).startswith(
        "The sun is rising, so the island"
    )


def test_switching_for_a_limit_or_for_losses_says_so():
    tight = day_of([WHOLE, OTHER_WAY], load=[0.5, 1], v_min_pu=0.98)
    assert said(tight, 1).startswith(
        "Without switching, the voltage at bus c is too low at this hour. Feeder d"
    )
    assert said(day_of([WHOLE, OTHER_WAY]), 1).startswith("Losses fall by")
    assert said(day_of([OTHER_WAY, WHOLE]), 1).startswith("The network is made ready for the hours ahead.")
    assert said(tight, 0).startswith("Demand is 500 kW, 50% of the peak. The network loses")


def test_a_days_saving_is_against_the_present_switches():
    present, best = day_of([WHOLE] * 2), day_of([OTHER_WAY] * 2)
    saved_kwh = present.loss_kwh - best.loss_kwh
    assert wording.saving(present, best) == (
        f"Losses fall by {saved_kwh:.1f} kWh ({saved_kwh / present.loss_kwh:.1%}), in 2 operations."
    )
    assert wording.saving(present, day_of([LARGE] * 2)) == ""
