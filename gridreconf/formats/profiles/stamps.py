"""One time as people write it, and the dates that a column of them names."""

import re
import warnings
from collections.abc import Iterable
from datetime import UTC, date, datetime
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from gridreconf.formats.tables.sheet import Cell, as_text
from gridreconf.model import InputError

DAY_S, HOUR_S = 86_400, 3600
_PLAIN = re.compile(r"\d{1,7}(?:[.,]\d+)?")
_COMPACT = re.compile(r"((?:19|20)\d{6})[:t_ ]?(\d\d)(\d\d)?(\d\d)?(z?)")  # such as 20190609:0900
_UNIX = re.compile(r"(1[0-8]\d{8})(?:000)?")  # Seconds or milliseconds since 1970.
_NUMBERED_HOUR = re.compile(r"h(e|r|our|ora)? ?(\d\d?)")  # HE is the hour ending.
_REMARK = re.compile(r" ?(?:\([a-z/]+\)|\b(?:dst|uhr|hrs?)\b)")  # such as (CET/CEST)
_SHORT = r"\d\d?(?:[:h]\d\d(?::\d\d)?|h)?(?: ?[ap]m)?"
_SPAN = re.compile(
    rf"(.+?)(?: - |\s*–\s*| to | a | bis )(.+)|({_SHORT})-({_SHORT})|(.+ \d\d?:\d\d)-(\d:\d\d)"
)
_CLOCK = re.compile(
    r"(?<![\d.:/+-])(?P<h>\d{1,4})(?=[:h]| ?[ap]\.?m| h$)"
    r"(?:[:h](?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?:h|(?P<half>[ap])\.?m\.?)? ?"
    r"(?:(?P<zone>z|(?:utc|gmt)?(?P<sign>[-+])(?P<zh>\d\d):?(?P<zm>\d\d)?|utc)|[cemwpb][ecds]?s?t)?(?![\w:])"
)
_HOUR_AFTER_A_DATE = re.compile(r"(\d+[-/.]\w+[-/.]\d+[t ]\d\d?)(?:\.(\d\d))?")
_DAYS = re.compile(r"(\d{1,3}) days?")  # A workbook gives a time from 24:00 on as days and a clock.
_NUMERIC_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")
_LONGEST = 100
# The year of dates that name none, unless they need a leap year.
_YEARS = (2001, 2004)


class Stamp(NamedTuple):
    """A time as typed. `seconds` count from its date's midnight, on its own clock; a span has an `end_s`."""

    row: int
    text: str
    date: str
    seconds: float
    offset_s: float | None
    plain: bool
    end_s: float | None = None


def stamp(row: int, text: str) -> Stamp | None:
    """None if the text is no time. A plain number counts hours."""
    bare = " ".join(text[:_LONGEST].lower().removeprefix("'").split())
    if _PLAIN.fullmatch(bare):
        return Stamp(row, text, "", float(bare.replace(",", ".")) * HOUR_S, None, True)
    if hour := _NUMBERED_HOUR.fullmatch(bare):
        return Stamp(row, text, "", max(int(hour[2]) - (hour[1] == "e"), 0) * HOUR_S, None, True)
    if unix := _UNIX.fullmatch(bare):
        bare = str(datetime.fromtimestamp(int(unix[1]), UTC))
    bare = _REMARK.sub("", bare)
    if span := _SPAN.fullmatch(bare):
        first, second = filter(None, span.groups())
        begins, ends = stamp(row, first), stamp(row, second)
        if begins and ends and begins.date and not ends.date and not _CLOCK.search(first):
            return ends._replace(text=text, date=begins.date, plain=False)  # A dash after the date.
        return begins and ends and begins._replace(text=text, plain=False, end_s=ends.seconds)
    if packed := _COMPACT.fullmatch(bare):
        bare = f"{packed[1]} {packed[2]}:{packed[3] or '00'}:{packed[4] or '00'}{packed[5]}"
    elif hourly := _HOUR_AFTER_A_DATE.fullmatch(bare):
        bare = f"{hourly[1]}:{hourly[2] or '00'}"
    clock = _CLOCK.search(bare)
    day = f"{bare[: clock.start()].removesuffix('t')} {bare[clock.end() :]}" if clock else bare
    day, seconds, offset_s = day.strip(" ,_"), 0.0, None
    if clock:
        seconds, offset_s = _on_the_clock(clock)
    if days := _DAYS.fullmatch(day) if clock else None:
        day, seconds = "", seconds + int(days[1]) * DAY_S
    is_sound = bool(_NUMERIC_DATE.fullmatch(day) or parsed_date(day)) if day else bool(clock)
    return Stamp(row, text, day, seconds, offset_s, False) if is_sound else None


def is_time(cell: Cell) -> bool:
    """Whether it is a time, a date, or a plain number that could count hours."""
    return stamp(0, as_text(cell)) is not None


def _on_the_clock(clock: re.Match[str]) -> tuple[float, float | None]:
    """The seconds since midnight, and those of the zone's offset."""
    hour = int(clock["h"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    seconds = hour * HOUR_S + 60 * int(clock["m"] or 0) + round(float((clock["s"] or "0").replace(",", ".")))
    offset_s = int(clock["zh"] or 0) * HOUR_S + 60 * int(clock["zm"] or 0)
    if not clock["zone"]:
        return seconds, None
    return seconds, -offset_s if clock["sign"] == "-" else offset_s


@lru_cache(maxsize=8192)
def parsed_date(text: str, order: str = "dmy", year: int = _YEARS[-1]) -> date | None:
    """None unless the text names a month and a day, and no time. `order` settles what it leaves open."""
    from dateutil import parser

    if re.match(r"\d{4}", text):
        order = "ymd"
    if not re.search(r"\d", text):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            one, other = (
                parser.parse(text, default=default, dayfirst=order == "dmy", yearfirst=order == "ymd")
                for default in (datetime(year, 1, 1), datetime(year, 3, 3))
            )
    except (ValueError, ArithmeticError):
        return None
    return one.date() if one == other and one.time() == datetime.min.time() else None


def day_name(text: str, day: date) -> str:
    """What the day of that text is called: 2025-06-30, or 06-30 if the text has no year."""
    has_a_year = parsed_date(text, year=_YEARS[0]) == parsed_date(text)
    return day.isoformat() if has_a_year else day.isoformat()[5:]


def calendar(stamps: Iterable[Stamp], place: str) -> dict[str, date]:
    """The date that each text names. Where they read in several orders, they are taken as days in a row."""
    rows = {each.date: each.row for each in stamps if each.date}
    readings = []
    for year in _YEARS:
        for order in ("dmy", "mdy", "ymd"):
            dates = {text: day for text in rows if (day := parsed_date(text, order, year))}
            readings.append(dates)

    def misfit(dates: dict[str, date]) -> tuple[int, int]:
        steps = [(after - before).days for before, after in pairwise(dates.values())]
        return -len(dates), sum(map(abs, steps))

    best = min(readings, key=misfit)
    for text in (text for text in rows if text not in best):
        raise InputError(f"{place}, row {rows[text]}: {text} is no date. Write it as 2025-06-30.")
    return best
