"""One state of a network, reduced to the flags and colours that are drawn."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from gridreconf.gui.diagram.canvas import SYMBOLS_FROM
from gridreconf.gui.diagram.colouring import colours_for, mixed
from gridreconf.gui.diagram.look import HeatMap, Look, Marks
from gridreconf.gui.diagram.sheet import DiagramSheet
from gridreconf.gui.theme import feeder_colours
from gridreconf.model import Scenario
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.result import Flags, Floats, Loop

_FADE = 0.62
# Of the power at a feeder's head. It leaves a few strands, which show the feeder's reach from afar.
_TRUNK_SHARE = 0.08
_MOST_SWITCHES_FAR_OUT = 30
_FEWEST_TAGS, _TAGS_AT_FULL_SIZE, _ALL_TAGS_FROM = 6, 14, 1.6


class Picture:
    """Flags follow the network's buses or branches. But for `closed`, only what is drawn has them.

    Without a result only the switch states are known. A `sketch` takes its colours from the result of an
    earlier scenario with the same switch states, and shows neither its numbers nor its violations.
    """

    def __init__(
        self,
        sheet: DiagramSheet,
        scenario: Scenario,
        result: FlowResult | None,
        look: Look,
        sketch: bool = False,
    ) -> None:
        self.sheet, self.scenario, self.result, self.look = sheet, scenario, result, look
        self.theme, self.sketch = look.theme, sketch
        self.colours = colours_for(sheet, result, look)
        fade = _FADE if look.display.changes else 0.0
        self.palette = [mixed(colour, self.theme.canvas, fade) for colour in self.colours.palette]
        self.feeder_colours = feeder_colours(result, self.theme) if result else {}

        self.closed: Flags = ~sheet.branches_among(scenario.all_open)
        self.faulted = self._branches(scenario.faults)
        self.under_work = self._branches(scenario.work)  # among the faulted
        self.section = self._branches(scenario.isolation.section)
        self.isolating = self._branches(scenario.isolation.switches) & ~self.faulted
        self.open: Flags = ~self.closed & sheet.branch_drawn & ~self.section | self.isolating
        self.failed = self._branches(scenario.outages)
        self.locked = self._branches(scenario.locked)
        self.changed: Flags = (self.closed != sheet.normally_closed) & sheet.branch_drawn
        self.changed &= ~(self.failed | self.section | self.isolating)
        self.marked = self._branches(look.overlay.switches if isinstance(look.overlay, Marks) else ())
        self.lit: Flags = self.marked | self.changed & look.display.changes
        dead = ~result.topology.energised if result else np.zeros(len(sheet.buses), np.bool_)
        self.dead: Flags = dead & sheet.bus_drawn
        self.dead_half: Flags = dead[sheet.ends.ravel()] | np.repeat(self.failed | self.section, 2)
        self.loops: list[Loop] = [loop for loop in result.topology.loops if not loop.fixed] if result else []
        self.in_loop = self._branches(key for loop in self.loops for key in loop.branches)
        self.overloaded = self._branches(self.violating("overload"))
        self.too_low = sheet.buses_among(self.violating("undervoltage")) & sheet.bus_drawn
        self.too_high = sheet.buses_among(self.violating("overvoltage")) & sheet.bus_drawn

    def _branches(self, ids: Iterable[str]) -> Flags:
        return self.sheet.branches_among(ids) & self.sheet.branch_drawn

    def violating(self, kind: str) -> list[str]:
        violations = self.result.violations if self.result and not self.sketch else ()
        return [each.element for each in violations if each.kind == kind]

    @cached_property
    def heads(self) -> list[int]:
        """The feeders and islands that have a bus in the drawing."""
        if self.result is None:
            return []
        feeder = self.result.topology.feeder[self.sheet.bus_drawn]
        return list(np.unique(feeder[feeder >= 0]).tolist())

    def feeder_colour(self, head: int) -> str:
        """The colour of a feeder's name: its own only while the lines have it too."""
        return self.feeder_colours[head] if self.colours.by_feeder else self.theme.muted

    def short_name(self, head: int) -> str:
        """'F40' for a feeder. An id that is a word, or an island's, is told apart without the letter."""
        key = self.sheet.bus_ids[head]
        if self.result and self.result.topology.in_island[head]:
            return f"Isl {key}"
        return f"F{key}" if key[0].isdigit() else key

    def beyond(self, stub: int) -> tuple[str, str]:
        """A stub's label and its colour: the feeder beyond, or within a feeder the bus at the other end."""
        sheet, theme = self.sheet, self.theme
        bus, beyond = sheet.stubs.bus[stub], sheet.stubs.beyond[stub]
        if self.result is None:
            return sheet.bus_ids[beyond], theme.muted
        topology = self.result.topology
        head = int(topology.feeder[beyond])
        if not topology.energised[beyond]:
            return "dead", theme.dead
        if head < 0:
            return sheet.bus_ids[beyond], theme.text
        within = head == topology.feeder[bus] and sheet.bus_drawn[beyond]
        name = sheet.bus_ids[beyond] if within else self.short_name(head)
        return name, self.feeder_colour(head)

    @cached_property
    def troubled(self) -> Flags:
        """The buses that are beyond their limits, or at either end of an overloaded branch."""
        flags = self.too_low | self.too_high
        flags[self.sheet.ends[self.overloaded]] = True
        return flags

    @cached_property
    def noteworthy(self) -> Flags:
        """The switches that are shown from afar: open and changed ones only while they are few."""
        shown = self.lit | self.failed | self.section | self.isolating
        for more in (self.changed, self.open):
            if (shown | more).sum() <= _MOST_SWITCHES_FAR_OUT:
                shown = shown | more
        return shown

    def switches_shown(self, scale: float) -> Flags:
        """The switches that have a symbol at that scale."""
        if scale < SYMBOLS_FROM:
            return self.noteworthy
        return ~self.closed | self.changed | self.lit | self.sheet.has_device

    def tagged(self, scale: float) -> Flags:
        """The switches with a tag. Where there are too many, those in a spotlight show only their id."""
        roomy = scale >= _ALL_TAGS_FROM or self.lit.sum() <= max(_FEWEST_TAGS, _TAGS_AT_FULL_SIZE * scale**2)
        return self.lit & roomy | self.failed | self.faulted

    @cached_property
    def ranked(self) -> list[tuple[Floats, bool]]:
        """Where a heat map's first places are, and whether each hides a voltage alarm."""
        overlay, sheet = self.look.overlay, self.sheet
        if not isinstance(overlay, HeatMap):
            return []
        if overlay.on == "branch":
            index = sheet.network.branch_index
            return [(sheet.switches[index[key]], False) for key in overlay.ranked if key in index]
        buses = [sheet.network.bus_index[key] for key in overlay.ranked if key in sheet.network.bus_index]
        return [(sheet.buses[bus], bool(self.too_low[bus] or self.too_high[bus])) for bus in buses]

    @property
    def has_bus_map(self) -> bool:
        """Whether the buses carry a heat map."""
        return isinstance(self.look.overlay, HeatMap) and self.look.overlay.on == "bus"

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
            for head in np.unique(source[(source >= 0) & sheet.bus_drawn]).tolist()
        ]

    @cached_property
    def loop_segments(self) -> Floats:
        """The branches of every loop, and the stretches of busbar that close the ring."""
        sheet, ports = self.sheet, defaultdict(list)
        for branch in np.flatnonzero(self.in_loop & sheet.is_bar[sheet.ends].any(axis=1)).tolist():
            for bus in sheet.ends[branch].tolist():
                if sheet.is_bar[bus]:
                    ports[bus].append(tuple(sheet.leaving(branch, bus)[0]))
        spans = [
            sheet.bars[sheet.bar_bus == bus]
            if sheet.bus_ids[bus] in sheet.geometry.bar_runs
            else (*min(points), *max(points))
            for bus, points in ports.items()
        ]
        return np.vstack([sheet.segments_of(self.in_loop), *spans])

    @cached_property
    def flow_signs(self) -> Floats:
        """For each branch, 1 where active power runs from its from bus, -1 towards it, else 0."""
        if self.result is None or not self.look.display.arrows:
            return np.zeros(len(self.closed))
        power_kw = np.nan_to_num(self.result.power_kva.real)
        return np.where(
            self.closed & self.sheet.branch_drawn & (np.abs(power_kw) > 0.01), np.sign(power_kw), 0.0
        )

    @cached_property
    def load_kw(self) -> Floats:
        """The load to show at each bus."""
        if self.result is None or not self.look.display.arrows:
            return np.zeros(len(self.dead))
        return np.where(self.sheet.bus_drawn, np.nan_to_num(self.result.load_kva.real), 0.0)

    @cached_property
    def trunks(self) -> Flags:
        """The branches that carry a good share of what their feeder does; all, if that is not known."""
        if self.result is None or not self.result.converged:
            return self.closed
        power_kva = np.abs(np.nan_to_num(self.result.power_kva))
        feeder = self.result.topology.feeder[self.sheet.ends].max(axis=1, initial=-1)
        most_kva = np.zeros(len(self.sheet.buses) + 1)
        np.maximum.at(most_kva, feeder, power_kva)
        return np.asarray(self.closed & (power_kva >= _TRUNK_SHARE * most_kva[feeder]))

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
