"""The step of a feeder's cuts that is best if its limits are linear in them.

    minimise Σ step + EXCESS_PRICE × excess,  where  excess ≥ Σ max(0, exceeded + slopes · step)

The dual simplex method starts from the smallest steps and brings in one broken constraint at a time: a
bound, or the sum of the limits that the present steps exceed. So the basis has one row for each unit and
one for the excess, however many limits there are.
"""

import math

from gridreconf.powerflow.jit import helper
from gridreconf.powerflow.kernels.records import Table, Variables

# MW that are worth cutting for a unit of excess. A unit that relieves less is taken to have no effect.
EXCESS_PRICE = 1e5
_PREFERENCE = 1e-4  # of units with the same effect the first is cut, whatever the rounding
_MET = 1e-10  # a constraint that is broken by less is met
_LEAST_RATE = 1e-11  # a smaller pivot is rounding
_PIVOTS_PER_VARIABLE = 30  # several times what is needed; it only ends a cycle


@helper
def _broken_constraint(variables: Variables, limits: Table, units: int, count: int) -> float:
    """Set the normal of a constraint that the steps break, and give how far. 0 if there is none."""
    worst, broken = _MET, -1
    for at in range(units + 1):
        each = variables[at]
        each.normal = 0.0
        beyond = max(each.low - each.step, each.step - each.high)
        if beyond > worst:
            worst, broken = beyond, at
    if broken >= 0:
        variables[broken].normal = 1.0 if variables[broken].step < variables[broken].low else -1.0
        return worst
    variables[units].normal, short = 1.0, -variables[units].step
    for limit in range(count):
        exceeded = limits[0, limit]
        for at in range(units):
            exceeded += limits[1 + at, limit] * variables[at].step
        if exceeded > 0:
            short += exceeded
            for at in range(units):
                variables[at].normal -= limits[1 + at, limit]
    return short if short > _MET else 0.0


@helper
def best_steps(variables: Variables, limits: Table, edges: Table, units: int, count: int) -> float:
    """Set the step of each of the first `units` variables, within its bounds. Give the excess foreseen."""
    size = units + 1
    variables[units].low, variables[units].high = 0.0, math.inf
    for edge in range(size):
        variables[edge].step = variables[edge].low
        variables[edge].price = 1.0 + _PREFERENCE * edge / units if edge < units else EXCESS_PRICE
        for at in range(size):
            edges[edge, at] = 1.0 if at == edge else 0.0
    for _ in range(_PIVOTS_PER_VARIABLE * size):
        short = _broken_constraint(variables, limits, units, count)
        if short == 0:
            break
        chosen, price = -1, math.inf
        for edge in range(size):
            rate = 0.0
            for at in range(size):
                rate += variables[at].normal * edges[edge, at]
            variables[edge].rate = rate
            if rate > _LEAST_RATE and variables[edge].price < price * rate:
                chosen, price = edge, variables[edge].price / rate
        if chosen < 0:
            break
        for at in range(size):
            along = edges[chosen, at] / variables[chosen].rate
            variables[at].step += short * along
            variables[at].price = max(0.0, variables[at].price - price * variables[at].rate)
            for edge in range(size):
                edges[edge, at] -= variables[edge].rate * along
            edges[chosen, at] = along
        variables[chosen].price = price
    return variables[units].step
