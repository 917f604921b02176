"""The colour of every bus and half branch in each colouring mode, and what the legend says of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np

from gridreconf.gui.diagram.look import HeatMap, Look
from gridreconf.gui.diagram.sheet import DiagramSheet
from gridreconf.gui.theme import Theme, feeder_colours
from gridreconf.model import text
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.result import Floats, Indices

# Every palette starts with these entries.
NEUTRAL, DEAD, STATION = range(3)
_OWN = 3
_RAMP_STEPS = 24


@dataclass(frozen=True, slots=True)
class Scale:
    """A run of colours from the value `low` to `high`, as text with units."""

    title: str
    colours: tuple[str, ...]
    low: str
    high: str


@dataclass(frozen=True, eq=False)
class Colours:
    """`bus` and `half` (two for each branch) index `palette`. `note` says why there are no colours."""

    palette: tuple[str, ...]
    bus: Indices
    half: Indices
    scale: Scale | None = None
    note: str = ""
    by_feeder: bool = False
    weight: Floats | None = None
    unrated: bool = False


@lru_cache(maxsize=1024)
def mixed(one: str, other: str, share: float) -> str:
    """The colour `share` of the way from one to the other."""
    pairs = zip(bytes.fromhex(one[1:]), bytes.fromhex(other[1:]), strict=True)
    return "#" + bytes(round(a + (b - a) * share) for a, b in pairs).hex()


def colours_for(sheet: DiagramSheet, result: FlowResult | None, look: Look) -> Colours:
    theme, mode = look.theme, look.display.colouring
    if isinstance(look.overlay, HeatMap):
        colours = _by_heat_map(sheet, look.overlay, theme)
    elif result is None:
        colours = _plain(sheet, theme, "Switch states only: no power flow yet")
    elif mode == "feeder":
        colours = _by_feeder(sheet, result, theme)
    elif not result.converged:
        colours = _plain(sheet, theme)
    else:
        colours = (_by_voltage if mode == "voltage" else _by_current)(sheet, result, theme)
    if result is None:
        return colours
    if look.display.arrows and colours.weight is None and result.converged:
        power_kw = np.abs(np.nan_to_num(result.power_kva.real)) * sheet.branch_drawn
        # Narrower than in the colouring by current, so that switches and arrows stand out from the line.
        colours = replace(colours, weight=_weights(power_kw, 1.7 * float(power_kw.max(initial=0.0))))
    dead = ~result.topology.energised
    return replace(
        colours,
        bus=np.where(dead, DEAD, colours.bus),
        half=np.where(dead[sheet.ends.ravel()], DEAD, colours.half),
        note="" if result.converged else "The power flow does not converge: no numbers",
    )


def _palette(theme: Theme, own: Sequence[str] = ()) -> tuple[str, ...]:
    return (theme.muted, theme.dead, theme.text, *own)


def _plain(sheet: DiagramSheet, theme: Theme, note: str = "") -> Colours:
    bus = np.where(sheet.is_source, STATION, NEUTRAL)
    return Colours(_palette(theme), bus, np.full(sheet.ends.size, NEUTRAL), note=note)


def _by_feeder(sheet: DiagramSheet, result: FlowResult, theme: Theme) -> Colours:
    named = feeder_colours(result, theme)
    own = list(dict.fromkeys(named.values()))
    entry = np.full(len(sheet.buses) + 1, STATION)
    entry[list(named)] = [_OWN + own.index(colour) for colour in named.values()]
    bus = entry[result.topology.feeder]
    half = bus[sheet.ends]
    leaves_station = (half == STATION) & result.topology.closed[:, None]
    half = np.where(leaves_station, half[:, ::-1], half)
    return Colours(_palette(theme, own), bus, half.ravel(), by_feeder=True)


@cache
def _ramp(anchors: tuple[str, ...]) -> tuple[str, ...]:
    places = np.linspace(0, len(anchors) - 1.000001, _RAMP_STEPS).tolist()
    return tuple(mixed(anchors[int(at)], anchors[int(at) + 1], at % 1) for at in places)


def _graded(values: Floats, low: float, high: float) -> Indices:
    known = np.isfinite(values)
    share = np.clip((np.where(known, values, low) - low) / ((high - low) or 1.0), 0, 1)
    return np.where(known, _OWN + np.rint(share * (_RAMP_STEPS - 1)).astype(np.int64), NEUTRAL)


def _by_voltage(sheet: DiagramSheet, result: FlowResult, theme: Theme) -> Colours:
    limit_pu = result.scenario.limits_pu(sheet.network.buses[-1])[0]
    low = math.floor(round(min(limit_pu, result.min_voltage_pu) * 100, 6)) / 100
    high = math.ceil(round(max(1.0, result.max_voltage_pu) * 100, 6)) / 100
    ramp = _ramp(theme.ramp)[::-1]
    bus = _graded(np.abs(result.voltage_pu), low, high)
    scale = Scale("Voltage", ramp, text.pu(low), text.pu(high))
    return Colours(_palette(theme, ramp), bus, bus[sheet.ends.ravel()], scale)


def _by_current(sheet: DiagramSheet, result: FlowResult, theme: Theme) -> Colours:
    """Width is current. Colour is loading where most branches have a rating, else current too."""
    current_a, ramp, closed = np.nan_to_num(result.current_a), _ramp(theme.ramp), result.topology.closed
    top_a = _rounded_up(float(current_a.max(initial=0.0)))
    rated = np.isfinite(result.loading)
    by_loading = 2 * int(rated[closed].sum()) > int(closed.sum())
    if by_loading:
        branch = _graded(result.loading, 0, 1)
        scale = Scale("Loading (width shows current)", ramp, "0%", "100%")
    else:
        branch = _graded(current_a, 0, top_a)
        scale = Scale("Current", ramp, "0 A", text.number(top_a, 0, "A"))
    branch = np.where(closed, branch, NEUTRAL)
    bus = np.where(sheet.is_source, STATION, np.append(branch, NEUTRAL)[result.topology.parent_branch])
    weight = _weights(current_a, top_a)
    unrated = by_loading and not rated[closed].all()
    return Colours(_palette(theme, ramp), bus, np.repeat(branch, 2), scale, weight=weight, unrated=unrated)


def _weights(values: Floats, top: float) -> Floats:
    """The width of each line, as a multiple of the usual."""
    return 0.7 + 2.0 * values / (top or 1.0)


def _rounded_up(value: float) -> float:
    step = 10.0 ** math.floor(math.log10(max(value, 2.0) / 2))
    return max(math.ceil(value / step), 1) * step


def _by_heat_map(sheet: DiagramSheet, overlay: HeatMap, theme: Theme) -> Colours:
    ids = sheet.bus_ids if overlay.on == "bus" else sheet.branch_ids
    values = np.array([overlay.values.get(key, math.nan) for key in ids], np.float64)
    known = values[np.isfinite(values)]
    if not known.size:
        return _plain(sheet, theme, f"{overlay.title}: no values")
    low, high, ramp = float(known.min()), float(known.max()), _ramp(theme.ramp)
    digits = 1 if high - low >= 1 else 3
    scale = Scale(overlay.title, ramp, *(text.number(end, digits, overlay.unit) for end in (low, high)))
    palette = (mixed(theme.dead, theme.canvas, 0.3), *_palette(theme, ramp)[1:])
    if overlay.on == "branch":
        weight = _weights(np.nan_to_num(values - low), high - low)
        half = np.repeat(_graded(values, low, high), 2)
        return Colours(palette, np.where(sheet.is_source, STATION, NEUTRAL), half, scale, weight=weight)
    bus = np.where(sheet.is_source, STATION, _graded(values, low, high))
    return Colours(palette, bus, np.full(sheet.ends.size, NEUTRAL), scale)
