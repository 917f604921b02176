import runpy
from pathlib import Path

import pytest

from gridreconf.formats import bundled_networks, examples, read
from gridreconf.layout.stored import stored_path
from gridreconf.model import InputError
from gridreconf.model.network import DEVICES
from gridreconf.powerflow import power_flow

AS_BUILT_KW = {
    "mantovani136": 320.364,
    "baran33": 202.677,
    "das70": 341.427,
    "zhang118": 1298.092,
    "sweden533": 525.371,
}


@pytest.mark.parametrize("name", bundled_networks())
def test_each_network_has_its_published_loss_and_its_credit(name):
    reading = read(name)
    assert power_flow(reading.study.scenario).loss_kw == pytest.approx(AS_BUILT_KW[name], abs=0.001)
    assert "MATPOWER" in reading.study.scenario.network.credit
    assert reading.assumptions == reading.warnings == ()


@pytest.mark.parametrize("name", bundled_networks())
def test_ids_are_those_of_the_reference_tables(name, shared):
    def outline(source):
        network = read(source).study.scenario.network
        return list(network.bus_index), [(b.id, b.from_bus, b.to_bus, b.closed) for b in network.branches]

    assert outline(name) == outline(shared / "networks" / name.replace("533", "533_hi"))


def test_the_default_is_the_135_bus_system():
    scenario = read().study.scenario
    assert scenario.open == {str(number) for number in range(136, 157)}
    assert {scenario.limits_pu(bus) for bus in scenario.network.buses} == {(0.95, 1.05)}
    assert {(branch.switchable, branch.rating_a) for branch in scenario.network.branches} == {(True, None)}


def test_examples_hold_the_published_inputs_and_no_answers():
    studies = {name: read(name).study for name in examples()}
    units = {
        name: [(u.bus, u.rating_kw, u.mode) for u in s.scenario.generators] for name, s in studies.items()
    }
    assert units == {
        "losses-only": [],
        "case1": [("51", 54.6075, "connected"), ("132", 124.6475, "connected")],
        "case2": [("51", 109.215, "connected"), ("132", 249.295, "connected")],
        "case3": [(bus, 2000, "island") for bus in ("51", "110", "132")],
        "solar-day": [("51", 2000, "connected"), ("110", 2000, "island"), ("132", 2000, "connected")],
        "switchgear": [],
    }
    assert [study.scenario.dg_weight for study in studies.values()] == [0, 1, 1, 1, 1, 1]
    assert not any(study.schedule for study in studies.values())
    assert all(
        s.proposal is None and s.scenario.open == s.scenario.network.normally_open for s in studies.values()
    )


def test_the_switchgear_example_is_what_its_rules_make_and_its_ratings_hold():
    scenario, published = read("switchgear").study.scenario, read().study.scenario.network
    network, result = scenario.network, power_flow(scenario)
    rules = runpy.run_path(str(Path(__file__).parents[2] / "packaging" / "make_switchgear.py"))
    assert network == rules["with_switchgear"](published), "Run python packaging/make_switchgear.py."
    assert "illustrative" in network.name and "illustrative" in network.credit
    assert stored_path(network) == stored_path(published)
    assert result.loss_kw == pytest.approx(AS_BUILT_KW["mantovani136"], abs=0.001)
    assert (result.current_a <= [branch.rating_a / 2 for branch in network.branches]).all()
    assert {branch.device for branch in network.branches} == set(DEVICES)
    assert {branch.device for branch in network.branches_at["1"]} == {"breaker"}


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(InputError, match=r"'baran34'.*baran33"):
        read("baran34")
