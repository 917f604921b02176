"""The rules by which each bus, branch and switch gets its one name. `names.py` has the functions to call.

An element goes by the user's own name, and failing that by its id. No two of a kind are ever called alike,
in a sentence or on a diagram, and no switch has the label of a bus.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple, TypeVar

from gridreconf.model.network import Branch, Network, once_per_network
from gridreconf.model.text import one_line

# In characters. A label of 14 holds ids such as ln0141147_sw whole.
LONGEST_LABEL, _LONGEST_NAME = 14, 80
# The words by which a name says its own kind.
_KIND_WORDS = {
    "bus": "bus|busbar",
    "line": "line|branch|cable",
    "transformer": "transformer|trafo",
    "coupler": "coupler",
    "switch": "switch|breaker|recloser|disconnector|fuse",
    "generator": "generator",
    "feeder": "feeder",
}
# Where a format numbers each kind apart, an id begins with the kind.
_KIND_IN_AN_ID = re.compile(r"(?:line|trafo|transformer|switch):(?=\S)")
# A label that is changed may meet another, but hardly twice.
_MOST_ROUNDS = 4
# A label that is changed may meet another, but hardly twice.
_MOST_ROUNDS = 4
_LETTERS = {"line": "L", "transformer": "Tr", "coupler": "C"}

Key = TypeVar("Key")


class Name(NamedTuple):
    """In 'bus 38', the `noun` and what is the element's `own`. A name that says its kind has no noun.

    `short` leaves out the kind and what most names of the network begin with. The `label` fits a diagram.
    """

    noun: str
    own: str
    short: str
    label: str

    def __str__(self) -> str:
        return f"{self.noun} {self.own}" if self.noun else self.own


@cache
def _kind_word(kind: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{_KIND_WORDS[kind]})(?![a-z])", re.IGNORECASE)


@cache
def _before_a_number(kind: str) -> re.Pattern[str]:
    return re.compile(rf"(?<!\S)(?:{_KIND_WORDS[kind]}) (?=\d)", re.IGNORECASE)


def cleaned(name: str) -> str:
    """On one line, with single spaces."""
    return " ".join(one_line(name).split())


def named(noun: str, given: str, kind: str, common: str = "") -> Name:
    """'Bus 38' and '38' are both 'bus 38'. `common` is what the short form need not begin with."""
    if given.isdigit() and len(given) <= LONGEST_LABEL:
        return Name(noun, given, given, given)
    first, _, rest = given.partition(" ")
    if rest and first.casefold() == noun:
        own = rest
    else:
        noun, own = "" if _kind_word(kind).search(given) else noun, given
    short = _before_a_number(kind).sub("", own.removeprefix(common))
    return Name(noun, _cut(own, _LONGEST_NAME), _cut(short, _LONGEST_NAME), _cut(short, LONGEST_LABEL))


def _cut(words: str, longest: int) -> str:
    """The middle goes, since names tend to differ at their ends."""
    head = (longest - 1) // 2
    return words if len(words) <= longest else f"{words[:head]}…{words[head + 1 - longest :]}"


def _common_start(names: Iterable[str]) -> str:
    """A first word, such as a substation's code, that most names have before two more."""
    words = [name.split(" ") for name in names if name]
    starts = Counter(each[0] for each in words if len(each) > 2)
    return next((f"{word} " for word, count in starts.most_common(1) if count > max(len(words) / 2, 1)), "")


def _shared(names: Mapping[Key, Name], part: Callable[[Name], str]) -> list[Key]:
    """The elements that have that part of their name in common with another."""
    parts = [part(name).casefold() for name in names.values()]
    if len(set(parts)) == len(parts):
        return []
    counts = Counter(parts)
    return [key for key, each in zip(names, parts, strict=True) if counts[each] > 1]


def _told_apart(names: dict[str, Name], among: Callable[[Name], str]) -> dict[str, Name]:
    """Where names are alike the id is added. Labels that are alike are first tried in a longer form."""
    for key in _shared(names, lambda name: among(name) + name.short):
        names[key] = names[key]._replace(short=names[key].own, label=_cut(names[key].own, LONGEST_LABEL))
    alike = {*_shared(names, str), *_shared(names, lambda name: among(name) + name.short)}
    for key in alike:
        noun, own, short, label = names[key]
        names[key] = Name(noun, f"{own} (id {one_line(key)})", f"{short} (id {one_line(key)})", label)
    for key in _shared(names, lambda name: among(name) + name.label):
        label = f"{names[key].label} #{one_line(key)}" if key in alike else names[key].short
        names[key] = names[key]._replace(label=label)
    return names


@once_per_network
def of_buses(network: Network) -> Mapping[str, Name]:
    """By id, in the network's order."""
    given = {bus.id: bus.name and cleaned(bus.name) for bus in network.buses}
    common = _common_start(given.values())
    names = {key: named("bus", name or one_line(key), "bus", common) for key, name in given.items()}
    return _told_apart(names, lambda _: "")


