"""Numbers and lists as people read them. A missing value is a dash."""

import math
from collections.abc import Sequence

DASH = "–"


def number(value: float | None, digits: int = 1, unit: str = "", *, signed: bool = False) -> str:
    if value is None or not math.isfinite(value):
        return DASH
    return f"{value:{'+' if signed else ''}z,.{digits}f} {unit}".rstrip()


def kw(value: float | None) -> str:
    return number(value, 1, "kW")


def pu(value: float | None) -> str:
    return number(value, 3, "pu")


def amps(value: float | None) -> str:
    return number(value, 1, "A")


def plural(noun: str, count: int) -> str:
    """'bus' or 'buses', as goes with that count."""
    return noun + ("" if count == 1 else "es" if noun.endswith(("s", "ch")) else "s")


def counted(count: int, noun: str) -> str:
    """'1 bus', '12 buses'."""
    return f"{count:,} {plural(noun, count)}"


def listed(items: Sequence[str], most: int = 8) -> str:
    """'7, 9 and 14', or the first few and how many more."""
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most:,} more"
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def capitalised(words: str) -> str:
    """With its first letter a capital. The rest may hold ids, and stays as it is."""
    return words[:1].upper() + words[1:]


def sentence(clause: str) -> str:
    return f"{capitalised(clause)}."


def title(name: str) -> str:
    """A name as a heading or in a cell: 'Generator at bus 110'."""
    return capitalised(name.removeprefix("the "))


def one_line(words: str) -> str:
    """Without line breaks or control characters."""
    return words if words.isprintable() else "".join(filter(str.isprintable, " ".join(words.split())))
