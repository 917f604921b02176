import pytest

from gridreconf.gui.selection import Element
from tests.gui.studies.driving import click, click_row, mount, retype, rows_of, settle


def test_finding_a_site_and_placing_the_unit_there(qtbot, document):
    panel = mount(qtbot, document, "siting")
    click(qtbot, panel.start)
    settle(qtbot, panel)
    retype(qtbot, panel.rating, "400")
    settle(qtbot, panel)
    heat, site, loss_kw = document.preview.overlay, panel.current.best[2], document.result.loss_kw
    assert len(heat.values) == 135 and list(heat.ranked) == [row[1] for row in rows_of(panel.table)]
    click_row(qtbot, panel.table, 2)
    assert document.selection.current == Element.bus(site.bus)
    click(qtbot, panel.place)
    (unit,) = document.scenario.generators
    assert (unit.bus, unit.rating_kw, unit.mode) == (site.bus, 400, "connected")
    assert document.result.loss_kw == pytest.approx(loss_kw - site.loss_saved_kw)
    assert document.preview is None and panel.status.message.startswith("Out of date")
    document.undo_stack.undo()
    click(qtbot, panel.start)
    assert document.preview.overlay == heat
