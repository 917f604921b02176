"""The balanced AC power flow. numba is imported on the first call, not with this package."""

from gridreconf.powerflow.assessed import FlowResult, power_flow
from gridreconf.powerflow.solving import warm_up, warm_up_curtailment, warm_up_in_background

__all__ = ["FlowResult", "power_flow", "warm_up", "warm_up_curtailment", "warm_up_in_background"]
