"""The headers that say when a value holds, and where."""

import re

from gridreconf.formats.tables.roles import NODE, NUMBER

_TIME = r"(?:time(?: ?stamp| of day)?|hora(?:rio|s)?|horário|heures?|t|tempo|tiempo|(?:uhr)?zeit)"
_COUNT = r"(?:time[ _]?|settlement[ _]?)?(?:per[ií]odo?|interval+o?|step|slot|sample|block)"
# The headers of a time and of its parts, each perhaps with a remark in brackets.
_PARTS = {
    part: re.compile(rf"(?:{words})(?:[ _]*[(\[].*|[ _](?:h|min|s|utc|local))?", re.I)
    for part, words in {
        "year": "year|ano|año",
        "month": "month|mo|m[eê]s",
        "day": "(?:week)?day(?: of (?:year|week))?|do?y|d[ií]a",
        "date": r"(?:\w+[ _])?date|data|fecha|datum",
        "time": rf"(?:(?:date|data|fecha|local|start|utc)[ _/&e]*)?{_TIME}",
        "end": rf"(?:(?:{_COUNT}|{_TIME})[ _]?)?end(?:ing)?(?:[ _]?{_TIME})?",
        "hour": r"(?:hours?|hr|h)(?:[ _]?(?:ending|beginning|of day|of year))?|he",
        "minute": "min(?:utes?|utos?)?",
        "count": rf"{_COUNT}|(?:half|quarter)[ _-]?hour",
    }.items()
}
_BUS = re.compile(rf"(?!(?:no|end)\.?$){NODE}[ _]?(?:{NUMBER}|name)?\.?", re.I)


def part_of_a_time(header: str) -> str | None:
    """Which part of a time the header names, if any: 'date', 'hour', 'end' and so on."""
    return next((part for part, pattern in _PARTS.items() if pattern.fullmatch(header)), None)


def heads_buses(header: str) -> bool:
    """Whether the column under it lists buses."""
    return _BUS.fullmatch(header) is not None


def date_of_parts(month: str, day: str, year: str = "") -> str:
    """A date from its columns, in a form that reads only one way."""
    names = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
    is_numbered = month in (f"{number:0{len(month)}}" for number in range(1, 13))
    return f"{names[int(month) - 1] if is_numbered else month} {day} {year}".strip()
