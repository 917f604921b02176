"""Faults on real switchgear, each on a network small enough to work by hand."""

import dataclasses
import threading

import pytest

import gridreconf
from gridreconf.model import Branch, Bus, Generator, Network, Scenario
from gridreconf.model.profiles import Profiles
from gridreconf.powerflow import power_flow
from gridreconf.reporting.order import switching_plan
from gridreconf.reporting.report.faults import StageOrder, restoration_report
from gridreconf.reporting.restoration.story import story
from gridreconf.reporting.restoration.wording import contingency_summary, notes
from gridreconf.reporting.verdict import standing
from gridreconf.restoration.screening import contingency
from tests.worded import restore


def ring(buses=None, branches=None, **fields):
    """s ─sa─ a ─ab─ b ─bc─ c ─cd─ d ┄tie┄ n ─sn─ s. Each bus has 100 kW, which is 5.8 A."""
    loads = [Bus(key, 10, **{"p_kw": 100} | (buses or {}).get(key, {})) for key in "abcdn"]
    lines = [
        Branch(
            key, *ends, **{"r_ohm": 0.1, "x_ohm": 0.1, "closed": key != "tie"} | (branches or {}).get(key, {})
        )
        for key, ends in {"sa": "sa", "ab": "ab", "bc": "bc", "cd": "cd", "tie": "dn", "sn": "sn"}.items()
    ]
    return Scenario(Network((Bus("s", 10, source_pu=1.0), *loads), tuple(lines)), **fields)


def actions(plan):
    """Each step's action, with its branch and the ends that it works, or else its unit's bus."""
    return [
        f"{step.action} {step.branch or step.bus} {''.join(each.bus for each in step.switches)}".strip()
        for step in plan.steps
    ]


def test_a_line_with_one_switch_has_its_other_bus_in_the_section():
    found = gridreconf.restore(ring(branches={"bc": {"switch_at": "from"}}), "bc")
    assert actions(found.plan()) == ["trip sa s", "open bc b", "open cd c", "reclose sa s", "close tie dn"]
    assert (found.lost_kw, found.best.unserved_kw, found.best.operations) == (200, 100, 1)
    assert actions(found.way_back()) == ["close cd c", "close bc b", "open tie dn"]


@pytest.mark.parametrize(("device", "verb"), [("recloser", "Reclose"), ("fuse", "Replace")])
def test_the_nearest_device_trips(device, verb):
    scenario = ring(branches={"ab": {"device": device, "switch_at": "from", "from_switch": "X1"}})
    plan = gridreconf.restore(scenario, "cd").plan()
    assert actions(plan)[:3] == ["trip ab a", "open cd cd", "reclose ab a"]
    assert [step.result().unserved_kw for step in plan.steps[:3]] == [300, 300, 100]
    assert plan.steps[2].sentence.startswith(f"{verb} {device} X1 at bus a")


def test_a_fault_on_a_tie_that_is_open_at_one_end_trips_the_feeder_at_the_other():
    plan = gridreconf.restore(ring(branches={"tie": {"opens_at": "from"}}), "tie").plan()
    assert actions(plan) == ["trip sn s", "open tie n", "reclose sn s"]


def test_an_islands_unit_shuts_down_for_a_fault_in_it():
    scenario = ring(generators=[Generator("d", 500, "island")], open={"ab", "tie"})
    assert actions(gridreconf.restore(scenario, "bc").plan())[:3] == ["trip d", "open bc bc", "reclose d"]


def test_the_way_back_keeps_earlier_switching():
    found = gridreconf.restore(ring(open={"cd"}), "ab")
    assert found.way_back().target_open == {"cd"}
    applied = found.best.proposal(found.isolated.scenario).scenario
    again = gridreconf.restore(applied)
    assert not again.plan().steps and again.way_back().target_open == {"cd"}


def test_a_disconnector_is_flagged_on_load_and_worked_while_dead_where_it_can_be():
    on_load = gridreconf.restore(ring(branches={"tie": {"device": "disconnector"}}), "cd").plan()
    assert on_load.steps[-1].flags == (
        "Disconnector tie at bus n may be operated only with no load, and would close on 5.8 A.",
    )
    scenario = ring(branches={"cd": {"device": "disconnector"}}, open={"cd", "tie"}, faults={"ab"})
    plan = switching_plan(scenario, frozenset())
    assert actions(plan)[-2:] == ["close cd cd", "close tie dn"] and not plan.flagged


