"""A fault in the window: from the right click to the way back."""

from dataclasses import replace

import pytest

from gridreconf.formats import ReadOptions, read, save_study
from gridreconf.gui import studies
from gridreconf.gui.selection import Element
from gridreconf.model import Generator, Study
from tests.gui.window.user import wait_until


@pytest.fixture
def sparse(open_window):
    """Branches 101 to 104 have no switch."""
    study = read(None, ReadOptions(fixed=("101", "102", "103", "104"))).study
    return open_window(replace(study, scenario=study.scenario.replace(v_min_pu=0.93)))


def fault(user, branch_id):
    user.right_click(Element.branch(branch_id), "Fault here")
    user.settle()
    assert user.window.drawer.isVisible()
    return user.page(user.window.drawer.current_key)


def column(table, at):
    return list(table.listing.columns[at].values)


def test_from_a_fault_to_its_restoration_and_back(user):
    normal, panel = user.scenario, fault(user, "99")
    assert column(panel.table, 0) == ["0", "2", "3", "4", "5"] and "2,968.8 kW" in panel.status.message
    panel.table.selectRow(1)
    user.settle()
    assert "closing switch 147 would break a limit" in panel.reasons.text()
    assert "Currents are not checked" in panel.reasons.text()
    panel.table.selectRow(4)
    user.settle()
    assert user.document.showing_proposal and user.document.shown.unserved_kw == 0
    assert column(panel.steps.table, 1)[1].endswith("and open switch 99 at bus 100: isolates the fault.")
    wait_until(lambda: "none is worse" in user.window.result.verdict.text())
    assert "5 operations, 2,968.8 kW restored." in user.banner
    user.click(user.window.result.apply)
    user.settle()
    assert user.document.result.unserved_kw == 0 and panel.table.chosen_row == 4
    panel.steps.way_back.setChecked(True)
    user.settle()
    way_back = column(panel.steps.table, 1)
    user.click(panel.clear)
    user.settle()
    assert not user.scenario.faults and user.document.result.radial and "99" in user.scenario.open
    assert column(user.page("order").table, 1)[0] == way_back[0]
    assert "was found" not in user.window.result.verdict.text()
    user.document.apply_proposal()
    assert user.scenario == normal


def test_a_fault_by_keyboard_is_undone_and_cleared(user):
    normal = user.scenario
    user.select(Element.branch("99"))
    for ending in ("Ctrl+Z", "Ctrl+Shift+F"):
        user.press("Ctrl+Shift+F")
        user.settle()
        assert user.scenario.faults == {"99"} and user.facts["Closing it"] == "is barred until the repair"
        user.press(ending)
        user.settle()
        assert user.scenario == normal and user.page("restoration").value is None


def test_nothing_in_the_window_energises_a_faulted_section(sparse):
    sparse.right_click(Element.branch("103"), "Take out of service")
    assert "has no switch" in sparse.message and not sparse.scenario.outages
    fault(sparse, "103")
    for isolating in ("100", "149"):
        sparse.operate(isolating)
        assert "faulted section" in sparse.message and isolating in sparse.document.result.open
    sparse.run_to_the_end()
    dead = {bus for each in sparse.document.proposed.topology.dead_sections for bus in each.buses}
    assert dead >= {"101", "102", "103", "104", "105"}


def test_the_way_back_closes_a_breaker_that_the_data_give_no_switch(open_window):
    user = open_window(read(None, ReadOptions(fixed=("99",))).study)
    panel = fault(user, "99")
    panel.table.selectRow(1)
    user.document.apply_proposal()
    user.settle()
    user.click(panel.clear)
    user.settle()
    assert "99" in user.document.result.open
    assert any(step.startswith("Close breaker 99") for step in column(user.page("order").table, 1))


def test_a_unit_that_is_started_is_saved_with_the_restoration(open_window, tmp_path):
    scenario = read().study.scenario.replace(generators=[Generator("17", 500, "island")])
    user = open_window(Study(scenario))
    panel = fault(user, "16")
    assert user.document.result.unserved_kw > 0
    panel.table.selectRow(0)
    user.settle()
    assert column(panel.steps.table, 1)[3].startswith("Start the generator at bus 17: it supplies")
    save_study(user.document.study, tmp_path / "a.gridreconf")
    again = open_window(read(tmp_path / "a.gridreconf").study)
    again.settle()
    assert again.window.drawer.current_key == "restoration" and again.document.proposed.unserved_kw == 0


def test_an_audience_is_told_the_story(user):
    user.press("F11")
    story, shown = fault(user, "99"), []
    for _ in story.current:
        shown.append((user.window.banner.heading.text(), round(user.document.shown.unserved_kw)))
        user.press("PgDown")
    assert shown[:3] == [("The fault", 0), ("The protection trips", 2969), ("The fault is isolated", 2969)]
    assert shown[-1] == ("Every customer has supply", 0)
    assert [kw for _, kw in shown[1:]] == sorted((kw for _, kw in shown[1:]), reverse=True)
    user.press("Esc")
    assert user.window.drawer.current_key == "restoration"


def test_the_story_comes_and_goes_with_the_fault(user):
    user.press("F11")
    user.click(fault(user, "99").clear)
    assert user.window.drawer.current_key == "search"
    user.press("Ctrl+Z")
    user.settle()
    assert user.scenario.faults and user.window.drawer.current_key == "story"


def test_a_study_opens_when_its_entry_says_that_it_is_wanted(open_window, monkeypatch):
    siting = next(each for each in studies.STUDIES if each.key == "siting")
    wanted = siting._replace(wanted=lambda study: bool(study.scenario.generators))
    monkeypatch.setattr(studies, "STUDIES", (wanted,))
    assert not open_window("baran33").window.drawer.isVisible()
    assert open_window("case3").window.drawer.current_key == "siting"


def test_every_fault_is_screened_for_a_proposal_too(open_window, pick, tmp_path):
    user = open_window(Study(read().study.scenario.replace(max_operations=2)))
    user.run_to_the_end()
    panel = user.page("contingency")
    user.click(panel.start)
    user.settle()
    assert user.diagram.overlay.on == "branch" and panel.summary.text().startswith("The proposal")
    assert "At present kW" in [each.title for each in panel.table.listing.columns]
    panel.table.selectRow(0)
    worst = panel.current.found.faults[0]
    assert user.document.shown.scenario.faults == {worst.branch}
    assert user.document.shown.unserved_kw == pytest.approx(worst.unserved_kw)
    pick(tmp_path / "all.html")
    user.click(panel.export)
    user.settle()
    assert "Contingency study of the proposal" in (tmp_path / "all.html").read_text("utf-8")
    user.document.edit("More load", load_scale=1.1)
    assert panel.current is None and "Out of date" in panel.status.message


def test_the_way_back_waits_for_a_lock_to_be_lifted(user):
    normal, panel = user.scenario, fault(user, "99")
    panel.table.selectRow(1)
    user.document.apply_proposal()
    user.document.edit("Lock", locked={"99"})
    user.settle()
    user.click(panel.clear)
    user.settle()
    assert user.scenario.locked == {"99"} and user.document.proposal_stale and "lock" in user.message
    user.click(user.window.notice.remedy)
    user.settle()
    assert "breaker 99" in column(user.page("order").table, 1)[0]
    user.document.apply_proposal()
    assert user.scenario == normal


def test_a_fault_that_is_taken_back_leaves_the_other_to_be_isolated(user):
    fault(user, "99")
    alone = user.scenario
    for _ in range(2):
        user.select(Element.branch("40"))
        user.press("Ctrl+Shift+F")
        user.settle()
    assert user.scenario == alone
