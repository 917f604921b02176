import pytest

from gridreconf.formats import ReadOptions, read
from gridreconf.formats.matpower.script import evaluate_case
from gridreconf.model import InputError
from tests.formats.studies import SAMPLES

FEEDER = (SAMPLES / "feeder.m").read_text()


@pytest.fixture
def opened(tmp_path):
    def write_and_read(text, **options):
        (tmp_path / "case.m").write_text(text)
        return read(tmp_path / "case.m", ReadOptions(**options))

    return write_and_read


def test_the_statements_after_the_matrices_convert_the_units(opened):
    reading = opened(FEEDER)
    network, (unit,) = reading.study.scenario.network, reading.study.scenario.generators
    loads = [complex(bus.p_kw, bus.q_kvar) for bus in network.buses]
    assert loads == pytest.approx([0, 400 + 300j, 800 + 600j, 200 + 150j])
    assert [complex(b.r_ohm, b.x_ohm) for b in network.branches] == pytest.approx(
        [0.5 + 0.4j, 0.7 + 0.5j, 0.9 + 0.3j, 1 + 1j]
    )
    assert (network.bus("7").source_pu, network.bus("8").name, network.normally_open) == (
        1.02,
        "O'Neill 50%",
        {"4"},
    )
    assert (network.branch("1").rating_a, network.branch("2").b_us) == pytest.approx(
        (209.946, 82.645), abs=0.001
    )
    assert (network.bus("9").shunt_kvar, network.bus("7").v_min_pu, network.bus("8").v_min_pu) == (
        -100,
        None,
        0.95,
    )
    assert (unit.bus, unit.rating_kw, unit.kvar_per_kw) == ("20", 100, pytest.approx(-0.2))
    assert "no width at bus 7" in reading.warnings[0]


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("[1 -2]", [[1, -2]]),
        ("[1 - 2]", [[-1]]),
        ("[1-2, 3]", [[-1, 3]]),
        ("[pi*0 -2 (3) (1 -2)]", [[0, -2, 3, -1]]),
        ("-2^2", [[-4]]),
        ("2^-1", [[0.5]]),
        ("2^3^2", [[64]]),
        ("8/2/2 - 1 - 1", [[0]]),
        ("1./[2 4]", [[0.5, 0.25]]),
        ("[1 2].^2'", [[1], [4]]),
        ("[1:2:5 ...\n 7]", [[1, 3, 5, 7]]),
        ("[[1; 2] [3; 4]]", [[1, 3], [2, 4]]),
        ("[5 6 7]; mpc.a(end) = mpc.a(1)", [[5, 6, 5]]),
        ("[1 2]; b = mpc.a; b(1, 1) = 9", [[1, 2]]),
        ("1; define_constants; mpc.a = [ANGMIN PF MU_PMAX APF VMIN]", [[12, 14, 22, 21, 13]]),
        ("1; return; mpc.a = 2", [[1]]),
    ],
)
def test_expressions_mean_what_they_do_in_matlab(source, value):
    assert evaluate_case(f"mpc.a = {source};", "a.m").matrices["a"].tolist() == value


@pytest.mark.parametrize(
    "statement",
    [
        "mpc = scale_load(2, mpc);",
        "mpc = 1;",
        "if 1, mpc.baseMVA = 1; end",
        "disp('hello')",
        "mpc.bus(2, :) = [];",
        "mpc.bus(9, PD) = 1;",
        "mpc.bus(:, PD) = mpc.bus * mpc.bus;",
        "x = 1:1e12;",
        "x = " + "(" * 200 + "1" + ")" * 200,
        "x = [1 1]; " + "x = [x x]; " * 60,
    ],
    ids=lambda statement: statement[:25],
)
def test_any_other_statement_is_refused_with_its_line(opened, statement):
    with pytest.raises(InputError, match=rf"case\.m, line {FEEDER.count(chr(10)) + 1}: "):
        opened(FEEDER + statement)


def test_a_cut_off_matrix_and_text_in_a_number_are_named(opened):
    with pytest.raises(InputError, match=r"line 10: 'lots' stands where a number should be"):
        opened(FEEDER.replace("500", "lots"))
    with pytest.raises(InputError, match="line 18: "):
        opened(FEEDER.partition("0.001")[0])


def test_faults_are_listed_together_with_line_and_element(opened):
    text = (
        FEEDER.replace("8 9  0.7", "8 9  -0.7")
        .replace("9 20 1.0", "9 21 1.0")
        .replace("20  1   50", "20  2   50")
    )
    with pytest.raises(InputError) as refusal:
        opened(text)
    assert [fault.split(". ")[0] for fault in refusal.value.faults] == [
        "case.m, line 14 (mpc.bus row 4): Bus 20 is voltage-controlled (PV), which is not modelled",
        "case.m, line 18 (mpc.branch row 2): Branch 2: the resistance (ohm) is -0.7",
        "case.m, line 20 (mpc.branch row 4): Branch 4 ends on bus 21, which does not exist",
    ]


def test_a_rating_so_small_that_loading_would_overflow_is_refused(opened):
    with pytest.raises(InputError, match="Branch 1: the rating"):
        opened(FEEDER + "mpc.branch(1, 6) = 1e-320;")


def test_loads_left_in_kw_are_refused(opened):
    with pytest.raises(InputError, match="1,000 times too large"):
        opened(FEEDER.replace(" / 1e3", ""))


def test_a_base_voltage_of_zero_is_asked_for(opened):
    text = FEEDER + "mpc.bus(:, BASE_KV) = 0;"
    with pytest.raises(InputError, match=r"base voltage of 0.*--kv"):
        opened(text)
    assert opened(text, kv=11.0).study == opened(FEEDER).study


def test_a_ratio_makes_a_transformer_without_a_switch(opened):
    network = opened(FEEDER + "mpc.branch(1:2, 9) = [1.025; 1];").study.scenario.network
    assert [(b.kind, b.tap, b.switchable) for b in network.branches[:2]] == [
        ("transformer", 1.025, False),
        ("line", 1, True),
    ]


def test_a_case_of_version_1_returns_separate_matrices(opened):
    text = FEEDER.replace("function mpc", "function [baseMVA, bus, gen, branch]").replace("mpc.", "")
    reading = opened(text)
    assert (reading.study, reading.warnings) == (opened(FEEDER).study, opened(FEEDER).warnings)
