"""What goes without supply: load, critical load and customers."""

import numpy as np
import pytest

from gridreconf.model import Branch, Bus, Network, Scenario
from gridreconf.powerflow import power_flow
from gridreconf.powerflow.supply import loss_at, uncounted_at, unserved


def feeder(customers: tuple[int | None, ...] = (None, None, None)) -> Network:
    """S - A - B - C, where B exports and C is a hospital."""
    buses = (
        Bus("S", 11, source_pu=1.0),
        Bus("A", 11, 100, customers=customers[0]),
        Bus("B", 11, -400, customers=customers[1]),
        Bus("C", 11, 250, customers=customers[2], critical=True),
    )
    ends = ("SA", "AB", "BC")
    return Network(buses, tuple(Branch(each, *each, 1.0, 1.0) for each in ends))


def test_a_negative_load_counts_as_none() -> None:
    result = power_flow(Scenario(feeder(), open=frozenset({"SA"}), load_scale=2))
    assert result.unserved_kw == pytest.approx(700)
    assert result.topology.dead_sections[0].load_kw == pytest.approx(700)
    assert "700.0 kW lost" in result.violations[0].message
    assert unserved(result) == (3, pytest.approx(700), pytest.approx(500), None)


def test_customers_are_those_that_are_known() -> None:
    result = power_flow(Scenario(feeder((30, None, None)), outages=frozenset({"AB"})))
    assert unserved(result).customers == 0
    assert uncounted_at(result, ~result.topology.energised)
    near = np.array([True, True, True, False])
    assert loss_at(result, near) == (3, pytest.approx(100), 0, 30)
    assert not uncounted_at(result, near)
