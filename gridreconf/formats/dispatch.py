"""Choosing the reader or writer for a name. Each is imported only when it is needed."""

import dataclasses
import os
from pathlib import Path

from gridreconf.formats.bundled import DEFAULT_NETWORK, bundled_networks, bundled_path, examples
from gridreconf.formats.files import parse_json, read_text
from gridreconf.formats.options import AS_IN_FILE, ReadOptions
from gridreconf.formats.overrides import overridden
from gridreconf.formats.reading import Reading
from gridreconf.formats.scenario_file import SUFFIX, save_study, study_from
from gridreconf.model import InputError, Network, Scenario, Study

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm")
_FOR_TABLES = {
    "kv": "--kv",
    "sources": "--source",
    "power_unit": "--power-unit",
    "impedance_unit": "--impedance-unit",
    "base_mva": "--base-mva",
    "columns": "--column",
    "sheet": "--sheet",
    "bus_sheet": "--bus-sheet",
    "decimal": "--decimal",
}


def read(source: str | Path | None = None, options: ReadOptions = AS_IN_FILE) -> Reading:
    """Read a bundled network or example by name, a file or a folder. None is the 135-bus system."""
    path = _located(DEFAULT_NETWORK if source is None else source)
    if holds_tables(path):
        from gridreconf.formats.tables.reader import read_tables

        return completed(read_tables(path, options), options)
    reading = _read_file(path, options)
    idle = [flag for name, flag in _FOR_TABLES.items() if getattr(options, name)]
    if path.suffix.lower() == ".m" and "--kv" in idle:
        idle.remove("--kv")
    warnings = tuple(f"{flag} is for tables, and has no effect on {path.name}." for flag in idle)
    return completed(dataclasses.replace(reading, warnings=reading.warnings + warnings), options)


def holds_tables(path: Path) -> bool:
    return os.path.isdir(path) or path.suffix.lower() in TABLE_SUFFIXES  # noqa: PTH112 (never raises)


def completed(reading: Reading, options: ReadOptions) -> Reading:
    """A reader's result with the options that apply to every format."""
    study = overridden(reading.study, options)
    return Reading(study, reading.assumptions, reading.warnings + _nothing_to_do(study.scenario.network))


def _nothing_to_do(network: Network) -> tuple[str, ...]:
    if len(network.branches) <= sum(not bus.is_source for bus in network.buses):
        return ("The network has no ties, so there is nothing to reconfigure unless a unit forms an island.",)
    if not any(branch.switchable for branch in network.branches):
        return ("No branch has a switch, so there is nothing to reconfigure. Try --switchable all.",)
    return ()


def _located(source: str | Path) -> Path:
    names = [*bundled_networks(), *examples()]
    if isinstance(source, str) and source in names:
        return bundled_path(source)
    if not os.path.exists(source):  # noqa: PTH110 (never raises)
        raise InputError(
            f"There is no file or folder '{source}'. Give a path, or one of: {', '.join(names)}."
        )
    return Path(source)


def _read_file(path: Path, options: ReadOptions) -> Reading:
    if path.suffix.lower() == ".m":
        from gridreconf.formats.matpower.reader import read_matpower

        return read_matpower(path, options)
    text = read_text(path, options.encoding)
    if path.suffix.lower() not in (".json", SUFFIX) and not text.lstrip().startswith("{"):
        raise InputError(
            f"{path.name} is not of a kind that gridreconf reads. Save it as MATPOWER (.m), pandapower "
            "(.json), a workbook (.xlsx) or a text table (.csv, .txt)."
        )
    document = parse_json(text, path.name)
    if isinstance(document, dict) and ("_object" in document or "bus" in document):
        from gridreconf.formats.pandapower.reader import read_pandapower

        return read_pandapower(document, path, options)
    return Reading(study_from(document, path.name))


def export(scenario: Scenario, path: str | Path) -> tuple[str, ...]:
    """Write the scenario in the format that the name asks for, and say what that format changes.

    .m is MATPOWER, .json pandapower, .xlsx a workbook and .gridreconf a scenario file. A name with
    no ending is a folder of tables.
    """
    path = Path(path)
    suffix = "" if os.path.isdir(path) else path.suffix.lower()  # noqa: PTH112 (never raises)
    if suffix == SUFFIX:
        save_study(Study(scenario), path)
        return ()
    if suffix == ".m":
        from gridreconf.formats.matpower.writer import write_matpower

        return write_matpower(scenario, path)
    if suffix == ".json":
        from gridreconf.formats.pandapower.writer import write_pandapower

        return write_pandapower(scenario, path)
    if suffix in ("", ".xlsx"):
        from gridreconf.formats.tables.writer import write_folder, write_workbook

        return (write_workbook if suffix else write_folder)(scenario, path)
    raise InputError(
        f"The name {path.name} gives no format to write. End it in .m (MATPOWER), .json (pandapower), "
        f".xlsx or {SUFFIX}, or give no ending for a folder of CSV tables."
    )
