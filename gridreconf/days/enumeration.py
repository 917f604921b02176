"""Every radial configuration of a small network."""

import math

import numpy as np

from gridreconf.days.kernels.survey import Words
from gridreconf.days.posing import DayProblem
from gridreconf.powerflow.result import Indices

_MOST_CHOICES = 4_000_000  # of the open switches, radial or not: so many take about 50 ms
_BITS = 64


def _loops(day: DayProblem) -> list[list[int]]:
    """The switches on the loop of each open switch and standing unit, running units included."""
    problem, trees, islands, units = day.problem, day.trees, day.islands, len(day.problem.start)

    def way_up(bus: int) -> set[int]:
        root = int(trees.source[bus])
        return {*trees.path_to_source(bus), *[units + root] * (root in islands)}

    ties = np.flatnonzero(problem.movable & ~problem.start).tolist()
    loops = [way_up(problem.ends[tie][0]) ^ way_up(problem.ends[tie][1]) | {tie} for tie in ties]
    loops += [way_up(bus) | {units + bus} for bus in islands if trees.source[bus] != bus]
    return [[at for at in loop if at >= units or problem.movable[at]] for loop in loops]


def every_configuration(day: DayProblem) -> tuple[Indices, Words]:
    """The branches that may move, and a word for each radial state of them; no words if they are too many.

    Give each switch a vector with a bit for every loop that it is on. The network is radial just where the
    vectors of the open switches are independent modulo 2, so they are chosen by Gaussian elimination.
    """
    problem = day.problem
    loops = _loops(day) if problem.ties < _BITS else []
    members = sorted({at for loop in loops for at in loop})
    real = np.array([at for at in members if at < len(problem.start)], np.int64)
    if (
        not loops
        or len(members) > _BITS
        or math.comb(len(members), min(len(loops), len(members) // 2)) > _MOST_CHOICES
    ):
        return real, np.zeros(0, np.uint64)
    kind = np.min_scalar_type(2 ** len(loops) - 1)
    vectors = np.array(
        [[sum(1 << bit for bit, loop in enumerate(loops) if at in loop) for at in members]], kind
    )
    words, last = np.zeros(1, np.uint64), np.full(1, -1)
    for left in range(len(loops) - 1, -1, -1):
        places = np.arange(len(members) - left)
        rows, last = np.nonzero((vectors[:, : len(places)] != 0) & (places > last[:, None]))
        words = words[rows] | (last < len(real)).astype(np.uint64) << last.astype(np.uint64)
        if left:
            chosen, vectors = vectors[rows, last][:, None], vectors[rows]
            vectors ^= chosen * (vectors & chosen & -chosen != 0)
    return real, words
