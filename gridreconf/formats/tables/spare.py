"""The one rule for what is left unread: if it could change the answer, ask before any figure is shown."""

import re
from collections.abc import Collection, Iterator

from gridreconf.formats.options import ReadOptions
from gridreconf.formats.questions import Question, is_ignored, whether_to_ignore
from gridreconf.formats.tables.headers import compact, role_of
from gridreconf.formats.tables.pairing import bus_ids, ends_of
from gridreconf.formats.tables.roles import NUMBER, SKIP
from gridreconf.formats.tables.sheet import as_text, is_number, letter, without_zero_decimals
from gridreconf.formats.tables.states import STATE_ROLES, STATES
from gridreconf.formats.tables.table import Table
from gridreconf.formats.tables.values import YES_OR_NO

# Labels, places, records, results, and limits that are not those of normal operation.
_NO_BEARING = re.compile(
    rf"{NUMBER}|(?:s|sl|sr|serial)no|item|row|order|unnamed\d*|.*(?:area|zone|zona|region|feeder|alimentador)\w*"
    r"|.*(?:name|nome|nombre|note|remark|comment|descri|observ|year|date|cost|price|coord|fail|repair|loss).*"
    r"|(?:gis|asset|object|uu|f)id|ano|rate[bc]\w*|ang(?:min|max)\w*|[rxcb]0\w*|vm\w*|va(?:deg)?|loading\w*"
    r"|(?:const)?p(?:ct|percent)|(?:cross)?section\w*|.*mm2|conductor\w*|cable\w*|subnetwork|pnom|[rx]pueff"
    r"|elevation|altitude|built|lambda|z(?:ohms?)?"
)
# But 'Cable rating' and 'Load in year 5' are sizes.
_SIZE = re.compile(
    r"(?!.*(?:loss|cost|price)|rate[bc]).*(?:rating|ampac|capaci|factor|share|count$|load.*year|[km](?:w|var?)$)|cables$"
)
# These only repeat the columns that are read, or place a bus.
_DERIVED = {"s", "pf", "length", "east", "north", "branch", "customers"}
_POWER_IN_WORDS = re.compile(r"[\d., ]*[km](?:w|var?)", re.I)


def has_no_bearing(header: str) -> bool:
    """Whether a column under that header cannot change the answer."""
    return bool(_NO_BEARING.fullmatch(compact(header))) and not _SIZE.match(compact(header))


def spare_columns(table: Table, used: Collection[int]) -> Iterator[int]:
    """The unread columns under a header that hold numbers or states, and may bear on the answer."""
    for index in range(table.width if table.headers else 0):
        if index in used or index in table.skipped:
            continue
        if has_no_bearing(table.header(index)):
            continue
        name = compact(table.header(index))
        cells = {without_zero_decimals(as_text(cell)) for cell in set(table.cells(index))}
        filled = cells - {"", "-"}
        if 2 * sum(map(is_number, filled)) > len(filled):
            is_neutral = filled == {"0"} or (cells == {"1"} and name != "sign")
            is_neutral |= filled == {"3"} and name.startswith("phase")
            if not is_neutral and not _is_derived(table, index):
                yield index
        elif (
            (filled and name == "type" and "bus0" in table.headers)
            or _holds_states(cells)
            or any(map(_POWER_IN_WORDS.fullmatch, filled - {"kW", "kvar"}))
        ):  # In PyPSA it overrides r and x.
            yield index


def _holds_states(cells: set[str]) -> bool:
    """Whether these distinct cells tell rows apart by words such as 'open' and 'yes'."""
    words = set(map(compact, cells - {"", "-"}))
    return bool(words) and len(cells) > 1 and words <= {*STATES, *YES_OR_NO}


def _may_list_the_buses(table: Table) -> int | None:
    """The column just before the loads in a table of branches, if it could name the loads' own buses."""
    index = table.columns.get("p", 0) - 1
    role = next((role for role, at in table.columns.items() if at == index), None)
    if index < 0 or not (table.headers and table.is_whole) or index in table.skipped or role in table.stated:
        return None
    if role not in (None, "branch", "branch_name", "b") or "bus" in table.columns:
        return None
    ids = [without_zero_decimals(as_text(cell)) for cell in table.cells(index) if cell != ""]
    fits = len(set(ids)) == len(ids) > 1 and set(ids) <= bus_ids(table) and ids != ends_of(table, "to")
    return index if fits else None


