"""The roles of a chosen table's columns: as the user says, then by their headers, then by their contents."""

import dataclasses

from gridreconf.formats.draft import Draft
from gridreconf.formats.options import ReadOptions
from gridreconf.formats.tables.blocks import EVIDENT, Block
from gridreconf.formats.tables.guess_branches import BranchGuess
from gridreconf.formats.tables.guess_buses import BusGuess
from gridreconf.formats.tables.guessing import Guess
from gridreconf.formats.tables.pairing import in_bus_order
from gridreconf.formats.tables.roles import BUS_ROLES, LINE_KV, ROLES, ROLES_OF, SKIP
from gridreconf.formats.tables.table import Table
from gridreconf.model import InputError
from gridreconf.model.text import listed

_CIRCUIT = ("from", "to", "r", "x")


def assign_columns(table: Table, options: ReadOptions, *, with_loads: bool) -> None:
    """Obey --column. Roles that either table can have go to this one `with_loads`."""
    known = [*ROLES, LINE_KV, *SKIP.values()]
    for role, name in options.columns.items():
        if role not in known:
            raise InputError(f"A column cannot have the role {role!r}. Choose one of: {', '.join(known)}.")
        if role == SKIP[table.kind]:
            table.skipped |= {_index(table, each.strip()) for each in name.split(",") if each.strip()}
            table.columns = {key: at for key, at in table.columns.items() if at not in table.skipped}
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


def find_circuit(table: Table, block: Block, options: ReadOptions) -> None:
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


def _propose(table: Table, block: Block, options: ReadOptions) -> None:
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
        text = "the headers of {} are not recognised. Check this reading of their values."
        Guess(table, block, options).ask(list(roles.values()), text, {label: roles}, skip=False)


def complete_buses(
    table: Table, block: Block, branches: Table, buses: frozenset[str], options: ReadOptions, draft: Draft
) -> None:
    """Settle the roles in the table of buses. `buses` are those that the branches name."""
    assign_columns(table, options, with_loads=True)
    if "bus" not in table.columns and (ids := in_bus_order(block, table, buses)):
        width = table.width
        table.rows = [
            (n, [*cells, *[""] * (width - len(cells)), key])
            for (n, cells), key in zip(table.rows, ids, strict=True)
        ]
        table.headers = table.headers and [*table.headers, *[""] * (width - len(table.headers)), "bus"]
        table.columns["bus"] = width
        del table.width
        block = Block(table.sheet, table)
        draft.assumptions.append(
            f"{table.sheet.label} names no buses, so its rows are buses {ids[0]} to {ids[-1]}."
        )
    if table.headers and table.columns.keys() >= {"bus", "p", "q"}:
        return
    guess = BusGuess(table, block, options)
    if not table.headers or table.has_loads:
        guess.find_bus(buses)
    if not table.headers:
        fed = {
            key
            for column in Block(branches.sheet, branches).columns
            if column.index == branches.columns.get("to")
            for key in column.ids
        }
        guess.find_the_rest(buses - fed)
    elif q := guess.likely_q():
        guess.ask([q], "no header names the reactive load, but {} looks like it.", {"Q": {"q": q}})
