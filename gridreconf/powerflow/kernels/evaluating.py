"""The one evaluator: a region's flows in each load case, added up node by node."""

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.curtailment import curtail
from gridreconf.powerflow.kernels.phasors import times
from gridreconf.powerflow.kernels.records import (
    ISLAND,
    UNPOWERED,
    BusInCase,
    BusRecord,
    CaseRecord,
    Cases,
    Grid,
    Nodes,
    SumRecord,
    Work,
)
from gridreconf.powerflow.kernels.scoring import solve_and_score
from gridreconf.powerflow.kernels.trees import grow_region
from gridreconf.powerflow.linking import linked
from gridreconf.powerflow.typed_records import RecordArray
from gridreconf.powerflow.units import DIVERGED_EXCESS


@inlined
def _solve_region(grid: Grid, work: Work) -> None:
    """Solve and score the region that has been grown, curtailing where a limit is broken."""
    for index in range(len(work.cuts)):
        work.cuts[index] = 0.0
    solve_and_score(grid, work)
    if len(work.cuts) and work.tally[0].excess > 0:
        curtail(grid, work)


@helper
def _take_limits(bus: BusRecord, given: BusInCase) -> None:
    bus.generation, bus.v_min, bus.v_max = given.generation, given.v_min, given.v_max
    bus.output_min, bus.output_max, bus.apparent_max = given.output_min, given.output_max, given.apparent_max


@inlined
def _take_case(grid: Grid, work: Work, cases: Cases, case: CaseRecord) -> None:
    """Give the region that case's demands and limits. An island whose unit has no power in it goes dead."""
    nodes, row = work.nodes, case.row
    for at in range(1, work.tally[0].nodes):
        node = nodes[at]
        bus, terms = grid.buses[node.bus], cases.loads[node.bus]
        if terms.column >= 0:
            given = cases.buses[row, terms.column]
            _take_limits(bus, given)
            demand = times(given.load, case.scale) + given.injection
        else:
            demand = times(terms.load, case.scale * cases.factors[row, terms.profile])
        unpowered = bus.role == ISLAND and bus.output_max <= 0
        if node.dead == 0 or node.dead == UNPOWERED:
            node.dead = nodes[node.parent].dead if node.parent else UNPOWERED * unpowered
        node.demand = 0j if node.dead else bus.demand if case.own else demand
        if cases.ratings.shape[1]:
            for link in range(bus.first_link, bus.end_link):
                branch = grid.links[link].branch
                grid.branches[branch].rating = cases.ratings[row, branch]
    for unit in range(len(grid.curtailable)):
        grid.curtailable[unit] = cases.curtailable[row, unit]
    for unit in range(len(grid.regulators)):
        grid.regulators[unit] = cases.regulators[row, unit]


@inlined
def _add_up(work: Work, cases: Cases, case: CaseRecord) -> None:
    """Add the flow just solved to the sums. A bus that loses supply in this case alone is an excess of 1."""
    tally = work.tally[0]
    for at in range(1, tally.nodes):
        node, sums = work.nodes[at], cases.sums[at]
        if node.dead == UNPOWERED:
            column = cases.loads[node.bus].column
            if column < 0 or not cases.buses[case.row, column].may_go_dead:
                node.excess += 1.0
                tally.excess += 1.0
        sums.loss += case.weight * node.loss
        sums.unused += case.weight * node.unused
        if case.required:
            sums.excess += node.excess
        elif case.preferred:
            sums.shortfall += node.excess
        if case.required or case.preferred:
            sums.loading = max(sums.loading, node.loading)
    case.loss, case.unused, case.excess = tally.loss, tally.unused, tally.excess


@helper
def _hand_over(nodes: Nodes, sums: RecordArray[SumRecord], count: int) -> None:
    """Put the sums in the nodes, and their totals in node 0."""
    total = nodes[0]
    total.loss = total.unused = total.excess = total.shortfall = 0.0
    for at in range(1, count):
        node, each = nodes[at], sums[at]
        node.loss, node.unused, node.loading = each.loss, each.unused, each.loading
        node.excess, node.shortfall = each.excess, each.shortfall
        each.loss = each.unused = each.excess = each.shortfall = each.loading = 0.0
        total.loss += node.loss
        total.unused += node.unused
        total.excess += node.excess
        total.shortfall += node.shortfall


@linked
def evaluate(grid: Grid, work: Work, cases: Cases) -> None:
    """Grow the region that has been planted, or the whole network, and solve it in each case.

    The nodes and the tally then hold the weighted loss and unused DG, the excess in the required cases, the
    shortfall in the preferred, and the highest loading. Voltages and currents are those of the last case.
    """
    tally = work.tally[0]
    grow_region(grid, work)
    if tally.chords > len(work.loop_matrix):
        tally.excess, tally.converged, tally.diverged = DIVERGED_EXCESS**2, False, True
        return
    only = cases.each[0]
    if len(cases.each) == 1 and only.own:
        _solve_region(grid, work)
        only.loss, only.unused, only.excess = tally.loss, tally.unused, tally.excess
        tally.diverged = not tally.converged
        return
    diverged = settled = False
    for at in range(len(cases.each)):
        case = cases.each[at]
        if case.own or not settled:  # The grid's own case comes last, and leaves its limits in the grid.
            _take_case(grid, work, cases, case)
        if not settled:
            _solve_region(grid, work)
            _add_up(work, cases, case)
            diverged |= not tally.converged and (case.required or case.preferred)
            settled = cases.ends_at_excess and case.excess > 0
    _hand_over(work.nodes, cases.sums, tally.nodes)
    total = work.nodes[0]
    tally.loss, tally.unused, tally.excess = total.loss, total.unused, total.excess
    tally.shortfall, tally.diverged = total.shortfall, diverged
