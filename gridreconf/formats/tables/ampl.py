"""The tables of an AMPL data file, as sheets. Its commands are never run."""

import re
from collections import Counter
from dataclasses import dataclass, field

from gridreconf.formats.files import require_few_words
from gridreconf.formats.tables.headers import columns_of
from gridreconf.formats.tables.settings import with_settings
from gridreconf.formats.tables.sheet import Cell, Row, Sheet
from gridreconf.formats.tables.table import WIDEST
from gridreconf.model import InputError
from gridreconf.model.text import listed

_PARAMETER = re.compile(r"(?:^|;)[ \t]*+param\b[^;=]{0,2000}:=", re.MULTILINE)
_COMMENT = re.compile(r"#[^\n]*+|/\*(?:[^*]++|\*(?!/))*+(?:\*/)?")
_WORD = re.compile(r"""'([^'\n]*)'|"([^"\n]*)"|([^\s,()\[\]]+)""")
_NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?"
_SETTING = re.compile(rf"(?:param|let)\s++(\w++)\s*+:?=\s*+({_NUMBER})\s*+")
_TABLE = re.compile(
    r"param\s*+(?:(?:default\s++(?P<all>[^\s:]++)\s*+)?:\s*+(?:(?P<set>\w++)\s*+:(?!=))?(?P<names>[^:]++)"
    r"|(?P<name>\w++)(?:\s++default\s++(?P<own>\S+?))?\s*+):="
)
_DECLARATION = re.compile(r"param\s++(\w++)")
_CHANGE = re.compile(r"\b(\w++)\s*+\[[^\]]{0,80}+\]\s*+:=")
_KEY_HEADERS = {1: ["id"], 2: ["from", "to"], 3: ["", "", ""]}
_MOST_TABLES = 200


@dataclass
class _Parameters:
    """Parameters with the same index: each key's line and values. `defaults` stand for keys not listed."""

    set_name: str
    names: list[str]
    rows: dict[tuple[str, ...], tuple[int, dict[str, Cell]]]
    defaults: dict[str, Cell] = field(default_factory=dict)


def is_ampl(text: str) -> bool:
    """Whether the text gives parameters as AMPL's data files do."""
    return _PARAMETER.search(text) is not None


def ampl_sheets(text: str, file: str) -> list[Sheet]:
    """A sheet for each set of parameters that share their index."""
    require_few_words(text, file)
    title = " ".join(_COMMENT.findall(text[:20_000]))
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    tables: list[_Parameters] = []
    changes: dict[str, int] = {}
    numbers, line = {}, 1
    for whole in text.split(";"):
        statement = whole.lstrip()
        line += whole.count("\n") - statement.count("\n")
        if statement.strip() == "end":
            break
        if setting := _SETTING.fullmatch(statement):
            numbers[setting[1]] = float(setting[2])
        elif (head := _TABLE.match(statement)) and len(tables) < _MOST_TABLES:
            _join(tables, _parameters(head, statement, line, file))
        elif (
            (named := _DECLARATION.match(statement))
            and _has_a_role([named[1]])
            and re.search(":=|default", statement)
        ):
            raise _not_read(file, line, f"this form of {named[1]}, with its default or its columns,")
        else:
            changes |= dict.fromkeys(_CHANGE.findall(statement), line)
        line += statement.count("\n")
    _fill_defaults(tables)
    return with_settings([_sheet(table, file, title, changes) for table in tables], numbers)


def _parameters(head: re.Match[str], statement: str, line: int, file: str) -> _Parameters | None:
    names = (head["names"] or head["name"]).replace(",", " ").split()
    if "*" in statement and _has_a_role(names):
        raise _not_read(file, line, f"a slice of {listed(names)}, such as [2,*],")
    first = line + head[0].count("\n")
    lines = [["".join(word) for word in _WORD.findall(text)] for text in statement[head.end() :].split("\n")]
    words = [(number, word) for number, row in enumerate(lines, first) for word in row]
    if not 0 < len(names) <= WIDEST or len(words) <= len(names):
        return None
    width = Counter(map(len, filter(None, lines))).most_common(1)[0][0]
    is_of_buses = columns_of(names, "buses").keys() & {"p", "q"}
    if width - len(names) not in _KEY_HEADERS or (
        is_of_buses and width - len(names) > 2
    ):  # Several rows on a line: a branch's index is its two ends.
        width = len(names) + 1 + bool(columns_of(names, "branches").keys() & {"r", "x"})
    keys, rows = width - len(names), {}
    for start in range(0, len(words), width):
        number, row = words[start][0], [word for _, word in words[start : start + width]]
        if len(row) < width or len(lines[number - first]) % width or tuple(row[:keys]) in rows:
            if not _has_a_role(names):
                return None
            raise InputError(
                f"{file}, line {number}: each row of {listed(names)} needs an index of its own and "
                f"{len(names)} of values. Correct the row."
            )
        values: dict[str, Cell] = {
            name: _cell(word) for name, word in zip(names, row[keys:], strict=True) if word != "."
        }
        rows[tuple(row[:keys])] = number, values
    default = head["all"] or head["own"]
    return _Parameters(
        head["set"] or "", names, rows, dict.fromkeys(names, _cell(default)) if default else {}
    )


def _has_a_role(names: list[str]) -> bool:
    return bool(columns_of(names, "branches") or columns_of(names, "buses"))


def _not_read(file: str, line: int, what: str) -> InputError:
    return InputError(
        f"{file}, line {line}: {what} is AMPL that is not read. Give a row for each bus or branch."
    )


def _fill_defaults(tables: list[_Parameters]) -> None:
    """A default holds for every bus that a branch names, whether or not it is listed."""
    ends = [(end,) for table in tables for key in table.rows if len(key) == 2 for end in key]
    for table in tables:
        if any(table.defaults.values()) and len(next(iter(table.rows))) == 1:
            for key in ends if columns_of(table.names, "buses").keys() - {"east"} else ():
                table.rows.setdefault(key, (0, {}))


def _cell(word: str) -> Cell:
    return float(word) if re.fullmatch(_NUMBER, word) else word


def _join(tables: list[_Parameters], new: _Parameters | None) -> None:
    """Add the parameters to the table that has their index. Loads may be given for only some buses."""
    if new is None:
        return
    for table in tables:
        if table.set_name and new.set_name and table.set_name != new.set_name:
            continue
        both_of_buses = all(columns_of(each.names, "buses").keys() - {"east"} for each in (table, new))
        is_alike = len(next(iter(table.rows))) == len(next(iter(new.rows))) == 1 and both_of_buses
        is_part = len(next(iter(new.rows))) > 1 and new.rows.keys() <= table.rows.keys()
        if table.rows.keys() == new.rows.keys() or is_alike or is_part:
            table.names += new.names
            table.defaults |= new.defaults
            for key, (number, values) in new.rows.items():
                table.rows.setdefault(key, (number, {}))[1].update(values)
            return
    tables.append(new)


def _sheet(table: _Parameters, file: str, title: str, changes: dict[str, int]) -> Sheet:
    rows: list[Row] = [(0, [*_KEY_HEADERS[len(next(iter(table.rows)))], *table.names])]
    for key, (number, values) in table.rows.items():
        rows.append(
            (number, [*key, *(values.get(name, table.defaults.get(name, "")) for name in table.names)])
        )
    notes = tuple(
        f"{file}: {name} is read without what line {changes[name]} does to it."
        for name in table.names
        if name in changes
    )
    name = table.set_name or table.names[0]
    return Sheet(name, f"{file}, table {name}", rows, " ", title=title, doubts=notes)
