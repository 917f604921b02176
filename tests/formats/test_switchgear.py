"""Switchgear and customers, read and exported."""

import dataclasses

import pandapower as pp
import pytest

from gridreconf.formats import ReadOptions, export, read
from gridreconf.model import InputError
from gridreconf.powerflow import power_flow
from tests.formats.pandapower_nets import assert_same_flow, small_net

BUSES = "bus,kv,p_kw,q_kvar,source\n1,11,0,0,1\n2,11,90,20,0\n3,11,80,30,0\n"


def tables(folder, headers, *cells, buses=BUSES):
    rows = [f"{n},{n},{n + 1},1,1,1,{more}" for n, more in enumerate(cells, 1)]
    lines = [f"branch,from_bus,to_bus,r_ohm,x_ohm,closed,{headers}", *rows]
    (folder / "branches.csv").write_text("\n".join(lines))
    (folder / "buses.csv").write_text(buses)
    return read(folder)


def fields(reading, *names):
    return [tuple(getattr(each, name) for name in names) for each in reading.study.scenario.network.branches]


def test_the_columns_are_read_under_their_own_names(tmp_path):
    names = ["switch_at", "remote", "device", "to_device", "breaks_a", "synchronises", "to_switch"]
    reading = tables(tmp_path, ",".join(names), "to,0,fuse,,0,0,F 7", ",1,breaker,disconnector,630,,")
    assert fields(reading, *names) == [
        ("to", False, "fuse", None, 0, False, "F 7"),
        ("both", True, "breaker", "disconnector", 630, None, ""),
    ]


def test_other_headers_and_words_are_understood(tmp_path):
    headers = "Switch end,SCADA,Switch type,Breaking current (kA),Sync check,Switch name"
    reading = tables(tmp_path, headers, "Sending,yes,CB,0.4,Yes,Q1", "To,,Isolator,,no,Q2")
    assert fields(reading, "remote", "device", "breaks_a", "synchronises", "from_switch", "to_switch") == [
        (True, "breaker", 400, True, "Q1", ""),
        (False, "disconnector", None, False, "", "Q2"),
    ]
    assert fields(tables(tmp_path, "Manual", "x", ""), "remote") == [(False,), (True,)]


def test_customers_are_of_a_bus_or_of_the_receiving_one(tmp_path):
    (tmp_path / "one.csv").write_text(
        "from,to,R,X,P,Q,No. of customers,Critical load\n1,2,1,1,900,200,40,yes\n2,3,1,1,800,300,,\n"
    )
    buses = read(tmp_path / "one.csv", ReadOptions(kv=11)).study.scenario.network.buses
    assert [(bus.customers, bus.critical) for bus in buses] == [(None, False), (40, True), (None, False)]


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [("device", "relay", "'relay'. Give switch, breaker"), ("switch_at", "middle", "Give both, from or to")],
)
def test_an_unknown_word_is_refused(header, cell, message, tmp_path):
    with pytest.raises(InputError, match=message):
        tables(tmp_path, header, cell, "")


def test_a_fraction_of_a_customer_is_refused(tmp_path):
    buses = "bus,kv,p_kw,q_kvar,source,customers\n1,11,0,0,1,\n2,11,90,20,0,2.5\n3,11,80,30,0,3\n"
    with pytest.raises(InputError, match="Bus 2: the number of customers"):
        tables(tmp_path, "name", "", "", buses=buses)


def test_a_line_that_opens_at_one_end_has_its_only_switch_there_unless_the_table_says(tmp_path):
    reading = tables(tmp_path, "opens_at", "to", "both")
    assert fields(reading, "switch_at") == [("to",), ("both",)]
    assert "Branch 1 opens at one end" in reading.assumptions[0]
    reading = tables(tmp_path, "opens_at,switch_at", "to,both", "both,from")
    assert (fields(reading, "switch_at"), reading.assumptions) == ([("both",), ("from",)], ())


def equipped_net():
    net = small_net()
    net.switch["name"], net.switch["type"] = ["A", "B", "C", "D"], ["CB", "LBS", "LS", "DS"]
    pp.create_switch(net, 2, 0, "l", type="DS", name="E")
    pp.create_switch(net, 3, 3, "l", type="DS", name="F")
    pp.create_switch(net, 1, 0, "t", type="CB", name="G")
    pp.create_switch(net, 1, pp.create_bus(net, 20), "b", type="CB", name="H")
    return net


def imported(net, folder, **options):
    pp.to_json(net, folder / "in.json")
    return read(folder / "in.json", ReadOptions(**options))


@pytest.mark.parametrize("switchable", [None, "all"])
def test_pandapower_gives_ends_names_and_kinds(switchable, tmp_path):
    reading = imported(equipped_net(), tmp_path, switchable=switchable)
    assert fields(reading, "switch_at", "opens_at", "device", "to_device", "from_switch", "to_switch") == [
        ("both", "both", "breaker", "disconnector", "A", "E"),
        ("from", "from", "switch", None, "B", ""),
        ("from", "from", "switch", None, "C", ""),
        ("both", "to", "disconnector", None, "F", "D"),
        ("to", "to", "breaker", None, "", "G"),
        ("both", "both", "breaker", None, "H", "H"),
    ]


def test_a_pandapower_export_has_exactly_the_switches_that_exist(tmp_path):
    def switches(net):
        table = net.switch.replace({"LS": "LBS"})[["name", "bus", "element", "et", "type", "closed"]]
        return sorted(map(tuple, table.to_numpy()))

    scenario = imported(equipped_net(), tmp_path).study.scenario
    assert export(scenario, tmp_path / "out.json") == ()
    net = pp.from_json(tmp_path / "out.json")
    assert switches(net) == switches(equipped_net())
    assert_same_flow(scenario, net)


def test_a_line_with_one_switch_that_is_dead_when_open_stays_so_in_pandapower(tmp_path):
    net = small_net()
    pp.set_user_pf_options(net, neglect_open_switch_branches=True)
    scenario = imported(net, tmp_path).study.scenario
    export(scenario, tmp_path / "out.json")
    assert_same_flow(scenario, pp.from_json(tmp_path / "out.json"))


@pytest.mark.parametrize("target", ["out.json", "tables", "tables.xlsx", "out.m"])
def test_an_export_keeps_switchgear_and_customers_or_says_that_it_cannot(target, tmp_path):
    scenario = imported(equipped_net(), tmp_path).study.scenario
    buses, branches = list(scenario.network.buses), list(scenario.network.branches)
    buses[2] = dataclasses.replace(buses[2], customers=120, critical=True)
    branches[1] = dataclasses.replace(branches[1], remote=False, device="fuse", synchronises=False)
    branches[2] = dataclasses.replace(branches[2], device="recloser", breaks_a=400.0, synchronises=True)
    scenario = scenario.replace(network=dataclasses.replace(scenario.network, buses=buses, branches=branches))
    remarks = " ".join(export(scenario, tmp_path / target))
    again = read(tmp_path / target)
    if target == "out.m":
        assert "A case holds no switchgear" in remarks
        assert "those of bus 2 are lost" in remarks
        return
    names = ["switch_at", "opens_at", "remote", "device", "to_device", "breaks_a", "synchronises"]
    names += ["from_switch", "to_switch"]
    assert fields(again, *names) == [tuple(getattr(each, name) for name in names) for each in branches]
    assert [(bus.customers, bus.critical) for bus in again.study.scenario.network.buses] == [
        (bus.customers, bus.critical) for bus in buses
    ]
    assert power_flow(again.study.scenario).loss_kw == pytest.approx(power_flow(scenario).loss_kw, abs=0.001)
