import csv
import itertools
import json
import threading

import pytest

from gridreconf.formats import read
from gridreconf.model import Branch, Bus, Cancelled, Generator, InputError, Network, Scenario, SwitchingLimits
from gridreconf.powerflow import power_flow
from gridreconf.reporting.order import DISCLAIMER, switching_plan
from gridreconf.reporting.order.sheet import HEADINGS, cells, write_csv
from gridreconf.studies.tolerated import Tolerated
from gridreconf.switching import ordering
from gridreconf.switching.moves import promise
from tests.switching.replaying import loops, random_pair, supplied

NO_THRESHOLDS = SwitchingLimits(2, 180, None, None)


@pytest.fixture(scope="module")
def built():
    return read().study.scenario


def exchanged(scenario, *switches):
    return scenario.open ^ set(switches)


def test_an_exchange_closes_before_it_opens(built):
    close, opening = switching_plan(built, exchanged(built, "153", "106")).steps
    assert (
        close.sentence
        == "Close switch 153 at both ends (buses 111 and 48): puts feeder 100 in parallel with feeder 40."
    )
    assert close.loop_current_a == pytest.approx(53.97, abs=0.01)
    assert close.result().loss_kw == pytest.approx(286.743, abs=0.001)
    assert opening.sentence == "Open switch 106 at bus 106: moves 12 buses (1,160.3 kW) to feeder 40."
    assert opening.result().loss_kw == pytest.approx(286.779, abs=0.001)
    assert json.loads(json.dumps(opening.as_json(), allow_nan=False))["branch"] == "106"


def test_nothing_to_do(built):
    plan = switching_plan(built, built.open)
    assert (plan.steps, plan.summary) == ((), "No switch has to be operated.")


def test_an_island_forms_on_almost_no_current(built):
    scenario = built.replace(generators=(Generator("110", 2000),))
    start, opening = switching_plan(scenario, exchanged(built, "106")).steps
    assert (start.action, start.bus, start.synchronise) == ("start_unit", "110", True)
    assert "branch" not in start.as_json()
    in_parallel, islanded = start.result().generators[0], opening.result().generators[0]
    assert (in_parallel.state, islanded.state) == ("parallel", "islanded")
    assert (in_parallel.output_kw, in_parallel.output_kvar) == (islanded.output_kw, islanded.output_kvar)
    assert (
        opening.broken_current_a < 0.1 < 50 < power_flow(built).current_a[built.network.branch_index["106"]]
    )


def test_a_transfer_to_an_island_and_rejoining_need_synchronising(built):
    island = built.replace(generators=(Generator("110", 3000),), open=exchanged(built, "106"))
    close, adjust, opening = switching_plan(island, exchanged(island, "153", "47")).steps
    assert close.synchronise and cells(1, close)[HEADINGS.index("Angle across (°)")] == "synchronise"
    assert adjust.action == "adjust_unit" and opening.broken_current_a < 0.5
    rejoin, stop = switching_plan(island, built.open).steps
    assert (rejoin.synchronise, rejoin.angle_difference_deg, stop.action) == (True, None, "stop_unit")


def test_a_unit_too_small_for_its_island_is_flagged_from_its_start(built):
    plan = switching_plan(built.replace(generators=(Generator("110", 500),)), exchanged(built, "106"))
    assert all("500.0 kW available" in step.flags[0] for step in plan.steps) and plan.flagged == 2


def test_restoration_never_touches_the_failed_branch(built):
    plan = switching_plan(built.replace(outages={"106"}), exchanged(built, "153"))
    (step,) = plan.steps
    assert ": restores supply to 12 buses" in step.sentence and step.loop_current_a is None
    assert "106" in plan.notes[0]


def test_shed_load_is_named(built):
    plan = switching_plan(built, exchanged(built, "99"))
    assert plan.steps[0].sentence == "Open breaker 99 at bus 1: cuts supply to 22 buses (2,968.8 kW)."
    assert "Left without supply: 2,968.8 kW" in " ".join(plan.notes)


@pytest.mark.parametrize(
    ("limits", "at", "words"),
    [
        (SwitchingLimits(voltage_difference_pu=0.04), 0, "voltage across"),
        (SwitchingLimits(angle_difference_deg=2), 0, "angle across"),
        (SwitchingLimits(loop_current_a=50), 0, "loop current is 54.0 A"),
        (SwitchingLimits(breaking_current_a=1), 1, "current interrupted"),
    ],
)
def test_each_threshold_flags_its_step(built, limits, at, words):
    steps = switching_plan(built, exchanged(built, "153", "106"), limits).steps
    assert words in steps[at].flags[0] and not steps[1 - at].flags


def test_a_transformers_own_shift_is_no_angle_across_its_switch():
    buses = (Bus("hv", 33, source_pu=1.0), Bus("lv", 11, 100, 20))
    pair = [
        Branch(key, "hv", "lv", 0.1, 0.5, key == "a", tap=0.95, shift_deg=150, kind="transformer")
        for key in "ab"
    ]
    close = switching_plan(Scenario(Network(buses, tuple(pair))), frozenset("a")).steps[0]
    assert close.angle_difference_deg < 0.1 and close.voltage_difference_pu < 0.001


def test_a_flow_that_does_not_converge_is_flagged_and_shows_no_numbers(built):
    scenario = built.replace(load_scale=30, generators=(Generator("110", 2000),))
    plan = switching_plan(scenario, exchanged(built, "106", "140", "51"))
    for step in plan.steps:
        assert "does not converge" in step.flags[-1] and step.min_voltage_pu is None
        json.dumps(step.as_json(), allow_nan=False)
    assert plan.operations == 3


