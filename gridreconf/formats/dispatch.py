"""The formats, and choosing one for a name. The dialogs and the command line's help are made from FORMATS."""

import dataclasses
import os
import pkgutil
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from gridreconf.formats.bundled import DEFAULT_NETWORK, bundled_networks, bundled_path, examples
from gridreconf.formats.doubts import doubts
from gridreconf.formats.files import opening, parse_json, read_text
from gridreconf.formats.options import AS_IN_FILE, IGNORE, TABLE_FLAGS, ReadOptions
from gridreconf.formats.overrides import overridden
from gridreconf.formats.reading import Reading
from gridreconf.formats.scenario_file import SUFFIX, migration_notes, save_study, study_from
from gridreconf.model import InputError, Scenario, Study
from gridreconf.model.text import listed


@dataclasses.dataclass(frozen=True)
class Format:
    """A kind of file. `write` makes the first of the suffixes, of which '' is a folder.

    `recognises` tells it by its contents from later formats with the same suffix, and under a suffix that no
    format has. `takes` names the fields of `ReadOptions`, among those for tables, that it obeys.
    """

    title: str
    suffixes: tuple[str, ...]
    read: Callable[[Path, ReadOptions], Reading]
    write: Callable[[Scenario, Path], tuple[str, ...]] | None = None
    recognises: Callable[[Path], bool] | None = None
    takes: tuple[str, ...] = ()

    @property
    def is_tabular(self) -> bool:
        """Whether it has columns whose roles the user may set."""
        return "columns" in self.takes


def _lazy(name: str) -> Callable[..., Any]:
    """'module:function' of this package, imported at its first call so that start-up stays short."""
    return lambda *arguments: pkgutil.resolve_name(f"{__package__}.{name}")(*arguments)


def _opens_with(pattern: str) -> Callable[[Path], bool]:
    return lambda path: re.search(pattern, opening(path)) is not None


def _read_scenario(path: Path, options: ReadOptions) -> Reading:
    document = parse_json(read_text(path, options.encoding), path.name)
    study = study_from(document, path.name)
    return Reading(study, migration_notes(document, study))


def _write_scenario(scenario: Scenario, path: Path) -> tuple[str, ...]:
    save_study(Study(scenario), path)
    return ()


_read_tables = _lazy("tables.reader:read_tables")

SCENARIO = Format("Scenario", (SUFFIX, ".json"), _read_scenario, _write_scenario, _opens_with(r"\A\s*\{"))
FORMATS = (
    Format(
        "MATPOWER",
        (".m", ".mat", ".txt"),
        _lazy("matpower.reader:read_matpower"),
        _lazy("matpower.writer:write_matpower"),
        _lazy("matpower.script:is_case"),
        takes=("kv",),
    ),
    Format("PYPOWER", (".py",), _lazy("matpower.reader:read_matpower"), takes=("kv",)),
    Format(
        "pandapower",
        (".json",),
        _lazy("pandapower.reader:read_pandapower"),
        _lazy("pandapower.writer:write_pandapower"),
        _opens_with(r'"_(?:module|object)"\s*:'),
    ),
    SCENARIO,
    Format(
        "pandapower workbook",
        (".xlsx",),
        _lazy("pandapower.workbook:read_pandapower_workbook"),
        recognises=_lazy("pandapower.workbook:is_pandapower_workbook"),
    ),
    Format(
        "Workbook",
        (".xlsx", ".xlsm", ".xls"),
        _read_tables,
        _lazy("tables.writer:write_workbook"),
        takes=tuple(TABLE_FLAGS),
    ),
    Format("MATLAB matrices", (".m", ".mat"), _read_tables, takes=tuple(TABLE_FLAGS)),
    Format(
        "CSV tables",
        ("", ".csv", ".tsv", ".txt", ".dat"),
        _read_tables,
        _lazy("tables.writer:write_folder"),
        _lazy("tables.sheets:holds_numbers"),
        takes=tuple(TABLE_FLAGS),
    ),
)


