"""Tables with no header: each is read rightly, or asked about by its columns, and never misread."""

import re

import pytest

from gridreconf.formats import ReadOptions, read
from gridreconf.model import InputError
from tests.formats.layouts import LAYOUTS, SMALL, Feeder, matrix, pair, single, text, workbook, write

BARAN = Feeder(read("baran33").study.scenario.network)


def assert_is(feeder, reading):
    def numbers(network):
        buses = sorted(network.buses, key=lambda bus: int(bus.id.lstrip("N")))
        rows = [(bus.p_kw, bus.q_kvar, bus.kv, bus.source_pu or 0, bus.shunt_kvar) for bus in buses]
        for line in network.branches:
            ends = (int(end.lstrip("N")) for end in (line.from_bus, line.to_bus))
            rows.append((*ends, line.r_ohm, line.x_ohm, float(line.closed), line.tap))
        return [number for row in rows for number in row]

    assert numbers(reading.study.scenario.network) == pytest.approx(numbers(feeder.network))


@pytest.fixture
def opened(tmp_path):
    def write_and_read(layout, kv=13.8, **options):
        files = layout(SMALL) if callable(layout) else layout
        return read(write(tmp_path, files)[0], ReadOptions(kv=kv, **options))

    return write_and_read


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.parametrize("feeder", [SMALL, BARAN], ids=["8", "33"])
def test_each_layout_gives_the_network_by_either_file_and_by_the_folder(name, feeder, tmp_path):
    for path in [*write(tmp_path, LAYOUTS[name](feeder))[:2], tmp_path]:
        assert_is(feeder, read(path, ReadOptions(kv=feeder.kv)))


def with_last(rows, values):
    return [[*row, value] for row, value in zip(rows, values, strict=True)]


PLAIN_LOADS = {"loads.txt": text(SMALL.loads("b p q"))}
ASKED = {
    "a length, or not": (pair("f t r x km", "b p q"), "column E"),
    "a length before R": (pair("f t km r x", "b p q"), "column E"),
    "constants for loads": (single("f t r x 300 200"), "columns E and F"),
    "ratings for loads": (single("f t r x rating 150"), "columns E and F"),
    "loads by branch": (
        {"lines.txt": text(SMALL.lines("f t r x")), "loads.txt": text(SMALL.lines("n p q")[:7])},
        "column A",
    ),
    "positions beside it": (
        {
            "lines.txt": text(SMALL.lines("f t r x")),
            "map.txt": text([[n, 3 * n, n % 3 + 1] for n in range(1, 9)]),
        },
        "columns B and C",
    ),
    "ones, and loops": (pair("f t r x 1", "b p q"), "column E"),
    "two pairs of loads": (pair("f t r x", "b p q mw mvar"), "columns B, C, D and E"),
    "a power factor": (pair("f t r x", "b s 0.9"), "columns B and C"),
    "a capacitor, or a unit": (pair("f t r x", "b p q cap"), "column D"),
    "0 and 1 that would cut off load": (
        {"lines.txt": text(with_last(SMALL.lines("f t r x"), [0, 1, 1, 0, 1, 0, 0, 1, 1]))} | PLAIN_LOADS,
        "column E",
    ),
    "two voltages": (
        {"lines.txt": text(with_last(SMALL.lines("f t r x"), [13.8] * 8 + [0.4]))} | PLAIN_LOADS,
        "column E",
    ),
    "headers in another tongue": (
        {"d.txt": "von nach wid blind last rest\n" + text(SMALL.lines("f t r x p q"))},
        "columns A, B",
    ),
    "a Q under an unknown header": (
        {"lines.txt": text(SMALL.lines("f t r x")), "loads.txt": "bus P blind\n" + PLAIN_LOADS["loads.txt"]},
        "column C",
    ),
    "states the other way round": (
        {"d.txt": "from to r x p q status\n" + text(SMALL.lines("f t r x p q tie"))},
        "'status'",
    ),
}


@pytest.mark.parametrize("name", ASKED)
def test_a_doubt_names_its_columns_and_each_answer_settles_it(opened, name):
    layout, columns = ASKED[name]
    with pytest.raises(InputError, match=columns) as refusal:
        opened(layout)
    (question,) = refusal.value.faults
    answers = re.findall(r"\((--column [^)]*)\)", question)
    assert answers
    for answer in answers:
        try:
            opened(layout, columns=dict(re.findall(r"(\w+)=(\S+)", answer)))
        except InputError as error:
            assert question not in error.faults


