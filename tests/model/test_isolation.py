"""Which switches isolate a fault, and what a faulted scenario then refuses."""

import dataclasses

import pytest

from gridreconf.model import Branch, Bus, Generator, InputError, Network, Scenario
from gridreconf.powerflow import power_flow


def scenario(no_switch="", **fields):
    """hv ─T─ bar ─a─ 1 ─b─ 2 ─c─ 3 ─d─ 4 ┄tie┄ 5 ─e─ bar, with 2 ─spur─ 6 and 3 ─small─ lv."""
    buses = [Bus("hv", 110, source_pu=1.0), Bus("lv", 0.4, 20), Bus("bar", 20)]
    buses += [Bus(str(number), 20, 100) for number in range(1, 7)]
    pairs = {"T": "hv bar", "a": "bar 1", "b": "1 2", "c": "2 3", "d": "3 4", "tie": "4 5", "e": "5 bar"}
    pairs |= {"spur": "2 6", "small": "lv 3"}
    branches = [
        Branch(key, *ends.split(), 0.1, 0.1, key != "tie", switchable=key not in no_switch.split())
        for key, ends in pairs.items()
    ]
    branches = [dataclasses.replace(b, kind="transformer") if b.id in ("T", "small") else b for b in branches]
    return Scenario(Network(tuple(buses), tuple(branches)), **fields)


@pytest.mark.parametrize(
    ("no_switch", "fault", "switches", "buses"),
    [
        ("", "b", "b", ""),
        ("b", "b", "a c spur", "1 2"),
        ("b c spur", "spur", "a d small", "1 2 3 6"),
        ("d", "d", "c small tie", "3 4"),
        ("T a e", "a", "a b", "1"),  # The feeder's breaker spares the busbar.
        ("T a e", "T", "T", ""),
        ("small c", "small", "small", ""),
        ("small c", "c", "b spur d small", "2 3"),  # The transformer's breaker spares its far side.
    ],
)
def test_a_section_ends_at_switches_and_breakers(no_switch, fault, switches, buses):
    isolation = scenario(no_switch, faults={fault}).isolation
    assert (isolation.switches, isolation.buses) == (set(switches.split()), set(buses.split()))


def test_a_switch_that_is_locked_closed_isolates_nothing():
    faulted = scenario(faults={"b"}, locked={"b", "c"})
    assert (faulted.isolation.switches, faulted.isolation.buses) == ({"a", "spur", "d", "small"}, set("123"))
    assert scenario("b", faults={"b"}, locked={"c"}, open={"c"}).isolation.buses == set("12")


def test_no_switch_state_and_no_unit_energises_a_section():
    faulted = scenario("b", faults={"b"}, open=set(), generators=[Generator("2", 500, "island")])
    result = power_flow(faulted)
    assert {bus for section in result.topology.dead_sections for bus in section.buses} == set("126")
    assert result.feasible and result.generators[0].state == "off"
    assert not any(map(faulted.can_operate, ("a", "b", "c", "spur"))) and faulted.can_operate("d")


def test_a_unit_that_is_held_off_does_not_take_up_dead_load():
    faulted = scenario(faults={"spur"}, generators=[Generator("6", 500, "island")])
    assert power_flow(faulted).unserved_kw == 0
    assert power_flow(faulted.replace(units_off={"6"})).unserved_kw == pytest.approx(100)


def test_a_results_open_set_changes_neither_the_isolation_nor_the_lines():
    faulted = scenario("b spur", faults={"b"}, locked={"c"})
    again = faulted.replace(open=power_flow(faulted).open)
    assert again.isolation == faulted.isolation
    assert again.open == {"tie", "a", "d", "small"}


def test_outages_that_nothing_can_have_isolated_are_known():
    assert scenario("T b", outages={"T", "b", "d"}).unswitched_outages == ["b"]


def test_an_unknown_branch_is_named():
    with pytest.raises(InputError, match="There is no branch 'z'"):
        scenario(faults={"z"})
