"""A flow with what further flows tell of it: its headroom, its margin, and the states around a fault."""

from collections.abc import Mapping
from functools import cached_property

from gridreconf.model import Scenario
from gridreconf.powerflow.cases import LoadCase, dead_buses
from gridreconf.powerflow.faulted import tripped_generation
from gridreconf.powerflow.kinds import Violation
from gridreconf.powerflow.result import Flow
from gridreconf.powerflow.solving import solved


class FlowResult(Flow):
    """The further flows are run when they are first asked for."""

    @cached_property
    def _headroom(self) -> tuple[float | None, Violation | None]:
        from gridreconf.powerflow.headroom import headroom

        return headroom(self) if self.feasible else (None, None)

    @property
    def headroom_pct(self) -> float | None:
        """How far all loads can rise together within limits, up to 100. None if a limit is already broken."""
        return self._headroom[0]

    @property
    def headroom_limit(self) -> Violation | None:
        """The limit that ends the headroom, as it stands just beyond it."""
        return self._headroom[1]

    @cached_property
    def margin_violations(self) -> tuple[Violation, ...]:
        """The limits that hold at the stated load, and break within the scenario's margin."""
        from gridreconf.powerflow.headroom import margin_violations

        return margin_violations(self) if self.scenario.margin_pct and self.converged else ()

    @property
    def holds_margin(self) -> bool:
        """Whether it is within limits at the stated load, and with the margin added and taken off."""
        return self.feasible and not self.margin_violations

    @cached_property
    def before_faults(self) -> "FlowResult | None":
        """The flow in which the latest faults struck. None if there is no fault."""
        return power_flow(self.scenario.before_faults()) if self.scenario.faults else None

    @cached_property
    def while_tripped(self) -> "FlowResult | None":
        """The flow until the generation that a fault has tripped is back. None if there is none."""
        for tripped in tripped_generation(self.scenario):
            if tripped - dead_buses(self):
                return power_flow(LoadCase(tripped=tripped).applied(self.scenario))
        return None

    @property
    def assessed(self) -> bool:
        """Whether the headroom, the margin and the flows around a fault are known, so that none need run."""
        known = vars(self).keys()
        return {"_headroom", "margin_violations"} <= known and (
            {"before_faults", "while_tripped"} <= known or not self.scenario.faults
        )

    def assess(self) -> "FlowResult":
        """Work them out now, as a worker does for a window that must not wait. Gives this result."""
        _ = self._headroom, self.margin_violations, self.before_faults, self.while_tripped
        return self


def power_flow(scenario: Scenario, parallel_kva: Mapping[int, complex] | None = None) -> FlowResult:
    """Solve any switch state. Loops, dead sections and non-convergence are reported in the result.

    `parallel_kva` gives, by position among the generators, what an island unit injects while it
    is still joined to a stronger source. Only a switching order uses that.
    """
    return FlowResult(**vars(solved(scenario, parallel_kva)))
