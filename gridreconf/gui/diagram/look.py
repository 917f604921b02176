"""The choices that change how a state is drawn."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from gridreconf.gui.theme import LIGHT, Theme

Colouring = Literal["feeder", "voltage", "current"]


@dataclass(frozen=True, slots=True)
class Display:
    """`changes` fades all but the switches that differ from normal. `motion` allows animation."""

    colouring: Colouring = "feeder"
    arrows: bool = False
    changes: bool = False
    legend: bool = True
    motion: bool = True


@dataclass(frozen=True, slots=True)
class HeatMap:
    """A value for some buses, in place of the colouring. The `ranked` buses are numbered from 1."""

    values: Mapping[str, float]
    title: str
    unit: str = "kW"
    ranked: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Marks:
    """Switches to point out, each with a short tag, under a caption."""

    switches: Mapping[str, str]
    caption: str = ""


Overlay = HeatMap | Marks


@dataclass(frozen=True, slots=True)
class Look:
    """`title` heads an exported diagram: None is the network's name, and '' is no heading."""

    title: str | None = None
    display: Display = field(default_factory=Display)
    overlay: Overlay | None = None
    theme: Theme = LIGHT
