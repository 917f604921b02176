"""The rules of a restoration, each on a network small enough to work by hand."""

import threading

import pytest

import gridreconf
from gridreconf.formats import export, read
from gridreconf.model import Branch, Bus, Cancelled, Generator, InputError, Network, Scenario
from gridreconf.reporting.order import switching_plan
from gridreconf.reporting.restoration import wording
from gridreconf.restoration.screening import contingency
from tests.worded import restore


def fork(rating_a=None, no_switch=(), **fields):
    """s ─f─ m, which feeds a (100 kW) and b (300 kW). Each has a tie to n, which s feeds through g."""
    loads = {"m": 0, "a": 100, "b": 300, "n": 50}
    buses = (Bus("s", 10, source_pu=1.0), *(Bus(key, 10, kw) for key, kw in loads.items()))
    ends = {"f": "sm", "ma": "ma", "mb": "mb", "g": "sn", "na": "na", "nb": "nb"}
    branches = tuple(
        Branch(key, *pair, 0.1, 0.1, pair[0] != "n", rating_a if key == "g" else None, key not in no_switch)
        for key, pair in ends.items()
    )
    return Scenario(Network(buses, branches), **fields)


def front(found):
    return [(each.operations, round(each.unserved_kw)) for each in found.options]


def test_the_most_load_is_restored_first_after_the_isolation():
    found = gridreconf.restore(fork(no_switch=["f"]), "f")
    assert front(found) == [(0, 400), (1, 100), (2, 0)]
    assert [step.sentence for step in found.plan().steps] == [
        "Breaker f at bus s has tripped. Supply is lost to 3 buses (400.0 kW).",
        "Keep breaker f at bus s open: isolates the faulted section.",
        "Open switch ma at bus m: isolates the faulted section.",
        "Open switch mb at bus m: isolates the faulted section.",
        "Close switch nb at both ends (buses n and b): restores supply to 1 bus (300.0 kW) from feeder n.",
        "Close switch na at both ends (buses n and a): restores supply to 1 bus (100.0 kW) from feeder n.",
    ]
    assert [area.cause for area in found.options[1].dead] == ["faulted_section", "operations"]


def test_a_limit_a_lock_and_a_margin_each_leave_load_dead_and_say_so():
    limited = restore(fork(22.0), ["f"]).best  # 22 A carry 381 kW.
    assert (limited.unserved_kw, limited.dead[0].cause) == (100, "limit")
    assert "Line g would carry 26.0 A" in limited.dead[0].reason
    careful = restore(fork(22.0, margin_pct=10), ["f"]).best
    assert (
        careful.unserved_kw == 300
        and "With 10% more load" in restore(fork(27.0, margin_pct=10), ["f"]).best.dead[0].reason
    )
    assert (
        restore(fork(locked={"na"}), ["ma"]).best.dead[0].reason
        == "no tie reaches it while switch na is locked."
    )


def test_it_holds_in_further_load_states_too():
    scenario = fork(27.0)
    assert restore(scenario, ["f"]).best.unserved_kw == 0
    assert restore(scenario, ["f"], also=[scenario.replace(load_scale=1.2)]).best.unserved_kw == 100
    with pytest.raises(InputError, match="own network and generators"):
        restore(scenario, ["f"], also=[scenario.replace(generators=[Generator("a", 5)])])


def test_a_limit_that_was_broken_need_not_be_mended_but_gets_no_worse():
    found = restore(fork(1.0), ["f"])
    assert found.feasible and front(found) == [(0, 400)]
    assert [each.element for each in found.best.inherited] == ["g"]
    assert "worse than before the fault" in found.best.dead[0].reason


def test_a_standby_unit_takes_up_what_it_can_and_otherwise_stays_off():
    locked = {"na", "nb"}
    found = restore(fork(locked=locked, generators=[Generator("a", 150, "island")]), ["f"])
    assert found.lost_kw == 400 and front(found) == [(0, 400), (1, 300)] and found.best.to_start == {"a"}
    assert [step.action for step in found.way_back().steps].count("stop_unit") == 1
    small = restore(fork(locked=locked, generators=[Generator("a", 50, "island")]), ["f"])
    assert small.feasible and front(small) == [(0, 400)] and "generator at bus a" in small.best.dead[0].reason


def test_a_running_island_keeps_running_and_may_take_on_more():
    found = restore(
        fork(open={"ma", "na", "nb"}, locked={"na", "nb"}, generators=[Generator("a", 500, "island")]), ["f"]
    )
    assert front(found) == [(0, 300), (1, 0)] and found.best.to_close == {"ma"}


def test_a_limit_that_the_isolation_itself_breaks_is_reported():
    buses = (Bus("s", 110, source_pu=1.0), Bus("bar", 10, 400))
    pair = [
        Branch(key, "s", "bar", 0.1, 0.1, rating_a=15, switchable=False, kind="transformer") for key in "AB"
    ]
    found = restore(Scenario(Network(buses, tuple(pair))), ["A"])
    assert not found.feasible and found.lost_kw == 0 and found.best.violations[0].element == "B"
    assert "No switching was found that keeps every limit" in wording.notes(found)[-1]
    assert [step.action for step in found.plan().steps] == ["trip", "trip", "open"]
    assert all(step.flags for step in found.plan().steps)


def test_an_export_keeps_the_fault_isolated(tmp_path):
    faulted = restore(fork(no_switch=["f"], generators=[Generator("m", 500, "island")]), ["f"]).best.after
    assert "isolation" in export(faulted.scenario, tmp_path / "tables")[0]
    again = gridreconf.flow(read(tmp_path / "tables").study.scenario)
    assert again.open == faulted.open and (again.topology.energised == faulted.topology.energised).all()


def test_the_way_back_keeps_the_supply_of_load_that_was_dead_before_the_fault():
    found = restore(fork(outages={"ma"}), ["mb"])
    back = found.way_back()
    assert found.best.to_close == {"na", "nb"} and "before the fault: switch na" in back.notes[0]
    assert [(step.action, step.branch) for step in back.steps] == [("close", "mb"), ("open", "nb")]
    assert all(step.result().unserved_kw == 0 for step in back.steps)


def test_negative_loads_count_as_nothing():
    scenario = fork(locked={"na", "nb"}, load_edits=[gridreconf.model.LoadEdit("a", -80, 0)])
    assert restore(scenario, ["f"]).lost_kw == 300


def test_an_order_flags_supply_to_an_outage_that_has_no_switch():
    scenario = fork(no_switch=["mb"], outages={"mb"})
    assert "has no switch" in switching_plan(scenario, frozenset({"na"})).steps[0].flags[0]


def test_the_screening_reports_its_progress_and_can_be_stopped():
    done, stop = [], threading.Event()
    assert [each.branch for each in contingency(fork(22.0), progress=done.append).faults][:1] == ["f"]
    assert done == [0.25, 0.5, 0.75, 1]
    stop.set()
    with pytest.raises(Cancelled):
        contingency(fork(), stop=stop)
