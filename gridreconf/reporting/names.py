"""The one name of each bus, branch, switch, generator, feeder and island, for every front end.

A `_name` is for a sentence and says the kind: 'bus 38', 'switch 106'. `text.title` makes a heading of it.
`_names` lists several: 'switches 7, 9 and 14'. A `_label` is for a diagram: '38', 'S106', 'F40'.
The rules are in `model/naming.py`, since errors and violations need names too.
"""

from collections.abc import Collection, Iterable, Sequence

from gridreconf.model import Network, Scenario, naming, text
from gridreconf.model.names import (
    branch_label,
    branch_name,
    branch_names,
    bus_label,
    bus_name,
    bus_names,
    gear_name,
    generator_names,
    listed,
    of_device,
    of_gear,
    substation_name,
)
from gridreconf.model.naming import Name
from gridreconf.model.switchgear import Switch, ends_to_open
from gridreconf.powerflow import FlowResult

__all__ = [
    "branch_label",
    "branch_name",
    "branch_names",
    "bus_label",
    "bus_name",
    "bus_names",
    "device_labels",
    "device_name",
    "device_names",
    "feeder_label",
    "feeder_name",
    "feeder_names",
    "gear_name",
    "gear_names",
    "generator_name",
    "generator_names",
    "generators_at",
    "job_noun",
    "job_title",
    "load_words",
    "substation_name",
    "supply_name",
    "switch_label",
    "switch_name",
    "switch_names",
]

_MOST_FEEDERS_NAMED = 4


def _operated(start: Scenario, branch_id: str) -> list[Name]:
    """Those that isolate a fault, or else that stand open in that state, or else that an order opens."""
    network, branch = start.network, start.network.branch(branch_id)
    if points := start.isolation.points_on(branch_id):
        return [of_device(network, each) for each in points]
    ends = start.positions.ends_open(branch_id) if branch_id in start.all_open else ends_to_open(branch)
    return of_gear(network, branch, ends) or [naming.of_branches(network)[branch_id]]


def switch_name(start: Scenario, branch_id: str) -> str:
    """'switch 106' or 'breaker CB1': what is operated on that branch, from the state `start`."""
    return listed(_operated(start, branch_id))


def switch_names(start: Scenario, branch_ids: Iterable[str], most: int = 8) -> str:
    """'switches 7, 9 and 14', in the network's order: what is operated from the state `start`."""
    keys = start.network.in_order(frozenset(branch_ids))
    return listed((name for key in keys for name in _operated(start, key)), most)


def gear_names(network: Network, branch_ids: Iterable[str], most: int = 8) -> str:
    """As `switch_names`, but with the switches at both ends: for what concerns both, such as a lock."""
    branches, named = (
        map(network.branch, network.in_order(frozenset(branch_ids))),
        naming.of_branches(network),
    )
    return listed((name for each in branches for name in of_gear(network, each) or [named[each.id]]), most)


def switch_label(shown: Scenario, branch_id: str) -> str:
    """'S106', on a diagram of that state. A closed line with two named switches has both: 'S155/S156'."""
    network, branch = shown.network, shown.network.branch(branch_id)
    is_open = branch_id in shown.open or branch_id in shown.isolation.switches
    names = of_gear(network, branch, shown.positions.ends_open(branch_id) if is_open else "both")
    return "/".join(dict.fromkeys(name.label for name in names)) or branch_label(network, branch_id)


def device_labels(network: Network, switches: Iterable[Switch]) -> str:
    """'S155/S156': those very devices, for a diagram."""
    return "/".join(dict.fromkeys(of_device(network, each).label for each in switches))


def device_names(network: Network, switches: Iterable[Switch], most: int = 8) -> str:
    """'switches 98 and 99': those very devices, without their places."""
    return listed((of_device(network, each) for each in switches), most)


def device_name(network: Network, *switches: Switch) -> str:
    """The devices of one branch in turn, with their places: 'switch 106 at bus 105'."""
    first, last = switches[0], switches[-1]
    remarks = [] if first.remote and last.remote else ["by crew"]
    if first != last and not first.name and first == last._replace(bus=first.bus):
        remarks.insert(0, bus_names(network, (first.bus, last.bus)))
        words = f"{of_device(network, first)} at both ends"
    else:
        words = " and then ".join(
            f"{of_device(network, each)} at {bus_name(network, each.bus)}" for each in switches
        )
    return f"{words} ({', '.join(remarks)})" if remarks else words


def generator_name(scenario: Scenario, position: int) -> str:
    """'the generator at bus 110', or 'generator PV 3'. `generator_names` is quicker for many."""
    return generator_names(scenario.network, scenario.generators)[position]


def generators_at(scenario: Scenario, bus_ids: Collection[str], most: int = 8) -> str:
    """The island generators at those buses, which the engine starts and holds off by their buses."""
    pairs = zip(scenario.generators, generator_names(scenario.network, scenario.generators), strict=True)
    return text.listed([name for unit, name in pairs if unit.mode == "island" and unit.bus in bus_ids], most)


def _is_island(result: FlowResult, head: int) -> bool:
    return bool(result.topology.in_island[head] and result.topology.feeder[head] == head)


def _of_head(result: FlowResult, head: int) -> Name:
    network = result.scenario.network
    return naming.of_buses(network)[network.buses[head].id]


def _of_feeder(result: FlowResult, head: int) -> Name:
    bus = _of_head(result, head)
    if _is_island(result, head):
        return bus._replace(noun="", own=f"the island at {bus}")
    return naming.named("feeder", bus.short, "feeder")


def feeder_name(result: FlowResult, head: int) -> str:
    """'feeder 40' or 'the island at bus 51', for a value of `result.topology.feeder`."""
    return str(_of_feeder(result, head))


def feeder_names(result: FlowResult, heads: Sequence[int], most: int = _MOST_FEEDERS_NAMED) -> str:
    """'feeders 40 and 64', or of more than `most`, '12 feeders'."""
    if len(heads) > most:
        return text.counted(len(heads), "feeder")
    return listed((_of_feeder(result, head) for head in heads), most) or "buses on no feeder"


def feeder_label(result: FlowResult, head: int) -> str:
    """'F40' or 'Isl 51', for a diagram."""
    label = _of_head(result, head).label
    if _is_island(result, head):
        return f"Isl {label}"
    if label[:1].isdigit():
        return f"F{label}"
    return label if label[:1] == "F" and label[1:2].isdigit() else f"F {label}"


def supply_name(result: FlowResult, bus: int) -> str:
    """What supplies the bus at that index: a feeder, an island, 'substation 1' or 'no supply'."""
    topology, network = result.topology, result.scenario.network
    if topology.feeder[bus] >= 0:
        return feeder_name(result, topology.feeder[bus])
    if topology.energised[bus]:
        return substation_name(network, network.buses[topology.source[bus]].id)
    return "no supply"


def job_title(scenario: Scenario) -> str:
    """'Fault on line 99', or 'Work on lines 66 and 67'."""
    noun = "Work" if scenario.plans_work else "Fault" if len(scenario.job) == 1 else "Faults"
    return f"{noun} on {branch_names(scenario.network, scenario.job, 4)}"


def job_noun(scenario: Scenario) -> str:
    """What the section is isolated for, as in 'before the fault'."""
    return "work" if scenario.plans_work else "fault"


def load_words(load_kw: float, customers: int | None) -> str:
    """'950.0 kW', or '310 customers (950.0 kW)'."""
    return f"{text.counted(customers, 'customer')} ({text.kw(load_kw)})" if customers else text.kw(load_kw)
