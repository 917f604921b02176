"""One small feeder, written in the ways that people write tables."""

import re

import openpyxl
import pytest

from gridreconf.formats import ReadOptions, export, read
from gridreconf.model import Generator, InputError
from gridreconf.powerflow import power_flow
from tests.formats.studies import SAMPLES

HEADER = "Branch,From,To,R (ohm),X (ohm),P (kW),Q (kvar),Status\n"
ROWS = "1,1,2,0.5,0.4,400,300,1\n2,2,3,0.7,0.5,800,600,1\n3,2,4,0.9,0.3,200,150,1\n4,3,4,1.0,1.0,,,0\n"
ONE_TABLE = HEADER + ROWS
LINES = "from,to,r,x\n1,2,0.5,0.4\n2,3,0.7,0.5\n2,4,0.9,0.3\n3,4,1.0,1.0\n"
LOADS = "bus,p,q\n1,0,0\n2,400,300\n3,800,600\n4,200,150\n"


@pytest.fixture
def opened(tmp_path):
    def write_and_read(text, encoding_used="utf-8", buses=None, kv=11.0, **options):
        (tmp_path / "lines.csv").write_bytes(text.encode(encoding_used))
        if buses:
            (tmp_path / "loads.csv").write_text(buses, "utf-8")
        return read(tmp_path if buses else tmp_path / "lines.csv", ReadOptions(kv=kv, **options))

    return write_and_read


def assert_is_the_feeder(reading):
    network = reading.study.scenario.network
    assert [complex(b.p_kw, b.q_kvar) for b in network.buses] == pytest.approx(
        [0, 400 + 300j, 800 + 600j, 200 + 150j]
    )
    assert [complex(b.r_ohm, b.x_ohm) for b in network.branches] == pytest.approx(
        [0.5 + 0.4j, 0.7 + 0.5j, 0.9 + 0.3j, 1 + 1j]
    )
    assert [(bus.kv, bus.is_source) for bus in network.buses] == [(11, True)] + [(11, False)] * 3
    assert [branch.closed for branch in network.branches] == [True, True, True, False]


def with_states(closed, opened, header="Status"):
    rows = [row[:-1] + (closed if row.endswith("1") else opened) for row in ROWS.split()]
    return HEADER.replace("Status", header) + "\n".join(rows)


SAME_FEEDER = {
    "plain": ONE_TABLE,
    "upper case": ONE_TABLE.upper(),
    "semicolons": ONE_TABLE.replace(",", ";").replace(".", ","),
    "tabs": ONE_TABLE.replace(",", "\t"),
    "bars": ONE_TABLE.replace(",", " | "),
    "spaces": ONE_TABLE.replace(",,,", ",0,0,").replace(",", " "),
    "quoted decimal commas": re.sub(r"(\d)\.(\d)", r'"\1,\2"', ONE_TABLE),
    "titles and empty rows": "sep=,\nFeeder 12, of 2024\n\n,,,\n"
    + ONE_TABLE.replace("\n", "\r\n\r\n")
    + "Source: survey\n",
    "starts in column C": "".join(f",,{line}\n" for line in ONE_TABLE.splitlines()),
    "repeated header": ONE_TABLE.replace("\n4,", f"\n{HEADER}4,"),
    "a row commented out": ONE_TABLE + "# 5,1,4,1,1,,,1\n",
    "Portuguese": "Linha,Barra de origem,Barra de destino,R [Ω],X [Ω],Potência ativa (kW),"
    "Potência reativa (kVAr),Situação\n" + ROWS,
    "Spanish": "Nº,Nodo de envío,Nodo de recibo,Resistencia,Reactancia,kW,kVAr,Estado\n" + ROWS,
    "abbreviations": "Ramal,Start node,End node,Resist.,Reat.,P,Q,Estado\n" + ROWS,
    "i and j": "No.,Bus i,Bus j,r_ohm,x_ohm,PL,QL,closed\n" + ROWS,
    "two-row header": "Line,Sending,Receiving,R,X,Load,Load,Status\n"
    "number,end,end,(ohm),(ohm),P (kW),Q (kvar),\n" + ROWS,
    "unit inside the header": ONE_TABLE.replace("P (kW)", "Load (kW) at receiving end"),
    "NC and NO": with_states("NC", "NO"),
    "words under any header": with_states("fechada", "aberta", "Obs"),
    "ties marked": with_states("", "yes", "Tie"),
    "an empty column of states": with_states("", ""),
    "open is 1": with_states("0", "1", "Open"),
    "MW": ONE_TABLE.replace("(kW)", "(MW)")
    .replace("(kvar)", "")
    .replace("00,", "00e-3,")
    .replace("150", "0.15"),
    "ohm beside per unit": "R (pu),X (pu)," + HEADER + "".join(f"0.1,0.1,{row}\n" for row in ROWS.split()),
    "ids with decimals": "from,to,r,x,p,q\n1.0,2.0,.5,.4,400,300\n2.0,3.0,.7,.5,800,600\n"
    "2.0,4.0,.9,.3,200,150\n3.0,4.0,1,1,,\n",
    "a tie repeats a load": ONE_TABLE.replace(",,,0", ",200,150,0"),
    "no header": ROWS,
    "side by side": "".join(
        f"{line},,{load}\n" for line, load in zip(LINES.split(), LOADS.split(), strict=True)
    ),
    "stacked": f"{LOADS}\nLines\n{LINES}",
}


