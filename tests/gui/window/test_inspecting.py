"""Operating switches by hand, and the inspector, banner, tables and plots that follow."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from gridreconf.formats import read
from gridreconf.gui import document, tasks
from gridreconf.gui.dialogs.find import matches
from gridreconf.gui.readouts.captions import step_caption
from gridreconf.gui.selection import Element
from gridreconf.model import Branch, Bus, Generator, Network, Scenario, Study, text
from gridreconf.powerflow import power_flow
from tests.gui.window.user import LEFT, PLAIN


def cells(panel, title):
    at = [column.title for column in panel.view.listing.columns].index(title)
    return [panel.view.model().index(row, at).data() for row in range(panel.view.model().rowCount())]


def click_cell(panel, row, modifiers=PLAIN):
    panel.view.setFocus()
    QTest.mouseClick(
        panel.view.viewport(),
        LEFT,
        modifiers,
        panel.view.visualRect(panel.view.model().index(row, 0)).center(),
    )


def click_heading(panel, at):
    header = panel.view.horizontalHeader()
    QTest.mouseClick(header.viewport(), LEFT, PLAIN, QPoint(header.sectionViewportPosition(at) + 20, 8))


def test_a_click_selects_and_only_a_deliberate_action_operates(user):
    user.select(Element.branch("153"))
    assert "153" in user.scenario.open and user.window.inspector.heading.text() == "Switch 153"
    user.press("Space", user.diagram)
    assert user.figures["Losses (kW)"] == ["286.7"] and user.facts["Current"] == "54.0 A"
    assert "is closed by switch 153" in user.banner
    user.right_click(Element.branch("153"), "Open switch")
    user.operate("99")
    assert "2,968.8 kW without supply, at buses 100" in user.banner
    assert user.figures["Not supplied (kW)"] == ["2,968.8"]
    assert (
        user.facts["Closing it"] == "restores supply to 2,968.8 kW of load, at 22 buses"
        and user.facts["Angle across"] == text.DASH
    )
    user.press("Ctrl+B")
    assert user.scenario.open == user.scenario.network.normally_open
    user.press("Ctrl+Z")
    assert "99" in user.scenario.open
    user.press("Ctrl+Y")
    assert user.figures["Losses (kW)"] == ["320.4"]


def test_paralleled_substations_are_named_and_the_search_starts_from_there(open_window):
    user = open_window("das70")
    source = user.document.result.topology.source
    index = user.scenario.network.bus_index
    tie = next(
        each.id
        for each in user.scenario.network.branches
        if source[index[each.from_bus]] != source[index[each.to_bus]]
    )
    user.operate(tie)
    assert f"are joined by switch {tie}" in user.banner
    user.run_to_the_end()
    assert user.diagram.result.radial


def test_an_open_switch_shows_what_stands_across_it_and_the_best_exchange(user):
    scenario, before = user.scenario, user.document.result
    user.select(Element.branch("153"))
    user.settle()
    one, other = (before.voltage_pu[scenario.network.bus_index[bus]] for bus in ("111", "48"))
    assert user.facts["Voltage across"].startswith(f"{abs(abs(one) - abs(other)):.4f} pu")
    assert user.facts["Angle across"] == f"{abs(np.angle(one / other, deg=True)):.2f}°"
    assert user.facts["Closing it"].startswith("makes a loop through lines 110")
    trials = {
        each.id: power_flow(scenario.replace(open=scenario.open - {"153"} | {each.id}))
        for each in scenario.network.branches
    }
    best = min((key for key, trial in trials.items() if trial.feasible), key=lambda key: trials[key].loss_kw)
    gain = text.kw(before.loss_kw - trials[best].loss_kw)
    assert user.facts["Best exchange"] == f"open switch {best}: the loss falls by {gain}, within limits"
    assert user.facts["Best exchange"] in user.window.drawing._describe(Element.branch("153"))
    user.click(user.window.inspector.exchange)
    assert user.scenario == trials[best].scenario
    moved_kw = before.load_kva.real[before.topology.feeder != trials[best].topology.feeder].sum()
    assert f"Feeder 40 takes over {moved_kw:,.1f} kW of load." in step_caption(before, trials[best])


def test_between_islands_there_is_no_angle(user):
    user.drop_unit("118")
    user.operate("109")
    assert user.facts["Angle across"] == "synchronise" and "island at bus 118" in user.facts["Sides"]


def test_hovering_shows_a_bus_when_nothing_is_selected(user):
    QTest.mouseMove(user.diagram, user.place_of(Element.bus("117")))
    assert user.facts["Voltage"].startswith("0.931 pu") and user.facts["Part of"] == "feeder 100"
    assert "below its limit" in user.window.inspector.faults.text()


def test_a_load_too_heavy_to_converge_shows_no_numbers(user):
    buses, voltage = user.page("buses"), user.page("voltage")
    user.select(Element.branch("99"))
    user.choose("Edit", "What if", "Scale the load")
    user.fill({"Load (%)": "5000"})
    assert "does not converge" in user.banner and "does not converge" in voltage.key.text()
    assert {value for values in user.figures.values() for value in values} == {text.DASH}
    assert [user.facts[name] for name in ("Current", "Flow", "Loss")] == [text.DASH] * 3
    user.page("buses")
    assert set(cells(buses, "Voltage (pu)")) == {text.DASH}


def test_tables_sort_filter_select_and_copy(user):
    buses = user.page("buses")
    click_heading(buses, 3)
    assert cells(buses, "Voltage (pu)")[0] == "0.9307"
    click_cell(buses, 0)
    assert user.document.selection.current == Element.bus(cells(buses, "Bus")[0])
    click_cell(buses, 2, Qt.KeyboardModifier.ShiftModifier)
    user.press("Ctrl+C", buses.view)
    copied = [line.split("\t") for line in QGuiApplication.clipboard().text().splitlines()]
    assert [line[3] for line in copied] == ["Voltage (pu)", *cells(buses, "Voltage (pu)")[:3]]
    click_heading(buses, 0)
    assert cells(buses, "Bus")[8:11] == ["9", "10", "11"]
    assert len(cells(user.page("violations"), "Kind")) == 13

    switches = user.page("switches")
    user.select(Element.branch("140"))
    assert cells(switches, "Switch")[switches.view.currentIndex().row()] == "140"
    user.type_into(switches.filter, "open")
    assert cells(switches, "Switch") == [str(number) for number in range(136, 157)]
    click_cell(switches, 0)
    user.press("Space", switches.view)
    assert (cells(switches, "Normal")[0], cells(switches, "Present")[0]) == ("open", "closed")
    assert cells(switches, "Current (A)")[0] == text.number(user.document.result.current_a[135])


def test_the_table_and_plots_set_the_proposal_beside_the_present(user):
    user.run_to_the_end()
    before, after = user.document.result, user.document.proposed
    switches = user.page("switches")
    user.type_into(switches.filter, "operate")
    assert set(cells(switches, "Switch")) == before.open ^ after.open
    panel = user.page("voltage")
    lowest = [curve.yData.min() for curve in panel.profile.curves if len(curve.yData)][:-1]
    assert (lowest[0], min(lowest[1:])) == pytest.approx((0.93065, 0.95891), abs=1e-5)
    assert panel.band == (0.95, 1.05)
    for bars in panel.bars:
        assert sum(bars.opts["height"]) == pytest.approx(18313.8, abs=0.1)
    depths = sorted(len(before.topology.path_to_source(bus)) for bus in range(1, 136))
    assert sorted(panel.profile.curves[0].xData[1::2]) == depths


def test_a_slow_flow_runs_off_the_gui_thread_and_no_old_figure_stays(user, monkeypatch):
    solved = threading.Event()
    monkeypatch.setattr(tasks, "BRIEF_WAIT_MS", 0)
    monkeypatch.setattr(document, "power_flow", lambda scenario: solved.wait() and power_flow(scenario))
    switches = user.page("switches")
    try:
        user.operate("153")
        assert user.diagram.result is None and "153" not in user.diagram.scenario.open
        assert user.figures == {} == user.facts and set(cells(switches, "Current (A)")) == {text.DASH}
    finally:
        solved.set()
    user.settle()
    assert user.figures["Losses (kW)"] == ["286.7"]


def test_find_goes_to_a_bus_or_switch(user):
    user.press("Ctrl+F")
    user.type_into(user.field("Id or name"), "switch 15", enter=True)
    assert user.document.selection.current == Element.branch("15") and not user.dialogs()
    assert matches(user.scenario.network, "51")[:2] == [Element.bus("51"), Element.branch("51")]
    assert matches(user.scenario.network, "nowhere") == []


def test_users_names_stay_text(open_window):
    name = "=<b>A&B</b>"
    buses = (Bus("s", 11, source_pu=1), Bus(name, 11, 100, name=name))
    network = Network(buses, (Branch(name, "s", name, 1, 1),), name)
    user = open_window(Study(Scenario(network, (Generator(name, 50, name=name),))))
    user.document.selection.select(Element.bus(name))
    holding = [each for each in user.window.findChildren(QLabel) if "<b>" in each.text()]
    assert holding and {each.textFormat() for each in holding} == {Qt.TextFormat.PlainText}
    assert "&lt;b&gt;" in user.window.setup.generators.placed.topLevelItem(0).toolTip(0)
    user.click(user.page("buses").copy)
    assert "\n'=<b>" in QGuiApplication.clipboard().text()


def test_the_view_menu_reaches_the_diagram(open_window):
    study = read("baran33").study
    network = study.scenario.network
    buses = tuple(replace(bus, position=(at % 6, at // 6)) for at, bus in enumerate(network.buses))
    user = open_window(Study(Scenario(replace(network, buses=buses))))
    for path in (("Colour", "By voltage"), ("Load and flow",), ("What changed",)):
        user.choose("View", *path)
    display, one_line = user.diagram.display, user.diagram.diagram_geometry
    assert (display.colouring, display.arrows, display.changes) == ("voltage", True, True)
    place = user.place_of(Element.bus("18"))
    user.drag(place, place + QPoint(60, 40), Qt.KeyboardModifier.ShiftModifier)
    user.settle()
    assert user.diagram.diagram_geometry.buses["18"] == user.document.study.moved_buses["18"]
    user.press("Ctrl+Z")
    user.settle()
    assert user.diagram.diagram_geometry == one_line
    user.choose("View", "Geographic")
    user.settle()
    assert user.diagram.diagram_geometry != one_line


def test_many_fixed_units_share_a_row_and_the_limits_that_they_press_on_are_shown(open_window):
    buses = (Bus("0", 10, source_pu=1.0), *(Bus(str(at), 10) for at in range(1, 11)))
    lines = tuple(Branch(f"l{at}", "0", str(at), 1, 0, rating_a=100) for at in range(1, 11))
    units = [Generator(str(at), 1000, "connected", curtailable=at == 3) for at in range(1, 11)]
    figures = open_window(Study(Scenario(Network(buses, lines), units))).figures
    assert {name: values for name, values in figures.items() if "nit" in name} == {
        "Unit at bus 3 (kW)": ["1,000.0"],
        "9 other units (kW)": ["9,000.0"],
    }
    # 1 MW through 1 ohm at 10 kV raises the voltage by 1%, and is 57 A.
    assert (figures["Highest voltage (pu)"], figures["Worst loading (%)"]) == (["1.010"], ["57.2"])


def test_the_tables_fit_a_small_screen_and_long_messages_can_be_read(open_window):
    user = open_window(size=(1366, 740))
    user.document.edit("", open=user.scenario.open - {"153"}, v_min_pu=0.9)
    assert user.page("switches").view.horizontalScrollBar().maximum() == 0
    violations = user.page("violations")
    assert violations.summary.text().startswith("Violations: 1.") and cells(violations, "Value") == [
        text.DASH
    ]
    message = violations.view.model().index(0, 4)
    assert message.data() in message.data(Qt.ItemDataRole.ToolTipRole)
