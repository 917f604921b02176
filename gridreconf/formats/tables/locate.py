"""Choosing the table of branches and the table of buses among the sheets, and the roles of their columns."""

import dataclasses
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path

from gridreconf.formats.draft import Draft
from gridreconf.formats.options import ReadOptions
from gridreconf.formats.questions import is_ignored
from gridreconf.formats.tables.blocks import EVIDENT, NumberBlock
from gridreconf.formats.tables.columns import assign_columns, complete_buses, find_circuit
from gridreconf.formats.tables.contents import ColumnContents
from gridreconf.formats.tables.further import contents_of
from gridreconf.formats.tables.guess_branches import BranchGuess
from gridreconf.formats.tables.headers import columns_of, compact
from gridreconf.formats.tables.pairing import Fit, bus_ids, fit, named_kind, with_ties
from gridreconf.formats.tables.roles import LOAD_ROLES, Kind
from gridreconf.formats.tables.sheet import Sheet
from gridreconf.formats.tables.states import STATE_ROLES
from gridreconf.formats.tables.table import Table, headed_tables
from gridreconf.model import InputError
from gridreconf.model.text import listed

# A table as its headers, if it has any, describe it; and its contents.
_Candidate = tuple[Table, NumberBlock]
_FURTHER = ("switches", "generators", "capacitors")


