"""The scenario file: a whole study as versioned, readable JSON.

Entries follow the fields of the model's values, so a new field or a new kind of value needs nothing here.
"""

import dataclasses
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, get_args, get_origin

from gridreconf.formats.atomic import write_atomically
from gridreconf.formats.bundled import bundled_networks, bundled_path
from gridreconf.formats.files import parse_json, read_text, require_size
from gridreconf.formats.records import Record, as_json, as_list, as_point, as_record, from_record, to_record
from gridreconf.model import Branch, Bus, Generator, InputError, LoadEdit, Network, Scenario, Schedule, Study
from gridreconf.model.text import listed

FORMAT = "gridreconf scenario"
# A version adds entries, whose defaults mean what older files meant. `_migrated` has the one exception.
VERSION = 3
SUFFIX = ".gridreconf"

# There are many of these, so each is one short line, without the fields that are at their default.
_BRIEF = (Bus, Branch, Generator, LoadEdit)

_HOLDING_BRANCHES = ("network", "branches", "scenario", "proposal", "schedule", "named", "basis")

_Value = TypeVar("_Value")


def save_study(study: Study, path: str | Path) -> None:
    """Write the study, or raise InputError and leave the old file as it was."""
    write_atomically(path, (as_json(study_record(study)) + "\n").encode("utf-8", "replace"))


def load_study(path: Path) -> Study:
    return study_from(parse_json(read_text(path), path.name), path.name)


def study_record(study: Study) -> Record:
    network = study.scenario.network
    return {
        "format": FORMAT,
        "version": VERSION,
        **_written(study, network),
        "network": _written(network, network),
    }


def _written(value: Any, shared: Network) -> Any:
    """The value as JSON. A scenario holds its network only if that is not the `shared` one."""
    if isinstance(value, _BRIEF):
        return to_record(value)
    if isinstance(value, frozenset):
        return sorted(value, key=lambda key: (shared.branch_index.get(key, -1), key))
    if isinstance(value, tuple):
        return [_written(item, shared) for item in value]
    if not dataclasses.is_dataclass(value):
        return dict(value) if isinstance(value, Mapping) else value
    fields = to_record(value, complete=True)
    if isinstance(value, Scenario) and (value.network is shared or value.network == shared):
        del fields["network"]
    record = {key: _written(item, shared) for key, item in fields.items()}
    if isinstance(value, Schedule):  # Only the periods in which it changes.
        states = record["open"]
        record["open"] = {str(at): ids for at, ids in enumerate(states) if not at or ids != states[at - 1]}
    return record


def study_from(document: Any, name: str) -> Study:
    """The study in a parsed scenario file called `name`."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            f"{name} is neither a gridreconf scenario nor a pandapower network. "
            "Choose a file written by Save, or by pandapower's to_json."
        )
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"{name} is damaged: its version is {repr(version)[:40]}. Open an earlier copy.")
    if version > VERSION:
        raise InputError(
            f"{name} was saved by a newer gridreconf (file version {version}; this one reads up to "
            f"{VERSION}). Update gridreconf to open it."
        )
    if version < 3:
        document = _migrated(document)
    try:
        return _study({key: item for key, item in document.items() if key not in ("format", "version")})
    except InputError as error:
        raise InputError([f"{name}: {problem}" for problem in error.problems]) from None


def _migrated(item: Any) -> Any:
    """Part of a file from before version 3, which does not say which ends of a line have a switch.

    A line that opens at one end is taken to have none at the other, so that no section is too small.
    """
    if isinstance(item, list):
        return [_migrated(each) if isinstance(each, dict) else each for each in item]
    if not isinstance(item, dict):
        return item
    if item.get("opens_at") in ("from", "to"):
        return {"switch_at": item["opens_at"]} | item
    return {key: _migrated(each) if key in _HOLDING_BRANCHES else each for key, each in item.items()}


def migration_notes(document: Any, study: Study) -> tuple[str, ...]:
    """What was assumed in reading the study from that file."""
    lines = [each.id for each in study.scenario.network.branches if each.switch_at != "both"]
    if document["version"] >= 3 or not lines:
        return ()
    return (
        "This older file does not say which ends have a switch. A line that opens at one end is taken to "
        f"have none at the other: {listed(lines)}.",
    )


def _study(record: Record) -> Study:
    network = _network(record.pop("network", None))
    try:
        moved = as_record(record.get("moved_buses", {}), "'moved_buses'")
        moved = {key: as_point(point) for key, point in moved.items()}
    except TypeError as wanted:
        raise InputError(f"Each entry of 'moved_buses' needs {wanted}.") from None
    return _read(Study, {"scenario": {}} | record, "The file", network, moved_buses=moved)


def _network(item: Any) -> Network:
    if isinstance(item, str) and item in bundled_networks():
        return load_study(bundled_path(item)).scenario.network
    record = as_record(item, "'network'")
    require_size(*(len(as_list(record.get(key, []), f"'{key}'")) for key in ("buses", "branches")))
    return _read(Network, {"buses": [], "branches": []} | record, "'network'", None)


def _read(kind: type[_Value], item: Any, where: str, shared: Network | None, **parts: Any) -> _Value:
    """Make a `kind`, and first the values that it holds. `parts` are fields that are decoded already."""
    record = as_record(item, where)
    for key, inner, holding in _inner_values(cast(type, kind)):
        if inner is Network:
            parts[key] = _network(record[key]) if key in record else shared
        elif holding == "many":
            parts[key] = _read_all(inner, record.get(key, []), key, shared)
        elif record.get(key) is not None or holding == "one":
            parts[key] = _read(inner, record.get(key, None if inner is Scenario else {}), f"'{key}'", shared)
    if kind is Schedule:
        parts["open"] = _by_period(record.get("open"), parts["basis"])
    return from_record(kind, record, where, **parts)


@cache
def _inner_values(kind: Any) -> list[tuple[str, Any, str]]:
    """Each field that holds values of the model: name, kind, and 'one', 'many' or 'optional'."""
    return [
        (
            field.name,
            inner,
            "one" if inner is field.type else "many" if get_origin(field.type) is tuple else "optional",
        )
        for field in dataclasses.fields(kind)
        if dataclasses.is_dataclass(inner := (*get_args(field.type), field.type)[0])
    ]


def _read_all(kind: type[_Value], items: Any, key: str, shared: Network | None) -> tuple[_Value, ...]:
    elements, problems = [], list[str]()
    for number, item in enumerate(as_list(items, f"'{key}'"), 1):
        try:
            elements.append(_read(kind, item, f"Entry {number} of '{key}'", shared))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return tuple(elements)


def _by_period(item: Any, basis: Scenario) -> tuple[frozenset[str], ...]:
    changes, states = dict(as_record(item, "The schedule's 'open'")), [basis.open]
    for period in map(str, range(len(basis.profiles or ()))):
        change = {"open": changes.pop(period, list(states[-1]))}
        states.append(from_record(Scenario, change, f"Period {period}", network=basis.network).open)
    for period in changes:
        raise InputError(
            f"The schedule changes in period {period[:40]!r}, which its profiles lack. Remove that."
        )
    return tuple(states[1:])