def test_answers_give_the_reading_that_they_name(opened):
    assert_is(SMALL, opened(pair("f t r x km", "b p q cap"), columns={"skip": "E", "bus_skip": "D"}))
    columns = {"length": "C", "r": "D", "x": "E", "capacitor": "D"}
    network = opened(pair("f t km r x", "b p q cap"), columns=columns).study.scenario.network
    assert network.branch("1").r_ohm == pytest.approx(0.6 * SMALL.lines("km")[0][0])
    assert network.bus("4").shunt_kvar == -300


@pytest.mark.parametrize(("role", "kvs"), [("line_kv", [13.8, 13.8, 0.4]), ("from_kv", [13.8, 0.4, 0.4])])
def test_a_voltage_in_a_branchs_row_is_of_the_end_that_the_user_names(opened, role, kvs):
    files = {"lines.txt": "1 2 0.005 0.01 13.8\n2 3 0.02 0.01 0.4\n", "loads.txt": "1 0 0\n2 10 5\n3 40 25\n"}
    reading = opened(files, columns={role: "E"}, impedance_unit="ohm")
    assert [bus.kv for bus in reading.study.scenario.network.buses] == kvs


def test_a_tap_is_read_and_a_dropped_column_is_named(opened):
    lines = with_last(SMALL.lines("f t r x 0 rating closed"), [0.975] + [1] * 8)
    reading = opened({"lines.txt": text(lines)} | PLAIN_LOADS)
    assert reading.study.scenario.network.branch("1").tap == 0.975
    assert "nothing is read from column F" in reading.warnings[0]
    assert "column E (always 0)" in " ".join(reading.assumptions)


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        (single("n f t r x closed"), "no column for the active load"),
        ({"d.csv": "from,to,r,x,p,q\n" + text(SMALL.lines("f t r x 0 0"), ",")}, "no bus has any load"),
        (pair("f t rpu xpu", "b p q"), "as if they were per unit.*--impedance-unit"),
        (pair("f t r x", "b mw mvar"), "too small for kW.*--power-unit"),
        ({"d.m": matrix("d", SMALL.lines("f t r x p q"), "% impedances in ohm/km")}, "--impedance-unit"),
        (pair("f t r x p q", "b s p"), r"E and F look like loads, and loaddata\.txt has others.*--bus-sheet"),
        (
            {"net.txt": text(SMALL.lines("f t r x")), "load_a.txt": PLAIN_LOADS["loads.txt"]}
            | {"load_b.txt": text(SMALL.loads("b s p"))},
            r"load_a\.txt and load_b\.txt.*--bus-sheet",
        ),
        (
            {"line8.txt": text(SMALL.lines("f t r x")), "load33.txt": text(BARAN.loads("b p q"))},
            "no column for the active load",
        ),
        (
            {"line33.txt": text(BARAN.lines("f t r x")), "loads.txt": PLAIN_LOADS["loads.txt"]},
            "no column for the active load",
        ),
    ],
)
def test_a_reading_that_makes_no_sense_shows_no_number(opened, layout, message):
    with pytest.raises(InputError, match=message):
        opened(layout)


def test_the_user_chooses_between_loads_in_the_rows_and_beside_them(opened):
    assert_is(SMALL, opened(pair("f t r x p q", "b s p"), bus_sheet=""))
    assert_is(SMALL, opened(pair("f t r x p q", "b p q")))
    beside = opened(pair("f t r x p q", "b s p"), bus_sheet="loaddata")
    assert beside.study.scenario.network.bus("2").q_kvar == 250


def test_a_workbook_finds_the_workbook_beside_it(opened):
    files = {"a.xlsx": workbook(Data=SMALL.loads("b p q")), "b.xlsx": workbook(Data=SMALL.lines("n f t r x"))}
    assert_is(SMALL, opened(files))