class TableChooser:
    """`used` holds the sheets that were read. The draft gains what was assumed, and what must be asked."""

    def __init__(self, sheets: Sequence[Sheet], options: ReadOptions, draft: Draft) -> None:
        sheets = [sheet for sheet in sheets if not is_ignored(sheet.name, options)]
        self._sheets, self._options, self._draft = sheets, options, draft
        self._headed = [
            (table, NumberBlock(sheet, table)) for sheet in sheets for table in headed_tables(sheet)
        ]
        known = {id(table.sheet) for table, _ in self._headed}
        self._plain = [
            block for sheet in sheets if id(sheet) not in known and (block := NumberBlock(sheet)).rows
        ]
        self.used: list[Sheet] = []

    def choose(self) -> tuple[Table, Table | None]:
        """The table of branches and that of buses, with the roles of their columns."""
        options = self._options
        branches, block = self._branches()
        find_circuit(branches, block, options)
        buses = bus_ids(branches) if self._needs_ids(branches) else frozenset()
        if not branches.columns.keys() & STATE_ROLES:
            branches, ties = with_ties(branches, self._sheets, buses)
            if ties:
                self.used.append(ties)
                self._draft.assumptions.append(
                    f"The rows of {ties.label} follow those of {branches.sheet.label}."
                )
                block = NumberBlock(branches.sheet, branches)
        found = self._buses(branches, block, buses)
        assign_columns(branches, options, with_loads=found is None)
        if found:
            complete_buses(*found, branches, buses, options, self._draft)
        if not branches.headers:
            elsewhere = found is not None and (found[0].has_loads or bool(found[0].questions))
            BranchGuess(branches, block, options).find_the_rest(loads_elsewhere=elsewhere)
        self.used += [branches.sheet, *([found[0].sheet] if found else [])]
        if found:
            return branches, found[0]
        return _side_by_side(branches) if "bus" in branches.columns else (branches, None)

    def _needs_ids(self, branches: Table) -> bool:
        """Whether they can decide anything. A large network under plain headers is read faster without."""
        headed = [table for table, _ in self._headed if table is not branches]
        return (
            bool(self._plain)
            or len(headed) > 1
            or any(not table.is_native or table.sheet.beside for table in headed)
            or branches.sheet.beside
        )

    def _candidates(self, kind: Kind, name: str | None) -> list[_Candidate]:
        headed = [each for each in self._headed if each[0].kind == kind and (name or not each[0].is_a_series)]
        if not name:
            found = headed + [(block.table(kind), block) for block in self._plain]
            main = [each for each in found if contents_of(each[0].sheet) not in _FURTHER]
            return main if kind == "buses" or any(_standing(each)[0] >= EVIDENT for each in main) else found
        sheets = [sheet for sheet in self._sheets if sheet.name == name] or [
            sheet
            for sheet in self._sheets
            if compact(name) in map(compact, (sheet.name, Path(sheet.name).stem, *sheet.name.split(":")))
        ]
        if not sheets:
            known = listed([sheet.name for sheet in self._sheets], 20)
            raise InputError(f"There is no sheet or file {name!r}. Choose one of: {known}.")
        headed = [each for each in headed if each[0].sheet is sheets[0]]
        return headed or [(block.table(kind), block) for block in [NumberBlock(sheets[0])] if block.rows]

    def _branches(self) -> _Candidate:
        name = self._options.sheet
        found = [
            each
            for each in self._candidates("branches", name)
            if name or len(each[1].headers) or each[1].columns[3:]
        ]
        own = [each for each in found if name or not each[0].sheet.beside]
        if not name and max(map(_standing, own), default=(0,))[0] < EVIDENT:
            beside = [each for each in found if each[0].sheet.beside and _standing(each)[0] >= EVIDENT]
            own = self._other_half(beside) or own
        if not own:
            labels = listed([sheet.label for sheet in self._sheets if not sheet.beside]) or self._draft.file
            raise InputError(
                f"No table of branches was found in {labels}. It needs a row for each branch, with its from "
                "bus, to bus, resistance and reactance."
            )
        top = max(map(_standing, own))
        best = [each for each in own if _standing(each) == top]
        self._note_others("branches", best, "--sheet")
        return best[0]

    def _other_half(self, beside: Sequence[_Candidate]) -> list[_Candidate]:
        """The neighbouring table of branches that the opened file's buses suit best."""
        halves = [each for each in self._candidates("buses", None) if not each[0].sheet.beside]
        fits: list[tuple[Fit, _Candidate]] = []
        for table, block in beside:
            trial = dataclasses.replace(table, columns=dict(table.columns), questions=[])
            find_circuit(trial, block, ReadOptions())
            buses = bus_ids(trial)
            found = (fit(half, headed, table.sheet, buses) for headed, half in halves if not table.is_whole)
            fits += [(each, (table, block)) for each in found if each]
        return [max(fits, key=lambda each: each[0])[1]] if fits else []

    def _buses(self, branches: Table, block: NumberBlock, buses: frozenset[str]) -> _Candidate | None:
        name = self._options.bus_sheet
        if name is not None:
            return next(iter(self._candidates("buses", name)), None) if name else None
        if "bus" in branches.columns:
            return None
        found = [each for each in self._candidates("buses", None) if each[0].rows is not branches.rows]
        found = [each for each in found if not _is_a_bystander(each[0])]
        # The user's name for the loads finds their table.
        for (table, _), role in product(found, ("p", "s")):
            if (header := self._options.columns.get(role)) and header in table.headers:
                table.columns[role] = table.headers.index(header)
        headed = [each for each in found if "bus" in each[0].columns and not each[0].sheet.beside]
        near = [each for each in headed if each[0].sheet is branches.sheet]
        near.sort(key=lambda each: not each[0].has_loads)
        if (
            near
            or branches.is_whole
            or (len(headed) == 1 and headed[0][0].has_loads and not branches.sheet.beside)
        ):
            self._note_others("buses", near or headed, "--bus-sheet")
            return next(iter(near or headed), None)
        taken = {id(sheet) for sheet in (branches.sheet, *self.used)}
        networks = {  # A neighbouring file that has branches of its own is no half of this network.
            each[0].sheet.file
            for each in self._candidates("branches", None)
            if each[0].sheet.beside and _standing(each)[0] >= EVIDENT and each[0].sheet is not branches.sheet
        }
        others = [
            each for each in found if id(each[0].sheet) not in taken and each[0].sheet.file not in networks
        ]
        if any(table.headers and table.has_loads for table, _ in others):  # A bare list of buses adds to it.
            others = [each for each in others if each[0].has_loads or "kv" not in each[0].columns]
        return self._best_fit(others, BranchGuess(branches, block, self._options), buses)

    def _best_fit(
        self, found: Sequence[_Candidate], guess: BranchGuess, buses: frozenset[str]
    ) -> _Candidate | None:
        """The table that suits the branches best, if one does. Asks if other loads would do as well."""
        branches = guess.table
        fits = [(rank, each) for each in found if (rank := fit(each[1], each[0], branches.sheet, buses))]
        if not fits:
            return None
        top = max(rank for rank, _ in fits)
        best = [each for rank, each in fits if rank == top]
        (table, block), label = best[0], branches.sheet.label
        inline = [] if branches.headers else guess.load_pairs()
        named = self._options.columns.get("p")
        is_about_the_rows = named and table.find_column(named) is None and not branches.headers
        if is_about_the_rows or (inline and not top.has_loads and not table.headers):
            return None
        rivals = [other.sheet.name for other, contents in best[1:] if _values(contents) != _values(block)]
        if inline and top.has_loads and not _has_loads(block, *inline[0]):
            self._draft.problems.append(
                f"{label}: columns {inline[0][0].letter} and {inline[0][1].letter} look like loads, and "
                f"{table.sheet.label} has others. Say which hold with --bus-sheet: '{table.sheet.name}', "
                "or '' for the branches' rows."
            )
        elif rivals and not table.headers:
            names = listed([table.sheet.name, *rivals])
            self._draft.problems.append(
                f"{label}: its loads could be those of {names}. Choose with --bus-sheet."
            )
        else:
            self._note_others("buses", best, "--bus-sheet")
        lesser = [each[0].sheet for rank, each in fits if rank.has_loads and rank.is_related and rank < top]
        if table.sheet.beside and lesser:
            labels = listed([sheet.label for sheet in lesser])
            self._draft.warnings.append(f"The loads in {labels}, beside it, are not used (--bus-sheet).")
        return table, block

    def _note_others(self, kind: Kind, found: Sequence[_Candidate], flag: str) -> None:
        if others := [table.place(0) for table, _ in found[1:] if table.rows]:
            label = found[0][0].sheet.label
            self._draft.assumptions.append(
                f"The {kind} are those of {label}, and not those at {listed(others)} ({flag})."
            )


