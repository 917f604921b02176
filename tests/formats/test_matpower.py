import pytest

from gridreconf.formats import ReadOptions, read
from gridreconf.formats.matpower.script import evaluate_case
from gridreconf.model import InputError
from gridreconf.powerflow import power_flow
from tests.formats.layouts import mat_file
from tests.formats.studies import SAMPLES

FEEDER = (SAMPLES / "feeder.m").read_text()
NEXT_LINE = FEEDER.count("\n") + 1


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
        ("[1 2; 3 4]; mpc.a(3, 3) = 9", [[1, 2, 0], [3, 4, 0], [0, 0, 9]]),
        ("[1 2; 3 4]; mpc.a(:, 1) = []", [[2], [4]]),
        ("[4 5 6]; mpc.a(mpc.a > 4 & ~(mpc.a == 6)) = []", [[4, 6]]),
        ("[]; mpc.a(end + 1, :) = [1 2]; mpc.a(end + 1, :) = 7", [[1, 2], [7, 7]]),
        ("[length([1 2 3]) size(zeros(2, 5)) sum([1; 2]) find([0 1])]", [[3, 2, 5, 3, 2]]),
        ("0; mpc.bus = 0; for k = 1:4, mpc.bus = mpc.bus + k; end; mpc.a = mpc.bus", [[10]]),
        ("0; if 1 > 2, mpc.a = 1; elseif true, mpc.a = 2; else mpc.a = 3; end", [[2]]),
        ("[1 2 3]; [m, n] = size(mpc.a); mpc.a = ones(m, n - 1)", [[1, 1]]),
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
        "mpc.bus(:, PD) = mpc.bus * mpc.bus;",
        "if rand > 0.5, mpc.baseMVA = 1; end",
        "if rand > 0.5, return, end; mpc.baseMVA = 1;",
        "while true, mpc.bus(2, PD) = 0; break; end",
        "for k = 1:4, mpc.bus(k, PD) = 0; break; end",
        "for k = 1:1e5, for j = 1:1e5, mpc.bus(2, PD) = j; end, end",
        "k = 2; k = input('k'); mpc.bus(k, PD) = 0;",
        "k = 2; try, k = 3; end; mpc.bus(k, PD) = 0;",
        "[x, mpc.bus] = deal(1, 2);",
        "mpc.('bus')(2, 3) = 0;",
        "mpc.baseMVA *= 2;",
        "mpc.baseMVA++;",
        "eval('mpc.baseMVA = 1');",
        "load other_case",
        "double_the_loads",
        "clear mpc",
        "global mpc; change(1);",
        "function nested, mpc.baseMVA = 1; end; nested; end",
        "end; mpc.baseMVA = 1;",
        "mpc.bus(2, 3) = [];",
        "mpc.bus(9, :) = [];",
        "mpc.bus(1e9, 1) = 1;",
        "mpc.bus = 1:1e12;",
        "disp([1 2; mpc.baseMVA = 1;",
        "x = " + "(" * 200 + "1" + ")" * 200,
        "if x, " * 200,
        "x = [1 1]; " + "x = [x x]; " * 60 + "mpc.baseMVA = x;",
    ],
    ids=lambda statement: statement[:25],
)
def test_what_could_change_the_case_and_is_not_understood_is_refused_with_its_line(opened, statement):
    with pytest.raises(InputError, match=rf"case\.m, line {NEXT_LINE}: "):
        opened(FEEDER + statement)


@pytest.mark.parametrize(
    "statement",
    [
        "disp('mpc.bus = 1; [')",
        "figure; plot(mpc.bus(:, PD)', 'r'); hold on; title(\"it's\")",
        "results = runpf(mpc); results.bus(:, PD) = 0;",
        "mpc.gencost = make_costs(mpc);",
        "for k = 1:1e9, total = mpc.bus(end, PD) + k; end",
        "switch mode, case 1, x = 1; otherwise, x = 2; end",
        "if isempty(mpc.gen), error('none'); return; end",
        "x = 1:1e12;",
        "names = {[1 2], 'a'}; f = @(x) x == 1;",
    ],
    ids=lambda statement: statement[:25],
)
def test_what_cannot_change_the_case_is_passed_over_with_a_note(opened, statement):
    reading = opened(FEEDER + statement)
    assert reading.study == opened(FEEDER).study
    assert f"line {NEXT_LINE} cannot change the case" in reading.assumptions[0]


