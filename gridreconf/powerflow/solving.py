"""The way to the solver. It imports numba on the first call, since the window starts without it."""

import contextlib
from collections.abc import Callable, Mapping

from gridreconf.model import Scenario
from gridreconf.powerflow import interpreter
from gridreconf.powerflow.result import Flow


def warm_up() -> None:
    """Load the kernels, or compile them on first use."""
    from gridreconf.powerflow.solver import prepare_kernels

    prepare_kernels()


def warm_up_curtailment() -> None:
    """Likewise for the kernel that only curtailable units need."""
    from gridreconf.powerflow.evaluator import prepare_curtailment

    prepare_curtailment()


def warm_up_in_background(on_usable: Callable[[], None]) -> None:
    """For a worker thread. From `on_usable` until it is done, the interpreter runs other threads' flows."""
    from gridreconf.powerflow.solver import prepare_kernels

    interpreter.wanted.set()
    try:
        on_usable()
        prepare_kernels()
    finally:
        interpreter.wanted.clear()


def solved(scenario: Scenario, parallel_kva: Mapping[int, complex] | None = None) -> Flow:
    from gridreconf.powerflow.solver import solve_scenario

    if interpreter.wanted.is_set() and len(scenario.network.buses) <= interpreter.MOST_BUSES:
        with contextlib.suppress(ArithmeticError, ValueError):  # Python raises where compiled code gives NaN.
            return interpreter.run(lambda: solve_scenario(scenario, parallel_kva or {}))
    warm_up()
    return solve_scenario(scenario, parallel_kva or {})
