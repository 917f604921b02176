"""Which of a pandapower network's branches may be switched."""

import dataclasses

from gridreconf.formats.draft import Draft
from gridreconf.formats.options import ReadOptions
from gridreconf.formats.pandapower.circuits import Fields
from gridreconf.model import Branch
from gridreconf.model.text import counted, listed


def hold_parallel_transformers(draft: Draft) -> None:
    """Transformers in parallel are meant to stay so: the couplers in their loop lose their switch."""
    station = [
        branch
        for branch in draft.branches.values()
        if branch.kind != "line" and branch.closed and branch.id not in draft.failed
    ]
    if len({branch.kind for branch in station}) < 2:
        return
    import networkx as nx

    grid: nx.Graph[str | tuple[str]] = nx.Graph()
    for branch in station:
        for end in (branch.from_bus, branch.to_bus):
            grid.add_edge((branch.id,), "" if end in draft.buses and draft.buses[end].is_source else end)
    branch_at: dict[object, Branch] = {(branch.id,): branch for branch in station}
    held = set()
    for nodes in nx.biconnected_components(grid):
        members = [branch_at[node] for node in nodes if node in branch_at]
        if len(nodes) > 2 and any(branch.kind == "transformer" for branch in members):
            held |= {branch.id for branch in members if branch.kind == "coupler"}
    for key in held:
        draft.branches[key] = dataclasses.replace(draft.branches[key], switchable=False)
    if held:
        draft.assumptions.append(
            f"Transformers in parallel stay so: {listed(sorted(held))} will not be opened."
        )


def choose_switchable(draft: Draft, options: ReadOptions) -> None:
    """Where the file's switches leave no choice, it marks only its ties, and every line is meant."""
    lines = [branch for branch in draft.branches.values() if branch.id.startswith("line:")]
    marked = sum(line.switchable for line in lines)
    loops = len(draft.branches) - sum(not bus.is_source for bus in draft.buses.values())
    every_line = options.switchable == "all" or (options.switchable is None and marked <= max(loops, 0))
    if options.switchable is None and marked < len(lines):
        draft.assumptions.append(
            f"Every line can be switched, since the file has switches on {marked:,} of {len(lines):,} "
            "(--switchable marked keeps to those)."
            if every_line
            else f"Only the {counted(marked, 'line')} with a switch in the file, of {len(lines):,}, can be "
            "switched (--switchable all frees the rest)."
        )
    ties = {line.id for line in lines if every_line and line.id in draft.failed}
    for line in lines if every_line else ():
        state: Fields = {"closed": False, "opens_at": "both"} if line.id in ties else {}
        draft.branches[line.id] = dataclasses.replace(line, switchable=True, **state)
    draft.failed -= ties
    for ids, meaning in ((ties, "open ties that may be closed"), (draft.failed, "outages that stay open")):
        if ids:
            in_order = [key for key in draft.branches if key in ids]
            draft.assumptions.append(
                f"Out of service in the file, and taken as {meaning}: {listed(in_order)}."
            )