@pytest.mark.parametrize("name", SAME_FEEDER)
def test_each_way_of_writing_gives_the_same_network(opened, name):
    assert_is_the_feeder(opened(SAME_FEEDER[name]))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850", "mac-roman"]
)
def test_encodings(opened, encoding):
    assert_is_the_feeder(opened("Ramo,De,Para,Resistência,Reatância,P,Q,Situação\n" + ROWS, encoding))


@pytest.mark.parametrize("name", ["ramos.csv", "stacked.txt"])
def test_samples_that_state_their_voltage(name):
    assert_is_the_feeder(read(SAMPLES / name))


def test_two_files_open_by_their_folder_or_by_either(opened, tmp_path):
    assert_is_the_feeder(opened(LINES, buses=LOADS))
    for name in ("lines.csv", "loads.csv"):
        assert_is_the_feeder(read(tmp_path / name, ReadOptions(kv=11.0)))


@pytest.mark.parametrize(("source", "other"), [("3", "1"), ("1", "0"), ("0", "1"), ("Slack", "PQ")])
def test_a_bus_type_tells_the_source(opened, source, other):
    buses = (
        LOADS.replace("\n", f",{other}\n")
        .replace(f"q,{other}", "q,type")
        .replace(f"0,0,{other}", f"0,0,{source}")
    )
    assert_is_the_feeder(opened(LINES.replace("1,2,", "2,1,"), buses=buses))


def test_switch_names_serve_as_branch_ids(opened):
    text = HEADER.replace("Branch", "Chave") + "".join(f"S{row}\n" for row in ROWS.split())
    assert opened(text).study.scenario.open == {"S4"}


def test_every_guess_is_stated(opened):
    assumptions = " ".join(opened(LINES, buses=LOADS).assumptions)
    assert all(text in assumptions for text in ("kW and kvar", "in ohm", "source is bus 1", "are open: 4"))


def test_options_overrule_what_is_inferred(opened):
    text = "Nr,Von,Nach,Wirk,Blind,Last,Rest\n1,2,1,500,400,.4,.3\n"
    with pytest.raises(InputError, match=r"Not recognised: 'Von'.*--column from="):
        opened(text)
    columns = {"from": "nach", "to": "Von", "r": "D", "x": "E", "p": "F", "q": "G"}
    options = {"power_unit": "MW", "impedance_unit": "milliohm", "sources": ("2",), "normally_open": ("1",)}
    scenario = opened(text, columns=columns, **options).study.scenario
    bus, branch = scenario.network.bus("2"), scenario.network.branch("1")
    assert (bus.is_source, bus.p_kw, bus.q_kvar, branch.r_ohm, scenario.open) == (True, 400, 300, 0.5, {"1"})


def test_per_unit_asks_for_its_base(opened):
    text = ONE_TABLE.replace("(ohm)", "(p.u.)")
    with pytest.raises(InputError, match="--base-mva"):
        opened(text)
    assert_is_the_feeder(opened(text, base_mva=121.0))


def test_charging_and_ratings_follow_their_units(opened):
    network = opened("from,to,r,x,p,q,B (uS),Smax (MVA)\n1,2,1,1,500,0,80,4\n").study.scenario.network
    assert (network.branches[0].b_us, network.branches[0].rating_a) == pytest.approx((80, 209.946), abs=0.001)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ONE_TABLE.replace("0.7", "0,7"), "row 3: the row has 9 cells"),
        (ONE_TABLE.replace("2,2,3", "2,#REF!,3"), "row 3.*spreadsheet error"),
        (ROWS.replace("1,1,2", "#DIV/0!,1,2"), "row 1.*spreadsheet error"),
        (ONE_TABLE.replace(",600,1", ",600,maybe"), "row 3: Branch 2: the state"),
        (ONE_TABLE.replace(",600,1", ",600,"), "row 3: Branch 2: the state.*empty"),
        (ONE_TABLE.replace(",,,0", ",9,9,0"), "row 5: bus 4 already has another load"),
        (ONE_TABLE.replace("800,600", '"800,600'), "row 3: a quote is never closed"),
        (ONE_TABLE.replace("3,2,4", "3,4,2"), "--source"),
        (ONE_TABLE.replace("(kW)", "(MW)"), "1,000 times too large"),
        (ONE_TABLE.replace("(kW)", "(hp)"), "no column for the active load"),
        (ONE_TABLE.replace("(ohm)", "(ohm/km)"), "no column of lengths"),
        ("from;to;r;x;p;q\n1;2;1;1;1.200;300\n", r"'1\.200', which may mean 1200.*--decimal"),
        ("from,to,r,x,p,q\n1,2,0.5,0.4,0.4,0.3\n", "too small for kW.*--power-unit"),
        ("from,to,r,x,b,p,q\n1,2,0.5,0.4,0.01,400,300\n", "'b' has no unit"),
        ("from,to,r,x,Pa,Pb,Pc\n1,2,1,1,90,80,70\n", "no column for the active load"),
        (HEADER, "headers but no rows"),
        ("Dear all,\nthe data follow.\n", "No table of branches"),
    ],
    ids=lambda value: value[:30] if "\n" not in value else "",
)
def test_what_cannot_be_read_safely_is_refused_with_its_cause(opened, text, message):
    with pytest.raises(InputError, match=message):
        opened(text)


