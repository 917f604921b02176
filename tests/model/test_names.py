"""Each element has one name, and no two can be taken for each other."""

import random
from itertools import pairwise

import pytest

from gridreconf.model import Branch, Bus, Generator, Network, names, naming
from gridreconf.model.switchgear import switches_of


def chain(buses, branches=()):
    """`buses` are ids and names. `branches` give the fields of each line in turn."""
    nodes = [Bus(key, 11, name=name, source_pu=None if at else 1.0) for at, (key, name) in enumerate(buses)]
    fields = [*branches, *[{}] * len(nodes)]
    lines = [
        Branch(
            **{"id": str(at), "from_bus": one.id, "to_bus": other.id, "r_ohm": 1, "x_ohm": 1} | fields[at - 1]
        )
        for at, (one, other) in enumerate(pairwise(nodes), 1)
    ]
    return Network(nodes, lines)


def numbered(*branches):
    return chain([(str(at), "") for at in range(len(branches) + 1)], branches)


@pytest.mark.parametrize(
    ("buses", "said", "labels"),
    [
        ([("58", "Bus 38"), ("38", "Bus 18")], ["bus 38", "bus 18"], ["38", "18"]),
        ([("7", ""), ("8", " \n"), ("9", "9")], ["bus 7", "bus 8", "bus 9"], ["7", "8", "9"]),
        ([("1", "Mill"), ("2", "mill ")], ["bus Mill (id 1)", "bus mill (id 2)"], ["Mill #1", "mill #2"]),
        ([("58", "Bus 38"), ("38", "")], ["bus 38 (id 58)", "bus 38 (id 38)"], ["38 #58", "38 #38"]),
        (
            [("0", "HV1 Bus 17"), ("1", "MV1.101 Bus 17"), ("2", "MV1.101 Bus 4")],
            ["HV1 Bus 17", "MV1.101 Bus 17", "MV1.101 Bus 4"],
            ["HV1 17", "17", "4"],
        ),
        (
            [("m1026724", ""), ("x", "Old Mill Lane North")],
            ["bus m1026724", "bus Old Mill Lane North"],
            ["m1026724", "Old Mi…e North"],
        ),
        (
            [("1", "Station 1 of the north"), ("2", "Station 2 of the north"), ("3", "a"), ("4", "b")],
            ["bus Station 1 of the north", "bus Station 2 of the north", "bus a", "bus b"],
            ["Station 1 of the north", "Station 2 of the north", "a", "b"],
        ),
    ],
)
def test_a_bus_goes_by_its_own_name_and_has_its_id_only_where_that_is_shared(buses, said, labels):
    network = chain(buses)
    assert [names.bus_name(network, key) for key, _ in buses] == said
    assert [names.bus_label(network, key) for key, _ in buses] == labels


@pytest.mark.parametrize(
    ("branches", "lines", "switches", "labels"),
    [
        ([{}], ["line 1"], ["switch 1"], ["S1"]),
        ([{"id": "line:ln0141147_sw"}], ["line ln0141147_sw"], ["switch ln0141147_sw"], ["ln0141147_sw"]),
        (
            [{"id": "line:9", "name": "Line 52", "to_switch": "Switch 83"}],
            ["line 52"],
            ["switch 83"],
            ["S83"],
        ),
        ([{"name": "Line 52"}], ["line 52"], ["switch on line 52"], ["L52"]),
        ([{"from_switch": "CB1", "device": "breaker"}], ["line 1"], ["breaker CB1"], ["CB1"]),
        ([{"from_switch": "Switch 9", "device": "fuse"}], ["line 1"], ["fuse Switch 9"], ["S9"]),
        ([{"from_switch": "2"}, {}], ["line 1", "line 2"], ["switch 2", "switch on line 2"], ["S2", "L2"]),
        (
            [{"from_switch": "Q1"}, {"to_switch": "Q1"}],
            ["line 1", "line 2"],
            ["switch Q1 on line 1", "switch Q1 on line 2"],
            ["Q1 L1", "Q1 L2"],
        ),
        (
            [{"id": "line:4"}, {"id": "trafo:4", "kind": "transformer"}],
            ["line 4", "transformer 4"],
            ["switch 4", "switch on transformer 4"],
            ["S4", "Tr4"],
        ),
    ],
)
def test_a_line_and_its_switch_each_have_a_name(branches, lines, switches, labels):
    network = numbered(*branches)
    assert [names.branch_name(network, each.id) for each in network.branches] == lines
    assert [names.gear_name(network, each.id) for each in network.branches] == switches
    assert [names.of_gear(network, each)[0].label for each in network.branches] == labels


def test_a_list_says_the_kind_once_where_it_can():
    network = numbered({}, {}, {"kind": "transformer"})
    assert names.bus_names(network, ["0", "1", "2"], 2) == "buses 0, 1 and 1 more"
    assert names.branch_names(network, ["2", "1"]) == "lines 1 and 2"
    assert names.branch_names(network, ["1", "3"]) == "line 1 and transformer 3"
    assert names.bus_names(network, []) == ""


def test_generators_at_one_bus_or_of_one_name_are_told_apart():
    given = [("1", ""), ("1", ""), ("2", ""), ("1", "PV"), ("2", "PV"), ("2", "Static Generator 4")]
    assert names.generator_names(numbered({}, {}), [Generator(bus, 1, name=name) for bus, name in given]) == [
        "the generator at bus 1 (no. 1)",
        "the generator at bus 1 (no. 2)",
        "the generator at bus 2",
        "generator PV at bus 1",
        "generator PV at bus 2",
        "Static Generator 4",
    ]


def awkward_network(seed):
    """Names that repeat, that differ in case or only in the middle, and that are others' ids."""
    chance = random.Random(seed)
    starts = [
        "",
        "",
        "",
        "S",
        "L",
        "Bus ",
        "Line ",
        "Switch ",
        "Breaker ",
        "MV1 Bus ",
        "MV1 Switch ",
        "s",
        "Sw S",
    ]

    def name():
        number = chance.randint(1, 4)
        return chance.choice(
            ["", "", f"{chance.choice(starts)}{number}", f"{'Long ' * 9}{number}{' name' * 9}"]
        )

    def ids(*prefixes):
        return chance.sample([f"{prefix}{number}" for prefix in prefixes for number in range(1, 6)], 9)

    lines = [
        {
            "id": key,
            "name": name(),
            "from_switch": name(),
            "to_switch": name(),
            "kind": chance.choice(["line", "line", "transformer", "coupler"]),
            "device": chance.choice(["switch", "switch", "breaker"]),
        }
        for key in ids("", "S", "line:", "trafo:")
    ]
    return chain([(key, name()) for key in ids("", "S", "L")], lines)


def test_no_two_elements_are_called_alike_and_no_switch_is_labelled_as_a_bus():
    for network in map(awkward_network, range(1000)):
        buses, branches = naming.of_buses(network).values(), naming.of_branches(network).values()
        gear = [[names.of_device(network, each) for each in switches_of(line)] for line in network.branches]
        labels = [label for ends in gear for label in {each.label.casefold() for each in ends}]
        for words in (
            list(map(str, buses)),
            [each.short for each in buses],
            list(map(str, branches)),
            [words for ends in gear for words in {str(each).casefold() for each in ends}],
            [names.branch_label(network, key) for key in network.branch_index],
            [each.label for each in buses] + labels,
        ):
            assert len({each.casefold() for each in words}) == len(words), sorted(words)
        assert not any(label[0].isdigit() for label in labels)