def test_a_tie_that_takes_no_load_closes_before_the_reclosing():
    scenario = ring(branches={"tie": {"device": "disconnector"}})
    lines = [dataclasses.replace(e, to_bus="a") if e.id == "tie" else e for e in scenario.network.branches]
    found = gridreconf.restore(Scenario(Network(scenario.network.buses, tuple(lines))), "bc")
    assert actions(found.plan()) == ["trip sa s", "open bc bc", "close tie da", "reclose sa s"]
    assert not found.plan().flagged


def test_a_devices_own_rating_stands_in_for_the_threshold():
    for rating_a, flagged in ((11.0, 1), (12.0, 0)):
        plan = gridreconf.restore(ring(branches={"tie": {"breaks_a": rating_a}}), "bc").plan()
        assert plan.flagged == flagged and plan.steps[-1].made_current_a == pytest.approx(11.56, abs=0.01)


@pytest.mark.parametrize(
    ("able", "flagged", "listed"), [(None, 0, True), (True, 0, False), (False, 1, False)]
)
def test_synchronising_is_asked_about_or_flagged(able, flagged, listed):
    unit = Generator("d", 500, "island")
    scenario = ring(branches={"cd": {"synchronises": able}}, generators=[unit], open={"cd", "tie"})
    plan = switching_plan(scenario, frozenset({"tie"}))
    assert plan.flagged == flagged
    assert ("switch cd at bus d in step 1" in plan.preface and plan.notes[0] == plan.preface) == listed


@pytest.mark.parametrize(
    "generation", [{"generators": [Generator("c", 200, "connected")]}, {"buses": {"c": {"p_kw": -100}}}]
)
def test_a_restoration_does_not_count_on_generation_that_has_tripped(generation):
    """With the generation the tie carries 100 kW, and without it at least 200 kW."""
    scenario = ring(branches={"tie": {"rating_a": 9.0}}, **generation)
    found = gridreconf.restore(scenario, "ab")
    assert found.best.unserved_kw >= 100 and not found.plan().flagged
    counting_on_it = scenario.replace(faults={"ab"}).replace(open=frozenset())
    assert power_flow(counting_on_it).feasible and standing(power_flow(counting_on_it)).level == "alarm"
    last = switching_plan(scenario.replace(faults={"ab"}), frozenset()).steps[-1]
    assert last.flags[0].startswith("Until the tripped generators are back, line tie carries")


def test_critical_load_comes_before_more_load():
    """The tie can feed d with one of its spurs: the larger b, or the hospital at c."""
    buses = {"b": {"p_kw": 150, "customers": 60}, "c": {"critical": True, "customers": 1}}
    scenario = ring(buses, {"tie": {"rating_a": 16.0}})
    lines = [dataclasses.replace(e, to_bus="d") if e.id == "bc" else e for e in scenario.network.branches]
    best = gridreconf.restore(Scenario(Network(scenario.network.buses, tuple(lines))), "ab").best
    assert best.unserved[1:] == (150, 0, 60)


def manual_ring():
    return ring(branches={key: {"remote": False} for key in ("ab", "bc")})


def test_the_control_room_restores_first_and_a_crew_adds_to_that():
    found = gridreconf.restore(manual_ring(), "bc")
    first, second = found.stages
    assert [each.best.unserved_kw for each in (found, first, second)] == [0, 300, 0]
    assert actions(first.plan()) == ["trip sa s", "open sa sa", "open cd c", "close tie dn"]
    assert actions(second.plan()) == ["open bc bc", "close sa as", "close cd c"]
    assert second.way_back().target_open == {"tie"}
    assert gridreconf.restore(manual_ring(), "bc", remote_only=True).best.open == first.best.open
    scenes = story(first, second.best, [first.plan(), second.plan()])
    assert [scene.result().unserved_kw for scene in scenes[:5]] == [0, 400, 400, 300, 300]
    assert (scenes[1].heading, scenes[-1].heading) == ("The protection trips", "Every customer has supply")


def test_a_crew_recloses_the_breaker_of_a_line_that_has_no_switch():
    scenario = ring(branches={"sa": {"switchable": False}, "ab": {"remote": False}})
    second = gridreconf.restore(scenario, "ab").stages[1]
    assert second.best.unserved_kw == 0 and "close sa s" in actions(second.plan())


def test_steps_hold_the_margin_or_are_flagged():
    scenario = ring(branches={"tie": {"rating_a": 6.0}}, outages={"cd"})
    assert not switching_plan(scenario, frozenset()).flagged
    (step,) = switching_plan(scenario.replace(margin_pct=5.0), frozenset()).steps
    assert step.flags[0].startswith("With 5% more load, line tie carries 6.1 A")


