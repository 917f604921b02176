import math

import pytest

from gridreconf.formats import read
from gridreconf.model import Branch, Bus, Network, Scenario
from gridreconf.powerflow import power_flow
from gridreconf.reporting import figures
from gridreconf.reporting.comparison import compare


def built(**changes):
    return read().study.scenario.replace(**changes)


def said_of(before, after):
    """All that the summaries say about the step."""
    rows = (*figures.tiles(before, after), *compare(before, after).figures)
    return " ".join((figures.gain_clause(before, after), *(cell for row in rows for cell in row)))


def test_a_saving_at_the_same_load_is_told_as_one():
    before, after = power_flow(built()), power_flow(built(open=built().open ^ {"153", "106"}))
    assert figures.gain_clause(before, after) == "Losses fall by 33.6 kW (10.5%)"
    assert figures.tiles(before, after)[0] == ("Loss saved", "33.6 kW", "10.5% of 320.4 kW")
    assert figures.tiles(after, before)[0].name == "Loss added"
    assert figures.LOWEST_VOLTAGE.gain(before, after) > 0 < figures.LOSSES.gain(before, after)
    assert figures.in_a_line(before) == "losses 320.4 kW, lowest voltage 0.931 pu at bus 117"


@pytest.mark.parametrize("changes", [{"outages": {"99"}}, {"load_scale": 0.5}])
def test_less_load_served_is_no_saving(changes):
    before, after = power_flow(built()), power_flow(built(**changes))
    fall = f"{before.loss_kw - after.loss_kw:.1f} kW"
    assert after.loss_kw < before.loss_kw and math.isnan(figures.LOSSES.gain(before, after))
    assert not any(words in said_of(before, after) for words in (fall, "saved", "fall", "% of"))
    assert figures.OBJECTIVE.change(before, after) == "other load served"


def test_the_same_total_at_other_buses_is_not_the_same_load():
    buses = (Bus("s", 11, source_pu=1.0), Bus("near", 11, 500), Bus("far", 11, 500))
    network = Network(buses, (Branch("a", "s", "near", 1, 1), Branch("b", "s", "far", 5, 1)))
    before, after = (power_flow(Scenario(network, open=frozenset(key))) for key in "ab")
    assert figures.gain_clause(before, after) == "Other load is served, so the losses do not compare"
