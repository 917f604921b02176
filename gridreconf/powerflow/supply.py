"""The load, critical load and customers that go without supply."""

import math
from typing import NamedTuple

import numpy as np

from gridreconf.powerflow.result import Flags, Flow


class Loss(NamedTuple):
    """What a set of buses holds. A negative load counts as none.

    `customers` adds up the counts that are known, and is None where no bus of the network has one.
    """

    buses: int
    load_kw: float
    critical_kw: float
    customers: int | None


def loss_at(result: Flow, mask: Flags) -> Loss:
    """What would go without supply at the buses that `mask` marks, under the flow's loads."""
    everywhere = result.scenario.network.buses
    buses = [everywhere[at] for at in np.flatnonzero(mask).tolist()]
    loads_kw = np.maximum(result.load_kva.real[mask], 0.0).tolist()
    critical_kw = math.fsum(kw for bus, kw in zip(buses, loads_kw, strict=True) if bus.critical)
    counted = any(bus.customers is not None for bus in everywhere)
    customers = sum(bus.customers or 0 for bus in buses) if counted else None
    return Loss(len(buses), math.fsum(loads_kw), critical_kw, customers)


def unserved(result: Flow) -> Loss:
    """What the flow leaves without supply."""
    return loss_at(result, ~result.topology.energised)


def uncounted_at(result: Flow, mask: Flags) -> bool:
    """Whether a marked bus has load and no count of customers, so that a `Loss` gives only the least."""
    buses = result.scenario.network.buses
    loaded = np.flatnonzero(mask & (result.load_kva.real > 0)).tolist()
    return any(buses[at].customers is None for at in loaded)


def same_load(one: Flow, other: Flow) -> bool:
    """Whether both supply the same load at the same buses. If not, a fall in losses is no saving."""
    first, second = (each.load_kva * each.topology.energised for each in (one, other))
    return first.shape == second.shape and bool(np.allclose(first, second))
