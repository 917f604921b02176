"""The networks and examples that come with the program."""

from collections.abc import Mapping
from pathlib import Path

from gridreconf.paths import resource

DEFAULT_NETWORK = "mantovani136"


def bundled_networks() -> Mapping[str, str]:
    """Name to title. `read` takes these names."""
    return {
        "mantovani136": "135-bus system (Mantovani)",
        "baran33": "33-bus system (Baran and Wu)",
        "das70": "70-bus system (Das)",
        "zhang118": "118-bus system (Zhang)",
        "sweden533": "533-bus system (southern Sweden)",
    }


def examples() -> Mapping[str, str]:
    """Name to title, of scenarios on the 135-bus system. `read` takes these names."""
    return {
        "losses-only": "Losses only, no DG",
        "case1": "Case 1: units at half their bus’s load",
        "case2": "Case 2: units equal to their bus’s load",
        "case3": "Case 3: three islands of 2,000 kW",
        "solar-day": "A solar day: a schedule, hour by hour",
        "switchgear": "Switchgear and customers (illustrative)",
    }


def bundled_path(name: str) -> Path:
    return resource("examples" if name in examples() else "networks", f"{name}.gridreconf")
