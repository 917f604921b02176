import csv
from dataclasses import replace

import openpyxl
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QComboBox

import gridreconf
from gridreconf import days
from gridreconf.formats import read, save_study
from gridreconf.formats.profiles import typical_profiles
from gridreconf.gui.dialogs.elements import edit_load, edit_unit
from gridreconf.gui.document import Document
from gridreconf.gui.studies.day import player
from gridreconf.model import EnergyPrice, Generator, SearchOptions
from tests.gui.studies.driving import click, click_row, exported, mount, rows_of, settle, wait_for_caption


@pytest.fixture
def document(qapp):
    study = read("baran33").study
    units = (Generator("18", 1200, "connected", profile="solar"),)
    scenario = study.scenario.replace(generators=units, v_min_pu=0.93, operation_cost=1)
    return Document(replace(study, scenario=scenario, options=SearchOptions(effort="quick")))


@pytest.fixture
def panel(qtbot, document):
    panel = mount(qtbot, document, "day")
    settle(qtbot, panel)
    return panel


def fields_of(dialog):
    return {box.accessibleName(): box for box in dialog.findChildren(QComboBox)}


def answer_dialog(**chosen):
    dialog = QApplication.activeModalWidget()
    for name, words in chosen.items():
        box = fields_of(dialog)[name]
        box.setCurrentIndex(box.findText(words, Qt.MatchFlag.MatchStartsWith))
    dialog.accept()


def test_play_moves_the_diagram_through_every_period(qtbot, document, monkeypatch):
    monkeypatch.setattr(player, "_LONGEST_MS", 0)
    panel, shown = mount(qtbot, document, "day"), []
    document.shown_changed.connect(lambda: document.preview and shown.append(document.preview))
    click(qtbot, panel.player.play)  # before the schedule is known
    qtbot.waitUntil(lambda: not panel.player.playing, timeout=120_000)
    day = panel.current.schedule
    by_time = {each.label[:5]: each for each in shown}
    assert {time: each.result.open for time, each in by_time.items()} == {p.time: p.open for p in day.periods}
    change = day.changes[-1]
    assert set(by_time[change.time].overlay.switches) == {*change.to_close, *change.to_open}
    assert by_time[change.time].tiles[0].value == change.time
    assert document.scenario.open == document.network.normally_open


