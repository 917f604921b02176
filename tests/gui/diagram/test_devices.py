"""Each kind of device has a shape of its own, and stands where it is."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRect

from gridreconf.gui.diagram.devices import NO_SHAPE, SHAPES
from gridreconf.gui.diagram.legend import symbol_keys
from gridreconf.gui.diagram.look import Look
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.sheet import DiagramSheet
from gridreconf.gui.selection import Element
from gridreconf.layout.geometry import Stub
from gridreconf.model import Scenario
from gridreconf.powerflow import power_flow

KINDS = {
    "Remote switch": {},
    "Manual switch": {"remote": False},
    "Breaker": {"device": "breaker"},
    "Manual breaker": {"to_device": "breaker", "remote": False},
    "Recloser": {"device": "recloser"},
    "Manual recloser": {"device": "recloser", "remote": False},
    "Fuse": {"device": "fuse"},
}


def equipped(network, key, **fields):
    branches = (replace(each, **fields) if each.id == key else each for each in network.branches)
    return replace(network, branches=tuple(branches))


def ink_around(view, network, drawing, element):
    """Which pixels near the element are dark: what is left of it in monochrome."""
    view.set_network(network, drawing)
    view.show_result(power_flow(Scenario(network)))
    image = view.grab(
        QRect(view.position_of(element) - QPoint(15, 15), view.position_of(element) + QPoint(15, 15))
    ).toImage()
    return np.array([[image.pixelColor(x, y).lightness() < 190 for x in range(31)] for y in range(31)])


def legend(network, drawing):
    picture = Picture(DiagramSheet(network, drawing), Scenario(network), None, Look())
    return {key.words for key in symbol_keys(picture, 1.0)}


@pytest.mark.parametrize("key", ["a2", "t2"], ids=["closed", "open"])
def test_no_two_kinds_look_alike(view, ladder, drawing, key):
    inks = [
        ink_around(view, equipped(ladder, key, **fields), drawing, Element.branch(key))
        for fields in KINDS.values()
    ]
    for at, one in enumerate(inks):
        assert all((one != other).sum() >= 10 for other in inks[:at])


def test_the_legend_names_just_the_kinds_that_are_drawn(ladder, drawing):
    plain = legend(ladder, drawing)
    assert not plain & {*KINDS, "Critical load"}
    for name, fields in list(KINDS.items())[1:]:
        assert legend(equipped(ladder, "a2", **fields), drawing) - plain == {"Remote switch", name}
    assert "Fuse" in legend(equipped(ladder, "a2", device="fuse", switchable=False), drawing)
    assert legend(equipped(ladder, "a2", remote=False, switchable=False), drawing) == plain


def test_a_critical_bus_is_marked(view, ladder, drawing):
    network = replace(ladder, buses=tuple(replace(bus, critical=bus.id == "a2") for bus in ladder.buses))
    plain, marked = (ink_around(view, each, drawing, Element.bus("a2")) for each in (ladder, network))
    assert marked.sum() > plain.sum() + 30
    assert legend(network, drawing) - legend(ladder, drawing) == {"Critical load"}


@pytest.mark.parametrize(("end", "x"), [("from", 14), ("both", 200), ("to", 386)])
def test_a_lines_only_switch_stands_at_its_end_and_parts_it_there(ladder, drawing, end, x):
    sheet, at = DiagramSheet(equipped(ladder, "t2", switch_at=end), drawing), ladder.branch_index["t2"]
    assert sheet.switches[at].tolist() == [x, 200]
    assert sheet.segments[sheet.segment_half == 2 * at].tolist() == [[0, 200, x, 200]]
    assert sheet.switch_labels[at, 0] == x + 12


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"switch_at": "to", "device": "breaker"}, [(370, "Breaker")]),
        ({"switch_at": "from"}, [(30, "Remote switch")]),
        ({"to_device": "fuse"}, [(30, "Remote switch"), (370, "Fuse")]),
    ],
)
def test_each_stub_of_a_pair_has_its_own_ends_device(ladder, drawing, fields, expected):
    stubs = (
        Stub("a2", "b2", ((0.0, 200.0), (60.0, 200.0)), (30.0, 200.0), (60.0, 194.0, 30.0, 13.0), None),
        Stub("b2", "a2", ((400.0, 200.0), (340.0, 200.0)), (370.0, 200.0), (310.0, 194.0, 30.0, 13.0), None),
    )
    sheet = DiagramSheet(equipped(ladder, "t2", **fields), replace(drawing, connectors={"t2": stubs}))
    rows = np.flatnonzero(
        (sheet.switch_branch == ladder.branch_index["t2"]) & (sheet.switch_shape != NO_SHAPE)
    )
    assert [(sheet.switches[row, 0], SHAPES[sheet.switch_shape[row]].name) for row in rows] == expected
