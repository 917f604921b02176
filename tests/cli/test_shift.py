"""An operator's shift on the command line: `--state`, `isolate`, `solve --feeder` and the switching sheet."""

import html
import json
import re
from unittest import mock

import openpyxl
import pytest

import gridreconf
from gridreconf import search
from gridreconf.cli.commands import COMMANDS
from gridreconf.cli.main import main
from gridreconf.formats import save_study
from gridreconf.model import Proposal, SearchOptions, Study
from gridreconf.reporting.order import plan_for, way_back_of
from gridreconf.reporting.order.practice import Practice, practice_path, save_practice
from gridreconf.reporting.report.blocks import Diagram, TableBlock
from gridreconf.reporting.report.switching_sheet import Header, Order, switching_sheet


@pytest.fixture
def run(capsys, qapp):
    def call(line, *more):
        status = main([*line.split(), *map(str, more)])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def sheet(run, tmp_path):
    """The rows of the tables of a command's sheet, and all its words."""

    def written(line):
        assert run(line, "--switching-sheet", tmp_path / "sheet.html")[0] == 0
        page = re.sub("<svg.*?</svg>", "", (tmp_path / "sheet.html").read_text(encoding="utf-8"), flags=re.S)
        rows = [re.findall("<td.*?>(.*?)</td>", row) for row in re.findall("<tr>.*?</tr>", page)]
        return [[plain(cell) for cell in row] for row in rows if row], plain(page)

    return written


def plain(markup):
    return html.unescape(re.sub("<.*?>", "", markup)).strip()


def actions(rows, letter):
    return [(row[0], row[1], row[5]) for row in rows if len(row) == 9 and row[0].startswith(letter)]


def test_the_state_comes_before_a_fault_and_under_a_load_scale(run, tmp_path):
    (state := tmp_path / "now.csv").write_text("switch,state,amps\n106,open,\n153,closed,\n99,closed,80\n")
    _, out, err = run("flow --json --state", state)
    (measured,) = json.loads(out)["measurements"]
    assert json.loads(out)["off_normal"] == ["106", "153"] and f"{measured['factor']:.3f}" in err
    assert json.loads(run("flow --json --load-scale 1.2 --state", state)[1])["measurements"] == [measured]
    assert gridreconf.flow(gridreconf.load(state=state)).loss_kw == json.loads(out)["loss_kw"]
    back = json.loads(run("restore --fault 63 --plan --json --state", state)[1])["way_back"]
    assert not {"106", "153"} & {step["branch"] for step in back}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_refuses_a_bad_table(run, tmp_path, command):
    (state := tmp_path / "now.csv").write_text("7,open\n999,closed\n")
    more = {"site": "--kw 100", "convert": f"-o {tmp_path / 'x.m'}", "diagram": "--json"}.get(command, "")
    status, out, err = run(f"{command} {more} --state", state)
    assert (status, out) == (2, "") and "now.csv, row 2" in err


def test_work_moves_the_load_and_then_isolates(run):
    status, out, _ = run("isolate --work 66 --plan --json")
    answer = json.loads(out)
    assert (status, answer["operations"], answer["interrupted_kw"], answer["faults"]) == (0, 1, 0, [])
    assert [(each["action"], each["branch"]) for each in answer["plan"]] == [("close", "144"), ("open", "66")]
    assert [(each["action"], each["branch"]) for each in answer["way_back"]] == [
        ("close", "66"),
        ("open", "144"),
    ]
    assert [each["bus"] for each in answer["points"]] == ["66", "67"]


def test_work_says_who_is_interrupted_and_why(run):
    out = " ".join(run("isolate switchgear --work 44")[1].split())
    assert (
        "Supply must be interrupted to 72 customers (180.6 kW)" in out
        and "since no switch lies between" in out
    )
    assert "fault" not in out.lower().replace("fault duty", "")


def test_work_holds_through_its_hours_and_is_saved_with_them(run, tmp_path):
    night, evening = (
        json.loads(run(f"isolate --work 99 --v-min 0.94 --json {hours} --save", tmp_path / "w.gridreconf")[1])
        for hours in ("--at 02:00 --until 04:00", "--at 02:00 --until 21:00")
    )
    assert night["operations"] < evening["operations"]
    assert json.loads(run("isolate --json", tmp_path / "w.gridreconf")[1])["open"] == evening["open"]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("isolate", "--work 1"),
        ("isolate --work 999", "no branch '999'"),
        ("isolate --work 1 --lock 1", "is locked"),
        ("isolate --work 66 --fault 99", "yet to be isolated"),
        ("isolate --work 66 --until 14:00", "--at 12:00"),
        ("isolate --work 66 --switching-sheet x.doc", ".xlsx"),
        ("solve --feeder 999", "no bus '999'"),
    ],
)
def test_bad_requests_get_a_remedy(run, line, said):
    status, _, err = run(line)
    assert status == 2 and said in err


