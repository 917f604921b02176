"""Files from other programs and people, against the results of MATPOWER and pandapower."""

import csv
import json
from pathlib import Path

import pandapower as pp
import pytest

from gridreconf.cli.main import main
from gridreconf.formats import ReadOptions, read
from gridreconf.model import SearchOptions
from gridreconf.powerflow import power_flow
from gridreconf.search import solve
from tests.formats.pandapower_nets import solved_loss_kw


def test_each_file_gives_its_reference_result(shared):
    with (shared / "imports" / "expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        options = ReadOptions(kv=float(row["kv"]) if row["kv"] else None)
        flow = power_flow(read(shared / "imports" / row["file"], options).study.scenario)
        assert flow.loss_kw == pytest.approx(float(row["loss_kw"]), abs=0.001), row["file"]
        assert flow.min_voltage_pu == pytest.approx(float(row["min_voltage_pu"]), abs=1e-5), row["file"]
        assert flow.radial, row["file"]


def test_each_reported_table_and_script_gives_its_loss(shared, capsys, monkeypatch):
    monkeypatch.chdir(shared / "imports" / "reported")
    cases = json.loads(Path("cases.json").read_text())
    cases = [case for case in cases if not case["arguments"].endswith((".json", ".xlsx"))]
    assert cases
    for case in cases:
        words = [*case["arguments"].split(), "--json"]
        if "or_refused_naming" in case:
            assert main(words) == 2
            assert case["or_refused_naming"] in capsys.readouterr().err
            words += ["--column", "from_kv=E"]
        assert main(words) == 0
        assert json.loads(capsys.readouterr().out)["loss_kw"] == pytest.approx(case["loss_kw"], abs=0.001), (
            words
        )


@pytest.mark.parametrize(
    "name", ["mv_oberrhein_load", "simbench_1-MV-rural--0-sw", "cigre_mv_der_all", "case33bw"]
)
def test_pandapower_confirms_that_the_search_improves_the_network(name, shared):
    path = shared / "imports" / "pandapower" / f"{name}.json"
    scenario, net = read(path).study.scenario, pp.from_json(path)
    result = solve(scenario, SearchOptions(effort="quick")).after
    before_kw = solved_loss_kw(net)
    for key in result.open ^ scenario.open:
        index, closed = int(key.removeprefix("line:")), key not in result.open
        switches = (net.switch.et == "l") & (net.switch.element == index)
        net.switch.loc[switches, "closed"] = closed
        net.line.loc[index, "in_service"] = closed or switches.any()
    assert result.radial
    assert solved_loss_kw(net) == pytest.approx(result.loss_kw, abs=0.002)
    assert result.loss_kw < before_kw - 0.1
