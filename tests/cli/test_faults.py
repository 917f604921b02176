"""`restore` and `contingency`, and the flags that concern a fault."""

import json
import threading
from contextlib import nullcontext

import pytest

from gridreconf.cli.main import main
from gridreconf.formats import read

NO_SWITCH = "--no-switch 101,102,103,104 --v-min 0.93"


@pytest.fixture
def run(capsys):
    def call(line, *more):
        status = main([*line.split(), *map(str, more)])
        return status, *capsys.readouterr()

    return call


def test_three_operations_restore_every_customer_after_a_fault_on_99(run):
    status, out, _ = run("restore --fault 99 --v-min 0.93 --plan --json")
    answer = json.loads(out)
    assert (status, answer["operations"], answer["unserved_kw"], answer["isolate"]) == (0, 3, 0, ["99"])
    assert answer["lost_kw"] == pytest.approx(2968.833) and answer["feasible"] and answer["proven_fewest"]
    assert [each["operations"] for each in answer["options"]] == [0, 2, 3]
    assert answer["options"][-1]["open"] == answer["open"]
    assert [(step["action"], step["branch"]) for step in answer["plan"][:2]] == [
        ("trip", "99"),
        ("open", "99"),
    ]
    assert {step["branch"] for step in answer["way_back"]} == {step["branch"] for step in answer["plan"]}
    assert json.loads(run("solve --effort quick --json")[1]).keys() <= answer.keys()


@pytest.mark.parametrize("command", ["restore", "solve --effort quick"])
def test_a_fault_with_no_switch_keeps_its_section_dead(run, command):
    answer = json.loads(run(f"{command} {NO_SWITCH} --fault 103 --plan --json")[1])
    assert {"101", "102", "103", "104", "105"} <= set(answer["dead_buses"])
    assert answer["plan"][1]["sentence"] == "Open switch 100 at bus 101: isolates the faulted section."


def test_an_outage_with_no_switch_gets_no_instruction(run):
    status, out, err = run(f"solve {NO_SWITCH} --outage 103")
    assert (status, out) == (2, "") and "Line 103 has no switch" in err and "--fault 103" in err
    status, out, err = run(f"flow {NO_SWITCH} --outage 103")
    assert status == 0 and "Not supplied" in out and "--fault 103" in err


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("restore", 2, "No fault is given"),
        ("restore --fault 999", 2, "There is no branch '999'"),
        ("restore --fault 140", 0, "Line 140 is an open tie, so a fault on it interrupts no supply"),
        ("restore --fault 140", 0, "nothing to restore"),
        ("restore --fault 16", 0, "Nothing can be restored before the repair"),
        ("restore --fault 16", 0, "no tie reaches it"),
        ("restore --fault 99 --max-operations 1", 0, "Nothing can be restored within 1 operation"),
        ("restore --fault 99 --load-scale 40", 2, "Even before the fault, the power flow does not converge"),
    ],
)
def test_plain_messages(run, line, status, words):
    got, out, err = run(line.replace("--fault 16", "--fault 16 --lock 138"))
    assert got == status and words in " ".join((out + err).split())


def test_a_restoration_is_saved_and_reported(run, tmp_path):
    saved, report = tmp_path / "a.gridreconf", tmp_path / "a.html"
    answer = json.loads(run("restore --fault 99 --json --save", saved, "--report", report)[1])
    assert read(saved).study.proposal.scenario.all_open == set(answer["open"])
    assert json.loads(run("restore --json", saved)[1])["open"] == answer["open"]
    assert all(
        words in report.read_text("utf-8") for words in ("Options", "isolates the fault", "The way back")
    )


def test_every_fault_is_listed_the_worst_first(run, tmp_path):
    status, out, _ = run("contingency --max-operations 3 --json --report", tmp_path / "a.html")
    faults = json.loads(out)["faults"]
    unserved = [round(each["unserved_kw"], 3) for each in faults]
    assert status == 0 and len(faults) == 135 and unserved == sorted(unserved, reverse=True)
    alone = json.loads(run("restore --max-operations 3 --json --fault", faults[0]["branch"])[1])
    assert all(faults[0][key] == alone[key] for key in ("lost_kw", "unserved_kw", "operations", "open"))
    assert "The faults, worst first" in (tmp_path / "a.html").read_text("utf-8")


def test_ctrl_c_before_the_first_fault_is_screened_is_no_bad_input(run, monkeypatch):
    stop = threading.Event()
    stop.set()
    monkeypatch.setattr("gridreconf.cli.commands.contingency.stop_on_interrupt", lambda: nullcontext(stop))
    assert run("contingency baran33") == (130, "", "Stopped before there was an answer.\n")


def test_a_restoration_at_a_time_of_day_saves_the_whole_day_too(run, tmp_path):
    path = tmp_path / "held.gridreconf"
    assert run("restore solar-day --fault 40 --at 12:00 --hours 1 --effort quick --save", path)[0] == 0
    study, day = read(path).study, read("solar-day").study.scenario
    assert study.proposal.basis == study.scenario and study.scenario.profiles is None
    assert study.named[-1].scenario == day.replace(faults={"40"})
