"""Planned work among other work, faults, switching by hand and kept scenarios."""

from dataclasses import replace
from unittest import mock

import pytest
from PySide6.QtGui import QDesktopServices

from gridreconf import formats
from gridreconf.gui.control import faulting, network_data, working
from gridreconf.model import OpenEnd, Profiles, Work
from tests.gui.window.test_state_and_work import paste, steps
from tests.gui.window.user import wait_until


def apply(user):
    user.settle()
    user.click(user.window.result.apply)
    user.settle()


def begin(user, job, branch):
    if job == "work":
        working.toggle_work(user.document, branch)
    else:
        faulting.toggle_fault(user.document, branch)
        options = user.page("restoration").table
        user.settle()
        options.choose(options.listing.row_count - 1)
    apply(user)


def end(user, branch):
    """Returns the steps of its way back."""
    toggle = working.toggle_work if branch in user.scenario.work else faulting.toggle_fault
    toggle(user.document, branch)
    user.settle()
    return steps(user.page("order"))


@pytest.mark.parametrize("kinds", [("work", "work"), ("work", "fault"), ("fault", "work")])
@pytest.mark.parametrize("ending", [("66", "20"), ("20", "66")])
def test_two_jobs_end_in_either_order_and_each_undoes_its_own_switching(user, kinds, ending):
    normal, own = user.scenario, {}
    for kind, branch in zip(kinds, ("66", "20"), strict=True):
        was = user.scenario.open
        begin(user, kind, branch)
        own[branch] = was ^ user.scenario.open
    assert user.scenario.faults == {"66", "20"} and not user.document.result.unserved_kw
    for branch in ending:
        assert {key for _, key in end(user, branch)} == own[branch]
        apply(user)
        assert user.document.result.radial and not user.document.result.unserved_kw
    assert user.scenario.open == normal.open and not (user.scenario.faults or user.document.study.work)


def test_the_restoration_of_an_earlier_fault_cannot_undo_work(user):
    begin(user, "fault", "20")
    begin(user, "work", "66")
    assert user.page("restoration").inputs() is None


def test_the_way_back_leaves_what_the_control_room_has_switched_meanwhile(user):
    begin(user, "work", "66")
    paste(user, "66,open\n144,closed\n153,closed\n106,open")
    user.answer("Take this state")
    assert end(user, "66") == [("close", "66"), ("open", "144")]


def test_a_way_back_that_must_undo_more_says_so(user):
    begin(user, "work", "66")
    paste(user, "144,open\n136,closed")
    user.answer("Take this state")
    assert {key for _, key in end(user, "66")} == {"66", "136"} and "also has to undo" in user.message


def test_the_sheet_of_finished_work_takes_the_earths_off_first(open_window, pick, tmp_path):
    begin(earlier := open_window(), "work", "66")
    formats.save_study(earlier.document.study, tmp_path / "under way.gridreconf")
    user = open_window(formats.read(tmp_path / "under way.gridreconf").study)
    end(user, "66")
    order, path = user.page("order"), tmp_path / "back.html"
    assert "the earths and locks are off" in order.preface.text()
    pick(path)
    user.click(order.sheet)
    user.answer("OK")
    wait_until(lambda: "Exported" in user.message)
    page = path.read_text(encoding="utf-8")
    assert "Return of 66 to service" in page and page.index("Remove the earths") < page.index(">CLOSE<")
    with mock.patch.object(QDesktopServices, "openUrl") as opening:
        wait_until(lambda: not user.window.exports.writing)
        user.click(user.window.notice.remedy)
    assert opening.call_args.args[0].toLocalFile() == path.as_posix()


def test_nothing_but_finishing_it_gives_an_order_that_ends_work(user):
    kept = user.page("scenarios").kept
    user.click(kept.keep)
    begin(user, "work", "66")
    under_way = user.scenario
    user.press("Ctrl+B")
    assert user.scenario is under_way and "under way" in user.message
    user.click(user.page("scenarios").kept.restore)
    assert "no order leads to it" in user.message and user.page("order").inputs() is None
    user.press("Ctrl+Z")
    listed = user.window.setup.what_ifs.listed
    listed.setCurrentIndex(listed.model().index(0, 0))
    user.press("Delete", listed)
    assert user.document.study.proposal.released == {"66"} and user.document.study.work is None


def test_switching_by_hand_closes_the_end_that_was_open(user):
    user.document.edit("Open at one end", open_ends=(OpenEnd("153", "to"),))
    user.operate("153")
    order = user.page("order")
    user.settle()
    (step,) = order.current.steps
    assert [each.bus for each in step.switches] == [user.scenario.network.branch("153").to_bus]


def test_switching_by_hand_after_a_proposal_begins_where_that_ended(user):
    user.run_to_the_end()
    apply(user)
    user.operate("137")
    order = user.page("order")
    user.settle()
    assert steps(order) == [("close", "137")]


def test_hours_run_from_one_day_of_the_profiles_into_another(open_window):
    times = tuple(f"{day} {hour:02}:00" for day in ("Mon", "Tue") for hour in (0, 8, 16))
    study = formats.read().study
    profiles = Profiles(times=times, hours=(8.0,) * 6, names=("load",), factors=((0.5,) * 6,))
    user = open_window(replace(study, scenario=study.scenario.replace(profiles=profiles)))
    working.toggle_work(user.document, "66")
    user.settle()
    user.click(user.page("work").hours)
    user.field("From").setCurrentText("Mon 08:00")
    user.field("Until").setCurrentText("Tue 16:00")
    user.answer("OK")
    assert user.document.study.work == Work(frozenset({"66"}), "Mon 08:00", 32)


def test_no_edit_of_the_switchgear_moves_the_isolation_of_work(user):
    begin(user, "work", "66")
    network_data.set_switchgear(user.document, ["66"], {"from_switch": "S66"})
    named = user.scenario
    network_data.set_switchgear(user.document, ["66"], {"switch_at": "from"})
    assert named.network.branch("66").from_switch == "S66"
    assert user.scenario is named and "other points of isolation" in user.message
