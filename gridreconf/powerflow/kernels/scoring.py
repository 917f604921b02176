"""A region's loss, unused DG, unserved load and excess over limits, each charged to a node."""

import math

from gridreconf.powerflow.jit import helper
from gridreconf.powerflow.kernels.phasors import inverse, square, times
from gridreconf.powerflow.kernels.records import (
    ISLAND,
    LIMITS_PER_NODE,
    SUBSTATION,
    BranchRecord,
    Buses,
    BusRecord,
    Chords,
    Grid,
    NodeRecord,
    Nodes,
    Table,
    TallyRecord,
    Work,
)
from gridreconf.powerflow.kernels.regulation import regulate
from gridreconf.powerflow.kernels.sweep import sweep
from gridreconf.powerflow.linking import linked
from gridreconf.powerflow.units import DIVERGED_EXCESS, VOLTAGE_WEIGHT

# Rounding must not turn a value that sits on its limit into a violation.
_SLACK = 2e-8
_LEAST_OUTPUT = 1e-3  # MW: an island's excess is a share of its unit's power, or of this if that is more


@helper
def _beyond(value: float, low: float, high: float) -> float:
    return max(0.0, low - value - _SLACK, value - high - _SLACK)


@helper
def _loading(line: BranchRecord, series: complex, from_voltage: complex, to_voltage: complex) -> float:
    """The larger end current over the rating. Voltages are on the to side."""
    entering = square(series + line.y_half * from_voltage) / square(line.ratio)
    leaving = square(series - line.y_half * to_voltage)
    return math.sqrt(max(entering, leaving)) / line.rating


@helper
def _tree_loading(line: BranchRecord, node: NodeRecord, parent: NodeRecord) -> float:
    start, end = (parent, node) if node.bus == line.to_bus else (node, parent)
    series = times(node.current * inverse(end.scale).conjugate(), 1.0 if node.bus == line.to_bus else -1.0)
    return _loading(line, series, start.voltage * end.scale, end.voltage * end.scale)


@helper
def _score_node(bus: BusRecord, node: NodeRecord) -> None:
    v_square = square(node.voltage)
    node.loss = node.z.real * square(node.current) + node.line_g * v_square
    v_square *= square(node.scale)
    if (v_square < bus.v_min**2) | (v_square > bus.v_max**2):
        node.excess = VOLTAGE_WEIGHT * _beyond(math.sqrt(v_square), bus.v_min, bus.v_max)
    if bus.role == ISLAND and node.parent == 0:
        output = node.current.real
        node.unused = max(0.0, bus.output_max - output)
        node.excess += _beyond(output, bus.output_min, bus.output_max) / max(bus.output_max, _LEAST_OUTPUT)
        node.loading = output / max(bus.output_max, _LEAST_OUTPUT)
        if bus.apparent_max > 0:
            share = math.sqrt(square(node.current)) / bus.apparent_max
            node.excess += _beyond(share, 0.0, 1.0)
            node.loading = max(node.loading, share)
    elif bus.role == ISLAND:
        node.unused = bus.output_max  # Its unit stands by.


@linked
def solve_and_score(grid: Grid, work: Work) -> None:
    """Sweep the region with its demands as they stand, and total it in the tally."""
    nodes, tally = work.nodes, work.tally[0]
    if len(grid.regulators):
        regulate(grid, work)
    else:
        sweep(grid.branches, nodes, work.chords, work.loop_matrix, tally)
    loss = unused = unserved = excess = 0.0
    for at in range(1, tally.nodes):
        node = nodes[at]
        bus = grid.buses[node.bus]
        node.loss = node.unused = node.unserved = node.excess = node.loading = 0.0
        if node.dead:
            node.unserved, node.unused = max(bus.load, 0.0), bus.generation
        elif tally.whole or bus.role < SUBSTATION:
            _score_node(bus, node)
            if node.branch >= 0 and grid.branches[node.branch].rating < math.inf:
                node.loading = _tree_loading(grid.branches[node.branch], node, nodes[node.parent])
                node.excess += _beyond(node.loading, 0.0, 1.0)
            if not tally.converged and bus.role < SUBSTATION:
                node.excess += DIVERGED_EXCESS
        loss += node.loss
        unused += node.unused
        unserved += node.unserved
        excess += node.excess
    for loop in range(tally.chords):
        chord = work.chords[loop]
        line, start, end = grid.branches[chord.branch], nodes[chord.from_node], nodes[chord.to_node]
        chord_loss = line.z.real * square(chord.current)
        from_voltage, to_voltage = chord.from_scale * start.voltage, chord.to_scale * end.voltage
        chord.loading = _loading(line, chord.current, from_voltage, to_voltage)
        over = _beyond(chord.loading, 0.0, 1.0)
        owner = start if grid.buses[end.bus].role >= SUBSTATION else end
        owner.loss += chord_loss
        owner.excess += over
        loss += chord_loss
        excess += over
    tally.loss, tally.unused, tally.unserved, tally.excess = loss, unused, unserved, excess


@helper
def read_limits(buses: Buses, nodes: Nodes, chords: Chords, tally: TallyRecord, row: Table) -> int:
    """List the terms of the excess of a scored feeder, negative where they have room. Give their number.

    A node has its upper limit, its lower limit and its rating: those of the unit, at the root of an island.
    """
    count = 0
    for at in range(1, tally.nodes):
        node, bus = nodes[at], buses[nodes[at].bus]
        if bus.role >= SUBSTATION:
            continue
        value = math.sqrt(square(node.voltage) * square(node.scale))
        low, high, weight, loading = bus.v_min, bus.v_max, VOLTAGE_WEIGHT, node.loading
        if bus.role == ISLAND and node.parent == 0:
            value, low, high = node.current.real, bus.output_min, bus.output_max
            weight = 1.0 / max(high, _LEAST_OUTPUT)
            loading = math.sqrt(square(node.current)) / bus.apparent_max if bus.apparent_max > 0 else 0.0
        row[count] = weight * (value - high)
        row[count + 1] = weight * (low - value)
        row[count + 2] = loading - 1.0
        count += LIMITS_PER_NODE
    for loop in range(tally.chords):
        row[count + loop] = chords[loop].loading - 1.0
    return count + tally.chords