def test_a_fault_during_work_leaves_the_work_isolated():
    under_way = gridreconf.isolate(gridreconf.load(), "66").proposal().scenario
    found = gridreconf.restore(under_way, "99")
    assert found.isolate == ("99",)
    assert "66" not in {step.branch for plan in (found.plan(), found.way_back()) for step in plan.steps}
    assert found.way_back().target_open == under_way.all_open


def test_work_during_a_fault_leaves_the_fault_isolated():
    restored = gridreconf.restore(gridreconf.load(), "63").proposal().scenario
    found = gridreconf.isolate(restored, "20")
    assert "63" not in {step.branch for plan in (found.plan(), found.way_back()) for step in plan.steps}
    assert found.way_back().target_open == restored.all_open


def test_a_search_can_keep_to_some_feeders(run):
    answer = json.loads(run("solve --feeder 110 --json")[1])
    scenario = gridreconf.load()
    network, feeder = scenario.network, gridreconf.flow(scenario).topology.feeder
    own = {bus.id for at, bus in enumerate(network.buses) if feeder[at] == feeder[network.bus_index["110"]]}
    moved = answer["to_open"] + answer["to_close"]
    assert moved and all(own.intersection(network.branch(key).buses_at("both")) for key in moved)
    assert not gridreconf.solve(scenario, feeders="110").after.scenario.locked


def test_a_sheet_has_one_action_a_row_with_its_safety_rows_and_way_back(sheet):
    rows, words = sheet("isolate switchgear --work 44 --sheet-number 114 --at 08:00 --until 14:00")
    assert (
        ["114", "Work on line 44", "", "08:00 to 14:00"] in rows
        and "Approved by" in words
        and "DRAFT" in words
    )
    assert actions(rows, "A")[-3:] == [
        ("A3b", "T140B", "CLOSE"),
        ("A4", "S45", "OPEN"),
        ("A5", "S43", "OPEN"),
    ]
    usual = Practice()
    assert [each[2] for each in actions(rows, "B")] == [
        *[usual.lock, usual.tag] * 2,
        usual.prove_dead,
        usual.earth,
    ]
    assert actions(rows, "C")[1][2] == usual.unearth and actions(rows, "D")[0] == ("D1", "S43", "CLOSE")
    assert rows[[row[0] for row in rows].index("A3b") - 1] == [f"Before A3b: {usual.parallel}"]
    assert "Interrupted: 72 customers (180.6 kW)" in words


def test_a_faults_sheet_begins_with_the_trip_and_has_both_stages(sheet):
    rows, words = sheet("restore switchgear --fault 44")
    assert actions(rows, "A")[0][2] == "CHECK OPEN" and "Part B. Stage 2" in words
    assert all(row[4] == "Remote" for row in rows if len(row) == 9 and row[0].startswith("A"))
    assert actions(rows, "C")[-1][2] == Practice().earth and actions(rows, "E")


def test_flags_stand_at_their_step_and_on_the_first_page(sheet):
    rows, words = sheet("solve baran33 --v-min 0.935")
    flags = [row[0] for row in rows if row[0].startswith("FLAG")]
    first_page = words[: words.index("Part A. ")]
    assert flags and all(flag.split(": ", 1)[1][:40] in first_page for flag in flags)
    assert "Prove dead" not in words and "Part B. The way back" in words


def test_a_days_sheet_has_a_part_for_each_change(sheet):
    _, words = sheet("day baran33 --v-min 0.9 --max-operations 4 --effort quick")
    assert "Part A. At 00:00" in words and "The way back" in words


def test_the_users_own_wording_is_on_every_sheet(run, sheet, tmp_path):
    save_practice(Practice(earth="Aterrar", tag=""))
    assert [each[2] for each in actions(sheet("isolate --work 66")[0], "B")][-3:] == [
        Practice().lock,
        "Prove dead",
        "Aterrar",
    ]
    practice_path().write_text("{")
    status, _, err = run("isolate --work 66 --switching-sheet", tmp_path / "x.pdf")
    assert status == 2 and "standard wording" in err


def test_a_sheet_is_a_workbook_or_a_pdf_on_either_paper(run, tmp_path):
    run("isolate --work 66 --purpose =1+1 --switching-sheet", tmp_path / "s.xlsx")
    book = openpyxl.load_workbook(tmp_path / "s.xlsx")
    cells = {cell.value: cell for row in book["Sheet"] for cell in row}
    assert cells["=1+1"].data_type == "s" and "A2b" in cells and book.sheetnames == ["Sheet", "Diagram 1"]
    for paper, width in (("a4", 842), ("letter", 792)):
        run(f"isolate --work 66 --paper {paper} --switching-sheet", tmp_path / "s.pdf")
        assert f"/MediaBox [0 0 {width}".encode() in (tmp_path / "s.pdf").read_bytes()


def test_a_line_that_was_opened_earlier_is_made_sure_of_at_both_ends():
    scenario = gridreconf.load()
    (step,) = gridreconf.isolate(scenario.replace(open=scenario.open ^ {"106", "153"}), "106").plan().steps
    assert (step.action, len(step.switches)) == ("open", 2) and "not on record" in step.sentence