def test_a_missing_voltage_is_asked_for_by_name(opened):
    with pytest.raises(InputError, match=r"^lines\.csv states no voltage.*--kv\.$"):
        opened(ONE_TABLE, kv=None)


def test_data_faults_are_listed_together_with_file_row_and_element(opened):
    buses = "bus,kv,p_kw,q_kvar,source\n1,11,0,0,1\n2,0,1,1,0\n3,11,many,1,0\n3,11,1,1,0\n4,11,1,1,0\n"
    lines = "branch,from_bus,to_bus,r_ohm,x_ohm,closed\na,1,2,-1,1,1\nb,2,3,1,1,1\nb,3,9,1,1,1\n"
    with pytest.raises(InputError) as refusal:
        opened(lines, buses=buses, kv=None)
    assert [fault.split(". ")[0] for fault in refusal.value.faults] == [
        "lines.csv, row 2: Branch a: the resistance (ohm) is -1",
        "lines.csv, row 4: Branch b ends on bus 9, which does not exist",
        "lines.csv, row 4: Branch b is repeated from lines.csv, row 3",
        "loads.csv, row 3: Bus 2: the base voltage (kV) is 0",
        "loads.csv, row 4: Bus 3: the active load ('p_kw') is 'many', which is not a number",
        "loads.csv, row 5: Bus 3 is repeated from loads.csv, row 4",
        "loads.csv, row 6: no branch, open or closed, reaches bus 4 from a source",
    ]
    with pytest.raises(InputError, match="there is no source"):
        opened(lines, buses=buses.replace("0,0,1", "0,0,0"))


def test_what_is_left_out_is_warned_of(opened):
    buses = LOADS.replace("\n", ",0,0\n").replace("q,0,0", "q,Zct,Zone").replace("600,0,0", "600,1,35")
    warnings = " ".join(opened(LINES, buses=buses, columns={"ignore": "load-models"}).warnings)
    assert "constant power is used at bus 3" in warnings
    assert "nothing is read from 'Zone'" in warnings


def test_a_spare_bus_with_no_load_is_left_out(opened):
    reading = opened(LINES, buses=LOADS + "5,0,0\n")
    assert_is_the_feeder(reading)
    assert "Bus 5 is joined to no source" in reading.warnings[0]


def test_beside_q_a_column_qc_is_a_capacitor(opened):
    buses = LOADS.replace("\n", ",50\n").replace("q,50", "Qd,Qc")
    bus = opened(LINES, buses=buses).study.scenario.network.bus("2")
    assert (bus.q_kvar, bus.shunt_kvar) == (300, -50)


def test_profiles_and_kva_ratings_come_back_from_an_export(opened, tmp_path):
    buses = LOADS.replace("\n", ",shops\n").replace("q,shops", "q,profile")
    unit = Generator("3", 100, "connected", rating_kva=120, profile="sun", voltage_pu=1.0, min_kvar=-40)
    export(opened(LINES, buses=buses).study.scenario.replace(generators=(unit,)), tmp_path / "out")
    scenario = read(tmp_path / "out").study.scenario
    assert (scenario.network.bus("2").profile, scenario.generators) == ("shops", (unit,))


def test_a_meshed_network_opens_and_one_without_ties_says_so(opened):
    meshed = opened(with_states("1", "1"))
    assert (power_flow(meshed.study.scenario).radial, meshed.warnings) == (False, ())
    assert "nothing to reconfigure" in opened(ONE_TABLE.partition("4,3,4")[0]).warnings[0]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.active["A1"] = "Cover page"
    for name, text in sheets.items():
        page = book.create_sheet(name)
        for row, line in enumerate(text.splitlines(), 3):
            for column, cell in enumerate(line.split(","), 3):
                page.cell(row, column, float(cell) if cell[:1].isdigit() else cell or None)
    book.save(path)
    return path


def test_a_table_in_column_c_of_one_of_many_sheets(tmp_path):
    path = workbook(tmp_path / "book.xlsx", Winter=ONE_TABLE, Summer=ONE_TABLE.replace("800", "80"))
    reading = read(path, ReadOptions(kv=11.0))
    assert_is_the_feeder(reading)
    assert "sheet Summer" in reading.assumptions[0]
    assert read(path, ReadOptions(kv=11.0, sheet="summer")).study.scenario.network.bus("3").p_kw == 80


def test_a_formula_that_was_never_calculated_is_not_read_as_no_load(tmp_path):
    with pytest.raises(InputError, match=r"sheet Data, row 5.*'=2\*400'"):
        read(workbook(tmp_path / "book.xlsx", Data=ONE_TABLE.replace("800", "=2*400")), ReadOptions(kv=11.0))
