"""The time column: what each row's period is called, and how long it lasts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import accumulate, pairwise
from typing import NamedTuple

from gridreconf.formats.profiles.stamps import DAY_S, HOUR_S, Stamp
from gridreconf.model import InputError

# Somewhere, clocks change in these months, in the night before a Sunday, between these hours.
_CHANGE_MONTHS, _CHANGE_HOURS = (2, 3, 4, 9, 10, 11), (-1, 4)
# A table is regular, so that a long step inside it is a gap, if this share of its steps are alike.
_REGULAR_SHARE = 0.75


class Timeline(NamedTuple):
    times: list[str]
    hours: list[float]
    assumptions: list[str]


def with_dotted_clocks(stamps: Sequence[Stamp], place: str) -> tuple[Sequence[Stamp], list[str]]:
    """7.30 is 07:30 or 7.3 hours: whichever gives even steps. Where neither does, the user is asked."""
    parts = [divmod(round(each.seconds * 100 / HOUR_S, 6), 100) for each in stamps]
    doubtful = [each for each, (_, rest) in zip(stamps, parts, strict=True) if rest % 25]
    if not doubtful or not all(each.plain for each in stamps) or any(m >= 60 or m % 5 for _, m in parts):
        return stamps, []
    clocks = [each._replace(seconds=h * HOUR_S + 60 * m) for each, (h, m) in zip(stamps, parts, strict=True)]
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


def local_seconds(stamps: Sequence[Stamp], dates: Mapping[str, date]) -> list[float]:
    """Each time on its own clock, counted on across midnights."""
    if stamps[0].date:
        return [DAY_S * dates[each.date].toordinal() + each.seconds for each in stamps]
    midnights = accumulate(map(_passes_midnight, stamps, stamps[1:]), initial=0)
    return [each.seconds + DAY_S * count for each, count in zip(stamps, midnights, strict=True)]


def timeline(stamps: Sequence[Stamp], dates: Mapping[str, date], place: str, usual_h: float) -> Timeline:
    """Each row lasts until the next, the last as long as the one before, and a lone one `usual_h`."""
    local = local_seconds(stamps, dates)
    true = [seconds - (each.offset_s or 0) for seconds, each in zip(local, stamps, strict=True)]
    steps = [round(after - before) for before, after in pairwise(true)]
    usual, count = Counter(steps).most_common(1)[0] if steps else (round(usual_h * HOUR_S), 0)
    assumptions = [] if steps else [f"{place}: the one period is taken to last {usual_h:g} h."]
    for at, step in enumerate(steps):
        before, row = stamps[at], stamps[at + 1]
        where = f"{place}, row {row.row}"
        if row.date and row.offset_s is None and _clocks_change(local[at + 1], step - usual, usual):
            steps[at] = usual
            assumptions.append(
                f"{where}: the clocks go {'forward' if step > usual else 'back'} at {row.text}."
            )
        elif step <= 0:
            problem = "repeats the time of" if step == 0 else f"comes before {before.text} in"
            raise InputError(
                f"{where}: {row.text} {problem} row {before.row}. Keep one row for each time, in order. "
                "Across a clock change, give dates with the times."
            )
    if count >= _REGULAR_SHARE * len(steps):
        _refuse_gaps(stamps, steps, usual, place, assumptions)
    if stamps[0].plain and not stamps[0].date:
        _doubt_plain_numbers(stamps, steps, place, assumptions)
    last, end_s = steps[-1] if steps else usual, stamps[-1].end_s
    if steps and end_s is not None and stamps[-2].end_s == stamps[-1].seconds:
        last = round(end_s - stamps[-1].seconds) % DAY_S or last
    hours = [step / HOUR_S for step in (*steps, last)]
    return Timeline(_labels(stamps, local), hours, assumptions)


def _passes_midnight(before: Stamp, after: Stamp) -> int:
    """1 where a clock without a date falls back by half a day or more."""
    return int(DAY_S / 2 <= before.seconds - after.seconds < DAY_S and before.seconds <= DAY_S)


def _clocks_change(local_s: float, jump_s: float, usual_s: float) -> bool:
    number, seconds = divmod(local_s - _CHANGE_HOURS[0] * HOUR_S, DAY_S)
    day = date.fromordinal(min(int(number), date.max.toordinal()))
    at_night = seconds <= (_CHANGE_HOURS[1] - _CHANGE_HOURS[0]) * HOUR_S
    is_the_day = day.isoweekday() == 7 and day.month in _CHANGE_MONTHS
    return abs(jump_s) == HOUR_S and 0 < usual_s <= HOUR_S and at_night and is_the_day


def _refuse_gaps(
    stamps: Sequence[Stamp], steps: list[int], usual: int, place: str, remarks: list[str]
) -> None:
    """A long first or last step may be a night given as one row, and is only pointed out."""
    for at, step in enumerate(steps):
        if step > usual and step % usual == 0:
            before, row = stamps[at], stamps[at + 1]
            if step > 2 * usual and at in (0, len(steps) - 1):
                remarks.append(f"{place}, row {before.row}: {before.text} lasts {step / HOUR_S:g} hours.")
            else:
                raise InputError(
                    f"{place}, row {row.row}: there is a gap from {before.text} to {row.text}, where "
                    f"other rows are {usual / 60:g} minutes apart. Add the missing rows, repeating any "
                    "values that stay."
                )


def _doubt_plain_numbers(stamps: Sequence[Stamp], steps: list[int], place: str, remarks: list[str]) -> None:
    """Plain numbers may also be a spreadsheet's days, minutes, clock times without a colon, or a count."""
    first, last = stamps[0], stamps[-1]
    in_days = any(step % 60 for step in steps) or (last.seconds <= HOUR_S and len(steps) > 12)
    if in_days or first.seconds > 366 * DAY_S or (steps and min(steps) > DAY_S / 2):
        raise InputError(
            f"{place}, row {last.row}: times from {first.text} to {last.text} do not look like hours. "
            "Write them as 07:00, or head the column 'minutes' if that is what they are."
        )
    if last.seconds - first.seconds > DAY_S:
        remarks.append(f"{place}: the times are plain numbers, and span {sum(steps) / DAY_S:.1f} days.")


def _labels(stamps: Sequence[Stamp], local: Sequence[float]) -> list[str]:
    """The clock; after the date or the day's number, if the table is longer than a day."""
    long, labels, seen = local[-1] - local[0] >= DAY_S + HOUR_S * bool(stamps[0].date), [], Counter[str]()
    for each, seconds in zip(stamps, local, strict=True):
        day, rest = divmod(round(each.seconds if each.date else seconds), DAY_S)
        label = f"{rest // HOUR_S + 24 * day * bool(each.date):02}:{rest // 60 % 60:02}"
        label += f":{rest % 60:02}" * bool(rest % 60)
        label = f"{each.date or f'day {day + 1}'} {label}" if long else label
        seen[label] += 1
        labels.append(label + " again" * (seen[label] - 1))
    return labels
