"""From what someone types to the element that is meant: by its name, or by its id."""

import heapq
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from gridreconf.model import Branch, InputError, Network, naming, text
from gridreconf.model.names import branch_label, branch_name, bus_name, of_device
from gridreconf.model.network import once_per_network
from gridreconf.model.switchgear import switches_of

Kind = Literal["bus", "branch"]
_KINDS: dict[str, Kind] = {"bus": "bus", "switch": "branch", "branch": "branch", "line": "branch"}


class Entry(NamedTuple):
    """What an element answers to, in small letters: its `names` in full, and `short` ones such as '38'."""

    kind: Kind
    id: str
    names: tuple[str, ...]
    short: tuple[str, ...]


def _plain(words: str) -> str:
    return " ".join(words.casefold().split())


def _entry(kind: Kind, key: str, names: Sequence[naming.Name], given: Sequence[str], label: str) -> Entry:
    whole = (*map(str, names), *filter(None, given))
    short = (label, *(part for name in names for part in (name.own, name.short, name.label)))
    return Entry(kind, key, *(tuple(dict.fromkeys(map(_plain, each))) for each in (whole, short)))


def _of_branch(network: Network, branch: Branch) -> Entry:
    names = [
        naming.of_branches(network)[branch.id],
        *(of_device(network, each) for each in switches_of(branch)),
    ]
    names += [name._replace(noun="switch") for name in names[1:] if name.noun]
    given = branch.name, branch.from_switch, branch.to_switch
    return _entry("branch", branch.id, names, given, branch_label(network, branch.id))


@once_per_network
def _entries(network: Network) -> list[Entry]:
    of_buses = naming.of_buses(network)
    buses = [
        _entry("bus", bus.id, [of_buses[bus.id]], [bus.name], of_buses[bus.id].label) for bus in network.buses
    ]
    return buses + [_of_branch(network, branch) for branch in network.branches]


def matches(network: Network, typed: str, most: int = 50) -> list[Entry]:
    """A name that is typed whole comes first, then an id, then what only holds it. 'bus 12' finds buses."""
    wanted = _plain(typed)
    first, _, rest = wanted.partition(" ")
    only = _KINDS.get(first) if rest else None

    def ranked() -> Iterator[tuple[tuple[int, ...], Entry]]:
        for at, entry in enumerate(_entries(network) if wanted else ()):
            part, key = rest if entry.kind == only else wanted, entry.id.casefold()
            holding = [each for each in (*entry.short, key) if part in each]
            if wanted in entry.names:
                yield (0, at), entry
            elif part in holding:
                yield (1 if part in entry.short else 2, at), entry
            elif holding := holding or [each for each in entry.names if wanted in each]:
                yield (3, *min((not each.startswith(part), len(each)) for each in holding), at), entry

    return [entry for _, entry in heapq.nsmallest(most, ranked())]


def count_exact(network: Network, typed: str) -> int:
    """How many of the first `matches` are called just that, or have it for their id."""
    wanted = _plain(typed)
    return sum(wanted in (each.id.casefold(), *each.names, *each.short) for each in _entries(network))


def name_of(network: Network, kind: Kind, key: str) -> str:
    return bus_name(network, key) if kind == "bus" else branch_name(network, key)


def identified(network: Network, kind: Kind, typed: str) -> str:
    """The id for what was typed: an id as it is, or else a whole name that only one element has."""
    index = network.bus_index if kind == "bus" else network.branch_index
    if typed in index:
        return typed
    found = [each.id for each in _entries(network) if each.kind == kind and _plain(typed) in each.names]
    if len(found) > 1:
        raise InputError(f"{typed!r} is the name of several. Give one of their ids: {text.listed(found)}.")
    if found:
        return found[0]
    near = [each.id for each in _entries(network) if each.kind == kind and _plain(typed) in each.short]
    if len(near) == 1:
        remedy = f"Give the whole name, or the id: {name_of(network, kind, near[0])} has the id {near[0]!r}."
        raise InputError(f"There is no {kind} with the id {typed!r} in this network. {remedy}")
    return (network.bus(typed) if kind == "bus" else network.branch(typed)).id


def names_the_line(network: Network, key: str, typed: str) -> bool:
    """Whether that is the id or the name of the branch itself, and not the name of a switch on it."""
    return _plain(typed) in map(_plain, (key, branch_name(network, key), network.branch(key).name))


def namesakes(network: Network, kind: Kind, key: str) -> list[str]:
    """The ids of the other elements of that kind that are called what this one has for its id."""
    if not has_own_names(network):
        return []
    called = _plain(key)
    alike = (each for each in _entries(network) if each.kind == kind and each.id != key)
    return [each.id for each in alike if called in each.short or called in each.names]


@once_per_network
def has_own_names(network: Network) -> bool:
    """Whether anything is called otherwise than by its id."""
    tables = naming.of_buses(network), naming.of_branches(network)
    switches = any(each.from_switch or each.to_switch for each in network.branches)
    return switches or any(name.own != key for table in tables for key, name in table.items())
