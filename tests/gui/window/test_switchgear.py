"""Switchgear and customers are edited in the window, and shown where the network has them."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from gridreconf.formats import ReadOptions, read
from gridreconf.gui.control.faulting import clear_faults
from gridreconf.gui.control.network_data import set_switchable, set_switchgear
from gridreconf.gui.control.switching import operate
from gridreconf.gui.dialogs.find import matches
from gridreconf.gui.document import Document
from gridreconf.gui.selection import Element
from gridreconf.model import NamedScenario, Proposal, SearchOptions, Study
from gridreconf.model.switchgear import switches_of


def set_choices(user, choices):
    for name, words in choices.items():
        box = user.field(name)
        assert box.isEnabled() and box.findText(words) >= 0
        box.setCurrentIndex(box.findText(words))


def select_rows(panel, *rows):
    view = panel.view
    view.setFocus()
    for row in rows:
        place = view.visualRect(view.model().index(row, 1)).center()
        QTest.mouseClick(
            view.viewport(), Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ControlModifier, place
        )


def cells(panel, row):
    return {column.title: column.cell(row) for column in panel.view.listing.columns}


def test_one_branch_is_edited_shown_and_undone(open_window):
    user = open_window("baran33")
    before, table = user.document.study, user.page("switches")
    user.diagram.zoom_in()
    scale, middle = user.diagram.scale, user.place_of(Element.branch("7"))
    user.right_click(Element.branch("7"), "Edit switchgear")
    assert "Synchronises" not in user.facts and "Device" not in cells(table, 6)
    set_choices(
        user,
        {
            "Switch at": "Only bus 8",
            "Device": "Recloser",
            "Operated": "Manually, by a crew",
            "Synchronises": "No",
        },
    )
    user.fill({"May make or break (A)": "-1", "Name at bus 8": "R8"})
    assert "Branch 7" in user.dialog.fault.text() and user.document.study == before
    user.fill({"May make or break (A)": "630"})
    user.settle()
    assert switches_of(user.scenario.network.branch("7")) == (
        ("7", "8", "recloser", "R8", False, 630, False),
    )
    assert (user.facts["At bus 7"], user.facts["At bus 8"]) == ("no switch", "manual recloser “R8”")
    shown = cells(table, 6)
    assert [shown[key] for key in ("Device", "Switch at", "May interrupt (A)", "Synchronises", "Switch")] == [
        *("manual recloser", "to end", "630", "no", "Recloser R8")
    ]
    assert user.diagram.scale == scale and user.place_of(Element.branch("7")) != middle
    assert matches(user.scenario.network, "r8") == [Element.branch("7")]
    user.press("Ctrl+Z")
    assert user.document.study == before and "Device" not in cells(table, 6)


def test_several_branches_change_only_in_what_was_set_as_one_step(open_window):
    user = open_window(read("baran33").study)
    user.choose("Examples", "Switchgear and customers (illustrative)")
    user.settle()
    before, table = user.scenario.network, user.page("switches")
    select_rows(table, 0, 2)
    user.click(table.edit)
    user.answer("OK")
    assert not user.document.undo_stack.count()
    user.click(table.edit)
    assert (user.field("Device").currentText(), user.field("May make or break (A)").text()) == (
        "Various",
        "various",
    )
    set_choices(user, {"Synchronises": "Yes"})
    user.answer("OK")
    expected = [
        replace(each, synchronises=True) if each.id in ("1", "3") else each for each in before.branches
    ]
    assert list(user.scenario.network.branches) == expected
    assert user.document.undo_stack.count() == 1


def test_customers_are_given_to_the_listed_buses_and_taken_away(open_window):
    user = open_window("baran33")
    table = user.page("buses")
    assert "Customers" not in cells(table, 0)
    user.type_into(table.filter, "7")
    listed = {table.view.listing.ids[row] for row in table.view.contents.rows}
    assert 1 < len(listed) < 33
    user.click(table.edit)
    set_choices(user, {"Critical": "Yes"})
    user.fill({"Customers at each bus": "2.5"})
    assert "whole number" in user.dialog.fault.text()
    user.fill({"Customers at each bus": "1,200"})
    buses = user.scenario.network.buses
    assert {bus.id: (bus.customers, bus.critical) for bus in buses} == {
        bus.id: (1200, True) if bus.id in listed else (None, False) for bus in buses
    }
    user.right_click(Element.bus("7"), "Edit customers")
    assert (user.facts["Customers"], cells(table, 6)["Customers"]) == ("1,200", "1,200")
    user.fill({"Customers": ""})
    assert "Customers" not in user.facts and user.facts["Critical"].startswith("yes")


@pytest.mark.parametrize(
    ("changes", "kept", "opens_at"),
    [
        ({"switch_at": "from"}, ("7", "breaker", "A"), "from"),
        ({"switch_at": "to"}, ("8", "fuse", "B"), "to"),
        ({"switch_at": "to", "device": "recloser"}, ("8", "recloser", "B"), "to"),
    ],
)
def test_the_end_that_keeps_its_switch_keeps_its_device_and_opens(qapp, changes, kept, opens_at):
    document = Document(read("baran33").study, ready=False)
    both = {
        "device": "breaker",
        "to_device": "fuse",
        "from_switch": "A",
        "to_switch": "B",
        "opens_at": "from",
    }
    set_switchgear(document, ["7"], both)
    set_switchgear(document, ["7"], changes)
    branch = document.network.branch("7")
    assert ([each[1:4] for each in switches_of(branch)], branch.opens_at) == ([kept], opens_at)


def test_kept_scenarios_get_the_data_and_a_restoration_does_not_outlast_them(qapp):
    sound = read("baran33").study.scenario
    faulted = sound.replace(faults={"16"})
    better = Proposal(sound, frozenset({"7", "9", "14", "32", "37"}), SearchOptions())
    restoring = Proposal(faulted, faulted.open - {"36"}, SearchOptions())
    named = NamedScenario("Sound", sound, better), NamedScenario("Faulted", faulted, restoring)
    document = Document(Study(faulted, proposal=restoring, named=named), ready=False)
    set_switchgear(document, ["16"], {"switch_at": "from"})
    one, other = document.study.named
    assert one.scenario.network is other.scenario.network is document.network
    assert (one.proposal.basis, one.proposal.open) == (one.scenario, better.open)
    assert other.proposal is None and document.proposal_stale


def test_choosing_the_switches_drops_a_kept_restoration_too(qapp):
    faulted = read("baran33").study.scenario.replace(faults={"16"})
    restoring = Proposal(faulted, faulted.open - {"36"}, SearchOptions())
    document = Document(Study(faulted, named=(NamedScenario("Faulted", faulted, restoring),)), ready=False)
    set_switchable(document, frozenset(faulted.network.branch_index) - {"17"})
    assert not document.network.branch("17").switchable and document.study.named[0].proposal is None


def test_the_way_back_outlasts_an_edit_though_it_closes_a_breaker_with_no_switch(qapp):
    document = Document(read("baran33", ReadOptions(fixed=("1",))).study, ready=False)
    faulted = document.scenario.replace(faults={"1"})
    document.edit_study("Isolate", scenario=faulted.switched(faulted.open))
    clear_faults(document)
    set_switchgear(document, ["7"], {"from_switch": "A"})
    assert "1" in document.scenario.open - document.proposal_in_hand.open


def test_a_crew_is_sent_on_a_small_screen(open_window):
    user = open_window("switchgear")
    user.window.resize(1366, 768)
    user.right_click(Element.branch("5"), "Fault here")
    user.settle()
    panel, offers = user.page("restoration"), []
    header = panel.table.horizontalHeader()
    widest = max(map(header.fontMetrics().horizontalAdvance, ("Operations", "Customers")))
    assert min(map(header.sectionSize, range(header.count()))) >= widest + 10
    user.document.remedy_offered.connect(lambda _, remedy, __: offers.append(remedy))
    operate(user.document, "7")
    operate(user.document, "10")
    assert offers == ["Use a crew", "Clear the fault"]
    panel.table.selectRow(1)
    user.settle()
    panel.send_crew.setFocus()
    user.click(panel.send_crew)
    user.settle()
    assert user.scenario.isolation.buses == {"6", "7"} and user.window.focusWidget() is not panel.clear
