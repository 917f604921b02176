"""The shape of each kind of switching device. Its fill says whether it is closed; pointed means manual."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

from gridreconf.model import Branch
from gridreconf.model.network import Device, OpensAt
from gridreconf.model.switchgear import Switch, switches_of

Corner = tuple[float, float]


class Shape(NamedTuple):
    """`corners` are along the line and across it, where those of a plain switch's square are at 1."""

    name: str
    corners: tuple[Corner, ...]


def _mirrored(*quarter: Corner) -> tuple[Corner, ...]:
    """A whole outline from the quarter that runs from along the line to across it."""
    half = [*quarter, *((-x, y) for x, y in reversed(quarter))]
    return tuple(dict.fromkeys([*half, *((-x, -y) for x, y in half)]))


SHAPES = (
    Shape("Remote switch", _mirrored((1, 1))),
    Shape("Manual switch", _mirrored((1.5, 0), (0, 1.5))),
    Shape("Breaker", _mirrored((1, 2.1))),
    Shape("Manual breaker", _mirrored((1, 1.3), (0, 2.6))),
    Shape("Recloser", _mirrored((0.55, 0), (1.5, 1.9))),
    Shape("Manual recloser", _mirrored((0.55, 0), (1.5, 1.4), (0, 2.5))),
    Shape("Fuse", ((-1.9, 1.0), (1.0, -1.9), (1.9, -1.0), (-1.0, 1.9))),
)
# Places among the shapes. NO_SHAPE is that of an end without a device.
NO_SHAPE, SQUARE, MANUAL_SWITCH, _FUSE = -1, 0, 1, 6
_REMOTE = {"switch": 0, "disconnector": 0, "breaker": 2, "recloser": 4}


def is_plain(branch: Branch) -> bool:
    """Whether it is drawn as where nothing is known of the switchgear."""
    return branch.switch_at == "both" and branch.remote and branch.device == "switch" and not branch.to_device


def shapes_of(branch: Branch) -> dict[str, int]:
    """The shape at each bus that has one of the branch's devices. One that trips comes first."""
    by_end = _by_end(branch.switchable, branch.switch_at, branch.remote, branch.device, branch.to_device)
    return {branch.from_bus if end == "from" else branch.to_bus: shape for end, shape in by_end}


@cache
def _by_end(
    switchable: bool, switch_at: OpensAt, remote: bool, device: Device, to_device: Device | None
) -> tuple[tuple[str, int], ...]:
    """Thousands of branches share a few kinds."""
    line = Branch("any", "from", "to", 0, 0, switchable=switchable)
    sample = replace(line, switch_at=switch_at, remote=remote, device=device, to_device=to_device)
    switches = sorted(switches_of(sample), key=lambda each: not each.trips)
    return tuple((each.bus, _shape(each)) for each in switches)


def _shape(switch: Switch) -> int:
    if switch.device == "fuse":
        return _FUSE
    return _REMOTE[switch.device] + (0 if switch.remote else 1)
