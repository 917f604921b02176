"""An operator's shift in the window: today's state, planned work, orders for any change, and the sheet."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from gridreconf.gui.selection import Element
from gridreconf.reporting.order.practice import load_practice
from tests.gui.window.user import wait_until


def paste(user, text):
    QGuiApplication.clipboard().setText(text)
    user.press("Ctrl+V")
    return user.dialog


def steps(panel):
    return [(each.action, each.branch) for each in panel.current.steps]


def test_a_pasted_state_is_shown_first_and_is_one_undo_step(user):
    normal = user.scenario
    dialog = paste(user, "106\topen\n153\tclosed\n99\tclosed\t80\n")
    assert dialog.switches.listing.row_count == 2 and dialog.factors.listing.row_count == 1
    assert user.scenario == normal and user.window.status.off_normal.text() == "All switches normal"
    user.answer("Take this state")
    user.settle()
    assert user.document.result.current_a[normal.network.branch_index["99"]] == pytest.approx(80, rel=1e-4)
    assert user.window.status.off_normal.text() == "2 switches off normal"
    user.click(user.window.status.off_normal)
    table = user.page("switches").view
    assert [table.listing.ids[at] for at in table.contents.rows] == ["106", "153"]
    user.press("Ctrl+Z")
    assert user.scenario == normal and not user.document.undo_stack.canUndo()


def test_a_bad_table_changes_nothing(user):
    normal = user.scenario
    assert "row 2" in paste(user, "106,open\n999,closed").text()
    assert user.scenario is normal


def test_a_dropped_table_of_states_is_not_taken_for_a_network(user, tmp_path):
    (tmp_path / "now.csv").write_text("chave;estado\n106;aberta\n153;fechada\n")
    user.drop_file(tmp_path / "now.csv")
    user.answer("Take this state")
    assert "106" in user.scenario.open


def test_a_current_is_typed_into_the_table_of_feeders(user):
    view = user.page("feeders").view
    user.settle()
    column = [each.title for each in view.listing.columns].index("Measured (A)")
    view.setFocus()
    view.setCurrentIndex(view.contents.index(0, column))
    QTest.keyClick(view, Qt.Key.Key_9)
    QTest.keyClicks(editor := view.focusWidget(), "5")
    QTest.keyClick(editor, Qt.Key.Key_Return)
    wait_until(lambda: user.scenario.measurements)
    user.settle()
    (measured,) = user.scenario.measurements
    assert (measured.branch, measured.current_a) == ("99", 95) and f"{measured.factor:.3f}" in user.message


def test_work_from_the_right_click_to_its_sheet_and_back(user, pick, tmp_path):
    normal = user.scenario
    user.right_click(Element.branch("66"), "Plan work here")
    user.settle()
    panel = user.page("work")
    assert (
        user.scenario is normal and user.document.showing_proposal and user.document.undo_stack.count() == 1
    )
    assert (
        steps(panel.steps) == [("close", "144"), ("open", "66")]
        and "Nobody is interrupted" in panel.reasons.text()
    )
    pick(tmp_path / "sheet.html")
    user.click(panel.sheet)
    user.fill({"Number": "114"})
    wait_until((tmp_path / "sheet.html").exists)
    assert "Switching sheet 114" in (tmp_path / "sheet.html").read_text(encoding="utf-8")
    user.click(user.window.result.apply)
    user.settle()
    assert user.scenario.work == {"66"} and user.document.result.unserved_kw == 0
    user.operate("66")
    assert "isolated for work" in user.message
    user.click(panel.clear)
    user.settle()
    assert steps(user.page("order")) == [("close", "66"), ("open", "144")]
    assert not user.page("order").current.flagged  # The network was too low before the work as well.
    user.click(user.window.result.apply)
    assert user.scenario == normal and user.document.study.work is None


def test_work_is_planned_anew_when_the_state_changes(user):
    user.right_click(Element.branch("66"), "Plan work here")
    user.settle()
    user.document.edit("Lock", locked={"144"})
    user.settle()
    assert not user.document.proposal_stale and "144" in user.document.proposed.open
    user.click(user.page("work").clear)
    assert (user.document.study.work, user.document.study.proposal) == (None, None)


def test_switching_by_hand_and_back_to_normal_each_give_an_order(user):
    user.operate("106")
    user.operate("153")
    order = user.page("order")
    user.settle()
    assert steps(order) == [("close", "153"), ("open", "106")]
    user.press("Ctrl+B")
    user.settle()
    assert steps(order) == [("close", "106"), ("open", "153")]


def test_a_kept_scenario_gives_an_order(user):
    kept = user.page("scenarios").kept
    user.click(kept.keep)
    user.document.edit("Switch", open=user.scenario.open ^ {"106", "153"})
    user.click(kept.restore)
    user.click(user.window.notice.remedy)
    user.settle()
    assert steps(user.page("order")) == [("close", "106"), ("open", "153")]


def test_run_keeps_to_the_feeders_on_show(user):
    user.window.focus.show_feeders(["110"])
    user.settle()
    shown = user.window.focus.place.buses - {"1"}
    user.run_to_the_end()
    moved = user.document.study.proposal.open ^ user.scenario.open
    assert moved and all(
        shown.intersection(user.scenario.network.branch(key).buses_at("both")) for key in moved
    )


def test_the_safety_rows_are_reworded_once(user):
    user.operate("153")
    order = user.page("order")
    user.settle()
    user.click(order.sheet)
    user.click(user.field("Safety rows"))
    rows = user.dialogs()[-1]
    next(each for each in rows.children() if getattr(each, "accessibleName", str)() == "Earth").setText(
        "Aterrar"
    )
    rows.accept()
    assert load_practice().earth == "Aterrar"
