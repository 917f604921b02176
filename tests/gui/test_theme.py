"""Themes, icons and feeder colours."""

import colorsys
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtGui import QIcon

from gridreconf.formats import read
from gridreconf.gui.theme import DARK, LIGHT, app_icon, apply_theme, current_theme, feeder_colours, icon
from gridreconf.gui.theme.feeders import colour_distances
from gridreconf.model import Scenario
from gridreconf.paths import resource
from gridreconf.powerflow import power_flow
from tests.networks import utility_network

both_themes = pytest.mark.parametrize("theme", [LIGHT, DARK], ids=lambda theme: theme.name)


def channels(colour):
    return np.array(list(bytes.fromhex(colour[1:]))) / 255


def contrast(one, other):
    """The WCAG 2 contrast ratio."""
    linear = [
        np.where(c <= 0.04045, c / 12.92, ((c + 0.055) / 1.055) ** 2.4) for c in map(channels, (one, other))
    ]
    dark, light = sorted(float(c @ [0.2126, 0.7152, 0.0722]) + 0.05 for c in linear)
    return light / dark


@both_themes
def test_text_and_equipment_stand_out_from_their_backgrounds(theme):
    for ink in (theme.text, theme.muted, theme.accent, theme.alarm, theme.warning, theme.good):
        assert min(contrast(ink, paper) for paper in (theme.window, theme.panel, theme.canvas)) >= 4.5
    assert contrast(theme.on_accent, theme.accent) >= 4.5
    assert (
        min(contrast(colour, theme.canvas) for colour in (*theme.feeders, *theme.islands, theme.dead)) >= 2.7
    )


@both_themes
def test_red_and_amber_are_kept_for_the_abnormal(theme):
    for colour in (*theme.feeders, *theme.islands, *theme.ramp):
        assert 60 <= 360 * colorsys.rgb_to_hsv(*channels(colour))[0] <= 325


def test_colour_distance_sees_what_red_green_blindness_hides():
    distances = colour_distances(["#c03020", "#607010", "#2050e0"])
    assert distances[0, 1] < 0.05 < 0.2 < distances[0, 2]


@both_themes
def test_no_two_feeder_colours_look_alike(theme):
    distances = colour_distances(theme.feeders)
    assert min(distances[pair] for pair in combinations(range(len(theme.feeders)), 2)) >= 0.06


@both_themes
@pytest.mark.parametrize(
    "network", [read().study.scenario.network, utility_network(2500, feeder_size=40)], ids=repr
)
def test_tied_feeders_have_distinct_colours(theme, network):
    result = power_flow(Scenario(network))
    colours = feeder_colours(result, theme)
    for tie in map(network.branch, network.normally_open):
        heads = {result.topology.feeder[network.bus_index[end]] for end in (tie.from_bus, tie.to_bus)}
        if len(heads) == 2:
            assert colour_distances([colours[head] for head in heads])[0, 1] >= 0.06


def test_feeders_keep_their_colours_while_switches_move():
    scenario = read().study.scenario
    before = feeder_colours(power_flow(scenario))
    after = feeder_colours(power_flow(scenario.replace(open=scenario.open - {"137"} | {"1"})))
    assert len(set(before.values())) == len(before) == len(after) + 1
    assert after.items() <= before.items()


def inks(picture):
    image = picture.toImage()
    points = (image.pixelColor(x, y) for x in range(image.width()) for y in range(image.height()))
    return {point.name() for point in points if point.alpha() == 255}


def test_every_icon_is_drawn(qapp):
    for path in resource("icons").glob("*.svg"):
        assert inks(icon(path.stem).pixmap(32)), path.name
    assert inks(app_icon().pixmap(32))
    with pytest.raises(KeyError):
        icon("no such icon")


def test_an_icon_and_the_palette_follow_the_theme(qapp):
    stop = icon("stop")
    apply_theme("dark")
    assert DARK.text in inks(stop.pixmap(24)) and DARK.dead in inks(stop.pixmap(24, QIcon.Mode.Disabled))
    assert qapp.palette().window().color().name() == DARK.window
    apply_theme("damaged setting")
    assert current_theme() is LIGHT and LIGHT.text in inks(stop.pixmap(24))
