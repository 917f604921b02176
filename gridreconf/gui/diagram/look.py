"""The choices that change how a state is drawn."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from gridreconf.gui.theme import LIGHT, Theme

Colouring = Literal["feeder", "voltage", "current"]


@dataclass(frozen=True, slots=True)
class Display:
    """`arrows` shows where the load is and which way power flows.

    `changes` fades all but the switches that differ from normal. `motion` allows animation.
    """

    colouring: Colouring = "feeder"
    arrows: bool = False
    changes: bool = False
    legend: bool = True
    motion: bool = True


@dataclass(frozen=True, slots=True)
class HeatMap:
    """A value for some buses or branches, in place of the colouring. The `ranked` are numbered from 1."""

    values: Mapping[str, float]
    title: str
    unit: str = "kW"
    ranked: tuple[str, ...] = ()
    on: Literal["bus", "branch"] = "bus"


@dataclass(frozen=True, slots=True)
class Marks:
    """Switches to point out, each with a short tag, under a caption. To `follow` brings them into view."""

    switches: Mapping[str, str]
    caption: str = ""
    follow: bool = False


Overlay = HeatMap | Marks


@dataclass(frozen=True, slots=True)
class Look:
    """`title` heads an exported diagram: None is the network's name, and '' is no heading."""

    title: str | None = None
    display: Display = field(default_factory=Display)
    overlay: Overlay | None = None
    theme: Theme = LIGHT
