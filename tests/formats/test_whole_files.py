"""No figure from a half-read file: further columns, tables and statements are read, or asked about."""

import io
import re
import shlex

import numpy as np
import pytest
import scipy.io
import xlwt

from gridreconf.cli.main import main
from gridreconf.formats import ReadOptions, read
from gridreconf.model import InputError
from tests.formats.studies import SAMPLES

LINES = "from,to,r (ohm),x (ohm)\n1,2,0.4,0.3\n2,3,0.6,0.4\n2,4,0.9,0.5\n"
LOADS = "bus,p (kW),q (kvar)\n1,0,0\n2,210,95\n3,340,170\n4,460,205\n"
CASE = """mpc.version = '2'; mpc.baseMVA = 10;
mpc.bus = [1 3 0 0 0 0 1 1 0 11 1 1.1 0.9; 2 1 1.2 0.5 0 0 1 1 0 11 1 1.1 0.9];
mpc.gen = [1 0 0 9 -9 1 10 1 9 0];
mpc.branch = [1 2 0.02 0.03 0 0 0 0 0 0 1];
"""
PYPOWER = (SAMPLES / "feeder.py").read_text()
AMPL = "param: Ol: R X :=\n1 2 0.4 0.3\n2 3 0.6 0.4\n2 4 0.9 0.5;\n"