def test_page_one_says_what_was_checked_and_how_little_is_to_spare(sheet, tmp_path):
    (state := tmp_path / "now.csv").write_text("106,open\n153,closed\n99,closed,80\n")
    rows, words = sheet(f"isolate --work 66 --at 22:00 --until 04:00 --state {state}")
    facts = dict(row for row in rows if len(row) == 2)
    assert facts["Points of isolation"] == "Switch 66 at bus 66 and switch 66 at bus 67."
    assert facts["Checked from"].startswith("Off normal: switch 106 open; switch 153 closed.")
    assert "22:00 to 04:00 next day" in words and "measured currents are taken as the load at a" in words
    assert "There is room for only 0.1% more load" in sheet("solve case3")[1].partition("Part A. ")[0]


def test_a_faults_sheet_counts_all_whom_it_cuts_off(sheet):
    assert "Cut off by the fault: 1,024 customers (2,560.0 kW)" in sheet("restore switchgear --fault 44")[1]


def test_where_the_open_end_is_not_known_either_may_make_the_parallel(sheet):
    rows, _ = sheet(
        "isolate --work 153 --lock 143 --v-min 0.9 --open "
        + ",".join(sorted(gridreconf.load().open ^ {"106", "153"}))
    )
    assert actions(rows, "A")[:2] == [
        ("A1a", "Switch 106", "CLOSE IF OPEN"),
        ("A1b", "Switch 106", "CLOSE IF OPEN"),
    ]
    at = [row[0] for row in rows].index("A1a")
    assert rows[at - 1][0].startswith("Before A1a: Block") and "No load current" not in rows[at][6]


def test_a_generator_in_the_section_is_disconnected_and_then_reconnected(sheet):
    rows, _ = sheet("isolate switchgear --work 44 --dg 45:50:connected")
    assert [row[5] for row in rows if len(row) == 9 and row[2] == "Generator"][::4] == [
        "DISCONNECT",
        "RECONNECT",
    ]
    assert rows[-1][5] == "RECONNECT"


def test_a_point_that_isolates_two_jobs_keeps_its_lock(sheet, tmp_path):
    under_way = gridreconf.isolate(gridreconf.load("switchgear"), "44").proposal().scenario
    save_study(Study(under_way), tmp_path / "w.gridreconf")
    rows, _ = sheet(f"isolate {tmp_path / 'w.gridreconf'} --work 45")
    released = {name: action for _, name, action in actions(rows, "C")}
    assert released["S45"] == "LEAVE LOCKED"
    assert Practice().unlock in released.values()


def test_every_step_of_a_long_order_is_numbered_on_a_diagram_and_told_to_synchronise():
    solution = gridreconf.solve(gridreconf.load("case3"))
    plan = plan_for(solution.proposal)
    blocks = switching_sheet(
        [Order("", plan)], way_back_of(solution.proposal, plan), Header(), Practice()
    ).blocks
    tags = [each.tags for each in blocks if isinstance(each, Diagram)]
    assert max(map(len, tags)) <= 12
    numbers = {tag.split()[0] for each in tags for tag in each.values()}
    assert numbers == {f"A{count}" for count, step in enumerate(plan.steps, 1) if step.branch}
    rows = [row for each in blocks if isinstance(each, TableBlock) for row in each.rows]
    joining = [row for row in rows if "SYNCHRONISE, CLOSE" in row.cells]
    assert joining and all("can synchronise" in row.reminder for row in joining)


def test_every_printed_page_is_marked_as_a_draft(run, tmp_path):
    for name in ("s.xlsx", "s.html"):
        run("isolate --work 66 --switching-sheet", tmp_path / name)
    assert all("DRAFT" in each.oddFooter.left.text for each in openpyxl.load_workbook(tmp_path / "s.xlsx"))
    assert re.search("@bottom-left {.*DRAFT", (tmp_path / "s.html").read_text(encoding="utf-8"))


def test_work_of_more_than_a_day_is_saved_whole(run, tmp_path):
    run("isolate --work 66 --at 08:00 --hours 30 --save", tmp_path / "w.gridreconf")
    assert "checked for 30 hours" in run("isolate", tmp_path / "w.gridreconf")[2]


def test_a_search_on_some_feeders_says_so_and_leaves_an_isolation_alone(run):
    assert "Feeder 100 only" in run("solve --feeder 110")[1]
    faulted = gridreconf.load("switchgear").replace(faults={"44"})
    with mock.patch.object(search, "solve", wraps=search.solve) as searching:
        gridreconf.solve(faulted, feeders="110")
    assert searching.call_args.args[0].isolation == faulted.isolation


def test_a_parallel_that_stays_moves_nobody():
    scenario = gridreconf.load()
    proposal = Proposal(scenario, scenario.open - {"153"}, SearchOptions())
    plan = plan_for(proposal)
    blocks = switching_sheet([Order("", plan)], way_back_of(proposal, plan), Header(), Practice()).blocks
    facts = dict(row.cells for row in blocks[2].rows)
    assert facts["Customers affected"] == "Interrupted: nobody. The data give no counts of customers."