def test_an_order_that_holds_the_margin_is_preferred():
    scenario = gridreconf.load("case3").replace(margin_pct=5.0)
    plan = switching_plan(scenario, gridreconf.solve(scenario).after.open)
    outputs_kw = [each.output_kw for step in plan.steps for each in step.result().generators]
    assert not plan.flagged and max(outputs_kw) < 2000 / 1.05


def test_a_solar_island_that_ends_at_dusk_does_not_hold_up_a_restoration_elsewhere():
    unit, opened = Generator("22", 600, "island", profile="solar"), {"21", "33", "34", "35", "36", "37"}
    scenario = gridreconf.load("baran33").replace(generators=[unit], open=opened, v_min_pu=0.9)
    best = gridreconf.restore(scenario, "16", at="16:00", hours=4).best
    assert (best.to_close, best.unserved_kw) == ({"36"}, 0)


def test_more_effort_restores_what_the_first_answer_leaves_dead():
    scenario = gridreconf.load("sweden533")
    quick, normal = (gridreconf.restore(scenario, "301", effort=effort) for effort in ("quick", "normal"))
    assert not quick.proven and normal.best.unserved_kw < quick.best.unserved_kw
    assert gridreconf.restore(scenario, "1").best.unserved_kw == 0


def test_a_stop_gives_what_has_been_found():
    stop = threading.Event()
    found = contingency(ring(), stop=stop, progress=lambda done: done > 0.3 and stop.set())
    assert (len(found.faults), found.skipped) == (2, 3) and contingency_summary(found).startswith(
        "Stopped, with 3 faults"
    )
    stopped = restore(gridreconf.load("sweden533"), ["1"], effort="thorough", stop=stop)
    assert stopped.feasible and not stopped.settled


@pytest.mark.parametrize("held", [{"locked": {"bc"}}, {"remote_only": True}])
def test_a_device_that_tripped_and_was_isolated_at_both_ends_may_then_be_held_open(held):
    found = restore(ring(branches={"bc": {"device": "recloser", "remote": False}}), ["bc"], staged=False)
    done = found.best.proposal(found.isolated.scenario).scenario.replace(**held)
    assert not done.isolation.buses and power_flow(done).unserved_kw == 0


def test_a_contingency_by_remote_control_says_so():
    scenario = ring(branches={"tie": {"remote": False}})
    assert "by remote control" in contingency_summary(contingency(scenario.replace(remote_only=True)))
    assert "with a crew for the manual switches" in contingency_summary(contingency(scenario))
    assert "operations after each" in contingency_summary(contingency(ring()))


def test_a_fault_on_a_line_that_an_earlier_order_opened_at_one_end_warns_of_the_other():
    assert actions(switching_plan(ring(), frozenset({"cd"})))[-1] == "open cd c"
    assert "make sure of the other" in gridreconf.restore(ring(open={"cd"}), "cd").plan().notes[0]
    assert not any("make sure" in note for note in gridreconf.restore(ring(), "cd").plan().notes)


def test_a_tie_beside_a_breaker_is_closed_by_the_switch_that_stands_open():
    plain = ring(branches={"bc": {"remote": False}, "cd": {"remote": False}}).network
    tie = Branch("sd", "s", "d", 0.1, 0.1, closed=False, switch_at="from", remote=False)
    scenario = Scenario(Network(plain.buses, (*plain.branches, tie)), locked={"tie"})
    steps = gridreconf.restore(scenario, "bc").stages[1].plan().steps
    assert [each.device for step in steps if step.branch == "sd" for each in step.switches] == ["switch"]


def test_the_crew_closes_a_locked_breaker_that_had_to_open():
    scenario = ring(branches={"sa": {"device": "breaker"}, "ab": {"remote": False}}, locked={"sa"})
    crew = gridreconf.restore(scenario, "ab").stages[1]
    assert crew.best.unserved_kw == 0 and "sa" in crew.best.to_close
    assert actions(crew.way_back()) == ["close ab ab", "open tie dn"]


def test_a_unit_in_the_first_section_stays_off_until_the_crew_starts_it():
    manual = {"cd": {"remote": False}}
    scenario = ring(branches=manual, generators=(Generator("d", 500, "island"),), open={"bc", "tie"})
    first, crew = gridreconf.restore(scenario.replace(locked={"tie", "bc"}), "cd").stages
    assert actions(first.plan()) == ["trip d"]
    assert actions(crew.plan()) == ["open cd cd", "start_unit d"]


