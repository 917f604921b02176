"""Each feeder's figures, against the network cut apart by networkx."""

import math

import networkx as nx
import numpy as np
import pytest

from gridreconf.formats import read
from gridreconf.model import Generator, InputError, Scenario
from gridreconf.powerflow import power_flow
from gridreconf.reporting.feeders import feeders_of
from gridreconf.reporting.report.blocks import Diagram
from gridreconf.reporting.report.diagrams import diagram_sections
from gridreconf.studies.feeders import buses_about, feeder_buses, touched_switches
from tests.networks import utility_network

BUILT = read().study.scenario
NETWORK = BUILT.network


def flow(close=(), open=(), **changes):
    return power_flow(BUILT.replace(open=BUILT.open - set(close) | set(open), **changes))


def pieces(result):
    """The sets of buses that hang together without the substation."""
    graph = nx.Graph((line.from_bus, line.to_bus) for line in NETWORK.branches if line.id not in result.open)
    graph.remove_node("1")
    return list(nx.connected_components(graph))


def piece_with(result, bus):
    return next(piece for piece in pieces(result) if bus in piece)


def test_each_feeder_has_the_figures_of_its_own_buses_and_branches():
    units = (Generator("110", 2000, "island"), Generator("20", 150, "connected"))
    result = flow(open={"107"}, generators=units)
    feeders = {each.head: each for each in feeders_of(result).values()}
    assert len(feeders) == len(pieces(result)) == 9
    for head, feeder in feeders.items():
        buses = piece_with(result, head)
        touching = [line for line in NETWORK.branches if {line.from_bus, line.to_bus} & buses]
        closed = [NETWORK.branch_index[line.id] for line in touching if line.id not in result.open]
        leaving = [
            line for line in touching if line.id in result.open and {line.from_bus, line.to_bus} - buses
        ]
        assert (feeder.buses, feeder.ties) == (len(buses), len(leaving))
        assert feeder.load_kw == pytest.approx(sum(NETWORK.bus(key).p_kw for key in buses))
        assert feeder.loss_kw == pytest.approx(result.branch_loss_kw[closed].sum())
        voltages = np.abs(result.voltage_pu[[NETWORK.bus_index[key] for key in buses]])
        assert feeder.min_voltage_pu == voltages.min() and math.isnan(feeder.worst_loading)
    island, first = feeders["110"], feeders["18"]
    assert (island.name, island.head_branch, island.substation) == ("Island at bus 110", None, None)
    assert island.generation_kw == pytest.approx(island.load_kw + island.loss_kw)
    assert (first.name, first.head_branch, first.substation, first.generation_kw) == (
        "Feeder 18",
        "17",
        "1",
        150,
    )
    assert sum(each.loss_kw for each in feeders.values()) == pytest.approx(result.loss_kw)


def test_violations_count_against_their_feeder():
    assert {each.head: each.violations for each in feeders_of(flow()).values() if each.violations} == {
        "100": 13
    }


def test_a_flow_that_does_not_converge_gives_no_figures():
    feeder = next(iter(feeders_of(flow(load_scale=400)).values()))
    assert feeder.buses and math.isnan(feeder.loss_kw) and math.isnan(feeder.min_voltage_pu)


def test_a_feeder_is_drawn_with_its_substation_and_with_what_has_lost_supply():
    whole = piece_with(flow(), "110") | {"1"}
    for state in (flow(), flow(open={"107"}), flow(open={"99"})):
        assert feeder_buses(state, ["110"]) == feeder_buses(state, ["100"]) == whole
    moved = flow(close={"153"}, open={"107"})
    assert feeder_buses(moved, ["110"]) == piece_with(moved, "40") | {"1"}
    assert feeder_buses(moved, ["1"]) == set(NETWORK.bus_index)
    with pytest.raises(InputError, match="no bus 'x'"):
        feeder_buses(moved, ["x"])


def test_changes_on_separate_feeders_form_separate_groups():
    before, after = flow(), flow(close={"153", "136"}, open={"107", "7"}, outages={"19"})
    assert set(touched_switches(before, after)) == set(map(frozenset, ({"153", "107"}, {"136", "7"}, {"19"})))
    both = piece_with(before, "40") | piece_with(before, "100") | {"1"}
    assert buses_about((before, after), {"153", "107"}) == both
    assert buses_about((before,), {"17"}) == piece_with(before, "18") | {"1"}


def test_the_report_of_a_large_network_draws_every_switch_to_operate_on_a_page_of_feeders():
    network = utility_network(400, feeder_size=20)
    before = power_flow(Scenario(network))
    tie = network.branch(network.in_order(before.open)[0])
    opened = network.branches[before.topology.parent_branch[network.bus_index[tie.to_bus]]].id
    after = power_flow(Scenario(network, open=before.open - {tie.id} | {opened}))
    blocks = list(diagram_sections(before, after, whole := object()))
    first, page = (block for block in blocks if isinstance(block, Diagram))
    assert first.geometry is whole and page.tags == {tie.id: "Close", opened: "Open"}
    assert {tie.from_bus, tie.to_bus} <= set(page.geometry.buses) and len(page.geometry.buses) < 50
