"""The loops that closing switches would form, and their optimal flow pattern (Goswami and Basu 1992)."""

import numpy as np

from gridreconf.powerflow.evaluator import Evaluator
from gridreconf.search.problem import Problem


class Trees:
    """A copy of the trees and currents of one solved radial state."""

    def __init__(self, problem: Problem, evaluator: Evaluator) -> None:
        self._ends, self._resistance = problem.ends, problem.resistances
        above, branch, current = evaluator.trees()
        self._above, self._branch, fed = above.tolist(), branch.tolist(), above >= 0
        self._current = np.zeros(len(self._resistance), complex)
        self._current[branch[fed]] = current[fed]

    def loop(self, tie: int) -> dict[int, int]:
        """The loop's branches: 1 where going round follows the tree away from its root, else -1.

        A path between two sources is a loop too.
        """
        signs = {tie: 1}
        for bus, sign in zip(self._ends[tie], (1, -1), strict=True):
            while self._above[bus] >= 0:
                if signs.pop(self._branch[bus], None) is None:  # Above the loop, the two paths cancel.
                    signs[self._branch[bus]] = sign
                bus = self._above[bus]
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