def test_the_three_answers_their_orders_and_the_exports(qtbot, document, panel, tmp_path):
    document.edit_study("", energy_price=EnergyPrice(100, "EUR"))
    rows = {row[0]: row[1:] for row in rows_of(panel.table)}
    assert rows["Losses (EUR)"] == tuple(f"{day.loss_kwh / 10:.2f}" for day in panel.current)
    assert rows["Operations"][0] == rows["Hours outside limits"][2] == "0"
    table = exported(qtbot, document, panel.export.click, tmp_path / "a.csv")
    assert [row["time"] for row in csv.DictReader(table.open())] == [f"{hour:02}:00" for hour in range(24)]
    click(qtbot, panel.show_orders)
    qtbot.waitUntil(lambda: panel.orders.plans is not None, timeout=60_000)
    assert len(rows_of(panel.orders)) == panel.current.schedule.operations
    click_row(qtbot, panel.orders, 0)
    wait_for_caption(qtbot, document, "step 1. Close")
    slider = panel.player.slider
    qtbot.mouseClick(slider, Qt.MouseButton.LeftButton, pos=QPoint(slider.width() * 3 // 4, 5))
    assert document.preview.label.startswith("17:00")
    panel.answer.setCurrentIndex(0)
    assert panel.status.message.startswith("Outside limits in")
    assert len(panel.plot.crosses.points()) == int(rows["Hours outside limits"][0]) > 0


def test_an_edit_makes_it_stale_and_a_saved_schedule_needs_no_search(
    qtbot, document, panel, tmp_path, monkeypatch
):
    found = panel.current.schedule
    assert document.study.schedule is None
    click(qtbot, panel.keep)
    assert not panel.keep.isVisible()
    save_study(document.study, tmp_path / "a.gridreconf")
    document.edit("", load_scale=1.1)
    assert panel.status.message.startswith("Out of date")
    assert (document.preview, panel.player.play.isEnabled(), panel.task.running) == (None, False, False)
    monkeypatch.delattr(days, "three_answers")
    document.open(read(tmp_path / "a.gridreconf").study)
    settle(qtbot, panel)
    assert [each.open for each in panel.current.schedule.periods] == [each.open for each in found.periods]


def test_a_schedule_that_was_asked_for_is_kept_as_one_step(qtbot, document, panel):
    document.edit("", load_scale=0.9)
    click(qtbot, panel.start)
    settle(qtbot, panel)
    assert document.study.schedule.open == tuple(each.open for each in panel.current.schedule.periods)
    document.undo_stack.undo()
    assert (document.study.schedule, document.scenario.load_scale) == (None, 0.9)


def test_a_file_is_asked_about_and_its_profiles_are_given_out(qtbot, document, panel, tmp_path):
    (tmp_path / "p.csv").write_text("time,mill,solar\n00:00,20,0\n12:00,90,100\n")
    panel.setting_up.file.read(tmp_path / "p.csv")
    qtbot.waitUntil(lambda: QApplication.activeModalWidget() is not None)
    answer_dialog(Load="Constant")
    qtbot.waitUntil(lambda: QApplication.activeModalWidget() is not None)
    answer_dialog(**{"The values are": "Per cent"})
    qtbot.waitUntil(lambda: document.scenario.profiles is not None)
    assert document.scenario.profiles.factors_at(1) == {"mill": 0.9, "solar": 1, "": 1}
    panel.setting_up.assign()
    answer_dialog(To="Feeder 2", Profile="mill")
    edit_load(panel, document, "7")
    answer_dialog(Profile="None")
    assert [bus.id for bus in document.network.buses if bus.profile != "mill"] == ["1", "7"]


def test_a_day_and_the_columns_are_picked_from_a_long_file(qtbot, document, panel, tmp_path):
    rows = (f"2025-06-0{day} {hour}:00,{day / 10},{hour / 12 / day}" for day in (1, 2, 3) for hour in (0, 12))
    (tmp_path / "p.csv").write_text("\n".join(("time,north,roof", *rows)))
    panel.setting_up.file.read(tmp_path / "p.csv")
    qtbot.waitUntil(lambda: QApplication.activeModalWidget() is not None)
    answer_dialog(Day="The day of peak", Load="north", **{"Unit 1, at bus 18": "roof"})
    qtbot.waitUntil(lambda: document.scenario.profiles is not None)
    noon = document.scenario.at(1)
    assert (noon.load_factor(""), noon.generators[0].available_kw) == pytest.approx((0.3, 400))
    panel.setting_up.file.choose_again()
    answer_dialog(Day="The day of most generation")
    qtbot.waitUntil(lambda: document.scenario.profiles.title == "p.csv, 2025-06-01")
    assert document.scenario.at(1).load_factor("") == 0.1


def test_editors_speak_of_profiles_only_once_there_is_a_day(qtbot, document):
    changed, unit = [], Generator("5", 100, "connected")
    parent = mount(qtbot, document, "siting")
    edit_unit(parent, document.study, unit, changed.append)
    assert "Profile" not in fields_of(QApplication.activeModalWidget())
    answer_dialog()
    edit_unit(parent, read("solar-day").study, unit, changed.append)
    answer_dialog(Profile="wind")
    assert [each.profile for each in changed] == ["", "wind"]


def test_a_restoration_is_held_from_a_time_with_its_order_at_that_load(qtbot, document):
    document.edit("", generators=(), v_min_pu=0.9, profiles=typical_profiles(), faults={"2"})
    panel = mount(qtbot, document, "restoration")
    click(qtbot, panel.holding)
    answer_dialog(From="01:00")
    settle(qtbot, panel)
    expected = gridreconf.restore(document.scenario, at="01:00")
    found = panel.current.found
    assert (found.lost_kw, found.best.open) == (expected.lost_kw, expected.best.open)
    click_row(qtbot, panel.table, len(expected.options) - 1)
    assert document.preview.label == "The restoration at 01:00"
    settle(qtbot, panel.steps)
    assert panel.steps.current.steps[-1].result().loss_kw == pytest.approx(expected.best.after.loss_kw)


def test_of_two_sheets_of_profiles_one_is_chosen(qtbot, document, panel, tmp_path):
    book = openpyxl.Workbook()
    for name, load in (("winter", 0.9), ("summer", 0.4)):
        sheet = book.create_sheet(name)
        for row in (("time", "load", "solar"), (0, load, 0), (12, load, 1)):
            sheet.append(row)
    book.save(tmp_path / "p.xlsx")
    panel.setting_up.file.read(tmp_path / "p.xlsx")
    qtbot.waitUntil(lambda: QApplication.activeModalWidget() is not None)
    answer_dialog(Sheet="summer")
    qtbot.waitUntil(lambda: document.scenario.profiles is not None)
    assert document.scenario.at(1).load_factor("") == 0.4
