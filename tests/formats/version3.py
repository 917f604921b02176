"""The study of version 2, with a value for every field that version 3 added. Its sample is frozen."""

from dataclasses import replace

from gridreconf.model import NamedScenario, OpenEnd, OpenSwitches, Proposal, SearchOptions, Work
from gridreconf.model.measured import Measurement
from tests.formats.version2 import version2_study


def version3_study():
    return with_a_shift(with_switchgear(version2_study()))


def with_switchgear(study):
    network = study.scenario.network
    devices = {
        "1": {"device": "breaker", "to_device": "disconnector", "from_switch": "CB 1", "to_switch": "D 1"},
        "3": {"remote": False, "breaks_a": 630.0, "synchronises": False},
    }
    network = replace(
        network,
        buses=tuple(
            replace(bus, customers=40, critical=True) if bus.id == "b" else bus for bus in network.buses
        ),
        branches=tuple(replace(each, **devices.get(each.id, {})) for each in network.branches),
    )
    struck = study.scenario.replace(network=network, faults={"6"}, units_off={"e"}, remote_only=True)
    isolated = struck.replace(open=struck.open | {"6"}, open_ends=(OpenEnd("6", "from", by_breaker=True),))
    return replace(study, named=(*study.named, NamedScenario("With switchgear", isolated)))


def with_a_shift(study):
    measured = study.scenario.replace(measurements=(Measurement("1", 12.5, 0.8, frozenset({"b", "e"})),))
    options = SearchOptions(feeders=frozenset({"b"}))
    proposal = Proposal(
        measured, measured.open, options, work=frozenset({"3"}), returns=True, released=frozenset({"6"})
    )
    kept = NamedScenario("Planned", measured, proposal), NamedScenario("Under way", proposal.scenario)
    work = Work(frozenset({"3"}), "08:00", 6.0)
    began = OpenSwitches(frozenset({"1"}), (OpenEnd("1", "to"),))
    return replace(study, named=(*study.named, *kept), work=work, switched_from=began)
