"""Switchgear and customers, for the inspector and the tables. A network with no such data shows none."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import TypeVar

import numpy as np

from gridreconf.gui.table import Column
from gridreconf.model import Branch, Bus, Network, text
from gridreconf.model.switchgear import Switch, switches_of

Found = TypeVar("Found")

_GEAR = attrgetter(
    "switch_at", "remote", "device", "to_device", "breaks_a", "synchronises", "from_switch", "to_switch"
)
_NO_GEAR = _GEAR(Branch("plain", "one", "other", 0.0, 0.0))
_ANSWERS = {True: "yes", False: "no", None: "not known"}
_ENDS = {"both": "both ends", "from": "from end", "to": "to end"}


def _kept_for_last_network(find: Callable[[Network], Found]) -> Callable[[Network], Found]:
    """Views ask at every frame of a replay, and a network is too large to hash."""
    last: list[tuple[Network, Found]] = []

    def kept(network: Network) -> Found:
        if not last or last[0][0] is not network:
            last[:] = [(network, find(network))]
        return last[0][1]

    return kept


@_kept_for_last_network
def _has_switchgear(network: Network) -> bool:
    return any(_GEAR(branch) != _NO_GEAR for branch in network.branches)


def _kind(switch: Switch) -> str:
    if switch.device == "fuse":
        return "fuse"
    return f"{'remote' if switch.remote else 'manual'} {switch.device}"


def _kinds(switches: Sequence[Switch]) -> str:
    return ", ".join(dict.fromkeys(map(_kind, switches)))


def _breaks(switch: Switch) -> str:
    if switch.breaks_a is None:
        return "the order’s threshold"
    return text.amps(switch.breaks_a) if switch.breaks_a else "no current"


def branch_facts(network: Network, branch: Branch) -> list[tuple[str, str]]:
    """The device at each end, and what it may do."""
    switches = switches_of(branch)
    if not (switches and _has_switchgear(network)):
        return []
    ends = {each.bus: _kind(each) + (f" “{each.name}”" if each.name else "") for each in switches}
    lines = [(f"At bus {bus}", ends.get(bus, "no switch")) for bus in branch.buses_at("both")]
    lines.append(("May break", "; ".join(dict.fromkeys(map(_breaks, switches)))))
    return [*lines, ("Synchronises", _ANSWERS[branch.synchronises])]


def bus_facts(bus: Bus) -> list[tuple[str, str]]:
    lines = [] if bus.customers is None else [("Customers", f"{bus.customers:,}")]
    return [*lines, ("Critical", "yes: restored first")] if bus.critical else lines


@_kept_for_last_network
def branch_columns(network: Network) -> Sequence[Column]:
    """Where two ends differ, the from end comes first, and the current is the lesser."""
    if not _has_switchgear(network):
        return ()
    rows = [(branch, switches_of(branch)) for branch in network.branches]
    stated = ([each.breaks_a for each in switches if each.breaks_a is not None] for _, switches in rows)
    known = (branch.synchronises if switches else None for branch, switches in rows)
    return (
        Column("Device", [_kinds(switches) or text.DASH for _, switches in rows]),
        Column(
            "Switch at", [_ENDS[branch.switch_at] if switches else text.DASH for branch, switches in rows]
        ),
        Column("Breaks (A)", np.array([min(each, default=np.nan) for each in stated], np.float64), 0),
        Column("Synchronises", [text.DASH if each is None else _ANSWERS[each] for each in known]),
        Column("Names", [", ".join(each.name for each in switches if each.name) for _, switches in rows]),
    )


@_kept_for_last_network
def bus_columns(network: Network) -> Sequence[Column]:
    columns = []
    if any(bus.customers is not None for bus in network.buses):
        columns.append(Column("Customers", np.array([bus.customers for bus in network.buses], np.float64), 0))
    if any(bus.critical for bus in network.buses):
        columns.append(Column("Critical", ["critical" if bus.critical else "" for bus in network.buses]))
    return columns
