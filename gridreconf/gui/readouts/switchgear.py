"""Switchgear and customers, for the inspector and the tables. A network with no such data shows none."""

from collections.abc import Sequence

import numpy as np

from gridreconf.gui.table import Column
from gridreconf.model import Branch, Bus, Network, text
from gridreconf.model.network import once_per_network
from gridreconf.model.switchgear import Switch, has_switchgear_data, switches_of
from gridreconf.reporting.names import bus_name

_ANSWERS = {True: "yes", False: "no", None: "not known"}
_ENDS = {"both": "both ends", "from": "from end", "to": "to end"}


@once_per_network
def _has_switchgear(network: Network) -> bool:
    return any(map(has_switchgear_data, network.branches))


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
    lines = [(f"At {bus_name(network, bus)}", ends.get(bus, "no switch")) for bus in branch.buses_at("both")]
    lines.append(("May interrupt", "; ".join(dict.fromkeys(map(_breaks, switches)))))
    return [*lines, ("Synchronises", _ANSWERS[branch.synchronises])]


def bus_facts(bus: Bus) -> list[tuple[str, str]]:
    lines = [] if bus.customers is None else [("Customers", f"{bus.customers:,}")]
    return [*lines, ("Critical", "yes: restored first")] if bus.critical else lines


@once_per_network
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
        Column("May interrupt (A)", np.array([min(each, default=np.nan) for each in stated], np.float64), 0),
        Column("Synchronises", [text.DASH if each is None else _ANSWERS[each] for each in known]),
    )


@once_per_network
def bus_columns(network: Network) -> Sequence[Column]:
    columns = []
    if any(bus.customers is not None for bus in network.buses):
        columns.append(Column("Customers", np.array([bus.customers for bus in network.buses], np.float64), 0))
    if any(bus.critical for bus in network.buses):
        columns.append(Column("Critical", ["critical" if bus.critical else "" for bus in network.buses]))
    return columns
