"""A table of switch states and measured currents, from a file or from the clipboard."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from gridreconf.formats.cells import from_text_cell
from gridreconf.formats.files import decode, read_bytes
from gridreconf.formats.options import ReadOptions
from gridreconf.formats.state_columns import (
    AMPERES,
    Layout,
    is_device_word,
    is_state_word,
    layout_of,
    state_meanings,
)
from gridreconf.formats.tables.headers import compact
from gridreconf.formats.tables.numbers import AmbiguousNumberError, decimal_marks, parse_number
from gridreconf.formats.tables.sheet import Cell, Row, Sheet, as_text, is_number, without_zero_decimals
from gridreconf.formats.tables.table import headed_tables
from gridreconf.formats.tables.text import text_sheet
from gridreconf.formats.tables.workbook import WORKBOOK_SUFFIXES, read_workbook
from gridreconf.model import InputError, Network, text
from gridreconf.model.checks import require_number
from gridreconf.model.measured import SwitchReading

_DEFAULTS = ReadOptions()
_PASTED = "The pasted table"
_NOT_MEASURED = ("", "-", "--", "–", "—", "n/a")
_MOST_UNHEADED_COLUMNS = 3
_MOST_WORDS_IN_A_NAME = 6


class _Device(NamedTuple):
    """A branch, and the bus of its end where a name means just one of its two devices."""

    branch: str
    bus: str | None = None


def read_state(path: Path, network: Network, options: ReadOptions = _DEFAULTS) -> list[SwitchReading]:
    """The rows of a text table or a workbook. Raises InputError with every row that is wrong."""
    sheets = [each for each in _sheets(path, options.encoding) if each.rows]
    likely = sheets if len(sheets) < 2 else [each for each in sheets if _holds_states(each)]
    if len(likely) > 1:
        names = text.listed([each.name for each in likely])
        raise InputError(f"{path.name} has switch states on several sheets: {names}. Keep one.")
    return _readings(likely[0] if likely else Sheet(path.name, path.name, []), network, options.decimal)


def pasted_state(pasted: str, network: Network) -> list[SwitchReading]:
    """As `read_state`, from text."""
    return _readings(_text_sheet(pasted, _PASTED), network, None)


def is_state_file(path: Path) -> bool:
    """Whether the file looks like a table of states, and not like a network."""
    try:
        sheets = _sheets(path, None)
    except InputError:
        return False
    tables = [table for sheet in sheets for table in headed_tables(sheet)]
    has_network = any(table.has_loads or "r" in table.columns for table in tables)
    return not has_network and any(map(_holds_states, sheets))


def _holds_states(sheet: Sheet) -> bool:
    try:
        layout = layout_of(sheet)
    except InputError:  # It has the headers, with something wrong among them.
        return True
    narrow = all(len(cells) <= _MOST_UNHEADED_COLUMNS for _, cells in sheet.rows)
    return layout.headed or (narrow and any(is_state_word(cell) for _, row in sheet.rows for cell in row))


def _sheets(path: Path, encoding: str | None) -> list[Sheet]:
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return read_workbook(path)
    return [_text_sheet(decode(read_bytes(path), path.name, encoding)[0], path.name)]


def _text_sheet(contents: str, name: str) -> Sheet:
    """Names hold spaces and numbers, so the separator is the first that most lines have."""
    # Excel's hint goes. Its line stays, for the rows' numbers.
    contents = re.sub(r"\Asep=.(?=\r?\n)", "", contents)
    lines = [line for line in contents[:20_000].splitlines() if line.strip()]
    usual = (mark for mark in "\t;|," if 2 * sum(mark in line for line in lines) >= len(lines))
    sheet = text_sheet(contents, name, False, next(usual, " "))
    if sheet.separator != " ":
        return sheet
    return Sheet(name, name, [(number, _with_name_whole(cells)) for number, cells in sheet.rows])


def _with_name_whole(words: list[Cell]) -> list[Cell]:
    """All the words before the state are the switch's name, unless they begin with a number."""
    at = next((at for at, word in enumerate(words) if is_state_word(word)), 0)
    return [" ".join(map(as_text, words[:at])), *words[at:]] if at > 1 and not is_number(words[0]) else words


def _readings(sheet: Sheet, network: Network, decimal: str | None) -> list[SwitchReading]:
    layout, devices = layout_of(sheet), _Devices(network)
    rows = [row for row in layout.rows if not _is_remark(row, devices)]
    if not rows:
        raise InputError(f"{sheet.label} lists no switch. Give a row for each, such as: 7, open")
    marks = decimal_marks(_cell(cells, layout.current) for _, cells in rows)
    mark = decimal or (marks.pop() if len(marks) == 1 else None)
    readings, problems = [], []
    for number, cells in rows:
        where = f"{sheet.label}, row {number}"
        try:
            device = devices.find(_cell(cells, layout.switch))
            _require_understood(cells, layout)
            current_a = _current_a(_cell(cells, layout.current), mark, layout)
            closed = _closed(_cell(cells, layout.state), layout, measured=current_a is not None)
            readings.append(SwitchReading(where, device.branch, closed, current_a, device.bus))
        except InputError as error:
            problems.append(f"{where}: {error}")
    problems += _repeated(readings)
    if problems:
        raise InputError(problems)
    return readings


