"""Faults, switchgear, islands, curtailment, margins, locks and days, drawn together on small networks.

The enumeration, the replay and the power flow beside this file are written from the definitions. They take
from the product only how far it cuts a curtailable unit back before the fault and in a running island,
and what an island's unit gives once a larger one has started beside it.
Set GRIDRECONF_SEEDS to a range, such as 1000:3000, for a longer run.
"""

import os
from collections import Counter

import pytest

import gridreconf
from tests.together.checking import check_restoration
from tests.together.days import check_day
from tests.together.drawing import draw
from tests.together.working import check_work


def checked(check, count, **kind):
    """What the checks met, in the first `count` draws or in those of the range."""
    first, last = map(int, os.environ.get("GRIDRECONF_SEEDS", f"0:{count}").split(":"))
    seen = Counter()
    for seed in range(first, last):
        try:
            seen += check(draw(seed, **kind))
        except Exception as error:
            error.add_note(f"The seed is {seed}.")
            raise
    return seen


def test_options_orders_stages_and_ways_back_keep_their_promises():
    seen = checked(check_restoration, 70)
    assert seen.keys() >= {"2 operations", "a crew adds", "reclose", "start_unit", "synchronise", "flagged"}


def test_planned_work_keeps_its_promises():
    seen = checked(check_work, 60)
    assert seen.keys() >= {"2 operations", "start_unit", "stop_unit", "synchronise", "flagged"}


def test_a_day_with_a_fault_keeps_its_promises():
    seen = checked(check_day, 15, day=True)
    assert seen.keys() >= {"later orders", "reclose", "stop_unit", "synchronise", "flagged"}


@pytest.mark.parametrize("seed", [45, 54])
def test_a_day_keeps_its_healthy_islands_and_one_isolation(seed):
    check_day(draw(seed, day=True))


@pytest.mark.parametrize("seed", [114, 210, 284])
def test_a_day_starts_and_stops_no_unit_without_a_step(seed):
    assert check_day(draw(seed, day=True))["stop_unit"]


@pytest.mark.parametrize("seed", [557, 1190])
def test_a_solar_unit_blows_no_fuse_at_night(seed):
    check_restoration(draw(seed))


def test_the_least_objective_is_found_where_an_opening_cuts_off_generation():
    check_restoration(draw(713))


def test_a_day_does_not_part_a_healthy_island_to_use_its_solar_unit():
    scenario, faults, _ = draw(114, day=True)
    faulted = scenario.replace(faults=faults)
    assert gridreconf.day(faulted).unserved_kwh <= gridreconf.day(faulted, search=False).unserved_kwh
