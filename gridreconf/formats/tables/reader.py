"""A network from tables, with what was inferred on the way."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from gridreconf.formats.draft import Draft
from gridreconf.formats.options import ReadOptions
from gridreconf.formats.questions import Question
from gridreconf.formats.reading import Reading
from gridreconf.formats.tables import buses, equipment, states
from gridreconf.formats.tables.branches import add_branches
from gridreconf.formats.tables.extras import is_extra, read_extras
from gridreconf.formats.tables.further import Further, FurtherTables, contents_of
from gridreconf.formats.tables.locate import TableChooser
from gridreconf.formats.tables.prepare import prepared_values
from gridreconf.formats.tables.sense import check_sense
from gridreconf.formats.tables.sheet import Sheet, letter
from gridreconf.formats.tables.sheets import load_sheets
from gridreconf.formats.tables.table import Table
from gridreconf.formats.tables.units import ColumnUnits
from gridreconf.formats.tables.values import Values
from gridreconf.model import InputError
from gridreconf.model.text import listed

_KV_IN_TITLE = re.compile(r"(?<![\d.,])(\d{1,3}(?:[.,]\d{1,3})?) ?kV\b", re.IGNORECASE)
# Stands in for a missing voltage while the other problems are found; so high that no load looks too large.
_ANY_KV = 2000.0


@dataclass
class TableFindings:
    """What the reader has made of the tables so far. It is worth showing even if reading then fails."""

    sheets: list[str] = field(default_factory=list)
    branches: Table | None = None
    buses: Table | None = None
    power_unit: str | None = None
    impedance_unit: str | None = None
    kv: tuple[float, ...] = ()
    sources: tuple[str, ...] = ()
    open: tuple[str, ...] = ()

    @property
    def questions(self) -> list[Question]:
        """What must be answered before the tables can be read."""
        return [question for table in (self.branches, self.buses) if table for question in table.questions]


def read_tables(path: Path, options: ReadOptions) -> Reading:
    return TableReader(path, load_sheets(path, options.encoding), options).read()


class TableReader:
    def __init__(self, path: Path, sheets: Sequence[Sheet], options: ReadOptions) -> None:
        self.findings = TableFindings([sheet.name for sheet in sheets])
        self._sheets, self._options = sheets, options
        self._draft = Draft(path.resolve().name if path.is_dir() else path.stem, path.resolve().name)

    def read(self) -> Reading:
        draft, found = self._draft, self.findings
        chooser = TableChooser(self._sheets, self._options, draft)
        found.branches, found.buses = chooser.choose()
        lines, nodes = prepared_values(found.branches, found.buses, self._options, draft)
        loaded = nodes if nodes and nodes.table.has_loads else lines
        units = ColumnUnits(lines.table, loaded.table, self._options, draft)
        found.power_unit, found.impedance_unit = units.as_options
        own = [sheet for sheet in self._sheets if not sheet.beside]
        used = [*filter(is_extra, own), *chooser.used]
        others = FurtherTables(lines, nodes, self._options, draft)
        further = others.sort(self._sheets, used)
        if found.questions:
            raise InputError([*dict.fromkeys(draft.problems), *map(str, found.questions)])
        self._add_elements(lines, nodes, loaded, units, further)
        read_extras(own, draft, lines.mark)
        if others.unread:
            draft.warnings.append(f"Nothing was read from {listed(others.unread)}.")
        check_sense(draft, lines.table, loaded.table, units, self._options)
        draft.problems = sorted(dict.fromkeys(draft.problems), key=_row_order)
        draft.assumptions = list(dict.fromkeys(draft.assumptions))
        draft.warnings = list(dict.fromkeys(draft.warnings))
        return draft.finish(self._options)

    def _add_elements(
        self, lines: Values, nodes: Values | None, loaded: Values, units: ColumnUnits, further: Further
    ) -> None:
        draft = self._draft
        links = list(zip(lines.ids("from"), lines.ids("to"), strict=True))
        ids = lines.ids("branch") if "branch" in lines else [str(row + 1) for row in range(len(links))]
        lines.name_rows("Branch", ids)
        switches = [equipment.placed_switches(values, ids, links) for values in further.switches]
        rows = self._bus_rows(lines, links, [nodes, *further.buses] if nodes else [], switches, units)
        if loaded is lines:
            buses.add_receiving_loads(rows, lines, [to_bus for _, to_bus in links], units, draft)
        stated = _stated_closed(lines, switches)
        feeding = [link for row, link in enumerate(links) if stated is None or stated[row]]
        feeding += [each.links[row] for each in switches for row in each.own_rows if each.closed[row]]
        marked = self._marked_sources([*([nodes] if nodes else []), *further.buses, *further.generators])
        sources = self._sources(marked, feeding, [row[0] for row in rows])
        closed = stated or self._closed_by_position(lines.table, ids, links, sources)
        self._add_buses(rows, set(sources), lines.table)
        add_branches(lines, ids, links, closed, units, draft)
        self.findings.open = tuple(key for key, state in zip(ids, closed, strict=True) if not state)
        if switches:
            switched = equipment.add_switches(switches, ids, units, draft)
            self.findings.open = tuple(key for key, each in draft.branches.items() if not each.closed)
            if "switchable" not in lines:
                equipment.keep_only_these_switches(switched, draft)
        elif "switchable" not in lines and not lines.table.is_native and not self._options.fixed:
            draft.assumptions.append(
                "No column marks the switches, so every line can be switched (--no-switch)."
            )
        for values in further.generators:
            equipment.add_generators(values, units, draft)
        for values in further.capacitors:
            equipment.add_capacitors(values, units, draft)

    def _bus_rows(
        self,
        lines: Values,
        links: list[states.Link],
        tables: list[Values],
        switches: list[equipment.Switches],
        units: ColumnUnits,
    ) -> list[buses.BusRow]:
        """Those of the tables of buses, and those that only branches name unless a table lists them all."""
        rows: list[buses.BusRow] = []
        for values in tables:
            bus_ids = values.ids("bus")
            values.name_rows("Bus", bus_ids)
            own = buses.bus_rows(values, bus_ids, units, self._draft)
            if "bus_name" in values and contents_of(values.table.sheet) == "loads":
                own = buses.merged([], own)  # Each row is a load, and a bus may have several.
            rows = own if values is tables[0] else buses.merged(own, rows)
        lists_all = any(
            each.table.headers and each.table.columns.keys() & {"kv", "source", "type"} for each in tables
        )
        if "kv" in lines or "from_kv" in lines or not lists_all:
            rows = buses.with_branch_ends(rows, lines, links, self._draft)
            for each in switches:
                rows = buses.with_branch_ends(rows, each.values, each.links, self._draft)
        return rows

    def _marked_sources(self, tables: list[Values]) -> list[str] | None:
        """Those of the first table that marks any."""
        if self._options.sources:
            return None
        marks = [states.marked_sources(values, values.ids("bus"), self._draft) for values in tables]
        return next((each for each in marks if each is not None), None)

    def _sources(
        self, marked: list[str] | None, links: list[states.Link], bus_ids: list[str]
    ) -> Sequence[str]:
        draft, sources = self._draft, self._options.sources or marked
        if sources is None:
            sources = states.only_senders(links, bus_ids) or states.only_senders(
                links[: len(bus_ids) - 1], bus_ids
            )
            if len(sources) == 1:
                draft.assumptions.append(f"The source is bus {sources[0]}, which no branch feeds (--source).")
            else:
                hint = f"; no branch feeds bus {listed(sources)}" if sources else ""
                draft.problems.append(
                    f"{draft.file} does not say which bus is the source{hint}. Give it with --source."
                )
                return sources or bus_ids[:1]
        for key in set(sources).difference(bus_ids):
            draft.problems.append(f"{draft.file} has no bus {key!r} to be the source. Correct --source.")
        self.findings.sources = tuple(sources)
        return sources

    def _closed_by_position(
        self, table: Table, ids: list[str], links: list[states.Link], sources: Sequence[str]
    ) -> list[bool]:
        if self._options.normally_open is not None:
            opened = set(self._options.normally_open)
            return [key not in opened for key in ids]
        closed = states.last_rows_as_ties(links, sources)
        ties = [key for key, state in zip(ids, closed, strict=True) if not state]
        for index, rows in states.ties_set_apart(table, links, sources) if table.headers else ():
            if (marked := [ids[row] for row in rows]) != ties:
                text = (
                    f"{table.sheet.label}: {table.title(index)} is not understood, and may mark the open "
                    f"branches. If so, give them with --normally-open {shlex.quote(','.join(marked))}."
                )
                table.questions.append(Question(text, (index,), {"not used": {"skip": letter(index)}}))
                self._draft.problems.append(str(table.questions[-1]))
        guess = (
            f"the last rows, which close loops, are open: {listed(ties)}"
            if ties
            else "every branch is closed"
        )
        self._draft.assumptions.append(f"No column gives the switches' states, so {guess} (--normally-open).")
        return closed

    def _add_buses(self, rows: list[buses.BusRow], sources: set[str], table: Table) -> None:
        draft, kv = self._draft, self._options.kv
        levels = {fields["kv"] for _, _, fields in rows} - {None}
        overrule = kv is not None and len(levels - {0}) <= 1
        if kv is not None and not overrule:
            draft.warnings.append(
                "The table states several voltages, so --kv serves only buses that have none."
            )
        if not levels and kv is None:
            kv = self._voltage_in_title(table)
        for key, place, fields in rows:
            if overrule or (not fields["kv"] and kv is not None):
                fields["kv"] = kv
            elif fields["kv"] is None:
                fields["kv"] = _ANY_KV
                if levels:
                    draft.problems.append(f"{place}: Bus {key} has no voltage. Fill it in, or give --kv.")
            is_source = key in sources
            fields["source_pu"] = (fields.get("source_pu") or 1.0) if is_source else None
            fields["source_deg"] = (fields.get("source_deg") or 0.0) if is_source else 0.0
            draft.add_bus(place, key, **fields)
        self.findings.kv = (kv,) if kv and (overrule or not levels) else tuple(sorted(levels))

    def _voltage_in_title(self, table: Table) -> float | None:
        found = {float(text.replace(",", ".")) for text in _KV_IN_TITLE.findall(table.caption)} - {0}
        if len(found) == 1:
            self._draft.assumptions.append(f"The voltage is {min(found):g} kV, as the file says (--kv).")
            return min(found)
        self._draft.problems.append(
            f"{self._draft.file} states no voltage. Give it, line to line, with --kv."
        )
        return None


def _stated_closed(lines: Values, switches: Sequence[equipment.Switches]) -> list[bool] | None:
    """Each line's state, if a column or a table of switches gives it."""
    closed = states.stated_closed(lines) or ([True] * len(lines.places) if switches else None)
    for each in switches:
        for line, state in zip(each.on, each.closed, strict=True):
            if closed and line is not None and not state:
                closed[line] = False
    return closed


def _row_order(problem: str) -> tuple[str, int]:
    """Faults of the whole file first, then each sheet's by row."""
    place = re.match(r"(.*?), row (\d{1,9}):", problem)
    return (place[1], int(place[2])) if place else ("", 0)
