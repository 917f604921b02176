"""Voltage-controlled units: each finds the reactive power that holds its bus at the set voltage.

Newton's method on the units' Q, around the sweep. The sensitivities ∂|V|/∂Q are measured by sweeps, so
they hold for loops and transformers too. A unit that reaches a reactive limit stays on it, and is
released if its voltage then passes the set one.
"""

import math

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.phasors import square
from gridreconf.powerflow.kernels.records import Grid, Nodes, RegulationRecord, Work
from gridreconf.powerflow.kernels.sweep import sweep
from gridreconf.powerflow.kernels.trees import holds

_PROBE = 0.005  # Mvar by which a sensitivity is measured: well above the sweep's error, yet nearly linear
_VOLTAGE_TOLERANCE = 10.0  # times the sweep's own, since each voltage carries that error
_GOOD_PROGRESS = 0.2  # a step that leaves more of the error than this has the sensitivities measured again
_MOST_STEPS, _MORE_STEPS_PER_UNIT = 40, 8  # each unit may have to go onto a limit and come off it
_REGULARISER = 1e-9  # lets units on one bus share their task


@helper
def _set_q(state: RegulationRecord, nodes: Nodes, q: float) -> None:
    nodes[state.node].demand -= complex(0.0, q - state.q)
    state.q = q


@helper
def _magnitude(state: RegulationRecord, nodes: Nodes) -> float:
    return math.sqrt(square(nodes[state.node].voltage) * square(nodes[state.node].scale))


@inlined
def _factor_sensitivities(grid: Grid, work: Work) -> None:
    """Measure ∂|V|/∂Q among the free units, and factor it in place as L U."""
    states, matrix, nodes = work.regulation, work.sensitivity, work.nodes
    count = len(states)
    for column in range(count):
        if states[column].free:
            _set_q(states[column], nodes, states[column].q + _PROBE)
            sweep(grid.branches, nodes, work.chords, work.loop_matrix, work.tally[0])
            _set_q(states[column], nodes, states[column].q - _PROBE)
        for row in range(count):
            matrix[row, column] = 0.0
            if states[row].free and states[column].free:
                matrix[row, column] = (_magnitude(states[row], nodes) - states[row].voltage) / _PROBE
        matrix[column, column] += _REGULARISER
    for pivot in range(count):
        for row in range(pivot + 1, count):
            if matrix[row, pivot] != 0:
                matrix[row, pivot] /= matrix[pivot, pivot]
                for column in range(pivot + 1, count):
                    matrix[row, column] -= matrix[row, pivot] * matrix[pivot, column]


@inlined
def _newton_step(grid: Grid, work: Work) -> bool:
    """Solve (∂|V|/∂Q) ΔQ = set voltage - |V|, and go as far as the first limit. True if one was met."""
    states, matrix, units = work.regulation, work.sensitivity, grid.regulators
    for row in range(len(states)):
        states[row].step = units[row].v_set - states[row].voltage if states[row].free else 0.0
        for column in range(row):
            states[row].step -= matrix[row, column] * states[column].step
    share, limited = 1.0, -1
    for row in range(len(states) - 1, -1, -1):
        state = states[row]
        for column in range(row + 1, len(states)):
            state.step -= matrix[row, column] * states[column].step
        state.step /= matrix[row, row]
        room = (units[row].q_max if state.step > 0 else units[row].q_min) - state.q
        if abs(room) < share * abs(state.step):
            share, limited = abs(room / state.step), row
    for row in range(len(states)):
        if states[row].free:
            _set_q(states[row], work.nodes, states[row].q + share * states[row].step)
    if limited >= 0:
        states[limited].free = False
    return limited >= 0


@helper
def regulate(grid: Grid, work: Work) -> None:
    """Sweep the region with its voltage-controlled units at work. The nodes' demands end as they began."""
    states, nodes, tally, units = work.regulation, work.nodes, work.tally[0], grid.regulators
    for index in range(len(states)):
        state, unit = states[index], units[index]
        at = work.place[unit.bus]
        acts = holds(nodes, work.place, tally, unit.bus) and not nodes[at].dead and nodes[at].parent > 0
        state.node, state.q, state.free = at if acts else 0, 0.0, acts
        if acts:
            _set_q(state, nodes, min(max(0.0, unit.q_min), unit.q_max))
    tolerance, last_error, settled = _VOLTAGE_TOLERANCE * tally.tolerance, 0.0, False
    for _ in range(_MOST_STEPS + _MORE_STEPS_PER_UNIT * len(states)):
        sweep(grid.branches, nodes, work.chords, work.loop_matrix, tally)
        error, pull, released = 0.0, tolerance, -1
        for index in range(len(states)):
            state, unit = states[index], units[index]
            state.voltage = _magnitude(state, nodes)
            short = unit.v_set - state.voltage
            room = unit.q_max - state.q if short > 0 else state.q - unit.q_min
            if state.free:
                error = max(error, abs(short))
            elif state.node and room > _REGULARISER and abs(short) > pull:
                pull, released = abs(short), index
        if error <= tolerance:
            if released < 0:
                settled = True
                break
            states[released].free, error, last_error = True, pull, 0.0
        if error > _GOOD_PROGRESS * last_error:
            _factor_sensitivities(grid, work)
        last_error = 0.0 if _newton_step(grid, work) else error
    for index in range(len(states)):
        nodes[states[index].node].demand += complex(0.0, states[index].q)
    if not settled:  # Leave a state that still ranks, as a sweep that diverges does.
        sweep(grid.branches, nodes, work.chords, work.loop_matrix, tally)
        tally.converged = False
