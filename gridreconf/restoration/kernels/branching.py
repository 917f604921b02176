"""Branch and bound over operations, each of which answers something that is wrong with the state.

- A healthy bus is dead: some switch on the edge of its group has to close.
- Failing that, a group breaks a limit: one of its switches has to open.
- Failing that, the state is a restoration. To restore more, a switch on a dead group's edge has to close.

Every restoration contains one of the moves listed, so none is missed, and no loop is ever closed. The
second rule takes it that load never mends a limit. With generation or capacitors it may, and unless
`relief_only` the group may then also take on buses, dead ones or a neighbour's.
"""

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.records import SUBSTATION, Cases, Grid, Work
from gridreconf.restoration.kernels import cache
from gridreconf.restoration.kernels.groups import add_group, make_move, solve_group, undo_move
from gridreconf.restoration.kernels.records import (
    BEYOND_LIMITS,
    DEAD,
    REPLACED,
    SAME_LOAD,
    UNSOLVED,
    LevelRecord,
    SearchTree,
)


@helper
def _is_promising(tree: SearchTree) -> bool:
    """Whether the depth left can mend all that is known to be wrong, and still get under the ceiling."""
    progress = tree.progress[0]
    closings = reliefs = beyond = 0
    unserved = largest = 0.0
    for number in range(progress.groups):
        group = tree.groups[number]
        if group.standing == BEYOND_LIMITS:
            beyond += 1
            reliefs += progress.transfer_operations if group.healthy == group.end - group.first else 1
        elif group.standing == DEAD and group.idle_units == 0:
            if group.healthy:
                closings += 1
            else:
                unserved += group.load
                largest = max(largest, group.load)
    progress.visits += progress.groups // 4
    left = progress.depth - progress.depth_used
    needed = closings + reliefs if progress.relief_only else max(closings, beyond)
    spare = left - (needed if progress.relief_only else closings)
    if needed <= left and unserved - spare * largest <= progress.ceiling:
        return progress.operations - left < len(tree.best)
    progress.depth_reached = True
    return False


@helper
def _list(tree: SearchTree, level: LevelRecord, switch: int) -> None:
    """The switch is held until the level's list is complete, so that it is listed once."""
    if tree.free[switch]:
        tree.moves[level.end], tree.free[switch] = switch, False
        level.end += 1


@helper
def _list_closings(grid: Grid, work: Work, tree: SearchTree, level: LevelRecord, number: int) -> None:
    """The units and the open switches that could bring supply to a dead group."""
    for at in range(tree.groups[number].first, tree.groups[number].end):
        bus = tree.members[at]
        _list(tree, level, len(grid.branches) + bus)
        for link in range(grid.buses[bus].first_link, grid.buses[bus].end_link):
            if tree.group_of[grid.links[link].bus] != number:
                _list(tree, level, grid.links[link].branch)


@helper
def _list_openings(grid: Grid, work: Work, tree: SearchTree, level: LevelRecord, number: int) -> None:
    """A group's closed switches. With no depth left for a closing, none that must drop a healthy bus."""
    progress, group = tree.progress[0], tree.groups[number]
    last = progress.depth - progress.depth_used < progress.transfer_operations
    group.listed = progress.nodes
    for at in range(group.first, group.end):
        bus = tree.members[at]
        if last and tree.healthy[bus]:
            progress.depth_reached = True
            continue
        for link in range(grid.buses[bus].first_link, grid.buses[bus].end_link):
            if work.closed[grid.links[link].branch]:
                _list(tree, level, grid.links[link].branch)


@inlined
def _list_additions(grid: Grid, work: Work, tree: SearchTree, level: LevelRecord, number: int) -> None:
    """The first moves by which a group takes on buses: a tie to dead ones, or an opening in a neighbour."""
    for at in range(tree.groups[number].first, tree.groups[number].end):
        bus = grid.buses[tree.members[at]]
        for link in range(bus.first_link, bus.end_link):
            branch, neighbour = grid.links[link].branch, tree.group_of[grid.links[link].bus]
            if neighbour < 0 or work.closed[branch] or not tree.free[branch]:
                continue
            if tree.groups[neighbour].standing == DEAD:
                _list(tree, level, branch)
            elif tree.groups[neighbour].listed != tree.progress[0].nodes:
                _list_openings(grid, work, tree, level, neighbour)


