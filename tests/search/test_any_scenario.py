"""Every feature at once, from any state: the search keeps its promises, and its books match a fresh flow."""

import random
from dataclasses import replace

import pytest

from gridreconf import Generator, flow
from gridreconf.model import ClassicOptions, IslandError, SearchOptions
from gridreconf.search import solve
from tests.powerflow.test_general_model import general_scenario
from tests.search.cases import with_branches


def tangled_scenario(seed):
    rng = random.Random(seed)

    def roughened(line):
        bare = {"r_ohm": 0.0, "x_ohm": 0.0} if line.kind == "line" and rng.random() < 0.1 else {}
        switchable = line.switchable and rng.random() < 0.9
        return replace(line, switchable=switchable, rating_a=rng.choice((None, None, 60.0, 200.0)), **bare)

    scenario = with_branches(general_scenario(seed, meshed=False), roughened)
    hosts = [bus.id for bus in scenario.network.buses if not bus.is_source]

    def some(share):
        return {line.id for line in scenario.network.branches if rng.random() < share}

    units = [
        Generator(
            bus, rng.uniform(200, 3000), rng.choice(("island", "connected")), curtailable=rng.random() < 0.3
        )
        for bus in rng.sample(hosts, rng.choice((0, 0, 1, 2, 3)))
    ]
    return scenario.replace(
        generators=units,
        open=scenario.open ^ some(rng.choice((0, 0, 0.15))),
        locked=some(rng.choice((0, 0.1))),
        outages=some(rng.choice((0, 0, 0.1))),
        max_operations=rng.choice((None, None, None, 0, 1, 4)),
        load_scale=rng.choice((0, 1, 1, 1, 3, 15, 500)),
        loss_weight=rng.choice((0, 0.3, 1)),
        margin_pct=rng.choice((0, 0, 10, 100)),
        operation_cost=rng.choice((0, 0, 0.5)),
    )


def check_promises(seed, method, **changes):
    """False if the scenario was refused for its islands."""
    scenario = tangled_scenario(seed).replace(**changes)
    options = SearchOptions(method, seed, effort="quick", classic=ClassicOptions(stall_limit=100))
    try:
        solution = solve(scenario, options)
    except IslandError:
        return False
    before, after = solution.before, solution.after
    assert all(map(scenario.can_operate, solution.to_open | solution.to_close))
    assert scenario.max_operations is None or solution.operations <= scenario.max_operations
    assert after.feasible or not before.feasible
    assert after.holds_margin or not before.holds_margin
    assert (after.topology.energised >= before.topology.energised).all()
    opened = scenario.all_open
    for event in solution.events:
        opened = opened - event.closed | event.opened
        result = flow(scenario.replace(open=opened))
        if result.converged and result.min_voltage_pu > 0.7:
            assert event.objective == pytest.approx(result.objective, rel=1e-5, abs=0.02)
            assert event.feasible == result.feasible or (solution.eased and not event.feasible)
    assert opened == after.open
    return True


@pytest.mark.parametrize("method", ["fast", "classic"])
def test_the_promises_hold(method):
    assert sum(check_promises(seed, method) for seed in range(40)) > 20


@pytest.mark.parametrize("seed", [315, 350, 397, 828, 3413])
def test_a_feeder_that_diverged_leaves_no_mark_on_the_others(seed):
    assert check_promises(seed, "fast")
    assert check_promises(seed, "fast", margin_pct=0, operation_cost=0)


@pytest.mark.parametrize("method", ["fast", "classic"])
def test_no_step_shows_the_curtailment_of_an_eased_limit(method):
    assert check_promises(136, method)
