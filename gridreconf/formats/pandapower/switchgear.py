"""pandapower's switches as a branch's switchgear, and back.

`remote`, `breaks_a` and `synchronises` are columns of our own, which pandapower carries along.
"""

from typing import Any

from gridreconf.formats.draft import Draft
from gridreconf.formats.pandapower.circuits import Fields
from gridreconf.formats.pandapower.frames import Record
from gridreconf.model import Branch
from gridreconf.model.network import Device
from gridreconf.model.text import listed

# The most capable first.
_TYPES: dict[Device, str] = {
    "breaker": "CB",
    "recloser": "recloser",
    "switch": "LBS",
    "fuse": "fuse",
    "disconnector": "DS",
}
_DEVICES: dict[str, Device] = {kind.upper(): device for device, kind in _TYPES.items()}
_DEVICES |= {"LS": "switch", "": "switch"}


def _type_of(switch: Record) -> str:
    """Without the relay's kind, which pandapower's protection adds, as in 'CB_IDMT'."""
    return switch.text("type").strip().upper().partition("_")[0]


def _device(switch: Record) -> Device:
    return _DEVICES.get(_type_of(switch), "switch")


def name_unknown_types(draft: Draft, switches: list[Record]) -> None:
    """Say which switches have a type that pandapower does not define."""
    if types := sorted({each.text("type")[:40] for each in switches if _type_of(each) not in _DEVICES}):
        draft.assumptions.append(f"Switches of type {listed(types)} are taken as load-break switches.")


def switchgear(at_from: list[Record], at_to: list[Record]) -> Fields:
    """The fields that the switches at a branch's two ends give it. A coupler is the switch at both."""
    ends = {side: _operated(found) for side, found in (("from", at_from), ("to", at_to)) if found}
    if not ends:
        return {}
    switches = list(ends.values())
    first, last = _device(switches[0]), _device(switches[-1])
    limits_a = [limit for each in switches if (limit := each.optional("breaks_a")) is not None]
    synchronises = [each.flag("synchronises") for each in switches if each.text("synchronises")]
    return {f"{side}_switch": switch.text("name") for side, switch in ends.items()} | {
        "switch_at": "both" if len(ends) == 2 else next(iter(ends)),
        "device": first,
        "to_device": None if last == first else last,
        "remote": all(each.flag("remote", True) for each in switches),
        "breaks_a": min(limits_a, default=None),
        "synchronises": all(synchronises) if synchronises else None,
    }


def _operated(switches: list[Record]) -> Record:
    """Of several in series at one end: one that stands open, and then the most capable."""
    return min(switches, key=lambda each: (each.flag("closed", True), list(_TYPES).index(_device(each))))


def switch_cells(branch: Branch, bus: str) -> dict[str, Any]:
    """What the switch table says of the device at that end."""
    at_from = bus == branch.from_bus
    return {
        "name": (branch.from_switch if at_from else branch.to_switch) or None,
        "type": _TYPES[branch.device if at_from else branch.to_device or branch.device],
        "remote": branch.remote,
        "breaks_a": branch.breaks_a,
        "synchronises": branch.synchronises,
    }
