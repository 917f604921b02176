"""What is written beside the network: a card for each unit, tags for the abnormal, and feeder names."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gridreconf.gui.diagram.canvas import LABELS_FROM, SYMBOLS_FROM
from gridreconf.gui.diagram.look import HeatMap, Marks
from gridreconf.gui.diagram.picture import Picture
from gridreconf.model import Generator, text
from gridreconf.powerflow.result import Floats, UnitResult

# With more units than this, each is a bare symbol until the view is zoomed in.
_MOST_CARDS, _ALL_CARDS_FROM = 12, 1.5
# Far out, tags would hide the network: only so many of each kind are written.
_MOST_TAGS_FAR_OUT = 12
_STATE_WORDS = {"standby": "not islanded yet", "parallel": "in parallel", "dead": "no supply"}


@dataclass(frozen=True, eq=False, slots=True)
class Note:
    """Words that belong to the point `anchor`.

    A 'card' or bare 'symbol' stands for the unit at position `unit`, and `share` is its output over its
    rating. A 'tag' is a coloured pill and a 'name' is bare text. `alert` colours what is abnormal.
    """

    kind: Literal["card", "symbol", "tag", "name"]
    anchor: Floats
    words: str
    colour: str
    detail: str = ""
    alert: str | None = None
    share: float | None = None
    unit: int | None = None


def notes_for(picture: Picture, scale: float) -> list[Note]:
    """In the order in which they may choose their place."""
    notes = list(_units(picture, scale))
    for kind in (_ranks, _marks, _loops, _dead_sections, _outages, _overloads, _changes):
        tags = list(kind(picture))
        notes += tags if scale >= SYMBOLS_FROM else tags[:_MOST_TAGS_FAR_OUT]
    if scale >= LABELS_FROM:
        notes += _homeless_ids(picture)
    if scale >= SYMBOLS_FROM:
        notes += _feeder_names(picture)
    return notes


def _units(picture: Picture, scale: float) -> Iterator[Note]:
    units, sheet, result = picture.scenario.generators, picture.sheet, picture.result
    in_full = len(units) <= _MOST_CARDS or scale >= _ALL_CARDS_FROM
    for position, unit in enumerate(units):
        bus = sheet.network.bus_index[unit.bus]
        outcome = result.generators[position] if result and result.converged else None
        words, detail = _unit_words(unit, outcome)
        alert = _unit_alert(picture, outcome)
        colour = picture.theme.muted if outcome is None or outcome.state == "dead" else picture.theme.text
        if outcome and outcome.state == "islanded":
            colour = picture.feeder_colours.get(bus, colour)
        share = outcome.output_kw / unit.rating_kw if outcome and outcome.state != "standby" else None
        kind: Literal["card", "symbol"] = "card" if in_full or unit.mode == "island" else "symbol"
        yield Note(kind, sheet.buses[bus], words, alert or colour, detail, alert, share, position)


def _unit_words(unit: Generator, outcome: UnitResult | None) -> tuple[str, str]:
    digits = 0 if unit.rating_kw >= 100 else 1
    rating = text.number(unit.rating_kw, digits, "kW")
    if outcome is None:
        return text.DASH, f"of {rating}"
    if outcome.state in ("standby", "dead"):
        return rating, _STATE_WORDS[outcome.state]
    output = text.number(outcome.output_kw, digits, "kW")
    remark = {"parallel": ", in parallel", "curtailed": ", curtailed"}.get(outcome.state, "")
    return output, f"of {rating}{remark}"


def _unit_alert(picture: Picture, outcome: UnitResult | None) -> str | None:
    if outcome is None:
        return None
    if outcome.state in _STATE_WORDS:
        return picture.theme.warning
    faults = picture.result.violations if picture.result else ()
    broken = (fault for fault in faults if fault.on == "unit" and fault.element == outcome.unit.bus)
    return picture.theme.alarm if any(fault.value == outcome.output_kw for fault in broken) else None


def _switch_tag(picture: Picture, branch: int, words: str, colour: str) -> Note:
    return Note("tag", picture.sheet.switches[branch], words, colour)


def _ranks(picture: Picture) -> Iterator[Note]:
    overlay, index = picture.look.overlay, picture.sheet.network.bus_index
    for rank, key in enumerate(overlay.ranked if isinstance(overlay, HeatMap) else (), 1):
        if key in index:
            yield Note("tag", picture.sheet.buses[index[key]], f"#{rank}", picture.theme.text)


def _marks(picture: Picture) -> Iterator[Note]:
    overlay = picture.look.overlay
    if isinstance(overlay, Marks):
        for at in np.flatnonzero(picture.marked).tolist():
            key = picture.sheet.branch_ids[at]
            tag = overlay.switches[key]
            words = tag if key in tag.split() else f"{key}: {tag}" if tag else key
            yield _switch_tag(picture, at, words, picture.theme.accent)


def _loops(picture: Picture) -> Iterator[Note]:
    for loop in picture.loops:
        at = picture.sheet.network.branch_index[loop.branch]
        yield _switch_tag(
            picture, at, "Sources in parallel" if loop.sources else "Loop", picture.theme.warning
        )


def _dead_sections(picture: Picture) -> Iterator[Note]:
    sheet = picture.sheet
    for section in picture.result.topology.dead_sections if picture.result else ():
        points = sheet.buses[[sheet.network.bus_index[key] for key in section.buses]]
        middle = points[np.argmin(np.abs(points - points.mean(axis=0)).sum(axis=1))]
        yield Note("tag", middle, f"Dead: {text.kw(section.load_kw)}", picture.theme.alarm)


def _outages(picture: Picture) -> Iterator[Note]:
    for at in np.flatnonzero(picture.failed & ~picture.marked).tolist():
        yield _switch_tag(picture, at, f"{picture.sheet.branch_ids[at]} out", picture.theme.alarm)


def _overloads(picture: Picture) -> Iterator[Note]:
    """The worst few: a run of overloaded branches is told by its band."""
    if picture.result:
        loading, overloaded = picture.result.loading, np.flatnonzero(picture.overloaded)
        for at in overloaded[np.argsort(-loading[overloaded])][:_MOST_TAGS_FAR_OUT].tolist():
            yield _switch_tag(picture, at, f"{np.ceil(100 * loading[at]):,.0f}%", picture.theme.alarm)


def _changes(picture: Picture) -> Iterator[Note]:
    for at in np.flatnonzero(picture.changed & ~picture.marked & picture.look.display.changes).tolist():
        words = f"{picture.sheet.branch_ids[at]} {'closed' if picture.closed[at] else 'opened'}"
        yield _switch_tag(picture, at, words, picture.theme.accent)


def _homeless_ids(picture: Picture) -> Iterator[Note]:
    """The ids of open switches for which the layout found no room."""
    sheet = picture.sheet
    tagged = picture.marked | picture.failed | picture.changed & picture.look.display.changes
    for at in np.flatnonzero(~picture.closed & ~tagged & np.isnan(sheet.switch_labels[:, 0])).tolist():
        yield Note("name", sheet.switches[at], sheet.branch_ids[at], picture.theme.text, detail="switch")


def _feeder_names(picture: Picture) -> Iterator[Note]:
    """At the port where each feeder leaves its busbar."""
    sheet, result = picture.sheet, picture.result
    if result is None or not picture.colours.by_feeder:
        return
    for head, colour in picture.feeder_colours.items():
        branch = result.topology.parent_branch[head]
        if branch >= 0:
            route = sheet.geometry.branches[sheet.branch_ids[branch]]
            port = route[0] if sheet.ends[branch, 1] == head else route[-1]
            on_bar = sheet.is_bar[result.topology.parent_bus[head]]
            yield Note(
                "name",
                np.array(port) if on_bar else sheet.buses[head],
                f"Feeder {sheet.bus_ids[head]}",
                colour,
            )
