"""What a bus, a branch, a switch and a generator are called in a sentence, and on a diagram.

`reporting/names.py` has all of these, and adds the names that depend on a state.
"""

from collections.abc import Iterable, Sequence

from gridreconf.model import naming, text
from gridreconf.model.generator import Generator
from gridreconf.model.naming import Name
from gridreconf.model.network import Branch, Network, OpensAt
from gridreconf.model.switchgear import Switch, switches_of


def listed(names: Iterable[Name], most: int = 8) -> str:
    """'bus 7', 'buses 7, 9 and 14', or 'line 7 and transformer 2'. Empty for none."""
    noun, items = naming.in_a_list(list(dict.fromkeys(names)))
    return f"{noun and text.plural(noun, len(items))} {text.listed(items, most)}".lstrip()


def bus_name(network: Network, bus_id: str) -> str:
    """'bus 38'."""
    return str(naming.of_buses(network)[bus_id])


def bus_names(network: Network, bus_ids: Iterable[str], most: int = 8) -> str:
    """'buses 7, 9 and 14', in the order given."""
    return listed(map(naming.of_buses(network).__getitem__, bus_ids), most)


def bus_label(network: Network, bus_id: str) -> str:
    """'38', for a diagram."""
    return naming.of_buses(network)[bus_id].label


def substation_name(network: Network, bus_id: str) -> str:
    """'substation 1', after its bus."""
    short = naming.of_buses(network)[bus_id].short
    return short if "substation" in short.casefold() else f"substation {short}"


def branch_name(network: Network, branch_id: str) -> str:
    """'line 99', 'transformer 2' or 'coupler 5': what fails, is overloaded or is worked on."""
    return str(naming.of_branches(network)[branch_id])


def branch_names(network: Network, branch_ids: Iterable[str], most: int = 8) -> str:
    """'lines 66 and 67', in the network's order."""
    return listed(map(naming.of_branches(network).__getitem__, network.in_order(frozenset(branch_ids))), most)


def branch_label(network: Network, branch_id: str) -> str:
    """'L99', for a diagram."""
    return naming.branch_labels(network)[branch_id]


def of_device(network: Network, switch: Switch) -> Name:
    """The name of one device, after its own kind: 'breaker CB1'. The user's words all stay."""
    names = naming.of_switches(network)
    name = names.get((switch.branch, switch.name)) or names[switch.branch, ""]
    if switch.device == "switch":
        return name
    first, _, rest = name.own.partition(" ")
    if rest and first.casefold() == switch.device:
        return name._replace(noun=switch.device, own=rest)
    if switch.device in name.own.casefold().partition(" on ")[0]:
        return name._replace(noun="")
    dropped = name.noun and switch.name.casefold().startswith("switch ") and first.casefold() != "switch"
    return name._replace(noun=switch.device, own=f"Switch {name.own}" if dropped else name.own)


def of_gear(network: Network, branch: Branch, ends: OpensAt = "both") -> list[Name]:
    """The names of a branch's switches at those ends. An unnamed one goes with a named one."""
    switches = [each for each in switches_of(branch) if each.bus in branch.buses_at(ends)]
    chosen = [each for each in switches if each.name] or switches[:1]
    return list(dict.fromkeys(of_device(network, each) for each in chosen))


def gear_name(network: Network, branch_id: str) -> str:
    """'switch 106', 'breaker CB1' or 'switches T7A and T7B'. A branch with no switch has its own name."""
    return listed(of_gear(network, network.branch(branch_id))) or branch_name(network, branch_id)


def generator_names(network: Network, generators: Sequence[Generator]) -> list[str]:
    """Of each in turn: 'generator PV 3', or with no name of its own 'the generator at bus 110'."""
    names = []
    for unit in generators:
        given = naming.cleaned(unit.name)
        names.append(str(naming.named("generator", given, "generator")) if given else "the generator")
    for alike in _alike(names):
        if len(alike) > 1 or names[alike[0]] == "the generator":
            for at in alike:
                names[at] += f" at {bus_name(network, generators[at].bus)}"
    for alike in _alike(names):
        for number, at in enumerate(alike if len(alike) > 1 else (), 1):
            names[at] += f" (no. {number})"
    return names


def _alike(names: Sequence[str]) -> list[list[int]]:
    groups: dict[str, list[int]] = {}
    for at, name in enumerate(names):
        groups.setdefault(name.casefold(), []).append(at)
    return list(groups.values())
