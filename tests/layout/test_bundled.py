import hashlib
import json
import subprocess
import sys
from dataclasses import replace

import pytest

from gridreconf.formats import bundled_networks, read
from gridreconf.layout import one_line, stored
from gridreconf.layout.schematic import draw
from gridreconf.paths import resource
from tests.layout import checker
from tests.layout.graphs import is_planar


def network_named(name=None):
    return read(name).study.scenario.network


@pytest.mark.parametrize("name", bundled_networks())
def test_each_is_drawn_soundly_with_no_crossing(name):
    network = network_named(name)
    geometry = one_line(network)
    assert checker.faults(network, geometry) == []
    assert checker.crossings(network, geometry) == 0
    if len(network.buses) < 300:
        assert len(geometry.connectors) == (0 if is_planar(network) else 1)
    assert network.normally_open <= geometry.switch_labels.keys() | geometry.connectors.keys()
    assert len(geometry.switch_labels) >= (0.9 if geometry.bar_runs else 0.95) * len(network.branches)


@pytest.mark.parametrize("name", bundled_networks())
def test_the_stored_layout_is_what_the_algorithm_gives(name):
    network = network_named(name)
    assert one_line(network) == draw(network), "Run python packaging/make_layouts.py."


def test_the_stored_layouts_are_those_of_the_bundled_networks():
    wanted = {stored.stored_path(network_named(name)) for name in bundled_networks()}
    assert set(resource("layouts").iterdir()) == wanted


def test_the_135_bus_system_fits_a_screen_and_hangs_from_its_busbar():
    network = network_named()
    geometry = one_line(network)
    width, height = checker.size(geometry)
    assert width <= 1260
    assert height <= 640
    (left, y), (right, _) = geometry.busbars["1"]
    feeders = [geometry.branches[branch.id] for branch in network.branches if branch.from_bus == "1"]
    assert len({line[0][0] for line in feeders}) == 8
    assert all(left < top[0] == foot[0] < right and y == top[1] < foot[1] for top, foot in feeders)
    assert sum(len(line) - 2 for line in geometry.branches.values()) <= 12


def test_the_135_bus_diagram_is_the_one_that_saved_moves_refer_to():
    geometry = one_line(network_named())
    text = json.dumps([geometry.buses, geometry.branches, geometry.switches, geometry.labels])
    assert hashlib.sha256(text.encode()).hexdigest()[:12] == "1f06aebd51f3"


def test_loads_do_not_change_which_layout_is_used_but_ends_do():
    network = network_named()
    unloaded = replace(network, buses=[replace(bus, p_kw=0.0) for bus in network.buses])
    rewired = replace(network, branches=[*network.branches[:-1], replace(network.branches[-1], to_bus="2")])
    assert stored.stored_path(network) == stored.stored_path(unloaded) != stored.stored_path(rewired)


def test_a_damaged_stored_layout_is_computed_again(tmp_path, monkeypatch):
    network = network_named("baran33")
    expected = one_line(network)
    (tmp_path / "cut.json").write_text('{"buses": {')
    monkeypatch.setattr(stored, "stored_path", lambda _: tmp_path / "cut.json")
    assert one_line(network) == expected


def test_a_bundled_network_is_drawn_without_importing_networkx():
    script = (
        "import sys; from gridreconf import formats, layout;"
        "layout.one_line(formats.read().study.scenario.network); print('networkx' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