@pytest.fixture
def saved(tmp_path):
    def save(files):
        for name, data in files.items():
            (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return tmp_path / next(iter(files)) if len(files) == 1 else tmp_path

    return save


@pytest.fixture
def opened(saved):
    return lambda files, **options: read(saved(files), ReadOptions(kv=11.0, **options)).study.scenario


def with_column(table, header, *cells):
    return "".join(
        f"{line},{cell}\n" for line, cell in zip(table.splitlines(), (header, *cells), strict=True)
    )


def loads_of(scenario):
    return {bus.id: (bus.p_kw, bus.q_kvar) for bus in scenario.network.buses if bus.p_kw}


def old_workbook(**sheets):
    book, data = xlwt.Workbook(), io.BytesIO()
    for name, table in sheets.items():
        sheet = book.add_sheet(name)
        for row, line in enumerate(table.splitlines()):
            for at, cell in enumerate(line.split(",")):
                sheet.write(row, at, float(cell) if cell[:1].isdigit() else cell)
    book.save(data)
    return data.getvalue()


def side_by_side(left, right):
    rows = [table.splitlines() for table in (left, right)]
    padded = [each + ["," * each[0].count(",")] * (6 - len(each)) for each in rows]
    return "\n".join(map(",".join, zip(*padded, strict=True)))


SAME = {
    "buses, then branches": {"d.csv": side_by_side(LOADS + "Total,1010,470", LINES)},
    "branches, then buses": {"d.csv": side_by_side(LINES, LOADS + "Total,1010,470")},
    "nodes, then branches": {"d.csv": side_by_side(LOADS.replace("bus", "Node"), LINES)},
    "Excel 97": {"d.xls": old_workbook(Lines=LINES, Loads=LOADS)},
    "hints": {
        "lines.csv": LINES.replace("\n", "\nsending bus,receiving bus,per phase,per phase\n", 1),
        "loads.csv": LOADS.replace("\n", "\n,0,3-phase\n", 1),
    },
    "columns of no bearing": {
        "lines.csv": with_column(with_column(LINES, "Year", 1987, 1990, 2001), "R (pu)", 0.1, 0.2, 0.3),
        "loads.csv": with_column(with_column(LOADS, "Zone", 1, 2, 2, 3), "Status", 1, 1, 1, 1),
    },
    "profiles in the folder": {
        "lines.csv": LINES,
        "loads.csv": LOADS,
        "july.csv": "bus,time,p_kw\n" + "".join(f"{bus},{hour}:00,5\n" for bus in "234" for hour in (0, 12)),
        "june.csv": "hour,a\n1,0.5\n2,0.6\n3,1\n",
    },
    "PyPSA": {
        "buses.csv": "name,v_nom,control\n1,11,Slack\n2,11,PQ\n3,11,PQ\n4,11,PQ\n",
        "lines.csv": "bus0,bus1,x,r\n2,1,0.3,0.4\n2,3,0.4,0.6\n2,4,0.5,0.9\n",
        "loads.csv": "name,bus,p_set,q_set\na,2,0.21,0.095\nb,3,0.34,0.17\nc,4,0.4,0.2\nd,4,0.06,0.005\n",
        "generators.csv": "name,bus,control\ngrid,1,Slack\n",
    },
    "PyPSA, solved": {
        "buses.csv": "name,v_nom,sub_network\n1,11,0\n2,11,0\n3,11,0\n4,11,0\n",
        "lines.csv": with_column(
            LINES.replace("from,to,r (ohm),x (ohm)", "bus0,bus1,r,x"), "r_pu,x_pu,x_pu_eff", *[".1,.2,.2"] * 3
        ),
        "loads.csv": "name,bus,p_set,q_set\na,2,0.21,0.095\nb,3,0.34,0.17\nc,4,0.46,0.205\n",
        "generators-p.csv": ",grid\n0,1.02\n",
        "sub_networks.csv": "name,slack_bus,obj\n0,1,\n",
    },
    "examples as hints": {
        "lines.csv": LINES.replace("\n", "\ne.g. 1,e.g. 2,e.g. 0.5,e.g. 1\n", 1),
        "l.csv": LOADS,
    },
    "labels and credits": {
        "lines.csv": LINES,
        "loads.csv": LOADS,
        "streets.csv": "line,description,year\n2,Mill Road,1990\n3,High Street,1987\n",
        "sources.csv": "author,title\nA,B\n",
    },
    "PyPSA's lines in service": {
        "buses.csv": "name,v_nom\n1,11\n2,11\n3,11\n4,11\n",
        "lines.csv": "bus0,bus1,x,r,active\n1,2,0.3,0.4,True\n2,3,0.4,0.6,True\n2,4,0.5,0.9,True\n",
        "loads.csv": "name,bus,p_set,q_set\na,2,0.21,0.095\nb,3,0.34,0.17\nc,4,0.46,0.205\n",
    },
    "a title, an unknown first header, and units": {
        "d.csv": "Valley,,,,,,\nPole,from,to,r,x,p,q\n,,,(ohm),(ohm),(MW),(Mvar)\n"
        "a,1,2,0.4,0.3,0.21,0.095\nb,2,3,0.6,0.4,0.34,0.17\nc,2,4,0.9,0.5,0.46,0.205\n"
    },
    "AMPL's defaults": {
        "d.dat": AMPL + "param default 0 : Pd Qd :=\n2 210 95\n3 340 170\n4 460 205;\nend;\nlet Pd[2] := 1;"
    },
    "AMPL's pairs": {
        "d.dat": AMPL + "param Pd default 460 := 1 0\n2 210\n3 340;\nparam Qd :=\n1 0 2 95\n3 170 4 205;"
    },
}


@pytest.mark.parametrize("kind", SAME)
def test_one_feeder_in_many_forms(kind, opened):
    scenario = opened(SAME[kind])
    assert loads_of(scenario) == {"2": (210, 95), "3": (340, 170), "4": (460, 205)}
    assert [(each.r_ohm, each.x_ohm) for each in scenario.network.branches] == [
        (0.4, 0.3),
        (0.6, 0.4),
        (0.9, 0.5),
    ]
    assert [bus.id for bus in scenario.network.buses if bus.is_source] == ["1"]


def test_tabs_part_ids_that_hold_spaces(opened):
    text = "from\tto\tr\tx\tp\tq\nBus 1\tBus 2\t0.5\t0.4\t100\t60\nBus 2\tBus 3\t0.5\t0.4\t90\t40\n"
    assert loads_of(opened({"d.tsv": text})) == {"Bus 2": (100, 60), "Bus 3": (90, 40)}
    assert loads_of(opened({"d.tsv": text.partition("\n")[2]})) == {"Bus 2": (100, 60), "Bus 3": (90, 40)}


def test_the_name_of_the_loads_finds_their_file(saved):
    folder = saved(
        {"lines.csv": LINES, "other.csv": LOADS.replace("bus,p (kW),q (kvar)", "Node,Load1,Load2")}
    )
    options = ReadOptions(kv=11.0, columns={"p": "Load1", "q": "Load2"})
    assert loads_of(read(folder / "lines.csv", options).study.scenario)["4"] == (460, 205)


@pytest.mark.parametrize(
    ("headers", "words"),
    [
        ("from_status,to_status", "10"),
        ("status1,status2", "10"),
        ("from_open,to_open", "01"),
        ("from_switch,to_switch", ("closed", "open")),
    ],
)
def test_a_branch_is_open_at_the_end_that_says_so(headers, words, opened):
    on, off = words
    lines = with_column(LINES + "3,4,1,1\n", headers, f"{on},{on}", f"{off},{on}", f"{on},{on}", f"{on},{on}")
    scenario = opened({"lines.csv": lines, "loads.csv": LOADS}, sources=("1",))
    branch = scenario.network.branch("2")
    assert (scenario.open, branch.opens_at, branch.switch_at) == ({"2"}, "from", "both")


def test_switches_are_branches_of_their_own_or_stand_on_lines(opened):
    files = {"lines.csv": LINES, "loads.csv": LOADS}
    tie = opened(files | {"switches.csv": "from,to,state\n3,4,open\n"})
    assert (tie.open, [each.switchable for each in tie.network.branches]) == ({"S1"}, [True] * 4)
    files["lines.csv"] = with_column(LINES + "3,4,1,1\n", "id", *"abcd")
    for switches in (
        "line,state,remote\nb,open,no\nd,closed,yes\n",
        "from,to,closed,remote\n3,2,0,0\n3,4,1,1\n",
    ):
        scenario = opened(files | {"switches.csv": switches}, sources=("1",))
        switched = {each.id: each.remote for each in scenario.network.branches if each.switchable}
        assert (scenario.open, switched) == ({"b"}, {"b": False, "d": True})


def test_generators_and_capacitors_in_tables_of_their_own(opened, saved):
    tables = {"generators": "bus,P (MW),Q (Mvar)\n3,0.3,0\n", "capacitors": "bus,kvar\n4,150\n4,300\n"}
    files = {"lines.csv": LINES, "loads.csv": LOADS} | {f"{name}.csv": rows for name, rows in tables.items()}
    beside = read(saved(files) / "lines.csv", ReadOptions(kv=11.0)).study.scenario
    for scenario in (opened(files), beside):
        assert [(unit.bus, unit.available_kw) for unit in scenario.generators] == [("3", 300)]
        assert (scenario.network.bus("4").shunt_kvar, loads_of(scenario)["3"]) == (-450, (340, 170))


def test_capacitors_beside_the_loads_in_the_branches_rows(opened):
    table = with_column(LINES, "p,q,Qc (kvar)", "210,95,0", "340,170,100", "460,205,0")
    bus = opened({"d.csv": table}).network.bus("3")
    assert (bus.q_kvar, bus.shunt_kvar) == (170, -100)


def test_generators_below_the_loads(opened):
    scenario = opened({"d.csv": f"{LINES}\n{LOADS}\nGenerators\nbus,P (MW),Q (Mvar)\n3,0.3,0\n"})
    assert [(unit.bus, unit.available_kw) for unit in scenario.generators] == [("3", 300)]


def test_capacitors_below_the_loads_are_no_loads(opened):
    loads = LOADS.replace("3,340,170\n", "")
    bus = opened({"d.csv": f"{LINES}\n{loads}\nCapacitors\nbus,Size (kvar)\n3,300\n"}).network.bus("3")
    assert (bus.p_kw, bus.shunt_kvar) == (0, -300)


def test_a_branch_to_its_own_bus_does_not_hide_the_ties(opened):
    lines = LINES.replace("2,3,", "2,2,1,1\n2,3,") + "3,4,1,1\n"
    assert opened({"lines.csv": lines, "loads.csv": LOADS}).open == {"5"}


def test_words_that_may_mark_the_ties_are_asked_about(opened):
    files = {
        "lines.csv": with_column(LINES + "3,4,1,1\n", "Schalter", "zu", "offen", "zu", "zu"),
        "l.csv": LOADS,
    }
    with pytest.raises(InputError, match=r"'Schalter' is not understood.*--normally-open 2\."):
        opened(files)
    assert opened(files, normally_open=("2",)).open == {"2"}


@pytest.mark.parametrize("header", ["No", "Bus name", "B", "Load point"])
def test_a_column_before_the_loads_may_list_their_buses(header, opened):
    files = {"d.csv": with_column(LINES, f"{header},p,q", "4,460,205", "2,210,95", "3,340,170")}
    with pytest.raises(InputError, match="--column bus=E"):
        opened(files)
    assert loads_of(opened(files, columns={"bus": "E"})) == {"2": (210, 95), "3": (340, 170), "4": (460, 205)}


def test_a_few_more_loads_beside_the_file_are_asked_about(saved):
    folder = saved({"lines.csv": LINES, "loads.csv": LOADS, "motors.csv": "bus,p,q\n3,90,40\n"})
    with pytest.raises(InputError, match=r"--ignore motors\.csv"):
        read(folder / "lines.csv", ReadOptions(kv=11.0))


def test_a_unit_in_a_hint_is_asked_about(opened):
    lines = LINES.replace("r (ohm),x (ohm)\n", "r,x\nsending,receiving,in per unit,in per unit\n")
    with pytest.raises(InputError, match="--impedance-unit"):
        opened({"lines.csv": lines, "loads.csv": LOADS})


NAMED = with_column(LINES, "id", "a", "b", "c")
HALF_READ = {
    "states.csv": {"lines.csv": NAMED, "loads.csv": LOADS, "states.csv": "line,state\nb,open\n"},
    "open points.csv": {"lines.csv": NAMED, "loads.csv": LOADS, "open points.csv": "line\nb\n"},
    "loads-p_set.csv": {"lines.csv": LINES, "loads.csv": LOADS, "loads-p_set.csv": ",a\n0,0.2\n1,0.3\n"},
    "settings.csv": {"lines.csv": LINES, "loads.csv": LOADS, "settings.csv": "Source voltage (pu),1.05\n"},
    "'NOP'": {"lines.csv": with_column(LINES + "3,4,1,1\n", "NOP", "", "", "", 1), "loads.csv": LOADS},
    "'sw'": {
        "lines.csv": with_column(LINES + "3,4,1,1\n", "state,sw", *["on,on"] * 3, "on,off"),
        "l.csv": LOADS,
    },
    "'fitted'": {"lines.csv": LINES, "loads.csv": with_column(LOADS, "fitted", "", "", "300 kvar", "")},
    "per phase": {
        "lines.csv": LINES,
        "loads.csv": LOADS.replace("\n", "\nnumber,kW per phase,the same\n", 1),
    },
    "'parallel'": {"lines.csv": with_column(LINES, "parallel", 1, 2, 1), "loads.csv": LOADS},
    "'PV kWp'": {"lines.csv": LINES, "loads.csv": with_column(LOADS, "PV kWp", 0, 0, 90, 0)},
    "'q'": {"lines.csv": LINES, "loads.csv": with_column(LOADS, "q", 0, 0, 90, 0)},
    "'Status'": {"lines.csv": LINES, "loads.csv": with_column(LOADS, "Status", 1, 1, 0, 1)},
    "'km'": {"lines.csv": with_column(LINES.replace(" (ohm)", ""), "km", 2, 3, 1.5), "loads.csv": LOADS},
    "transformers.csv": {"lines.csv": LINES, "loads.csv": LOADS, "transformers.csv": "hv,lv,uk\n4,5,6\n"},
    "extra stuff.csv": {"lines.csv": LINES, "loads.csv": LOADS, "extra stuff.csv": "at,size\n3,50\n4,60\n"},
    "'Vset'": {"lines.csv": LINES, "loads.csv": LOADS, "gen.csv": "bus,Pg,Vset\n3,100,1.02\n"},
    "sheet North": {
        "d.xls": old_workbook(Lines=LINES, Loads=LOADS, North="from,to,r (ohm),x (ohm)\n1,7,1,1\n7,8,1,1")
    },
    "'Cable rating'": {"lines.csv": with_column(LINES, "Cable rating", 300, 200, 200), "loads.csv": LOADS},
    "'active'": {"lines.csv": LINES, "loads.csv": with_column(LOADS, "active", True, True, False, True)},
    "'in service'": {"lines.csv": LINES, "loads.csv": LOADS, "capacitors.csv": "bus,kvar,in service\n3,90,0"},
    "regulators": {"lines.csv": LINES, "loads.csv": LOADS, "voltage regulators.csv": "from,to,tap\n2,3,1.05"},
    "Voltage-dependent": {"lines.csv": LINES, "loads.csv": with_column(LOADS, "const_z", 0, 40, 0, 0)},
    "line 9": {"d.dat": AMPL + "param: Pd Qd :=\n2 210 95\n3 340 170\n4 460 205;\nlet Pd[2] := 1;"},
}


@pytest.mark.parametrize("named", HALF_READ)
def test_what_could_change_the_answer_is_asked_about_and_each_answer_works(named, saved, capsys):
    words = ["flow", str(saved(HALF_READ[named])), "--kv", "11"]
    assert main(words) == 2
    printed = capsys.readouterr()
    assert named in printed.err and not printed.out
    offers = re.findall(r"\((--[^)]*)\)", printed.err)
    assert offers
    for offer in offers:
        assert main(words + shlex.split(offer)) == 0, offer


def mat_file(level="5", **variables):
    data = io.BytesIO()
    scipy.io.savemat(data, variables, format=level)
    return data.getvalue()


MATRICES = {
    "padding": np.zeros((200, 200)),
    "baseMVA": 10.0,
    "bus": [[1, 3, 0, 0, 0, 0, 1, 1, 0, 11, 1, 1.1, 0.9], [2, 1, 1.2, 0.5, 0, 0, 1, 1, 0, 11, 1, 1.1, 0.9]],
    "gen": [[1, 0, 0, 9, -9, 1, 10, 1, 9, 0]],
    "branch": [[1, 2, 0.02, 0.03, 0, 0, 0, 0, 0, 0, 1]],
}


@pytest.mark.parametrize(
    "files",
    [
        {"c.py": PYPOWER},
        {"c.py": PYPOWER.replace("2.4 / 2", "4.8 / 2**2").replace('"2",', '"2", "names": ["a", "b"],')},
        {"c.m": f"function [kw, v] = loss(k)\n{CASE}solved = runpf(mpc);\nkw = solved.loss;"},
        {"c.m": f"function study\n{CASE.replace('mpc', 'net')}runpf(net);\nend"},
        {"c.m": CASE + "x = 3; y = x(ones(4, 1)); mpc.bus(2, 3) = 0.3 * size(y, 1);"},
        {"c.mat": mat_file(**MATRICES)},
        {"c.m": f"c = made();\nsolved = runpf(c);\nfunction mpc = made()\n{CASE}end"},
        {"c.m": f"function study\nrunpf(made);\nfunction net = made\n{CASE.replace('mpc', 'net')}"},
    ],
    ids=[
        "PYPOWER",
        "with names and powers",
        "returns the loss",
        "returns nothing",
        "a scalar's part",
        "large MAT-file",
        "a script's function",
        "a second function",
    ],
)
def test_one_case_in_many_forms(files, opened):
    scenario = opened(files)
    assert (loads_of(scenario), scenario.network.branch("1").r_ohm) == (
        {"2": (1200, 500)},
        pytest.approx(0.242),
    )


def test_a_line_from_a_bus_to_itself_leaves_only_its_charging(opened):
    network = opened({"c.m": CASE + "mpc.branch(2, :) = [2 2 0.1 0.1 0.004 0 0 0 0 0 1];"}).network
    assert (len(network.branches), network.bus("2").shunt_kvar) == (1, pytest.approx(-40))


@pytest.mark.parametrize(
    ("files", "message"),
    [
        *(
            ({"c.m": CASE + statement}, "line 5")
            for statement in (
                "mpc.bus(:, 3) ./= 2;",
                "mpc.bus .^= 2;",
                "++mpc.baseMVA;",
                "k = mpc.baseMVA++ + 1;",
            )
        ),
        (
            {"c.py": PYPOWER.replace("    return", '    ppc["bus"][:, 2] /= 1e3\n    return')},
            "line 11: this Python",
        ),
        (
            {"c.m": f"c = made();\nc = doubled(c);\nfunction mpc = made()\n{CASE}end"},
            "line 2.*changes the case",
        ),
        ({"c.py": PYPOWER + 'net = feeder()\nnet["bus"][:, 2] *= 2'}, "line 13: this makes another case"),
        ({"c.py": PYPOWER + PYPOWER.replace("feeder", "other")}, "line 15: this makes another case"),
        ({"lines.csv": LINES, "loads.csv": LOADS, "caps.csv": "bus,kvar\n3,90\n4,-50"}, "may be reactors"),
        ({"c.py": "rows = [[1, 2, 0.4, 0.3],\n[2, 3, 0.5, 0.3]]"}, "Python program"),
        ({"c.mat": mat_file("4", baseMVA=10.0)}, "-v7"),
        ({"c.mat": "# Created by Octave\n# name: baseMVA\n# type: scalar\n10\n"}, "-v7"),
        ({"d.dat": "param R := [1,*] 2 0.4 3 0.5;"}, r"such as \[2,\*\]"),
    ],
    ids=lambda value: value if isinstance(value, str) else next(iter(value)),
)
def test_a_rare_form_is_refused_with_its_remedy(files, message, opened):
    with pytest.raises(InputError, match=message):
        opened(files)


def test_a_pypsa_line_type_is_asked_about_since_it_overrides_the_impedance(tmp_path):
    (tmp_path / "buses.csv").write_text("name,v_nom,control\na,20,Slack\nb,20,PQ\n")
    (tmp_path / "lines.csv").write_text("name,bus0,bus1,r,x,type,length\nl,a,b,1,1,NAYY 4x50 SE,5\n")
    (tmp_path / "loads.csv").write_text("name,bus,p_set,q_set\nd,b,1,0.2\n")
    with pytest.raises(InputError, match="'type' is not understood"):
        read(tmp_path)
