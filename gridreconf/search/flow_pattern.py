"""The loops that closing switches would form, and their optimal flow pattern (Goswami and Basu 1992)."""

import numpy as np

from gridreconf.powerflow.kernels.records import Work
from gridreconf.search.problem import Problem


class Trees:
    """A copy of the trees and currents of one solved radial state."""

    def __init__(self, problem: Problem, work: Work) -> None:
        self._lines = problem.grid.branches
        self._resistance = self._lines["z"].real
        self._place = work.place.copy()
        self._parent, self._branch = work.nodes["parent"].tolist(), work.nodes["branch"].tolist()
        fed = np.flatnonzero(work.nodes["parent"] > 0)
        self._current = np.zeros(len(self._lines), complex)
        self._current[work.nodes["branch"][fed]] = work.nodes["current"][fed]

    def loop(self, tie: int) -> dict[int, int]:
        """The loop's branches: 1 where going round follows the tree away from its root, else -1.

        All roots hang from node 0, so a path between two sources is a loop too.
        """
        one, other = (int(self._place[self._lines[end][tie]]) for end in ("from_bus", "to_bus"))
        signs = {tie: 1}
        while one != other:
            if one > other:  # A parent always comes before its children.
                signs[self._branch[one]], one = 1, self._parent[one]
            else:
                signs[self._branch[other]], other = -1, self._parent[other]
        signs.pop(-1, None)
        return signs

    def optimal_flow_pattern(self, loops: list[dict[int, int]]) -> dict[int, float]:
        """The current in each branch of the closed loops, were only their resistances to count.

        With C the loops' signs and J the radial currents, the circulating currents x solve
        (C R Cᵀ) x = -C R J, and the pattern is |J + Cᵀ x|.
        """
        members = list({branch: None for loop in loops for branch in loop})
        signs = np.array([[loop.get(branch, 0) for branch in members] for loop in loops], float)
        weighted, current = signs * (self._resistance[members] + 1e-12), self._current[members]
        circulating = np.linalg.lstsq(weighted @ signs.T, -weighted @ current)[0]
        return dict(zip(members, np.abs(current + circulating @ signs).tolist(), strict=True))