@pytest.mark.parametrize(
    "tail",
    [
        "#{\nmpc.baseMVA = 1;\n%{\n%}\nmpc.baseMVA = 1;\n#}",
        "function mpc = other\nmpc.baseMVA = 1;",
        "end\nfunction mpc = other\nmpc.baseMVA = 1;\nend",
        "show;\nfunction show\nmpc.baseMVA = 1;",
        "if nargin > 0, mpc = scaled(mpc); end",
    ],
)
def test_comments_and_other_functions_are_not_the_case(opened, tail):
    assert opened(FEEDER + tail).study == opened(FEEDER).study


def test_rows_are_appended_and_deleted(opened):
    tail = """mpc.bus(end + 1, :) = [30 1 0.1 0.05 0 0 1 1 0 11 1 1.05 0.95];
        mpc.branch = [mpc.branch; 20 30 0.1 0.1 0 0 0 0 0 0 1 -360 360];
        mpc.branch(mpc.branch(:, 11) == 0, :) = [];
        mpc.gen([2 3], :) = [];
        mpc.gen(size(mpc.gen, 1) + 1, 1:8) = [30 0.25 0 0 0 1 100 1];"""
    scenario = opened(FEEDER + tail).study.scenario
    assert [branch.to_bus for branch in scenario.network.branches] == ["8", "9", "20", "30"]
    assert [(unit.bus, unit.rating_kw) for unit in scenario.generators] == [("30", 250)]
    with pytest.raises(InputError, match=r"line 13 \(mpc.bus row 3\): Bus 20 has type 7"):
        opened(
            FEEDER.replace("20  1   50 * 5 0 0 0   1 1 0 ...\n", "20 7 250 0 0 0 1 1 0")
            + "mpc.bus(3, :) = [];"
        )


@pytest.mark.parametrize("packed", [False, True])
def test_a_case_in_a_mat_file(opened, tmp_path, packed):
    matrices = evaluate_case(FEEDER, "case.m").matrices
    (tmp_path / "case.mat").write_bytes(mat_file(packed, mpc={"version": "2", **matrices}))
    saved, written = read(tmp_path / "case.mat").study.scenario, opened(FEEDER).study.scenario
    assert (saved.network.branches, saved.generators) == (written.network.branches, written.generators)


def test_a_cut_off_matrix_and_text_in_a_number_are_named(opened):
    with pytest.raises(InputError, match=r"line 10: 'lots' stands where a number should be"):
        opened(FEEDER.replace("500", "lots"))
    with pytest.raises(InputError, match="line 18: "):
        opened(FEEDER.partition("0.001")[0])


def test_faults_are_listed_together_with_line_and_element(opened):
    text = (
        FEEDER.replace("8 9  0.7", "8 9  -0.7")
        .replace("9 20 1.0", "9 21 1.0")
        .replace("20  1   50", "20  5   50")
    )
    with pytest.raises(InputError) as refusal:
        opened(text)
    assert [fault.split(". ")[0] for fault in refusal.value.faults] == [
        "case.m, line 14 (mpc.bus row 4): Bus 20 has type 5",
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
        ("transformer", 1, False),
    ]


@pytest.mark.parametrize(
    ("p_mw", "most_mvar", "held"), [(0.1, "Inf", True), (0, 5, True), (-0.2, 5, True), (0.1, 0.05, False)]
)
def test_a_pv_bus_holds_its_voltage_up_to_its_reactive_limit(opened, p_mw, most_mvar, held):
    tail = f"mpc.bus(4, 2) = 2; mpc.gen(2, 2:6) = [{p_mw} 0.7 {most_mvar} -5 1.015];"
    flow = power_flow(opened(FEEDER + tail).study.scenario)
    q_mvar = flow.generators[0].output_kvar / 1000
    assert (abs(flow.voltage_pu[3]) == pytest.approx(1.015)) == held
    assert held or q_mvar == pytest.approx(0.05)
    fixed = power_flow(opened(FEEDER + f"mpc.gen(2, 2:3) = [{p_mw} {q_mvar}];").study.scenario)
    assert flow.loss_kw == pytest.approx(fixed.loss_kw, abs=0.001)


def test_a_case_of_version_1_returns_separate_matrices(opened):
    text = FEEDER.replace("function mpc", "function [baseMVA, bus, gen, branch]").replace("mpc.", "")
    reading = opened(text)
    assert (reading.study, reading.warnings) == (opened(FEEDER).study, opened(FEEDER).warnings)
