"""One state of a network, reduced to the flags and colours that are drawn."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from gridreconf.gui.diagram.colouring import colours_for, mixed
from gridreconf.gui.diagram.look import HeatMap, Look, Marks
from gridreconf.gui.diagram.sheet import DiagramSheet
from gridreconf.gui.theme import feeder_colours
from gridreconf.model import Scenario
from gridreconf.powerflow.result import Flags, Floats, FlowResult, Loop, ViolationKind

_FADE = 0.62
_FEWEST_TAGS, _TAGS_AT_FULL_SIZE, _ALL_TAGS_FROM = 6, 14, 1.6


class Picture:
    """Flags follow the network's buses or branches. Without a result only the switch states are known."""

    def __init__(
        self, sheet: DiagramSheet, scenario: Scenario, result: FlowResult | None, look: Look
    ) -> None:
        self.sheet, self.scenario, self.result, self.look = sheet, scenario, result, look
        self.theme = look.theme
        self.colours = colours_for(sheet, result, look)
        fade = _FADE if look.display.changes else 0.0
        self.palette = [mixed(colour, self.theme.canvas, fade) for colour in self.colours.palette]
        self.feeder_colours = feeder_colours(result, self.theme) if result else {}

        self.closed: Flags = ~sheet.branches_among(scenario.all_open)
        self.failed = sheet.branches_among(scenario.outages)
        self.locked = sheet.branches_among(scenario.locked)
        self.changed: Flags = (self.closed != sheet.normally_closed) & ~self.failed
        self.marked = sheet.branches_among(look.overlay.switches if isinstance(look.overlay, Marks) else ())
        self.lit: Flags = self.marked | self.changed & look.display.changes
        self.dead: Flags = ~result.topology.energised if result else np.zeros(len(sheet.buses), np.bool_)
        self.dead_half: Flags = self.dead[sheet.ends.ravel()] | np.repeat(self.failed, 2)
        self.loops: list[Loop] = [loop for loop in result.topology.loops if not loop.fixed] if result else []
        self.in_loop = sheet.branches_among(key for loop in self.loops for key in loop.branches)
        self.overloaded = sheet.branches_among(self.violating("overload"))
        self.too_low, self.too_high = self._buses("undervoltage"), self._buses("overvoltage")

    def violating(self, kind: ViolationKind) -> list[str]:
        return (
            [fault.element for fault in self.result.violations if fault.kind == kind] if self.result else []
        )

    def _buses(self, kind: ViolationKind) -> Flags:
        flags = np.zeros(len(self.sheet.buses), np.bool_)
        flags[[self.sheet.network.bus_index[key] for key in self.violating(kind)]] = True
        return flags

    def tagged(self, scale: float) -> Flags:
        """The switches with a tag. Where there are too many, those in a spotlight show only their id."""
        roomy = scale >= _ALL_TAGS_FROM or self.lit.sum() <= max(_FEWEST_TAGS, _TAGS_AT_FULL_SIZE * scale**2)
        return self.lit | self.failed if roomy else self.failed

    @cached_property
    def ranked(self) -> list[int]:
        """A heat map's best buses."""
        overlay, index = self.look.overlay, self.sheet.network.bus_index
        return [index[key] for key in overlay.ranked if key in index] if isinstance(overlay, HeatMap) else []

    @property
    def caption(self) -> str:
        return self.look.overlay.caption if isinstance(self.look.overlay, Marks) else ""

    @cached_property
    def islands(self) -> list[tuple[str, Floats, Floats]]:
        """Each island's colour, segments and buses."""
        if self.result is None:
            return []
        sheet, topology = self.sheet, self.result.topology
        coloured = self.colours.by_feeder and not self.look.display.changes
        source = np.where(topology.in_island, topology.source, -1)
        of_segment = np.where(self.closed, source[sheet.ends[:, 0]], -1)[sheet.segment_branch]
        return [
            (
                self.feeder_colours[head] if coloured else mixed(self.theme.dead, self.theme.canvas, 0.2),
                np.vstack([sheet.segments[of_segment == head], sheet.bars[source[sheet.bar_bus] == head]]),
                sheet.buses[source == head],
            )
            for head in np.unique(source[source >= 0]).tolist()
        ]

    @cached_property
    def loop_segments(self) -> Floats:
        """The branches of every loop, and the stretches of busbar that close the ring."""
        sheet, ports = self.sheet, defaultdict(list)
        for branch in np.flatnonzero(self.in_loop & sheet.is_bar[sheet.ends].any(axis=1)).tolist():
            route = sheet.geometry.branches[sheet.branch_ids[branch]]
            for bus, port in zip(sheet.ends[branch].tolist(), (route[0], route[-1]), strict=True):
                ports[bus].append(port)
        spans = [(*min(points), *max(points)) for bus, points in ports.items() if sheet.is_bar[bus]]
        return np.vstack([sheet.segments[self.in_loop[sheet.segment_branch]], *spans])

    @cached_property
    def flow_signs(self) -> Floats:
        """For each branch, 1 where active power runs from its from bus, -1 towards it, else 0."""
        if self.result is None or not self.look.display.arrows:
            return np.zeros(len(self.closed))
        power_kw = np.nan_to_num(self.result.power_kva.real)
        return np.where(self.closed & (np.abs(power_kw) > 0.01), np.sign(power_kw), 0.0)

    def leading_to(self, kind: str, index: int) -> list[int]:
        """The way from a bus or closed branch to its source; for an open one, the loop it would close."""
        if self.result is None:
            return []
        topology = self.result.topology
        if kind == "bus":
            return topology.path_to_source(index)
        one, other = self.sheet.ends[index].tolist()
        if not self.closed[index]:
            return topology.loop_between(one, other)
        if index in (topology.parent_branch[one], topology.parent_branch[other]):
            return topology.path_to_source(one if topology.parent_branch[one] == index else other)
        return topology.path_to_source(one) + topology.path_to_source(other)
