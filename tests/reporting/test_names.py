"""Lists, orders and the diagram name the same device, and a name leads back to its element."""

import dataclasses

import pytest

import gridreconf
from gridreconf.formats import read
from gridreconf.model import Branch, Bus, InputError, Network, Scenario
from gridreconf.model.positions import OpenEnd
from gridreconf.powerflow import power_flow
from gridreconf.reporting import lookup, names
from gridreconf.reporting.order import plan_for

IMPORTS = ("mv_oberrhein_load", "simbench_1-MV-rural--0-sw", "cigre_mv_der_all")


@pytest.fixture(params=["switchgear", *IMPORTS])
def scenario(request):
    if request.param in IMPORTS:
        return read(
            request.getfixturevalue("shared") / f"imports/pandapower/{request.param}.json"
        ).study.scenario
    return read(request.param).study.scenario


def renumbered():
    """As in an import: bus 58 is called 'Bus 38', and bus 38 something else."""
    buses = [
        Bus("58", 11, source_pu=1.0, name="Bus 38"),
        Bus("38", 11, 900, name="Bus 18", v_min_pu=0.9999),
        Bus("7", 11, 10, name="Mill"),
        Bus("8", 11, 10, name="Mill"),
    ]
    line = Branch("line:0", "58", "38", 1, 1, name="Line 5", from_switch="Switch 1", to_switch="Switch 2")
    tie = Branch(
        "line:5", "58", "38", 1, 1, False, name="Line 6", from_switch="Switch 3", to_switch="Switch 5"
    )
    spurs = [Branch(f"line:{key}", "38", key, 1, 1, switchable=False) for key in "78"]
    return Network(buses, [line, dataclasses.replace(tie, opens_at="to"), *spurs])


def test_a_list_of_switches_names_the_devices_that_the_order_operates(scenario):
    network, compared = scenario.network, 0
    for branch in [each for each in network.branches if each.closed and each.kind == "line"][::12]:
        found = gridreconf.restore(scenario, branch.id, max_operations=3, effort="quick")
        for step in plan_for(found.proposal()).steps:
            given = {each.name for each in step.switches} - {""}
            if step.branch and given and not step.isolates:
                said = names.switch_name(found.isolated.scenario, step.branch).casefold()
                own = network.branch(step.branch).from_switch, network.branch(step.branch).to_switch
                words = {each: each.casefold().removeprefix("switch ") for each in own if each}
                assert {each for each in words if f" {words[each]} " in f" {said} "} == given, step.sentence
                compared += 1
    assert compared


def test_every_name_leads_back_to_its_element(scenario):
    network = scenario.network
    for key in list(network.bus_index)[::3]:
        assert lookup.identified(network, "bus", names.bus_name(network, key)) == key
        assert lookup.matches(network, names.bus_name(network, key))[0].id == key
    for key in list(network.branch_index)[::3]:
        assert lookup.identified(network, "branch", names.branch_name(network, key)) == key
        assert key in [each.id for each in lookup.matches(network, key)]


def test_of_two_switches_the_one_that_stands_open_is_named():
    usual = Scenario(renumbered())
    other_end = usual.replace(open_ends=(OpenEnd("line:5", "from"),))
    assert [names.switch_name(each, "line:5") for each in (usual, other_end)] == ["switch 5", "switch 3"]
    assert [names.switch_label(each, "line:5") for each in (usual, other_end)] == ["S5", "S3"]
    assert (names.switch_name(usual, "line:0"), names.switch_label(usual, "line:0")) == ("switch 1", "S1/S2")
    assert names.switch_names(usual, ["line:5", "line:0"]) == "switches 1 and 5"


def test_a_violation_and_a_feeder_go_by_names_and_keep_their_ids():
    result = power_flow(Scenario(renumbered()))
    (low,) = result.violations
    assert low.element == "38" and low.message.startswith("Bus 18 is at")
    assert [names.supply_name(result, at) for at in (0, 2)] == ["substation 38", "feeder 18"]
    assert names.feeder_label(result, 1) == "F18"


def test_a_name_is_found_before_an_id_but_a_flag_takes_an_id_as_it_is():
    network = renumbered()
    assert [each.id for each in lookup.matches(network, "38")] == ["58", "38"]
    assert [lookup.matches(network, each)[0].id for each in ("line 5", "switch 5", "S2", "line:5")] == [
        *("line:0", "line:5", "line:0", "line:5")
    ]
    assert [lookup.identified(network, "bus", each) for each in ("38", "BUS  38")] == ["38", "58"]
    assert lookup.namesakes(network, "bus", "38") == ["58"]
    with pytest.raises(InputError, match=r"name of several\. Give one of their ids: 7 and 8"):
        lookup.identified(network, "bus", "Mill")
    with pytest.raises(InputError, match="bus 18 has the id '38'"):
        lookup.identified(network, "bus", "18")
