"""Immutable values that every other layer shares. Each checks itself when it is made."""

from gridreconf.model.errors import Cancelled, GridreconfError, InputError, IslandError
from gridreconf.model.generator import Generator
from gridreconf.model.money import EnergyPrice
from gridreconf.model.network import Branch, Bus, Network
from gridreconf.model.options import ClassicOptions, SearchOptions
from gridreconf.model.positions import OpenEnd
from gridreconf.model.profiles import Profiles
from gridreconf.model.scenario import PRESETS, LoadEdit, Scenario
from gridreconf.model.study import (
    NamedScenario,
    OpenSwitches,
    Proposal,
    Schedule,
    Study,
    SwitchingLimits,
    Work,
)

__all__ = [
    "PRESETS",
    "Branch",
    "Bus",
    "Cancelled",
    "ClassicOptions",
    "EnergyPrice",
    "Generator",
    "GridreconfError",
    "InputError",
    "IslandError",
    "LoadEdit",
    "NamedScenario",
    "Network",
    "OpenEnd",
    "OpenSwitches",
    "Profiles",
    "Proposal",
    "Scenario",
    "Schedule",
    "SearchOptions",
    "Study",
    "SwitchingLimits",
    "Work",
]
