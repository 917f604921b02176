"""Every what-if takes effect, is listed, and can be removed."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QCheckBox

from gridreconf.gui.selection import Element
from gridreconf.model import Generator, text
from gridreconf.powerflow import power_flow


def test_each_what_if_is_listed_and_can_be_removed(user):
    user.document.edit("", generators=(Generator("51", 100, "connected"),))
    plain, listed = user.scenario, user.window.setup.what_ifs.listed
    for entry, fields in (
        ("Scale", {"Load (%)": "120"}),
        ("Cap", {"Most operations": "2"}),
        ("Voltage", {"Lower voltage limit (pu)": "0.9"}),
    ):
        user.choose("Edit", "What if", entry)
        user.fill(fields)
    user.right_click(Element.branch("140"), "Lock")
    user.right_click(Element.branch("99"), "Take out")
    user.right_click(Element.bus("60"), "Edit load")
    user.fill({"Load (kW)": "500"})
    user.right_click(Element.unit(0), "Edit unit")
    QTest.keyClick(user.dialog.findChild(QCheckBox), Qt.Key.Key_Space)
    user.fill({"Availability (%)": "40"})
    assert [entry.text for entry in listed.entries] == [
        "Load at 120%",
        "At most 2 operations",
        "Lower voltage limit 0.900 pu",
        "Line 99 out of service",
        "Switch 140 locked",
        "Load of 500.0 kW at bus 60",
        "Generator at bus 51 40% available",
        "Generator at bus 51 curtailable",
    ]
    assert user.scenario.load_kva("60").real == 600 and user.figures["Unit at bus 51 (kW)"] == ["40.0"]
    while listed.entries:
        listed.setCurrentIndex(listed.model().index(0, 0))
        QTest.keyClick(listed, Qt.Key.Key_Delete)
    assert user.scenario == plain and not listed.isVisible()


def test_a_locked_or_failed_switch_says_why_it_stays(user):
    user.right_click(Element.branch("153"), "Lock")
    user.operate("153")
    assert user.message == "Switch 153 is locked." and "153" in user.scenario.open
    user.click(user.window.notice.remedy)
    user.right_click(Element.branch("153"), "Take out")
    user.operate("153")
    assert "out of service" in user.message and not user.scenario.locked


def test_restoration_names_what_stays_dead(user):
    user.right_click(Element.branch("116"), "Take out")
    user.run_to_the_end()
    assert (
        "without supply, at buses 117 and 118" in user.banner
        and "buses 117 and 118" in user.window.result.notes.text()
    )
    assert user.figures["Not supplied (kW)"][1] == text.number(user.scenario.load_kva("117").real)


def test_load_without_supply_is_never_called_within_all_limits(user):
    verdict = user.window.result.verdict
    user.document.edit("", outages={"99"}, locked={"153"}, max_operations=3)
    assert verdict.text() == "2,968.8 kW is without supply. The rest is within voltage limits."
    assert verdict.property("role") == "warning"
    user.run_to_the_end()
    left_kw = user.document.proposed.unserved_kw
    restored = text.kw(user.document.result.unserved_kw - left_kw)
    operations = len(user.document.proposed.open ^ user.scenario.all_open)
    assert verdict.text().startswith(
        f"Restores {restored} of load, in {operations} operations.\n{text.kw(left_kw)} is without supply."
    )
    assert verdict.property("role") == "warning"


def test_a_proposal_that_sheds_load_does_not_boast_of_lower_losses(user):
    user.document.edit("", outages={"116"})
    user.document.propose(power_flow(user.scenario.replace(open=user.scenario.open | {"106"})))
    assert user.document.proposed.unserved_kw > user.document.result.unserved_kw
    assert user.window.result.verdict.text().startswith("Sheds ") and "2 dead sections: " in user.banner


def test_a_restoration_is_presented_by_its_load_and_not_as_a_negative_saving(user):
    user.document.edit("", outages={"99"}, max_operations=3)
    user.run_to_the_end()
    user.press("F11")
    supplied, losses, *_ = user.window.figures.tiles
    assert supplied == ("Not supplied", text.kw(user.document.proposed.unserved_kw), "was 2,968.8 kW")
    assert (losses.name, losses.remark) == ("Losses", "other load served")


def test_choosing_the_switchable_branches(open_window):
    user = open_window("baran33")
    user.choose("Edit", "Switchable branches")
    user.answer("Untick all")
    user.type_into(user.field("Filter"), "Normally OPEN")
    user.answer("Tick all")
    user.answer("OK")
    network = user.scenario.network
    assert {branch.id for branch in network.branches if branch.switchable} == network.normally_open
