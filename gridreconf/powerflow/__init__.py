"""The balanced AC power flow. numba is imported on the first call, not with this package."""

from collections.abc import Mapping

from gridreconf.model import Scenario
from gridreconf.powerflow.result import FlowResult

__all__ = ["FlowResult", "power_flow", "warm_up"]


def warm_up() -> None:
    """Load the kernels, or compile them on first use."""
    from gridreconf.powerflow.solver import prepare_kernels

    prepare_kernels()


def power_flow(scenario: Scenario, parallel_kva: Mapping[int, complex] | None = None) -> FlowResult:
    """Solve any switch state. Loops, dead sections and non-convergence are reported in the result.

    `parallel_kva` gives, by position among the generators, what an island unit injects while it
    is still joined to a stronger source. Only a switching order uses that.
    """
    from gridreconf.powerflow.solver import solve_scenario

    warm_up()
    return solve_scenario(scenario, parallel_kva or {})