@inlined
def _keep(work: Work, tree: SearchTree) -> None:
    """Keep a restoration if it is the best for its number of operations."""
    progress = tree.progress[0]
    unserved = objective = 0.0
    for number in range(progress.groups):
        group = tree.groups[number]
        if group.standing != REPLACED:
            unserved += group.load if group.standing == DEAD else 0.0
            objective += group.objective
    if progress.operations >= len(tree.best):
        return
    best = tree.best[progress.operations]
    same_load = abs(unserved - best.unserved) <= SAME_LOAD
    if objective < best.objective if same_load else unserved < best.unserved:
        best.unserved, best.objective = unserved, objective
        for switch in range(len(work.closed)):
            tree.best_closed[progress.operations, switch] = work.closed[switch]
    progress.ceiling = min(progress.ceiling, unserved + SAME_LOAD)


@inlined
def _visit(grid: Grid, work: Work, tree: SearchTree, cases: Cases, level: LevelRecord) -> None:
    """Solve what is new in the present state, and list the moves from it."""
    progress = tree.progress[0]
    progress.nodes += 1
    level.node = progress.nodes
    if not _is_promising(tree):
        return
    cut_off = beyond = -1
    for number in range(progress.groups):
        group = tree.groups[number]
        if group.standing == UNSOLVED:
            solve_group(grid, work, tree, cases, group)
            if group.standing == BEYOND_LIMITS and not _is_promising(tree):
                return
        if group.standing == BEYOND_LIMITS:
            beyond = number
        elif group.standing == DEAD and group.healthy:
            cut_off = number
    if cut_off >= 0:
        _list_closings(grid, work, tree, level, cut_off)
    elif beyond >= 0:
        _list_openings(grid, work, tree, level, beyond)
        if not progress.relief_only:
            _list_additions(grid, work, tree, level, beyond)
    else:
        _keep(work, tree)
        for number in range(progress.groups):
            if tree.groups[number].standing == DEAD and tree.groups[number].load > SAME_LOAD:
                _list_closings(grid, work, tree, level, number)


@helper
def _release(tree: SearchTree, level: LevelRecord) -> None:
    for at in range(level.first, level.end):
        tree.free[tree.moves[at]] = True


@inlined
def _begin(grid: Grid, work: Work, tree: SearchTree) -> None:
    progress = tree.progress[0]
    progress.groups = progress.depth_used = progress.visits = progress.height = work.tally[0].swept = 0
    progress.depth_reached = False
    for bus in range(len(grid.buses)):
        tree.group_of[bus] = -1 if grid.buses[bus].role == SUBSTATION else len(tree.groups)
    for bus in range(len(grid.buses)):
        if tree.group_of[bus] == len(tree.groups):
            add_group(grid, work, tree, bus)


@cache.kernel
def explore(grid: Grid, work: Work, tree: SearchTree, cases: Cases) -> bool:
    """Search depth first from the state in `work.closed`, or go on if `paused`. True if it finished."""
    progress, levels = tree.progress[0], tree.levels
    if not progress.paused:
        _begin(grid, work, tree)
    height, arrived, complete = progress.height, True, True
    while height >= 0:
        progress.paused = arrived and progress.visits + work.tally[0].swept > progress.pause_at
        if progress.paused:
            progress.height = height
            return False
        level = levels[height]
        if arrived:
            level.first = level.next = level.end = levels[height - 1].end if height else 0
            _visit(grid, work, tree, cases, level)
            _release(tree, level)
        else:
            undo_move(grid, work, tree, level)
        if progress.depth_used == progress.depth:  # Only units can still be started.
            while level.next < level.end and tree.moves[level.next] < len(grid.branches):
                level.next += 1
                progress.depth_reached = True
        if level.next < level.end and progress.visits + work.tally[0].swept > progress.budget:
            complete = False
        arrived = complete and level.next < level.end
        if arrived:
            make_move(grid, work, tree, level)
            height += 1
        else:
            _release(tree, level)
            height -= 1
    return complete
