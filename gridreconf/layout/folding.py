"""Wrapping a drawing that is a long ribbon into bands, as text wraps into lines.

  ──────────────┐      Whatever crosses a cut turns back beneath its band and turns again into
┌───────────────┘      the next. The lines keep their order, so this adds no crossing.
└──────────────        A ribbon that hangs downward is wrapped into columns in the same way.
"""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field, replace
from itertools import accumulate, chain, pairwise
from math import inf, sqrt

from gridreconf.layout.geometry import Point
from gridreconf.layout.refining import SCREEN_HEIGHT, SCREEN_WIDTH
from gridreconf.layout.tracing import Line, Lines, simplified

# In diagram units: between the lines that turn back, and from a band's ends to where they turn.
_TRACK = 14.0
_TURN = 20.0
# A drawing that takes no more screens than this can be read as it is.
_READABLE_SCREENS = 1.25
# Wrapping must shrink a drawing by this share, and by more for each line that the eye has to follow round.
_WRAP_COST = 0.1
_WRAPPED_LINE_COST = 0.04


@dataclass
class _Band:
    """What lies between two cuts. `leaving` has the y of each line that runs on into the next band."""

    start: float
    stop: float
    top: float = inf
    bottom: float = -inf
    drop: float = 0.0
    leaving: list[float] = field(default_factory=list)


def screens(lines: Lines) -> tuple[float, float]:
    """How many screens the drawing takes, across and down."""
    (left, top), (right, bottom) = lines.bounds()
    return (right - left) / SCREEN_WIDTH, (bottom - top) / SCREEN_HEIGHT


def folded(lines: Lines, margin: float) -> Lines:
    """The drawing, wrapped if it then fits a screen much better. Labels reach `margin` to either side."""
    across, down = screens(lines)
    if max(across, down) <= _READABLE_SCREENS:
        return lines
    (left, top), _ = lines.bounds()
    lines = lines.shifted(-left, -top)
    if across > down:
        return _folded(lines, (SCREEN_WIDTH, SCREEN_HEIGHT), margin, 2 * _TURN)
    return _folded(lines.transposed(), (SCREEN_HEIGHT, SCREEN_WIDTH), _TURN, margin).transposed()


def _folded(lines: Lines, screen: Point, end_margin: float, side_margin: float) -> Lines:
    points = [*lines.points()]
    xs, height = sorted({x for x, _ in points}), max(y for _, y in points)
    gaps = _gaps(lines, xs)

    def cost(bands: list[_Band]) -> float:
        length = max(band.stop - band.start for band in bands) + 2 * end_margin * (len(bands) > 1)
        fit = max(
            length / screen[0], (bands[-1].drop + bands[-1].bottom) / screen[1], _READABLE_SCREENS / 1.5
        )
        detours = _WRAP_COST * (len(bands) > 1) + _WRAPPED_LINE_COST * max(
            len(band.leaving) for band in bands
        )
        return fit * (1 + detours)

    guess = sqrt(xs[-1] / screen[0] / ((height + 2 * side_margin) / screen[1]))
    counts = sorted({1, *(max(1, round(guess * ratio)) for ratio in (0.8, 1, 1.25, 1.6, 2))})
    bands = min(
        (_bands(lines, points, _cuts(gaps, xs[-1], count), side_margin) for count in counts), key=cost
    )
    cuts = [band.stop for band in bands[:-1]]

    def moved(point: Point) -> Point:
        band = bands[bisect_left(cuts, point[0])]
        return point[0] - band.start, point[1] + band.drop

    def wrapped(line: Line) -> Line:
        result = [moved(line[0])]
        for (x0, y), point in pairwise(line):
            first, last = bisect_left(cuts, x0), bisect_left(cuts, point[0])
            passed = pairwise(bands[min(first, last) : max(first, last) + 1])
            turns = list(chain(*(_turns(*pair, y, end_margin, side_margin) for pair in passed)))
            result += [*(turns if first < last else turns[::-1]), moved(point)]
        return simplified(result)

    if not cuts:
        return lines
    return replace(
        lines.mapped(moved), branches={name: wrapped(line) for name, line in lines.branches.items()}
    )


def _gaps(lines: Lines, xs: list[float]) -> list[tuple[float, int]]:
    """The middle of each gap between columns that no bar or stub crosses, and how many lines do."""
    changes = [0] * len(xs)
    for (x0, _), (x1, _) in (segment for line in lines.branches.values() for segment in pairwise(line)):
        changes[bisect_left(xs, min(x0, x1))] += 1
        changes[bisect_left(xs, max(x0, x1))] -= 1
    whole = sorted(sorted((line[0][0], line[-1][0])) for line in (*lines.bars(), *lines.stubs.values()))
    starts, reach = [start for start, _ in whole], [-inf, *accumulate((stop for _, stop in whole), max)]
    gaps = zip((sum(gap) / 2 for gap in pairwise(xs)), accumulate(changes), strict=False)
    return [(cut, crossed) for cut, crossed in gaps if reach[bisect_right(starts, cut)] < cut]


def _cuts(gaps: list[tuple[float, int]], length: float, count: int) -> list[float]:
    """The ribbon's ends and, near each even division, the gap that fewest lines cross."""
    best: dict[int, tuple[float, float]] = {}
    for cut, crossed in gaps:
        place = cut / length * count
        if 0 < (division := round(place)) < count:
            choice = (crossed + 4) * (1 + 30 * (place - division) ** 2), cut
            best[division] = min(best.get(division, choice), choice)
    return [0.0, *(cut for _, cut in best.values()), length]


def _bands(lines: Lines, points: list[Point], edges: list[float], margin: float) -> list[_Band]:
    bands, cuts = [_Band(start, stop) for start, stop in pairwise(edges)], edges[1:-1]
    held = [(bands[bisect_left(cuts, x)], y) for x, y in points]
    for (x0, y), (x1, _) in (segment for line in lines.branches.values() for segment in pairwise(line)):
        first, last = sorted((bisect_left(cuts, x0), bisect_left(cuts, x1)))
        for band in bands[first:last]:
            band.leaving.append(y)
            held.append((band, y))
    for band, y in held:
        band.top, band.bottom = min(band.top, y), max(band.bottom, y)
    bands[0].drop = -bands[0].top
    for band, following in pairwise(bands):
        band.leaving.sort()
        following.drop = band.drop + band.bottom + _TRACK * len(band.leaving) + 2 * margin - following.top
    return bands


def _turns(band: _Band, following: _Band, y: float, end_margin: float, side_margin: float) -> list[Point]:
    inner = bisect_left(band.leaving, y) * _TRACK
    outer = (len(band.leaving) - 1) * _TRACK - inner
    right, left = band.stop - band.start + end_margin + outer, -end_margin - inner
    beneath = band.drop + band.bottom + side_margin + outer
    return [(right, y + band.drop), (right, beneath), (left, beneath), (left, y + following.drop)]
