"""Which branches are open and which buses are sources, from a column or from the network's shape."""

from collections import Counter
from collections.abc import Iterator, Sequence

from gridreconf.formats.draft import Draft
from gridreconf.formats.feeding import unreachable_sections
from gridreconf.formats.tables.headers import compact
from gridreconf.formats.tables.sheet import as_text
from gridreconf.formats.tables.table import Table
from gridreconf.formats.tables.values import YES_OR_NO, Values
from gridreconf.model.text import listed

_CLOSED = "closed close on fechado fechada cerrado cerrada ligado ligada conectado conectada"
_OPEN = "open opened off tripped aberto aberta abierto abierta desligado desligada desconectado desconectada"
# The words for how a switch stands now. The others say how it is built.
PRESENT_STATES = dict.fromkeys(_CLOSED.split(), True) | dict.fromkeys(_OPEN.split(), False)
_BUILT_CLOSED = "nc nf inservice normallyclosed normalmentefechada normalmentefechado normalmentecerrado "
_BUILT_CLOSED += "sectionalizing sectionalising"
_BUILT_OPEN = "na outofservice normallyopen normalmenteaberta normalmenteaberto normalmenteabierto "
_BUILT_OPEN += "tie tieline tieswitch"
STATES = (
    PRESENT_STATES | dict.fromkeys(_BUILT_CLOSED.split(), True) | dict.fromkeys(_BUILT_OPEN.split(), False)
)
_SOURCE_TYPES = {
    "slack",
    "swing",
    "ref",
    "reference",
    "referencia",
    "source",
    "substation",
    "fonte",
    "fuente",
}
_SOURCE_TYPES |= {"se", "sl", "subestacao", "subestacion"}

STATE_ROLES = {"closed", "open", "from_closed", "to_closed", "from_open", "to_open"}

_MOST_MARKS = 3  # Such as line, cable and tie.

Link = tuple[str, str]


def adopt_state_column(table: Table) -> None:
    """A column under any header is the state if it holds only words such as 'open' and 'NF'.

    An empty column says nothing, whatever its header.
    """
    if "closed" in table.columns and set(table.cells(table.columns["closed"])) == {""}:
        del table.columns["closed"]
    for end in ("from", "to"):  # Switches are not all named 'open' and 'closed', or 0 and 1.
        index = table.columns.get(f"{end}_switch")
        words = set() if index is None else {compact(as_text(cell)) for cell in table.cells(index)} - {""}
        if (
            index is not None
            and words
            and words <= {*STATES, "0", "1"}
            and f"{end}_switch" not in table.stated
        ):
            del table.columns[f"{end}_switch"]
            if words <= STATES.keys():
                table.columns.setdefault(f"{end}_closed", index)
    if table.columns.keys() & STATE_ROLES or table.kind == "buses":
        return
    for index in (index for index in range(table.width) if index not in table.columns.values()):
        cells = set(table.cells(index))
        words = {compact(as_text(cell)) for cell in cells} - {""} if len(cells) < 9 else set()
        if words - {"no", "na"} and words - {"no"} <= STATES.keys():
            table.columns["closed"] = index
            return


def stated_closed(values: Values) -> list[bool]:
    """A branch is closed if every column of states says so."""
    columns = [closed_by(values, role) for role in sorted(STATE_ROLES) if role in values]
    return list(map(all, zip(*columns, strict=True)))


def closed_by(values: Values, role: str) -> list[bool]:
    words, says_closed = set(values.words(role)), role.endswith("closed")
    meanings = {word: yes == says_closed for word, yes in YES_OR_NO.items()} | STATES
    if "nc" in words:
        meanings["no"] = False
    closed = values.meanings(role, meanings, "1 or 0, or 'closed' or 'open'")
    # Where only the ties are marked, an empty cell is a closed branch.
    if says_closed and "" in words and True in closed:
        for row in (row for row, word in enumerate(values.words(role)) if not word):
            values.refuse(row, role, "empty. Give 1 for closed or 0 for open")
    return [state is not False for state in closed]


def last_rows_as_ties(links: Sequence[Link], sources: Sequence[str]) -> list[bool]:
    """Closed, but for the last rows where those before them make a radial network by themselves."""
    buses = list({end for link in links for end in link})
    size = len(buses) - len(sources)
    rows = [row for row, (one, other) in enumerate(links) if one != other]
    is_radial = not unreachable_sections(buses, [links[row] for row in rows[:size]], sources)
    ties = set(rows[size:] if is_radial else ())
    return [row not in ties for row in range(len(links))]


def ties_set_apart(
    table: Table, links: Sequence[Link], sources: Sequence[str]
) -> Iterator[tuple[int, list[int]]]:
    """Each unread column in which one mark sets apart just such rows as make the network radial."""
    buses = list({end for link in links for end in link})
    loops = len(links) - len(buses) + len(sources)
    for index in sorted(set(range(table.width)).difference(table.columns.values(), table.skipped)):
        cells = table.cells(index)
        counts = Counter(cells)
        for mark in (mark for mark in counts if counts[mark] == loops and len(counts) <= _MOST_MARKS):
            rest = [link for link, cell in zip(links, cells, strict=True) if cell != mark]
            if not unreachable_sections(buses, rest, sources):
                yield index, [row for row, cell in enumerate(cells) if cell == mark]


def marked_sources(values: Values, ids: list[str], draft: Draft) -> list[str] | None:
    """The sources that a table of buses marks; None if it has no column that tells."""
    if "source" in values:
        meanings = YES_OR_NO | dict.fromkeys(_SOURCE_TYPES, True)
        return [
            key for key, flag in zip(ids, values.meanings("source", meanings, "1 or 0"), strict=True) if flag
        ]
    words = values.words("type")
    counts = Counter(words)
    # MATPOWER's source has type 3. Where that is the type of most buses, as in many textbooks, it has 1.
    slack = "1" if 2 * counts["3"] > len(words) and "1" in counts else "3"
    marks = counts.keys() & (_SOURCE_TYPES | {slack})
    if not marks and len(counts) == 2 and counts.keys() <= {"", "0", "1", "2"}:
        marks = {min(counts, key=counts.__getitem__)} - {""}
    for row, word in enumerate(words):
        if word == "pv" or (word == "2" and "2" not in marks and counts["2"] < len(words) / 2):
            values.refuse(
                row,
                "type",
                "voltage-controlled (PV). Make it PQ, or head generators.csv bus,rating_kw,voltage_pu",
            )
    if not marks:
        return None
    sources = [key for key, word in zip(ids, words, strict=True) if word in marks]
    title = values.table.title(values.table.columns["type"])
    draft.assumptions.append(
        f"The source is bus {listed(sources)}, where {title} is {listed(sorted(marks))} (--source)."
    )
    return sources


def only_senders(links: Sequence[Link], buses: Sequence[str]) -> list[str]:
    """The buses that branches leave and none enters."""
    senders = {one for one, _ in links} - {other for _, other in links}
    return [bus for bus in buses if bus in senders]