@once_per_network
def of_branches(network: Network) -> Mapping[str, Name]:
    """By id, in the network's order. A line, a transformer and a coupler may have the same number."""
    given = [branch.name and cleaned(branch.name) for branch in network.branches]
    common, names = _common_start(given), {}
    for branch, name in zip(network.branches, given, strict=True):
        kind_in_id = _KIND_IN_AN_ID.match(branch.id)
        plain_id = one_line(branch.id[kind_in_id.end() :] if kind_in_id else branch.id)
        names[branch.id] = named(branch.kind, name or plain_id, branch.kind, common)
    return _told_apart(names, lambda name: "" if name.noun in ("line", "") else f"{name.noun} ")


@once_per_network
def branch_labels(network: Network) -> Mapping[str, str]:
    """By id. A number gets the letter of its kind, lest it be read as a bus's."""
    names = dict(of_branches(network))
    for branch in network.branches:
        if (name := names[branch.id]).label[:1].isdigit():
            names[branch.id] = Name(name.noun, name.own, name.short, _LETTERS[branch.kind] + name.label)
    for key in _shared(names, lambda name: name.label):
        names[key] = names[key]._replace(label=f"{names[key].label} #{one_line(key)}")
    return {key: name.label for key, name in names.items()}


def _switch_label(label: str) -> str:
    return f"S{label}" if label[:1].isdigit() else label


@once_per_network
@once_per_network
def of_switches(network: Network) -> Mapping[tuple[str, str], Name]:
    """By the branch's id and the name that the data give the switch, which may be empty.

    The noun is 'switch', whatever the device. One whose name is not its own alone says what it is on.
    """
    branches, labels, names = of_branches(network), branch_labels(network), _of_named_switches(network)
    taken = {part.casefold() for name in names.values() for part in (_number(name), name.label)}
    for branch in network.branches:
        names[branch.id, ""] = _of_unnamed_switch(branch, branches[branch.id], labels[branch.id], taken)
    for key in _on_several_branches(names, _number):
        name, on = names[key], branches[key[0]]
        label = f"{_cut(name.label, LONGEST_LABEL)} {labels[key[0]]}"
        names[key] = name._replace(own=f"{name.own} on {on}", label=label)
    of_a_bus = {name.label.casefold() for name in of_buses(network).values()}
    for _ in range(_MOST_ROUNDS):
        like_a_bus = [key for key, name in names.items() if name.label.casefold() in of_a_bus]
        for key in like_a_bus:
            names[key] = names[key]._replace(label=f"Sw {names[key].label}")
        alike = _on_several_branches(names, lambda name: name.label)
        for key in alike:
            names[key] = names[key]._replace(label=f"{names[key].label} #{one_line(key[0])}")
        if not (like_a_bus or alike):
            break
    return names


def _number(name: Name) -> str:
    """What is left to tell a device by, since its kind may be said before it or not."""
    first, _, rest = name.own.partition(" ")
    return rest if rest and _kind_word("switch").fullmatch(first) else name.own


def _on_several_branches(
    names: Mapping[tuple[str, str], Name], part: Callable[[Name], str]
) -> list[tuple[str, str]]:
    """The two ends of one branch may be alike, since an order gives the bus of each."""
    shared = {key: part(names[key]).casefold() for key in _shared(names, part)}
    counts = Counter(words for _, words in {(key[0], words) for key, words in shared.items()})
    return [key for key, words in shared.items() if counts[words] > 1]


def _of_named_switches(network: Network) -> dict[tuple[str, str], Name]:
    given = {
        (branch.id, name): cleaned(name)
        for branch in network.branches
        for name in (branch.from_switch, branch.to_switch)
        if name and cleaned(name)
    }
    common = _common_start(given.values())
    names = {key: named("switch", name, "switch", common) for key, name in given.items()}
    for key in _shared(names, lambda name: name.label):
        names[key] = names[key]._replace(label=names[key].own)
    return {key: name._replace(label=_switch_label(name.label)) for key, name in names.items()}


def _of_unnamed_switch(branch: Branch, on: Name, line_label: str, taken: set[str]) -> Name:
    """It has its line's name, as in 'switch 106', unless that could be taken for another switch's."""
    name = Name("switch", on.own, on.short, _switch_label(on.label))
    if branch.name and _kind_word("switch").search(on.own):
        name = named("switch", on.own, "switch")
        name = name._replace(label=_switch_label(name.label))
    of_a_line = (
        branch.kind != "line" or not on.noun or (branch.name and _kind_word("line").search(branch.name))
    )
    in_use = taken and not taken.isdisjoint((_number(name).casefold(), name.label.casefold()))
    if of_a_line or in_use or branch.from_switch or branch.to_switch:
        return Name("switch", f"on {on}", on.short, line_label)
    return name


def in_a_list(names: Sequence[Name]) -> tuple[str, list[str]]:
    """A noun that they all share, if any, and what is then left of each."""
    nouns = {name.noun for name in names}
    if len(nouns) == 1 and not any(name.own.startswith("on ") for name in names):
        return nouns.pop(), [name.own for name in names]
    return "", list(map(str, names))
