"""Files and images of the diagram."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest
from PySide6.QtGui import QImage

from gridreconf.gui.diagram import Display, HeatMap, Marks
from gridreconf.gui.diagram.export import Look, diagram_svg, export_diagram
from gridreconf.gui.theme import DARK
from gridreconf.model import InputError, Scenario
from gridreconf.powerflow import power_flow

pytestmark = pytest.mark.usefixtures("qapp")


@pytest.fixture
def words(drawing):
    """All the text of a state's diagram."""

    def read(result, **look):
        root = ElementTree.fromstring(diagram_svg(result, drawing, Look(**look)))
        return [node.text for node in root.iter("{http://www.w3.org/2000/svg}text")]

    return read


def test_title_figures_ids_and_legend_are_written(state, words):
    result = state()
    written = words(result)
    assert {"Ladder", "S", "b3", "t2", "t3", "Feeder a1", "Feeder b1", "Closed", "Open"} <= set(written)
    assert any(f"Losses {result.loss_kw:.1f} kW" in line for line in written)
    assert not {"Loop", "Dead", "Locked", "Island", "Differs from normal", "Voltage too low"} & set(written)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"open": {"t3"}}, {"Loop", "Differs from normal"}),
        ({"open": {"t2", "t3", "a2"}}, {"Dead", "Dead: 600.0 kW"}),
        ({"outages": {"b3"}, "locked": {"t2"}}, {"b3 out", "Out of service", "Locked"}),
        ({"v_min_pu": 0.99}, {"Voltage too low"}),
        ({"v_max_pu": 0.995}, {"Voltage too high"}),
        ({"load_scale": 4}, {"Overload"}),
        ({"unit": "b3"}, {"700 kW", "not islanded yet"}),
        ({"unit": "b3", "open": {"t2", "t3", "b2"}}, {"601 kW", "of 700 kW", "Island"}),
    ],
)
def test_each_condition_is_named(state, words, changes, expected):
    assert expected <= set(words(state(**changes)))


@pytest.mark.parametrize("colouring", ["feeder", "voltage", "current"])
def test_a_flow_that_does_not_converge_shows_no_numbers(state, words, colouring):
    result = state(unit="b3", open={"t2", "t3", "b2"}, load_scale=500)
    written = words(result, display=Display(colouring, arrows=True))
    assert not result.converged and "The power flow does not converge: no numbers" in written
    assert [line for line in written if line.endswith(("kW", "pu", " A", "%")) or "nan" in line] == [
        "of 700 kW"
    ]


def test_scales_and_overlays_have_their_legends(state, words):
    assert {"Voltage", "0.930 pu", "1.000 pu"} <= set(words(state(), display=Display("voltage")))
    assert {"0%", "100%"} <= set(words(state(), display=Display("current")))
    heat = HeatMap({"a1": 2.0, "a3": 9.5, "b1": float("nan")}, "Gain", ranked=("a3", "a1"))
    assert {"Gain", "2.0 kW", "9.5 kW", "1", "2", "Rank"} <= set(words(state(), overlay=heat))
    marks = Marks({"t2": "Close", "a2": "Open a2", "gone": "Open"}, "Step 1")
    assert {"Step 1", "t2: Close", "Open a2"} <= set(words(state(), overlay=marks))
    changes = words(state(open={"t3", "a2"}), display=Display(changes=True))
    assert {"t2 closed", "a2 opened"} <= set(changes)


def test_names_stay_text_and_the_svg_stays_well_formed(state, words):
    written = words(state(), title="<script>&\x01]]>", overlay=Marks({"t2": "<b>\x02"}, "a\x03<i>"))
    assert {"<script>&]]>", "t2: <b>", "a<i>"} <= set(written)


def test_the_name_chooses_the_format(state, drawing, tmp_path):
    for name, start in (("d.svg", b"<?xml"), ("d.PNG", b"\x89PNG"), ("d.pdf", b"%PDF")):
        export_diagram(state(), drawing, tmp_path / name, Look(theme=DARK))
        assert (tmp_path / name).read_bytes().startswith(start)
    assert QImage(str(tmp_path / "d.PNG")).pixelColor(1, 1).name() == DARK.canvas
    with pytest.raises(InputError, match=r"\.svg, \.png or \.pdf"):
        export_diagram(state(), drawing, tmp_path / "d.gif")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["d.PNG", "d.pdf", "d.svg"]


def test_a_worker_thread_draws_the_same_image(ladder, drawing):
    result = power_flow(Scenario(ladder))
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(diagram_svg, result, drawing).result() == diagram_svg(result, drawing)


def test_export_needs_no_display_and_no_application(tmp_path):
    script = (
        "import sys\n"
        "from gridreconf import formats, layout, powerflow\n"
        "from gridreconf.gui.diagram.export import export_diagram\n"
        "scenario = formats.read('baran33').study.scenario\n"
        "export_diagram(powerflow.power_flow(scenario), layout.one_line(scenario.network), sys.argv[1])\n"
    )
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    subprocess.run(
        [sys.executable, "-c", script, tmp_path / "d.png"], env=environment, check=True, timeout=120
    )
    assert QImage(str(tmp_path / "d.png")).width() >= 900


def test_a_browser_that_lacks_the_font_takes_another_without_serifs(ladder, drawing):
    root = ElementTree.fromstring(diagram_svg(power_flow(Scenario(ladder)), drawing))
    families = {node.get("font-family") for node in root.iter("{http://www.w3.org/2000/svg}text")}
    assert families and all(each.endswith(", sans-serif") for each in families)
