"""Taking today's state: the switches, and the loads that measured currents give."""

import dataclasses
import random

import pytest

import gridreconf
from gridreconf.formats.state import pasted_state
from gridreconf.model import Generator, InputError, LoadEdit, OpenEnd
from gridreconf.reporting.state import change_summary, change_warnings, switch_rows
from gridreconf.studies.present import off_normal, with_current, with_generation, with_state
from tests.networks import random_network
from tests.oracles import newton, newton_loss_kw

BASE = gridreconf.load()


def taken(text, scenario=BASE):
    return with_state(scenario, pasted_state(text, scenario.network))


def amps(scenario, key):
    return gridreconf.flow(scenario).current_a[scenario.network.branch_index[key]]


def test_switches_that_are_not_listed_keep_their_state():
    change = taken("7,open\n136,closed\n9,open", BASE.replace(open=BASE.open | {"35", "9"}, locked={"7"}))
    assert (change.to_open, change.to_close) == (["7"], ["136"])
    assert off_normal(change.after) == ["7", "9", "35", "136"]


@pytest.mark.parametrize("seed", range(8))
def test_known_factors_are_found_again_from_their_currents(seed):
    chance, scenario = random.Random(seed), gridreconf.Scenario(random_network(seed, buses=25, load_kw=120))
    scenario = scenario.replace(generators=[Generator("b9", 30, "connected")], load_scale=1.1)
    network, topology = scenario.network, gridreconf.flow(scenario).topology
    closed = [each.id for each in network.branches if each.closed]
    factors = {key: chance.uniform(0.6, 1.4) for key in chance.sample(closed, 5)}

    def factor(at):
        above = (network.branches[each].id for each in topology.path_to_source(at))
        return next((factors[key] for key in above if key in factors), 1.0)

    edits = [
        LoadEdit(bus.id, bus.p_kw * factor(at), bus.q_kvar * factor(at))
        for at, bus in enumerate(network.buses)
    ]
    true = scenario.replace(load_edits=edits)
    after = taken("\n".join(f"{key},closed,{amps(true, key):.9f}" for key in factors), scenario).after
    assert gridreconf.flow(after).load_kva == pytest.approx(gridreconf.flow(true).load_kva, rel=1e-4)
    assert gridreconf.flow(after).loss_kw == pytest.approx(newton_loss_kw(newton(true)), abs=2e-3)


def test_measured_loads_reach_the_margin_the_search_and_the_export():
    after = taken("99,closed,60\n39,closed,170").after.replace(margin_pct=5.0)
    edits = [LoadEdit(bus.id, (kva := after.load_kva(bus.id)).real, kva.imag) for bus in after.network.buses]
    edited = after.replace(measurements=(), load_edits=edits)
    assert gridreconf.solve(after).after.loss_kw == pytest.approx(gridreconf.solve(edited).after.loss_kw)
    assert gridreconf.restore(after, "63").best.open == gridreconf.restore(edited, "63").best.open


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("7,open\n136,open,12", "row 2: switch 136 is open, so it cannot carry 12.0 A"),
        ("switch,amps\n136,12", "row 2: switch 136 is open"),
        (
            "1,closed,9000",
            "row 1: no scaling of the loads gives 9,000.0 A in line 1: the voltage would collapse",
        ),
        ("39,closed,10\n52,closed,40", "row 1: no scaling of the loads gives 10.0 A in line 39: with the"),
        ("99,open\n104,closed,50", "row 2: line 104 has no supply"),
        ("153,closed\n99,closed,50", "row 2: line 99 is on a closed loop"),
        ("99,closed,0", "row 1: 0 A in line 99 would leave no load"),
    ],
)
def test_a_current_that_cannot_be_names_its_row(text, said):
    with pytest.raises(InputError) as caught:
        taken(text)
    assert said in str(caught.value)


def test_a_table_cannot_close_onto_a_fault_or_an_outage():
    for scenario in (BASE.replace(faults={"99"}), BASE.replace(outages={"99"})):
        with pytest.raises(InputError, match=r"row 1: .* cannot be closed"):
            taken("99,closed", scenario)


def test_a_current_that_fits_either_direction_is_pointed_out():
    change = taken("99,closed,60", BASE.replace(generators=[Generator("101", 2500, "connected")]))
    assert amps(change.after, "99") == pytest.approx(60, rel=1e-4)
    assert "flowing the other way" in change_warnings(change)[0]


def test_a_typed_current_keeps_to_the_earlier_ones():
    first = taken("52,closed,30").after
    second = with_current(gridreconf.flow(first), "39", 100).after
    assert (amps(second, "52"), amps(second, "39")) == pytest.approx((30, 100), rel=1e-4)
    assert len(second.measurements) == 2


def test_a_line_stays_open_while_either_of_its_devices_is():
    named = gridreconf.load("switchgear")
    half = taken("T140A,closed", named)
    assert half.after.open_ends == (OpenEnd("140", "to"),) and "stays open" in change_warnings(half)[0]
    assert (
        taken("T140B,closed", half.after).to_close
        == taken("T140A,closed\nT140B,closed", named).to_close
        == ["140"]
    )


def test_all_generation_goes_to_a_percentage():
    buses = tuple(
        dataclasses.replace(bus, p_kw=-80.0) if bus.id == "5" else bus for bus in BASE.network.buses
    )
    units = [
        Generator("14", 900, "connected", availability=0.0),
        Generator("35", 500, "connected", min_kw=200),
    ]
    scenario = BASE.replace(network=dataclasses.replace(BASE.network, buses=buses), generators=units)
    for percent, available, net_kw in ((25, [225, 0], -20), (0, [0, 0], 0), (100, [900, 500], -80)):
        scenario = with_generation(scenario, percent)
        assert [each.available_kw for each in scenario.generators] == available
        assert scenario.load_kva("5").real == pytest.approx(net_kw)


def test_dead_load_and_loops_are_told_before_they_are_taken():
    assert change_warnings(taken("99,open")) == ["This state leaves 2,968.8 kW at 22 buses without supply."]
    assert change_warnings(taken("153,closed")) == ["This state closes 1 loop."]
    assert not change_warnings(taken("153,closed\n106,open"))


def test_an_open_point_that_moves_along_its_line_is_a_change():
    change = taken("T140A,closed", gridreconf.load("switchgear"))
    assert "which end is open on 1 line" in change_summary(change)
    assert switch_rows(change)[1][1:3] == ("open", "open at bus 52")


def test_during_work_only_the_points_of_isolation_have_to_be_open():
    scenario = gridreconf.load("switchgear")
    under_way = gridreconf.isolate(scenario, "25").proposal().scenario
    tie, (point,) = scenario.network.branch("140"), under_way.isolation.points_on("140")
    (other,) = {tie.from_switch, tie.to_switch} - {point.name}
    assert "140" in taken(f"{other},closed", under_way).after.open
    with pytest.raises(InputError, match="isolates a fault or work"):
        taken(f"{point.name},closed", under_way)
