"""The step from one state to the next: each open point slides round its loop to its new place."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from gridreconf.gui.diagram import symbols
from gridreconf.gui.diagram.backdrop import Backdrop
from gridreconf.gui.diagram.callouts import Callouts
from gridreconf.gui.diagram.canvas import Canvas
from gridreconf.gui.diagram.notes import Note
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.shapes import lengths
from gridreconf.gui.diagram.sheet import DiagramSheet
from gridreconf.powerflow.result import Floats

_MOST_TAGGED, _MOST_SLIDING, _MOST_RINGED = 8, 24, 120


def eased(progress: float, start: float, end: float) -> float:
    """Rises smoothly from 0 at `start` to 1 at `end`."""
    share = min(max((progress - start) / (end - start), 0.0), 1.0)
    return share * share * (3 - 2 * share)


def up_to(slide: Floats, share: float) -> Floats:
    """That share of a slide: the joined segments from a switch that closes to the one that opens instead."""
    reached = lengths(slide).cumsum()
    wanted = share * reached[-1]
    last = min(int(np.searchsorted(reached, wanted)), len(reached) - 1)
    part = slide[: last + 1].copy()
    beyond = (reached[last] - wanted) / max(float(lengths(part[-1:])[0]), 1e-9)
    part[-1, 2:] -= (part[-1, 2:] - part[-1, :2]) * beyond
    return part


class Transition:
    """`before` is the old state as it was painted; it fades out over the new one."""

    def __init__(self, before: Backdrop, new: Picture) -> None:
        self.before, old = before, before.callouts.picture
        self._picture = new
        self.closing: list[int] = np.flatnonzero(new.closed & old.open).tolist()
        self.opening: list[int] = np.flatnonzero(old.closed & new.open).tolist()
        self.slides = _slides(old, self.closing[:_MOST_SLIDING], self.opening)
        self._tags: tuple[Callouts, list[tuple[Note, QRectF]]] | None = None

    @staticmethod
    def old_opacity(progress: float) -> float:
        return 1 - eased(progress, 0.2, 0.65)

    def paint(self, canvas: Canvas, callouts: Callouts, progress: float) -> None:
        theme, painter, size = canvas.theme, canvas.painter, max(canvas.size, 0.8)
        strength, travelled = eased(progress, 0, 0.08) - eased(progress, 0.85, 1), eased(progress, 0.1, 0.65)
        switches = self._picture.sheet.switches
        trails = [up_to(slide, travelled) for slide in self.slides]
        if trails:
            canvas.glow(np.vstack(trails), theme.accent, 0.36 * strength, 10 * size)
        painter.setOpacity(strength)
        canvas.ink(theme.accent, 2.5 * size)
        radius = size * (15 + 3 * math.sin(2 * math.pi * progress))
        canvas.circles(canvas.points(switches[(self.closing + self.opening)[:_MOST_RINGED]]), radius)
        for note, box in self._placed_tags(callouts):
            callouts.paint_leader(canvas, note, box)
            callouts.paint_note(canvas, note, box)
        heads = [QPointF(*trail[-1, 2:] * canvas.scale) for trail in trails]
        symbols.spotlights(canvas, heads, 11)
        symbols.open_switches(canvas, heads, theme.accent)
        painter.setOpacity(1)

    def _placed_tags(self, callouts: Callouts) -> list[tuple[Note, QRectF]]:
        if self._tags is None or self._tags[0] is not callouts:
            sheet, accent = self._picture.sheet, self._picture.theme.accent
            notes = [
                Note("tag", sheet.switches[at], f"{verb} {sheet.branch_ids[at]}", accent)
                for verb, branches in (("Close", self.closing), ("Open", self.opening))
                for at in branches
                if len(self.closing) + len(self.opening) <= _MOST_TAGGED and not self._picture.marked[at]
            ]
            self._tags = callouts, [(note, callouts.place(note)) for note in notes]
        return self._tags[1]


def _slides(old: Picture, closing: list[int], opening: list[int]) -> list[Floats]:
    """Pair each closing switch with the nearest opening one on the way from either end to its source."""
    if old.result is None:
        return []
    unpaired, slides = set(opening), []
    for branch in closing:
        ways = []
        for bus in old.sheet.ends[branch].tolist():
            path = old.result.topology.path_to_source(bus)
            ways += [(path[: step + 1], bus) for step, other in enumerate(path) if other in unpaired][:1]
        if ways:
            path, bus = min(ways, key=lambda way: len(way[0]))
            unpaired.remove(path[-1])
            if old.sheet.branch_drawn[path].all() and not old.sheet.is_connector[path].any():
                slides.append(_route(old.sheet, [branch, *path], bus))
    return slides


def _route(sheet: DiagramSheet, branches: list[int], bus: int) -> Floats:
    """From the first branch's switch, through `bus` and on along the others, to the last one's switch."""
    runs, ends = [], sheet.ends
    bus = int(ends[branches[0]].sum()) - bus
    for step, branch in enumerate(branches):
        forward = ends[branch, 0] == bus
        halves = [2 * branch, 2 * branch + 1][:: 1 if forward else -1]
        for half in halves[int(step == 0) : 1 if step == len(branches) - 1 else 2]:
            run = sheet.segments[sheet.segment_half == half]
            if sheet.is_connector[branch]:
                run = run[-1:] if forward else run[:1]
            runs.append(run.reshape(-1, 2)[:: 1 if forward else -1])
        bus = int(ends[branch].sum()) - bus
    points = np.vstack(runs)
    return np.hstack([points[:-1], points[1:]])
