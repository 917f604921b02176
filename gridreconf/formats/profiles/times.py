"""The time column: what each row's period is called, and how long it lasts."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date
from itertools import accumulate, pairwise
from typing import NamedTuple

from gridreconf.model import InputError

_DAY_S, _HOUR_S = 86_400, 3600
_DATE = r"(?P<date>\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?(?:[-/.]\d\d?[-/.]|[- ][a-z]{3}[- ])(?:\d{4}|\d\d))"
_CLOCK = (
    r"(?P<h>\d{1,4})(?:[:h](?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d+)?))?)?\s*(?:h|(?P<half>[ap])\.?m\.?)?"
)
_ZONE = r"(?P<zone>z|utc|(?:utc|gmt)?(?P<sign>[-+])(?P<zh>\d\d):?(?P<zm>\d\d)?)"
# A workbook gives a time from 24:00 on as a number of days and a clock.
_STAMP = re.compile(rf"(?:{_DATE}(?:[t,\s]+|$)|(?P<days>\d{{1,3}}) days?, )?(?:{_CLOCK}\s*{_ZONE}?)?")
_PLAIN = re.compile(r"\d{1,9}(?:[.,]\d+)?")
_SPAN = re.compile(r"(\d\d?:\d\d)\s*[-–]\s*\d\d?:\d\d")  # such as 07:00-08:00
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# Somewhere, clocks change in these months, in the night before a Sunday, between these hours.
_CHANGE_MONTHS, _CHANGE_HOURS = (2, 3, 4, 9, 10, 11), (-1, 4)
# A table is regular, so that a long step inside it is a gap, if this share of its steps are alike.
_REGULAR_SHARE = 0.75


class Stamp(NamedTuple):
    """A time as typed. `seconds` count from its date's midnight, on its own clock."""

    row: int
    text: str
    date: str
    seconds: float
    offset_s: float | None
    plain: bool


class Timeline(NamedTuple):
    times: list[str]
    hours: list[float]
    assumptions: list[str]


def stamp(row: int, text: str, plain_s: float = _HOUR_S) -> Stamp | None:
    """None if the text is no time. A plain number counts `plain_s` seconds each."""
    bare = text.lower().removeprefix("'").replace("\u00a0", " ").replace("\u202f", " ").strip()
    if _PLAIN.fullmatch(bare):
        return Stamp(row, text, "", float(bare.replace(",", ".")) * plain_s, None, True)
    if span := _SPAN.fullmatch(bare):
        bare = span[1]
    if not bare or not (found := _STAMP.fullmatch(bare)):
        return None
    hour = int(found["h"] or 0)
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p")
    seconds = (24 * int(found["days"] or 0) + hour) * _HOUR_S + 60 * int(found["m"] or 0)
    offset_s = None
    if found["zone"]:
        offset_s = (int(found["zh"] or 0) * _HOUR_S + 60 * int(found["zm"] or 0)) * (
            -1 if found["sign"] == "-" else 1
        )
    seconds += round(float((found["s"] or "0").replace(",", ".")))
    return Stamp(row, text, found["date"] or "", seconds, offset_s, False)


def timeline(stamps: Sequence[Stamp], place: str) -> Timeline:
    """Each row lasts until the next, and the last as long as the one before. `place` names the table."""
    for each in stamps:
        if (not each.date, each.offset_s is None) != (not stamps[0].date, stamps[0].offset_s is None):
            raise InputError(
                f"{place}, row {each.row}: {each.text!r} is not written like {stamps[0].text!r} in row "
                f"{stamps[0].row}. Give every time a date and a zone, or none."
            )
    stamps, remarks = _with_dotted_clocks(stamps, place)
    readings, faults = [], []
    for day_first in (True, False) if stamps[0].date else (True,):
        try:
            readings.append(_read(stamps, place, day_first))
        except InputError as error:
            faults.append(error)
    if not readings:  # The fault of an order in which the dates at least exist.
        raise min(faults, key=lambda error: "no date" in str(error))
    shortest = min(readings, key=lambda each: sum(each.hours))
    if any(each.hours != shortest.hours for each in readings):
        shortest.assumptions.append(f"{place}: the dates are read as days in a row, not as months.")
    shortest.assumptions.extend(remarks)
    return shortest


def _with_dotted_clocks(stamps: Sequence[Stamp], place: str) -> tuple[Sequence[Stamp], list[str]]:
    """7.30 is 07:30 or 7.3 hours: whichever gives even steps. Where neither does, the user is asked."""
    parts = [divmod(round(each.seconds * 100 / _HOUR_S, 6), 100) for each in stamps]
    doubtful = [each for each, (_, rest) in zip(stamps, parts, strict=True) if rest % 25]
    if not doubtful or not all(each.plain for each in stamps) or any(m >= 60 or m % 5 for _, m in parts):
        return stamps, []
    clocks = [each._replace(seconds=h * _HOUR_S + 60 * m) for each, (h, m) in zip(stamps, parts, strict=True)]
    if _even_share(stamps) >= max(_even_share(clocks), _REGULAR_SHARE):
        return stamps, []
    example, (hour, minute) = doubtful[0], parts[stamps.index(doubtful[0])]
    clock = f"{hour:02.0f}:{minute:02.0f}"
    if _even_share(clocks) < _REGULAR_SHARE:
        raise InputError(
            f"{place}, row {example.row}: {example.text} may be {clock}, or a decimal number of hours. "
            "Write the times with a colon."
        )
    return clocks, [f"{place}: the times are read as hours and minutes, so that {example.text} is {clock}."]


def _even_share(stamps: Sequence[Stamp]) -> float:
    steps = Counter(round(after.seconds - before.seconds) for before, after in pairwise(stamps))
    return max(steps.values()) / steps.total() if steps else 0.0


