"""New orthogonal lines for the branches of buses that have been moved."""

from collections.abc import Iterator
from itertools import pairwise, product
from math import inf

from gridreconf.layout.geometry import Point
from gridreconf.layout.labelling import square
from gridreconf.layout.obstacles import Obstacles
from gridreconf.layout.tracing import Line, simplified

_STUB = 16.0
_BEND_COST = 40.0
_CLASH_COST = 150.0
_CLASHES_IN_A_SHARED_PORT = 10
_PROBE_STEP = 8.0
_MOST_PROBES = 60
_MOST_ROUNDS = 4


def candidates(old: Line, starts: list[Point], finishes: list[Point]) -> list[tuple[float, Line]]:
    """Lines between the ports with the cost of their length and bends, cheapest first."""
    lines = {simplified(line) for ports in product(starts, finishes) for line in _shapes(old, *ports)}
    return sorted(
        (sum(abs(x1 - x0) + abs(y1 - y0) + _BEND_COST for (x0, y0), (x1, y1) in pairwise(line)), line)
        for line in lines
    )


def routed(choices: dict[str, list[tuple[float, Line]]], obstacles: Obstacles) -> dict[str, Line]:
    """A line for each branch. They choose in turn; whichever clashes chooses earlier in the next round."""
    order, best, least = list(choices), {}, inf
    for _ in range(_MOST_ROUNDS):
        taken, lines, costs, clashes = Obstacles(), {}, {}, {}
        for name in order:
            costs[name] = inf
            for cost, line in choices[name]:
                if cost >= costs[name]:
                    break
                count = _clashes(line, obstacles, taken)
                if cost + _CLASH_COST * count < costs[name]:
                    lines[name], costs[name], clashes[name] = line, cost + _CLASH_COST * count, count
            taken.add_line(lines[name])
        if sum(costs.values()) < least:
            best, least = lines, sum(costs.values())
        if not any(clashes.values()):
            break
        order.sort(key=clashes.__getitem__, reverse=True)
    return best


def _shapes(old: Line, start: Point, finish: Point) -> Iterator[list[Point]]:
    """Along the old line's middle, directly, or by any side of each bus."""
    (x0, y0), (x1, y1) = start, finish
    if len(old) > 3:
        for first, last in product(((x0, old[1][1]), (old[1][0], y0)), ((x1, old[-2][1]), (old[-2][0], y1))):
            yield [start, first, *old[1:-1], last, finish]
    for x in ((x0 + x1) / 2, x0, x1):
        yield [start, (x, y0), (x, y1), finish]
    yield [start, (x0, (y0 + y1) / 2), (x1, (y0 + y1) / 2), finish]
    for one, other in product(_stubs(start), _stubs(finish)):
        yield [start, one, (one[0], other[1]), other, finish]
        yield [start, one, (other[0], one[1]), other, finish]


def _stubs(port: Point) -> list[Point]:
    x, y = port
    return [(x - _STUB, y), (x + _STUB, y), (x, y - _STUB), (x, y + _STUB)]


def _clashes(line: Line, fixed: Obstacles, taken: Obstacles) -> int:
    """How many steps along the line meet something. Beside a bus that is a shared port, and counts more."""
    count = 0
    for (x0, y0), (x1, y1) in pairwise(line):
        steps = min(int((abs(x1 - x0) + abs(y1 - y0)) / _PROBE_STEP) + 1, _MOST_PROBES)
        for step in range(steps):
            x, y = x0 + (x1 - x0) * (step + 0.5) / steps, y0 + (y1 - y0) * (step + 0.5) / steps
            from_bus = min(abs(x - end[0]) + abs(y - end[1]) for end in (line[0], line[-1]))
            probe = square((x, y), _PROBE_STEP - 2)
            if from_bus > _PROBE_STEP and not (fixed.is_free(probe) and taken.is_free(probe)):
                count += _CLASHES_IN_A_SHARED_PORT if from_bus <= 2 * _PROBE_STEP else 1
    return count
