"""A network from tables, with what was inferred on the way."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from gridreconf.formats.draft import Draft
from gridreconf.formats.options import ReadOptions
from gridreconf.formats.reading import Reading
from gridreconf.formats.tables import buses, states
from gridreconf.formats.tables.branches import add_branches
from gridreconf.formats.tables.extras import read_extras
from gridreconf.formats.tables.locate import TableChooser
from gridreconf.formats.tables.prepare import prepared_values
from gridreconf.formats.tables.sense import check_sense
from gridreconf.formats.tables.sheet import Sheet, is_number
from gridreconf.formats.tables.sheets import load_sheets
from gridreconf.formats.tables.table import Question, Table
from gridreconf.formats.tables.units import ColumnUnits
from gridreconf.formats.tables.values import Values
from gridreconf.model.text import listed

_KV_IN_TITLE = re.compile(r"(?<![\d.,])(\d{1,3}(?:[.,]\d{1,3})?) ?kV\b", re.IGNORECASE)
# Stands in for a missing voltage while the other faults are found; so high that no load looks too large.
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
        self._add_elements(lines, nodes, loaded, units)
        own = [sheet for sheet in self._sheets if not sheet.beside]
        used = [*read_extras(own, draft, lines.mark), *chooser.used]
        unread = [sheet for sheet in own if not any(sheet is other for other in used)]
        if names := [
            sheet.name for sheet in unread if any(any(map(is_number, row)) for _, row in sheet.rows)
        ]:
            draft.warnings.append(f"Nothing was read from {listed(names)}.")
        check_sense(draft, lines.table, loaded.table, units, self._options)
        draft.faults = sorted(dict.fromkeys(draft.faults), key=_row_order)
        draft.assumptions = list(dict.fromkeys(draft.assumptions))
        draft.warnings = list(dict.fromkeys(draft.warnings))
        return draft.finish()

    def _add_elements(self, lines: Values, nodes: Values | None, loaded: Values, units: ColumnUnits) -> None:
        draft = self._draft
        links = list(zip(lines.ids("from"), lines.ids("to"), strict=True))
        ids = lines.ids("branch") if "branch" in lines else [str(row + 1) for row in range(len(links))]
        lines.name_rows("Branch", ids)
        rows, marked = [], None
        if nodes:
            bus_ids = nodes.ids("bus")
            nodes.name_rows("Bus", bus_ids)
            rows = buses.bus_rows(nodes, bus_ids, units, draft)
            marked = None if self._options.sources else states.marked_sources(nodes, bus_ids, draft)
        if (
            "kv" in lines
            or "from_kv" in lines
            or not (nodes and nodes.table.headers and nodes.table.columns.keys() & {"kv", "source", "type"})
        ):
            rows = buses.with_branch_ends(rows, lines, links, draft)
        if loaded is lines:
            buses.add_receiving_loads(rows, lines, [to_bus for _, to_bus in links], units, draft)
        bus_ids = [row[0] for row in rows]
        stated = states.stated_closed(lines) if "closed" in lines or "open" in lines else None
        feeding = [link for row, link in enumerate(links) if stated is None or stated[row]]
        sources = self._sources(marked, feeding, bus_ids)
        closed = stated or self._closed_by_position(ids, links, sources)
        self.findings.open = tuple(key for key, state in zip(ids, closed, strict=True) if not state)
        self._add_buses(rows, set(sources), lines.table)
        add_branches(lines, ids, links, closed, units, draft)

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
                draft.faults.append(
                    f"{draft.file} does not say which bus is the source{hint}. Give it with --source."
                )
                return sources or bus_ids[:1]
        for key in set(sources).difference(bus_ids):
            draft.faults.append(f"{draft.file} has no bus {key!r} to be the source. Correct --source.")
        self.findings.sources = tuple(sources)
        return sources

    def _closed_by_position(
        self, ids: list[str], links: list[states.Link], sources: Sequence[str]
    ) -> list[bool]:
        if self._options.normally_open is not None:
            opened = set(self._options.normally_open)
            return [key not in opened for key in ids]
        closed = states.last_rows_as_ties(links, sources)
        ties = [key for key, state in zip(ids, closed, strict=True) if not state]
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
                    draft.faults.append(f"{place}: Bus {key} has no voltage. Fill it in, or give --kv.")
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
        self._draft.faults.append(f"{self._draft.file} states no voltage. Give it, line to line, with --kv.")
        return None


def _row_order(fault: str) -> tuple[str, int]:
    """Faults of the whole file first, then each sheet's by row."""
    place = re.match(r"(.*?), row (\d{1,9}):", fault)
    return (place[1], int(place[2])) if place else ("", 0)
