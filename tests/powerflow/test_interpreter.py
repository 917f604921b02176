"""The kernels give the same flow when the interpreter runs them."""

import numpy as np
import pytest

from gridreconf import load
from gridreconf.powerflow import interpreter, power_flow
from gridreconf.powerflow.solver import solve_scenario
from tests.powerflow.test_curtailment import drawn_scenario
from tests.powerflow.test_general_model import general_scenario
from tests.powerflow.test_voltage_control import with_regulators
from tests.search.test_any_scenario import tangled_scenario

KINDS = {
    "bundled": lambda seed: load(("mantovani136", "case3", "switchgear")[seed]),
    "meshed": lambda seed: general_scenario(seed, meshed=True),
    "curtailed": drawn_scenario,
    "regulated": lambda seed: with_regulators(general_scenario(seed, meshed=False), seed, 500),
    "tangled": tangled_scenario,
}


@pytest.mark.parametrize(("kind", "count"), [*zip(KINDS, (3, 10, 10, 10, 40), strict=True)])
def test_the_interpreter_agrees_with_the_compiled_code(kind, count):
    for scenario in map(KINDS[kind], range(count)):
        found = interpreter.run(lambda scenario=scenario: solve_scenario(scenario, {}))
        expected = power_flow(scenario)
        assert [each.message for each in found.violations] == [each.message for each in expected.violations]
        assert found.objective == pytest.approx(expected.objective, abs=1e-4, nan_ok=True)
        np.testing.assert_allclose(found.voltage_pu, expected.voltage_pu, atol=1e-8)
        np.testing.assert_allclose(found.current_a, expected.current_a, atol=1e-4)
        np.testing.assert_array_equal(found.topology.feeder, expected.topology.feeder)