def test_a_locked_switch_is_refused(built):
    with pytest.raises(InputError, match="Switch 153 is locked, so no order can close it"):
        switching_plan(built.replace(locked={"153"}), exchanged(built, "153", "106"))


def test_stop_and_progress(built):
    target, seen, stop = exchanged(built, "153", "106", "140", "51"), [], threading.Event()
    switching_plan(built, target, progress=seen.append)
    assert seen == sorted(seen) and seen[-1] == pytest.approx(1)
    with pytest.raises(Cancelled):
        switching_plan(built, target, stop=stop, progress=lambda _: stop.set())


def worst_excess_of_every_order(scenario, target):
    """By brute force, over all the orders that close and open in turn and keep every bus supplied."""
    everyone, known = supplied(scenario, scenario.open, ()), {}
    for closes in itertools.permutations(scenario.open - target):
        for opens in itertools.permutations(target - scenario.open):
            switches = [{key} for pair in zip(closes, opens, strict=True) for key in pair]
            states = list(itertools.accumulate(switches, frozenset.__xor__, initial=scenario.open))[1:]
            for state in set(states) - known.keys():
                sound = supplied(scenario, state, ()) == everyone and loops(scenario, state, ()) <= 1
                known[state] = Tolerated().excess(power_flow(scenario.replace(open=state))) if sound else None
            if all(known[state] is not None for state in states):
                yield max(known[state] for state in states)


def test_the_order_is_as_good_as_the_best_of_all_orders():
    order_mattered = 0
    for seed in range(12):
        scenario, target = random_pair(seed)
        if len(scenario.open - target) in (3, 4):
            ends = (power_flow(scenario.replace(open=state)) for state in (scenario.open, target))
            scenario = scenario.replace(v_min_pu=min(end.min_voltage_pu for end in ends), v_max_pu=1.1)
            worsts = list(worst_excess_of_every_order(scenario, target))
            steps = switching_plan(scenario, target, NO_THRESHOLDS).steps
            assert max(Tolerated().excess(step.result()) for step in steps) == pytest.approx(
                min(worsts), abs=1e-6
            )
            order_mattered += max(worsts) > min(worsts) + 0.01
    assert order_mattered >= 3


def test_on_a_large_network_a_harmful_move_waits_for_those_that_make_room(built, monkeypatch):
    target = exchanged(built, *map(str, (153, 106, 140, 51, 143, 118, 149, 90, 139, 135, 156, 35)))
    monkeypatch.setattr(ordering, "_BUDGET_BUSES", 0)
    monkeypatch.setattr(ordering, "promise", lambda here, move: -promise(here, move))
    plan = switching_plan(built.replace(open=target, v_min_pu=0.95), built.open)
    assert plan.operations == 12 and plan.flagged == 1


def test_a_threshold_that_no_order_meets_does_not_put_off_mending_the_voltage(built):
    target = exchanged(built, *map(str, (153, 106, 152, 118, 136, 7, 154, 126)))
    steps = switching_plan(built, target, SwitchingLimits(loop_current_a=12)).steps
    assert steps[0].branch == "153" and min(step.min_voltage_pu for step in steps) > 0.95


def test_on_a_large_network_the_feeder_in_trouble_comes_first(built, monkeypatch):
    monkeypatch.setattr(ordering, "_BUDGET_BUSES", 0)
    monkeypatch.setattr(ordering, "promise", lambda here, move: -promise(here, move))
    plan = switching_plan(built, exchanged(built, "153", "106", "136", "7", "154", "126"))
    assert plan.steps[0].branch == "153" and not plan.flagged


def test_on_a_large_network_room_is_made_for_the_feeder_in_trouble(monkeypatch):
    """Feeder a can shed on to b only once b has shed on to c. Feeders d and e have no part in it."""
    loads = {"a": 1000, "a2": 1000, "b": 500, "b2": 1000, "c": 100, "d": 300, "d2": 1200, "e": 10}
    buses = (Bus("s", 11, source_pu=1.0), *(Bus(key, 11, load) for key, load in loads.items()))
    lines = [Branch(key, key[:-1] or "s", key, 0.1 if key[1:] else 4.5, 0.1) for key in loads]
    lines += [
        Branch(f"{key}-{to}", key, to, 0.1, 0.1, False) for key, to in (("a2", "b"), ("b2", "c"), ("d2", "e"))
    ]
    monkeypatch.setattr(ordering, "_BUDGET_BUSES", 0)
    plan = switching_plan(Scenario(Network(buses, tuple(lines))), frozenset({"a2", "b2", "d2"}))
    assert [step.branch for step in plan.steps] == ["b2-c", "b2", "a2-b", "a2", "d2-e", "d2"]


def test_csv_keeps_names_as_text_and_carries_the_caveat(tmp_path):
    buses = (Bus("s", 11, source_pu=1.0), Bus("ü", 11, 100))
    lines = (Branch("=1+1", "s", "ü", 1, 1, False), Branch('a,"b"', "s", "ü", 1, 1))
    write_csv(switching_plan(Scenario(Network(buses, lines)), frozenset({'a,"b"'})), tmp_path / "order.csv")
    with (tmp_path / "order.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["action"], row["branch"]) for row in rows[:2]] == [("close", "'=1+1"), ("open", 'a,"b"')]
    assert float(rows[0]["loop_current_a"]) == pytest.approx(100 / 11 / 3**0.5 / 2, abs=0.06)
    assert rows[-1]["description"] == DISCLAIMER