def columns_that_switch_off(table: Table) -> Iterator[int]:
    """The unread columns of states in which every row is out of service."""
    for index in set(range(table.width)).difference(table.columns.values()):
        header = table.header(index)
        words = {compact(without_zero_decimals(as_text(cell))) for cell in table.cells(index)}
        is_state = role_of(header, "branches") == "closed" or compact(header) in ("active", "enabled")
        if is_state and all((STATES | YES_OR_NO).get(word) is False for word in words):
            yield index


def _is_derived(table: Table, index: int) -> bool:
    """Whether it numbers the rows, or gives again what another column does, as R in ohm and in per unit."""
    header, cells = table.header(index), [without_zero_decimals(as_text(each)) for each in table.cells(index)]
    if len(cells) > 2 and any(cells == [str(row + first) for row in range(len(cells))] for first in (0, 1)):
        return True
    role = role_of(header, table.kind)
    if role == "bus":  # Unless it begins a further list beside the table.
        return "" not in cells
    if role in table.columns and role in ("r", "x", "p", "q", "rating"):
        pairs = zip(cells, table.cells(table.columns[role]), strict=True)
        is_alike = all(_is_zero(one) == _is_zero(as_text(other)) for one, other in pairs)
        return is_alike and table.unit_at(role, index) != table.unit(role)
    return role in _DERIVED or role in table.stated


def _is_zero(text: str) -> bool:
    return not text.strip("0.,-")


def ask_about_columns(table: Table, used: Collection[int]) -> None:
    """Add a question for each of the `spare_columns`."""
    if (listing := _may_list_the_buses(table)) is not None:
        name = letter(listing)
        text = f"{table.sheet.label}: {table.title(listing)} may list the buses of the loads beside it."
        answers = {"it does": {"bus": name}, "each load is at its row's to bus": {"skip": name}}
        table.questions.append(Question(text, (listing,), answers))
    for index in (index for index in spare_columns(table, used) if index != listing):
        name, readings = letter(index), _readings(table, index)
        answers = {label: {role: name} for label, role in readings.items() if role not in table.columns}
        text = f"{table.sheet.label}: {table.title(index)} is not understood, and could change the answer."
        if (
            table.kind == "branches"
            and not table.has_loads
            and role_of(table.header(index), "buses") in ("p", "q")
        ):
            text += " The loads are taken from the table of buses, unless --bus-sheet is empty."
            answers = {}
        table.questions.append(Question(text, (index,), answers | {"not used": {SKIP[table.kind]: name}}))


def _readings(table: Table, index: int) -> dict[str, str]:
    """The roles that the column's values allow, by their labels."""
    words = {compact(without_zero_decimals(as_text(cell))) for cell in set(table.cells(index))} - {""}
    if words <= {*YES_OR_NO, *STATES}:
        readings = _readings_as_states(table, are_words=not words <= YES_OR_NO.keys())
        has_gaps = "" in table.cells(index) and any((STATES | YES_OR_NO)[word] for word in words)
        return {label: role for label, role in readings.items() if not (has_gaps and role.endswith("closed"))}
    if not any(map(is_number, words)):
        return {}
    readings = {"the reactive load": "q", "capacitors": "capacitor"} if table.has_loads else {}
    if table.kind == "buses":
        return readings | {"generation": "pg", "a fixed Q that is injected": "qg"}
    per_km = {} if table.unit("r") else {"the length, with R and X per km": "length"}
    return readings | {"the rating": "rating"} | per_km


def _readings_as_states(table: Table, *, are_words: bool) -> dict[str, str]:
    """Beside another column of states, it is that of one end."""
    if table.kind == "buses":
        return {}
    taken = table.columns.keys() & STATE_ROLES
    end = "" if not taken else "from_" if taken & {"to_closed", "to_open"} else "to_"
    where = f" at the {end[:-1]} end" if end else ""
    if are_words:
        return {f"the state{where}": f"{end}closed"}
    return {
        f"1 is closed{where}": f"{end}closed",
        f"1 is open{where}": f"{end}open",
        "1 has a switch": "switchable",
    }


def ask_to_ignore(table: Table, name: str, text: str, options: ReadOptions) -> None:
    """Add a question to the table, unless the user has answered it."""
    if not is_ignored(name, options):
        table.questions.append(whether_to_ignore(name, text))
