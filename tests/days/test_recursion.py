"""The day's recursion passes over most paths. It must still equal one that follows them all."""

import itertools

import numpy as np
import pytest

from gridreconf.days.kernels.recursion import UNREACHED, cheapest_schedules


@pytest.mark.parametrize("cap", [None, 3, 7])
@pytest.mark.parametrize("seed", range(6))
def test_the_least_value_is_that_of_every_sequence(seed, cap):
    rng, periods, size = np.random.default_rng(seed), 4, 7
    states = rng.random((size, 6)) < 0.5
    apart = (states[:, None] != states).sum(2).astype(np.int32)
    cost, price = rng.random((periods, size)), 0.02 * seed
    value = np.full((periods, 1 + (cap or 0), size), UNREACHED)
    value[0, 0] = cost[0]
    cheapest_schedules(cost, apart, price, value, np.zeros(value.shape, np.int64))
    paths = np.array(list(itertools.product(range(size), repeat=periods)))
    operations = apart[paths[:, :-1], paths[:, 1:]].sum(1)
    totals = cost[np.arange(periods), paths].sum(1) + price * operations
    totals[operations > (cap or np.inf)] = np.inf
    assert value[-1].min(0) == pytest.approx([totals[paths[:, -1] == last].min() for last in range(size)])
