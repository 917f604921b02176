"""The command line's promises: keys, exit statuses and messages."""

import json
import subprocess
import sys

import pytest

from gridreconf.cli.main import main

FLOW_KEYS = {
    *("open", "loss_kw", "unused_dg_kw", "unserved_kw", "objective", "min_voltage_pu", "max_voltage_pu"),
    *("radial", "feasible", "violations", "generators"),
}


@pytest.fixture
def run(capsys):
    def run(line, *more):
        status = main([*line.split(), *map(str, more)])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in line and out else out, err

    return run


def test_flow_reports_violations_and_still_succeeds(run):
    status, answer, err = run("flow --json --dg 51:2000 --dg 132:100")
    assert (status, err) == (0, "")
    assert answer.keys() >= FLOW_KEYS
    assert answer["violations"][0].keys() >= {"kind", "element", "value", "limit"}
    units = [
        (unit["bus"], unit["mode"], unit["rating_kw"], unit["output_kw"]) for unit in answer["generators"]
    ]
    assert units == [("51", "island", 2000, 0), ("132", "connected", 100, 100)]


def test_flow_as_a_table(run):
    _, out, _ = run("flow baran33 --open 7,9,14,32,37")
    assert "139.551 kW" in out
    assert "Open: switches 7, 9, 14, 32 and 37" in out


def test_failed_branches_are_listed_as_open_and_are_no_operation(run):
    status, answer, _ = run("solve --json --outage 56 --v-min 0.93")
    assert status == 0
    assert answer.keys() >= FLOW_KEYS | {"seed", "operations", "search_seconds"}
    assert "56" in answer["open"]
    assert "56" not in answer["to_open"]
    assert (answer["unserved_kw"], answer["loss_kw"]) == pytest.approx((484.145, 262.0), abs=0.01)


def test_the_plan_closes_before_it_opens(run):
    _, answer, _ = run("solve --json --plan --max-operations 2 --v-min 0.93")
    assert [(step["action"], step["branch"]) for step in answer["plan"]] == [
        ("close", "153"),
        ("open", "106"),
    ]
    assert "Close switch 153" in run("solve --plan --max-operations 2 --v-min 0.93")[1]


def test_a_saved_scenario_gives_the_same_answer_with_its_own_seed(run, tmp_path):
    saved = tmp_path / "study.gridreconf"
    _, first, _ = run(
        "solve baran33 --json --dg 18:600:connected --seed 7 --lock 7 --method classic --save", saved
    )
    _, again, _ = run("solve --json", saved)
    assert (again["seed"], again["method"], again["open"]) == (7, "classic", first["open"])
    assert "7" not in again["open"]


def test_tradeoff(run):
    _, answer, _ = run("tradeoff baran33 --json --dg 18:800 --dg 30:1000 --time-limit 0.5")
    assert len(answer["points"]) > 1
    assert answer["points"][0].keys() >= {"loss_kw", "unused_dg_kw", "open"}
    assert "139.551" in run("tradeoff baran33")[1]
    status, _, error = run("tradeoff baran33 --margin 60 --v-min 0.92 --effort quick")
    assert status == 3
    assert "with the margin of 60%" in error


def test_diagram_geometry(run):
    _, answer, _ = run("diagram --json")
    assert (len(answer["buses"]), len(answer["branches"])) == (136, 156)
    assert len(answer["busbars"]["1"]) == 2


def test_diagram_of_chosen_feeders(run, tmp_path):
    _, answer, _ = run("diagram --feeder 110,70 --json -o", tmp_path / "two.svg")
    assert set(answer["buses"]) == {"1", *map(str, [*range(64, 76), *range(100, 122)])}
    assert "153" in answer["connectors"] and ">F40<" in (tmp_path / "two.svg").read_text("utf-8")
    assert run("diagram --feeder nowhere --json")[0] == 2


