"""The effect of an injection at every bus at once, estimated from one flow."""

import numpy as np

from gridreconf.model import Generator
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.grid import per_unit
from gridreconf.powerflow.result import Flags, Floats, Indices
from gridreconf.powerflow.units import KVA_BASE


def path_sums(parent: Indices, values: Floats) -> Floats:
    """Each bus's value plus those of all buses above it, by doubling the stride."""
    sums, above = values.copy(), parent.copy()
    while (below := np.flatnonzero(above >= 0)).size:
        sums[below] += sums[above[below]]
        above[below] = above[above[below]]
    return sums


def estimate(base: FlowResult, unit: Generator) -> tuple[Floats, Floats, Flags]:
    """By bus: the loss saved (kW), the fall in the objective, and whether a limit is likely to break.

    An injection s takes each branch on the way to the source from S to S - s, and so saves
    Σ r (|S|² - |S - s|²) / |V|² and raises the voltage by Σ Re(z conj(s)) / |V|.
    """
    scenario, topology, data = base.scenario, base.topology, per_unit(base.scenario)
    injected = complex(1, unit.kvar_per_kw) * unit.available_kw / KVA_BASE
    fed = np.flatnonzero(topology.parent_branch >= 0)
    lines, magnitude = topology.parent_branch[fed], np.abs(base.voltage_pu)
    flow = base.power_kva[lines] * np.where(data.to_bus[lines] == fed, 1, -1) / KVA_BASE
    old, new = np.abs(flow) / magnitude[fed], np.abs(flow - injected) / magnitude[fed]
    terms = np.zeros((len(magnitude), 3))
    terms[fed, 0] = data.impedance[lines].real * (old**2 - new**2) * KVA_BASE
    terms[fed, 1] = (data.impedance[lines] * injected.conjugate()).real / magnitude[fed]
    terms[fed, 2] = new > np.maximum(old, data.rating[lines])
    saved_kw, rise_pu, overloads = path_sums(topology.parent_bus, terms).T
    displaced_kw = topology.in_island * (unit.available_kw + saved_kw)
    gain = scenario.loss_weight * saved_kw - scenario.dg_weight * displaced_kw
    return saved_kw, gain, (overloads > 0) | (magnitude + rise_pu > data.v_max)
