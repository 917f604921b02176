"""The text goes by names, JSON by ids, and flags take either."""

import json

import pytest

from gridreconf.cli.main import main
from gridreconf.formats import save_study
from gridreconf.model import Scenario, Study
from tests.reporting.test_names import renumbered


@pytest.fixture
def run(capsys, tmp_path):
    save_study(Study(Scenario(renumbered())), path := tmp_path / "named.gridreconf")

    def call(command, *words):
        return main([command, str(path), *words]), *capsys.readouterr()

    return call


def test_the_text_gives_names_and_the_ids_to_type(run):
    _, out, _ = run("flow")
    assert "Open: switch 5\n  by id: line:5" in out and "`gridreconf names`" in out and "Bus 18 is at" in out
    rows = [line.split("   ") for line in run("names", "--find", "38")[1].splitlines()]
    assert [[cell.strip() for cell in row if cell][:2] for row in rows[1:]] == [
        ["Bus 38", "58"],
        ["Bus 18", "38"],
    ]
    assert len(run("names")[1].splitlines()) == 9 and run("names", "--find", "zz")[0] == 2


@pytest.mark.parametrize("typed", ["line:0", "Line 5", "switch 2"])
def test_a_flag_takes_a_name_and_json_keeps_the_id(run, typed):
    assert json.loads(run("restore", "--fault", typed, "--json")[1])["faults"] == ["line:0"]


def test_an_id_that_is_the_name_of_another_is_taken_as_an_id_with_a_warning(run):
    _, out, err = run("flow", "--dg", "38:10", "--json")
    assert json.loads(out)["generators"][0]["bus"] == "38"
    assert "--dg 38 is read as an id, that of bus 18. For bus 38, give 58." in err
    _, out, err = run("flow", "--dg", "Bus 18:10", "--json")
    assert json.loads(out)["generators"][0]["bus"] == "38" and not err


def test_one_of_two_switches_cannot_be_given_as_open(run):
    status, _, err = run("flow", "--open", "Switch 3")
    assert status == 2 and "one of two switches on line 6" in err and "line:5" in err
    assert json.loads(run("flow", "--open", "Line 5", "--json")[1])["open"] == ["line:0"]
