"""Tables of switch states: as people write them, and each way in which one can be wrong."""

import openpyxl
import pytest

import gridreconf
from gridreconf.formats.state import is_state_file, pasted_state, read_state
from gridreconf.model import InputError

NAMED = gridreconf.load("switchgear").network
EXPECTED = [("45", False, None), ("140", True, 66.5)]


def read(text, network=NAMED):
    return [(each.branch, each.closed, each.current_a) for each in pasted_state(text, network)]


@pytest.mark.parametrize(
    "text",
    [
        "45,open\n140,closed,66.5",
        "45\tOPEN\t\r\n140\tClosed\t66,5\r\n",
        "45 open\n140 closed 66.5",
        "S45;aberta;\nT140A;fechada;66,5",
        "Interruptor;Estado;Corriente (A)\ns45;Abierto;-\n140.0;Cerrado;66,5",
        "Chave|Situação|Corrente\n45|desligada|\n140|ligada|66.5 A",
        "Shift report\n\nNo,Switch,Normal,Present,Rating (A),Current "
        "(A)\n1,45,closed,open,400,\n2,140,open,closed,400,66.5"
        "\nExported on Monday",
        "switch,state,Feeder current (A)\n45,open,\n140,closed,66.5",
        "chave;estado;Corrente do alimentador\n45;aberta;\n140;fechada;66,5",
        "switch,state (updated),amps (real time)\n45,open,\n140,closed,66.5",
        "switch,previous state,state,current limit,amps\n45,closed,open,400,\n140,open,closed,400,66.5",
        "amps,closed,switch\n,0,45\n66.5,1,140",
        "switch,open,I (kA)\n45,yes,\n140,no,0.0665",
        "switch;state (0 = closed);amps\n45;1;\n140;0;66.5",
    ],
)
def test_the_usual_forms_are_read_alike(text):
    assert read(text) == [(key, closed, amps and pytest.approx(amps)) for key, closed, amps in EXPECTED]


def test_names_with_spaces_and_numbers_stay_whole():
    buses = (gridreconf.Bus("a", 11, source_pu=1.0), gridreconf.Bus("b", 11))
    network = gridreconf.Network(buses, [gridreconf.Branch("L", "a", "b", 1, 1, name="Line 52 north")])
    for text in ("Line 52 north\topen", "line  52 NORTH open", "Line 52 north;open"):
        assert read(text, network) == [("L", False, None)]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("45,open\n999,open", "row 2: there is no switch '999'"),
        ("45,open\n7,open\nS45,closed", "row 3: switch 45 is in row 1 too"),
        ("45,1\n7,0", "row 1: '1' may mean open or closed"),
        ("switch,status\n45,0", "row 2: '0' may mean open or closed"),
        ("45,opne\n7,open", "row 1: 'opne' is not a state"),
        ("45,NA", "row 1: 'NA' is not a state"),
        ("switch,state\n45,\n7,open", "row 2: it gives no state and no current"),
        ("45,closed,66,5", "row 1: '5' stands in a column with no header"),
        ("45,closed,-3", "row 1: the current is -3"),
        ("45;closed;1,250", "row 1: the current is '1,250', which may mean"),
        ("switch,state,kW\n45,closed,900", "row 1: the column 'kW' is not understood"),
        ("switch,state,amps,current\n45,closed,1,2", "could each be the current"),
        ("switch,state,tomorrow\n45,closed,open", "could each be the state"),
        ("switch,in service,amps\n45,0,0\n99,1,50", "'in service' may hold the states"),
        ("switch,normal,current\n45,1,1\n140,0,1", "'current' may hold the states"),
        ("switch,condition,amps\n45,open,0\n46,tagged,0", "row 3: 'tagged' is not a state"),
        ("switch,state,Ia,Ib,Ic\n45,closed,60,70,80", "'Ia', 'Ib' and 'Ic' could each be the current"),
        ("switch,state,bus current\n45,closed,60", "'bus current' is not understood"),
        ("switch,state,load\n45,closed,40 A", "'load' is not understood"),
        ("7,open\nswitch,state\n8,open", "row 1: it has a state, but stands above the header"),
        ("45,open\n7,open\nswitch 999 out", "row 3: there is no switch"),
        ("switch,state\n", "lists no switch"),
    ],
)
def test_each_problem_names_its_row(text, said):
    with pytest.raises(InputError) as caught:
        read(text)
    assert said in str(caught.value)


def test_a_workbook_is_read_from_the_sheet_that_has_states(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Handover notes"])
    for row in (["Switch", "State", "Amps"], [45, "open"], [140, "closed", 66.5]):
        (book["Now"] if "Now" in book else book.create_sheet("Now")).append(row)
    book.save(tmp_path / "now.xlsx")
    assert [each[1:4] for each in read_state(tmp_path / "now.xlsx", NAMED)] == EXPECTED
    assert is_state_file(tmp_path / "now.xlsx")


def test_a_networks_table_is_not_taken_for_states(tmp_path):
    path = tmp_path / "table.csv"
    for text, expected in (
        ("branch,from_bus,to_bus,r_ohm,x_ohm,closed\n1,1,2,0.1,0.1,1\n", False),
        ("1 2 0.1 0.1 open\n2 3 0.1 0.1 closed\n", False),
        ("time,load\n00:00,0.5\n", False),
        ("7,open\n", True),
        ("switch,state\n7,1\n", True),
    ):
        path.write_text(text)
        assert is_state_file(path) == expected, text
