"""Adding what the further tables hold to the network."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from gridreconf.formats.draft import Draft
from gridreconf.formats.tables import buses, states
from gridreconf.formats.tables.branches import add_branches, ratings_a
from gridreconf.formats.tables.switchgear import switchgear_columns
from gridreconf.formats.tables.units import ColumnUnits
from gridreconf.formats.tables.values import Values
from gridreconf.model import Branch, InputError

_DEFAULTS = {field.name: field.default for field in dataclasses.fields(Branch)}


class Switches(NamedTuple):
    """A table of switches. Each stands `on` a line, given by its row, or else is a branch of its own."""

    values: Values
    links: list[states.Link]
    closed: list[bool]
    on: list[int | None]

    @property
    def own_rows(self) -> list[int]:
        return [row for row, line in enumerate(self.on) if line is None]


def placed_switches(values: Values, ids: Sequence[str], links: Sequence[states.Link]) -> Switches:
    """A switch is on the line that it names, or on the only one between its buses."""
    if "from" in values and "to" in values:
        own = list(zip(values.ids("from"), values.ids("to"), strict=True))
        rows: dict[frozenset[str], list[int]] = {}
        for row, link in enumerate(links):
            rows.setdefault(frozenset(link), []).append(row)
        lines = [rows.get(frozenset(link), []) for link in own]
        for row in (row for row, found in enumerate(lines) if len(found) > 1):
            values.refuse(row, "from", "on several lines to the same bus. Name the line in place of its ends")
        return Switches(
            values, own, states.stated_closed(values), [each[0] if each else None for each in lines]
        )
    known = {key: row for row, key in enumerate(ids)}
    on: list[int | None] = []
    for row, key in enumerate(values.ids("branch")):
        if key not in known:
            values.refuse(row, "branch", f"{key!r}, which is no branch. Correct it")
        on.append(known.get(key, 0))
    return Switches(values, [links[row or 0] for row in on], states.stated_closed(values), on)


def add_switches(
    tables: Sequence[Switches], ids: Sequence[str], units: ColumnUnits, draft: Draft
) -> set[str]:
    """Add those that are branches, and give the others' switchgear to their lines. Returns all their ids."""
    switched: set[str] = set()
    for values, links, closed, on in tables:
        keys = []
        for number, (name, line) in enumerate(zip(values.texts("branch"), on, strict=True), 1):
            is_free = name and name not in draft.branches
            keys.append(ids[line] if line is not None else name if is_free else f"S{len(switched) + number}")
        own = [row for row, line in enumerate(on) if line is None]
        table = dataclasses.replace(values.table, rows=[values.table.rows[row] for row in own])
        new_ids, new_links = [keys[row] for row in own], [links[row] for row in own]
        add_branches(
            Values(table, draft, values.mark), new_ids, new_links, [closed[row] for row in own], units, draft
        )
        _fit_to_lines(values, keys, links, on, draft)
        switched |= set(keys)
    return switched


def _fit_to_lines(
    values: Values, keys: Sequence[str], links: Sequence[states.Link], on: Sequence[int | None], draft: Draft
) -> None:
    gear = switchgear_columns(values, keys, draft)
    ratings = ratings_a(values, [draft.kv_at(to_bus) for _, to_bus in links], draft)
    for row, key in enumerate(keys):
        if on[row] is None or (line := draft.branches.get(key)) is None:
            continue
        fields = {name: column[row] for name, column in gear.items() if column[row] != _DEFAULTS[name]}
        with draft.at(values.places[row]):
            if links[row][0] != line.from_bus and fields.keys() - {
                "remote",
                "device",
                "breaks_a",
                "synchronises",
            }:
                raise InputError(f"its ends are those of branch {key} the other way round. Swap them.")
            rating_a = min(filter(None, (line.rating_a, ratings[row])), default=None)
            draft.branches[key] = dataclasses.replace(line, switchable=True, rating_a=rating_a, **fields)


def keep_only_these_switches(switched: set[str], draft: Draft) -> None:
    """As in pandapower, a table with no more switches than the network has loops marks only its ties."""
    loops = len(draft.branches) - sum(not bus.is_source for bus in draft.buses.values())
    if len(switched) <= loops:
        draft.assumptions.append("The table of switches marks only the ties, so every line can be switched.")
        return
    draft.assumptions.append("Only the table of switches says what can be switched (--switchable all).")
    for key, branch in draft.branches.items():
        if key not in switched and branch.closed:
            draft.branches[key] = dataclasses.replace(branch, switchable=False)


def add_generators(values: Values, units: ColumnUnits, draft: Draft) -> None:
    """Each is a connected unit at its stated power. One at a source is that source."""
    given = {"pg": "p", "qg": "q"}
    values.table.columns = {given.get(role, role): index for role, index in values.table.columns.items()}
    rows = zip(
        values.places,
        values.ids("bus"),
        values.texts("bus_name"),
        *buses.loads(values, units, draft),
        strict=True,
    )
    for place, key, name, p_kw, q_kvar in rows:
        with draft.at(place):
            if (p_kw or q_kvar) and not (key in draft.buses and draft.buses[key].is_source):
                draft.add_injection(key, complex(p_kw, q_kvar), name=name)


def add_capacitors(values: Values, units: ColumnUnits, draft: Draft) -> None:
    """Each gives its kvar at 1 pu, whichever sign they all have."""
    sizes = units.kilo(values, "q" if "q" in values else "capacitor")
    if min(sizes, default=0) < 0 < max(sizes, default=0):
        draft.problems.append(
            f"{values.table.sheet.label} has both signs, so some may be reactors. Give those in the table of "
            "buses, as shunt_kvar."
        )
    for place, key, kvar in zip(values.places, values.ids("bus"), sizes, strict=True):
        with draft.at(place):
            draft.add_to_bus(key, shunt_kva=-1j * abs(kvar))
