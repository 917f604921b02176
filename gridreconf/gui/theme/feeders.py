"""A colour for each feeder and island.

A feeder's colour depends on the network as built, so it stays while switches move. Feeders that a
tie joins get the colours that lie furthest apart for people with red-green colour blindness too.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from gridreconf.gui.theme.application import current_theme
from gridreconf.gui.theme.palettes import LIGHT, THEMES, Theme
from gridreconf.model import Network
from gridreconf.model.network import once_per_network
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.result import Floats
from gridreconf.studies.feeders import as_built

# Linear RGB as seen with full colour vision, protanopia and deuteranopia (Viénot, Brettel and Mollon 1999).
_VISIONS = np.array(
    [
        np.eye(3),
        [[0.1124, 0.8876, 0], [0.1124, 0.8876, 0], [0.004, -0.004, 1]],
        [[0.2928, 0.7072, 0], [0.2928, 0.7072, 0], [-0.0223, 0.0223, 1]],
    ]
)
# Linear RGB to cone responses, and their cube roots to Oklab (Ottosson 2020).
_CONES = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.63]])
_OKLAB = np.array([[0.2105, 0.7936, -0.0041], [1.978, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]])
_CLEARLY_DISTINCT = 0.1


def feeder_colours(result: FlowResult, theme: Theme | None = None) -> dict[int, str]:
    """The colour for each value of `result.topology.feeder`, islands included."""
    theme = theme or current_theme()
    scenario, topology = result.scenario, result.topology
    slots = _slots(scenario.network)
    units = [scenario.network.bus_index[unit.bus] for unit in scenario.generators if unit.mode == "island"]
    colours = {}
    for head in np.unique(topology.feeder[topology.feeder >= 0]).tolist():
        if topology.in_island[head] and head in units:
            colours[head] = theme.islands[units.index(head) % len(theme.islands)]
        else:
            colours[head] = theme.feeders[slots.get(head, head) % len(theme.feeders)]
    return colours


def colour_distances(colours: Sequence[str]) -> Floats:
    """The Oklab distance of each pair, for the kind of vision that finds them most alike."""
    linear = (np.array([list(bytes.fromhex(colour[1:])) for colour in colours]) / 255) ** 2.2
    seen = np.cbrt(np.clip(linear @ _VISIONS.transpose(0, 2, 1), 0, 1) @ _CONES.T) @ _OKLAB.T
    return np.asarray(np.linalg.norm(seen[:, :, None] - seen[:, None], axis=3).min(axis=0))


@cache
def _slot_distances() -> Floats:
    return np.asarray(np.min([colour_distances(theme.feeders) for theme in THEMES.values()], axis=0))


@once_per_network
def _slots(network: Network) -> dict[int, int]:
    """Greedy colouring, best connected first: a colour of its own while any is free, else the farthest."""
    neighbours, slots = _neighbouring_feeders(network), dict[int, int]()
    uses = np.zeros(len(LIGHT.feeders))
    for head in sorted(neighbours, key=lambda head: (-len(neighbours[head]), head)):
        taken = [slots[other] for other in neighbours[head] if other in slots]
        apart = _slot_distances()[:, taken].min(axis=1, initial=1.0)
        order = np.lexsort((-apart, uses, -np.minimum(apart, _CLEARLY_DISTINCT), uses > 0))
        slots[head] = int(order[0])
        uses[slots[head]] += 1
    return slots


def _neighbouring_feeders(network: Network) -> dict[int, set[int]]:
    """For each feeder as built, by its head, the feeders that it is tied to."""
    feeder = as_built(network).feeder.tolist()
    neighbours: dict[int, set[int]] = {head: set() for head in feeder if head >= 0}
    for tie in map(network.branch, network.normally_open):
        one, other = (feeder[network.bus_index[end]] for end in (tie.from_bus, tie.to_bus))
        if one != other and min(one, other) >= 0:
            neighbours[one].add(other)
            neighbours[other].add(one)
    return neighbours
