"""Packing columns side by side, in a given order, as closely as the rows that they share allow."""

from math import inf

# A column's first and last row, and the room it needs to its left and to its right.
Column = tuple[int, int, float, float]
_Gaps = list[list[tuple[int, float]]]


def pack(
    columns: list[Column], offshoots: list[tuple[int, int]], runs: list[tuple[int, int, float]], run: float
) -> list[float]:
    """The x of each column.

    `offshoots` pairs a trunk with a column that branches off it, innermost first; each pair pushes
    two neighbouring blocks of columns together. Columns so paired are at least `run` apart, and
    `runs` gives other pairs with the least distance between them.
    """
    before, after = _gaps(columns)
    for one, other, gap in runs + [(min(pair), max(pair), run) for pair in offshoots]:
        before[other].append((one, gap))
        after[one].append((other, gap))
    x = [0.0] * len(columns)
    first, last = list(range(len(columns))), list(range(len(columns)))
    for trunk, offshoot in offshoots:
        left, right = (trunk, offshoot) if trunk < offshoot else (offshoot, trunk)
        start, split, stop = first[left], first[right], last[right] + 1
        shift = -inf
        # Only the smaller block is read and moved, which keeps the whole within n log n.
        if stop - split <= split - start:
            for column in range(split, stop):
                for other, gap in before[column]:
                    if start <= other < split and x[other] + gap - x[column] > shift:
                        shift = x[other] + gap - x[column]
            x[split:stop] = [value + shift for value in x[split:stop]]
        else:
            for column in range(start, split):
                for other, gap in after[column]:
                    if split <= other < stop and x[column] + gap - x[other] > shift:
                        shift = x[column] + gap - x[other]
            x[start:split] = [value - shift for value in x[start:split]]
        first[trunk], last[trunk] = start, stop - 1
    return x


def _gaps(columns: list[Column]) -> tuple[_Gaps, _Gaps]:
    """For each column, those next to it in some row on its left and on its right, with the gap needed."""
    before: _Gaps = [[] for _ in columns]
    after: _Gaps = [[] for _ in columns]
    outline = [-1] * (max([column[1] for column in columns]) + 1)
    for index, (top, bottom, left, _) in enumerate(columns):
        for other in set(outline[top : bottom + 1]):
            if other >= 0:
                gap = columns[other][3] + left
                before[index].append((other, gap))
                after[other].append((index, gap))
        outline[top : bottom + 1] = [index] * (bottom + 1 - top)
    return before, after
