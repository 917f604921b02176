import json

from gridreconf.cli.as_json import of_geometry
from gridreconf.formats import read
from gridreconf.layout import one_line
from tests.layout.checker import around, holds


def test_every_branch_runs_from_port_to_port_by_the_plain_keys_alone():
    network = read("sweden533").study.scenario.network
    answer = json.loads(json.dumps(of_geometry(one_line(network))))
    assert answer["bar_runs"]
    assert set() < set(answer["connectors"]) < network.normally_open
    assert all(len(answer["stubs"][name]) == 2 for name in answer["connectors"])
    for branch in network.branches:
        line = answer["branches"][branch.id]
        for bus, port in ((branch.from_bus, line[0]), (branch.to_bus, line[-1])):
            assert holds(around(*answer["busbars"].get(bus, [answer["buses"][bus]] * 2)), port)
