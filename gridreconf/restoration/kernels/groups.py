"""Finding the groups that the switches make, solving them, and keeping them up to date through moves."""

from gridreconf.powerflow.jit import helper, inlined
from gridreconf.powerflow.kernels.evaluating import evaluate
from gridreconf.powerflow.kernels.records import ISLAND, Cases, Grid, Work
from gridreconf.powerflow.kernels.trees import clear, plant_feeder
from gridreconf.restoration.kernels.records import (
    BEYOND_LIMITS,
    DEAD,
    REPLACED,
    UNSOLVED,
    WITHIN_LIMITS,
    GroupRecord,
    LevelRecord,
    SearchTree,
)


@helper
def add_group(grid: Grid, work: Work, tree: SearchTree, bus: int) -> None:
    """Make a new group of all that the bus is joined to."""
    progress, units = tree.progress[0], len(grid.branches)
    number = progress.groups
    progress.groups += 1
    first = tree.groups[number - 1].end if number else 0
    group, members, group_of = tree.groups[number], tree.members, tree.group_of
    group.root = group.head = group.listed = -1
    members[first], group_of[bus] = bus, number
    at, end, key, healthy, idle_units, load, unused = first, first + 1, 0, 0, 0, 0.0, 0.0
    while at < end:
        bus = members[at]
        at += 1
        record = grid.buses[bus]
        key ^= tree.keys[units + bus]
        healthy += tree.healthy[bus]
        load += tree.priority[bus]
        if record.role == ISLAND and work.closed[units + bus]:
            group.root = bus
            key ^= tree.keys[units + bus] >> 1
        elif record.role == ISLAND:
            idle_units += 1
            unused += record.output_max
        for link in range(record.first_link, record.end_link):
            other, branch = grid.links[link].bus, grid.links[link].branch
            if not work.closed[branch]:
                continue
            if group_of[other] < 0:
                group.root, group.head, group.head_branch = other, bus, branch
            elif group_of[other] != number:
                members[end], group_of[other] = other, number
                end += 1
            if group_of[other] < 0 or other > bus:
                key ^= tree.keys[branch]
    group.first, group.end, group.key, group.load = first, end, key, load
    group.healthy, group.idle_units, group.standing = healthy, idle_units, UNSOLVED
    if group.root < 0:
        group.standing = DEAD
        for at in range(first, end):
            unused += grid.buses[members[at]].generation
    group.objective = progress.dg_weight * unused  # while it is dead
    progress.visits += 2 * (end - first)


@inlined
def solve_group(grid: Grid, work: Work, tree: SearchTree, cases: Cases, group: GroupRecord) -> None:
    """Settle whether a live group is within limits in every case, and its objective in the stated one."""
    verdict, progress, tally = tree.verdicts[group.key % len(tree.verdicts)], tree.progress[0], work.tally[0]
    if verdict.key != group.key:
        clear(tally, False)
        plant_feeder(grid, work, group.root, group.head, group.head_branch)
        evaluate(grid, work, cases)
        verdict.key, verdict.standing = group.key, BEYOND_LIMITS if tally.excess else WITHIN_LIMITS
        verdict.objective = progress.loss_weight * tally.loss + progress.dg_weight * tally.unused
        progress.visits += 4 * len(cases.each) * (group.end - group.first)
    group.standing, group.objective = verdict.standing, verdict.objective


@helper
def _toggle(grid: Grid, work: Work, tree: SearchTree, switch: int, step: int) -> None:
    """Starting a unit is no operation."""
    work.closed[switch] = not work.closed[switch]
    if switch < len(grid.branches):
        tree.progress[0].depth_used += step
        tree.progress[0].operations += 1 if work.closed[switch] != tree.isolated[switch] else -1


@inlined
def make_move(grid: Grid, work: Work, tree: SearchTree, level: LevelRecord) -> None:
    """Operate the level's next switch. It then stays as it is, below this level and for its later moves."""
    switch = tree.moves[level.next]
    level.next += 1
    tree.free[switch] = False
    _toggle(grid, work, tree, switch, 1)
    one = other = switch - len(grid.branches)
    if one < 0:
        one, other = grid.branches[switch].from_bus, grid.branches[switch].to_bus
    if tree.group_of[one] < 0:
        one = other
    elif tree.group_of[other] < 0:
        other = one
    level.groups, level.one, level.other = tree.progress[0].groups, tree.group_of[one], tree.group_of[other]
    level.one_standing = tree.groups[level.one].standing
    level.other_standing = tree.groups[level.other].standing
    tree.groups[level.one].standing = tree.groups[level.other].standing = REPLACED
    add_group(grid, work, tree, one)
    if tree.group_of[other] < level.groups:
        add_group(grid, work, tree, other)
        if tree.too_little[switch] == level.node:
            for number in (level.groups, level.groups + 1):
                if tree.groups[number].standing == UNSOLVED:
                    tree.groups[number].standing = BEYOND_LIMITS


@inlined
def _note_too_little(grid: Grid, tree: SearchTree, level: LevelRecord) -> None:
    """If a group breaks a limit without the buses just cut off, it does so without any part of them."""
    kept, cut_off = tree.groups[level.groups], tree.groups[level.groups + 1]
    if kept.standing == DEAD:
        kept, cut_off = cut_off, kept
    if kept.standing == BEYOND_LIMITS and cut_off.standing == DEAD:
        for at in range(cut_off.first, cut_off.end):
            bus = grid.buses[tree.members[at]]
            for link in range(bus.first_link, bus.end_link):
                tree.too_little[grid.links[link].branch] = level.node


@inlined
def undo_move(grid: Grid, work: Work, tree: SearchTree, level: LevelRecord) -> None:
    """Take back the level's last move."""
    switch, progress = tree.moves[level.next - 1], tree.progress[0]
    if progress.relief_only and progress.groups == level.groups + 2 and tree.too_little[switch] != level.node:
        _note_too_little(grid, tree, level)
    _toggle(grid, work, tree, switch, -1)
    progress.groups = level.groups
    for number, standing in ((level.one, level.one_standing), (level.other, level.other_standing)):
        group = tree.groups[number]
        group.standing = standing
        for at in range(group.first, group.end):
            tree.group_of[tree.members[at]] = number
