"""The backward/forward current sweep, with compensation for loops (Shirmohammadi et al. 1988)."""

from gridreconf.powerflow.jit import helper
from gridreconf.powerflow.kernels.phasors import inverse, square, times
from gridreconf.powerflow.kernels.records import (
    Branches,
    ChordRecord,
    Chords,
    LoopMatrix,
    NodeRecord,
    Nodes,
    TallyRecord,
)

# Keeps the loop matrix regular where a ring has no impedance. It slows convergence by a trifle and
# leaves the solution alone, since the mismatches are worked out without it.
_REGULARISER = 1e-10
# A flow diverges if, after these passes, the mean |ΔV|² of a pass is still this large.
_SETTLING_PASSES, _DIVERGING = 5, 0.1


@helper
def _drawn(node: NodeRecord) -> complex:
    """I = conj(S / V) + y V"""
    voltage = node.voltage
    return complex(times(node.demand.conjugate() * voltage, 1.0 / square(voltage)) + node.shunt * voltage)


@helper
def _back_and_forth(nodes: Nodes, count: int) -> float:
    """Sum currents towards the roots, drop voltages away from them, and give Σ |ΔV|²."""
    for at in range(count - 1, 0, -1):
        nodes[nodes[at].parent].current += nodes[at].current
    change = 0.0
    for at in range(1, count):
        node = nodes[at]
        voltage = nodes[node.parent].voltage - node.z * node.current
        change += square(voltage - node.voltage)
        node.voltage = voltage
    return change


@helper
def _tap_chord(nodes: Nodes, chord: ChordRecord, current: complex) -> None:
    nodes[chord.from_node].current += chord.from_scale.conjugate() * current
    nodes[chord.to_node].current -= chord.to_scale.conjugate() * current


@helper
def _across(nodes: Nodes, chord: ChordRecord) -> complex:
    from_voltage = chord.from_scale * nodes[chord.from_node].voltage
    return complex(from_voltage - chord.to_scale * nodes[chord.to_node].voltage)


@helper
def _factor_loops(
    branches: Branches, nodes: Nodes, chords: Chords, matrix: LoopMatrix, tally: TallyRecord
) -> None:
    """Build the loop impedance matrix, a unit current at a time, and factor it in place as L U."""
    loops = tally.chords
    nodes[0].voltage = 0j
    for column in range(loops):
        for at in range(tally.nodes):
            nodes[at].current = 0j
        _tap_chord(nodes, chords[column], 1 + 0j)
        _back_and_forth(nodes, tally.nodes)
        for row in range(loops):
            matrix[row, column] = -_across(nodes, chords[row])
        matrix[column, column] += branches[chords[column].branch].z + _REGULARISER
    for pivot in range(loops):
        matrix[pivot, pivot] = inverse(matrix[pivot, pivot])
        for row in range(pivot + 1, loops):
            if matrix[row, pivot] != 0:
                factor = matrix[row, pivot] = matrix[row, pivot] * matrix[pivot, pivot]
                for column in range(pivot + 1, loops):
                    matrix[row, column] -= factor * matrix[pivot, column]


@helper
def _correct_chords(branches: Branches, nodes: Nodes, chords: Chords, matrix: LoopMatrix, loops: int) -> None:
    """Solve Z ΔI = V across - z I for the chords' currents."""
    for row in range(loops):
        chord = chords[row]
        chord.step = _across(nodes, chord) - branches[chord.branch].z * chord.current
        for column in range(row):
            chord.step -= matrix[row, column] * chords[column].step
    for row in range(loops - 1, -1, -1):
        chord = chords[row]
        for column in range(row + 1, loops):
            chord.step -= matrix[row, column] * chords[column].step
        chord.step *= matrix[row, row]
        chord.current += chord.step


@helper
def _meshed_pass(
    branches: Branches, nodes: Nodes, chords: Chords, matrix: LoopMatrix, tally: TallyRecord
) -> float:
    """Solve the meshed network for the present load currents, and give Σ |ΔV|²."""
    for at in range(1, tally.nodes):
        nodes[at].drawn = _drawn(nodes[at])
    change = 0.0
    for trial in range(2):
        for at in range(1, tally.nodes):
            nodes[at].current = nodes[at].drawn
        for loop in range(tally.chords):
            _tap_chord(nodes, chords[loop], chords[loop].current)
        change += _back_and_forth(nodes, tally.nodes)
        if trial == 0:
            _correct_chords(branches, nodes, chords, matrix, tally.chords)
    return change


@helper
def sweep(branches: Branches, nodes: Nodes, chords: Chords, matrix: LoopMatrix, tally: TallyRecord) -> None:
    """Iterate from a flat start. Failing that, leave the first pass, which still ranks hopeless states."""
    count = tally.nodes
    tally.converged = False
    if tally.chords:
        _factor_loops(branches, nodes, chords, matrix, tally)
    for passes in (tally.most_sweeps, 1):
        for at in range(count):
            nodes[at].voltage = 1 + 0j
        for loop in range(tally.chords):
            chords[loop].current = 0j
        for done in range(passes):
            if tally.chords:
                change = _meshed_pass(branches, nodes, chords, matrix, tally)
            else:
                for at in range(1, count):
                    nodes[at].current = _drawn(nodes[at])
                change = _back_and_forth(nodes, count)
            tally.swept += count * (3 if tally.chords else 1)
            if change < count * tally.tolerance**2:
                tally.converged = True
                return
            if done > _SETTLING_PASSES and not change < _DIVERGING * count:
                break
