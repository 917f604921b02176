import dataclasses
import json

import pytest

from gridreconf.formats import ReadOptions, read, save_study
from gridreconf.model import InputError, NamedScenario, Scenario, Study
from tests.formats.studies import SAMPLES, full_study
from tests.formats.version2 import version2_study
from tests.formats.version3 import version3_study
from tests.networks import random_network

FROZEN = SAMPLES / "version1.gridreconf"


def changed_fields(value, found):
    """Collect, for each class, the fields that differ from their default somewhere."""
    if isinstance(value, tuple):
        for item in value:
            changed_fields(item, found)
    elif dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            item = getattr(value, field.name)
            default = field.default_factory() if callable(field.default_factory) else field.default
            found.setdefault(type(value), set()).update([field.name] * (item != default))
            changed_fields(item, found)
    return found


def test_the_sample_study_uses_every_field_of_the_model():
    for kind, names in changed_fields(version3_study(), {}).items():
        assert names == {field.name for field in dataclasses.fields(kind)}


def test_a_file_of_version_1_opens_whole_and_is_saved_as_version_3(tmp_path):
    study, saved = read(FROZEN).study, tmp_path / "a.gridreconf"
    assert study == full_study()
    assert (study.scenario.margin_pct, study.scenario.operation_cost) == (0, 0)
    save_study(study, saved)
    assert (json.loads(saved.read_bytes())["version"], read(saved).study) == (3, study)


def test_a_file_of_version_2_still_opens():
    assert read(SAMPLES / "version2.gridreconf").study == version2_study()


def test_a_file_of_version_3_still_opens():
    assert read(SAMPLES / "version3.gridreconf").study == version3_study()


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_older_file_is_taken_to_have_no_switch_at_the_end_that_stays_closed(version, tmp_path):
    line = {"id": "L", "from_bus": "A", "to_bus": "B", "r_ohm": 1, "x_ohm": 1, "opens_at": "from"}
    network = {
        "buses": [{"id": "S", "kv": 11, "source_pu": 1}, {"id": "A", "kv": 11}, {"id": "B", "kv": 11}],
        "branches": [{"id": "H", "from_bus": "S", "to_bus": "A", "r_ohm": 1, "x_ohm": 1}, line],
    }
    kept = {"name": "Its own network", "scenario": {"network": network | {"name": "other"}}}
    document = {"format": "gridreconf scenario", "version": version, "network": network, "named": [kept]}
    (tmp_path / "a.gridreconf").write_text(json.dumps(document))
    study = read(tmp_path / "a.gridreconf").study
    for scenario in (study.scenario, study.named[0].scenario):
        assert scenario.replace(faults={"L"}).isolation.buses == ({"B"} if version < 3 else set())


@pytest.mark.parametrize("name", ["study.gridreconf", "study.json"])
def test_a_study_reopens_exactly(name, tmp_path):
    other = NamedScenario("Elsewhere", Scenario(random_network(2)))
    for study in (version3_study(), Study(Scenario(random_network(1)), named=(other,))):
        save_study(study, tmp_path / name)
        assert read(tmp_path / name).study == study


def test_the_network_is_stored_once_with_one_element_a_line(tmp_path):
    save_study(full_study(), tmp_path / "a.gridreconf")
    lines = [line.strip() for line in (tmp_path / "a.gridreconf").read_text("utf-8").splitlines()]
    assert lines.count('{"id": "b", "kv": 20.0, "p_kw": 700.5, "q_kvar": 210.25},') == 1


def test_a_saved_example_holds_its_network(tmp_path):
    save_study(read("case3").study, tmp_path / "a.gridreconf")
    assert len(json.loads((tmp_path / "a.gridreconf").read_bytes())["network"]["buses"]) == 136


def test_a_file_cut_off_anywhere_is_called_incomplete(tmp_path):
    whole = FROZEN.read_bytes().rstrip()
    for size in range(1, len(whole), 23):
        (tmp_path / "cut.gridreconf").write_bytes(whole[:size])
        with pytest.raises(InputError, match=r"cut\.gridreconf is incomplete"):
            read(tmp_path / "cut.gridreconf")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 4', "newer gridreconf.*Update"),
        ('"gridreconf scenario"', '"other"', "neither a gridreconf scenario"),
        ('"kv": 110.0', '"kv" 110.0', r"damaged.* line \d+"),
        ('"kv": 110.0', '"kv": "high"', "Bus grid: the base voltage"),
        ('"kv": 110.0', '"kv": NaN', "Bus grid: the base voltage"),
        ('"kv": 110.0, ', "", "Entry 1 of 'buses' has no 'kv'"),
        ('"closed": false', '"closed": "false"', "'closed' is 'false'. Give true or false"),
        ('"load_scale"', '"load_scal"', "unknown entry, 'load_scal'"),
        ('"locked": ["1"]', '"locked": ["99"]', "no branch '99'"),
    ],
)
def test_damage_is_named(old, new, message, tmp_path):
    (tmp_path / "a.gridreconf").write_text(FROZEN.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.gridreconf")


def test_reading_options_apply_to_a_scenario_too():
    reading = read(FROZEN, ReadOptions("all", ("2",), ("3",), v_min_pu=0.8, kv=11.0))
    scenario = reading.study.scenario
    assert [branch.id for branch in scenario.network.branches if not branch.switchable] == ["T1", "2"]
    assert (scenario.open, scenario.network.normally_open, scenario.v_min_pu) == ({"3"}, {"3"}, 0.8)
    assert reading.study.named[0].scenario.network is scenario.network
    assert reading.warnings == ("--kv is for tables, and has no effect on version1.gridreconf.",)


def test_the_manuals_example_opens(tmp_path):
    manual = (SAMPLES.parents[2] / "docs" / "scenario-file.md").read_text("utf-8")
    (tmp_path / "a.gridreconf").write_text(manual.partition("```json")[2].partition("```")[0])
    assert read(tmp_path / "a.gridreconf").study.scenario.open == {"2"}
