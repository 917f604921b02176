"""The roles of a chosen table's columns: as the user says, then by their headers, then by their contents."""

import dataclasses

from gridreconf.formats.draft import Draft
from gridreconf.formats.options import IGNORE, ReadOptions
from gridreconf.formats.tables.blocks import EVIDENT, NumberBlock
from gridreconf.formats.tables.contents import load_pairs
from gridreconf.formats.tables.guess_branches import BranchGuess
from gridreconf.formats.tables.guess_buses import BusGuess
from gridreconf.formats.tables.guessing import Guess
from gridreconf.formats.tables.headers import compact
from gridreconf.formats.tables.pairing import ends_of
from gridreconf.formats.tables.roles import BUS_ROLES, LINE_KV, ROLES, ROLES_OF, SKIP
from gridreconf.formats.tables.table import Table
from gridreconf.model import InputError
from gridreconf.model.text import listed

_CIRCUIT = ("from", "to", "r", "x")


def assign_columns(table: Table, options: ReadOptions, *, with_loads: bool) -> None:
    """Obey --column. Roles that either table can have go to this one `with_loads`."""
    known = [*ROLES, LINE_KV, *SKIP.values(), IGNORE]
    for role, name in options.columns.items():
        if role not in known:
            raise InputError(f"A column cannot have the role {role!r}. Choose one of: {', '.join(known)}.")
        if role == SKIP[table.kind]:
            table.skipped |= {_index(table, each.strip()) for each in name.split(",") if each.strip()}
            table.columns = {key: at for key, at in table.columns.items() if at not in table.skipped}
        elif role in ("closed", "open") and table.kind == "branches" and name:
            table.columns = {key: at for key, at in table.columns.items() if key not in ("closed", "open")}
            _assign(table, role, name)
        elif role == LINE_KV and table.kind == "branches":
            _assign(table, "kv", name)
        elif role in ROLES and (with_loads if role in BUS_ROLES else table.kind == "branches"):
            _assign(table, role, name)


def _index(table: Table, name: str) -> int:
    if (index := table.find_column(name)) is None:
        titles = listed([table.title(column) for column in range(table.width)], 20)
        raise InputError(f"{table.sheet.label} has no column {name!r}. It has {titles}.")
    return index


def _assign(table: Table, role: str, name: str) -> None:
    table.stated.add(role)
    table.columns.pop(role, None)
    if not name:
        return
    if role not in ROLES_OF[table.kind]:
        raise InputError(f"The role '{role}' needs a table of buses. Name one with --bus-sheet.")
    index = _index(table, name)
    table.columns = {other: at for other, at in table.columns.items() if at != index} | {role: index}


def find_circuit(table: Table, block: NumberBlock, options: ReadOptions) -> None:
    """Settle the ends, R and X. Under headers that are not recognised, only the ends are taken unasked."""
    assign_columns(table, options, with_loads=False)
    if not table.headers:
        BranchGuess(table, block, options).find_circuit()
    elif not table.columns.keys() >= set(_CIRCUIT) and block.ends and block.ends.merit == EVIDENT:
        if table.columns.keys() >= {"r", "x"}:
            ends = (block.ends.first.index, block.ends.second.index)
            table.columns = {
                role: at for role, at in table.columns.items() if at not in ends or role in table.stated
            }
            Guess(table, block, options).give(**{"from": block.ends.first, "to": block.ends.second})
        else:
            _propose(table, block, options)


def _propose(table: Table, block: NumberBlock, options: ReadOptions) -> None:
    trial = BranchGuess(dataclasses.replace(table, columns=dict(table.columns), questions=[]), block, options)
    trial.find_circuit()
    for p, q in trial.load_pairs()[:1]:
        trial.give(p=p, q=q)
    roles = {
        role: found
        for role in trial.table.columns
        if role not in table.columns and (found := trial.column(role))
    }
    if trial.table.columns.keys() >= set(_CIRCUIT):
        label = ", ".join(f"{role} in {column.letter}" for role, column in roles.items())
        text = "no header is recognised for {}. Check this reading of the values."
        Guess(table, block, options).ask(
            sorted(roles.values(), key=lambda column: column.index), text, {label: roles}, skip=False
        )


def complete_buses(
    table: Table,
    block: NumberBlock,
    branches: Table,
    buses: frozenset[str],
    options: ReadOptions,
    draft: Draft,
) -> None:
    """Settle the roles in the table of buses. `buses` are those that the branches name."""
    if _is_only_a_title(table, options):
        table.headers, table.columns = [], {}
    assign_columns(table, options, with_loads=True)
    if table.headers and table.columns.keys() >= {"bus", "p", "q"}:
        return
    receivers = ends_of(branches, "to")
    listing = block.bus_column(buses)
    if "bus" not in table.columns and (listing is None or listing.index in table.skipped):
        _add_ids(table, buses, receivers, draft, by_branch=listing is not None)
        block = NumberBlock(table.sheet, table)
    guess = BusGuess(table, block, options)
    guess.find_bus(buses)
    if not table.headers:
        guess.find_the_rest(buses, buses.difference(receivers))
    elif not branches.has_loads and guess.lacks("p", "s") and (pairs := load_pairs(guess.free)):
        guess.ask_for_loads(pairs, "no header names the loads, but {} look like them.")
    elif q := guess.likely_q():
        guess.ask([q], "no header names the reactive load, but {} looks like it.", {"Q": {"q": q}})


def _is_only_a_title(table: Table, options: ReadOptions) -> bool:
    """Whether the words above the buses, such as 'Loads in kW', name no bus, no Q and no column's unit."""
    named = set(map(compact, options.columns.values()))
    is_used = any(
        compact(header) in named - {""} or "(" in header or "[" in header for header in table.headers
    )
    return bool(table.headers) and not (is_used or table.columns.keys() & {"bus", "q"})


def _add_ids(
    table: Table, buses: frozenset[str], receivers: list[str], draft: Draft, *, by_branch: bool
) -> None:
    """Give a table that names no buses a column of them: in their order, or `by_branch` in the branches'."""
    count, width = len(table.rows), table.width
    in_order = sorted(buses, key=lambda key: (len(key), key)) if all(map(str.isdecimal, buses)) else []
    if count == len(in_order) and not by_branch:
        ids, meaning = in_order, "the buses, in the order of their numbers"
    elif len(set(receivers[:count])) == count == len(buses) - 1 and (
        by_branch or receivers[:count] == in_order[1:]
    ):
        ids, meaning = receivers[:count], "the branches' to buses, in their order"
    else:
        return
    rows = zip(table.rows, ids, strict=True)
    table.rows = [(number, [*cells, *[""] * (width - len(cells)), key]) for (number, cells), key in rows]
    table.headers = table.headers and [*table.headers, *[""] * (width - len(table.headers)), "bus"]
    table.columns["bus"], table.width = width, width + 1
    draft.assumptions.append(f"{table.sheet.label} names no buses, so its rows are {meaning}.")
