"""The time of each row, from the columns that give it."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise

from gridreconf.formats.profiles.columns import ProfileQuestion, is_value
from gridreconf.formats.profiles.grid import Layout, rises
from gridreconf.formats.profiles.headings import date_of_parts, heads_buses, part_of_a_time
from gridreconf.formats.profiles.stamps import DAY_S, HOUR_S, Stamp, calendar, stamp
from gridreconf.formats.profiles.times import local_seconds, with_dotted_clocks
from gridreconf.formats.tables.sheet import Cell, as_text
from gridreconf.model import InputError
from gridreconf.model.text import listed

_SUMMARY = re.compile(
    r"#(?!n/a|\w+\S*[!?]$)|//|(?:sub)?total|sum|soma|mean|average|m[eé]dia|max|min|peak", re.I
)
_TAG = re.compile(r"[A-Za-z]{1,2}")  # Such as D for data, and T for a trailer.
_STEP = re.compile(r"(?P<min>\d+)[ -]?min|(?<![\d.-])(?P<h>0\.\d+|[1-6]) ?h|(?P<part>half|quarter)", re.I)
_PLAIN_UNITS_S = {
    r"(?<![a-z:])min": 60,
    r"[(\[_ ](?:s|sec\w*)\b": 1,
    r"\bho(?:ur|ra)|(?:^|[(\[_ ])h[re]?\b": HOUR_S,
}
_PACKED_CLOCK = re.compile(r"[0-2]\d[0-5]\d")
_ENDING = re.compile(r"(?<![a-z])end(?:ing|time)?(?![a-z])|(?:hour|interval|period)end|^he$", re.I)
_SERIAL_ZERO, _SERIALS = datetime(1899, 12, 30), (32_000, 73_000)  # The years 1987 to 2099.
_MOST_HOURS = 25  # Of a day on which the clocks go back.
_LEAST_FALLING = 4  # With fewer rows, a slip would look the same.
_STEP_REMEDY = "Give each row's minutes, as in --profile-step 15, or write the times as 07:15."


def timed_rows(layout: Layout, step_min: float | None, remarks: list[str]) -> tuple[list[int], list[Stamp]]:
    """The places of the rows that are periods, and their times. `step_min` is the length of numbered rows."""
    place, clock = layout.grid.sheet.label, layout.clock
    if any(heads_buses(header) for at, header in enumerate(layout.headers) if at in clock.values()):
        raise InputError(f"{place} has a row for each bus, and no times in its header. Write them as 07:00.")
    places, stamps = _stamped(layout, remarks)
    own = next((clock[part] for part in ("time", "hour", "minute", "count") if part in clock), None)
    header = None if own is None else "".join(layout.headers[own:][:1])
    if all(each.plain for each in stamps):
        stamps = _plain_times(stamps, header, step_min, place, remarks)
    elif step_min is not None:
        raise InputError(f"{place} gives its times, so --profile-step does not apply. Leave it out.")
    if _is_newest_first(stamps, place):
        places, stamps = places[::-1], stamps[::-1]
    stamps = _with_spans(stamps)
    for each in stamps:
        if (not each.date, each.offset_s is None) != (not stamps[0].date, stamps[0].offset_s is None):
            raise InputError(
                f"{place}, row {each.row}: {each.text!r} is not written like {stamps[0].text!r} in row "
                f"{stamps[0].row}. Give every time a date and a zone, or none."
            )
    is_said = bool(_ENDING.search(header or "")) and step_min is None
    step_s = (stamps[1].seconds - stamps[0].seconds) % DAY_S if stamps[1:] else 0
    if step_s and (is_said or _are_ends(stamps, step_s)):
        if stamps[0].seconds >= step_s or stamps[0].date:
            stamps = _begun_earlier(stamps, step_s, place)
            remarks.append(
                f"{place}: {f'{header!r}' if header else 'the time'} gives the end of each period."
            )
    elif stamps[-1].seconds == DAY_S and not stamps[0].date:
        remarks.append(
            f"{place}: each time begins its period, the last too. 'Hour ending' would say otherwise."
        )
    return places, stamps


def _are_ends(stamps: Sequence[Stamp], step_s: float) -> bool:
    """Whether whole days, dated or several, run from one step after midnight until midnight."""
    first, last = stamps[0], stamps[-1]
    is_whole = first.seconds == step_s and last.seconds % DAY_S == 0 and last.end_s is None
    return is_whole and step_s <= HOUR_S and bool(first.date or len(stamps) * step_s > DAY_S)


def _is_newest_first(stamps: Sequence[Stamp], place: str) -> bool:
    """Whether dated times fall from row to row, but for a clock change."""
    if len(stamps) < _LEAST_FALLING or not all(each.date for each in stamps):
        return False
    return rises(local_seconds(stamps, calendar(stamps, place))[::-1])


def _stamped(layout: Layout, remarks: list[str]) -> tuple[list[int], list[Stamp]]:
    """Notes, totals and a repeated header are set aside, and so are rows that are tagged otherwise."""
    grid, place, columns = layout.grid, layout.grid.sheet.label, list(layout.clock.values())
    opening = grid.row(layout.first)[1]
    tags = (at for at, cell in enumerate(opening) if at not in columns and _TAG.fullmatch(as_text(cell)))
    tagged = next(tags, None)
    places: list[int] = []
    stamps, skipped, day = [], [], ""
    for at in range(layout.first, len(grid)):
        number = grid.row(at, 1)[0]
        first, *cells = grid.cells(at, [0, *columns])
        texts = dict(zip(layout.clock, map(as_text, cells), strict=True))
        if "date" in texts and any(texts.values()):  # A date may be given once for its day's rows.
            day = texts["date"] or day
            texts["date"] = day
        text = " ".join(texts.values()).strip() if texts else as_text(first)
        if texts:
            found = _joined(number, texts)
        else:
            is_period = any(map(is_value, grid.row(at)[1])) and not _SUMMARY.match(text)
            found = stamp(number, str(len(places))) if is_period else None
        if found:
            places.append(at)
            stamps.append(found)
        elif (
            _SUMMARY.match(text or as_text(first))
            or (tagged is not None and _is_another_tag(grid.cells(at, [tagged])[0], opening[tagged]))
            or (texts and not text[:1].isdigit() and not any(map(is_value, grid.row(at)[1])))
        ):
            skipped.append(str(number))
        elif not texts:
            raise InputError(
                f"{place}, row {number}: {text[:40]!r} is not a number. Give one, or remove the row."
            )
        else:
            problem = f"{text[:40]!r} is not a time" if text else "the time is missing"
            raise InputError(f"{place}, row {number}: {problem}. Write it as 7, 07:00 or 2025-06-30 07:00.")
    if not stamps:
        raise InputError(f"{place} has no row with a time. Write the times as 7, 07:00 or 2025-06-30 07:00.")
    if skipped:
        remarks.append(f"{place}: row {listed(skipped)} is a note or a total, and is skipped.")
    return places, stamps


def _is_another_tag(cell: Cell, usual: Cell) -> bool:
    return cell != usual and _TAG.fullmatch(as_text(cell)) is not None


def _joined(row: int, texts: dict[str, str]) -> Stamp | None:
    """The time that the parts make together."""
    day = texts.get("date")
    if day is None and {"month", "day"} <= texts.keys():
        day = date_of_parts(texts["month"], texts["day"], texts.get("year", ""))
    dated = stamp(row, day) if day is not None else None
    own = next((part for part in ("time", "hour", "minute", "count") if part in texts), None)
    if own is None or (day is not None and not (dated and dated.date)):
        return dated if own is None else None
    found = stamp(row, texts[own])
    if found and found.plain and own != "minute" and "minute" in texts:
        found = stamp(row, f"{texts[own]}:{texts['minute']:0>2}")
    if found and dated and not found.date:
        if found.plain and dated.seconds:  # The date has a clock of its own, which the number only repeats.
            return dated
        return found._replace(date=dated.date)
    return found


def _plain_times(
    stamps: list[Stamp], header: str | None, step_min: float | None, place: str, remarks: list[str]
) -> list[Stamp]:
    """Plain numbers count rows if their length is known, and are else in the header's unit, or hours.

    `header` is None where the table has no such column, and its rows were only counted.
    """
    numbers = [each.seconds / HOUR_S for each in stamps]
    is_fractional = not all(number.is_integer() for number in numbers)
    if is_fractional and _SERIALS[0] < min(numbers) <= max(numbers) < _SERIALS[1]:
        remarks.append(f"{place}: the times are read as a spreadsheet's days since 1900.")
        moments = (_SERIAL_ZERO + timedelta(seconds=round(number * DAY_S)) for number in numbers)
        return [stamp(each.row, str(moment)) or each for each, moment in zip(stamps, moments, strict=True)]
    if (
        step_min is None
        and all(_PACKED_CLOCK.fullmatch(each.text) for each in stamps)
        and min(numbers) < 1000
    ):
        return _at_seconds(stamps, [number // 100 * HOUR_S + number % 100 * 60 for number in numbers])
    step_min = step_min or _stated_step_min(header or "")
    if step_min is not None:
        unit = min((after - before for before, after in pairwise(numbers) if after > before), default=1)
        if not is_fractional and any((number - numbers[0]) % unit for number in numbers):
            raise InputError(f"{place}: the rows are not numbered evenly. Write the times as 07:15.")
        origin = 0 if unit == step_min else min(*numbers, unit)
        remarks.append(f"{place}: each row lasts {step_min:g} minutes.")
        return _at_seconds(stamps, [(number - origin) / unit * 60 * step_min for number in numbers])
    unit_s = next(
        (size for words, size in _PLAIN_UNITS_S.items() if re.search(words, header or "", re.I)), None
    )
    if unit_s not in (None, HOUR_S):
        return _at_seconds(stamps, [number * unit_s for number in numbers])
    if header is None:
        if len(numbers) != DAY_S / HOUR_S:
            question = f"{place} has {len(numbers):,} rows, and does not say how long each lasts."
            raise ProfileQuestion("step_min", question, _STEP_REMEDY)
        remarks.append(f"{place}: the 24 rows are the hours from midnight (--profile-step).")
    elif max(numbers) > _MOST_HOURS and (unit_s is None or stamps[0].date):
        last = stamps[numbers.index(max(numbers))]
        counts = f"'{header or 'The time'}' counts to {last.text}"
        question = f"{place}, row {last.row}: {counts}, and does not say how long each row lasts."
        raise ProfileQuestion("step_min", question, _STEP_REMEDY)
    elif unit_s is None and part_of_a_time(header) != "time":
        remarks.append(f"{place}: the rows' numbers are read as hours (--profile-step).")
    clocks, on_dots = with_dotted_clocks(stamps, place)
    remarks += on_dots
    return list(clocks)


def _stated_step_min(header: str) -> float | None:
    """The length of a row, from a header such as 'Interval (15 min)' or 'Half hour'."""
    if not (stated := _STEP.search(header)):
        return None
    if stated["part"]:
        return 30 if stated["part"].lower() == "half" else 15
    return float(stated["min"] or 60 * float(stated["h"])) or None


def _at_seconds(stamps: Sequence[Stamp], seconds: Sequence[float]) -> list[Stamp]:
    return [each._replace(seconds=round(at), plain=False) for each, at in zip(stamps, seconds, strict=True)]


def _with_spans(stamps: list[Stamp]) -> list[Stamp]:
    """After a date, '07:00-08:00' is a span and not a zone if such ends are the next rows' starts."""
    ends = [-(each.offset_s or 0) % DAY_S if each.offset_s is not None else each.end_s for each in stamps]
    met = sum(end == after.seconds % DAY_S for end, after in zip(ends, stamps[1:], strict=False))
    if all(each.offset_s is None for each in stamps):
        return stamps
    if len(set(ends)) < 2 or (len(set(ends)) == 2 and 2 * met < len(stamps)):
        return stamps
    return [each._replace(offset_s=None, end_s=end) for each, end in zip(stamps, ends, strict=True)]


def _begun_earlier(stamps: Sequence[Stamp], step_s: float, place: str) -> list[Stamp]:
    """A period that ends at midnight began on the day of the row before."""
    first = stamps[0].date
    day = first and str(date.fromordinal(max(calendar(stamps, place)[first].toordinal() - 1, 1)))
    begun: list[Stamp] = []
    for each in stamps:
        if each.seconds >= step_s:
            begun.append(each._replace(seconds=each.seconds - step_s))
        else:
            begun.append(each._replace(seconds=each.seconds - step_s + DAY_S, date=day))
        day = begun[-1].date
    return begun
