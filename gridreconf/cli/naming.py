"""Flags take a name as well as an id. The text gives names, and says how to learn the ids."""

import sys
from argparse import Namespace
from collections.abc import Iterable

from gridreconf.model import InputError, Network, text
from gridreconf.reporting import lookup

HOW_TO_TYPE = "Flags take these names in full, or ids. `gridreconf names` lists both."
_FLAGS: dict[str, lookup.Kind] = dict.fromkeys(("open", "outage", "fault", "lock", "work"), "branch")
_FLAGS["feeder"] = "bus"


def as_id(network: Network, kind: lookup.Kind, typed: str, flag: str) -> str:
    """An id comes before a name. Where it is another element's name too, a warning says which is taken."""
    key = lookup.identified(network, kind, typed)
    if key == typed and (others := lookup.namesakes(network, kind, key)):
        taken, other = (lookup.name_of(network, kind, each) for each in (key, others[0]))
        print(
            f"Warning: --{flag} {typed} is read as an id, that of {taken}. For {other}, give {others[0]}.",
            file=sys.stderr,
        )
    return key


def take_names(args: Namespace, network: Network) -> None:
    """Put ids in place of the names in every flag that lists elements."""
    for flag, kind in _FLAGS.items():
        if typed := getattr(args, flag, None):
            keys = tuple(as_id(network, kind, each, flag) for each in typed)
            if flag == "open":
                _require_whole_lines(network, zip(typed, keys, strict=True))
            setattr(args, flag, keys)


def _require_whole_lines(network: Network, named: Iterable[tuple[str, str]]) -> None:
    """--open cannot say which of a line's two switches stands open, so it must not seem to."""
    for typed, key in named:
        branch = network.branch(key)
        has_two = branch.switch_at == "both" and branch.from_switch != branch.to_switch
        if has_two and not lookup.names_the_line(network, key, typed):
            line = lookup.name_of(network, "branch", key)
            raise InputError(
                f"{text.capitalised(typed)} is one of two switches on {line}, and --open takes whole "
                f"lines. Give the line's id, {key}, or list single switches in a table for --state."
            )