def test_site_and_convert(run, tmp_path):
    assert "Loss saved" in run("site baran33 --kw 1000")[1]
    assert run("convert baran33 -o", tmp_path / "case.m")[0] == 0
    assert run("flow --json", tmp_path / "case.m")[1]["loss_kw"] == pytest.approx(202.677, abs=1e-3)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve --dg 999:100", "no bus '999'"),
        ("solve --dg 1:100", "Bus 1 is a substation"),
        ("solve --dg 51:0", "bus 51: the rating (kW) is 0"),
        ("solve --dg 51:nan", "the rating (kW) is nan"),
        ("solve --dg 51", "is not BUS:KW"),
        ("solve --dg 51:100:grid", "is not BUS:KW"),
        ("solve --dg 110:100:island", "can form no island"),
        ("solve --loss-weight -1", "loss weight is -1"),
        ("solve --dg-weight nan", "weight of unused generation is nan"),
        ("solve --loss-weight 0 --dg-weight 0", "Both weights are 0"),
        ("solve --time-limit 0", "time limit"),
        ("solve --seed -1", "seed is -1"),
        ("solve --max-operations -2", "cap on operations"),
        ("solve --lock 999", "no branch '999'"),
        ("solve --report out.doc", "HTML or PDF"),
        ("flow --open 1,x", "no branch 'x'"),
        ("flow --v-min 1.06", "not below the highest"),
        ("flow --load-scale inf", "load scale is inf"),
        ("flow nowhere.m", "nowhere.m"),
        ("diagram", "-o FILE"),
        ("site --kw 0", "size (kW) is 0"),
    ],
)
def test_bad_input_is_named(run, line, cause):
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert cause in err


@pytest.mark.parametrize("command", ["flow", "solve"])
def test_a_load_too_heavy_gives_no_numbers(run, command):
    status, answer, err = run(f"{command} baran33 --json --load-scale 30")
    assert (status, answer["loss_kw"], answer["feasible"]) == (3, None, False)
    assert "does not converge" in err


def test_nothing_feasible(run):
    status, answer, err = run("solve baran33 --json --v-min 0.99")
    assert (status, answer["feasible"]) == (3, False)
    assert "below its limit" in err


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [("--help", ("numpy", "PySide6")), ("solve baran33 --plan", ("PySide6", "pyqtgraph"))],
)
def test_commands_import_only_what_they_need(line, unwanted, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "gridreconf", *line.split()]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, check=True)
    imported = {row.rpartition("|")[2].strip() for row in done.stderr.splitlines()}
    assert "gridreconf.cli.main" in imported
    assert not imported.intersection(unwanted)


def test_a_verdict_says_what_it_assumed_and_did_not_check(run, tmp_path):
    (tmp_path / "buses.csv").write_text("bus,kv,p_kw,q_kvar,source\nS,11,0,0,1\nA,11,2000,0,0\n")
    (tmp_path / "branches.csv").write_text(
        "branch,from_bus,to_bus,r_ohm,x_ohm,closed\nL1,S,A,5,5,1\nL2,S,A,9,9,0\n"
    )
    caveats = [
        "Currents are not checked: no branch has a rating.",
        "Voltage limits of 0.93 to 1.05 pu are assumed.",
    ]
    for command in ("flow", "solve", "day"):
        assert run(f"{command} --json", tmp_path)[1]["caveats"] == caveats
        _, out, err = run(command, tmp_path)
        assert " ".join(caveats) in out
        assert ("could not meet" in " ".join((out + err).split())) == (command != "flow")
        assert "was found" not in out + err
    assert "No configuration within limits was found" in run("solve --v-min 0.93", tmp_path)[2]


def test_the_starred_trade_off_pays_for_its_operations(run):
    _, out, _ = run("tradeoff baran33 --dg 18:800 --dg 33:600 --v-min 0.9 --operation-cost 10")
    rows = [
        line.split() for line in out.splitlines() if line.startswith("  ") and line.split()[0][0].isdigit()
    ]
    (starred,) = (row for row in rows if "*" in row)
    assert starred == min(rows, key=lambda row: float(row[2]) + 10 * int(row[-2]))
    assert (starred[2], starred[-2]) == ("281.710", "4")
