"""The flow kernels that Python calls."""

import math

import numpy as np
from numpy.typing import NDArray

from gridreconf.powerflow.interpreter import interpretable
from gridreconf.powerflow.kernels import cache
from gridreconf.powerflow.kernels.evaluating import evaluate
from gridreconf.powerflow.kernels.phasors import inverse, square
from gridreconf.powerflow.kernels.records import ISLAND, SUBSTATION, Branches, Buses, Cases, Grid, Nodes, Work
from gridreconf.powerflow.kernels.trees import clear


@interpretable
@cache.kernel
def evaluate_all(grid: Grid, work: Work, cases: Cases) -> tuple[float, float, float, float, float]:
    """The whole network's excess, shortfall, unserved load, loss and unused DG."""
    tally = work.tally[0]
    clear(tally, True)
    evaluate(grid, work, cases)
    return tally.excess, tally.shortfall, tally.unserved, tally.loss, tally.unused


@cache.kernel
def evaluate_states(
    grid: Grid, work: Work, cases: Cases, states: NDArray[np.bool_], dead: int, figures: NDArray[np.float64]
) -> None:
    """Note each state's loss, unused DG and excess by case, if it has so many dead buses and no new loop."""
    tally = work.tally[0]
    for state in range(len(states)):
        for branch in range(len(work.closed)):
            work.closed[branch] = states[state, branch]
        clear(tally, True)
        evaluate(grid, work, cases)
        found = 0
        for at in range(1, tally.nodes):
            found += work.nodes[at].dead == 1
        if found == dead and tally.chords <= len(work.loop_matrix):
            for at in range(len(cases.each)):
                case, row = cases.each[at], figures[state, at]
                row[0], row[1], row[2] = case.loss, case.unused, case.excess


@interpretable
@cache.kernel
def label_trees(
    buses: Buses,
    nodes: Nodes,
    is_line: NDArray[np.bool_],
    labels: NDArray[np.int64],
    flags: NDArray[np.bool_],
) -> None:
    """Say for each bus how it is fed. The rows of `labels` must hold -1, which stays where there is none."""
    parent_bus, parent_branch, source, feeder, root = labels[0], labels[1], labels[2], labels[3], labels[4]
    energised, in_island = flags[0], flags[1]
    for at in range(1, len(buses) + 1):
        node = nodes[at]
        bus, above = node.bus, nodes[node.parent].bus
        root[bus] = bus if node.parent == 0 else root[above]
        if node.dead:
            continue
        source[bus], energised[bus], in_island[bus] = root[bus], True, buses[root[bus]].role == ISLAND
        if node.parent > 0:
            parent_bus[bus], parent_branch[bus] = above, node.branch
            feeder[bus] = bus if feeder[above] < 0 and is_line[node.branch] else feeder[above]
        elif buses[bus].role != SUBSTATION:
            feeder[bus] = bus


@interpretable
@cache.kernel
def read_flows(
    branches: Branches,
    work: Work,
    voltage: NDArray[np.complex128],
    power: NDArray[np.complex128],
    current: NDArray[np.float64],
    loss: NDArray[np.float64],
) -> None:
    """Each bus's voltage, and each branch's entering power, larger end current and loss. All must hold 0."""
    nodes, series = work.nodes, power  # A branch's series current is needed only until its power is known.
    for at in range(1, work.tally[0].nodes):
        node = nodes[at]
        if not node.dead:
            voltage[node.bus] = node.voltage * node.scale
            if node.parent > 0:
                to_bus = branches[node.branch].to_bus
                downstream = node.current * inverse(nodes[work.place[to_bus]].scale).conjugate()
                series[node.branch] = downstream if to_bus == node.bus else -downstream
    for loop in range(work.tally[0].chords):
        series[work.chords[loop].branch] = work.chords[loop].current
    for at in range(len(branches)):
        line, closed = branches[at], work.closed[at]
        from_voltage, to_voltage = voltage[line.from_bus] * inverse(line.ratio), voltage[line.to_bus]
        y_from, y_to = (line.y_half, line.y_half) if closed else (line.y_open_from, line.y_open_to)
        entering, leaving = series[at] + y_from * from_voltage, series[at] - y_to * to_voltage
        loss[at] = line.z.real * square(series[at])
        loss[at] += y_from.real * square(from_voltage) + y_to.real * square(to_voltage)
        current[at] = math.sqrt(max(square(entering) / square(line.ratio), square(leaving)))
        power[at] = from_voltage * entering.conjugate()
