import pytest

from gridreconf.formats import read
from gridreconf.model import Generator
from gridreconf.powerflow import power_flow
from gridreconf.reporting.preview import preview_unit


@pytest.fixture(scope="module")
def built():
    return read().study.scenario


@pytest.mark.parametrize(
    ("unit", "changes", "words", "ok"),
    [
        (Generator("51", 2000), {}, "With switch 47 open, it would supply 1,752.7 kW", True),
        (Generator("117", 100, "island"), {}, "No island is possible here: it has 100.0 kW available", False),
        (Generator("1", 100), {}, "substation", False),
        (Generator("117", 9000, "connected"), {}, "above its limit", False),
        (Generator("110", 100, "connected"), {"outages": {"106"}}, "no supply", False),
        (Generator("110", 2000), {"outages": {"106"}}, "would supply 1,165.5 kW", True),
        (Generator("110", 500), {"outages": {"106"}}, "several operations", True),
        (Generator("51", 100, "connected"), {"load_scale": 40}, "does not converge", False),
    ],
)
def test_what_is_said(built, unit, changes, words, ok):
    preview = preview_unit(built.replace(**changes), unit)
    assert words in preview.text and preview.ok == ok and "\n" not in preview.text


def test_a_moved_unit_is_counted_once(built):
    here, there = Generator("51", 500, "connected"), Generator("110", 500, "connected")
    loss_kw = power_flow(built.replace(generators=(there,))).loss_kw
    assert f"Losses {loss_kw:.1f} kW" in preview_unit(built.replace(generators=(here,)), there, 0).text