def _read(stamps: Sequence[Stamp], place: str, day_first: bool) -> Timeline:
    local = [_DAY_S * _day_number(each, place, day_first) + each.seconds for each in stamps]
    if not stamps[0].date:
        for at, midnights in enumerate(accumulate(map(_passes_midnight, stamps, stamps[1:])), 1):
            local[at] += _DAY_S * midnights
    true = [seconds - (each.offset_s or 0) for seconds, each in zip(local, stamps, strict=True)]
    steps = [round(after - before) for before, after in pairwise(true)]
    usual, count = Counter(steps).most_common(1)[0] if steps else (_HOUR_S, 0)
    assumptions = [] if steps else [f"{place} has one row, which is taken to last an hour."]
    for at, step in enumerate(steps):
        before, row = stamps[at], stamps[at + 1]
        where = f"{place}, row {row.row}"
        if row.date and row.offset_s is None and _clocks_change(local[at + 1], step - usual, usual):
            steps[at] = usual
            assumptions.append(
                f"{where}: the clocks go {'forward' if step > usual else 'back'} at {row.text}."
            )
        elif step <= 0:
            fault = "repeats the time of" if step == 0 else f"comes before {before.text} in"
            raise InputError(
                f"{where}: {row.text} {fault} row {before.row}. Keep one row for each time, in order. "
                "Across a clock change, give dates with the times."
            )
    if count >= _REGULAR_SHARE * len(steps):
        _refuse_gaps(stamps, steps, usual, place, assumptions)
    if stamps[0].plain:
        _doubt_plain_numbers(stamps, steps, place, assumptions)
    hours = [step / _HOUR_S for step in (*steps, steps[-1] if steps else usual)]
    return Timeline(_labels(stamps, local), hours, assumptions)


def _passes_midnight(before: Stamp, after: Stamp) -> int:
    """1 where a clock without a date falls back by half a day or more."""
    return int(_DAY_S / 2 <= before.seconds - after.seconds < _DAY_S and before.seconds <= _DAY_S)


def _day_number(each: Stamp, place: str, day_first: bool) -> int:
    if not each.date:
        return 0
    parts = re.split(r"[-/. ]", each.date)
    try:
        if len(parts[0]) == len("yyyy"):
            return date(*map(int, parts)).toordinal()
        if parts[1].isalpha():
            day, month = int(parts[0]), _MONTHS.index(parts[1]) + 1
        else:
            day, month = map(int, parts[:2] if day_first else parts[1::-1])
        return date(int(parts[2]) + 2000 * (len(parts[2]) == len("yy")), month, day).toordinal()
    except ValueError:
        raise InputError(
            f"{place}, row {each.row}: {each.date} is no date. Write it as 2025-06-30."
        ) from None


def _clocks_change(local_s: float, jump_s: float, usual_s: float) -> bool:
    number, seconds = divmod(local_s - _CHANGE_HOURS[0] * _HOUR_S, _DAY_S)
    day = date.fromordinal(min(int(number), date.max.toordinal()))
    at_night = seconds <= (_CHANGE_HOURS[1] - _CHANGE_HOURS[0]) * _HOUR_S
    is_the_day = day.isoweekday() == 7 and day.month in _CHANGE_MONTHS
    return abs(jump_s) == _HOUR_S and 0 < usual_s <= _HOUR_S and at_night and is_the_day


def _refuse_gaps(
    stamps: Sequence[Stamp], steps: list[int], usual: int, place: str, remarks: list[str]
) -> None:
    """A long first or last step may be a night given as one row, and is only pointed out."""
    for at, step in enumerate(steps):
        if step > usual and step % usual == 0:
            before, row = stamps[at], stamps[at + 1]
            if step > 2 * usual and at in (0, len(steps) - 1):
                remarks.append(f"{place}, row {before.row}: {before.text} lasts {step / _HOUR_S:g} hours.")
            else:
                raise InputError(
                    f"{place}, row {row.row}: there is a gap from {before.text} to {row.text}, where "
                    f"other rows are {usual / 60:g} minutes apart. Add the missing rows, repeating any "
                    "values that stay."
                )


def _doubt_plain_numbers(stamps: Sequence[Stamp], steps: list[int], place: str, remarks: list[str]) -> None:
    """Plain numbers may also be a spreadsheet's days, minutes, clock times without a colon, or a count."""
    first, last = stamps[0], stamps[-1]
    in_days = any(step % 60 for step in steps) or (last.seconds <= _HOUR_S and len(steps) > 12)
    if in_days or first.seconds > 366 * _DAY_S or (steps and min(steps) > _DAY_S / 2):
        raise InputError(
            f"{place}, row {last.row}: times from {first.text} to {last.text} do not look like hours. "
            "Write them as 07:00, or head the column 'minutes' if that is what they are."
        )
    if last.seconds - first.seconds > _DAY_S:
        remarks.append(f"{place}: the times are plain numbers, and span {sum(steps) / _DAY_S:.1f} days.")


def _labels(stamps: Sequence[Stamp], local: Sequence[float]) -> list[str]:
    """The clock; after the date or the day's number, if the table is longer than a day."""
    long, labels, seen = local[-1] - local[0] >= _DAY_S + _HOUR_S * bool(stamps[0].date), [], Counter[str]()
    for each, seconds in zip(stamps, local, strict=True):
        day, rest = divmod(round(each.seconds if each.date else seconds), _DAY_S)
        label = f"{rest // _HOUR_S + 24 * day * bool(each.date):02}:{rest // 60 % 60:02}"
        label += f":{rest % 60:02}" * bool(rest % 60)
        label = f"{each.date or f'day {day + 1}'} {label}" if long else label
        seen[label] += 1
        labels.append(label + " again" * (seen[label] - 1))
    return labels
