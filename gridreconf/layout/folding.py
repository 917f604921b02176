"""Wrapping a drawing that is a long ribbon into bands, as text wraps into lines.

  ──────────────┐      Whatever crosses a cut turns back beneath its band and turns again into
┌───────────────┘      the next. The lines keep their order, so this adds no crossing.
└──────────────
"""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from math import inf, sqrt

from gridreconf.layout.geometry import Point
from gridreconf.layout.tracing import TRACK, Line, Lines, simplified

_SHORTEST_BAND = 1300.0


@dataclass
class _Band:
    """What lies between two cuts. `leaving` has the y of each line that runs on into the next band."""

    start: float
    stop: float
    bottom: float = 0.0
    drop: float = 0.0
    leaving: list[float] = field(default_factory=list)


def folded(lines: Lines, aspect: float, margin: float) -> Lines:
    """The drawing, whose top left is the origin, with about that width to height if it is far wider."""
    points = [*lines.buses.values(), *(point for line in lines.branches.values() for point in line)]
    width, height = max(x for x, _ in points), max(y for _, y in points)
    count = int(min(sqrt(width / (0.85 * height + 2 * margin) / aspect) + 0.2, width / _SHORTEST_BAND))
    cuts = _cuts(lines, sorted({x for x, _ in points}), count) if count > 1 else []
    if not cuts:
        return lines
    bands = [_Band(start, stop) for start, stop in pairwise([0.0, *cuts, width])]
    for x, y in points:
        band = bands[bisect_left(cuts, x)]
        band.bottom = max(band.bottom, y)
    for (x0, y), (x1, _) in (segment for line in lines.branches.values() for segment in pairwise(line)):
        first, last = sorted((bisect_left(cuts, x0), bisect_left(cuts, x1)))
        for band in bands[first:last]:
            band.leaving.append(y)
            band.bottom = max(band.bottom, y)
    for band, following in pairwise(bands):
        band.leaving.sort()
        following.drop = band.drop + band.bottom + TRACK * len(band.leaving) + 2 * margin

    def moved(point: Point) -> Point:
        band = bands[bisect_left(cuts, point[0])]
        return point[0] - band.start, point[1] + band.drop

    def wrapped(line: Line) -> Line:
        result = [moved(line[0])]
        for (x0, y), point in pairwise(line):
            first, last = bisect_left(cuts, x0), bisect_left(cuts, point[0])
            if first != last:
                passed = pairwise(bands[min(first, last) : max(first, last) + 1])
                turns = [
                    corner for band, following in passed for corner in _turns(band, following, y, margin)
                ]
                result += turns if first < last else turns[::-1]
            result.append(moved(point))
        return simplified(result)

    return Lines(
        {name: moved(point) for name, point in lines.buses.items()},
        {name: wrapped(line) for name, line in lines.branches.items()},
        {name: (moved(one), moved(other)) for name, (one, other) in lines.busbars.items()},
    )


def _cuts(lines: Lines, xs: list[float], count: int) -> list[float]:
    """Near each even division, the gap between columns that fewest lines cross, and no bar."""
    changes = [0] * len(xs)
    for (x0, _), (x1, _) in (segment for line in lines.branches.values() for segment in pairwise(line)):
        changes[bisect_left(xs, min(x0, x1))] += 1
        changes[bisect_left(xs, max(x0, x1))] -= 1
    crossed = list(accumulate(changes))
    bars = sorted((one[0], other[0]) for one, other in lines.busbars.values())
    starts, reach = [start for start, _ in bars], [-inf, *accumulate((stop for _, stop in bars), max)]
    length = xs[-1] / count
    best: dict[int, tuple[float, float]] = {}
    for index, (left, right) in enumerate(pairwise(xs)):
        cut = (left + right) / 2
        division = round(cut / length)
        if 0 < division < count and reach[bisect_right(starts, cut)] < cut:
            choice = (crossed[index] + 4) * (1 + 100 * (cut / length - division) ** 2), cut
            best[division] = min(best.get(division, choice), choice)
    return [cut for _, cut in best.values()]


def _turns(band: _Band, following: _Band, y: float, margin: float) -> list[Point]:
    inner = bisect_left(band.leaving, y) * TRACK
    outer = (len(band.leaving) - 1) * TRACK - inner
    right, left = band.stop - band.start + margin + outer, -margin - inner
    beneath = band.drop + band.bottom + margin + outer
    return [(right, y + band.drop), (right, beneath), (left, beneath), (left, y + following.drop)]
