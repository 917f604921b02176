"""The 135-bus system's published states, and what the flow says of states that people make by hand."""

import math

import numpy as np
import pytest

import gridreconf
from gridreconf import Generator, flow

BEST = "7 35 51 90 96 106 118 126 135 137 138 141 142 144 145 146 147 148 150 151 155".split()  # noqa: SIM905


@pytest.fixture(scope="module")
def built():
    return gridreconf.load()


def kinds(result):
    return [violation.kind for violation in result.violations]


def test_as_built(built):
    result = flow(built)
    assert result.loss_kw == pytest.approx(320.364, abs=1e-3)
    assert result.min_voltage_pu == pytest.approx(0.93065, abs=1e-5)
    assert kinds(result) == ["undervoltage"] * 13
    assert result.radial
    assert len(set(result.topology.feeder) - {-1}) == 8


def test_best_without_dg(built):
    result = flow(built.replace(open=BEST))
    assert result.loss_kw == pytest.approx(280.193, abs=1e-3)
    assert result.min_voltage_pu == pytest.approx(0.95891, abs=1e-5)
    assert result.feasible


def test_one_loop(built):
    result = flow(built.replace(open=built.open - {"153"}))
    assert result.loss_kw == pytest.approx(286.743, abs=1e-3)
    assert result.current_a[built.network.branch_index["153"]] == pytest.approx(53.97, abs=5e-3)
    assert [(v.kind, v.element) for v in result.violations] == [("loop", "153")]
    assert not result.radial


def test_every_switch_closed(built):
    result = flow(built.replace(open=()))
    assert result.loss_kw == pytest.approx(271.846, abs=1e-3)
    assert result.min_voltage_pu == pytest.approx(0.96514, abs=1e-5)
    assert {loop.branch for loop in result.topology.loops} == built.open


def test_dead_section(built):
    result = flow(built.replace(open=built.open | {"99"}))
    assert result.loss_kw == pytest.approx(208.642, abs=1e-3)
    assert result.unserved_kw == pytest.approx(2968.833, abs=1e-3)
    assert np.isnan(result.voltage_pu).sum() == len(result.topology.dead_sections[0].buses) == 22
    assert kinds(result) == ["unsupplied"]


def test_an_outage_excuses_the_load_that_it_leaves_dead(built):
    result = flow(built.replace(outages={"99"}))
    assert result.feasible
    assert result.unserved_kw == pytest.approx(2968.833, abs=1e-3)
    assert "99" in result.open


def test_no_numbers_without_convergence(built):
    result = flow(built.replace(load_scale=20, generators=[Generator("51", 100, "connected")]))
    assert not result.converged
    assert kinds(result) == ["no_convergence"]
    assert "Lower the load" in result.violations[0].message
    assert all(
        map(math.isnan, (result.loss_kw, result.objective, result.min_voltage_pu, result.unused_dg_kw))
    )
    assert np.isnan(result.current_a[result.topology.closed]).all()


def test_an_island_unit_stands_by_until_it_is_cut_off(built):
    placed = built.replace(generators=[Generator("51", 2000)])
    waiting = flow(placed)
    assert (waiting.generators[0].state, waiting.unused_dg_kw) == ("standby", 2000)
    assert "not_islanded" in kinds(waiting)
    assert waiting.loss_kw == pytest.approx(320.364, abs=1e-3)
    alone = flow(placed.replace(open=placed.open | {"50"}))
    assert alone.generators[0].output_kw == pytest.approx(built.network.bus("51").p_kw)


@pytest.mark.parametrize(("ratings", "leader"), [((500, 900), 1), ((900, 500), 0), ((700, 700), 0)])
def test_the_larger_unit_leads_and_of_equals_the_first(built, ratings, leader):
    units = [Generator(bus, kw, "island") for bus, kw in zip(("51", "50"), ratings, strict=True)]
    result = flow(built.replace(generators=units, open=built.open | {"49"}))
    assert [each.state for each in result.generators] == [
        ("standby", "islanded")[at == leader] for at in (0, 1)
    ]


def test_a_connected_unit_on_a_dead_bus_gives_nothing(built):
    result = flow(built.replace(generators=[Generator("110", 800, "connected")], outages={"99"}))
    assert (result.generators[0].output_kw, result.unused_dg_kw) == (0, 800)


def test_unit_limits_are_named(built):
    opened = built.open | {"50"}
    small, large = (
        Generator("51", 200, "island", availability=0.5),
        Generator("51", 900, "island", min_kw=400),
    )
    assert "unit_above_available" in kinds(flow(built.replace(generators=[small], open=opened)))
    assert "unit_below_minimum" in kinds(flow(built.replace(generators=[large], open=opened)))
