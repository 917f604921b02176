"""Limits that were broken already: they need not be mended, but may get no worse."""

from collections.abc import Callable, Iterable

from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.kinds import Violation, When
from gridreconf.search.ranking import severity

# A rise in severity that is only rounding: 2e-7 pu of voltage.
_ROUNDING = 2e-6


def broken_limits(result: FlowResult) -> list[Violation]:
    """The violations of voltage, rating and output. Loops and dead sections are not among them."""
    return [violation for violation in result.violations if violation.row.limit]


class Tolerated:
    """The limits that some earlier flows broke, each at the worst value that it had.

    `read` gives a flow's broken limits: by default those at its stated load.
    """

    def __init__(
        self, *earlier: FlowResult, read: Callable[[FlowResult], Iterable[Violation]] = broken_limits
    ) -> None:
        self._read = read
        broken = sorted((each for flow in earlier for each in read(flow)), key=severity)
        self.violations = {(each.kind, each.element): each for each in broken}

    def with_flow(self, flow: FlowResult) -> "Tolerated":
        """These, and what that flow breaks."""
        more = Tolerated(read=self._read)
        broken = sorted((*self.violations.values(), *self._read(flow)), key=severity)
        more.violations = {(each.kind, each.element): each for each in broken}
        return more

    def _rise(self, violation: Violation) -> float:
        earlier = self.violations.get((violation.kind, violation.element))
        return severity(violation) - (severity(earlier) + _ROUNDING if earlier else 0.0)

    def exceeded(self, result: FlowResult) -> list[Violation]:
        """The limits that are newly broken, or broken further."""
        return [each for each in self._read(result) if self._rise(each) > 0]

    def excess(self, result: FlowResult) -> float:
        """0 where nothing is worse, and the larger the worse it is."""
        if not result.converged:
            return severity(result.violations[0])
        return sum(map(self._rise, self.exceeded(result)))


def tripped_violations(result: FlowResult) -> list[Violation]:
    """The limits that a state keeps only once the generation that a fault has tripped is back."""
    flow, before = result.while_tripped, result.before_faults
    if flow is None or before is None or not result.converged:
        return []
    broken = Tolerated(before, result).exceeded(flow) if flow.converged else flow.violations[:1]
    return [each.met(When(tripped=True)) for each in broken]