def _is_a_bystander(table: Table) -> bool:
    """Whether it is a neighbouring file of profiles, results or the like, whose headers name no loads."""
    is_named_so = table.sheet.beside and contents_of(table.sheet) == "nothing"
    return is_named_so and bool(table.headers) and not table.has_loads


def _standing(candidate: _Candidate) -> tuple[int, bool, bool]:
    """How surely it is a table of branches. One of results may have their ends, but no resistance."""
    table, block = candidate
    if "r" in table.columns or table.columns.keys() >= {"from", "to"}:
        return EVIDENT + 2, bool(table.rows), "r" in table.columns
    return block.merit + (named_kind(table.sheet) if block.merit else 0), bool(table.rows), False


def _has_loads(block: NumberBlock, p: ColumnContents, q: ColumnContents) -> bool:
    """Whether two of the block's columns hold the same values as these."""
    values = [column.distinct - {0} for column in block.columns]
    return p.distinct - {0} in values and q.distinct - {0} in values


def _values(block: NumberBlock) -> list[list[str]]:
    return [column.ids for column in block.columns]


def _side_by_side(table: Table) -> tuple[Table, Table | None]:
    """Part a table that has a list of buses and loads beside its branches."""

    def part(kind: Kind, columns: Mapping[str, int]) -> Table:
        others = {*loads.values(), *links.values()}.difference(columns.values())
        rows = [
            (number, ["" if at in others else cell for at, cell in enumerate(cells)])
            for number, cells in table.rows
            if any(cell != "" for i in columns.values() for cell in cells[i : i + 1])
        ]
        return dataclasses.replace(table, kind=kind, rows=rows, columns=dict(columns))

    loads = {role: index for role, index in table.columns.items() if role in LOAD_ROLES}
    links = {role: index for role, index in table.columns.items() if role not in loads}
    taken = {*table.columns.values(), *table.skipped}
    loads |= {
        role: index
        for role, index in columns_of(table.headers, "buses").items()
        if index not in taken and role not in (*loads, "east", "north")
    }
    return part("branches", links), dataclasses.replace(part("buses", loads), questions=[])
