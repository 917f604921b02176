"""The checker that the other tests rely on finds each kind of fault."""

from dataclasses import replace

import pytest

from gridreconf.layout import Geometry
from tests.layout import checker
from tests.layout.graphs import network_of

NETWORK = network_of([(0, 1), (0, 2)])
SOUND = Geometry(
    buses={"0": (0, 0), "1": (0, 80), "2": (80, 0)},
    branches={"1": ((0, 0), (0, 80)), "2": ((0, 0), (80, 0))},
    busbars={},
    switches={"1": (0, 20), "2": (70, 0)},
    labels={"0": (-16, -6, 8, 13), "1": (8, 74, 8, 13), "2": (88, -6, 8, 13)},
    switch_labels={},
)


def changed(table, name, value):
    return replace(SOUND, **{table: {**getattr(SOUND, table), name: value}})


def test_a_sound_drawing_passes():
    geometry = changed("switches", "2", (40, 0))
    assert checker.faults(NETWORK, geometry) == []
    assert checker.crossings(NETWORK, geometry) == 0


@pytest.mark.parametrize(
    ("table", "name", "value", "words"),
    [
        ("branches", "2", ((0, 0), (40, 9), (80, 0)), "not orthogonal"),
        ("branches", "2", ((0, 0), (75, 0)), "misses a bus"),
        ("branches", "2", ((0, 0), (0, 9), (80, 9), (80, 0)), "share a stretch"),
        ("buses", "2", (2, 50), "runs through bus 2"),
        ("busbars", "0", ((-9, 0), (20, 0)), "runs along bar"),
        ("switches", "1", (9, 20), "off its branch"),
        ("switches", "1", (0, 75), "switch 1 lies on"),
        ("labels", "0", (8, -6, 8, 13), "label 0 lies on 2"),
        ("switch_labels", "1", (-16, 0, 8, 13), "label 1 lies on 0"),
        ("labels", "0", (-60, -6, 8, 13), "far from"),
    ],
)
def test_each_fault_is_found(table, name, value, words):
    assert any(words in fault for fault in checker.faults(NETWORK, changed(table, name, value)))


def test_a_crossing_is_counted():
    line = ((0, 0), (-30, 0), (-30, 50), (80, 50), (80, 0))
    assert checker.crossings(NETWORK, changed("branches", "2", line)) == 1
