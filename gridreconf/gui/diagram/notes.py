"""What is written beside the network: a card for each unit, tags for the abnormal, and feeder names."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gridreconf.gui.diagram.canvas import LABELS_FROM, SYMBOLS_FROM, symbol_size
from gridreconf.gui.diagram.look import Marks
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.shapes import middle_of
from gridreconf.model import Generator, text
from gridreconf.powerflow.result import Floats, UnitResult
from gridreconf.reporting.feeders import feeder_name

# With more units than this, a connected one is a bare symbol until the view is zoomed in.
_MOST_CARDS, _ALL_CARDS_FROM = 8, 2.4
# Far out, tags would hide the network: only so many of each kind are written.
_MOST_TAGS_FAR_OUT, _MOST_OVERLOAD_TAGS = 4, 12
_MOST_IDS_FAR_OUT = 40
_FULL_NAME_PX = 76
_STATE_WORDS = {"standby": "not islanded yet", "parallel": "in parallel", "dead": "no supply"}


@dataclass(frozen=True, eq=False, slots=True)
class Note:
    """Words that belong to the point `anchor`.

    A 'card' or bare 'symbol' stands for the unit at position `unit`, and `share` is its output over its
    rating. A 'tag' is a coloured pill; a feeder's 'name' and a switch's 'id' are bare text. `alert` colours
    what is abnormal. `side` is -1 or 1 for a note that belongs straight above or below its anchor.
    `head` is the feeder that it names.
    """

    kind: Literal["card", "symbol", "tag", "name", "id"]
    anchor: Floats
    words: str
    colour: str
    detail: str = ""
    alert: str | None = None
    share: float | None = None
    unit: int | None = None
    side: float = 0.0
    head: int | None = None


def note_size(scale: float) -> float:
    """Notes stay readable however far out the view is."""
    return min(max(symbol_size(scale), 0.82), 1.25)


def notes_for(picture: Picture, scale: float) -> list[Note]:
    """In the order in which they may choose their place."""
    notes = [*_units(picture, scale), *_spotlit(picture, scale)]
    for kind in (_faults, _loops, _dead_sections, _outages, _overloads):
        tags = list(kind(picture))
        notes += tags if scale >= SYMBOLS_FROM else tags[:_MOST_TAGS_FAR_OUT]
    if scale >= SYMBOLS_FROM:
        notes += _homeless_ids(picture, scale)
        notes += _feeder_names(picture, scale)
    return notes


def _units(picture: Picture, scale: float) -> Iterator[Note]:
    units, sheet, result = picture.scenario.generators, picture.sheet, picture.result
    in_full = len(units) <= _MOST_CARDS or scale >= _ALL_CARDS_FROM
    for position, unit in enumerate(units):
        bus = sheet.network.bus_index[unit.bus]
        outcome = result.generators[position] if result and result.converged and not picture.sketch else None
        words, detail = _unit_words(unit, outcome)
        alert = _unit_alert(picture, outcome)
        if outcome and outcome.state == "standby" and picture.scenario.may_stand_by:
            words, detail, alert = "0 kW", "standing by", None
        colour = picture.theme.muted
        islanded = outcome.state == "islanded" if outcome else result and result.topology.source[bus] == bus
        if islanded and picture.colours.by_feeder:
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
    violations = picture.result.violations if picture.result else ()
    values = [each.value for each in violations if each.on == "unit" and each.element == outcome.unit.bus]
    return picture.theme.alarm if outcome.output_kw in values or outcome.output_kva in values else None


def _switch_tag(picture: Picture, branch: int, words: str, colour: str) -> Note:
    return Note("tag", picture.sheet.switches[branch], words, colour)


def _tags(picture: Picture) -> Mapping[str, str]:
    return picture.look.overlay.switches if isinstance(picture.look.overlay, Marks) else {}


def _names_itself(tag: str) -> bool:
    """Whether a tag is more than a verb: it has a step's number, or its switch's."""
    return any(map(str.isdigit, tag))


def _spotlit(picture: Picture, scale: float) -> Iterator[Note]:
    """The marked switches, and in the view of changes those that differ from normal."""
    tags = _tags(picture)
    for at in np.flatnonzero(picture.lit & picture.tagged(scale) & ~picture.faulted).tolist():
        key = picture.sheet.branch_ids[at]
        if key not in tags:
            words = f"{key} {'closed' if picture.closed[at] else 'opened'}"
        else:
            words = tags[key] if _names_itself(tags[key]) else f"{key}: {tags[key]}".removesuffix(": ")
        yield _switch_tag(picture, at, words, picture.theme.accent)


def _faults(picture: Picture) -> Iterator[Note]:
    for at in np.flatnonzero(picture.faulted).tolist():
        noun, colour = (
            ("Work", picture.theme.warning) if picture.under_work[at] else ("Fault", picture.theme.alarm)
        )
        key = picture.sheet.branch_ids[at]
        step = _tags(picture).get(key, "")
        numbered = f": {step}" if _names_itself(step) else ""
        yield _switch_tag(picture, at, f"{noun} on {key}{numbered}", colour)


def _loops(picture: Picture) -> Iterator[Note]:
    for loop in picture.loops:
        members = (picture.sheet.network.branch_index[key] for key in (loop.branch, *loop.branches))
        if (at := next((at for at in members if picture.in_loop[at]), None)) is not None:
            words = "Sources in parallel" if loop.sources else "Loop"
            yield _switch_tag(picture, at, words, picture.theme.warning)


def _dead_sections(picture: Picture) -> Iterator[Note]:
    """The buses of faulted sections are parted from each other, but share one tag."""
    sheet, faulted = picture.sheet, picture.scenario.isolation.buses
    sections = picture.result.topology.dead_sections if picture.result else ()
    tags = [("Dead", each.buses, each.load_kw) for each in sections if faulted.isdisjoint(each.buses)]
    within_kw = sum(each.load_kw for each in sections if not faulted.isdisjoint(each.buses))
    tags += [("Stays dead", tuple(faulted), within_kw)] * bool(faulted and sections)
    for words, buses, load_kw in sorted(tags, key=lambda tag: -tag[2]):
        points = sheet.buses[sheet.buses_among(buses) & sheet.bus_drawn]
        if len(points):
            said = words if picture.sketch else f"{words}: {text.kw(load_kw)}"
            yield Note("tag", middle_of(points), said, picture.theme.alarm)


def _outages(picture: Picture) -> Iterator[Note]:
    for at in np.flatnonzero(picture.failed & ~picture.marked).tolist():
        yield _switch_tag(picture, at, f"{picture.sheet.branch_ids[at]} out", picture.theme.alarm)


def _overloads(picture: Picture) -> Iterator[Note]:
    """The worst few: a run of overloaded branches is told by its band."""
    if picture.result:
        loading, overloaded = picture.result.loading, np.flatnonzero(picture.overloaded)
        for at in overloaded[np.argsort(-loading[overloaded])][:_MOST_OVERLOAD_TAGS].tolist():
            yield _switch_tag(picture, at, f"{np.ceil(100 * loading[at]):,.0f}%", picture.theme.alarm)


def _homeless_ids(picture: Picture, scale: float) -> Iterator[Note]:
    """The ids of open and spotlit switches for which the layout found no room.

    Too far out for any of the layout's labels, that is all of them, so long as they are few. A lone
    stub then has no label either, so its switch names what lies beyond.
    """
    sheet, theme = picture.sheet, picture.theme
    named = ((picture.open | picture.lit) & ~picture.tagged(scale))[sheet.switch_branch]
    if scale >= LABELS_FROM:
        named &= np.isnan(sheet.switch_labels[:, 0])
    elif named.sum() > _MOST_IDS_FAR_OUT:
        return
    for row in np.flatnonzero(named).tolist():
        at = sheet.switch_branch[row]
        colour = (
            theme.accent if picture.lit[at] else theme.dead if picture.look.display.changes else theme.text
        )
        words = sheet.branch_ids[at]
        if scale < LABELS_FROM and len(stubs := np.flatnonzero(sheet.stubs.branch == at)) == 1:
            words = f"{words} → {picture.beyond(stubs[0])[0]}"
        yield Note("id", sheet.switches[row], words, colour)


def _feeder_names(picture: Picture, scale: float) -> Iterator[Note]:
    """Across the busbar from each feeder's port, and short where the ports are close together."""
    sheet, result = picture.sheet, picture.result
    if result is None or not picture.colours.by_feeder:
        return
    places = {}
    for head in picture.heads:
        branch, station = result.topology.parent_branch[head], result.topology.parent_bus[head]
        if branch < 0 or not sheet.bus_drawn[head]:
            continue
        if sheet.is_bar[station]:
            port, onward = sheet.leaving(branch, station)
            places[head] = port, -float(np.sign(onward[1] - port[1]))
        else:
            places[head] = sheet.buses[head], 0.0
    ports = np.array(sorted((port[1], port[0]) for port, _ in places.values())).reshape(-1, 2)
    apart_px = np.abs(np.diff(ports, axis=0)).max(axis=1).min(initial=np.inf) * scale
    in_full = apart_px >= _FULL_NAME_PX * note_size(scale)
    for head, (port, side) in places.items():
        words = feeder_name(result, head) if in_full else picture.short_name(head)
        yield Note("name", port, words, picture.feeder_colours[head], side=side, head=head)
