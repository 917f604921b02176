"""Working one feeder at a time."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from gridreconf.gui.diagram.picking import Link
from gridreconf.gui.selection import Element
from gridreconf.model import Generator, Scenario, Study
from gridreconf.powerflow import power_flow
from tests.gui.window.user import LEFT, wait_until
from tests.networks import utility_network

bus, branch = Element.bus, Element.branch


def title(user):
    user.settle()
    bar = user.window.focus_bar
    return bar.heading.text() if bar.isVisible() else ""


def drawn(user):
    return set(user.diagram.diagram_geometry.buses)


def stub_of(user, tie):
    left, top, width, height = user.diagram.diagram_geometry.connectors[tie][0].label
    camera = user.diagram.camera
    return camera.offset.toPoint() + QPoint(
        round((left + width / 2) * camera.scale), round((top + height / 2) * camera.scale)
    )


def cells(panel, heading):
    column = next(each for each in panel.view.listing.columns if each.title == heading)
    return [column.cell(row) for row in panel.view.contents.rows]


def propose(user, close, open):
    user.document.propose(power_flow(user.scenario.replace(open=user.scenario.open - close | open)))
    user.settle()


def test_the_worst_feeder_heads_the_table_and_a_click_shows_it_alone(user):
    panel = user.page("feeders")
    assert (cells(panel, "Feeder")[0], cells(panel, "Lowest voltage (pu)")[0]) == ("Feeder 100", "0.931")
    QTest.mouseClick(panel.view.viewport(), LEFT, pos=QPoint(20, 8))
    assert title(user) == "Feeder 100"
    assert drawn(user) == {"1", *map(str, range(100, 122))}
    assert "22 buses · 2,968.8 kW · lowest 0.931 pu" in user.window.focus_bar.detail.text()


def test_several_rows_show_several_feeders_and_stay_selected(user):
    view = user.page("feeders").view
    view.setFocus()
    for row in (0, 1):
        place = view.visualRect(view.contents.index(row, 0)).center()
        QTest.mouseClick(view.viewport(), LEFT, Qt.KeyboardModifier.ControlModifier, place)
    assert title(user).startswith("Feeders ") and len(view.selectionModel().selectedRows()) == 2


def test_a_fault_is_placed_and_restored_in_focus(user):
    user.right_click(bus("110"), "Show its feeder")
    user.settle()
    user.right_click(branch("107"), "Fault here")
    user.settle()
    table = user.page("restoration").table
    table.choose(table.listing.row_count - 1)
    assert title(user) == "Feeder 100" and user.document.showing_proposal
    user.click(user.window.focus_bar.touched)
    user.settle()
    for key in user.document.proposed.open ^ user.document.result.open:
        assert {
            user.scenario.network.branch(key).from_bus,
            user.scenario.network.branch(key).to_bus,
        } <= drawn(user)


def test_the_table_has_both_states_of_a_proposal(user):
    propose(user, {"153"}, {"107"})
    panel = user.page("feeders")
    user.type_into(panel.filter, "feeder 100")
    assert (cells(panel, "Buses\nbefore"), cells(panel, "Buses\nafter")) == (["22"], ["11"])


def test_a_stub_leads_to_the_feeder_beyond_and_there_is_a_way_back(user):
    user.diagram.zoom_in()
    camera = user.diagram.camera
    user.right_click(bus("110"), "Show its feeder")
    assert title(user) == "Feeder 100"
    user.double_click(stub_of(user, "153"))
    assert title(user) == "Feeder 40" and "153" in user.scenario.open
    assert user.document.selection.current == branch("153")
    user.click(user.window.focus_bar.back)
    assert title(user) == "Feeder 100"
    user.click(user.window.focus_bar.whole)
    assert (title(user), len(drawn(user)), user.diagram.scale) == ("", 136, camera.scale)


def test_the_legend_and_find_lead_to_a_feeder(user):
    y = round(user.diagram.body.bottom()) + 14
    user.select(
        next(QPoint(x, y) for x in range(0, 900, 5) if user.diagram.link_at(QPoint(x, y)) == Link("64"))
    )
    assert title(user) == "Feeder 64"
    for typed, expected in (("feeder 18", "Feeder 18"), ("F86", "Feeder 86"), ("bus 117", "Feeder 100")):
        user.press("Ctrl+F")
        user.type_into(user.field("Id or name"), typed, enter=True)
        assert title(user) == expected


def test_switches_and_units_work_in_focus_and_nothing_moves(user):
    user.right_click(bus("110"), "Show its feeder")
    user.settle()
    geometry = user.diagram.diagram_geometry
    user.operate("153")
    user.operate("107")
    user.drop_unit("110")
    user.settle()
    user.drag(Element.unit(0), bus("104"))
    user.settle()
    assert {"153", "107"} & user.scenario.open == {"107"}
    assert [unit.bus for unit in user.scenario.generators] == ["104"]
    user.document.edit("Take over more", open=user.scenario.open - {"107"} | {"47"})
    assert user.diagram.diagram_geometry is geometry and "48" not in drawn(user)
    user.click(user.window.focus_bar.redraw)
    user.settle()
    assert "48" in drawn(user)


def test_one_action_shows_the_feeders_that_a_proposal_touches(user):
    assert not user.window.focus.touched.isEnabled()
    propose(user, {"153"}, {"107"})
    user.choose("View", "Show the touched")
    assert title(user) == "Feeders 40 and 100" and user.document.showing_proposal
    user.window.document.open(user.document.study)
    assert title(user) == ""


def test_on_a_large_network_the_steps_of_an_order_are_followed(open_window):
    network = utility_network(360, feeder_size=20)
    user = open_window(Study(Scenario(network)), size=(900, 560))
    ties = [network.branch(key) for key in network.in_order(network.normally_open)]
    parents = user.document.result.topology.parent_branch
    opened = {network.branches[parents[network.bus_index[tie.to_bus]]].id for tie in (ties[0], ties[-1])}
    propose(user, {ties[0].id, ties[-1].id}, opened)
    assert user.window.focus_bar.touched.isVisible()
    order = user.page("order")
    user.settle()
    for step in order.current.steps:
        user.click(order.forward)
        user.settle()
        assert len(drawn(user)) < 100
        assert user.diagram.body.contains(user.diagram.position_of(branch(step.branch)))
    user.window.focus.back.trigger()
    assert len(drawn(user)) == len(network.buses)
    user.click(order.back)
    user.settle()
    assert len(drawn(user)) < 100
    user.click(user.window.banner.back)
    user.settle()
    assert len(drawn(user)) == len(network.buses), "the view returns once the steps are left"
    user.document.edit("Fault", faults={"3"})
    assert title(user) == "Feeder 2"


def test_live_follows_a_unit_that_is_dragged_in_focus(user):
    user.document.edit("Add a unit", generators=(Generator("110", 2000, "island"),))
    user.right_click(bus("104"), "Show its feeder")
    user.click(user.window.setup.running.live)
    user.settle()
    geometry, camera = user.diagram.diagram_geometry, user.diagram.camera
    user.pick_up(Element.unit(0))
    user.carry_to(bus("113"))
    wait_until(lambda: user.scenario.generators[0].bus == "113")
    user.settle()
    assert user.diagram.carry and user.diagram.result.generators[0].state == "islanded"
    assert user.diagram.diagram_geometry is geometry and user.diagram.scale == camera.scale
    user.let_go(bus("113"))
    assert title(user) == "Feeder 100" and user.scenario.generators[0].bus == "113"