def written_formats() -> dict[str, Format]:
    """The formats that can be exported, by the suffix that asks for each."""
    return {each.suffixes[0]: each for each in FORMATS if each.write}


def described(*, written: bool = False) -> str:
    """The formats that are read, or written, with their suffixes, for help and messages."""

    def endings(suffixes: Sequence[str]) -> str:
        return ", ".join(suffix or "a folder" for suffix in suffixes[: 1 if written else None])

    chosen = written_formats().values() if written else FORMATS
    return listed([f"{each.title} ({endings(each.suffixes)})" for each in chosen], len(FORMATS))


def file_filters() -> str:
    """The filters of an Open dialog, in Qt's notation."""
    groups = {"Scenarios and networks": [suffix for each in FORMATS for suffix in each.suffixes]}
    groups |= {each.title: list(each.suffixes) for each in FORMATS}
    patterns = {
        title: " ".join(f"*{suffix}" for suffix in dict.fromkeys(suffixes) if suffix)
        for title, suffixes in groups.items()
    }
    return ";;".join(f"{title} ({names})" for title, names in (patterns | {"All files": "*"}).items())


def format_of(path: Path) -> Format | None:
    """The format of a file or folder, by its suffix and, where that does not settle it, by how it begins."""
    suffix = "" if os.path.isdir(path) else path.suffix.lower() or None  # noqa: PTH112 (never raises)
    named = [each for each in FORMATS if suffix in each.suffixes]
    for each in named[:-1] if named else FORMATS:
        if each.recognises and each.recognises(path):
            return each
    return named[-1] if named else None


def read(source: str | Path | None = None, options: ReadOptions = AS_IN_FILE) -> Reading:
    """Read a bundled network or example by name, a file or a folder. None is the 135-bus system."""
    path = _located(DEFAULT_NETWORK if source is None else source)
    if (kind := format_of(path)) is None:
        raise InputError(f"{path.name} is not of a kind that gridreconf reads. Those are {described()}.")
    reading = kind.read(path, options)
    given = vars(options) | {"columns": options.columns.keys() - {IGNORE}}
    idle = [flag for name, flag in TABLE_FLAGS.items() if given[name] and name not in kind.takes]
    warnings = tuple(f"{flag} is for tables, and has no effect on {path.name}." for flag in idle)
    return completed(dataclasses.replace(reading, warnings=reading.warnings + warnings), options)


def completed(reading: Reading, options: ReadOptions) -> Reading:
    """A reader's result with the options that apply to every format."""
    study = overridden(reading.study, options)
    return Reading(study, reading.assumptions, reading.warnings + doubts(study.scenario))


def _located(source: str | Path) -> Path:
    names = [*bundled_networks(), *examples()]
    if isinstance(source, str) and source in names:
        return bundled_path(source)
    if not os.path.exists(source):  # noqa: PTH110 (never raises)
        raise InputError(
            f"There is no file or folder '{source}'. Give a path, or one of: {', '.join(names)}."
        )
    return Path(source)


def export(scenario: Scenario, path: str | Path) -> tuple[str, ...]:
    """Write the scenario in the format that the name asks for, and say what that format changes.

    .m is MATPOWER, .json pandapower, .xlsx a workbook and .gridreconf a scenario file. A name with
    no ending is a folder of tables.
    """
    path = Path(path)
    kind = written_formats().get("" if os.path.isdir(path) else path.suffix.lower())  # noqa: PTH112
    if kind is None or kind.write is None:
        raise InputError(
            f"The name {path.name} gives no format to write. Those are {described(written=True)}."
        )
    if kind is SCENARIO or not (scenario.faults or scenario.units_off):
        return kind.write(scenario, path)
    units = tuple(
        unit
        if unit.mode != "island" or scenario.forms_island(unit)
        else dataclasses.replace(unit, availability=0.0)
        for unit in scenario.generators
    )
    isolated = scenario.replace(outages=scenario.held_open, faults=(), units_off=(), generators=units)
    note = "A fault's isolation is written as branches out of service, and a unit held off as not available."
    return (note, *kind.write(isolated, path))
