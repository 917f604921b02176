import csv
import json

import pytest

from gridreconf.cli.main import main
from gridreconf.days import recalled
from gridreconf.formats import read

DAY = (
    "day",
    "baran33",
    "--effort=quick",
    "--v-min=0.9",
    "--dg=18:1200:connected:solar",
    "--operation-cost=2",
)


def answer(capsys, *words, status=0):
    assert main([*words, "--json"]) == status
    return json.loads(capsys.readouterr().out)


def test_the_three_answers_and_their_totals(capsys):
    now, fixed, best = (answer(capsys, *DAY, *flag) for flag in (["--no-search"], ["--fixed"], ["--plan"]))
    assert now["loss_kwh"] > fixed["loss_kwh"] > best["loss_kwh"]
    assert (now["operations"], len({tuple(each["open"]) for each in fixed["periods"]})) == (0, 1)
    periods = best["periods"]
    assert best["loss_kwh"] == pytest.approx(sum(each["hours"] * each["loss_kw"] for each in periods))
    assert (periods[12]["time"], periods[12]["generators"][0]["output_kw"]) == ("12:00", 1200)
    opened = set(now["periods"][0]["open"])
    for period in periods:
        opened ^= {step["branch"] for step in best["plan"] if step["time"] == period["time"]}
        assert opened == set(period["open"])
    assert len(best["plan"]) == best["operations"]


def test_the_schedule_is_saved_tabled_and_reported(capsys, tmp_path):
    (tmp_path / "p.csv").write_text("hour;load;solar\n0;30;0\n8;60;100\n16;100;0\n")
    saved, table, report = (tmp_path / name for name in ("a.gridreconf", "a.csv", "a.html"))
    words = [
        *DAY,
        f"--profiles={tmp_path / 'p.csv'}",
        f"--save={saved}",
        f"--csv={table}",
        f"--report={report}",
    ]
    assert main(words) == 2
    assert "--profile-unit" in capsys.readouterr().err
    assert main([*words, "--profile-unit=percent", "--energy-price=100", "--currency=EUR"]) == 0
    assert "Losses (EUR)" in capsys.readouterr().out
    day, rows = recalled(read(saved).study.schedule).schedule, list(csv.DictReader(table.open()))
    assert [set(row["all_open"].split("; ")) for row in rows] == [period.open for period in day.periods]
    assert [float(row["load_kw"]) for row in rows] == [0.3 * 3715, 0.6 * 3715, 3715]
    assert f"Switching order at {day.changes[-1].time}" in report.read_text("utf-8")
    assert answer(capsys, "day", str(saved))["loss_kwh"] == pytest.approx(day.loss_kwh)


def test_a_single_configuration_is_saved_as_the_proposal_and_costs_no_schedule(capsys, tmp_path):
    path = tmp_path / "a.gridreconf"
    fixed = answer(capsys, *DAY, "--fixed", f"--save={path}")
    saved = read(path).study
    assert saved.schedule is None
    assert (saved.proposal.basis, saved.proposal.open) == (saved.scenario, set(fixed["periods"][0]["open"]))
    answer(capsys, *DAY, f"--save={path}")
    schedule = read(path).study.schedule
    assert len(set(schedule.open)) > 1
    for flag in ("--fixed", "--no-search"):
        answer(capsys, "day", str(path), flag, f"--save={path}")
        assert read(path).study.schedule == schedule


def test_no_schedule_within_limits_exits_with_3_and_names_them(capsys):
    assert main([*DAY, "--v-min=0.95"]) == 3
    said = capsys.readouterr().err
    assert "18:00: Bus" in said
    assert "below its limit of 0.950 pu" in said
    assert not answer(capsys, *DAY, "--v-min=0.95", "--no-search")["feasible"]


def test_a_restoration_is_asked_to_hold_from_a_time(capsys):
    words = ("restore", "baran33", "--fault=2", "--v-min=0.9")
    night, dawn = (answer(capsys, *words, f"--at={time}") for time in ("01:00", "04:30"))
    assert night["unserved_kw"] / night["lost_kw"] < dawn["unserved_kw"] / dawn["lost_kw"]
    assert main([*words, "--hours=2"]) == 2
