"""Working a study panel as a user does."""

import threading

from PySide6.QtCore import Qt

from gridreconf.gui.studies import STUDIES
from gridreconf.powerflow import power_flow


def mount(qtbot, document, key):
    panel = next(each for each in STUDIES if each.key == key).create(document)
    qtbot.addWidget(panel)
    panel.resize(780, 300)
    panel.show()
    qtbot.waitExposed(panel)
    return panel


def click(qtbot, control):
    assert control.isVisible() and control.isEnabled()
    qtbot.mouseClick(control, Qt.MouseButton.LeftButton)


def click_row(qtbot, view, row, column=1):
    centre = view.visualRect(view.model().index(row, column)).center()
    qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=centre)


def retype(qtbot, field, text):
    qtbot.keyClick(field, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    qtbot.keyClicks(field, text)
    qtbot.keyClick(field, Qt.Key.Key_Return)


def settle(qtbot, panel):
    qtbot.waitUntil(lambda: not panel.task.running, timeout=120_000)


def wait_for_caption(qtbot, document, words):
    qtbot.waitUntil(lambda: document.preview is not None and words in document.preview.label)


def exported(qtbot, document, ask, path):
    """Write what `ask` offers for export, as the window would once it has been told where."""
    with qtbot.waitSignal(document.export_requested) as request:
        ask()
    request.args[0].write(path, threading.Event(), lambda _: None)
    return path


def rows_of(table):
    listing = table.listing
    return [tuple(column.cell(at) for column in listing.columns) for at in range(listing.row_count)]


def propose(document, *switches):
    scenario = document.scenario
    document.propose(power_flow(scenario.replace(open=scenario.open ^ set(switches))))
