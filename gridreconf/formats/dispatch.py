"""Choosing the reader or writer for a name."""

import csv
from pathlib import Path

from gridreconf.formats.bundled import DEFAULT_NETWORK, bundled_networks, bundled_path, examples
from gridreconf.formats.options import AS_IN_FILE, ReadOptions
from gridreconf.formats.reading import Reading
from gridreconf.formats.scenario_file import SUFFIX, load_study, save_study
from gridreconf.model import Branch, Bus, InputError, Network, Scenario, Study


def read(source: str | Path | None = None, options: ReadOptions = AS_IN_FILE) -> Reading:
    """Read a bundled network or example by name, a file or a folder. None is the 135-bus system."""
    source = DEFAULT_NETWORK if source is None else source
    if isinstance(source, str) and source in {**bundled_networks(), **examples()}:
        source = bundled_path(source)
    path = Path(source)
    if not path.is_dir():
        return Reading(load_study(path))
    buses = [
        Bus(
            r["bus"],
            float(r["kv"]),
            float(r["p_kw"]),
            float(r["q_kvar"]),
            1.0 if r["source"] == "1" else None,
        )
        for r in csv.DictReader((path / "buses.csv").read_text().splitlines())
    ]
    branches = [
        Branch(
            r["branch"],
            r["from_bus"],
            r["to_bus"],
            float(r["r_ohm"]),
            float(r["x_ohm"]),
            r["closed"] == "1",
            float(r["rating_a"]) if r["rating_a"] else None,
            r.get("switchable") != "0",
        )
        for r in csv.DictReader((path / "branches.csv").read_text().splitlines())
    ]
    return Reading(Study(Scenario(Network(tuple(buses), tuple(branches), path.name))))


def export(scenario: Scenario, path: str | Path) -> None:
    """Write the scenario in the format that the name asks for."""
    if Path(path).suffix != SUFFIX:
        raise InputError(f"{path}: give a name that ends in {SUFFIX}.")
    save_study(Study(scenario), path)
