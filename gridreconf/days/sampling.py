"""A few periods that stand for a stretch of the day, so that a search on it costs the same at any length."""

from collections.abc import Iterable

import numpy as np

from gridreconf.days.posing import DayProblem
from gridreconf.powerflow.result import Floats, Indices


class Sampler:
    """Periods are alike if each profile's load and each unit's available power are."""

    def __init__(self, day: DayProblem) -> None:
        self._hours, self._features = day.hours, day.problem.loaded.outline(day.cases[:, 0])
        self._known: dict[tuple[range, int], list[tuple[int, float]]] = {}
        self._net_load = day.net_loads - day.island_power.sum(1)

    def samples(self, stretch: range, most: int, critical: Iterable[int]) -> dict[int, float]:
        """Period to the hours that it stands for. The heaviest and the `critical` are there for limits."""
        span = slice(stretch.start, stretch.stop)
        hours = self._hours[span]
        if (self._features[span] == self._features[span.start]).all():
            return dict.fromkeys(critical, 0.0) | {stretch.start: float(hours.sum())}
        if len(stretch) <= most + 1:
            return dict(zip(stretch, hours.tolist(), strict=True))
        if (stretch, most) not in self._known:
            centres, nearest = _clusters(self._features[span], hours, most)
            self._known[stretch, most] = list(zip(centres, np.bincount(nearest, hours).tolist(), strict=True))
        heaviest = stretch.start + int(self._net_load[span].argmax())
        chosen = dict.fromkeys((heaviest, *critical), 0.0)
        for centre, weight in self._known[stretch, most]:
            chosen[stretch.start + centre] = chosen.get(stretch.start + centre, 0.0) + weight
        return chosen


def _clusters(points: Floats, weights: Floats, count: int) -> tuple[list[int], Indices]:
    """Split the widest cluster along its widest feature until there are enough.

    Give each cluster's most central member, and each point's cluster.
    """
    cluster = np.zeros(len(points), np.int64)

    def offsets(number: int) -> tuple[Indices, Floats]:
        members = np.flatnonzero(cluster == number)
        return members, points[members] - weights[members] @ points[members] / weights[members].sum()

    parts = [offsets(0)]
    spreads = [weights @ parts[0][1] ** 2]
    while len(parts) < count and points.size:
        widest = max(range(len(parts)), key=lambda at: spreads[at].sum())
        members, apart = parts[widest]
        beyond = apart[:, spreads[widest].argmax()] > 0
        if beyond.all() or not beyond.any():
            break
        cluster[members[beyond]] = len(parts)
        parts[widest] = offsets(widest)
        parts.append(offsets(len(parts)))
        spreads[widest] = weights[parts[widest][0]] @ parts[widest][1] ** 2
        spreads.append(weights[parts[-1][0]] @ parts[-1][1] ** 2)
    return [int(members[(apart**2).sum(1).argmin()]) for members, apart in parts], cluster