def test_a_script_gives_its_voltage_and_says_what_is_not_followed(opened):
    script = "Vbase = 13800; vref = 1.03; k = 2;\n" + matrix("d", SMALL.lines("f t r x p q")).replace(
        "0.6", "1.2/k"
    )
    files = {"d.m": script + "d(:, 3:4) = d(:, 3:4) / zbase;\n"}
    with pytest.raises(InputError, match=r"vref to 1\.03.*--ignore statements"):
        opened(files, kv=None)
    reading = opened(files, kv=None, columns={"ignore": "statements"})
    assert_is(SMALL, reading)
    assert "without what line 14 does to it" in reading.warnings[0]
    assert "vref to 1.03" in reading.warnings[1]


def test_a_scripts_edits_are_followed_until_it_converts_the_units(opened):
    script = matrix("lines", SMALL.lines("f t r x")[:7]) + matrix("loads", SMALL.loads("b p q"))
    script += (
        "lines = [lines; 4 7 2 2]; lines(end + 1, :) = [7 8 1.5 1.5]; loads(:, 2) = 1.5 * loads(:, 2);\n"
    )
    script += "loads(:, 3) = loads(:, 3) / 2; loads(:, 2:3) = loads(:, 2:3) * 1e-3;\n"
    network = opened({"d.m": script}).study.scenario.network
    assert (network.normally_open, network.bus("2").p_kw) == ({"8", "9"}, 375)
    assert network.bus("2").q_kvar == SMALL.loads("b p q")[1][2] / 2
    with pytest.raises(InputError, match=r"loads is read without what line 23 and 24 does to it.*--ignore"):
        opened({"d.m": script + "loads(2, 2) = 0.5;"})


@pytest.mark.parametrize(
    "edit",
    [
        "d(:, 3:4) = d(:, 3:4) / Zb;",
        "d(:, 3:4) = d(:, 3:4) ./ (13.8^2 / 100);",
        "d(:, 5:6) = d(:, 5:6) / (1000 * MVAbase);",
        "d(:, 5:6) = d(:, 5:6) / (1000 * 100);",
        "for k = 1:9, d(k, 3) = d(k, 3) * Sbase / Vbase^2; end",
        "d = renumber(d);",
    ],
)
def test_a_change_of_base_leaves_a_scripts_network_as_written(opened, edit):
    assert_is(SMALL, opened({"d.m": matrix("d", SMALL.lines("f t r x p q")) + edit}))


@pytest.mark.parametrize(
    "edit", ["/ pf", "* 1.5 / 1000", "* 1000", "/ 10", "* 2 / Sbase", "/ 1000; d = grow(d)"]
)
def test_any_other_conversion_is_asked_about(opened, edit):
    script = matrix("d", SMALL.lines("f t r x p q")) + f"pf = 0.8; d(:, 5) = d(:, 5) {edit};"
    with pytest.raises(InputError, match="--ignore statements"):
        opened({"d.m": script})


def test_a_loop_that_scales_the_loads_is_followed(opened):
    script = matrix("lines", SMALL.lines("f t r x")) + matrix("bus", SMALL.loads("b p q"))
    reading = opened({"d.m": script + "for k = 1:8, bus(k, 2) = 2 * bus(k, 2); end"})
    assert (reading.study.scenario.network.bus("2").p_kw, reading.warnings) == (500, ())


def test_loads_that_are_all_negative_are_asked_about(opened):
    loads = text([[bus, -p, -q] for bus, p, q in SMALL.loads("b p q")])
    with pytest.raises(InputError, match="every load is negative"):
        opened({"lines.txt": text(SMALL.lines("f t r x")), "loads.txt": loads})


def test_loads_that_are_listed_by_branch_go_to_the_receiving_buses(opened):
    assert_is(SMALL, opened(ASKED["loads by branch"][0], columns={"bus_skip": "A"}))


def test_a_slip_in_a_cell_is_named_by_its_row(opened):
    for name in ("d.txt", "d.m"):
        with pytest.raises(InputError, match=r"row 4.*'1\.4o'"):
            opened({name: text(SMALL.lines("f t r x p q")).replace("1.4", "1.4o")})
    with pytest.raises(InputError, match="line 3: each row of Pd and Qd"):
        opened({"d.dat": "param: Pd Qd :=\n1 0 0\n2 50\n3 40 20\n4 10 5;"})
