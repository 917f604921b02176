"""Which columns of a table of states hold the switch, the state and the current."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from gridreconf.formats.tables.headers import compact
from gridreconf.formats.tables.sheet import Cell, Row, Sheet, as_text, is_number, without_zero_decimals
from gridreconf.formats.tables.states import PRESENT_STATES
from gridreconf.formats.tables.values import YES_OR_NO
from gridreconf.model import InputError, text

_DEVICE = "switch|device|breaker|recloser|branch|line|chave|disjuntor|religador|ramo|trecho|linha|equipamento"
_DEVICE += "|dispositivo|interruptor|seccionador|seccionadora|rama|linea|equipo|equipment|element"
_LABEL = "id|name|no|number|tag|label|code|nome|numero|codigo|nombre"
_NOW = "present|current|actual|today|todays|now|measured|atual|medida|medido"
_STATE = "state|status|position|estado|posicao|situacao|posicion"
_CLOSED, _OPEN = "closed|fechad[oa]|cerrad[oa]", "open|opened|abert[oa]|abiert[oa]"
_SWITCH_HEADER = re.compile(rf"(?:{_DEVICE})(?:es|s)?(?:{_LABEL})?|(?:{_LABEL})(?:d[aeo]l?)?(?:{_DEVICE})?")
_STATE_HEADER = re.compile(rf"(?:{_DEVICE})?(?:{_NOW})?(?:{_STATE})(?:{_NOW})?|present|openperclosed")
_FLAG_HEADER = re.compile(rf"(?:is)?(?:(?P<closed>{_CLOSED})|{_OPEN})")
_LEGEND = re.compile(rf"(?<![\d.])([01])\s*(?:=|:|-|is|for)?\s*(?:({_CLOSED})|{_OPEN})", re.IGNORECASE)
_AMPS = "a|amps?|amperes?|amperage|amperios"
_CURRENT = "current|corrente|corriente|intensidad"
_OF_CURRENT = rf"{_NOW}|load|feeder|line|switch|breaker|scada|realtime|rms|(?:d[eo]l?)?alimentador"
_CURRENT_HEADER = re.compile(
    rf"(?:{_OF_CURRENT})*(?:(?:{_CURRENT}|i)(?:{_OF_CURRENT})*(?:in|em|en)?"
    rf"(?:{_AMPS}|(?P<kilo>ka))?|(?:{_AMPS}){{1,2}})(?:{_OF_CURRENT})*"
)
# A column of numbers under such a header is never passed over. Phases are named as in Ib or IL2.
_LIKE_A_CURRENT = re.compile(rf".*(?:{_CURRENT}|amps|amper).*|i(?:[bcrst]|l?[123])a?")
# Columns that tell of another state than the present, or of a limit.
_NOT_THE_PRESENT = re.compile(
    r".*(?:normal|rating|rated|nominal|limit|breaks|propos|plan|target|required|desired|previous|anterior).*"
)
_REMARKS = re.compile(r"(?:notes?|notas?|comments?|comentarios?|remarks?|obs.*)")
# Columns that hold numbers, but neither states nor currents.
_BESIDE_THE_POINT = re.compile(
    r".*(?:time|date|hora|data|fecha|feeder|alimentador|substation|subestac|bus|barra|note|comment|remark|obs"
    r"|operator).*|from|to|row|item|index"
)
AMPERES = re.compile(r"(?<=\d)\s*(?:A|amps?)$", re.IGNORECASE)
_HEADER_WITHIN_ROWS = 20
_EXAMPLE = "switch, state, amps"


class Layout(NamedTuple):
    """The `rows` under any header, and their columns. A cell beyond the `width` is not understood.

    `one_is_closed` is None where no header says what 1 means. A current is in units of so many `amperes`.
    """

    rows: Sequence[Row]
    switch: int
    state: int | None
    current: int | None
    width: int
    headed: bool = False
    one_is_closed: bool | None = None
    amperes: float = 1.0


@cache
def state_meanings(one_is_closed: bool | None) -> Mapping[str, bool]:
    """Whether each word means closed. Numbers, yes and no are among them only where their sense is stated."""
    if one_is_closed is None:
        return {"o": False, "a": False, "c": True, "f": True} | PRESENT_STATES
    return {word: yes == one_is_closed for word, yes in YES_OR_NO.items()} | PRESENT_STATES


def is_state_word(cell: Cell) -> bool:
    return isinstance(cell, str) and compact(cell) in PRESENT_STATES


def is_device_word(word: str) -> bool:
    return bool(re.fullmatch(_DEVICE, compact(word)))


def layout_of(sheet: Sheet) -> Layout:
    """With no header, the columns are the switch, its state and the current, in that order."""
    for at, (number, cells) in enumerate(sheet.rows[:_HEADER_WITHIN_ROWS]):
        headers = [as_text(cell) for cell in cells]
        names = [_bare(header) for header in headers]
        if not any(map(_SWITCH_HEADER.fullmatch, names)):
            continue
        if any(map(_is_state_header, names)) or any(map(_CURRENT_HEADER.fullmatch, names)):
            for above, row in sheet.rows[:at]:
                if any(map(is_state_word, row[1:])):
                    raise InputError(
                        f"{sheet.label}, row {above}: it has a state, but stands above the header in row "
                        f"{number}. Move it below, or remove it."
                    )
            try:
                return _headed(headers, sheet.rows[at + 1 :])
            except InputError as error:
                raise InputError(f"{sheet.label}, row {number}: {error}") from None
    return Layout(sheet.rows, 0, 1, 2, 3)


def _bare(header: str) -> str:
    """The header without what it says of 1 and 0."""
    return compact(_LEGEND.sub("", header))


def _is_state_header(name: str) -> bool:
    return bool(_STATE_HEADER.fullmatch(name) or _FLAG_HEADER.fullmatch(name))


def _headed(headers: Sequence[str], rows: Sequence[Row]) -> Layout:
    names = [_bare(header) for header in headers]
    rows = [row for row in rows if [as_text(cell) for cell in row[1]] != headers]  # Each page may have one.

    def cells(column: int) -> list[Cell]:
        return [row[column] for _, row in rows if column < len(row) and row[column] != ""]

    def only(what: str, columns: Sequence[int]) -> int | None:
        if len(columns) > 1:
            found = text.listed([repr(headers[at]) for at in columns])
            raise InputError(f"{found} could each be {what}. Keep one of these columns.")
        return columns[0] if columns else None

    labels = [at for at, name in enumerate(names) if _SWITCH_HEADER.fullmatch(name)]
    # A bare 'No' or 'ID' beside 'Switch' may only count the rows.
    switch = min(labels, key=lambda at: _precedence(names[at]))
    others = [
        at
        for at, name in enumerate(names)
        if at not in labels and not (_NOT_THE_PRESENT.fullmatch(name) or _REMARKS.fullmatch(name))
    ]
    worded = [at for at in others if any(map(is_state_word, cells(at)))]
    states = [at for at in others if _is_state_header(names[at])]
    states += [at for at in worded if at not in states and all(map(is_state_word, cells(at)))]
    state = only("the state", sorted(states) or worded)
    others = [at for at in others if at != state]
    currents = {at: _CURRENT_HEADER.fullmatch(names[at]) for at in others}
    numeric = [at for at in others if any(map(_is_quantity, cells(at)))]
    alike = [at for at in others if currents[at] or (at in numeric and _LIKE_A_CURRENT.fullmatch(names[at]))]
    current = only("the current", alike)
    for at in others:
        unread = at != current and not _BESIDE_THE_POINT.fullmatch(names[at])
        in_doubt = unread or (at == current and re.fullmatch(_NOW, names[at]))
        if state is None and in_doubt and cells(at) and all(map(_is_code, cells(at))):
            raise InputError(
                f"the column {headers[at]!r} may hold the states, but does not say which value is closed. "
                "Write open or closed in it, or head it 'closed' or 'open', whichever 1 or 'yes' stands for."
            )
        if (at == current and not currents[at]) or (unread and current is None and at in numeric):
            raise InputError(
                f"the column {headers[at]!r} is not understood. Head it 'amps' if it is the measured "
                f"current, or remove it. The headers are: {_EXAMPLE}."
            )
    match = currents[current] if current is not None else None
    sense = None if state is None else _sense(headers[state])
    return Layout(
        rows, switch, state, current, len(headers), True, sense, 1e3 if match and match["kilo"] else 1
    )


def _is_quantity(cell: Cell) -> bool:
    return is_number(AMPERES.sub("", cell) if isinstance(cell, str) else cell)


def _is_code(cell: Cell) -> bool:
    """Whether it is 1 or 0, yes or no, or a state's initial."""
    word = compact(without_zero_decimals(as_text(cell)))
    return word in state_meanings(True) or word in state_meanings(None)


def _precedence(name: str) -> int:
    """A switch's own column comes before its line's, and that before a bare label."""
    if re.search("branch|line|ramo|trecho|linha|rama", name):
        return 1
    return 0 if re.search(_DEVICE, name) else 2 if re.match("name|nome|nombre", name) else 3


def _sense(header: str) -> bool | None:
    """Whether the header says that 1 is closed."""
    senses = {(digit == "1") == bool(closed) for digit, closed in _LEGEND.findall(header)}
    if flag := _FLAG_HEADER.fullmatch(_bare(header)):
        senses.add(bool(flag["closed"]))
    return senses.pop() if len(senses) == 1 else None