def test_the_way_back_closes_what_was_opened_in_an_area_that_was_dead():
    scenario = ring(branches={"bc": {"remote": False}}, open={"sa", "tie"}, locked={"sa", "tie"})
    crew = gridreconf.restore(scenario, "bc").stages[1]
    assert crew.way_back().target_open == scenario.open


def test_a_device_is_checked_without_the_units_that_were_dead_until_the_reclosing():
    gear = {"sa": {"switch_at": "from"}, "ab": {"device": "recloser", "switch_at": "from", "breaks_a": 3}}
    scenario = ring(branches=gear, generators=(Generator("b", 100, "connected"),))
    (reclosing,) = (
        step for step in gridreconf.restore(scenario, "bc").plan().steps if step.action == "reclose"
    )
    assert (
        reclosing.made_current_a == pytest.approx(5.8, abs=0.05)
        and "would close on 5.8 A" in reclosing.flags[0]
    )


def test_a_unit_that_stands_by_is_not_counted_on_to_start_when_the_sun_sets():
    units = (Generator("d", 500, "island", profile="sun"), Generator("c", 300, "island"))
    sun = Profiles(("12:00", "18:00"), (6, 6), ("sun",), ((1, 0),))
    scenario = ring(generators=units, open={"bc", "tie"}, profiles=sun)
    assert gridreconf.restore(scenario, "ab", at="12:00", hours=12).feasible


def test_the_report_on_a_lesser_option_does_not_claim_what_the_best_restores():
    found = gridreconf.restore(ring(), "bc")
    for option, claims in zip(found.options, (False, True), strict=True):
        report = restoration_report([StageOrder(found, option, found.plan(option))], found.way_back(option))
        assert any("All load is restored" in getattr(each, "text", "") for each in report.blocks) == claims


def test_the_way_back_flags_a_limit_that_load_picked_up_since_the_fault_breaks():
    gear = {"sn": {"rating_a": 20}, "cd": {"switch_at": "to"}}
    found = gridreconf.restore(ring(branches=gear, open={"sa", "tie"}, locked={"sa"}), "cd")
    assert (found.best.to_close, found.plan().flagged) == ({"tie"}, 0)
    assert "above its rating of 20.0 A" in found.way_back().steps[-1].flags[0]


def test_the_way_back_closes_a_locked_recloser_that_waited_for_a_crew():
    gear = {"cd": {"device": "recloser", "remote": False}, "tie": {"opens_at": "to"}}
    found = gridreconf.restore(ring(branches=gear, locked={"cd"}), "tie", remote_only=True)
    assert actions(found.way_back()) == ["close cd d"]


def test_an_option_says_that_it_needs_the_units_on_the_reclosed_part():
    """Without the unit at a, the head carries 200 kW, which is 11.6 A."""
    unit, gear = Generator("a", 300, "connected"), {"sa": {"rating_a": 10.0}}
    found = gridreconf.restore(ring(branches=gear, generators=(unit,)), "bc")
    assert found.feasible and found.plan().flagged
    assert [each.element for each in found.best.premature] == ["sa"]
    assert any("on the part that is reclosed" in each for each in notes(found))
    assert not gridreconf.restore(ring(generators=(unit,)), "bc").best.premature


def test_a_crew_leaves_a_switch_that_was_opened_since_the_fault_and_locked():
    faulted = ring(branches={"ab": {"remote": False}}, faults={"ab"})
    held = faulted.switched(faulted.open | {"cd"}, locked={"cd"})
    assert "cd" in gridreconf.restore(held).stages[1].best.open


@pytest.mark.parametrize("locked", ["bc", "tie"])
def test_the_way_back_asks_for_a_lock_to_be_lifted(locked):
    restored = gridreconf.restore(ring(), "bc").proposal().scenario
    back = gridreconf.restore(restored.replace(locked={locked})).way_back()
    assert back.target_open == {"tie"} and f"lock lifted from switch {locked}," in back.preface


def test_the_story_does_not_say_that_all_have_supply_while_customers_who_export_have_none():
    found = gridreconf.restore(ring({"d": {"p_kw": -20, "customers": 7}}, locked={"tie"}), "cd")
    last = story(found, found.best, [found.plan()])[-1]
    assert last.heading == "The outcome" and "7 customers" in last.caption