def _cell(cells: Sequence[Cell], column: int | None) -> Cell:
    return cells[column] if column is not None and column < len(cells) else ""


def _is_remark(row: Row, devices: "_Devices") -> bool:
    """A title or a footer: one cell of several words, with no switch and no state among them."""
    filled = [as_text(cell) for cell in row[1] if cell != ""]
    words = re.split(r"[\s,;|]+", filled[0])
    beginnings = (" ".join(words[:count]) for count in range(1, _MOST_WORDS_IN_A_NAME + 1))
    if len(filled) > 1 or devices.knows(filled[0]) or any(map(devices.knows, beginnings)):
        return False
    if len(words) > 1 and is_device_word(words[0]) and any(map(str.isdigit, words[1])):
        return False
    states = [word for word in words if is_state_word(word) and word != "on"]
    return filled[0].startswith("#") or (len(words) > 1 and not states and not is_state_word(words[-1]))


def _require_understood(cells: Sequence[Cell], layout: Layout) -> None:
    for cell in cells[layout.width :]:
        if cell != "":
            raise InputError(
                f"{as_text(cell)[:40]!r} stands in a column with no header. Head the columns, as in: "
                "switch, state, amps. If it is part of a number with a decimal comma, put that in quotes."
            )


def _current_a(cell: Cell, mark: str | None, layout: Layout) -> float | None:
    if isinstance(cell, str):
        if cell.lower() in _NOT_MEASURED:
            return None
        number = AMPERES.sub("", cell) if layout.amperes == 1 else cell
        try:
            cell = parse_number(number, mark, thousands=layout.amperes == 1)
        except AmbiguousNumberError as error:  # Its own remedy is a flag, which a pasted table has not.
            meanings = str(error).removesuffix(error.remedy)
            raise InputError(f"the current is {meanings}Write it as in 1200 or 1.2.") from None
        except InputError as error:
            raise InputError(f"the current is {error}.") from None
    require_number("the current", cell, 0)
    return cell * layout.amperes


def _closed(cell: Cell, layout: Layout, *, measured: bool) -> bool | None:
    shown = without_zero_decimals(as_text(cell))
    if not shown:
        if measured:
            return None
        raise InputError("it gives no state and no current. Write open or closed, or remove the row.")
    word = compact(shown) if shown[0].isalnum() else shown
    if word in state_meanings(layout.one_is_closed):
        return state_meanings(layout.one_is_closed)[word]
    if word in state_meanings(True):
        raise InputError(
            f"{shown!r} may mean open or closed. Write the word, or head the column 'closed' or 'open', "
            "whichever 1 or 'yes' stands for."
        )
    raise InputError(f"{shown[:40]!r} is not a state. Write open or closed.")


def _repeated(readings: Sequence[SwitchReading]) -> Iterator[str]:
    """A line's two devices may have a row each, but the line has one current."""
    seen: dict[str, list[SwitchReading]] = defaultdict(list)
    for each in readings:
        for earlier in seen[each.branch]:
            other_end = None not in (earlier.bus, each.bus) and earlier.bus != each.bus
            if not other_end or None not in (earlier.current_a, each.current_a):
                what = f"the current in branch {each.branch}" if other_end else f"switch {each.branch}"
                row = earlier.where.rpartition(", ")[2]
                yield f"{each.where}: {what} is in {row} too. Keep one of them."
                break
        seen[each.branch].append(each)


class _Devices:
    """A network's switches by id and by name. Case and spacing count only where they tell two apart."""

    def __init__(self, network: Network) -> None:
        self._exact: dict[str, set[_Device]] = defaultdict(set)
        self._loose: dict[str, set[_Device]] = defaultdict(set)
        self._example = network.branches[-1].id if network.branches else "7"
        for branch in network.branches:
            names = {branch.id: _Device(branch.id), branch.name: _Device(branch.id)}
            two = branch.switch_at == "both" and len({branch.from_switch, branch.to_switch} - {""}) == 2
            for name, bus in ((branch.from_switch, branch.from_bus), (branch.to_switch, branch.to_bus)):
                names.setdefault(name, _Device(branch.id, bus if two else None))
            for name, device in names.items():
                if name:
                    self._exact[name].add(device)
                    self._loose[_loosely(name)].add(device)

    def _matches(self, name: str) -> set[_Device]:
        name = from_text_cell(name)
        return self._exact.get(name) or self._loose.get(_loosely(name)) or set()

    def knows(self, name: str) -> bool:
        return bool(self._matches(name))

    def find(self, cell: Cell) -> _Device:
        name = as_text(cell)
        found = self._matches(name)
        if not found:
            raise InputError(
                f"there is no switch {name[:60]!r} in this network. Use its name, or its id, "
                f"such as {self._example!r}."
            )
        if len(found) > 1:
            branches = text.listed(sorted({each.branch for each in found}), 4)
            raise InputError(f"{name!r} could be a switch on any of {branches}. Give each a name of its own.")
        return next(iter(found))


def _loosely(name: str) -> str:
    """'7.0' and '1.35E+02' are whole numbers to a spreadsheet, but '7.000' may be seven thousand."""
    plain = name if re.fullmatch(r"\d+[.,]000", name) else without_zero_decimals(name)
    return " ".join(plain.casefold().split())
